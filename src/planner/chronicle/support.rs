//! Where an open condition can get its support: a change, an unrefined task or a new action.

use smallvec::SmallVec;

use super::{Assertion, AssertionId, Chronicle, Decision, PossibleEffect, Root, Task, TaskId};
use crate::model::plan::Owner;
use crate::planner::constraints::Var;

impl Chronicle {
    /// Whether an open condition must wait until the task that it was promised to is refined.
    pub fn blocking_task(&self, condition: AssertionId) -> Option<TaskId> {
        self[condition].awaited().filter(|&task| !self[task].refined)
    }

    /// The changes that could be the last of the plan's present ones before an open condition,
    /// whatever their value: no timeline would be caught between the two.
    pub fn predecessors(
        &self,
        condition: AssertionId,
        keep: impl Fn(&Assertion) -> bool,
    ) -> SmallVec<[AssertionId; 8]> {
        let consumer = &self[condition];
        let is_transition = consumer.effect.is_some();
        let last = if is_transition { self.other_end(condition) } else { condition };
        let can_follow = |change: AssertionId| {
            let start = self[change].start;
            if is_transition {
                self.can_release_by(last, start)
            } else {
                self.times.can_precede(consumer.end, start)
            }
        };
        let mut candidates: SmallVec<[AssertionId; 8]> = SmallVec::new();
        let mut earlier_timelines: SmallVec<[AssertionId; 8]> = SmallVec::new();
        for change in self.changes_near(condition) {
            self.add_work(8);
            if self.starts_timeline(change) && !can_follow(change) {
                earlier_timelines.push(change);
            }
            let fits = match self[change].links.successor {
                Some(successor) => !is_transition && can_follow(successor),
                None => !is_transition || self.can_release_by(change, consumer.start),
            };
            if fits
                && self.times.can_precede(self[change].end, consumer.start)
                && keep(&self[change])
            {
                candidates.push(change);
            }
        }
        self.add_work(8 * (candidates.len() + earlier_timelines.len()));
        candidates.retain(|&mut change| {
            // Within a timeline, the links already keep the others out.
            let Some(first) = self.ends_timeline(change).then(|| self.other_end(change)) else {
                return true;
            };
            let is_caught = |&other: &AssertionId| {
                self.add_work(6);
                other != first
                    && (self.same_variable(&self[other], consumer)
                        || self.same_variable(&self[other], &self[change]))
                    && !self.can_release_by(self.other_end(other), self[first].start)
            };
            // The timeline that rules out one candidate tends to rule out the next.
            let caught = earlier_timelines.iter().rposition(is_caught);
            let last = earlier_timelines.len().saturating_sub(1);
            caught.inspect(|&at| earlier_timelines.swap(at, last)).is_none()
        });
        candidates
    }

    /// Up to `limit` resolvers of an open condition: links, then tasks, then new actions. Links
    /// are the dearest to find, so a limit that the others fill leaves them out.
    pub(super) fn supports(&self, consumer: AssertionId, limit: usize, found: &mut Vec<Decision>) {
        let assertion = &self[consumer];
        let allowed =
            |owner: Owner| assertion.awaited().is_none_or(|task| self.descends_from(owner, task));
        let tasks = self.unrefined_tasks().filter(|&task| {
            self.may_rely_on(assertion, &self[task])
                && self.effects_for(task, consumer).next().is_some()
                && allowed(self[task].source.owner)
        });
        found.extend(tasks.map(|task| Decision::Await { task, consumer }).take(limit));
        for insertion in self.insertions(consumer) {
            if found.len() >= limit {
                return;
            }
            if found.last() != Some(&insertion) {
                found.push(insertion);
            }
        }
        if found.len() < limit {
            let links = self.direct_supporters(consumer).into_iter().take(limit - found.len());
            found.splice(..0, links.map(|supporter| Decision::Link { supporter, consumer }));
        }
    }

