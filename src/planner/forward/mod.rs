//! The second engine: search through the states of a ground task.
//!
//! ```text
//! Model -> source -> operators -> progression, tasks, or proof::exhaustive
//!                 -> proof::untimed ----------------> proof::exhaustive
//! ```

mod job;
mod mutexes;
mod operators;
mod progression;
mod proof;
mod relaxed_plan;
mod rules;
mod schedule;
mod source;
mod state;
mod subgoals;
mod task;
mod tasks;

use std::sync::Arc;
use std::task::Poll;

pub(super) use self::job::Job;
use self::mutexes::SharedMutexes;
use self::operators::Operators;
use self::progression::{Progression, WidthSearch};
use self::proof::{Exhaustive, Tabulation, impossible_actions, untimed};
use self::source::{Source, Statements, ground_events};
pub(super) use self::source::{is_ground_and_timed, is_searchable};
use self::task::GroundTask;
use self::tasks::TaskProgression;
use super::analysis::Knowledge;
use super::chronicle::Chronicle;
use super::{Configuration, Engine, Strategy};
use crate::model::{Model, Ticks};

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

/// What the forward searches of a lane share. Each part is made when one first asks for it.
#[derive(Debug)]
pub(super) struct Groundwork {
    source: Job<Option<Arc<dyn Source>>>,
    operators: Option<Job<Option<Arc<Operators>>>>,
    untimed: Option<Job<Option<Arc<GroundTask>>>>,
}

impl Groundwork {
    pub fn of_events(model: Arc<Model>) -> Self {
        Self {
            source: Job::new(|meter| ground_events(model, meter)),
            operators: None,
            untimed: None,
        }
    }

    /// From the initial chronicle.
    pub fn of_statements(knowledge: &Knowledge, chronicle: &Chronicle) -> Self {
        let source: Arc<dyn Source> = Arc::new(Statements::new(knowledge, chronicle));
        Self { source: Job::new(|_| async { Some(source) }), operators: None, untimed: None }
    }

    /// Works towards a search, and adds that to `work`. It gives none if the problem does not suit.
    pub fn search(
        &mut self,
        configuration: Configuration,
        deadline: Option<Ticks>,
        work: &mut u64,
    ) -> Poll<Option<Box<dyn Engine>>> {
        let Some(source) = self.source.step(work) else { return Poll::Pending };
        let Some(source) = source else { return Poll::Ready(None) };
        let (outline, strategy) = (source.outline(), configuration.strategy);
        let has_tasks = !outline.model.problem.tasks.is_empty() || outline.hierarchy.is_some();
        let suits = match strategy {
            Strategy::Progression | Strategy::TimedProgression | Strategy::Width => !has_tasks,
            // Without its tasks, a problem that has no goals asks for nothing.
            Strategy::Exhaustive => deadline.is_none() && !(has_tasks && outline.goals.is_empty()),
            Strategy::Tabulation => deadline.is_none() && has_tasks && outline.is_serial,
            _ => deadline.is_none() && has_tasks,
        };
        let exhaustive = |task: Arc<_>, exact, mutexes| {
            Box::new(Exhaustive::new(task, exact, Some(mutexes).filter(|_| configuration.mutexes)))
                as _
        };
        let is_exact = outline.is_sequential && outline.is_complete && !has_tasks;
        if !suits {
            return Poll::Ready(None);
        } else if strategy == Strategy::Exhaustive && !is_exact {
            let job = self
                .untimed
                .get_or_insert_with(|| Job::new(|meter| untimed(Arc::clone(source), meter)));
            let search =
                |task: &Arc<_>| exhaustive(Arc::clone(task), None, SharedMutexes::new(task));
            return job
                .step(work)
                .map_or(Poll::Pending, |task| Poll::Ready(task.as_ref().map(search)));
        }
        let job = self
            .operators
            .get_or_insert_with(|| Job::new(|meter| Operators::new(Arc::clone(source), meter)));
        let Some(operators) = job.step(work).cloned() else { return Poll::Pending };
        Poll::Ready(operators.and_then(|it| {
            Some(match strategy {
                Strategy::Exhaustive => {
                    exhaustive(Arc::clone(&it.task), Some(Arc::clone(&it)), it.mutexes.clone())
                }
                Strategy::Tabulation => Box::new(Tabulation::new(&it)?) as Box<dyn Engine>,
                Strategy::Width => Box::new(WidthSearch::new(it, configuration, deadline)),
                _ if has_tasks => Box::new(TaskProgression::new(it, configuration)?),
                _ => Box::new(Progression::new(it, configuration, deadline)),
            })
        }))
    }

    pub fn memory_bytes(&self) -> u64 {
        self.source.memory_bytes()
            + self.operators.as_ref().map_or(0, Job::memory_bytes)
            + self.untimed.as_ref().map_or(0, Job::memory_bytes)
    }
}
