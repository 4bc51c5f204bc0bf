//! What failed actions and changed fluents leave behind.
//!
//! A failed action stops now. What it did up to the tick before stays on record, and each fluent
//! that it was the last to change gets its earlier value back. Running actions that are using a
//! fluent when it gets a value fail in turn. The task of a failed action is open again.

use std::collections::{BTreeMap, BTreeSet};

use super::disturbance::GroundFluent;
use super::situation::{Part, Situation, assignment, pin, statement};
use crate::model::plan::TaskRef;
use crate::model::sorting::{Gather, Sort};
use crate::model::{
    Action, ActionId, Assertion, AssertionKind, Body, Model, ObjectId, Task, Template, TemplateId,
    Term, Ticks, Time, TypeId,
};

/// A change that has taken place, or has begun.
struct PastChange {
    start: Ticks,
    has_failed: bool,
    /// `None` while it is under way.
    result: Option<ObjectId>,
}

impl Situation {
    /// Carries out the failures and changes that were marked. Call it once.
    pub fn settle(&mut self) {
        let mut values = self.new_values();
        while let Some(victim) = (1..self.parts.len()).find(|&part| self.is_upset(part, &values)) {
            self.parts[victim].has_failed = true;
            values = self.new_values();
        }
        values.iter().for_each(|(fluent, &value)| self.assign(fluent, value));
        self.new_levels.clone().iter().for_each(|(level, &value)| self.assign_level(level, value));
        let failed: Vec<_> =
            (0..self.parts.len()).filter(|&it| self.parts[it].has_failed).collect();
        failed.iter().for_each(|&part| self.parts[part].refines = None);
        let committed = self.committed();
        failed.iter().for_each(|&part| self.cut_short(part, &committed));
        self.disturbed.extend(failed);
        self.reopen_tasks(&committed);
    }

    /// Gives a fluent its value now. That overrides a change of the problem that is under way: a
    /// scheduled one, or the work of an earlier repair at the same time.
    fn assign(&mut self, fluent: &GroundFluent, value: ObjectId) {
        let (problem, event) = (&self.parts[0], assignment(fluent, value, self.now));
        let overridden = self.model.problem.assertions.iter().position(|it| {
            it.kind.effect().is_some()
                && self.is_under_way(problem, it)
                && problem.fluent(it) == *fluent
        });
        match overridden {
            Some(index) => self.model.problem.assertions[index] = event,
            None => self.model.problem.assertions.push(event),
        }
    }

    fn is_under_way(&self, part: &Part, assertion: &Assertion) -> bool {
        self.has_begun(part, assertion) && !self.is_over(part, assertion)
    }

    fn has_begun(&self, part: &Part, assertion: &Assertion) -> bool {
        part.time(assertion.start).is_some_and(|start| start < self.now)
    }

    fn is_over(&self, part: &Part, assertion: &Assertion) -> bool {
        part.time(assertion.end).is_some_and(|end| end < self.now)
    }

    /// The fluents that get a value now: by the world's doing, or back from a failed action.
    fn new_values(&self) -> BTreeMap<GroundFluent, ObjectId> {
        let mut values = BTreeMap::new();
        for (fluent, changes) in self.past_changes() {
            let mut completed =
                changes.iter().rev().filter(|it| !it.has_failed || it.result.is_some());
            let current = completed.clone().next().and_then(|change| change.result);
            let restored = completed.find(|change| !change.has_failed).and_then(|it| it.result);
            // A fluent cannot lose its value, but a fact that nobody had stated can stop being true.
            let is_fact = self.model.fluents[fluent.0.index()].value == TypeId::BOOLEAN;
            let is_ours = changes.iter().all(|change| change.has_failed) && current.is_some();
            let unstated = (is_fact && is_ours).then_some(ObjectId::FALSE);
            let value = self.changes.get(&fluent).copied().or(restored).or(unstated);
            values.extend(value.filter(|_| value != current).map(|value| (fluent, value)));
        }
        values
    }

    fn past_changes(&self) -> BTreeMap<GroundFluent, Vec<PastChange>> {
        let mut timelines: BTreeMap<_, Vec<_>> =
            self.changes.keys().map(|fluent| (fluent.clone(), Vec::new())).gather();
        for (index, part) in self.parts.iter().enumerate() {
            for assertion in
                self.body(index).assertions.iter().filter(|it| self.has_begun(part, it))
            {
                let Some(effect) = assertion.kind.effect() else { continue };
                timelines.entry(part.fluent(assertion)).or_default().push(PastChange {
                    start: part.time(assertion.start).unwrap_or_default(),
                    has_failed: part.has_failed,
                    result: self.is_over(part, assertion).then(|| part.value(effect)),
                });
            }
        }
        timelines.values_mut().for_each(|changes| changes.order_by_key(|change| change.start));
        timelines
    }

    fn is_upset(&self, index: usize, values: &BTreeMap<GroundFluent, ObjectId>) -> bool {
        let part = &self.parts[index];
        let is_hit = |assertion: &Assertion| {
            self.is_under_way(part, assertion) && values.contains_key(&part.fluent(assertion))
        };
        let is_hit = self.body(index).assertions.iter().any(is_hit) || self.misses_a_level(index);
        part.has_started() && !part.has_failed && is_hit
    }

