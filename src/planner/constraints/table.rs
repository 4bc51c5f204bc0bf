//! Propagation of table constraints, by keeping the list of rows that still fit.

use std::sync::Arc;

use smallvec::SmallVec;

use super::bindings::{Change, Constraint};
use super::{BindingNetwork, Conflict, Consistent, ConstraintId, ObjectSet, Relation, Var};
use crate::model::{ObjectId, Ticks};

/// A longer list of rows waits until more variables are bound: scanning it would prune little.
const LONGEST_SCAN: usize = 2048;

#[derive(Debug)]
pub(super) struct TableConstraint {
    relation: Arc<Relation>,
    vars: SmallVec<[Var; 6]>,
    pub(super) state: TableState,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TableState {
    /// A range of the network's rows, or `None` before the first scan.
    live: Option<(u32, u32)>,
    /// Bounds on the amount of any allowed row.
    amounts: (Ticks, Ticks),
}

impl TableConstraint {
    pub(super) fn new(relation: &Arc<Relation>, vars: &[Var]) -> Self {
        let state = TableState { live: None, amounts: relation.amount_range() };
        Self { relation: Arc::clone(relation), vars: vars.into(), state }
    }
}

impl BindingNetwork {
    /// Bounds on the amount of the row that a table's variables will spell.
    pub fn amounts(&self, table: ConstraintId) -> (Ticks, Ticks) {
        self.table(table).state.amounts
    }

    /// The variables of a table constraint.
    pub fn table_variables(&self, table: ConstraintId) -> &[Var] {
        &self.table(table).vars
    }

    pub(super) fn narrow_amounts(
        &mut self,
        table: ConstraintId,
        least: Ticks,
        most: Ticks,
    ) -> bool {
        let old = self.table(table).state;
        let amounts = (old.amounts.0.max(least), old.amounts.1.min(most));
        if amounts != old.amounts {
            self.set_state(table, TableState { amounts, ..old });
        }
        amounts != old.amounts
    }

    pub(super) fn revise_table(&mut self, id: ConstraintId) -> Consistent {
        let mut rows = std::mem::take(&mut self.rows);
        let first = rows.len();
        let scanned = self.push_fitting_rows(self.table(id), &mut rows);
        self.rows = rows;
        let Some(scanned) = scanned else { return Ok(()) };
        self.work += 4 * scanned as u64;

        let table = self.table(id);
        let live = &self.rows[first..];
        if live.is_empty() {
            return Err(Conflict::NoRow(id));
        }
        if table.state.live.is_some() && live.len() == scanned {
            self.rows.truncate(first);
            return Ok(());
        }
        let amounts = live.iter().map(|&row| table.relation.amount(row));
        let amounts =
            amounts.fold((Ticks::MAX, Ticks::MIN), |(least, most), x| (least.min(x), most.max(x)));
        let unbound = table.vars.iter().enumerate().filter(|&(_, &var)| self.value(var).is_none());
        let supported: SmallVec<[(Var, ObjectSet); 4]> = unbound
            .map(|(column, &var)| {
                (
                    var,
                    ObjectSet::of(
                        self.objects,
                        live.iter().map(|&row| table.relation.row(row)[column]),
                    ),
                )
            })
            .collect();
        self.set_state(
            id,
            TableState { live: Some((first as u32, self.rows.len() as u32)), amounts },
        );
        supported.iter().try_for_each(|(var, objects)| self.restrict(*var, objects))
    }

    /// Appends the rows that fit, and returns how many were tried, or `None` if the scan waits.
    fn push_fitting_rows(&self, table: &TableConstraint, rows: &mut Vec<u32>) -> Option<usize> {
        let TableConstraint { relation, vars, state } = table;
        let twins: SmallVec<[(usize, usize); 2]> = (0..vars.len())
            .filter(|&column| self.value(vars[column]).is_none())
            .filter_map(|column| {
                Some(((0..column).find(|&at| self.equal(vars[at], vars[column]))?, column))
            })
            .collect();
        let fits = |&row: &u32| {
            let objects: &[ObjectId] = relation.row(row);
            vars.iter().zip(objects).all(|(&var, &object)| self.allows(var, object))
                && twins.iter().all(|&(a, b)| objects[a] == objects[b])
                && (state.amounts.0..=state.amounts.1).contains(&relation.amount(row))
        };
        if let Some((from, to)) = state.live {
            for at in from..to {
                let row = rows[at as usize];
                rows.extend(Some(row).filter(fits));
            }
            return Some((to - from) as usize);
        }
        let selected = relation.narrowest(vars.iter().map(|&var| self.value(var)));
        let length = selected.map_or(relation.len(), <[u32]>::len);
        if length > LONGEST_SCAN
            && vars.iter().filter(|&&var| self.value(var).is_none()).count() > 1
        {
            return None;
        }
        match selected {
            Some(selected) => rows.extend(selected.iter().copied().filter(fits)),
            None => rows.extend((0..length as u32).filter(fits)),
        }
        Some(length)
    }

    fn set_state(&mut self, id: ConstraintId, state: TableState) {
        let old = std::mem::replace(&mut self.table_mut(id).state, state);
        self.trail.push(Change::Table(id, old));
    }

    fn table(&self, id: ConstraintId) -> &TableConstraint {
        match &self.constraints[id.0 as usize] {
            Constraint::Table(table) => table,
            _ => unreachable!("only tables hand out their ids"),
        }
    }

    pub(super) fn table_mut(&mut self, id: ConstraintId) -> &mut TableConstraint {
        match &mut self.constraints[id.0 as usize] {
            Constraint::Table(table) => table,
            _ => unreachable!("only tables hand out their ids"),
        }
    }
}
