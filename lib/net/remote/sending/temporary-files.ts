import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { atExit } from '../../../async/at-exit.js';

/** Files through which a server on this machine gets what a packet cannot bring it. */
export class TemporaryFiles {
  /** With each, what calls off its removal at exit. */
  readonly #folders = new Map<string, () => void>();

  /** Each gives a path for the server, which lasts until `remove`. */
  write(bytes: Uint8Array): string {
    return this.#make('large.scsyndef', (path) => writeFileSync(path, bytes));
  }

  link(target: string): string {
    return this.#make(`link${extname(target).replace(/[^\w.]/g, '')}`, (path) => symlinkSync(target, path));
  }

  remove(path: string): void {
    this.#removeFolder(join(path, '..'));
  }

  readonly clear = (): void => this.#folders.forEach((_, folder) => this.#removeFolder(folder));

  #make(name: string, make: (path: string) => void): string {
    const folder = mkdtempSync(join(tmpdir(), 'node-scsynth-'));
    this.#folders.set(
      folder,
      atExit(() => this.#removeFolder(folder)),
    );
    make(join(folder, name));
    return join(folder, name);
  }

  #removeFolder(folder: string): void {
    this.#folders.get(folder)?.();
    if (!this.#folders.delete(folder)) return;
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // Windows keeps a file that the server has open.
    }
  }
}
