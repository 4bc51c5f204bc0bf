//! What the searches of a lane share. Each engine compiles what it needs when it first needs it.

use std::sync::Arc;
use std::task::Poll;

use super::analysis::{Analyser, Knowledge, Progress};
use super::chronicle::{Chronicle, Domain};
use super::compile::{Exclusions, Settings, compile, compile_with};
use super::constraints::Conflict;
use super::engine::{Rival, Route};
use super::forward::{self, Groundwork, Job};
use super::plan_space::{Budget, PlanSpace};
use super::{Configuration, Controllability, Engine, Limit, Outcome, Strategy, improve};
use crate::model::plan::Plan;
use crate::model::{Model, Objective, Total};

#[derive(Debug)]
enum Analysis {
    NotStarted,
    Running(Box<Analyser>),
    /// `None` when the problem is too large to ground.
    Over(Option<Arc<Knowledge>>),
}

#[derive(Debug)]
pub(super) struct Preparation {
    model: Arc<Model>,
    controllability: Controllability,
    objective: Objective,
    /// The model in timed statements, once it has been compiled.
    pub compiled: Option<Arc<Model>>,
    domain: Option<Arc<Domain>>,
    analysis: Analysis,
    /// That analysis without the actions that mutexes rule out.
    pruning: Option<Job<Arc<Knowledge>>>,
    groundwork: Option<Groundwork>,
}

/// A search, or else what stands in its place: `Running` for as long as more is to be prepared.
type Prepared<T = Box<dyn Engine>> = Result<T, Outcome>;

