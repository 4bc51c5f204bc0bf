//! Large-neighbourhood search for problems with tasks: it refines a subtree anew, or moves one.
//!
//! The rest of the tree is kept as far as it still applies. Where it does not, the task there is
//! refined anew too, and failing that the task above it.

use std::ops::Range;
use std::sync::Arc;

use super::adoption::refinement_of;
use super::best_first::{Progress, TaskSearch, Workshop};
use crate::planner::engine::Incumbent;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::task::States;
use crate::planner::forward::tasks::refinement::Refinement;
use crate::planner::forward::tasks::{TaskProgression, schedule};
use crate::planner::{Configuration, Engine, Limit, Outcome, Stats, Strategy};

/// The weight of a usual action.
const UNIT: f32 = 100.0;
/// The work of one attempt, apart from going through the plan.
const MOST_WORK: u64 = 4_000_000;
/// The states of earlier attempts are forgotten once they take this much.
const MOST_BYTES: usize = 16 << 20;
/// The attempts after which it returns to the best plan.
const LONGEST_WALK: u64 = 3000;

/// A refinement of the problem.
#[derive(Clone, Debug, Default)]
struct Tree {
    steps: Vec<Refinement>,
    /// The state before each step, as far as the steps are known to apply.
    states: Vec<u32>,
    cost: Cost,
    /// The cost, plus a little for what may make way for a better one.
    energy: f64,
}

impl Tree {
    /// By step from `root` on, whether it is in that one's subtree.
    fn below(&self, root: usize) -> Vec<bool> {
        let mut is_below = vec![true];
        for step in &self.steps[root + 1..] {
            is_below.push(step.parent.is_some_and(|it| it.0 >= root && is_below[it.0 - root]));
        }
        is_below
    }

    fn subtree(&self, root: usize) -> Vec<Refinement> {
        let positions: Vec<_> =
            (root..).zip(self.below(root)).filter(|it| it.1).map(|it| it.0).collect();
        let own = |(parent, place)| Some((positions.binary_search(&parent).ok()?, place));
        positions
            .iter()
            .map(|&it| Refinement { parent: self.steps[it].parent.and_then(own), ..self.steps[it] })
            .collect()
    }

    /// Takes out a subtree, and puts another for the same task before the step at `position`.
    fn graft(&mut self, root: usize, new: &[Refinement], position: usize) {
        let (is_below, old) = (self.below(root), std::mem::take(&mut self.steps));
        let mut moved = vec![0; old.len()];
        for at in 0..=old.len() {
            let follow = |(parent, place): (usize, usize)| (moved[parent], place);
            if at == position {
                let first = self.steps.len();
                let parent = |it: &Refinement| {
                    it.parent.map(|it| (first + it.0, it.1)).or(old[root].parent.map(follow))
                };
                self.steps.extend(new.iter().map(|it| Refinement { parent: parent(it), ..*it }));
            }
            if at < old.len() && (at < root || !is_below[at - root]) {
                self.steps.push(Refinement { parent: old[at].parent.map(follow), ..old[at] });
                moved[at] = self.steps.len() - 1;
            }
        }
        self.states.truncate(root.min(position) + 1);
    }

    /// The positions before which a subtree may stand as a whole.
    fn room(&self, hierarchy: &Hierarchy, root: usize) -> Option<Range<usize>> {
        let (parent, place) = self.steps[root].parent?;
        let before = hierarchy.order(self.steps[parent].action).before.as_ref()?;
        // By step, the place of the subtask that it belongs to.
        let (mut places, mut room) = (vec![None; self.steps.len()], parent + 1..usize::MAX);
        let mut last = root;
        for at in parent + 1..self.steps.len() {
            places[at] = self.steps[at]
                .parent
                .and_then(|it| if it.0 == parent { Some(it.1) } else { places[it.0] });
            let Some(other) = places[at] else { continue };
            room.start = if before[place].contains(&other) { at + 1 } else { room.start };
            room.end = if before[other].contains(&place) { room.end.min(at + 1) } else { room.end };
            last = at;
        }
        Some(room.start..room.end.min(last + 2))
    }
}

#[derive(Debug)]
pub struct SubtreeSearch {
    workshop: Workshop,
    configuration: Configuration,
    /// Looks for a plan to begin with, while the best one cannot be told as a refinement.
    scout: Option<TaskProgression>,
    current: Tree,
    best: Option<Tree>,
    attempts: u64,
    /// Since the best plan was current.
    away: u64,
    heat: f64,
}

