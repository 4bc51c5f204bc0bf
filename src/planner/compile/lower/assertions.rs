//! Conditions and effects as persistences, transitions and assignments.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::body::Builder;
use super::fluents::{Encoded, Grouped};
use crate::model::events::{ActionKind, At, Interval, Rules};
use crate::model::source::Span;
use crate::model::{Assertion, AssertionKind, Atoms, FluentId, ObjectId, Term, Time};
use crate::planner::compile::cases;
use crate::planner::compile::cases::{Fact, Read, Step, Stop, Write};

/// Past this many locked reads in one body, some are presumed to meet.
const COMPARED_READS: usize = 256;

/// A fluent with its arguments.
type StateVariable = (FluentId, Vec<Term>);

impl<'a> Builder<'a> {
    pub fn assertions(&mut self) -> Step {
        let case = self.case;
        let written: FxHashSet<_> =
            case.writes.iter().map(|write| (write.at, &write.fact)).collect();
        let mut locked = Vec::new();
        for ((interval, fact), read) in &case.reads {
            // A write states the condition at its own instant.
            if !interval.is_point() || !written.contains(&(interval.from, fact)) {
                self.read(*interval, fact, read, &mut locked)?;
            }
        }
        let mut groups = BTreeSet::new();
        for write in &case.writes {
            match self.grouped(&write.fact) {
                Some(grouped) if !write.changes_nothing() => drop(groups.insert(grouped.group)),
                _ => self.write(write)?,
            }
        }
        for group in groups {
            for (delete, add) in self.lowering.fluents.groups[group].changes(case) {
                self.group_change(group, delete, add)?;
            }
        }
        self.lock_mentions();
        Ok(())
    }

    /// Every effect takes each lock that a mention of its function could take.
    fn lock_mentions(&mut self) {
        let (case, mut turns) = (self.case, Vec::new());
        let locks = |fact: &Fact| self.lowering.fluents.mention_locks.get(&fact.function);
        for (it, turn) in case.mentions.iter().zip(case.turns()) {
            turns.extend(locks(&it.fact).map(|locks| (locks[turn], it.at, &it.fact, it.span)));
        }
        for it in &case.writes {
            turns.extend(
                locks(&it.fact).into_iter().flatten().map(|&lock| (lock, it.at, &it.fact, it.span)),
            );
        }
        turns.into_iter().for_each(|(lock, at, fact, span)| self.take_turn(lock, at, fact, span));
    }

    /// The position of a fact's predicate in its group.
    fn member(&self, fact: &Fact) -> u8 {
        self.grouped(fact).map_or(0, |it| it.member)
    }

