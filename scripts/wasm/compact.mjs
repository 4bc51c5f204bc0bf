// Makes a module smaller to download, and changes nothing that it does.

import { list, number, Reader, readSections, SECTION, sized, writeSections } from "./binary.mjs";
import { orderByLikeness } from "./likeness.mjs";
import { importsFunction, readFunction, readSection } from "./references.mjs";

/**
 * Drops the names of functions, a quarter of a module. Cargo's own `strip` would also drop the
 * list of target features, which wasm-bindgen reads.
 * @param {Uint8Array} module
 * @param {typeof orderByLikeness} arrange
 */
export function compact(module, arrange = orderByLikeness) {
  const sections = readSections(module).filter(({ id }) => id !== SECTION.custom);
  try {
    return writeSections(rearranged(sections, arrange));
  } catch (error) {
    // A later compiler should still give a site, if a larger one.
    console.warn(`The functions of a module keep their order, which compresses worse: ${error}`);
    return writeSections(sections);
  }
}

/**
 * wasm-bindgen sorts functions by size, which leaves like ones too far apart for gzip to see.
 * @param {import("./binary.mjs").Section[]} sections
 * @param {typeof orderByLikeness} arrange
 */
function rearranged(sections, arrange) {
  /** @type {<T>(id: number, item: (reader: Reader) => T) => T[]} */
  const itemsOf = (id, item) => {
    const reader = new Reader(sections.find((section) => section.id === id)?.contents ?? list([]));
    return reader.list(() => item(reader));
  };
  const imported = itemsOf(SECTION.import, importsFunction).filter(Boolean).length;
  const types = itemsOf(SECTION.function, (reader) => reader.number());
  const bodies = itemsOf(SECTION.code, (reader) => reader.sized());
  const order = arrange(bodies);
  const moved = new Map(order.map((old, place) => [imported + old, imported + place]));

  /** @param {Reader} reader */
  const renumbered = ({ bytes, references }) => {
    const parts = [];
    let copied = 0;
    for (const [start, end, index] of references) {
      parts.push(bytes.subarray(copied, start), number(moved.get(index) ?? index));
      copied = end;
    }
    return Buffer.concat([...parts, bytes.subarray(copied)]);
  };
  /** @param {Uint8Array[]} items */
  const reordered = (items) => list(order.flatMap((old) => items[old] ?? []));
  const rewritten = new Map([
    [SECTION.function, reordered(types.map(number))],
    [SECTION.code, reordered(bodies.map((body) => sized(renumbered(readFunction(body)))))],
  ]);
  return sections.map((section) => ({
    id: section.id,
    contents: rewritten.get(section.id) ?? renumbered(readSection(section)),
  }));
}
