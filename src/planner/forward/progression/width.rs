//! Best-first width search, after Lipovetzky and Geffner.
//!
//! States are grouped by how many goals they lack, and by how much of a relaxed plan they have
//! carried out since they last gained a goal. Those go first that are the first of their group to
//! have some fact, and then those with a new pair of facts. It needs a relaxed plan only for each
//! goal that it gains, so it sees many states, and is not misled where relaxed plans are.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::landmarks::Landmarks;
use super::lookahead;
use super::open_list::pop_least;
use super::shortfall::Shortfalls;
use super::walker::Walker;
use crate::planner::analysis::Fact;
use crate::planner::engine::{Ceiling, Route};

use crate::planner::forward::operators::Operators;
use crate::planner::forward::task::{Condition, OperatorId};
use crate::planner::{Configuration, Engine, GoalReport, Limit, Outcome, Stats};

/// Facts share bits past this many, which hides a few pairs.
const MOST_BITS: usize = 2048;
/// Past this many bytes of pairs, only single facts count.
const MOST_PAIR_BYTES: usize = 128 << 20;
/// The work that a first attempt may do without gaining a goal. Each attempt doubles it.
const PATIENCE: u64 = 150_000_000;

/// The goals that are unmet, and the facts of the relaxed plan that were reached.
type Group = (u32, u32);

/// A node that has gained a goal.
#[derive(Debug)]
struct Milestone {
    /// How many operators lead to it.
    depth: usize,
    unmet: u32,
    /// The facts that its relaxed plan is after.
    aims: FixedBitSet,
}

#[derive(Debug, Default)]
struct Novelty {
    /// By group and fact, the facts that have held when that one was gained.
    rows: FxHashMap<(Group, Fact), FixedBitSet>,
    bytes: usize,
}

impl Novelty {
    /// 1 for a new fact, 2 for a new pair, and else 3.
    fn note(&mut self, group: Group, gained: &[Fact], state: &FixedBitSet) -> u8 {
        let mut novelty = 3;
        for &fact in gained {
            let row = self.rows.entry((group, fact)).or_insert_with(|| {
                novelty = 1;
                let bits = if self.bytes < MOST_PAIR_BYTES { state.len() } else { 0 };
                self.bytes += 64 + bits / 8;
                FixedBitSet::with_capacity(bits)
            });
            if !row.is_empty() && !state.is_subset(row) {
                row.union_with(state);
                novelty = novelty.min(2);
            }
        }
        novelty
    }
}

#[derive(Debug)]
pub struct WidthSearch {
    walker: Walker,
    /// By fact, its bit.
    bits: Vec<u32>,
    goals: Vec<Condition>,
    /// By novelty and unmet goals: each node with its last milestone.
    open: BTreeMap<(u8, u32), VecDeque<(u32, u32)>>,
    /// It has the same entries, and every second turn.
    shortfalls: Option<Shortfalls<(u32, u32)>>,
    milestones: Vec<Milestone>,
    novelty: Novelty,
    /// From the second attempt on, those that are still ahead count as unmet goals.
    landmarks: Option<Landmarks>,
}

impl WidthSearch {
    pub fn new(operators: Arc<Operators>, configuration: Configuration, ceiling: Ceiling) -> Self {
        let task = &operators.task;
        let mut bits = vec![0; task.vocabulary.variables.len()];
        let wanted = task.wanted.ones().take_while(|&fact| fact < task.vocabulary.variables.len());
        wanted.enumerate().for_each(|(index, fact)| bits[fact] = (index % MOST_BITS) as u32);
        let outline = operators.source.outline();
        let mut goals: Vec<_> = outline
            .goals
            .iter()
            .flat_map(|goal| task.vocabulary.conjuncts(goal))
            .copied()
            .collect();
        // The counters of appointments follow the outline's goals, and the envelopes' follow them.
        goals.extend(
            task.goals[outline.goals.len()..]
                .iter()
                .take_while(|&&it| !task.vocabulary.holds(&task.vocabulary.initial, it)),
        );
        let (open, milestones, novelty, landmarks) = Default::default();
        Self {
            shortfalls: Shortfalls::new(task, &goals),
            walker: Walker::new(operators, configuration, ceiling),
            bits,
            goals,
            open,
            milestones,
            novelty,
            landmarks,
        }
    }

    fn unmet(&self) -> u32 {
        let (vocabulary, values) =
            (&self.walker.operators.task.vocabulary, &self.walker.state.values);
        self.goals.iter().filter(|&&goal| !vocabulary.holds(values, goal)).count() as u32
    }

    /// Gives the lookahead from there, unless the state is a dead end.
    fn add_milestone(&mut self, unmet: u32) -> Option<Vec<OperatorId>> {
        let walker = &mut self.walker;
        walker.note_goals();
        walker.evaluate(walker.operators.has_deadlines)?;
        walker.note_progress(unmet);
        let needs =
            walker.relaxed.plan.iter().flat_map(|it| &walker.operators.rules.needs[it.0 as usize]);
        let aims = needs.chain(&walker.relaxed.also_needed).map(|&node| node as usize).collect();
        self.milestones.push(Milestone { depth: walker.state.len(), unmet, aims });
        let looks_ahead = walker.configuration.lookahead && walker.attempts.is_multiple_of(2);
        Some(if looks_ahead {
            lookahead::follow(&walker.operators, &mut walker.state, &walker.relaxed, true)
        } else {
            Vec::new()
        })
    }

