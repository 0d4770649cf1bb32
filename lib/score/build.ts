import { accessOf, LATEST_TIME } from '../server/access.js';
import { resolveSettings } from '../boot/options.js';
import { checkFunction, checkInteger, checkNumber, checkOptions, ScsynthError } from '../errors/index.js';
import { awaitBuild } from './await-build.js';
import { type Server, startServer } from '../server/index.js';
import { NO_LATENCY } from '../server/protocol/latency.js';
import type { Fillable, MakeScore } from './read.js';
import { RecordingTransport, type Purpose } from './recording-transport.js';
import type { ScoreBuildOptions } from './types.js';

const OPTIONS = ['duration', 'sampleRate', 'blockSize', 'inputs', 'outputs', 'firstBuffer', 'firstBus'];

const REFUSAL: Purpose = { owner: 'a score', remedy: 'Schedule with at(), or use render() instead.' };

export async function recordScore<Made extends Fillable>(
  options: ScoreBuildOptions,
  build: (server: Server) => unknown,
  make: MakeScore<Made>,
  purpose: Purpose = REFUSAL,
): Promise<Made> {
  checkOptions('Score.build', options, OPTIONS);
  checkFunction('the second argument of Score.build', build);
  const { duration, firstBuffer = 0, firstBus = 0, ...engineOptions } = options;
  const settings = purpose.standIn?.settings ?? resolveSettings({ ...engineOptions, driver: 'offline' });
  const { sampleRate, blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes } = settings;
  const frames = Math.round(checkNumber('duration, in seconds', duration, 0, LATEST_TIME) * sampleRate);
  const sizes = { sampleRate, blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes };
  const score = make({ sampleRate, blockSize });
  const transport = new RecordingTransport(
    {
      ...sizes,
      ...NO_LATENCY,
      engine: purpose.standIn ? 'separate' : 'embedded',
      driver: 'offline',
      device: '',
      periodSize: settings.periodSize,
      realtimePriority: false,
      threads: 1,
    },
    {
      defaultGroup: 1,
      nodes: { start: 1000, end: 2 ** 31 - 1 },
      audioBuses: {
        start: Math.max(inputs + outputs, checkInteger('firstBus', firstBus, 0, audioBuses - 1)),
        end: audioBuses,
      },
      controlBuses: { start: firstBus, end: controlBuses },
      buffers: { start: checkInteger('firstBuffer', firstBuffer, 0, buffers - 1), end: buffers },
    },
    (time, messages, exact) => (time < duration || time === 0) && score.insert(time, messages, exact),
    purpose,
  );
  const server = await startServer(transport);
  try {
    const access = accessOf(server);
    if (!(await awaitBuild(server, build, frames, settings.periodSize)) && access.isSoundAwaited && !purpose.standIn) {
      const message = `In ${purpose.owner}, nothing tells when a synth starts or ends. ${purpose.remedy}`;
      throw new ScsynthError('UNSUPPORTED', message);
    }
    await access.offline.run(0);
    await access.offline.run(Math.max(0, frames - Math.round(server.now * sampleRate)));
  } finally {
    await server.quit();
  }
  score.insert(duration, [], true);
  return score;
}
