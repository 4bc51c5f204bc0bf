//! Finding the move that touches a marked line.

use super::record::flaw_of;
use super::replay::{Episode, Replay};
use crate::model::source::Span;
use crate::planner::chronicle::{Decision, Flaw};

impl Replay {
    /// The first move after `made` that meets a breakpoint: the moves made by then, and the place.
    pub fn breakpoint(
        &mut self,
        episode: &Episode,
        made: usize,
        lines: &[Span],
    ) -> Option<(usize, Span)> {
        if lines.is_empty() {
            return None;
        }
        self.seek(episode, episode.script.len());
        let is_marked = |place: &Span| {
            let holds = |line: &Span| (line.start..=line.end).contains(&place.start);
            lines.iter().any(|line| line.file == place.file && holds(line))
        };
        episode.moves.iter().zip(1..).skip(made).find_map(|(range, count)| {
            let place = self.places(episode.script[range.start]).into_iter().find(is_marked)?;
            Some((count, place))
        })
    }

    /// The action that a decision adds, and the statements of the flaw that it resolves.
    fn places(&self, decision: Decision) -> Vec<Span> {
        let names = self.names();
        let mut places = match flaw_of(decision) {
            Some(Flaw::Threat(a, b) | Flaw::ThreatenedLink { consumer: a, change: b }) => {
                [a, b].map(|id| names.statement(id).span).to_vec()
            }
            Some(Flaw::Unbound(_)) | None => Vec::new(),
            Some(flaw) => names.flaw_span(flaw).into_iter().collect(),
        };
        if let Some(template) = decision.template() {
            let model = names.model;
            places.extend([model.action_of(template).span, model.templates[template.index()].span]);
        }
        places
    }
}
