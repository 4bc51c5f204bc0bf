//! An order on the problem's tasks and goals, learnt from where the search stalls.
//!
//! The search finishes everything that one item needs before it turns to the next. When it gets
//! no further for a while, it starts again with the item that it stalled on moved forward: what is
//! hard to add late is often easy to do first.

use crate::chronicle::{Chronicle, Flaw, Root};
use crate::search::Random;

/// The nodes that a first attempt may open without finishing one more item.
const PATIENCE: u64 = 150;

#[derive(Debug)]
pub(super) struct Agenda {
    order: Vec<Root>,
    /// By root, its position in `order`.
    ranks: Vec<u32>,
    tasks: usize,
    /// The furthest item that this attempt has worked on.
    furthest: u32,
    idle: u64,
    attempts: u32,
}

impl Agenda {
    /// Tasks in text order, then goals, the earliest deadline first.
    pub fn new(chronicle: &Chronicle, random: Option<&mut Random>) -> Self {
        let mut tasks: Vec<_> =
            chronicle.tasks().iter().map(|task| (task.end, task.root)).collect();
        let mut goals: Vec<_> = chronicle
            .open_conditions()
            .map(|id| (chronicle[id].start, chronicle[id].root))
            .collect();
        if let Some(random) = random {
            random.shuffle(&mut tasks);
            random.shuffle(&mut goals);
        }
        tasks.sort_by_key(|&(end, _)| (chronicle.times.latest(end), chronicle.times.earliest(end)));
        goals.sort_by_key(|&(start, _)| chronicle.times.latest(start));
        let mut agenda = Self {
            order: tasks.iter().chain(&goals).map(|&(_, root)| root).collect(),
            ranks: vec![0; tasks.len() + chronicle.assertions().len()],
            tasks: tasks.len(),
            furthest: 0,
            idle: 0,
            attempts: 0,
        };
        agenda.rank();
        agenda
    }

    /// Keeps the flaws of the first item that has any.
    pub fn keep_current(&self, chronicle: &Chronicle, flaws: &mut Vec<Flaw>) {
        let current = self.current(chronicle);
        // A condition that waits for another item's task draws that task forward.
        let waiting = chronicle
            .open_conditions()
            .filter(|&id| self.ranks[chronicle[id].root as usize] == current);
        let awaited: Vec<_> =
            waiting.filter_map(|id| chronicle.blocking_task(id)).map(Flaw::UnrefinedTask).collect();
        flaws.retain(|flaw| self.rank_of(chronicle, *flaw) <= current || awaited.contains(flaw));
    }

    pub fn unfinished(&self, chronicle: &Chronicle) -> u32 {
        self.order.len() as u32 - self.current(chronicle)
    }

    pub fn spend(&mut self) {
        self.idle += 1;
    }

    pub fn note_progress(&mut self, chronicle: &Chronicle) {
        let current = self.current(chronicle);
        if current > self.furthest || current as usize == self.order.len() {
            (self.furthest, self.idle) = (current, 0);
        }
    }

    pub fn is_stalled(&self) -> bool {
        self.order.len() > 1 && self.idle > PATIENCE * luby(self.attempts + 1)
    }

    pub fn reorder(&mut self, random: &mut Random) {
        let stalled = (self.furthest as usize).min(self.order.len() - 1);
        let first = if stalled < self.tasks { 0 } else { self.tasks };
        if stalled > first {
            self.order[first..=stalled].rotate_right(1);
        } else if stalled < self.tasks {
            // It fails even when it goes first, so it may need what another item leaves behind.
            let later = 1 + random.below(self.tasks - 1);
            self.order[..=later].rotate_left(1);
        } else {
            let (tasks, goals) = self.order.split_at_mut(self.tasks);
            random.shuffle(tasks);
            random.shuffle(goals);
        }
        self.rank();
        (self.furthest, self.idle) = (0, 0);
        self.attempts += 1;
    }

    fn rank(&mut self) {
        (0..).zip(&self.order).for_each(|(rank, &root)| self.ranks[root as usize] = rank);
    }

    /// The position of the first item that has a flaw.
    fn current(&self, chronicle: &Chronicle) -> u32 {
        let flaws = (chronicle.unrefined_tasks().map(Flaw::UnrefinedTask))
            .chain(chronicle.open_conditions().map(Flaw::OpenCondition))
            .chain(chronicle.threats().map(|(a, b)| Flaw::Threat(a, b)));
        flaws.map(|flaw| self.rank_of(chronicle, flaw)).min().unwrap_or(self.order.len() as u32)
    }

    fn rank_of(&self, chronicle: &Chronicle, flaw: Flaw) -> u32 {
        let rank = |root: Root| self.ranks[root as usize];
        match flaw {
            Flaw::OpenCondition(id) => rank(chronicle[id].root),
            Flaw::UnrefinedTask(task) => rank(chronicle[task].root),
            Flaw::Threat(a, b) => rank(chronicle[a].root).max(rank(chronicle[b].root)),
            Flaw::Unbound(_) => 0,
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: mostly short attempts, and in the end one of any length.
fn luby(mut attempt: u32) -> u64 {
    while !(attempt + 1).is_power_of_two() {
        attempt -= (1 << attempt.ilog2()) - 1;
    }
    u64::from(attempt + 1) / 2
}
