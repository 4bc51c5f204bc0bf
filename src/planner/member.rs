//! One search of a portfolio, and the preparation that the searches of a lane share.

use std::sync::Arc;

use super::plan_space::PlanSpace;
use super::{Configuration, Controllability, Limit, Outcome, Stats};
use crate::model::Ticks;
use crate::model::plan::Sketch;
use crate::planner::analysis::{Analyser, Knowledge, Progress};
use crate::planner::chronicle::{Chronicle, Domain};
use crate::planner::constraints::Conflict;
use crate::planner::forward;
use crate::planner::forward::{Operators, Progression};

/// What any step costs beyond the operations that it counts, mostly in allocation.
const STEP_WORK: u64 = 2000;

#[derive(Debug)]
enum Analysis {
    NotStarted,
    Running(Box<Analyser>),
    /// `None` when the problem is too large to ground.
    Over(Option<Arc<Knowledge>>),
}

#[derive(Debug)]
pub(super) struct Preparation {
    domain: Arc<Domain>,
    controllability: Controllability,
    analysis: Analysis,
    operators: Option<Arc<Operators>>,
}

impl Preparation {
    pub fn new(domain: Arc<Domain>, controllability: Controllability) -> Self {
        Self { domain, controllability, analysis: Analysis::NotStarted, operators: None }
    }

    pub fn memory_bytes(&self) -> usize {
        match &self.analysis {
            Analysis::Running(analyser) => analyser.memory_bytes(),
            Analysis::Over(Some(knowledge)) => knowledge.memory_bytes(),
            Analysis::NotStarted | Analysis::Over(None) => 0,
        }
    }

    /// Takes the analysis one step further, and returns the work that took.
    fn analyse(&mut self, configuration: Configuration) -> Result<u64, Conflict> {
        let Analysis::Running(analyser) = &mut self.analysis else {
            let chronicle = Chronicle::new(Arc::clone(&self.domain), true, None)?;
            let analyser = Analyser::new(
                chronicle,
                configuration.reachability.rounds(),
                configuration.refinement_variables,
            );
            self.analysis = Analysis::Running(Box::new(analyser));
            return Ok(1);
        };
        let before = analyser.work();
        let progress = analyser.step();
        let work = analyser.work() - before;
        match progress {
            Progress::Working => {}
            Progress::OverBudget => self.analysis = Analysis::Over(None),
            Progress::Done(knowledge) => self.analysis = Analysis::Over(Some(knowledge.into())),
        }
        Ok(work)
    }
}

#[derive(Debug)]
enum Search {
    Waiting,
    PlanSpace(Box<PlanSpace>),
    Progression(Box<Progression>),
}

#[derive(Debug)]
pub(super) struct Member {
    pub configuration: Configuration,
    pub share: u64,
    pub work: u64,
    /// Whether one of its plans was refused, so that running dry proves nothing.
    pub refused: bool,
    search: Search,
}

impl Member {
    pub fn new(configuration: Configuration, share: u64) -> Self {
        Self { configuration, share, work: 0, refused: false, search: Search::Waiting }
    }

    pub fn step(&mut self, preparation: &mut Preparation, deadline: Option<Ticks>) -> Outcome {
        let before = self.search_work();
        let outcome = match &mut self.search {
            Search::PlanSpace(search) => search.step(),
            Search::Progression(search) => search.step(),
            Search::Waiting => self.prepare(preparation, deadline).unwrap_or_else(Outcome::from),
        };
        self.work += STEP_WORK + self.search_work() - before;
        outcome
    }

    pub fn stats(&self) -> Stats {
        match &self.search {
            Search::Waiting => Stats::default(),
            Search::PlanSpace(search) => search.stats(),
            Search::Progression(search) => search.stats(),
        }
    }

    pub fn sketch(&self) -> Option<Sketch> {
        if let Search::PlanSpace(search) = &self.search { Some(search.sketch()) } else { None }
    }

    pub fn into_plan_space(self) -> Option<PlanSpace> {
        if let Search::PlanSpace(search) = self.search { Some(*search) } else { None }
    }

    pub fn is_in_plan_space(&self) -> bool {
        matches!(self.search, Search::PlanSpace(_))
    }

    fn search_work(&self) -> u64 {
        match &self.search {
            Search::Waiting => 0,
            Search::PlanSpace(search) => search.chronicle.work(),
            Search::Progression(search) => search.work(),
        }
    }

    fn prepare(
        &mut self,
        preparation: &mut Preparation,
        deadline: Option<Ticks>,
    ) -> Result<Outcome, Conflict> {
        let configuration = self.configuration;
        let knowledge = match &preparation.analysis {
            _ if !configuration.grounding => None,
            Analysis::Over(knowledge) => knowledge.clone(),
            Analysis::NotStarted | Analysis::Running(_) => {
                self.work += preparation.analyse(configuration)?;
                return Ok(Outcome::Running);
            }
        };
        let domain = knowledge.as_ref().map_or(&preparation.domain, |knowledge| &knowledge.domain);
        let chronicle = Chronicle::new(Arc::clone(domain), configuration.delay_check, deadline)?;
        self.search = match knowledge {
            _ if configuration.strategy.is_plan_space() => {
                let mut search = PlanSpace::new(chronicle, knowledge, configuration);
                // A deadline binds only the earliest schedule, so what it narrows may be fine.
                search.settler.keeps_ranges =
                    preparation.controllability >= Controllability::Pseudo && deadline.is_none();
                Search::PlanSpace(Box::new(search))
            }
            Some(knowledge) if forward::applies_to(domain) => {
                let operators = preparation
                    .operators
                    .get_or_insert_with(|| Arc::new(Operators::new(&knowledge, &chronicle)));
                Search::Progression(Box::new(Progression::new(
                    Arc::clone(operators),
                    configuration,
                    deadline,
                )))
            }
            _ => return Ok(Outcome::GaveUp(Limit::Exhausted)),
        };
        Ok(Outcome::Running)
    }
}

impl From<Conflict> for Outcome {
    /// For a conflict in the initial chronicle.
    fn from(conflict: Conflict) -> Self {
        if conflict == Conflict::Overflow { Self::GaveUp(Limit::Size) } else { Self::Refuted }
    }
}
