// Edits the dynamic linking tables of a little-endian ELF library in place. No code or data moves.
import fs from 'node:fs';

const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const DT_NEEDED = 1;
const DT_SONAME = 14;
const STB_WEAK = 2;

export class SharedLibrary {
  #bytes;
  #word;
  #dynamic;
  #symbols;
  #strings;

  constructor(file) {
    const bytes = (this.#bytes = fs.readFileSync(file));
    if (bytes.toString('latin1', 0, 4) !== '\x7fELF' || bytes[5] !== 1) {
      throw new Error(`${file} is not a little-endian ELF file`);
    }
    const word = (this.#word = bytes[4] === 2 ? 8 : 4);
    const sections = Array.from({ length: bytes.readUInt16LE(36 + 3 * word) }, (_, index) => {
      const header = this.#readWord(24 + 2 * word) + index * bytes.readUInt16LE(34 + 3 * word);
      const start = this.#readWord(header + 8 + 2 * word);
      return {
        type: bytes.readUInt32LE(header + 4),
        start,
        end: start + this.#readWord(header + 8 + 3 * word),
        link: bytes.readUInt32LE(header + 8 + 4 * word),
        entrySize: this.#readWord(header + 16 + 5 * word),
      };
    });
    this.#dynamic = sections.find(({ type }) => type === SHT_DYNAMIC);
    this.#symbols = sections.find(({ type }) => type === SHT_DYNSYM);
    if (!this.#dynamic || !this.#symbols) throw new Error(`${file} is not a shared library`);
    this.#strings = sections[this.#dynamic.link].start;
  }

  /** The sonames of the libraries that it links. */
  get needed() {
    return this.#names(DT_NEEDED).map(({ name }) => name);
  }

  /** Stops linking some libraries. Its imports from them become weak, so they resolve to null rather than fail. */
  unlink(libraryPattern, symbolPattern) {
    const { end, entrySize } = this.#dynamic;
    for (const { entry, name } of this.#names(DT_NEEDED).reverse()) {
      if (libraryPattern.test(name)) this.#bytes.copyWithin(entry, entry + entrySize, end);
    }
    for (const symbol of entries(this.#symbols)) {
      const info = symbol + (this.#word === 8 ? 4 : 12);
      const imported = this.#bytes.readUInt16LE(info + 2) === 0;
      if (imported && symbolPattern.test(this.#string(this.#strings + this.#bytes.readUInt32LE(symbol)))) {
        this.#bytes[info] = (STB_WEAK << 4) | (this.#bytes[info] & 0xf);
      }
    }
  }

  /** Maps its own soname and those that it needs. A name must keep its length. */
  rename(newName) {
    for (const { name, position } of [...this.#names(DT_NEEDED), ...this.#names(DT_SONAME)]) {
      if (newName(name).length !== name.length) throw new Error(`${newName(name)} does not fit in place of ${name}`);
      this.#bytes.write(newName(name), position, 'latin1');
    }
  }

  save(file) {
    fs.writeFileSync(file, this.#bytes);
  }

  #names(tag) {
    return entries(this.#dynamic)
      .filter((entry) => this.#readWord(entry) === tag)
      .map((entry) => {
        const position = this.#strings + this.#readWord(entry + this.#word);
        return { entry, position, name: this.#string(position) };
      });
  }

  #string(position) {
    return this.#bytes.toString('latin1', position, this.#bytes.indexOf(0, position));
  }

  #readWord(position) {
    return this.#word === 8 ? Number(this.#bytes.readBigUInt64LE(position)) : this.#bytes.readUInt32LE(position);
  }
}

function entries({ start, end, entrySize }) {
  return Array.from({ length: (end - start) / entrySize }, (_, index) => start + index * entrySize);
}
