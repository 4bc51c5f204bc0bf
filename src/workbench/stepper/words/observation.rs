//! The words for a point that has to be seen, and for the watch on it.

use super::{Cause, Names, Remark, joined};
use crate::model::flexible::PointRef;
use crate::model::plan::Owner;
use crate::model::source::Span;
use crate::model::{Ticks, Time, Unseen, Wording};
use crate::planner::chronicle::Flaw;
use crate::planner::controllability::wording::following;

impl Names<'_> {
    /// Such as "`boils`" or "the end of `boil()`".
    pub fn event(&self, PointRef { owner, point }: PointRef) -> String {
        match owner {
            None => format!("`{}`", self.word(None, |wording| wording.point(point))),
            _ => self.moment(owner, Time::at(point)),
        }
    }

    /// The name of an owner that is a watcher.
    pub(super) fn watch(&self, owner: Owner) -> Option<String> {
        self.model.watcher(self.template(owner)?)?;
        let watch = self.chronicle.watches().iter().find(|it| Some(it.action) == owner);
        Some(
            watch.map_or("the watch".to_owned(), |it| {
                format!("the watch on {}", self.event(it.point))
            }),
        )
    }

    pub(super) fn need_to_see(&self, point: PointRef) -> String {
        // Once the point is watched, or while other flaws are open, only the flaw's own is known.
        let is_last = self.chronicle.flaws() == [Flaw::Unobserved(point)];
        let points = if is_last { self.chronicle.points_to_see(point) } else { vec![point] };
        let events = points.into_iter().filter(|&it| it == point || self.is_hidden_point(it));
        let events = joined(events.map(|it| self.event(it)).collect(), "or");
        format!("the need to see {events}{}", self.reaction(point).unwrap_or_default())
    }

    /// The resolver that added the watcher `owner`, as an order.
    pub(super) fn watching(&self, point: PointRef, owner: Owner) -> String {
        let watched = self.body(owner).unseen[0].watched.as_ref();
        let list = |wording: Wording| {
            watched.map(|it| wording.watch(it).join("` and `")).unwrap_or_default()
        };
        match self.word(owner, list) {
            list if list.is_empty() => format!("watch {}", self.event(point)),
            list => format!("watch {}, by keeping `{list}`", self.event(point)),
        }
    }

    pub fn note_span(&self, point: PointRef) -> Option<Span> {
        self.note(point).map(|it| it.span)
    }

    pub(super) fn unseeable(&self, point: PointRef) -> Cause {
        let why = match self.is_hidden_point(point) {
            true => "its observation conditions can never hold",
            false => "it is invisible",
        };
        let text = format!("Nothing meets {}: {why}.", self.need_to_see(point));
        Cause::new(Remark { text, span: self.note_span(point) })
    }

    pub(super) fn needless(&self, point: PointRef) -> Cause {
        let text = format!(
            "No flaw is left, but the plan watches {} for nothing. Another branch does without that.",
            self.event(point)
        );
        Cause::new(Remark { text, span: self.note_span(point) })
    }

    fn note(&self, point: PointRef) -> Option<&Unseen> {
        self.body(point.owner).unseen.iter().find(|it| it.point == point.point)
    }

    fn is_hidden_point(&self, point: PointRef) -> bool {
        self.note(point).is_some_and(|it| !it.lookouts.is_empty())
    }

    fn reaction(&self, point: PointRef) -> Option<String> {
        let (chronicle, action) = (self.chronicle, Some(self.chronicle.reacting_action(point)?));
        let (event, [start, _]) =
            (chronicle.instant_of(point), chronicle.extent_of(chronicle.instance(action)));
        let window =
            [chronicle.times.min_delay(event, start), chronicle.times.max_delay(event, start)];
        Some(following(self.model, &self.action(action), window.map(|it| it as Ticks)))
    }
}
