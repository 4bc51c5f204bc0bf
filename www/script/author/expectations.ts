// What a check can expect, as a lesson file writes it and as the form asks for it.

export type Expectation = string | { [name: string]: unknown };

/** In a shape, these stand for what the teacher fills in. */
export const BLANKS = {
  $action: { label: "Action", example: "go(pip, *) or (go pip *)" },
  $first: { label: "First action", example: "go(pip, *) or (go pip *)" },
  $second: { label: "Second action", example: "go(pip, *) or (go pip *)" },
  $text: { label: "Text", example: "Blanks and comments do not count" },
  $number: { label: "Number", example: "" },
};

export type Blank = keyof typeof BLANKS;
export type Filling = Partial<Record<Blank, string | number>>;

export interface Kind {
  label: string;
  shape: Expectation;
  /** What a student hears if the teacher writes nothing else. */
  advice: string;
}

const NOT_THAT = "That is not the number. Look again.";
const kind = (label: string, shape: Expectation, advice: string): Kind => ({
  label,
  shape,
  advice,
});

export const KINDS: Kind[] = [
  kind("A plan is on show", "plan", "There is no plan on show yet."),
  kind(
    "It is proven that no plan exists",
    "no-plan",
    "Nothing has proven yet that there is no plan.",
  ),
  kind("A step is on show", "stepped", "Press *Step* until there is a partial plan."),
  kind("A dead end is on show", "dead-end", "This is not a dead end."),
  kind("The partial plan has a threat", "threat", "There is no threat yet."),
  kind(
    "The student made every choice",
    "by-hand",
    "Press *Restart*, and make each choice yourself.",
  ),
  kind("The plan has an action or a method", { action: "$action" }, "The plan lacks something."),
  kind("One action supports another", { link: ["$first", "$second"] }, "A causal link is missing."),
  kind(
    "One action comes before another",
    { before: ["$first", "$second"] },
    "The order is not right.",
  ),
  kind(
    "The makespan is at most",
    { "at-most": ["makespan", "$number"] },
    "Find a plan that ends sooner.",
  ),
  kind(
    "The actions number at most",
    { "at-most": ["actions", "$number"] },
    "Find a plan with fewer actions.",
  ),
  kind(
    "The model contains a text",
    { text: "$text" },
    "The model lacks the change that is asked for.",
  ),
  kind("The student types a given number", { answer: { number: "$number" } }, NOT_THAT),
  kind("The student types the makespan", { answer: "makespan" }, NOT_THAT),
  kind("The student types the number of actions", { answer: "actions" }, NOT_THAT),
  kind(
    "The student types an earliest start",
    { answer: { "earliest-start": "$action" } },
    NOT_THAT,
  ),
  kind("The student types a latest start", { answer: { "latest-start": "$action" } }, NOT_THAT),
  kind(
    "The plan is pseudo-controllable",
    { meets: "pseudo" },
    "The plan narrows an uncertain duration.",
  ),
  kind(
    "The plan is dynamically controllable",
    { meets: "dynamic" },
    "Some durations break the plan.",
  ),
  kind("Two searches were compared", "compared", "Run both searches under *Compare*."),
  kind("A run was repaired", "repaired", "Press *Simulate*, and disturb the run."),
];

export interface Reading {
  kind: Kind;
  filling: Filling;
  isNegated: boolean;
}

const isBlank = (shape: unknown): shape is Blank => typeof shape === "string" && shape in BLANKS;
const isNested = (it: unknown): it is Record<string, unknown> => typeof it === "object" && !!it;

export function blanksOf(shape: unknown): Blank[] {
  if (isNested(shape)) return Object.values(shape).flatMap(blanksOf);
  return isBlank(shape) ? [shape] : [];
}

function match(shape: unknown, value: unknown, filling: Filling): boolean {
  if (isNested(shape)) {
    return (
      isNested(value) && Object.keys(shape).every((key) => match(shape[key], value[key], filling))
    );
  }
  if (!isBlank(shape)) return shape === value;
  if (typeof value !== "string" && typeof value !== "number") return false;
  filling[shape] = value;
  return true;
}

/** `undefined` for one that was written by hand in a way that the form has no words for. */
export function read(expectation: Expectation): Reading | undefined {
  const isNegated = isNested(expectation) && "not" in expectation;
  for (const kind of KINDS) {
    const filling: Filling = {};
    const shape = isNegated ? { not: kind.shape } : kind.shape;
    if (match(shape, expectation, filling)) return { kind, filling, isNegated };
  }
  return undefined;
}

/** A blank that has not been filled in becomes an empty text. */
export function write({ kind, filling, isNegated }: Reading): Expectation {
  const fill = (_: string, part: unknown) => (isBlank(part) ? (filling[part] ?? "") : part);
  const expectation: Expectation = JSON.parse(JSON.stringify(kind.shape), fill);
  return isNegated ? { not: expectation } : expectation;
}

/** A typed number is right or wrong; "any number but this" is no question. */
export function canBeNegated({ shape }: Kind): boolean {
  return !(isNested(shape) && "answer" in shape);
}

export function adviceOf(reading: Reading | undefined): string {
  return reading && !reading.isNegated
    ? reading.kind.advice
    : "That is not what the task asks for.";
}
