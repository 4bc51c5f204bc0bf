//! The keywords and skeletons that completion offers in each place.

use crate::language::editor::completion::Snippet;

pub const DEFINITIONS: &[Snippet] = &[
    (
        "define domain",
        "types, predicates and actions",
        "(define (domain ${name})\n\t(:requirements :strips :typing)\n\t(:types ${thing})\n\t(:predicates (${predicate} ?x - ${thing}))\n\t${})",
    ),
    (
        "define problem",
        "objects, an initial state and a goal",
        "(define (problem ${name})\n\t(:domain ${domain})\n\t(:objects ${objects})\n\t(:init ${facts})\n\t(:goal (and ${})))",
    ),
];

pub const TITLES: &[Snippet] = &[
    ("domain", "begins a domain", "(domain ${name})"),
    ("problem", "begins a problem", "(problem ${name})"),
];

pub const DOMAIN_SECTIONS: &[Snippet] = &[
    (
        ":action",
        "something that can be done",
        "(:action ${name}\n\t:parameters (${})\n\t:precondition (and ${})\n\t:effect (and ${}))",
    ),
    (
        ":durative-action",
        "an action that takes time",
        "(:durative-action ${name}\n\t:parameters (${})\n\t:duration (= ?duration ${time})\n\t:condition (and ${})\n\t:effect (and ${}))",
    ),
    (":task", "something that methods do", "(:task ${name}\n\t:parameters (${}))"),
    (
        ":method",
        "one way to do a task",
        "(:method ${name}\n\t:parameters (${})\n\t:task (${task})\n\t:precondition (and ${})\n\t:ordered-subtasks (and ${}))",
    ),
    (":requirements", "the features that are used", "(:requirements ${})"),
    (":types", "kinds of objects", "(:types ${})"),
    (":constants", "objects of every problem", "(:constants ${})"),
    (":predicates", "facts, which are true or false", "(:predicates ${})"),
    (":functions", "numbers", "(:functions ${})"),
    (":derived", "a fact that follows from others", "(:derived (${predicate})\n\t${})"),
];

pub const PROBLEM_SECTIONS: &[Snippet] = &[
    (":domain", "the domain of this problem", "(:domain ${})"),
    (":objects", "the things of this problem", "(:objects ${})"),
    (":init", "what is true at first", "(:init ${})"),
    (":goal", "what must be true in the end", "(:goal (and ${}))"),
    (":htn", "the tasks to be done", "(:htn\n\t:ordered-subtasks (and ${}))"),
    (":metric", "what makes a plan better", "(:metric minimize ${})"),
];

const PARAMETERS: Snippet = (":parameters", "typed variables", ":parameters (${})");
const PRECONDITION: Snippet = (":precondition", "what must hold before", ":precondition (and ${})");
const EFFECT: Snippet = (":effect", "what changes", ":effect (and ${})");

/// A task has only the first.
pub const ACTION_FIELDS: &[Snippet] = &[PARAMETERS, PRECONDITION, EFFECT];

pub const DURATIVE_FIELDS: &[Snippet] = &[
    PARAMETERS,
    (":duration", "how long it lasts", ":duration (= ?duration ${time})"),
    (":condition", "what must hold, and when", ":condition (and ${})"),
    EFFECT,
];

/// A task network has all but the first two.
pub const METHOD_FIELDS: &[Snippet] = &[
    (":task", "the task that it does", ":task (${})"),
    PRECONDITION,
    PARAMETERS,
    (":ordered-subtasks", "tasks, one after another", ":ordered-subtasks (and ${})"),
    (":subtasks", "tasks in any order", ":subtasks (and ${})"),
    (":ordering", "which subtasks come before which", ":ordering (and ${})"),
    (":constraints", "which variables are the same or differ", ":constraints (and ${})"),
];

const fn word(word: &'static str, detail: &'static str) -> Snippet {
    (word, detail, word)
}

