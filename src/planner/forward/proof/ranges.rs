//! The ranges that the numbers can keep to when simultaneous events happen one at a time.
//!
//! A range binds only the sum of an instant's changes. Suppose that each rise is an event of its
//! own. Taking the next fall whenever it fits, and else a rise, then never passes the lower bound,
//! and passes the upper one by less than a rise and a fall. Other ranges are dropped.

use super::chains::Chain;
use crate::model::events::{Comparison, Number, Op};
use crate::planner::forward::task::{Numbers, calculate};

#[derive(Clone, Copy, Default)]
struct Moves {
    rise: Number,
    fall: Number,
    /// Whether a rise comes with something other than rises, and whether with anything at all.
    is_tied: bool,
    is_joined: bool,
    is_unknown: bool,
}

pub fn widen(numbers: &mut Numbers, chains: &[Chain]) {
    let mut moves = vec![Moves::default(); numbers.levels.len()];
    for event in chains.iter().flat_map(|chain| &chain.events) {
        let updates = || event.updates.iter().map(|&it| numbers.update(it));
        let only_rises = event.needs.is_empty()
            && event.effects().count() == event.updates.len()
            && updates()
                .all(|it| it.is_relative && it.term.constant().is_some_and(|it| it > Number::ZERO));
        for update in updates().filter(|it| it.is_relative) {
            let moves = &mut moves[update.number as usize];
            let is_repeated = updates().filter(|it| it.number == update.number).count() > 1;
            match update.term.constant().filter(|_| !is_repeated) {
                Some(step) if step > Number::ZERO => {
                    moves.rise = moves.rise.max(step);
                    moves.is_tied |= !only_rises;
                    moves.is_joined |= !only_rises || event.updates.len() > 1;
                }
                Some(step) => moves.fall = moves.fall.max(-step),
                None => moves.is_unknown = true,
            }
        }
    }
    for (level, Moves { rise, fall, is_tied, is_joined, is_unknown }) in
        numbers.levels.iter_mut().zip(moves)
    {
        let bounds = &mut level.range.bounds;
        level.range.is_whole = false;
        if !is_unknown && (rise == Number::ZERO || fall == Number::ZERO) {
            continue;
        }
        let floor = bounds.iter().filter(|it| it.0.is_lower_bound()).map(|it| it.1).max();
        let peak =
            floor.and_then(|it| calculate(Op::Add, calculate(Op::Add, it, rise).ok()?, fall).ok());
        bounds.retain_mut(|(comparison, bound)| match peak {
            _ if is_unknown || is_tied || *comparison == Comparison::Equal => false,
            _ if comparison.is_lower_bound() => true,
            _ if is_joined => false,
            Some(peak) if peak >= *bound => {
                (*comparison, *bound) = (Comparison::AtMost, peak);
                true
            }
            _ => true,
        });
    }
}
