// The audio thread neither allocates nor locks, whatever it is asked to do.
import { join } from 'node:path';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';
import { compileFixture } from '../support/native-fixtures.js';

const folder = temporaryFolder(t);
const plugin = compileFixture('test_plugin', folder);
const spy = compileFixture('audio_thread_spy', folder);

const { code, stderr } = await runProgram(
  `
  import { writeSync } from 'node:fs';
  import { boot } from 'node-scsynth';
  import { exercise } from './test/support/exercise.js';
  import { MISCHIEF, naughty } from './test/support/native-fixtures.js';
  const server = await boot({ driver: 'null', inputs: 1, periodSize: 100, pluginPaths: [${JSON.stringify(plugin)}] });
  writeSync(2, '[work]');
  await exercise(server, ${JSON.stringify(join(folder, 'take.wav'))});
  await server.request(['/cmd', 'stages', 0]);
  await server.load(naughty);
  writeSync(2, '[control]');
  const synth = server.synth(naughty, { atStart: MISCHIEF.allocate });
  server.at(server.now + 0.05, () => synth.free());
  await synth.ended;
  writeSync(2, '[end]');
  await server.quit();
  `,
  { env: { LD_PRELOAD: spy } },
);

t.equal(code, 0, stderr);
const [, work, control] = stderr.split(/\[\w+\]/);
t.equal(work, '', 'nothing during the work');
t.equal(control, 'malloc\nfree\n', 'the spy does see a UGen that allocates');
