//! Which operators and conditions can matter to a goal. Leaving out the others loses no plan.

use fixedbitset::FixedBitSet;

use super::{Condition, FALSE, GroundTask, OperatorId, TRUE, Term};
use crate::planner::constraints::Groups;

#[derive(Clone, Copy)]
enum Interest {
    /// It helps if the condition holds.
    Wanted,
    /// It may help either way, as with the condition of an effect.
    Sensed,
}

/// The useful operators, the positions of the wanted conditions, and the numbers that matter.
pub(super) fn find(
    task: &GroundTask,
    required: Option<FixedBitSet>,
) -> (FixedBitSet, FixedBitSet, FixedBitSet) {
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
    let numbers = &vocabulary.numbers;
    let updaters = Groups::by_key(numbers.levels.len(), || {
        (0..task.len()).filter(|it| !numbers.is_empty() && is_possible(it)).flat_map(|operator| {
            task.updates[operator]
                .iter()
                .map(move |&it| (numbers.update(it).number as usize, operator))
        })
    });
    let mut live = FixedBitSet::with_capacity(numbers.levels.len());
    let mut read: Vec<_> = numbers.lengths.iter().flat_map(Term::numbers).collect();
    let mut seen = [(); 2].map(|()| FixedBitSet::with_capacity(vocabulary.conditions()));
    let mut note = |pending: &mut Vec<_>, conditions: &[Condition], interest: Interest| {
        let is_new = |&&it: &&Condition| !seen[interest as usize].put(vocabulary.position(it));
        pending.extend(conditions.iter().filter(is_new).map(|&it| (it, interest)));
    };
    let rewarding = task.watched.operators.iter().map(|&it| it as usize).filter(is_possible);
    let rewarding: Vec<_> = rewarding.collect();
    let mut useful = required.unwrap_or_else(|| FixedBitSet::with_capacity(task.len()));
    useful.extend(rewarding);
    read.extend(&task.watched.numbers);
    let (mut operators, mut pending) = (useful.ones().collect::<Vec<_>>(), Vec::new());
    note(&mut pending, &task.goals, Interest::Wanted);
    note(&mut pending, &task.watched.conditions, Interest::Wanted);
    note(&mut pending, &task.watched.conditions, Interest::Sensed);
    loop {
        for operator in operators.drain(..) {
            note(&mut pending, &task.needs[operator], Interest::Wanted);
            for effect in &task.conditionals[operator] {
                note(&mut pending, &[effect.when], Interest::Wanted);
                note(&mut pending, &[effect.when], Interest::Sensed);
            }
            for update in task.updates[operator].iter().map(|&it| numbers.update(it)) {
                note(&mut pending, &[update.when], Interest::Wanted);
                note(&mut pending, &[update.when], Interest::Sensed);
                read.extend(update.term.numbers());
                // An update that can fail matters even if nothing reads its number.
                let range = &numbers.levels[update.number as usize].range;
                let is_safe = update.when == TRUE
                    && range.bounds.is_empty()
                    && update.term.constant().is_some_and(|it| range.has(it))
                    && numbers.initial.exact[update.number as usize].is_some();
                read.extend((!is_safe).then_some(update.number));
            }
        }
        if let Some(number) = read.pop() {
            let updaters = updaters[number as usize].iter().filter(|_| !live[number as usize]);
            operators.extend(updaters.filter(|&&operator| !useful.put(operator)));
            live.insert(number as usize);
            continue;
        }
        let Some((condition, interest)) = pending.pop() else { break };
        match (vocabulary.formula(condition), interest) {
            (None, Interest::Wanted) if let Some((form, _)) = numbers.test(condition) => {
                read.extend(
                    numbers.forms.get_index(form).into_iter().flat_map(|it| it.0.numbers()),
                );
            }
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
    (useful, wanted, live)
}