impl SubtreeSearch {
    pub fn new(operators: &Arc<Operators>, configuration: Configuration) -> Option<Self> {
        // Scheduled events follow the actions in the list of operators.
        let calls = &operators.hierarchy()?.calls;
        let is_method = |action: usize| action < calls.len() && !calls[action].is_empty();
        // A step that is free could be taken for ever.
        let weight = |(action, effort): (usize, &f32)| {
            if is_method(action) && operators.prices.fixed[action] == 0 {
                1
            } else {
                1 + (UNIT * effort) as Cost
            }
        };
        let costs = operators.efforts.iter().enumerate().map(weight).collect();
        let workshop = Workshop::new(Arc::clone(operators), costs, configuration.seed)?;
        Some(Self {
            workshop,
            configuration,
            scout: None,
            current: Tree::default(),
            best: None,
            attempts: 0,
            away: 0,
            heat: 0.0,
        })
    }

    /// Follows the steps as far as they apply, and gives the first that does not.
    fn advance(&mut self, tree: &mut Tree) -> Option<usize> {
        while let Some(step) = tree.steps.get(tree.states.len() - 1) {
            let position = tree.states.len() - 1;
            match self.workshop.after(tree.states[position], step.action) {
                Some(next) => tree.states.push(next),
                None => return Some(position),
            }
        }
        None
    }

    /// Works out the cost of a tree whose steps all apply, unless it is no plan.
    fn appraise(&mut self, hierarchy: &Hierarchy, mut tree: Tree) -> Option<Tree> {
        let Workshop { operators, states, work, .. } = &mut self.workshop;
        states.visit(*tree.states.last()?);
        operators.task.is_goal(&states.values).then_some(())?;
        let (prices, mut lateness) = (&operators.prices, 0.0);
        tree.cost = 0;
        for (step, &state) in tree.steps.iter().zip(&tree.states) {
            if !prices.charges(step.action).is_empty() {
                states.visit(state);
            }
            tree.cost = tree.cost.saturating_add(prices.of(
                step.action,
                &operators.task.vocabulary,
                &states.values,
                &states.amounts,
            ));
        }
        if prices.per_tick != 0 {
            let plan = schedule::plan(operators, hierarchy, &tree.steps)?;
            let ends = plan.actions.iter().map(|it| it.valuation.end());
            lateness = prices.per_tick.max(0) as f64 * ends.clone().map(f64::from).sum::<f64>()
                / tree.steps.len() as f64;
            tree.cost = tree.cost.saturating_add(prices.of_time(ends.max().unwrap_or(0)));
            *work += if operators.task.live_numbers.is_empty() { 1500 } else { 60_000 }
                * tree.steps.len() as u64;
        }
        Some(Tree { energy: tree.cost as f64 + 0.3 * lateness, ..tree })
    }

    fn begin(&mut self, hierarchy: &Hierarchy, steps: Vec<Refinement>) -> Option<()> {
        let mut tree = Tree { steps, states: vec![0], ..Tree::default() };
        self.advance(&mut tree).is_none().then_some(())?;
        self.current = self.appraise(hierarchy, tree)?;
        (self.best, self.away) = (Some(self.current.clone()), 0);
        Some(())
    }

    fn weight(&self, steps: &[Refinement]) -> Cost {
        steps.iter().map(|it| self.workshop.costs[it.action as usize]).sum()
    }

    /// Refines the task of a step anew, for at most `slack` more than it weighs now.
    fn redo(
        &mut self,
        hierarchy: &Hierarchy,
        tree: &mut Tree,
        root: usize,
        (slack, bans): (Cost, bool),
        stop: u64,
    ) -> Option<()> {
        let (old, random) = (tree.subtree(root), &mut self.workshop.random);
        let task = match tree.steps[root].parent {
            Some((parent, place)) => hierarchy.calls[tree.steps[parent].action as usize][place],
            None => (root == 0).then_some(hierarchy.root)?,
        };
        let (greed, banned) =
            (random.choose(&[10, 10, 15, 30, 100])?, random.choose(&old).filter(|_| bans));
        let mut search =
            TaskSearch::new(hierarchy, tree.states[root], task, greed, self.weight(&old) + slack);
        search.banned = banned.map(|it| it.action);
        self.workshop.work += 1000 + 20 * tree.steps.len() as u64;
        while self.workshop.work() < stop {
            match search.step(&mut self.workshop, hierarchy) {
                Progress::Running => {}
                Progress::Exhausted => break,
                Progress::Refined(new) if root == 0 => {
                    (tree.steps, tree.states) = (new, vec![0]);
                    return Some(());
                }
                Progress::Refined(new) => {
                    tree.graft(root, &new, root);
                    return Some(());
                }
            }
        }
        None
    }

