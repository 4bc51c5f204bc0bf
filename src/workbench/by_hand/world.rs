//! What trying by hand asks of a model, whichever way it states its actions.

use super::Row;
use super::bindings::Test;
use crate::language::plan_files::Layout;
use crate::model::events::{Number, number_text};
use crate::model::validator::Violation;
use crate::model::{Model, ObjectId, TemplateId};

/// The first rule that the steps break, goals aside.
pub struct Fault {
    pub violation: Violation,
    pub line: Option<u32>,
    /// Whether it lies after now, so that an action yet to be taken might prevent it.
    pub is_ahead: bool,
}

/// A problem after some steps, or where they first fail.
pub trait World {
    fn layout(&self) -> &Layout;

    fn fault(&self) -> Option<&Fault>;

    /// When the next action starts, unless the problem has no times.
    fn now(&self) -> Option<Number>;

    /// Which state this is, such as "at time 4".
    fn moment(&self) -> String;

    /// Whether a line such as [`attempt`](Self::attempt) gives can be added to the text.
    fn is_extensible(&self) -> bool;

    /// The steps as such lines, each with its place in the text.
    fn lines(&self) -> Vec<(Option<u32>, String)>;

    /// Visits the facts, each with whether it has just changed. Says whether those were all.
    fn facts(&self, visit: &mut dyn FnMut(String, bool)) -> bool;

    fn goals(&self) -> Vec<Row>;

    /// The times worth waiting for, each with what happens then.
    fn waits(&self) -> Vec<(Number, String)>;

    /// What the variables of an action must satisfy for it to start now, though that may not be
    /// enough. Those that no state affects come first.
    fn tests(&self, template: TemplateId) -> Vec<Test<'_>>;

    /// The line that starts an action now, unless that breaks a rule at once.
    fn attempt(&self, template: TemplateId, values: &[ObjectId]) -> Result<String, Violation>;

    /// About how many tests an attempt takes as long as.
    fn effort(&self) -> u64;
}

/// A line of a plan, such as `4: (move a b) [2]`.
pub fn line(name: &str, args: &[&str], start: Option<Number>, length: Option<Number>) -> String {
    let start = start.map(|it| number_text(it) + ": ").unwrap_or_default();
    let length = length.map(|it| format!(" [{}]", number_text(it))).unwrap_or_default();
    format!("{start}({}){length}", [&[name], args].concat().join(" "))
}

/// The tasks of a problem, as goals that only a whole plan meets.
pub fn tasks(model: &Model) -> impl Iterator<Item = Row> {
    model.problem.tasks.iter().map(|task| Row {
        text: model.wording(None).task(task),
        note: "task".to_owned(),
        span: Some(task.span),
        ..Row::default()
    })
}
