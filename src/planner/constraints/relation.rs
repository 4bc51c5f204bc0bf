//! Immutable tables of allowed tuples.

use std::sync::OnceLock;

use super::{Groups, ObjectSet};
use crate::model::{ObjectId, Ticks};

/// Rows of objects. In a table of durations each row also has an amount.
#[derive(Debug, Default)]
pub struct Relation {
    arity: usize,
    len: usize,
    cells: Vec<ObjectId>,
    amounts: Vec<Ticks>,
    amount_range: Option<(Ticks, Ticks)>,
    /// Built on first use: many tables are never searched by some of their columns.
    indexes: Vec<OnceLock<ColumnIndex>>,
}

/// The rows of a relation, grouped by their object in one column.
#[derive(Debug)]
struct ColumnIndex {
    lowest: usize,
    /// By object, counted from the lowest.
    rows: Groups<u32>,
}

impl Relation {
    pub fn new(arity: usize) -> Self {
        Self { arity, indexes: (0..arity).map(|_| OnceLock::new()).collect(), ..Self::default() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = ObjectId>, amount: Option<Ticks>) {
        self.cells.extend(row);
        self.len += 1;
        debug_assert_eq!(self.cells.len(), self.len * self.arity);
        if let Some(amount) = amount {
            self.amounts.push(amount);
            let (least, most) = self.amount_range.unwrap_or((amount, amount));
            self.amount_range = Some((least.min(amount), most.max(amount)));
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub fn row(&self, row: u32) -> &[ObjectId] {
        let first = row as usize * self.arity;
        &self.cells.as_slice()[first..first + self.arity]
    }

    #[inline(always)]
    pub fn amount(&self, row: u32) -> Ticks {
        self.amounts.get(row as usize).copied().unwrap_or(0)
    }

    /// The least and the greatest amount.
    pub fn amount_range(&self) -> (Ticks, Ticks) {
        self.amount_range.unwrap_or((0, 0))
    }

    /// The objects that occur in a column.
    pub fn column(&self, column: usize, capacity: usize) -> ObjectSet {
        ObjectSet::of(capacity, self.cells.iter().skip(column).step_by(self.arity).copied())
    }

    /// The rows that have `object` in `column`, ascending.
    pub fn rows_with(&self, column: usize, object: ObjectId) -> &[u32] {
        let index = self.indexes[column].get_or_init(|| self.index(column));
        let at = object.index().wrapping_sub(index.lowest);
        if at < index.rows.len() { &index.rows[at] } else { &[] }
    }

    /// The shortest list of rows that one of the known columns selects.
    pub fn narrowest(&self, known: impl Iterator<Item = Option<ObjectId>>) -> Option<&[u32]> {
        let lists =
            known.enumerate().filter_map(|(column, object)| Some(self.rows_with(column, object?)));
        lists.min_by_key(|rows| rows.len())
    }

    fn index(&self, column: usize) -> ColumnIndex {
        let keys =
            || self.cells.iter().skip(column).step_by(self.arity).map(|object| object.index());
        let lowest = keys().min().unwrap_or(0);
        let count = keys().max().unwrap_or(0) - lowest + 1;
        let rows = Groups::by_key(count, || keys().map(|key| key - lowest).zip(0..));
        ColumnIndex { lowest, rows }
    }
}
