//! Large-neighbourhood search, for problems without tasks.
//!
//! It keeps a current plan, and tries one neighbour after another. A slightly worse one may take
//! its place, as in simulated annealing. The moves that have paid get more of the work.

mod anatomy;
mod mending;
mod moves;
mod timing;

use std::sync::Arc;

use self::anatomy::Anatomy;
use self::moves::{Attempt, Move};
use super::adoption::adopt;
use super::best_first::{Builder, Style};
use crate::model::plan::Plan;
use crate::planner::engine::{Ceiling, Incumbent, Route};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::progression::Progression;
use crate::planner::forward::schedule;
use crate::planner::forward::task::OperatorId;
use crate::planner::{Configuration, Engine, Outcome, Stats, Strategy};

/// The most work of one attempt.
const MOST_WORK: u64 = 30_000_000;
/// The work of an attempt that no part of it counts.
const OVERHEAD: u64 = 500;
/// The work that goes into a first plan, however little or much it took to find.
const LEAST_POLISH: u64 = 300_000;
const MOST_POLISH: u64 = 100_000_000;
/// The work after which a move's successes count half.
const MEMORY: f64 = 1e8;
/// For each step of the best plan, the attempts after which the search returns to it.
const PATIENCE: u64 = 30;

/// A plan with its cost.
#[derive(Clone, Debug, Default)]
struct Candidate {
    sequence: Vec<OperatorId>,
    cost: Cost,
    /// The cost, plus a little for what may make way for a better one.
    energy: f64,
}

#[derive(Debug)]
struct Account {
    kind: Move,
    /// The work that it has had, each part divided by its merit then.
    rank: f64,
    /// How often it has lately lowered the energy.
    successes: f64,
}

impl Account {
    fn charge(&mut self, work: u64, success: f64) {
        self.successes = self.successes / (1.0 + work as f64 / MEMORY) + success;
        self.rank += work as f64 / (1.0 + self.successes.min(5.0));
    }
}

#[derive(Debug)]
pub struct LocalSearch {
    builder: Builder,
    /// Looks for a plan to begin with, while the best one cannot be told as a sequence.
    scout: Option<Box<dyn Engine>>,
    configuration: Configuration,
    current: Option<(Candidate, Anatomy)>,
    best: Option<Candidate>,
    /// A better one that the validator has yet to accept.
    offered: Option<Candidate>,
    accounts: Vec<Account>,
    /// Whether it takes a worse plan at times.
    anneals: bool,
    /// Whether the best plan of all is none that it can go on from, so that it keeps a best of its own.
    is_alone: bool,
    /// The attempts in all, and since the best plan was current.
    attempts: u64,
    away: u64,
    heat: f64,
    lent: u64,
}

/// Improves a first plan for a part of the work that it and its operators took.
pub fn polish(operators: Arc<Operators>, route: &Route, prepared: u64) -> Option<(Plan, Route)> {
    let budget = (LEAST_POLISH + prepared / 4 + route.work * 2 / 5).min(MOST_POLISH);
    let mut search =
        LocalSearch { anneals: false, ..LocalSearch::new(operators, Configuration::default()) };
    search.builder.replay(&route.operators).then(|| search.begin())?;
    let (first, stop) = (search.best.as_ref()?.cost, search.work() + budget);
    while search.work() < stop {
        if let Some(better) = search.attempt(stop) {
            search.best = Some(better);
        }
    }
    let (best, builder) = (search.best.take().filter(|it| it.cost < first)?, &mut search.builder);
    builder.replay(&best.sequence);
    Some((
        schedule::plan(&builder.operators, &builder.state),
        Route { operators: best.sequence, work: 0 },
    ))
}

impl LocalSearch {
    pub fn new(operators: Arc<Operators>, configuration: Configuration) -> Self {
        let suits = |kind: &Move| match kind {
            Move::Promote => operators.prices.per_tick > 0,
            Move::Reward => !operators.prices.rewarding.is_empty(),
            _ => true,
        };
        use Move::*;
        let kinds = [Drop, Promote, Object, Relocate, Replace, Window, Reverse, Reward, Tail];
        let account = |kind| Account { kind, rank: 0.0, successes: 0.0 };
        Self {
            accounts: kinds.into_iter().filter(suits).map(account).collect(),
            builder: Builder::new(operators, configuration.seed.into()),
            scout: None,
            configuration,
            current: None,
            best: None,
            offered: None,
            anneals: true,
            is_alone: true,
            attempts: 0,
            away: 0,
            heat: 0.0,
            lent: 0,
        }
    }

