import { callNative, type Handle, type NativeEncoding, type WriterProgress } from './native.js';

/** Encodes sound off this thread, into a file or into bytes. */
export class Encoder {
  readonly #handle: Handle;
  #last: Promise<unknown> = Promise.resolve();

  private constructor(handle: Handle) {
    this.#handle = handle;
  }

  /** The name is for messages. With no descriptor, each call gives the bytes that it made. */
  static async open(name: string, encoding: NativeEncoding, descriptor = -1): Promise<Encoder> {
    return new Encoder(await callNative((native) => native.openWriter(name, descriptor, encoding)));
  }

  /** The call before it must have settled. The samples are copied at once. */
  write(channels: readonly Float32Array[], updateHeader = false): Promise<WriterProgress> {
    return this.#note(callNative((native) => native.write(this.#handle, channels, updateHeader)));
  }

  /** It may be called at any time, and twice. */
  close(): Promise<WriterProgress> {
    return this.#note(this.#last.then(() => callNative((native) => native.closeWriter(this.#handle))));
  }

  #note(call: Promise<WriterProgress>): Promise<WriterProgress> {
    this.#last = call.catch(() => {});
    return call;
  }
}
