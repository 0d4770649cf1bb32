/** Builds Standard MIDI Files byte by byte. */

function variableLength(value) {
  const bytes = [value & 127];
  for (let rest = value >> 7; rest > 0; rest >>= 7) bytes.unshift((rest & 127) | 128);
  return bytes;
}

export function chunk(id, bytes) {
  const head = Buffer.alloc(8, id.padEnd(8, '\0'), 'latin1');
  head.writeUInt32BE(bytes.length, 4);
  return Buffer.concat([head, Buffer.from(bytes)]);
}

/** Each event is `[ticks since the one before, ...bytes]`. */
export function track(...events) {
  return chunk('MTrk', [
    ...events.flatMap(([delay, ...bytes]) => [...variableLength(delay), ...bytes]),
    0,
    0xff,
    0x2f,
    0,
  ]);
}

export function smf(chunks, { format = 1, division = 480, tracks = chunks.length } = {}) {
  return Buffer.concat([chunk('MThd', [0, format, 0, tracks, division >> 8, division & 255]), ...chunks]);
}

export function tempo(delay, bpm) {
  const microseconds = Math.round(60e6 / bpm);
  return [delay, 0xff, 0x51, 3, microseconds >> 16, (microseconds >> 8) & 255, microseconds & 255];
}
