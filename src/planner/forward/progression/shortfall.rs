//! A second order on the states of a problem whose goals compare numbers: by how far they miss.
//!
//! A relaxed plan takes each goal alone, and so does not see that raising one counter spoils the
//! goal of the next. The sum of squared misses falls whenever that is worth it. Among states that miss
//! alike, those go first in which a number has a new value.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use super::open_list::pop_least;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{Condition, GroundTask};

#[derive(Debug)]
pub(super) struct Shortfalls<T> {
    /// By whether the state is stale, and by the bits of its miss, which keep their order.
    open: BTreeMap<(bool, u32), VecDeque<T>>,
    /// A miss, a number and a value of it.
    seen: FxHashSet<(u32, u32, u32)>,
}

impl<T> Shortfalls<T> {
    /// `None` if no goal is a comparison.
    pub fn new(task: &GroundTask, goals: &[Condition]) -> Option<Self> {
        let compares = goals.iter().any(|&goal| task.vocabulary.numbers.is_test(goal));
        compares.then(|| Self { open: BTreeMap::new(), seen: FxHashSet::default() })
    }

    pub fn push(&mut self, task: &GroundTask, goals: &[Condition], state: &mut State, entry: T) {
        let (numbers, value) =
            (&task.vocabulary.numbers, |number| state.amounts.rough[number as usize]);
        let miss = |&goal: &Condition| {
            let form = numbers
                .test(goal)
                .and_then(|(form, test)| Some((numbers.forms.get_index(form)?.0, test)));
            let lack = form.map_or(0.0, |(term, test)| test.rough - term.rough(&value));
            1.0 + if lack.is_nan() { 0.0 } else { lack * lack }
        };
        let unmet = goals.iter().filter(|&&goal| !task.vocabulary.holds(&state.values, goal));
        let miss = (unmet.map(miss).fold(0.0, |sum, it| sum + it) as f32).to_bits();
        let new = task
            .live_numbers
            .iter()
            .filter(|&&it| self.seen.insert((miss, it, (value(it) as f32).to_bits())));
        let is_stale = new.count() == 0;
        state.work += 30 * (goals.len() + task.live_numbers.len()) as u64;
        self.open.entry((is_stale, miss)).or_default().push_back(entry);
    }

    pub fn pop(&mut self) -> Option<T> {
        pop_least(&mut self.open)
    }

    pub fn memory_bytes(&self) -> usize {
        15 * self.seen.capacity()
    }
}
