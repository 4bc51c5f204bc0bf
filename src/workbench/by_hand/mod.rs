//! Trying a problem by hand: what a plan, finished or not, leads to, and what can be done there.
//!
//! The text of the plan is all the state there is. Taking an action adds a line to it, and so does
//! waiting, which is a comment to every other reader. The validator's own rules judge each step:
//! [`events`] and [`timelines`] apply them to the two kinds of model.

mod bindings;
mod events;
mod finish;
mod moves;
mod timelines;
mod world;

use std::sync::Arc;

pub use finish::Sequel;
use serde::{Deserialize, Serialize};

use self::events::Events;
use self::timelines::Timelines;
use self::world::{Fault, World};
use crate::language::plan_files::{PlanError, is_tractable, read_plan};
use crate::model::Model;
use crate::model::events::{Number, number_text, parse_number};
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::source::{LineIndex, Span};

const MOST_FACTS: usize = 300;
const MOST_GOALS: usize = 100;
const MOST_WAITS: usize = 3;
const WAIT: &str = "; wait until ";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attempt {
    /// In any format of plan file.
    pub plan: String,
    /// Words that the actions and the facts on show must have, in this order.
    pub action_filter: String,
    pub fact_filter: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// Every step applies, but there is more to do.
    #[default]
    Unfinished,
    /// What is under way will fail, unless a later action helps.
    Threatened,
    Broken,
    Valid,
}

/// An action, a fact or a goal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub text: String,
    pub note: String,
    pub span: Option<Span>,
    /// For a fact, that it has just changed. For a goal, that it holds.
    pub is_marked: bool,
    /// The line that it adds to the plan.
    pub line: String,
}

/// Where an attempt has led.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub verdict: Verdict,
    pub sentence: String,
    /// The statement of the problem that the plan breaks, and the line of the plan that does.
    pub span: Option<Span>,
    pub line: Option<u32>,
    /// Which state this is, such as "at time 4".
    pub moment: String,
    pub facts: Vec<Row>,
    pub goals: Vec<Row>,
    /// The ways to wait, and then the actions that apply.
    pub moves: Vec<Row>,
    /// Actions that do not apply, each with the reason.
    pub blocked: Vec<Row>,
    /// What had to be left out of the facts, and of the moves.
    pub omissions: [String; 2],
    /// The plan's text on each side of the place where a move's line goes.
    pub around: [String; 2],
}

/// Where an attempt leads, and the plan if the validator accepts it, with the model in its ticks.
pub fn position(model: &Arc<Model>, attempt: &Attempt) -> (Position, Option<(Arc<Model>, Plan)>) {
    let text = attempt.plan.as_str();
    let whole = read_plan(model, text);
    let world = open(model, text, whole.is_ok());
    let mut position =
        Position { moment: world.moment(), goals: world.goals(), ..Position::default() };
    let slip = world.layout().slip.clone();
    match (&whole, world.fault(), slip) {
        (Ok((own, plan)), ..) => {
            position.verdict = Verdict::Valid;
            position.sentence = format!("This is a valid plan: {}.", plan.summary(own));
        }
        (_, Some(fault), _) if !fault.is_ahead => position.blame(fault),
        (.., Some((line, message))) => {
            (position.verdict, position.line) = (Verdict::Broken, line);
            let subject = line.map_or("The plan".to_owned(), |line| format!("Line {line}"));
            position.sentence = format!("{subject} cannot be read: {message}.");
        }
        (_, Some(fault), None) => position.blame(fault),
        (Err(error), None, None) => position.take_stock(model, &*world, error),
    }
    position.list_state(&*world, &attempt.fact_filter);
    position.list_moves(model, &*world, attempt);
    (position, whole.ok())
}

/// With `is_over`, time runs on until all that the plan has begun has ended.
fn open<'a>(model: &'a Model, text: &str, is_over: bool) -> Box<dyn World + 'a> {
    match &model.events {
        Some(problem) => Box::new(Events::new(model, problem, text, waited(text), is_over)),
        None => Box::new(Timelines::new(model, text, waited(text), is_over)),
    }
}

/// The latest time that a plan waits for.
fn waited(text: &str) -> Number {
    let time = |line: &str| parse_number(line.trim().strip_prefix(WAIT)?, Span::default()).ok();
    text.split(['\n', '\r'])
        .filter_map(time)
        .filter(|&it| is_tractable(it))
        .fold(Number::ZERO, Number::max)
}

