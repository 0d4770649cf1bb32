import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ScsynthError } from '../../errors/index.js';

const TYPESCRIPT_FILE = /\.[cm]?ts$/i;

let hasTsx = false;

/** Beside the piece, in the current folder's project, or beside this package. */
function findTsx(path: string): string | undefined {
  for (const from of [resolve(path), resolve('package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve('tsx/esm');
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Lets Node import the file if it is TypeScript. tsx comes before Node's own support, which lacks enums. Gives whether tsx does it. */
export async function prepareTypeScript(path: string): Promise<boolean> {
  if (!TYPESCRIPT_FILE.test(path)) return false;
  const loader = hasTsx ? undefined : findTsx(path);
  if (loader) {
    // As `node --import tsx/esm` does.
    await import(pathToFileURL(loader).href);
    hasTsx = true;
  }
  return hasTsx;
}

/** Says how to run TypeScript, if the error is that Node cannot. */
export function explainTypeScript(path: string, error: unknown): ScsynthError | undefined {
  const { code, message = '' } = Object(error) as NodeJS.ErrnoException;
  const isUnknown = code === 'ERR_UNKNOWN_FILE_EXTENSION' && TYPESCRIPT_FILE.test(message);
  if (!isUnknown && code !== 'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX') return undefined;
  const fault = isUnknown ? 'TypeScript with its type stripping turned off' : `this TypeScript (${message})`;
  const advice = "Run 'npm install --save-dev tsx' in its project.";
  return new ScsynthError('UNSUPPORTED', `${path}: Node ${process.versions.node} cannot run ${fault}. ${advice}`, {
    cause: error,
  });
}
