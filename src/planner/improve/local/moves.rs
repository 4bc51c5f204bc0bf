//! The neighbourhoods. Each takes something out of a plan, and has the rest mended.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::anatomy::{Anatomy, arguments, is_anchored, mentions, rarest};
use super::mending::{Need, Wish};
use crate::planner::forward::task::{Condition, NO_FACT, OperatorId, is_fact};
use crate::planner::improve::best_first::{Builder, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Does without one step.
    Drop,
    /// Searches for a cheaper way through a few consecutive steps.
    Window,
    /// Reaches the purpose of a step by another operator.
    Replace,
    /// Does a few steps at another point of the plan.
    Relocate,
    /// Does a run of steps in the opposite order.
    Reverse,
    /// Takes out the steps that mention an object, and fits in others for the goals that they served.
    Object,
    /// Keeps a beginning, and searches on from there.
    Tail,
    /// Lets a step go first on what it shares with others.
    Promote,
    /// Fits in an operator that may lower the cost.
    Reward,
}

/// One try at a neighbour of a plan.
pub struct Attempt<'a> {
    pub builder: &'a mut Builder,
    pub plan: &'a Anatomy,
    pub style: Style,
    /// The work at which it gives up.
    pub stop: u64,
    /// By step: `None` once it is taken out.
    wishes: Vec<Option<Wish>>,
    /// Each goes before the step at its position.
    inserted: Vec<(usize, Wish)>,
    banned: Vec<OperatorId>,
}

impl<'a> Attempt<'a> {
    pub fn new(builder: &'a mut Builder, plan: &'a Anatomy, style: Style, stop: u64) -> Self {
        // Mostly the steps that only lead to others are found anew, and at times all but the last.
        let keeps_anchored = !builder.random.one_in(5);
        let wishes = plan.steps.iter().map(|it| {
            let is_key = it.gives_goal || keeps_anchored && it.is_anchored;
            Some(Wish {
                operator: it.operator,
                purpose: it.purpose,
                need: if is_key { Need::Purpose } else { Need::Loose },
            })
        });
        builder.state.work += 40 * plan.steps.len() as u64;
        Self {
            wishes: wishes.collect(),
            builder,
            plan,
            style,
            stop,
            inserted: Vec::new(),
            banned: Vec::new(),
        }
    }

    /// Leaves the builder with a plan, if it finds one.
    pub fn make(mut self, kind: Move) -> bool {
        let is_ready = match kind {
            Move::Drop => self.drop_one(),
            Move::Window => self.window(),
            Move::Replace => self.replace(),
            Move::Relocate => self.relocate(),
            Move::Reverse => self.reverse(),
            Move::Object => self.object(),
            Move::Tail => self.tail(),
            Move::Promote => self.promote(),
            Move::Reward => self.reward(),
        };
        let is_plan = is_ready.is_some() && self.mend(kind);
        self.banned.iter().for_each(|&it| self.builder.relaxed.allow(it as usize, true));
        is_plan
    }

    fn mend(&mut self, kind: Move) -> bool {
        self.inserted.sort_by_key(|it| it.0);
        let changed = self
            .wishes
            .iter()
            .position(Option::is_none)
            .into_iter()
            .chain(self.inserted.first().map(|it| it.0));
        let first = changed.min().unwrap_or(self.wishes.len());
        let (mut wishes, mut inserted) = (Vec::new(), self.inserted.iter().peekable());
        for position in first..=self.wishes.len() {
            wishes.extend(
                std::iter::from_fn(|| inserted.next_if(|it| it.0 == position)).map(|it| it.1),
            );
            wishes.extend(self.wishes.get(position).copied().flatten());
        }
        let states = if kind == Move::Tail { u64::MAX } else { 40 };
        self.go_to(first);
        let (operators, builder) = (Arc::clone(&self.builder.operators), &mut *self.builder);
        builder.grant(&wishes, self.style, self.stop)
            && (builder.state.finish(&operators)
                || builder.seek(None, self.style, states, self.stop))
    }

    fn go_to(&mut self, position: usize) {
        let sequence: Vec<_> = self.plan.steps[..position].iter().map(|it| it.operator).collect();
        self.builder.replay(&sequence);
    }

    fn any_step(&mut self) -> Option<usize> {
        self.pick(&Vec::from_iter(0..self.wishes.len()))
    }

