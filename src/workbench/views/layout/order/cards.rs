//! The box of a step: its preconditions, its name, and its effects.

use super::super::subject::Subject;
use crate::model::LevelKind;
use crate::model::plan::{AssertionRef, Owner};
use crate::workbench::views::{Activity, Role, Size, numbered, text_width};

pub const LINE: f64 = 16.0;
pub const TITLE: f64 = 20.0;
const PADDING: f64 = 3.0;
/// Past this many initial facts, Start lists only those that a link carries.
const MOST_FACTS: usize = 14;

pub struct Card {
    pub title: String,
    pub role: Role,
    pub conditions: Vec<Line>,
    pub effects: Vec<Line>,
}

pub struct Line {
    pub text: String,
    /// `None` for what no link can join, such as a number.
    pub statement: Option<AssertionRef>,
}

impl Card {
    fn new(subject: &Subject, title: String, role: Role, owners: &[Owner]) -> Self {
        let mut card = Self { title, role, conditions: Vec::new(), effects: Vec::new() };
        for &owner in owners {
            let wording = subject.wording(owner);
            for (id, it) in subject.assertions(owner) {
                let line = |text| Line { text, statement: Some(id) };
                card.conditions.extend(it.kind.condition().map(|_| line(wording.condition(it))));
                card.effects.extend(it.kind.effect().map(|_| line(wording.effect(it))));
            }
            for it in &subject.body(owner).levels {
                let line = Line { text: wording.on_level(it), statement: None };
                match it.kind {
                    LevelKind::Quiet => {}
                    LevelKind::Test(_) => card.conditions.push(line),
                    _ => card.effects.push(line),
                }
            }
        }
        // What a step adds comes before what it deletes.
        let is_delete = |line: &Line| line.statement.is_some_and(|it| subject.deletes(it));
        let (deletes, mut adds): (Vec<_>, Vec<_>) = card.effects.into_iter().partition(is_delete);
        adds.extend(deletes);
        Self { effects: adds, ..card }
    }

    pub fn start(subject: &Subject) -> Self {
        let mut effects = Self::new(subject, String::new(), Role::Value, &[None]).effects;
        let is_used = |line: &Line| {
            subject.sketch.links.iter().any(|link| Some(link.supporter) == line.statement)
        };
        // What is not listed is false.
        effects.retain(|it| !it.statement.is_some_and(|it| subject.deletes(it)) || is_used(it));
        let count = effects.len();
        effects.retain(|line| count <= MOST_FACTS || is_used(line));
        if effects.len() < count {
            effects.push(Line {
                text: format!("and {} more", count - effects.len()),
                statement: None,
            });
        }
        Self { title: "Start".to_owned(), role: Role::Value, conditions: Vec::new(), effects }
    }

    /// Compilation moves a goal with a choice into a hidden action.
    pub fn finish(subject: &Subject) -> Self {
        let hidden =
            (0..subject.sketch.actions.len() as u32).map(Some).filter(|&it| subject.is_hidden(it));
        let owners: Vec<_> = std::iter::once(None).chain(hidden).collect();
        Self { effects: Vec::new(), ..Self::new(subject, "Finish".to_owned(), Role::Goal, &owners) }
    }

    /// `names` are those of all the sketch's actions.
    pub fn step(subject: &Subject, step: Activity, names: &[String]) -> Self {
        let Activity::Action(action) = step else {
            return Self::new(subject, step.text(subject), Role::Pending, &[]);
        };
        let (earlier, name) = (&names[..action as usize], &names[action as usize]);
        let title = numbered(name.clone(), earlier.iter().filter(|&other| other == name).count());
        match subject.method_text(subject.sketch.actions[action as usize].template) {
            Some(method) => {
                Self::new(subject, format!("{title} · {method}"), Role::Method, &[Some(action)])
            }
            None => Self::new(subject, title, Role::Action, &[Some(action)]),
        }
    }

    pub fn size(&self) -> Size {
        let lines = self.conditions.iter().chain(&self.effects).map(|line| &line.text);
        let widest = lines.chain([&self.title]).map(|text| text_width(text)).fold(0.0, f64::max);
        Size {
            width: widest.ceil() + 16.0,
            height: self.title_top() + TITLE + extent(&self.effects),
        }
    }

    /// This and the next two count from the card's top.
    pub fn title_top(&self) -> f64 {
        extent(&self.conditions)
    }

    pub fn condition_middle(&self, line: usize) -> f64 {
        PADDING + LINE * (line as f64 + 0.5)
    }

    pub fn effect_middle(&self, line: usize) -> f64 {
        self.title_top() + TITLE + self.condition_middle(line)
    }
}

fn extent(lines: &[Line]) -> f64 {
    if lines.is_empty() { 0.0 } else { LINE * lines.len() as f64 + 2.0 * PADDING }
}
