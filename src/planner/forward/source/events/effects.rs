//! Writes out the effects of one ground action, with what they need in order to be applied.

use smallvec::{SmallVec, smallvec};

use super::actions::Writer;
use super::formulas::{Cases, Instantiator, is_plain};
use super::relations::Symbol;
use crate::model::events::{
    Assignment, BOOLEAN, Effect, Expr, Interval, Op, Rules, Value, operate,
};
use crate::model::{ObjectId, Ticks};
use crate::planner::analysis::Fact;
use crate::planner::forward::source::{Reading, Role, Statement};
use crate::planner::forward::task::{Condition, FALSE, TRUE};

/// An assignment for one value of all that it reads.
#[derive(Clone, Copy)]
pub struct Change {
    time: Ticks,
    variable: usize,
    fact: Fact,
    when: Condition,
    /// The negation of that, where a clash with another value must be ruled out.
    unless: Condition,
    /// Changes of one origin exclude each other.
    origin: usize,
    is_boolean: bool,
    is_relative: bool,
}

impl Writer<'_, '_> {
    pub fn effect(&mut self, effect: &Effect) -> Option<()> {
        let mut tuples = Vec::new();
        if effect.forall.is_empty() {
            return self.instance(effect);
        }
        self.world.for_all(&effect.forall, &mut |world| tuples.extend_from_slice(&world.bound));
        let outcome = tuples.chunks(effect.forall.len()).try_for_each(|tuple| {
            self.world.bound.clear();
            self.world.bound.extend_from_slice(tuple);
            self.instance(effect)
        });
        self.world.bound.clear();
        outcome
    }

    /// An effect for the values that its variables have now.
    fn instance(&mut self, effect: &Effect) -> Option<()> {
        let problem = self.world.problem;

        let is_needed = |it: &Assignment| {
            it.relative
                || !self.is_simple(it)
                || problem.functions[it.function].range != Some(BOOLEAN)
        };
        let needs_negation = effect.assignments.iter().any(is_needed);
        let (mut when, mut unless, mut read_at) = (TRUE, FALSE, Ticks::MAX);
        for guard in &effect.when {
            let (holds, may_lack) =
                (self.world.truth(&guard.formula, true), self.may_be_undefined(&guard.formula));
            let fails = if needs_negation || may_lack {
                self.world.truth(&guard.formula, false)
            } else {
                FALSE
            };
            let is_defined = if may_lack {
                self.world.vocabulary.junction(false, &[holds, fails])
            } else {
                TRUE
            };
            self.need(is_defined, guard.interval, false)?;
            when = self.world.both(when, holds);
            unless = self.world.vocabulary.junction(false, &[unless, fails]);
            read_at =
                if holds == TRUE { read_at } else { read_at.min(self.time(guard.interval.from)) };
        }
        for assignment in effect.assignments.iter().filter(|_| when != FALSE) {
            let time = self.time(assignment.at);
            self.remembers |= read_at < time;
            let (function, is_relative) = (assignment.function, assignment.relative);
            let is_boolean = problem.functions[function].range == Some(BOOLEAN);
            let is_level = problem.is_level(function);
            let outcomes = if is_level { Cases::new() } else { self.outcomes(assignment) };
            // An effect that reads an undefined value, or leaves a type, cannot be applied.
            let mut ways: SmallVec<[_; 4]> = outcomes.iter().map(|it| it.0).collect();
            ways.push(unless);
            if is_level {
                self.update(assignment, [when, unless], time)?;
            } else {
                let is_defined = self.world.vocabulary.junction(false, &ways);
                self.need(is_defined, Interval::point(assignment.at), false)?;
            }
            let origin = self.changes.len();
            for (index, &(case, fact)) in outcomes.iter().enumerate() {
                let Some(fact) = fact else { continue };
                let is_certain = outcomes.len() == 1;
                let (when, mut unless) =
                    (if is_certain { when } else { self.world.both(when, case) }, unless);
                if !is_boolean && outcomes.len() > 1 && !is_relative {
                    let mut others = ways.clone();
                    others.swap_remove(index);
                    self.world.count(others.len());
                    unless = self.world.vocabulary.junction(false, &others);
                }
                let variable = self.world.vocabulary.variable(fact);
                self.changes.push(Change {
                    time,
                    variable,
                    fact,
                    when,
                    unless,
                    origin,
                    is_boolean,
                    is_relative,
                });
            }
            if let Some(fact) = self.world.derivation.filter(|_| self.feeds_axioms[function]) {
                let variable = self.world.vocabulary.variable(fact);
                self.changes.push(Change {
                    time,
                    variable,
                    fact,
                    when: TRUE,
                    unless: FALSE,
                    origin,
                    is_boolean: true,
                    is_relative,
                });
            }
        }
        Some(())
    }

    /// Whether its arguments are of the function's types, and it reads nothing.
    fn is_simple(&self, assignment: &Assignment) -> bool {
        self.world.problem.rules == Rules::Pddl
            && assignment.args.iter().all(is_plain)
            && is_plain(&assignment.value)
    }

