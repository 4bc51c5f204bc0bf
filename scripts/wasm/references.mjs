// Finds every index of a function in a module of WebAssembly 2.0. A newer instruction is an error,
// since an index that was missed would call the wrong function.

import { Reader, SECTION } from "./binary.mjs";

const KIND = { function: 0, table: 1, memory: 2, global: 3 };

/** @typedef {(reader: Reader) => void} Skip */

/** @param {number} count */
const bytes = (count) => /** @type {Skip} */ (reader) => {
  reader.at += count;
};

/** @param {number} count */
const numbers = (count) => /** @type {Skip} */ (reader) => {
  for (let left = count; left > 0; left--) reader.number();
};

/**
 * Passes over an opcode and its operands, and gives the opcode.
 * @param {[first: number, last: number, operands: Skip][]} ranges of which the last one counts
 * @param {(reader: Reader) => number} opcode
 */
function instructions(ranges, opcode = (reader) => reader.number()) {
  /** @type {Skip[]} */
  const table = [];
  for (const [first, last, operands] of ranges) {
    for (let code = first; code <= last; code++) table[code] = operands;
  }
  return (/** @type {Reader} */ reader) => {
    const code = opcode(reader);
    const operands = table[code];
    if (!operands) throw new Error(`unknown WebAssembly opcode 0x${code.toString(16)}`);
    operands(reader);
    return code;
  };
}

const bulkInstruction = instructions([
  [0, 7, numbers(0)], // saturating conversions
  [8, 17, numbers(1)], // memories and tables
  [8, 8, numbers(2)], // memory.init
  [10, 10, numbers(2)], // memory.copy
  [12, 12, numbers(2)], // table.init
  [14, 14, numbers(2)], // table.copy
]);

const vectorInstruction = instructions([
  [0, 255, numbers(0)],
  [0, 11, numbers(2)], // loads and stores
  [12, 13, bytes(16)], // v128.const, i8x16.shuffle
  [21, 34, bytes(1)], // lanes
  [84, 91, numbers(3)], // loads and stores of a lane
  [92, 93, numbers(2)], // loads of the first lane
]);

const END = 0x0b;

export const instruction = instructions(
  [
    [0x00, 0x01, numbers(0)], // unreachable, nop
    [0x02, 0x04, numbers(1)], // block, loop, if
    [0x05, 0x05, numbers(0)], // else
    [END, END, numbers(0)],
    [0x0c, 0x0d, numbers(1)], // br, br_if
    [0x0e, 0x0e, (reader) => numbers(reader.number() + 1)(reader)], // br_table
    [0x0f, 0x0f, numbers(0)], // return
    [0x10, 0x10, (reader) => reader.reference()], // call
    [0x11, 0x11, numbers(2)], // call_indirect
    [0x1a, 0x1b, numbers(0)], // drop, select
    [0x1c, 0x1c, (reader) => reader.sized()], // select with types
    [0x20, 0x26, numbers(1)], // locals, globals and tables
    [0x28, 0x3e, numbers(2)], // loads and stores
    [0x3f, 0x42, numbers(1)], // memory.size, memory.grow, integer constants
    [0x43, 0x43, bytes(4)], // f32.const
    [0x44, 0x44, bytes(8)], // f64.const
    [0x45, 0xc4, numbers(0)], // arithmetic
    [0xd0, 0xd0, numbers(1)], // ref.null
    [0xd1, 0xd1, numbers(0)], // ref.is_null
    [0xd2, 0xd2, (reader) => reader.reference()], // ref.func
    [0xfc, 0xfc, bulkInstruction],
    [0xfd, 0xfd, vectorInstruction],
  ],
  (reader) => reader.byte(),
);

/** @type {Skip} */
function constant(reader) {
  while (instruction(reader) !== END);
}

/** @type {Skip} */
function global(reader) {
  numbers(2)(reader);
  constant(reader);
}

/** @type {Skip} */
function exported(reader) {
  reader.sized();
  if (reader.byte() === KIND.function) reader.reference();
  else reader.number();
}

/** @type {Skip} */
function element(reader) {
  const flags = reader.number();
  const mode = flags & 3;
  if (mode === 2) reader.number(); // its table
  if (mode === 0 || mode === 2) constant(reader); // its offset
  if (mode !== 0) reader.byte(); // its type
  reader.list(() => (flags & 4 ? constant(reader) : reader.reference()));
}

/**
 * Passes over an import, and says whether it is a function.
 * @param {Reader} reader
 */
export function importsFunction(reader) {
  reader.sized(); // its module
  reader.sized(); // its name
  const kind = reader.byte();
  if (kind !== KIND.memory) reader.number(); // its type
  if (kind === KIND.table || kind === KIND.memory) numbers(reader.byte() & 1 ? 2 : 1)(reader);
  if (kind === KIND.global) reader.byte(); // whether it may change
  return kind === KIND.function;
}

/**
 * Reads a section other than the code.
 * @param {import("./binary.mjs").Section} section
 */
export function readSection({ id, contents }) {
  const reader = new Reader(contents);
  if (id === SECTION.global) reader.list(() => global(reader));
  if (id === SECTION.export) reader.list(() => exported(reader));
  if (id === SECTION.element) reader.list(() => element(reader));
  if (id === SECTION.start) reader.reference();
  return reader;
}

/** @param {Uint8Array} body */
export function readFunction(body) {
  const reader = new Reader(body);
  reader.list(() => numbers(2)(reader)); // its locals
  while (!reader.isDone) instruction(reader);
  return reader;
}
