import { Env, EnvGen, In, Out, synthDef, type SynthDef } from '../../synthdef/index.js';

const made = new Map<string, SynthDef>();

/**
 * Adds one bus to another. Its level goes from `from` to 1, and to 0 when the gate closes, in `fadeTime` each.
 * A rising and a falling link add up to 1, or with `isEqualPower` their squares do.
 */
export function linkDefinition(rate: 'audio' | 'control', channels: number, isEqualPower = false): SynthDef {
  const method = rate === 'audio' ? 'ar' : 'kr';
  const controls = { in: 0, out: 0, from: 1, fadeTime: 0.02, amp: 1, gate: 1 };
  const name = `node-scsynth:link-${rate}-${channels}${isEqualPower ? '-power' : ''}`;
  const def =
    made.get(name) ??
    synthDef(name, controls, ({ in: bus, out, from, fadeTime, amp, gate }) => {
      const envelope = new Env([from, 1, 0], [fadeTime, fadeTime], rate === 'audio' ? 'sin' : 'lin', 1);
      const fade = EnvGen[method]({ envelope, gate });
      const level = (isEqualPower ? fade.sqrt() : fade).mul(amp);
      Out[method](out, In[method](bus, channels).mul(level));
    });
  made.set(name, def);
  return def;
}
