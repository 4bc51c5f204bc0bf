//! Which flaw each strategy resolves next.

use std::cmp::Reverse;

use super::agenda::Agenda;
use crate::planner::Strategy;
use crate::planner::analysis::abstraction_levels;
use crate::planner::chronicle::{Chronicle, Domain, Flaw};

/// Counting resolvers is dear, so only this many of the flaws that tie on all else are counted.
const MOST_TIES: usize = 24;

/// What put a flaw ahead of its closest rival.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    Alone,
    /// It belongs to the goal or task whose turn it is.
    Agenda,
    Earliest,
    /// Flaws of its kind go first.
    Kind,
    /// It is the oldest task, or a threat on what is surely one state variable.
    WithinKind,
    /// Its fluent is higher in the abstraction hierarchy.
    Abstract,
    FewestResolvers,
}

/// Lower goes first, field by field.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The earliest time, where the order is forward.
    time: i64,
    kind: u8,
    within_kind: u32,
    abstraction: Reverse<u32>,
}

#[derive(Debug)]
pub(super) struct FlawOrder {
    /// By fluent.
    levels: Vec<u32>,
    /// Whether the earliest flaw goes first.
    forward: bool,
    /// Whether a method's conditions go before the subtasks that start with them.
    conditions_first: bool,
}

impl FlawOrder {
    pub fn new(domain: &Domain, strategy: Strategy) -> Self {
        let forward = match strategy {
            Strategy::General => false,
            Strategy::Agenda | Strategy::Textbook => !domain.problem.calls.is_empty(),
            _ => true,
        };
        Self {
            levels: abstraction_levels(domain),
            forward,
            conditions_first: strategy.has_agenda(),
        }
    }

    /// Flaws with one resolver are gone by now, bar those that settling held back.
    pub fn choose(&self, chronicle: &Chronicle, agenda: Option<&Agenda>) -> Option<Flaw> {
        let mut flaws = chronicle.flaws();
        if let Some(agenda) = agenda {
            agenda.keep_current(chronicle, &mut flaws);
        }
        let best = flaws.iter().map(|&flaw| self.priority(chronicle, flaw)).min()?;
        flaws.retain(|&flaw| self.priority(chronicle, flaw) == best);
        if let [only] = flaws[..] {
            return Some(only);
        }
        let (mut resolvers, mut fewest) = (Vec::new(), usize::MAX);
        // Among equals the newest goes first, which keeps to the part of the plan being built.
        flaws.into_iter().rev().take(MOST_TIES).min_by_key(|&flaw| {
            chronicle.find_resolvers(flaw, fewest, &mut resolvers);
            fewest = fewest.min(resolvers.len());
            resolvers.len()
        })
    }

    /// The first field of [`Priority`] that sets a flaw apart, for the stepper's explanations.
    pub fn preference(
        &self,
        chronicle: &Chronicle,
        agenda: Option<&Agenda>,
        chosen: Flaw,
    ) -> Preference {
        let mut flaws = chronicle.flaws();
        if flaws.len() == 1 {
            return Preference::Alone;
        }
        if let Some(agenda) = agenda {
            agenda.keep_current(chronicle, &mut flaws);
        }
        let own = self.priority(chronicle, chosen);
        let rivals = flaws.into_iter().filter(|&flaw| flaw != chosen);
        match rivals.map(|flaw| self.priority(chronicle, flaw)).min().filter(|&it| it >= own) {
            None => Preference::Agenda,
            Some(rival) if rival.time != own.time => Preference::Earliest,
            Some(rival) if rival.kind != own.kind => Preference::Kind,
            Some(rival) if rival.within_kind != own.within_kind => Preference::WithinKind,
            Some(rival) if rival.abstraction != own.abstraction => Preference::Abstract,
            Some(_) => Preference::FewestResolvers,
        }
    }

    fn priority(&self, chronicle: &Chronicle, flaw: Flaw) -> Priority {
        let earliest = |instant| if self.forward { chronicle.times.earliest(instant) } else { 0 };
        match flaw {
            Flaw::Threat(a, b) => Priority {
                time: earliest(chronicle[a].start).max(earliest(chronicle[b].start)),
                kind: if self.forward { 0 } else { 4 },
                within_kind: u32::from(!chronicle.same_variable(&chronicle[a], &chronicle[b])),
                ..Priority::default()
            },
            // A threat that a later binding may remove can wait.
            Flaw::ThreatenedLink { consumer, change } => {
                let is_sure = chronicle.same_variable(&chronicle[consumer], &chronicle[change]);
                Priority {
                    time: if is_sure { 0 } else { earliest(chronicle[change].start) },
                    kind: if is_sure { 0 } else { 4 },
                    ..Priority::default()
                }
            }
            Flaw::UnrefinedTask(task) => Priority {
                time: earliest(chronicle[task].start),
                kind: if self.conditions_first { 3 } else { 1 },
                within_kind: if self.forward { task.0 } else { 0 },
                ..Priority::default()
            },
            Flaw::OpenCondition(id) => Priority {
                time: earliest(chronicle[id].start),
                kind: 2,
                abstraction: Reverse(self.levels[chronicle[id].fluent.index()]),
                ..Priority::default()
            },
            // It goes last, since other resolvers settle the times and values that it assumes.
            Flaw::Level(_) => Priority {
                time: if self.forward { i64::MAX } else { 0 },
                kind: 5,
                ..Priority::default()
            },
            // It goes first, so that links made meanwhile do not shut out its conditions.
            Flaw::Unobserved(_) => Priority { time: i64::MIN, ..Priority::default() },
            Flaw::Unbound(_) => Priority { kind: 6, ..Priority::default() },
        }
    }
}
