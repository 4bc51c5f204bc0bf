//! The grammar of terms and arithmetic.

use super::TokenKind::{self, *};
use super::parser::{Parsed, Parser};
use super::{Term, TermKind};
use crate::model::events::{self, Op, parse_number};
use crate::model::limits::MAX_NESTING;
use crate::model::source::Span;

impl<'s> Parser<'s> {
    pub(super) fn term(&mut self) -> Parsed<Term<'s>> {
        self.chain(&[(Plus, Op::Add), (Minus, Op::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Term<'s>> {
        self.chain(&[(Star, Op::Multiply), (Slash, Op::Divide)], Self::factor)
    }

    fn chain(
        &mut self,
        operators: &[(TokenKind, Op)],
        operand: fn(&mut Self) -> Parsed<Term<'s>>,
    ) -> Parsed<Term<'s>> {
        let (first, mut left) = (self.span(), operand(self)?);
        // `->` is a slip for `:->`, which has a message of its own.
        while let Some(&(kind, op)) =
            operators.iter().find(|it| self.at(it.0) && self.kind(1) != Greater)
        {
            let mut operands = vec![left];
            while self.eat(kind) {
                operands.push(operand(self)?);
            }
            left = self.build(TermKind::Operation(op, operands), first)?;
        }
        Ok(left)
    }

    fn factor(&mut self) -> Parsed<Term<'s>> {
        let first = self.span();
        if self.at(Number) || self.at(Minus) && self.kind(1) == Number {
            let number = self.signed_number()?;
            return self.build(TermKind::Number(number), first);
        } else if self.eat(Minus) {
            let zero = self.build(TermKind::Number(events::Number::ZERO), first)?;
            let operands = vec![zero, self.nested(Self::factor)?];
            return self.build(TermKind::Operation(Op::Subtract, operands), first);
        } else if self.eat(OpenParen) {
            let inner = self.nested(Self::term)?;
            return self.expect(CloseParen, "`)`").map(|()| inner);
        } else if self.eat_word("duration") {
            return self.build(TermKind::Duration, first);
        }
        let mut term = self.application(None)?;
        while self.eat(Dot) {
            term = self.application(Some(Box::new(term)))?;
        }
        Ok(term)
    }

    pub(super) fn signed_number(&mut self) -> Parsed<events::Number> {
        let is_negative = self.eat(Minus);
        if !self.at(Number) {
            return Err(self.expected("a number"));
        }
        let number = parse_number(self.text(0), self.span()).map_err(|error| self.report(error))?;
        self.advance();
        Ok(if is_negative { -number } else { number })
    }

    fn application(&mut self, owner: Option<Box<Term<'s>>>) -> Parsed<Term<'s>> {
        let first = owner.as_ref().map_or(self.span(), |owner| owner.span);
        let name = self.name(if owner.is_some() { "an attribute" } else { "a value" })?;
        let args = match self.eat(OpenParen) {
            false => None,
            true if self.eat(CloseParen) => Some(Vec::new()),
            true => Some(self.list(CloseParen, Self::term)?),
        };
        self.build(TermKind::Apply { owner, name, args }, first)
    }

    fn build(&mut self, kind: TermKind<'s>, first: Span) -> Parsed<Term<'s>> {
        let height = match &kind {
            TermKind::Apply { owner, args, .. } => {
                args.iter().flatten().chain(owner.as_deref()).map(|it| it.height + 1).max()
            }
            TermKind::Operation(_, operands) => operands.iter().map(|it| it.height + 1).max(),
            TermKind::Number(_) | TermKind::Duration => None,
        };
        match height.unwrap_or(0) {
            height if height as usize > MAX_NESTING => Err(self.too_deep()),
            height => Ok(Term { kind, span: self.since(first), height }),
        }
    }
}
