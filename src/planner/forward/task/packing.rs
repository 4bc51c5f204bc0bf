//! States as a few words each, and a table that tells them apart exactly.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{GroundTask, NO_FACT, OperatorId};
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

/// Where a state variable stands in a packed state, and what stands there for one fact.
#[derive(Clone, Copy, Debug, Default)]
struct Field {
    word: u32,
    mask: u32,
    bits: u32,
}

/// Keeps the facts that matter to a goal. The other values of a variable count as one.
#[derive(Debug)]
pub struct Packing {
    pub words: usize,
    /// By fact.
    fields: Vec<Field>,
    /// The variables that are kept, and for each the fact that every code stands for.
    variables: Vec<(usize, Field)>,
    decoded: Groups<Fact>,
}

impl Packing {
    pub fn new(task: &GroundTask) -> Self {
        let vocabulary = &task.vocabulary;
        let axioms = vocabulary.axioms.iter();
        let derived: FixedBitSet = axioms.map(|it| vocabulary.variable(it.head)).collect();
        let mut fields = vec![Field::default(); vocabulary.variables.len()];
        let (mut variables, mut decoded, mut used) = (Vec::new(), Groups::default(), 0_u32);
        let live = task.live_variables.iter().map(|&variable| variable as usize);
        for variable in live.filter(|&variable| !derived.contains(variable)) {
            let all = &task.facts_of[variable];
            let mut facts: Vec<_> =
                all.iter().copied().filter(|&it| task.wanted[it as usize]).collect();
            if facts.len() < all.len() || vocabulary.initial[variable] == NO_FACT {
                facts.insert(0, NO_FACT);
            }
            let width = facts.len().next_power_of_two().ilog2().max(1);
            if used % 32 + width > 32 {
                used = used.next_multiple_of(32);
            }
            let field = Field { word: used / 32, mask: ((1 << width) - 1) << (used % 32), bits: 0 };
            all.iter().for_each(|&fact| fields[fact as usize] = field);
            for (code, &fact) in (0..).zip(&facts).filter(|&(_, &fact)| fact != NO_FACT) {
                fields[fact as usize].bits = code << (used % 32);
            }
            variables.push((variable, field));
            decoded.push(facts);
            used += width;
        }
        Self { words: used.div_ceil(32).max(1) as usize, fields, variables, decoded }
    }

    pub fn pack(&self, values: &[Fact]) -> Vec<u32> {
        let mut words = vec![0; self.words];
        values.iter().filter(|&&fact| fact != NO_FACT).for_each(|&fact| self.set(&mut words, fact));
        words
    }

    /// Also sets the derived facts, and returns the work that all took.
    pub fn unpack(&self, task: &GroundTask, words: &[u32], values: &mut [Fact]) -> u64 {
        for (index, &(variable, Field { word, mask, .. })) in self.variables.iter().enumerate() {
            let code = (words[word as usize] & mask) >> mask.trailing_zeros();
            values[variable] = self.decoded[index][code as usize];
        }
        2 * self.variables.len() as u64 + task.derive(values)
    }

    /// Turns the packed form of `values` into that of the state after an operator.
    pub fn apply(
        &self,
        task: &GroundTask,
        values: &[Fact],
        operator: OperatorId,
        words: &mut [u32],
    ) {
        task.effects(values, operator).for_each(|fact| self.set(words, fact));
    }

    fn set(&self, words: &mut [u32], fact: Fact) {
        let Field { word, mask, bits } = self.fields[fact as usize];
        words[word as usize] = words[word as usize] & !mask | bits;
    }
}

/// Numbers keys of one length in order of arrival, each with a few words of notes.
#[derive(Debug)]
pub struct Registry {
    records: Records,
    table: HashTable<u32>,
}

/// In chunks, so that growing never needs room for a second copy.
#[derive(Debug)]
struct Records {
    key_words: usize,
    words: usize,
    chunks: Vec<Vec<u32>>,
}

const CHUNK: usize = 1024;

impl Records {
    fn get(&self, id: u32) -> (&[u32], &[u32]) {
        let (chunk, first) = (id as usize / CHUNK, id as usize % CHUNK * self.words);
        self.chunks[chunk][first..first + self.words].split_at(self.key_words)
    }
}

impl Registry {
    pub fn new(key_words: usize, note_words: usize) -> Self {
        let records = Records { key_words, words: key_words + note_words, chunks: Vec::new() };
        Self { records, table: HashTable::new() }
    }

    pub fn len(&self) -> u32 {
        self.table.len() as u32
    }

    pub fn key(&self, id: u32) -> &[u32] {
        self.records.get(id).0
    }

    pub fn notes(&self, id: u32) -> &[u32] {
        self.records.get(id).1
    }

    /// The key's number, and whether it is new. A known key keeps its notes.
    pub fn insert(&mut self, key: &[u32], notes: &[u32]) -> (u32, bool) {
        let (id, records) = (self.len(), &mut self.records);
        let is_equal = |&other: &u32| records.get(other).0 == key;
        let rehash = |&other: &u32| FxBuildHasher.hash_one(records.get(other).0);
        match self.table.entry(FxBuildHasher.hash_one(key), is_equal, rehash) {
            Entry::Occupied(known) => return (*known.get(), false),
            Entry::Vacant(vacant) => vacant.insert(id),
        };
        records.chunks.resize_with(id as usize / CHUNK + 1, || {
            Vec::with_capacity(if id == 0 { 0 } else { CHUNK * records.words })
        });
        records.chunks[id as usize / CHUNK].extend(key.iter().chain(notes));
        (id, true)
    }

    pub fn memory_bytes(&self) -> usize {
        4 * self.records.words * self.table.len() + 6 * self.table.capacity()
    }
}

#[cfg(test)]
mod tests {
    use super::Registry;

    #[test]
    fn a_state_and_its_parent_take_under_24_bytes_more_than_its_facts() {
        let mut registry = Registry::new(2, 1);
        for id in 0..40_000 {
            assert_eq!(registry.insert(&[id, 7], &[id / 2]), (id, true));
            assert!(id < 100 || registry.memory_bytes() < (8 + 24) * id as usize);
        }
        assert_eq!(registry.insert(&[5000, 7], &[0]), (5000, false));
        assert_eq!(registry.notes(5000), [2500]);
    }
}
