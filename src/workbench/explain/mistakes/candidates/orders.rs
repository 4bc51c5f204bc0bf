//! Subtasks in the wrong order, or in a cycle.

use super::summaries::{Literal, Summary};
use super::{Candidate, Clues, best, when};
use crate::language::rewrite::Edit;
use crate::model::events::{Schema, Subtask};
use crate::model::relaxed::{Owner, Rule, Slot};
use crate::model::source::Span;

const WRONG_ORDER: f64 = -0.3;
const APART: f64 = -0.7;
/// For each need that the new order lets a sibling meet, or no longer lets one spoil.
const MENDS: f64 = 2.0;
/// A network with more subtasks than this is not reordered.
const MOST_SUBTASKS: usize = 16;

impl Clues<'_> {
    /// How many needs of some subtasks come before the sibling that gives them, or after one that
    /// deletes them. What a task only may need or give counts for less.
    fn disorder(&self, rule: Option<&Rule>, steps: &[(&Subtask, &Summary)]) -> f64 {
        let certainty = |call: &Subtask| {
            if self.problem.actions[call.action].schemas.len() > 1 { 0.5 } else { 1.0 }
        };
        let agree = |a: &[Option<Slot>], b: &[Option<Slot>]| {
            a.iter().zip(b).all(|(a, b)| a == b || a.is_none() || b.is_none())
        };
        let mut total = 0.0;
        for (at, (call, summary)) in steps.iter().enumerate() {
            let weigh = |(symbol, slots): &Literal| {
                let gives = |step: &(_, &Summary)| {
                    step.1.gives.iter().any(|it| it.0 == *symbol && agree(&it.1, slots))
                };
                let spoils = |step: &(_, &Summary)| {
                    step.1.gives.iter().any(|it| {
                        it.0 != *symbol && it.0.function() == symbol.function() && it.1 == *slots
                    })
                };
                let is_checked = rule.is_some_and(|it| {
                    it.needs.iter().any(|it| {
                        it.symbol == *symbol
                            && it.slots.iter().copied().map(Some).eq(slots.iter().copied())
                    })
                });
                match steps[..at].iter().rfind(|step| gives(step) || spoils(step)) {
                    Some(step) => when(!gives(step), certainty(step.0)),
                    None => when(
                        !is_checked
                            && steps[at + 1..].iter().any(|step| gives(step) && !spoils(step)),
                        0.7,
                    ),
                }
            };
            total += certainty(call) * summary.needs.iter().map(weigh).sum::<f64>().min(2.0);
        }
        total
    }

    pub(super) fn wrong_orders(&self) -> Vec<Candidate> {
        if self.is_stuck || !self.problem.hierarchical {
            return Vec::new();
        }
        let (summaries, mut scored) = (self.summaries(), Vec::new());
        let networks = self
            .schemas()
            .map(|(rule, schema)| (Some(rule), schema))
            .chain([(None, &self.problem.root)]);
        for (rule, schema) in
            networks.filter(|it| !it.1.ordering.is_empty() && it.1.subtasks.len() <= MOST_SUBTASKS)
        {
            let order = schema.subtask_order().0;
            let parts: Vec<_> =
                order.iter().map(|&at| self.summary_of(&schema.subtasks[at], &summaries)).collect();
            let steps: Vec<_> = order.iter().map(|&at| &schema.subtasks[at]).zip(&parts).collect();
            let before = self.disorder(rule, &steps);
            for (a, b) in (0..steps.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let mut swapped = steps.clone();
                swapped.swap(a, b);
                let score = WRONG_ORDER
                    + when(b > a + 1, APART)
                    + MENDS * (before - self.disorder(rule, &swapped)).clamp(-2.0, 3.0);
                scored.push((
                    score,
                    (rule.map_or(Owner::Goal, |it| it.owner), schema, order[a], order[b]),
                ));
            }
        }
        let swap = |(score, (owner, schema, a, b)): (f64, (Owner, &Schema, usize, usize))| {
            let [first, second] = [a, b].map(|at| schema.subtasks[at].span);
            let (early, late) = (self.excerpt(first), self.excerpt(second));
            let title =
                format!("Put `{late}` before `{early}` in {}", self.relaxation.title(owner));
            // Exchanging the calls is right however their order is stated.
            let exchange = Candidate::new(
                title.clone(),
                [Edit::replacing(first, &late), Edit::replacing(second, &early)],
                score,
            );
            let stated = schema.ordering.iter().position(|it| (it.0, it.1) == (a, b));
            let reversal = stated
                .and_then(|edge| self.reversal(schema, edge))
                .map(|edit| Candidate::new(title.clone(), [edit], score - 0.5));
            [Some(exchange).filter(|_| early != late), reversal]
                .into_iter()
                .flatten()
                .map(move |it| it.about(title.clone()))
        };
        best(scored, 200).into_iter().flat_map(swap).collect()
    }

    /// Turns an ordering round, if it is stated apart from its subtasks.
    fn reversal(&self, schema: &Schema, edge: usize) -> Option<Edit> {
        let (earlier, later, place) = schema.ordering[edge];
        let labels = [earlier, later].map(|at| schema.subtasks[at].label.as_deref());
        let is_around = |call: Span| {
            call.file == place.file && place.start <= call.start && call.end <= place.end
        };
        let [Some(earlier), Some(later)] =
            labels.map(|it| it.filter(|_| !is_around(schema.subtasks[later].span)))
        else {
            return None;
        };
        Some(Edit::replacing(place, format!("(< {later} {earlier})")))
    }

    pub(super) fn cycle_breakers(
        &self,
        rule: &Rule,
        schema: &Schema,
        edges: &[usize],
        score: f64,
    ) -> Vec<Candidate> {
        let (title, freed) =
            (self.relaxation.title(rule.owner), self.variant(rule.owner, |it| it.fault = None));
        let mut candidates = Vec::new();
        for &edge in edges.iter().take(MOST_SUBTASKS) {
            let (earlier, later, place) = schema.ordering[edge];
            // Subtasks are mostly listed in the order in which they are meant to happen.
            let (score, text) = (score + when(later < earlier, 1.5) - 1.5, self.excerpt(place));
            let removal = self
                .writer
                .remove(place)
                .map(|edit| Candidate::new(format!("Remove `{text}` from {title}"), [edit], score));
            let reversal = self.reversal(schema, edge).map(|edit| {
                Candidate::new(format!("Reverse `{text}` in {title}"), [edit], score - 0.2)
            });
            candidates.extend(
                removal
                    .into_iter()
                    .chain(reversal)
                    .map(|it| it.adding(freed.clone()).about(text.clone())),
            );
        }
        candidates
    }
}
