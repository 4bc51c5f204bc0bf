//! What an operator needs of the numbers and does to them, in terms of the state before it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::events::{Number, Op};
use crate::model::sorting::Sort;
use crate::planner::forward::source::{Role, Statement};
use crate::planner::forward::task::{Condition, NumberId, TRUE, Term, Update, Vocabulary};

/// What the instants so far have done to one number.
#[derive(Clone)]
struct Net {
    assigned: Option<Term>,
    added: Term,
    /// Whether a conditional update may have changed it too.
    is_uncertain: bool,
}

type Nets = IndexMap<NumberId, Net, FxBuildHasher>;

fn current(nets: &Nets, number: NumberId) -> Option<Term> {
    let Some(net) = nets.get(&number) else { return Some(Term::Number(number)) };
    let base = net.assigned.clone().unwrap_or(Term::Number(number));
    (!net.is_uncertain).then(|| Term::operation(Op::Add, base, net.added.clone()))
}

/// The conditions that mention numbers, ranges included, and the updates. `None` if a later instant
/// reads what a conditional update may have changed, or if the updates clash.
pub fn compose(
    vocabulary: &mut Vocabulary,
    statements: &[Statement],
) -> Option<(Vec<Condition>, Vec<u32>)> {
    let update =
        |it: &Statement| if let Role::Updates(id) = it.role { Some((it.end, id)) } else { None };
    let mut updates: Vec<_> = statements.iter().filter_map(update).collect();
    updates.order_by_key(|it| it.0);
    let test = |it: &Statement| match it.role {
        Role::Needs(condition, _) if vocabulary.has_tests(condition) => {
            Some((it.start, it.end, condition))
        }
        _ => None,
    };
    let tests: Vec<_> = statements.iter().filter_map(test).collect();
    let (mut nets, mut needs, mut composed) = (Nets::default(), Vec::new(), Vec::new());
    let (mut instants, mut since) = (updates.chunk_by(|a, b| a.0 == b.0), None);
    loop {
        // The numbers are as `nets` has them from `since` until the next updates.
        let (next, before) = (instants.next(), nets.clone());
        let replace = |number| current(&before, number);
        for &(start, end, condition) in &tests {
            if next.is_none_or(|it| start < it[0].0)
                && since.is_none_or(|it| it <= start || it < end)
            {
                needs.push(if before.is_empty() {
                    condition
                } else {
                    vocabulary.substituted(condition, &replace)?
                });
            }
        }
        for it in statements.iter().filter(|it| since.is_some_and(|since| since <= it.start)) {
            // The condition of an effect on a fact is judged before the operator.
            if let Role::Gives { when, .. } = it.role {
                (vocabulary.substituted(when, &replace)? == when).then_some(())?;
            }
        }
        let Some(instant) = next else { break };
        since = Some(instant[0].0);
        let mut touched = IndexMap::<_, _, FxBuildHasher>::default();
        for &(_, id) in instant {
            let Update { number, term, is_relative, when } = vocabulary.numbers.update(id).clone();
            let (term, when) =
                (term.substituted(&replace)?, vocabulary.substituted(when, &replace)?);
            let net = nets.entry(number).or_insert(Net {
                assigned: None,
                added: Term::ZERO,
                is_uncertain: false,
            });
            if when != TRUE {
                (is_relative && net.assigned.is_none() || !before.contains_key(&number))
                    .then_some(())?;
                net.is_uncertain = true;
                composed.push(Update { number, term, is_relative, when });
                continue;
            }
            let earlier = touched.insert(number, is_relative);
            if is_relative {
                (earlier != Some(false)).then_some(())?;
                if net.assigned.is_none() {
                    needs.push(vocabulary.defined(Term::Number(number)));
                }
                net.added = Term::operation(Op::Add, net.added.clone(), term);
            } else {
                let is_twin = earlier == Some(false) && net.assigned.as_ref() == Some(&term);
                (is_twin || earlier.is_none() && replace(number).is_some()).then_some(())?;
                (net.assigned, net.added) = (Some(term), Term::ZERO);
            }
        }
        for &number in touched.keys() {
            let Some(value) = current(&nets, number) else { continue };
            let (net, range) =
                (&nets[&number], vocabulary.numbers.levels[number as usize].range.clone());
            let added = net.added.constant().filter(|_| net.assigned.is_none());
            if range.is_whole && added.is_some_and(|it| !it.is_integer()) {
                return None;
            }
            // A number is within its range before, so it can leave only on the side that it moves to.
            let is_near = |is_lower| {
                added.is_none_or(|it| it != Number::ZERO && (it < Number::ZERO) == is_lower)
            };
            for (comparison, bound) in
                range.bounds.into_iter().filter(|it| is_near(it.0.is_lower_bound()))
            {
                needs.push(vocabulary.compare(value.clone(), comparison, Term::Constant(bound)));
            }
        }
    }
    for (number, Net { assigned, added, .. }) in nets {
        let is_relative = assigned.is_none();
        let term = Term::operation(Op::Add, assigned.unwrap_or(Term::ZERO), added);
        composed.extend((!is_relative || term != Term::ZERO).then_some(Update {
            number,
            term,
            is_relative,
            when: TRUE,
        }));
    }
    needs.retain(|&need| need != TRUE);
    Some((needs, composed.into_iter().map(|it| vocabulary.numbers.add_update(it)).collect()))
}
