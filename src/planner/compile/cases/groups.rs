//! Chooses the predicates that become multi-valued fluents.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Case, Term, Write};
use super::invariants::{Invariant, Part, gives_token};
use crate::model::events::{Domain, Problem, Value};
use crate::model::sorting::Sort;

/// One fluent that says which fact of each set of an invariant is true.
pub struct Group {
    pub invariant: Invariant,
    /// The parts that it stands for. The others belong to another fluent, or stay boolean.
    pub members: Vec<Member>,
}

pub struct Member {
    pub part: Part,
    /// The values that its counted argument can have while it is true. No other member has them.
    pub values: Domain,
}

/// A delete, an add, or a delete and the add that follows it.
pub type Change<'a> = (Option<&'a Write>, Option<&'a Write>);

impl Group {
    /// How a case changes the group's fluent.
    pub fn changes<'a>(&self, case: &'a Case) -> Vec<Change<'a>> {
        let mut changes = Vec::new();
        for writes in self.invariant.moves(case).into_values() {
            let mut delete = None;
            for write in writes {
                let is_member =
                    self.members.iter().any(|member| member.part.function == write.fact.function);
                let own = is_member.then_some(write);
                if gives_token(write) {
                    changes.push((delete.take(), own));
                } else {
                    changes.push((std::mem::replace(&mut delete, own), None));
                }
            }
            changes.push((delete, None));
        }
        changes.retain(|(delete, add)| delete.is_some() || add.is_some());
        changes
    }
}

pub fn choose(
    problem: &Problem,
    invariants: &[Invariant],
    cases: &[Case],
    root: Option<&Case>,
) -> Vec<Group> {
    let mut unavailable = FxHashSet::default();
    // The domains of the arguments with which each predicate is added.
    let mut added = FxHashMap::<usize, FxHashSet<(usize, Domain)>>::default();
    for case in cases.iter().chain(root) {
        // A value cannot say that a fact is false, nor delete one that may not be true.
        let denied = case.reads.iter().filter(|(_, read)| read.value != Term::TRUE);
        unavailable.extend(denied.map(|((_, fact), _)| fact.function));
        for write in &case.writes {
            if gives_token(write) {
                let domains = case.domains(&write.fact.args).into_iter().enumerate();
                added.entry(write.fact.function).or_default().extend(domains);
            } else if write.before != Some(Term::TRUE) {
                unavailable.insert(write.fact.function);
            }
        }
    }
    let counted =
        |invariant: &Invariant| invariant.0.iter().filter(|part| part.counted.is_some()).count();
    let mut ranked: Vec<_> = invariants.iter().collect();
    // Authors mostly write the value last, as in `(at ?truck ?place)`.
    let value_last =
        |invariant: &Invariant| invariant.0.iter().filter_map(|part| part.counted).sum::<usize>();
    ranked.order_by_key(|invariant| {
        Reverse((counted(invariant), value_last(invariant), invariant.0.len()))
    });
    let mut groups = Vec::new();
    for invariant in ranked {
        if !invariant.0.iter().any(|part| added.contains_key(&part.function)) {
            continue;
        }
        loop {
            let mut members: Vec<Member> = Vec::new();
            for part in invariant.0.iter().filter(|part| !unavailable.contains(&part.function)) {
                let values = values(problem, part, added.get(&part.function));
                if !members.iter().any(|member| member.values.overlaps(&values)) {
                    members.push(Member { part: part.clone(), values });
                }
            }
            // A predicate that is only ever true of one object says no more as a value.
            if members.iter().all(|member| member.part.counted.is_some() && member.values.len() < 2)
                && members.len() < 2
            {
                break;
            }
            unavailable.extend(members.iter().map(|member| member.part.function));
            groups.push(Group { invariant: invariant.clone(), members });
        }
    }
    groups
}

fn values(problem: &Problem, part: &Part, added: Option<&FxHashSet<(usize, Domain)>>) -> Domain {
    let Some(counted) = part.counted else { return Domain::default() };
    let listed = problem.functions[part.function].listed.iter();
    let initial = listed.filter(|(_, entry)| entry.0 == Value::TRUE).map(|(args, _)| args[counted]);
    let added = added.into_iter().flatten().filter(|(position, _)| *position == counted);
    initial.chain(added.flat_map(|(_, domain)| domain.iter().copied())).collect()
}
