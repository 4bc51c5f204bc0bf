// Marks on lines, at which a run of the stepper pauses. They move with the text.

import {
  type EditorState,
  type Extension,
  RangeSet,
  StateEffect,
  StateField,
} from "@codemirror/state";
import { type EditorView, GutterMarker, gutter, keymap } from "@codemirror/view";

const toggled = StateEffect.define<number>();

const marker = new (class extends GutterMarker {
  override elementClass = "cm-breakpoint";
})();

const marks = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(old, { changes, docChanged, effects, newDoc }) {
    const toggles = effects.filter((effect) => effect.is(toggled));
    if (!docChanged && toggles.length === 0) return old;
    const starts = new Set(positions(old).map((at) => newDoc.lineAt(changes.mapPos(at, 1)).from));
    for (const { value } of toggles) if (!starts.delete(value)) starts.add(value);
    return RangeSet.of(
      [...starts].map((start) => marker.range(start)),
      true,
    );
  },
});

function positions(set: RangeSet<GutterMarker>): number[] {
  const found = [];
  for (const cursor = set.iter(); cursor.value; cursor.next()) found.push(cursor.from);
  return found;
}

function toggle(view: EditorView, position: number): boolean {
  view.dispatch({ effects: toggled.of(view.state.doc.lineAt(position).from) });
  return true;
}

export function markedLines(state: EditorState): { from: number; to: number }[] {
  return positions(state.field(marks)).map((start) => state.doc.lineAt(start));
}

export const breakpoints: Extension = [
  marks,
  gutter({
    class: "cm-breakpoints",
    markers: (view) => view.state.field(marks),
    renderEmptyElements: true,
    domEventHandlers: { mousedown: (view, line) => toggle(view, line.from) },
  }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];
