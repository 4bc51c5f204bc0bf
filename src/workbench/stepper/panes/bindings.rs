//! The binding network: each variable with the values that it has left.

use super::{Listing, ListingRow};
use crate::model::VariableId;
use crate::model::plan::{Owner, Sketch};
use crate::model::sorting::Sort;
use crate::planner::constraints::Var;
use crate::workbench::stepper::words::conclusions::latitude;
use crate::workbench::stepper::words::{Names, joined};

type Declared = (Owner, VariableId, Var);

pub fn listing(names: &Names, before: &Sketch) -> Listing {
    let all = names.owners().flat_map(|owner| {
        let vars = names.vars(owner).into_iter().enumerate();
        vars.map(move |(index, var)| (owner, VariableId::new(index), var))
    });
    let mut all: Vec<Declared> =
        all.filter(|&(owner, id, _)| names.is_declared(owner, id)).collect();
    let is_bound = |&(.., var): &Declared| names.chronicle.bindings.value(var).is_some();
    all.order_by_key(is_bound);
    let unbound = &all[..all.partition_point(|it| !is_bound(it))];
    let note = if all.is_empty() {
        "This partial plan has no variables yet."
    } else {
        "A variable keeps every value that no constraint has ruled out. The unbound ones come first."
    };
    let columns =
        ["Variable", "Values left", "Ruled out by this step", "Same as", "Different from"];
    let mut listing = Listing::new("Binding network", note, &columns);
    all.iter().for_each(|&declared| listing.add(|| row(names, declared, unbound, before)));
    listing
}

fn row(names: &Names, own: Declared, unbound: &[Declared], before: &Sketch) -> ListingRow {
    let ((owner, id, var), bindings) = (own, &names.chronicle.bindings);
    let values: Vec<_> = bindings.values(var).collect();
    let old = latitude(before, owner).map(|latitude| &latitude.domains[id.index()]);
    let lost: Vec<_> =
        old.into_iter().flatten().copied().filter(|it| !values.contains(it)).collect();
    let others = |is_related: &dyn Fn(Var) -> bool| {
        let related = unbound
            .iter()
            .filter(|&&other| values.len() > 1 && other != own && is_related(other.2));
        joined(related.map(|&(owner, id, _)| names.declared(owner, id)).collect(), "and")
    };
    let could_meet = |other| values.iter().any(|&value| bindings.allows(other, value));
    ListingRow {
        cells: vec![
            names.declared(owner, id),
            names.objects(&values, "or"),
            names.objects(&lost, "and"),
            others(&|other| bindings.equal(var, other)),
            others(&|other| could_meet(other) && !bindings.unifiable(var, other)),
        ],
        span: names.body(owner).variables[id.index()].span,
        changed: old.is_none() || !lost.is_empty(),
    }
}
