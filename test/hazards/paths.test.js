// Paths that are missing, odd or no files at all.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWave } from './hand-made.js';
import { hazards, level } from './harness.js';

const READERS = [['/b_allocRead', 1], ['/b_allocReadChannel', 1], ['/b_read', 0], ['/d_load'], ['/d_loadDir']];

await hazards(import.meta.url, {
  async 'a missing file is named, whatever its name holds'(bench) {
    bench.send(['/b_alloc', 0, 8]);
    for (const command of [...READERS, ['/b_write', 0]]) {
      await bench.refuses([...command, join(bench.folder, 'a%20n%s%n', 'b')], /^FILE_NOT_FOUND: .*a%20n%s%n/);
      await bench.refuses([...command, 'z'.repeat(256)], /^INVALID_ARGUMENT: .*255/);
      await bench.refuses([...command, 'z/'.repeat(3000)], /^INVALID_ARGUMENT: .*4095/);
    }
  },

  async 'names outside ASCII, with spaces, percent signs and brackets work'(bench) {
    const folder = join(bench.folder, 'été 100%s [音]');
    mkdirSync(folder);
    writeFileSync(join(folder, 'ñ.scsyndef'), level.toBytes());
    bench.send(['/b_allocRead', 0, writeWave(folder, 'ß.wav', 30)], ['/b_write', 0, join(folder, 'ø')]);
    bench.send(['/d_load', join(folder, 'ñ.scsyndef')], ['/d_loadDir', folder]);
    await bench.server.sync();
    assert.deepEqual(await bench.answer(['/b_query', 0]), ['/b_info', 0, 30, 1, 48000]);
    assert.ok(statSync(join(folder, 'ø')).size > 60);
    assert.equal((await bench.server.status()).synthDefs, 1);
  },

  async 'a pipe, a folder or a file of another kind is refused without waiting'(bench) {
    const [pipe, text] = ['pipe', 'text'].map((name) => join(bench.folder, name));
    execFileSync('mkfifo', [pipe]);
    writeFileSync(text, 'neither sound nor definition');
    bench.send(['/b_alloc', 0, 8]);
    for (const command of [['/b_allocRead', 1], ['/b_write', 0], ['/d_load']]) {
      for (const path of [pipe, bench.folder])
        await bench.refuses([...command, path], /^INVALID_FILE: .*not a regular file/);
    }
    await bench.refuses(['/b_allocRead', 1, text], /^INVALID_FILE: .*as a sound file/);
    await bench.refuses(['/d_load', text], /^INVALID_SYNTHDEF: .*SCgf/);
    await bench.refuses(['/d_loadDir', bench.folder], /^FILE_NOT_FOUND: .*no \.scsyndef file/);
  },

  async 'a folder that links to itself is read once'(bench) {
    writeFileSync(join(bench.folder, 'level.scsyndef'), level.toBytes());
    for (const name of ['again', 'and again']) symlinkSync('.', join(bench.folder, name));
    await bench.server.request(['/d_loadDir', bench.folder]);
    assert.equal((await bench.server.status()).synthDefs, 1);
  },
});