pub const REQUIREMENTS: &[Snippet] = &[
    word(":strips", "adding and deleting facts"),
    word(":typing", "types"),
    word(":negative-preconditions", "not, in conditions"),
    word(":disjunctive-preconditions", "or and imply"),
    word(":equality", "=, between objects"),
    word(":existential-preconditions", "exists"),
    word(":universal-preconditions", "forall, in conditions"),
    word(":quantified-preconditions", "exists and forall"),
    word(":conditional-effects", "when and forall, in effects"),
    word(":adl", "types, connectives, quantifiers and when"),
    word(":derived-predicates", "rules"),
    word(":numeric-fluents", "numbers"),
    word(":object-fluents", "functions whose values are objects"),
    word(":fluents", "functions of both kinds"),
    word(":action-costs", "total-cost"),
    word(":durative-actions", "actions that take time"),
    word(":duration-inequalities", "bounds on durations"),
    word(":timed-initial-literals", "facts that change at fixed times"),
    word(":hierarchy", "tasks and methods"),
    word(":method-preconditions", "preconditions of methods"),
];

const ALL_OF: Snippet = ("and", "all of them", "(and ${})");
const FORALL: Snippet = ("forall", "for every object", "(forall (${?x} - ${type}) ${})");
const WHEN: Snippet = ("when", "effects that depend on a condition", "(when ${condition} ${})");
const AT_START: Snippet = ("at start", "as the action starts", "(at start ${})");
const AT_END: Snippet = ("at end", "as the action ends", "(at end ${})");

pub const AND: &[Snippet] = &[ALL_OF];

pub const CONDITIONS: &[Snippet] = &[
    ALL_OF,
    ("or", "at least one of them", "(or ${})"),
    ("not", "the opposite", "(not ${})"),
    ("imply", "if the first holds, so does the second", "(imply ${})"),
    ("exists", "for some object", "(exists (${?x} - ${type}) ${})"),
    FORALL,
    ("=", "the same object or number", "(= ${})"),
];

pub const TIMED_CONDITIONS: &[Snippet] =
    &[ALL_OF, AT_START, AT_END, ("over all", "while the action runs", "(over all ${})"), FORALL];

pub const EFFECTS: &[Snippet] = &[
    ALL_OF,
    ("not", "makes a fact false", "(not ${})"),
    ("increase", "adds to a number", "(increase ${})"),
    ("decrease", "takes from a number", "(decrease ${})"),
    ("assign", "sets a function", "(assign ${})"),
    ("scale-up", "multiplies a number", "(scale-up ${})"),
    ("scale-down", "divides a number", "(scale-down ${})"),
    FORALL,
    WHEN,
];

pub const TIMED_EFFECTS: &[Snippet] = &[ALL_OF, AT_START, AT_END, FORALL, WHEN];

pub const DURATIONS: &[Snippet] = &[
    ("=", "a fixed duration", "(= ?duration ${})"),
    (">=", "the least duration", "(>= ?duration ${})"),
    ("<=", "the greatest duration", "(<= ?duration ${})"),
    ALL_OF,
];

pub const FACTS: &[Snippet] = &[
    ("=", "the value of a function", "(= ${})"),
    ("at time", "a fact that changes at a fixed time", "(at ${time} ${})"),
];

pub const ARITHMETIC: &[Snippet] = &[
    ("+", "a sum", "(+ ${})"),
    ("-", "a difference", "(- ${})"),
    ("*", "a product", "(* ${})"),
    ("/", "a quotient", "(/ ${})"),
];

pub const ORDERINGS: &[Snippet] = &[ALL_OF, ("<", "one subtask before another", "(< ${})")];
pub const EITHER: &[Snippet] = &[("either", "any of several types", "(either ${})")];
pub const OBJECT: &[Snippet] = &[word("object", "the type of all objects")];
pub const NUMBER: &[Snippet] = &[word("number", "any number")];
pub const DURATION: &[Snippet] = &[word("?duration", "how long the action lasts")];
pub const TOTAL_TIME: &[Snippet] = &[("total-time", "how long the plan lasts", "(total-time)")];
pub const AT: &[Snippet] =
    &[word("start", "as the action starts"), word("end", "as the action ends")];
pub const OVER: &[Snippet] = &[word("all", "while the action runs")];
pub const DIRECTIONS: &[Snippet] =
    &[word("minimize", "less is better"), word("maximize", "more is better")];
