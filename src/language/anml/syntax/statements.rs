//! The grammar of statements and terms.

use super::TokenKind::*;
use super::parser::{Parsed, Parser};
use super::{ItemKind, Operator, Statement, StatementKind, Term, TermKind};
use crate::model::limits::MAX_NESTING;
use crate::model::source::Diagnostic;

impl<'s> Parser<'s> {
    pub(super) fn timed(&mut self) -> Parsed<ItemKind<'s>> {
        let interval = if self.at(OpenBracket) { Some(self.interval()?) } else { None };
        let statements = if interval.is_some() && self.at(OpenBrace) {
            self.block(|parser| {
                let statement = parser.statement()?;
                parser.semicolon().map(|()| statement)
            })?
        } else {
            vec![self.statement()?]
        };
        Ok(ItemKind::Timed { interval, statements })
    }

    fn statement(&mut self) -> Parsed<Statement<'s>> {
        let first = self.span();
        self.refuse_misspelt_keyword()?;
        let is_labelled = self.at(Word)
            && self.kind(1) == Colon
            && !(is_resource_operator(self.text(2)) && matches!(self.kind(3), Number | Word));
        let mut label = None;
        if is_labelled {
            label = Some(self.name("a label")?);
            self.advance();
        }
        let kind = match self.text(0) {
            "ordered" | "unordered" if is_labelled => {
                return Err(self.fail_with_help("a group cannot be labelled", "label its members"));
            }
            keyword @ ("ordered" | "unordered") => {
                self.advance();
                self.expect(OpenParen, "`(`")?;
                let parts = self.list(CloseParen, Self::statement)?;
                StatementKind::Group { ordered: keyword == "ordered", parts }
            }
            _ => self.simple_statement()?,
        };
        Ok(Statement { label, kind, span: self.since(first) })
    }

    /// Two words in a row begin a declaration, so the first may be a misspelt keyword.
    fn refuse_misspelt_keyword(&mut self) -> Parsed<()> {
        if !(self.at(Word) && self.word_follows()) {
            return Ok(());
        }
        let word = self.text(0);
        let keywords =
            ["type", "instance", "action", "contains"].into_iter().chain(super::FUNCTION_KEYWORDS);
        match crate::model::source::likely_name(word, keywords) {
            Some(keyword) => {
                let error = Diagnostic::error(self.span(), format!("unknown keyword `{word}`"));
                Err(self.report(error.with_suggestion(keyword)))
            }
            None => Ok(()),
        }
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind<'s>> {
        if !matches!(self.kind(0), Word | Number) {
            return Err(self.expected("a statement"));
        }
        let left = self.term()?;
        let operator = match self.kind(0) {
            Equal => Operator::Equal,
            NotEqual => Operator::NotEqual,
            Assign => Operator::Assign,
            Word if self.text(0) == "in" && self.kind(1) != OpenParen => {
                return Ok(StatementKind::OneOf(left, self.set()?));
            }
            _ => return self.refuse_operator().map(|()| StatementKind::Bare(left)),
        };
        self.advance();
        let right = self.term()?;
        if operator == Operator::Equal && self.eat(Arrow) {
            let to = Box::new(self.last_term()?);
            return Ok(StatementKind::Transition { fluent: left, from: right, to });
        }
        self.refuse_operator().map(|()| StatementKind::Binary(left, operator, right))
    }

    /// A term that no operator may follow.
    pub(super) fn last_term(&mut self) -> Parsed<Term<'s>> {
        let term = self.term()?;
        self.refuse_operator().map(|()| term)
    }

    fn set(&mut self) -> Parsed<Vec<Term<'s>>> {
        self.advance();
        self.expect(OpenBrace, "`{`")?;
        self.in_set = true;
        let members = self.list(CloseBrace, Self::term)?;
        self.in_set = false;
        Ok(members)
    }

    /// Reports an operator that cannot follow the term just read.
    fn refuse_operator(&mut self) -> Parsed<()> {
        let (message, help) = match self.kind(0) {
            Simultaneous => (
                "`=` compares times, not values".to_owned(),
                "use `==` to require a value, or `:=` to assign one",
            ),
            Arrow => (
                "a transition names the value it starts from".to_owned(),
                "write `f == old :-> new`, or `f := new` if the old value does not matter",
            ),
            Minus if self.kind(1) == Greater => {
                ("`->` is not an operator".to_owned(), "write a transition as `f == old :-> new`")
            }
            _ if matches!(self.text(0), "+" | "-" | "*" | "/") => (
                "arithmetic is not supported".to_owned(),
                "only a time point takes an offset, and a name cannot contain `-`",
            ),
            Colon if is_resource_operator(self.text(1)) => (
                format!("the resource operator `:{}` is not supported", self.text(1)),
                "model the resource as a fluent, and lock it with `f == free :-> free`",
            ),
            _ if self.comparison(0).is_some() => (
                format!("comparing values with `{}` is not supported", self.text(0)),
                "values are compared with `==`, `!=` and `in`; a time constraint takes no interval",
            ),
            _ => return Ok(()),
        };
        Err(self.fail_with_help(&message, help))
    }

    fn term(&mut self) -> Parsed<Term<'s>> {
        let first = self.span();
        if self.at(Number) || self.at(Minus) && self.kind(1) == Number {
            let sign = if self.eat(Minus) { -1 } else { 1 };
            let (whole, truncated) = self.number()?;
            let kind = TermKind::Number { whole: sign * whole, truncated };
            return Ok(Term { kind, span: self.since(first), height: 0 });
        }
        let mut term = self.application(None)?;
        while self.eat(Dot) {
            term = self.application(Some(Box::new(term)))?;
        }
        Ok(term)
    }

    fn application(&mut self, owner: Option<Box<Term<'s>>>) -> Parsed<Term<'s>> {
        let first = owner.as_ref().map_or(self.span(), |owner| owner.span);
        let name = self.name(if owner.is_some() { "an attribute" } else { "a value" })?;
        let args = match self.eat(OpenParen) {
            false => None,
            true if self.eat(CloseParen) => Some(Vec::new()),
            true => Some(self.list(CloseParen, Self::term)?),
        };
        let inner = args.iter().flatten().chain(owner.as_deref());
        let height = inner.map(|term| term.height + 1).max().unwrap_or(0);
        if height as usize > MAX_NESTING {
            return Err(self.too_deep());
        }
        Ok(Term { kind: TermKind::Apply { owner, name, args }, span: self.since(first), height })
    }
}

fn is_resource_operator(word: &str) -> bool {
    matches!(word, "produce" | "consume" | "use")
}
