import sc from 'supercolliderjs';
import { countLosses, environment, EXECUTABLE, flags, freePort, HOST, quit } from './stock.js';

const { msg } = sc;
const SILENT = { info() {}, error() {} };
const PATIENCE_MS = 30_000;

export async function open(settings) {
  const port = await freePort();
  const server = await sc.server.boot({
    scsynth: EXECUTABLE,
    host: HOST,
    serverPort: String(port),
    commandLineOptions: flags(settings),
    env: environment(),
    echo: false,
    log: SILENT,
  });
  const ask = (request) => server.callAndResponse(request, PATIENCE_MS);
  // Its own SynthDef objects come from sclang. This is all that synth() reads of one.
  const compiled = (def) => ({ synthDefResult: { name: def.name } });
  let syncs = 0;

  const contender = {
    pids: [process.pid, server.process.pid],
    notesEnded: 0,
    load: (def) => ask(msg.defRecv(Buffer.from(def.toBytes()))),
    sync: () => ask(msg.sync(++syncs)),
    async start(def) {
      const synth = await server.synth(compiled(def));
      return {
        set: (freq) => synth.set({ freq }),
        get: async () => (await ask(msg.synthGet(synth.id, ['freq'])))[1],
        free: () => synth.free(),
      };
    },
    async startInGroup(def) {
      const group = await server.group();
      const synth = await server.synth(compiled(def), {}, group);
      return { set: (freq) => group.set({ freq }), get: async () => (await ask(msg.synthGet(synth.id, ['freq'])))[1] };
    },
    note: (def, freq) => void server.synth(compiled(def), { freq }),
    synthCount: async () => (await ask(msg.status()))[2],
    room() {},
    losses: countLosses(server.process, [port, server.osc.address().port]),
    async close() {
      await quit(server.process, (message) => server.send.msg(message));
      server.quit();
    },
  };
  // Cheaper for it than a promise from whenNodeEnd().
  server.on('OSC', ([address]) => (contender.notesEnded += address === '/n_end'));
  return contender;
}
