// One run of QEMU. The guest's time is its count of instructions, so its audio is clean however busy the host is.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeTone } from './tones.js';

/** Of QEMU's processor time, so that a busy host is no reason to give up. */
const BOOT_SECONDS = 120;
const SCENARIO_SECONDS = 240;
/** A guest that counts instructions never idles, so a QEMU that uses next to no time for so long has hung. */
const LOOK_MILLISECONDS = 30_000;
const MIN_BUSY_SECONDS = 0.2;
const SAMPLE_RATE = 48000;
const FRAME_BYTES = 4;
/** More than QEMU and the card hold back, so that what is heard was played after it was asked for. */
const SETTLING_FRAMES = 9600;

const BOARDS = {
  x64: { program: 'qemu-system-x86_64', machine: 'q35', cpu: 'Nehalem', terminal: 'ttyS0' },
  arm64: { program: 'qemu-system-aarch64', machine: 'virt', cpu: 'cortex-a72', terminal: 'ttyAMA0' },
};

function commandLine({ arch, kernel, initramfs }) {
  const { program, machine, cpu, terminal } = BOARDS[arch];
  const recorder = (name) => `wav,id=${name},path=${name}.wav,out.frequency=${SAMPLE_RATE},timer-period=1000`;
  const port = (name) => `-chardev socket,id=${name},path=${name} -device virtserialport,chardev=${name},name=${name}`;
  const options = `-machine ${machine} -cpu ${cpu} -accel tcg -icount shift=0,sleep=off -rtc clock=vm -m 2048
    -nodefaults -nic none -display none -no-reboot -serial stdio -chardev socket,id=monitor,path=monitor -mon monitor
    -device virtio-serial-pci ${port('orders')} ${port('requests')}
    -device qemu-xhci -audiodev ${recorder('usb')}
    -device intel-hda,id=hda -audiodev ${recorder('hda')} -device hda-output,bus=hda.0,audiodev=hda
    -device intel-hda,id=duplex -audiodev none,id=none,timer-period=1000 -device hda-duplex,bus=duplex.0,audiodev=none`;
  const append = `console=${terminal} quiet loglevel=3 panic=-1 mitigations=off cryptomgr.notests`;
  return [program, ...options.split(/\s+/), '-kernel', kernel, '-initrd', initramfs, '-append', append];
}

function processorSeconds(pid) {
  try {
    const [user, system] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11);
    return (Number(user) + Number(system)) / 100;
  } catch {
    return NaN;
  }
}

export class Machine {
  #guest;
  #child;
  #exited;
  #sockets = {};
  #lines = [];
  #onMark = () => {};

  /** Resolves once the guest takes orders. */
  static async start(guest) {
    const machine = new Machine();
    await machine.#launch(guest);
    await machine.#nextMark(BOOT_SECONDS);
    return machine;
  }

  get isRunning() {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  get processorSeconds() {
    return processorSeconds(this.#child.pid);
  }

  /** Resolves to the last line that the scenario printed, and rejects with all of them if it fails. */
  async run(scenario) {
    this.#lines = [];
    this.#sockets.orders.write(`${scenario}\n`);
    const code = await this.#nextMark(SCENARIO_SECONDS);
    if (code !== '0') throw new Error([...this.#lines, `exit code ${code}`].join('\n'));
    return this.#lines.at(-1);
  }

  /** With no power-off, which is the other place where QEMU hangs. */
  async stop() {
    this.#child.kill('SIGKILL');
    await this.#exited;
  }

  async #launch(guest) {
    this.#guest = guest;
    // Socket paths must be short, so QEMU runs in the folder, and it is reached here through a descriptor.
    const folder = fs.openSync(guest.folder, 'r');
    const servers = ['monitor', 'orders', 'requests'].map((name) =>
      createServer((socket) => this.#accept(name, socket)).listen(`/proc/self/fd/${folder}/${name}`),
    );
    await Promise.all(servers.map((server) => once(server, 'listening')));
    this.#child = spawn('setpriv', ['--pdeathsig', 'KILL', ...commandLine(guest)], { cwd: guest.folder });
    this.#exited = once(this.#child, 'close').then(() => {
      for (const server of servers) server.close();
      fs.closeSync(folder);
    });
    for (const output of [this.#child.stdout, this.#child.stderr]) {
      createInterface(output).on('line', (line) => this.#takeLine(line));
    }
  }

  #accept(name, socket) {
    this.#sockets[name] = socket.on('error', () => {});
    if (name !== 'requests') return void socket.resume();
    createInterface(socket)
      .on('error', () => {})
      .on('line', (line) => this.#answer(JSON.parse(line)));
  }

  #takeLine(line) {
    if (this.#guest.isVerbose) console.log(`  ${this.#guest.arch}| ${line}`);
    const mark = /@@ (\w+)$/.exec(line);
    if (mark) this.#onMark(mark[1]);
    else if (line.trim()) this.#lines.push(line);
  }

  async #nextMark(seconds) {
    const first = processorSeconds(this.#child.pid);
    let last = first;
    const watch = setInterval(() => {
      const [earlier, now] = [last, (last = processorSeconds(this.#child.pid))];
      if (now - earlier >= MIN_BUSY_SECONDS && now - first < seconds) return;
      this.#lines.push(`QEMU was ended after ${(now - first).toFixed(0)} s of processor time.`);
      void this.stop();
    }, LOOK_MILLISECONDS);
    const mark = await Promise.race([new Promise((resolve) => (this.#onMark = resolve)), this.#exited]);
    clearInterval(watch);
    if (mark === undefined) throw new Error(['The guest has ended.', ...this.#lines].join('\n'));
    return mark;
  }

  async #answer({ monitor, listen, seconds }) {
    if (monitor) return void this.#sockets.monitor.write(`${monitor}\n`);
    const tones = await this.#listen(path.join(this.#guest.folder, `${listen}.wav`), seconds * SAMPLE_RATE);
    if (tones) this.#sockets.requests.write(`${JSON.stringify(tones)}\n`);
  }

  /** The tone of each channel in the next frames that a card plays. The guest gives up if none come. */
  async #listen(file, frames) {
    const size = () => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    const start = size() - (size() % FRAME_BYTES) + SETTLING_FRAMES * FRAME_BYTES;
    const [bytes, lines] = [Buffer.alloc(frames * FRAME_BYTES), this.#lines];
    while (size() < start + bytes.length) {
      if (!this.isRunning || lines !== this.#lines) return null;
      await sleep(10);
    }
    const descriptor = fs.openSync(file, 'r');
    fs.readSync(descriptor, bytes, 0, bytes.length, start);
    fs.closeSync(descriptor);
    return [0, 1].map((channel) => {
      const sampleAt = (_, frame) => bytes.readInt16LE(frame * FRAME_BYTES + channel * 2) / 32768;
      return describeTone(Float32Array.from({ length: frames }, sampleAt), SAMPLE_RATE);
    });
  }
}
