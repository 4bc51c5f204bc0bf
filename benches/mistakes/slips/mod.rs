//! Makes one slip in a sound model, and judges whether a suggestion points at it.
//!
//! It works on the text alone, and shares nothing with the code that looks for slips.

mod anml;
mod lisp;

use std::ops::Range;

use almanac::SourceFile;
use almanac::workbench::explain::Suggestion;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    MissingFact,
    ReversedFact,
    OneWayTrap,
    UnsetValue,
    ZeroValue,
    NoObjects,
    Supertype,
    MissingEffect,
    Contradiction,
    DeletesItsNeed,
    ExclusiveGoals,
    NoBaseCase,
    WrongOrder,
    OrderCycle,
}

/// What marks a suggestion as one that points at a slip.
#[derive(Clone, Debug)]
pub enum Sign {
    /// It writes these words in a row. `*` stands for any one word.
    Writes(Vec<String>),
    /// The same, within a stretch of the text that has the slip.
    WritesIn(Vec<String>, Range<usize>),
    /// It changes a stretch of the text that has the slip.
    Touches(Range<usize>),
    /// Its title has all of these.
    Names(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Slip {
    pub kind: Kind,
    /// Stretches of the sound text, in order, each with what takes its place.
    pub changes: Vec<(Range<usize>, String)>,
    /// Any one will do.
    pub signs: Vec<Sign>,
}

/// Every slip that can be made in a domain and its problem, given as one text.
pub fn slips(text: &str) -> Vec<Slip> {
    if text.contains("(define") { lisp::slips(text) } else { anml::slips(text) }
}

impl Slip {
    fn new(kind: Kind, range: Range<usize>, text: &str, signs: Vec<Sign>) -> Self {
        Self { kind, changes: vec![(range, text.to_owned())], signs }
    }

    pub fn made_in(&self, text: &str) -> SourceFile {
        let mut text = text.to_owned();
        self.changes.iter().rev().for_each(|(range, new)| text.replace_range(range.clone(), new));
        SourceFile::new("model", text)
    }

    pub fn describe(&self, text: &str) -> String {
        let (range, new) = &self.changes[0];
        let line = 1 + text[..range.start].matches('\n').count();
        let [old, new] = [&text[range.clone()], new]
            .map(|it| it.split_whitespace().take(12).collect::<Vec<_>>().join(" "));
        format!("{:?} on line {line}: `{old}` to `{new}`", self.kind)
    }

    pub fn is_found_by(&self, suggestion: &Suggestion) -> bool {
        let writes = |wanted: &[String], text: &str| {
            let fits =
                |run: &[String]| run.iter().zip(wanted).all(|(word, it)| it == "*" || word == it);
            words(text).windows(wanted.len()).any(fits)
        };
        self.signs.iter().any(|sign| {
            suggestion.edits.iter().any(|edit| {
                let (start, end) = (edit.span.start as usize, edit.span.end as usize);
                match sign {
                    Sign::Writes(wanted) => writes(wanted, &edit.text),
                    Sign::WritesIn(wanted, place) => {
                        place.contains(&start) && writes(wanted, &edit.text)
                    }
                    Sign::Touches(place) => start < place.end && place.start < end,
                    Sign::Names(all) => all
                        .iter()
                        .all(|it| suggestion.title.to_lowercase().contains(&it.to_lowercase())),
                }
            })
        })
    }
}

fn words(text: &str) -> Vec<String> {
    let words = text.split(|it: char| !it.is_alphanumeric() && !"-_?".contains(it));
    words.filter(|it| !it.is_empty() && *it != "-").map(str::to_lowercase).collect()
}
