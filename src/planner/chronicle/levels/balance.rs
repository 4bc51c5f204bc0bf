//! What the levels imply for the temporal network, in every schedule.
//!
//! Laborie's balance constraint (Artificial Intelligence 143, 2003) bounds a level at each moment
//! by what surely and what possibly comes before it. The timetable does so at each time of the
//! clock. Both apply to a side of a level that nothing outside the partial plan can help.

use num_integer::Integer;

use super::faults::Track;
use super::{Moment, UseId};
use crate::model::events::{Comparison, Number};
use crate::model::{LevelKind, MAX_TICKS, Ticks};
use crate::planner::chronicle::{Chronicle, Decision};
use crate::planner::constraints::{Instant, UNBOUNDED};

/// Each moment is compared with all changes, so a longer track is left to its faults.
const MOST_STATEMENTS: usize = 400;

/// A change, with its amount as a multiple of a unit that the whole track shares.
#[derive(Clone, Copy)]
enum Item {
    /// It takes at its start, and gives back at its end.
    Holds(UseId),
    Takes(Moment),
    Gives(Moment),
}

/// One side of one ground level, as if that were its lower side.
struct Balance<'a> {
    chronicle: &'a Chronicle,
    items: Vec<(Item, i128)>,
    inferred: &'a mut Vec<Decision>,
}

