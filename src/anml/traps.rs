//! Warns of intervals that are legal but do not say what they seem to.

use super::Lowering;
use super::claims::Claim;
use crate::model::{AssertionKind, Time};
use crate::source::{Diagnostic, Severity, Span};
use crate::syntax::Statement;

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
    pub(super) fn warn_of_length(
        &mut self,
        claim: &Claim,
        times: (Time, Time),
        interval: Span,
        span: Span,
    ) {
        let (start, end) = times;
        let length = (start.point == end.point).then_some(end.offset - start.offset);
        let (message, replacement) = match claim {
            Claim::Assertion(.., AssertionKind::Assignment { .. })
                if times == (Time::START, Time::END)
                    || length.is_some_and(|length| length != 0) =>
            {
                let instant = if self.scope.action.is_some() { "[end]" } else { "[start]" };
                (
                    "an assignment happens at one instant, so this forces its interval to have no length",
                    instant,
                )
            }
            Claim::Assertion(.., AssertionKind::Transition { .. })
                if length.is_some_and(|length| length < 1) =>
            {
                ("a transition takes at least 1, so it cannot fit this interval", "[all]")
            }
            Claim::Task(..) if length.is_some_and(|length| length < 1) => {
                ("a task takes at least 1, so it cannot fit this interval", "[all]")
            }
            _ => return,
        };
        let warning = Diagnostic::new(Severity::Warning, span, message)
            .with_help(format!("try `{replacement}`"));
        self.emit(warning.with_fix(format!("Change to `{replacement}`"), interval, replacement));
    }
}
