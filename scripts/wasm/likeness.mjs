// Orders pieces of code so that each lies close behind those that it resembles.

/** How far back gzip looks for a repeat. */
const WINDOW = 32_000;
/** Pieces are alike if they share runs of this many bytes. */
const RUN = 6;
/** A run that more pieces have is in the window whatever the order. */
const COMMON = 100;
const HASH_BITS = 23;

/**
 * @typedef {{ holders: Piece[], weight: number, inWindow: number }} Run
 * @typedef {object} Piece
 * @property {number} position
 * @property {number} size
 * @property {Run[]} runs those that it shares with a few others
 * @property {number} weight of all its runs, and a little more, so that a tiny piece waits
 * @property {number} found the weight of those in the window
 */

/**
 * The hashes of a piece's runs, each once.
 * @param {Uint8Array} bytes
 */
function hashesOf(bytes) {
  const hashes = new Int32Array(Math.max(0, bytes.length - RUN + 1)).map((_, start) => {
    let hash = 0;
    for (let at = 0; at < RUN; at++) hash = Math.imul(hash + (bytes[start + at] ?? 0), 0x9e3779b1);
    return hash >>> (32 - HASH_BITS);
  });
  return hashes.sort().filter((hash, at) => hash !== hashes[at - 1]);
}

/** @param {Uint8Array[]} code */
function piecesOf(code) {
  const hashed = code.map((bytes) => ({ size: bytes.length, hashes: hashesOf(bytes) }));
  const counts = new Int32Array(1 << HASH_BITS);
  const countOf = (/** @type {number} */ hash) => counts[hash] ?? 0;
  for (const { hashes } of hashed) for (const hash of hashes) counts[hash] = countOf(hash) + 1;
  /** @type {Map<number, Run>} */
  const runs = new Map();
  return hashed.map(({ size, hashes }, position) => {
    /** @type {Piece} */
    const piece = { position, size, runs: [], weight: 8, found: 0 };
    for (const hash of hashes.filter((hash) => countOf(hash) > 1 && countOf(hash) <= COMMON)) {
      // A rare run weighs more, since it has fewer chances to be in the window.
      const run = runs.get(hash) ?? { holders: [], weight: countOf(hash) ** -0.5, inWindow: 0 };
      runs.set(hash, run);
      run.holders.push(piece);
      piece.runs.push(run);
      piece.weight += run.weight;
    }
    return piece;
  });
}

/**
 * Brings a piece into the window or out of it, and gives the change in the window's size.
 * @param {Piece} piece
 * @param {1 | -1} change
 */
function slide(piece, change) {
  for (const run of piece.runs) {
    run.inWindow += change;
    const isFirstOrLast = run.inWindow === Math.max(change, 0);
    if (isFirstOrLast) for (const holder of run.holders) holder.found += change * run.weight;
  }
  return change * piece.size;
}

/**
 * The next piece is always the one that has the largest part of its runs in the window.
 * @param {Uint8Array[]} code
 * @returns {number[]} the positions of the pieces, in their new order
 */
export function orderByLikeness(code) {
  const left = piecesOf(code);
  const order = [];
  const window = [];
  for (let size = 0; left.length > 0; ) {
    const next = left.reduce((a, b) => (b.found * a.weight > a.found * b.weight ? b : a));
    left.splice(left.indexOf(next), 1);
    order.push(next.position);
    window.push(next);
    size += slide(next, 1);
    for (; window[0] && size - window[0].size > WINDOW; window.shift())
      size += slide(window[0], -1);
  }
  return order;
}
