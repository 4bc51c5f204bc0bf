//! A plan being read, in which some values and times are still unknown.

use crate::model::plan::{Owner, TaskRef};
use crate::model::validator::{Rule, Violation};
use crate::model::{Amount, Body, Entry, Model, ObjectId, Task, TemplateId, Term, Ticks, Time};

pub(super) struct Draft<'a> {
    pub model: &'a Model,
    /// The problem, then every action.
    pub parts: Vec<Part<'a>>,
    /// The values and points that nothing determined, each with the owner that it belongs to.
    pub guesses: Vec<(Owner, &'a str)>,
}

/// One action, or the problem.
pub(super) struct Part<'a> {
    pub model: &'a Model,
    pub owner: Owner,
    pub template: Option<TemplateId>,
    pub body: &'a Body,
    pub values: Vec<Option<ObjectId>>,
    pub times: Vec<Option<Ticks>>,
    pub refines: Option<TaskRef>,
}

impl<'a> Draft<'a> {
    /// Each refinement of a task that exists and calls that action: parent, task and child.
    pub fn refinements(&self) -> Vec<(usize, &'a Task, usize)> {
        let refinement = |(child, part): (usize, &Part)| {
            let reference = part.refines?;
            let parent = reference.owner.map_or(0, |action| action as usize + 1);
            let task = self.parts[parent].body.tasks.get(reference.task as usize)?;
            let action = self.model.templates[part.template?.index()].action;
            (task.action == action).then_some((parent, task, child))
        };
        self.parts.iter().enumerate().filter_map(refinement).collect()
    }

    /// Says so when the fault may lie with a guess and not with the file.
    pub fn qualify(&self, mut violation: Violation) -> Violation {
        let involved = |owner: &Owner| violation.places.iter().any(|place| place.action == *owner);
        let guesses = self.guesses.iter().filter(|(owner, _)| involved(owner));
        let names: Vec<_> = guesses.take(3).map(|(_, name)| format!("`{name}`")).collect();
        if violation.rule != Rule::Refinement && !names.is_empty() {
            let names = names.join(", ");
            violation.message += &format!(" (the plan leaves {names} open; a choice was made)");
        }
        violation
    }
}

impl<'a> Part<'a> {
    pub fn new(model: &'a Model, owner: Owner, template: Option<TemplateId>) -> Self {
        let body = model.body(template);
        let (values, mut times) = (vec![None; body.variables.len()], vec![None; body.points.len()]);
        times[0] = Some(0);
        Self { model, owner, template, body, values, times, refines: None }
    }

    pub fn value(&self, term: Term) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Variable(variable) => self.values[variable.index()],
        }
    }

    pub fn values_of(&self, terms: &[Term]) -> Option<Vec<ObjectId>> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    pub fn time(&self, time: Time) -> Option<Ticks> {
        Some(self.times[time.point.index()]?.saturating_add(time.offset))
    }

    pub fn lookup(&self, entry: &Entry) -> Option<ObjectId> {
        self.model.tables[entry.table.index()].rows.object(&self.values_of(&entry.args)?)
    }

    pub fn amount(&self, amount: &Amount) -> Option<Ticks> {
        match amount {
            Amount::Literal(ticks) => Some(*ticks),
            Amount::Table(entry) => {
                self.model.tables[entry.table.index()].rows.integer(&self.values_of(&entry.args)?)
            }
        }
    }
}
