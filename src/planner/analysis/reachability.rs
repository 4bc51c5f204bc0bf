//! Which actions and facts a partial plan can still use, and how early.
//!
//! A round runs Dijkstra's algorithm over the conditions that precede an effect, then revises its
//! optimism: an action with an unreachable after-condition is removed, and one with a late
//! after-condition is delayed. Actions that only delay each other drift away from all the rest,
//! and are removed once the distance exceeds every delay in the problem.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::Fact;
use super::relaxation::{Relaxation, Stage, task_fact};
use crate::model::{MAX_TICKS, ObjectId, Ticks};
use crate::planner::chronicle::{AssertionId, Chronicle, Decision, Flaw, TaskId};
use crate::planner::constraints::{ObjectSet, UNBOUNDED, Var};

const NEVER: i64 = i64::MAX;

/// How many times after-conditions are enforced: never for R+, once for R1, and so on.
pub type Rounds = u32;

/// The state of an analysis. It is sound after every round, and only gets tighter.
#[derive(Clone, Debug)]
pub struct Reachable {
    pub actions: FixedBitSet,
    /// By fact.
    earliest: Vec<i64>,
    /// By elementary action: the time of its effects, and a bound on that from after-conditions.
    times: Vec<i64>,
    floors: Vec<i64>,
    given: Vec<(Fact, i64)>,
    /// No time above this comes from the partial plan or from an action's own constraints.
    latest_given: i64,
    longest_gap: i64,
}

impl Reachable {
    /// Starts from the effects and unrefined tasks of a chronicle. `actions` are those that were
    /// still reachable in an ancestor.
    pub(super) fn new(
        relaxation: &Relaxation,
        chronicle: &Chronicle,
        actions: FixedBitSet,
    ) -> Self {
        let (grounding, bindings) = (&relaxation.grounding, &chronicle.bindings);
        let mut given = Vec::new();
        for change in chronicle.assertions() {
            let Some(value) = change.effect else { continue };
            let time = chronicle.times.earliest(change.end);
            given.extend(
                grounding
                    .facts
                    .matching(change.fluent, &change.args, value, bindings)
                    .map(|fact| (fact, time)),
            );
        }
        for task in chronicle.unrefined_tasks().map(|task| &chronicle[task]) {
            let time = chronicle.times.earliest(task.start);
            let ground = grounding.tasks.matching(task.action.0, &task.args, bindings);
            given.extend(ground.map(|task| (task_fact(grounding, task, Stage::Required), time)));
        }
        let floors: Vec<i64> = (0..grounding.actions.len())
            .flat_map(|a| &relaxation.shape(a).earliest)
            .copied()
            .collect();
        let gaps = relaxation
            .shapes
            .iter()
            .flat_map(|shape| (0..shape.gaps.len()).flat_map(|moment| &shape.gaps[moment]));
        Self {
            actions,
            earliest: vec![-UNBOUNDED; relaxation.consumers.len()],
            times: floors.clone(),
            latest_given: given
                .iter()
                .map(|&(_, time)| time)
                .chain(floors.iter().copied())
                .fold(0, i64::max),
            longest_gap: gaps.copied().fold(1, i64::max),
            floors,
            given,
        }
    }

    pub fn earliest(&self, fact: Fact) -> Option<i64> {
        Some(self.earliest[fact as usize]).filter(|&time| time != NEVER)
    }

    /// Does one round, and says whether another could tell more.
    pub(super) fn round(
        &mut self,
        relaxation: &Relaxation,
        enforce_after_conditions: bool,
    ) -> bool {
        self.propagate(relaxation);
        let (mut delayed, mut doomed) = (false, Vec::new());
        let late = self.late_threshold(relaxation);
        for action in self.actions.ones() {
            let (conditions, shape) = (&relaxation.conditions[action], relaxation.shape(action));
            if conditions.iter().any(|&fact| self.earliest[fact as usize] == NEVER)
                || self.times[relaxation.nodes(action)].iter().any(|&time| time > late)
            {
                doomed.push(action);
                continue;
            }
            for (moment, node) in relaxation.nodes(action).enumerate() {
                let needed = self.after(conditions, &shape.gaps[moment]);
                if needed > self.times[node] {
                    self.floors[node] = needed;
                    delayed = true;
                }
            }
        }
        if !enforce_after_conditions {
            doomed.into_iter().for_each(|action| self.actions.remove(action));
            return false;
        }
        doomed.extend(self.unfounded(relaxation).ones());
        self.remove_recursively(relaxation, doomed) || delayed
    }

