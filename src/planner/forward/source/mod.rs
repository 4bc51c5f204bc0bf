//! The ground actions of a problem in one form, whichever language it is written in.

mod events;
mod hierarchy;
mod levels;
mod statements;
mod tariff;

use std::fmt::{self, Debug};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

pub use events::ground_events;
pub use hierarchy::{Hierarchy, Order};
pub use statements::{Statements, is_ground_and_timed, is_searchable};
pub use tariff::{Charge, Tariff};

use super::task::{Condition, Vocabulary};
use crate::model::plan::Valuation;
use crate::model::{Model, ObjectId, TemplateId, Ticks};
use crate::planner::analysis::{Fact, StateVariable};

/// Before and after every time of a plan, yet safe to add delays to.
pub const NEVER: Ticks = 1 << 29;

/// What an action does over `start..=end`, counted from its own start when it is at its shortest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    pub role: Role,
    pub start: Ticks,
    pub end: Ticks,
}

impl Statement {
    pub fn given(&self) -> Option<Fact> {
        if let Role::Gives { fact, .. } = self.role { Some(fact) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A fact or a disjunction.
    Needs(Condition, Reading),
    /// It depends on the variable through a formula, so no change may meet it.
    Reads(StateVariable),
    Gives {
        fact: Fact,
        when: Condition,
    },
    /// One of the vocabulary's updates of a number, which is complete at the statement's end.
    Updates(u32),
}

/// How a condition stands to the other events of its instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// It is read before them, and none of them may change it.
    Alone,
    /// It is read before them, and one of them may change it.
    Racing,
    /// It is read after them, a lag later.
    After,
}

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The bounds on its start.
    pub earliest: Ticks,
    pub latest: Ticks,
    /// The shortest that it can be, and by how much its last instant can be put off.
    pub duration: Ticks,
    pub slack: Ticks,
    /// Whether an effect depends on what an earlier instant read.
    pub remembers: bool,
    /// The vocabulary's term for its real duration. All that comes at `duration` or later moves with that.
    pub stretch: Option<u32>,
}

impl Timing {
    pub const NONE: Self =
        Self { earliest: 0, latest: NEVER, duration: 0, slack: 0, remembers: false, stretch: None };
}

/// How long an action lasts in any plan, also in one that no search would make.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The duration at which its statements are written, and the least that it can have.
    pub written: Ticks,
    pub shortest: Ticks,
    /// Whether each statement is always that far from the start.
    pub is_rigid: bool,
}

impl Extent {
    pub const NONE: Self = Self { written: 0, shortest: 0, is_rigid: true };
}

pub type Arguments = smallvec::SmallVec<[ObjectId; 8]>;

/// The problem apart from its actions.
#[derive(Debug)]
pub struct Outline {
    /// The model that plans are of.
    pub model: Arc<Model>,
    pub vocabulary: Vocabulary,
    /// What the problem needs and gives at fixed times.
    pub timetable: Vec<Statement>,
    pub goals: Vec<Condition>,
    /// Goals that hold at some time before the end.
    pub floating_goals: Vec<Condition>,
    /// How long an effect at an instant takes.
    pub lag: Ticks,
    pub hierarchy: Option<Hierarchy>,
    pub tariff: Tariff,
    /// Whether a sequence of whole actions can meet all that the problem asks.
    pub is_searchable: bool,
    /// Whether the actions and the timetable leave out no change that a plan can make.
    pub is_complete: bool,
    /// Whether the updates, one at a time and in order, give the numbers all values that they can have.
    pub are_numbers_exact: bool,
    /// Whether plans are sequences, so that times restrict nothing.
    pub is_sequential: bool,
    /// Whether every plan, in order of start, is a sequence of whole actions that keeps to the
    /// order of the tasks. A search through such sequences that runs dry is then a proof.
    pub is_serial: bool,
    /// Whether the condition of an effect is read as [`Reading::Racing`].
    pub reads_race: bool,
}

impl dyn Source {
    /// The goals of the outline, and then the problem's tasks, each with its number.
    pub fn demands(&self) -> impl Iterator<Item = (usize, String)> {
        let Outline { model, goals, .. } = self.outline();
        let tasks = model.problem.tasks.iter().map(|task| model.wording(None).task(task));
        (0..goals.len()).map(|goal| self.goal_text(goal)).chain(tasks).enumerate()
    }
}

impl Outline {
    pub fn has_tasks(&self) -> bool {
        !self.model.problem.tasks.is_empty() || self.hierarchy.is_some()
    }

    /// Whether the plans are exactly the paths through the states of its operators.
    pub fn is_state_space(&self) -> bool {
        self.is_sequential && self.is_complete && !self.has_tasks()
    }

    pub fn goals_met<'a>(&'a self, values: &'a [Fact]) -> impl Iterator<Item = usize> + 'a {
        (0..self.goals.len()).filter(|&goal| self.vocabulary.holds(values, self.goals[goal]))
    }

    /// Whether the timetable begins with initial values.
    pub fn has_initial_event(&self) -> bool {
        let first = self.timetable.iter().map(|it| it.start).min();
        let mut opening = self.timetable.iter().filter(|it| Some(it.start) == first);
        first.is_some() && opening.all(|it| matches!(it.role, Role::Gives { .. }) && it.end <= 0)
    }
}

pub trait Source: Send + Sync + RefUnwindSafe {
    fn outline(&self) -> &Outline;

    fn actions(&self) -> usize;

    /// Adds an action's statements, unless a search cannot place it.
    fn read(&self, action: usize, statements: &mut Vec<Statement>) -> Option<Timing>;

    /// Adds all of an action's changes and some of its conditions, which then begin in the same
    /// order in every plan. Says whether that could be done.
    fn read_in_order(&self, action: usize, statements: &mut Vec<Statement>) -> bool;

    /// `None` if a statement may lie any time before the start.
    fn extent(&self, action: usize) -> Option<Extent>;

    /// Whether no instance is several actions, one for each length. Only the first of those refines a task.
    fn has_one_length(&self) -> bool {
        true
    }

    /// What an action is an instance of, and the values of its variables.
    fn head(&self, action: usize) -> (Option<TemplateId>, Arguments);

    /// An action at its place in a plan. With tasks, the problem is an action without a template.
    fn instance(&self, action: usize, start: Ticks, end: Ticks) -> (Option<TemplateId>, Valuation);

    /// The problem, for a plan without tasks that has reached a time.
    fn problem(&self, horizon: Ticks) -> Valuation;

    /// A goal of the outline as it is written.
    fn goal_text(&self, goal: usize) -> String;
}

/// Not a supertrait, for the same reason as with an engine.
impl Debug for dyn Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Source").field("actions", &self.actions()).finish_non_exhaustive()
    }
}
