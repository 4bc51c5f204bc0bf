//! Pairs of facts that never hold together on the way from the initial state to a goal (h²).
//!
//! One pass goes forwards from the initial state, and one backwards from the goals, as Alcázar and
//! Torralba do. Where there are too many facts, it follows those nearest to the goals. Leaving out
//! facts, formulas and derived facts only makes more pairs seem possible.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::Poll;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::job::{Job, Meter};
use super::task::{Condition, FALSE, GroundTask, is_fact};
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

const MOST_FACTS: usize = 6000;
/// A pass that takes more work than this is dropped.
const MAX_WORK: u64 = 1_500_000_000;
const UNFOLLOWED: u32 = u32::MAX;

/// By followed fact, those that can hold with it. A fact that can hold at all is in its own row.
type Pairs = Vec<FixedBitSet>;
type Few = SmallVec<[usize; 16]>;

#[derive(Debug)]
pub struct Mutexes {
    /// By fact, its number among those that are followed.
    numbers: Vec<u32>,
    forward: Pairs,
    backward: Pairs,
    /// The operators that a plan may have.
    pub possible: FixedBitSet,
    /// Whether no plan exists.
    pub is_refuted: bool,
}

/// The mutexes of a task, on which each search that waits for them works in its turn.
#[derive(Clone, Debug)]
pub struct SharedMutexes(Arc<Mutex<Job<Arc<Mutexes>>>>);

impl SharedMutexes {
    pub fn new(task: &Arc<GroundTask>) -> Self {
        Self(Arc::new(Mutex::new(Job::new(|meter| Mutexes::new(Arc::clone(task), true, meter)))))
    }

    /// Gives none if they take more than `budget` in all, whoever has done that work.
    pub fn step(&self, budget: u64, work: &mut u64) -> Poll<Option<Arc<Mutexes>>> {
        let mut job = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = (job.work() <= budget).then(|| job.step(work).cloned()).flatten();
        match found {
            _ if job.work() > budget => Poll::Ready(None),
            None => Poll::Pending,
            found => Poll::Ready(found),
        }
    }
}

/// An operator over the followed facts, in the direction of a pass. A pass keeps four lists for each.
#[derive(Default)]
struct Step {
    needs: Few,
    adds: Few,
    /// The state variables whose other facts it ends.
    ends: Few,
    /// What held before the operator, when the pass goes backwards.
    context: Few,
}

impl Mutexes {
    /// Without `backwards`, what is found holds of every reachable state, whatever the goals.
    pub async fn new(task: Arc<GroundTask>, backwards: bool, meter: Meter) -> Arc<Self> {
        let followed = nearest_facts(&task);
        let mut numbers = vec![UNFOLLOWED; task.vocabulary.variables.len()];
        (0..).zip(&followed).for_each(|(number, &fact)| numbers[fact as usize] = number);
        let by_variable = Groups::by_key(task.vocabulary.initial.len(), || {
            followed
                .iter()
                .enumerate()
                .map(|(number, &fact)| (task.vocabulary.variable(fact), number))
        });
        meter.spend(10 * task.gives.total()).await;

        let (forward, backward, possible) = (Vec::new(), Vec::new(), task.useful.clone());
        let mut it =
            Self { numbers, forward, backward, possible, is_refuted: task.goals.contains(&FALSE) };

        let initial = it.numbers_of(&task.vocabulary.initial);
        let goals: Vec<_> =
            task.goals.iter().flat_map(|goal| task.vocabulary.conjuncts(goal)).copied().collect();
        let goals = it.numbers_of(&goals);
        let mut pairs = vec![FixedBitSet::with_capacity(followed.len()); followed.len()];
        let mut start = FixedBitSet::with_capacity(followed.len());
        start.extend(initial.iter().copied());
        initial.iter().for_each(|&fact| pairs[fact].clone_from(&start));
        if it.spread(&task, &by_variable, &mut pairs, false, &meter).await.is_none() {
            return Arc::new(it);
        }
        it.is_refuted |= !are_compatible(&pairs, goals.iter().copied());
        it.forward = pairs.clone();
        if it.is_refuted || !backwards {
            return Arc::new(it);
        }

        start.insert_range(..);
        goals.iter().for_each(|&goal| start.intersect_with(&it.forward[goal]));
        for (fact, row) in pairs.iter_mut().enumerate() {
            if start[fact] { row.intersect_with(&start) } else { row.clear() }
        }
        if it.spread(&task, &by_variable, &mut pairs, true, &meter).await.is_some() {
            it.is_refuted = !are_compatible(&pairs, initial.iter().copied());
            it.backward = pairs;
        }
        Arc::new(it)
    }

