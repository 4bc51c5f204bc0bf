//! A ground problem without time: what each operator needs and gives, and the goals.

mod numbers;
mod registry;
mod relevance;
mod states;
mod term;
mod vocabulary;

use fixedbitset::FixedBitSet;
pub use numbers::{Amounts, Numbers, Update};
pub use registry::Registry;
pub use states::States;
pub use term::{NumberId, Rounding, Term, calculate};
pub use vocabulary::*;

use crate::planner::analysis::{Fact, StateVariable};
use crate::planner::constraints::Groups;

pub type OperatorId = u32;

/// An effect that happens if a condition held before the operator. It overrides those before it.
#[derive(Clone, Copy, Debug)]
pub struct Conditional {
    pub when: Condition,
    pub gives: Fact,
}

/// What matters to the objective, though it may not to any goal.
#[derive(Debug, Default)]
pub struct Watched {
    pub operators: Vec<OperatorId>,
    pub conditions: Vec<Condition>,
    pub numbers: Vec<NumberId>,
}

#[derive(Debug, Default)]
pub struct GroundTask {
    pub vocabulary: Vocabulary,
    /// By operator.
    pub needs: Groups<Condition>,
    /// By operator, the facts that it always gives and did not need.
    pub gives: Groups<Fact>,
    pub conditionals: Groups<Conditional>,
    /// By operator, among the vocabulary's. Indexing drops those that matter to no goal.
    pub updates: Groups<u32>,
    pub goals: Vec<Condition>,
    pub watched: Watched,

    /// The operators that can help with a goal. This and all below come from [`Self::index`].
    pub useful: FixedBitSet,
    /// By position, the conditions that matter to a goal.
    pub wanted: FixedBitSet,
    /// The state variables of those facts.
    pub live_variables: Vec<StateVariable>,
    pub live_numbers: Vec<NumberId>,
    /// By state variable.
    pub facts_of: Groups<Fact>,
    /// Each useful operator stands under one fact that it needs, or else in the last list.
    watchers: Groups<OperatorId>,
    /// By derived fact, the axioms of its stratum that read it.
    dependents: Groups<u32>,
}

impl GroundTask {
    pub fn len(&self) -> usize {
        self.needs.len()
    }

    pub fn push(
        &mut self,
        needs: &[Condition],
        gives: &[Fact],
        conditionals: &[Conditional],
        updates: &[u32],
    ) {
        self.updates.push(updates.iter().copied());
        self.needs.push(needs.iter().copied());
        self.gives.push(gives.iter().copied().filter(|fact| !needs.contains(fact)));
        self.conditionals.push(conditionals.iter().copied());
    }

    /// Finishes the task. With tasks to refine, the `required` operators are the useful ones.
    pub fn index(&mut self, required: Option<FixedBitSet>) {
        let vocabulary = &self.vocabulary;
        let facts = vocabulary.variables.len();
        self.facts_of = Groups::by_key(vocabulary.initial.len(), || {
            (0..facts as Fact).map(|fact| (vocabulary.variable(fact), fact))
        });
        let numbers;
        (self.useful, self.wanted, numbers) = relevance::find(self, required);
        self.live_numbers = numbers.ones().map(|number| number as NumberId).collect();
        if self.updates.total() > 0 {
            let (all, is_live) = (std::mem::take(&mut self.updates), |&it: &u32| {
                numbers[vocabulary.numbers.update(it).number as usize]
            });
            (0..all.len()).for_each(|operator| {
                self.updates.push(all[operator].iter().copied().filter(is_live))
            });
        }
        let wanted = self.wanted.ones().take_while(|&position| position < facts);
        let live: FixedBitSet = wanted.map(|fact| vocabulary.variable(fact as Fact)).collect();
        self.live_variables = live.ones().map(|variable| variable as StateVariable).collect();

        // A fact that few need, and that does not hold at first, is likely to hold seldom.
        let mut demand = vec![0_u32; facts];
        let needed =
            |operator: usize| self.needs[operator].iter().copied().filter(|&it| is_fact(it));
        self.useful.ones().flat_map(needed).for_each(|fact| demand[fact as usize] += 1);
        let rarity =
            |&fact: &Fact| (vocabulary.holds(&vocabulary.initial, fact), demand[fact as usize]);
        let watched =
            |operator| needed(operator).min_by_key(rarity).map_or(facts, |it| it as usize);
        self.watchers = Groups::by_key(facts + 1, || {
            self.useful.ones().map(|operator| (watched(operator), operator as OperatorId))
        });

        self.vocabulary.axioms.retain(|axiom| {
            self.wanted.contains(axiom.head as usize)
                || self.wanted.contains(axiom.head as usize - 1)
        });
        let vocabulary = &self.vocabulary;
        let mut strata = vec![None; if vocabulary.axioms.is_empty() { 0 } else { facts }];
        vocabulary.axioms.iter().for_each(|it| strata[it.head as usize] = Some(it.stratum));
        let mut readings = Vec::new();
        for (axiom, index) in vocabulary.axioms.iter().zip(0..) {
            let read = vocabulary.facts(axiom.body).map(|fact| (fact as usize, index));
            readings.extend(read.filter(|&(fact, _)| strata[fact] == Some(axiom.stratum)));
        }
        self.dependents = Groups::by_key(strata.len(), || readings.iter().copied());
    }

