//! Finds the hidden or invisible points without which no plan is dynamically controllable.

use std::sync::Arc;

use super::conflict::Inquiry;
use super::{Remark, Repair};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::planner::Controllability;
use crate::planner::controllability::watching::Vigil;
use crate::planner::controllability::wording::{event_text, reaction_text};

/// The most notes that are put back one by one.
const MOST_NOTES: usize = 40;

impl Inquiry<'_> {
    /// Says whether the problem has a plan once some points are seen, and if so names them.
    pub(super) async fn blame_sight(&mut self) -> bool {
        let notes = self.model.bodies().flat_map(|it| &it.unseen);
        let mut seen: Vec<_> = notes.map(|it| it.span).collect();
        if seen.is_empty() || self.guarantee != Some(Controllability::Dynamic) {
            return false;
        }
        seen.order();
        seen.dedup();
        let Some(mut plan) = self.trials.run(seeing(self.model, &seen)).await.plan() else {
            return false;
        };
        for note in seen.clone().into_iter().take(MOST_NOTES) {
            let fewer: Vec<_> = seen.iter().copied().filter(|&it| it != note).collect();
            if !fewer.is_empty()
                && let Some(other) = self.trials.run(seeing(self.model, &fewer)).await.plan()
            {
                (seen, plan) = (fewer, other);
            }
        }
        self.tell_sight(&plan, &seen);
        true
    }

    /// The plan is one for the problem without the `seen` notes.
    fn tell_sight(&mut self, plan: &Plan, seen: &[Span]) {
        let vigil = Vigil::of(&Arc::new(self.model.clone()), plan, &[]);
        let (flexible, mut events) = (&vigil.flexible, Vec::new());
        for &span in seen {
            let mut ends = flexible.contingents().iter().map(|it| it.to);
            let has_it =
                |node| Some((node, flexible.note_on(node).filter(|(_, it)| it.span == span)?.1));
            let Some((node, note)) = ends.find_map(has_it) else { continue };
            let event = event_text(flexible, node);
            let why = match note.lookouts.is_empty() {
                true => "It is invisible.",
                false => "No plan can be sure to meet its observation conditions.",
            };
            let text =
                format!("A plan would have to see {event}{}. {why}", reaction_text(flexible, node));
            self.obstacles.push(Remark { text, span, action: None });
            events.push(event);
        }
        let events = events.join(" and ");
        self.reason = Some(format!("No plan works for all durations without seeing {events}."));
        self.is_of_sight = true;
        self.repair = Some(Repair {
            text: format!("If {events} could be seen, the problem would have a plan."),
            span: seen[0],
            new_time: None,
            solves_problem: true,
        });
    }
}

/// The problem without the notes at these places.
fn seeing(model: &Model, notes: &[Span]) -> Model {
    let mut variant = model.clone();
    let templates = variant.templates.iter_mut().map(|it| &mut it.body);
    for body in templates.chain([&mut variant.problem]) {
        body.unseen.retain(|it| !notes.contains(&it.span));
    }
    variant
}
