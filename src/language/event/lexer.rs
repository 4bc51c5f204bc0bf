//! The tokens of the event dialect: those of ANML, plus strings and a few operators.

use crate::language::anml::syntax;
use crate::language::anml::syntax::TokenKind;
use crate::model::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Text,
    Symbol,
    Comment,
    /// A string or a comment that never ends, or a character that the language does not use.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is_assignment(&self) -> bool {
        self.text == ":=" || UPDATES.contains(&self.text)
    }
}

const UPDATES: [&str; 4] = [":increase", ":decrease", ":+=", ":-="];

pub fn tokens(text: &str, file: u32) -> impl Iterator<Item = Token<'_>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let plain = syntax::tokenize(&text[position..]).next()?;
        let start = position + plain.start as usize;
        let (rest, length) = (&text[start..], (plain.end - plain.start) as usize);
        let (kind, length) = match plain.kind {
            TokenKind::Word => (Kind::Word, length),
            TokenKind::Number => (Kind::Number, length),
            TokenKind::LineComment | TokenKind::BlockComment => (Kind::Comment, length),

            TokenKind::Unknown if rest.starts_with('"') => {
                match rest[1..].find(['"', '\n', '\r']) {
                    Some(inside) if rest[1 + inside..].starts_with('"') => (Kind::Text, inside + 2),
                    _ => (Kind::Stray, length),
                }
            }
            TokenKind::Unknown | TokenKind::UnclosedComment => (Kind::Stray, length),
            TokenKind::Colon => {
                let update = UPDATES.iter().find(|update| begins_with(rest, update));
                (Kind::Symbol, update.map_or(length, |update| update.len()))
            }
            _ => (Kind::Symbol, length),
        };
        position = start + length;
        let span = Span::new(file, start as u32, position as u32);
        Some(Token { kind, text: &rest[..length], span })
    })
}

/// Whether the text begins with an operator, and not with a label's colon and a longer word.
fn begins_with(text: &str, operator: &str) -> bool {
    text.strip_prefix(operator).is_some_and(|rest| {
        operator.ends_with('=') || !rest.starts_with(unicode_ident::is_xid_continue)
    })
}
