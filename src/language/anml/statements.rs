//! Places statements in time.
//!
//! A statement takes the times of its interval as they are. It gets points of its own only where
//! nothing pins it: without an interval, under `contains`, or inside a group.

use smallvec::{SmallVec, smallvec};

use super::Lowering;
use super::claims::Claim;
use super::times::Side;
use crate::language::anml::syntax::{Interval, Statement, StatementKind};
use crate::model::source::{Diagnostic, Span};
use crate::model::{Assertion, AssertionKind, LevelKind, LevelStatement, Task, Time};

#[derive(Clone, Copy, Default)]
struct Placement {
    start: Option<Time>,
    end: Option<Time>,
    is_contained: bool,
    is_grouped: bool,
    /// The text of the interval, if there is one.
    written: Option<Span>,
}

/// The starts of a statement's first members and the ends of its last.
#[derive(Default)]
struct Extent {
    starts: SmallVec<[Time; 2]>,
    ends: SmallVec<[Time; 2]>,
}

impl<'s> Lowering<'s> {
    pub(super) fn lower_timed(
        &mut self,
        interval: Option<&Interval<'s>>,
        statements: &[Statement<'s>],
        item: Span,
    ) {
        let start = interval.and_then(|interval| self.time(&interval.start));
        let end =
            interval.and_then(|interval| interval.end.as_ref()).map_or(start, |end| self.time(end));
        let is_contained = interval.is_some_and(|interval| interval.contains);
        let unpinned =
            Placement { written: interval.map(|interval| interval.span), ..Placement::default() };
        let placement = match is_contained {
            true => Placement { is_contained, ..unpinned },
            false => Placement { start, end, ..unpinned },
        };
        for statement in statements {
            // A statement that has its interval to itself is shown with it.
            let is_alone = statements.len() == 1 && item.end - statement.span.end <= 1;
            let span = Span {
                start: if is_alone { item.start } else { statement.span.start },
                ..statement.span
            };
            let extent = self.place(statement, placement, span);
            if let (true, Some(start), Some(end)) = (is_contained, start, end) {
                extent.starts.into_iter().for_each(|first| self.scope.order(start, first, span));
                extent.ends.into_iter().for_each(|last| self.scope.order(last, end, span));
            }
        }
    }

    fn place(&mut self, statement: &Statement<'s>, placement: Placement, span: Span) -> Extent {
        match &statement.kind {
            StatementKind::Group { ordered, parts } => {
                self.place_group(*ordered, parts, placement, span)
            }
            _ => self.place_simple(statement, placement, span).map_or_else(
                Extent::default,
                |(start, end)| Extent { starts: smallvec![start], ends: smallvec![end] },
            ),
        }
    }

    fn place_group(
        &mut self,
        ordered: bool,
        parts: &[Statement<'s>],
        outer: Placement,
        span: Span,
    ) -> Extent {
        let mut whole = Extent::default();
        for (index, part) in parts.iter().enumerate() {
            let start = outer.start.filter(|_| !ordered || index == 0);
            let end = outer.end.filter(|_| !ordered || index + 1 == parts.len());
            let extent =
                self.place(part, Placement { start, end, is_grouped: true, ..outer }, part.span);
            if ordered && index > 0 {
                self.order_all(&whole.ends, &extent.starts, span);
                whole.ends = extent.ends;
            } else {
                whole.starts.extend(extent.starts);
                whole.ends.extend(extent.ends);
            }
        }
        whole
    }

    fn order_all(&mut self, ends: &[Time], starts: &[Time], span: Span) {
        if self.grow(ends.len() as u64 * starts.len() as u64, span).is_some() {
            for &end in ends {
                starts.iter().for_each(|&start| self.scope.order(end, start, span));
            }
        }
    }

    fn place_simple(
        &mut self,
        statement: &Statement<'s>,
        placement: Placement,
        span: Span,
    ) -> Option<(Time, Time)> {
        let claim = self.claim(&statement.kind, span)?;
        match (placement.written, placement.start.zip(placement.end)) {
            _ if placement.is_grouped => {}
            (None, _) => self.warn_of_floating(statement, &claim),
            (Some(interval), Some(times)) => self.warn_of_interval(&claim, times, interval, span),
            (Some(_), None) => {}
        }
        match claim {
            Claim::Task(action, args) => {
                let (start, end) = self.interval_of(statement, placement)?;
                self.scope.body.tasks.push(Task { action, args, start, end, span });
                Some((start, end))
            }
            _ if placement.is_contained && claim.is_change() => self.refuse(
                statement.span,
                "`contains` applies to persistences and tasks, not to changes",
                "give the change points of its own, as in `[t1, t2]`, and order them",
            ),
            Claim::Assertion(fluent, args, kind) => {
                let (start, end) = match kind {
                    AssertionKind::Assignment { .. } => {
                        self.instant_of(statement, placement, span)?
                    }
                    _ => self.interval_of(statement, placement)?,
                };
                self.scope.body.assertions.push(Assertion::new(
                    fluent,
                    args,
                    kind,
                    [start, end],
                    span,
                ));
                Some((start, end))
            }
            Claim::Level(level, args, kind, amount) => {
                let (start, end) = match kind {
                    LevelKind::Set => self.instant_of(statement, placement, span)?,
                    _ => self.interval_of(statement, placement)?,
                };
                let first = if kind == LevelKind::Set { end } else { start };
                self.scope.body.levels.push(LevelStatement {
                    level,
                    args,
                    kind,
                    amount,
                    start: first,
                    end,
                    span,
                });
                Some((start, end))
            }
            Claim::Timeless if placement.is_grouped => self.report(Diagnostic::error(
                statement.span,
                "this holds at all times, so it has no place in a group",
            )),
            Claim::Timeless => None,
        }
    }

    fn interval_of(
        &mut self,
        statement: &Statement<'s>,
        placement: Placement,
    ) -> Option<(Time, Time)> {
        if statement.label.is_none() && (placement.start.is_none() || placement.end.is_none()) {
            self.scope.unlabelled_statements += 1;
        }
        let start = self.end_of(statement, Side::Start, placement.start)?;
        Some((start, self.end_of(statement, Side::End, placement.end)?))
    }

    /// An assignment at `t` occupies `[t - 1, t]`. Its own interval names `t` twice over, whereas
    /// a group pins the ends of what it occupies.
    fn instant_of(
        &mut self,
        statement: &Statement<'s>,
        placement: Placement,
        span: Span,
    ) -> Option<(Time, Time)> {
        let from_start = placement.start.map(|start| start.plus(placement.is_grouped.into()));
        let pinned = placement.end.or(from_start);
        if statement.label.is_none() && pinned.is_none() {
            self.scope.unlabelled_statements += 1;
        }
        let end = self.end_of(statement, Side::End, pinned)?;
        if let (Some(from_start), Some(end)) = (from_start, placement.end) {
            self.scope.equate(from_start, end, span);
        }
        Some((self.end_of(statement, Side::Start, Some(end.plus(-1)))?, end))
    }

    fn end_of(
        &mut self,
        statement: &Statement<'s>,
        side: Side,
        pinned: Option<Time>,
    ) -> Option<Time> {
        let Some(label) = statement.label else {
            return Some(pinned.unwrap_or_else(|| {
                let name = side.point_name(&format!("#{}", self.scope.unlabelled_statements));
                self.scope.add_point(name, statement.span)
            }));
        };
        // An earlier mention of the label may have made a point already.
        let labelled = self.label_end(label, side, pinned)?;
        let time = pinned.unwrap_or(labelled);
        self.scope.equate(labelled, time, statement.span);
        Some(time)
    }
}
