// The commands that keys and the Edit menu run.

import { toggleComment } from "@codemirror/commands";
import { foldAll, unfoldAll } from "@codemirror/language";
import { openSearchPanel } from "@codemirror/search";
import { type Command, type EditorView, showDialog } from "@codemirror/view";
import { ask, files, pointAt, say } from "./context";
import type { Change } from "./protocol";

const NO_NAME = "Put the cursor on a name that the files declare.";

export async function goToDefinition(view: EditorView, position?: number): Promise<void> {
  const span = await ask(view.state, "Definition", pointAt(view.state, position));
  if (span) view.state.facet(files).reveal(span.file, span.start, span.end);
  else say(view, NO_NAME);
}

async function findUses(view: EditorView): Promise<void> {
  const uses = await ask(view.state, "Uses", pointAt(view.state));
  if (uses) view.state.facet(files).host.found(uses);
  else say(view, NO_NAME);
}

async function rename(view: EditorView): Promise<void> {
  const editor = view.state.facet(files);
  const at = pointAt(view.state);
  const { version } = editor;
  const word = view.state.wordAt(view.state.selection.main.head);
  if (!word || !(await ask(view.state, "Definition", at))) return say(view, NO_NAME);
  const input = { name: "name", value: view.state.sliceDoc(word.from, word.to) };
  const options = { label: "New name", input, submitLabel: "Rename", focus: true, top: true };
  const { close, result } = showDialog(view, options);
  const form = await result;
  view.dispatch({ effects: close });
  view.focus();
  if (!form) return;
  if (version !== editor.version) return say(view, "The text has changed. Rename it again.");
  carryOut(view, await editor.host.rename(at, String(new FormData(form).get("name")).trim()));
}

async function format(view: EditorView): Promise<void> {
  carryOut(view, await ask(view.state, "Format", { file: view.state.facet(files).shown }));
}

function carryOut(view: EditorView, change: Change | null | undefined): void {
  if (change?.refusal) say(view, change.refusal);
  else if (change) view.state.facet(files).apply(change);
}

function started(job: (view: EditorView) => Promise<void>): Command {
  return (view) => {
    job(view);
    return true;
  };
}

export const commands: Record<string, Command> = {
  comment: toggleComment,
  definition: started(goToDefinition),
  fold: foldAll,
  format: started(format),
  rename: started(rename),
  search: openSearchPanel,
  unfold: unfoldAll,
  uses: started(findUses),
};
