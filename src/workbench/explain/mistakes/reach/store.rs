//! The atoms reached so far, indexed for joins. The latest can be taken back.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::relaxed::{Atom, Id, Ids, Owner, Symbol};

/// The rule that first gave an atom, and the values of its variables.
pub type Cause = (Owner, Ids);

/// All the atoms of a symbol, or those with a given value in a given slot.
type Key = (Symbol, Option<(usize, Id)>);

#[derive(Default)]
pub struct Store {
    atoms: IndexSet<Atom, FxBuildHasher>,
    /// `None` for what holds at first.
    causes: Vec<Option<Cause>>,
    lists: FxHashMap<Key, Vec<u32>>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn get(&self, index: usize) -> &Atom {
        &self.atoms[index]
    }

    pub fn find(&self, atom: &Atom) -> Option<usize> {
        self.atoms.get_index_of(atom)
    }

    pub fn has(&self, atom: &Atom) -> bool {
        self.atoms.contains(atom)
    }

    pub fn cause(&self, index: usize) -> Option<&Cause> {
        self.causes[index].as_ref()
    }

    pub fn insert(&mut self, atom: Atom, cause: impl FnOnce() -> Option<Cause>) {
        let (index, is_new) = self.atoms.insert_full(atom);
        if is_new {
            self.causes.push(cause());
            for key in keys(&self.atoms[index]) {
                self.lists.entry(key).or_default().push(index as u32);
            }
        }
    }

    pub fn truncate(&mut self, length: usize) {
        for atom in self.atoms.drain(length..) {
            keys(&atom).for_each(|key| _ = self.lists.get_mut(&key).map(Vec::pop));
        }
        self.causes.truncate(length);
    }

    /// A short list that has every atom with these values, of which some are open.
    pub fn narrowest(&self, symbol: Symbol, values: impl Iterator<Item = Option<Id>>) -> &[u32] {
        let list = |slot| self.lists.get(&(symbol, slot)).map_or(&[][..], Vec::as_slice);
        let known = values.enumerate().filter_map(|(slot, value)| Some(list(Some((slot, value?)))));
        known.min_by_key(|list| list.len()).unwrap_or_else(|| list(None))
    }
}

fn keys((symbol, ids): &Atom) -> impl Iterator<Item = Key> {
    ids.iter().copied().enumerate().map(Some).chain([None]).map(|slot| (*symbol, slot))
}
