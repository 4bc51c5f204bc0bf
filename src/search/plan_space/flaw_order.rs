//! Which flaw each strategy resolves next.

use std::cmp::Reverse;

use super::agenda::Agenda;
use crate::analysis::abstraction_levels;
use crate::chronicle::{Chronicle, Domain, Flaw};
use crate::search::Strategy;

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
            Strategy::Agenda => !domain.problem.calls.is_empty(),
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

    /// Follows [`Self::priority`] field by field, for the stepper's explanations.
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
            Some(rival) if rival.0 != own.0 => Preference::Earliest,
            Some(rival) if rival.1 != own.1 => Preference::Kind,
            Some(rival) if rival.2 != own.2 => Preference::WithinKind,
            Some(rival) if rival != own => Preference::Abstract,
            Some(_) => Preference::FewestResolvers,
        }
    }

    fn priority(&self, chronicle: &Chronicle, flaw: Flaw) -> (i64, u8, u32, Reverse<u32>) {
        let earliest = |instant| if self.forward { chronicle.times.earliest(instant) } else { 0 };
        match flaw {
            Flaw::Threat(a, b) => {
                let time = earliest(chronicle[a].start).max(earliest(chronicle[b].start));
                let certain = chronicle.same_variable(&chronicle[a], &chronicle[b]);
                (time, if self.forward { 0 } else { 4 }, u32::from(!certain), Reverse(0))
            }
            Flaw::UnrefinedTask(task) => (
                earliest(chronicle[task].start),
                if self.conditions_first { 3 } else { 1 },
                if self.forward { task.0 } else { 0 },
                Reverse(0),
            ),
            Flaw::OpenCondition(id) => (
                earliest(chronicle[id].start),
                2,
                0,
                Reverse(self.levels[chronicle[id].fluent.index()]),
            ),
            Flaw::Unbound(_) => (0, 5, 0, Reverse(0)),
        }
    }
}
