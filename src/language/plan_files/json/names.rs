//! Looks up the names in a plan file.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::draft::{Draft, Part};
use super::{ActionEntry, PlanFile, Units};
use crate::model::plan::TaskRef;
use crate::model::validator::{MAX_PLAN_TICKS, Rule, Violation};
use crate::model::{Action, ActionId, Model, ObjectId, PointId, TemplateId, Ticks, VariableKind};

/// What a file says that the model has no meaning for.
pub(in crate::language::plan_files) struct Unknown {
    /// That of the action which says it.
    pub position: usize,
    subject: String,
    pub cause: String,
}

impl From<Unknown> for Violation {
    fn from(Unknown { subject, cause, .. }: Unknown) -> Self {
        Self::new(Rule::Shape, subject + &cause)
    }
}

pub(super) fn resolve<'a>(model: &'a Model, file: &PlanFile) -> Result<Draft<'a>, Unknown> {
    let fault =
        |position: u32, subject, cause| Unknown { position: position as usize, subject, cause };
    let mut names = Names::new(model);
    let ids =
        || file.actions.iter().zip(0..).map(|(entry, at)| (entry.id.unwrap_or(at.into()), at));
    for (id, position) in ids() {
        if names.positions.insert(id, position).is_some() {
            return Err(fault(position, String::new(), format!("two actions have the id {id}")));
        }
    }
    let mut parts =
        vec![names.problem(file).map_err(|cause| fault(0, "the problem: ".to_owned(), cause))?];
    for (entry, (id, position)) in file.actions.iter().zip(ids()) {
        let subject = || format!("action {id}, {}({}): ", entry.name, entry.args.join(", "));
        parts.push(
            names.action(entry, position).map_err(|cause| fault(position, subject(), cause))?,
        );
    }
    Ok(Draft { model, parts, guesses: Vec::new() })
}

struct Names<'a> {
    model: &'a Model,
    objects: FxHashMap<&'a str, ObjectId>,
    /// By name, and by whether they record failures.
    actions: FxHashMap<(&'a str, bool), &'a Action>,
    /// The position in the plan of each id in the file.
    positions: FxHashMap<i64, u32>,
}

impl<'a> Names<'a> {
    fn new(model: &'a Model) -> Self {
        let objects = model.objects.iter().zip(0..).map(|(it, id)| (&*it.name, ObjectId(id)));
        let actions = model.actions.iter().zip(0..).map(|(action, id)| {
            ((&*action.name, model.derivation.failed_actions.contains(&ActionId(id))), action)
        });
        Self {
            model,
            objects: objects.collect(),
            actions: actions.collect(),
            positions: FxHashMap::default(),
        }
    }

    fn problem(&self, file: &PlanFile) -> Result<Part<'a>, String> {
        let mut part = Part::new(self.model, None, None);
        part.times[PointId::START.index()] = Some(0);
        part.times[PointId::END.index()] = file.problem.end.map(|it| self.ticks(it)).transpose()?;
        self.fill(&mut part, &file.problem.locals, &file.problem.points)?;
        Ok(part)
    }

    fn action(&self, entry: &ActionEntry, position: u32) -> Result<Part<'a>, String> {
        let action = self.actions.get(&(&*entry.name, entry.failed)).ok_or(if entry.failed {
            "it failed in a run, which no plan for this problem allows"
        } else {
            "the model has no such action"
        })?;
        if entry.args.len() != action.params.len() {
            let count = action.params.len();
            return Err(format!("it takes {count} argument{}", if count == 1 { "" } else { "s" }));
        }
        let template = self.template(action, entry)?;
        let mut part = Part::new(self.model, Some(position), Some(template));
        for (value, name) in part.values.iter_mut().zip(&entry.args) {
            *value = Some(self.object(name)?);
        }
        let start = self.ticks(entry.start)?;
        let end = entry.end.map(|end| self.ticks(end)).transpose()?;

        part.times[PointId::START.index()] = Some(start);
        part.times[PointId::END.index()] = end;
        if let Some(task) = entry.refines {
            let position = |id| self.positions.get(&id).ok_or(format!("no action has the id {id}"));
            let owner = task.parent.map(position).transpose()?.copied();
            part.refines = Some(TaskRef { owner, task: task.task });
        }
        self.fill(&mut part, &entry.locals, &entry.points)?;
        Ok(part)
    }

    fn template(&self, action: &Action, entry: &ActionEntry) -> Result<TemplateId, String> {
        let number = |id: &TemplateId| self.model.templates[id.index()].decomposition;
        let count = action.templates.iter().filter_map(number).max();
        let wanted = match (entry.decomposition, count) {
            (None, Some(2..)) => return Err("it needs a `decomposition`".to_owned()),
            (None, only) => only,
            (given, _) => given,
        };
        let variants: Vec<_> = action.templates.iter().filter(|id| number(id) == wanted).collect();
        match (entry.variant, variants.as_slice(), wanted) {
            (_, [], Some(wanted)) => Err(format!("it has no decomposition {wanted}")),
            (_, [], None) => Err("its conditions can never hold".to_owned()),
            (None, [only], _) => Ok(**only),
            (None, ..) => Err("it needs a `variant`".to_owned()),
            (Some(variant), ..) => {
                let found = variants.get((variant as usize).wrapping_sub(1));
                found.map(|id| **id).ok_or(format!("it has no variant {variant}"))
            }
        }
    }

    fn fill(
        &self,
        part: &mut Part,
        locals: &BTreeMap<String, String>,
        points: &BTreeMap<String, Units>,
    ) -> Result<(), String> {
        let variables = part.body.variables.iter().enumerate();
        let variables: FxHashMap<_, _> = variables
            .filter(|(_, it)| matches!(it.kind, VariableKind::Local | VariableKind::Implicit))
            .map(|(index, it)| (&it.name, index))
            .collect();
        for (name, value) in locals {
            let index = variables.get(name).ok_or_else(|| format!("it has no local `{name}`"))?;
            part.values[*index] = Some(self.object(value)?);
        }
        let indices: FxHashMap<_, _> =
            part.body.points.iter().map(|it| &it.name).zip(0..).collect();
        for (name, &time) in points {
            let index: usize =
                *indices.get(name).ok_or_else(|| format!("it has no point `{name}`"))?;
            let time = self.ticks(time)?;
            if *part.times[index].get_or_insert(time) != time {
                return Err(format!("it has two times for `{name}`"));
            }
        }
        Ok(())
    }

    fn object(&self, name: &str) -> Result<ObjectId, String> {
        self.objects.get(name).copied().ok_or_else(|| format!("the model has no object `{name}`"))
    }

    fn ticks(&self, Units(time): Units) -> Result<Ticks, String> {
        let scale = self.model.time_scale();
        if time.abs() > scale.to_units(MAX_PLAN_TICKS) {
            return Err(format!("a time is beyond {}", self.model.time_text(MAX_PLAN_TICKS)));
        }
        let tick = || self.model.time_text(1);
        scale
            .to_ticks(time)
            .ok_or_else(|| format!("the time {time} is not a multiple of {}", tick()))
    }
}
