//! The sequences of actions that keep a plan's partial order.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::finished::Precedences;
use super::{Activity, StepOrder};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::model::validator::validate;

const MOST_LISTED: usize = 24;
/// Counting goes through the sets of actions that can be done first, and stops past this many.
const MOST_PREFIXES: usize = 5000;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Linearisations {
    /// How many there are, or a number that they reach.
    pub count: u64,
    pub is_exact: bool,
    /// The first few, each as the names of its actions. The validator has accepted these.
    pub listed: Vec<Vec<String>>,
}

impl Linearisations {
    /// `position` finds an action of the order's sketch in the plan.
    pub fn of(
        model: &Model,
        plan: &Plan,
        order: &StepOrder,
        position: &dyn Fn(u32) -> Option<u32>,
    ) -> Self {
        let action = |step: usize| match order.steps[step] {
            Activity::Action(action) => position(action),
            Activity::Unrefined(_) => None,
        };
        let mut precedences = Precedences::of_tasks(model, plan);
        let mut primitives = FixedBitSet::with_capacity(order.steps.len());
        for step in 0..order.steps.len() {
            order
                .just_before(step)
                .into_iter()
                .for_each(|it| precedences.add(action(it), action(step)));
            primitives.set(step, action(step).is_some_and(|it| precedences.is_primitive(it)));
        }
        let mut sequences = Vec::new();
        order.list(&mut primitives.clone(), &mut Vec::new(), &mut sequences);
        let is_valid = |sequence: &&Vec<usize>| {
            let mut chained = precedences.clone();
            sequence.windows(2).for_each(|pair| chained.add(action(pair[0]), action(pair[1])));
            chained.schedule().is_some_and(|plan| validate(model, &plan).is_ok())
        };
        let named = |sequence: &Vec<usize>| {
            sequence.iter().map(|&step| plan.instance(model, action(step)).name()).collect()
        };
        let listed: Vec<_> = sequences.iter().filter(is_valid).map(named).collect();
        let (count, is_exact) = match listed.len() == sequences.len() {
            true => order.count(primitives),
            false => (listed.len() as u64, false),
        };
        Self { count: count.max(listed.len() as u64), is_exact, listed }
    }
}

impl StepOrder {
    /// Those of the steps `left` that follow none of the others.
    fn ready(&self, left: &FixedBitSet) -> Vec<usize> {
        left.ones().filter(|&step| self.earlier[step].is_disjoint(left)).collect()
    }

    fn list(&self, left: &mut FixedBitSet, done: &mut Vec<usize>, found: &mut Vec<Vec<usize>>) {
        if left.is_clear() {
            found.push(done.clone());
        }
        for step in self.ready(left) {
            if found.len() < MOST_LISTED {
                left.remove(step);
                done.push(step);
                self.list(left, done, found);
                done.pop();
                left.insert(step);
            }
        }
    }

    /// Every beginning of a sequence has an end, so the beginnings bound the count from below.
    fn count(&self, steps: FixedBitSet) -> (u64, bool) {
        let length = steps.count_ones(..);
        let (mut ways, mut seen) = (FxHashMap::from_iter([(steps, 1_u64)]), 0);
        let total = |ways: &FxHashMap<FixedBitSet, u64>| {
            ways.values().fold(0_u64, |sum, &it| sum.saturating_add(it))
        };
        for _ in 0..length {
            let mut longer = FxHashMap::<_, u64>::default();
            for (left, &count) in &ways {
                for step in self.ready(left) {
                    let mut rest = left.clone();
                    rest.remove(step);
                    let sum = longer.entry(rest).or_default();
                    *sum = sum.saturating_add(count);
                }
                if seen + longer.len() > MOST_PREFIXES {
                    return (total(&ways), false);
                }
            }
            seen += longer.len();
            ways = longer;
        }
        (total(&ways), total(&ways) < u64::MAX)
    }
}