    /// Replaces a failed action by a record of what it did.
    fn cut_short(&mut self, index: usize, committed: &[bool]) {
        let part = self.parts[index].clone();
        let (Some(template), Some(start)) = (part.template, part.time(Time::START)) else { return };
        let (original, end) =
            (self.model.templates[template.index()].clone(), self.now.max(start + 1));
        let action = self.model.action_of(template).clone();
        let statements = original.body.assertions.iter().filter_map(|it| self.remains(&part, it));
        let mut body = Body {
            variables: original.body.variables[..action.params.len()].to_vec(),
            assertions: statements.collect(),
            levels: original
                .body
                .levels
                .iter()
                .flat_map(|it| self.level_remains(&part, it))
                .collect(),
            precedences: [pin(Time::START, start), pin(Time::END, end)].concat(),
            ..Body::default()
        };
        let mut past = vec![Some(0), Some(start), Some(end)];
        for (child, &stays) in self.parts.iter_mut().zip(committed) {
            let Some(reference) = child.refines.filter(|_| child.parent() == Some(index)) else {
                continue;
            };
            // A subtask under way goes on, free of the method's constraints. The others are gone.
            let task = &original.body.tasks[reference.task as usize];
            child.refines = Some(TaskRef { task: body.tasks.len() as u32, ..reference });
            if stays {
                let args = task.args.iter().map(|&term| Term::Object(part.value(term))).collect();
                let (start, end) = (body.add_unnamed_point(), body.add_unnamed_point());
                body.tasks.push(Task { args, start, end, ..*task });
                past.extend([child.time(Time::START), child.time(Time::END)]);
            }
        }
        let values = part.values[..action.params.len()].to_vec();
        let template = Some(self.add_record(action, Template { body, ..original }));
        self.parts[index] = Part { template, values, past, unseen: Vec::new(), ..part };
    }

    /// The records of an action's failures belong to a twin of it, which no task can call.
    fn add_record(&mut self, action: Action, template: Template) -> TemplateId {
        let id = TemplateId::new(self.model.templates.len());
        let Model { actions, derivation, .. } = &mut self.model;
        let mut twins = derivation.failed_actions.iter().copied();
        let known = twins.find(|twin| actions[twin.index()].name == action.name);
        let record = known.unwrap_or(ActionId::new(actions.len()));
        if derivation.failed_actions.insert(record) {
            actions.push(Action { motivated: false, templates: Vec::new(), ..action });
        }
        let hidden = &mut derivation.hidden_actions;
        hidden.extend(hidden.contains(&template.action).then_some(record));
        self.model.actions[record.index()].templates.push(id);
        self.model.templates.push(Template { action: record, decomposition: None, ..template });
        id
    }

    /// As much of a failed action's statement as took place. An unfinished change changed nothing.
    fn remains(&self, part: &Part, assertion: &Assertion) -> Option<Assertion> {
        let ground = |term| Term::Object(part.value(term));
        let start = part.time(assertion.start).filter(|&start| start < self.now)?;
        let over = part.time(assertion.end).filter(|&end| end < self.now);
        let end = over.unwrap_or(self.now - 1);
        let kind = match assertion.kind {
            AssertionKind::Persistence { value } => {
                AssertionKind::Persistence { value: ground(value) }
            }
            _ if end <= start => return None,
            AssertionKind::Assignment { .. } if over.is_none() => return None,
            AssertionKind::Assignment { value } => {
                AssertionKind::Assignment { value: ground(value) }
            }
            AssertionKind::Transition { from, to } => {
                let to = if over.is_some() { to } else { from };
                AssertionKind::Transition { from: ground(from), to: ground(to) }
            }
        };
        let (start, end) = (Time::absolute(start), Time::absolute(end));
        Some(Assertion {
            span: assertion.span,
            atoms: assertion.atoms,
            ..statement(&part.fluent(assertion), kind, start, end)
        })
    }

    /// A task that began and came to nothing starts again. What was said of its start was met by
    /// the first attempt; what was said of its end now binds the second.
    fn reopen_tasks(&mut self, committed: &[bool]) {
        let under_way = self.parts.iter().zip(committed).filter(|(_, committed)| **committed);
        let under_way: BTreeSet<_> = under_way.filter_map(|(part, _)| part.refines).gather();
        for index in (0..self.parts.len()).filter(|&part| committed[part]) {
            let owner = index.checked_sub(1).map(|action| action as u32);
            for task in 0..self.body(index).tasks.len() {
                let began = self.parts[index].time(self.body(index).tasks[task].start);
                let is_open = !under_way.contains(&TaskRef { owner, task: task as u32 });
                if is_open && began.is_some_and(|start| start < self.now) {
                    let body = self.own_body(index);
                    body.tasks[task].start = body.add_unnamed_point();
                    self.parts[index].past.push(None);
                }
            }
        }
    }
}
