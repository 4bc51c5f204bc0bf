//! Turns a plan in a competition format into a plan of the model, so that it can be drawn.

use rustc_hash::FxHashMap;

use super::steps::Step;
use crate::formats::ir::{Problem, as_float};
use crate::model::{Model, Relation, TemplateId, Term};
use crate::plan::Plan;
use crate::plan::file::{ActionEntry, PlanFile, Units};

/// `None` when the lines leave out a choice that compilation made, or fall between ticks.
pub fn import(problem: &Problem, model: &Model, steps: &[Step]) -> Option<Plan> {
    let mut starts: Vec<_> = steps.iter().map(|step| step.start).collect();
    starts.sort_unstable();
    starts.dedup();
    let actions: FxHashMap<_, _> =
        model.actions.iter().map(|action| (&action.name, action)).collect();
    let is_sequential = problem.is_sequential();
    let entry = |step: &Step| {
        let (start, end) = if is_sequential {
            let position = starts.binary_search(&step.start).ok()? as f64;
            (position, position + 1.0)
        } else {
            (as_float(step.start), as_float(step.end))
        };
        let args: Vec<_> = step.args.iter().map(|&arg| problem.value_text(arg)).collect();
        let variants = &actions.get(&step.schema.name)?.templates;
        let variant = variants.iter().position(|&template| admits(model, template, &args))?;
        let mut entry = ActionEntry::new(step.schema.name.clone(), args, Units(start));
        (entry.end, entry.variant) = (Some(Units(end)), Some(variant as u32 + 1));
        Some(entry)
    };
    let actions = steps.iter().map(entry).collect::<Option<_>>()?;
    PlanFile { actions, ..PlanFile::default() }.resolve(model).ok()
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
