//! Plans as JSON and as text: see `docs/plan-files.md`.
//!
//! ```text
//! text -> lines -> Listing -+-> events -> hierarchy -+-> Plan
//!                     ^     +-> json, which infers  -+
//! JSON ---------------+------------^
//! ```

mod events;
mod hierarchy;
pub mod json;
mod lines;
mod prefix;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use prefix::{Layout, is_tractable, read_actions, read_steps};

use self::json::PlanFile;
use crate::model::events::Number;
use crate::model::plan::{Owner, Plan};
use crate::model::validator::Violation;
use crate::model::{Model, TimeScale};

/// Why a text gave no plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The text is not a plan.
    #[error("{message}")]
    Malformed {
        /// The line and column, from 1, if the fault has a place.
        place: Option<(usize, usize)>,
        /// The cause.
        message: String,
    },
    /// The text is a plan, but not one that solves this problem.
    #[error(transparent)]
    Invalid(#[from] Violation),
}

impl PlanError {
    pub(crate) fn malformed(place: Option<(usize, usize)>, message: impl Into<String>) -> Self {
        Self::Malformed { place, message: message.into() }
    }
}

impl From<serde_json::Error> for PlanError {
    fn from(error: serde_json::Error) -> Self {
        let (line, column) = (error.line(), error.column());
        let message = error.to_string().replace(&format!(" at line {line} column {column}"), "");
        Self::malformed(Some((line, column.max(1))), message)
    }
}

/// A plan as a file lists it, before any name is looked up.
#[derive(Default)]
struct Listing {
    entries: Vec<Entry>,
    /// Whether it says which entries refine the problem's tasks. If not, all without a parent may.
    has_roots: bool,
    /// The values and times of the problem's own variables and points.
    problem: BTreeMap<String, String>,
}

#[derive(Default)]
struct Entry {
    line: Option<u32>,
    name: String,
    args: Vec<String>,
    start: Option<Number>,
    length: Option<Number>,
    decomposition: Option<u32>,
    method: Option<String>,
    /// Whose task it refines, and its place among that owner's children.
    parent: Option<(Owner, usize)>,
    /// Which task that is.
    task: Option<u32>,
    values: BTreeMap<String, String>,
}

/// Reads and validates a plan in any format. One whose times fall between the model's ticks comes
/// with the same model in finer ones.
pub fn read_plan(model: &Arc<Model>, text: &str) -> Result<(Arc<Model>, Plan), PlanError> {
    let (plan, scale) =
        if is_json(text) { from_json(model, text, true) } else { from_text(model, text, true) }?;
    Ok((model.with_scale(scale), plan))
}

fn is_json(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
}

fn has_tasks(model: &Model) -> bool {
    model.templates.iter().map(|it| &it.body).chain([&model.problem]).any(|it| !it.tasks.is_empty())
}

fn from_json(model: &Model, text: &str, may_rescale: bool) -> Result<(Plan, TimeScale), PlanError> {
    let file = PlanFile::parse(text)?;
    match &model.events {
        Some(problem) => events::resolve(model, problem, &file.listing()?, may_rescale),
        None => Ok((file.resolve(model)?, model.scale)),
    }
}

fn from_text(model: &Model, text: &str, may_rescale: bool) -> Result<(Plan, TimeScale), PlanError> {
    let listing = lines::parse(text, has_tasks(model))?;
    match &model.events {
        Some(problem) => events::resolve(model, problem, &listing, may_rescale),
        None => Ok((PlanFile::of_listing(model, listing)?.resolve(model)?, model.scale)),
    }
}

impl Plan {
    /// Reads and validates a plan file. Values and times that it leaves out are inferred.
    ///
    /// # Errors
    ///
    /// If the text is not a plan file, or the plan is invalid.
    pub fn from_json(model: &Model, text: &str) -> Result<Self, PlanError> {
        Ok(from_json(model, text, false)?.0)
    }

    /// Reads and validates what [`to_text`](Self::to_text), [`to_tree`](Self::to_tree) or another
    /// planner prints. A `;` starts a comment.
    ///
    /// # Errors
    ///
    /// If a line is malformed, a time is no whole tick of the model, or the plan is invalid.
    pub fn from_text(model: &Model, text: &str) -> Result<Self, PlanError> {
        Ok(from_text(model, text, false)?.0)
    }
}
