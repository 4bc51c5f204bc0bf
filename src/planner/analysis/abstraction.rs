//! Knoblock's abstraction hierarchy over fluents.

use fixedbitset::FixedBitSet;

use crate::planner::chronicle::Domain;

/// With more fluents than this, the closure would cost more than the ordering saves.
const MOST_FLUENTS: usize = 1024;

/// For each fluent, how many others its changes can involve, directly or not. A fluent with a
/// higher level is more abstract: its conditions are best supported first.
pub fn abstraction_levels(domain: &Domain) -> Vec<u32> {
    let fluents = domain.model.fluents.len();
    if fluents > MOST_FLUENTS {
        return vec![0; fluents];
    }
    let mut involves = vec![FixedBitSet::with_capacity(fluents); fluents];
    for (_, schema) in domain.schemas() {
        let mentioned: FixedBitSet =
            schema.statements.iter().map(|statement| statement.fluent.index()).collect();
        for change in schema.statements.iter().filter(|statement| statement.effect.is_some()) {
            involves[change.fluent.index()].union_with(&mentioned);
        }
    }
    for via in 0..fluents {
        let further = involves[via].clone();
        involves
            .iter_mut()
            .filter(|set| set.contains(via))
            .for_each(|set| set.union_with(&further));
    }
    involves.iter().map(|set| set.count_ones(..) as u32).collect()
}
