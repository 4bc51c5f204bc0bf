//! The stretches of a file that can be folded away, in any language.

use serde::{Deserialize, Serialize};

use crate::language::anml::syntax::{TokenKind, tokenize};
use crate::language::detect::is_lisp;
use crate::language::pddl::sexp as lisp_tokens;
use crate::model::sorting::Sort;
use crate::model::source::LineIndex;

/// The bytes to hide: the inside of a pair of brackets, or all but the first line of a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fold {
    pub start: u32,
    pub end: u32,
}

/// The stretches of several lines, in order of their starts.
pub fn folds(text: &str) -> Vec<Fold> {
    let lines = LineIndex::new(text);
    let mut folds = if is_lisp(text) { lists(text) } else { blocks_and_comments(text, &lines) };
    folds.retain(|fold| lines.line(fold.start) < lines.line(fold.end));
    folds.order();
    folds
}

fn lists(text: &str) -> Vec<Fold> {
    let (mut folds, mut open) = (Vec::new(), Vec::new());
    for (token, range) in lisp_tokens::tokens(text) {
        match token {
            lisp_tokens::Token::Open => open.push(range.end as u32),
            lisp_tokens::Token::Close => {
                folds.extend(open.pop().map(|start| Fold { start, end: range.start as u32 }))
            }
            _ => {}
        }
    }
    folds
}

/// Comments on consecutive lines fold as one, unless code shares those lines.
fn blocks_and_comments(text: &str, lines: &LineIndex) -> Vec<Fold> {
    let (mut folds, mut open) = (Vec::new(), Vec::new());
    let mut comments: Vec<Fold> = Vec::new();
    let mut last_code = None;
    for token in tokenize(text) {
        match token.kind {
            TokenKind::OpenBrace | TokenKind::OpenParen => open.push(token.end),
            TokenKind::CloseBrace | TokenKind::CloseParen => {
                folds.extend(open.pop().map(|start| Fold { start, end: token.start }))
            }
            _ => {}
        }
        if !token.kind.is_comment() {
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
    folds.extend(comments);
    folds
}
