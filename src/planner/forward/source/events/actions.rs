//! Writes out the conditions, effects and durations of one ground action as statements.

use super::Action;
use super::effects::Change;
use super::formulas::Instantiator;
use super::lengths::{Length, lengths};
use crate::model::Ticks;
use crate::model::events::{At, Interval, Number, Rules, Schema};
use crate::planner::forward::source::{Extent, NEVER, Reading, Role, Statement, Timing};
use crate::planner::forward::task::{Condition, FALSE, TRUE, Term};

/// The statements of an action as they are written out.
pub struct Writer<'w, 'p> {
    pub world: &'w mut Instantiator<'p>,
    /// By function, whether a derived predicate reads it.
    pub feeds_axioms: &'w [bool],
    pub lag: Ticks,
    pub statements: Vec<Statement>,
    /// Whether the statements say all that the actions so far can do.
    pub is_complete: bool,
    pub are_numbers_exact: bool,
    pub changes: Vec<Change>,
    duration: Ticks,
    pub remembers: bool,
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
            are_numbers_exact: true,
            changes,
            duration: 0,
            remembers: false,
        }
    }

    /// An instance with each length that it can have.
    pub fn variants(&mut self, schema: &Schema, head: u32) -> Vec<(Action, Vec<Statement>)> {
        let lengths = lengths(self.world, schema, self.lag);
        let variant = |length: Length| {
            let (timing, in_order) = self.write(schema, length)?;
            let (timing, is_instant) =
                ((!length.is_doubtful).then_some(timing), length.longest == 0);
            let extent = Extent {
                written: self.duration,
                shortest: (length.shortest - Ticks::from(length.is_rounded)).max(0),
                is_rigid: length.is_exact,
            };
            Some((
                Action { head, timing, is_instant, in_order, extent },
                std::mem::take(&mut self.statements),
            ))
        };
        lengths.into_iter().filter_map(variant).collect()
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
        if self.world.has_numbers {
            let stretch =
                length.stretch.map(|it| self.world.vocabulary.numbers.lengths[it as usize].clone());
            // A stretched action is written out at a length that keeps its start and its end apart.
            self.duration = if stretch.is_some() { 2 * lag } else { self.duration };
            self.world.duration =
                stretch.or(Some(Term::Constant(problem.scale.exact(self.duration))));
            self.is_complete &= length.is_exact || !schema.reads_duration();
            if length.stretch.is_some() && has_offsets {
                self.is_complete = false;
                return None;
            }
        }

        self.world.mentions.clear();
        let varying = schema.bounds().filter(|bound| !problem.is_static(&bound.value));
        varying.for_each(|bound| drop(self.world.terms_of(&bound.value)));
        self.need(length.when, Interval::point(At::START), false)?;
        // That a rounded duration meets its other bounds is no part of a proof.
        let role = Role::Needs(length.within_bounds, Reading::Racing);
        self.statements.extend((length.within_bounds != TRUE).then_some(Statement {
            role,
            start: 0,
            end: 0,
        }));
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
            stretch: length.stretch,
        };
        Some((timing, in_order))
    }

    pub fn time(&self, at: At) -> Ticks {
        let offset =
            if at.offset == Number::ZERO { 0 } else { self.world.problem.scale.ticks(at.offset) };
        offset + if at.from_end { self.duration } else { 0 }
    }

    /// States a condition, and that the variables mentioned since the last one are read with it.
    pub fn need(&mut self, condition: Condition, interval: Interval, may_skip: bool) -> Option<()> {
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
}
