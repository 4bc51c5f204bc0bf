//! The stretches of a file that can be folded away.

use serde::{Deserialize, Serialize};

use super::{Analysis, Grammar};
use crate::language::Language;
use crate::language::detect::is_lisp;
use crate::model::sorting::Sort;
use crate::model::source::LineIndex;

/// The bytes to hide: the inside of a pair of brackets, or all but the first line of a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fold {
    pub start: u32,
    pub end: u32,
}

/// As [`Analysis::folds`], for a text on its own.
pub fn folds(text: &str) -> Vec<Fold> {
    Grammar::of(if is_lisp(text) { Language::Pddl } else { Language::Anml }).folds_of(text)
}

impl Analysis<'_> {
    /// The stretches of several lines, in order of their starts.
    pub fn folds(&self, file: u32) -> Vec<Fold> {
        self.grammar.folds_of(self.text(file))
    }
}

impl Grammar {
    fn folds_of(&self, text: &str) -> Vec<Fold> {
        let lines = LineIndex::new(text);
        let mut folds = (self.folds)(text);
        folds.retain(|fold| lines.line(fold.start) < lines.line(fold.end));
        folds.order();
        folds
    }
}

/// The folds of the comments among some tokens, each given with whether it is a comment. Comments
/// on consecutive lines fold as one, unless code shares those lines.
pub(super) fn comments(text: &str, tokens: &mut dyn Iterator<Item = (Fold, bool)>) -> Vec<Fold> {
    let lines = LineIndex::new(text);
    let mut comments: Vec<Fold> = Vec::new();
    let mut last_code = None;
    for (token, is_comment) in tokens {
        if !is_comment {
            last_code = Some(token.start);
            continue;
        }
        let (line, code_line) = (lines.line(token.start), last_code.map_or(0, |at| lines.line(at)));
        match comments.last_mut() {
            _ if code_line == line => {}
            Some(run) if lines.line(run.end) + 1 == line && code_line + 1 < line => {
                run.end = token.end
            }
            _ => {
                let start = (lines.line_range(line).end as u32).min(token.end);
                comments.push(Fold { start, end: token.end });
            }
        }
    }
    comments
}
