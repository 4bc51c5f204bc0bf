//! What surrounds the cursor. Half-typed text has no tree, so this works from the tokens of the
//! unfinished statement and from the names that are known there.

use super::event_tokens;
use crate::language::Language;
use crate::language::anml::syntax::TokenKind::*;
use crate::language::anml::syntax::{Token, tokenize};
use crate::language::editor::Analysis;
use crate::language::editor::hover::Call;
use crate::language::index::{Declaration, SymbolKind, Type, Typed};
use crate::model::limits::MAX_NESTING;
use crate::model::source::Span;

pub struct Cursor<'a, 's> {
    pub analysis: &'a Analysis<'s>,
    text: &'s str,
    /// The part of a word that has been typed just before the cursor, which may be empty.
    pub typed: Span,
    /// The tokens of the statement before that word.
    pub tokens: Vec<Token>,
    /// The first word of each item whose brace is open, outermost first.
    pub blocks: Vec<&'s str>,
    /// A place in the innermost scope. The cursor itself may be past the end of an unclosed one.
    pub anchor: Span,
    locals: Vec<&'a Declaration<'s>>,
}

/// What a term stands for.
#[derive(Clone, Copy)]
pub struct Callee<'a, 's> {
    pub declared: &'a Declaration<'s>,
    /// Without the owner of an attribute that follows a dot.
    pub params: &'a [Typed<'s>],
}

impl<'a, 's> From<&'a Declaration<'s>> for Callee<'a, 's> {
    fn from(declared: &'a Declaration<'s>) -> Self {
        Self { declared, params: &declared.params }
    }
}

pub fn call<'a, 's>(analysis: &'a Analysis<'s>, file: u32, offset: u32) -> Option<Call<'a, 's>> {
    let cursor = Cursor::new(analysis, file, offset)?;
    let (open, active) = cursor.open_bracket(cursor.tokens.len())?;
    let Callee { declared, params } = cursor.term_before(open)?;
    let name = cursor.tokens[open.checked_sub(1)?];
    let is_call =
        cursor.word(open) == "(" && declared.span != Span::new(file, name.start, name.end);
    is_call.then_some(Call { callee: declared, params, active })
}

impl<'a, 's> Cursor<'a, 's> {
    /// `None` inside a comment or a string.
    pub fn new(analysis: &'a Analysis<'s>, file: u32, offset: u32) -> Option<Self> {
        let text = analysis.text(file);
        let all: &mut dyn Iterator<Item = Token> = match analysis.language {
            Language::EventAnml => &mut event_tokens(text),
            _ => &mut tokenize(text),
        };
        let mut typed = Span::new(file, offset, offset);
        let mut tokens: Vec<Token> = Vec::new();
        let mut blocks = Vec::new();
        let mut is_in_set = false;
        for token in all.take_while(|token| token.start < offset) {
            let reaches_cursor = token.end >= offset;
            let previous = tokens.last().map_or("", |last| last.text(text));
            match token.kind {
                BlockComment if token.end <= offset => {}
                BlockComment | LineComment | UnclosedComment | Text if reaches_cursor => {
                    return None;
                }
                LineComment => {}
                Word | Decomposition | Change | Number if reaches_cursor => {
                    let is_keyword = |colon: &mut Token| {
                        colon.kind == Colon && colon.end == token.start && is_set_off(text, *colon)
                    };
                    typed.start = tokens.pop_if(is_keyword).unwrap_or(token).start;
                }
                Colon if reaches_cursor && is_set_off(text, token) => typed.start = token.start,
                OpenBrace | CloseBrace if previous == "in" || is_in_set => {
                    is_in_set = token.kind == OpenBrace;
                    tokens.push(token);
                }
                OpenBrace | CloseBrace | Semicolon => {
                    match token.kind {
                        OpenBrace => blocks.push((*tokens.first().unwrap_or(&token), token.start)),
                        CloseBrace => _ = blocks.pop(),
                        _ => is_in_set = false,
                    }
                    tokens.clear();
                }
                // These stand only at the top, so what is open before them was left unfinished.
                Word if matches!(previous, "action" | "type" | "instance")
                    && matches!(tokens[..], [_] | [.., Token { kind: CloseParen, .. }, _]) =>
                {
                    blocks.clear();
                    tokens = vec![tokens[tokens.len() - 1], token];
                }
                _ => tokens.push(token),
            }
        }
        let start = blocks.last().map_or(typed.start, |&(_, brace)| brace);
        let anchor = Span::new(file, start, start + 1);
        let blocks = blocks.into_iter().map(|(first, _)| first.text(text)).collect();
        let locals = analysis.index().locals_at(anchor);
        Some(Self { analysis, text, typed, tokens, blocks, anchor, locals })
    }

