// The last step of the site's build. Every other test here runs the modules that it has rewritten.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { list, readSections, SECTION, sized, writeSections } from "../../scripts/wasm/binary.mjs";
import { compact } from "../../scripts/wasm/compact.mjs";
import { orderByLikeness } from "../../scripts/wasm/likeness.mjs";

const [TYPE, TABLE] = [1, 4];
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const reversed = (bodies) => bodies.map((_, at) => at).reverse();

/** Function 0 is imported, and the rest give a number. The table holds 1, and `run` is 3. */
function moduleOf(...bodies) {
  const sections = [
    [TYPE, hex("01 60 00 01 7f")],
    [SECTION.import, hex("01 0161 0162 00 00")],
    [SECTION.function, list(bodies.map(() => hex("00")))],
    [TABLE, hex("01 70 00 01")],
    [SECTION.export, hex("01 0372756e 00 03")],
    [SECTION.element, hex("01 00 41000b 01 01")],
    [SECTION.code, list(bodies.map((body) => sized(hex(`00 ${body} 0b`))))],
    [SECTION.custom, hex("0161")],
  ];
  return writeSections(sections.map(([id, contents]) => ({ id, contents })));
}

const run = (module) =>
  new WebAssembly.Instance(new WebAssembly.Module(module), { a: { b: () => 100 } }).exports.run();

test("functions that have moved are still the ones that are called", () => {
  // 16, whose byte is that of a call; 3; the import plus function 2 plus the table's; and 7.
  const module = moduleOf("4110", "4103", "1000 1002 6a 4100 110000 6a", "4107");
  const moved = compact(module, reversed);
  assert.deepEqual([run(module), run(moved)], [119, 119]);
  assert.ok(moved.indexOf(hex("41070b")) < moved.indexOf(hex("41100b")));
  assert.ok(readSections(moved).every(({ id }) => id !== SECTION.custom));
});

test("a module with an unknown instruction keeps its order", (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  const module = moduleOf("4110", "4103", "1201");
  assert.deepEqual(readSections(compact(module, reversed)), readSections(module).slice(0, -1));
  assert.match(warn.mock.calls[0].arguments[0], /opcode 0x12/);
});

test("like pieces come side by side", () => {
  const noise = (seed) => createHash("sha512").update(String(seed)).digest();
  const pieces = [0, 1, 2, 3, 4, 5].map((at) => Buffer.concat([noise(at % 3), noise(10 + at)]));
  assert.deepEqual(orderByLikeness(pieces), [0, 3, 1, 4, 2, 5]);
});
