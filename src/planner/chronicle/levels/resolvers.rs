//! The ways out of a fault on a level. Every plan below the chronicle takes one of them.
//!
//! A shortage rests on an assignment and on some changes that hurt. Whichever of those comes last
//! finds too little, unless something that helps comes no later, or one of them is not as assumed.

use super::faults::{Event, sum};
use super::{Cause, LevelFault, Moment, UseId};
use crate::model::events::{Comparison, Number};
use crate::model::{LevelId, LevelKind, Ticks};
use crate::planner::chronicle::{Chronicle, Decision, EffectSource};
use crate::planner::constraints::Var;

struct Ways<'a> {
    chronicle: &'a Chronicle,
    fault: &'a LevelFault,
    found: Vec<Decision>,
}

impl Chronicle {
    /// `None` while the fault must wait: for a task that may yet help, or for good.
    pub fn level_resolvers(&self, fault: &LevelFault) -> Option<Vec<Decision>> {
        let (mut ways, culprit) =
            (Ways { chronicle: self, fault, found: Vec::new() }, fault.culprit);
        match fault.cause {
            Cause::Beyond => return None,
            Cause::NoAmount => ways.vary_amount(culprit),
            Cause::Clash(a, b) => {
                ways.order(a, b, 1);
                ways.order(b, a, 1);
                [a, b].iter().for_each(|it| ways.divert(it.statement()));
            }
            Cause::Crowded(change) => {
                ways.order(change, culprit.start(), 0);
                ways.order(culprit.end(), change, 0);
                [culprit, change.statement()].into_iter().for_each(|it| ways.divert(it));
            }
            Cause::NoValue(moment) => {
                for set in fault.track.events.iter().filter(|it| it.is_assignment) {
                    ways.order(set.moment, moment, 0);
                }
                ways.divert(culprit);
                ways.recruit(None, &[moment])?;
            }
            Cause::Misses { value, comparison, bound } => {
                ways.shortage(value, comparison, bound)?
            }
        }
        self.add_work(20 * (fault.track.events.len() + ways.found.len()));
        Some(ways.found)
    }
}

