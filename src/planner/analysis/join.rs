//! Enumerating the instances of a schema, one variable at a time, by joining its tables.

use std::task::Poll;

use crate::model::ObjectId;
use crate::planner::chronicle::{Schema, TableUse};
use crate::planner::constraints::{ObjectSet, Var};

/// A depth-first enumeration that can be left and taken up again.
#[derive(Debug)]
pub(super) struct Join {
    /// By slot; `None` until chosen.
    values: Vec<Option<ObjectId>>,
    domains: Vec<ObjectSet>,
    /// For each variable chosen so far, its slot and the values not tried yet, last first.
    levels: Vec<(usize, Vec<ObjectId>)>,
    order: Vec<usize>,
    descending: bool,
    pub work: u64,
}

impl Join {
    /// With `args`, only the instances that have those for parameters.
    pub fn new(schema: &Schema, args: Option<&[ObjectId]>) -> Self {
        let mut domains = schema.domains.clone();
        let mut possible = true;
        for (&param, &arg) in schema.params().iter().zip(args.into_iter().flatten()) {
            match schema.slot(param) {
                Some(slot) => {
                    domains[slot].intersect_with(&ObjectSet::of(schema.objects, [arg]));
                    possible &= !domains[slot].is_empty();
                }
                None => possible &= param == arg.into(),
            }
        }
        let order = if possible { choose_order(schema, &domains) } else { Vec::new() };
        Self {
            values: vec![None; domains.len()],
            domains,
            levels: Vec::new(),
            order,
            descending: possible,
            work: 50,
        }
    }

    /// Does one step: gives the next instance's values, the end, or neither yet.
    pub fn poll(&mut self, schema: &Schema) -> Poll<Option<impl Iterator<Item = ObjectId> + '_>> {
        if std::mem::take(&mut self.descending) {
            let Some(&slot) = self.order.get(self.levels.len()) else {
                let complete = schema.choices.iter().all(|(var, options)| {
                    options
                        .iter()
                        .any(|&option| self.value(schema, option) == self.value(schema, *var))
                });
                return if complete {
                    Poll::Ready(Some(self.values.iter().flatten().copied()))
                } else {
                    Poll::Pending
                };
            };
            let mut candidates: Vec<ObjectId> = self.candidates(schema, slot).iter().collect();
            candidates.reverse();
            self.levels.push((slot, candidates));
        }
        self.work += 4;
        let Some((slot, candidates)) = self.levels.last_mut() else { return Poll::Ready(None) };
        self.values[*slot] = candidates.pop();
        self.descending = self.values[*slot].is_some();
        if !self.descending {
            self.levels.pop();
        }
        Poll::Pending
    }

    fn value(&self, schema: &Schema, var: Var) -> Option<ObjectId> {
        schema.slot(var).map_or(Some(ObjectId(var.0)), |slot| self.values[slot])
    }

    /// The values of a slot that every table and difference allows, given the values so far.
    fn candidates(&mut self, schema: &Schema, slot: usize) -> ObjectSet {
        let var = Var((schema.objects + slot) as u32);
        let mut candidates = self.domains[slot].clone();
        for TableUse { relation, vars } in tables(schema) {
            let Some(column) = vars.iter().position(|&other| other == var) else { continue };
            let known: smallvec::SmallVec<[_; 6]> =
                vars.iter().map(|&other| self.value(schema, other)).collect();
            let mut supported = ObjectSet::empty(schema.objects);
            let mut consider = |row: u32| {
                let row = relation.row(row);
                let agrees = |at: usize| {
                    known[at].map_or(vars[at] != var || row[at] == row[column], |k| k == row[at])
                };
                if (0..row.len()).all(agrees) {
                    supported.insert(row[column]);
                }
            };
            match relation.narrowest(known.iter().copied()) {
                Some(rows) => {
                    self.work += 20 + 3 * rows.len() as u64;
                    rows.iter().copied().for_each(consider);
                }
                // With nothing known, compilation has already narrowed the domain.
                None if vars.iter().any(|&other| other != var) => continue,
                None => (0..relation.len() as u32).for_each(&mut consider),
            }
            candidates.intersect_with(&supported);
        }
        for &(a, b) in &schema.differences {
            let other = if a == var { b } else { a };
            if let Some(object) = self.value(schema, other).filter(|_| a == var || b == var) {
                candidates.remove(object);
            }
        }
        candidates
    }
}

fn tables(schema: &Schema) -> impl Iterator<Item = &TableUse> {
    schema.tables.iter().chain(schema.tabled_delays.iter().map(|delay| &delay.table))
}

/// Fixed variables first, then those that share the most tables with chosen ones, then the smallest.
fn choose_order(schema: &Schema, domains: &[ObjectSet]) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::new();
    let priority = |slot: usize, order: &[usize]| {
        let slots = |table: &TableUse| {
            table.vars.iter().filter_map(|&var| schema.slot(var)).collect::<Vec<_>>()
        };
        let own = || tables(schema).map(slots).filter(|slots| slots.contains(&slot));
        let joined = own().filter(|slots| slots.iter().any(|other| order.contains(other))).count();
        let size = domains[slot].len();
        (size > 1, std::cmp::Reverse(joined), own().next().is_none(), size)
    };
    while let Some(next) = (0..domains.len())
        .filter(|slot| !order.contains(slot))
        .min_by_key(|&slot| priority(slot, &order))
    {
        order.push(next);
    }
    order
}
