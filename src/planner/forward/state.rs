//! The ends of all timelines after a sequence of operators.

use smallvec::SmallVec;

use super::operators::{Hold, Load, Operator, Operators, Part, Use};
use super::prices::Cost;
use super::source::NEVER;
use super::task::{Amounts, GroundTask, NumberId, OperatorId};
use crate::model::Ticks;
use crate::model::events::Number;
use crate::planner::Random;
use crate::planner::analysis::{Fact, StateVariable};

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// When the value was produced.
    pub since: Ticks,
    /// When the last use of it ends.
    pub free: Ticks,
}

impl Timeline {
    /// The first start at which an operator can make a use of it.
    #[inline(always)]
    pub fn allows(self, used: &Use) -> Ticks {
        let start = self.since - used.start;
        if used.changes() { start.max(self.free - used.change.0) } else { start }
    }

    #[inline(always)]
    pub fn take(&mut self, used: &Use, start: Ticks) {
        self.free = self.free.max(start + used.end);
        if used.changes() {
            self.since = start + used.change.1;
        }
    }
}

/// What each operator changes besides the timelines.
#[derive(Clone, Debug, Default)]
struct Summary {
    /// Two states with one hash are taken for equal. A collision can lose a plan, not spoil one.
    hash: u64,
    /// The latest end of what is not still open.
    horizon: Ticks,
    /// The operators that close the open envelopes, each with the start of its action.
    open: SmallVec<[(OperatorId, Ticks); 2]>,
    /// The length of the trail of numbers.
    updated: u32,
    /// That of the last operator.
    duration: Ticks,
    /// The sum of the prices.
    paid: Cost,
}

enum Placement {
    At(Ticks),
    /// It would run into this appointment.
    After(OperatorId),
}

#[derive(Debug)]
pub struct State {
    /// By state variable.
    pub values: Vec<Fact>,
    pub amounts: Amounts,
    pub timelines: Vec<Timeline>,
    /// The operators applied, each with its start.
    pub sequence: Vec<(OperatorId, Ticks)>,
    /// The latest end of any action.
    pub deadline: Option<Ticks>,
    pub work: u64,
    summary: Summary,
    trail: Vec<(StateVariable, Fact, Timeline)>,
    old_amounts: Vec<(NumberId, Option<Number>)>,
    /// By resource.
    loads: Vec<Load>,
    /// Each hold with the position of its operator, and that operator's start.
    held: Vec<(usize, Hold, Ticks)>,
    /// For each operator applied, the length of the trail and the summary before it.
    marks: Vec<(usize, Summary)>,
}

