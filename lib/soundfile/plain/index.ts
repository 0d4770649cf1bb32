import type { NativeSoundFiles } from '../codec.js';
import { PlainReader } from './reader.js';
import { PlainWriter } from './writer.js';

/** Stands in for the addon's sound files, with uncompressed WAV and AIFF alone. */
export const plainSoundFiles: NativeSoundFiles = {
  async openReader(path) {
    const handle = await PlainReader.open(path);
    return { ...handle.header, handle };
  },
  read: (handle, startFrame, frames) => (handle as PlainReader).read(startFrame, frames),
  closeReader: (handle) => (handle as PlainReader).close(),
  openWriter: async (name, descriptor, encoding) => new PlainWriter(name, descriptor, encoding),
  write: (handle, channels, updateHeader) => (handle as PlainWriter).write(channels, updateHeader),
  closeWriter: (handle) => (handle as PlainWriter).close(),
};
