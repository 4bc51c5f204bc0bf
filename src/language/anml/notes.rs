//! Lowers the notes on points. They wait until the rest of their body has its points and variables.

use super::Lowering;
use crate::language::anml::syntax::{self, Item, ItemKind, Name};
use crate::model::source::{Diagnostic, Severity, Span, likely_name};
use crate::model::{Body, Lookout, PointId, Unseen};

const HIDDEN: &str = "observation_conditions";
const INVISIBLE: &str = "invisible";
const NOTES: [&str; 4] = ["dispatchable", "structural", HIDDEN, INVISIBLE];

impl<'s> Lowering<'s> {
    pub(super) fn lower_notes<'a>(&mut self, items: impl IntoIterator<Item = &'a Item<'s>>)
    where
        's: 'a,
    {
        for item in items {
            if let ItemKind::Note { name, point, body } = &item.kind {
                self.lower_note(*name, point, body, item.span);
            }
        }
    }

    fn lower_note(
        &mut self,
        name: Name<'s>,
        point: &syntax::Time<'s>,
        body: &[Item<'s>],
        span: Span,
    ) {
        if !NOTES.contains(&name.text) {
            let message = format!("the note `{}` is unknown and has no effect", name.text);
            let warning = Diagnostic::new(Severity::Warning, name.span, message);
            self.emit(match likely_name(name.text, NOTES) {
                Some(likely) => warning.with_suggestion(likely),
                None => warning,
            });
        }
        let (is_lookout, mut lowered) = (name.text == HIDDEN && !self.scope.is_trial, None);
        self.as_trial(name.span, |this| {
            this.scope.is_lookout = is_lookout;
            body.iter().for_each(|item| this.declare_labels(item, None));
            let time = this.time(point);
            this.lower_block(body);
            this.lower_notes(body);
            lowered = time.map(|time| (time.point, std::mem::take(&mut this.scope.body)));
        });
        let Some((point, conditions)) = lowered else { return };
        match name.text {
            HIDDEN if body.is_empty() => self.scope.visible.push(point),
            HIDDEN => {
                let lookout = self.lookout(conditions, span);
                self.hide(point, lookout, span);
            }
            INVISIBLE => {
                if !body.is_empty() {
                    let help = format!("conditions for seeing a point belong in `{HIDDEN}`");
                    self.warn(span, "an invisible point is never seen, whatever holds", &help);
                }
                self.hide(point, None, span);
            }
            _ => {}
        }
    }

    /// `None` if the statements are no conditions.
    fn lookout(&mut self, conditions: Body, span: Span) -> Option<Lookout> {
        let Body { assertions, levels, tasks, delays, .. } = &conditions;
        let changes = assertions.iter().filter(|it| it.kind.effect().is_some()).map(|it| it.span);
        let mut deeds = changes
            .chain(levels.iter().filter(|it| it.kind.is_change()).map(|it| it.span))
            .chain(tasks.iter().map(|it| it.span))
            .chain(delays.iter().filter(|it| it.contingent).map(|it| it.span));
        if let Some(deed) = deeds.next() {
            let message = "this is no condition, so the note never lets its point be seen";
            self.warn(deed, message, "move it to an action, and require that action's effect here");
            return None;
        }
        Some(Lookout::new(&self.scope.body, conditions, span))
    }

    /// Several notes on one point are several ways to see it.
    fn hide(&mut self, point: PointId, lookout: Option<Lookout>, span: Span) {
        let notes = &mut self.scope.body.unseen;
        let Some(known) = notes.iter_mut().find(|it| it.point == point) else {
            return notes.push(Unseen {
                point,
                lookouts: Vec::from_iter(lookout),
                watched: None,
                span,
            });
        };
        let clashes = known.lookouts.is_empty() != lookout.is_none();
        known.lookouts.extend(lookout);
        if clashes {
            let message = "one note lets this point be seen, and another does not";
            self.warn(
                span,
                message,
                "it is seen where the conditions hold; remove one of the notes",
            );
        }
    }

    /// Keeps the notes that bear on an uncertain delay of the finished body.
    pub(super) fn settle_notes(&mut self) {
        for note in std::mem::take(&mut self.scope.body.unseen) {
            if !self.scope.body.delays.iter().any(|it| it.contingent && it.to.point == note.point) {
                let message = "this point ends no uncertain delay, so the note has no effect";
                let help =
                    "name the `q` of `q :in p + [a, b]`, or `end` beside `duration :in [a, b]`";
                self.warn(note.span, message, help);
            } else if !self.scope.visible.contains(&note.point) {
                self.scope.body.unseen.push(note);
            }
        }
    }

    fn warn(&mut self, span: Span, message: &str, help: &str) {
        self.emit(Diagnostic::new(Severity::Warning, span, message).with_help(help));
    }
}