    fn may_be_undefined(&self, formula: &Expr) -> bool {
        let problem = self.world.problem;
        formula.any(&mut |part| match part.op {
            Op::Apply(function) => {
                problem.rules == Rules::Event || !problem.functions[function].is_total()
            }
            op => op == Op::Divide,
        })
    }

    /// The facts that an assignment can give. Deleting what is never true gives none.
    fn outcomes(&mut self, assignment: &Assignment) -> Cases<Option<Fact>> {
        let &Assignment { function, ref args, ref value, relative, span, .. } = assignment;
        let is_simple = self.is_simple(assignment);
        let (world, mut outcomes) = (&mut *self.world, Cases::new());
        let Some(range) = world.problem.functions[function].range else { return outcomes };
        let mut add = |world: &mut Instantiator, when, args, value: Option<ObjectId>| {
            if let Some(value) = value.filter(|&value| world.is_of(range, value) && when != FALSE) {
                let first = world.variable(&(function as Symbol, args));
                outcomes.push((when, first.and_then(|first| world.fact(function, first, value))));
            }
        };
        if is_simple {
            let (args, value) = (world.all_plain(args), world.plain(value));
            add(world, TRUE, args, value);
            return outcomes;
        }
        let values = match world.is_computed(value) {
            // The sum is what must be of the type.
            true if relative => {
                let old = Expr::new(Op::Apply(function), args.clone(), span);
                let value = Expr::new(Op::Add, vec![old, value.clone()], span);
                return self.outcomes(&Assignment { value, relative: false, ..assignment.clone() });
            }
            true => world.whole_cases(value, range),
            false => world.cases(value),
        };
        for (when, args) in world.tuples(args) {
            let Some(objects) = world.arguments(function, &args) else { continue };
            let olds = if relative {
                world.entry(function, &args)
            } else {
                smallvec![(TRUE, Value::TRUE)]
            };
            for (&(also, value), &(from, old)) in
                values.iter().flat_map(|it| olds.iter().map(move |old| (it, old)))
            {
                if !world.count(4) {
                    break;
                }
                let value = if relative {
                    operate(Op::Add, &[old, value], span).ok().flatten()
                } else {
                    Some(value)
                };
                let when = world.vocabulary.junction(true, &[when, also, from]);
                add(world, when, objects.clone(), value.and_then(|it| world.member(range, it)));
            }
        }
        outcomes
    }

    /// Resolves the changes of one variable at one instant: true wins, and other values must agree.
    pub fn settle_changes(&mut self) -> Option<()> {
        let mut changes = std::mem::take(&mut self.changes);
        changes.sort_by_key(|it| (it.time, it.variable, it.fact, it.when != TRUE));
        for group in changes.chunk_by(|a, b| (a.time, a.variable) == (b.time, b.variable)) {
            let (start, end) = (group[0].time, group[0].time + self.lag);
            let certain = group.iter().rfind(|it| it.when == TRUE);
            let overrides = |it: &&Change| {
                certain.is_none_or(|certain| it.fact > certain.fact && it.is_boolean)
            };
            for &Change { fact, when, .. } in
                certain.into_iter().chain(group.iter().filter(overrides))
            {
                self.statements.push(Statement { role: Role::Gives { fact, when }, start, end });
            }
            if !group[0].is_boolean {
                self.require_agreement(group)?;
            }
        }
        // Reading what one changes oneself takes no time of its own.
        for it in self.statements.iter_mut().filter(|it| it.end == it.start + self.lag) {
            let variable = match it.role {
                Role::Needs(fact, Reading::Alone | Reading::Racing) => {
                    self.world.vocabulary.variables.get(fact as usize).copied()
                }
                Role::Reads(variable) => Some(variable),
                _ => None,
            };
            let key = variable.map(|variable| (it.start, variable as usize));
            if key.is_some_and(|key| {
                changes.binary_search_by_key(&key, |it| (it.time, it.variable)).is_ok()
            }) {
                it.end = it.start;
            }
        }
        self.changes = changes;
        Some(())
    }

    fn require_agreement(&mut self, group: &[Change]) -> Option<()> {
        if group.iter().all(|it| it.origin == group[0].origin) {
            return Some(());
        } else if group.iter().any(|it| it.is_relative) {
            // Increments add up, which only the validator and plan-space search can follow.
            self.is_complete = false;
            return None;
        }
        for (index, a) in group.iter().enumerate() {
            for b in group[..index].iter().filter(|b| b.origin != a.origin && b.fact != a.fact) {
                let apart = self.world.vocabulary.junction(false, &[a.unless, b.unless]);

                let role = Role::Needs(apart, Reading::Racing);
                self.statements.push(Statement { role, start: a.time, end: a.time });
                (apart != FALSE && self.world.count(4)).then_some(())?;
            }
        }
        Some(())
    }
}
