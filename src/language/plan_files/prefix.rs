//! Reads as much of a plan as can be read, without judging it: it may be unfinished, or half typed.

use super::events::Vocabulary;
use super::json::PlanFile;
use super::{Listing, PlanError, has_tasks, is_json, lines};
use crate::model::Model;
use crate::model::events::{Number, Problem};
use crate::model::plan::Plan;
use crate::model::source::LineIndex;
use crate::model::validator::MAX_PLAN_TICKS;
use crate::model::validator::replay::Step;

/// How the text of a plan was read.
#[derive(Default)]
pub struct Layout {
    /// The line of each action that was read.
    pub lines: Vec<Option<u32>>,
    /// Why the reading ended early, and on which line.
    pub slip: Option<(Option<u32>, String)>,
    /// Whether its actions give their starts, if it has any.
    pub has_starts: Option<bool>,
    /// Whether it is just lines of actions and comments, so that another line can be added.
    pub is_plain: bool,
    /// Whether it says which tasks its actions refine.
    pub has_hierarchy: bool,
}

impl Layout {
    /// Notes a slip, which lies before any that was noted so far.
    fn end_at(&mut self, position: usize, message: String) {
        self.slip = Some((self.lines.get(position).copied().flatten(), message));
        self.lines.truncate(position);
    }

    fn refuse(&mut self, error: PlanError) {
        let line = match error {
            PlanError::Malformed { place, .. } => place.map(|(line, _)| line as u32),
            PlanError::Invalid(_) => None,
        };
        self.slip = Some((line, error.to_string()));
    }

    /// The lines before the first that is malformed.
    fn list(&mut self, model: &Model, text: &str) -> Listing {
        let index = LineIndex::new(text);
        let listing = lines::parse(text, has_tasks(model)).unwrap_or_else(|error| {
            self.refuse(error);
            let line = self.slip.as_ref().and_then(|it| it.0).unwrap_or(1);
            lines::parse(&text[..index.line_range(line).start], has_tasks(model))
                .unwrap_or_default()
        });
        self.is_plain = lines::is_plain(text) && !listing.has_roots;
        self.note(&listing);
        listing
    }

    fn note(&mut self, listing: &Listing) {
        self.lines = listing.entries.iter().map(|it| it.line).collect();
        self.has_starts = listing.entries.first().map(|it| it.start.is_some());
        self.has_hierarchy =
            listing.has_roots || listing.entries.iter().any(|it| it.parent.is_some());
    }
}

/// Whether a time has so few digits that others can be added to it exactly.
pub fn is_tractable(time: Number) -> bool {
    time.to_integer().abs() <= MAX_PLAN_TICKS.into() && *time.denom() < 1 << 64
}

/// The primitive actions of a plan for a problem with point events, each with its position.
pub fn read_steps<'p>(
    model: &'p Model,
    problem: &'p Problem,
    text: &str,
) -> (Vec<Step<'p>>, Layout) {
    let mut layout = Layout::default();
    let listing = if is_json(text) {
        let listing = PlanFile::parse(text).and_then(|file| file.listing());
        let listing = listing.map_err(|error| layout.refuse(error)).unwrap_or_default();
        layout.note(&listing);
        listing
    } else {
        layout.list(model, text)
    };
    let (vocabulary, mut steps) = (Vocabulary::new(model, problem), Vec::new());
    for (entry, position) in vocabulary.written(&listing.entries).iter().zip(0..) {
        match vocabulary.action(entry, position.into()) {
            Ok((node, _)) if node.is_method(model) => {}
            Ok((_, times)) if !times.into_iter().flatten().all(is_tractable) => {
                layout.end_at(position as usize, "a time has too many digits".to_owned());
                break;
            }
            Ok((node, times)) => steps.push(vocabulary.step(&node, position, times)),
            Err(error) => {
                let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
                layout.end_at(position as usize, error.message + &help);
                break;
            }
        }
    }
    (steps, layout)
}

/// The actions of a plan in the FAPE dialect, with the values and times that they leave out inferred.
pub fn read_actions(model: &Model, text: &str) -> (Plan, Layout) {
    let mut layout = Layout::default();
    let file = if is_json(text) {
        layout.has_hierarchy = true;
        PlanFile::parse(text)
    } else {
        let listing = layout.list(model, text);
        PlanFile::of_listing(model, listing)
    };
    let mut file = file.map_err(|error| layout.refuse(error)).unwrap_or_default();
    layout.lines.resize(file.actions.len(), None);
    // What the file says of the problem concerns the goals, which the plan may not have reached.
    file.problem = Default::default();
    loop {
        match file.infer(model) {
            Ok(plan) => return (plan, layout),
            Err(unknown) => {
                let position = unknown.position;
                layout.end_at(position, unknown.cause);
                file.actions.truncate(position);
                file.actions.iter_mut().for_each(|action| action.refines = None);
            }
        }
    }
}
