//! A row for each hidden or invisible point: when it can come, and whether the plan watches it.

use super::stack::{LANE, Stack, bar};
use super::subject::Subject;
use crate::model::plan::Owner;
use crate::model::source::Span;
use crate::model::{PointId, Ticks, Time, Unseen};
use crate::workbench::views::{Form, Glyph, Item, Key, Label, Place, Point, Role, Scene, Swatch};

pub struct Event {
    name: String,
    /// Such as `watched, with cook == kitchen`.
    state: String,
    is_watched: bool,
    range: [Ticks; 2],
    time: Ticks,
    span: Span,
}

pub fn events(subject: &Subject) -> Vec<Event> {
    let owners = std::iter::once(None).chain((0..subject.sketch.actions.len() as u32).map(Some));
    let notes =
        owners.flat_map(|owner| subject.body(owner).unseen.iter().map(move |it| (owner, it)));
    let (watchers, notes): (Vec<_>, Vec<_>) =
        notes.partition(|&(owner, _)| subject.is_hidden(owner));
    let event = |(owner, note): (Owner, &Unseen)| {
        let at = Time::at(note.point);
        let range = subject.uncertainties(owner).find(|it| it.point.point == note.point)?;
        // In a partial plan a watcher has the conditions, and a point of its own with the same times.
        let is_same = |&&(other, it): &&(Owner, &Unseen)| {
            (it.span, it.point) == (note.span, note.point)
                && subject.window(other, at) == subject.window(owner, at)
        };
        let (keeper, kept) = watchers.iter().find(is_same).copied().unwrap_or((owner, note));
        let state = match kept.watched.as_ref().map(|it| subject.wording(keeper).watch(it)) {
            Some(conditions) if conditions.is_empty() => "watched".to_owned(),
            Some(conditions) => format!("watched, with {}", conditions.join(" and ")),
            None if note.lookouts.is_empty() => "never seen".to_owned(),
            None => "not watched".to_owned(),
        };
        let wording = subject.wording(owner);
        let name = match (owner, wording.point(note.point)) {
            (None, point) if note.point != PointId::END => point,
            (_, point) => format!("{point} of {}", wording.action()),
        };
        let (range, time) = (
            [range.earliest, range.latest].map(|it| it - range.point.offset),
            subject.earliest(owner, at),
        );
        let span = kept.watched.as_ref().map_or(note.span, |it| it.span);
        Some(Event { name, state, is_watched: kept.watched.is_some(), range, time, span })
    };
    notes.into_iter().filter_map(event).filter(|it| subject.matches(&it.name)).collect()
}

impl Event {
    pub fn latest(&self) -> Ticks {
        self.range[1]
    }
}

pub fn add_rows(
    subject: &Subject,
    events: &[Event],
    scene: &mut Scene,
    stack: &mut Stack,
    headed: bool,
) {
    for (event, index) in events.iter().zip(0..) {
        let top = stack.add(if headed && index == 0 { "sight" } else { "" }, LANE, 0, None);
        let (role, kind) = match event.is_watched {
            true => (Role::Persistence, "watched event"),
            false => (Role::Muted, "unseen event"),
        };
        let text = format!("{}: {}", event.name, event.state);
        let [first, last] = event.range.map(|time| subject.model.time_text(time));
        let facts = vec![text.clone(), kind.to_owned(), first, last];
        let item = scene.add_item(Item::new(Key::Other(index), vec![event.span], facts));
        let [left, right] = event.range.map(|time| subject.x(time));
        let label = Label::new(text, Place::Beside(right));
        scene.add(Form::Box(bar(left, right, top), Some(label)), role, item);
        scene.explain(Swatch::Box, role, kind);
        if subject.annotations.run_horizon.is_some() {
            let at = Point::new(subject.x(event.time), top + LANE - 4.0);
            scene.add(Form::Mark(at, Glyph::Triangle), Role::Change, item);
            scene.explain(Swatch::Mark(Glyph::Triangle), Role::Change, "true time");
        }
    }
}
