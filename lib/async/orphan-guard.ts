import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/** Waits until its input closes, which the system sees to however this process ends. A line calls it off. */
const SCRIPT = 'read _ || { kill -9 -"$1"; [ -z "$2" ] || rm -rf -- "$2"; }';

export interface OrphanGuard {
  /** Kills what is left of the group now. */
  trigger(): void;
  cancel(): void;
}

/** Has a shell kill a detached child's process group, and remove its folder, when this process ends, even by SIGKILL. */
export function guardAgainstOrphan(pid: number, folder = ''): OrphanGuard {
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'node-scsynth-guard', String(pid), folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const input = shell.stdin as Socket | null;
  shell.on('error', () => {}).unref();
  // Under Bun the pipe is no socket, and keeps nothing alive.
  input?.on('error', () => {}).unref?.();
  return { trigger: () => void input?.end(), cancel: () => void input?.end('\n') };
}
