//! Facts that a condition mentions, though its truth does not rest on them.
//!
//! `(imply (before ?a ?b) (done ?a))` mentions `(done ?a)` for every pair. PDDL forbids changing a
//! fact at the instant of such a glance, but either may come first. So the two are only kept apart.

use fixedbitset::FixedBitSet;

use crate::model::Ticks;
use crate::planner::forward::job::Meter;
use crate::planner::forward::source::{Role, Source, Statement};
use crate::planner::forward::task::{TRUE, Vocabulary};

/// The state variables that are glanced at, and that only actions of a fixed length concern.
#[derive(Debug, Default)]
pub struct Glances(FixedBitSet);

fn changed(vocabulary: &Vocabulary, statement: &Statement) -> Option<usize> {
    statement.given().map(|fact| vocabulary.variable(fact))
}

/// The state variables that an action only glances at.
fn glanced(vocabulary: &Vocabulary, statements: &[Statement]) -> FixedBitSet {
    let read = statements.iter().filter_map(|it| match it.role {
        Role::Reads(variable) if vocabulary.numbers.of_variable(variable).is_none() => {
            Some(variable as usize)
        }
        _ => None,
    });
    let mut idle: FixedBitSet = read.collect();
    if idle.is_empty() {
        return idle;
    }
    for it in statements {
        let condition = match it.role {
            Role::Needs(condition, _) | Role::Gives { when: condition, .. } => condition,
            Role::Updates(update) => vocabulary.numbers.update(update).when,
            Role::Reads(_) => TRUE,
        };
        let used = vocabulary
            .facts(condition)
            .map(|fact| vocabulary.variable(fact))
            .chain(changed(vocabulary, it));
        let count = idle.len();
        used.filter(|&variable| variable < count).for_each(|variable| idle.remove(variable));
    }
    idle
}

impl Glances {
    pub async fn find(source: &dyn Source, meter: &Meter) -> Self {
        let (outline, mut statements) = (source.outline(), Vec::new());
        let vocabulary = &outline.vocabulary;
        if outline.is_sequential || !vocabulary.axioms.is_empty() {
            return Self::default();
        }
        let mut excluded: FixedBitSet =
            outline.timetable.iter().filter_map(|it| changed(vocabulary, it)).collect();
        let mut found = FixedBitSet::new();
        for action in 0..source.actions() {
            statements.clear();
            let Some(timing) = source.read(action, &mut statements) else { continue };
            let own = glanced(vocabulary, &statements);
            if timing.stretch.is_some() || timing.slack > 0 {
                excluded.extend(
                    own.ones().chain(statements.iter().filter_map(|it| changed(vocabulary, it))),
                );
            }
            found.union_with(&own);
            meter.spend(20 + 10 * statements.len()).await;
        }
        found.difference_with(&excluded);
        Self(found)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    /// Takes an action's glances from its statements. Gives the instants at which it glances, and
    /// those at which it changes what others glance at.
    pub fn extract(
        &self,
        vocabulary: &Vocabulary,
        statements: &mut Vec<Statement>,
        lag: Ticks,
    ) -> [Vec<Ticks>; 2] {
        if self.is_empty() {
            return Default::default();
        }
        let own = glanced(vocabulary, statements);
        let is_glance = |it: &mut Statement| matches!(it.role, Role::Reads(variable) if own.contains(variable as usize) && self.0.contains(variable as usize));
        let glances = statements
            .extract_if(.., is_glance)
            .filter(|it| it.end <= it.start + lag)
            .map(|it| it.start)
            .collect();
        let changes = statements
            .iter()
            .filter(|it| changed(vocabulary, it).is_some_and(|it| self.0.contains(it)));
        [glances, changes.map(|it| it.start).collect()].map(|mut times: Vec<_>| {
            times.sort_unstable();
            times.dedup();
            times
        })
    }
}
