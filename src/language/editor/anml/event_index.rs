//! Fills the index for the event dialect. It works from tokens, since the parser leaves out a
//! statement that is half typed, and the place of a name alone tells what it can stand for.

use super::vocabulary::{EVENT_CONSTANT, EVENT_FLUENT, INSTANCE};
use crate::language::event::lexer::{self, Kind, Token};
use crate::language::index::{Declaration, Id, Index, SymbolKind, Type, Typed};
use crate::model::limits::MAX_NESTING;
use crate::model::source::{SourceFile, Span};

/// The words that a new name must not be, besides those that the FAPE dialect reserves.
pub const KEYWORDS: [&str; 14] = [
    "not", "and", "or", "xor", "implies", "forall", "exists", "when", "goal", "all", "infinity",
    "true", "false", "contains",
];

pub fn index(files: &[SourceFile]) -> Index<'_> {
    let code = |(file, source): (u32, _)| {
        lexer::tokens(source, file).filter(|token| token.kind != Kind::Comment).collect()
    };
    let tokens: Vec<Vec<_>> = (0..).zip(files.iter().map(|it| &*it.text)).map(code).collect();
    let items: Vec<_> = tokens.iter().flat_map(|tokens| items(tokens)).collect();
    let mut filler = Filler { files, index: Index::with_booleans() };
    for stage in [Filler::declare_types, Filler::declare, Filler::resolve] {
        for item in &items {
            filler.index.leave_scopes();
            stage(&mut filler, item);
        }
    }
    filler.index
}

/// The keyword with which a declaration begins.
fn keyword<'s>(tokens: &[Token<'s>]) -> Option<&'s str> {
    let [first, second, ..] = tokens else { return None };
    let is_keyword = matches!(first.text, "type" | "instance" | "fluent" | "constant" | "action");
    (is_keyword && second.kind == Kind::Word && !KEYWORDS.contains(&second.text))
        .then_some(first.text)
}

/// The top-level items. One whose `;` or `}` is missing ends where a declaration begins.
fn items<'t, 's>(mut rest: &'t [Token<'s>]) -> impl Iterator<Item = &'t [Token<'s>]> {
    std::iter::from_fn(move || {
        let (mut length, mut braces) = (0, 0usize);
        while let Some(token) = rest.get(length) {
            // A type may be named like a keyword.
            if length > 1 && keyword(&rest[length..]).is_some() && !is_opening(&rest[length - 1]) {
                break;
            }
            length += 1;
            match token.text {
                "{" => braces += 1,
                "}" => braces = braces.saturating_sub(1),
                ";" if braces == 0 => break,
                _ => {}
            }
        }
        rest.split_off(..length).filter(|item| !item.is_empty())
    })
}

fn is_opening(token: &Token) -> bool {
    matches!(token.text, "(" | ",")
}

fn span_of(tokens: &[Token]) -> Span {
    Span { end: tokens[tokens.len() - 1].span.end, ..tokens[0].span }
}

/// A name after its type, as in `integer [0, 3] count`.
struct Pair<'s> {
    ty: Token<'s>,
    name: Token<'s>,
    written: Span,
}

/// Takes a pair from the front of some tokens.
fn pair<'s>(rest: &mut &[Token<'s>]) -> Option<Pair<'s>> {
    let ty = *rest.first().filter(|it| it.kind == Kind::Word)?;
    let has_range =
        matches!(ty.text, "integer" | "float") && matches!(rest.get(1)?.text, "[" | "(");
    let range = rest.iter().take(MAX_NESTING).position(|it| matches!(it.text, "]" | ")"));
    let length = if has_range { range? + 1 } else { 1 };
    let name = *rest.get(length).filter(|it| it.kind == Kind::Word)?;
    let written = span_of(&rest[..length]);
    *rest = &rest[length + 1..];
    Some(Pair { ty, name, written })
}

/// The parameters in the brackets at the front of some tokens, as far as they can be read.
fn parameters<'s>(mut rest: &[Token<'s>]) -> Vec<Pair<'s>> {
    let mut pairs = Vec::new();
    while rest.split_off_first().is_some_and(is_opening)
        && let Some(pair) = pair(&mut rest)
    {
        pairs.push(pair);
    }
    pairs
}

struct Filler<'s> {
    files: &'s [SourceFile],
    index: Index<'s>,
}

