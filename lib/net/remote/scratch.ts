import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';

/** Files through which a server on this machine gets what a packet cannot bring it. */
export class Scratch {
  readonly #folders = new Set<string>();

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

  readonly clear = (): void => this.#folders.forEach((folder) => this.#removeFolder(folder));

  #make(name: string, make: (path: string) => void): string {
    const folder = mkdtempSync(join(tmpdir(), 'node-scsynth-'));
    if (this.#folders.add(folder).size === 1) process.on('exit', this.clear);
    make(join(folder, name));
    return join(folder, name);
  }

  #removeFolder(folder: string): void {
    if (!this.#folders.delete(folder)) return;
    if (this.#folders.size === 0) process.off('exit', this.clear);
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // Windows keeps a file that the server has open.
    }
  }
}
