//! The second engine: search through the states of a ground task.
//!
//! ```text
//! Model -> source -> operators -> progression, tasks, or proof::exhaustive
//!                 -> proof::untimed ----------------> proof::exhaustive
//! ```

pub mod job;
pub mod mutexes;
pub mod operators;
pub mod prices;
pub mod progression;
pub mod proof;
pub mod relaxed_plan;
pub mod rules;
pub mod schedule;
pub mod source;
pub mod state;
pub mod subgoals;
pub mod task;
pub mod tasks;

use std::sync::Arc;
use std::task::Poll;

pub(super) use self::job::Job;
use self::mutexes::SharedMutexes;
use self::operators::Operators;
use self::progression::{Progression, WidthSearch};
use self::proof::{Exhaustive, Tabulation, Untimed, impossible_actions, untimed};
use self::source::{Source, Statements, ground_events};
pub(super) use self::source::{is_ground_and_timed, is_searchable};
use self::tasks::TaskProgression;
use super::analysis::Knowledge;
use super::chronicle::Chronicle;
use super::engine::Ceiling;
use super::{Configuration, Engine, Strategy};
use crate::model::{Model, Objective};

/// Plan-space search does without mutexes where the ground problem has more statements than this.
const MOST_TO_PRUNE: usize = 30_000;

/// Takes from what plan-space search knows the actions whose conditions never hold together.
pub(super) fn prune(knowledge: &Arc<Knowledge>, chronicle: &Chronicle) -> Job<Arc<Knowledge>> {
    let is_small = knowledge.grounding().size() <= MOST_TO_PRUNE;
    let (source, knowledge) =
        (is_small.then(|| Arc::new(Statements::new(knowledge, chronicle))), Arc::clone(knowledge));
    Job::new(|meter| async move {
        let Some(source) = source else { return knowledge };
        match impossible_actions(&*source, &meter).await.unwrap_or_default()[..] {
            [] => knowledge,
            ref actions => Arc::new(
                knowledge.without(actions.iter().map(|&it| source.ground_actions[it] as usize)),
            ),
        }
    })
}

/// What the forward searches of a lane share. Each part is made when one first asks for it, and
/// adds that to the `work` of whoever asks. `None` is for a problem that does not suit.
#[derive(Debug)]
pub(super) struct Groundwork {
    objective: Objective,
    source: Job<Option<Arc<dyn Source>>>,
    operators: Option<Job<Option<Arc<Operators>>>>,
    untimed: Option<Job<Option<Untimed>>>,
}

/// The value of a `Poll<Option<_>>`, or else the same answer from the caller.
macro_rules! prepared {
    ($poll:expr) => {
        match std::task::ready!($poll) {
            Some(value) => value,
            None => return std::task::Poll::Ready(None),
        }
    };
}
pub(super) use prepared;

impl Groundwork {
    pub fn of_events(model: Arc<Model>, objective: Objective) -> Self {
        let source = Job::new(|meter| ground_events(model, meter));
        Self { objective, source, operators: None, untimed: None }
    }

    /// From the initial chronicle.
    pub fn of_statements(
        knowledge: &Knowledge,
        chronicle: &Chronicle,
        objective: Objective,
    ) -> Self {
        let source: Arc<dyn Source> = Arc::new(Statements::new(knowledge, chronicle));
        Self {
            objective,
            source: Job::new(|_| async { Some(source) }),
            operators: None,
            untimed: None,
        }
    }

    pub fn set_objective(&mut self, objective: Objective) {
        (self.objective, self.operators) = (objective, None);
    }

    pub fn source(&mut self, work: &mut u64) -> Poll<Option<Arc<dyn Source>>> {
        self.source.step(work).cloned().map_or(Poll::Pending, Poll::Ready)
    }

    pub fn operators(&mut self, work: &mut u64) -> Poll<Option<Arc<Operators>>> {
        let (source, objective) = (prepared!(self.source(work)), self.objective);
        let job = self
            .operators
            .get_or_insert_with(|| Job::new(|meter| Operators::new(source, objective, meter)));
        job.step(work).cloned().map_or(Poll::Pending, Poll::Ready)
    }

    pub fn untimed(&mut self, work: &mut u64) -> Poll<Option<&Untimed>> {
        let source = prepared!(self.source(work));
        let job = self.untimed.get_or_insert_with(|| Job::new(|meter| untimed(source, meter)));
        job.step(work).map_or(Poll::Pending, |untimed| Poll::Ready(untimed.as_ref()))
    }

    /// What it took to make the operators.
    pub fn work(&self) -> u64 {
        self.source.work() + self.operators.as_ref().map_or(0, Job::work)
    }

    pub fn search(
        &mut self,
        configuration: Configuration,
        ceiling: Ceiling,
        work: &mut u64,
    ) -> Poll<Option<Box<dyn Engine>>> {
        let source = prepared!(self.source(work));
        let (outline, strategy) = (source.outline(), configuration.strategy);
        let (has_tasks, is_first) = (outline.has_tasks(), ceiling == Ceiling::default());
        let suits = match strategy {
            Strategy::Progression | Strategy::TimedProgression | Strategy::Width => !has_tasks,
            // Without its tasks, a problem that has no goals asks for nothing.
            Strategy::Exhaustive => is_first && !(has_tasks && outline.goals.is_empty()),
            Strategy::Tabulation => is_first && has_tasks && outline.is_serial,
            _ => has_tasks,
        };
        let exhaustive = |task: Arc<_>, exact, mutexes| {
            Box::new(Exhaustive::new(task, exact, Some(mutexes).filter(|_| configuration.mutexes)))
                as _
        };
        if !suits {
            return Poll::Ready(None);
        } else if strategy == Strategy::Exhaustive && !outline.is_state_space() {
            let Untimed { task, .. } = prepared!(self.untimed(work));
            return Poll::Ready(Some(exhaustive(Arc::clone(task), None, SharedMutexes::new(task))));
        }
        let it = prepared!(self.operators(work));
        Poll::Ready(match strategy {
            Strategy::Exhaustive => {
                Some(exhaustive(Arc::clone(&it.task), Some(Arc::clone(&it)), it.mutexes.clone()))
            }
            Strategy::Tabulation => Tabulation::new(&it).map(|it| Box::new(it) as _),
            Strategy::Width => Some(Box::new(WidthSearch::new(it, configuration, ceiling))),
            _ if has_tasks => TaskProgression::new(it, configuration).map(|it| Box::new(it) as _),
            _ => Some(Box::new(Progression::new(it, configuration, ceiling))),
        })
    }

    pub fn memory_bytes(&self) -> u64 {
        self.source.memory_bytes()
            + self.operators.as_ref().map_or(0, Job::memory_bytes)
            + self.untimed.as_ref().map_or(0, Job::memory_bytes)
    }
}
