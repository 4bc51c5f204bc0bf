// Indents a new line, or one that a closing bracket begins. The core knows how, but answers a moment
// later, so the line first takes a guess that is right for plain blocks.

import { indentOnInput, indentService } from "@codemirror/language";
import { type Extension, MapMode, type Transaction } from "@codemirror/state";
import { ViewPlugin } from "@codemirror/view";
import { ask, coalesced, files, pointAt } from "./context";
import { toPositions } from "./offsets";

/** One more level after an opening bracket, and one less for a closing one. */
const guess = indentService.of((context, position) => {
  let above = context.lineAt(position, -1);
  if (above.from === context.lineAt(position, 1).from && above.from > 0) {
    above = context.lineAt(above.from - 1, -1);
  }
  const opens = /[{(]\s*$/.test(above.text);
  const closes = /^\s*[})]/.test(context.textAfterPos(position));
  const levels = Number(opens) - Number(closes);
  return Math.max(0, context.lineIndent(above.from, -1) + levels * context.unit);
});

/** Whether a key has left the cursor on a new line, or just after a bracket that begins its line. */
function wantsIndentation(transaction: Transaction): boolean {
  const { newDoc, newSelection, startState } = transaction;
  const line = newDoc.lineAt(newSelection.main.head);
  const before = newDoc.sliceString(line.from, newSelection.main.head);
  if (!transaction.isUserEvent("input") || transaction.isUserEvent("input.paste")) return false;
  return newDoc.lines > startState.doc.lines ? /^\s*$/.test(before) : /^\s*[})]$/.test(before);
}

const correction = ViewPlugin.define((view) => {
  /** Where the cursor was after each such key. Typing may go on before the core has answered. */
  let waiting: number[] = [];
  let isGone = false;
  const correct = coalesced(async () => {
    for (let first = waiting[0]; first !== undefined && !isGone; first = waiting[0]) {
      const { state } = view;
      const edit = await ask(state, "Indent", pointAt(state, first));
      if (view.state.doc !== state.doc) continue;
      waiting.shift();
      if (!edit) continue;
      const { from, to } = toPositions(state.doc, edit.span);
      if (state.sliceDoc(from, to) === edit.text) continue;
      const changes = state.changes({ from, to, insert: edit.text });
      view.dispatch({ changes, selection: view.state.selection.map(changes, 1) });
    }
  });
  return {
    update({ state, transactions }) {
      for (const transaction of transactions) {
        const { changes, newSelection } = transaction;
        waiting = waiting.flatMap((at) => changes.mapPos(at, -1, MapMode.TrackBefore) ?? []);
        if (wantsIndentation(transaction) && !state.facet(files).isLarge) {
          waiting.push(newSelection.main.head);
          correct();
        }
      }
    },
    destroy() {
      isGone = true;
    },
  };
});

export const indentation: Extension = [guess, indentOnInput(), correction];
