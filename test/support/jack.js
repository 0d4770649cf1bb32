// A private jackd on the dummy backend: a real JACK server that needs no sound card.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

// JACK's registry holds 8 servers, and frees the entry of a killed one only when its name is used again. So names
// come from a small pool, each held by an abstract socket that the kernel releases however the test ends.
const NAMES = Array.from({ length: 7 }, (_, index) => `scsynth-test-${index}`);

async function claimName() {
  for (;;) {
    for (const name of NAMES) {
      const lock = createServer().listen(`\0${name}`).unref();
      try {
        await once(lock, 'listening');
        return { name, lock };
      } catch (error) {
        if (error.code !== 'EADDRINUSE') throw error;
      }
    }
    await sleep(200);
  }
}

/** A child that cannot outlive the test. Its `output` collects what it prints, and `running` says whether it lives. */
export function spawnDaemon(command, args, env) {
  const child = spawn('setpriv', ['--pdeathsig', 'KILL', command, ...args], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const daemon = {
    output: '',
    get running() {
      return child.exitCode === null && child.signalCode === null;
    },
    signal: (signal) => child.kill(signal),
    async end(signal = 'SIGTERM') {
      child.ref(); // or the test could run out of work, and end, while it waits
      child.kill(signal);
      child.kill('SIGCONT');
      const overdue = setTimeout(() => child.kill('SIGKILL'), 5000);
      await exited;
      clearTimeout(overdue);
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => (daemon.output = (daemon.output + text).slice(-4000))).unref();
  }
  child.unref();
  return daemon;
}

/**
 * Starts a server, and resolves once it takes clients. Pass `name` as `device`, or give a child process `env`.
 * libjack serves one server per process at a time, so quit the engines on one before booting on another.
 *
 * Options: `sampleRate`, `periodSize`, `inputs` and `outputs` (physical ports), `realtime`, and `synchronous`, with
 * which the server waits for a slow client rather than dropping its period.
 */
export async function startJack(options = {}) {
  const { name, lock } = await claimName();
  const env = { ...process.env, JACK_DEFAULT_SERVER: name, JACK_NO_AUDIO_RESERVATION: '1', JACK_NO_START_SERVER: '1' };
  delete env.LD_PRELOAD; // the sanitizers are for our own code
  let daemon, lastingClient;

  async function listsPorts() {
    const listing = promisify(execFile)('jack_lsp', [], { env, timeout: 10_000, killSignal: 'SIGKILL' });
    return (await listing.catch(() => ({ stdout: '' }))).stdout.includes('system:');
  }

  // libjack misses a client that leaves while its own is opening, and never wakes the next one in that place. After a
  // kill an engine may be opening, so the client that asks then stays, without ports, for as long as the server.
  function runsLastingClient() {
    if (!lastingClient?.running) lastingClient = spawnDaemon('stdbuf', ['-oL', 'jack_cpu_load'], env);
    return lastingClient.output.includes('DSP load');
  }

  async function endDaemon(signal) {
    await daemon?.end(signal);
    await lastingClient?.end('SIGKILL');
  }

  const jack = {
    name,
    env: { ...process.env, JACK_DEFAULT_SERVER: name, JACK_NO_START_SERVER: '1' },

    /** Runs a client such as jack_connect to its end, and resolves to what it printed. */
    async run(command, ...args) {
      for (let tries = 1; ; tries++) {
        try {
          return (await promisify(execFile)(command, args.map(String), { env, timeout: 60_000 })).stdout;
        } catch (error) {
          // JACK names a client's socket without its server, so the same tool in another test can be in the way.
          if (tries === 5 || !/Cannot open \S+ client/.test(error.stderr)) throw error;
          await sleep(100 * tries);
        }
      }
    },

    /** Starts the server again under the same name, after `kill`. */
    async restart(changes = {}) {
      const settings = { sampleRate: 48000, periodSize: 256, inputs: 2, outputs: 2, ...options, ...changes };
      const server = ['-n', name, settings.realtime ? '-R' : '-r', ...(settings.synchronous ? ['-S', '-t', 2000] : [])];
      const backend = ['-r', settings.sampleRate, '-p', settings.periodSize, '-C', settings.inputs];
      const args = [...server, '-d', 'dummy', ...backend, '-P', settings.outputs].map(String);
      const answers = daemon ? runsLastingClient : listsPorts;
      // Now and then a jackd that takes a killed one's place starts but never answers. Another one does.
      for (let attempt = 0; attempt < 4; attempt++) {
        daemon = spawnDaemon('jackd', args, env);
        for (const deadline = Date.now() + 10_000; daemon.running && Date.now() < deadline;) {
          await sleep(50);
          if (await answers()) return;
        }
        await endDaemon('SIGKILL');
      }
      throw new Error(`jackd did not start:\n${daemon.output}`);
    },

    /** Ends the server, and keeps its name for `restart`. */
    kill: (signal = 'SIGKILL') => endDaemon(signal),
    freeze: () => daemon.signal('SIGSTOP'),
    thaw: () => daemon.signal('SIGCONT'),

    async stop() {
      if (!lock.listening) return;
      await endDaemon();
      for (const file of readdirSync('/dev/shm')) {
        if (file.startsWith('jack') && file.includes(`_${name}_`)) rmSync(`/dev/shm/${file}`, { force: true });
      }
      lock.close();
    },
  };

  await jack.restart().catch(async (error) => {
    await jack.stop();
    throw error;
  });
  return jack;
}
