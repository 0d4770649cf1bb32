import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import { FRAGMENT_ADDRESS } from '../dialect.js';
import { MAX_FRAME_BYTES } from '../sockets/framing.js';

/** Puts together a packet that came in several datagrams. */
export class Fragments {
  #fragments: Uint8Array[] = [];
  #length = 0;

  /** Gives any other packet as it is, the whole for the last fragment, and nothing for those before it. */
  join(address: string, bytes: Buffer): Buffer | undefined {
    if (address !== FRAGMENT_ADDRESS) return bytes;
    const [, offset, size, fragment] = decodeEngineMessage(bytes, 0, bytes.length);
    if (offset === 0) this.#take();
    const fits = fragment instanceof Uint8Array && fragment.length > 0 && offset === this.#length;
    if (!fits || typeof size !== 'number' || !(size <= MAX_FRAME_BYTES)) {
      this.#take();
      throw new ScsynthError('DROPPED', 'A fragment of a large packet was lost. Send it again, or use TCP.');
    }
    this.#fragments.push(fragment);
    this.#length += fragment.length;
    return this.#length < size ? undefined : Buffer.concat(this.#take());
  }

  #take(): Uint8Array[] {
    this.#length = 0;
    return this.#fragments.splice(0);
  }
}
