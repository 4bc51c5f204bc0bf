//! Finds how much later a deadline or an event would have to be.

use super::conflict::{Inquiry, MOST_REPAIRED};
use super::demands::{self, Part, clock};
use super::trials::Verdict;
use super::{Adjustment, Repair, reasons};
use crate::model::sorting::Sort;
use crate::model::{Body, MAX_TICKS, Model, Precedence, Ticks, Time};

/// A delay with which a plan was found.
#[derive(Clone, Copy)]
pub(super) struct Postponement {
    pub member: usize,
    pub from: Ticks,
    pub by: Ticks,
    /// Whether every shorter delay is proven to fail.
    pub is_least: bool,
}

impl Inquiry<'_> {
    pub(super) async fn postpone(&mut self) {
        let timed = self
            .members
            .iter()
            .filter_map(|&member| Some((member, self.parts[member].due(self.model)?)));
        let timed: Vec<_> = timed.take(MOST_REPAIRED).collect();
        let kept = self.kept.clone();
        let mut found = Vec::new();
        for (member, from) in timed {
            found.extend(self.least_delay(member, from, &kept).await);
        }
        found.order_by_key(|postponement| postponement.by);
        let Some(&nearest) = found.first() else { return };
        let members: Vec<_> =
            self.members.iter().map(|&member| self.parts[member].demand(self.model)).collect();
        let late = &self.parts[nearest.member];
        self.reason = Some(reasons::lateness(self.model, late, &members, nearest));
        self.propose(nearest, kept.iter().all(|&is_kept| is_kept));
        if kept.contains(&false) {
            let whole = vec![true; kept.len()];
            for Postponement { member, from, .. } in found {
                if let Some(postponement) = self.least_delay(member, from, &whole).await {
                    return self.propose(postponement, true);
                }
            }
        }
    }

    fn propose(&mut self, postponement: Postponement, solves_problem: bool) {
        let late = self.parts[postponement.member].demand(self.model);
        let text = reasons::repair(self.model, &late, postponement, solves_problem);
        let new_time = Some(postponement.from + postponement.by);
        let [from, to] =
            [0, postponement.by].map(|by| self.model.time_text(postponement.from + by));
        let subject = format!("the time of `{}`", late.text);
        self.adjustment = Some(Adjustment { subject, span: late.span, from, to });
        self.repair = Some(Repair { text, span: late.span, new_time, solves_problem });
        self.publish();
    }

    /// Bisects. Each trial allows any delay up to a bound, so a failure covers all shorter ones.
    async fn least_delay(
        &mut self,
        member: usize,
        from: Ticks,
        kept: &[bool],
    ) -> Option<Postponement> {
        let mut works =
            self.delay_within(member, kept, 0, MAX_TICKS - from.max(0) - 1).await.ok()?;
        let (mut tried, mut refuted) = (0, 0);
        // A plan's earliest schedule often has the least delay already. Where the schedule says
        // nothing, the bound doubles from 1.
        let is_blind = self.guarantee.is_some();
        let mut bound = if is_blind { 1 } else { works - 1 };
        while tried < bound {
            match self.delay_within(member, kept, 0, bound).await {
                Ok(delay) => works = delay,
                Err(Verdict::NoPlan) => (tried, refuted) = (bound, bound),
                Err(_) => tried = bound,
            }
            let half = (works - tried) / 2;
            bound = tried + if is_blind { half.min(tried + 1) } else { half };
        }
        if is_blind {
            // So far the delay could adapt to the durations, which a time in the text cannot.
            self.delay_within(member, kept, works, works).await.ok()?;
        }
        (works > 0).then_some(Postponement {
            member,
            from,
            by: works,
            is_least: refuted + 1 == works,
        })
    }

    /// A delay in `least..=bound` that is enough for some plan. A plan that must stand up to all
    /// durations may need the whole bound, whatever its earliest schedule takes.
    async fn delay_within(
        &mut self,
        member: usize,
        kept: &[bool],
        least: Ticks,
        bound: Ticks,
    ) -> Result<Ticks, Verdict> {
        let (part, mut whole) = (&self.parts[member], self.model.problem.clone());
        let delay = whole.add_unnamed_point();
        shift(&mut whole, part, delay);
        let mut variant = Model {
            problem: demands::restricted_body(&whole, &self.parts, kept),
            ..self.model.clone()
        };
        for (earlier, later) in [(Time::absolute(least), delay), (delay, Time::absolute(bound))] {
            variant.problem.precedences.push(Precedence { earlier, later, span: part.span });
        }
        self.offer_tasks(&mut variant, kept);
        match self.trials.run(variant).await {
            Verdict::Plan(_) if self.guarantee.is_some() => Ok(bound),
            Verdict::Plan(plan) => Ok(plan.problem.time(delay)),
            verdict => Err(verdict),
        }
    }
}

/// Counts a part's times from the point `delay`. A window keeps its opening and closes later.
fn shift(body: &mut Body, part: &Part, delay: Time) {
    let shift = |time: &mut Time| *time = clock(*time).map_or(*time, |ticks| delay.plus(ticks));
    if let Some(index) = part.assertion {
        shift(&mut body.assertions[index].start);
        shift(&mut body.assertions[index].end);
    }
    for &index in &part.levels {
        shift(&mut body.levels[index].start);
        shift(&mut body.levels[index].end);
    }
    if let Some(index) = part.task {
        shift(&mut body.tasks[index].end);
    }
    let moves_whole = part.is_constraint() && is_equality(body, part);
    for &index in &part.precedences {
        shift(&mut body.precedences[index].later);
        if moves_whole {
            shift(&mut body.precedences[index].earlier);
        }
    }
}

/// Whether a part's two precedences bound one time from both sides.
fn is_equality(body: &Body, part: &Part) -> bool {
    let &[first, second] = &part.precedences[..] else { return false };
    let (first, second) = (body.precedences[first], body.precedences[second]);
    first.earlier == second.later && first.later == second.earlier
}
