//! The values of derived predicates in one state, worked out for the facts that are asked for.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::limits::Budget;
use super::{Environment, Evaluator, Expr, Fact, Number, Problem, Reading, Value};
use crate::model::source::messages::Outcome;

/// What is known of the derived facts. It is good for as long as the state stays the same.
#[derive(Default)]
pub struct Derivations {
    facts: IndexMap<Fact, Derived, FxBuildHasher>,
    /// By stratum and position, so that a fact is final before a higher stratum reads it.
    stale: BTreeSet<(usize, usize)>,
}

struct Derived {
    /// It only rises: from false, through undefined, to true.
    value: Option<Value>,
    /// What the value rests on.
    grounds: Vec<Reading>,
    /// The facts to work out again when it rises.
    dependents: Vec<usize>,
}

/// A state with the derived facts found so far. The others have no value yet.
struct View<'a> {
    problem: &'a Problem,
    derivations: &'a Derivations,
    state: &'a dyn Environment,
    /// The arguments of a rule, which take the place of the state's variables.
    args: Option<&'a [Value]>,
}

impl Environment for View<'_> {
    fn variable(&self, variable: usize) -> Option<Value> {
        self.args.map_or_else(|| self.state.variable(variable), |args| Some(args[variable]))
    }

    fn duration(&self) -> Option<Number> {
        self.state.duration()
    }

    fn current(&self, fact: &Fact, initial: Option<Value>) -> Option<Value> {
        match self.problem.functions[fact.0].stratum {
            Some(_) => self.derivations.facts.get(fact)?.value,
            None => self.state.current(fact, initial),
        }
    }
}

impl Derivations {
    /// The value of an expression, and what it read. A derived fact is given as the facts that its
    /// value rests on, since only those can be changed.
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        state: &dyn Environment,
        bound: &[Value],
        expr: &Expr,
        budget: &mut Budget,
    ) -> Outcome<(Option<Value>, Vec<Reading>)> {
        loop {
            let view = View { problem, derivations: self, state, args: None };
            let mut evaluator = Evaluator::new(problem, view, budget);
            evaluator.bound = bound.to_vec();
            let (value, readings) = (evaluator.value(expr)?, evaluator.readings);
            if !self.demand(problem, &readings) {
                return Ok((value, self.grounds(readings)));
            }
            while let Some((stratum, index)) = self.stale.pop_first() {
                self.revise(problem, state, stratum, index, budget)?;
            }
        }
    }

    /// Takes up the derived facts that were read for the first time, and says if there are any.
    fn demand(&mut self, problem: &Problem, readings: &[Reading]) -> bool {
        let known = self.facts.len();
        for Reading { fact, .. } in readings {
            if let Some(stratum) = problem.functions[fact.0].stratum
                && !self.facts.contains_key(fact)
            {
                self.stale.insert((stratum, self.facts.len()));
                let (grounds, dependents) = Default::default();
                let derived = Derived { value: Some(Value::FALSE), grounds, dependents };
                self.facts.insert(fact.clone(), derived);
            }
        }
        self.facts.len() > known
    }

    fn revise(
        &mut self,
        problem: &Problem,
        state: &dyn Environment,
        stratum: usize,
        index: usize,
        budget: &mut Budget,
    ) -> Outcome {
        let Some(((function, args), derived)) = self.facts.get_index(index) else { return Ok(()) };
        let (old, mut value, mut grounds) = (derived.value, Some(Value::FALSE), Vec::new());
        if old == Some(Value::TRUE) {
            return Ok(());
        }
        for rule in &problem.functions[*function].rules {
            let mut types = rule.variables.iter().map(|it| &problem.types[it.ty].values);
            if !args.iter().all(|&arg| types.next().is_some_and(|values| values.has(arg))) {
                continue;
            }
            budget.spend(1 + rule.body.size() / 8, rule.body.span)?;
            let view = View { problem, derivations: self, state, args: Some(args) };
            let mut evaluator = Evaluator::new(problem, view, budget);
            evaluator.is_lazy = true;
            let own = evaluator.value(&rule.body)?;
            evaluator.readings.retain(|it| it.is_decisive);
            if own == Some(Value::TRUE) {
                (value, grounds) = (own, evaluator.readings);
                break;
            }
            value = value.and(own);
            grounds.extend(evaluator.readings);
        }
        if self.demand(problem, &grounds) {
            self.stale.insert((stratum, index));
            return Ok(());
        }
        for Reading { fact, .. } in &grounds {
            if problem.functions[fact.0].stratum == Some(stratum) {
                self.facts[fact].dependents.push(index);
            }
        }
        let derived = &mut self.facts[index];
        (derived.value, derived.grounds) = (value, grounds);
        if value != old {
            self.stale.extend(derived.dependents.drain(..).map(|other| (stratum, other)));
        }
        Ok(())
    }

    fn grounds(&self, readings: Vec<Reading>) -> Vec<Reading> {
        if self.facts.is_empty() {
            return readings;
        }
        let (mut basic, mut seen) = (Vec::new(), FxHashSet::default());
        for top @ &Reading { span, is_decisive, .. } in &readings {
            let mut pending = vec![top];
            while let Some(reading) = pending.pop() {
                match self.facts.get(&reading.fact) {
                    _ if !seen.insert((&reading.fact, is_decisive)) => {}
                    Some(derived) => pending.extend(&derived.grounds),
                    None => basic.push(Reading { span, is_decisive, ..reading.clone() }),
                }
            }
        }
        basic
    }
}
