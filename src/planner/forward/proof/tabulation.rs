//! Decides whether totally ordered tasks can be carried out, however their methods recurse.
//!
//! A method that calls its own task first makes ever longer networks in one state, so a search
//! through networks never runs dry. This search notes in which states a task can end when it begins
//! in a given one, as a chart parser does, and there are only so many of those.

use std::sync::Arc;

use crate::planner::forward::operators::Operators;
use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::task::{Registry, States};
use crate::planner::{Engine, Limit, Outcome, Stats};

/// In an item's place for an action, where a task is yet to be refined or a call has ended.
const CALLED: u32 = u32::MAX;
const ENDED: u32 = u32::MAX - 1;
const NONE: u32 = u32::MAX;

#[derive(Debug)]
pub struct Tabulation {
    operators: Arc<Operators>,
    states: States,
    /// A task and the state in which it begins.
    calls: Registry,
    /// By call: its newest link to an item that waits for it, and to a state in which it has ended.
    heads: Vec<[u32; 2]>,
    /// An item or a state, and the link before.
    links: Vec<(u32, u32)>,
    /// A call, a state, and either an action with how many of its subtasks are done, or a task.
    /// The items from `next` on are open.
    items: Registry,
    next: u32,

    work: u64,
}

impl Tabulation {
    /// `None` unless every method that a plan can have is totally ordered, and plans are sequences.
    pub fn new(operators: &Arc<Operators>) -> Option<Self> {
        let (task, hierarchy, outline) =
            (&operators.task, operators.hierarchy()?, operators.source.outline());
        let is_total =
            task.useful.ones().all(|action| hierarchy.order(action as u32).before.is_none());
        (is_total && outline.is_serial && hierarchy.free.is_empty()).then_some(())?;

        let mut search = Self {
            operators: Arc::clone(operators),
            states: States::new(task),
            calls: Registry::new(2, 0),
            heads: Vec::new(),
            links: Vec::new(),
            items: Registry::new(4, 0),
            next: 0,
            work: 0,
        };

        search.call(hierarchy.root, 0);
        Some(search)
    }

    fn add(&mut self, item: [u32; 4]) {
        self.items.insert(&item, &[]);
        self.work += 60;
    }

    fn call(&mut self, task: u32, state: u32) -> u32 {
        let (call, is_new) = self.calls.insert(&[task, state], &[]);
        if is_new {
            self.heads.push([NONE; 2]);
            self.add([call, state, CALLED, task]);
        }
        call
    }

    /// Adds an entry to one of a call's two lists, and gives the entries of the other.
    fn link(&mut self, call: u32, list: usize, entry: u32) -> Vec<u32> {
        let heads = &mut self.heads[call as usize];
        self.links.push((entry, std::mem::replace(&mut heads[list], self.links.len() as u32)));
        let link = |at: u32| self.links.get(at as usize);
        std::iter::successors(link(heads[1 - list]), |it| link(it.1)).map(|it| it.0).collect()
    }

    fn resume(&mut self, waiting: u32, state: u32) {
        if let &[call, _, action, done] = self.items.key(waiting) {
            self.add([call, state, action, done + 1]);
        }
    }

    fn refine(&mut self, hierarchy: &Hierarchy, call: u32, state: u32, refined: u32) {
        let (task, refiners) =
            (Arc::clone(&self.operators.task), &hierarchy.refiners[refined as usize]);
        self.states.visit(state);
        self.work += 5 * refiners.len() as u64;
        for &action in refiners.iter().filter(|&&action| task.useful[action as usize]) {
            if task.allows(&self.states.values, action)
                && let Some(next) = self.states.successor(action)
            {
                self.add([call, next, action, 0]);
            }
        }
    }
}

impl Engine for Tabulation {
    fn step(&mut self) -> Outcome {
        let (operators, item) = (Arc::clone(&self.operators), self.next);
        let Some(hierarchy) = operators.hierarchy().filter(|_| item < self.items.len()) else {
            return if self.states.has_overflowed {
                Outcome::GaveUp(Limit::Arithmetic)
            } else {
                Outcome::Refuted
            };
        };
        let &[call, state, action, done] = self.items.key(item) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        self.next += 1;
        match action {
            CALLED => self.refine(hierarchy, call, state, done),
            ENDED if call == 0 => {
                self.states.visit(state);
                // There is a plan, which the searches through networks will find.
                if operators.task.is_goal(&self.states.values) {
                    return Outcome::GaveUp(Limit::Exhausted);
                }
            }
            ENDED => self
                .link(call, 1, state)
                .into_iter()
                .for_each(|waiting| self.resume(waiting, state)),
            _ => match hierarchy.calls[action as usize][done as usize..] {
                [] => self.add([call, state, ENDED, 0]),
                // The last subtask ends when its caller does, and needs no call of its own.
                [last] => self.add([call, state, CALLED, last]),
                [subtask, ..] => {
                    let inner = self.call(subtask, state);
                    self.link(inner, 0, item).into_iter().for_each(|end| self.resume(item, end));
                }
            },
        }
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.work + self.states.work
    }

    fn stats(&self) -> Stats {
        let tables =
            self.states.memory_bytes() + self.calls.memory_bytes() + self.items.memory_bytes();
        let memory = tables + 8 * (self.heads.capacity() + self.links.capacity());
        Stats {
            generated: self.states.len().into(),
            expanded: self.calls.len().into(),
            memory_bytes: memory as u64,
        }
    }
}
