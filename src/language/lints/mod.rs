//! Warnings that need no search: what is legal, but probably not meant.
//!
//! Each says only what is certain, since a model may well be right. The FAPE dialect has
//! [more of its own](super::anml::lints).

mod dead;
mod moves;
mod prospects;
mod unused;

use crate::language::anml::is_posed;
use crate::model::Model;
use crate::model::events::{Comparison, Number, Op, Problem, Value};
use crate::model::relaxed::{Relaxation, as_events};
use crate::model::source::messages::Report;
use crate::model::source::{Diagnostic, Severity, SourceFile, Span};

/// Looks over PDDL, HDDL or the event dialect, read without errors. A domain alone has no `instance`.
pub fn lint(problem: &Problem, files: &[SourceFile], has_instance: bool, report: &mut Report) {
    let Some(relaxation) = Relaxation::new(problem, problem.notation()) else { return };
    // The event dialect does not mark its problem, but one without goals asks for nothing.
    let has_instance = has_instance && relaxation.goals().next().is_some();
    let mut warnings = dead::warnings(&relaxation, has_instance);
    warnings.extend(void_conditions(&relaxation));
    warnings.extend(moves::warnings(&relaxation, files));
    warnings.extend(unused::warnings(&relaxation, files, has_instance));
    warnings.into_iter().for_each(|warning| report.push(warning));
}

/// The goals, actions and decompositions of the FAPE dialect that can never be met or used.
pub fn dead_statements(model: &Model) -> Vec<Diagnostic> {
    let has_instance = is_posed(&model.problem);
    let problem = as_events(model);
    Relaxation::new(&problem, model.notation)
        .map_or(Vec::new(), |it| dead::warnings(&it, has_instance))
}

fn warning(span: Span, message: String, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Warning, span, message).with_help(help)
}

fn void_conditions(relaxation: &Relaxation) -> impl Iterator<Item = Diagnostic> {
    relaxation.problem.schemas().filter_map(|schema| {
        let zero = schema.bounds().find(|it| {
            matches!(it.comparison, Comparison::Equal | Comparison::AtMost)
                && it.value.op == Op::Value(Value::Number(Number::ZERO))
        })?;
        let void = schema.conditions.iter().find(|it| it.interval.open && !it.formula.is(true))?;
        let condition = relaxation.expr_text(&schema.variables, &void.formula);
        let message = format!(
            "`{}` takes no time, so `{condition}`, which it needs throughout, is never checked",
            schema.name
        );
        Some(warning(zero.span, message, "give it a duration above 0, or check that at its start"))
    })
}
