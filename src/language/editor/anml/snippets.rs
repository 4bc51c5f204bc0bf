//! The keywords that completion offers in each place, with the text that they expand to.

use crate::language::editor::completion::Snippet;

pub(super) const TOP_LEVEL: &[Snippet] = &[
    ("type", "a kind of thing", "type ${Name};"),
    ("type with", "a kind of thing, with attributes", "type ${Name} with {\n\t${}\n};"),
    ("instance", "things of a type", "instance ${Type} ${name};"),
    (
        "action",
        "something that can be done",
        "action ${name}(${}) {\n\tduration := ${time};\n\t${}\n};",
    ),
    ("forall", "a statement for every instance", "forall(${Type} ${x}) {\n\t${}\n};"),
    ("minimize", "what a better plan has less of", "::(minimize(${cost + makespan}));"),
    ("maximize", "what a better plan has more of", "::(maximize(${level}));"),
];

pub(super) const FUNCTIONS: &[Snippet] = &[
    ("fluent", "a value that changes over time", "fluent ${Type} ${name};"),
    ("predicate", "a fluent that is true or false", "predicate ${name}(${});"),
    (
        "reusable",
        "a level that actions take and give back",
        "reusable integer [0, ${capacity}] ${name};",
    ),
    ("consumable", "a level that only falls", "consumable integer [0, ${capacity}] ${name};"),
    ("producible", "a level that only rises", "producible integer [0, ${capacity}] ${name};"),
    (
        "replenishable",
        "a level that falls and rises",
        "replenishable integer [0, ${capacity}] ${name};",
    ),
    ("constant", "a table that never changes", "constant ${Type} ${name};"),
];

pub(super) const ACTION: &[Snippet] = &[
    ("duration", "a fixed duration", "duration := ${time};"),
    ("duration :in", "a duration that the world picks", "duration :in [${least}, ${most}];"),
    ("cost", "what this action costs", "::(cost(${amount}));"),
    ("motivated", "used only to refine a task", "motivated;"),
    (":decomposition", "one way to do this action", ":decomposition {\n\t${}\n};"),
];

pub(super) const SIGHT: &[Snippet] = &[
    ("invisible", "a point that is never seen", "::(invisible(${point}))"),
    (
        "observation_conditions",
        "a point that is seen only where these hold",
        "::(observation_conditions(${point}) {\n\t${}\n})",
    ),
];

pub(super) const LOCAL: &[Snippet] =
    &[("constant", "a variable that the planner chooses", "constant ${Type} ${name};")];

pub(super) const TIMED: &[Snippet] = &[
    ("persistence", "[all] f == v", "[all] ${fluent} == ${value};"),
    ("transition", "[all] f == u :-> v", "[all] ${fluent} == ${old} :-> ${new};"),
    ("assignment", "[end] f := v", "[${end}] ${fluent} := ${value};"),
];

pub(super) const AFTER_INTERVAL: &[Snippet] =
    &[("contains", "somewhere inside the interval", "contains ")];

pub(super) const GROUPS: &[Snippet] = &[
    ("ordered", "one after another", "ordered(${first}, ${second})"),
    ("unordered", "in any order", "unordered(${first}, ${second})"),
];

pub(super) const TIMES: &[Snippet] = &[
    ("start", "the start of the action or problem", "start"),
    ("end", "the end of the action or problem", "end"),
];

pub(super) const WHOLE_INTERVAL: &[Snippet] = &[("all", "from start to end", "all")];

pub(super) const BUILT_IN_TYPES: &[Snippet] = &[("boolean", "true or false", "boolean")];

pub(super) const NUMBER_TYPES: &[Snippet] =
    &[("integer", "a whole number", "integer"), ("float", "any number", "float")];

pub(super) const AFTER_LEVEL: &[Snippet] = &[
    (":use", "takes at the start, and gives back at the end", ":use ${amount}"),
    (":consume", "takes at the start", ":consume ${amount}"),
    (":produce", "gives at the end", ":produce ${amount}"),
    (":lend", "gives at the start, and takes back at the end", ":lend ${amount}"),
];

pub(super) const IN_AMOUNT: &[Snippet] = &[("duration", "how long the action lasts", "duration")];

pub(super) const AFTER_TYPE_NAME: &[Snippet] = &[("with", "attributes", "with {\n\t${}\n}")];

pub(super) const EVENT_TOP_LEVEL: &[Snippet] = &[
    ("type", "a kind of thing", "type ${Name};"),
    ("instance", "things of a type", "instance ${Type} ${name};"),
    ("fluent", "a value that changes over time", "fluent ${boolean} ${name} := ${false};"),
    ("constant", "a value that never changes", "constant ${Type} ${name};"),
    (
        "action",
        "something that can be done",
        "action ${name}(${}) {\n\tduration := ${time};\n\t${}\n};",
    ),
    ("goal", "what a plan must bring about", "goal [end] ${condition};"),
    ("metric", "what a better plan has less of", "::(\"metric\", \"${minimize-makespan}\");"),
];

pub(super) const EVENT_ACTION: &[Snippet] = &[
    ("duration", "a fixed duration", "duration := ${time};"),
    ("duration :in", "a duration that the world picks", "duration :in [${least}, ${most}];"),
    ("when", "effects that depend on a condition", "when [${start}] ${condition} {\n\t${}\n};"),
];

pub(super) const EVENT_CONDITIONS: &[Snippet] = &[
    ("not", "the opposite", "not "),
    ("forall", "for every instance", "forall(${Type} ${x}) { ${} }"),
    ("exists", "for some instance", "exists(${Type} ${x}) { ${} }"),
];

pub(super) const CONNECTIVES: &[Snippet] = &[
    ("and", "both hold", "and"),
    ("or", "at least one holds", "or"),
    ("xor", "exactly one holds", "xor"),
    ("implies", "if this holds, so does the next", "implies"),
];

pub(super) const UPDATES: &[Snippet] = &[
    (":increase", "adds to the number", ":increase ${amount}"),
    (":decrease", "takes from the number", ":decrease ${amount}"),
];
