//! The plan that `--plan` names.

use std::path::Path;
use std::sync::Arc;

use almanac::language::plan_files::read_plan;
use almanac::{Model, Plan, PlanError, ReadError, SourceFile, Violation};
use anyhow::{Result, bail};

use crate::console;
use crate::diagnostics::Sources;
use crate::input::{self, Problem};

/// A plan, and the model in that plan's ticks.
type Valid = (Arc<Model>, Plan);

/// The plan in a file, or `None` after saying why it is invalid.
pub fn valid_plan(path: &Path, problem: &Problem, model: &Arc<Model>) -> Result<Option<Valid>> {
    let report = |it: &Violation| console::note(&Sources::new(&problem.files).violation(it));
    Ok(load(path, model)?.inspect_err(report).ok())
}

/// The inner error says why a well-formed plan is invalid.
pub fn load(path: &Path, model: &Arc<Model>) -> Result<Result<Valid, Violation>> {
    let is_named_json = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
    let file = match input::load(path) {
        // A plan without actions has no lines.
        Err(error) if error.downcast_ref() == Some(&ReadError::Empty) && !is_named_json => {
            SourceFile::new(path.display().to_string(), "")
        }
        file => file?,
    };
    if is_named_json && !file.text.trim_start().starts_with('{') {
        bail!("{}:1:1: expected a JSON object", file.name);
    }
    match read_plan(model, &file.text) {
        Ok(valid) => Ok(Ok(valid)),
        Err(PlanError::Invalid(violation)) => Ok(Err(violation)),
        Err(PlanError::Malformed { place: Some((line, column)), message }) => {
            bail!("{}:{line}:{column}: {message}", file.name)
        }
        Err(error) => bail!("{}: {error}", file.name),
    }
}