    /// The position of one of some steps. Half of the time, the heavier is the likelier.
    fn pick(&mut self, steps: &[usize]) -> Option<usize> {
        let Builder { relaxed, random, .. } = &mut *self.builder;
        let weight =
            |&step: &usize| u64::from(relaxed.weight(self.plan.steps[step].operator)).pow(2);
        if steps.is_empty() || random.one_in(2) {
            return (!steps.is_empty()).then(|| random.below(steps.len()));
        }
        let mut left = random.next() % steps.iter().map(weight).sum::<u64>();
        steps
            .iter()
            .position(|step| left.checked_sub(weight(step)).map(|rest| left = rest).is_none())
    }

    fn keys(&self) -> Vec<usize> {
        (0..self.wishes.len())
            .filter(|&it| self.wishes[it].is_some_and(|it| it.need == Need::Purpose))
            .collect()
    }

    /// At least 1. Each doubling up to `most` is about as likely as the next.
    fn size(&mut self, most: usize) -> usize {
        let scale = 1 << self.builder.random.below(most.max(1).ilog2() as usize + 1);
        (scale + self.builder.random.below(scale)).min(most).max(1)
    }

    fn span(&mut self, count: usize, most: usize) -> Range<usize> {
        let length = self.size(most.min(count)).min(count);
        let first = self.builder.random.below(count - length + 1);
        first..first + length
    }

    fn ban(&mut self, operator: OperatorId) {
        self.builder.relaxed.allow(operator as usize, false);
        self.banned.push(operator);
    }

    /// Takes out the loose steps that only led to those that are out.
    fn drop_approaches(&mut self) {
        // Whether a step has a user that stays, and one that is out.
        let mut users = vec![[false; 2]; self.wishes.len()];
        for step in (0..self.wishes.len()).rev() {
            self.wishes[step].take_if(|it| it.need == Need::Loose && users[step] == [false, true]);
            let is_out = self.wishes[step].is_none();
            let is_anchor = is_out || self.wishes[step].is_some_and(|it| it.need != Need::Loose);
            for &supporter in self.plan.supporters[step].iter().filter(|_| is_anchor) {
                users[supporter as usize][usize::from(is_out)] = true;
            }
        }
        // A way that is left is found anew from where the plan then is.
        for (step, users) in users.into_iter().enumerate() {
            let is_cut_off =
                self.plan.supporters[step].iter().any(|&it| self.wishes[it as usize].is_none());
            let is_loose = |it: &mut Wish| it.need == Need::Loose && it.purpose != NO_FACT;
            self.wishes[step].take_if(|it| is_cut_off && is_loose(it) && users == [false; 2]);
        }
    }

    /// A position from `first` on, mostly one where an operator lacks least.
    fn place(&mut self, operator: OperatorId, range: Range<usize>) -> usize {
        let (task, random) = (&self.builder.operators.task, &mut self.builder.random);
        if random.one_in(4) {
            return range.start + random.below(range.len());
        }
        let needs = task.needs[operator as usize].iter().filter(|&&it| is_fact(it));
        let state = |&need| {
            (
                need,
                task.vocabulary.variable(need),
                task.vocabulary.holds(&task.vocabulary.initial, need),
            )
        };
        let mut needs: Vec<_> = needs.map(state).collect();
        let mut best = (0, 0, range.start);
        // An action that is appended early never waits for a later one.
        let is_eager = self.builder.operators.prices.per_tick > 0 && random.one_in(3);
        for position in 0..range.end {
            if position >= range.start {
                best = best.max((
                    needs.iter().filter(|it| it.2).count(),
                    if is_eager { !(position as u64) } else { random.next() },
                    position,
                ));
            }
            let Some(step) = self.plan.steps.get(position) else { break };
            for &fact in &task.gives[step.operator as usize] {
                needs
                    .iter_mut()
                    .filter(|it| it.1 == task.vocabulary.variable(fact))
                    .for_each(|it| it.2 = it.0 == fact);
            }
        }
        self.builder.state.work += 40 * range.end as u64;
        best.2
    }

    fn drop_one(&mut self) -> Option<()> {
        let step = self.any_step()?;
        self.wishes[step] = None;
        self.ban(self.plan.steps[step].operator);
        if self.builder.random.one_in(2) {
            self.wishes.iter_mut().flatten().for_each(|it| it.need = Need::Loose);
        } else {
            self.drop_approaches();
        }
        Some(())
    }

