// The devices, files and contenders of a measurement.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { privateAlsa } from '../../test/support/alsa.js';
import { startJack } from '../../test/support/jack.js';
import { openContender } from '../contenders/index.js';
import { SAMPLE_RATE } from './timing.js';

const PLUGINS = '/usr/lib/SuperCollider/plugins';
const CORE_UGENS =
  'BinaryOp|Chaos|Delay|Demand|Demo|DiskIO_|DynNoise|FFT_|Filter|Gendyn|Grain|IO|LF|ML_|MulAdd|Noise|Osc|Pan|' +
  'PhysicalModeling|Reverb|Test|Trigger|UnaryOp|UnpackFFT';
const CORE_PLUGIN = new RegExp(`^((${CORE_UGENS})UGens|PV_ThirdParty)\\.so$`);

/** Gone when the process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'scsynth-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Gives the path of the program that a C file of this folder makes. */
export function compileJackClient(name) {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  const executable = join(temporaryFolder(), name);
  const headers = ['-idirafter', path('../../.deps/system/include')];
  execFileSync('cc', ['-O2', ...headers, path(`${name}.c`), '-o', executable, '-l:libjack.so.0']);
  return executable;
}

/** The 25 core plugins, for scsynth or supernova. Left to itself, either would be slowed by every other one that is installed. */
export function corePluginFolder(server = 'scsynth') {
  const folder = join(temporaryFolder(), 'plugins');
  mkdirSync(folder);
  for (const file of readdirSync(PLUGINS)) {
    const name = server === 'scsynth' ? file : file.includes('_supernova') && file.replace('_supernova', '');
    if (name && CORE_PLUGIN.test(name)) symlinkSync(join(PLUGINS, file), join(folder, file));
  }
  return folder;
}

/** Runs `work({ jack, alsa, settings, each })` with a private jackd, and an ALSA device on top of it. */
export async function onStage(periodSize, work) {
  const jack = await startJack({ sampleRate: SAMPLE_RATE, periodSize, realtime: true });
  Object.assign(process.env, jack.env);
  const alsa = privateAlsa();
  const settings = {
    sampleRate: SAMPLE_RATE,
    periodSize,
    devices: { jack: jack.name, alsa: alsa.defineJack('bench') },
    plugins: corePluginFolder(),
    supernovaPlugins: corePluginFolder('supernova'),
  };

  /** Gives `{ name: await use(contender, name) }`. Only one engine runs at a time. */
  async function each(names, defs, use) {
    const results = {};
    for (const name of names) {
      const contender = await openContender(name, settings);
      try {
        for (const def of defs) await contender.load(def);
        results[name] = await use(contender, name);
      } finally {
        await contender.close();
      }
    }
    return results;
  }

  try {
    return await work({ jack, alsa, settings, each });
  } finally {
    alsa.remove();
    await jack.stop();
  }
}

export function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}
