//! Edits that might undo a slip, each with how likely that slip is.
//!
//! A score adds up evidence as logarithms of odds: 0 is an ordinary slip of which nothing speaks for
//! or against, and each 1 more makes it about three times as likely. The evidence is all in the
//! shape of the model. No name counts.

mod conditions;
mod effects;
mod facts;
mod literals;
mod objects;
mod orders;
mod recursions;
mod sorts;
mod summaries;
mod values;

pub use objects::new_objects;

use super::groups::{Group, groups};
use super::habits::Habits;
use super::reach::{Addition, Reach};
use crate::language::rewrite::{Edit, Rewriter, Setting, rewriter};
use crate::model::events::{Problem, Schema, Value};
use crate::model::relaxed::{Owner, Pattern, Relaxation, Rule};
use crate::model::sorting::Sort;
use crate::model::source::{SourceFile, Span};

#[derive(Clone)]
pub struct Candidate {
    /// Such as ``Add `(empty t1)` to the initial state``.
    pub title: String,
    /// What makes it likely, if that is not plain.
    pub evidence: Option<String>,
    /// In text order.
    pub edits: Vec<Edit>,
    pub score: f64,
    /// `None` if only reading the edited text can tell.
    pub addition: Option<Addition>,
    /// Of the candidates about one thing, such as the value of one entry, only the best is shown.
    pub topic: Option<String>,
}

impl Candidate {
    pub fn new(title: String, edits: impl IntoIterator<Item = Edit>, score: f64) -> Self {
        let mut edits = Vec::from_iter(edits);
        edits.order_by_key(|edit| edit.span);
        Self { title, evidence: None, edits, score, addition: None, topic: None }
    }

    fn adding(self, addition: Addition) -> Self {
        Self { addition: Some(addition), ..self }
    }

    fn because(self, evidence: impl Into<Option<String>>) -> Self {
        Self { evidence: evidence.into(), ..self }
    }

    fn about(self, topic: String) -> Self {
        Self { topic: Some(topic), ..self }
    }

    /// Several edits as one. It is less likely than any of them alone.
    pub fn joined(parts: &[&Self]) -> Self {
        const SECOND_SLIP: f64 = 1.5;
        const MOST_NAMED: usize = 4;
        let mut titles: Vec<_> = parts.iter().take(MOST_NAMED).map(|it| it.title.clone()).collect();
        titles.iter_mut().skip(1).for_each(|title| title[..1].make_ascii_lowercase());
        if parts.len() > MOST_NAMED {
            titles[MOST_NAMED - 1] =
                format!("make {} more edits like these", parts.len() + 1 - MOST_NAMED);
        }
        let last = titles.pop().unwrap_or_default();
        let title =
            if titles.is_empty() { last } else { format!("{} and {last}", titles.join(", ")) };
        let least = parts.iter().map(|it| it.score).fold(f64::MAX, f64::min);
        let edits = parts.iter().flat_map(|it| it.edits.iter().cloned());
        Self::new(title, edits, least - SECOND_SLIP)
    }
}

/// All that the candidates are made from.
struct Clues<'c> {
    files: &'c [SourceFile],
    problem: &'c Problem,
    relaxation: &'c Relaxation<'c>,
    /// `None` if the problem is too large for that.
    reach: Option<&'c Reach<'c>>,
    /// Whether a goal is out of reach even when nothing is ever deleted.
    is_stuck: bool,
    writer: Box<dyn Rewriter + 'c>,
    habits: Habits<'c>,
    groups: Vec<Group>,
    sorts: sorts::Sorts,
    /// By function, the first of the needs and effects that are about it.
    mentions: Vec<Vec<(&'c Rule, &'c Pattern)>>,
    /// How many candidates of a kind are worth their text.
    most: usize,
}

/// Below this score, an edit that works is no advice.
const FAR_FETCHED: f64 = -9.0;

/// Every candidate, the likeliest first.
pub fn candidates(
    files: &[SourceFile],
    relaxation: &Relaxation,
    reach: Option<&Reach>,
) -> Vec<Candidate> {
    let clues = Clues::new(files, relaxation, reach);
    let kinds = [
        clues.missing_facts(&|_| true),
        clues.reversed_facts(),
        clues.spare_facts(),
        clues.zeros(),
        clues.wrong_types(),
        clues.missing_effects(),
        clues.spare_deletions(),
        clues.faults(),
        clues.spare_conditions(),
        clues.wrong_arguments(),
        clues.wrong_negations(),
        clues.spare_goals(),
        clues.wrong_orders(),
        clues.base_cases(),
    ];
    let mut all: Vec<_> = kinds.into_iter().flatten().collect();
    all.order_by(|a, b| b.score.total_cmp(&a.score));
    let mut seen = rustc_hash::FxHashSet::default();
    all.retain(|it| it.score > FAR_FETCHED && seen.insert(it.edits.clone()));
    all
}

