//! What a replay saw: the values of the facts over time, and who used them.

use std::collections::BTreeMap;

use super::Step;
use super::changes::Changes;
use crate::model::events::{At, Comparison, Environment, Fact, Number, Problem, Value};
use crate::model::source::Span;

#[derive(Default)]
pub struct History {
    /// The values that each fact was given, with their times, in order.
    pub values: BTreeMap<Fact, Vec<(Number, Value)>>,
    /// In order of time.
    pub uses: Vec<Use>,
    /// The sum on each account, unless an amount had no value.
    pub costs: BTreeMap<Option<Fact>, Option<Number>>,
    /// For each step, what its duration was compared with.
    pub limits: BTreeMap<usize, Vec<(Comparison, Number)>>,
    /// For a replay of part of a plan, the last instant that it came to.
    pub reached: Option<Number>,
}

/// An atom of the text, for one step.
pub struct Use {
    pub step: usize,
    pub fact: Fact,
    pub value: Option<Value>,
    pub role: Role,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Just before the effects of an instant. PDDL also reads what is not decisive.
    Reads {
        at: At,
        is_decisive: bool,
    },
    /// From just after the effects of one instant until just before those of another.
    Holds {
        from: Instant,
        to: Instant,
    },
    Sets(At),
    /// It adds the value of its use to a level.
    Shifts(At),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instant {
    Own(At),
    /// The time at which a lasting condition came to hold in another way.
    Switch(Number),
}

impl History {
    /// The latest value of a fact.
    pub fn value(&self, problem: &Problem, fact: &Fact) -> Option<Value> {
        self.latest(fact).or_else(|| problem.functions[fact.0].initial(&fact.1))
    }

    /// Just the state that it ends in, for another replay to go on from.
    pub fn last_state(&self) -> Self {
        let last = |(fact, values): (&Fact, &Vec<_>)| {
            (fact.clone(), values.last().copied().into_iter().collect())
        };
        Self { values: self.values.iter().map(last).collect(), ..Self::default() }
    }

    /// The state just before a time, for another replay to go on from.
    pub fn rewound(mut self, time: Number) -> Self {
        self.values.values_mut().for_each(|values| values.retain(|it| it.0 < time));
        Self { values: self.values, ..Self::default() }
    }

    fn latest(&self, fact: &Fact) -> Option<Value> {
        Some(self.values.get(fact)?.last()?.1)
    }

    /// The value that a fact was last given before a time.
    pub fn given_before(&self, fact: &Fact, time: Number) -> Option<Value> {
        let values = self.values.get(fact)?;
        Some(values[..values.partition_point(|&(since, _)| since < time)].last()?.1)
    }
}

/// The state as one step sees it.
pub struct Scope<'a> {
    pub index: usize,
    pub step: &'a Step<'a>,
    pub history: &'a History,
    /// Facts that another step changes here have no value to rely on.
    pub unsettled: Option<&'a Changes>,
}

impl Environment for Scope<'_> {
    fn variable(&self, variable: usize) -> Option<Value> {
        self.step.values.get(variable).copied()
    }

    fn duration(&self) -> Option<Number> {
        Some(self.step.end? - self.step.start)
    }

    fn current(&self, fact: &Fact, initial: Option<Value>) -> Option<Value> {
        let value = self.history.latest(fact).or(initial);
        let mut changes = self.unsettled.and_then(|it| it.get(fact)).into_iter().flatten();
        value.filter(|_| !changes.any(|it| it.step != self.index && it.alters(value)))
    }
}