impl Chronicle {
    /// Adds orderings, and with `bounds_times` also earliest times. Fails with a statement for
    /// which there cannot be enough.
    pub fn balance_levels(
        &self,
        bounds_times: bool,
        inferred: &mut Vec<Decision>,
    ) -> Result<(), UseId> {
        let is_closed = |level, is_lower| {
            self.domain.supplies.free(level, Some(is_lower)).next().is_none()
                && !self.awaits_task(level, Some(is_lower), None)
        };
        for track in self.tracks(|level| is_closed(level, true) || is_closed(level, false)) {
            for is_lower in [true, false].into_iter().filter(|&it| is_closed(track.level, it)) {
                let mut balance = Balance { chronicle: self, items: Vec::new(), inferred };
                for (moment, room) in balance.read(&track, is_lower).unwrap_or_default() {
                    let spare = balance.check(moment, room)?;
                    if bounds_times {
                        balance.await_gifts(moment, spare);
                        balance.follow_timetable(moment, room);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Balance<'_> {
    /// Fills the items, and gives each moment at which there must be enough, with the room that
    /// there is at first. `None` if too little is known.
    fn read(&mut self, track: &Track, is_lower: bool) -> Option<Vec<(Moment, i128)>> {
        let chronicle = self.chronicle;
        let is_sure =
            |id: UseId| chronicle[id].args.iter().all(|&it| chronicle.bindings.value(it).is_some());
        let is_known =
            |id| chronicle.open_in_amount(id).next().is_none() && !chronicle.is_elastic(id);
        let (mut first, mut statements) = (None, Vec::new());
        chronicle.add_work(10 * chronicle.levels.len());
        for id in
            chronicle.level_uses().filter(|&id| chronicle.may_be_on(id, track.level, &track.args))
        {
            let amount = chronicle.tentative_amount(id).ok().filter(|_| is_known(id));
            match amount {
                Some(amount) if chronicle[id].is_initial && is_sure(id) => first = Some(amount),
                _ if chronicle[id].kind == LevelKind::Set => return None,
                Some(amount) => statements.push((id, amount)),
                None if chronicle.may_help(id, Some(is_lower)) => return None,
                None => {}
            }
        }
        let first = first.filter(|_| statements.len() <= MOST_STATEMENTS)?;
        let range = &chronicle.domain.model.levels[track.level.index()].range;
        let mut numbers =
            statements.iter().map(|it| it.1).chain(range.bounds.iter().map(|it| it.1));
        let unit = numbers.try_fold(*first.denom(), |unit, it| {
            (unit.max(*it.denom()) < 1 << 40)
                .then(|| if it.is_integer() { unit } else { unit.lcm(it.denom()) })
        })?;
        let scaled = |it: Number| {
            let scaled = it
                .numer()
                .checked_mul(unit / it.denom())
                .filter(|it| it.unsigned_abs() < 1 << 100)?;
            Some(if is_lower { scaled } else { -scaled })
        };
        let room = |comparison: Comparison, bound| {
            let is_own = if is_lower { comparison } else { comparison.flipped() }.is_lower_bound();
            let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
            is_own.then_some(scaled(first)? - scaled(bound)? - i128::from(is_strict))
        };
        let within_range =
            range.bounds.iter().find_map(|&(comparison, bound)| room(comparison, bound));
        let mut checks = Vec::new();
        for (id, amount) in statements {
            let (kind, scaled) = (chronicle[id].kind, scaled(amount)?);
            if let (LevelKind::Test(comparison), true) = (kind, is_sure(id)) {
                checks.extend(
                    room(comparison, amount)
                        .into_iter()
                        .flat_map(|it| [(id.start(), it), (id.end(), it)]),
                );
            }
            let [first, last] = kind.signs().map(|sign| i128::from(sign) * scaled);
            let holds = first < 0 && last > 0;
            for (moment, gain) in [(id.start(), first), (id.end(), if holds { 0 } else { last })] {
                if gain > 0 {
                    self.items.push((Item::Gives(moment), gain));
                } else if gain < 0 && is_sure(id) {
                    self.items
                        .push((if holds { Item::Holds(id) } else { Item::Takes(moment) }, -gain));
                    checks.extend(within_range.map(|room| (moment, room)));
                }
            }
        }
        Some(checks)
    }

    /// Gives the most that can be left at a moment, and orders what would leave less than nothing.
    fn check(&mut self, moment: Moment, room: i128) -> Result<i128, UseId> {
        let (chronicle, times) = (self.chronicle, &self.chronicle.times);
        let now = chronicle.instant(moment);
        // Whether something comes no later than the moment, if that is settled.
        let is_past = |it: Moment| match chronicle.instant(it) {
            it if times.must_precede(it, now) => Some(true),
            it => (!times.can_precede(it, now)).then_some(false),
        };
        let gain = |&(item, amount): &(Item, i128)| match item {
            Item::Holds(id)
                if is_past(id.start()) == Some(true) && is_past(id.end()) == Some(false) =>
            {
                -amount
            }
            Item::Takes(it) if is_past(it) == Some(true) => -amount,
            Item::Gives(it) if is_past(it) != Some(false) => amount,
            _ => 0,
        };
        chronicle.add_work(10 * self.items.len());
        let spare = room + self.items.iter().map(gain).sum::<i128>();
        if spare < 0 {
            return Err(moment.statement());
        }
        let before = |first| Decision::Sequence { first, second: moment, gap: 0 };
        let after = |second| Decision::Sequence { first: moment, second, gap: 1 };
        let forced =
            self.items.iter().filter(|it| it.1 > spare).filter_map(|&(item, _)| match item {
                Item::Holds(id) => match (is_past(id.start()), is_past(id.end())) {
                    (Some(true), None) => Some(before(id.end())),
                    (None, Some(false)) => Some(after(id.start())),
                    _ => None,
                },
                Item::Takes(it) => is_past(it).is_none().then(|| after(it)),
                Item::Gives(it) => is_past(it).is_none().then(|| before(it)),
            });
        self.inferred.extend(forced);
        Ok(spare)
    }

    /// A moment waits until enough of what may come before it can have come.
    fn await_gifts(&mut self, moment: Moment, mut spare: i128) {
        let (chronicle, times) = (self.chronicle, &self.chronicle.times);
        let gift = |&(item, amount): &(Item, i128)| {
            let Item::Gives(it) = item else { return None };
            let (it, now) = (chronicle.instant(it), chronicle.instant(moment));
            times.can_precede(it, now).then(|| (times.earliest(it), amount))
        };
        let mut gifts: Vec<_> = self.items.iter().filter_map(gift).collect();
        gifts.sort_unstable();
        let needed = gifts.into_iter().rev().find(|&(_, amount)| {
            spare -= amount;
            spare < 0
        });
        needed.into_iter().for_each(|(time, _)| self.not_before(moment, time));
    }

    /// A use waits for the first time at which it fits beside what surely holds the level then.
    fn follow_timetable(&mut self, moment: Moment, room: i128) {
        let (chronicle, times, id) = (self.chronicle, &self.chronicle.times, moment.statement());
        let is_own = |it: &&(Item, i128)| matches!(it.0, Item::Holds(own) if own == id);
        let Some(&(_, amount)) = self.items.iter().find(is_own) else { return };
        let (latest, earliest) = (|it: Instant| times.latest(it), |it: Instant| times.earliest(it));
        let mut steps = Vec::new();
        for it @ &(item, amount) in &self.items {
            match item {
                Item::Holds(other) if !is_own(&it) => {
                    let (from, until) =
                        (latest(chronicle[other].start), earliest(chronicle[other].end));
                    steps.extend(
                        [(from, -amount), (until, amount)].into_iter().filter(|_| from < until),
                    );
                }
                Item::Holds(_) => {}
                Item::Takes(it) => steps.push((latest(chronicle.instant(it)), -amount)),
                Item::Gives(it) => steps.push((earliest(chronicle.instant(it)), amount)),
            }
        }
        steps.retain(|step| step.0 < UNBOUNDED);
        steps.sort_unstable();
        chronicle.add_work(8 * self.items.len() + 20 * steps.len());
        let length = times.min_delay(chronicle[id].start, chronicle[id].end);
        let (mut start, mut left) = (earliest(chronicle[id].start), room - amount);
        let mut since = i64::MIN;
        for instant in steps.chunk_by(|a, b| a.0 == b.0).take_while(|_| length > 0) {
            // From `since` until this instant, `left` is what there is.
            if left < 0 && since < start + length {
                start = start.max(instant[0].0);
            }
            (since, left) = (instant[0].0, left + instant.iter().map(|it| it.1).sum::<i128>());
        }
        self.not_before(moment, start);
    }

    fn not_before(&mut self, moment: Moment, time: i64) {
        if time > self.chronicle.times.earliest(self.chronicle.instant(moment))
            && time <= MAX_TICKS.into()
        {
            self.inferred.push(Decision::MomentNotBefore { moment, time: time as Ticks });
        }
    }
}
