// The lesson being written. Its pages are those of a lesson file: see `src/workbench/course`.

import type { Expectation } from "./expectations";

export interface Choice {
  text: string;
  /** Why it is wrong. A right one has none. */
  wrong?: string;
}

export interface Check {
  expect: Expectation;
  otherwise: string;
}

export interface Page {
  text: string[];
  task: string;
  tab?: string;
  choices: Choice[];
  checks: Check[];
  editable: string[];
  marks?: number;
  praise: string;
}

export interface Draft {
  format: 1;
  title: string;
  pages: Page[];
  /** The page that the form is at. */
  at: number;
}

/** Drafts that the storage has refused, which last until the tab closes. */
const unsaved = new Map<string, Draft>();

export function blankPage(): Page {
  return { text: [], task: "", choices: [], checks: [], editable: [], praise: "" };
}

/** A lesson file may leave out any field of a page, or have `null` for it. */
export function draftOf(title: string, lesson: string): Draft {
  const { pages } = JSON.parse(lesson, (_, value) => value ?? undefined) as { pages: Page[] };
  return { format: 1, title, pages: pages.map((page) => ({ ...blankPage(), ...page })), at: 0 };
}

export function keyOf(project = ""): string {
  return `almanac/draft/${project}`;
}

/** Throws if there is a draft that this release cannot read, and so must not overwrite. */
export function load(project: string | undefined): Draft | undefined {
  let text: string | null = null;
  try {
    text = localStorage.getItem(keyOf(project));
  } catch {
    // Where storage is forbidden, `save` says so.
  }
  const draft: Draft | undefined =
    unsaved.get(keyOf(project)) ?? JSON.parse(text ?? "null") ?? undefined;
  if (draft && (draft.format !== 1 || !draft.pages[draft.at])) throw new Error("unknown format");
  return draft;
}

/** Whether the draft will survive a reload. */
export function save(project: string | undefined, draft: Draft): boolean {
  unsaved.set(keyOf(project), draft);
  if (!project) return false;
  try {
    localStorage.setItem(keyOf(project), JSON.stringify(draft));
    return unsaved.delete(keyOf(project));
  } catch {
    return false;
  }
}

addEventListener("beforeunload", (event) => {
  if (unsaved.size > 0) event.preventDefault();
});
