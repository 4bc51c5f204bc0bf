//! The grammar of statements and terms.

use super::TokenKind::*;
use super::parser::{Parsed, Parser};
use super::{ItemKind, Operator, Statement, StatementKind, Term};
use crate::model::LevelKind;
use crate::model::events::Comparison;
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
            && !(is_change(self.text(2)) && matches!(self.kind(3), Number | Word));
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
        if !matches!(self.kind(0), Word | Number | OpenParen) {
            return Err(self.expected("a statement"));
        }
        let left = self.term()?;
        let operator = match self.kind(0) {
            Equal => Operator::Equal,
            NotEqual => Operator::NotEqual,
            Assign => Operator::Assign,
            Less => Operator::Compare(Comparison::Less),
            LessOrEqual => Operator::Compare(Comparison::AtMost),
            GreaterOrEqual => Operator::Compare(Comparison::AtLeast),
            Greater => Operator::Compare(Comparison::Greater),
            Change => Operator::Change(match self.text(0) {
                ":use" => LevelKind::Use,
                ":lend" => LevelKind::Lend,
                ":consume" => LevelKind::Consume,
                _ => LevelKind::Produce,
            }),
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
            Colon if is_change(self.text(1)) => (
                format!("`:{}` is one word, with a space before its amount", self.text(1)),
                "write it as in `[all] hands :use 1`",
            ),
            _ => return Ok(()),
        };
        Err(self.fail_with_help(&message, help))
    }
}

fn is_change(word: &str) -> bool {
    matches!(word, "produce" | "consume" | "use" | "lend")
}
