//! Progression through a network of tasks.
//!
//! A node is a state with the tasks that remain. A step refines a task that waits for no other: a
//! method puts its subtasks in its place, and a primitive action changes the state. Nodes are told
//! apart exactly, so recursion that changes nothing comes to an end.

pub mod network;
mod open_list;
pub mod refinement;
pub mod schedule;

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use self::network::{EMPTY, Network, Networks};
use self::open_list::{OpenList, Successor};
use self::refinement::{Choice, refinements};
use super::operators::Operators;
use super::relaxed_plan::RelaxedPlanner;
use super::source::Hierarchy;
use super::task::{Registry, States, is_fact};
use crate::planner::analysis::Fact;
use crate::planner::{
    Configuration, Engine, GoalLog, GoalReport, Limit, Outcome, Random, Stats, Strategy,
};

/// Groups of unordered tasks inside each other. A deeper network is dropped.
pub const MOST_NESTING: usize = 100;
/// A node with one successor is not estimated, unless so many nodes have come since the last.
const MOST_UNESTIMATED: u32 = 64;

#[derive(Debug)]
pub struct TaskProgression {
    operators: Arc<Operators>,
    states: States,
    networks: Networks,
    /// A state, a network and a focus, with the parent and the choice that led there.
    nodes: Registry,

    open: OpenList,
    /// Without it, the search is depth-first in the order of the text.
    relaxed: Option<RelaxedPlanner>,
    /// The actions that the last relaxed plan could use.
    allowed: Vec<usize>,
    unestimated: u32,
    /// By state and task, the smallest network in which that task was refined there.
    smallest: FxHashMap<(u32, u32), u32>,
    /// Whether a method is followed down to an action before another task gets a turn. That loses
    /// only the plans in which a method's condition holds early and not later.
    keeps_focus: bool,
    has_skipped: bool,
    is_complete: bool,
    random: Option<Random>,
    goals: GoalLog,
    work: u64,
    stats: Stats,
}

impl TaskProgression {
    /// `None` for a problem without tasks, or with events at fixed times.
    pub fn new(operators: Arc<Operators>, configuration: Configuration) -> Option<Self> {
        let (task, timetable, outline) =
            (&operators.task, &operators.timetable, operators.source.outline());
        (operators.hierarchy().is_some()
            && timetable.appointments.is_empty()
            && timetable.windowed.is_clear())
        .then_some(())?;
        let relaxed = (configuration.strategy != Strategy::DeepTaskProgression).then(|| {
            let mut relaxed = RelaxedPlanner::new(task, &operators.rules);
            (0..task.len()).for_each(|operator| relaxed.allow(operator, false));
            relaxed
        });
        Some(Self {
            states: States::new(task),
            networks: Networks::default(),
            nodes: Registry::new(3, 3),

            open: OpenList::default(),
            relaxed,
            allowed: Vec::new(),
            unestimated: 0,
            smallest: FxHashMap::default(),
            keeps_focus: true,
            has_skipped: false,
            is_complete: outline.is_serial,
            random: (configuration.seed != 0).then(|| Random::new(configuration.seed.into())),
            goals: GoalLog::default(),
            work: 0,
            stats: Stats::default(),
            operators,
        })
    }

    /// The node that a choice leads to, unless it is known.
    fn take(
        &mut self,
        hierarchy: &Hierarchy,
        Successor { parent, choice, .. }: Successor,
    ) -> Option<u32> {
        let &[state, mut network, _] = self.nodes.key(parent) else { return None };
        self.states.visit(state);
        let state = self.states.successor(choice.action)?;
        let (subtasks, mut focus) = (&hierarchy.calls[choice.action as usize], 0);
        if let Some(first) = choice.first {
            network =
                self.networks.refine(hierarchy, network, first.into(), choice.action, subtasks);
            let before = hierarchy.order(choice.action).before.as_ref();
            let ready = (0..subtasks.len())
                .filter(|&place| before.map_or(place == 0, |it| it[place].is_empty()));
            let ready = ready.count() as u32;
            let is_method = ready > 0 && !hierarchy.is_problem(choice.action);
            focus = if self.keeps_focus && is_method { u32::from(first) << 16 | ready } else { 0 };
        }
        self.work += 150 + 50 * subtasks.len() as u64;
        let notes = [parent, choice.first.map_or(u32::MAX, u32::from), choice.action];
        let (node, is_new) = self.nodes.insert(&[state, network, focus], &notes);
        is_new.then_some(node)
    }