    /// The condition on a written fact at the instant of the write.
    fn tested(&self, write: &Write) -> Option<&'a Read> {
        self.case.reads.get(&(Interval::point(write.at), write.fact.clone()))
    }

    fn grouped(&self, fact: &Fact) -> Option<&Grouped> {
        self.lowering.fluents.encodings[&fact.function].grouped.as_ref()
    }

    /// The state variable and the value that say that a fact has a value.
    fn encode(
        &mut self,
        fact: &Fact,
        value: cases::Term,
        span: Span,
    ) -> Step<(StateVariable, Term)> {
        let fluent = self.lowering.fluents.encodings[&fact.function].fluent;
        let Some(grouped) = self.grouped(fact) else {
            return Ok(((fluent, self.terms(&fact.args)), self.term(value)));
        };
        let key: Vec<_> = grouped.key.iter().map(|&position| fact.args[position]).collect();
        let value = match &grouped.value {
            Encoded::Marker(marker) => self.term(cases::Term::Value(*marker)),
            Encoded::Argument(position, values) => {
                let domain = self.case.domain(fact.args[*position]);
                let allowed = domain.meet(values);
                let value = self.term(fact.args[*position]);
                if allowed.is_empty() {
                    return Err(Stop::Impossible(span));
                } else if allowed.len() < domain.len() {
                    self.one_of(value, &allowed, span);
                }
                value
            }
        };
        Ok(((fluent, self.terms(&key)), value))
    }

    fn assert(
        &mut self,
        (fluent, args): StateVariable,
        kind: AssertionKind,
        times: [Time; 2],
        span: Span,
        atoms: Atoms,
    ) {
        self.body
            .assertions
            .push(Assertion { atoms, ..Assertion::new(fluent, args, kind, times, span) });
    }

    fn tick(&self, at: At) -> [Time; 2] {
        [self.time(at), self.after(at)]
    }

    fn read(
        &mut self,
        interval: Interval,
        fact: &'a Fact,
        read: &Read,
        locked: &mut Vec<(At, &'a Fact)>,
    ) -> Step {
        let (variable, value) = self.encode(fact, read.value, read.span)?;
        let context = &self.lowering.context;
        // Goals and the preconditions of methods only look; they are no part of an event.
        let is_event = self
            .case
            .schema
            .is_some_and(|(action, _)| context.problem.actions[action].kind != ActionKind::Task);
        let Interval { from, to, open } = interval;
        let times = if interval.is_point() && is_event && context.reads_exclude_writes() {
            self.lock_read(from, fact, read.span, locked);
            self.tick(from)
        } else {
            [if open { self.after(from) } else { self.time(from) }, self.time(to)]
        };
        let atoms = Atoms { needed: self.member(fact), ..Atoms::default() };
        self.assert(variable, AssertionKind::Persistence { value }, times, read.span, atoms);
        Ok(())
    }

    /// PDDL forbids reading a fact at the instant of a write, even a quiet one.
    fn lock_read(&mut self, at: At, fact: &'a Fact, span: Span, locked: &mut Vec<(At, &'a Fact)>) {
        let context = &mut self.lowering.context;
        if context.problem.rules != Rules::Pddl
            || !self.lowering.fluents.locks.contains_key(&fact.function)
        {
            return;
        }
        // Two such reads of one fact would each take its lock, and conflict.
        let is_rival = |&(other_at, other): &(At, &Fact)| {
            other_at == at && self.case.may_coincide(fact, other)
        };
        if context.loss.is_none() && (locked.len() > COMPARED_READS || locked.iter().any(is_rival))
        {
            let name = context.schema(self.case).name.clone();
            context.lose(|| format!("the facts that `{name}` reads were taken to be different"));
        }
        locked.push((at, fact));
        self.lock(at, fact, span);
    }

    fn lock(&mut self, at: At, fact: &Fact, span: Span) {
        self.take_turn(self.lowering.fluents.locks[&fact.function], at, fact, span);
    }

    fn take_turn(&mut self, lock: FluentId, at: At, fact: &Fact, span: Span) {
        let (variable, value) = ((lock, self.terms(&fact.args)), Term::Object(ObjectId::TRUE));
        self.assert(
            variable,
            AssertionKind::Assignment { value },
            self.tick(at),
            span,
            Atoms::default(),
        );
    }

    fn write(&mut self, write: &Write) -> Step {
        let Write { at, ref fact, span, .. } = *write;
        let (variable, value) = self.encode(fact, write.value, span)?;
        let (tested, member) = (self.tested(write), self.member(fact));
        let kind = match tested {
            _ if write.quiet => {
                self.lock(at, fact, span);
                AssertionKind::Persistence { value }
            }
            _ if write.changes_nothing() && self.lowering.context.sequential => {
                AssertionKind::Persistence { value }
            }
            Some(read) => AssertionKind::Transition {
                from: self.encode(fact, read.value, span)?.1,
                to: value,
            },
            None => AssertionKind::Assignment { value },
        };
        let condition = tested.map(|read| read.span);
        self.assert(
            variable,
            kind,
            self.tick(at),
            span,
            Atoms { needed: member, given: member, condition, is_aside: false },
        );
        Ok(())
    }

    /// From a delete to an add, no fact of the set is true, and the fluent has no value.
    fn group_change(&mut self, group: usize, delete: Option<&Write>, add: Option<&Write>) -> Step {
        let (Some(first), Some(last)) = (delete.or(add), add.or(delete)) else { return Ok(()) };
        let (variable, from) = self.encode(&first.fact, cases::Term::TRUE, first.span)?;
        let kind = match (delete, add) {
            (None, _) => AssertionKind::Assignment { value: from },
            (_, Some(add)) => AssertionKind::Transition {
                from,
                to: self.encode(&add.fact, add.value, add.span)?.1,
            },
            (_, None) => {
                let to = self.term(cases::Term::Value(self.lowering.fluents.nothing[group]));
                AssertionKind::Transition { from, to }
            }
        };
        let atoms = Atoms {
            needed: self.member(&first.fact),
            given: add.map_or(u8::MAX, |add| self.member(&add.fact)),
            condition: delete
                .map(|delete| self.tested(delete).map_or(delete.span, |read| read.span)),
            is_aside: false,
        };
        self.assert(variable, kind, [self.time(first.at), self.after(last.at)], last.span, atoms);
        Ok(())
    }
}
