import { once } from 'node:events';
import { boot } from 'node-scsynth';

export async function open({ sampleRate, periodSize, devices }, driver) {
  const server = await boot({ driver, device: devices[driver], sampleRate, periodSize });
  let failures = 0;
  server.on('fail', () => failures++);
  const countEnd = () => contender.notesEnded++;

  const contender = {
    pids: [process.pid],
    notesEnded: 0,
    load: (def) => server.load(def),
    sync: () => server.sync(),
    async start(def) {
      const synth = server.synth(def);
      await synth.started;
      return { set: (freq) => synth.set({ freq }), get: () => synth.get('freq'), free: () => synth.free() };
    },
    async startInGroup(def) {
      const group = server.group();
      const synth = server.synth(def, {}, { target: group });
      await synth.started;
      return { set: (freq) => group.set({ freq }), get: () => synth.get('freq') };
    },
    note: (def, freq) => void server.synth(def, { freq }).ended.then(countEnd),
    synthCount: async () => (await server.status()).synths,
    room: () => (server.needsDrain ? once(server, 'drain') : undefined),
    losses: () => failures + server.metrics().droppedNotices,
    close: () => server.quit(),
  };
  return contender;
}