    /// The choices that the state allows, for the first tasks that are in focus.
    fn choices(
        &mut self,
        hierarchy: &Hierarchy,
        firsts: &[u32],
        focus: Option<Range<usize>>,
    ) -> Vec<Choice> {
        let (task, mut choices) = (&self.operators.task, Vec::new());
        self.has_skipped |= self.keeps_focus
            && focus
                .as_ref()
                .is_some_and(|focus| focus.len() < firsts.len() || !hierarchy.free.is_empty());
        let free = focus.is_none().then_some((None, &hierarchy.free[..]));
        let refiners = focus
            .unwrap_or(0..firsts.len())
            .map(|it| (Some(it as u16), &hierarchy.refiners[firsts[it] as usize]));
        for (first, actions) in refiners.chain(free) {
            self.work += 5 * actions.len() as u64;
            let actions = actions
                .iter()
                .filter(|&&it| task.useful[it as usize] && task.allows(&self.states.values, it));
            choices.extend(actions.map(|&action| Choice { first, action }));
        }
        self.random.iter_mut().for_each(|random| random.shuffle(&mut choices));
        choices
    }

    /// Notes the goals that are met, and lists the tasks that remain.
    fn survey(&mut self, network: Network) -> Vec<u32> {
        let (mut tasks, mut unfinished, source) = (Vec::new(), Vec::new(), &*self.operators.source);
        self.networks.remaining(network, &mut tasks, &mut unfinished);
        let (outline, unfinished) =
            (source.outline(), unfinished.iter().map(|&it| it as usize).collect::<FixedBitSet>());
        let done =
            (0..outline.model.problem.tasks.len()).filter(|&task| !unfinished.contains(task));
        self.goals.note(
            outline
                .goals_met(&self.states.values)
                .chain(done.map(|task| outline.goals.len() + task)),
        );
        self.work += 20 * tasks.len() as u64;
        tasks
    }

    /// The length of a relaxed plan of what the remaining tasks lead to, methods included.
    fn estimate(&mut self, hierarchy: &Hierarchy, mut tasks: Vec<u32>) -> Option<u32> {
        let (task, rules, relaxed) =
            (&self.operators.task, &self.operators.rules, self.relaxed.as_mut()?);
        self.allowed.drain(..).for_each(|action| relaxed.allow(action, false));
        self.allowed.extend(hierarchy.free.iter().map(|&action| action as usize));
        hierarchy.descend(&tasks, &task.useful, |action| self.allowed.push(action));
        let mut allowed = FixedBitSet::with_capacity(task.len());
        allowed.extend(self.allowed.iter().copied());
        self.work += 12 * self.allowed.len() as u64;
        // A goal that nothing can give again must stay.
        let is_last = |&&goal: &&Fact| {
            is_fact(goal)
                && task.vocabulary.holds(&self.states.values, goal)
                && rules.achievers[goal as usize]
                    .iter()
                    .all(|&it| (it as usize) < task.len() && !allowed[it as usize])
        };
        let kept: FixedBitSet =
            task.goals.iter().filter(is_last).map(|&goal| task.vocabulary.variable(goal)).collect();
        for &action in &self.allowed {
            let undoes = |&fact: &Fact| {
                kept.contains(task.vocabulary.variable(fact))
                    && !task.vocabulary.holds(&self.states.values, fact)
            };
            relaxed.allow(action, kept.is_empty() || !task.gives[action].iter().any(undoes));
        }
        let count = tasks.len();
        tasks.sort_unstable();
        tasks.dedup();
        Some(
            relaxed.evaluate(&self.states.values, &self.states.amounts, &tasks, None)?
                + (count - tasks.len()) as u32,
        )
    }

    /// The first task that a choice has left in the middle of being done, if there are others.
    fn unfinished(
        &self,
        hierarchy: &Hierarchy,
        arrival: Successor,
        firsts: usize,
    ) -> Option<Range<u16>> {
        let (first, mut before) = (arrival.choice.first.filter(|_| firsts > 1)?, Vec::new());
        self.networks.firsts(hierarchy, self.nodes.key(arrival.parent)[1], &mut before);
        let more = firsts.checked_sub(before.len())?;
        Some(first..first + 1 + more as u16)
    }

