//! Recognises a domain without its problem, and a problem without its domain.

use super::Checked;
use crate::model::Body;
use crate::model::source::{Diagnostic, Severity, Span};

/// Whether the problem asks for anything.
pub fn is_posed(problem: &Body) -> bool {
    let has_goal = problem.assertions.iter().any(|assertion| assertion.kind.condition().is_some());
    has_goal
        || problem.levels.iter().any(|it| !it.kind.is_change())
        || !problem.tasks.is_empty()
        || !problem.value_constraints.is_empty()
}

impl Checked<'_> {
    pub(super) fn report_missing_half(&mut self) {
        let model = &self.model;
        let declares_nothing = self.names.types.is_empty()
            && model.fluents.is_empty()
            && model.levels.is_empty()
            && model.tables.is_empty()
            && model.actions.is_empty();
        let is_well_formed = self.trees.iter().all(|tree| tree.errors.is_empty());
        let unknown = self.diagnostics.iter().filter(|it| it.message.starts_with("unknown "));
        if declares_nothing
            && is_well_formed
            && let Some(first) = unknown.min_by_key(|it| it.span)
        {
            let message =
                format!("{}: this looks like a problem without its domain", first.message);
            let help =
                "nothing here declares a type, a fluent or an action; give the domain file too";
            self.diagnostics = vec![Diagnostic::error(first.span, message).with_help(help)];
        } else if !self.has_errors() && !model.actions.is_empty() && !is_posed(&model.problem) {
            let message = match model.problem.assertions.is_empty()
                && model.problem.levels.is_empty()
            {
                true => "there is no goal or task: this looks like a domain without its problem",
                false => "there is no goal or task, so a plan needs no action",
            };
            let last = Span::new(self.trees.len() as u32 - 1, 0, 0);
            self.diagnostics.push(Diagnostic::new(Severity::Note, last, message));
        }
    }
}
