// Scores that differ in how much of their work threads can share.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as u from 'node-scsynth/synthdef';
import { installSonicPi } from '../../scripts/checks/sonic-pi-packages.js';
import { pad } from './instruments.js';
import { writeEntries } from './scores.js';

const range = (length) => Array.from({ length }, (_, index) => index);

// Stock scsynth takes its seed from the time of day.
const seeder = u.synthDef('seeder', {}, () => {
  u.RandSeed.ir(1, 1956);
  u.Line.kr(0, 1, 0.002, 'freeSelf');
});
const SEEDING = [0, seeder, ['/s_new', 'seeder', 10, 0, 0]];

/** Those that play a note with nothing but core UGens. */
function sonicPiInstruments() {
  const { definitions } = installSonicPi();
  const isInstrument = (def) => def.control('note') && def.control('out_bus') && !/fx_|piano/.test(def.name);
  return readdirSync(definitions)
    .sort()
    .flatMap((file) => u.decodeSynthDefs(readFileSync(join(definitions, file))))
    .filter(isInstrument);
}

/** Forty notes a second, each of a second and a half, from each instrument in turn. */
export function sonicPiNotes(duration) {
  const defs = sonicPiInstruments();
  const notesIn = (group) =>
    range(Math.ceil(duration * 40)).map((index) => {
      const controls = ['note', 40 + ((index * 7) % 40), 'sustain', 0.5, 'release', 1, 'amp', 0.05];
      return [0.01 + index / 40, ['/s_new', defs[index % defs.length].name, 1000 + index, 0, group, ...controls]];
    });
  return writeEntries((group) => [[0, ...defs], SEEDING, ...notesIn(group)], duration);
}

const effect = (name, process) =>
  u.synthDef(name, { bus: 0 }, ({ bus }) => void u.Out.ar(0, u.Pan2.ar(process(u.In.ar(bus)), 0, 0.05)));
const EFFECTS = [
  effect('reverb', (input) => u.GVerb.ar(input).sum()),
  effect('spectral', (input) => u.IFFT.ar(u.PV_MagSmear.new(u.FFT.new(u.LocalBuf.new(2048), input), 20))),
  effect('convolving', (input) => u.Convolution.ar(input, u.Saw.ar(3), 2048).mul(0.001)),
  effect('grains', (input) => u.GrainIn.ar(1, u.Impulse.ar(400), 0.1, input).mul(0.05)),
];
const source = u.synthDef('source', { bus: 0, freq: 110 }, ({ bus, freq }) => {
  u.Out.ar(bus, u.RLPF.ar(u.Saw.ar([freq, freq.mul(1.01), freq.mul(1.5)]).sum(), 1500, 0.3).mul(0.2));
});

/** Eight sources, each followed by its own effect on its own bus. */
export function chains(duration) {
  const chainsIn = (parent) =>
    range(8).flatMap((chain) => {
      // Inside a parallel group, only a group of its own keeps a chain in order.
      const group = parent === 0 ? 0 : 100 + chain;
      return [
        ...(group === 0 ? [] : [['/g_new', group, 1, parent]]),
        ['/s_new', 'source', 1000 + chain, 1, group, 'bus', 16 + chain, 'freq', 110 + 30 * chain],
        ['/s_new', EFFECTS[chain % EFFECTS.length].name, 2000 + chain, 1, group, 'bus', 16 + chain],
      ];
    });
  return writeEntries((group) => [[0, source, ...EFFECTS], SEEDING, [0.01, ...chainsIn(group)]], duration);
}

export function steadyVoices(count, duration) {
  const synthsIn = (group) =>
    range(count).map((index) => ['/s_new', pad.name, 1000 + index, 0, group, 'freq', 110 + index]);
  return writeEntries((group) => [[0, pad, ...synthsIn(group)]], duration);
}