/// The text before a line, ready for another, and the text from that line on.
fn split(world: &dyn World, text: &str, line: Option<u32>) -> [String; 2] {
    if !world.is_extensible() {
        let is_before = |own: Option<u32>| line.is_none() || own < line;
        let lines = world.lines();
        return [true, false].map(|side| {
            let own = lines.iter().filter(|it| is_before(it.0) == side);
            own.map(|(_, text)| format!("{text}\n")).collect()
        });
    }
    let at = line.map_or(text.len(), |line| LineIndex::new(text).line_range(line).start);
    let before = text[..at].trim_end();
    [if before.is_empty() { String::new() } else { format!("{before}\n") }, text[at..].to_owned()]
}

impl Position {
    fn blame(&mut self, Fault { violation, line, is_ahead }: &Fault) {
        self.verdict = if *is_ahead { Verdict::Threatened } else { Verdict::Broken };
        (self.span, self.line) = (violation.places.first().map(|it| it.span), *line);
        let subject = line.map_or("The plan".to_owned(), |line| format!("Line {line}"));
        let cause = line.map_or(violation.message.clone(), |line| {
            violation.message.replacen(&format!(" on line {line} "), " ", 1)
        });
        let verb = if *is_ahead { "will fail, unless a later action helps" } else { "fails" };
        self.sentence = format!("{subject} {verb}: {cause}.");
    }

    /// Says what is missing from a plan whose steps all apply.
    fn take_stock(&mut self, model: &Model, world: &dyn World, error: &PlanError) {
        if world.lines().is_empty() {
            return self.sentence = "Take an action, or type or paste a plan.".to_owned();
        } else if !model.problem.tasks.is_empty() && !world.layout().has_hierarchy {
            let rest = "Finish from here looks for a way to fit them into the tasks";
            return self.sentence = format!("The steps apply. {rest}.");
        }
        if let PlanError::Invalid(violation) = error {
            self.span = violation.places.first().map(|it| it.span);
        }
        let is_missed = |goal: &&Row| goal.span == self.span && goal.note.is_empty();
        self.sentence = match self.goals.iter().find(is_missed) {
            Some(goal) => {
                format!("The steps apply, but they do not reach the goal `{}`.", goal.text)
            }
            None => format!("The steps apply, but they are not yet a plan: {error}."),
        };
    }

    fn list_state(&mut self, world: &dyn World, filter: &str) {
        let is_whole = world.facts(&mut |text, is_marked| {
            if has_words(&text, filter) {
                self.facts.push(Row { text, is_marked, ..Row::default() });
            }
        });
        self.facts.order_by_key(|fact| !fact.is_marked);
        if self.facts.len() > MOST_FACTS {
            let more = self.facts.len() - MOST_FACTS;
            self.omissions[0] = format!("{more} more are not listed. The filter finds them.");
        } else if !is_whole {
            self.omissions[0] = "There are too many facts to list them all.".to_owned();
        }
        self.facts.truncate(MOST_FACTS);
        self.goals.iter_mut().for_each(|goal| goal.is_marked |= self.verdict == Verdict::Valid);
        if self.goals.len() > MOST_GOALS {
            self.goals.order_by_key(|goal| goal.is_marked);
            self.goals.truncate(MOST_GOALS);
        }
    }

    fn list_moves(&mut self, model: &Model, world: &dyn World, attempt: &Attempt) {
        let is_broken = self.verdict == Verdict::Broken;
        let is_unread = is_broken && world.fault().is_none_or(|fault| fault.is_ahead);
        // An action can be put before a step that fails, but not at a time when one has.
        if is_broken && (self.line.is_none() || world.now().is_some() && !is_unread) {
            return;
        }
        self.around = split(world, &attempt.plan, self.line.filter(|_| is_broken));
        let wait = |(time, note)| {
            let time = number_text(time);
            Row {
                text: format!("Wait until {time}"),
                note,
                line: format!("{WAIT}{time}"),
                ..Row::default()
            }
        };
        let mut waits = world.waits();
        waits.order_by_key(|it| it.0);
        waits.dedup_by_key(|it| it.0);
        self.moves.extend(waits.into_iter().take(MOST_WAITS).map(wait));
        let found = moves::find(model, world, &attempt.action_filter);
        self.moves.extend(found.applicable);
        self.blocked = found.blocked;
        if found.is_cut_short {
            self.omissions[1] =
                "More may apply. Name an action and its objects in the filter.".to_owned();
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "(),".contains(c)).filter(|word| !word.is_empty())
}

/// Whether each word of a filter is part of a word of the text, each in a later one.
fn has_words(text: &str, filter: &str) -> bool {
    let mut own = words(text);
    words(filter).all(|wanted| own.any(|word| word.to_lowercase().contains(&wanted.to_lowercase())))
}
