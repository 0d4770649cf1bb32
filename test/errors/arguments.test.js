import t from 'tap';
import { checkInteger, checkOptions } from '../../dist/errors/index.js';

t.throws(() => checkInteger('outputs', 1.5, 0, 8), {
  code: 'INVALID_ARGUMENT',
  message: 'Expected an integer from 0 to 8 for outputs, received 1.5',
});
t.throws(() => checkOptions('boot', { samplerate: 1 }, ['device', 'sampleRate']), /Did you mean 'sampleRate'\?/);
t.throws(() => checkOptions('boot', { zzzzzz: 1 }, ['device', 'sampleRate']), /Known names: device, sampleRate/);
