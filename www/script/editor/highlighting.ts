// Colours for the lines in view. Until new ones come, the old ones move with the text.

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";
import { ask, coalesced, files, spanOf } from "./context";
import { toPositions } from "./offsets";
import { checked } from "./report";

/** Characters beyond the view that are coloured too, so that scrolling finds them ready. */
const MARGIN = 2000;

const setColours = StateEffect.define<DecorationSet>();

const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find((effect) => effect.is(setColours))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

async function colour(view: EditorView): Promise<void> {
  const { state, visibleRanges } = view;
  const stretches = visibleRanges.map(({ from, to }, index) => {
    const before = index === 0 ? MARGIN : 0;
    const after = index === visibleRanges.length - 1 ? MARGIN : 0;
    return spanOf(state, Math.max(0, from - before), Math.min(state.doc.length, to + after));
  });
  const replies = await Promise.all(stretches.map((span) => ask(state, "Highlight", span)));
  if (replies.includes(undefined) || view.state.doc !== state.doc) return;
  const marks = replies.flatMap((reply) =>
    (reply ?? []).flatMap((highlight) => {
      const { from, to } = toPositions(state.doc, highlight);
      return from < to
        ? Decoration.mark({ class: `syntax-${highlight.class}` }).range(from, to)
        : [];
    }),
  );
  view.dispatch({ effects: setColours.of(Decoration.set(marks, true)) });
}

const painter = ViewPlugin.define((view) => {
  const repaint = coalesced(() => colour(view));
  repaint();
  return {
    update({ state, docChanged, viewportChanged, transactions }) {
      const isChecked = transactions.some(({ effects }) => effects.some((e) => e.is(checked)));
      // A large text is coloured again only once it has been checked.
      if (docChanged ? !state.facet(files).isLarge : viewportChanged || isChecked) repaint();
    },
  };
});

export const highlighting: Extension = [colours, painter];
