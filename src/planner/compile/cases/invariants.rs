//! Proves that at most one fact of a set is ever true, in the manner of Helmert's monotonicity
//! invariants (Artificial Intelligence 173, 2009), with time.
//!
//! Think of a token that the true fact holds. An action may add a fact of the set only with a
//! token that it has taken, then or earlier, by deleting a fact that it requires to be true.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Case, Fact, Term, Write};
use crate::model::events::{At, BOOLEAN, Interval, Problem, Value};
use crate::model::sorting::{Gather, Sort};

/// The search gives up after looking at this many literals. Fewer invariants cost only speed.
const EFFORT: usize = 4_000_000;
/// The most predicates in one invariant.
const PARTS: usize = 12;

/// How one predicate takes part in an invariant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub function: usize,
    /// The positions of the arguments that say which set a fact is in.
    pub key: Vec<usize>,
    /// The position of the argument that varies within a set.
    pub counted: Option<usize>,
}

impl Part {
    pub fn key_of<T: Copy>(&self, args: &[T]) -> Vec<T> {
        self.key.iter().map(|&position| args[position]).collect()
    }
}

/// Its parts, by ascending function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invariant(pub Vec<Part>);

/// Why a candidate was not proven.
enum Doubt<'a> {
    /// This add has no token. Another of the case's deletes might supply one.
    Unbalanced(&'a Write, Vec<Term>),
    Hopeless,
}

/// Finds invariants, and removes the cases that they make impossible.
pub fn prove(problem: &Problem, cases: &mut Vec<Case>, root: Option<&Case>) -> Vec<Invariant> {
    loop {
        let all: Vec<_> = cases.iter().chain(root).collect();
        let invariants = search(problem, &all);
        let (count, by_function) = (cases.len(), index(&invariants));
        cases.retain(|case| {
            let read = case.reads.keys().filter_map(|(_, fact)| by_function.get(&fact.function));
            let relevant: BTreeSet<_> = read.flatten().gather();
            !relevant.into_iter().any(|&invariant| invariants[invariant].rules_out(case, |_| true))
        });
        // Without those cases, more may be provable.
        if cases.len() == count {
            return invariants;
        }
    }
}

/// The invariants that each function takes part in.
pub fn index(invariants: &[Invariant]) -> FxHashMap<usize, Vec<usize>> {
    let mut by_function = FxHashMap::<_, Vec<_>>::default();
    for (index, invariant) in invariants.iter().enumerate() {
        invariant
            .0
            .iter()
            .for_each(|part| by_function.entry(part.function).or_default().push(index));
    }
    by_function
}

fn search(problem: &Problem, cases: &[&Case]) -> Vec<Invariant> {
    let mut writers = BTreeMap::<usize, BTreeSet<usize>>::new();
    for (index, case) in cases.iter().enumerate() {
        for write in case.writes.iter().filter(|write| is_eligible(problem, write.fact.function)) {
            writers.entry(write.fact.function).or_default().insert(index);
        }
    }
    let mut queue: VecDeque<_> =
        writers.keys().flat_map(|&function| seeds(problem, function)).collect();
    let (mut seen, mut proven, mut effort) = (FxHashSet::default(), Vec::new(), 0);
    while let Some(candidate) = queue.pop_front().filter(|_| effort < EFFORT) {
        if !seen.insert(candidate.clone()) {
            continue;
        }
        let relevant: BTreeSet<_> =
            candidate.0.iter().flat_map(|part| &writers[&part.function]).gather();
        effort += relevant.len();
        let doubt = relevant.into_iter().map(|&index| cases[index]).find_map(|case| {
            effort += case.reads.len() + case.writes.len();
            Some((case, candidate.check(case).err()?))
        });
        match doubt {
            None => {
                effort += candidate
                    .0
                    .iter()
                    .map(|part| problem.functions[part.function].listed.len())
                    .sum::<usize>()
                    / 8;
                proven.extend(candidate.holds_initially(problem).then_some(candidate));
            }
            Some((case, Doubt::Unbalanced(add, key))) if candidate.0.len() < PARTS => {
                let refined = case.writes.iter().filter(|write| {
                    takes_token(write)
                        && is_eligible(problem, write.fact.function)
                        && write.at.order(add.at).is_some_and(|order| order.is_le())
                });
                queue.extend(refined.filter_map(|delete| candidate.extended(&delete.fact, &key)));
            }
            Some(_) => {}
        }
    }
    proven
}