    fn expand(&mut self, node: u32, mut milestone: u32) -> Option<Outcome> {
        self.walker.go_to(node);
        self.walker.stats.generated += 1;
        let landmarks = self
            .landmarks
            .as_ref()
            .map(|it| it.ahead(&self.walker.operators, &mut self.walker.state));
        let landmarks = landmarks.unwrap_or_default();
        let far = landmarks.count_ones(..) as u32;
        let (operators, unmet, depth) =
            (Arc::clone(&self.walker.operators), self.unmet() + far, self.walker.state.len());
        let (task, mut leap) = (&operators.task, Vec::new());
        let last = &self.walker.state.sequence[depth.saturating_sub(1)..];
        if self.walker.is_dead_end(last.iter().map(|it| it.0)) {
            return None;
        } else if self.milestones.get(milestone as usize).is_none_or(|it| unmet < it.unmet) {
            leap = self.add_milestone(unmet)?;
            milestone = self.milestones.len() as u32 - 1;
        }
        self.walker.stats.expanded += 1;
        let Milestone { depth: since, aims, .. } = &self.milestones[milestone as usize];
        let mut ahead = aims.clone();
        let given =
            self.walker.state.sequence[*since..].iter().flat_map(|it| &task.gives[it.0 as usize]);
        let reached = given
            .filter(|&&fact| {
                ahead.contains(fact as usize) && {
                    ahead.remove(fact as usize);
                    true
                }
            })
            .count() as u32;
        let width = self.bits.len().min(MOST_BITS);
        let mut before = FixedBitSet::with_capacity(width);
        before.extend(
            task.facts(&self.walker.state.values).map(|fact| self.bits[fact as usize] as usize),
        );
        self.walker.state.work += (3 * task.live_variables.len() + 8 * (depth - since)) as u64;

        let (applicable, mut after) = (self.walker.applicable(), before.clone());
        for step in [&leap[..]].into_iter().filter(|it| it.len() > 1).chain(applicable.chunks(1)) {
            self.walker.state.truncate(depth);
            if !self.walker.take(step) {
                continue;
            } else if let Some(plan) = self.walker.plan() {
                self.open.entry((1, unmet)).or_default().push_front((node, milestone));
                return Some(Outcome::Plan(plan));
            }
            let mut gained = Vec::new();
            after.clone_from(&before);
            for (old, new) in self.walker.state.changes_since(depth) {
                self.bits
                    .get(old as usize)
                    .filter(|_| task.wanted[old as usize])
                    .into_iter()
                    .for_each(|&bit| after.remove(bit as usize));
                gained.extend(task.wanted[new as usize].then_some(new));
            }
            after.extend(gained.iter().map(|&fact| self.bits[fact as usize] as usize));
            gained.sort_unstable();
            gained.dedup();
            let unmet = self.unmet() + far
                - gained.iter().filter(|&&fact| landmarks.contains(fact as usize)).count() as u32;
            let group = (
                unmet,
                reached
                    + gained.iter().filter(|&&fact| ahead.contains(fact as usize)).count() as u32,
            );
            let novelty = self.novelty.note(group, &gained, &after);
            self.walker.state.work +=
                (100 + 2 * self.goals.len() + gained.len() * (40 + width / 64)) as u64;
            let child = self.walker.tree.add(node, step);
            self.open.entry((novelty, unmet)).or_default().push_back((child, milestone));
            if let Some(shortfalls) = &mut self.shortfalls {
                shortfalls.push(task, &self.goals, &mut self.walker.state, (child, milestone));
            }
        }
        None
    }
}

impl Engine for WidthSearch {
    fn step(&mut self) -> Outcome {
        if self.walker.has_stalled(PATIENCE << self.walker.attempts.min(24)) {
            if !self.walker.restart() {
                return Outcome::Running;
            }
            (self.open, self.milestones, self.novelty) = Default::default();
            let Walker { operators, state, .. } = &mut self.walker;
            self.shortfalls = Shortfalls::new(&operators.task, &self.goals);
            self.landmarks.get_or_insert_with(|| Landmarks::new(operators, &mut state.work));
        }
        if self.walker.tree.is_empty() {
            self.walker.go_to(0);
            self.walker.take(&[]);
            self.open.insert((1, 0), [(self.walker.tree.add(0, &[]), u32::MAX)].into());
            return self.walker.plan().map_or(Outcome::Running, Outcome::Plan);
        }
        let is_due = self.walker.stats.generated.is_multiple_of(2);
        let nearest = self.shortfalls.as_mut().filter(|_| is_due).and_then(Shortfalls::pop);
        let Some((node, milestone)) = nearest.or_else(|| pop_least(&mut self.open)) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        self.expand(node, milestone).unwrap_or(Outcome::Running)
    }

    fn work(&self) -> u64 {
        self.walker.work()
    }

    fn stats(&self) -> Stats {
        let shortfalls = self.shortfalls.as_ref().map_or(0, Shortfalls::memory_bytes);
        self.walker.stats(
            shortfalls + self.novelty.bytes + self.milestones.len() * (48 + self.bits.len() / 8),
        )
    }

    fn route(&self) -> Option<Route> {
        self.walker.route()
    }

    fn goals(&self) -> Option<GoalReport> {
        self.walker.goals()
    }
}
