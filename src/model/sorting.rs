//! Stable sorting that is compiled once.
//!
//! The standard sorts are compiled anew for every element and comparison, at about 5 kB each, and
//! made a sixth of the WebAssembly. Only hot loops, such as the search's, are worth that.

use std::cmp::Ordering;
use std::collections::BTreeSet;

/// The numbers below `count`, with the first of each pair before the second, and whether no other
/// order would do. Those on a cycle are missing.
pub fn topological(
    count: usize,
    pairs: impl Iterator<Item = (usize, usize)>,
) -> (Vec<usize>, bool) {
    let (mut waiting, mut successors) = (vec![0; count], vec![Vec::new(); count]);
    for (earlier, later) in pairs {
        waiting[later] += 1;
        successors[earlier].push(later);
    }
    let mut ready: BTreeSet<_> = (0..count).filter(|&item| waiting[item] == 0).gather();
    let (mut order, mut is_total) = (Vec::new(), true);
    while let Some(item) = ready.pop_first() {
        is_total &= ready.is_empty();
        order.push(item);
        for &later in &successors[item] {
            waiting[later] -= 1;
            ready.extend((waiting[later] == 0).then_some(later));
        }
    }
    is_total &= order.len() == count;
    (order, is_total)
}

pub trait Gather: Iterator + Sized {
    /// Like `collect`, which for a B-tree compiles a sort of its own.
    fn gather<C: Default + Extend<Self::Item> + IntoIterator<Item = Self::Item>>(self) -> C {
        let mut gathered = C::default();
        gathered.extend(self);
        gathered
    }
}

impl<I: Iterator> Gather for I {}

pub trait Sort<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let sources = sorted_positions(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

#[inline(never)]
fn sorted_positions(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<_> = (0..count).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

/// Brings the element at `sources[n]` to `n`, one cycle of the permutation at a time.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut place = first;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == first {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn ordering_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|place| (random.u8(..12), place)).collect();
            let mut standard = ours.clone();
            ours.order_by_key(|pair| pair.0);
            standard.sort_by_key(|pair| pair.0);
            assert_eq!(ours, standard);
        }
    }
}