fn is_eligible(problem: &Problem, function: usize) -> bool {
    let declared = &problem.functions[function];
    declared.range == Some(BOOLEAN)
        && declared.hidden.is_none()
        && declared.default_values().all(|value| value == Value::FALSE)
}

fn seeds(problem: &Problem, function: usize) -> impl Iterator<Item = Invariant> {
    let arity = problem.functions[function].params.len();
    (0..arity).rev().map(Some).chain([None]).map(move |counted| {
        let key = (0..arity).filter(|&position| Some(position) != counted).collect();
        Invariant(vec![Part { function, key, counted }])
    })
}

pub fn takes_token(write: &Write) -> bool {
    write.value == Term::FALSE && write.before == Some(Term::TRUE)
}

pub fn gives_token(write: &Write) -> bool {
    write.value == Term::TRUE && !write.changes_nothing()
}

impl Invariant {
    pub fn part(&self, function: usize) -> Option<&Part> {
        self.0.iter().find(|part| part.function == function)
    }

    /// The writes that move each set's token, in order of time and takers first.
    pub fn moves<'a>(&self, case: &'a Case) -> BTreeMap<Vec<Term>, Vec<&'a Write>> {
        let mut moves = BTreeMap::<_, Vec<_>>::new();
        for write in case.writes.iter().filter(|write| takes_token(write) || gives_token(write)) {
            if let Some(part) = self.part(write.fact.function) {
                moves.entry(part.key_of(&write.fact.args)).or_default().push(write);
            }
        }
        for writes in moves.values_mut() {
            writes.order_by_key(|write| (write.at, gives_token(write)));
        }
        moves
    }

    fn check<'a>(&self, case: &'a Case) -> Result<(), Doubt<'a>> {
        // Only the state before the case may be presumed to obey an invariant not yet proven.
        if self.rules_out(case, |interval| interval == Interval::point(At::START)) {
            return Ok(());
        }
        for (key, writes) in self.moves(case) {
            if writes.windows(2).any(|pair| pair[0].at.order(pair[1].at).is_none()) {
                return Err(Doubt::Hopeless);
            }
            let mut has_token = false;
            for write in writes {
                if gives_token(write) && !has_token {
                    return Err(Doubt::Unbalanced(write, key));
                }
                has_token = takes_token(write);
            }
        }
        Ok(())
    }

    /// Whether a case needs two facts of one set at once.
    fn rules_out(&self, case: &Case, when: fn(Interval) -> bool) -> bool {
        let mut needed = FxHashMap::default();
        let mut facts = case
            .reads
            .iter()
            .filter(|((interval, _), read)| read.value == Term::TRUE && when(*interval));
        facts.any(|((interval, fact), _)| {
            self.part(fact.function).is_some_and(|part| {
                let first = *needed.entry((interval, part.key_of(&fact.args))).or_insert(fact);
                !case.may_coincide(first, fact)
            })
        })
    }

    fn holds_initially(&self, problem: &Problem) -> bool {
        let mut keys = FxHashSet::default();
        self.0.iter().all(|part| {
            let listed = problem.functions[part.function].listed.iter();
            listed
                .filter(|(_, entry)| entry.0 == Value::TRUE)
                .all(|(args, _)| keys.insert(part.key_of(args)))
        })
    }

    /// With the predicate of a fact that has the arguments `key`, and at most one more.
    fn extended(&self, fact: &Fact, key: &[Term]) -> Option<Self> {
        let mut free: Vec<_> = (0..fact.args.len()).collect();
        let mut take =
            |term: &Term| Some(free.remove(free.iter().position(|&at| fact.args[at] == *term)?));
        let key = key.iter().map(&mut take).collect::<Option<_>>()?;
        if free.len() > 1 || self.part(fact.function).is_some() {
            return None;
        }
        let mut parts = self.0.clone();
        parts.push(Part { function: fact.function, key, counted: free.pop() });
        parts.order();
        Some(Self(parts))
    }
}
