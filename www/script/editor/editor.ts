// The editor that the Rust app drives: one CodeMirror view, and a state for each file.

import type { ChangeDesc, Extension, TransactionSpec } from "@codemirror/state";
import { ChangeSet, EditorState, type Text, type Transaction } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { markedLines } from "./breakpoints";
import { commands } from "./commands";
import { type Files, files } from "./context";
import { toByte, toPosition, toPositions } from "./offsets";
import type { Change, Host, Report, SourceFile, Span } from "./protocol";
import { reportOn } from "./report";
import { setup } from "./setup";

const LARGE_CHARACTERS = 200_000;
/** Each edit moves the rest of the text in the core, so many are sent as one. */
const MAX_SEPARATE_EDITS = 16;

interface File {
  state: EditorState;
  scroll?: ReturnType<EditorView["scrollSnapshot"]>;
  /** The text that the planner's spans are about, and the changes since. */
  pinned: Text;
  sincePin: ChangeDesc;
}

export class Editor implements Files {
  host!: Host;
  shown = 0;
  version = 0;
  private files: File[] = [];
  /** Files by name, including those that have been put aside. */
  private readonly known = new Map<string, File>();
  private readonly extensions: Extension = [files.of(this), setup];
  private readonly view = new EditorView({
    dispatchTransactions: (transactions) => this.commit(this.shown, transactions),
  });

  get dom(): HTMLElement {
    return this.view.dom;
  }

  get isLarge(): boolean {
    return this.files.reduce((sum, file) => sum + file.state.doc.length, 0) > LARGE_CHARACTERS;
  }

  connect(host: Host): void {
    this.host = host;
  }

  setFiles(sources: SourceFile[], shown: number): void {
    this.keepScroll();
    this.version++;
    this.files = sources.map(({ name, text }) => {
      const known = this.known.get(name);
      const isSame = known?.state.doc.length === text.length && known.state.doc.toString() === text;
      const file = isSame ? known : this.create(text);
      this.known.set(name, file);
      return file;
    });
    this.display(shown);
  }

  rename(old: string, name: string): void {
    const file = this.known.get(old);
    this.known.delete(old);
    if (file) this.known.set(name, file);
  }

  show(index: number): void {
    if (index === this.shown) return;
    this.keepScroll();
    this.display(index);
  }

  text(index: number): string {
    return this.files[index]?.state.doc.toString() ?? "";
  }

  reveal(index: number, start: number, end: number): void {
    const file = this.files[index];
    if (!file) return;
    const { from, to } = toPositions(file.state.doc, { start, end });
    this.select(index, from, to);
    this.view.focus();
  }

  pin(): void {
    for (const file of this.files) Object.assign(file, pinOf(file.state.doc));
    this.tellCursor();
  }

  revealPinned(index: number, start: number, end: number): void {
    const file = this.files[index];
    if (!file) return;
    const { from, to } = toPositions(file.pinned, { start, end });
    const first = file.sincePin.mapPos(from, 1);
    this.select(index, first, Math.max(first, file.sincePin.mapPos(to, -1)));
  }

  pinnedLine(index: number, start: number): number {
    const file = this.files[index];
    if (!file) return 1;
    return file.state.doc.lineAt(file.sincePin.mapPos(toPosition(file.pinned, start), 1)).number;
  }

  breakpoints(): Span[] {
    return this.files.flatMap((file, index) =>
      markedLines(file.state).map((line) => pinnedSpan(file, index, line)),
    );
  }

  setReport(report: Report): void {
    this.files.forEach((file, index) => {
      this.dispatch(index, ...reportOn(file.state, index, report));
    });
  }

  replace(file: number, start: number, end: number, text: string): void {
    this.reveal(file, start, start);
    this.apply({ edits: [{ span: { file, start, end }, text }] });
  }

  apply({ edits }: Change): void {
    this.files.forEach(({ state }, index) => {
      const changes = edits
        .filter(({ span }) => span.file === index)
        .map(({ span, text }) => ({ ...toPositions(state.doc, span), insert: text }));
      if (changes.length > 0) this.dispatch(index, { changes, userEvent: "refactor" });
    });
  }

  run(command: string): void {
    this.view.focus();
    commands[command]?.(this.view);
  }

  private create(text: string): File {
    const state = EditorState.create({ doc: text, extensions: this.extensions });
    return { state, ...pinOf(state.doc) };
  }

  private keepScroll(): void {
    const file = this.files[this.shown];
    if (file) file.scroll = this.view.scrollSnapshot();
  }

  private display(index: number): void {
    const file = this.files[index];
    if (!file) return;
    this.shown = index;
    this.view.setState(file.state);
    this.view.dispatch({ effects: file.scroll ?? EditorView.scrollIntoView(0) });
    this.host.shown(index);
    this.tellCursor();
  }

  /** The cursor goes to the start, so that its line is the one that the place begins on. */
  private select(index: number, from: number, to: number): void {
    this.show(index);
    const effects = EditorView.scrollIntoView(from, { y: "nearest", yMargin: 120 });
    this.view.dispatch({ selection: { anchor: to, head: from }, effects });
  }

  private dispatch(index: number, ...specs: TransactionSpec[]): void {
    const file = this.files[index];
    if (file) this.commit(index, [file.state.update(...specs)]);
  }

  private commit(index: number, transactions: readonly Transaction[]): void {
    const file = this.files[index];
    for (const transaction of transactions) {
      if (!file) break;
      file.state = transaction.state;
      if (!transaction.docChanged) continue;
      this.version++;
      file.sincePin = file.sincePin.composeDesc(transaction.changes.desc);
      file.scroll = undefined;
      this.tellEdits(index, transaction);
    }
    if (index !== this.shown) return;
    this.view.update(transactions);
    if (transactions.some((each) => each.selection || each.docChanged)) this.tellCursor();
  }

  private tellEdits(file: number, { changes, startState, newDoc }: Transaction): void {
    type Stretch = [oldFrom: number, oldTo: number, newFrom: number, newTo: number];
    let stretches: Stretch[] = [];
    changes.iterChangedRanges((...stretch) => stretches.push(stretch));
    const [first, last] = [stretches[0], stretches.at(-1)];
    if (first && last && stretches.length > MAX_SEPARATE_EDITS) {
      stretches = [[first[0], last[1], first[2], last[3]]];
    }
    // From the end, so that each leaves the offsets of the rest as they were.
    for (const [oldFrom, oldTo, newFrom, newTo] of stretches.reverse()) {
      const [start, end] = [toByte(startState.doc, oldFrom), toByte(startState.doc, oldTo)];
      this.host.edited({ file, start, end }, newDoc.sliceString(newFrom, newTo));
    }
  }

  private tellCursor(): void {
    const file = this.files[this.shown];
    if (!file) return;
    const line = file.state.doc.lineAt(file.state.selection.main.head);
    const span = pinnedSpan(file, this.shown, line);
    this.host.moved(span.start < span.end ? span : undefined);
  }
}

function pinnedSpan(file: File, index: number, { from, to }: { from: number; to: number }): Span {
  const back = file.sincePin.invertedDesc;
  const start = toByte(file.pinned, back.mapPos(from, 1));
  return { file: index, start, end: toByte(file.pinned, back.mapPos(to, -1)) };
}

function pinOf(text: Text): Pick<File, "pinned" | "sincePin"> {
  return { pinned: text, sincePin: ChangeSet.empty(text.length).desc };
}
