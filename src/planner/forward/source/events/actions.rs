//! Writes out the conditions, effects and durations of one ground action as statements.

use smallvec::{SmallVec, smallvec};

use super::Action;
use super::formulas::{Cases, Instantiator, is_plain};
use super::relations::Symbol;
use crate::model::events::{
    Assignment, At, BOOLEAN, Comparison, Effect, Expr, Interval, Number, Op, Rules, Schema, Value,
    operate,
};
use crate::model::{MAX_TICKS, ObjectId, Ticks};
use crate::planner::analysis::Fact;
use crate::planner::forward::source::{NEVER, Reading, Role, Statement, Timing};
use crate::planner::forward::task::{Condition, FALSE, TRUE};

/// One way for an action to last.
#[derive(Clone, Copy)]
pub struct Length {
    /// What its start must find for that.
    when: Condition,
    shortest: Ticks,
    longest: Ticks,
    /// Whether it has just one length, and that is a whole number of ticks.
    is_exact: bool,
    /// Whether a plan is valid with it only by the tolerance of the rules, so that no search takes it.
    is_doubtful: bool,
}

impl Length {
    pub const NONE: Self =
        Self { when: TRUE, shortest: 0, longest: 0, is_exact: true, is_doubtful: false };
}

/// An assignment for one value of all that it reads.
#[derive(Clone, Copy)]
struct Change {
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

/// The statements of an action as they are written out.
pub struct Writer<'w, 'p> {
    world: &'w mut Instantiator<'p>,
    /// By function, whether a derived predicate reads it.
    feeds_axioms: &'w [bool],
    lag: Ticks,
    pub statements: Vec<Statement>,
    /// Whether the statements say all that the actions so far can do.
    pub is_complete: bool,
    changes: Vec<Change>,
    duration: Ticks,
    remembers: bool,
}

impl<'w, 'p> Writer<'w, 'p> {
    pub fn new(world: &'w mut Instantiator<'p>, feeds_axioms: &'w [bool], lag: Ticks) -> Self {
        let (statements, changes) = Default::default();
        Self {
            world,
            feeds_axioms,
            lag,
            statements,
            is_complete: true,
            changes,
            duration: 0,
            remembers: false,
        }
    }

    /// An instance with each length that it can have.
    pub fn variants(&mut self, schema: &Schema, head: u32) -> Vec<(Action, Vec<Statement>)> {
        let lengths = self.lengths(schema);
        let variant = |length: Length| {
            let (timing, in_order) = self.write(schema, length)?;
            let (timing, is_instant) =
                ((!length.is_doubtful).then_some(timing), length.longest == 0);
            Some((
                Action { head, timing, is_instant, in_order },
                std::mem::take(&mut self.statements),
            ))
        };
        lengths.into_iter().filter_map(variant).collect()
    }

    /// A duration that reads the state has a length for each value that it can find.
    fn lengths(&mut self, schema: &Schema) -> SmallVec<[Length; 2]> {
        if schema.duration.is_none() {
            return smallvec![Length::NONE];
        }
        let (problem, mut lengths) = (self.world.problem, SmallVec::new());
        let terms: Vec<_> = schema.bounds().map(|bound| bound.value.clone()).collect();
        let tolerance =
            if problem.rules == Rules::Pddl { problem.separation } else { Number::ZERO };
        for (when, limits) in self.world.tuples(&terms) {
            let (mut shortest, mut longest, mut may_be_zero) = (1, MAX_TICKS, true);
            let mut is_exact = false;
            for (bound, limit) in schema.bounds().zip(limits) {
                is_exact |= bound.comparison == Comparison::Equal
                    && matches!(limit, Value::Number(it) if problem.scale.is_whole(it));
                let ticks = problem.scale.bound(limit, bound.comparison).unwrap_or(0);
                if bound.comparison.is_lower_bound() {
                    shortest = shortest.max(ticks);
                    may_be_zero &=
                        limit <= Value::Number(Number::ZERO) || limit < Value::Number(tolerance);
                }
                if bound.comparison.flipped().is_lower_bound() {
                    longest = longest.min(ticks);
                }
            }
            let is_doubtful = shortest > longest;
            if longest > 0 || !may_be_zero || problem.rules == Rules::Pddl {
                let longest = longest.max(shortest);
                lengths.push(Length {
                    when,
                    shortest: shortest.max(self.lag.min(longest)),
                    longest,
                    is_exact,
                    is_doubtful,
                });
            }
            let is_plain_zero = problem.rules == Rules::Event
                && schema.bounds().all(|it| it.comparison == Comparison::Equal);
            lengths.extend(may_be_zero.then_some(Length {
                when,
                is_doubtful: !(is_plain_zero && longest == 0),
                ..Length::NONE
            }));
        }
        lengths
    }