    /// A node that is not estimated keeps the `estimate` of its parent.
    fn expand(
        &mut self,
        hierarchy: &Hierarchy,
        node: u32,
        arrival: Successor,
        mut estimate: u32,
    ) -> Option<()> {
        let &[state, network, focus] = self.nodes.key(node) else { return None };
        let mut firsts = Vec::new();
        if self.networks.firsts(hierarchy, network, &mut firsts) > MOST_NESTING
            || firsts.len() > u16::MAX.into()
        {
            self.is_complete = false;
            return None;
        }
        self.work += 30 * firsts.len() as u64;
        let focus = (focus != 0)
            .then(|| (focus >> 16) as usize..((focus >> 16) + (focus & 0xffff)) as usize);
        let mut choices = self.choices(hierarchy, &firsts, focus);
        let mut planned = None;
        self.stats.expanded += 1;
        self.unestimated += 1;
        let is_due = self.unestimated > MOST_UNESTIMATED;
        if self.relaxed.is_none() {
            // Meeting a task again in one state, with more left to do, may be recursion without end.
            let (size, first) = (
                self.networks.size(network),
                choices.first()?.first.map_or(u32::MAX, |it| firsts[it as usize]),
            );
            let smallest = self.smallest.entry((state, first)).or_insert(size);
            estimate += u32::from(size > *smallest);
            *smallest = size.min(*smallest);
            if is_due && node > 0 {
                self.unestimated = 0;
                self.survey(network);
            }
        } else if node > 0 && (choices.len() > 1 || is_due && !choices.is_empty() || node == 1) {
            self.unestimated = 0;
            let tasks = self.survey(network);
            estimate = self.estimate(hierarchy, tasks)?;
            let relaxed = self.relaxed.as_ref()?;
            let steps: &FixedBitSet =
                planned.insert(relaxed.plan.iter().map(|it| it.0 as usize).collect());
            choices
                .sort_by_key(|it| (!steps.contains(it.action as usize), relaxed.cost(it.action)));
        }
        let unfinished = self.unfinished(hierarchy, arrival, firsts.len());
        for choice in choices.into_iter().rev() {
            let is_switch = choice
                .first
                .zip(unfinished.as_ref())
                .is_some_and(|(first, own)| !own.contains(&first));
            let switches = arrival.switches.saturating_add(is_switch.into());
            let is_preferred = planned
                .as_ref()
                .map_or(arrival.is_preferred, |it| it.contains(choice.action as usize));
            self.open.push(estimate, Successor { parent: node, choice, switches, is_preferred });
            self.work += 30;
        }
        Some(())
    }

    fn choices_to(&self, mut node: u32) -> Vec<Choice> {
        let mut choices = Vec::new();
        while let (1.., &[parent, first, action]) = (node, self.nodes.notes(node)) {
            choices.push(Choice { first: u16::try_from(first).ok(), action });
            node = parent;
        }
        choices.reverse();
        choices
    }
}

impl Engine for TaskProgression {
    fn step(&mut self) -> Outcome {
        let operators = Arc::clone(&self.operators);
        let Some(hierarchy) = operators.hierarchy() else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        let (node, arrival, estimate) = if self.nodes.len() == 0 {
            let (network, choice) =
                (self.networks.of_task(hierarchy.root), Choice { first: None, action: 0 });
            let arrival = Successor { parent: 0, choice, switches: 0, is_preferred: true };
            (self.nodes.insert(&[0, network, 1], &[0; 3]).0, arrival, 0)
        } else if let Some((estimate, successor)) = self.open.pop() {
            self.stats.generated += 1;
            let Some(node) = self.take(hierarchy, successor) else { return Outcome::Running };
            (node, successor, estimate)
        } else if self.has_skipped {
            (self.keeps_focus, self.has_skipped, self.nodes) = (false, false, Registry::new(3, 3));
            self.open = OpenList::default();
            return Outcome::Running;
        } else {
            return if self.states.has_overflowed {
                Outcome::GaveUp(Limit::Arithmetic)
            } else if self.is_complete {
                Outcome::Refuted
            } else {
                Outcome::GaveUp(Limit::Exhausted)
            };
        };
        self.states.visit(self.nodes.key(node)[0]);
        if self.nodes.key(node)[1] == EMPTY && operators.task.is_goal(&self.states.values) {
            let choices = self.choices_to(node);
            (self.is_complete, self.work) = (false, self.work + 2000 * choices.len() as u64);
            return schedule::plan(&operators, hierarchy, &refinements(hierarchy, &choices))
                .map_or(Outcome::Running, Outcome::Plan);
        }
        self.expand(hierarchy, node, arrival, estimate);
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.work + self.states.work + self.relaxed.as_ref().map_or(0, |it| it.work)
    }

    fn stats(&self) -> Stats {
        let tables =
            self.states.memory_bytes() + self.networks.memory_bytes() + self.nodes.memory_bytes();
        let memory = tables + self.open.memory_bytes() + 15 * self.smallest.capacity();
        Stats {
            memory_bytes: (memory + self.relaxed.as_ref().map_or(0, RelaxedPlanner::memory_bytes))
                as u64,
            ..self.stats
        }
    }

    fn goals(&self) -> Option<GoalReport> {
        self.goals.report(self.operators.source.demands())
    }
}
