// Hears an engine in a child process, and then ends without quit().
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';

const server = await boot({ engine: 'separate' });
assert.equal((await server.snapshot()).channels.length, 2);
await server.reboot();
server.unref();