    /// Replaces the statements with those of a schema, unless it can never be applied. Also says
    /// whether their order is the same in every plan.
    pub fn write(&mut self, schema: &Schema, length: Length) -> Option<(Timing, bool)> {
        let (problem, lag) = (self.world.problem, self.lag);
        let is_problem = std::ptr::eq(schema, &problem.root);
        self.statements = Vec::with_capacity(16);
        self.changes.clear();
        let guards = schema.effects.iter().flat_map(|it| &it.when);
        let instants = schema
            .conditions
            .iter()
            .chain(guards)
            .flat_map(|it| [it.interval.from, it.interval.to]);
        let offsets = instants
            .chain(schema.assignments().map(|it| it.at))
            .filter(|at| at.offset != Number::ZERO);
        let (mut inset, mut is_whole) = ([0; 2], true);
        for At { from_end, offset } in offsets {
            inset[usize::from(from_end)] =
                inset[usize::from(from_end)].max(problem.scale.ticks(offset).abs());
            is_whole &= problem.scale.is_whole(offset);
        }
        let has_offsets = inset != [0; 2] || !is_whole;
        // In a sequence an action has one instant, and an operator that has more may be refused.
        self.is_complete &= !has_offsets || is_problem || self.world.reads_all;
        let roomy = length.shortest.max(inset[0] + inset[1] + lag);
        self.duration =
            if has_offsets && roomy <= length.longest { roomy } else { length.shortest };
        self.remembers = false;

        self.world.mentions.clear();
        let varying = schema.bounds().filter(|bound| !problem.is_static(&bound.value));
        varying.for_each(|bound| drop(self.world.cases(&bound.value)));
        self.need(length.when, Interval::point(At::START), false)?;
        for condition in &schema.conditions {
            let Interval { from, to, open } = condition.interval;
            let is_goal =
                is_problem && (from.from_end || !condition.formula.variables().is_empty());
            let to = if is_problem && to.from_end { from } else { to };
            let is_empty = open && self.time(from) >= self.time(to);
            for conjunct in
                condition.formula.conjuncts().into_iter().filter(|_| !is_goal && !is_empty)
            {
                let holds = self.world.truth(conjunct, true);
                self.need(holds, Interval { from, to, open }, true)?;
            }
        }
        for effect in &schema.effects {
            self.effect(effect)?;
        }
        self.settle_changes()?;

        let in_order =
            !self.remembers && (!has_offsets || is_whole && (is_problem || length.is_exact));
        let timing = Timing {
            earliest: self.statements.iter().map(|it| -it.start).fold(0, Ticks::max),
            latest: NEVER,
            duration: self.duration.max(1),
            slack: if has_offsets || self.duration <= lag {
                0
            } else {
                length.longest - self.duration
            },
            remembers: self.remembers,
        };
        Some((timing, in_order))
    }

    fn time(&self, at: At) -> Ticks {
        let offset =
            if at.offset == Number::ZERO { 0 } else { self.world.problem.scale.ticks(at.offset) };
        offset + if at.from_end { self.duration } else { 0 }
    }

    /// States a condition, and that the variables mentioned since the last one are read with it.
    fn need(&mut self, condition: Condition, interval: Interval, may_skip: bool) -> Option<()> {
        let (from, to, lag) = (self.time(interval.from), self.time(interval.to), self.lag);
        let is_shared = self.world.problem.rules == Rules::Event;
        let first = (if is_shared { Reading::Racing } else { Reading::Alone }, from, from + lag);
        let rest = (Reading::After, from + lag, to.max(from + lag));
        let parts = [(!interval.open).then_some(first), (to > from).then_some(rest)];
        let Instantiator { vocabulary, mentions, .. } = &mut *self.world;
        mentions.sort_unstable();
        mentions.dedup();
        if may_skip
            && vocabulary.variables.get(condition as usize).is_some_and(|it| mentions[..] == [*it])
        {
            mentions.clear();
        }
        for (reading, start, end) in parts.into_iter().flatten() {
            let needs = vocabulary.conjuncts(&condition).iter().map(|&it| Role::Needs(it, reading));
            let roles = needs.chain(mentions.iter().map(|&variable| Role::Reads(variable)));
            self.statements.extend(roles.map(|role| Statement { role, start, end }));
        }
        mentions.clear();
        (condition != FALSE).then_some(())
    }

    fn effect(&mut self, effect: &Effect) -> Option<()> {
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
            let outcomes = self.outcomes(assignment);
            // An effect that reads an undefined value, or leaves a type, cannot be applied.
            let mut ways: SmallVec<[_; 4]> = outcomes.iter().map(|it| it.0).collect();
            ways.push(unless);
            let is_defined = self.world.vocabulary.junction(false, &ways);
            self.need(is_defined, Interval::point(assignment.at), false)?;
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
            let (args, value) =
                (args.iter().filter_map(|arg| world.plain(arg)).collect(), world.plain(value));
            add(world, TRUE, args, value);
            return outcomes;
        }
        let values = world.cases(value);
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
    fn settle_changes(&mut self) -> Option<()> {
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
