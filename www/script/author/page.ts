// The fields of one page of a lesson.

import {
  button,
  element,
  group,
  hint,
  labelled,
  line,
  lines,
  menu,
  number,
  row,
  tick,
} from "./controls";
import type { Check, Choice, Page } from "./draft";
import {
  adviceOf,
  BLANKS,
  type Blank,
  blanksOf,
  canBeNegated,
  KINDS,
  type Reading,
  read,
  write,
} from "./expectations";
import type { Host } from "./host";
import { WRONG } from "./lesson";

/** Makes a change that alters which fields there are. Typing changes the page in place. */
export type Reshape = (change: () => void) => void;

export function pageFields(page: Page, host: Host, reshape: Reshape): HTMLElement[] {
  const set =
    <Key extends keyof Page>(key: Key) =>
    (value: Page[Key]) => {
      page[key] = value;
    };
  const tabs = host.tabs().flatMap((id, at, all) => (at % 2 ? [] : [[id, all[at + 1] ?? id]]));
  const view = menu([["", "Leave as it is"], ...tabs], page.tab ?? "", (id) =>
    set("tab")(id || undefined),
  );
  const addChoice = () =>
    page.choices.push(page.choices.length ? { text: "", wrong: "" } : { text: "" });
  const addCheck = () => page.checks.push({ expect: "plan", otherwise: "" });
  const remover = <Item>(items: Item[], at: number) =>
    button("Remove", () => reshape(() => items.splice(at, 1)), "remove");
  return [
    labelled(
      "Text to read",
      lines(page.text.join("\n\n"), (text) => set("text")(text.split(/\n\s*\n/)), 4),
    ),
    hint("An empty line parts paragraphs. Write `code` in backticks, and a *term* in asterisks."),
    labelled("Task", lines(page.task, set("task"), 2)),
    ...page.choices.map((choice, at) =>
      group(`Choice ${at + 1}`, ...choiceFields(choice, remover(page.choices, at), reshape)),
    ),
    ...page.checks.map((check, at) =>
      group(`Check ${at + 1}`, ...checkFields(check, remover(page.checks, at), reshape)),
    ),
    row(
      button("Add a choice", () => reshape(addChoice)),
      button("Add a check", () => reshape(addCheck)),
    ),
    hint(
      "Choices are answers to pick from. Checks look, in order, at what the student has on show.",
    ),
    group("The task is to change", ...editableFields(page, host.files())),
    labelled("Once it is right, say", line(page.praise, set("praise"))),
    row(
      labelled("View to turn to", view),
      labelled("Marks", number(page.marks ?? 1, set("marks"))),
    ),
  ];
}

function choiceFields(choice: Choice, remove: HTMLElement, reshape: Reshape): HTMLElement[] {
  const change = (fields: Partial<Choice>) => Object.assign(choice, fields);
  const mark = (isRight: boolean) => reshape(() => change({ wrong: isRight ? undefined : "" }));
  const why = (wrong: string) =>
    labelled(
      "If picked, say",
      line(wrong, (wrong) => change({ wrong }), WRONG),
    );
  return [
    labelled(
      "Answer",
      line(choice.text, (text) => change({ text })),
    ),
    ...(choice.wrong === undefined ? [] : [why(choice.wrong)]),
    row(tick("This one is right", choice.wrong === undefined, mark), remove),
  ];
}

function checkFields(check: Check, remove: HTMLElement, reshape: Reshape): HTMLElement[] {
  const reading = read(check.expect);
  const advise = (otherwise: string) => Object.assign(check, { otherwise });
  const advice = labelled("If it fails, say", line(check.otherwise, advise, adviceOf(reading)));
  if (!reading) return [element("code", {}, JSON.stringify(check.expect)), advice, row(remove)];

  const change = (fields: Partial<Reading>) => {
    check.expect = write(Object.assign(reading, fields));
  };
  const pick = (label: string) => {
    const kind = KINDS.find((kind) => kind.label === label) ?? reading.kind;
    reshape(() => change({ kind, isNegated: reading.isNegated && canBeNegated(kind) }));
  };
  const field = (blank: Blank) => {
    const fill = (value?: string | number) =>
      change({ filling: { ...reading.filling, [blank]: value } });
    const [value, { label, example }] = [reading.filling[blank], BLANKS[blank]];
    if (blank !== "$number") return labelled(label, line(`${value}`, fill, example));
    return labelled(label, number(typeof value === "number" ? value : undefined, fill));
  };
  const negate = (isNegated: boolean) => reshape(() => change({ isNegated }));
  return [
    labelled(
      "Check that",
      menu(
        KINDS.map(({ label }) => [label, label]),
        reading.kind.label,
        pick,
      ),
    ),
    ...blanksOf(reading.kind.shape).map(field),
    advice,
    row(canBeNegated(reading.kind) && tick("Must not hold", reading.isNegated, negate), remove),
  ];
}

/** A file that has since been renamed is still listed, so that it can be taken off. */
function editableFields(page: Page, files: string[]): HTMLElement[] {
  const toggle = (name: string) => (isOn: boolean) => {
    page.editable = page.editable.filter((other) => other !== name).concat(isOn ? [name] : []);
  };
  const names = [...new Set([...files, ...page.editable])];
  return names.map((name) => tick(name, page.editable.includes(name), toggle(name)));
}
