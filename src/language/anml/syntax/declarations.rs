//! The grammar of items: declarations, and the choice between the other kinds.

use super::TokenKind::*;
use super::parser::{Parsed, Parser};
use super::{Action, Function, Item, ItemKind, Name, Parameter, Type};
use crate::model::events;
use crate::model::source::Diagnostic;

/// The words that declare a function.
pub const FUNCTION_KEYWORDS: [&str; 9] = [
    "constant",
    "fluent",
    "variable",
    "function",
    "predicate",
    "consumable",
    "producible",
    "reusable",
    "replenishable",
];

impl<'s> Parser<'s> {
    pub(super) fn item(&mut self) -> Parsed<Item<'s>> {
        let first = self.span();
        let kind = if self.at(DoubleColon) {
            self.note()?
        } else {
            let kind = self.item_before_semicolon()?;
            let has_block = matches!(kind, ItemKind::Action(_) | ItemKind::Decomposition(_));
            match self.semicolon() {
                Err(reported) if !has_block => return Err(reported),
                _ => kind,
            }
        };
        Ok(Item { kind, span: self.since(first) })
    }

    fn item_before_semicolon(&mut self) -> Parsed<ItemKind<'s>> {
        match self.text(0) {
            "type" if self.at_top_level_declaration() => self.type_declaration(),
            "instance" if self.at_top_level_declaration() => self.instances(),
            "action" if self.at_top_level_declaration() => self.action(),
            "forall" if self.at_forall() => self.forall(),
            "duration" => self.duration(),
            "motivated" => {
                self.advance();
                Ok(ItemKind::Motivated)
            }
            ":decomposition" => {
                self.advance();
                self.items().map(ItemKind::Decomposition)
            }
            "decomposition" if self.kind(1) == OpenBrace => {
                let error = Diagnostic::error(self.span(), "unknown keyword `decomposition`");
                Err(self.report(error.with_suggestion(":decomposition")))
            }
            _ if self.at_function() => self.function(),

            _ if self.at_time_constraint() => self.time_constraint(),
            _ => self.timed(),
        }
    }

    /// Whether a word follows, which makes the present one a keyword. `x in {` is the exception.
    pub(super) fn word_follows(&self) -> bool {
        self.kind(1) == Word && !(self.text(1) == "in" && self.kind(2) == OpenBrace)
    }

    pub(super) fn at_top_level_declaration(&self) -> bool {
        matches!(self.text(0), "type" | "instance" | "action") && self.word_follows()
    }

    fn at_function(&self) -> bool {
        let union_follows = self.kind(1) == OpenParen
            && (self.text(3) == "or" || self.kind(3) == CloseParen && self.kind(4) == Word);
        (self.word_follows() || union_follows) && FUNCTION_KEYWORDS.contains(&self.text(0))
    }

    fn at_forall(&self) -> bool {
        self.kind(1) == OpenParen
            && (self.kind(2) == OpenParen || matches!(self.kind(3), Word | OpenBrace | OpenBracket))
    }

    /// Whether the next token can only begin an item.
    pub(super) fn at_item_start(&self) -> bool {
        matches!(self.text(0), "[" | ":decomposition" | "motivated" | "duration" | "forall")
            || self.at_top_level_declaration()
            || self.at_function()
    }

    fn type_declaration(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        let name = self.name("the type's name")?;
        let parent = if self.eat(Less) { Some(self.name("the parent type")?) } else { None };
        let attributes = if self.eat_word("with") {
            self.items()?
        } else if self.at(OpenBrace) {
            self.fail_with_help("expected `with` before a type's attributes", "write `with {`");
            self.items()?
        } else {
            Vec::new()
        };
        Ok(ItemKind::Type { name, parent, attributes })
    }

    fn instances(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        let ty = self.type_name()?;
        let mut names = Vec::new();
        while !self.at(Semicolon) && (names.is_empty() || self.eat(Comma)) {
            names.push(self.name("an instance's name")?);
        }
        Ok(ItemKind::Instances { ty, names })
    }

    fn function(&mut self) -> Parsed<ItemKind<'s>> {
        let keyword = self.advance();
        let ty = if keyword.text == "predicate" { None } else { Some(self.ty()?) };

        let name = self.name_after_type()?;
        let mut params = Vec::new();
        if self.at(OpenParen) {
            self.parameters(&mut params)?;
        }
        Ok(ItemKind::Function(Box::new(Function { keyword, ty, name, params })))
    }

    fn range(&mut self) -> Parsed<[Option<events::Number>; 2]> {
        let bound = |parser: &mut Self| {
            if parser.text(usize::from(parser.at(Minus))) != "infinity" {
                return parser.signed_number().map(Some);
            }
            parser.eat(Minus);
            parser.advance();
            Ok(None)
        };
        if self.at(OpenBracket) { self.bounds(bound).map(Into::into) } else { Ok([None; 2]) }
    }

    fn action(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        let name = self.name("the action's name")?;
        let mut params = Vec::new();
        let has_all_params = self.recovering_at_brace(|parser| parser.parameters(&mut params));
        let body = self.items()?;
        Ok(ItemKind::Action(Action { name, params, has_all_params, body }))
    }

    fn forall(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        let mut params = Vec::new();
        self.recovering_at_brace(|parser| parser.parameters(&mut params));
        Ok(ItemKind::Forall { params, body: self.items()? })
    }

    /// Fills `params` as it goes, so that those before a mistake are kept.
    fn parameters(&mut self, params: &mut Vec<Parameter<'s>>) -> Parsed<()> {
        self.expect(OpenParen, "`(`")?;
        if !self.eat(CloseParen) {
            self.list(CloseParen, |parser| {
                let ty = parser.ty()?;
                params.push(Parameter { ty, name: parser.name_after_type()? });
                Ok(())
            })?;
        }
        Ok(())
    }

    fn name_after_type(&mut self) -> Parsed<Name<'s>> {
        const WANTED: &str = "a name after the type";
        if self.at(Word) {
            return self.name(WANTED);
        }
        Err(self.expected_with_help(WANTED, Some("the type comes first, as in `Robot r`")))
    }

    fn ty(&mut self) -> Parsed<Type<'s>> {
        let first = self.span();
        let is_union = self.eat(OpenParen);
        let mut members = vec![self.type_name()?];
        if is_union {
            while self.eat_word("or") {
                members.push(self.type_name()?);
            }
            self.expect(CloseParen, "`or` or `)`")?;
        }
        let mut ty = Type { members, range: [None; 2], span: first };
        if ty.is_numeric() {
            ty.range = self.range()?;
        }
        Ok(Type { span: self.since(first), ..ty })
    }

    fn type_name(&mut self) -> Parsed<Name<'s>> {
        match self.text(0) {
            "boolean" | "integer" | "float" => Ok(self.advance()),
            _ => self.name("a type"),
        }
    }

    fn note(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        self.expect(OpenParen, "`(`")?;
        let name = self.name("the note's name")?;
        self.expect(OpenParen, "`(`")?;
        if matches!(name.text, "cost" | "minimize" | "maximize") {
            let amount = Box::new(self.term()?);
            self.expect(CloseParen, "`)`")?;
            self.expect(CloseParen, "`)`")?;
            // Other notes take none, but this one reads like a statement.
            self.eat(Semicolon);
            return Ok(ItemKind::Valuation { name, amount });
        }
        let point = self.point()?;
        self.expect(CloseParen, "`)`")?;
        let body = if self.at(OpenBrace) { self.items()? } else { Vec::new() };
        self.expect(CloseParen, "`)`")?;
        Ok(ItemKind::Note { name, point, body })
    }
}
