//! Sets of objects as bit sets.

use smallvec::{SmallVec, smallvec};

use crate::model::ObjectId;

/// A set of a problem's objects. Sets that meet in one operation have the same capacity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ObjectSet {
    pub(super) words: SmallVec<[u64; 4]>,
}

impl ObjectSet {
    pub fn empty(capacity: usize) -> Self {
        Self { words: smallvec![0; capacity.div_ceil(64)] }
    }

    pub fn of(capacity: usize, objects: impl IntoIterator<Item = ObjectId>) -> Self {
        let mut set = Self::empty(capacity);
        objects.into_iter().for_each(|object| set.insert(object));
        set
    }

    pub fn insert(&mut self, object: ObjectId) {
        self.words[object.index() / 64] |= 1 << (object.0 % 64);
    }

    pub fn remove(&mut self, object: ObjectId) {
        self.words[object.index() / 64] &= !(1 << (object.0 % 64));
    }

    #[inline(always)]
    pub fn contains(&self, object: ObjectId) -> bool {
        contains(&self.words, object)
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn len(&self) -> usize {
        count(&self.words)
    }

    pub fn iter(&self) -> impl Iterator<Item = ObjectId> + '_ {
        members(&self.words)
    }

    /// The set folded into one word. Sets whose signatures share no bit share no object.
    pub fn signature(&self) -> u64 {
        signature(&self.words)
    }

    pub fn intersect_with(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(mine, theirs)| *mine &= theirs);
    }

    /// Returns whether the set grew.
    pub fn union_with(&mut self, other: &Self) -> bool {
        let mut grew = false;
        for (mine, theirs) in self.words.iter_mut().zip(&other.words) {
            grew |= theirs & !*mine != 0;
            *mine |= theirs;
        }
        grew
    }
}

#[inline(always)]
pub(super) fn contains(words: &[u64], object: ObjectId) -> bool {
    words[object.index() / 64] >> (object.0 % 64) & 1 == 1
}

pub(super) fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

pub(super) fn signature(words: &[u64]) -> u64 {
    words.iter().fold(0, |folded, word| folded | word)
}

pub(super) fn intersect(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

pub(super) fn members(words: &[u64]) -> impl Iterator<Item = ObjectId> + '_ {
    words.iter().enumerate().flat_map(|(index, &word)| {
        let mut rest = word;
        std::iter::from_fn(move || {
            let bit = (rest != 0).then(|| rest.trailing_zeros())?;
            rest &= rest - 1;
            Some(ObjectId(index as u32 * 64 + bit))
        })
    })
}
