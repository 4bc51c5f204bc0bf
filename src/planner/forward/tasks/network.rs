//! The tasks that remain, kept so that equal networks have equal numbers and share their parts.
//!
//! A network is a list. An item of it is a task, or a group of networks in a partial order.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::task::Registry;

pub type Network = u32;

pub const EMPTY: Network = 0;
const GROUP: u32 = 1 << 31;
/// Follows one of the problem's tasks, and goes once that is done.
const MARK: u32 = 1 << 30;

#[derive(Debug)]
pub struct Networks {
    /// An item and the rest of its list, with the number of tasks in both.
    cells: Registry,
    /// The number of an order, then a network for each of its places.
    groups: IndexSet<Box<[u32]>, FxBuildHasher>,
    group_words: usize,
}

impl Default for Networks {
    fn default() -> Self {
        let mut cells = Registry::new(2, 1);
        cells.insert(&[u32::MAX; 2], &[0]);
        Self { cells, groups: IndexSet::default(), group_words: 0 }
    }
}

impl Networks {
    /// How many tasks a network has.
    #[inline(always)]
    pub fn size(&self, network: Network) -> u32 {
        self.cells.notes(network)[0]
    }

    #[inline(always)]
    fn split(&self, network: Network) -> Option<(u32, Network)> {
        let cell = self.cells.key(network);
        (network != EMPTY).then(|| (cell[0], cell[1]))
    }

    #[inline(always)]
    fn group(&self, item: u32) -> Option<(u32, &[Network])> {
        self.groups[item.checked_sub(GROUP)? as usize]
            .split_first()
            .map(|(&order, parts)| (order, parts))
    }

    fn prepend(&mut self, item: u32, rest: Network) -> Network {
        let own = match self.group(item) {
            Some((_, parts)) => parts.iter().map(|&part| self.size(part)).sum(),
            None => u32::from(item < MARK),
        };
        self.cells.insert(&[item, rest], &[own + self.size(rest)]).0
    }

    /// A group with one part left gives way to that part, so that recursion comes back to a
    /// network that was seen before.
    fn prepend_group(&mut self, order: u32, parts: &[Network], rest: Network) -> Network {
        let mut left = parts.iter().filter(|&&part| part != EMPTY);
        let (first, second) = (left.next().copied().unwrap_or(EMPTY), left.next());
        if second.is_some() {
            let (group, is_new) = self.groups.insert_full([&[order], parts].concat().into());
            self.group_words += if is_new { parts.len() + 12 } else { 0 };
            return self.prepend(GROUP + group as u32, rest);
        } else if rest == EMPTY {
            return first;
        }
        let items: Vec<_> =
            std::iter::successors(self.split(first), |it| self.split(it.1)).collect();
        items.iter().rev().fold(rest, |rest, &(item, _)| self.prepend(item, rest))
    }

    /// The places of a group that wait for no other.
    fn ready<'a>(
        hierarchy: &'a Hierarchy,
        order: u32,
        parts: &'a [Network],
    ) -> impl Iterator<Item = usize> + 'a {
        let before = hierarchy.orders[order as usize].before.as_ref();
        let waits = move |place: usize| {
            before.is_some_and(|it| it[place].iter().any(|&earlier| parts[earlier] != EMPTY))
        };
        (0..parts.len()).filter(move |&place| parts[place] != EMPTY && !waits(place))
    }

    /// Lists the tasks that wait for no other, and gives how deep in groups the deepest is.
    pub fn firsts(&self, hierarchy: &Hierarchy, network: Network, tasks: &mut Vec<u32>) -> usize {
        let Some((item, _)) = self.split(network) else { return 0 };
        let Some((order, parts)) = self.group(item) else {
            tasks.push(item);
            return 0;
        };
        let depths = Self::ready(hierarchy, order, parts)
            .map(|place| self.firsts(hierarchy, parts[place], tasks));
        1 + depths.max().unwrap_or(0)
    }

    /// Lists all tasks, and the positions of the problem's that are not done.
    pub fn remaining(&self, network: Network, tasks: &mut Vec<u32>, unfinished: &mut Vec<u32>) {
        let mut pending = vec![network];
        while let Some(network) = pending.pop() {
            let Some((item, rest)) = self.split(network) else { continue };
            pending.push(rest);
            match self.group(item) {
                Some((_, parts)) => pending.extend(parts.iter().rev()),
                None if item < MARK => tasks.push(item),
                None => unfinished.push(item - MARK),
            }
        }
    }

    /// Replaces one of the [first tasks](Self::firsts) with the subtasks of an action, given in the
    /// sequence of its order.
    pub fn refine(
        &mut self,
        hierarchy: &Hierarchy,
        network: Network,
        mut first: usize,
        action: u32,
        subtasks: &[u32],
    ) -> Network {
        self.refine_within(hierarchy, network, &mut first, action, subtasks).unwrap_or(network)
    }

    fn refine_within(
        &mut self,
        hierarchy: &Hierarchy,
        network: Network,
        skipped: &mut usize,
        action: u32,
        subtasks: &[u32],
    ) -> Option<Network> {
        let (item, rest) = self.split(network)?;
        let mut refined = if let Some((order, parts)) = self.group(item) {
            let mut parts = parts.to_vec();
            let (place, part) = Self::ready(hierarchy, order, &parts).find_map(|it| {
                Some((it, self.refine_within(hierarchy, parts[it], skipped, action, subtasks)?))
            })?;
            parts[place] = part;
            self.prepend_group(order, &parts, rest)
        } else if *skipped > 0 {
            *skipped -= 1;
            return None;
        } else {
            self.prepend_subtasks(hierarchy, action, subtasks, rest)
        };
        while let Some((_, rest)) = self.split(refined).filter(|it| (MARK..GROUP).contains(&it.0)) {
            refined = rest;
        }
        Some(refined)
    }

    fn prepend_subtasks(
        &mut self,
        hierarchy: &Hierarchy,
        action: u32,
        subtasks: &[u32],
        rest: Network,
    ) -> Network {
        let (order, is_problem) = (hierarchy.order(action), hierarchy.is_problem(action));
        let prepend = |it: &mut Self, place: usize, rest| {
            let rest = if is_problem {
                it.prepend(MARK + order.sequence[place] as u32, rest)
            } else {
                rest
            };
            it.prepend(subtasks[place], rest)
        };
        if order.before.is_none() {
            return (0..subtasks.len()).rev().fold(rest, |rest, place| prepend(self, place, rest));
        }
        let parts: Vec<_> = (0..subtasks.len()).map(|place| prepend(self, place, EMPTY)).collect();
        self.prepend_group(hierarchy.order_of[action as usize], &parts, rest)
    }

    /// Brings up to date, for each network, the sum of what its tasks are worth.
    pub fn add_up(&self, tasks: &[i64], sums: &mut Vec<i64>) {
        for network in sums.len() as Network..self.cells.len() {
            let sum = self.split(network).map_or(0, |(item, rest)| {
                let own = match self.group(item) {
                    Some((_, parts)) => {
                        parts.iter().map(|&it| sums[it as usize]).fold(0, i64::saturating_add)
                    }
                    None => tasks.get(item as usize).copied().unwrap_or(0),
                };
                own.saturating_add(sums[rest as usize])
            });
            sums.push(sum);
        }
    }

    pub fn of_task(&mut self, task: u32) -> Network {
        self.prepend(task, EMPTY)
    }

    pub fn memory_bytes(&self) -> usize {
        self.cells.memory_bytes() + 4 * self.group_words
    }
}