impl Ways<'_> {
    fn add(&mut self, decision: Decision) {
        if !self.found.contains(&decision) {
            self.found.push(decision);
        }
    }

    fn order(&mut self, first: Moment, second: Moment, gap: Ticks) {
        let (chronicle, times) = (self.chronicle, &self.chronicle.times);
        let (from, to) = (chronicle.instant(first), chronicle.instant(second));
        debug_assert!(times.earliest(to) - times.earliest(from) < gap.into(), "it changes nothing");
        if times.max_delay(from, to) >= gap.into() {
            self.add(Decision::Sequence { first, second, gap });
        }
    }

    fn exclude(&mut self, var: Var) {
        let (var, object) = (self.chronicle.bindings.class(var), self.chronicle.first_value(var));
        if self.chronicle.bindings.value(var).is_none() {
            self.add(Decision::Exclude { var, object });
        }
    }

    /// Moves a statement to another ground level.
    fn divert(&mut self, id: UseId) {
        self.chronicle[id].args.iter().for_each(|&var| self.exclude(var));
    }

    fn vary_amount(&mut self, id: UseId) {
        let chronicle = self.chronicle;
        chronicle.open_in_amount(id).for_each(|var| self.exclude(var));
        if chronicle.is_elastic(id) {
            let ([start, end], length) = (chronicle.extent(id), chronicle.earliest_length(id));
            let times = &chronicle.times;
            if times.max_delay(start, end) > length.into() {
                self.add(Decision::Last { statement: id, length: length + 1, is_least: true });
            }
            if times.min_delay(start, end) < length.into() {
                self.add(Decision::Last { statement: id, length: length - 1, is_least: false });
            }
        }
    }

    /// Of some moments, those that no other must follow, or else precede.
    fn outermost(&self, moments: &[Moment], is_latest: bool) -> Vec<Moment> {
        let chronicle = self.chronicle;
        let covers = |a: Moment, b: Moment| {
            let (first, second) = if is_latest { (b, a) } else { (a, b) };
            chronicle.times.must_precede(chronicle.instant(first), chronicle.instant(second))
        };
        let mut kept: Vec<Moment> = Vec::new();
        for &moment in moments {
            chronicle.add_work(8 * kept.len());
            if !kept.iter().any(|&other| covers(other, moment)) {
                kept.retain(|&other| !covers(moment, other));
                kept.push(moment);
            }
        }
        kept
    }

    /// Help that is not on this ground level yet, and that comes by one of the `deadlines`. Without
    /// a side to help, only an assignment will do.
    fn recruit(&mut self, is_lower: Option<bool>, deadlines: &[Moment]) -> Option<()> {
        let (chronicle, track) = (self.chronicle, &self.fault.track);
        let supplies = &chronicle.domain.supplies;
        let awaits =
            |&deadline: &Moment| chronicle.awaits_task(track.level, is_lower, Some(deadline));
        (!deadlines.iter().any(awaits)).then_some(())?;
        for id in
            chronicle.level_uses().filter(|&id| chronicle.may_be_on(id, track.level, &track.args))
        {
            if chronicle.may_help(id, is_lower) {
                let mut args = chronicle[id].args.iter().zip(&track.args);
                match args.find(|(var, object)| chronicle.first_value(**var) != **object) {
                    Some((&var, &object)) => self.add(Decision::Bind { var, object }),
                    None if is_lower.is_some() => self.vary_amount(id),
                    None => {}
                }
            }
        }
        for (template, source) in supplies.free(track.level, is_lower) {
            let deadlines = if matches!(source, EffectSource::Statement(_)) {
                deadlines
            } else {
                &deadlines[..1]
            };
            deadlines
                .iter()
                .for_each(|&before| self.add(Decision::Supply { template, source, before }));
        }
        Some(())
    }

    fn shortage(&mut self, value: Number, comparison: Comparison, bound: Number) -> Option<()> {
        let (chronicle, LevelFault { culprit, time, track, .. }) = (self.chronicle, self.fault);
        let (is_lower, taken) = (comparison.is_lower_bound(), track.taken_by(*time));
        let at = track.events[..taken].iter().rposition(|it| it.is_assignment)?;
        let (base, since) = (track.events[at].moment, &track.events[at + 1..taken]);
        let is_initial = chronicle[base.statement()].is_initial;
        let helps =
            |it: &Event| it.amount != Number::ZERO && (it.amount > Number::ZERO) == is_lower;
        // A use that surely follows the assignment only ever gives back what it took.
        let is_hold = |it: &Event| {
            let statement = &chronicle[it.moment.statement()];
            matches!(statement.kind, LevelKind::Use | LevelKind::Lend)
                && helps(it) == it.moment.is_end()
                && (is_initial
                    || chronicle.times.must_precede(chronicle.instant(base), statement.start))
        };
        let is_over =
            |it: &Event| chronicle.times.earliest(chronicle[it.moment.statement()].end) <= *time;
        let mut hurting: Vec<_> =
            since.iter().filter(|it| !(helps(it) || is_hold(it) && is_over(it))).collect();
        // The smallest are left out for as long as the rest are still too much.
        hurting.sort_by_key(|it| it.amount.max(-it.amount));
        let mut value = value;
        hurting.retain(|it| {
            let without = sum(value, -it.amount).filter(|&it| !comparison.holds(it, bound));
            value = without.unwrap_or(value);
            without.is_none()
        });
        let hurting: Vec<_> = hurting.iter().map(|it| it.moment).collect();
        let test = Some(*culprit).filter(|&id| !chronicle[id].kind.is_change());
        let mut deadlines: Vec<_> = hurting.iter().copied().chain(test.map(UseId::start)).collect();
        deadlines.extend(deadlines.is_empty().then_some(base));
        let deadlines = self.outermost(&deadlines, true);

        let matters = |it: &&Event| {
            it.is_assignment
                || helps(it) && (!is_hold(it) || hurting.contains(&it.moment.statement().start()))
        };
        let later: Vec<_> =
            track.events[taken..].iter().filter(matters).map(|it| it.moment).collect();
        for help in self.outermost(&later, false) {
            deadlines.iter().for_each(|&deadline| self.order(help, deadline, 0));
        }
        if let Some(test) = test {
            self.outermost(&hurting, true).into_iter().for_each(|it| self.order(test.end(), it, 1));
        }
        if !is_initial {
            self.outermost(&hurting, false).into_iter().for_each(|it| self.order(it, base, 1));
            test.into_iter().for_each(|test| self.order(test.end(), base, 1));
            track.events[..at].iter().filter(matters).for_each(|it| self.order(base, it.moment, 1));
        }
        for id in hurting.iter().chain([&base]).map(|it| it.statement()).chain(test) {
            self.divert(id);
            self.vary_amount(id);
        }
        self.recruit(Some(is_lower), &deadlines)
    }
}

impl Chronicle {
    /// Whether the refinement of a task may still help a level, by a deadline if there is one.
    pub(super) fn awaits_task(
        &self,
        level: LevelId,
        is_lower: Option<bool>,
        deadline: Option<Moment>,
    ) -> bool {
        let supplies = &self.domain.supplies;
        let deadline = deadline.filter(|_| supplies.stay_inside_actions);
        self.unrefined_tasks().map(|task| &self[task]).any(|task| {
            supplies.of_action(task.action, level, is_lower)
                && deadline.is_none_or(|it| self.times.can_precede(task.start, self.instant(it)))
        })
    }

    pub(super) fn may_help(&self, id: UseId, is_lower: Option<bool>) -> bool {
        let (source, supplies) = (self[id].source, &self.domain.supplies);
        supplies.of_statement(self.instance(source.owner).template, source.statement, is_lower)
    }
}
