import { bootFor, temporaryFolder } from './engine.js';
import { compileFixture } from './native-fixtures.js';

/** A live server, and `whileStalled(work)`, which holds its audio thread until the work is done. */
export async function bootStallable(t) {
  const pluginPaths = [compileFixture('stalling_plugin', temporaryFolder(t))];
  const server = await bootFor(t, { driver: 'null', pluginPaths });
  const { values } = server.controlBus();
  async function whileStalled(work) {
    values[0] = 1;
    server.send(['/cmd', 'stall']);
    try {
      return await work();
    } finally {
      values[0] = 0;
      await server.sync();
    }
  }
  return { server, whileStalled };
}
