//! What the keywords of PDDL and HDDL mean, and each kind of name.

use crate::language::editor::hover::Explanation;

pub fn of_noun(noun: &str) -> &'static str {
    match noun {
        "predicate" => {
            "A predicate: its facts are false unless the initial state, an effect or a rule makes them true."
        }
        "function" => {
            "A function: it has no value until the initial state or an effect gives it one."
        }
        "constant" => "A constant: an object that every problem of the domain has.",
        "object" => "An object of the problem, different from every other.",
        "action" => "An action, which takes no time.",
        "durative action" => "An action that takes time.",
        "task" => "A task: a plan does it by one of its methods.",
        "method" => "A method: one way to do a task.",
        "variable" => "A variable, which stands for any object of its type.",
        "label" => "A label, by which :ordering refers to a subtask.",
        "domain" => "A domain: what its problems have in common.",
        "problem" => "A problem: objects, an initial state and what is to be done.",
        _ => "",
    }
}

const AT: &str = "In a durative action, the moment at which a condition is read or an effect happens. In :init, a number after `at` gives the time of a change.";
const OVER_ALL: &str =
    "The condition holds from just after the action starts until just before it ends.";
const ORDERED: &str = "The tasks to be done, each before the next.";
const UNORDERED: &str = "The tasks to be done, in any order that :ordering allows.";
const ORDERING: &str = "Which labelled subtasks come before which.";

pub const WORDS: &[Explanation] = &[
    ("define", "(define (domain name) ...)", "Begins a domain or a problem."),
    (
        ":requirements",
        "(:requirements :typing ...)",
        "The features that the text uses. Almanac does not enforce them, but other planners may.",
    ),
    (
        ":types",
        "(:types truck van - vehicle)",
        "Kinds of objects. A type after a dash is the parent of those before it.",
    ),
    (
        ":constants",
        "(:constants depot - place)",
        "Objects that every problem has, and that actions may name.",
    ),
    (
        ":predicates",
        "(:predicates (on ?a ?b - block))",
        "The kinds of facts. Each fact is true or false.",
    ),
    (
        ":functions",
        "(:functions (fuel ?t - truck))",
        "Numbers, or objects, that depend on their arguments.",
    ),
    (
        ":derived",
        "(:derived (p ?x) condition)",
        "A rule: the fact holds wherever the condition does, and no effect may set it.",
    ),
    (
        ":action",
        "(:action name :parameters (...) :precondition ... :effect ...)",
        "Something that can be done, in no time.",
    ),
    (
        ":durative-action",
        "(:durative-action name :parameters (...) :duration ... :condition ... :effect ...)",
        "An action that takes time. Each condition and effect says when it applies.",
    ),
    (
        ":task",
        "(:task name :parameters (...))",
        "Declares a task, which methods do. In a method, it names the task that is done.",
    ),
    (
        ":method",
        "(:method name :parameters (...) :task ... :subtasks ...)",
        "One way to do a task, by doing other tasks and actions.",
    ),
    (
        ":parameters",
        ":parameters (?a ?b - type)",
        "The variables. Two of them may stand for the same object.",
    ),
    (":precondition", ":precondition (and ...)", "What must hold just before."),
    (":condition", ":condition (and (at start ...) (over all ...))", "What must hold, and when."),
    (
        ":effect",
        ":effect (and (p) (not (q)))",
        "What changes. A fact that is both added and deleted ends true.",
    ),
    (
        ":duration",
        ":duration (= ?duration 5)",
        "How long the action lasts, exactly or within bounds.",
    ),
    ("?duration", "?duration", "How long this action lasts."),
    (":ordered-subtasks", ":ordered-subtasks (and (a) (b))", ORDERED),
    (":ordered-tasks", ":ordered-tasks (and (a) (b))", ORDERED),
    (":subtasks", ":subtasks (and (first (a)) (second (b)))", UNORDERED),
    (":tasks", ":tasks (and (first (a)) (second (b)))", UNORDERED),
    (":ordering", ":ordering (and (< first second))", ORDERING),
    (":order", ":order (and (< first second))", ORDERING),
    (
        ":constraints",
        ":constraints (not (= ?a ?b))",
        "Which variables of a method or a task network are the same or differ.",
    ),
    (":domain", "(:domain name)", "The domain that this problem belongs to."),
    (":objects", "(:objects a b - type)", "The things of the problem. They all differ."),
    (
        ":init",
        "(:init (p a) (= (f a) 3))",
        "What is true at first. Every fact that is not listed is false.",
    ),
    (":goal", "(:goal (and ...))", "What must hold when the plan ends."),
    (
        ":htn",
        "(:htn :subtasks (and ...))",
        "The tasks of the problem. Every action of a plan must come from them.",
    ),
    (":metric", "(:metric minimize (total-cost))", "What makes one plan better than another."),
    ("and", "(and a b ...)", "All of them."),
    ("or", "(or a b ...)", "At least one of them holds."),
    ("not", "(not a)", "In a condition, it does not hold. In an effect, the fact becomes false."),
    ("imply", "(imply a b)", "If a holds, so does b."),
    (
        "forall",
        "(forall (?x - type) ...)",
        "The condition holds, or the effect happens, for every object of the type.",
    ),
    (
        "exists",
        "(exists (?x - type) ...)",
        "The condition holds for at least one object of the type.",
    ),
    (
        "when",
        "(when condition effect)",
        "The effect happens only if the condition holds before the action.",
    ),
    ("either", "(either a b)", "An object of any of these types."),
    (
        "=",
        "(= a b)",
        "The two are the same object or number. In :init, it gives a function its value.",
    ),
    ("assign", "(assign (f) value)", "Sets the function to the value."),
    ("increase", "(increase (f) amount)", "Adds to the number, which must have a value."),
    ("decrease", "(decrease (f) amount)", "Takes from the number, which must have a value."),
    ("scale-up", "(scale-up (f) factor)", "Multiplies the number."),
    ("scale-down", "(scale-down (f) divisor)", "Divides the number."),
    ("at", "(at start ...), (at end ...)", AT),
    (
        "start",
        "(at start ...)",
        "As the action starts. Conditions are read before the effects of that moment.",
    ),
    (
        "end",
        "(at end ...)",
        "As the action ends. Conditions are read before the effects of that moment.",
    ),
    ("over", "(over all ...)", OVER_ALL),
    ("all", "(over all ...)", OVER_ALL),
    ("object", "object", "The type of all objects."),
];