    /// The actions whose refinement can never bottom out. In time they support each other well
    /// enough, but a plan is finite.
    fn unfounded(&self, relaxation: &Relaxation) -> FixedBitSet {
        let grounding = &relaxation.grounding;
        if grounding.calls.total() == 0 {
            return FixedBitSet::new();
        }
        let mut unfounded = self.actions.clone();
        let mut waiting: Vec<usize> =
            (0..grounding.actions.len()).map(|action| grounding.calls[action].len()).collect();
        let mut founded: Vec<usize> =
            self.actions.ones().filter(|&action| waiting[action] == 0).collect();
        let mut refinable = FixedBitSet::with_capacity(grounding.tasks.len());
        while let Some(action) = founded.pop() {
            unfounded.remove(action);
            let Some(task) =
                grounding.actions[action].task.filter(|&task| !refinable.put(task as usize))
            else {
                continue;
            };
            for caller in &relaxation.consumers[task_fact(grounding, task, Stage::Started) as usize]
            {
                let caller = caller.action as usize;
                waiting[caller] -= 1;
                founded.extend((waiting[caller] == 0 && self.actions[caller]).then_some(caller));
            }
        }
        unfounded
    }

    /// The earliest time that follows each condition by its gap.
    fn after(&self, conditions: &[Fact], gaps: &[i64]) -> i64 {
        let bounds = conditions
            .iter()
            .zip(gaps)
            .map(|(&fact, &gap)| shifted(self.earliest[fact as usize], gap));
        bounds.fold(-UNBOUNDED, i64::max)
    }

    /// The earliest start of a reachable action.
    pub(super) fn earliest_start(&self, relaxation: &Relaxation, action: usize) -> i64 {
        self.after(&relaxation.conditions[action], &relaxation.shape(action).start_gaps).max(0)
    }

    fn propagate(&mut self, relaxation: &Relaxation) {
        let mut queue = BinaryHeap::new();
        let mut waiting = vec![0_u32; self.times.len()];
        self.earliest.fill(NEVER);
        self.times.copy_from_slice(&self.floors);
        let offer = |earliest: &mut [i64], queue: &mut BinaryHeap<_>, fact: Fact, time: i64| {
            if time < earliest[fact as usize] {
                earliest[fact as usize] = time;
                queue.push(Reverse((time, fact)));
            }
        };
        let fire = |earliest: &mut [i64],
                    queue: &mut BinaryHeap<_>,
                    action: usize,
                    moment: usize,
                    time: i64| {
            let effects =
                relaxation.effects[action].iter().zip(&relaxation.shape(action).effect_moments);
            effects
                .filter(|&(_, &at)| at == moment)
                .for_each(|(&fact, _)| offer(earliest, queue, fact, time));
        };
        self.given
            .iter()
            .for_each(|&(fact, time)| offer(&mut self.earliest, &mut queue, fact, time));
        for action in self.actions.ones() {
            for (moment, node) in relaxation.nodes(action).enumerate() {
                waiting[node] =
                    relaxation.shape(action).gaps[moment].iter().filter(|&&gap| gap > 0).count()
                        as u32;
                if waiting[node] == 0 {
                    fire(&mut self.earliest, &mut queue, action, moment, self.times[node]);
                }
            }
        }
        while let Some(Reverse((time, fact))) = queue.pop() {
            if time > self.earliest[fact as usize] {
                continue;
            }
            for consumer in relaxation.consumers[fact as usize]
                .iter()
                .filter(|c| self.actions[c.action as usize])
            {
                let action = consumer.action as usize;
                for (moment, node) in relaxation.nodes(action).enumerate() {
                    let gap = relaxation.shape(action).gaps[moment][consumer.condition as usize];
                    if gap > 0 {
                        self.times[node] = self.times[node].max(shifted(time, gap));
                        waiting[node] -= 1;
                        if waiting[node] == 0 {
                            fire(&mut self.earliest, &mut queue, action, moment, self.times[node]);
                        }
                    }
                }
            }
        }
    }

    /// The time after which a gap longer than any delay opens among the elementary actions.
    fn late_threshold(&self, relaxation: &Relaxation) -> i64 {
        let reached = |&action: &usize| {
            relaxation.conditions[action].iter().all(|&f| self.earliest[f as usize] != NEVER)
        };
        // Without delays from after-conditions, no such gap can have opened.
        if self.floors.iter().all(|&floor| floor <= self.latest_given) {
            return NEVER;
        }
        let facts = self.earliest.iter().copied().filter(|&time| time != NEVER);
        let nodes = self
            .actions
            .ones()
            .filter(reached)
            .flat_map(|action| &self.times[relaxation.nodes(action)]);
        let mut times: Vec<i64> =
            nodes.copied().chain(facts).filter(|&time| time > self.latest_given).collect();
        times.sort_unstable();
        times.into_iter().fold(self.latest_given, |last, time| {
            if time <= last + self.longest_gap { time } else { last }
        })
    }

