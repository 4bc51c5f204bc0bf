//! The searches that are steered by what plans cost: they improve plans, and prove bounds.

mod a_star;
mod adoption;
mod best_first;
mod landmark_cut;
mod local;
mod makespan;
mod tasks;
mod weighted;

use std::task::Poll;

pub(super) use self::local::polish;

use self::a_star::AStar;
use self::local::LocalSearch;
use self::tasks::{SubtreeSearch, TaskAStar};
use self::weighted::WeightedAStar;
use super::engine::Rival;
use super::forward::{Groundwork, prepared};
use super::{Configuration, Engine, Strategy};

/// Works towards a search, and adds that to `work`. It gives none if the problem does not suit.
pub(super) fn search(
    groundwork: &mut Groundwork,
    configuration: Configuration,
    (ceiling, best): Rival,
    work: &mut u64,
) -> Poll<Option<Box<dyn Engine>>> {
    let operators = prepared!(groundwork.operators(work));
    let has_tasks = operators.source.outline().has_tasks();
    let mut search: Box<dyn Engine> = match configuration.strategy {
        Strategy::AStar | Strategy::WeightedAStar
            if let Some(search) = TaskAStar::new(&operators, configuration) =>
        {
            Box::new(search)
        }
        Strategy::AStar => Box::new(prepared!(AStar::new(groundwork, operators, work))),
        Strategy::LocalSearch
            if let Some(search) = SubtreeSearch::new(&operators, configuration) =>
        {
            Box::new(search)
        }
        _ if has_tasks => return Poll::Ready(None),
        Strategy::WeightedAStar => Box::new(WeightedAStar::new(operators, configuration, ceiling)),
        _ => Box::new(LocalSearch::new(operators, configuration)),
    };
    best.inspect(|best| _ = search.heed(best));
    Poll::Ready(Some(search))
}
