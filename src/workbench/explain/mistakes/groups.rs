//! Sets of facts of which actions hand one on, such as all that say where a parcel is.
//!
//! These are evidence of what a modeller meant, and prove nothing. Unlike the planner's invariants
//! they ignore time and conditions, so that they can still be seen in a model with a slip.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::events::{Assignment, BOOLEAN, Expr, Op, Schema};
use crate::model::relaxed::{Id, Relaxation, Symbol};
use crate::model::sorting::Sort;

const MOST_MEMBERS: usize = 5;
/// The most effects that are compared in the search for groups.
const EFFORT: usize = 2_000_000;

/// A predicate, and the position of the argument that a group is about, if it is about one.
pub type Member = (usize, Option<usize>);

/// No action adds more of these facts about an object than it deletes, and each has one at most.
pub struct Group {
    pub members: Vec<Member>,
    /// The objects that have one at first. `None` stands for the whole world.
    pub holders: FxHashSet<Option<Id>>,
    /// Whether any action adds a member. If none does, any set of facts is a group.
    pub is_handed_on: bool,
}

impl Group {
    /// What a fact is about, for each way in which it is a member.
    pub fn keys<T: Copy>(&self, function: usize, args: &[T]) -> impl Iterator<Item = Option<T>> {
        keys(&self.members, function, args)
    }

    /// How many more facts about a term a schema adds than it deletes.
    pub fn balance(&self, schema: &Schema, key: Option<Op>) -> i32 {
        balance(&self.members, schema, key)
    }
}

fn keys<T: Copy>(
    members: &[Member],
    function: usize,
    args: &[T],
) -> impl Iterator<Item = Option<T>> {
    members.iter().filter(move |it| it.0 == function).map(|it| it.1.map(|position| args[position]))
}

pub fn ops(args: &[Expr]) -> Vec<Op> {
    args.iter().map(|arg| arg.op).collect()
}

fn balance(members: &[Member], schema: &Schema, key: Option<Op>) -> i32 {
    let change = |it: &Assignment| {
        let is_about =
            |member: &&Member| member.0 == it.function && member.1.map(|at| it.args[at].op) == key;
        members.iter().filter(is_about).count() as i32 * if it.value.is(false) { -1 } else { 1 }
    };
    schema.assignments().map(change).sum()
}

pub fn groups(relaxation: &Relaxation) -> Vec<Group> {
    let problem = relaxation.problem;
    let predicates = problem.functions.iter().enumerate();
    let changing = predicates
        .filter(|(_, it)| it.changes && it.range == Some(BOOLEAN) && it.stratum.is_none());
    let mut pending: Vec<Vec<Member>> = changing
        .flat_map(|(function, it)| {
            (0..it.params.len()).map(Some).chain([None]).map(move |at| vec![(function, at)])
        })
        .collect();
    let size = 1 + problem.schemas().map(|it| it.assignments().count()).sum::<usize>();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for next in 0..EFFORT / size {
        let Some(members) = pending.get(next).cloned() else { break };
        let surplus = problem.schemas().find_map(|schema| {
            let mut adds = schema
                .assignments()
                .filter(|it| !it.value.is(false) && members.iter().any(|own| own.0 == it.function));
            let key = adds.find_map(|it| {
                keys(&members, it.function, &ops(&it.args))
                    .find(|&key| balance(&members, schema, key) > 0)
            });
            Some((schema, key?))
        });
        let Some((schema, key)) = surplus else {
            found.extend(with_holders(relaxation, members));
            continue;
        };
        for delete in
            schema.assignments().filter(|it| it.value.is(false) && members.len() < MOST_MEMBERS)
        {
            let position = key.map(|key| delete.args.iter().position(|arg| arg.op == key));
            if position != Some(None) && members.iter().all(|it| it.0 != delete.function) {
                let mut larger = [&members[..], &[(delete.function, position.flatten())]].concat();
                larger.order();
                pending.extend(seen.insert(larger.clone()).then_some(larger));
            }
        }
    }
    // With few objects, the facts about each of them can look like one about the whole world.
    let functions = |group: &Group| Vec::from_iter(group.members.iter().map(|it| it.0));
    let is_keyed = |group: &Group| group.members[0].1.is_some();
    let keyed: FxHashSet<_> = found.iter().filter(|it| is_keyed(it)).map(functions).collect();
    // Nor is a token handed on when it turns into a result that stays.
    let deleted: FxHashSet<_> = problem
        .schemas()
        .flat_map(Schema::assignments)
        .filter(|it| it.value.is(false))
        .map(|it| it.function)
        .collect();
    let is_passed = |group: &Group| group.members.iter().all(|it| deleted.contains(&it.0));
    found.retain(|it| is_keyed(it) || !keyed.contains(&functions(it)) && is_passed(it));
    found
}

fn with_holders(relaxation: &Relaxation, members: Vec<Member>) -> Option<Group> {
    let mut counts = FxHashMap::<_, u32>::default();
    for &(function, position) in &members {
        for (args, (value, _)) in &relaxation.problem.functions[function].listed {
            if let Some((Symbol::Holds(_), ids)) = relaxation.atom(function, args, *value) {
                *counts.entry(position.map(|at| ids[at])).or_default() += 1;
            }
        }
    }
    let mut effects = relaxation.problem.schemas().flat_map(Schema::assignments);
    let is_handed_on =
        effects.any(|it| !it.value.is(false) && members.iter().any(|own| own.0 == it.function));
    counts.values().all(|&count| count == 1).then(|| Group {
        members,
        holders: counts.into_keys().collect(),
        is_handed_on,
    })
}