    /// Removes actions, the facts that only they gave, and so on. Says whether that lost an effect.
    fn remove_recursively(&mut self, relaxation: &Relaxation, mut doomed: Vec<usize>) -> bool {
        let mut achievers = vec![0_u32; self.earliest.len()];
        let effects = self.actions.ones().flat_map(|action| &relaxation.effects[action]);
        effects
            .chain(self.given.iter().map(|(fact, _)| fact))
            .for_each(|&fact| achievers[fact as usize] += 1);
        let mut lost = false;
        while let Some(action) = doomed.pop() {
            if !self.actions[action] {
                continue;
            }
            self.actions.remove(action);
            let (conditions, shape) = (&relaxation.conditions[action], relaxation.shape(action));
            lost |= (0..shape.gaps.len()).any(|moment| {
                conditions
                    .iter()
                    .zip(&shape.gaps[moment])
                    .all(|(&f, &gap)| gap <= 0 || self.earliest[f as usize] != NEVER)
            });
            for &fact in &relaxation.effects[action] {
                achievers[fact as usize] -= 1;
                if achievers[fact as usize] == 0 {
                    lost |= std::mem::replace(&mut self.earliest[fact as usize], NEVER) != NEVER;
                    doomed.extend(
                        relaxation.consumers[fact as usize]
                            .iter()
                            .map(|consumer| consumer.action as usize),
                    );
                }
            }
        }
        lost
    }

    /// What follows for an open condition: a later start and fewer values. It is an error if
    /// none of its instances is reachable.
    pub(super) fn bound_condition(
        &self,
        relaxation: &Relaxation,
        chronicle: &Chronicle,
        id: AssertionId,
        inferred: &mut Vec<Decision>,
    ) -> Result<(), Flaw> {
        let (facts, condition) = (&relaxation.grounding.facts, &chronicle[id]);
        let Some(value) = condition.condition else { return Ok(()) };
        let instances = facts
            .matching(condition.fluent, &condition.args, value, &chronicle.bindings)
            .filter_map(|fact| {
                let objects =
                    facts.atom(facts.variable(fact)).1.iter().copied().chain([facts.value(fact)]);
                Some((self.earliest(fact)?, objects))
            });
        let time = narrow(chronicle, condition.needs(), instances, inferred)
            .ok_or(Flaw::OpenCondition(id))?;
        if i64::from(time) > chronicle.times.earliest(condition.start) && time > -MAX_TICKS {
            inferred.push(Decision::ConditionNotBefore { condition: id, time });
        }
        Ok(())
    }

    /// The same for an unrefined task.
    pub(super) fn bound_task(
        &self,
        relaxation: &Relaxation,
        chronicle: &Chronicle,
        id: TaskId,
        inferred: &mut Vec<Decision>,
    ) -> Result<(), Flaw> {
        let (grounding, task) = (&relaxation.grounding, &chronicle[id]);
        let instances = grounding
            .tasks
            .matching(task.action.0, &task.args, &chronicle.bindings)
            .filter_map(|ground| {
                let time = self.earliest(task_fact(grounding, ground, Stage::Started))?;
                Some((time, grounding.tasks.get(ground).1.iter().copied()))
            });
        let time = narrow(chronicle, task.args.iter().copied(), instances, inferred)
            .ok_or(Flaw::UnrefinedTask(id))?;
        if i64::from(time) > chronicle.times.earliest(task.start) {
            inferred.push(Decision::TaskNotBefore { task: id, time });
        }
        Ok(())
    }
}

/// A time with no lower bound stays without one.
fn shifted(time: i64, gap: i64) -> i64 {
    if time == -UNBOUNDED || gap == -UNBOUNDED { -UNBOUNDED } else { time.saturating_add(gap) }
}

/// Excludes the values that no instance has, and returns the earliest instance's time.
fn narrow(
    chronicle: &Chronicle,
    vars: impl Iterator<Item = Var>,
    instances: impl Iterator<Item = (i64, impl Iterator<Item = ObjectId>)>,
    inferred: &mut Vec<Decision>,
) -> Option<Ticks> {
    let mut seen: Vec<_> =
        vars.map(|var| (var, ObjectSet::empty(chronicle.domain.objects()))).collect();
    let times = instances.map(|(time, objects)| {
        chronicle.add_work(20);
        seen.iter_mut().zip(objects).for_each(|((_, seen), object)| seen.insert(object));
        time
    });
    let earliest = times.min()?;
    for (var, seen) in seen {
        let unseen = chronicle.bindings.values(var).filter(|&object| !seen.contains(object));
        inferred.extend(unseen.map(|object| Decision::Exclude { var, object }));
    }
    Some(earliest.clamp((-MAX_TICKS).into(), MAX_TICKS.into()) as Ticks)
}
