// systemd's watchdog leaves a sound program alone, and restarts one whose JavaScript or audio thread hangs.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { assertPlays, plugUsbCard } from '../inside/cards.js';
import { sleep, until } from '../inside/guest.js';
import { manualsProgram, manualsUnit, serviceLog, serviceProperty, startService } from '../inside/service.js';

const WATCHDOG_SECONDS = 2;
/** The unit's RestartSec, and a second to start. */
const RESTART_MILLISECONDS = 3000;
const isActive = async () => (await serviceProperty('ActiveState')) === 'active';

async function assertRestarted(hang) {
  const [pid, restarts] = (await Promise.all(['MainPID', 'NRestarts'].map(serviceProperty))).map(Number);
  hang(pid);
  // Not by asking systemd over and over, which takes an emulator minutes.
  await until(() => !existsSync(`/proc/${pid}`));
  await sleep(RESTART_MILLISECONDS);
  await until(isActive, 2);
  const log = await serviceLog();
  assert.equal(log.match(/result 'watchdog'/g)?.length, restarts + 1, log);
  await assertPlays('usb', [220, 221]);
}

/** A threaded control group can freeze one thread of a process, and still lets a signal end it. */
function freezeAudioThread(pid) {
  const nameOf = (thread) => readFileSync(`/proc/${pid}/task/${thread}/comm`, 'utf8').trim();
  const group = '/sys/fs/cgroup/system.slice/instrument.service/frozen';
  mkdirSync(group);
  writeFileSync(`${group}/cgroup.type`, 'threaded');
  // Its keeper too, which would otherwise take the silence for a lost device, and keep time on another thread.
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    if (/^scsynth-(audio|device)$/.test(nameOf(thread))) writeFileSync(`${group}/cgroup.threads`, thread);
  }
  writeFileSync(`${group}/cgroup.freeze`, '1');
}

await plugUsbCard();
// It blocks rather than spins, since an emulator takes minutes over seconds of spinning.
const hangsWhenTold = "process.on('SIGUSR2', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0));";
const unit = manualsUnit.replace(/WatchdogSec=\d+/, `WatchdogSec=${WATCHDOG_SECONDS}\nLimitCORE=0`);
await startService(unit, manualsProgram + hangsWhenTold);
await sleep(3000 * WATCHDOG_SECONDS);
assert.deepEqual([await isActive(), await serviceProperty('NRestarts')], [true, '0'], await serviceLog());

await assertRestarted((pid) => process.kill(pid, 'SIGUSR2'));
await assertRestarted(freezeAudioThread);
