//! The changes that search makes to a chronicle.

use smallvec::SmallVec;

use super::{AssertionId, Chronicle, EffectSource, Moment, Protection, Root, TaskId, UseId};
use crate::model::plan::Owner;
use crate::model::{LevelKind, ObjectId, TemplateId, Ticks};
use crate::planner::constraints::{Consistent, Instant, UNBOUNDED, Var};

/// One step from a chronicle to a narrower one: a resolver, or a bound that analysis inferred.
/// Applying the same decisions in the same order always gives the same chronicle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// A change of the plan supports a condition.
    Link {
        supporter: AssertionId,
        consumer: AssertionId,
    },
    /// The support will come from the refinement of a task.
    Await {
        task: TaskId,
        consumer: AssertionId,
    },
    /// A new free action gives the support, itself or through a subtask.
    Insert {
        template: TemplateId,
        source: EffectSource,
        consumer: AssertionId,
    },
    Refine {
        task: TaskId,
        template: TemplateId,
    },
    /// One timeline ends before another starts.
    Order {
        first: AssertionId,
        second: AssertionId,
    },
    /// Two timelines differ in one argument.
    Separate {
        a: AssertionId,
        b: AssertionId,
        position: u32,
    },
    /// The link to a condition is kept safe from a change.
    Protect {
        consumer: AssertionId,
        change: AssertionId,
        by: Protection,
    },
    Bind {
        var: Var,
        object: ObjectId,
    },
    Exclude {
        var: Var,
        object: ObjectId,
    },
    /// For the sake of a level, one moment follows another by at least `gap`.
    Sequence {
        first: Moment,
        second: Moment,
        gap: Ticks,
    },
    /// A new free action helps a level in time for a moment, itself or through a subtask.
    Supply {
        template: TemplateId,
        source: EffectSource,
        before: Moment,
    },
    /// Bounds the duration on which the amount of a statement depends.
    Last {
        statement: UseId,
        length: Ticks,
        is_least: bool,
    },
    /// The plan takes on conditions for seeing a point of the owner. The template is a watcher.
    Observe {
        owner: Owner,
        template: TemplateId,
    },
    /// Inferred: a level has no room for a moment before this time.
    MomentNotBefore {
        moment: Moment,
        time: Ticks,
    },
    /// Inferred: a condition cannot hold before this time.
    ConditionNotBefore {
        condition: AssertionId,
        time: Ticks,
    },
    /// Inferred: a task cannot start before this time.
    TaskNotBefore {
        task: TaskId,
        time: Ticks,
    },
    /// Inferred: a condition's only possible supporter must end this long before it.
    Follow {
        supporter: AssertionId,
        consumer: AssertionId,
        gap: Ticks,
    },
}

impl Decision {
    pub fn adds_action(self) -> bool {
        self.template().is_some()
    }

    /// That of the action or the watcher which it adds.
    pub fn template(self) -> Option<TemplateId> {
        match self {
            Self::Insert { template, .. }
            | Self::Refine { template, .. }
            | Self::Supply { template, .. }
            | Self::Observe { template, .. } => Some(template),
            _ => None,
        }
    }
}

impl Chronicle {
    /// Applies a decision and propagates. After a conflict the chronicle must be undone.
    pub fn apply(&mut self, decision: Decision) -> Consistent {
        let known = self.assertions.len();
        match decision {
            Decision::Link { supporter, consumer } => return self.link(supporter, consumer),
            Decision::Await { task, consumer } => self.promise(task, consumer)?,
            Decision::Insert { template, source, consumer } => {
                return self.insert(template, source, consumer);
            }
            Decision::Refine { task, template } => {
                self.add_action(template, Some(task), self.beneficiary(task))?;
                self.watch_new_changes(known);
                return Ok(());
            }
            Decision::Order { first, second } => {
                self.release_by(self.other_end(first), self[second].start)?
            }
            Decision::Separate { a, b, position } => {
                self.bindings
                    .separate(self[a].args[position as usize], self[b].args[position as usize])?;
            }
            Decision::Protect { consumer, change, by } => self.protect(consumer, change, by)?,
            Decision::Bind { var, object } => self.bindings.unify(var, object.into())?,
            Decision::Exclude { var, object } => self.bindings.separate(var, object.into())?,
            Decision::Sequence { first, second, gap } => {
                self.times.require(self.instant(first), self.instant(second), gap.into())?
            }
            Decision::Supply { template, source, before } => {
                self.supply(template, source, before)?;
                self.watch_new_changes(known);
                return Ok(());
            }
            Decision::Last { statement, length, is_least } => match self.extent(statement) {
                [start, end] if is_least => self.times.require(start, end, length.into())?,
                [start, end] => self.times.require(end, start, (-length).into())?,
            },
            Decision::Observe { owner, template } => return self.observe(owner, template),
            Decision::MomentNotBefore { moment, time } => {
                self.times.require(Instant::ORIGIN, self.instant(moment), time.into())?
            }
            Decision::ConditionNotBefore { condition, time } => {
                self.times.require(Instant::ORIGIN, self[condition].start, time.into())?;
            }
            Decision::TaskNotBefore { task, time } => {
                self.times.require(Instant::ORIGIN, self[task].start, time.into())?
            }
            Decision::Follow { supporter, consumer, gap } => {
                self.times.require(self[supporter].end, self[consumer].start, gap.into())?;
            }
        }
        self.propagate()
    }

