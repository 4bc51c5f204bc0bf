//! What surrounds the cursor. Half-typed text has no tree, so this works from the tokens of the
//! unfinished statement and from the declarations around it.

use super::{Analysis, SymbolKind};
use crate::language::anml::syntax::TokenKind::*;
use crate::language::anml::syntax::{Item, ItemKind, Name, Token, last_starting_by, tokenize};
use crate::language::anml::{Function, Hierarchy, UNKNOWN_TYPE};
use crate::model::limits::MAX_NESTING;
use crate::model::source::Span;
use crate::model::{Rows, TypeId};

pub(super) struct Cursor<'a, 's> {
    pub analysis: &'a Analysis<'s>,
    text: &'s str,
    /// The part of a word that has been typed just before the cursor, which may be empty.
    pub typed: Span,
    /// The tokens of the statement before that word.
    pub tokens: Vec<Token>,
    /// The items whose braces are open, outermost first.
    pub enclosing: Vec<&'a Item<'s>>,
}

/// What a name stands for, as far as typing needs to know.
#[derive(Clone, Copy)]
pub(super) struct Callee<'a> {
    pub kind: SymbolKind,
    pub declaration: Span,
    /// Without the owner of an attribute that follows a dot.
    pub params: &'a [TypeId],
    /// `None` for an action, a level or a table of numbers.
    pub ty: Option<TypeId>,
}

