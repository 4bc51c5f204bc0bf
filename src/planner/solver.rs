//! The planner as a host sees it: something to step until it has an answer.

use std::sync::Arc;

use super::compile::{Exclusions, Settings, compile_with};
use super::controllability::{has_uncertain_delay, meets};
use super::engine::{Ceiling, Incumbent};
use super::gate::{Accepted, Refusal, accept};
use super::member::Member;
use super::preparation::Preparation;
use super::{
    Configuration, Controllability, GoalReport, Limit, Options, Outcome, Stats, Status, Strategy,
    portfolio, spacing,
};
use crate::model::events::{Number, USUAL_SEPARATION};
use crate::model::plan::{Plan, Sketch};
use crate::model::validator::{Totals, judge};
use crate::model::{Metric, Model, Objective, Rank, Ticks, Total};

/// A search keeps its turn for this much work, about a millisecond, so that its data stays in cache.
const TURN: u64 = 1_000_000;
/// Under a node limit each node counts as this much more work, or cheap nodes would use it all up.
const LIMITED_NODE: u64 = TURN / 4;
/// The work to validate one action of a plan.
const VALIDATION: u64 = 10_000;
/// The most bytes that one search may hold while others share its lane.
const MEMBER_MEMORY: u64 = 640 << 20;

/// A search for a plan.
///
/// It has no clock and starts no thread. The host calls [`step`](Self::step) for as long as it
/// likes, and the same model and options always give the same steps, on every platform.
#[derive(Debug)]
pub struct Solver {
    model: Arc<Model>,
    options: Options,
    /// That of the objective.
    metric: Metric,
    lane: (usize, usize),
    preparation: Preparation,
    /// `None` until the next step chooses them.
    members: Option<Vec<Member>>,
    /// The member whose turn it is, and the work at which that turn ends.
    turn: Option<(usize, u64)>,
    /// The effort of the members that have ended.
    past: Stats,
    work: u64,
    best: Option<Incumbent>,
    /// What the host has said that a plan's makespan must stay below.
    shorter_than: Option<Ticks>,
    /// No plan ranks below this.
    floor: Option<Number>,
    restarts: u32,
    /// Whether the members have had the chance of a companion.
    has_called: bool,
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
        let objective = model.objective_for(options.objective);
        Self {
            preparation: Preparation::new(Arc::clone(&model), options.controllability, objective),
            metric: model.metric_for(objective),
            model,
            options: options.clone(),
            lane: (lane, lanes),
            limit: Limit::Exhausted,
            past_goals: None,
            is_proven_as_written: false,
            members: None,
            turn: None,
            past: Stats::default(),
            work: 0,
            best: None,
            shorter_than: None,
            floor: None,
            restarts: 0,
            has_called: false,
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
        self.best.as_ref().map(|best| &best.plan)
    }

    /// The search that found that plan, unless it was adopted. Run alone, it finds the same first plan.
    pub fn configuration(&self) -> Option<Configuration> {
        self.best.as_ref()?.configuration
    }

    /// What plans are compared by.
    pub fn objective(&self) -> Objective {
        self.preparation.objective()
    }

    /// That of the best plan under the objective.
    pub fn value(&self) -> Option<f64> {
        self.metric.value(self.best.as_ref()?.rank)
    }

    /// A value that no plan is better than, as far as that is proven. It reaches
    /// [`value`](Self::value) when the plan is optimal. [`caveat`](Self::caveat) applies to it.
    pub fn bound(&self) -> Option<f64> {
        let floor = Rank::Valued(self.floor?);
        self.metric.value(self.best.as_ref().map_or(floor, |best| floor.min(best.rank)))
    }

    /// The best plan's values under every objective.
    #[doc(hidden)]
    pub fn totals(&self) -> Option<Totals> {
        self.best.as_ref().map(|best| best.totals)
    }

    /// Looks only for plans shorter than `makespan` from now on, as when another lane has one. The
    /// makespan becomes the objective.
    pub fn tighten(&mut self, makespan: Ticks) {
        if !self.metric.is_least(Total::Makespan) {
            self.preparation.set_objective(Objective::Makespan);
            (self.metric, self.floor) = (Metric::least(Total::Makespan), None);
            let rerank = |it: Incumbent| Incumbent {
                rank: it.totals.rank(&self.model, Objective::Makespan),
                route: None,
                ..it
            };
            self.best = self.best.take().map(rerank);
        } else if self.ceiling().deadline.is_some_and(|deadline| deadline < makespan) {
            return;
        }
        self.shorter_than = Some(makespan);
        self.dismiss_members();
    }

