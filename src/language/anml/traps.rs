//! Warns of intervals that are legal but do not say what they seem to.

use super::Lowering;
use super::claims::Claim;
use crate::language::anml::syntax::Statement;
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{AssertionKind, Time};

impl Lowering<'_> {
    /// A task of the problem is often left free, and a labelled statement can be tied by its label.
    pub(super) fn warn_of_floating(&mut self, statement: &Statement, claim: &Claim) {
        let is_in_action = self.scope.action.is_some();
        let interval = match (claim, is_in_action) {
            _ if statement.label.is_some() => return,
            (Claim::Timeless, _) | (Claim::Task(..), false) => return,
            (Claim::Task(..), true) => "[all] contains",
            (Claim::Assertion(.., AssertionKind::Assignment { .. }), false) => "[start]",
            (Claim::Assertion(.., AssertionKind::Assignment { .. }), true)
            | (Claim::Assertion(.., AssertionKind::Persistence { .. }), false) => "[end]",
            (Claim::Assertion(..), _) => "[all]",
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
            Claim::Assertion(.., AssertionKind::Assignment { .. })
                if times == (Time::START, Time::END)
                    || length.is_some_and(|length| length != 0) =>
            {
                with_interval(
                    "an assignment happens at one instant, so this forces its interval to have no length",
                    if is_in_action { "[end]" } else { "[start]" },
                )
            }
            Claim::Assertion(.., AssertionKind::Assignment { .. })
                if !is_in_action && times == (Time::END, Time::END) =>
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
            Claim::Assertion(..) if is_shorter(0) => {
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
