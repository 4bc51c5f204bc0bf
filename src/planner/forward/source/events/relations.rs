//! The atoms found so far, indexed for joins.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::model::ObjectId;

pub type Objects = SmallVec<[ObjectId; 6]>;

/// A function of the problem, or an action after them.
pub type Symbol = u32;

pub struct Relations {
    atoms: IndexSet<(Symbol, Objects), FxBuildHasher>,
    /// Ascending lists of atoms: none, then those of each symbol, then those of `by_argument`.
    lists: Vec<Vec<u32>>,
    by_argument: FxHashMap<(Symbol, u32, ObjectId), usize>,
}

impl Relations {
    pub fn new(symbols: usize) -> Self {
        let (atoms, by_argument) = Default::default();
        Self { atoms, lists: vec![Vec::new(); 1 + symbols], by_argument }
    }

    pub fn len(&self) -> u32 {
        self.atoms.len() as u32
    }

    pub fn get(&self, atom: u32) -> (Symbol, &[ObjectId]) {
        let (symbol, args) = &self.atoms[atom as usize];
        (*symbol, args)
    }

    pub fn find(&self, atom: &(Symbol, Objects)) -> Option<u32> {
        self.atoms.get_index_of(atom).map(|index| index as u32)
    }

    pub fn insert(&mut self, symbol: Symbol, args: Objects) {
        let (atom, is_new) = self.atoms.insert_full((symbol, args));
        if !is_new {
            return;
        }
        self.lists[1 + symbol as usize].push(atom as u32);
        for (position, &object) in (0..).zip(&self.atoms[atom].1) {
            let list =
                *self.by_argument.entry((symbol, position, object)).or_insert(self.lists.len());
            self.lists.resize(self.lists.len().max(list + 1), Vec::new());
            self.lists[list].push(atom as u32);
        }
    }

    pub fn list(&self, list: usize) -> &[u32] {
        &self.lists[list]
    }

    /// The shortest list that has every atom with these arguments, of which some are open.
    pub fn narrowest(&self, symbol: Symbol, args: impl Iterator<Item = Option<ObjectId>>) -> usize {
        let known = (0..).zip(args).filter_map(|(position, arg)| Some((symbol, position, arg?)));
        let lists = known.map(|key| self.by_argument.get(&key).copied().unwrap_or(0));
        lists.min_by_key(|&list| self.lists[list].len()).unwrap_or(1 + symbol as usize)
    }
}
