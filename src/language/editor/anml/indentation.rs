//! The indentation of a line of ANML while it is being typed.

use crate::language::anml::syntax::Token;
use crate::language::anml::syntax::TokenKind::*;
use crate::language::editor::layout::{INDENT, begins_line, margin};

/// A bracket that is open, or the file itself.
#[derive(Clone, Copy, Default)]
struct Open {
    bracket: Option<Token>,
    /// The last item or argument in it that began a line.
    leader: Option<u32>,
    /// Whether a statement directly in it has begun and not ended.
    is_unfinished: bool,
}

impl Open {
    fn holds_items(&self) -> bool {
        self.bracket.is_none_or(|bracket| bracket.kind == OpenBrace)
    }
}

/// A line follows its elder sibling, so that a file keeps its own width of indentation.
pub fn of_line(text: &str, line: usize, tokens: &mut dyn Iterator<Item = Token>) -> String {
    let (mut outer, mut open) = (Vec::new(), Open::default());
    let (mut first, mut is_note) = (None, false);
    for token in tokens {
        if token.start as usize >= line {
            first = Some(token).filter(|it| it.start as usize == line + margin(text, line).len());
            break;
        } else if token.end as usize > line {
            return margin(text, line).to_owned();
        } else if matches!(token.kind, CloseBrace | CloseParen | CloseBracket) {
            open = outer.pop().unwrap_or_default();
            // A note needs no semicolon.
            open.is_unfinished &= !(is_note && outer.is_empty());
        } else if !token.kind.is_comment() {
            if !open.is_unfinished && begins_line(text, token.start as usize) {
                open.leader = Some(token.start);
            }
            if !open.is_unfinished && outer.is_empty() {
                is_note = token.kind == DoubleColon;
            }
            open.is_unfinished = open.holds_items() && token.kind != Semicolon;
            if matches!(token.kind, OpenBrace | OpenParen | OpenBracket) {
                outer.push(open);
                open = Open { bracket: Some(token), ..Open::default() };
            }
        }
    }
    let around = open.bracket.map_or("", |bracket| margin(text, bracket.start as usize));
    let first = first.map(|token| token.kind);
    if matches!(first, Some(CloseBrace | CloseParen | CloseBracket)) {
        return around.to_owned();
    }
    let mut indentation = match (open.leader, open.bracket) {
        (Some(leader), _) => margin(text, leader as usize).to_owned(),
        (None, Some(_)) => [around, INDENT].concat(),
        (None, None) => String::new(),
    };
    if open.is_unfinished && first != Some(OpenBrace) {
        indentation.push_str(INDENT);
    }
    indentation
}
