//! What the operators and keywords of ANML mean.

use crate::language::editor::hover::Explanation;

pub const FAPE: &[Explanation] = &[
    (
        "==",
        "[a, b] f == v",
        "On a fluent, a persistence: f is v at every instant from a to b. Between values, they are the same.",
    ),
    (
        "!=",
        "[a, b] f != v",
        "On a fluent: f keeps one value other than v from a to b. Between values, they differ.",
    ),
    (
        ":->",
        "[a, b] f == u :-> v",
        "A transition: f is u at a and v at b. In between it has no value, so nothing else can use it.",
    ),
    (
        ":=",
        "[t] f := v",
        "An assignment: f is v from t on, whatever it was. It occupies [t - 1, t]. It also fills a table or fixes a duration.",
    ),
    (
        ":in",
        "duration :in [least, most]",
        "An uncertain delay: the world, not the planner, picks it within the range.",
    ),
    (
        "in",
        "x in {a, b}",
        "The value is one of those listed. A fluent keeps that one value throughout.",
    ),
    (":use", "[a, b] f :use q", "The level f falls by q at a, and rises by q at b."),
    (":consume", "[a, b] f :consume q", "The level f falls by q at a."),
    (":produce", "[a, b] f :produce q", "The level f rises by q at b."),
    (":lend", "[a, b] f :lend q", "The level f rises by q at a, and falls by q at b."),
    ("reusable", "reusable integer [0, 3] f;", "A level that takes only :use."),
    ("consumable", "consumable integer [0, 3] f;", "A level that takes only :consume."),
    ("producible", "producible integer [0, 3] f;", "A level that takes only :produce."),
    (
        "replenishable",
        "replenishable integer [0, 3] f;",
        "A level that takes :consume and :produce.",
    ),
    ("=", "p = q", "Two time points coincide."),
    (
        "<",
        "p < q",
        "Time point p is at least 1 before q. After a type's name, this gives its parent. It also compares numbers and levels.",
    ),
    ("<=", "p <= q", "Time point p is no later than q. It also compares numbers and levels."),
    (">", "p > q", "Time point p is at least 1 after q. It also compares numbers and levels."),
    (">=", "p >= q", "Time point p is no earlier than q. It also compares numbers and levels."),
    ("all", "[all]", "Short for [start, end]."),
    (
        "start",
        "start, start(label)",
        "When the action or the labelled statement starts. In the problem, time 0.",
    ),
    (
        "end",
        "end, end(label)",
        "When the action or the labelled statement ends. In the problem, after everything else.",
    ),
    (
        "contains",
        "[a, b] contains X",
        "X starts and ends somewhere from a to b. For a persistence, one instant is enough.",
    ),
    ("ordered", "ordered(X, Y)", "Each part ends no later than the next one starts."),
    ("unordered", "unordered(X, Y)", "The parts are not ordered among themselves."),
    ("motivated", "motivated;", "This action enters a plan only to refine a task that calls it."),
    (
        "duration",
        "duration := d;",
        "How long the action lasts. Without it, any length of 1 or more will do.",
    ),
    (
        ":decomposition",
        ":decomposition { ... };",
        "One way to do the action. A plan uses exactly one of them, together with the rest of the body.",
    ),
    (
        "action",
        "action name(Type x) { ... };",
        "Something that can be done: what it needs, what it changes and which tasks it calls.",
    ),
    (
        "type",
        "type Name < Parent with { ... };",
        "A kind of thing. Its instances include those of its subtypes.",
    ),
    (
        "with",
        "type Name with { ... };",
        "Attributes: fluents and tables that every instance of the type has.",
    ),
    ("or", "(A or B)", "A union: an instance of either type."),
    (
        "instance",
        "instance Type a, b;",
        "The things of a type. They all differ, and there are no others.",
    ),
    (
        "constant",
        "constant Type k(Type x);",
        "With parameters or an owner, a table whose unlisted entries are undefined. Without, a variable that the planner chooses.",
    ),
    ("forall", "forall(Type x) { ... };", "The statements are copied for every instance."),
    ("boolean", "boolean", "The type of true and false."),
    (
        "integer",
        "integer [least, most]",
        "Whole numbers: for a level, a table, or a parameter or variable with a range.",
    ),
    ("float", "float [least, most]", "Any numbers, computed exactly: for a level or a table."),
    ("fluent", "fluent Type f(Type x);", FLUENT),
    ("variable", "variable Type f;", FLUENT),
    ("function", "function Type f(Type x);", FLUENT),
    (
        "predicate",
        "predicate f(Type x);",
        "A fluent that is true or false. It is neither until it is assigned.",
    ),
];

pub const LEVEL: &str =
    "A level: a number that rises and falls, and has no value until it is assigned.";
pub const FLUENT: &str =
    "A fluent: its value changes over time, and it has none until it is assigned.";

/// Where the event dialect differs from FAPE's.
pub const EVENT: &[Explanation] = &[
    ("==", "a == b", "The two values are the same. Either may be a fluent."),
    ("!=", "a != b", "The two values differ. Either may be a fluent."),
    (
        ":=",
        "[t] f := v",
        "An effect: f is v just after t. Conditions at t still read the old value. It also gives a default or a duration.",
    ),
    (":increase", "[t] f :increase q", "The number f rises by q at t."),
    (":decrease", "[t] f :decrease q", "The number f falls by q at t."),
    ("<", "a < b", "Compares numbers. After a type's name, this gives its parent."),
    ("<=", "a <= b", "Compares numbers."),
    (">", "a > b", "Compares numbers."),
    (">=", "a >= b", "Compares numbers."),
    ("all", "[all], (all)", "From start to end. A round bracket leaves that end out."),
    ("start", "start, start + k", "When the action starts. In the problem, time 0."),
    ("end", "end, end - k", "When the action ends. In the problem, after everything else."),
    (
        "duration",
        "duration := d;",
        "How long the action lasts. It may also be bounded. Without it, the action lasts 0.",
    ),
    (
        "action",
        "action name(Type x) { ... };",
        "Something that can be done: its conditions and its effects.",
    ),
    (
        "type",
        "type Name < Parent;",
        "A kind of thing. Its instances include those of its subtypes.",
    ),
    ("fluent", "fluent Type f(Type x) := default;", EVENT_FLUENT),
    ("constant", "constant Type k(Type x) := default;", EVENT_CONSTANT),
    ("goal", "goal [end] condition;", "What a plan must bring about."),
    ("when", "when [t] condition { ... };", "The effects happen only if the condition holds."),
    (
        "forall",
        "forall(Type x) { ... }",
        "The conditions hold, or the effects happen, for every instance.",
    ),
    ("exists", "exists(Type x) { ... }", "The conditions hold for at least one instance."),
    ("not", "not a", "The condition does not hold."),
    ("and", "a and b", "Both hold. It binds no tighter than `or`."),
    ("or", "a or b", "At least one holds. It binds as tightly as `and`."),
    ("xor", "a xor b", "Exactly one holds."),
    ("implies", "a implies b", "If a holds, so does b."),
    ("integer", "integer [least, most]", "Whole numbers, with or without bounds."),
    ("float", "float [least, most]", "Any numbers, computed exactly, with or without bounds."),
];

pub const EVENT_FLUENT: &str =
    "A fluent: its value changes over time. Without a default, it has none until it is assigned.";
pub const EVENT_CONSTANT: &str = "A constant: the problem gives its values, which never change.";
pub const INSTANCE: &str = "An instance, different from every other.";