    /// Takes a plan from another lane or from a file, and looks only for better ones from now on.
    /// Says whether it did: the plan must be valid, controllable as the options ask, and better than
    /// [the best](Self::plan).
    pub fn adopt(&mut self, plan: &Plan) -> bool {
        let is_controllable = |_: &Totals| meets(&self.model, plan, self.options.controllability);
        let Some(totals) = judge(&self.model, plan).ok().filter(is_controllable) else {
            return false;
        };
        let rank = totals.rank(&self.model, self.objective());
        self.take(Incumbent { plan: plan.clone(), totals, rank, configuration: None, route: None })
    }

    /// Keeps only one of `lanes` parts of the portfolio, for when others have joined in.
    pub(crate) fn narrow(&mut self, lane: usize, lanes: usize) {
        self.lane = (lane, lanes);
        let own = self.chosen_members();
        for index in (0..self.members().len()).rev() {
            if own.iter().all(|it| it.configuration != self.members()[index].configuration) {
                self.remove(index);
            }
        }
    }

    /// Counted operations so far, about one to a nanosecond.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// The effort so far, over all the searches of this lane.
    pub fn stats(&self) -> Stats {
        let prepared = Stats { memory_bytes: self.preparation.memory_bytes(), ..self.past };
        self.members().iter().map(Member::stats).fold(prepared, Stats::plus)
    }

    /// Which goals and tasks the searches of this lane have reached, if any of them keeps track.
    pub fn goals(&self) -> Option<GoalReport> {
        let reports = self.members().iter().filter_map(|member| member.search.as_ref()?.goals());
        reports.chain(self.past_goals.clone()).reduce(GoalReport::merged)
    }

    /// The sentence to show beside "no plan", "optimal" or a limit, which says what plans a proof
    /// covers. Without a plan it is [`Model::caveat`], unless the proof needed no compilation.
    pub fn caveat(&self) -> Option<String> {
        let is_timed = self.metric.reads_makespan();
        match self.status {
            Status::Optimal if is_timed || !self.is_proven_as_written => {
                self.model.separation_caveat()
            }
            _ => (!self.is_proven_as_written).then(|| self.model.caveat())?,
        }
    }

    /// The partial plan that a plan-space search is working on, and the model that it is of.
    #[doc(hidden)]
    pub fn sketch(&self) -> Option<(Arc<Model>, Sketch)> {
        let search = self.members().iter().find_map(Member::plan_space)?;
        Some((Arc::clone(&search.chronicle.domain.model), search.sketch()))
    }

    /// Gives up a plan-space search, as far as it has got, to be stepped through.
    pub(crate) fn take_plan_space(&mut self) -> Option<super::plan_space::PlanSpace> {
        let index = self.members().iter().position(|member| member.plan_space().is_some());
        let index = index.filter(|_| self.restarts == 0)?;
        self.turn = None;
        self.members.as_mut()?.remove(index).into_plan_space()
    }

    /// How many plans the validator has refused. Each shows a fault in a search.
    #[doc(hidden)]
    pub fn refused_plans(&self) -> u64 {
        self.refused_plans
    }

    fn members(&self) -> &[Member] {
        self.members.as_deref().unwrap_or_default()
    }

    fn is_improving(&self) -> bool {
        self.best.is_some() || self.shorter_than.is_some()
    }

    fn ceiling(&self) -> Ceiling {
        let own = self.best.as_ref().filter(|_| self.metric.is_least(Total::Makespan));
        let makespans = own.map(|best| best.totals.makespan()).into_iter().chain(self.shorter_than);
        Ceiling {
            deadline: makespans.min().map(|it| it - 1),
            rank: self.best.as_ref().map(|it| it.rank),
        }
    }

    /// Whether the floor has reached what a plan must beat.
    fn is_closed(&self) -> bool {
        let Ceiling { deadline, rank } = self.ceiling();
        let is_count =
            self.metric.is_least(Total::Makespan) || self.metric.is_least(Total::Actions);
        self.floor.or(is_count.then_some(Number::ZERO)).is_some_and(|floor| {
            rank.is_some_and(|rank| rank <= Rank::Valued(floor))
                || deadline.is_some_and(|deadline| self.model.scale.exact(deadline) < floor)
        })
    }

    fn optimal(&mut self, is_proven_as_written: bool) -> Status {
        if let Some(Rank::Valued(rank)) =
            self.ceiling().rank.filter(|_| self.shorter_than.is_none())
        {
            self.floor = Some(rank);
        }
        self.is_proven_as_written = is_proven_as_written;
        Status::Optimal
    }

