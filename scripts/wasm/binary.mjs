// The binary format of WebAssembly, as far as it takes to find where functions are named.

export const SECTION = {
  custom: 0,
  import: 2,
  function: 3,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  code: 10,
};

const HEADER = Buffer.from("\0asm\x01\0\0\0", "latin1");

/** @typedef {{ id: number, contents: Uint8Array }} Section */

export class Reader {
  at = 0;
  /**
   * The start, end and value of each index of a function that has been read.
   * @type {[number, number, number][]}
   */
  references = [];

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  get isDone() {
    return this.at >= this.bytes.length;
  }

  byte() {
    const byte = this.bytes[this.at++];
    if (byte === undefined) throw new Error("the module ends too soon");
    return byte;
  }

  /** An unsigned LEB128. It also passes over a signed one. */
  number() {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** Bytes that follow their count. */
  sized() {
    const size = this.number();
    this.at += size;
    return this.bytes.subarray(this.at - size, this.at);
  }

  /**
   * @template T
   * @param {() => T} item
   */
  list(item) {
    return Array.from({ length: this.number() }, item);
  }

  reference() {
    const start = this.at;
    const index = this.number();
    this.references.push([start, this.at, index]);
  }
}

/** @param {number} value */
export function number(value) {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  return Uint8Array.of(...bytes, value);
}

/** @param {Uint8Array} bytes */
export const sized = (bytes) => Buffer.concat([number(bytes.length), bytes]);

/** @param {Uint8Array[]} items */
export const list = (items) => Buffer.concat([number(items.length), ...items]);

/** @param {Uint8Array} module */
export function readSections(module) {
  const reader = new Reader(module.subarray(HEADER.length));
  /** @type {Section[]} */
  const sections = [];
  while (!reader.isDone) sections.push({ id: reader.byte(), contents: reader.sized() });
  return sections;
}

/** @param {Section[]} sections */
export function writeSections(sections) {
  const parts = sections.flatMap(({ id, contents }) => [Uint8Array.of(id), sized(contents)]);
  return Buffer.concat([HEADER, ...parts]);
}
