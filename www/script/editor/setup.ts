// The extensions and keys of every file. The looks are in assets/styles/editor.css.

import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  indentMore,
} from "@codemirror/commands";
import * as language from "@codemirror/language";
import { lintGutter, nextDiagnostic, previousDiagnostic } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import * as views from "@codemirror/view";
import { EditorView, keymap } from "@codemirror/view";
import { breakpoints } from "./breakpoints";
import { commands, goToDefinition } from "./commands";
import { highlighting } from "./highlighting";
import { explain, hints } from "./hints";
import { indentation } from "./indentation";
import { quickFix, reports, structure } from "./report";

/** Tab indents, except for someone who is only tabbing through the page. */
function tabKey(): Extension {
  let isPassing = true;
  return [
    EditorView.domEventObservers({
      blur: () => {
        isPassing = true;
      },
      mouseup: () => {
        isPassing = false;
      },
      keydown: ({ key }) => {
        if (key !== "Tab" && key !== "Shift") isPassing = key === "Escape";
      },
    }),
    keymap.of([
      { key: "Tab", run: (view) => !isPassing && (acceptCompletion(view) || indentMore(view)) },
      { key: "Shift-Tab", run: (view) => !isPassing && indentLess(view) },
    ]),
  ];
}

const clickToDefinition = EditorView.domEventHandlers({
  mousedown(event, view) {
    const position = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
    if (position === null || event.button !== 0) return false;
    goToDefinition(view, position);
    return true;
  },
});

const LONG_SELECTION = 1000;

/** Left to itself, Chromium takes many seconds to type over a line of thousands of colours. */
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data, isComposing }, view) {
    const { from, to } = view.state.selection.main;
    if (inputType !== "insertText" || isComposing || !data || to - from < LONG_SELECTION)
      return false;
    view.dispatch(view.state.replaceSelection(data), {
      userEvent: "input.type",
      scrollIntoView: true,
    });
    return true;
  },
});

const keys = keymap.of([
  { key: "F12", run: commands.definition, shift: commands.uses },
  { key: "F2", run: commands.rename },
  { key: "F8", run: nextDiagnostic, shift: previousDiagnostic },
  { key: "Shift-Alt-f", run: commands.format },
  // On a Mac, Shift+Alt+F arrives as the letter that it would type.
  { mac: "Alt-Ï", run: commands.format },
  { key: "Alt-Enter", run: quickFix },
  { key: "Mod-i", run: explain, preventDefault: true },
  ...closeBracketsKeymap,
  // Mod-Enter solves.
  ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
  ...searchKeymap,
  ...historyKeymap,
  ...language.foldKeymap,
]);

export const setup: Extension = [
  views.lineNumbers(),
  breakpoints,
  lintGutter(),
  language.foldGutter({
    openText: "▾",
    closedText: "▸",
    foldingChanged: ({ startState, state }) =>
      startState.field(structure) !== state.field(structure),
  }),
  views.highlightActiveLine(),
  views.highlightActiveLineGutter(),
  views.highlightSpecialChars(),
  views.drawSelection(),
  EditorView.lineWrapping,
  EditorView.scrollMargins.of(() => ({ bottom: 40 })),
  views.placeholder("Type or paste ANML, PDDL or HDDL here, or drop files on the page."),
  views.tooltips({ position: "fixed" }),
  EditorState.allowMultipleSelections.of(true),
  EditorView.clickAddsSelectionRange.of((event) => event.altKey),
  EditorView.contentAttributes.of({ "aria-label": "Source text", tabindex: "0" }),
  // The page opens dropped files. CodeMirror would paste them into the text.
  EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
  history(),
  language.bracketMatching(),
  indentation,
  closeBrackets(),
  search({ top: true }),
  highlightSelectionMatches(),
  clickToDefinition,
  typingOverSelection,
  reports,
  highlighting,
  hints,
  keys,
  tabKey(),
];
