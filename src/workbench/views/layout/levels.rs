//! A row for each level under the Gantt chart: its value over time, its bounds and its tests.

use super::stack::Stack;
use super::subject::Subject;
use crate::model::events::{Comparison, Number, as_float, number_text};
use crate::model::plan::{Entered, Profile, Step};
use crate::model::{LevelKind, Notation, Ticks};
use crate::workbench::views::{
    Form, Glyph, Item, Key, Label, Place, Point, Rect, Role, Route, Scene, Swatch, Tip,
};

const HEIGHT: f64 = 66.0;
/// Above the highest value there is room to write it.
const CAPTION: f64 = 16.0;
const FOOT: f64 = 6.0;
/// A bound that lies this many times further out than the values would squash them.
const FAR: f64 = 20.0;

/// The levels that the plan or the problem does something with, as far as the filter lets through.
pub fn shown<'a>(subject: &'a Subject) -> Vec<Profile<'a>> {
    let mut profiles = subject.profiles();
    profiles.retain(|profile| {
        let is_sought = |it: &Entered| subject.matches(&subject.wording(it.id.owner).action());
        let is_initial = |it: &&Entered| it.id.owner.is_none() && it.statement.is_initial();
        let mut others = profile.statements.iter().filter(|it| !is_initial(it)).peekable();
        let name = subject.model.level_text(profile.level, &profile.args);
        others.peek().is_some() && (subject.matches(&name) || others.any(is_sought))
    });
    profiles
}

pub fn add_row(
    subject: &Subject,
    profile: &Profile,
    scene: &mut Scene,
    stack: &mut Stack,
    right: f64,
) {
    let name = subject.model.level_text(profile.level, &profile.args);
    let range = &subject.model.levels[profile.level.index()].range;
    // A trace pins the exact value that an effect or a formula reads, which is no condition.
    let is_stated = |it: &&Entered| match it.statement.kind {
        LevelKind::Test(Comparison::Equal) => {
            subject.model.notation == Notation::Fape || it.id.owner.is_none()
        }
        kind => matches!(kind, LevelKind::Test(_)),
    };
    let tests: Vec<_> = profile.statements.iter().filter(is_stated).collect();
    let values = profile.instants(Ticks::MIN, Ticks::MAX).filter_map(|it| it.last()?.value);
    let values = values.chain(tests.iter().map(|it| it.amount)).map(as_float);
    let widened = |(low, high): (f64, f64), it: f64| (low.min(it), high.max(it));
    let (low, high) = values.fold((0.0, 0.0), widened);
    let is_near = |bound: &Number| as_float(*bound).abs() <= FAR * (high - low).max(1.0);
    let bounds: Vec<_> = range.bounds.iter().map(|it| it.1).filter(is_near).collect();
    let (low, high) = bounds.iter().copied().map(as_float).fold((low, high), widened);
    let heading = match range.bounds[..] {
        [(_, least), (_, most)] => format!("{name}, {} to {}", short(least), short(most)),
        _ => name.clone(),
    };
    let top = stack.add(&heading, HEIGHT, 0, None);
    let mut row = Row { subject, profile, name, scene, top, low, high, right };
    row.add_values();
    for bound in bounds {
        let ends = [0.0, right].map(|x| Point::new(x, row.y(bound)));
        row.scene.add(Form::Line(ends.to_vec(), Route::Straight, Tip::None), Role::Deadline, None);
        row.scene.explain(Swatch::Line, Role::Deadline, "bound");
    }
    tests.into_iter().for_each(|test| row.add_test(test));
}

/// With at most three decimals.
fn short(number: Number) -> String {
    match (as_float(number) * 1000.0).round() / 1000.0 {
        rounded if !number.is_integer() && rounded != 0.0 => rounded.to_string(),
        _ => number_text(number),
    }
}

struct Row<'a> {
    subject: &'a Subject<'a>,
    profile: &'a Profile<'a>,
    name: String,
    scene: &'a mut Scene,
    top: f64,
    low: f64,
    high: f64,
    right: f64,
}

