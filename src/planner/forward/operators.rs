//! A ground problem as operators with fixed timing.
//!
//! The problem's own timed assertions take two forms. On a state variable that no action changes,
//! they become windows in which each value holds. On any other they become *appointments*:
//! operators pinned to their time, which a counter keeps in order and the goal requires.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::model::Ticks;
use crate::planner::analysis::{Fact, Grounding, StateVariable};
use crate::planner::constraints::Groups;

pub type OperatorId = u32;

pub const NO_FACT: Fact = Fact::MAX;
/// Before and after every time of a plan, yet safe to add delays to.
pub const NEVER: Ticks = 1 << 29;

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    /// The ground action; `None` for an appointment.
    pub action: Option<u32>,
    pub earliest: Ticks,
    pub latest: Ticks,
    pub duration: Ticks,
}

/// All that one operator does with one state variable, timed from the operator's start.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub variable: StateVariable,
    pub needs: Fact,
    pub gives: Fact,
    pub start: Ticks,
    pub end: Ticks,
    /// From the start of the first change to the end of the last, if it gives a value.
    pub change: (Ticks, Ticks),
}

/// An operator needs a fact that only the problem changes to hold over `start..=end`.
#[derive(Clone, Copy, Debug)]
pub struct WindowUse {
    pub fact: Fact,
    pub start: Ticks,
    pub end: Ticks,
}

#[derive(Debug)]
pub struct Operators {
    pub grounding: Arc<Grounding>,
    pub list: Vec<Operator>,
    pub uses: Groups<Use>,
    pub window_uses: Groups<WindowUse>,
    /// By fact, when it holds, in order of time.
    pub windows: Vec<Vec<(Ticks, Ticks)>>,
    /// By fact.
    pub variables: Vec<StateVariable>,
    /// The state variables that some operator uses.
    pub live_variables: Vec<StateVariable>,
    /// By state variable, its first value and since when it holds.
    pub initial: Vec<(Fact, Ticks)>,
    /// By state variable, the counter of its appointments.
    pub counters: Vec<Option<StateVariable>>,
    /// By fact of a counter: when the next appointment starts, and the next that is a change.
    pub next_appointment: rustc_hash::FxHashMap<Fact, (Ticks, Ticks)>,
    pub goals: Vec<Fact>,
    /// By fact, among the operators that can help with a goal.
    pub consumers: Groups<OperatorId>,
    pub achievers: Groups<OperatorId>,
    pub useful: FixedBitSet,
    /// Whether being late can make a state fail.
    pub has_deadlines: bool,
}

impl Use {
    /// An appointment's step of its counter. It lies before all times, so that it delays nothing.
    pub fn count(counter: StateVariable, from: Fact) -> Self {
        let (start, end) = (-NEVER, -NEVER);
        Self { variable: counter, needs: from, gives: from + 1, start, end, change: (start, end) }
    }

    pub fn is_count(&self) -> bool {
        self.change.1 == -NEVER
    }
}

impl Operators {
    pub fn needs(&self, operator: OperatorId) -> impl Iterator<Item = Fact> + '_ {
        self.uses[operator as usize].iter().map(|used| used.needs).filter(|&fact| fact != NO_FACT)
    }

    /// The facts that an operator gives and did not need.
    pub fn gives(&self, operator: OperatorId) -> impl Iterator<Item = Fact> + '_ {
        self.uses[operator as usize]
            .iter()
            .filter(|used| used.gives != NO_FACT && used.gives != used.needs)
            .map(|used| used.gives)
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
                start = self.windows[used.fact as usize].iter().find_map(opening)?;
            }
            if start == before {
                return (start <= latest && start < NEVER).then_some(start);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.list[..])
            + self.uses.memory_bytes()
            + self.consumers.memory_bytes()
            + self.achievers.memory_bytes()
    }
}
