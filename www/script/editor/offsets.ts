// The one place that converts between the editor's UTF-16 positions and the core's UTF-8 bytes.
//
// A document is a tree whose unchanged branches survive an edit, so with the size of each branch
// remembered, a conversion after a keystroke does not grow with the file.

import type { Text } from "@codemirror/state";
import type { Range } from "./protocol";

const encoder = new TextEncoder();
const sizes = new WeakMap<Text, number>();

function utf8Length(text: string): number {
  return /[\u0080-\uffff]/.test(text) ? encoder.encode(text).length : text.length;
}

function sizeOf(node: Text): number {
  let size = sizes.get(node);
  if (size === undefined) {
    // A line break stands between each two children.
    size = node.children?.reduce((sum, child) => sum + sizeOf(child) + 1, -1);
    size ??= utf8Length(node.toString());
    sizes.set(node, size);
  }
  return size;
}

export function toByte(node: Text, position: number): number {
  if (sizeOf(node) === node.length) return position;
  let [passed, bytes] = [0, 0];
  for (const child of node.children ?? []) {
    if (position <= passed + child.length) return bytes + toByte(child, position - passed);
    passed += child.length + 1;
    bytes += sizeOf(child) + 1;
  }
  return utf8Length(node.sliceString(0, position));
}

export function toPosition(node: Text, byte: number): number {
  if (byte >= sizeOf(node)) return node.length;
  if (sizeOf(node) === node.length) return byte;
  let [passed, bytes] = [0, 0];
  for (const child of node.children ?? []) {
    if (byte <= bytes + sizeOf(child)) return passed + toPosition(child, byte - bytes);
    passed += child.length + 1;
    bytes += sizeOf(child) + 1;
  }
  return encoder.encodeInto(node.sliceString(0, byte), new Uint8Array(byte)).read;
}

export function toPositions(text: Text, { start, end }: Range): { from: number; to: number } {
  return { from: toPosition(text, start), to: toPosition(text, end) };
}