    fn neighbour(&mut self, hierarchy: &Hierarchy) -> Option<Tree> {
        let mut tree = self.current.clone();
        self.workshop.work += 20 * tree.steps.len() as u64;
        let (stop, random) = (
            self.workshop.work() + MOST_WORK + 200 * tree.steps.len() as u64,
            &mut self.workshop.random,
        );
        let mut root = random.below(tree.steps.len());
        while let Some((parent, _)) = tree.steps[root].parent
            && (random.one_in(2)
                || hierarchy.calls[tree.steps[root].action as usize].is_empty()
                    && !random.one_in(4))
        {
            root = parent;
        }
        let (is_moved, bans, slack) =
            (random.one_in(3), random.one_in(2), UNIT as Cost * random.below(4) as Cost);
        let mut ancestors = std::iter::successors(Some(root), |&it| Some(tree.steps[it].parent?.0));
        if let Some((root, room)) = is_moved
            .then(|| ancestors.find_map(|it| Some((it, tree.room(hierarchy, it)?))))
            .flatten()
        {
            // A subtree that is moved into the middle of another seldom fits.
            let parent = tree.steps[root].parent?.0;
            let gaps: Vec<_> = room
                .clone()
                .filter(|&at| {
                    at + 1 == room.end || tree.steps[at].parent.is_some_and(|it| it.0 == parent)
                })
                .collect();
            let position = if random.one_in(4) {
                room.start + random.below(room.len())
            } else {
                random.choose(&gaps)?
            };
            tree.graft(root, &tree.subtree(root), position);
        } else {
            self.redo(hierarchy, &mut tree, root, (if bans { 1 + slack } else { 0 }, bans), stop)?;
        }
        while let Some(mut failed) = self.advance(&mut tree) {
            while self
                .redo(
                    hierarchy,
                    &mut tree,
                    failed,
                    (10 * UNIT as Cost, false),
                    stop.min(self.workshop.work() + MOST_WORK / 4),
                )
                .is_none()
            {
                failed = tree.steps[failed]
                    .parent
                    .filter(|it| it.0 > 0 && self.workshop.work() < stop)?
                    .0;
            }
        }
        self.appraise(hierarchy, tree)
    }

    fn scout(&mut self) -> Outcome {
        let configuration =
            Configuration { strategy: Strategy::TaskProgression, ..self.configuration };
        let scout = self
            .scout
            .take()
            .or_else(|| TaskProgression::new(Arc::clone(&self.workshop.operators), configuration));
        let Some(scout) = scout.map(|it| self.scout.insert(it)) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        let before = scout.work();
        let outcome = scout.step();
        self.workshop.work += scout.work() - before;
        if let Outcome::Plan(plan) = &outcome {
            self.adopt(plan);
        }
        outcome
    }

    fn adopt(&mut self, plan: &crate::model::plan::Plan) -> Option<()> {
        let operators = Arc::clone(&self.workshop.operators);
        let steps = refinement_of(&mut self.workshop, operators.hierarchy()?, plan)?;
        self.begin(operators.hierarchy()?, steps)?;
        self.scout = None;
        Some(())
    }
}

impl Engine for SubtreeSearch {
    fn step(&mut self) -> Outcome {
        let operators = Arc::clone(&self.workshop.operators);
        let (Some(hierarchy), Some(best)) = (operators.hierarchy(), &self.best) else {
            return self.scout();
        };
        (self.attempts, self.away) = (self.attempts + 1, self.away + 1);
        let (least, step_cost) =
            (best.cost, best.cost.abs().max(1) as f64 / best.steps.len() as f64);
        if self.away > LONGEST_WALK || self.workshop.states.memory_bytes() > MOST_BYTES {
            self.workshop.work += self.workshop.states.work;
            self.workshop.states = States::new(&operators.task);
            self.heat = self.workshop.random.choose(&[0.0, 2.0, 5.0, 10.0]).unwrap_or_default();
            self.begin(hierarchy, best.steps.clone());
        }
        let Some(tree) = self.neighbour(hierarchy) else { return Outcome::Running };
        let chance = self.workshop.random.fraction();
        let is_news =
            tree.cost < least || !operators.prices.is_exact() && tree.energy != self.current.energy;
        let plan = is_news.then(|| schedule::plan(&operators, hierarchy, &tree.steps));
        if plan.as_ref().is_none_or(Option::is_some)
            && tree.energy <= self.current.energy + self.heat * step_cost * chance * chance * chance
        {
            self.current = tree;
        }
        self.workshop.work +=
            12_000 * plan.iter().flatten().map(|it| it.size() as u64).sum::<u64>();
        plan.flatten().map_or(Outcome::Running, Outcome::Plan)
    }

    fn work(&self) -> u64 {
        self.workshop.work()
    }

    fn stats(&self) -> Stats {
        let own = Stats {
            generated: self.attempts,
            expanded: self.attempts,
            memory_bytes: self.workshop.states.memory_bytes() as u64,
        };
        self.scout.iter().map(Engine::stats).fold(own, Stats::plus)
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        self.adopt(&best.plan);
        true
    }
}
