import { randomBytes } from 'node:crypto';
import type { CheckedMessage } from '../../../commands/index.js';
import { ScsynthError } from '../../../errors/index.js';
import { encode } from '../../../osc/encode.js';
import type { OscMessage } from '../../../osc/types.js';
import { decodeSynthDefs, encodeSynthDefs, LIMITS, SynthDef } from '../../../synthdef/format/index.js';
import type { Exchange } from '../sending/exchange.js';

const PREFIX = 'node-scsynth-';
const MARKER_NAME = new RegExp(`^${PREFIX}[0-9a-f]{12}$`);
const EMPTY = { constants: [], controlValues: [], controlNames: [], ugens: [], variants: [] };

/**
 * scsynth answers `/done` to definitions that it could not load. It loads all of a file or none, so an empty definition
 * travels at the end of each. Freeing that brings a `/d_removed` only if the others have loaded too.
 */
export class LoadMarkers {
  /** Those that have been freed, and whether the server has said so. */
  readonly #called = new Map<unknown, boolean>();

  /** Whether this notice is about a load marker, and so nobody else's business. */
  hear([address, name]: OscMessage): boolean {
    if (address !== '/d_removed' || !MARKER_NAME.test(String(name))) return false;
    if (this.#called.has(name)) this.#called.set(name, true);
    return true;
  }

  /** Adds one to a `/d_recv`, and gives the function that makes the exchange wait for its word. */
  add(command: CheckedMessage): (exchange: Exchange) => void {
    const defs = decodeSynthDefs(command.args[0] as Uint8Array);
    defs.forEach(checkNames);
    const name = PREFIX + randomBytes(6).toString('hex');
    command.args[0] = encodeSynthDefs([...defs, new SynthDef({ name, ...EMPTY })]);
    return (exchange) => {
      let asked = 0;
      exchange.followUp = () => {
        if (exchange.hasFailed) return undefined;
        if (asked++ === 0) {
          this.#called.set(name, false);
          return [encode(['/d_free', name])];
        }
        if (!this.#called.get(name) && asked === 2) return [];
        if (!this.#called.get(name)) exchange.fail(refusal(defs));
        this.#called.delete(name);
        return undefined;
      };
    };
  }
}

/** The embedded engine takes longer ones. */
function checkNames({ name, controls }: SynthDef): void {
  const long = controls.find((control) => Buffer.byteLength(control.name) > LIMITS.shortNameBytes);
  if (!long) return;
  throw new ScsynthError(
    'INVALID_SYNTHDEF',
    `scsynth takes control names of ${LIMITS.shortNameBytes} bytes at most. Shorten '${long.name}' in '${name}'.`,
  );
}

function refusal(defs: SynthDef[]): Parameters<Exchange['fail']>[0] {
  const names = defs.slice(0, 4).map(({ name }) => `'${name}'`);
  return {
    code: 'INVALID_SYNTHDEF',
    address: '/d_recv',
    message:
      `The server did not load ${names.join(', ')}, and says why only in its log. It may lack one of the UGens, or ` +
      'need more wireBuffers (-w) or maxSynthDefs (-d).',
  };
}
