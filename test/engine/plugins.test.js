// Third-party plugins: loading them, the services they use, and surviving their faults.
import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { boot } from 'node-scsynth';
import { encode } from 'node-scsynth/osc';
import { DFM1, PV_BinDelay } from 'node-scsynth/sc3-plugins';
import { DC, FFT, IFFT, LocalBuf, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples, peak, takeFailures, temporaryFolder } from '../support/engine.js';
import { compileFixture, MISCHIEF, naughty } from '../support/native-fixtures.js';

const SYSTEM_PLUGINS = '/usr/lib/SuperCollider/plugins';
const folder = temporaryFolder(t);
const plugin = compileFixture('test_plugin', folder);
const steady = synthDef('steady', {}, () => Out.ar(0, DC.ar(0.25)));
const withPlugin = (t, options) => bootFor(t, { pluginPaths: [plugin], defs: [naughty, steady], ...options });

t.test('sc3-plugins load when asked for, also after the first boot, and twice over', async (t) => {
  const filtered = synthDef('filtered', {}, () => Out.ar(0, DFM1.ar(SinOsc.ar(200))));
  const plain = await bootFor(t);
  await t.rejects(plain.load(filtered), { code: 'UNKNOWN_UGEN', message: /'DFM1'.*pluginPaths/ });
  const server = await bootFor(t, { pluginPaths: [SYSTEM_PLUGINS, SYSTEM_PLUGINS], defs: [filtered] });
  server.synth(filtered);
  t.ok(peak((await server.advance(0.1)).channels[0]) > 0.3);
});

t.test('PV_BinDelay is kept within its table of frames', async (t) => {
  const def = synthDef('bins', { seconds: 0.1 }, ({ seconds }) => {
    Out.ar(0, IFFT.ar(PV_BinDelay.new(FFT.new(LocalBuf.new(256), SinOsc.ar(1000)), seconds, 0, 0, 0.5)));
  });
  const server = await bootFor(t, { pluginPaths: [SYSTEM_PLUGINS], defs: [def] });
  await server.buffer({ frames: 128 });
  server.synth(def, { seconds: 100 });
  t.equal(peak((await server.advance(0.1)).channels[0]), 0);
  t.match(server.failures[0], { message: /maxdelay.*511 hops/ });
  t.same(await takeFailures(server), ['OUT_OF_RANGE']);
  server.synth(def, { seconds: 1.3 });
  t.ok(peak((await server.advance(0.1)).channels[0]) > 0.5);
});

t.test('a file that is no plugin fails the boot if it is named, and is logged if it lies in a folder', async (t) => {
  const mixed = temporaryFolder(t);
  writeFileSync(join(mixed, 'broken.so'), 'not a library');
  copyFileSync(plugin, join(mixed, 'copy.so'));
  await t.rejects(boot({ driver: 'offline', pluginPaths: [join(mixed, 'broken.so')] }), {
    code: 'BOOT_FAILED',
    message: /broken\.so.*pluginPaths/,
  });
  await t.rejects(boot({ driver: 'offline', pluginPaths: [`${SYSTEM_PLUGINS}/IOUGens_supernova.so`] }), {
    code: 'BOOT_FAILED',
  });
  const server = await boot({ driver: 'offline', pluginPaths: [mixed] });
  t.teardown(() => server.quit());
  t.match(await once(server, 'log'), [/Skipped the plugin .*broken\.so/]);
  await t.resolves(server.load(naughty));
});

for (const driver of ['offline', 'null']) {
  t.test(`plugin commands on the ${driver} driver`, async (t) => {
    const server = await withPlugin(t, { driver });
    const buses = server.controlBus(4);
    const messages = [];
    server.on('message', (message) => messages.push(message));
    await server.request(['/cmd', 'stages', MISCHIEF.none, encode(['/c_set', 3, 7])]);
    t.match(messages, [['/done', 'stages']]);
    server.send(['/cmd', 'roundTrip']);
    const synth = server.synth(naughty);
    server.send(['/u_cmd', synth.id, 1, 'store', 0.5]);
    await server.sync();
    if (driver === 'offline') await lastSamples(server);
    while (buses.values[2] === 0) await server.sync();
    t.same(await buses.get(), [1234, 42, 0.5, 7]);

    await t.rejects(server.request(['/cmd', 'nothing']), { code: 'UNKNOWN_COMMAND' });
    await t.rejects(server.request(['/u_cmd', synth.id, 1, 'nothing']), { code: 'UNKNOWN_COMMAND' });
    await t.rejects(server.request(['/u_cmd', synth.id, 99, 'store']), { message: /has 2 UGens/ });
    await t.rejects(server.request(['/cmd', 'stages', MISCHIEF.badAddress]), { code: 'UGEN_FAULT' });
    const buffer = await server.buffer({ frames: 4 });
    await t.rejects(buffer.generate('naughty', [MISCHIEF.badAddress]), { code: 'UGEN_FAULT' });
  });
}

t.test('a UGen that faults costs only its own synth', async (t) => {
  const server = await withPlugin(t);
  for (const moment of ['atStart', 'inBlock', 'atEnd']) {
    server.synth(steady);
    const synth = server.synth(naughty, { [moment]: MISCHIEF.badAddress });
    server.synth(steady);
    t.same(await lastSamples(server, 1), [0.5, 0], `the same block is whole, ${moment}`);
    if (moment === 'atEnd') synth.free();
    await synth.ended;
    t.match(server.failures[0], { message: new RegExp(`ynth ${synth.id} \\('naughty'\\)`) });
    t.same(await takeFailures(server), ['UGEN_FAULT']);
    t.match(await server.status(), { synths: 2 });
    await server.reset();
  }
});

t.test('a UGen that never returns is reported as a stall, and ended', async (t) => {
  const server = await withPlugin(t, { driver: 'null', priority: 0 });
  const stalled = once(server, 'stall');
  await server.synth(naughty, { inBlock: MISCHIEF.endlessLoop }).ended;
  t.match(server.failures[0], { message: /did not return/ });
  t.same(await takeFailures(server), ['UGEN_FAULT']);
  t.match(await stalled, [{ seconds: Number }]);
});

t.test('what a plugin prints itself goes to the log', async (t) => {
  const server = await withPlugin(t);
  const logged = once(server, 'log');
  server.synth(naughty, { atStart: MISCHIEF.print });
  await lastSamples(server);
  t.same(await logged, ['printed by the plugin']);
});
