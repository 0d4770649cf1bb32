// What the doctor checks where the installed scsynth stands in for the embedded engine.
import type { BootOptions } from '../../boot/index.js';
import { installAdvice } from '../../files/supercollider.js';
import { findScsynth } from '../../net/spawn/executable.js';
import { render } from '../../render/index.js';
import { Out, SinOsc, synthDef } from '../../synthdef/index.js';
import { withServer } from './engine.js';
import type { Finding } from './finding.js';

export async function checkInstalledEngine(): Promise<Finding> {
  try {
    const { channels } = await render({ duration: 0.01 }, async (server) => {
      const [tone] = await server.load(synthDef('doctor', () => Out.ar(0, SinOsc.ar(1000))));
      server.synth(tone);
    });
    const peak = Math.max(...channels[0]);
    if (!(Math.abs(peak - 1) < 0.01)) throw new Error(`A full-scale test tone came out with a peak of ${peak}`);
    const host = `Node ${process.versions.node} on ${process.platform} ${process.arch}`;
    return { check: 'engine', status: 'ok', detail: `${findScsynth()} renders a test tone; ${host}` };
  } catch (error) {
    return { check: 'engine', status: 'error', detail: (error as Error).message, remedy: installAdvice('server') };
  }
}

export function checkInstalledOutput(options: BootOptions): Promise<Finding> {
  return withServer<Finding>({ clientName: 'node-scsynth-doctor', ...options }, async (server) => {
    const { major, minor, patch } = await server.version();
    const { sampleRate, outputs } = server.info;
    return {
      check: 'output',
      status: 'ok',
      detail: `scsynth ${major}.${minor}${patch}, ${sampleRate} Hz, ${outputs} out`,
    };
  }).catch(({ message }: Error) => ({
    check: 'output',
    status: 'error',
    detail: message,
    remedy: "Choose an output in the system's sound settings, or give one that scsynth lists as --device",
  }));
}
