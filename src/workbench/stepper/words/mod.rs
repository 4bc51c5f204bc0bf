//! Steps and dead ends in plain sentences. The user's own text stands between backticks.

pub mod conclusions;
mod dead_end;
mod levels;
mod moves;
pub mod names;
mod observation;
mod orderings;
pub mod timing;

pub use names::Names;
use serde::{Deserialize, Serialize};

use crate::model::source::Span;

/// A sentence, and the place in the source that it is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub text: String,
    pub span: Option<Span>,
}

impl Remark {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), span: None }
    }

    pub(super) fn at(text: impl Into<String>, span: Span) -> Self {
        // What the text only implies has an empty span.
        Self { text: text.into(), span: Some(span).filter(|span| span.start < span.end) }
    }
}

/// Why a partial plan leads nowhere.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    pub summary: Remark,
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reason {
    pub remark: Remark,
    /// The cycle of time constraints behind it, if there is one.
    pub cycle: Vec<Remark>,
}

impl Cause {
    pub(super) fn new(summary: Remark) -> Self {
        Self { summary, reasons: Vec::new() }
    }
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

pub fn sentence(clause: &str) -> String {
    capitalised(clause) + "."
}

/// Such as `1 task` or `no tasks`.
pub fn counted(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// Such as `a, b or c`. A long list ends with the number left out.
pub fn joined(mut items: Vec<String>, conjunction: &str) -> String {
    const LONGEST: usize = 6;
    if items.len() > LONGEST {
        let more = items.split_off(LONGEST - 1).len();
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
