//! What keeps a chronicle from being a plan, and the ways to mend it.

use super::{AssertionId, Chronicle, Decision, Schema, Task, TaskId, UseId};
use crate::model::ObjectId;
use crate::model::flexible::PointRef;
use crate::planner::constraints::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flaw {
    OpenCondition(AssertionId),
    UnrefinedTask(TaskId),
    /// Two timelines, by their first changes. Under the textbook's rules, two statements of one step.
    Threat(AssertionId, AssertionId),
    /// The textbook's threat: a change could undo the causal link to a condition.
    ThreatenedLink {
        consumer: AssertionId,
        change: AssertionId,
    },
    /// A level goes wrong at this statement, in the earliest schedule.
    Level(UseId),
    /// Arc consistency can miss a contradiction, so at the end each variable gets a value.
    Unbound(Var),
    /// The plan must see this point, or another that would do as well.
    Unobserved(PointRef),
}

impl Chronicle {
    /// The flaws that can be resolved now. A chronicle without any is a plan.
    pub fn flaws(&self) -> Vec<Flaw> {
        let conditions = self.open_conditions().filter(|&id| self.blocking_task(id).is_none());
        let mut flaws: Vec<Flaw> = (self.unrefined_tasks().map(Flaw::UnrefinedTask))
            .chain(conditions.map(Flaw::OpenCondition))
            .chain(self.threats().map(|pair| self.threat(pair)))
            .collect();
        let faults =
            self.level_faults().into_iter().filter(|it| self.level_resolvers(it).is_some());
        flaws.extend(faults.map(|fault| Flaw::Level(fault.culprit)));
        flaws.extend(self.evident_needs().into_iter().map(Flaw::Unobserved));
        if flaws.is_empty() {
            flaws.extend(
                self.bindings
                    .unbound()
                    .min_by_key(|&var| self.bindings.size(var))
                    .map(Flaw::Unbound),
            );
        }
        if flaws.is_empty() {
            flaws.extend(self.late_need().map(Flaw::Unobserved));
        }
        flaws
    }

    /// Every way to resolve a flaw that is not plainly hopeless.
    pub fn resolvers(&self, flaw: Flaw) -> Vec<Decision> {
        let mut found = Vec::new();
        self.find_resolvers(flaw, usize::MAX, &mut found);
        found
    }

    /// Replaces `found` with the resolvers, or with any `limit` of them.
    pub fn find_resolvers(&self, flaw: Flaw, limit: usize, found: &mut Vec<Decision>) {
        found.clear();
        match flaw {
            Flaw::OpenCondition(consumer) => self.supports(consumer, limit, found),
            Flaw::UnrefinedTask(task) => found.extend(self.refinements(task).take(limit)),
            Flaw::Threat(a, b) => found.extend(self.separations(a, b).take(limit)),
            Flaw::ThreatenedLink { consumer, change } => {
                found.extend(self.protections(consumer, change).into_iter().take(limit))
            }
            Flaw::Level(culprit) => {
                let resolvers = self.level_fault(culprit).and_then(|it| self.level_resolvers(&it));
                found.extend(resolvers.into_iter().flatten().take(limit));
            }
            Flaw::Unobserved(point) => {
                found.extend(self.observations(point).into_iter().take(limit))
            }
            Flaw::Unbound(var) => {
                let choices =
                    |object| [Decision::Bind { var, object }, Decision::Exclude { var, object }];
                found.extend(self.bindings.values(var).take(1).flat_map(choices).take(limit));
            }
        }
    }

    fn refinements(&self, id: TaskId) -> impl Iterator<Item = Decision> + '_ {
        let task = &self[id];
        let promised: Vec<_> = self
            .open_conditions()
            .map(|id| &self[id])
            .filter(|c| c.awaited() == Some(id))
            .collect();
        let suitable = self.domain.alternatives(task.action).filter(move |&(template, schema)| {
            self.add_work(40);
            self.accepts_arguments(schema, task)
                && promised.iter().all(|consumer| {
                    let effects = self.domain.template_effects(template, consumer.fluent);
                    effects.iter().any(|effect| self.can_give(effect, Some(task), consumer))
                })
        });
        suitable.map(move |(template, _)| Decision::Refine { task: id, template })
    }

    fn accepts_arguments(&self, schema: &Schema, task: &Task) -> bool {
        let argument = |local: Var| {
            schema.params().iter().position(|&param| param == local).map(|at| task.args[at])
        };
        let in_domain =
            schema.params().iter().zip(&task.args).all(|(&param, &arg)| match schema.slot(param) {
                Some(slot) => {
                    self.bindings.allows_any(arg, &schema.domains[slot])
                        && argument(param).is_none_or(|twin| self.bindings.unifiable(twin, arg))
                }
                None => self.bindings.allows(arg, ObjectId(param.0)),
            });
        let clash = |&(a, b): &(Var, Var)| {
            argument(a).zip(argument(b)).is_some_and(|(a, b)| self.bindings.equal(a, b))
        };
        in_domain && !schema.differences.iter().any(clash)
    }
}
