//! Why a problem has no plan, and why a plan is as it is.
//!
//! Every claim about a problem comes from running the planner on a variant of it: one with fewer
//! goals, a later deadline, or an action that needs less. Variants run under a node limit, and one
//! that reaches it supports no claim.

mod conflict;
mod demands;
mod obstacles;
mod postponement;
mod reasons;
mod shortage;
mod supplies;
mod trials;
mod why;
mod written;

use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::task::{Context, Waker};

pub use demands::demands;
use serde::{Deserialize, Serialize};
pub use why::{why_here, why_not_earlier};

use crate::model::plan::Plan;
use crate::model::source::Span;
use crate::model::{Model, Ticks};
use crate::planner::{Limit, Options};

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
}

impl Conflict {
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

/// Solves a problem and, if it has no plan, works out why, a small step at a time.
///
/// The [`finding`](Self::finding) is true at every step and only gets sharper, so a host may stop
/// whenever it likes.
pub struct Explainer {
    /// The inquiry is written as plain sequential code that pauses after each step of a search.
    inquiry: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
    findings: Receiver<Finding>,
    finding: Finding,
}

impl Explainer {
    /// `options` govern the first search. The variants take only its controllability.
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let (sender, findings) = channel();
        let inquiry = Box::pin(conflict::inquire(model, options.clone(), sender));
        Self { inquiry: Some(inquiry), findings, finding: Finding::Searching }
    }

    /// Does about as much as one step of a search, and says whether there is more to do.
    pub fn step(&mut self) -> bool {
        let mut context = Context::from_waker(Waker::noop());
        self.inquiry.take_if(|inquiry| inquiry.as_mut().poll(&mut context).is_ready());
        if let Some(finding) = self.findings.try_iter().last() {
            self.finding = finding;
        }
        self.inquiry.is_some()
    }

    /// Steps to the end, which without a node limit the first search may never reach.
    pub fn finish(&mut self) -> &Finding {
        while self.step() {}
        &self.finding
    }

    pub fn finding(&self) -> &Finding {
        &self.finding
    }
}