impl<'a, 's> Cursor<'a, 's> {
    /// `None` inside a comment.
    pub fn new(analysis: &'a Analysis<'s>, file: u32, offset: u32) -> Option<Self> {
        let text = analysis.text(file);
        let offset = text.floor_char_boundary(offset as usize) as u32;
        let mut typed = Span::new(file, offset, offset);
        let mut tokens: Vec<Token> = Vec::new();
        let mut open_blocks = Vec::new();
        let mut is_in_set = false;
        for token in tokenize(text).take_while(|token| token.start < offset) {
            let reaches_cursor = token.end >= offset;
            let previous = tokens.last().map_or("", |last| last.text(text));
            match token.kind {
                BlockComment if token.end <= offset => {}
                BlockComment | LineComment | UnclosedComment if reaches_cursor => return None,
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
                        OpenBrace => open_blocks.push(token.start),
                        CloseBrace => _ = open_blocks.pop(),
                        _ => is_in_set = false,
                    }
                    tokens.clear();
                }
                _ => tokens.push(token),
            }
        }
        let enclosing = enclosing_items(analysis.items(file), &open_blocks);
        Some(Self { analysis, text, typed, tokens, enclosing })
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

    /// The parameters and variables in scope, innermost first.
    pub fn locals(&self) -> Vec<(&'s str, Callee<'a>)> {
        let mut names: Vec<(Name, SymbolKind)> = Vec::new();
        for item in &self.enclosing {
            match &item.kind {
                ItemKind::Type { .. } => continue,
                ItemKind::Action(crate::language::anml::syntax::Action { params, .. })
                | ItemKind::Forall { params, .. } => {
                    names.extend(params.iter().map(|param| (param.name, SymbolKind::Parameter)));
                }
                _ => {}
            }
            names.extend(item.children().iter().filter_map(|child| match &child.kind {
                ItemKind::Function(function) => Some((function.name, SymbolKind::Variable)),
                _ => None,
            }));
        }
        let types = &self.analysis.checked.names.local_types;
        let local = |(name, kind): (Name<'s>, SymbolKind)| {
            (
                name.text,
                Callee::value(kind, name.span, *types.get(&name.span).unwrap_or(&UNKNOWN_TYPE)),
            )
        };
        names.into_iter().rev().map(local).collect()
    }

    /// What the term that ends just before token `end` stands for.
    pub fn term_before(&self, end: usize) -> Option<Callee<'a>> {
        self.chain_before(end, MAX_NESTING)
    }

    fn chain_before(&self, end: usize, links: usize) -> Option<Callee<'a>> {
        let has_arguments = self.word_before(end) == ")";
        let end = if has_arguments { self.open_bracket(end - 1)?.0 } else { end };
        let name = self.word_before(end);
        if end < 2 || self.word(end - 2) != "." {
            return self.named(name, has_arguments || self.word(end) == "(");
        }
        let attributes = self.attributes_within(end - 2, links.checked_sub(1)?);
        attributes.into_iter().find(|(other, _)| *other == name).map(|(_, callee)| callee)
    }

    /// The attributes that may follow the dot at token `dot`, the nearest type's first.
    pub fn attributes(&self, dot: usize) -> Vec<(&'s str, Callee<'a>)> {
        self.attributes_within(dot, MAX_NESTING)
    }

    fn attributes_within(&self, dot: usize, links: usize) -> Vec<(&'s str, Callee<'a>)> {
        let checked = &self.analysis.checked;
        let named_type = checked
            .names
            .types
            .get(self.word_before(dot))
            .filter(|_| self.word_before(dot.saturating_sub(1)) != ".");
        let (owners, skipped): (Vec<_>, _) = match named_type {
            Some(&ty) => (vec![ty], 0),
            None => {
                let ty = self.chain_before(dot, links).and_then(|owner| owner.ty);
                (ty.into_iter().flat_map(|ty| Hierarchy::ancestry(&checked.model, ty)).collect(), 1)
            }
        };
        let declared_by =
            |owner| checked.names.attributes.iter().filter(move |((ty, _), _)| *ty == owner);
        let attribute = |(&(_, name), &function): (&(TypeId, &'s str), &Function)| {
            let callee = self.function(function);
            (name, Callee { params: &callee.params[skipped..], ..callee })
        };
        owners.into_iter().flat_map(declared_by).map(attribute).collect()
    }

    /// What a name means here, with or without arguments after it.
    pub fn named(&self, name: &str, is_call: bool) -> Option<Callee<'a>> {
        let local =
            || self.locals().into_iter().find(|(other, _)| *other == name).map(|(_, local)| local);
        let value = || local().or_else(|| self.global_value(name));
        if is_call { self.callable(name) } else { value().or_else(|| self.callable(name)) }
    }

    pub fn global_value(&self, name: &str) -> Option<Callee<'a>> {
        let checked = &self.analysis.checked;
        let object = checked.names.objects.get(name).map(|id| &checked.model.objects[id.index()]);
        let instance =
            object.map(|object| Callee::value(SymbolKind::Instance, object.span, object.ty));
        instance.or_else(|| {
            checked
                .names
                .variables
                .get(name)
                .map(|&(ty, span)| Callee::value(SymbolKind::Variable, span, ty))
        })
    }

    pub fn callable(&self, name: &str) -> Option<Callee<'a>> {
        let checked = &self.analysis.checked;
        checked.names.functions.get(name).map(|&function| self.function(function)).or_else(|| {
            let action = &checked.model.actions[checked.names.actions.get(name)?.index()];
            Some(Callee {
                kind: SymbolKind::Action,
                declaration: action.span,
                params: &action.params,
                ty: None,
            })
        })
    }

    pub fn function(&self, function: Function) -> Callee<'a> {
        let model = &self.analysis.checked.model;
        match function {
            Function::Fluent(id) => {
                let fluent = &model.fluents[id.index()];
                Callee {
                    params: &fluent.params,
                    ..Callee::value(SymbolKind::Fluent, fluent.span, fluent.value)
                }
            }
            Function::Level(id) => {
                let level = &model.levels[id.index()];
                Callee {
                    kind: SymbolKind::Fluent,
                    declaration: level.span,
                    params: &level.params,
                    ty: None,
                }
            }
            Function::Table(id) => {
                let table = &model.tables[id.index()];
                let ty = match table.rows {
                    Rows::Objects { ty, .. } => Some(ty),
                    Rows::Integers(_) | Rows::Numbers(_) => None,
                };
                Callee {
                    kind: SymbolKind::Table,
                    declaration: table.span,
                    params: &table.params,
                    ty,
                }
            }
        }
    }
}

impl Callee<'_> {
    pub fn value(kind: SymbolKind, declaration: Span, ty: TypeId) -> Self {
        Self { kind, declaration, params: &[], ty: Some(ty) }
    }
}

/// Whether a colon begins a keyword, unlike that of a label, which touches its name.
fn is_set_off(text: &str, colon: Token) -> bool {
    !text[..colon.start as usize].ends_with(|it: char| it.is_alphanumeric() || it == '_')
}

/// The items that own the open braces. A brace left open in an earlier item owns nothing here.
fn enclosing_items<'a, 's>(mut items: &'a [Item<'s>], open_blocks: &[u32]) -> Vec<&'a Item<'s>> {
    let Some(&innermost) = open_blocks.last() else { return Vec::new() };
    let mut enclosing = Vec::new();
    while let Some(item) =
        last_starting_by(items, innermost).filter(|item| innermost < item.span.end)
    {
        enclosing.push(item);
        items = item.children();
    }
    enclosing
}
