// Runs under Windows' Node. `node windows.js STEP PORT`, where an engine is served on that loopback port.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { boot, readSoundFile, render, writeSoundFile } from 'node-scsynth';
import { connect, spawn } from 'node-scsynth/net';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const [step, port] = process.argv.slice(2);
const tone = synthDef('tone', () => Out.ar(0, SinOsc.ar(1000).mul(0.5)));
const lastRun = () => fs.readFileSync('run.txt', 'utf8').split('\n');

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Puts the program of stand-in.c where SuperCollider's installer would, beside an older version. */
function install() {
  const programs = (process.env.ProgramW6432 = path.resolve('Prögram Files'));
  process.env.STAND_IN_PORT = port;
  const paths = ['3.9.3', '3.14.0'].map((version) => path.join(programs, `SuperCollider-${version}`, 'scsynth.exe'));
  for (const file of paths) {
    fs.mkdirSync(path.join(path.dirname(file), 'plugins'), { recursive: true });
    fs.copyFileSync('stand-in.exe', file);
  }
  return paths[1];
}

const steps = {
  async library() {
    assert.equal(process.platform, 'win32');
    const { exports } = JSON.parse(fs.readFileSync('node_modules/node-scsynth/package.json', 'utf8'));
    for (const key of Object.keys(exports)) if (!key.endsWith('json')) await import(`node-scsynth${key.slice(1)}`);
    fs.writeFileSync('tone.scsyndef', tone.toBytes());
    for (const start of [() => boot(), () => render({ duration: 1 }, () => {})])
      await assert.rejects(start, { code: 'UNSUPPORTED', message: /Windows installer/ });

    const server = await connect({ port: Number(port), protocol: 'tcp', timeout: 60 });
    await server.load(tone);
    server.synth(tone);
    await server.sync();
    const recording = await server.record('tâke one.wav', { duration: 0.1 });
    await recording.ended;
    await server.quit();
    await writeSoundFile('tâke two.aiff', await readSoundFile(recording.path));
    const { channels } = await readSoundFile('tâke two.aiff');
    assert.ok(Math.abs(Math.max(...channels[0]) - 0.5) < 0.01);
  },

  async children() {
    const executable = install();
    const device = 'MME : "Lautsprecher" & 日本 %PATH% \\';
    const plugins = path.resolve('my plügins');
    fs.mkdirSync(plugins);
    const server = await boot({ device, pluginPaths: [plugins] });
    const [pid, program, ...args] = lastRun();
    assert.equal(program, executable);
    assert.equal(args[args.indexOf('-H') + 1], device);
    assert.equal(args[args.indexOf('-U') + 1], `${path.join(executable, '../plugins')};${plugins}`);
    await server.load(tone);

    const quit = once(server, 'quit');
    process.kill(Number(pid));
    assert.equal((await quit)[0].code, 'CONNECTION_FAILED');
    await server.reboot();
    assert.ok(isRunning(Number(lastRun()[0])));
    await server.quit();
    assert.ok(!isRunning(Number(lastRun()[0])), 'quit() has left its process');

    // This process is killed while another runs, which the check then looks for.
    await spawn({ executable, protocol: 'tcp', timeout: 60 });
    fs.writeFileSync('children.done', '');
    process.kill(process.pid, 'SIGKILL');
  },
};

await steps[step]();
fs.writeFileSync(`${step}.done`, '');
