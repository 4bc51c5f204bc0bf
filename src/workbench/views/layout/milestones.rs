//! The fixed times of a problem: scheduled events, timed goals and deadlines.

use std::collections::BTreeMap;

use super::stack::{LANE, Stack, bar};
use super::subject::{Subject, listed};
use crate::model::plan::LevelRef;
use crate::model::source::Span;
use crate::model::{LevelKind, PointId, Precedence, Ticks, Time};
use crate::workbench::views::{Form, Glyph, Item, Key, Label, Place, Point, Role, Scene, Swatch};

/// With more milestones than this, each kind shares one row.
const MOST_ROWS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Event,
    Goal,
    Deadline,
}

struct Statement {
    key: Key,
    span: Span,
    text: String,
    start: Ticks,
}

/// The statements that end at each time.
pub struct Milestones(BTreeMap<(Kind, Ticks), Vec<Statement>>);

impl Milestones {
    pub fn new(subject: &Subject) -> Self {
        let mut all = BTreeMap::<_, Vec<_>>::new();
        for (id, assertion) in subject.assertions(None) {
            let kind = if assertion.kind.condition().is_some() { Kind::Goal } else { Kind::Event };
            let [start, end] = subject.model.written_times(assertion);
            let Some(end) = fixed(end).filter(|&end| end > 0) else { continue };
            let start = fixed(start).filter(|_| kind == Kind::Goal).unwrap_or(end);
            let (key, text) = (Key::Assertion(id), subject.wording(None).assertion(assertion));
            all.entry((kind, end)).or_default().push(Statement {
                key,
                span: assertion.span,
                text,
                start,
            });
        }
        for (it, statement) in subject.body(None).levels.iter().zip(0..) {
            let kind = match it.kind {
                LevelKind::Quiet => continue,
                LevelKind::Test(_) => Kind::Goal,
                _ => Kind::Event,
            };
            let written =
                |time| if it.kind.is_change() { subject.model.effect_time(time) } else { time };
            let Some(end) = fixed(it.end).map(written).filter(|&end| end > 0) else { continue };
            all.entry((kind, end)).or_default().push(Statement {
                key: Key::Level(LevelRef { owner: None, statement }, it.kind.is_change().into()),
                span: it.span,
                text: subject.wording(None).on_level(it),
                start: fixed(it.start).map_or(end, written),
            });
        }
        for (precedence, index) in subject.body(None).precedences.iter().zip(0..) {
            let (None, Some(limit)) = (fixed(precedence.earlier), fixed(precedence.later)) else {
                continue;
            };
            let (time, span) = (limit - precedence.earlier.offset, precedence.span);
            if time > 0 {
                let text = deadline_text(subject, precedence);
                let statement = Statement { key: Key::Deadline(index), span, text, start: time };
                all.entry((Kind::Deadline, time)).or_default().push(statement);
            }
        }
        Self(all)
    }

    /// The end of a chart that must reach `needed`. A far milestone would squash the plan.
    pub fn chart_end(&self, needed: Ticks) -> Ticks {
        let near = |&time: &Ticks| needed == 0 || time / 2 <= needed;
        self.0.keys().map(|&(_, time)| time).filter(near).fold(needed.max(1), Ticks::max)
    }

    /// Draws a line down the chart for each, under rows that name them.
    pub fn add(&self, subject: &Subject, scene: &mut Scene, stack: &mut Stack, headed: bool) {
        let shares_rows = self.0.len() > MOST_ROWS;
        let (mut row, mut top) = (None, 0.0);
        for (&(kind, time), statements) in &self.0 {
            let (role, glyph, name) = kind.look();
            if !shares_rows || row != Some(kind) {
                let heading =
                    if headed && row != Some(kind) { format!("{name}s") } else { String::new() };
                (row, top) = (Some(kind), stack.add(&heading, LANE, 0, None));
            }
            let start = statements.iter().map(|it| it.start).fold(time, Ticks::min);
            let item = scene.add_item(item(subject, name, statements, start, time));
            let (left, x) = (subject.x(start), subject.x(time));
            let text = caption(kind, statements, start < time, &subject.model.time_text(time));
            if start < time {
                scene.add(Form::Box(bar(left, x, top).grown(0.0, -7.5), None), role, item);
            }
            scene.add(Form::Mark(Point::new(x, top + LANE / 2.0), glyph), role, item);
            if !shares_rows {
                let label = Label::new(text, Place::Beside(x));
                scene.add(Form::Box(bar(left, left, top), Some(label)), Role::Caption, item);
            }
            if !shares_rows || kind != Kind::Event {
                scene.add(Form::Rule(x), role, item);
            }
            scene.explain(Swatch::Mark(glyph), role, name);
        }
    }
}

impl Kind {
    fn look(self) -> (Role, Glyph, &'static str) {
        match self {
            Self::Event => (Role::Event, Glyph::Square, "event"),
            Self::Goal => (Role::Goal, Glyph::Diamond, "timed goal"),
            Self::Deadline => (Role::Deadline, Glyph::Triangle, "deadline"),
        }
    }
}

fn item(subject: &Subject, kind: &str, statements: &[Statement], start: Ticks, end: Ticks) -> Item {
    let names = listed(statements.iter().map(|it| &it.text));
    let [start, end] = [start, end].map(|time| subject.model.time_text(time));
    let spans = statements.iter().map(|it| it.span).collect();
    Item::new(statements[0].key, spans, vec![names, kind.to_owned(), start, end])
        .related_to(statements[1..].iter().map(|it| it.key))
}

fn caption(kind: Kind, statements: &[Statement], lasts: bool, time: &str) -> String {
    let word = match kind {
        Kind::Deadline => "by",
        Kind::Goal if lasts => "until",
        Kind::Event | Kind::Goal => "at",
    };
    match statements {
        [only] => format!("{} {word} {time}", only.text),
        _ => format!("{} and {} more {word} {time}", statements[0].text, statements.len() - 1),
    }
}

/// The time, if the problem states it outright.
fn fixed(time: Time) -> Option<Ticks> {
    (time.point <= PointId::START).then_some(time.offset)
}

/// What must happen by the deadline.
fn deadline_text(subject: &Subject, precedence: &Precedence) -> String {
    let (point, wording) = (precedence.earlier.point, subject.wording(None));
    if point == PointId::END {
        return "all done".to_owned();
    }
    let tasks = &subject.body(None).tasks;
    let ends = tasks.iter().find(|task| task.end.point == point).map(|it| wording.task(it));
    let holds = || {
        let found = subject.assertions(None).find(|(_, it)| it.end.point == point);
        found.map(|(_, it)| wording.assertion(it))
    };
    let starts = || {
        let found = tasks.iter().find(|task| task.start.point == point);
        found.map(|it| format!("{} starts", wording.task(it)))
    };
    ends.or_else(holds).or_else(starts).unwrap_or_else(|| wording.time(Time::at(point)))
}