    fn window(&mut self) -> Option<()> {
        let window = self.span(self.wishes.len().max(1), 40);
        let (sequence, operators) = (self.plan.sequence(), Arc::clone(&self.builder.operators));
        let (task, old) =
            (&operators.task, sequence.get(window.clone()).filter(|it| it.len() > 1)?);
        self.go_to(window.end);
        let mut changed = FixedBitSet::with_capacity(task.vocabulary.initial.len());
        let mut conditions: Vec<Condition> = Vec::new();
        for rest in sequence[window.end..].iter().map(|&it| Some(it as usize)).chain([None]) {
            let needs = rest
                .map_or(&task.goals[..], |it| &task.needs[it])
                .iter()
                .flat_map(|it| task.vocabulary.conjuncts(it));
            let is_carried = |&&it: &&Condition| {
                !(is_fact(it) && changed[task.vocabulary.variable(it)]) && self.builder.holds(it)
            };
            conditions.extend(needs.filter(is_carried));
            changed.extend(
                rest.iter().flat_map(|&it| &task.gives[it]).map(|&it| task.vocabulary.variable(it)),
            );
        }
        conditions.sort_unstable();
        conditions.dedup();
        self.go_to(window.start);
        // A way that is merely as cheap helps only if it is another.
        let is_sideways = self.builder.random.one_in(2);
        if is_sideways {
            let operator = self.builder.random.choose(old)?;
            self.ban(operator);
        }
        let style = Style {
            greed: self.builder.random.choose(&[12, 20, 40])?,
            most_weight: self.builder.weight(old) + u64::from(is_sideways),
            looks_ahead: self.builder.random.one_in(2),
            ..self.style
        };
        let states = 8 * old.len() as u64 * self.size(8) as u64;
        self.builder.seek(Some(&conditions), style, states, self.stop).then_some(())?;
        let new = self.builder.state.sequence[window.start..].iter();
        self.inserted.extend(new.map(|it| {
            (window.start, Wish { operator: it.0, purpose: NO_FACT, need: Need::Exact })
        }));
        self.wishes[window].fill(None);
        Some(())
    }

    fn replace(&mut self) -> Option<()> {
        let (step, operators) = (self.any_step()?, Arc::clone(&self.builder.operators));
        let Wish { operator: old, purpose, .. } =
            self.wishes[step].take().filter(|it| it.purpose != NO_FACT)?;
        self.go_to(step);
        let achievers = &operators.rules.achievers[purpose as usize];
        let samples = self.size(64);
        let drawn: Vec<_> =
            (0..samples).filter_map(|_| self.builder.random.choose(achievers)).collect();
        let others =
            drawn.into_iter().filter(|&it| it != old && (it as usize) < operators.list.len());
        let lacking = |it: OperatorId| {
            operators.task.needs[it as usize]
                .iter()
                .filter(|&&need| !self.builder.holds(need))
                .count()
        };
        let operator = others.min_by_key(|&it| (lacking(it), self.builder.relaxed.weight(it)))?;
        self.drop_approaches();
        let position = if self.builder.random.one_in(2) {
            step
        } else {
            self.place(operator, 0..self.wishes.len() + 1)
        };
        self.inserted.push((position, Wish { operator, purpose, need: Need::Exact }));
        Some(())
    }

    fn relocate(&mut self) -> Option<()> {
        let keys = self.keys();
        let first = self.pick(&keys)?;
        let run = first..keys.len().min(first + self.size(3));
        let moved: Vec<_> = keys
            .get(run)?
            .iter()
            .filter_map(|&step| Some((step, self.wishes[step].take()?)))
            .collect();
        let (&(first, wish), count) = (moved.first()?, self.wishes.len());
        self.drop_approaches();
        let reach = if self.builder.random.one_in(2) { count } else { 2 + self.size(count) };
        let position =
            self.place(wish.operator, first.saturating_sub(reach)..(first + reach).min(count) + 1);
        self.inserted.extend(moved.iter().map(|it| (position, it.1)));
        Some(())
    }

    fn reverse(&mut self) -> Option<()> {
        let keys = self.keys();
        let run = self.span(keys.len(), 30);
        let run = keys.get(run).filter(|it| it.len() > 1)?;
        let moved =
            run.iter().rev().filter_map(|&step| self.wishes[step].take()).map(|it| (run[0], it));
        self.inserted = moved.collect();
        self.drop_approaches();
        Some(())
    }

