import './methods.js';

export * from './generated/index.js';
export { DynKlang, DynKlank, Klang, Klank, PMOsc } from './banks.js';
export { LocalBuf, MultiTap, PingPong, Tap, type LocalBuffer } from './buffers.js';
export { AudioIn, BelaScopeOut, InBus, LocalIn, SoundIn, XIn, XInFeedback } from './buses.js';
export { ControlRate } from './control-rate.js';
export { DemandEnvGen, Dunique, Dwrand } from './demand.js';
export { Done, EnvGate, EnvGen, IEnvGen, VarLag } from './envelopes.js';
export { BHiPass4, BLowPass4, Changed, CompanderD, LinLin, MulAdd, RunningSum } from './filters.js';
export { LinXFade2, Mix, NumChannels, Silent, Splay, SplayAz, Sum3, Sum4 } from './mixing.js';
export { Dpoll, Poll, SendPeakRMS, SendReply } from './reporting.js';
export { InRect, LinSelectX, SelectX, SelectXFocus, TChoose, TWChoose } from './selecting.js';
export { BeatTrack, HilbertFIR, Onsets, PackFFT, UnpackFFT } from './spectral.js';
