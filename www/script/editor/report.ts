// What a check of the text gives the editor: diagnostics, folds and the form of comments.

import { foldService } from "@codemirror/language";
import { forEachDiagnostic, type Diagnostic as Mark, setDiagnostics } from "@codemirror/lint";
import type { Extension, TransactionSpec } from "@codemirror/state";
import { EditorState, RangeSet, RangeValue, StateEffect, StateField } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { element, files, say } from "./context";
import { toPositions } from "./offsets";
import type { Diagnostic, Report } from "./protocol";

class Foldable extends RangeValue {}

interface Structure {
  comment: string;
  folds: RangeSet<Foldable>;
}

export const checked = StateEffect.define<Structure>();

export const structure = StateField.define<Structure>({
  create: () => ({ comment: "//", folds: RangeSet.empty }),
  update(value, { effects, changes, docChanged }) {
    for (const effect of effects) if (effect.is(checked)) return effect.value;
    return docChanged ? { ...value, folds: value.folds.map(changes) } : value;
  },
});

/** Whether the text is PDDL or HDDL, whose names hold dashes and question marks. */
export function isLisp(state: EditorState): boolean {
  return state.field(structure).comment === ";";
}

export function reportOn(state: EditorState, file: number, report: Report): TransactionSpec[] {
  const marks = report.findings
    .filter(({ diagnostic }) => diagnostic.span.file === file)
    .map(({ diagnostic }) => markOf(state, diagnostic));
  const foldable = new Foldable();
  const folds = (report.folds[file] ?? []).map((fold) => {
    const { from, to } = toPositions(state.doc, fold);
    return foldable.range(from, to);
  });
  const effects = checked.of({ comment: report.comment, folds: RangeSet.of(folds, true) });
  return [setDiagnostics(state, marks), { effects }];
}

function markOf(state: EditorState, { severity, span, message, help, fix }: Diagnostic): Mark {
  const editor = state.facet(files);
  const version = editor.version;
  const actions = [fix ?? []].flat().map(({ title, span, replacement }) => ({
    name: title.replaceAll("`", ""),
    apply() {
      if (version === editor.version) editor.apply({ edits: [{ span, text: replacement }] });
    },
  }));
  const text = help ? `${message}\n${help}` : message;
  return {
    ...toPositions(state.doc, span),
    severity: severity === "note" ? "info" : severity,
    message: text,
    renderMessage: () => coded(text),
    actions,
  };
}

/** Sets what stands between backticks as code. */
function coded(text: string): Node {
  const parts = text.split("`").map((part, at) => (at % 2 ? element("code", "", part) : part));
  return element("span", "", ...parts);
}

/** Applies the fix of the diagnostic at the cursor, or else of one on its line. */
export function quickFix(view: EditorView): boolean {
  const { head } = view.state.selection.main;
  const line = view.state.doc.lineAt(head);
  let best: (() => void) | undefined;
  forEachDiagnostic(view.state, ({ actions }, from, to) => {
    const action = actions?.[0];
    const fits = best ? from <= head && head <= to : from <= line.to && line.from <= to;
    if (action && fits) best = () => action.apply(view, from, to);
  });
  if (best) best();
  else say(view, "There is no quick fix on this line.");
  return true;
}

export const reports: Extension = [
  structure,
  foldService.of((state, lineStart, lineEnd) => {
    let widest: { from: number; to: number } | null = null;
    state.field(structure).folds.between(lineStart, lineEnd, (from, to) => {
      if (from >= lineStart && to > (widest?.to ?? lineEnd)) widest = { from, to };
    });
    return widest;
  }),
  EditorState.languageData.of((state) => [
    {
      commentTokens: { line: state.field(structure).comment },
      wordChars: isLisp(state) ? "-?" : "",
      closeBrackets: { brackets: ["(", "[", "{"] },
      indentOnInput: /^\s*[})]$/,
    },
  ]),
];