impl Preparation {
    pub fn new(model: Arc<Model>, controllability: Controllability, objective: Objective) -> Self {
        let groundwork =
            model.events.as_ref().map(|_| Groundwork::of_events(Arc::clone(&model), objective));
        Self {
            model,
            controllability,
            objective,
            compiled: None,
            domain: None,
            analysis: Analysis::NotStarted,
            pruning: None,
            groundwork,
        }
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    pub fn set_objective(&mut self, objective: Objective) {
        if std::mem::replace(&mut self.objective, objective) != objective {
            self.groundwork.iter_mut().for_each(|it| it.set_objective(objective));
        }
    }

    /// Spends on a first plan a small part of what it took to find, and gives any better one.
    pub fn polish(&mut self, route: &Route) -> Option<(Plan, Route)> {
        let groundwork = self.groundwork.as_mut()?;
        let Poll::Ready(Some(operators)) = groundwork.operators(&mut 0) else { return None };
        improve::polish(operators, route, groundwork.work())
    }

    /// Has plan-space search start again from another compilation.
    pub fn recompile(&mut self, compiled: Model) {
        (self.compiled, self.domain) = (Some(Arc::new(compiled)), None);
        (self.analysis, self.pruning) = (Analysis::NotStarted, None);
    }

    /// The model that the plans and the proofs of a strategy are about.
    pub fn searched(&self, strategy: Strategy) -> &Arc<Model> {
        self.compiled.as_ref().filter(|_| strategy.is_plan_space()).unwrap_or(&self.model)
    }

    pub fn memory_bytes(&self) -> u64 {
        let analysis = match &self.analysis {
            Analysis::Running(analyser) => analyser.memory_bytes(),
            Analysis::Over(Some(knowledge)) => knowledge.memory_bytes(),
            Analysis::NotStarted | Analysis::Over(None) => 0,
        };
        analysis as u64 + self.groundwork.as_ref().map_or(0, Groundwork::memory_bytes)
    }

    pub fn plans_watches(&self) -> bool {
        self.controllability == Controllability::Dynamic && self.model.has_unseen_points()
    }

    pub fn domain(&mut self) -> Prepared<Arc<Domain>> {
        if let Some(domain) = &self.domain {
            return Ok(Arc::clone(domain));
        }
        let compiled = match &self.compiled {
            Some(compiled) => Ok(Arc::clone(compiled)),
            None if self.plans_watches() => Ok(Arc::new(self.model.with_watchers())),
            None => compile(&self.model),
        };
        let compiled =
            self.compiled.insert(compiled.map_err(|_| Outcome::GaveUp(Limit::Compilation))?);
        Ok(Arc::clone(self.domain.insert(Arc::new(Domain::new(Arc::clone(compiled))?))))
    }

    /// Takes a search one step towards its start, and adds that to `work`.
    pub fn start(
        &mut self,
        configuration: Configuration,
        rival @ (ceiling, _): Rival,
        work: &mut u64,
    ) -> Prepared {
        let unsuited = || Outcome::GaveUp(Limit::Exhausted);
        if configuration.strategy == Strategy::Textbook {
            self.model.is_untimed().then_some(()).ok_or_else(unsuited)?;
            self.keep_facts_apart()?;
        }
        if configuration.strategy.is_plan_space() {
            let (domain, mut knowledge) = (self.domain()?, self.knowledge(configuration, work)?);
            if let Some(known) = knowledge.as_mut().filter(|_| configuration.mutex_pruning) {
                let pruning = match &mut self.pruning {
                    Some(pruning) => pruning,
                    none => none.insert(forward::prune(
                        known,
                        &Chronicle::new(Arc::clone(&known.domain), true, None)?,
                    )),
                };
                *known = Arc::clone(pruning.step(work).ok_or(Outcome::Running)?);
            }
            let domain = knowledge.as_ref().map_or(domain, |it| Arc::clone(&it.domain));
            let chronicle = Chronicle::new(domain, configuration.delay_check, ceiling.deadline)?;
            let mut search = PlanSpace::new(chronicle, knowledge, configuration);
            // A deadline binds only the earliest schedule, so what it narrows may be fine.
            search.settler.keeps_ranges =
                self.controllability >= Controllability::Pseudo && ceiling.deadline.is_none();
            let metric = self.model.metric_for(self.objective);
            let limit = ceiling.rank.filter(|_| !metric.is_least(Total::Makespan));
            search.budget =
                limit.and_then(|it| Budget::new(&search.chronicle.domain.model, &metric, it));
            return Ok(Box::new(search));
        } else if !configuration.grounding {
            return Err(unsuited());
        } else if self.groundwork.is_none() {
            let domain = self.domain()?;
            let is_plain = forward::is_searchable(&domain);
            let has_goals = domain.problem.statements.iter().any(|it| it.condition.is_some());
            if !(is_plain
                || matches!(configuration.strategy, Strategy::Exhaustive | Strategy::AStar)
                    && has_goals)
            {
                return Err(unsuited());
            }
            let knowledge = self.knowledge(configuration, work)?.ok_or_else(unsuited)?;
            let chronicle = Chronicle::new(Arc::clone(&knowledge.domain), true, None)?;
            self.groundwork =
                Some(Groundwork::of_statements(&knowledge, &chronicle, self.objective));
        }
        let search = |groundwork: &mut Groundwork| match configuration.strategy.is_optimiser() {
            true => improve::search(groundwork, configuration, rival, work),
            false => groundwork.search(configuration, ceiling, work),
        };
        match self.groundwork.as_mut().map(search) {
            Some(Poll::Ready(search)) => search.ok_or_else(unsuited),
            _ => Err(Outcome::Running),
        }
    }

    /// The textbook links each fact on its own. It never shares a lane with another search.
    fn keep_facts_apart(&mut self) -> Prepared<()> {
        let settings = Settings::of(&self.model, Exclusions::Pruned);
        if let Some(settings) = settings.filter(|_| self.compiled.is_none()) {
            let compiled = compile_with(&self.model, settings);
            self.recompile(compiled.map_err(|_| Outcome::GaveUp(Limit::Compilation))?);
        }
        Ok(())
    }

    fn knowledge(
        &mut self,
        configuration: Configuration,
        work: &mut u64,
    ) -> Prepared<Option<Arc<Knowledge>>> {
        match &mut self.analysis {
            _ if !configuration.grounding => return Ok(None),
            Analysis::Over(knowledge) => return Ok(knowledge.clone()),
            Analysis::NotStarted => {
                let chronicle = Chronicle::new(self.domain()?, true, None)?;
                let (rounds, narrows) =
                    (configuration.reachability.rounds(), configuration.refinement_variables);
                self.analysis =
                    Analysis::Running(Box::new(Analyser::new(chronicle, rounds, narrows)));
            }
            Analysis::Running(analyser) => {
                let before = analyser.work();
                let progress = analyser.step();
                *work += analyser.work() - before;
                match progress {
                    Progress::Working => {}
                    Progress::OverBudget => self.analysis = Analysis::Over(None),
                    Progress::Done(knowledge) => {
                        self.analysis = Analysis::Over(Some(knowledge.into()))
                    }
                }
            }
        }
        Err(Outcome::Running)
    }
}

impl From<Conflict> for Outcome {
    /// For a conflict in the initial chronicle.
    fn from(conflict: Conflict) -> Self {
        if conflict == Conflict::Overflow { Self::GaveUp(Limit::Size) } else { Self::Refuted }
    }
}
