//! A ground task whose operators have fixed timing.
//!
//! An action is one operator, placed whole. Where others may have to run inside it, it is also an
//! *envelope*: one operator that opens it and one that closes it.

mod arithmetic;
mod build;
mod glances;
mod load;
mod resources;
mod timetable;
mod uses;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::load::{Hold, HoldKind, Load};
pub use self::resources::Resources;
use self::timetable::{Next, Timetable};
pub use self::uses::Use;
use super::mutexes::SharedMutexes;
use super::prices::Prices;
use super::rules::Rules;
use super::source::{Hierarchy, NEVER, Source};
use super::task::{Amounts, GroundTask, OperatorId};
use crate::model::Ticks;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    /// The action of the source; `None` for an appointment.
    pub action: Option<u32>,
    pub earliest: Ticks,
    pub latest: Ticks,
    pub duration: Ticks,
    pub part: Part,
    /// Whether the state decides its duration.
    pub stretches: bool,
}

impl Operator {
    /// The action of the source that it is, or opens.
    pub fn begun(&self) -> Option<u32> {
        self.action.filter(|_| !matches!(self.part, Part::Closes { .. }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    /// The next operator closes it.
    Opens,
    /// It is timed as if its action started then, at most `slack` after it did. Its uses that
    /// begin before `cut` have lasted since the action really started.
    Closes {
        cut: Ticks,
        slack: Ticks,
    },
}

/// An operator needs a fact that only the problem changes to hold over `start..=end`.
#[derive(Clone, Copy, Debug)]
pub struct WindowUse {
    pub fact: Fact,
    pub start: Ticks,
    pub end: Ticks,
}

/// The first operators are the source's actions, under the same numbers, and the last are appointments.
#[derive(Debug)]
pub struct Operators {
    pub source: Arc<dyn Source>,
    pub task: Arc<GroundTask>,
    pub rules: Arc<Rules>,
    pub list: Vec<Operator>,
    pub uses: Groups<Use>,
    /// By operator, the least time from the last fact that it needs to the first that it gives.
    pub leads: Vec<Ticks>,
    pub window_uses: Groups<WindowUse>,
    /// For the operators that stretch, the vocabulary's term for the duration.
    stretches: FxHashMap<OperatorId, u32>,
    pub resources: Resources,
    /// By operator, unless there are no resources.
    holds: Groups<Hold>,
    pub prices: Prices,
    /// By operator, what an estimate takes it to cost, in time or otherwise. The usual one has 1.
    pub efforts: Vec<f32>,
    pub timetable: Timetable,
    /// Whether being late can make a state fail.
    pub has_deadlines: bool,
    pub mutexes: SharedMutexes,
}

impl Operators {
    pub fn hierarchy(&self) -> Option<&Hierarchy> {
        self.source.outline().hierarchy.as_ref()
    }

    /// An operator's uses and its duration, given the numbers before it.
    #[inline(always)]
    pub fn shape(
        &self,
        operator: OperatorId,
        amounts: &Amounts,
    ) -> Option<(Cow<'_, [Use]>, Ticks)> {
        let (Operator { duration, stretches, .. }, uses) =
            (self.list[operator as usize], &self.uses[operator as usize]);
        if !stretches {
            return Some((Cow::Borrowed(uses), duration));
        }
        let length = self.task.vocabulary.numbers.lengths[self.stretches[&operator] as usize]
            .value(&amounts.exact)
            .ok()?;
        let ticks = self.source.outline().model.scale.ticks(length);
        Some((uses.iter().map(|it| it.stretched(duration, ticks - duration)).collect(), ticks))
    }

    #[inline(always)]
    pub fn holds(&self, operator: OperatorId) -> &[Hold] {
        if self.holds.is_empty() { &[] } else { &self.holds[operator as usize] }
    }

    pub fn has_envelopes(&self) -> bool {
        self.list.len() > self.source.actions() + self.timetable.appointments.len()
    }

    pub fn appointment(&self, next: Next) -> OperatorId {
        (self.list.len() - self.timetable.appointments.len() + next.position) as OperatorId
    }

    /// The first start from `start` on at which an operator lies within its windows.
    pub fn fit(&self, operator: OperatorId, start: Ticks) -> Option<Ticks> {
        let Operator { earliest, latest, .. } = self.list[operator as usize];
        let mut start = start.max(earliest);
        loop {
            let before = start;
            for used in &self.window_uses[operator as usize] {
                let opening = |&(from, until): &(Ticks, Ticks)| {
                    Some(start.max(from - used.start)).filter(|s| s + used.end <= until)
                };
                start = self.timetable.windows(used.fact).iter().find_map(opening)?;
            }
            if start == before {
                return (start <= latest && start < NEVER).then_some(start);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.list[..])
            + 16 * self.list.len()
            + self.uses.memory_bytes()
            + self.task.memory_bytes()
            + self.rules.memory_bytes()
    }
}
