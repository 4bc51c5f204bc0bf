//! Turns a plan in a competition format into a plan of the model, so that it can be drawn.

use rustc_hash::FxHashMap;

use super::steps::Step;
use crate::language::plan_files::PlanError;
use crate::language::plan_files::json::{ActionEntry, PlanFile, Units};
use crate::model::events::{Problem, as_float};
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::{Model, Relation, TemplateId, Term};

/// How often the whole plan is validated in the search for its actions' alternatives.
const ATTEMPTS: usize = 1000;

/// `None` when the plan needs hidden actions, falls between ticks, or takes too many attempts.
pub fn import(problem: &Problem, model: &Model, steps: &[Step]) -> Option<Plan> {
    let mut starts: Vec<_> = steps.iter().map(|step| step.start).collect();
    starts.order();
    starts.dedup();
    let actions: FxHashMap<_, _> =
        model.actions.iter().map(|action| (&action.name, action)).collect();
    let next_variant = |entry: &mut ActionEntry| {
        let variants = actions.get(&entry.name)?.templates.iter().zip(1..);
        let mut untried = variants.skip(entry.variant.unwrap_or(0) as usize);
        entry.variant = Some(untried.find(|&(&id, _)| admits(model, id, &entry.args))?.1);
        Some(())
    };
    let is_sequential = problem.is_sequential();
    let entry = |step: &Step| {
        let (start, end) = if is_sequential {
            let position = starts.binary_search(&step.start).ok()? as f64;
            (position, position + 1.0)
        } else {
            (as_float(step.start), as_float(step.end))
        };
        let args: Vec<_> = step.args.iter().map(|&arg| problem.value_text(arg)).collect();
        let mut entry = ActionEntry::new(step.schema.name.clone(), args, Units(start));
        entry.end = Some(Units(end));
        next_variant(&mut entry)?;
        Some(entry)
    };
    let actions = steps.iter().map(entry).collect::<Option<_>>()?;
    let mut file = PlanFile { actions, ..PlanFile::default() };
    // The state decides among the alternatives. The earliest fault shows whose is the wrong one.
    for _ in 0..ATTEMPTS {
        let violation = match file.resolve(model) {
            Err(PlanError::Invalid(violation)) => violation,
            outcome => return outcome.ok(),
        };
        let mut suspects = violation.places.iter().filter_map(|place| place.action);
        suspects.find_map(|action| next_variant(file.actions.get_mut(action as usize)?))?;
    }
    None
}

/// Whether a template's constraints between parameters and objects hold for some arguments.
fn admits(model: &Model, template: TemplateId, args: &[String]) -> bool {
    let name = |term: Term| match term {
        Term::Object(object) => Some(model.object_name(object)),
        Term::Variable(variable) => args.get(variable.index()).map(String::as_str),
    };
    let same = |a, b| name(a).zip(name(b)).map(|(a, b)| a == b);
    model.body(Some(template)).value_constraints.iter().all(|constraint| {
        match &constraint.relation {
            Relation::Equal(a, b) => same(*a, *b) != Some(false),
            Relation::Different(a, b) => same(*a, *b) != Some(true),
            Relation::OneOf(a, choices) => choices.iter().any(|&b| same(*a, b) != Some(false)),
        }
    })
}
