// Definitions and sound files as no careful tool would write them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const RATES = { ir: 0, kr: 1, ar: 2, dr: 3 };

/**
 * A format-2 file, unchecked. A UGen is `['SinOsc.ar', inputs, outputs = 1, special = 0]`, and an input a constant or
 * `[ugen, output = 0]`.
 */
export function definitionBytes(name, ugens, controls = {}) {
  const parts = [];
  const put = (size, write) => (value) => {
    parts.push(Buffer.alloc(size));
    parts.at(-1)[write](value);
  };
  const [int8, int16, int32, float] = [
    put(1, 'writeUInt8'),
    put(2, 'writeInt16BE'),
    put(4, 'writeInt32BE'),
    put(4, 'writeFloatBE'),
  ];
  const text = (value) => (int8(Buffer.byteLength(value)), parts.push(Buffer.from(value)));
  const list = (items, write) => (int32(items.length), items.forEach(write));
  const constants = [...new Set(ugens.flatMap(([, inputs]) => inputs.filter((input) => !Array.isArray(input))))];

  parts.push(Buffer.from('SCgf\0\0\0\x02\0\x01'));
  text(name);
  list(constants, float);
  list(Object.values(controls), float);
  list(Object.keys(controls), (control, index) => (text(control), int32(index)));
  list(ugens, ([method, inputs, outputs = 1, special = 0]) => {
    const [ugen, rate] = method.split('.');
    text(ugen);
    int8(RATES[rate]);
    [inputs.length, outputs].forEach(int32);
    int16(special);
    for (const input of inputs)
      (Array.isArray(input) ? [input[0], input[1] ?? 0] : [-1, constants.indexOf(input)]).forEach(int32);
    for (let i = 0; i < outputs; i++) int8(RATES[rate]);
  });
  int16(0);
  return Buffer.concat(parts);
}

/** Writes a 16-bit WAV file in which every sample is 0.25, and gives its path. */
export function writeWave(folder, name, frames, channels = 1) {
  const bytes = Buffer.alloc(44 + 2 * frames * channels).fill(Buffer.from([0, 0x20]), 44);
  bytes.write('RIFF    WAVEfmt ');
  bytes.write('data', 36);
  const words = {
    4: bytes.length - 8,
    16: 16,
    20: 1 + (channels << 16),
    24: 48000,
    28: 96000 * channels,
    32: 2 * channels + (16 << 16),
    40: bytes.length - 44,
  };
  for (const [at, value] of Object.entries(words)) bytes.writeUInt32LE(value, Number(at));
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}
