import { spawnSync } from 'node:child_process';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { ScsynthError } from '../../errors/index.js';

let isHooked = false;

/** Node tells where the syntax error of an ES module is only by printing it. */
function syntaxErrorOf(path: string, cause: SyntaxError): ScsynthError {
  const { stderr } = spawnSync(process.execPath, ['--check', '--', path], { encoding: 'utf8', timeout: 30_000 });
  const place = /^(.+:\d+)$/m.exec(`${stderr}\n${cause.stack}`)?.[1] ?? path;
  return new ScsynthError('INVALID_FILE', `${place}: ${cause.message}`, { cause });
}

/** Runs a user's module, and gives its exports. */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  if (!isHooked) register('./resolve-hook.js', import.meta.url);
  isHooked = true;
  let giveUp = (): void => {};
  const stuck = new Promise<never>((_, reject) => {
    giveUp = () => reject(new ScsynthError('INVALID_FILE', `${path} awaits something that can never come`));
  });
  process.once('beforeExit', giveUp);
  try {
    return (await Promise.race([import(pathToFileURL(path).href), stuck])) as Record<string, unknown>;
  } catch (error) {
    const hasRun = /^ +at .*file:\/\//m.test(String((error as Error | undefined)?.stack));
    throw error instanceof SyntaxError && !hasRun ? syntaxErrorOf(path, error) : error;
  } finally {
    process.off('beforeExit', giveUp);
  }
}