    /// The changes of the plan that could support an open condition as they are.
    pub fn direct_supporters(&self, consumer: AssertionId) -> SmallVec<[AssertionId; 8]> {
        let assertion = &self[consumer];
        let is_allowed = |change: &Assertion| {
            assertion.awaited().is_none_or(|task| self.descends_from(change.source.owner, task))
        };
        if self.is_textbook {
            let mut changes = self.establishers(consumer);
            changes.retain(|change| is_allowed(&self[*change]));
            return changes;
        }
        self.predecessors(consumer, |change| {
            let values = change.effect.zip(assertion.condition);
            values.is_some_and(|(given, needed)| self.bindings.unifiable(given, needed))
                && is_allowed(change)
        })
    }

    /// The new free actions that could support an open condition. One may come twice in a row.
    pub fn insertions(&self, consumer: AssertionId) -> impl Iterator<Item = Decision> + '_ {
        let assertion = &self[consumer];
        let producers = if assertion.awaited().is_none() {
            self.domain.free_producers(assertion.fluent)
        } else {
            &[]
        };
        let needed: SmallVec<[u64; 4]> =
            assertion.needs().map(|var| self.bindings.signature(var)).collect();
        let likely = producers.iter().filter(move |producer| {
            self.add_work(1);
            producer.may_meet(&needed)
        });
        likely.map(|producer| producer.template).flat_map(move |template| {
            let effects = self.domain.template_effects(template, assertion.fluent).iter();
            let fitting = effects.filter(move |effect| self.can_give(effect, None, assertion));
            fitting.map(move |effect| Decision::Insert {
                template,
                source: effect.source,
                consumer,
            })
        })
    }

    fn may_rely_on(&self, consumer: &Assertion, task: &Task) -> bool {
        let action_of =
            |root: Root| self.domain.problem.calls.get(root as usize).map(|call| call.action);
        !self.independent_tasks
            || consumer.root == task.root
            || action_of(consumer.root).is_none_or(|own| Some(own) != action_of(task.root))
    }

    /// The possible effects of an unrefined task that could support a condition.
    pub fn effects_for(
        &self,
        task: TaskId,
        consumer: AssertionId,
    ) -> impl Iterator<Item = &PossibleEffect> {
        let (task, consumer) = (&self[task], &self[consumer]);
        self.add_work(10);
        let effects = self.domain.task_effects(task.action, consumer.fluent);
        effects.iter().filter(move |effect| self.can_give(effect, Some(task), consumer))
    }

    /// Whether an effect of a task's refinement, or of a new action, could support a condition.
    pub(super) fn can_give(
        &self,
        effect: &PossibleEffect,
        task: Option<&Task>,
        consumer: &Assertion,
    ) -> bool {
        self.add_work(10);
        let in_time = match task {
            Some(task) => {
                !self.delay_check
                    || self.times.max_delay(task.start, consumer.start) >= effect.delay
            }
            None => self.times.latest(consumer.start) >= effect.delay,
        };
        in_time
            && effect.slots.iter().zip(consumer.needs()).all(|(slot, var)| {
                let argument = task.zip(slot.param).map(|(task, param)| task.args[param]);
                self.bindings.allows_any(var, &slot.domain)
                    && argument.is_none_or(|arg| self.bindings.unifiable(arg, var))
            })
    }

    /// Whether an action refines `ancestor`, or a task that stems from it.
    fn descends_from(&self, mut owner: Owner, ancestor: TaskId) -> bool {
        // A task is always numbered after its ancestors.
        while let Some(task) = self.instance(owner).refines.filter(|&task| task >= ancestor) {
            if task == ancestor {
                return true;
            }
            owner = self[task].source.owner;
        }
        false
    }
}

impl Assertion {
    /// The arguments, then the value needed.
    pub fn needs(&self) -> impl Iterator<Item = Var> + '_ {
        self.args.iter().copied().chain(self.condition)
    }
}