    /// The plan that the builder has.
    fn candidate(&mut self) -> Candidate {
        let Builder { operators, state, .. } = &mut self.builder;
        let (prices, length) = (&operators.prices, state.len());
        let (makespan, ends) =
            if prices.per_tick == 0 { (0, 0) } else { timing::ends(operators, state) };
        let cost = state.paid().saturating_add(prices.of_time(makespan));
        let usual = self.best.as_ref().map_or(length, |it| it.sequence.len()).max(1) as f64;
        let lateness = prices.per_tick.max(0) as f64 * ends as f64 / usual;
        let bulk = self.step_cost() * length as f64;
        Candidate {
            sequence: self.builder.state.operators(),
            cost,
            energy: cost as f64 + 0.5 * lateness + 0.05 * bulk,
        }
    }

    /// What a step of the best plan costs on average.
    fn step_cost(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(0.0, |it| it.cost.abs().max(1) as f64 / it.sequence.len().max(1) as f64)
    }

    /// Makes the builder's plan the best and the current one.
    fn begin(&mut self) {
        // An energy is measured against the best plan, which this one is about to be.
        self.best = Some(self.candidate());
        let candidate = self.candidate();
        self.best = Some(candidate.clone());
        self.go_on_from(candidate);
        self.away = 0;
    }

    fn go_on_from(&mut self, candidate: Candidate) {
        let anatomy = Anatomy::new(
            &self.builder.operators,
            &candidate.sequence,
            &mut self.builder.state.work,
        );
        self.current = Some((candidate, anatomy));
    }

    /// Puts the current plan in another order, so that other steps are neighbours.
    fn reorder(&mut self) -> Option<()> {
        let (current, anatomy) = self.current.as_ref()?;
        let builder = &mut self.builder;
        let sequence = if builder.operators.prices.per_tick > 0 && !builder.random.one_in(3) {
            builder.replay(&current.sequence);
            anatomy.reordered(|step, _| {
                (i64::from(i32::MAX) - i64::from(builder.state.sequence[step].1)) as u64
            })
        } else {
            anatomy.shuffled(&mut builder.random)
        };
        builder.state.work += 150 * sequence.len() as u64;
        (builder.replay(&sequence) && builder.state.finish(&builder.operators)).then_some(())?;
        let (energy, candidate) = (current.energy, self.candidate());
        (candidate.energy <= energy * (1.0 + 1e-9) + self.heat * self.step_cost())
            .then(|| self.go_on_from(candidate))
    }