impl Row<'_> {
    fn y(&self, value: Number) -> f64 {
        let share = (as_float(value) - self.low) / (self.high - self.low).max(f64::MIN_POSITIVE);
        self.top + HEIGHT - FOOT - share * (HEIGHT - FOOT - CAPTION)
    }

    fn add_values(&mut self) {
        let (model, profile) = (self.subject.model, self.profile);
        let instants: Vec<_> = profile.instants(Ticks::MIN, Ticks::MAX).collect();
        let time = |steps: &[Step]| model.effect_time(steps[0].time).max(0);
        // The statements that account for a value: those that led to it, and the uses under way.
        let mut causes: Vec<usize> = Vec::new();
        for (index, steps) in instants.iter().enumerate() {
            let is_held = |at: usize| {
                matches!(profile.statements[at].statement.kind, LevelKind::Use | LevelKind::Lend)
            };
            causes.extend(steps.iter().map(|step| step.statement).filter(|&at| is_held(at)));
            causes.retain(|&at| is_held(at) && profile.statements[at].times[1] > steps[0].time);
            causes.extend(steps.iter().map(|step| step.statement).filter(|&at| !is_held(at)));
            let end = instants.get(index + 1).map(|next| time(next));
            if end != Some(time(steps)) {
                self.add_value(steps, &causes, time(steps), end);
            }
        }
    }

    fn add_value(&mut self, steps: &[Step], causes: &[usize], start: Ticks, end: Option<Ticks>) {
        let (subject, statements, last) =
            (self.subject, &self.profile.statements, steps[steps.len() - 1]);
        let (left, right) = (subject.x(start), end.map_or(self.right, |it| subject.x(it)));
        let Some(value) = last.value.filter(|_| left < self.right) else { return };
        let (role, kind) = match subject.model.levels[self.profile.level.index()].range.has(value) {
            true => (Role::Level, "level"),
            false => (Role::Threat, "out of range"),
        };
        let [start, end] = [Some(start), end].map(|it| it.map(|it| subject.model.time_text(it)));
        let text = format!("{} = {}", self.name, number_text(value));
        let facts = vec![text, kind.to_owned(), start.unwrap_or_default(), end.unwrap_or_default()];
        let stated = std::iter::once(&last.statement).chain(causes);
        let spans = stated.map(|&at| statements[at].statement.span).collect();
        let owners = causes.iter().filter_map(|&at| statements[at].id.owner);
        let key = Key::Level(statements[last.statement].id, last.side as u8);
        let item =
            self.scene.add_item(Item::new(key, spans, facts).related_to(owners.map(Key::Action)));
        let (y, zero, right) = (self.y(value), self.y(Number::ZERO), right.min(self.right));
        self.scene.add(
            Form::Box(Rect::new(left, y.min(zero), right, y.max(zero)), None),
            role,
            item,
        );
        self.scene.explain(Swatch::Box, role, kind);
        let (above, label) = (y.min(zero) - 1.0, Label::new(short(value), Place::Whole));
        let caption = Rect::new(left, above + 2.0 - CAPTION, right, above);
        self.scene.add(Form::Box(caption, Some(label)), Role::Caption, item);
    }

    fn add_test(&mut self, test: &Entered) {
        let (subject, [start, end]) = (self.subject, test.times);
        let (role, kind) = match self.profile.first_miss(test) {
            None => (Role::Goal, "condition"),
            Some(_) => (Role::Threat, "unmet condition"),
        };
        let text = subject.wording(test.id.owner).on_level(test.statement);
        let [first, last] = test.times.map(|time| subject.model.time_text(time));
        let facts = vec![text, kind.to_owned(), first, last];
        let item = Item::new(Key::Level(test.id, 0), vec![test.statement.span], facts);
        let item = self.scene.add_item(item.related_to(test.id.owner.map(Key::Action)));
        let ends =
            test.times.map(|it| Point::new(subject.x(it).min(self.right), self.y(test.amount)));
        if start < end {
            self.scene.add(Form::Line(ends.to_vec(), Route::Straight, Tip::None), role, item);
        }
        self.scene.add(Form::Mark(ends[0], Glyph::Ring), role, item);
        self.scene.explain(Swatch::Mark(Glyph::Ring), role, kind);
    }
}
