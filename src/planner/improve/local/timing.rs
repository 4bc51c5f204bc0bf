//! When the actions of a sequence end, once its envelopes start as early as they can.

use crate::model::Ticks;
use crate::planner::forward::operators::{Operators, Part};
use crate::planner::forward::state::{State, Timeline};

/// Each pass lets the envelopes that closed too late start later.
const MOST_PASSES: usize = 40;

/// The latest end, and the sum of all.
pub fn ends(operators: &Operators, state: &mut State) -> (Ticks, i64) {
    let is_envelope = |it: &(u32, Ticks)| operators.list[it.0 as usize].part == Part::Opens;
    let is_loose = state.sequence.iter().any(is_envelope) && operators.resources.is_empty();
    let starts = is_loose.then(|| earliest_starts(operators, state)).flatten();
    let ends = state.sequence.iter().enumerate().filter_map(|(position, &(operator, start))| {
        let it = operators.list[operator as usize];
        let start = starts.as_ref().map_or(start, |starts| starts[position]);
        (it.action.is_some() && it.part != Part::Opens).then(|| start + state.duration(position))
    });
    ends.fold((0, 0), |(latest, sum), end| (latest.max(end), sum + i64::from(end)))
}

fn earliest_starts(operators: &Operators, state: &mut State) -> Option<Vec<Ticks>> {
    let mut starts = vec![0; state.len()];
    for _ in 0..MOST_PASSES {
        let first = operators.timetable.since.iter().map(|&since| Timeline { since, free: since });
        let (mut timelines, mut open, mut is_settled) =
            (first.collect::<Vec<_>>(), Vec::new(), true);
        state.work += (timelines.len() / 2 + 60 * starts.len()) as u64;
        for (position, &(operator, _)) in state.sequence.iter().enumerate() {
            let it = operators.list[operator as usize];
            let uses = operators.uses[operator as usize].iter();
            let uses = uses.map(|used| {
                used.stretched(
                    if it.stretches { it.duration } else { Ticks::MAX },
                    state.duration(position) - it.duration,
                )
            });
            let mut start = operators.fit(
                operator,
                uses.clone()
                    .map(|used| timelines[used.variable as usize].allows(&used))
                    .fold(starts[position], Ticks::max),
            )?;
            match it.part {
                Part::Opens => open.push((operator + 1, position)),
                Part::Closes { cut, slack } => {
                    let (_, opening) = open.remove(open.iter().position(|it| it.0 == operator)?);
                    let lasting = uses
                        .clone()
                        .filter(|used| used.start < cut)
                        .map(|used| timelines[used.variable as usize].since - used.start);
                    let opened = lasting.fold(start - slack, Ticks::max);
                    is_settled &= opened <= starts[opening];
                    starts[opening] = starts[opening].max(opened);
                    start = start.max(starts[opening]);
                }
                Part::Whole => {}
            }
            starts[position] = start;
            for used in uses {
                timelines[used.variable as usize].take(&used, start);
            }
        }
        if is_settled {
            return Some(starts);
        }
    }
    None
}
