// sox as the oracle for sound files.
import { spawnSync } from 'node:child_process';

/** Runs sox without dither, and gives what it wrote to its standard output. */
export function sox(args, input) {
  const { status, stdout, stderr, error } = spawnSync('sox', ['-D', '-V1', ...args.map(String)], {
    input,
    maxBuffer: 1 << 30,
  });
  if (status !== 0) throw error ?? new Error(`sox ${args.join(' ')} failed: ${stderr}`);
  return stdout;
}

/** A file as sox decodes it: `{ sampleRate, channels }`. It keeps 25 bits of each sample, and clips. */
export function readWithSox(path) {
  const info = (flag) => Number(spawnSync('sox', ['--i', flag, path]).stdout);
  const samples = new Float32Array(new Uint8Array(sox([path, '-t', 'f32', '-'])).buffer);
  const count = info('-c');
  const channels = Array.from({ length: count }, (_, channel) =>
    new Float32Array(samples.length / count).map((_, frame) => samples[frame * count + channel]),
  );
  return { sampleRate: info('-r'), channels };
}
