//! Why a problem has no plan, and why a plan is as it is.
//!
//! Every claim about a problem comes from running the planner on a variant of it: one with fewer
//! goals, a later deadline, or an action that needs less. Variants run under a node limit, and one
//! that reaches it supports no claim.

mod conflict;
mod demands;
mod explainer;
mod mistakes;
mod notices;
mod obstacles;
mod postponement;
mod reasons;
mod shortage;
mod sight;
mod supplies;
mod trials;
mod why;
mod written;

pub use demands::demands;
pub use explainer::{Diagnoser, Explainer};
pub use mistakes::{Diagnosis, Suggestion};
use serde::{Deserialize, Serialize};
pub use why::{why_here, why_not_earlier};

use crate::model::Ticks;
use crate::model::plan::Plan;
use crate::model::source::Span;
use crate::planner::Limit;

/// What is known so far about a problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finding {
    /// The first search has not ended.
    Searching,
    Plan(Plan),
    /// The first search stopped without a proof, so there is nothing to explain.
    Limit(Limit),
    NoPlan(Conflict),
}

/// Parts of a problem that are proven not to hold together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conflict {
    /// A few sentences. Names and code stand between backticks, here and in all texts.
    pub reason: String,
    /// In text order. The initial state, and events that are not listed, are taken as they are.
    pub members: Vec<Demand>,
    /// Whether a plan was found for the other members without each one.
    pub is_minimal: bool,
    /// Statements elsewhere that stand in the way.
    pub obstacles: Vec<Remark>,
    pub repair: Option<Repair>,
    /// The numbers in the text that the repair or a shortage would change.
    adjustments: Vec<Adjustment>,
    is_shortage: bool,
    /// Whether the cause is a point that is not seen, so that no slip is to be looked for.
    is_of_sight: bool,
    pub diagnosis: Diagnosis,
}

/// A number within some span of the text, and the one to write in its place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Adjustment {
    /// Such as ``the deadline on `baked == true` ``.
    subject: String,
    span: Span,
    from: String,
    to: String,
}

impl Conflict {
    /// The repair, unless it only gives up a goal where an edit would keep them all.
    pub fn nearest_repair(&self) -> Option<&Repair> {
        self.repair
            .as_ref()
            .filter(|it| it.new_time.is_some() || self.diagnosis.suggestions.is_empty())
    }

    /// Says whether the set is proven minimal.
    pub fn minimality(&self) -> &'static str {
        match (self.is_minimal, self.members.len()) {
            (_, 0) => "No goal or task is involved.",
            (true, 1) => "This set is proven minimal: its one member fails on its own.",
            (true, _) => {
                "This set is proven minimal: without any one member, the others have a plan."
            }
            (false, _) => "This set is not proven minimal: a smaller one may conflict too.",
        }
    }
}

/// Something that the problem asks for or imposes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demand {
    pub kind: DemandKind,
    /// Such as `baked == true`.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DemandKind {
    Goal,
    Task,
    /// A goal or a time constraint that names a time on the clock.
    Deadline,
    Constraint,
    /// An initial value or a scheduled change.
    Event,
}

impl DemandKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Goal => "goal",
            Self::Task => "task",
            Self::Deadline => "deadline",
            Self::Constraint => "constraint",
            Self::Event => "event",
        }
    }
}

/// A change to one member with which a plan was found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Repair {
    pub text: String,
    pub span: Span,
    /// The time to write in place of the member's own, or `None` to remove the member.
    pub new_time: Option<Ticks>,
    /// Whether the whole problem then has a plan, and not only the conflicting set.
    pub solves_problem: bool,
}

impl Repair {
    /// For a member without which the whole problem has a plan.
    fn removing(member: &Demand) -> Self {
        let text = format!("Without {}, the problem has a plan.", reasons::mention(member));
        Self { text, span: member.span, new_time: None, solves_problem: true }
    }
}

/// A sentence about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub text: String,
    pub span: Span,
    /// The action of the plan that the sentence leads to, if there is one.
    pub action: Option<u32>,
}
