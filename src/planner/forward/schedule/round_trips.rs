//! Removing the steps that only undo each other, in about the time that it takes to read them.
//!
//! A round trip is a run of operators that all change the same state variables and leave them as
//! they were, while no other operator uses the values in between: a drive there and back, or
//! boarding and getting off. Removing one can make a round trip of what lay around it.

use crate::planner::analysis::{Fact, StateVariable};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::task::OperatorId;

/// A value that a state variable takes.
struct Visit {
    fact: Fact,
    /// The position of the operator that gives it; `None` for the first value.
    giver: Option<usize>,
    /// How many of the operators that are kept use it without changing it.
    readers: u32,
}

#[derive(Default)]
struct Step {
    changes: Vec<(StateVariable, Fact)>,
    /// Each with the position of the visit.
    reads: Vec<(StateVariable, usize)>,
    is_kept: bool,
}

pub fn without_round_trips(operators: &Operators, sequence: &[OperatorId]) -> Vec<OperatorId> {
    let first = |&fact| vec![Visit { fact, giver: None, readers: 0 }];
    let mut visits: Vec<Vec<Visit>> = operators.task.vocabulary.initial.iter().map(first).collect();
    let mut steps: Vec<Step> = Vec::new();
    for &operator in sequence {
        let mut step = Step::default();
        for used in &operators.uses[operator as usize] {
            let values = &visits[used.variable as usize];
            let now = values.len() - 1;
            match used.given().filter(|&fact| fact != values[now].fact) {
                Some(fact) => step.changes.push((used.variable, fact)),
                None => step.reads.push((used.variable, now)),
            }
        }
        let trip = trip_ended_by(&step, &steps, &visits);
        step.is_kept = trip.is_none();
        for position in trip.into_iter().flatten() {
            let Step { changes, reads, .. } = std::mem::take(&mut steps[position]);
            for (variable, _) in changes {
                visits[variable as usize].pop();
            }
            for (variable, at) in reads {
                visits[variable as usize][at].readers -= 1;
            }
        }
        if step.is_kept {
            for &(variable, at) in &step.reads {
                visits[variable as usize][at].readers += 1;
            }
            for &(variable, fact) in &step.changes {
                visits[variable as usize].push(Visit {
                    fact,
                    giver: Some(steps.len()),
                    readers: 0,
                });
            }
        }
        steps.push(step);
    }
    sequence.iter().zip(steps).filter(|(_, step)| step.is_kept).map(|(&it, _)| it).collect()
}

/// The positions of the earlier steps of the round trip that `last` completes, the latest first.
fn trip_ended_by(last: &Step, steps: &[Step], visits: &[Vec<Visit>]) -> Option<Vec<usize>> {
    let visit =
        |variable: StateVariable, back: usize| visits[variable as usize].iter().nth_back(back);
    let mut trip = Vec::new();
    loop {
        let giver = visit(last.changes.first()?.0, trip.len())?.giver?;
        let is_unused = |&(variable, _): &_| {
            visit(variable, trip.len()).is_some_and(|it| it.giver == Some(giver) && it.readers == 0)
        };
        if steps[giver].changes.len() != last.changes.len() || !last.changes.iter().all(is_unused) {
            return None;
        }
        trip.push(giver);
        let is_back =
            |&(variable, fact): &_| visit(variable, trip.len()).is_some_and(|it| it.fact == fact);
        if last.changes.iter().all(is_back) {
            return Some(trip);
        }
    }
}
