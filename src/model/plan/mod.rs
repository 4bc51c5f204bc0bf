//! Ground, scheduled plans, and partial plans as the views see them.

mod actions;

mod instance;
mod lift;
mod profile;
mod sketch;

pub use actions::ScheduledAction;

pub use instance::Instance;
pub use profile::{Entered, LevelRef, Profile, Step};
use serde::{Deserialize, Serialize};
pub use sketch::*;

use crate::model::sorting::Sort;
use crate::model::{ObjectId, PointId, TemplateId, Term, Ticks, Time};

/// A plan with a value for every variable and a time for every point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    #[doc(hidden)]
    pub problem: Valuation,
    #[doc(hidden)]
    pub actions: Vec<PlannedAction>,
}

impl Plan {
    /// The latest end of an action, or 0 without actions. An instant counts as one tick, which
    /// [`shown_makespan`](Self::shown_makespan) leaves out.
    pub fn makespan(&self) -> Ticks {
        let ends = self
            .actions
            .iter()
            .map(|it| it.valuation.end().max(it.valuation.start().saturating_add(1)));
        ends.max().unwrap_or(0)
    }

    pub(crate) fn valuation(&self, owner: Owner) -> &Valuation {
        owner.map_or(&self.problem, |action| &self.actions[action as usize].valuation)
    }

    pub(crate) fn valuation_mut(&mut self, owner: Owner) -> &mut Valuation {
        owner.map_or(&mut self.problem, |action| &mut self.actions[action as usize].valuation)
    }

    /// Puts the actions in order of start, a method before the subtasks that start with it.
    /// Gives the new position of each.
    pub(crate) fn sort_by_start(&mut self) -> Vec<u32> {
        let mut actions: Vec<_> =
            std::mem::take(&mut self.actions).into_iter().enumerate().collect();
        actions.order_by_key(|(_, action)| action.valuation.start());
        let mut positions = vec![0; actions.len()];
        (0..).zip(&actions).for_each(|(position, &(old, _))| positions[old] = position);
        for (_, mut action) in actions {
            if let Some(TaskRef { owner: Some(owner), .. }) = &mut action.refines {
                *owner = positions[*owner as usize];
            }
            self.actions.push(action);
        }
        positions
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlannedAction {
    pub template: TemplateId,
    pub valuation: Valuation,
    pub refines: Option<TaskRef>,
}

/// Values and absolute times, indexed like the variables and points of one body.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Valuation {
    pub values: Vec<ObjectId>,
    pub times: Vec<Ticks>,
}

impl Valuation {
    pub fn value(&self, term: Term) -> ObjectId {
        match term {
            Term::Object(object) => object,
            Term::Variable(variable) => self.values[variable.index()],
        }
    }

    pub fn time(&self, time: Time) -> Ticks {
        self.times[time.point.index()] + time.offset
    }

    pub fn start(&self) -> Ticks {
        self.times[PointId::START.index()]
    }

    pub fn end(&self) -> Ticks {
        self.times[PointId::END.index()]
    }
}

/// The position of an action in its plan, or `None` for the problem.
pub type Owner = Option<u32>;

/// A task of an owner's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TaskRef {
    pub owner: Owner,
    pub task: u32,
}

/// An assertion of an owner's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AssertionRef {
    pub owner: Owner,
    pub assertion: u32,
}
