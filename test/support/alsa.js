// Private ALSA devices that need no sound card.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FORMATS = {
  FLOAT_LE: { bytes: 4 },
  S32_LE: { bytes: 4, bits: 32 },
  S24_LE: { bytes: 4, bits: 24 },
  S24_3LE: { bytes: 3, bits: 24 },
  S16_LE: { bytes: 2, bits: 16 },
  IEC958_SUBFRAME_LE: { bytes: 4, read: (data, at) => ((data.readInt32LE(at) << 4) >> 8) / 2 ** 23 },
};

function encode(channels, { bytes, bits }) {
  const data = Buffer.alloc(channels.length * channels[0].length * bytes);
  for (let index = 0; index < data.length / bytes; index++) {
    const sample = channels[index % channels.length][Math.floor(index / channels.length)];
    if (bits) data.writeIntLE(Math.round(sample * 2 ** (bits - 1)), index * bytes, bits / 8);
    else data.writeFloatLE(sample, index * bytes);
  }
  return data;
}

/** Splits interleaved samples of an ALSA format into a Float32Array for each channel. */
export function decodeSamples(data, format, channels) {
  const { bytes, bits, read: readOwn } = FORMATS[format];
  const read = (at) =>
    readOwn?.(data, at) ?? (bits ? data.readIntLE(at, bits / 8) / 2 ** (bits - 1) : data.readFloatLE(at));
  const length = Math.floor(data.length / bytes / channels);
  return Array.from({ length: channels }, (_, channel) =>
    Float32Array.from({ length }, (_, frame) => read((frame * channels + channel) * bytes)),
  );
}

function compileVirtualCard(library) {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  const flags = ['-shared', '-fPIC', '-DPIC', '-O1', '-idirafter', path('../../.deps/system/include')];
  const env = { ...process.env, LD_PRELOAD: '' };
  execFileSync('cc', [...flags, path('../drivers/virtual_card.c'), '-o', library, '-l:libasound.so.2'], { env });
}

/**
 * Points ALSA, in this process and its later children, at a configuration that holds only the devices defined here.
 * Call `remove` at the end.
 */
export function privateAlsa() {
  const folder = mkdtempSync(join(tmpdir(), 'scsynth-alsa-'));
  const configuration = join(folder, 'asound.conf');
  const library = join(folder, 'virtual_card.so');
  let edits = 0;

  // ALSA reads its configuration again only if the file's name, inode or time in whole seconds has changed.
  function append(text) {
    appendFileSync(configuration, `${text}\n`);
    process.env.ALSA_CONFIG_PATH = `${configuration}.${edits++}`;
    writeFileSync(process.env.ALSA_CONFIG_PATH, readFileSync(configuration));
  }
  append('');

  /** Defines a PCM in ALSA's own syntax, and returns its name. */
  function define(name, body) {
    append(`pcm.!${name} { ${body} }`);
    return name;
  }

  return {
    append,
    define,
    remove: () => rmSync(folder, { recursive: true, force: true }),

    /**
     * ALSA's jack plugin: a real, paced device on the server that JACK_DEFAULT_SERVER names, with a channel for each
     * port. Keep the name short: the plugin prints a warning if its client name is cut.
     */
    defineJack(name, { playback = ['system:playback_1', 'system:playback_2'], capture = [] } = {}) {
      const list = (ports) => ports.map((port, index) => `${index} "${port}"`).join(' ');
      const ports = `playback_ports { ${list(playback)} } capture_ports { ${list(capture)} }`;
      return define(name, `type jack name "${name}" align_psize false ${ports}`);
    },

    /** A card that takes only the given settings; see virtual_card.c. `source` holds a looped array for each input. */
    defineCard(name, { source, ...options } = {}) {
      if (!existsSync(library)) {
        compileVirtualCard(library);
        append(`pcm_type.virtual_card { lib "${library}" }`);
      }
      const file = (leaf) => join(folder, name, leaf);
      const defaults = { format: 'S16_LE', access: 'RW_INTERLEAVED', channels: 2, rate: 48000, periods: 2 };
      const settings = { ...defaults, ...options, folder: file('') };
      mkdirSync(file(''), { recursive: true });
      writeFileSync(file('played'), '');
      writeFileSync(file('source'), source ? encode(source, FORMATS[settings.format]) : Buffer.alloc(4096));
      const fields = Object.entries(settings).map(([key, value]) => `${key} "${value}"`);
      function takeBytes() {
        const data = readFileSync(file('played'));
        writeFileSync(file('played'), '');
        return data;
      }
      return {
        name: define(name, `type virtual_card ${fields.join(' ')}`),
        /** What was played since the last call. */
        takePlayed: () => decodeSamples(takeBytes(), settings.format, settings.channels),
        takeBytes,
        suspend: () => writeFileSync(file('suspend'), ''),
        unplug: () => writeFileSync(file('unplug'), ''),
        plugIn: () => rmSync(file('unplug')),
      };
    },
  };
}