    pub fn initial_values(&self) -> Vec<Fact> {
        let mut values = self.vocabulary.initial.clone();
        self.derive(&mut values);
        values
    }

    /// The facts of a state that matter to a goal.
    pub fn facts<'a>(&'a self, values: &'a [Fact]) -> impl Iterator<Item = Fact> + 'a {
        let facts = self.live_variables.iter().map(|&variable| values[variable as usize]);
        facts.filter(|&fact| self.wanted.contains(fact as usize))
    }

    pub fn is_goal(&self, values: &[Fact]) -> bool {
        self.goals.iter().all(|&goal| self.vocabulary.holds(values, goal))
    }

    #[inline]
    pub fn allows(&self, values: &[Fact], operator: OperatorId) -> bool {
        self.needs[operator as usize].iter().all(|&need| self.vocabulary.holds(values, need))
    }

    /// Lists the useful operators that a state allows, and returns the work that took.
    pub fn applicable(&self, values: &[Fact], found: &mut Vec<OperatorId>) -> u64 {
        found.clear();
        let mut work = 3 * self.live_variables.len();
        for fact in self.facts(values).map(|it| it as usize).chain([self.watchers.len() - 1]) {
            work += 6 * self.watchers[fact].len();
            found.extend(self.watchers[fact].iter().filter(|&&it| self.allows(values, it)));
        }
        work as u64
    }

    /// The facts that an operator gives in a state. Of two for one variable, the later counts.
    #[inline(always)]
    pub fn effects<'a>(
        &'a self,
        values: &'a [Fact],
        operator: OperatorId,
    ) -> impl Iterator<Item = Fact> + 'a {
        let conditionals = self.conditionals[operator as usize].iter();
        let enabled = conditionals.filter(|it| self.vocabulary.holds(values, it.when));
        self.gives[operator as usize].iter().copied().chain(enabled.map(|it| it.gives))
    }

    /// Sets the derived facts from the others, and returns the work that took.
    pub fn derive(&self, values: &mut [Fact]) -> u64 {
        let (vocabulary, axioms) = (&self.vocabulary, &self.vocabulary.axioms);
        axioms.iter().for_each(|it| values[vocabulary.variable(it.head)] = it.head - 1);
        let (mut pending, mut work) = (Vec::new(), 0);
        for first in 0..axioms.len() as u32 {
            pending.push(first);
            while let Some(index) = pending.pop() {
                let Axiom { head, body, .. } = axioms[index as usize];
                work += 12;
                if !vocabulary.holds(values, head) && vocabulary.holds(values, body) {
                    values[vocabulary.variable(head)] = head;
                    pending
                        .extend(self.dependents[head as usize].iter().filter(|&&it| it <= first));
                }
            }
        }
        work
    }

    pub fn memory_bytes(&self) -> usize {
        let lists = [
            &self.needs,
            &self.gives,
            &self.updates,
            &self.facts_of,
            &self.watchers,
            &self.dependents,
        ];
        let lists: usize = lists.map(Groups::memory_bytes).iter().sum();
        lists + self.conditionals.memory_bytes() + self.vocabulary.memory_bytes()
    }
}
