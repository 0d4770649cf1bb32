import readQrCode from 'jsqr';
import t from 'tap';
import { IMPORTS, workplace } from '../cli/support.js';
import { ask } from './support.js';

t.test('play and serve take --panel, and print its address as a QR code', async (t) => {
  const { start, write } = workplace(t);
  write('hum.js', `${IMPORTS} export default synthDef('hum', {}, () => void Out.ar(0, SinOsc.ar(100)));`);
  for (const command of ['play hum.js', 'serve -u 0']) {
    const env = { NODE_SCSYNTH_PANEL_TOKEN: 'secret' };
    const { child, said, ended } = start(`${command} --panel --panel-port 0`, { env });
    const [, url] = await said(/Panel: (\S+)\n/);
    t.match(await ask(url, `health${new URL(url).search}`), { status: 200 });
    t.equal((await ask(url, 'health')).status, 401);
    child.kill('SIGTERM');
    const { stdout, stderr } = await ended;
    const lines = (stdout + stderr).split('\n').filter((line) => /^[█▀▄ ]+$/.test(line));
    const scale = 4;
    const [width, height] = [lines[0].length * scale, lines.length * 2 * scale];
    const pixels = new Uint8ClampedArray(width * height * 4).map((_, at) => {
      const [x, y] = [(at >> 2) % width, (at >> 2) / width].map((each) => Math.floor(each / scale));
      return ['█▀', '█▄'][y % 2].includes(lines[y >> 1][x]) ? 255 : 0;
    });
    t.equal(readQrCode(pixels, width, height, { inversionAttempts: 'dontInvert' })?.data, url, command);
  }
});
