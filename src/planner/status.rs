//! What a search reports of itself.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::model::events::limits::ARITHMETIC;

/// Where a [`Solver`](crate::Solver) stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// There is no answer yet.
    Running,
    /// It has a plan.
    Solved,
    /// In an anytime search: it has a plan better than any before, and goes on.
    Improved,
    /// In an anytime search: no plan is better than the best that it knows of, under
    /// [its objective](crate::Solver::objective).
    Optimal,
    /// It has proven that no plan exists.
    Unsolvable,
    /// It has stopped without a proof. An anytime search may still hold a plan.
    Limit(Limit),
}

/// Why a search stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Limit {
    /// It reached [`Options::node_limit`](crate::Options::node_limit).
    Nodes,
    /// It tried all that it can, which is not every plan.
    Exhausted,
    /// A time or the size of a partial plan went past what the planner can hold.
    Size,
    /// Plan-space search cannot take the problem, and no other that was tried gave an answer.
    /// [`Model::caveat`] says why.
    Compilation,
    /// A number went past what exact arithmetic can hold.
    Arithmetic,
    /// It passed over a plan that may be dynamically controllable. The check can miss a way where
    /// an unseen point begins another uncertain delay.
    Observation,
}

impl Limit {
    /// The limit as a clause, with the obstacle if that is in compiling the model.
    #[doc(hidden)]
    pub fn reason(self, model: &Model) -> String {
        match (self == Self::Compilation).then(|| model.caveat()).flatten() {
            Some(obstacle) => format!("{self}. {}", obstacle.trim_end_matches('.')),
            None => self.to_string(),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Nodes => "the node limit was reached",
            Self::Exhausted => "the search tried all that it can, which is not every plan",
            Self::Size => "a partial plan grew past the planner's limits on time or size",
            Self::Arithmetic => return write!(formatter, "a number passed {ARITHMETIC}"),
            Self::Observation => "no plan could be shown to be dynamically controllable, but the check can miss a way where an unseen point begins another uncertain delay",
Self::Compilation => "no search that was tried can take this problem",
        })
    }
}

/// The effort of a search so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// The nodes created.
    pub generated: u64,
    /// The nodes whose successors were sought.
    pub expanded: u64,
    /// Roughly the memory that the search holds.
    pub memory_bytes: u64,
}

impl Stats {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            generated: self.generated + other.generated,
            expanded: self.expanded + other.expanded,
            memory_bytes: self.memory_bytes + other.memory_bytes,
        }
    }
}
