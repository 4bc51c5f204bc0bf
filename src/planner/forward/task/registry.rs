//! A table that numbers keys, and tells them apart exactly.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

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
    #[inline(always)]
    fn get(&self, id: u32) -> (&[u32], &[u32]) {
        let (chunk, first) = (id as usize / CHUNK, id as usize % CHUNK * self.words);
        let (words, notes) = (self.chunks[chunk].as_slice(), first + self.key_words);
        (&words[first..notes], &words[notes..first + self.words])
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

    #[inline(always)]
    pub fn key(&self, id: u32) -> &[u32] {
        self.records.get(id).0
    }

    #[inline(always)]
    pub fn notes(&self, id: u32) -> &[u32] {
        self.records.get(id).1
    }

    /// The key's number, and whether it is new. A known key keeps its notes.
    pub fn insert(&mut self, key: &[u32], notes: &[u32]) -> (u32, bool) {
        let (id, records) = (self.len(), &mut self.records);
        // In WebAssembly, `==` on slices compares a byte at a time.
        let is_equal = |&other: &u32| {
            records.get(other).0.iter().zip(key).fold(0, |bits, (a, b)| bits | a ^ b) == 0
        };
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
