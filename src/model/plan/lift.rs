//! From a plan of a derived model back to one of the problem as it was written.

use super::{Plan, PlannedAction, TaskRef, Valuation};
use crate::model::{Model, Origin, PointId, TemplateId};

impl Plan {
    /// The plan in the terms of the model's source, and the position there of each of its actions.
    /// A model without a source keeps its plan, less any watchers.
    pub(crate) fn lifted(&self, model: &Model) -> (Self, Vec<Option<u32>>) {
        let Some(source) = &model.derivation.source else {
            return self.without_watchers(model);
        };
        let origin = |template: Option<TemplateId>| model.derivation.origins.get(&template);
        let mut kept = 0..;
        let positions: Vec<_> = self
            .actions
            .iter()
            .map(|it| origin(Some(it.template)).and_then(|_| kept.next()))
            .collect();
        let valuation = |Origin { template, terms }: &Origin, own: &Valuation, end| {
            let mut times = vec![0; source.body(*template).points.len()];
            (times[PointId::START.index()], times[PointId::END.index()]) = (own.start(), end);
            Valuation { values: terms.iter().map(|&term| own.value(term)).collect(), times }
        };
        let action = |PlannedAction { template, valuation: own, refines }: &PlannedAction| {
            let (origin, end) = (
                origin(Some(*template))?,
                if model.is_instantaneous(*template) { own.start() } else { own.end() },
            );
            let refines = refines.map(|task| TaskRef {
                owner: task.owner.and_then(|it| positions[it as usize]),
                ..task
            });
            Some(PlannedAction {
                template: origin.template?,
                valuation: valuation(origin, own, end),
                refines,
            })
        };
        let problem =
            valuation(origin(None).expect("the problem stays"), &self.problem, self.problem.end());
        let mut plan = Self { problem, actions: self.actions.iter().filter_map(action).collect() };
        plan.fit_tasks(source);
        (plan, positions)
    }

    fn without_watchers(&self, model: &Model) -> (Self, Vec<Option<u32>>) {
        let (mut plan, mut kept) = (self.clone(), 0..);
        let stays = |it: &PlannedAction| model.watcher(it.template).is_none();
        let positions: Vec<_> =
            self.actions.iter().map(|it| stays(it).then(|| kept.next())?).collect();
        plan.actions.retain(stays);
        for task in plan.actions.iter_mut().filter_map(|it| it.refines.as_mut()) {
            task.owner = task.owner.and_then(|it| positions[it as usize]);
        }
        (plan, positions)
    }

    /// Gives each task the times of the action that refines it, where tasks have points of their own.
    pub(crate) fn fit_tasks(&mut self, model: &Model) {
        for index in 0..self.actions.len() {
            let PlannedAction { ref valuation, refines: Some(at), .. } = self.actions[index] else {
                continue;
            };
            let (start, end) = (valuation.start(), valuation.end());
            if let Some(task) = self.instance(model, at.owner).body.tasks.get(at.task as usize) {
                let (first, last) = (task.start.point.index(), task.end.point.index());
                let times = &mut self.valuation_mut(at.owner).times;
                (times[first], times[last]) = (start, end);
            }
        }
    }
}
