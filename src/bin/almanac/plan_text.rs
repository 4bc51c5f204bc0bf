//! The plan that `--plan` names.

use std::path::Path;

use almanac::{Language, Model, Plan, PlanError, ReadError, SourceFile, Violation, language};
use anyhow::{Result, bail};

use crate::console;
use crate::diagnostics::Sources;
use crate::input::{self, Problem};

/// A plan file, as JSON or as lines.
pub struct PlanText {
    pub file: SourceFile,
    is_json: bool,
}

/// The inner error says why a well-formed plan is invalid.
pub type Judged<T> = Result<Result<T, Violation>>;

/// The plan in a file, or `None` after saying why it is invalid.
pub fn valid_plan(path: &Path, problem: &Problem, model: &Model) -> Result<Option<Plan>> {
    let report = |it: &Violation| console::note(&Sources::new(&problem.files).violation(it));
    Ok(PlanText::load(path)?.plan(problem, model)?.inspect_err(report).ok())
}

impl PlanText {
    pub fn load(path: &Path) -> Result<Self> {
        let is_named_json = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
        let file = match input::load(path) {
            // A plan without actions has no lines.
            Err(error) if error.downcast_ref() == Some(&ReadError::Empty) && !is_named_json => {
                SourceFile::new(path.display().to_string(), "")
            }
            file => file?,
        };
        let is_json = is_named_json || file.text.trim_start().starts_with(['{', '[']);
        Ok(Self { file, is_json })
    }

    /// Whether its lines follow the rules of another language than the model's own.
    pub fn is_competition_text(&self, problem: &Problem) -> bool {
        !self.is_json && problem.reading.language != Language::Anml
    }

    pub fn plan(&self, problem: &Problem, model: &Model) -> Judged<Plan> {
        let text = &self.file.text;
        self.judge(if self.is_json {
            Plan::from_json(model, text)
        } else if self.is_competition_text(problem) {
            language::read_plan(&problem.files, problem.reading.language, model, text)
        } else {
            Plan::from_text(model, text)
        })
    }

    pub fn judge<T>(&self, outcome: Result<T, PlanError>) -> Judged<T> {
        match outcome {
            Ok(plan) => Ok(Ok(plan)),
            Err(PlanError::Invalid(violation)) => Ok(Err(violation)),
            Err(PlanError::Malformed { place: Some((line, column)), message }) => {
                bail!("{}:{line}:{column}: {message}", self.file.name)
            }
            Err(error) => bail!("{}: {error}", self.file.name),
        }
    }
}
