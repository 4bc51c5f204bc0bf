//! The grammar of time: points, intervals, durations and constraints between points.

use super::TokenKind::*;
use super::parser::{Parsed, Parser};
use super::{Comparison, Interval, ItemKind, Point, Term, Time};
use crate::model::source::Diagnostic;
use crate::model::{MAX_TICKS, Ticks};

/// The tokens that are looked at to tell a constraint on times from one on numbers.
const MOST_LOOKAHEAD: usize = 200;

impl<'s> Parser<'s> {
    pub(super) fn interval(&mut self) -> Parsed<Interval<'s>> {
        let first = self.advance().span;
        let (start, end) = if self.text(0) == "all" && self.kind(1) == CloseBracket {
            let span = self.advance().span;
            let at = |point| Time { point, offset: 0, span };
            (at(Point::Start), Some(at(Point::End)))
        } else {
            (self.time()?, if self.eat(Comma) { Some(self.time()?) } else { None })
        };
        self.expect(CloseBracket, "`]`")?;
        let span = self.since(first);
        let contains =
            (self.word_follows() || self.kind(1) == OpenBrace) && self.eat_word("contains");
        Ok(Interval { start, end, contains, span })
    }

    pub(super) fn duration(&mut self) -> Parsed<ItemKind<'s>> {
        self.advance();
        if self.eat(Assign) {
            return Ok(ItemKind::Duration { min: Box::new(self.last_term()?), max: None });
        }
        self.expect(Within, "`:=` or `:in` after `duration`")?;
        let (min, max) = self.bounds(Self::last_term)?;
        Ok(ItemKind::Duration { min: Box::new(min), max: Some(Box::new(max)) })
    }

    pub(super) fn at_time_constraint(&self) -> bool {
        let relates_times =
            matches!(self.kind(1), Plus | Minus | Within) || self.comparison(1).is_some();
        matches!(self.text(0), "start" | "end")
            || self.at(Word) && relates_times && !self.compares_numbers()
    }

    /// Whether the comparison that begins here has a side that no point can begin, or arithmetic
    /// other than a sum. What is left can still turn out to compare integer variables.
    fn compares_numbers(&self) -> bool {
        let length = (0..MOST_LOOKAHEAD)
            .take_while(|&at| !matches!(self.kind(at), Semicolon | EndOfFile))
            .count();
        let names_point =
            (0..length).any(|at| matches!(self.text(at), "start" | "end" | "=" | ":in"));
        let is_numeric = |at: usize| match self.kind(at) {
            Equal | NotEqual => true,
            Minus => self.kind(at + 1) != Number,
            _ if self.comparison(at).is_some() => {
                self.kind(at + 1) != Word
                    || matches!(self.kind(at + 2), OpenParen | Dot | Star | Slash)
            }
            _ => false,
        };
        !names_point && (0..length).any(is_numeric)
    }

    pub(super) fn time_constraint(&mut self) -> Parsed<ItemKind<'s>> {
        let (left, before) = self.delayed_time()?;
        if before.is_none() && self.eat(Within) {
            let from = self.point()?;
            self.expect(Plus, "`+`")?;
            let (min, max) = self.bounds(Self::integer)?;
            return Ok(ItemKind::Contingent { to: left, from, min, max });
        }
        if self.at(Equal) {
            let error = Diagnostic::error(self.span(), "times are compared with `=`, not `==`");
            return Err(self.report(error.with_fix("Use `=`", self.span(), "=")));
        }
        let comparison =
            self.comparison(0).ok_or_else(|| self.expected("`=`, `<`, `<=`, `>` or `>=`"))?;
        self.advance();
        let (right, after) = self.delayed_time()?;
        let delay = match (before, after) {
            (Some(_), Some(term)) => {
                return Err(self.report(Diagnostic::error(
                    term.span,
                    "only one side may add a number that is not written out",
                )));
            }
            (before, after) => before.map(|it| (it, false)).or(after.map(|it| (it, true))),
        };
        Ok(ItemKind::TimeConstraint { left, comparison, right, delay })
    }

    /// A point with an offset, or with a delay that is computed.
    fn delayed_time(&mut self) -> Parsed<(Time<'s>, Option<Box<Term<'s>>>)> {
        let is_labelled = self.kind(1) == OpenParen;
        let plus = if is_labelled { 4 } else { 1 };
        let is_offset =
            self.kind(plus + 1) == Number && !matches!(self.kind(plus + 2), Star | Slash | Plus);
        if self.at(Number) || self.kind(plus) != Plus || is_offset {
            return Ok((self.relative_time()?, None));
        }
        let point = self.point()?;
        self.advance();
        Ok((point, Some(Box::new(self.term()?))))
    }

    pub(super) fn comparison(&self, ahead: usize) -> Option<Comparison> {
        match self.kind(ahead) {
            Less => Some(Comparison::Before),
            LessOrEqual => Some(Comparison::NoLater),
            Simultaneous => Some(Comparison::Simultaneous),
            GreaterOrEqual => Some(Comparison::NoEarlier),
            Greater => Some(Comparison::After),
            _ => None,
        }
    }

    pub(super) fn bounds<T>(&mut self, bound: fn(&mut Self) -> Parsed<T>) -> Parsed<(T, T)> {
        self.expect(OpenBracket, "`[`")?;
        let min = bound(self)?;
        self.expect(Comma, "`,`")?;
        let max = bound(self)?;
        self.expect(CloseBracket, "`]`")?;
        Ok((min, max))
    }

    fn time(&mut self) -> Parsed<Time<'s>> {
        let first = self.span();
        let offset = match self.kind(0) {
            Number => self.integer()?,
            Plus | Minus => self.offset()?,
            _ => return self.relative_time(),
        };
        Ok(Time { point: Point::Origin, offset, span: self.since(first) })
    }

    fn relative_time(&mut self) -> Parsed<Time<'s>> {
        if self.at(Number) {
            return Err(self.fail_with_help(
                "a time constraint relates two points, and numbers cannot be compared",
                "count from a point, as in `start + 10`",
            ));
        }
        let Time { point, span, .. } = self.point()?;
        Ok(Time { point, offset: self.offset()?, span: self.since(span) })
    }

    pub(super) fn point(&mut self) -> Parsed<Time<'s>> {
        let first = self.span();
        let point = if self.eat_word("start") {
            self.label_in_brackets()?.map_or(Point::Start, Point::StartOf)
        } else if self.eat_word("end") {
            self.label_in_brackets()?.map_or(Point::End, Point::EndOf)
        } else {
            Point::Named(self.name("a time point")?)
        };
        Ok(Time { point, offset: 0, span: self.since(first) })
    }

    fn label_in_brackets(&mut self) -> Parsed<Option<super::Name<'s>>> {
        if !self.eat(OpenParen) {
            return Ok(None);
        }
        let label = self.name("a label")?;
        self.expect(CloseParen, "`)`")?;
        Ok(Some(label))
    }

    fn offset(&mut self) -> Parsed<Ticks> {
        if self.eat(Plus) {
            self.integer()
        } else if self.eat(Minus) {
            Ok(-self.integer()?)
        } else {
            Ok(0)
        }
    }

    fn integer(&mut self) -> Parsed<Ticks> {
        if self.at(Number) && self.text(0).contains('.') {
            return Err(self.fail_with_help("times are whole numbers", "choose a smaller unit"));
        }
        if !self.at(Number) {
            return Err(self.expected("a number"));
        }
        let Some(whole) = self.text(0).parse().ok().filter(|&whole| whole <= MAX_TICKS) else {
            return Err(self.fail(format!("this number is above the limit of {MAX_TICKS}")));
        };
        self.advance();
        Ok(whole)
    }
}