impl State {
    pub fn new(operators: &Operators, deadline: Option<Ticks>) -> Self {
        let timelines =
            operators.timetable.since.iter().map(|&since| Timeline { since, free: since });
        Self {
            values: operators.task.initial_values(),
            amounts: operators.task.vocabulary.numbers.initial.clone(),
            old_amounts: Vec::new(),
            timelines: timelines.collect(),
            sequence: Vec::new(),
            deadline,
            work: 0,
            summary: Summary::default(),
            trail: Vec::new(),
            loads: operators.resources.loads(),
            held: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.sequence.len()
    }

    pub fn hash(&self) -> u64 {
        self.summary.hash
    }

    /// How long the operator at a position of the sequence lasts.
    pub fn duration(&self, position: usize) -> Ticks {
        self.marks.get(position + 1).map_or(&self.summary, |mark| &mark.1).duration
    }

    pub fn makespan(&self) -> Ticks {
        self.summary.horizon
    }

    pub fn paid(&self) -> Cost {
        self.summary.paid
    }

    /// What the sequence costs under the objective.
    pub fn cost(&self, operators: &Operators) -> Cost {
        self.paid().saturating_add(operators.prices.of_time(self.makespan()))
    }

    pub fn operators(&self) -> Vec<OperatorId> {
        self.sequence.iter().map(|&(operator, _)| operator).collect()
    }

    /// Tells apart equal states where time matters: lower is better.
    pub fn lateness(&self, operators: &Operators) -> i64 {
        let live = operators.task.live_variables.iter().map(|&it| self.timelines[it as usize].free);
        let Summary { horizon, ref open, .. } = self.summary;
        match operators.has_deadlines || self.deadline.is_some() {
            true => live.map(|free| i64::from(free.max(0))).sum(),
            false => open.iter().map(|&(_, start)| i64::from(horizon - start)).sum(),
        }
    }

    /// Whether an operator can be applied, as far as that shows before any appointment is kept.
    pub fn allows(&self, operators: &Operators, operator: OperatorId) -> bool {
        match self.place(operators, operator) {
            Some(Placement::After(appointment)) => self.start_of(operators, appointment).is_some(),
            placement => placement.is_some(),
        }
    }

    /// When an operator would start, if it can be appended.
    pub fn start_of(&self, operators: &Operators, operator: OperatorId) -> Option<Ticks> {
        if let Placement::At(start) = self.place(operators, operator)? { Some(start) } else { None }
    }

    fn place(&self, operators: &Operators, operator: OperatorId) -> Option<Placement> {
        if !operators.task.allows(&self.values, operator) {
            return None;
        }
        let Operator { action, part, .. } = operators.list[operator as usize];
        let (uses, duration) = operators.shape(operator, &self.amounts)?;
        let uses = &*uses;
        // An envelope waits for all that came before, so that none of it delays what goes inside.
        let mut start = if part == Part::Opens && self.summary.open.is_empty() {
            self.summary.horizon
        } else {
            0
        };
        for used in uses {
            start = start.max(self.timelines[used.variable as usize].allows(used));
        }
        let mut start = operators.fit(operator, start)?;
        loop {
            let fit = |start, it: &Hold| self.loads[it.resource as usize].fit(it.kind, start);
            match operators.holds(operator).iter().fold(start, fit) {
                later if later > start => start = operators.fit(operator, later)?,
                _ => break,
            }
        }
        (start + duration <= self.deadline.unwrap_or(NEVER)).then_some(())?;
        if operators.has_deadlines && action.is_some() {
            for used in uses {
                if let Some(next) = operators.timetable.next(&self.values, used.variable)
                    && (start + used.end > next.first_change
                        || used.changes() && start + used.change.1 > next.start)
                {
                    return Some(Placement::After(operators.appointment(next)));
                }
            }
        }
        let fits = |&envelope: &_| self.fits_inside(operators, envelope, (operator, uses), start);
        self.summary.open.iter().all(fits).then_some(Placement::At(start))
    }

    /// Whether an open envelope can still close in time after an operator, or by it.
    fn fits_inside(
        &self,
        operators: &Operators,
        (closing, opened): (OperatorId, Ticks),
        (operator, uses): (OperatorId, &[Use]),
        start: Ticks,
    ) -> bool {
        let Part::Closes { cut, slack } = operators.list[closing as usize].part else {
            return true;
        };
        let latest_read = |own: &Use| opened + own.start + if own.start < cut { 0 } else { slack };
        let own_uses = &operators.uses[closing as usize];
        if operator == closing {
            let is_kept =
                |own: &Use| self.timelines[own.variable as usize].since <= latest_read(own);
            return start <= opened + slack && own_uses.iter().all(is_kept);
        }
        own_uses.iter().all(|own| {
            uses.iter().filter(|used| used.variable == own.variable).all(|used| {
                (!used.changes() || start + used.change.1 <= latest_read(own))
                    && (!own.changes() || start + used.end <= opened + slack + own.change.0)
            })
        })
    }

    /// The first start from `start` on that respects the operator's windows and the deadline.
    pub fn fit(&self, operators: &Operators, operator: OperatorId, start: Ticks) -> Option<Ticks> {
        let start = operators.fit(operator, start)?;
        (start + operators.list[operator as usize].duration <= self.deadline.unwrap_or(NEVER))
            .then_some(start)
    }

    /// Appends an operator if it can be, after the appointments that it would run into.
    pub fn apply(&mut self, operators: &Operators, operator: OperatorId) -> bool {
        let length = self.len();
        loop {
            self.work += 60;
            match self.place(operators, operator) {
                Some(Placement::At(start))
                    if self.append_at(operators, operator, start).is_some() =>
                {
                    return true;
                }
                Some(Placement::After(appointment)) if self.append(operators, appointment) => {}
                _ => {
                    self.truncate(length);
                    return false;
                }
            }
        }
    }

    /// Appends one operator, if it can be.
    pub fn append(&mut self, operators: &Operators, operator: OperatorId) -> bool {
        self.work += 60;
        self.start_of(operators, operator)
            .and_then(|start| self.append_at(operators, operator, start))
            .is_some()
    }

    /// Says whether the goals are met once the appointments that are left are kept, and then keeps them.
    pub fn finish(&mut self, operators: &Operators) -> bool {
        let (task, length) = (&operators.task, self.len());
        let is_met = |&goal: &_| task.vocabulary.holds(&self.values, goal);
        if operators.source.outline().goals.iter().all(is_met) {
            let mut variables = operators.timetable.appointments.iter().map(|it| it[0].variable);
            variables.all(|variable| {
                let next = operators.timetable.next(&self.values, variable);
                next.is_none_or(|next| self.append(operators, operators.appointment(next)))
            });
        }
        let is_goal = task.is_goal(&self.values);
        self.truncate(if is_goal { self.len() } else { length });
        is_goal
    }

    /// The old and the new fact of each variable that has changed since the first `length` operators.
    pub fn changes_since(&self, length: usize) -> impl Iterator<Item = (Fact, Fact)> + '_ {
        let trail = self.trail[self.marks.get(length).map_or(self.trail.len(), |it| it.0)..].iter();
        trail
            .map(|&(variable, old, _)| (old, self.values[variable as usize]))
            .filter(|(old, new)| old != new)
    }

