//! Which operators and conditions can matter to a goal. Leaving out the others loses no plan.

use fixedbitset::FixedBitSet;

use super::{Condition, FALSE, GroundTask, OperatorId};
use crate::planner::constraints::Groups;

#[derive(Clone, Copy)]
enum Interest {
    /// It helps if the condition holds.
    Wanted,
    /// It may help either way, as with the condition of an effect.
    Sensed,
}

/// The useful operators, and the positions of the wanted conditions.
pub(super) fn find(task: &GroundTask, required: Option<FixedBitSet>) -> (FixedBitSet, FixedBitSet) {
    let vocabulary = &task.vocabulary;
    let facts = vocabulary.variables.len();
    let is_possible =
        |&operator: &usize| required.is_none() && task.needs[operator].first() != Some(&FALSE);
    let achievers = Groups::by_key(facts, || {
        (0..task.len()).filter(is_possible).flat_map(|operator| {
            let conditionals = task.conditionals[operator].iter().map(|it| &it.gives);
            let gives = task.gives[operator].iter().chain(conditionals);
            gives.map(move |&fact| (fact as usize, operator as OperatorId))
        })
    });
    let bodies = Groups::by_key(vocabulary.initial.len(), || {
        vocabulary.axioms.iter().map(|it| (vocabulary.variable(it.head), (it.head, it.body)))
    });
    let mut seen = [(); 2].map(|()| FixedBitSet::with_capacity(vocabulary.conditions()));
    let mut note = |pending: &mut Vec<_>, conditions: &[Condition], interest: Interest| {
        let is_new = |&&it: &&Condition| !seen[interest as usize].put(vocabulary.position(it));
        pending.extend(conditions.iter().filter(is_new).map(|&it| (it, interest)));
    };
    let mut useful = required.unwrap_or_else(|| FixedBitSet::with_capacity(task.len()));
    let (mut operators, mut pending) = (useful.ones().collect::<Vec<_>>(), Vec::new());
    note(&mut pending, &task.goals, Interest::Wanted);
    loop {
        for operator in operators.drain(..) {
            note(&mut pending, &task.needs[operator], Interest::Wanted);
            for effect in &task.conditionals[operator] {
                note(&mut pending, &[effect.when], Interest::Wanted);
                note(&mut pending, &[effect.when], Interest::Sensed);
            }
        }
        let Some((condition, interest)) = pending.pop() else { break };
        match (vocabulary.formula(condition), interest) {
            (Some((_, parts)), _) => note(&mut pending, parts, interest),
            (None, Interest::Sensed) => {
                note(&mut pending, &task.facts_of[vocabulary.variable(condition)], Interest::Wanted)
            }
            (None, Interest::Wanted) => {
                let givers = achievers[condition as usize].iter().map(|&it| it as usize);
                operators.extend(givers.filter(|&operator| !useful.put(operator)));
                for &(head, body) in &bodies[vocabulary.variable(condition)] {
                    let interest = if head == condition { interest } else { Interest::Sensed };
                    note(&mut pending, &[body], interest);
                }
            }
        }
    }
    let [wanted, _] = seen;
    (useful, wanted)
}
