//! Warns of intervals that are legal but do not say what they seem to.

use super::Lowering;
use super::claims::Claim;
use crate::language::anml::syntax::Statement;
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{AssertionKind, LevelKind, Time};

impl Lowering<'_> {
    /// A task of the problem is often left free, and a labelled statement can be tied by its label.
    pub(super) fn warn_of_floating(&mut self, statement: &Statement, claim: &Claim) {
        let is_in_action = self.scope.action.is_some();
        let interval = match (claim, is_in_action) {
            _ if statement.label.is_some() => return,
            (Claim::Timeless, _) | (Claim::Task(..), false) => return,
            (Claim::Task(..), true) => "[all] contains",
            (_, false) if claim.is_assignment() => "[start]",
            (_, true) if claim.is_assignment() => "[end]",
            (_, false) if !claim.is_change() => "[end]",
            _ => "[all]",
        };
        let span = statement.span;
        let outside = if is_in_action { ", even outside its action" } else { "" };
        let message =
            format!("this statement has no interval, so it may happen at any time{outside}");
        let warning = Diagnostic::new(Severity::Warning, span, message)
            .with_help(format!("put `{interval}` before it"));
        self.emit(warning.with_fix(
            format!("Add `{interval}`"),
            Span { end: span.start, ..span },
            format!("{interval} "),
        ));
    }

    /// `interval` is the text that pins the statement to `times`.
    pub(super) fn warn_of_interval(
        &mut self,
        claim: &Claim,
        times: (Time, Time),
        interval: Span,
        span: Span,
    ) {
        let (start, end) = times;
        let length = (start.point == end.point).then_some(end.offset - start.offset);
        let is_in_action = self.scope.action.is_some();
        let warning = |message| Diagnostic::new(Severity::Warning, span, message);
        let with_interval = |message, better: &str| {
            let warning = warning(message).with_help(format!("try `{better}`"));
            warning.with_fix(format!("Change to `{better}`"), interval, better)
        };
        let is_shorter = |least| length.is_some_and(|length| length < least);
        self.emit(match claim {
            _ if claim.is_assignment() && (times == (Time::START, Time::END) || length.is_some_and(|length| length != 0)) =>
            {
                with_interval(
                    "an assignment happens at one instant, so this forces its interval to have no length",
                    if is_in_action { "[end]" } else { "[start]" },
                )
            }
            _ if claim.is_assignment() && !is_in_action && times == (Time::END, Time::END) =>
            {
                warning("this is no goal: it sets the value at the end, whatever the plan does")
                    .with_help("a goal is written with `==`")
            }
            Claim::Assertion(.., AssertionKind::Transition { .. }) if is_shorter(1) => {
                with_interval("a transition takes at least 1, so it cannot fit this interval", "[all]")
            }
            Claim::Task(..) if is_shorter(1) => {
                with_interval("a task takes at least 1, so it cannot fit this interval", "[all]")
            }
            Claim::Level(_, _, LevelKind::Use | LevelKind::Lend, _) if length == Some(0) => {
with_interval("this takes and gives back at one instant, so it changes nothing", "[all]")
}
Claim::Assertion(..) | Claim::Level(..) if is_shorter(0) => {
                warning("this interval ends before it starts, so nothing fits it")
            }
            Claim::Timeless if !is_in_action && start.offset > 0 => {
                warning("this is constant, so it holds at all times and the interval has no effect")
                    .with_help("declare it as a `fluent` if it changes")
            }
            _ => return,
        });
    }
}