    /// The root that a task's refinement serves: that of another task that waits for it, or its own.
    fn beneficiary(&self, task: TaskId) -> Root {
        let mut waiting = self
            .open_conditions()
            .map(|id| &self[id])
            .filter(|condition| condition.awaited() == Some(task));
        let is_task = |root: Root| (root as usize) < self.domain.problem.calls.len();
        waiting
            .find(|condition| is_task(condition.root))
            .map_or(self[task].root, |condition| condition.root)
    }

    fn insert(
        &mut self,
        template: TemplateId,
        source: EffectSource,
        consumer: AssertionId,
    ) -> Consistent {
        let (assertions, tasks) = (self.assertions.len(), self.tasks.len());
        self.add_action(template, None, self[consumer].root)?;
        match source {
            EffectSource::Statement(index) => {
                let supporter = AssertionId(assertions as u32 + index);
                // Binding first spares the threats that only the unbound action would have.
                self.match_support(supporter, consumer)?;
                self.watch_new_changes(assertions);
                self.link(supporter, consumer)
            }
            EffectSource::Subtask(index) => {
                self.promise(TaskId(tasks as u32 + index), consumer)?;
                self.propagate()?;
                self.watch_new_changes(assertions);
                Ok(())
            }
        }
    }

    fn supply(&mut self, template: TemplateId, source: EffectSource, before: Moment) -> Consistent {
        let (first, needy) = (self.levels.len() as u32, self[before.statement()].clone());
        self.add_action(template, None, needy.root)?;
        let EffectSource::Statement(index) = source else { return Ok(()) };
        let help = self[UseId(first + index)].clone();
        help.args.iter().zip(&needy.args).try_for_each(|(&a, &b)| self.bindings.unify(a, b))?;
        let given = if help.kind == LevelKind::Produce { help.end } else { help.start };
        self.times.require(given, self.instant(before), 0)?;
        self.propagate()
    }

    fn match_support(&mut self, supporter: AssertionId, consumer: AssertionId) -> Consistent {
        let given = self[supporter].args.iter().copied().chain(self[supporter].effect);
        let pairs: SmallVec<[(Var, Var); 5]> = given.zip(self[consumer].needs()).collect();
        pairs.into_iter().try_for_each(|(given, needed)| self.bindings.unify(given, needed))?;
        self.times.require(self[supporter].end, self[consumer].start, 0)?;
        self.propagate()
    }

    fn link(&mut self, supporter: AssertionId, consumer: AssertionId) -> Consistent {
        self.match_support(supporter, consumer)?;
        self.open.set(consumer.0 as usize, false);
        self.links_mut(consumer).supporter = Some(supporter);
        if self.is_textbook {
            self.watch_link(consumer);
            return Ok(());
        }
        let first = self.other_end(supporter);
        if self[consumer].effect.is_some() {
            self.release_by(supporter, self[consumer].start)?;
            let last = self.other_end(consumer);
            self.links_mut(supporter).successor = Some(consumer);
            self.links_mut(first).other_end = last;
            self.links_mut(last).other_end = first;
        } else {
            self.links_mut(consumer).reader = self.links_mut(supporter).reader.replace(consumer);
            if let Some(successor) = self[supporter].links.successor {
                self.times.require(self[consumer].end, self[successor].start, 0)?;
                return self.propagate();
            }
        }
        self.propagate()?;
        self.watch(first, u32::MAX);
        Ok(())
    }

    /// Commits a condition to a task, with whatever all its fitting effects have in common.
    fn promise(&mut self, task: TaskId, consumer: AssertionId) -> Consistent {
        let domain = std::sync::Arc::clone(&self.domain);
        let effects = domain.task_effects(self[task].action, self[consumer].fluent).iter();
        let effects: SmallVec<[_; 4]> =
            effects.filter(|e| self.can_give(e, Some(&self[task]), &self[consumer])).collect();
        self.links_mut(consumer).awaited = Some(task);
        let Some((first, rest)) = effects.split_first() else { return Ok(()) };
        let needs: SmallVec<[Var; 5]> = self[consumer].needs().collect();
        for (position, var) in needs.into_iter().enumerate() {
            let mut allowed = first.slots[position].domain.clone();
            for effect in rest {
                allowed.union_with(&effect.slots[position].domain);
            }
            self.bindings.restrict(var, &allowed)?;
            let param = first.slots[position].param;
            if let Some(param) =
                param.filter(|_| rest.iter().all(|effect| effect.slots[position].param == param))
            {
                self.bindings.unify(self[task].args[param], var)?;
            }
        }
        match effects.iter().map(|effect| effect.delay).min() {
            Some(delay) if self.delay_check && delay > -UNBOUNDED => {
                self.times.require(self[task].start, self[consumer].start, delay)
            }
            _ => Ok(()),
        }
    }
}
