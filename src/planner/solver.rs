//! The planner as a host sees it: something to step until it has an answer.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::compile::{Settings, compile_with};
use super::gate::{Refusal, accept};
use super::member::Member;
use super::preparation::Preparation;
use super::{Configuration, GoalReport, Options, Outcome, portfolio, spacing};
use crate::model::events::{Number, USUAL_SEPARATION};
use crate::model::plan::{Plan, Sketch};
use crate::model::{Model, Ticks};

/// A search keeps its turn for this much work, about a millisecond, so that its data stays in cache.
const TURN: u64 = 1_000_000;
/// Under a node limit each node counts as this much more work, or cheap nodes would use it all up.
const LIMITED_NODE: u64 = TURN / 4;
/// The most bytes that one search may hold while others share its lane.
const MEMBER_MEMORY: u64 = 640 << 20;

/// Where a [`Solver`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// There is no answer yet.
    Running,
    /// It has a plan.
    Solved,
    /// In an anytime search: it has a plan shorter than any before, and goes on.
    Improved,
    /// In an anytime search: no plan is shorter than the best that it knows of.
    Optimal,
    /// It has proven that no plan exists.
    Unsolvable,
    /// It has stopped without a proof. An anytime search may still hold a plan.
    Limit(Limit),
}

/// Why a search stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Limit {
    /// It reached [`Options::node_limit`].
    Nodes,
    /// It tried all that it can, which is not every plan.
    Exhausted,
    /// A time or the size of a partial plan went past what the planner can hold.
    Size,
    /// Plan-space search cannot take the problem, and no other that was tried gave an answer.
    /// [`Model::caveat`] says why.
    Compilation,
    /// A number went past what exact arithmetic can hold.
    Arithmetic,
}

impl Limit {
    /// The limit as a clause, with the obstacle if that is in compiling the model.
    #[doc(hidden)]
    pub fn reason(self, model: &Model) -> String {
        match (self == Self::Compilation).then(|| model.caveat()).flatten() {
            Some(obstacle) => format!("{self}. {}", obstacle.trim_end_matches('.')),
            None => self.to_string(),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Nodes => "the node limit was reached",
            Self::Exhausted => "the search tried all that it can, which is not every plan",
            Self::Size => "a partial plan grew past the planner's limits on time or size",
            Self::Arithmetic => "a number passed the limit of exact arithmetic, about 37 digits",
            Self::Compilation => "no search that was tried can take this problem",
        })
    }
}

/// The effort of a search so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// The nodes created.
    pub generated: u64,
    /// The nodes whose successors were sought.
    pub expanded: u64,
    /// Roughly the memory that the search holds.
    pub memory_bytes: u64,
}

/// A search for a plan.
///
/// It has no clock and starts no thread. The host calls [`step`](Self::step) for as long as it
/// likes, and the same model and options always give the same steps, on every platform.
#[derive(Debug)]
pub struct Solver {
    model: Arc<Model>,

    options: Options,
    lane: (usize, usize),
    preparation: Preparation,
    /// `None` before the first step.
    shares: Option<Vec<(Configuration, portfolio::Share)>>,
    members: Vec<Member>,
    /// The member whose turn it is, and the work at which that turn ends.
    turn: Option<(usize, u64)>,
    /// The effort of the members that have ended.
    past: Stats,
    best: Option<(Plan, Configuration)>,
    /// The latest end that is still an improvement.
    deadline: Option<Ticks>,
    restarts: u32,
    refused_plans: u64,
    /// What to report if no member finds an answer.
    limit: Limit,
    /// What the members that have ended knew of the goals.
    past_goals: Option<GoalReport>,
    /// Whether the proof, if there is one, is of the problem as it is written.
    is_proven_as_written: bool,
    status: Status,
}