    pub fn is_in_action(&self) -> bool {
        self.blocks.first() == Some(&"action")
    }

    /// The text of a token of the statement, or nothing past its end.
    pub fn word(&self, index: usize) -> &'s str {
        self.tokens.get(index).map_or("", |token| token.text(self.text))
    }

    /// The text of the token before `end`, or nothing at the statement's start.
    pub fn word_before(&self, end: usize) -> &'s str {
        end.checked_sub(1).map_or("", |index| self.word(index))
    }

    /// The innermost bracket that is open before token `end`, and the commas since.
    pub fn open_bracket(&self, end: usize) -> Option<(usize, usize)> {
        let (mut depth, mut commas) = (0, 0);
        for (index, token) in self.tokens[..end].iter().enumerate().rev() {
            match token.kind {
                CloseParen | CloseBracket | CloseBrace => depth += 1,
                OpenParen | OpenBracket | OpenBrace if depth == 0 => return Some((index, commas)),
                OpenParen | OpenBracket | OpenBrace => depth -= 1,
                Comma if depth == 0 => commas += 1,
                _ => {}
            }
        }
        None
    }

    /// What the term that ends just before token `end` stands for.
    pub fn term_before(&self, end: usize) -> Option<Callee<'a, 's>> {
        self.chain_before(end, MAX_NESTING)
    }

    /// The type of that term.
    pub fn type_before(&self, end: usize) -> Option<&'a Type> {
        self.term_before(end).map(|term| term.declared.ty())
    }

    fn chain_before(&self, end: usize, links: usize) -> Option<Callee<'a, 's>> {
        let has_arguments = self.word_before(end) == ")";
        let end = if has_arguments { self.open_bracket(end - 1)?.0 } else { end };
        let name = self.word_before(end);
        if end < 2 || self.word(end - 2) != "." {
            return self.named(name, has_arguments || self.word(end) == "(").map(Callee::from);
        }
        let attributes = self.attributes_within(end - 2, links.checked_sub(1)?);
        attributes.into_iter().find(|callee| callee.declared.name() == name)
    }

    /// The attributes that may follow the dot at token `dot`, the nearest type's first.
    pub fn attributes(&self, dot: usize) -> Vec<Callee<'a, 's>> {
        self.attributes_within(dot, MAX_NESTING)
    }

    fn attributes_within(&self, dot: usize, links: usize) -> Vec<Callee<'a, 's>> {
        let index = self.analysis.index();
        let named_type = index
            .global_of(SymbolKind::Type, self.word_before(dot))
            .filter(|_| self.word_before(dot.saturating_sub(1)) != ".");
        let (owners, skipped) = match named_type {
            Some(ty) => (std::iter::once(ty).collect(), 0),
            None => {
                match self.chain_before(dot, links).map(|owner| owner.declared.ty().members()) {
                    Some(&[ty]) => (index.ancestry(ty), 1),
                    _ => return Vec::new(),
                }
            }
        };
        let declared_by =
            |owner| index.declarations.iter().filter(move |it| it.owner == Some(owner));
        let attribute = |declared| Callee { declared, params: &declared.params[skipped..] };
        owners.into_iter().flat_map(declared_by).map(attribute).collect()
    }

    /// What a name means here, with or without arguments after it.
    fn named(&self, name: &str, is_call: bool) -> Option<&'a Declaration<'s>> {
        let index = self.analysis.index();
        let global = |is_wanted: fn(&Declaration) -> bool| {
            Some(&index.declarations[index.global(name, is_wanted)?])
        };
        let local = self.locals.iter().copied().find(|it| it.name() == name && is_value(it));
        let value = local.or_else(|| global(is_value)).filter(|_| !is_call);
        value.or_else(|| global(is_callable))
    }
}

pub fn is_value(declared: &Declaration) -> bool {
    matches!(declared.kind, SymbolKind::Instance | SymbolKind::Parameter | SymbolKind::Variable)
}

pub fn is_callable(declared: &Declaration) -> bool {
    matches!(declared.kind, SymbolKind::Fluent | SymbolKind::Table | SymbolKind::Action)
}

/// Whether a colon begins a keyword, unlike that of a label, which touches its name.
fn is_set_off(text: &str, colon: Token) -> bool {
    !text[..colon.start as usize].ends_with(|it: char| it.is_alphanumeric() || it == '_')
}
