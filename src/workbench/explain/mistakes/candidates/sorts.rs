//! The types that a model keeps to without declaring them.
//!
//! Two arguments are of one sort if a variable or an object stands in both.

use rustc_hash::FxHashMap;

use crate::model::relaxed::{Relaxation, Rule, Slot, Symbol};

/// A predicate, function or task, and one of its slots.
type Position = (Symbol, usize);

pub struct Sorts {
    parents: FxHashMap<Position, Position>,
}

impl Sorts {
    pub fn new(relaxation: &Relaxation) -> Self {
        let (mut sorts, mut firsts) =
            (Self { parents: FxHashMap::default() }, FxHashMap::default());
        for (index, rule) in relaxation.rules.iter().enumerate() {
            for (slot, position) in positions(rule) {
                let owner = matches!(slot, Slot::Variable(_)).then_some(index);
                sorts.unite(position, *firsts.entry((owner, slot)).or_insert(position));
            }
        }
        for ((symbol, ids), _) in relaxation.initial_atoms() {
            for (slot, &id) in ids.iter().enumerate() {
                let position = (affirmed(symbol), slot);
                sorts.unite(position, *firsts.entry((None, Slot::Value(id))).or_insert(position));
            }
        }
        sorts
    }

    fn root(&self, position: Position) -> Position {
        std::iter::successors(Some(position), |it| self.parents.get(it).copied())
            .last()
            .unwrap_or(position)
    }

    fn unite(&mut self, a: Position, b: Position) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }

    /// Whether a variable is of the sort of a slot. `None` if its rule does not use it.
    pub fn suits(&self, rule: &Rule, variable: usize, symbol: Symbol, slot: usize) -> Option<bool> {
        let (_, own) = positions(rule).find(|it| it.0 == Slot::Variable(variable))?;
        Some(self.root(own) == self.root((affirmed(symbol), slot)))
    }
}

fn affirmed(symbol: Symbol) -> Symbol {
    symbol.function().map_or(symbol, Symbol::Holds)
}

fn positions(rule: &Rule) -> impl Iterator<Item = (Slot, Position)> {
    let patterns = rule.needs.iter().chain(&rule.gives);
    patterns.flat_map(|it| {
        it.slots.iter().enumerate().map(|(at, &slot)| (slot, (affirmed(it.symbol), at)))
    })
}
