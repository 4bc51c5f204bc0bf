// What appears beside the cursor: completions, explanations and the signature of a call.

import type { CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { autocompletion, snippetCompletion } from "@codemirror/autocomplete";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import type { EditorView, Tooltip } from "@codemirror/view";
import { activateHover, hoverTooltip, keymap, showTooltip, ViewPlugin } from "@codemirror/view";
import { ask, coalesced, element, files, pointAt } from "./context";
import { toPosition, toPositions } from "./offsets";
import type { Signature } from "./protocol";
import { isLisp } from "./report";

async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const { state, pos, explicit } = context;
  const word = isLisp(state) ? /[\p{L}?:][\p{L}\d_-]*/u : /[\p{L}_$.:][\p{L}\d_$]*/u;
  const isWanted = !state.facet(files).isLarge && context.matchBefore(word);
  if (!explicit && !isWanted) return null;
  // Without this, CodeMirror would not ask again after a reply that came too late.
  context.addEventListener("abort", () => {}, { onDocChange: true });
  const reply = await ask(state, "Complete", pointAt(state, pos));
  if (!reply) return null;
  const from = toPosition(state.doc, reply.replace.start);
  // A word that is typed out needs no list, which would only swallow the next Enter.
  const typed = state.sliceDoc(from, pos);
  const addsNothing = (snippet: string) => snippet.replace(/ \$\{\}$/, "") === typed;
  if (!explicit && reply.items.some(({ snippet }) => addsNothing(snippet))) return null;
  const options = reply.items.map(({ label, kind, detail, snippet }) =>
    snippetCompletion(snippet, { label, detail, type: kind }),
  );
  return { from, options, filter: false };
}

const hover = hoverTooltip(
  async ({ state }, position, side): Promise<Tooltip | null> => {
    const inside = side < 0 ? Math.max(0, position - 1) : position;
    const reply = await ask(state, "Hover", pointAt(state, inside));
    if (!reply) return null;
    const { from, to } = toPositions(state.doc, reply.span);
    const dom = element("div", "hint-card", element("code", "", reply.code));
    for (const text of [reply.comment, reply.meaning]) if (text) dom.append(element("p", "", text));
    return { pos: from, end: to, above: true, create: () => ({ dom }) };
  },
  { hideOnChange: true },
);

export function explain(view: EditorView): boolean {
  const until = ({ selection, docChanged }: { selection?: unknown; docChanged: boolean }) =>
    Boolean(selection) || docChanged;
  activateHover(view, view.state.selection.main.head, 1, { tooltip: hover, until });
  return true;
}

const setSignature = StateEffect.define<Tooltip | null>();

const signature = StateField.define<Tooltip | null>({
  create: () => null,
  update(old, { effects, changes, docChanged }) {
    for (const effect of effects) if (effect.is(setSignature)) return effect.value;
    return old && docChanged ? { ...old, pos: changes.mapPos(old.pos) } : old;
  },
  provide: (field) => showTooltip.from(field),
});

function signatureCard({ opening, separator, params, active, comment }: Signature): HTMLElement {
  const parts = params.flatMap((param, index) => [
    index > 0 ? separator : "",
    index === active ? element("strong", "", param) : param,
  ]);
  const card = element("div", "hint-card signature", element("code", "", opening, ...parts, ")"));
  if (comment) card.append(element("p", "", comment));
  return card;
}

function hideSignature(view: EditorView): boolean {
  if (view.state.field(signature)) view.dispatch({ effects: setSignature.of(null) });
  return false;
}

/** Typing brings the signature up. It then follows the cursor until that leaves the call. */
const signatureHelp = ViewPlugin.define(
  (view) => {
    const refresh = coalesced(async () => {
      const { state } = view;
      const reply = await ask(state, "Signature", pointAt(state));
      if (view.state.doc !== state.doc) return;
      if (!reply || !view.hasFocus) return void hideSignature(view);
      const create = () => ({ dom: signatureCard(reply) });
      const tooltip = { pos: state.selection.main.head, above: true, create };
      view.dispatch({ effects: setSignature.of(tooltip) });
    });
    return {
      update({ state, transactions, selectionSet, docChanged }) {
        const isTyped = transactions.some((transaction) => transaction.isUserEvent("input"));
        const follows = state.field(signature) && (selectionSet || docChanged);
        if (follows || (isTyped && !state.facet(files).isLarge)) refresh();
      },
    };
  },
  { eventObservers: { blur: (_, view) => queueMicrotask(() => hideSignature(view)) } },
);

export const hints: Extension = [
  autocompletion({ override: [complete], icons: false, optionClass: ({ type }) => `kind-${type}` }),
  hover,
  signature,
  signatureHelp,
  keymap.of([{ key: "Escape", run: hideSignature }]),
];
