// The least that each UGen of the engine must be given, for checking definitions that were made elsewhere.

/** [inputs, outputs] of the UGens that have no table entry. */
// prettier-ignore
const UNTABLED = {
  Control: [0, 1], AudioControl: [0, 1], TrigControl: [0, 1], LagControl: [1, 1], MaxLocalBufs: [1, 1], LocalBuf: [2, 1],
  UnaryOpUGen: [1, 1], BinaryOpUGen: [2, 1], MulAdd: [3, 1], Sum3: [3, 1], Sum4: [4, 1],
  BeatTrack: [2, 4], BelaScopeOut: [2, 0], DemandEnvGen: [10, 1], Dpoll: [4, 1], Dwrand: [4, 1], EnvGen: [9, 1],
  IEnvGen: [5, 1], InRect: [6, 1], Klang: [2, 1], Klank: [4, 1], LinXFade2: [3, 1], LocalIn: [0, 1],
  Onsets: [9, 1], PackFFT: [6, 1], Poll: [4, 1], SendPeakRMS: [5, 0], SendReply: [3, 0], VarLag: [3, 1],
  DbufTag: [6, 1], Dfsm: [3, 1], Dneuromodule: [4, 1], Dtag: [6, 1], FFTSpread: [2, 1], FFTSubbandFlatness: [2, 1],
  FFTSubbandFlux: [3, 1], FFTSubbandPower: [4, 1], FM7: [54, 6], Getenv: [2, 1], LPCSynth: [3, 1], LPCVals: [2, 3],
  ListTrig: [4, 1], ListTrig2: [3, 1], MatchingP: [6, 2], MatchingPResynth: [5, 1], NTube: [4, 1], NearestN: [4, 3],
  SOMAreaWr: [7, 1], SOMRd: [5, 1], SensoryDissonance: [5, 1], SpectralEntropy: [3, 1], StkGlobals: [2, 1], TextVU: [5, 1],
};

function shapeOf({ inputs, outputs }) {
  const listAt = inputs.findIndex((entry) => String(entry).startsWith('...'));
  return { inputs: listAt < 0 ? inputs.length : listAt, outputs: typeof outputs === 'number' ? outputs : 1 };
}

/** By engine name: the least `inputs` (a list counts as empty) and `outputs`. */
export function shapesOf(table) {
  const untabled = Object.entries(UNTABLED).map(([name, [inputs, outputs]]) => [name, { inputs, outputs }]);
  const tabled = table
    .filter((type) => !type.composed && type.engineName === type.name)
    .map((type) => [type.name, type.specs.map(shapeOf).reduce((a, b) => (b.inputs < a.inputs ? b : a))]);
  return Object.fromEntries([...untabled, ...tabled].sort(([a], [b]) => (a < b ? -1 : 1)));
}