    fn advance(&mut self) -> Status {
        if self.is_improving() && self.is_closed() {
            return self.optimal(true);
        } else if self.options.node_limit.is_some_and(|limit| self.stats().generated >= limit) {
            return Status::Limit(Limit::Nodes);
        } else if self.members.is_none() {
            self.members = Some(self.chosen_members());
            return Status::Running;
        }
        let (Some(index), ceiling) = (self.take_turn(), self.ceiling()) else {
            return Status::Limit(self.limit);
        };
        let Some(member) = self.members.as_mut().map(|it| &mut it[index]) else {
            return Status::Running;
        };
        let (before, counted) =
            (member.work, self.options.node_limit.map(|_| member.stats().generated));
        let outcome = member.step(&mut self.preparation, (ceiling, self.best.as_ref()));
        self.work += member.work - before;
        member.work += counted
            .map_or(0, |before| LIMITED_NODE * member.stats().generated.saturating_sub(before));
        self.floor = self.floor.max(member.search.as_ref().and_then(|search| search.bound()));
        match outcome {
            Outcome::Running if self.is_crowding_out(index) => self.retire(index, Limit::Size),
            Outcome::Running => Status::Running,
            Outcome::Plan(plan) => self.consider(index, &plan),
            Outcome::Refuted if !self.members()[index].refused => self.refuted(index),
            Outcome::Refuted => self.retire(index, Limit::Exhausted),
            Outcome::GaveUp(limit) => self.retire(index, limit),
        }
    }

    fn chosen_members(&mut self) -> Vec<Member> {
        // If there is no domain, the first member finds out why.
        let domain = self.model.events.is_none().then(|| self.preparation.domain().ok()).flatten();
        let base = self.options.configuration;
        let base = Configuration { seed: base.seed.wrapping_add(self.restarts), ..base };
        let aim = (&self.metric, self.is_improving());
        let shares = portfolio::lane(&self.model, domain.as_deref(), base, aim, self.lane);
        shares.into_iter().map(|(configuration, share)| Member::new(configuration, share)).collect()
    }

    /// The next step chooses others.
    fn dismiss_members(&mut self) {
        self.past = self.stats();
        self.restarts += u32::from(self.is_improving());
        (self.members, self.turn, self.has_called) = (None, None, false);
    }

    /// Only plan space keeps the ranges of uncertain delays and plans what to watch. So it joins any
    /// other named strategy that cannot give a dynamically controllable plan.
    fn call_companion(&mut self) {
        let base = self.options.configuration;
        let is_able = base.strategy == Strategy::Portfolio
            || base.strategy.is_plan_space() && base.strategy != Strategy::Textbook;
        if !is_able
            && self.options.controllability == Controllability::Dynamic
            && has_uncertain_delay(&self.model)
            && !std::mem::replace(&mut self.has_called, true)
        {
            let (configuration, share) = portfolio::companion(base);
            self.members.iter_mut().for_each(|it| it.push(Member::new(configuration, share)));
        }
    }

    /// The member furthest behind its share goes next.
    fn take_turn(&mut self) -> Option<usize> {
        if self.turn.is_none_or(|(index, end)| self.members()[index].work >= end) {
            let next = self.members().iter().enumerate().min_by_key(|(_, member)| member.rank());
            self.turn = next.map(|(index, member)| (index, member.work + TURN));
        }
        self.turn.map(|(index, _)| index)
    }

    fn consider(&mut self, index: usize, found: &Plan) -> Status {
        let Member { configuration, ref search, .. } = self.members()[index];
        let route = search.as_ref().and_then(|search| search.route());
        let polished = route
            .as_ref()
            .filter(|_| !self.is_improving())
            .and_then(|it| self.preparation.polish(it));
        let searched = Arc::clone(self.preparation.searched(configuration.strategy));
        let polished = polished
            .and_then(|(plan, route)| Some((self.admit(&searched, &plan).ok()?, Some(route))));
        let (Accepted { mut plan, mut totals, .. }, route) =
            match polished.map_or_else(|| Ok((self.admit(&searched, found)?, route)), Ok) {
                Ok(accepted) => accepted,
                Err(refusal) => {
                    let members = self.members.iter_mut();
                    members.for_each(|it| {
                        it[index].refused |= !matches!(refusal, Refusal::Uncontrollable)
                    });
                    if self.preparation.plans_watches() {
                        self.call_companion();
                    }
                    return Status::Running;
                }
            };
        if self.may_spread(&searched)
            && let Some(spread) = spacing::spread(&self.model, &plan)
            && let Ok(own) = judge(&self.model, &spread)
        {
            (plan, totals) = (spread, own);
        }
        let rank = totals.rank(&self.model, self.objective());
        match self.take(Incumbent { plan, totals, rank, configuration: Some(configuration), route })
        {
            false => Status::Running,
            true if self.options.anytime => Status::Improved,
            true => Status::Solved,
        }
    }

    fn admit(&mut self, searched: &Arc<Model>, plan: &Plan) -> Result<Accepted, Refusal> {
        let verdict = accept(searched, &self.options, plan);
        self.refused_plans += u64::from(matches!(verdict, Err(Refusal::Invalid)));
        self.work += VALIDATION * plan.size() as u64;
        verdict
    }

