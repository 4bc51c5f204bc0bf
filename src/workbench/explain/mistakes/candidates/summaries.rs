//! What each task may need and give, through all its methods.

use std::collections::BTreeSet;

use super::Clues;
use crate::model::events::Subtask;
use crate::model::relaxed::{Owner, Pattern, Slot, Symbol};

/// How many levels of methods a summary looks through, and how much it keeps.
pub const DEPTH: usize = 3;
const MOST_SUMMARISED: usize = 200;

/// A symbol whose slots are `None` where a method's own variables stand.
pub type Literal = (Symbol, Vec<Option<Slot>>);

/// What a task may need and give, over its parameters.
#[derive(Clone, Default)]
pub struct Summary {
    pub needs: BTreeSet<Literal>,
    pub gives: BTreeSet<Literal>,
}

impl Clues<'_> {
    pub(super) fn summaries(&self) -> Vec<Summary> {
        let mut summaries = vec![Summary::default(); self.problem.actions.len()];
        for _ in 0..=DEPTH {
            let mut next = summaries.clone();
            for rule in &self.relaxation.rules {
                let (Owner::Schema(action, _), Some(schema)) =
                    (rule.owner, self.relaxation.schema(rule.owner))
                else {
                    continue;
                };
                let arity = self.problem.actions[action].params.len();
                let outside = |(symbol, slots): Literal| {
                    (
                        symbol,
                        slots
                            .into_iter()
                            .map(|it| {
                                it.filter(|it| !matches!(it, Slot::Variable(at) if *at >= arity))
                            })
                            .collect(),
                    )
                };
                let own = |patterns: &[Pattern]| -> Vec<Literal> {
                    let changing = patterns.iter().filter(|it| {
                        it.symbol.function().is_some_and(|it| self.problem.functions[it].changes)
                    });
                    changing
                        .map(|it| (it.symbol, it.slots.iter().copied().map(Some).collect()))
                        .collect()
                };
                let parts: Vec<_> =
                    schema.subtasks.iter().map(|call| self.summary_of(call, &summaries)).collect();
                // What a later subtask needs, an earlier one may well give.
                let first = schema
                    .subtask_order()
                    .0
                    .first()
                    .map(|&at| parts[at].needs.clone())
                    .unwrap_or_default();
                let (Summary { needs, gives }, inner) =
                    (&mut next[action], parts.into_iter().flat_map(|it| it.gives));
                needs.extend(
                    own(&rule.needs)
                        .into_iter()
                        .chain(first)
                        .map(outside)
                        .take(MOST_SUMMARISED.saturating_sub(needs.len())),
                );
                gives.extend(
                    own(&rule.gives)
                        .into_iter()
                        .chain(inner)
                        .map(outside)
                        .take(MOST_SUMMARISED.saturating_sub(gives.len())),
                );
            }
            summaries = next;
        }
        summaries
    }

    /// A task's summary over the variables of its caller.
    pub(super) fn summary_of(&self, call: &Subtask, summaries: &[Summary]) -> Summary {
        let passed = |slot: &Option<Slot>| match *slot {
            Some(Slot::Variable(at)) => self.relaxation.slot(&call.args[at]),
            other => other,
        };
        let all = |literals: &BTreeSet<Literal>| {
            literals.iter().map(|it| (it.0, it.1.iter().map(passed).collect())).collect()
        };
        Summary {
            needs: all(&summaries[call.action].needs),
            gives: all(&summaries[call.action].gives),
        }
    }
}
