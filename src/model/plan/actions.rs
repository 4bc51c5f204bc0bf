//! The actions of a plan, under the model's names.

use std::cmp::Reverse;
use std::fmt;

use super::{Plan, PlannedAction};
use crate::model::sorting::Sort;
use crate::model::{Model, Ticks};

/// One action of a [`Plan`]. It prints as `START: (name args) [DURATION]`, followed by
/// `; failed` if it [has failed](Self::has_failed).
///
/// Times are in ticks, which [`Model::time_scale`] turns into the unit of the text.
#[derive(Clone, Copy)]
pub struct ScheduledAction<'a> {
    model: &'a Model,
    id: u32,
    action: &'a PlannedAction,
}

impl Plan {
    /// The actions, methods included, in order of start. `model` is the one that was solved.
    pub fn actions<'a>(&'a self, model: &'a Model) -> Vec<ScheduledAction<'a>> {
        let mut actions: Vec<_> = (0..self.actions.len() as u32)
            .map(|id| self.action(model, id))
            .filter(|scheduled| !model.is_hidden_template(scheduled.action.template))
            .collect();
        actions.order_by_key(|action| (action.start(), Reverse(action.end()), action.id));
        actions
    }

    /// The latest end of those actions. Unlike [`makespan`](Self::makespan), it gives an action
    /// that takes no time no length.
    pub fn shown_makespan(&self, model: &Model) -> Ticks {
        self.actions(model).iter().map(ScheduledAction::end).max().unwrap_or(0)
    }

    /// How many ids are in use, those of hidden actions included.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        self.actions.len()
    }

    /// The action with this id, which must be in use.
    #[doc(hidden)]
    pub fn action<'a>(&'a self, model: &'a Model, id: u32) -> ScheduledAction<'a> {
        ScheduledAction { model, id, action: &self.actions[id as usize] }
    }
}

impl<'a> ScheduledAction<'a> {
    /// Its number in the plan, as plan files and the dispatcher give it.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The action's name.
    pub fn name(&self) -> &'a str {
        &self.model.action_of(self.action.template).name
    }

    /// The objects that it is applied to.
    pub fn args(&self) -> Vec<&'a str> {
        let count = self.model.action_of(self.action.template).params.len();
        let values = &self.action.valuation.values[..count];
        values.iter().map(|&object| self.model.object_name(object)).collect()
    }

    /// Its name with its arguments, in the notation of the problem's language.
    #[doc(hidden)]
    pub fn call(&self) -> String {
        let args: Vec<_> = self.args().into_iter().map(str::to_owned).collect();
        self.model.notation.call(self.name(), &args)
    }

    /// When it starts.
    pub fn start(&self) -> Ticks {
        self.action.valuation.start()
    }

    /// When it ends.
    pub fn end(&self) -> Ticks {
        let instantaneous = self.model.is_instantaneous(self.action.template);
        if instantaneous { self.start() } else { self.action.valuation.end() }
    }

    /// Whether it failed in the course of a run, and stays in the [repaired](crate::acting::Repaired) plan
    /// only as a record.
    pub fn has_failed(&self) -> bool {
        self.model.is_failed_template(self.action.template)
    }

    /// Which of the action's decompositions it takes, counted from 1.
    pub fn decomposition(&self) -> Option<u32> {
        self.model.templates[self.action.template.index()].decomposition
    }

    /// The id of the action whose task it refines. Free actions and those that refine a task of
    /// the problem have none.
    pub fn parent(&self) -> Option<u32> {
        self.action.refines.and_then(|task| task.owner)
    }
}

impl fmt::Display for ScheduledAction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ({}", self.model.time_text(self.start()), self.name())?;
        self.args().iter().try_for_each(|arg| write!(f, " {arg}"))?;
        write!(f, ") [{}]", self.model.time_text(self.end() - self.start()))?;
        f.write_str(if self.has_failed() { " ; failed" } else { "" })
    }
}

impl fmt::Debug for ScheduledAction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{} {self}", self.id)
    }
}
