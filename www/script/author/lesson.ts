// From a draft to the lesson file that its link carries.

import type { Draft, Page } from "./draft";
import { adviceOf, BLANKS, blanksOf, read } from "./expectations";

export const WRONG = "That is not it. Think again.";

/** Something that the teacher has yet to fill in. */
export class Gap extends Error {
  readonly page: number | undefined;

  constructor(message: string, page?: number) {
    super(page === undefined ? message : `page ${page + 1} ${message}`);
    this.page = page;
  }
}

function gapIn({ task, choices, checks, marks = 1 }: Page): string | undefined {
  if (!task.trim()) return "has no task";
  if (!Number.isInteger(marks) || marks < 0 || marks > 1000) {
    return "needs a whole number of marks, from 0 to 1000";
  }
  const mute = choices.findIndex(({ text }) => !text.trim());
  if (mute >= 0) return `has no text for choice ${mute + 1}`;
  for (const [at, { expect }] of checks.entries()) {
    const reading = read(expect);
    const blank = blanksOf(reading?.kind.shape).find((it) => !`${reading?.filling[it]}`.trim());
    if (blank) return `lacks the ${BLANKS[blank].label.toLowerCase()} of check ${at + 1}`;
  }
  return undefined;
}

/** Throws a `Gap` unless the draft is whole. What is left to the defaults is written out. */
export function lessonFile({ title, pages }: Draft): string {
  if (!title.trim()) throw new Gap("it has no title");
  const finished = pages.map((page, at) => {
    const gap = gapIn(page);
    if (gap) throw new Gap(gap, at);
    const choices = page.choices.map(({ text, wrong }) => ({
      text,
      wrong: wrong === undefined ? undefined : wrong.trim() || WRONG,
    }));
    const checks = page.checks.map(({ expect, otherwise }) => ({
      expect,
      otherwise: otherwise.trim() || adviceOf(read(expect)),
    }));
    return { ...page, text: page.text.filter((text) => text.trim()), choices, checks };
  });
  return JSON.stringify({ format: 1, pages: finished });
}
