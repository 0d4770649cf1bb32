// Loaded before each test by .taprc. tap's runner puts its loader into every process that a test starts, whatever the
// `env`, which slows it and catches its signals. The tests are about how a user's own process behaves.
import processOnSpawn from 'process-on-spawn';

processOnSpawn.removeAllListeners();
if (process.env.NODE_OPTIONS?.includes('@tapjs')) delete process.env.NODE_OPTIONS;
