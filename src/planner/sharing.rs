//! Lets the actions of a plan share the levels that they use, where they had taken turns.
//!
//! It drops the orderings on those levels, and posts back one at a time until the earliest schedule
//! is valid. Each is one that the plan's own schedule meets, so this ends, and no later than that.

use rustc_hash::FxHashSet;

use crate::model::flexible::{FlexiblePlan, ORIGIN, Reason};
use crate::model::paths::{Edge, Paths};
use crate::model::plan::Profile;
use crate::model::sorting::Sort;
use crate::model::validator::levels::first_fault;
use crate::model::{LevelKind, Ticks};

/// The constraints that may be propagated in all, which is about a tenth of a second's work.
const MOST_EDGES: usize = 3_000_000;

/// A position among a profile's statements, and 0 for its start or 1 for its end.
type Side = (usize, usize);

/// A time for each node. `None` if nothing is shared, or if this takes too long.
pub fn earliest_times(flexible: &FlexiblePlan) -> Option<Vec<i64>> {
    let model = flexible.model();
    let before = Profile::all(model, flexible.plan());
    let is_shared = |profile: &Profile| {
        profile
            .statements
            .iter()
            .any(|it| matches!(it.statement.kind, LevelKind::Use | LevelKind::Lend))
    };
    let shared: FxHashSet<_> = before
        .iter()
        .filter(|it| is_shared(it))
        .flat_map(|it| &it.statements)
        .map(|it| it.id)
        .collect();
    let kept = flexible
        .constraints()
        .iter()
        .filter(|it| !matches!(it.reason, Reason::Level { first, .. } if shared.contains(&first)));
    let mut edges: Vec<Edge> = kept.map(|it| (it.earlier, it.later, it.gap.into())).collect();
    for _ in 0..MOST_EDGES / (1 + edges.len() + 8 * shared.len()) * usize::from(!shared.is_empty())
    {
        let mut paths = Paths::new(flexible.points().len(), edges.iter().copied());
        paths.solution =
            Some((0..paths.times.len()).map(|node| flexible.scheduled(node).into()).collect());
        paths.raise([(ORIGIN, 0)]).ok()?;
        let (plan, known) =
            (flexible.rescheduled(|node| paths.times[node].max(0) as Ticks), edges.len());
        for (old, new) in before.iter().zip(Profile::all(model, &plan)).filter(|it| is_shared(it.0))
        {
            let fault = first_fault(model, &new).and_then(|it| it.time);
            let sides = match crowding(old, &new, fault.unwrap_or(Ticks::MAX)) {
                Some(sides) => sides,
                None if let Some(time) = fault => inversion(old, &new, time)?,
                None => continue,
            };
            let [(earlier, first), (later, second)] = sides.map(|(index, side)| {
                let it = &old.statements[index];
                let time = [it.statement.start, it.statement.end][side];
                (flexible.node(it.id.owner, time.point), time.offset)
            });
            let is_apart = old.statements[sides[0].0].times[sides[0].1]
                < old.statements[sides[1].0].times[sides[1].1];
            let is_tied =
                paths.times[earlier] + i64::from(first) == paths.times[later] + i64::from(second);
            edges.push((
                earlier,
                later,
                (first - second + Ticks::from(is_apart && is_tied)).into(),
            ));
        }
        if edges.len() == known {
            return Some(paths.times);
        }
    }
    None
}

/// The old order of a change and the first quiet interval that it now falls into, before a time.
fn crowding(old: &Profile, new: &Profile, before: Ticks) -> Option<[Side; 2]> {
    let quiet =
        new.statements.iter().enumerate().filter(|it| it.1.statement.kind == LevelKind::Quiet);
    let crowded = quiet.filter(|it| it.1.times[0] < before).filter_map(|(index, it)| {
        let mut inside = new.instants(it.times[0] + 1, it.times[1] - 1).flatten();
        let rival = inside.find(|step| new.statements[step.statement].id.owner != it.id.owner)?;
        Some((it.times[0], index, (rival.statement, rival.side)))
    });
    let (_, quiet, change) = crowded.min()?;
    let was_before = old.statements[change.0].times[change.1] <= old.statements[quiet].times[0];
    Some(if was_before { [change, (quiet, 0)] } else { [(quiet, 1), change] })
}

/// Of what is under way at a fault, the one that was last should wait for the soonest of the
/// moments that it has overtaken.
fn inversion(old: &Profile, new: &Profile, time: Ticks) -> Option<[Side; 2]> {
    let at = |profile: &Profile, (index, side): Side| profile.statements[index].times[side];
    let sides = || {
        (0..new.statements.len())
            .filter(|&it| new.statements[it].statement.kind != LevelKind::Quiet)
            .flat_map(|it| [(it, 0), (it, 1)])
    };
    let mut arrived: Vec<_> = sides().filter(|&it| at(new, it) <= time).collect();
    let is_over = |(index, side): Side| {
        let it = &new.statements[index];
        it.times[1] < time
            || it.times[1] == time && it.statement.kind == LevelKind::Use && side == 0
    };
    let is_release =
        |(index, side): Side| side == 1 && new.statements[index].statement.kind == LevelKind::Use;
    arrived.order_by_key(|&it| (is_over(it) || is_release(it), std::cmp::Reverse(at(old, it))));
    arrived.into_iter().find_map(|second| {
        let is_overtaken = |&first: &Side| {
            let order = |profile| at(profile, first).cmp(&at(profile, second));
            order(old) < order(new) && order(old).is_le() && first.0 != second.0
        };
        let first = sides()
            .filter(is_overtaken)
            .min_by_key(|&it| (at(new, it) <= time, !is_release(it), at(new, it)));
        first.filter(|&it| at(new, it) >= time).map(|first| [first, second])
    })
}
