//! The messages between a host and a [`Session`](super::Session).
//!
//! The page sends them in a format without field names, so no part of one may be flattened,
//! untagged or skipped when it is serialised.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Ask, Cue, Finish, Finished, Guarantee, RunState, StudyReply};
use crate::language::Language;
use crate::model::TimeScale;
use crate::model::plan::Plan;
use crate::model::source::{Diagnostic, SourceFile, Span};
use crate::planner::{GoalReport, Options, Stats};
use crate::workbench::by_hand::{Attempt, Position};
use crate::workbench::standing::Standing;
use crate::workbench::views::{Scene, View};

/// The files of one problem, in the order that spans count them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sources {
    pub files: Vec<SourceFile>,
    /// `None` detects the language.
    pub language: Option<Language>,
}

/// Changes what a session holds or does. What comes of it is told by [`Event`]s.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Command {
    /// Reads a problem, and forgets the search and the plan.
    Load(Sources),
    /// Forgets the plan and searches. The first lane leads: see [`Event::Unled`].
    Solve(Lane),
    /// Searches for plans better than the one held.
    Improve(Lane),
    /// Holds the host's best plan, if it is valid, and looks only for better ones.
    Adopt(Box<Solution>),
    Stop,
}

/// One session's share of a search.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lane {
    pub options: Options,
    pub index: usize,
    pub count: usize,
    /// The most bytes that this lane's host may grow to.
    pub memory_limit: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    Progress(Stats),
    Goals(GoalReport),
    /// The first lane has stopped leading. Until then it runs the whole portfolio, and the plans of
    /// the others wait. So an easy problem gets the same plan with any number of lanes.
    Unled,
    /// The objective of a search that improves, with the value to beat and the bound so far.
    Standing(Standing),
    /// The session shows it only once the host has it adopted, since another lane may do better.
    Found(Box<Solution>),
    Ended(Ending),
}

/// A validated plan, with what a host without the model needs in order to speak of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub plan: Plan,
    /// The plan's own ticks, which for one from a file may be finer than the model's.
    pub scale: TimeScale,
    /// Under the objective of the search that found it, or else the model's.
    pub value: Option<f64>,
    /// Such as "12 actions, makespan 38".
    pub summary: String,
    /// What the plan promises about uncertain durations, if it has any.
    pub guarantee: Option<String>,
    /// `None` for a plan from a file.
    pub origin: Option<Origin>,
}

/// The search that found a plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// With the configuration that finds the plan when it runs alone.
    pub options: Options,
    /// Those of its lane.
    pub stats: Stats,
    /// The host, which has the clock, fills this in.
    pub seconds: f64,
}

/// Why a search is over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Solved,
    /// Proven: no plan is better than the best one known.
    Optimal {
        caveat: Option<String>,
    },
    /// Proven: there is no plan.
    Unsolvable {
        caveat: Option<String>,
    },
    /// Nothing is proven. The text names the limit.
    Limit(String),
    Stopped,
    Unreadable {
        errors: usize,
        first: Diagnostic,
    },
    /// The host lost the session. The text says how.
    Crashed(String),
}

/// Asks about what a session holds, and leaves any search as it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Query {
    Export(PlanFormat),
    /// Reads and validates the text of a plan file.
    ReadPlan(String),
    /// Lays out a view, keeping what has `filter` in its name.
    Scene {
        view: View,
        filter: String,
    },
    /// What the plan promises about its uncertain durations.
    Guarantee,
    /// Steers the simulated run of the plan, which the scenes then show.
    Cue(Cue),
    /// Steps through a search, or asks for an explanation.
    Study(Ask),
    /// Follows a plan that is being made by hand. The host's own count of changes comes back with it.
    Try(u32, Attempt),
    /// Has the planner finish such a plan.
    Finish(Finish),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Answer {
    /// There is no model or no plan to answer about.
    Nothing,
    Text(String),
    Solution(Box<Solution>),
    Refusal(Refusal),
    Scene(Arc<Scene>),
    Guarantee(Guarantee),
    Study(StudyReply),
    Run(Box<RunState>),
    Tried(Box<Tried>),
    Finished(Finished),
}

/// Where a plan that is being made by hand has led.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tried {
    /// As in the query, so that the host can tell an answer that is out of date.
    pub revision: u32,
    pub plan: String,
    pub position: Position,
    /// If the plan is valid.
    pub solution: Option<Solution>,
}

/// Why a plan file was not accepted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Refusal {
    pub reason: String,
    /// The statement of the problem that the plan breaks.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PlanFormat {
    Text,
    Json,
    Csv,
}
