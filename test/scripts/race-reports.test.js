import t from 'tap';
import { ourReports } from '../../scripts/checks/race-reports.js';

const ADDON = '<null> <null> (scsynth.node+0x1)';
const SANITIZER = 'memmove interceptors.inc:810 (libtsan.so+0x2)';
const V8 = 'v8::platform::DefaultJobState::~DefaultJobState() <null> (node+0x3)';
const COPY = 'Builtins_TypedArrayPrototypeSet <null> (node+0x4)';

const stack = (frames) => frames.map((frame, index) => `    #${index} ${frame}\n`).join('');
const race = (first, second) =>
  `WARNING: ThreadSanitizer: data race\n  Write of size 8 at 0x1 by thread T1:\n${stack(first)}\n` +
  `  Previous atomic read of size 8 at 0x1 by main thread:\n${stack(second)}\n==================\n`;

t.test('a race counts if the addon makes one of its accesses', async (t) => {
  t.equal(ourReports(race([ADDON], [SANITIZER, ADDON]) + race([ADDON], [])).length, 2);
  t.equal(ourReports(race([ADDON], [SANITIZER, V8])).length, 1, 'as when Node frees what the addon writes');
  t.equal(ourReports(`WARNING: ThreadSanitizer: lock-order-inversion\n${stack([ADDON])}`).length, 1);
});

t.test('what only Node can order does not count', async (t) => {
  t.same(ourReports(race([SANITIZER, V8], [SANITIZER, V8, ADDON])), []);
  t.same(ourReports(race([SANITIZER, COPY, ADDON], [ADDON])), []);
});