    /// Whether some facts are proven never to hold together.
    pub fn exclude(&self, facts: &[Condition]) -> bool {
        !self.forward.is_empty()
            && !are_compatible(&self.forward, self.numbers_of(facts).iter().copied())
    }

    /// Whether one of the facts that a state has just gained keeps it from every goal.
    pub fn is_dead_end(&self, task: &GroundTask, values: &[Fact], gained: &[Fact]) -> bool {
        if self.backward.is_empty() {
            return false;
        }
        let gained = gained.iter().filter(|&&fact| task.vocabulary.holds(values, fact));
        let rows: SmallVec<[_; 8]> =
            gained.filter_map(|&fact| Some(&self.backward[self.number(fact)?])).collect();
        task.facts(values)
            .filter_map(|fact| self.number(fact))
            .any(|fact| rows.iter().any(|row| !row[fact]))
    }

    fn number(&self, condition: Condition) -> Option<usize> {
        self.numbers.get(condition as usize).filter(|&&it| it != UNFOLLOWED).map(|&it| it as usize)
    }

    fn numbers_of(&self, conditions: &[Condition]) -> Few {
        conditions.iter().filter_map(|&condition| self.number(condition)).collect()
    }

    fn step(
        &self,
        task: &GroundTask,
        by_variable: &Groups<usize>,
        operator: usize,
        is_backward: bool,
    ) -> Step {
        let (vocabulary, needs, gives) =
            (&task.vocabulary, &task.needs[operator], &task.gives[operator]);
        let maybe = task.conditionals[operator].iter().map(|it| it.gives);
        let mut step = Step {
            ends: gives.iter().map(|&fact| vocabulary.variable(fact)).collect(),
            ..Step::default()
        };
        if !is_backward {
            step.needs = self.numbers_of(needs);
            step.adds =
                gives.iter().copied().chain(maybe).filter_map(|fact| self.number(fact)).collect();
            return step;
        }
        let mut uncertain: Few = maybe.map(|fact| vocabulary.variable(fact)).collect();
        uncertain.sort_unstable();
        uncertain.dedup();
        let facts = || needs.iter().copied().filter(|&need| is_fact(need));
        let kept = facts().filter(|&need| !step.ends.contains(&vocabulary.variable(need)));
        let after = gives.iter().copied().chain(kept);
        let after =
            after.filter(|&fact| uncertain.binary_search(&vocabulary.variable(fact)).is_err());
        step.needs = after.filter_map(|fact| self.number(fact)).collect();
        step.context = self.numbers_of(needs);
        step.ends.extend(uncertain);
        for &variable in &step.ends {
            match facts().find(|&need| vocabulary.variable(need) == variable) {
                Some(need) => step.adds.extend(self.number(need)),
                None => step.adds.extend_from_slice(&by_variable[variable]),
            }
        }
        step
    }

