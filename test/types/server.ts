import { commands, type ControlBus, Group, parseReply, type Server, type ServerStatus } from 'node-scsynth';
import type { SynthDef } from 'node-scsynth/synthdef';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Found>(value: Found): { is<Wanted>(same: Same<Found, Wanted>): void };

export async function use(server: Server, def: SynthDef<{ freq: number; amps: readonly number[] }>): Promise<void> {
  const bus = server.controlBus();
  const synth = server.synth(def, { freq: await server.buffer({ frames: 1 }), amps: [bus, bus.asMap(), 1] });
  // @ts-expect-error A misspelt control.
  server.synth(def, { frq: 1 });
  // @ts-expect-error A misspelt control.
  synth.set({ frq: 1 });
  // @ts-expect-error An array for a single control.
  synth.set({ freq: [1, 2] });
  // @ts-expect-error A misspelt control.
  synth.map({ frq: bus });
  // @ts-expect-error A misspelt control.
  await synth.get('frq');
  // @ts-expect-error Not an add action.
  synth.move({ addAction: 'top' });
  typeOf(await synth.get('freq')).is<number>(true);
  typeOf(await synth.get('amps')).is<number[]>(true);
  typeOf(await server.load(def)).is<(typeof def)[]>(true);

  const byName = server.synth('any', { anything: [1, 2] }, { target: synth, addAction: 'after' });
  typeOf(await byName.get('anything')).is<number | number[]>(true);
  server.order([synth, byName, server.group()]);

  const buses: ControlBus[] = [bus, server.controlBus(2)];
  typeOf(await bus.get()).is<number>(true);
  typeOf(await server.controlBus(2).get()).is<number[]>(true);
  typeOf(await server.controlBus(buses.length).get()).is<number | number[]>(true);

  typeOf(await server.request(commands.status())).is<ServerStatus>(true);
  typeOf(await server.request(commands.nodeFree(1))).is<void>(true);
  typeOf(await server.request(['/status'])).is<unknown>(true);
  server.send(['/b_alloc', 0, 64, 1, commands.bufferQuery(0)]);
  server.send({ time: 1, packets: [[9, 'a', -1], new Uint8Array(0)] });

  server.on('trigger', ({ value }) => typeOf(value).is<number>(true));
  server.on('message', (message) => {
    const reply = parseReply(message);
    if (reply?.kind === '/n_end') typeOf(reply.parent).is<number | null>(true);
  });
  // @ts-expect-error Hooks for the package's own layers are not published.
  void server.session;
  // @ts-expect-error Nor are the constructors that they call.
  void new Group();
  await using disposed = server;
  disposed.tap();
}
