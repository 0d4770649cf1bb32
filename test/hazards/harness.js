// Runs the cases of one file in a child process. After each, the engine must still sound, no failure may be left
// unexplained, and nothing may have been printed.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { boot } from 'node-scsynth';
import { encode } from 'node-scsynth/osc';
import { A2K, In, K2A, Out, Peak, synthDef } from 'node-scsynth/synthdef';
import { runProgram } from '../support/child.js';

const REPORT = '@case ';
const EAR_BUS = 100;

export const level = synthDef('level', { out: 0, value: 0.5 }, ({ out, value }) => Out.ar(out, K2A.ar(value)));
const ear = synthDef('ear', {}, () => Out.kr(EAR_BUS, A2K.kr(Peak.ar(In.ar(0)))));

/** What a case works with. */
class Bench {
  failures = [];
  #folder;

  constructor(server) {
    this.server = server;
    this.offline = server.info.driver === 'offline';
    server.on('fail', (error) => this.failures.push(error));
  }

  get folder() {
    return (this.#folder ??= mkdtempSync(join(tmpdir(), 'node-scsynth-')));
  }

  send(...packets) {
    for (const packet of packets) this.server.send(packet);
  }

  /** Lets at least this much engine time pass, after all that was sent. */
  async play(seconds = 0.01) {
    await this.server.sync();
    if (this.offline) return void (await this.server.advance(seconds));
    for (const end = this.server.now + seconds; this.server.now < end;) await sleep(2);
    await this.server.sync();
  }

  /** The peak of the first output over the next stretch. */
  async listen(seconds = 0.01) {
    await this.server.load(ear);
    const synth = this.server.synth(ear, {}, { target: this.server.rootGroup, addAction: 'tail' });
    await this.play(seconds);
    synth.free();
    return (await this.answer(['/c_get', EAR_BUS]))[2];
  }

  /** The first message that a command is answered with, as it came. */
  async answer(command) {
    await this.server.sync();
    const messages = [];
    const keep = (message) => !/^\/(n_go|n_end|d_removed)$/.test(message[0]) && messages.push(message);
    this.server.on('message', keep);
    await this.server.request(command).finally(() => this.server.off('message', keep));
    return messages[0];
  }

  /** Asserts that the failures since the last call are these, each given as a code and a pattern. */
  async failed(...expected) {
    await this.server.sync();
    const failures = this.failures.splice(0).map(({ code, message }) => `${code}: ${message}`);
    assert.equal(
      failures.length,
      expected.length,
      `Expected ${expected.join(', ')}; got ${failures.slice(0, 5).join(' | ')}`,
    );
    expected.forEach((pattern, i) => assert.match(failures[i], pattern));
  }

  /**
   * Asserts that a message fails as the pattern says: as an array, in a bundle and as a completion message. As bytes it
   * runs by scsynth's rules, so it may fail in another way, or with `null` not at all.
   */
  async refuses(message, pattern, asBytes = pattern) {
    const forms = [message, { packets: [message] }, ['/b_free', 99, encode(message)]].map((form) => [form, pattern]);
    for (const [form, expected] of [...forms, [encode(message), asBytes]]) {
      try {
        this.server.send(form);
      } catch (error) {
        this.failures.push(error);
      }
      await this.failed(...(expected ? [expected] : []));
    }
    await assert.rejects(this.server.request(message), ({ code, message }) => pattern.test(`${code}: ${message}`));
  }

  async finish() {
    await this.server.sync();
    await this.failed();
    await this.server.reset();
    await this.server.load(level);
    this.server.synth(level);
    assert.equal(await this.listen(), 0.5, 'the engine still sounds');
  }

  async close() {
    await this.server.quit();
    if (this.#folder) rmSync(this.#folder, { recursive: true });
  }
}

function* runsOf(cases) {
  for (const [name, given] of Object.entries(cases)) {
    const { run, drivers = ['offline', 'null'], ...options } = typeof given === 'function' ? { run: given } : given;
    for (const driver of drivers) yield { title: `${name} (${driver})`, run, options: { driver, ...options } };
  }
}

async function runHere(cases) {
  for (const { title, run, options } of runsOf(cases)) {
    const bench = new Bench(await boot(options));
    let problem = null;
    try {
      await run(bench);
      await bench.finish();
    } catch (error) {
      problem = error.stack;
    }
    await bench.close();
    writeSync(1, `${REPORT}${JSON.stringify([title, problem])}\n`);
  }
}

/**
 * Call it once, with the file's own URL. A case is a function of a bench, or boot options with `run` and `drivers`.
 * `prepare(t)` may give options for the child process.
 */
export async function hazards(url, cases, prepare = () => ({})) {
  if (process.env.HAZARDS_FILE === url) return runHere(cases);
  const { default: t } = await import('tap');
  const { env, ...options } = await prepare(t);
  const child = await runProgram(`await import(${JSON.stringify(url)})`, {
    seconds: 220,
    env: { ...env, HAZARDS_FILE: url },
    ...options,
  });
  const lines = child.stdout.split('\n').filter(Boolean);
  const reports = lines.filter((line) => line.startsWith(REPORT));
  const problems = new Map(reports.map((line) => JSON.parse(line.slice(REPORT.length))));
  for (const { title } of runsOf(cases)) t.equal(problems.get(title), null, title);
  t.same([child.code, child.signal], [0, null], 'the process ends by itself');
  t.equal(lines.filter((line) => !reports.includes(line)).join('\n') + child.stderr, '', 'nothing is printed');
}
