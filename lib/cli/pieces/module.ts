import { spawnSync } from 'node:child_process';
import { createRequire, registerHooks } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ScsynthError } from '../../errors/index.js';
import { resolveHook } from './resolve-hook.js';
import { explainTypeScript, prepareTypeScript } from './typescript.js';

const { cache: commonModules } = createRequire(import.meta.url);

let isHooked = false;
let reloading: { version: number; onFile: (path: string) => void } | undefined;

function hook(): void {
  registerHooks({ resolve: resolveHook((url) => reloading?.onFile(fileURLToPath(url))) });
  isHooked = true;
}

function usersCommonModules(): string[] {
  return Object.keys(commonModules).filter(
    (file) => /\.(c?[jt]s|json)$/.test(file) && !file.includes('/node_modules/'),
  );
}

/** Makes the next `importModule` run its file, and the user's files that it imports, anew. `onFile` hears of each. */
export function importAnew(onFile: (path: string) => void): void {
  reloading = { version: (reloading?.version ?? 0) + 1, onFile };
  for (const file of usersCommonModules()) delete commonModules[file];
}

/** Node tells where the syntax error of an ES module is only by printing it. */
function syntaxErrorOf(path: string, cause: SyntaxError): ScsynthError {
  const { stderr } = spawnSync(process.execPath, ['--check', '--', path], { encoding: 'utf8', timeout: 30_000 });
  const place = /^(.+:\d+)$/m.exec(`${stderr}\n${cause.stack}`)?.[1] ?? path;
  return new ScsynthError('INVALID_FILE', `${place}: ${cause.message}`, { cause });
}

/** Runs a user's module, and gives its exports. */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  const url = pathToFileURL(path);
  // Outside a project of ES modules, tsx would make CommonJS of it, which would not find this package.
  if (await prepareTypeScript(path)) url.searchParams.set('module', '');
  if (reloading) url.searchParams.set('version', String(reloading.version));
  if (!isHooked) hook();
  let giveUp = (): void => {};
  const stuck = new Promise<never>((_, reject) => {
    giveUp = () => reject(new ScsynthError('INVALID_FILE', `${path} awaits something that can never come`));
  });
  process.once('beforeExit', giveUp);
  try {
    return (await Promise.race([import(url.href), stuck])) as Record<string, unknown>;
  } catch (error) {
    const hasRun = /^ +at .*file:\/\//m.test(String((error as Error | undefined)?.stack));
    throw (
      explainTypeScript(path, error) ?? (error instanceof SyntaxError && !hasRun ? syntaxErrorOf(path, error) : error)
    );
  } finally {
    process.off('beforeExit', giveUp);
    if (reloading) usersCommonModules().forEach(reloading.onFile);
  }
}