    fn object(&mut self) -> Option<()> {
        let (operators, count) = (Arc::clone(&self.builder.operators), self.wishes.len());
        let mut removed = Vec::new();
        for _ in 0..self.size(3) {
            let step = self.any_step()?;
            let object = self
                .builder
                .random
                .choose(&arguments(&operators, self.plan.steps[step].operator))?;
            let own: Vec<_> = (0..count)
                .filter(|&it| mentions(&operators, self.plan.steps[it].operator, object))
                .collect();
            let run = if own.len() <= 8 { 0..own.len() } else { self.span(own.len(), own.len()) };
            removed.extend_from_slice(&own[run]);
            self.builder.state.work += 30 * count as u64;
        }
        let served = removed.iter().map(|&it| self.plan.steps[it]).filter(|it| it.gives_goal);
        let lost: Vec<_> = served.map(|it| it.purpose).collect();
        removed.iter().for_each(|&step| self.wishes[step] = None);
        if self.builder.random.one_in(2) {
            let step = self.builder.random.choose(&removed)?;
            self.ban(self.plan.steps[step].operator);
        }
        self.drop_approaches();
        if !lost.is_empty() && !self.builder.random.one_in(4) {
            let first = removed.iter().min()? + 1;
            let first = self.builder.random.below(first);
            self.spread(&lost, first);
        }
        Some(())
    }

    /// Fits in, from a position on, the main steps of a relaxed plan for some goals.
    fn spread(&mut self, goals: &[Condition], first: usize) -> Option<()> {
        self.go_to(first);
        let Builder { operators, state, relaxed, .. } = &mut *self.builder;
        relaxed.goals = goals.to_vec();
        relaxed.evaluate(
            &state.values,
            &state.amounts,
            &[],
            self.style.is_timed.then_some((operators, state)),
        )?;
        let (operators, mut steps) = (Arc::clone(operators), relaxed.plan.clone());
        let task = &operators.task;
        steps.retain(|&(operator, node)| {
            (node as usize) < task.vocabulary.variables.len()
                && (goals.contains(&node) || is_anchored(&operators, operator))
        });
        for (operator, purpose) in steps {
            let supporters = self
                .inserted
                .iter()
                .filter(|it| task.needs[operator as usize].contains(&it.1.purpose));
            let earliest = supporters.map(|it| it.0).fold(first, usize::max);
            let position = self.place(operator, earliest..self.wishes.len() + 1);
            self.inserted.push((position, Wish { operator, purpose, need: Need::Purpose }));
        }
        Some(())
    }

    fn tail(&mut self) -> Option<()> {
        let count = self.wishes.len();
        let first =
            if self.builder.random.one_in(3) { 0 } else { count.saturating_sub(self.size(count)) };
        self.wishes[first..].fill(None);
        self.style.greed = self.builder.random.choose(&[15, 30, 100])?;
        self.style.looks_ahead = !self.builder.random.one_in(3);
        Some(())
    }

    /// Moves a step forward in the sequence, with all that supports it on the way.
    fn promote(&mut self) -> Option<()> {
        let step = self.any_step()?;
        let position = step.checked_sub(self.size(step))?;
        let mut is_moved = vec![false; step + 1];
        is_moved[step] = true;
        let links =
            if self.builder.random.one_in(2) { &self.plan.before } else { &self.plan.supporters };
        for later in (position..=step).rev() {
            let is_own = is_moved[later];
            links[later].iter().for_each(|&it| is_moved[it as usize] |= is_own);
        }
        let moved =
            (position..=step).filter(|&it| is_moved[it]).filter_map(|it| self.wishes[it].take());
        self.inserted = moved.map(|wish| (position, wish)).collect();
        Some(())
    }

    fn reward(&mut self) -> Option<()> {
        let operators = Arc::clone(&self.builder.operators);
        let operator = self.builder.random.choose(&operators.prices.rewarding)?;
        let position = self.place(operator, 0..self.wishes.len() + 1);
        let purpose = rarest(&operators, operators.task.gives[operator as usize].iter().copied());
        self.inserted.push((position, Wish { operator, purpose, need: Need::Exact }));
        Some(())
    }
}
