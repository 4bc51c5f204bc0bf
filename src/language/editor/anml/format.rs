//! The formatter of both dialects. It changes only the white space between tokens.
//!
//! Each item gets a line of its own. The author's blank lines, line breaks inside a statement and
//! short one-line blocks are kept, since they say what belongs together.

use super::event_tokens;
use crate::language::anml::syntax::TokenKind::*;
use crate::language::anml::syntax::{Token, parse, tokenize};
use crate::language::editor::layout::{INDENT, line_breaks};
use crate::language::event::first_syntax_error;
use crate::model::source::Diagnostic;

/// The words of the event dialect after which a round bracket does not begin arguments.
const OPERATORS: [&str; 7] = ["not", "and", "or", "xor", "implies", "when", "goal"];

/// The most bytes, with a space after each token, in a block that stays on one line.
const SHORT_BLOCK: u32 = 70;

/// Formats one file in the FAPE dialect. The error is its first syntax error, as in file 0.
pub fn format(text: &str) -> Result<String, Diagnostic> {
    if let Some(error) = parse(0, text).errors.into_iter().min_by_key(|error| error.span) {
        return Err(error);
    }
    Ok(lay_out(text, &tokenize(text).collect::<Vec<_>>(), false))
}

pub fn event(text: &str) -> Result<String, Diagnostic> {
    match first_syntax_error(text) {
        Some(error) => Err(error),
        None => Ok(lay_out(text, &event_tokens(text).collect::<Vec<_>>(), true)),
    }
}

fn lay_out(text: &str, tokens: &[Token], is_event: bool) -> String {
    let mut printer = Printer {
        text,
        tokens,
        is_event,
        output: String::new(),
        open: Vec::new(),
        code: [None; 2],
        is_between_items: true,
        level: 0,
    };
    (0..tokens.len()).for_each(|index| printer.print(index));
    if !tokens.is_empty() {
        printer.output.push('\n');
    }
    printer.output
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Block,
    ShortBlock,
    Set,
    Note,
    Plain,
}

#[derive(Clone, Copy)]
struct Open {
    bracket: Bracket,
    /// The indentation of the line that opened it.
    level: usize,
}

struct Printer<'a> {
    text: &'a str,
    tokens: &'a [Token],
    is_event: bool,
    output: String,
    open: Vec<Open>,
    /// The last two tokens that were not comments, latest first.
    code: [Option<Token>; 2],
    is_between_items: bool,
    /// The indentation of the present line.
    level: usize,
}

impl Printer<'_> {
    fn print(&mut self, index: usize) {
        let token = self.tokens[index];
        let closes = matches!(token.kind, CloseBrace | CloseParen | CloseBracket);
        let closed = if closes { self.open.pop() } else { None };
        if index > 0 {
            self.separate(index, closed);
        }
        let written = token.text(self.text);
        self.output.push_str(if token.kind == LineComment { written.trim_end() } else { written });
        if token.kind.is_comment() {
            return;
        }
        let opened = self.bracket(index);
        self.open.extend(opened.map(|bracket| Open { bracket, level: self.level }));
        let is_in_short_block =
            self.open.last().is_some_and(|open| open.bracket == Bracket::ShortBlock);
        self.is_between_items = token.kind == Semicolon && !is_in_short_block
            || opened == Some(Bracket::Block)
            || closed.is_some_and(|open| open.bracket == Bracket::Note);
        self.code = [Some(token), self.code[0]];
    }

    fn separate(&mut self, index: usize, closed: Option<Open>) {
        let (previous, token) = (self.tokens[index - 1], self.tokens[index]);
        let written = self.line_breaks(previous, token);
        let closes_block = closed.is_some_and(|open| open.bracket == Bracket::Block);
        let breaks = if closes_block {
            1
        } else if self.is_between_items && (token.kind != Semicolon || previous.kind.is_comment()) {
            let most = if previous.kind == OpenBrace { 1 } else { 2 };
            written.clamp(usize::from(!token.kind.is_comment()), most)
        } else if !previous.kind.is_comment() && matches!(token.kind, Semicolon | Comma | OpenBrace)
            || previous.kind == OpenBrace && token.kind == CloseBrace
        {
            0
        } else {
            written.min(1)
        };
        if breaks > 0 {
            self.level = closed.map_or_else(|| self.inner_level(token), |open| open.level);
            self.output.extend(
                std::iter::repeat_n("\n", breaks).chain(std::iter::repeat_n(INDENT, self.level)),
            );
        } else if self.is_spaced(index, closed) {
            self.output.push(' ');
        }
    }

    fn inner_level(&self, token: Token) -> usize {
        let innermost = self.open.last();
        let is_in_items = innermost.is_none_or(|open| open.bracket == Bracket::Block);
        let continues = is_in_items && !self.is_between_items && token.kind != OpenBrace;
        innermost.map_or(0, |open| open.level + 1) + usize::from(continues)
    }

    fn is_spaced(&self, index: usize, closed: Option<Open>) -> bool {
        let (previous, token) = (self.tokens[index - 1].kind, self.tokens[index].kind);
        let is_set = |open: Option<&Open>| open.is_some_and(|open| open.bracket == Bracket::Set);
        match (previous, token) {
            (_, LineComment | BlockComment) => true,
            (_, Comma | Semicolon | CloseParen | CloseBracket | Dot | Colon) => false,
            (OpenParen | OpenBracket | Dot | DoubleColon, _) | (OpenBrace, CloseBrace) => false,
            (OpenBrace, _) => !is_set(self.open.last()),
            (_, CloseBrace) => !is_set(closed.as_ref()),
            (Word, OpenParen) if self.is_event => {
                OPERATORS.contains(&self.tokens[index - 1].text(self.text))
            }
            // Only a union type is set off from the word before it.
            (Word, OpenParen) => {
                self.tokens.get(index + 2).is_some_and(|or| or.text(self.text) == "or")
            }
            (Plus | Minus, _) => self.code[1]
                .is_some_and(|operand| matches!(operand.kind, Word | Number | CloseParen)),
            _ => true,
        }
    }

    fn bracket(&self, index: usize) -> Option<Bracket> {
        let previous = self.code[0].map_or("", |token| token.text(self.text));
        Some(match self.tokens[index].kind {
            OpenParen if previous == "::" && !self.is_event => Bracket::Note,
            OpenParen | OpenBracket => Bracket::Plain,
            OpenBrace if previous == "in" && !self.is_event => Bracket::Set,
            OpenBrace if self.is_short_block(index) => Bracket::ShortBlock,
            OpenBrace => Bracket::Block,
            _ => return None,
        })
    }

    /// Whether a block is empty, or was written on one line, is short and holds no other braces.
    fn is_short_block(&self, opening: usize) -> bool {
        let mut width = 0;
        for &token in &self.tokens[opening + 1..] {
            if token.kind == CloseBrace {
                return width == 0 || self.line_breaks(self.tokens[opening], token) == 0;
            }
            width += token.end - token.start + 1;
            if width > SHORT_BLOCK || token.kind == OpenBrace || token.kind.is_comment() {
                break;
            }
        }
        false
    }

    fn line_breaks(&self, first: Token, second: Token) -> usize {
        line_breaks(&self.text[first.end as usize..second.start as usize])
    }
}
