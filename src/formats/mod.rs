//! PDDL, HDDL and the event dialect of ANML: see `docs/formats.md`.
//!
//! ```text
//! pddl, event -> ir -> compile -> lower -> Model -> convert (ANML), plans::write
//!                 +-> plans::replay, which checks a plan by the language's own rules
//! ```

mod compile;
mod convert;
mod detect;
mod event;
mod ir;
mod limits;
mod lower;
mod messages;
mod names;
mod pddl;
mod plans;

pub use convert::to_anml;
pub(crate) use detect::{detect, is_lisp, mixed_dialects};
pub(crate) use event::lexer as event_tokens;
pub(crate) use pddl::sexp as lisp_tokens;
pub use plans::{PlanSummary, check_plan, read_plan};

use self::messages::Report;
use crate::model::Model;
use crate::read::Language;
use crate::source::{Diagnostic, SourceFile};

pub(crate) fn read(files: &[SourceFile], language: Language) -> (Option<Model>, Vec<Diagnostic>) {
    let mut report = Report::default();
    let bytes = files.iter().map(|file| file.text.len()).sum();
    let model = parse(files, language, &mut report).and_then(|problem| {
        let compiled = compile::compile(problem, bytes);
        let model = compiled.and_then(|compiled| lower::lower(compiled, &mut report));
        report.keep(model)
    });
    (model, report.diagnostics)
}

fn parse(files: &[SourceFile], language: Language, report: &mut Report) -> Option<ir::Problem> {
    match language {
        Language::Pddl | Language::Hddl => pddl::read(files, report),
        Language::EventAnml => event::read(files, report),
        Language::Anml => None,
    }
}
