//! Finds a small set of goals that have no plan, on the problem as it is written.
//!
//! This serves where timed statements cannot hold the problem whole. Its tasks all stay, since a
//! goal may need what any of them does.

use std::sync::mpsc::Sender;

use super::conflict::MOST_REPAIRED;
use super::shortage::{self, Shortage};
use super::trials::{Trials, Verdict};
use super::{Conflict, Demand, DemandKind, Finding, Repair, reasons};
use crate::model::Model;
use crate::model::events::{At, Problem};
use crate::model::sorting::Sort;

pub(super) async fn inquire(
    model: &Model,
    problem: &Problem,
    mut trials: Trials,
    findings: Sender<Finding>,
) {
    let goals = &problem.root.conditions;
    let demand = |goal: usize| {
        let kind = if goals[goal].interval.to == At::END {
            DemandKind::Goal
        } else {
            DemandKind::Deadline
        };
        Demand {
            kind,
            text: problem.goal_text(&goals[goal].formula),
            span: goals[goal].formula.span,
        }
    };
    let publish = |kept: &[usize], is_minimal: bool, shortage: Option<&Shortage>, repair| {
        let tasks = model.problem.tasks.iter();
        let tasks = tasks.map(|it| Demand {
            kind: DemandKind::Task,
            text: model.wording(None).task(it),
            span: it.span,
        });
        let mut members: Vec<_> = kept.iter().map(|&goal| demand(goal)).chain(tasks).collect();
        members.order_by_key(|member| member.span);
        let (reason, is_minimal) =
            (reasons::plain(&members), is_minimal && model.problem.tasks.is_empty());
        let (obstacles, adjustments, is_shortage, is_of_sight, diagnosis) = Default::default();
        let conflict = Conflict {
            reason,
            members,
            is_minimal,
            obstacles,
            repair,
            adjustments,
            is_shortage,
            is_of_sight,
            diagnosis,
        };
        findings.send(Finding::NoPlan(conflict.with(shortage))).ok();
    };
    let with_goals = |kept: &[usize]| {
        let mut variant = problem.clone();
        variant.root.conditions = kept.iter().map(|&goal| goals[goal].clone()).collect();
        variant.into_model()
    };
    let without = |all: &[usize], run: &[usize]| -> Vec<_> {
        all.iter().copied().filter(|it| run.binary_search(it).is_err()).collect()
    };

    let spare = trials.clone();
    let all: Vec<_> = (0..goals.len()).collect();
    let (mut kept, mut runs, mut is_minimal) = (all.clone(), vec![all.clone()], true);
    publish(&kept, false, None, None);
    while let Some(run) = runs.pop().filter(|run| !run.is_empty() && !trials.is_spent()) {
        let rest = without(&kept, &run);
        match trials.run(with_goals(&rest)).await {
            Verdict::NoPlan => {
                kept = rest;
                publish(&kept, false, None, None);
            }
            _ if run.len() > 1 => runs.extend(run.chunks(run.len().div_ceil(2)).map(<[_]>::to_vec)),
            verdict => is_minimal &= verdict.plan().is_some(),
        }
    }
    is_minimal &= !trials.is_spent();
    publish(&kept, is_minimal, None, None);
    let shortage = shortage::find(model, spare).await;
    publish(&kept, is_minimal, shortage.as_ref(), None);
    for &goal in
        kept.iter().rev().take(MOST_REPAIRED).filter(|_| all.len() + model.problem.tasks.len() > 1)
    {
        if trials.run(with_goals(&without(&all, &[goal]))).await.plan().is_some() {
            return publish(
                &kept,
                is_minimal,
                shortage.as_ref(),
                Some(Repair::removing(&demand(goal))),
            );
        }
    }
}
