// A USB keyboard for the real snd-usb-audio: the kernel's MIDI gadget, on its software host controller.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { setPriority } from 'node:os';
import { cards } from './cards.js';
import { sh, sleep, until } from './guest.js';

const RECEIVED = '/tmp/received';

/**
 * Keyboards 0 and 1 are of one model, and each has a socket of its own. Like real ones they run at full speed: at high
 * speed, one tick of the bus would overflow the kernel's buffer at the receiving end.
 */
export async function makeKeyboard(index = 0) {
  const folder = `/sys/kernel/config/usb_gadget/keyboard${index}`;
  // systemd also mounts configfs once the module appears, and either may be first.
  await sh(`modprobe dummy_hcd num=2 is_high_speed=0; modprobe -a snd-seq-midi snd-seq-dummy usb_f_midi
    mount -t configfs none /sys/kernel/config 2>/dev/null || grep -q configfs /proc/mounts
    [ -d ${folder} ] && exit
    mkdir ${folder}; cd ${folder}; mkdir -p strings/0x409 configs/c.1 functions/midi.0
    echo 0x1d6b >idVendor; echo Keystation >strings/0x409/product; echo Far${index} >functions/midi.0/id
    ln -s functions/midi.0 configs/c.1`);
  const isThere = () => cards().includes(`usb-dummy_hcd.${index}`);
  const farEnd = () => `/dev/snd/midiC${readlinkSync(`/proc/asound/Far${index}`).slice('card'.length)}D0`;
  return {
    async plug() {
      writeFileSync(`${folder}/UDC`, `dummy_udc.${index}\n`);
      await until(isThere);
      await sh('udevadm settle');
    },
    async unplug() {
      writeFileSync(`${folder}/UDC`, '\n');
      await until(() => !isThere());
    },
    play: (...bytes) => writeFileSync(farEnd(), Buffer.from(bytes.flat())),
    /** Resolves to the bytes that reach the keyboard from `send()`, once there are `count` or time is up. */
    async receive(count, send) {
      // Into a file, since a pipe would fill while this thread sends, and the kernel keeps only 4 KiB for the reader.
      writeFileSync(RECEIVED, '');
      const reader = spawn('sh', ['-c', `exec cat ${farEnd()} >>${RECEIVED}`]);
      setPriority(reader.pid, -20);
      await sleep(200);
      await send();
      await until(() => statSync(RECEIVED).size >= count).catch(() => {});
      reader.kill();
      await once(reader, 'close');
      return readFileSync(RECEIVED);
    },
  };
}