    /// Fails, and changes nothing, if an update has no value.
    fn append_at(
        &mut self,
        operators: &Operators,
        operator: OperatorId,
        start: Ticks,
    ) -> Option<()> {
        let (task, (uses, duration)) = (&operators.task, operators.shape(operator, &self.amounts)?);
        let updated = match &task.updates[operator as usize] {
            [] => None,
            updates => Some(task.vocabulary.outcome(updates, &self.values, &self.amounts).ok()?),
        };
        self.marks.push((self.trail.len(), self.summary.clone()));
        let price = operators.prices.of(operator, &task.vocabulary, &self.values, &self.amounts);
        self.summary.paid = self.summary.paid.saturating_add(price);
        for &hold in operators.holds(operator) {
            self.loads[hold.resource as usize].add(hold.kind, start, 1);
            self.held.push((self.len(), hold, start));
            self.work += 60;
        }
        self.sequence.push((operator, start));
        for used in &*uses {
            let timeline = &mut self.timelines[used.variable as usize];
            self.trail.push((used.variable, self.values[used.variable as usize], *timeline));
            timeline.take(used, start);
        }
        let key = |fact: Fact| {
            if task.wanted.contains(fact as usize) { Random::new(fact.into()).next() } else { 0 }
        };
        let gained: &[Fact] = if task.conditionals[operator as usize].is_empty() {
            &task.gives[operator as usize]
        } else {
            &task.effects(&self.values, operator).collect::<SmallVec<[_; 16]>>()
        };
        for &fact in gained {
            let old = std::mem::replace(&mut self.values[task.vocabulary.variable(fact)], fact);
            self.summary.hash ^= key(old) ^ key(fact);
        }
        self.work += 10
            * (operators.uses[operator as usize].len() + task.conditionals[operator as usize].len())
                as u64;
        if let Some(updated) = &updated {
            self.set_amounts(task, updated);
        }
        if !task.vocabulary.axioms.is_empty() {
            let before = self.values.clone();
            self.work += task.derive(&mut self.values);
            let changed = (0..before.len()).filter(|&it| before[it] != self.values[it]);
            self.trail
                .extend(changed.map(|it| (it as StateVariable, before[it], self.timelines[it])));
        }
        let Operator { part, action, .. } = operators.list[operator as usize];
        self.summary.duration = duration;
        match part {
            Part::Opens => self.summary.open.push((operator + 1, start)),
            _ if action.is_none() => {}
            _ => {
                self.summary.open.retain(|it| it.0 != operator);
                self.summary.horizon = self.summary.horizon.max(start + duration);
            }
        }
        Some(())
    }

    fn set_amounts(&mut self, task: &GroundTask, updated: &[(NumberId, Number)]) {
        let key = |number: NumberId, value: Option<Number>| {
            let (numer, denom) = value.map_or((0, 0), Number::into_raw);
            let words = [numer as u64, (numer >> 64) as u64, denom as u64, (denom >> 64) as u64];
            words
                .into_iter()
                .fold(u64::from(number), |key, word| Random::new(key).next() ^ word)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        for &(number, value) in updated {
            let old = self.amounts.set(number, Some(value));
            self.old_amounts.push((number, old));
            self.summary.hash ^= key(number, old) ^ key(number, Some(value));
        }
        self.summary.updated = self.old_amounts.len() as u32;
        for &(number, _) in updated {
            let (work, _) = task.vocabulary.retest(number, &self.amounts, |fact| {
                let variable = task.vocabulary.variable(fact);
                if self.values[variable] != fact {
                    self.trail.push((
                        variable as StateVariable,
                        self.values[variable],
                        self.timelines[variable],
                    ));
                    self.values[variable] = fact;
                }
            });
            self.work += 100 + work;
        }
    }

    /// Takes back all but the first `length` operators.
    pub fn truncate(&mut self, length: usize) {
        if length >= self.len() {
            return;
        }
        self.marks.truncate(length + 1);
        let Some((mark, summary)) = self.marks.pop() else { return };
        for &(variable, fact, timeline) in self.trail[mark..].iter().rev() {
            (self.values[variable as usize], self.timelines[variable as usize]) = (fact, timeline);
        }
        self.trail.truncate(mark);
        for &(number, old) in self.old_amounts[summary.updated as usize..].iter().rev() {
            self.amounts.set(number, old);
        }
        self.old_amounts.truncate(summary.updated as usize);
        while let Some((_, hold, start)) = self.held.pop_if(|it| it.0 >= length) {
            self.loads[hold.resource as usize].add(hold.kind, start, -1);
        }
        self.summary = summary;
        self.sequence.truncate(length);
    }
}
