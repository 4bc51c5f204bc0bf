//! The grammar of time: points, intervals, durations and constraints between points.

use super::TokenKind::*;
use super::parser::{Parsed, Parser};
use super::{Comparison, Interval, ItemKind, Point, Time};
use crate::model::source::Diagnostic;
use crate::model::{MAX_TICKS, Ticks};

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
            || matches!(self.kind(0), Word | Number) && relates_times
    }

    pub(super) fn time_constraint(&mut self) -> Parsed<ItemKind<'s>> {
        let left = self.relative_time()?;
        if self.eat(Within) {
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
        Ok(ItemKind::TimeConstraint { left, comparison, right: self.relative_time()? })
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

    fn bounds<T>(&mut self, bound: fn(&mut Self) -> Parsed<T>) -> Parsed<(T, T)> {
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
        self.number().map(|(whole, _)| whole)
    }

    /// An unsigned number's whole part, and whether it has a fraction beside.
    pub(super) fn number(&mut self) -> Parsed<(Ticks, bool)> {
        if !self.at(Number) {
            return Err(self.expected("a number"));
        }
        let (whole, fraction) = self.text(0).split_once('.').unwrap_or((self.text(0), ""));
        let Some(whole) = whole.parse().ok().filter(|&whole| whole <= MAX_TICKS) else {
            return Err(self.fail(format!("this number is above the limit of {MAX_TICKS}")));
        };
        self.advance();
        Ok((whole, fraction.bytes().any(|digit| digit != b'0')))
    }
}
