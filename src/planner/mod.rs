//! The engines, what they are built from, and the portfolio that runs them side by side.

pub mod analysis;
pub mod chronicle;
pub mod compile;
pub mod constraints;
pub mod controllability;
mod engine;
mod forward;
mod gate;
mod goals;
mod improve;
mod member;
mod options;
pub mod plan_space;
mod portfolio;
mod preparation;
mod sharing;
mod solver;
mod spacing;
mod status;

use engine::Engine;
pub(crate) use forward::job::Meter;
pub(crate) use gate::{Refusal, accept};
use goals::GoalLog;
pub use goals::GoalReport;
pub use options::*;
pub use solver::Solver;
pub use status::{Limit, Stats, Status};

use crate::model::plan::Plan;

/// What one step of one search gave.
#[derive(Debug)]
pub enum Outcome {
    Running,
    /// Not validated yet. The search can go on past it.
    Plan(Plan),
    /// Every branch was refuted.
    Refuted,
    /// Nothing is left to try, which proves nothing.
    GaveUp(Limit),
}

/// A small seeded generator (SplitMix64) whose sequence is the same on every platform and release.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound.max(1) as u64) as usize
    }

    /// From 0 up to 1.
    pub fn fraction(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn choose<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