impl Solver {
    /// Runs the whole portfolio, or the one strategy named, in turns on the caller's thread.
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        Self::lane(model, options, 0, 1)
    }

    /// Runs one of `lanes` parts of the portfolio, for a host with that many threads. A plan or a
    /// proof from any lane is the answer; a limit is the answer once every lane has reached one.
    pub fn lane(model: Arc<Model>, options: &Options, lane: usize, lanes: usize) -> Self {
        Self {
            preparation: Preparation::new(Arc::clone(&model), options.controllability),
            model,
            options: options.clone(),
            lane: (lane, lanes),
            shares: None,
            limit: Limit::Exhausted,
            past_goals: None,
            is_proven_as_written: false,
            members: Vec::new(),
            turn: None,
            past: Stats::default(),
            best: None,
            deadline: None,
            restarts: 0,
            refused_plans: 0,
            status: Status::Running,
        }
    }

    /// Does a small piece of work. Once the search has ended, it only repeats the status.
    pub fn step(&mut self) -> Status {
        if matches!(self.status, Status::Running | Status::Improved) {
            self.status = self.advance();
        }
        self.status
    }

    /// Steps until the search ends, which without a node limit may be never.
    pub fn solve(&mut self) -> Status {
        while matches!(self.step(), Status::Running | Status::Improved) {}
        self.status
    }

    /// The best plan so far. The validator has accepted it.
    pub fn plan(&self) -> Option<&Plan> {
        self.best.as_ref().map(|(plan, _)| plan)
    }

    /// The search that found that plan. Run alone, it finds the same first plan.
    pub fn configuration(&self) -> Option<Configuration> {
        self.best.as_ref().map(|&(_, configuration)| configuration)
    }

    /// Looks only for plans shorter than `makespan` from now on, as when another lane has one.
    pub fn tighten(&mut self, makespan: Ticks) {
        if self.deadline.is_none_or(|deadline| makespan <= deadline) {
            self.deadline = Some(makespan - 1);
            self.restarts += 1;
            self.start_members();
        }
    }

    /// The effort so far, over all the searches of this lane.
    pub fn stats(&self) -> Stats {
        let prepared = self.preparation.memory_bytes();
        self.members.iter().map(Member::stats).fold(
            Stats { memory_bytes: prepared, ..self.past },
            |all, one| Stats {
                generated: all.generated + one.generated,
                expanded: all.expanded + one.expanded,
                memory_bytes: all.memory_bytes + one.memory_bytes,
            },
        )
    }

    /// Which goals and tasks the searches of this lane have reached, if any of them keeps track.
    pub fn goals(&self) -> Option<GoalReport> {
        let reports = self.members.iter().filter_map(|member| member.search.as_ref()?.goals());
        reports.chain(self.past_goals.clone()).reduce(GoalReport::merged)
    }

    /// The sentence to show beside "no plan" or a limit. It is [`Model::caveat`], unless the proof
    /// needed no compilation.
    pub fn caveat(&self) -> Option<String> {
        (!self.is_proven_as_written).then(|| self.model.caveat())?
    }

    /// The partial plan that a plan-space search is working on, and the model that it is of.
    #[doc(hidden)]
    pub fn sketch(&self) -> Option<(Arc<Model>, Sketch)> {
        let search = self.members.iter().find_map(Member::plan_space)?;
        Some((Arc::clone(&search.chronicle.domain.model), search.sketch()))
    }

    /// Gives up a plan-space search, as far as it has got, to be stepped through.
    pub(crate) fn take_plan_space(&mut self) -> Option<super::plan_space::PlanSpace> {
        let index = self.members.iter().position(|member| member.plan_space().is_some());
        let index = index.filter(|_| self.deadline.is_none())?;
        self.turn = None;
        self.members.remove(index).into_plan_space()
    }

    /// How many plans the validator has refused. Each shows a fault in a search.
    #[doc(hidden)]
    pub fn refused_plans(&self) -> u64 {
        self.refused_plans
    }

    fn advance(&mut self) -> Status {
        if self.deadline.is_some_and(|deadline| deadline < 0) {
            return Status::Optimal;
        }
        if self.options.node_limit.is_some_and(|limit| self.stats().generated >= limit) {
            return Status::Limit(Limit::Nodes);
        }
        if self.shares.is_none() {
            return self.choose_members();
        }
        let Some(index) = self.take_turn() else { return Status::Limit(self.limit) };
        let member = &mut self.members[index];
        let counted = self.options.node_limit.map(|_| member.stats().generated);
        let outcome = member.step(&mut self.preparation, self.deadline);
        member.work += counted
            .map_or(0, |before| LIMITED_NODE * member.stats().generated.saturating_sub(before));
        match outcome {
            Outcome::Running if self.is_crowding_out(index) => self.retire(index, Limit::Size),
            Outcome::Running => Status::Running,
            Outcome::Plan(plan) => self.consider(index, &plan),
            Outcome::Refuted if !self.members[index].refused => self.refuted(index),
            Outcome::Refuted => self.retire(index, Limit::Exhausted),
            Outcome::GaveUp(limit) => self.retire(index, limit),
        }
    }

    fn choose_members(&mut self) -> Status {
        // If there is no domain, the first member finds out why.
        let domain = self.model.events.is_none().then(|| self.preparation.domain().ok()).flatten();
        self.shares = Some(portfolio::lane(
            &self.model,
            domain.as_deref(),
            self.options.configuration,
            self.lane,
        ));
        self.start_members();
        Status::Running
    }

    fn start_members(&mut self) {
        self.past = self.stats();
        self.turn = None;
        let reseeded = |configuration: Configuration| Configuration {
            seed: configuration.seed.wrapping_add(self.restarts),
            ..configuration
        };
        self.members = self
            .shares
            .iter()
            .flatten()
            .map(|&(configuration, share)| Member::new(reseeded(configuration), share))
            .collect();
    }

    /// The member furthest behind its share goes next.
    fn take_turn(&mut self) -> Option<usize> {
        if self.turn.is_none_or(|(index, end)| self.members[index].work >= end) {
            let next = self.members.iter().enumerate().min_by_key(|(_, member)| member.rank());
            self.turn = next.map(|(index, member)| (index, member.work + TURN));
        }
        self.turn.map(|(index, _)| index)
    }

    fn consider(&mut self, index: usize, found: &Plan) -> Status {
        let searched = self.preparation.searched(self.members[index].configuration.strategy);
        let plan = match accept(searched, &self.options, found) {
            Ok((plan, _)) => plan,
            Err(refusal) => {
                self.members[index].refused |= refusal != Refusal::Uncontrollable;
                self.refused_plans += u64::from(refusal == Refusal::Invalid);
                return Status::Running;
            }
        };
        // An anytime search must keep the makespan that it has reached.
        let lag = self.model.scale.exact(searched.derivation.effect_lag);
        let lag = searched.events.as_ref().map_or(lag, |problem| problem.separation);
        let may_spread = lag > Number::ZERO
            && lag < USUAL_SEPARATION
            && self.model.events.is_some()
            && !self.options.anytime
            && self.deadline.is_none();
        let plan =
            may_spread.then(|| spacing::spread(&self.model, &plan)).flatten().unwrap_or(plan);
        let makespan = plan.makespan();
        self.best = Some((plan, self.members[index].configuration));
        if !self.options.anytime {
            return Status::Solved;
        }
        self.tighten(makespan);
        Status::Improved
    }

    /// One runaway search must not take the memory that the others need.
    fn is_crowding_out(&self, index: usize) -> bool {
        self.members.len() > 1 && self.members[index].stats().memory_bytes > MEMBER_MEMORY
    }

    fn refuted(&mut self, index: usize) -> Status {
        let searched = self.preparation.searched(self.members[index].configuration.strategy);
        if searched.events.is_some() {
            self.is_proven_as_written = true;
            return Status::Unsolvable;
        }
        let is_proof =
            searched.supports_proofs() && !(self.deadline.is_some() && searched.pads_makespan());
        match self.draw_closer() {
            Ok(true) => Status::Running,
            Ok(false) if is_proof && self.deadline.is_some() => Status::Optimal,
            Ok(false) if is_proof => Status::Unsolvable,
            // No plan-space search can do better, but the others do not share its loss.
            outcome => {
                let is_spent = |member: &Member| {
                    member.configuration.strategy.is_plan_space()
                        || self.model.events.is_none()
                        || self.deadline.is_some()
                };
                let spent: Vec<_> =
                    (0..self.members.len()).filter(|&it| is_spent(&self.members[it])).collect();
                spent.into_iter().rev().for_each(|index| self.remove(index));
                self.limit = outcome.err().unwrap_or(Limit::Exhausted);
                if self.members.is_empty() { Status::Limit(self.limit) } else { Status::Running }
            }
        }
    }

    /// Before giving up, tries dependent events ten times closer together, if the ticks allow.
    fn draw_closer(&mut self) -> Result<bool, Limit> {
        let separation =
            self.preparation.compiled.as_ref().map_or(0, |it| it.derivation.effect_lag) / 10;
        if separation == 0 || self.deadline.is_some() || self.model.events.is_none() {
            return Ok(false);
        }
        let closer = compile_with(&self.model, Settings { separation, merges: true });
        self.preparation.recompile(closer.map_err(|_| Limit::Compilation)?);
        self.start_members();
        Ok(true)
    }

    fn remove(&mut self, index: usize) {
        let member = self.members.remove(index);
        let goals = member.search.as_ref().and_then(|search| search.goals());
        self.past_goals =
            self.past_goals.take().into_iter().chain(goals).reduce(GoalReport::merged);
        self.past.generated += member.stats().generated;
        self.past.expanded += member.stats().expanded;
        self.turn = None;
    }

    fn retire(&mut self, index: usize, limit: Limit) -> Status {
        self.remove(index);
        // That one search does not suit the problem says less than any other limit.
        let says_less = limit == Limit::Exhausted || self.limit == Limit::Arithmetic;
        self.limit = if says_less { self.limit } else { limit };
        if !self.members.is_empty() {
            return Status::Running;
        }
        match self.draw_closer() {
            Ok(true) => Status::Running,
            outcome => Status::Limit(outcome.err().unwrap_or(self.limit)),
        }
    }
}