impl<'s> Filler<'s> {
    /// Naming a type as a parent declares it too, unless an item of its own does.
    fn declare_types(&mut self, item: &[Token<'s>]) {
        if keyword(item) != Some("type") {
            return;
        }
        let mut child: Option<Id> = None;
        for name in item[1..].iter().filter(|it| it.kind == Kind::Word) {
            let id = self.index.declare(named(SymbolKind::Type, "type", name, item));
            let declarations = &mut self.index.declarations;
            match child.replace(id) {
                Some(child) => {
                    let parents = declarations[child].ty().members().iter().copied().chain([id]);
                    let ty = Type::union(parents.map(Some));
                    let value = &mut declarations[child].value;
                    (value.ty, value.written) = (ty, name.text);
                }
                None => {
                    (declarations[id].span, declarations[id].extent) = (name.span, span_of(item))
                }
            }
        }
    }

    fn declare(&mut self, item: &[Token<'s>]) {
        let mut rest = &item[1..];
        match keyword(item) {
            Some("instance") => {
                let (ty, written) = (self.type_named(&item[1]), item[1].text);
                for name in item[2..].iter().filter(|it| it.kind == Kind::Word) {
                    self.index.declare(Declaration {
                        value: Typed { name: name.text, ty: ty.clone(), written },
                        meaning: INSTANCE.into(),
                        ..named(SymbolKind::Instance, "instance", name, item)
                    });
                }
            }
            Some("action") => {
                let params = self.signature(&item[2..]);
                let meaning = "An action that the planner may add to a plan.".into();
                let declared = named(SymbolKind::Action, "action", &item[1], item);
                self.index.declare(Declaration { params, meaning, ..declared });
            }
            Some(keyword @ ("fluent" | "constant")) => {
                let Some(head) = pair(&mut rest) else { return };
                let (kind, noun, meaning) = match keyword {
                    "fluent" => (SymbolKind::Fluent, "fluent", EVENT_FLUENT),
                    _ => (SymbolKind::Table, "constant", EVENT_CONSTANT),
                };
                let (value, params) = (self.typed(&head), self.signature(rest));
                let declared = named(kind, noun, &head.name, item);
                self.index.declare(Declaration {
                    value,
                    params,
                    meaning: meaning.into(),
                    ..declared
                });
            }
            _ => {}
        }
    }

    fn resolve(&mut self, item: &[Token<'s>]) {
        let mut body = item;
        match keyword(item) {
            Some("type" | "instance") => return,
            Some("action") => body = &item[2..],
            Some(_) => {
                body = &item[1..];
                pair(&mut body);
            }
            None => {}
        }
        if body.len() < item.len() {
            self.bind(body, span_of(item));
        }
        for (at, token) in body.iter().enumerate() {
            let rest = &body[at + 1..];
            let is_call = rest.first().is_some_and(|next| next.text == "(");
            if is_call && matches!(token.text, "forall" | "exists") {
                self.bind(rest, span_of(&body[at..=at + block_length(rest)]));
            } else if token.kind == Kind::Word {
                let index = &self.index;
                let function = || {
                    index.global(token.text, |it| {
                        matches!(it.kind, SymbolKind::Fluent | SymbolKind::Table)
                    })
                };
                let value = || index.local(token.text, token.span);
                let value =
                    || value().or_else(|| index.global_of(SymbolKind::Instance, token.text));
                let found = if is_call { function() } else { value().or_else(function) };
                let found = found.or_else(|| index.global_of(SymbolKind::Type, token.text));
                found.into_iter().for_each(|id| self.index.mention(token.span, id));
            }
        }
    }

    fn signature(&mut self, tokens: &[Token<'s>]) -> Vec<Typed<'s>> {
        parameters(tokens).iter().map(|param| self.typed(param)).collect()
    }

    fn bind(&mut self, tokens: &[Token<'s>], scope: Span) {
        for param in parameters(tokens) {
            let value = self.typed(&param);
            let declared = named(SymbolKind::Parameter, "parameter", &param.name, &[param.name]);
            self.index.declare(Declaration { value, scope: Some(scope), ..declared });
        }
    }

    fn typed(&mut self, Pair { ty, name, written }: &Pair<'s>) -> Typed<'s> {
        let written = self.files[written.file as usize].slice(*written);
        Typed { name: name.text, ty: self.type_named(ty), written }
    }

    fn type_named(&mut self, name: &Token) -> Type {
        match (name.text, self.index.global_of(SymbolKind::Type, name.text)) {
            ("boolean", _) => Type::Boolean,
            ("integer" | "float", _) => Type::Number,
            (_, None) => Type::Any,
            (_, Some(id)) => {
                self.index.mention(name.span, id);
                Type::of(id)
            }
        }
    }
}

/// The tokens up to the end of the first block, or up to what shows that there is none.
fn block_length(tokens: &[Token]) -> usize {
    let mut braces = 0;
    let is_last = |token: &Token| {
        braces += usize::from(token.text == "{");
        let ends = matches!((token.text, braces), ("}", 0 | 1) | (";" | "forall" | "exists", 0))
            || braces > MAX_NESTING;
        braces -= usize::from(token.text == "}" && !ends);
        ends
    };
    tokens.iter().position(is_last).map_or(tokens.len(), |last| last + 1)
}

fn named<'s>(
    kind: SymbolKind,
    noun: &'static str,
    name: &Token<'s>,
    item: &[Token],
) -> Declaration<'s> {
    Declaration { extent: span_of(item), ..Declaration::new(kind, noun, name.text, name.span) }
}