    /// An anytime search must keep the makespan that it has reached.
    fn may_spread(&self, searched: &Model) -> bool {
        let lag = self.model.scale.exact(searched.derivation.effect_lag);
        let lag = searched.events.as_ref().map_or(lag, |problem| problem.separation);
        lag > Number::ZERO
            && lag < USUAL_SEPARATION
            && self.model.events.is_some()
            && !self.options.anytime
            && !self.is_improving()
    }

    /// Makes a plan the best, if it is.
    fn take(&mut self, new: Incumbent) -> bool {
        if self.best.as_ref().is_some_and(|best| best.rank <= new.rank)
            || self.shorter_than.is_some_and(|limit| new.plan.makespan() >= limit)
        {
            return false;
        }
        let goes_on = self.is_improving() || self.options.configuration.strategy.is_optimiser();
        let best = self.best.insert(new);
        for member in self.members.iter_mut().flatten().filter(|_| goes_on) {
            self.past = self.past.plus(member.heed(best));
        }
        if !goes_on && (self.options.anytime || best.configuration.is_none()) {
            self.dismiss_members();
        }
        true
    }

    /// One runaway search must not take the memory that the others need.
    fn is_crowding_out(&self, index: usize) -> bool {
        self.members().len() > 1 && self.members()[index].stats().memory_bytes > MEMBER_MEMORY
    }

    fn refuted(&mut self, index: usize) -> Status {
        let (member, is_improving) = (&self.members()[index], self.is_improving());
        let (strategy, searched) = (
            member.configuration.strategy,
            self.preparation.searched(member.configuration.strategy),
        );
        if searched.events.is_some() {
            self.is_proven_as_written = true;
            return if is_improving { self.optimal(true) } else { Status::Unsolvable };
        }
        // Without a budget, plan space leaves out the actions that serve only the metric.
        let is_bounded = !is_improving
            || !strategy.is_plan_space()
            || self.metric.is_least(Total::Makespan)
            || member.plan_space().is_some_and(|search| search.budget.is_some());
        let is_timed = is_improving && self.metric.reads_makespan();
        let is_proof =
            searched.supports_proofs() && is_bounded && !(is_timed && searched.pads_makespan());
        match self.draw_closer() {
            Ok(true) => Status::Running,
            Ok(false) if is_proof && is_improving => self.optimal(false),
            Ok(false) if is_proof => Status::Unsolvable,
            // No plan-space search can do better, but the others do not share its loss.
            outcome => {
                for index in (0..self.members().len()).rev() {
                    if self.members()[index].configuration.strategy.is_plan_space()
                        || self.model.events.is_none() && !is_improving
                    {
                        self.remove(index);
                    }
                }
                self.limit = outcome.err().unwrap_or(Limit::Exhausted);
                self.go_on()
            }
        }
    }

    /// Before giving up, tries dependent events ten times closer together, if the ticks allow.
    fn draw_closer(&mut self) -> Result<bool, Limit> {
        let separation =
            self.preparation.compiled.as_ref().map_or(0, |it| it.derivation.effect_lag) / 10;
        if separation == 0 || self.is_improving() || self.model.events.is_none() {
            return Ok(false);
        }
        let closer =
            compile_with(&self.model, Settings { separation, exclusions: Exclusions::Merged });
        self.preparation.recompile(closer.map_err(|_| Limit::Compilation)?);
        self.dismiss_members();
        Ok(true)
    }

    fn remove(&mut self, index: usize) {
        let Some(member) = self.members.as_mut().map(|it| it.remove(index)) else { return };
        let goals = member.search.as_ref().and_then(|search| search.goals());
        self.past_goals =
            self.past_goals.take().into_iter().chain(goals).reduce(GoalReport::merged);
        self.past = self.past.plus(member.stats());
        self.turn = None;
    }

    fn retire(&mut self, index: usize, limit: Limit) -> Status {
        self.remove(index);
        self.call_companion();
        // That one search does not suit the problem says less than any other limit.
        let says_less = limit == Limit::Exhausted || self.limit == Limit::Arithmetic;
        self.limit = if says_less { self.limit } else { limit };
        match self.members().is_empty().then(|| self.draw_closer()) {
            Some(Ok(true)) => Status::Running,
            Some(Err(limit)) => Status::Limit(limit),
            _ => self.go_on(),
        }
    }

    /// The last member to end may have raised the floor far enough.
    fn go_on(&self) -> Status {
        let is_over = self.members().is_empty() && !(self.is_improving() && self.is_closed());
        if is_over { Status::Limit(self.limit) } else { Status::Running }
    }
}
