//! Writes out what the ground actions cost.

use rustc_hash::FxHashMap;

use super::formulas::Instantiator;
use super::relations::Symbol;
use crate::model::Total;
use crate::model::events::{Cost, Number, Schema, Value};
use crate::planner::forward::source::{Statement, Tariff};
use crate::planner::forward::task::{FALSE, NumberId, TRUE, Term};

pub struct Accountant {
    pub tariff: Tariff,
    /// Of the levels that the metric reads.
    weights: FxHashMap<NumberId, Number>,
}

impl Accountant {
    /// It begins with the first values of all that the metric reads.
    pub fn new(world: &mut Instantiator) -> Self {
        let (mut tariff, mut weights) = (Tariff::new(world.model), FxHashMap::default());
        for (total, weight) in tariff.sum.weights.clone() {
            let Total::Fact((function, args)) = total else { continue };
            let declared = &world.problem.functions[function];
            let first = match declared.initial(&args) {
                Some(Value::Number(first)) => Some(first),
                _ => (!declared.changes).then_some(Number::ZERO),
            };
            tariff.charge(weight, TRUE, first.map(Term::Constant));
            match world.arguments(function, &args) {
                _ if !declared.changes => {}
                Some(args) if declared.range.is_none() => {
                    weights.insert(world.number(function as Symbol, args), weight);
                }
                _ => tariff.base = None,
            }
        }
        tariff.end_problem();
        Self { tariff, weights }
    }

    /// Charges the instance that the world has the values of. Its `duration` may not be the only
    /// one that it can have.
    pub fn charge(
        &mut self,
        world: &mut Instantiator,
        schema: &Schema,
        statements: &[Statement],
        (duration, is_only): (Term, bool),
    ) {
        let had_numbers = world.has_numbers;
        world.duration = Some(duration);
        for cost in &schema.costs {
            if cost.amount.reads_duration()
                || cost.when.iter().any(|it| it.formula.reads_duration())
            {
                world.has_numbers = true;
                self.tariff.base = self.tariff.base.filter(|_| is_only);
            }
            world.for_all(&cost.forall, &mut |world| self.add(world, cost));
        }
        world.has_numbers = had_numbers;
        world.mentions.clear();
        self.tariff.charge_updates(&world.vocabulary, statements, &self.weights);
    }

    fn add(&mut self, world: &mut Instantiator, cost: &Cost) {
        let guards: Vec<_> = cost.when.iter().map(|it| world.truth(&it.formula, true)).collect();
        let guard = world.vocabulary.junction(true, &guards);
        let accounts = match &cost.account {
            None => vec![(TRUE, Total::Cost)],
            Some((function, args)) => {
                let entry = |(when, args)| (when, Total::Fact((*function, args)));
                world.tuples(args).into_iter().map(entry).collect()
            }
        };
        for (is_account, account) in accounts {
            let (weight, when) = (self.tariff.sum.weight(&account), world.both(guard, is_account));
            if when == FALSE || weight == Number::ZERO {
                continue;
            }
            let amounts = world.terms_of(&cost.amount);
            if amounts.is_empty() {
                self.tariff.charge(weight, when, None);
            }
            for (is_amount, amount) in amounts {
                self.tariff.charge(weight, world.both(when, is_amount), Some(amount));
            }
        }
    }
}
