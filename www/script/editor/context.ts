import { type EditorState, Facet } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { toByte } from "./offsets";
import type { Change, Host, Point, Services, Span } from "./protocol";

/** What the extensions of one file can ask of the editor of all files. */
export interface Files {
  readonly host: Host;
  /** The file on show. */
  readonly shown: number;
  /** Counts the changes of all files. */
  readonly version: number;
  /** Whether reading the text takes too long to do after every key. */
  readonly isLarge: boolean;
  reveal(file: number, start: number, end: number): void;
  apply(change: Change): void;
}

export const files = Facet.define<Files, Files>({ combine: (values) => values[0] as Files });

export function pointAt(state: EditorState, position = state.selection.main.head): Point {
  return { file: state.facet(files).shown, offset: toByte(state.doc, position) };
}

export function spanOf(state: EditorState, from: number, to: number): Span {
  const { file, offset } = pointAt(state, from);
  return { file, start: offset, end: toByte(state.doc, to) };
}

/** The reply, or nothing when there is none or the text has changed in the meantime. */
export async function ask<Name extends keyof Services>(
  state: EditorState,
  name: Name,
  argument: Services[Name][0],
): Promise<Services[Name][1] | undefined> {
  const editor = state.facet(files);
  const { version, shown } = editor;
  const reply = await editor.host.ask({ [name]: argument });
  const isCurrent = version === editor.version && shown === editor.shown;
  return reply && isCurrent ? (reply as Services[Name][1]) : undefined;
}

/** Wraps a job so that one runs at a time, and any calls during it lead to one more run. */
export function coalesced(job: () => Promise<void>): () => void {
  let [running, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    // An update of the view must end, and the core hear of it, before the job looks at either.
    await Promise.resolve();
    while (wanted) {
      wanted = false;
      await job();
    }
    running = false;
  };
}

export function say(view: EditorView, text: string): void {
  view.state.facet(files).host.say(text);
}

export function element(
  tag: string,
  className: string,
  ...children: (Node | string)[]
): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}
