import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A string as an sclang literal. */
export const sclangString = (text) => `"${text.replace(/[\\"]/g, '\\$&')}"`;

const UNSHARE = ['unshare', '--map-root-user', '--net', '--ipc', '--pid', '--fork', '--kill-child'];

// sclang stays up after an error, so the source is compiled and run under a guard that always exits.
const GUARD = `
var folder = thisProcess.nowExecutingPath.dirname;
var program = File.readAllString(folder +/+ "source.scd").compile;
~folder = folder;
if(program.isNil) { 2.exit } {
  "<<<begin>>>".postln;
  try { program.value; "<<<end>>>".postln; 0.exit } { |error| error.errorString.postln; 1.exit }
};`;

/**
 * Runs sclang source headless, with a home folder of its own. Starting takes seconds, so batch the work.
 * The source finds a scratch folder in `~folder`, which holds `files` (name to contents).
 * Resolves to `{ output, files }`: what it posted, and the bytes of each file named in `collect`.
 * `isolated` is for source that others wrote: it gets no network, and sees no other process.
 * Rejects on a syntax error, an uncaught error or after `timeout` seconds.
 */
export async function runSclang(source, { files = {}, collect = [], timeout = 200, isolated = false } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'sclang-'));
  try {
    for (const [name, contents] of Object.entries({ ...files, 'source.scd': source, 'guard.scd': GUARD })) {
      await writeFile(join(folder, name), contents);
    }
    const env = {
      ...process.env,
      HOME: folder,
      XDG_CONFIG_HOME: folder,
      XDG_DATA_HOME: folder,
      XDG_RUNTIME_DIR: folder,
      QT_QPA_PLATFORM: 'offscreen',
      QTWEBENGINE_CHROMIUM_FLAGS: '--no-sandbox',
    };
    // sclang tries only ten ports from the one given, so runs side by side each start somewhere else.
    const port = String(20000 + Math.floor(Math.random() * 10000));
    const options = { env, timeout: timeout * 1000, killSignal: 'SIGKILL', maxBuffer: 1 << 28 };
    const [program, ...args] = [...(isolated ? UNSHARE : []), 'sclang', '-u', port, join(folder, 'guard.scd')];
    const output = await new Promise((resolve, reject) => {
      execFile(program, args, options, (error, stdout, stderr) => {
        const posted = /<<<begin>>>\n([^]*)<<<end>>>/.exec(stdout);
        if (posted) resolve(posted[1]);
        else
          reject(
            new Error(
              `sclang failed (${error?.signal ?? error?.code}):\n${stdout.split('<<<begin>>>').at(-1).slice(-3000)}${stderr}`,
            ),
          );
      });
    });
    const collected = await Promise.all(collect.map(async (name) => [name, await readFile(join(folder, name))]));
    return { output, files: Object.fromEntries(collected) };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

const COMPILE_EACH = `
var out = File(~folder +/+ "results", "wb");
File.readAllString(~folder +/+ "expressions").split(30.asAscii).do { |source|
  var bytes, failed = 0;
  try {
    var program = source.compile;
    if(program.isNil) { Error("syntax error").throw };
    bytes = program.value.asBytes;
  } { |error| failed = 1; bytes = error.errorString };
  out.putInt8(failed); out.putInt32(bytes.size); out.write(bytes);
};
out.close;`;

/**
 * Evaluates expressions that each give a SynthDef, such as `SynthDef(\\a, { ... })`, in one run of sclang.
 * Resolves to the `.scsyndef` bytes of each. One that fails rejects the batch, or with `keepErrors` gives an `Error`.
 */
export async function compileInSclang(expressions, { keepErrors = false, timeout } = {}) {
  const files = { expressions: expressions.join('\x1e') };
  const { results } = (await runSclang(COMPILE_EACH, { files, collect: ['results'], timeout })).files;
  let offset = 0;
  return expressions.map((expression) => {
    const failed = results[offset] === 1;
    const end = offset + 5 + results.readInt32BE(offset + 1);
    const bytes = results.subarray(offset + 5, end);
    offset = end;
    if (!failed) return new Uint8Array(bytes);
    const error = new Error(`${bytes} in ${expression}`);
    if (keepErrors) return error;
    throw error;
  });
}
