// No wrong input makes a guarded UGen fault, hang or write astray. By default it tries one UGen of each family of
// rules; HAZARD_UGENS gives a pattern of names instead, such as `.` for every core UGen.
import t from 'tap';
import { runProgram } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';
import { compileFixture } from '../support/native-fixtures.js';

const NAMES =
  'Out OffsetOut InFeedback LocalBuf SetBuf BufRd BufWr PlayBuf RecordBuf ScopeOut Dbufwr DelTapWr BufCombC DelayN ' +
  'Limiter RunningSum PitchShift Peak FFT IFFT PV_MagFreeze PV_HainsworthFoote PackFFT Convolution2 PartConv Dswitch ' +
  'Poll SendReply SendPeakRMS TGrains Convolution2L';
const pattern = process.env.HAZARD_UGENS ?? `^(${NAMES.replaceAll(' ', '|')})$`;

const folder = temporaryFolder(t);
const fence = compileFixture('fenced_memory', folder);
const source = `
  import { readSpecs } from './scripts/ugens/engine-inputs.js';
  import { Sweep } from './test/hazards/ugen-sweep.js';
  const sweep = await Sweep.start([${JSON.stringify(fence)}], 0.9, ${JSON.stringify(folder)});
  const found = {};
  for (const [name, specs] of Object.entries(readSpecs('synthdef/ugens'))) {
    if (new RegExp(${JSON.stringify(pattern)}).test(name)) found[name] = await sweep.run(name, specs);
  }
  // No rule covers a phase that comes on demand, which shows that the sweep can see a stray write.
  const control = await sweep.runStrayWrite();
  await sweep.server.quit();
  console.log(JSON.stringify({ found, control, trials: sweep.trials }));`;
const { code, stdout, stderr } = await runProgram(source, { env: { LD_PRELOAD: fence }, seconds: 220 });
t.same({ code, stderr }, { code: 0, stderr: '' });

const { found, control, trials } = JSON.parse(stdout);
t.same(control, ['write a phase on demand']);
t.ok(Object.keys(found).length >= (process.env.HAZARD_UGENS ? 1 : NAMES.split(' ').length), `${trials} trials`);
for (const [name, findings] of Object.entries(found)) t.same(findings, [], name);
