//! What the options can be, in words.

use almanac::{Controllability, Language, Objective, Reachability, Strategy};

use crate::planner::MAX_WORKERS;

/// A value, its name and what it means.
pub type Choice<T> = (T, &'static str, &'static str);

pub const STRATEGIES: &[Choice<Strategy>] = &[
    (
        Strategy::Portfolio,
        "Automatic",
        "Runs several strategies side by side, and improves a quick plan for a moment.",
    ),
    (
        Strategy::General,
        "General",
        "Repairs the flaws of the most promising partial plan. Suits goals.",
    ),
    (
        Strategy::Hierarchical,
        "Hierarchical",
        "Refines tasks depth first, in order of time. Suits task hierarchies.",
    ),
    (
        Strategy::Textbook,
        "Textbook",
        "Partial-order planning with causal links, for problems without durations.",
    ),
    (
        Strategy::Agenda,
        "Agenda",
        "Finishes one task or goal before the next, best first within each.",
    ),
    (
        Strategy::DeepAgenda,
        "Deep agenda",
        "Finishes one task or goal before the next, depth first within each.",
    ),
    (
        Strategy::TimedProgression,
        "Timed progression",
        "Greedily appends actions, guided by earliest times. Proves nothing.",
    ),
    (
        Strategy::Progression,
        "Progression",
        "Greedily appends actions. Often quick, but cannot prove that there is no plan.",
    ),
    (
        Strategy::Width,
        "Width",
        "Appends actions, and prefers states with something new. Proves nothing.",
    ),
    (
        Strategy::TaskProgression,
        "Task progression",
        "Refines tasks in the order in which they are done, guided by relaxed plans.",
    ),
    (
        Strategy::DeepTaskProgression,
        "Deep task progression",
        "Refines tasks in the order in which they are done, with methods as written.",
    ),
    (
        Strategy::Exhaustive,
        "Exhaustive",
        "Visits every state, and so can prove that there is no plan. With times or tasks it finds none.",
    ),
    (
        Strategy::Tabulation,
        "Tabulation",
        "Proves that totally ordered tasks cannot be carried out. Finds no plan.",
    ),
    (
        Strategy::AStar,
        "A*",
        "Finds an optimal plan, with the LM-cut heuristic. With times it only proves bounds.",
    ),
    (
        Strategy::WeightedAStar,
        "Weighted A*",
        "Trusts its estimate less after each plan. Proves nothing.",
    ),
    (
        Strategy::LocalSearch,
        "Local search",
        "Improves a plan by taking a part out and planning that again.",
    ),
];

pub const OBJECTIVES: &[Choice<Option<Objective>>] = &[
    (
        None,
        "Automatic",
        "The problem's metric, or else the makespan, or without durations the number of actions.",
    ),
    (Some(Objective::Makespan), "Makespan", "A plan is better if its last action ends sooner."),
    (
        Some(Objective::Actions),
        "Number of actions",
        "A plan is better if it has fewer primitive actions.",
    ),
    (
        Some(Objective::Metric),
        "Metric",
        "The metric or the costs that the problem states. Without any, as Automatic.",
    ),
];

pub const CONTROLLABILITIES: &[Choice<Controllability>] = &[
    (
        Controllability::Consistent,
        "Consistent",
        "A plan needs only some duration in each uncertain range to work.",
    ),
    (Controllability::Pseudo, "Pseudo-controllable", "A plan may not narrow any uncertain range."),
    (
        Controllability::Dynamic,
        "Dynamically controllable",
        "A plan must work for all durations, using only what has been observed so far.",
    ),
];

pub const REACHABILITIES: &[Choice<Reachability>] = &[
    (
        Reachability::Full,
        "Full (R∞)",
        "Rules out actions that can never happen, going round until nothing changes.",
    ),
    (
        Reachability::Five,
        "Five rounds (R5)",
        "Stops after five rounds, which is cheaper where actions depend on each other.",
    ),
    (
        Reachability::One,
        "One round (R1)",
        "Checks only once the conditions that follow an action's effect.",
    ),
    (Reachability::Plus, "Relaxed (R+)", "Ignores the conditions that follow an action's effect."),
    (Reachability::Off, "Off", "Nothing is ruled out ahead of the search."),
];

const WORKERS_HELP: &str =
    "Each worker searches on a core of its own. A quick plan is the same with any number.";

pub const WORKERS: &[Choice<Option<u8>>] = &[
    (None, "Automatic", WORKERS_HELP),
    (Some(1), "1", WORKERS_HELP),
    (Some(2), "2", WORKERS_HELP),
    (Some(3), "3", WORKERS_HELP),
    (Some(4), "4", WORKERS_HELP),
    (Some(MAX_WORKERS), "8", WORKERS_HELP),
];

pub fn languages() -> Vec<Choice<Option<Language>>> {
    let detect = (None, "Detect", "Goes by the text. Choose one if the guess is wrong.");
    let help = "The same text can mean different things in the two dialects of ANML.";
    let named = Language::ALL.iter().map(|&each| (Some(each), each.name(), help));
    [detect].into_iter().chain(named).collect()
}
