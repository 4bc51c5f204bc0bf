// The types of src/workbench/session/desk/messages.rs, as they arrive here. Offsets are bytes.

export interface Range {
  start: number;
  end: number;
}

export interface Span extends Range {
  file: number;
}

export interface Point {
  file: number;
  offset: number;
}

export interface SourceFile {
  name: string;
  text: string;
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  span: Span;
  message: string;
  help?: string;
  fix?: { title: string; span: Span; replacement: string };
}

export interface Report {
  comment: string;
  findings: { diagnostic: Diagnostic }[];
  folds: Range[][];
}

export interface Edit {
  span: Span;
  text: string;
}

export interface Change {
  edits: Edit[];
  refusal?: string;
}

export interface Signature {
  opening: string;
  separator: string;
  params: string[];
  active: number;
  comment?: string;
}

interface Completion {
  label: string;
  kind: string;
  detail: string;
  snippet: string;
}

/** Each request, with its argument and its reply. */
export interface Services {
  Highlight: [Span, (Range & { class: string })[]];
  Complete: [Point, { replace: Span; items: Completion[] }];
  Hover: [Point, { span: Span; code: string; meaning: string; comment?: string }];
  Signature: [Point, Signature];
  Definition: [Point, Span];
  Uses: [Point, unknown[]];
  Indent: [Point, Edit];
  Format: [{ file: number }, Change];
}

/** What the Rust app does for the editor. */
export interface Host {
  /** Each span is about the text as the edits before it have left it. */
  edited(span: Span, text: string): void;
  /** The cursor's line, in the pinned text. */
  moved(line: Span | undefined): void;
  shown(file: number): void;
  ask(request: object): Promise<unknown>;
  rename(at: Point, name: string): Promise<Change | null>;
  found(uses: unknown[]): void;
  say(text: string): void;
}
