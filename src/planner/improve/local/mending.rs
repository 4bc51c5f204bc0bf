//! Makes a plan of a list of wishes: it takes the steps that still apply, and searches for the rest.

use fixedbitset::FixedBitSet;

use crate::planner::analysis::Fact;
use crate::planner::forward::operators::Part;
use crate::planner::forward::schedule::without_round_trips;
use crate::planner::forward::task::{Condition, NO_FACT, OperatorId};
use crate::planner::improve::best_first::{BestFirst, Builder, Progress, Style};

/// The states that a search for one wish may open.
const BRIDGE_STATES: u64 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It is left out if neither it nor a twin applies.
    Loose,
    /// Its purpose must be reached, by any means.
    Purpose,
    /// It must be taken itself.
    Exact,
}

#[derive(Clone, Copy, Debug)]
pub struct Wish {
    pub operator: OperatorId,
    pub purpose: Fact,
    pub need: Need,
}

impl Builder {
    /// Searches on from the state, which is left as it was if that fails.
    pub fn seek(
        &mut self,
        conditions: Option<&[Condition]>,
        style: Style,
        states: u64,
        stop: u64,
    ) -> bool {
        let (length, mut search) = (self.state.len(), BestFirst::new(self, conditions, style));
        while search.opened < states && self.work() < stop {
            match search.step(self) {
                Progress::Running => {}
                Progress::Reached => return true,
                Progress::Exhausted => break,
            }
        }
        self.state.truncate(length);
        false
    }

    /// Appends what it can of some wishes. Gives up after `stop`, or once the state is too dear.
    pub fn grant(&mut self, wishes: &[Wish], style: Style, stop: u64) -> bool {
        let operators = std::sync::Arc::clone(&self.operators);
        wishes.iter().all(|&Wish { operator, purpose, need }| {
            let part = operators.list[operator as usize].part;
            let (is_whole, is_closing) = (part == Part::Whole, matches!(part, Part::Closes { .. }));
            let is_done =
                need != Need::Exact && purpose != NO_FACT && !is_closing && self.holds(purpose);
            if is_done || self.state.apply(&operators, operator) {
                return style.too_dear.is_none_or(|limit| self.state.cost(&operators) < limit);
            }
            match need {
                Need::Exact => {
                    self.seek(
                        Some(&operators.task.needs[operator as usize]),
                        style,
                        BRIDGE_STATES,
                        stop,
                    ) && self.state.apply(&operators, operator)
                }
                _ if purpose == NO_FACT || is_whole && self.take_twin(purpose) => true,
                Need::Purpose => self.seek(Some(&[purpose]), style, BRIDGE_STATES, stop),
                Need::Loose => true,
            }
        })
    }

    /// Applies the lightest operator that gives a fact at once.
    fn take_twin(&mut self, fact: Fact) -> bool {
        let Self { operators, state, relaxed, .. } = self;
        let achievers = &operators.rules.achievers[fact as usize];
        state.work += 6 * achievers.len() as u64;
        let is_whole = |&&rule: &&u32| {
            operators.list.get(rule as usize).is_some_and(|it| it.part == Part::Whole)
        };
        let twins = achievers.iter().filter(is_whole).filter(|&&it| relaxed.is_allowed(it));
        let twins =
            twins.filter_map(|&it| Some((relaxed.weight(it), state.start_of(operators, it)?, it)));
        twins.min().is_some_and(|(.., twin)| state.apply(operators, twin))
    }

    /// Takes from a plan the steps that nothing uses and its round trips, if it is no worse for that.
    pub fn trim(&mut self) {
        let (operators, whole) = (std::sync::Arc::clone(&self.operators), self.state.operators());
        let cost = self.state.cost(&operators);
        let used = self.used(&whole);
        let mut direct = self.used(&without_round_trips(&operators, &used));
        self.state.work +=
            (20 * operators.task.vocabulary.initial.len() + 300 * whole.len()) as u64;
        for _ in 0..2 {
            if direct.len() == whole.len() {
                break;
            } else if self.replay(&direct)
                && self.state.finish(&operators)
                && self.state.cost(&operators) <= cost
            {
                return;
            }
            direct = if used.len() > direct.len() { used.clone() } else { whole.clone() };
        }
        self.replay(&whole);
    }

    /// The steps that a chain of causal links leads from to a goal, as far as that shows in facts.
    fn used(&self, sequence: &[OperatorId]) -> Vec<OperatorId> {
        let (operators, task) = (&self.operators, &self.operators.task);
        let mut awaited = FixedBitSet::with_capacity(task.vocabulary.initial.len());
        awaited.extend(
            task.goals
                .iter()
                .flat_map(|&it| task.vocabulary.facts(it))
                .map(|it| task.vocabulary.variable(it)),
        );
        let mut kept = Vec::with_capacity(sequence.len());
        for &operator in sequence.iter().rev() {
            let gives = &task.gives[operator as usize];
            let is_plain = task.conditionals[operator as usize].is_empty()
                && task.vocabulary.axioms.is_empty()
                && (task.updates[operator as usize].is_empty() || !gives.is_empty())
                && operators.prices.rewarding.binary_search(&operator).is_err();
            if !is_plain || gives.iter().any(|&fact| awaited[task.vocabulary.variable(fact)]) {
                gives.iter().for_each(|&fact| awaited.remove(task.vocabulary.variable(fact)));
                let read = operators.uses[operator as usize]
                    .iter()
                    .filter(|it| it.needed().is_some() || !it.changes());
                awaited.extend(read.map(|it| it.variable as usize));
                kept.push(operator);
            }
        }
        kept.reverse();
        kept
    }
}