    /// Tries one neighbour, and gives it if it is better than the best.
    fn attempt(&mut self, stop: u64) -> Option<Candidate> {
        (self.attempts, self.away) = (self.attempts + 1, self.away + 1);
        let length = self.best.as_ref()?.sequence.len() as u64;
        if self.anneals && self.away > PATIENCE * (10 + length) {
            self.builder.replay(&self.best.as_ref()?.sequence);
            self.begin();
            self.heat = self.builder.random.choose(&[0.25, 0.5, 1.0, 2.0, 4.0])?;
        } else if self.attempts.is_multiple_of(8) {
            self.reorder();
        }
        if self.attempts.is_multiple_of(4) {
            self.builder.relaxed.perturb(&mut self.builder.random);
            self.builder.state.work += 3 * self.builder.operators.list.len() as u64;
        }
        let index = (0..self.accounts.len())
            .min_by(|&a, &b| self.accounts[a].rank.total_cmp(&self.accounts[b].rank))?;
        let (before, step_cost) = (self.builder.work(), self.step_cost());
        let ((current, anatomy), builder) = (self.current.as_ref()?, &mut self.builder);
        let prices = &builder.operators.prices;
        // Mending adds steps that trimming takes out again, and an envelope starts late until it is timed.
        let dearest = current.cost as f64 * 1.1 + (4.0 + self.heat) * step_cost;
        let style = Style {
            too_dear: (prices.is_monotone && !builder.operators.has_envelopes())
                .then_some(dearest as Cost + 1),
            is_timed: prices.per_tick > 0 && builder.random.one_in(2),
            ..Style::GREEDY
        };
        let is_plan = Attempt::new(builder, anatomy, style, stop.min(before + MOST_WORK))
            .make(self.accounts[index].kind);
        let is_same = || {
            self.builder.state.sequence.iter().map(|it| it.0).eq(current.sequence.iter().copied())
        };
        let energy = current.energy;
        let candidate = (is_plan && !is_same()).then(|| {
            self.builder.trim();
            self.candidate()
        });
        let best = self.best.as_ref()?;
        let is_news = |it: &&Candidate| {
            it.cost < best.cost
                || !self.builder.operators.prices.is_exact()
                    && it.energy != energy
                    && it.energy < energy + step_cost
        };
        let better = candidate.as_ref().filter(is_news).cloned();
        let gains = candidate.as_ref().is_some_and(|it| it.energy < energy - 1e-6 * step_cost);
        let success = if better.is_some() { 3.0 } else { 0.1 * f64::from(gains) };
        self.accounts[index].charge(self.builder.work() - before + OVERHEAD, success);
        self.lent += OVERHEAD;
        let chance = self.builder.random.fraction();
        let tolerance =
            if self.anneals { self.heat * step_cost * chance * chance * chance } else { 0.0 };
        if let Some(candidate) =
            candidate.filter(|it| it.energy <= energy + tolerance || better.is_some())
        {
            self.go_on_from(candidate);
        }
        better
    }

    fn scout(&mut self) -> Outcome {
        let scout = self.scout.get_or_insert_with(|| {
            let is_timed = self.builder.operators.prices.per_tick > 0;
            let strategy =
                if is_timed { Strategy::TimedProgression } else { Strategy::Progression };
            let configuration = Configuration { strategy, ..self.configuration };
            Box::new(Progression::new(
                Arc::clone(&self.builder.operators),
                configuration,
                Ceiling::default(),
            ))
        });
        let before = scout.work();
        let outcome = scout.step();
        self.lent += scout.work() - before;
        if let (Outcome::Plan(_), Some(route)) = (&outcome, scout.route()) {
            self.builder.replay(&route.operators);
            self.begin();
            (self.scout, self.offered) = (None, self.best.clone());
        }
        outcome
    }
}

impl Engine for LocalSearch {
    fn step(&mut self) -> Outcome {
        // A plan that was not heeded is not controllable, or no better by the real metric.
        if let Some(refused) = self.offered.take() {
            match &mut self.best {
                Some(best) if self.is_alone => *best = refused,
                Some(best) => {
                    let best = best.clone();
                    self.go_on_from(best);
                }
                None => {}
            }
        }
        if self.best.is_none() {
            return self.scout();
        }
        let Some(better) = self.attempt(u64::MAX) else { return Outcome::Running };
        self.builder.replay(&better.sequence);
        self.lent += 3000 * better.sequence.len() as u64;
        self.offered = Some(better);
        Outcome::Plan(schedule::plan(&self.builder.operators, &self.builder.state))
    }

    fn work(&self) -> u64 {
        self.builder.work() + self.lent
    }

    fn stats(&self) -> Stats {
        let memory_bytes = self.builder.relaxed.memory_bytes() as u64;
        let own = Stats { generated: self.attempts, expanded: self.attempts, memory_bytes };
        self.scout.iter().map(|it| it.stats()).fold(own, Stats::plus)
    }

    fn route(&self) -> Option<Route> {
        Some(Route { operators: self.offered.as_ref()?.sequence.clone(), work: 0 })
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        self.offered = None;
        let Builder { operators, state, .. } = &mut self.builder;
        self.is_alone = !adopt(operators, state, best);
        if !self.is_alone {
            self.scout = None;
            self.begin();
        }
        true
    }
}
