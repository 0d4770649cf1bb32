import { readFile } from 'node:fs/promises';
import { runSclang } from '../../test/support/sclang.js';
import { PSEUDO_UGENS } from './decisions.js';

const script = (name) => readFile(new URL(name, import.meta.url), 'utf8');

async function jsonLines(name, output, files = {}) {
  const source = `(~folder +/+ "json.scd").load; (~folder +/+ "main.scd").load;`;
  const scripts = { 'json.scd': await script('json.scd'), 'main.scd': await script(name) };
  const run = await runSclang(source, { files: { ...files, ...scripts }, collect: [output] });
  return String(run.files[output])
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Every subclass of UGen that sclang knows, and the helpers, by name. */
export async function listClasses() {
  const classes = (await jsonLines('classes.scd', 'classes', { helpers: PSEUDO_UGENS.join(' ') })).map(
    ([name, file, ancestors, pure, methods]) => ({
      name,
      file,
      plugin: file.includes('/SC3plugins/'),
      ancestors,
      pure,
      methods: methods.map(([selector, args]) => ({
        selector,
        args: args.map(([name, value]) => ({ name, default: value ?? undefined })),
      })),
    }),
  );
  return classes.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Collects calls from many `run`s that are waiting, and makes them all in one run of sclang. */
export class Trials {
  #waiting = [];

  /** Resolves to `{ result, ugens }`, or to null if the call threw. */
  run(source) {
    if (this.#waiting.length === 0) setImmediate(() => this.#flush());
    return new Promise((resolve, reject) => this.#waiting.push({ source, resolve, reject }));
  }

  async #flush() {
    const batch = this.#waiting.splice(0);
    try {
      const lines = await jsonLines('trials.scd', 'results', { trials: batch.map(({ source }) => source).join('\n') });
      if (lines.length !== batch.length) throw new Error(`${batch.length} trials gave ${lines.length} results`);
      const toUGen = ([name, rate, inputs, outputs, refused, range]) => ({
        name,
        rate,
        inputs,
        outputs,
        refused,
        range,
      });
      lines.forEach((line, i) => batch[i].resolve(line && { result: line[0], ugens: line[1].map(toUGen) }));
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
}
