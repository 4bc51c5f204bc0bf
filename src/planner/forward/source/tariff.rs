//! What each ground action adds to the problem's metric.

use rustc_hash::FxHashMap;

use super::{Role, Statement};
use crate::model::events::{Number, Op};
use crate::model::{Model, Total, WeightedSum};
use crate::planner::constraints::Groups;
use crate::planner::forward::task::{
    Condition, NumberId, TRUE, Term, Update, Vocabulary, calculate,
};

/// It is due if a condition holds before the action, and its term is read then too.
#[derive(Clone, Debug)]
pub struct Charge {
    pub when: Condition,
    pub term: Term,
}

/// The metric, turned so that less is better, is a base, plus the charges of the plan's actions,
/// plus what the weights say of its makespan and of its length.
#[derive(Debug, Default)]
pub struct Tariff {
    pub sum: WeightedSum,
    /// `None` if the charges only approximate the metric, so that they prove nothing.
    pub base: Option<Number>,
    /// By action. It stays empty if the metric reads no cost and no number.
    charges: Groups<Charge>,
    /// Those of the action that is being written.
    pending: Vec<Charge>,
}

impl Charge {
    pub fn fixed(&self) -> Option<Number> {
        self.term.constant().filter(|_| self.when == TRUE)
    }
}

impl Tariff {
    pub fn new(model: &Model) -> Self {
        let (sum, is_exact) = model.metric.as_ref().map(|it| it.slope(model)).unwrap_or_default();
        Self { base: is_exact.then_some(sum.constant), sum, ..Self::default() }
    }

    pub fn is_charged(&self) -> bool {
        self.sum.weights.keys().any(|it| !matches!(it, Total::Makespan | Total::Actions))
    }

    pub fn of(&self, action: usize) -> &[Charge] {
        if action < self.charges.len() { &self.charges[action] } else { &[] }
    }

    /// A term of `None` has no value.
    pub fn charge(&mut self, weight: Number, when: Condition, term: Option<Term>) {
        let undefined = || Term::operation(Op::Divide, Term::ZERO, Term::ZERO);
        let term = match term.unwrap_or_else(undefined) {
            term if weight == Number::ONE => term,
            term => Term::operation(Op::Multiply, Term::Constant(weight), term),
        };
        self.pending.extend(
            (weight != Number::ZERO && term != Term::ZERO).then_some(Charge { when, term }),
        );
    }

    /// Charges an action's updates of the numbers that have a weight.
    pub fn charge_updates(
        &mut self,
        vocabulary: &Vocabulary,
        statements: &[Statement],
        weights: &FxHashMap<NumberId, Number>,
    ) {
        let mut assigned = Vec::new();
        for statement in statements {
            let Role::Updates(update) = statement.role else { continue };
            let &Update { number, ref term, is_relative, when } = vocabulary.numbers.update(update);
            let Some(&weight) = weights.get(&number) else { continue };
            // Two assignments that agree move the number only once.
            self.base = self.base.filter(|_| !assigned.contains(&number));
            assigned.extend((!is_relative).then_some(number));
            let old = if is_relative { Term::ZERO } else { Term::Number(number) };
            self.charge(weight, when, Some(Term::operation(Op::Subtract, term.clone(), old)));
        }
    }

    pub fn end_action(&mut self) {
        self.charges.push(self.pending.drain(..));
    }

    /// Moves the pending charges, which are the problem's own, into the base.
    pub fn end_problem(&mut self) {
        let mut charges = self.pending.drain(..);
        self.base = self.base.and_then(|base| {
            charges.try_fold(base, |base, it| calculate(Op::Add, base, it.fixed()?).ok())
        });
    }
}