/// The facts about some of the objects that the initial state might list, the likeliest first.
pub fn facts_about(files: &[SourceFile], reach: &Reach, is_meant: &[bool]) -> Vec<Candidate> {
    let clues = Clues::new(files, reach.relaxation, Some(reach));
    clues.missing_facts(&|(_, ids)| ids.iter().any(|&id| is_meant[id as usize]))
}

impl<'c> Clues<'c> {
    fn new(files: &'c [SourceFile], relaxation: &'c Relaxation, reach: Option<&'c Reach>) -> Self {
        const MOST_MENTIONS: usize = 200;
        let mut mentions = vec![Vec::new(); relaxation.problem.functions.len()];
        for rule in &relaxation.rules {
            for pattern in rule.needs.iter().chain(&rule.gives) {
                let own = pattern.symbol.function().map(|function| &mut mentions[function]);
                own.filter(|it| it.len() < MOST_MENTIONS)
                    .into_iter()
                    .for_each(|it| it.push((rule, pattern)));
            }
        }
        let bytes = 1 + files.iter().map(|file| file.text.len()).sum::<usize>();
        Self {
            files,
            problem: relaxation.problem,
            relaxation,
            reach,
            is_stuck: reach.is_some_and(|it| it.unreached_goals().next().is_some()),
            writer: rewriter(files, relaxation.notation),
            habits: Habits::new(relaxation),
            groups: groups(relaxation),
            sorts: sorts::Sorts::new(relaxation),
            mentions,
            most: (40_000_000 / bytes).clamp(100, 3000),
        }
    }

    /// The main rule and the schema of each action and method that a plan can use.
    fn schemas(&self) -> impl Iterator<Item = (&'c Rule, &'c Schema)> + use<'c> {
        /// Past these, a model was written by a program, which makes other slips.
        const MOST_PARTS: usize = 150;
        const MOST_SCHEMAS: usize = 300;
        let relaxation = self.relaxation;
        let mains = relaxation.rules.iter().filter(|it| it.is_main && it.owner != Owner::Goal);
        let usable = mains.filter(move |it| relaxation.can_use(it)).take(MOST_SCHEMAS);
        let is_small = |schema: &&Schema| {
            let conditions =
                schema.conditions.iter().map(|it| it.formula.conjuncts().len()).sum::<usize>();
            2 * schema.variables.len()
                + conditions
                + schema.assignments().count()
                + schema.subtasks.len()
                <= MOST_PARTS
        };
        usable.filter_map(move |rule| Some((rule, relaxation.schema(rule.owner).filter(is_small)?)))
    }

    fn rules_of(&self, owner: Owner) -> impl Iterator<Item = &'c Rule> + use<'c> {
        self.relaxation.rules.iter().filter(move |it| it.owner == owner)
    }

    /// The rules of an owner, each after a change.
    fn variant(&self, owner: Owner, change: impl Fn(&mut Rule)) -> Addition {
        let mut rules: Vec<_> = self.rules_of(owner).cloned().collect();
        rules.iter_mut().for_each(change);
        Addition { atoms: Vec::new(), rules }
    }

    fn setting(&self, function: usize, args: &[String], value: Value) -> Setting {
        let truth = if let Value::Bool(truth) = value { Some(truth) } else { None };
        let term = self.relaxation.notation.term(&self.problem.functions[function].name, args);
        Setting { term, value: self.problem.value_text(value), truth }
    }

    /// The text of a place, on one line.
    fn excerpt(&self, span: Span) -> String {
        let words: Vec<_> = self.files[span.file as usize].slice(span).split_whitespace().collect();
        words.join(" ").trim_end_matches(';').to_owned()
    }
}

/// A weight that counts only if its evidence is there.
fn when(is_so: bool, weight: f64) -> f64 {
    if is_so { weight } else { 0.0 }
}

/// The items with the highest scores, in order.
fn best<T>(mut scored: Vec<(f64, T)>, count: usize) -> Vec<(f64, T)> {
    scored.order_by(|a, b| b.0.total_cmp(&a.0));
    scored.truncate(count);
    scored
}

/// Each way to pick one of every list, up to a number.
fn tuples<T: Clone>(lists: &[Vec<T>], most: usize) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |tuples, list| {
        let longer = tuples.iter().flat_map(|tuple| {
            list.iter().map(move |it| [tuple, std::slice::from_ref(it)].concat())
        });
        longer.take(most).collect()
    })
}