    /// Adds pairs until no operator gives another, and keeps the operators that could be applied.
    async fn spread(
        &mut self,
        task: &GroundTask,
        by_variable: &Groups<usize>,
        pairs: &mut Pairs,
        is_backward: bool,
        meter: &Meter,
    ) -> Option<()> {
        let (count, stop) = (pairs.len(), meter.work() + MAX_WORK);
        let row_work = 4 + count / 200;
        let mut reached = FixedBitSet::with_capacity(count);
        reached.extend((0..count).filter(|&fact| pairs[fact][fact]));
        let (mut applied, mut lasting) = (FixedBitSet::with_capacity(task.len()), reached.clone());
        // The last round in which each row grew.
        let (mut grown, mut round) = (vec![0_u32; count], 0);
        let mut lists = Groups::default();
        for operator in self.possible.ones() {
            let Step { needs, adds, ends, context } =
                self.step(task, by_variable, operator, is_backward);
            [needs, adds, ends, context]
                .into_iter()
                .for_each(|list| lists.push(list.iter().map(|&it| it as u32)));
            meter.spend(150).await;
        }
        let mut new = lasting.clone();
        while round == 0 || grown.contains(&round) {
            round += 1;
            for (index, operator) in self.possible.ones().enumerate() {
                let list = |at: usize| lists[4 * index + at].iter().map(|&it| it as usize);
                let (needs, adds, ends, context) = (list(0), list(1), list(2), list(3));
                let mut work = 10;
                let is_stale = needs.len() == 0 || needs.clone().any(|it| grown[it] + 1 >= round);
                if is_stale && (applied[operator] || are_compatible(pairs, needs.clone())) {
                    applied.insert(operator);
                    work += row_work * (1 + needs.len() + context.len() + adds.len());
                    lasting.clone_from(&reached);
                    needs.for_each(|need| lasting.intersect_with(&pairs[need]));
                    for &fact in ends.flat_map(|variable| &by_variable[variable]) {
                        lasting.remove(fact);
                        work += 1;
                    }
                    lasting.extend(adds.clone());
                    context.for_each(|need| lasting.intersect_with(&self.forward[need]));
                    for fact in adds.filter(|&fact| lasting[fact]) {
                        new.clone_from(&lasting);
                        new.difference_with(&pairs[fact]);
                        if is_backward {
                            new.intersect_with(&self.forward[fact]);
                        }
                        if new.is_clear() {
                            continue;
                        }
                        pairs[fact].union_with(&new);
                        reached.set(fact, pairs[fact][fact]);
                        for other in new.ones() {
                            pairs[other].insert(fact);
                            (grown[fact], grown[other]) = (round, round);
                            work += 4;
                        }
                    }
                }
                meter.spend(work).await;
                (meter.work() < stop).then_some(())?;
            }
        }
        self.possible = applied;
        Some(())
    }
}

fn are_compatible(pairs: &Pairs, facts: impl Iterator<Item = usize> + Clone) -> bool {
    facts.clone().enumerate().all(|(index, a)| facts.clone().take(index + 1).all(|b| pairs[a][b]))
}

/// The wanted facts that operators set, from the goals backwards.
fn nearest_facts(task: &GroundTask) -> Vec<Fact> {
    let vocabulary = &task.vocabulary;
    let derived = vocabulary.derived_variables();
    let achievers = task.gives.inverted(vocabulary.variables.len());
    let goals = task.goals.iter().flat_map(|goal| vocabulary.conjuncts(goal));
    let mut queue: VecDeque<_> = goals.copied().collect();
    let mut others = task.wanted.ones().take_while(|&it| it < vocabulary.variables.len());
    let (mut seen, mut facts) =
        (FixedBitSet::with_capacity(vocabulary.variables.len()), Vec::new());
    let mut unread = task.useful.clone();
    while let Some(fact) = queue.pop_front().or_else(|| others.next().map(|it| it as Fact)) {
        if facts.len() == MOST_FACTS {
            break;
        } else if is_fact(fact)
            && !seen.put(fact as usize)
            && !derived.contains(vocabulary.variable(fact))
        {
            facts.push(fact);
            for operator in achievers[fact as usize].iter().map(|&it| it as usize) {
                if unread[operator] {
                    unread.remove(operator);
                    queue.extend(&task.needs[operator]);
                }
            }
        }
    }
    facts
}
