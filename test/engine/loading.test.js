// Live, a command that needs a definition waits until it has loaded, as it does offline.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, takeFailures, temporaryFolder } from '../support/engine.js';

const holding = (name, value) => synthDef(name, { value }, (controls) => Out.kr(0, controls.value));
const valueOf = async (server, id) => (await server.request(['/s_get', id, 'value'])).controls[0].value;

for (const driver of ['null', 'offline']) {
  t.test(`with the ${driver} driver`, async (t) => {
    const server = await bootFor(t, { driver });
    // The worker has other work first, so the definition cannot win by chance.
    const load = (command) => [['/b_alloc', 0, 2 ** 20], command].forEach((message) => server.send(message));
    const receive = (name, value) => load(['/d_recv', holding(name, value).toBytes()]);

    receive('first', 1);
    server.send(['/s_new', 'first', 10]);
    t.equal(await valueOf(server, 10), 1, 'a message waits, with those that follow it');

    receive('second', 2);
    server.send({ packets: [['/s_newargs', 'second', 11]] });
    t.equal(await valueOf(server, 11), 2, 'an immediate bundle');

    receive('first', 3);
    server.send(['/s_new', 'first', 12]);
    t.equal(await valueOf(server, 12), 3, 'a definition that replaces another');

    const path = join(temporaryFolder(t), 'stored.scsyndef');
    writeFileSync(path, holding('stored', 4).toBytes());
    load(['/d_load', path]);
    server.send(['/s_new', 'stored', 13]);
    t.equal(await valueOf(server, 13), 4, 'a definition in a file');

    receive('brief', 5);
    server.send(['/d_free', 'brief']);
    await server.sync();
    server.send(['/s_new', 'brief', 14]);
    t.same(await takeFailures(server), ['SYNTHDEF_NOT_FOUND'], 'freeing waits too');

    receive('other', 6);
    server.send(['/s_new', 'absent', 15]);
    t.same(await takeFailures(server), ['SYNTHDEF_NOT_FOUND'], 'a name that never comes fails');
  });
}
