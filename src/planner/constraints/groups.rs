//! Many short lists in one allocation.

use std::ops::Index;

#[derive(Clone, Debug)]
pub struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Groups<T> {
    /// Appends a list.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of items in all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.items[..])
    }
}

impl<T: Copy + Default> Groups<T> {
    /// Sorts items into `keys` lists, keeping their order. `pairs` is read twice.
    pub fn by_key<I: Iterator<Item = (usize, T)>>(keys: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0; keys + 1];
        pairs().for_each(|(key, _)| starts[key + 1] += 1);
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        let mut next = starts.clone();
        let mut items = vec![T::default(); starts[keys] as usize];
        pairs().for_each(|(key, item)| {
            items[next[key] as usize] = item;
            next[key] += 1;
        });
        Self { starts, items }
    }
}

impl Groups<u32> {
    /// For each number below `items`, the lists that have it.
    pub fn inverted(&self, items: usize) -> Self {
        let pairs =
            |group| self[group].iter().map(move |&item: &u32| (item as usize, group as u32));
        Self::by_key(items, || (0..self.len()).flat_map(pairs))
    }
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, group: usize) -> &[T] {
        let (starts, items) = (self.starts.as_slice(), self.items.as_slice());
        &items[starts[group] as usize..starts[group + 1] as usize]
    }
}
