//! A ground problem as operators with fixed timing.
//!
//! The problem's own timed assertions take two forms. On a state variable that no action changes,
//! they become windows in which each value holds. On any other they become *appointments*:
//! operators pinned to their time, which a counter keeps in order and the goal requires.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::analysis::{Fact, Grounding, Groups, Knowledge, StateVariable};
use crate::chronicle::{Chronicle, Domain, Schema};
use crate::constraints::{Instant, TemporalNetwork, UNBOUNDED};
use crate::model::Ticks;

pub type OperatorId = u32;

pub const NO_FACT: Fact = Fact::MAX;
/// Before and after every time of a plan, yet safe to add delays to.
pub const NEVER: Ticks = 1 << 29;

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    /// The ground action; `None` for an appointment.
    pub action: Option<u32>,
    pub earliest: Ticks,
    pub latest: Ticks,
    pub duration: Ticks,
}

/// All that one operator does with one state variable, timed from the operator's start.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub variable: StateVariable,
    pub needs: Fact,
    pub gives: Fact,
    pub start: Ticks,
    pub end: Ticks,
    /// From the start of the first change to the end of the last, if it gives a value.
    pub change: (Ticks, Ticks),
}

/// An operator needs a fact that only the problem changes to hold over `start..=end`.
#[derive(Clone, Copy, Debug)]
pub struct WindowUse {
    pub fact: Fact,
    pub start: Ticks,
    pub end: Ticks,
}

#[derive(Debug)]
pub struct Operators {
    pub grounding: Arc<Grounding>,
    pub list: Vec<Operator>,
    pub uses: Groups<Use>,
    pub window_uses: Groups<WindowUse>,
    /// By fact, when it holds, in order of time.
    pub windows: Vec<Vec<(Ticks, Ticks)>>,
    /// By fact.
    pub variables: Vec<StateVariable>,
    /// The state variables that some operator uses.
    pub live_variables: Vec<StateVariable>,
    /// By state variable, its first value and since when it holds.
    pub initial: Vec<(Fact, Ticks)>,
    /// By state variable, the counter of its appointments.
    pub counters: Vec<Option<StateVariable>>,
    /// By fact of a counter: when the next appointment starts, and the next that is a change.
    pub next_appointment: rustc_hash::FxHashMap<Fact, (Ticks, Ticks)>,
    pub goals: Vec<Fact>,
    /// By fact, among the operators that can help with a goal.
    pub consumers: Groups<OperatorId>,
    pub achievers: Groups<OperatorId>,
    pub useful: FixedBitSet,
    /// Whether being late can make a state fail.
    pub has_deadlines: bool,
}

/// Whether the problem has only timed assertions and final goals, all ground.
pub fn applies_to(domain: &Domain) -> bool {
    let problem = &domain.problem;
    let is_timed = |s: &crate::chronicle::Statement| s.start.point == 0 && s.end.point == 0;
    problem.calls.is_empty()
        && problem.domains.is_empty()
        && problem.points <= 2
        && problem
            .statements
            .iter()
            .all(|s| is_timed(s) || (s.effect.is_none() && s.start == problem.end()))
}

/// Each point's earliest delay from the action's start, or `None` if one is not tied to the start.
pub fn offsets(schema: &Schema, timing: &TemporalNetwork) -> Option<SmallVec<[Ticks; 4]>> {
    let offset = |point: u32| match timing.min_delay(schema.start(), Instant { point, offset: 0 }) {
        delay if delay > -UNBOUNDED => Some(delay as Ticks),
        _ if point == 0
            && schema.statements.iter().all(|s| s.start.point != 0 && s.end.point != 0) =>
        {
            Some(0)
        }
        _ => None,
    };
    (0..schema.points as u32).map(offset).collect()
}

/// One assertion, in the form of a use.
fn simple_use(
    variable: StateVariable,
    needs: Option<Fact>,
    gives: Option<Fact>,
    start: Ticks,
    end: Ticks,
) -> Use {
    Use {
        variable,
        needs: needs.unwrap_or(NO_FACT),
        gives: gives.unwrap_or(NO_FACT),
        start,
        end,
        change: (start, end),
    }
}

impl Use {
    /// Appends a later use of the same state variable, unless the two disagree.
    fn then(self, next: Self) -> Option<Self> {
        let (value, since) = if self.gives == NO_FACT {
            (self.needs, self.start)
        } else {
            (self.gives, self.change.1)
        };
        let free = if next.gives == NO_FACT { since } else { self.end };
        if next.start < free || (next.needs != NO_FACT && next.needs != value) {
            return None;
        }
        let (gives, change) = match (self.gives, next.gives) {
            (_, NO_FACT) => (self.gives, self.change),
            (NO_FACT, gives) => (gives, next.change),
            (_, gives) => (gives, (self.change.0, next.change.1)),
        };
        Some(Self { gives, change, end: self.end.max(next.end), ..self })
    }
}

impl Operators {
    /// From the initial chronicle of a problem that progression [applies to](applies_to).
    pub fn new(knowledge: &Knowledge, chronicle: &Chronicle) -> Self {
        let grounding = Arc::clone(knowledge.grounding());
        let facts = &grounding.facts;
        let mut operators = Self {
            list: Vec::new(),
            uses: Groups::default(),
            window_uses: Groups::default(),
            windows: vec![Vec::new(); facts.len()],
            variables: (0..facts.len() as Fact).map(|fact| facts.variable(fact)).collect(),
            live_variables: Vec::new(),
            initial: vec![(NO_FACT, -NEVER); facts.state_variables()],
            counters: vec![None; facts.state_variables()],
            next_appointment: Default::default(),
            goals: Vec::new(),
            consumers: Groups::default(),
            achievers: Groups::default(),
            useful: FixedBitSet::new(),
            has_deadlines: false,
            grounding: Arc::clone(&grounding),
        };
        let actions = || {
            knowledge.reachable.actions.ones().filter(|&action| {
                let template = grounding.actions[action].template;
                grounding.domain.is_free(template) && grounding.schema(template).calls.is_empty()
            })
        };
        let statements = actions().flat_map(|action| &grounding.statements[action]);
        let changed: FixedBitSet =
            statements.filter(|s| s.effect().is_some()).map(|s| s.variable as usize).collect();
        let conditions = actions()
            .flat_map(|action| &grounding.statements[action])
            .filter_map(|s| s.condition());
        let changed = operators.add_problem(
            chronicle,
            changed,
            &conditions.map(|fact| fact as usize).collect(),
        );
        let horizon = chronicle
            .times
            .latest(chronicle.instance(None).instant(chronicle.domain.problem.end()));
        for action in actions() {
            operators.add_action(action, &changed, horizon);
        }
        operators.has_deadlines |= operators.list.iter().any(|operator| operator.latest < NEVER);
        operators.index();
        operators
    }

    pub fn needs(&self, operator: OperatorId) -> impl Iterator<Item = Fact> + '_ {
        self.uses[operator as usize].iter().map(|used| used.needs).filter(|&fact| fact != NO_FACT)
    }

    /// The facts that an operator gives and did not need.
    pub fn gives(&self, operator: OperatorId) -> impl Iterator<Item = Fact> + '_ {
        self.uses[operator as usize]
            .iter()
            .filter(|used| used.gives != NO_FACT && used.gives != used.needs)
            .map(|used| used.gives)
    }

    /// The first start from `start` on at which an operator lies within its windows.
    pub fn fit(&self, operator: OperatorId, start: Ticks) -> Option<Ticks> {
        let Operator { earliest, latest, .. } = self.list[operator as usize];
        let mut start = start.max(earliest);
        loop {
            let before = start;
            for used in &self.window_uses[operator as usize] {
                let opening = |&(from, until): &(Ticks, Ticks)| {
                    Some(start.max(from - used.start)).filter(|s| s + used.end <= until)
                };
                start = self.windows[used.fact as usize].iter().find_map(opening)?;
            }
            if start == before {
                return (start <= latest && start < NEVER).then_some(start);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.list[..])
            + self.uses.memory_bytes()
            + self.consumers.memory_bytes()
            + self.achievers.memory_bytes()
    }

    /// Gives back `changed` with the state variables of the goals added.
    fn add_problem(
        &mut self,
        chronicle: &Chronicle,
        mut changed: FixedBitSet,
        needed: &FixedBitSet,
    ) -> FixedBitSet {
        let grounding = Arc::clone(&self.grounding);
        let mut timed = Vec::new();
        for assertion in chronicle.assertions() {
            let fact = |value| {
                grounding
                    .facts
                    .matching(assertion.fluent, &assertion.args, value, &chronicle.bindings)
                    .next()
            };
            let (needs, gives) =
                (assertion.condition.and_then(fact), assertion.effect.and_then(fact));
            let Some(any) = needs.or(gives) else { continue };
            let variable = self.variables[any as usize];
            if needs.is_some() {
                changed.grow_and_insert(variable as usize);
            }
            if assertion.start.point == 0 {
                timed.push(simple_use(
                    variable,
                    needs,
                    gives,
                    assertion.start.offset,
                    assertion.end.offset,
                ));
            } else {
                self.goals.push(any);
            }
        }
        timed.sort_by_key(|used| (used.variable, used.start, used.gives != NO_FACT, used.end));
        for timeline in timed.chunk_by(|a, b| a.variable == b.variable) {
            if changed.contains(timeline[0].variable as usize) {
                self.add_appointments(timeline, needed);
                continue;
            }
            let ends = timeline.iter().skip(1).map(|next| next.start).chain([2 * NEVER]);
            timeline.iter().zip(ends).for_each(|(used, until)| {
                self.windows[used.gives as usize].push((used.end, until))
            });
        }
        changed
    }

    /// Joins each appointment to the next unless an action could use the value between them.
    fn merge_appointments(timeline: &[Use], needed: &FixedBitSet) -> Vec<Use> {
        let mut merged: Vec<Use> = Vec::new();
        for &next in timeline {
            let is_usable = |last: &Use| {
                needed
                    .contains(if last.gives == NO_FACT { last.needs } else { last.gives } as usize)
            };
            match merged
                .last()
                .filter(|last| !is_usable(last) || last.end >= next.start)
                .and_then(|last| last.then(next))
            {
                Some(joined) => {
                    merged.pop();
                    merged.push(joined);
                }
                None => merged.push(next),
            }
        }
        merged
    }

    fn add_appointments(&mut self, mut timeline: &[Use], needed: &FixedBitSet) {
        let variable = timeline[0].variable as usize;
        while let [first, rest @ ..] = timeline
            && first.needs == NO_FACT
            && first.end <= 0
        {
            self.initial[variable] = (first.gives, first.end);
            timeline = rest;
        }
        if timeline.is_empty() {
            return;
        }
        let timeline = Self::merge_appointments(timeline, needed);
        let (counter, first) = (self.initial.len() as StateVariable, self.variables.len() as Fact);
        self.counters[variable] = Some(counter);
        self.counters.push(None);
        self.initial.push((first, -NEVER));
        self.variables.extend(std::iter::repeat_n(counter, timeline.len() + 1));
        self.goals.push(first + timeline.len() as Fact);
        let mut next_change = 2 * NEVER;
        for (index, used) in timeline.iter().enumerate().rev() {
            next_change = if used.gives == NO_FACT { next_change } else { used.change.0 };
            self.next_appointment.insert(first + index as Fact, (used.start, next_change));
        }
        for (count, used) in (first..).zip(&timeline) {
            self.list.push(Operator { action: None, earliest: 0, latest: 0, duration: 0 });
            self.uses
                .push([*used, simple_use(counter, Some(count), Some(count + 1), -NEVER, -NEVER)]);
            self.window_uses.push([]);
        }
    }

    /// Gives `None` for an action that does not fit this form.
    fn add_action(&mut self, action: usize, changed: &FixedBitSet, horizon: i64) -> Option<()> {
        let (template, timing) =
            &self.grounding.timings[self.grounding.actions[action].timing as usize];
        let schema = self.grounding.schema(*template);
        let offsets = offsets(schema, timing)?;
        let at = |instant: Instant| offsets[instant.point as usize] + instant.offset;
        let mut parts: SmallVec<[Use; 16]> = (self.grounding.statements[action]
            .iter()
            .zip(&schema.statements))
        .map(|(ground, s)| {
            simple_use(ground.variable, ground.condition(), ground.effect(), at(s.start), at(s.end))
        })
        .collect();
        parts.sort_by_key(|used| (used.variable, used.start, used.gives != NO_FACT, used.end));
        let (mut uses, mut window_uses) =
            (SmallVec::<[Use; 16]>::new(), SmallVec::<[WindowUse; 2]>::new());
        for parts in parts.chunk_by(|a, b| a.variable == b.variable) {
            if changed.contains(parts[0].variable as usize) {
                uses.push(parts[1..].iter().try_fold(parts[0], |all, &next| all.then(next))?);
                continue;
            }
            for used in parts {
                match self.windows[used.needs as usize][..] {
                    [] => return None,
                    [(from, until)] if from <= used.start && until > NEVER => {}
                    _ => window_uses.push(WindowUse {
                        fact: used.needs,
                        start: used.start,
                        end: used.end,
                    }),
                }
            }
        }
        let own_instants = || {
            schema
                .last_instants
                .iter()
                .filter(|last| last.point != 0)
                .copied()
                .chain([schema.start()])
        };
        let earliest = own_instants()
            .map(|instant| timing.earliest(instant) - i64::from(at(instant)))
            .max()?;
        let latest = own_instants()
            .map(|instant| timing.latest(instant).min(horizon) - i64::from(at(instant)))
            .min()?;
        let ticks = |time: i64| time.clamp(-1, NEVER.into()) as Ticks;
        let duration = at(schema.end());
        self.has_deadlines |= !window_uses.is_empty();
        self.list.push(Operator {
            action: Some(action as u32),
            earliest: ticks(earliest),
            latest: ticks(latest),
            duration,
        });
        self.uses.push(uses);
        self.window_uses.push(window_uses);
        Some(())
    }

    /// Finds the operators that can help with a goal, and indexes them.
    fn index(&mut self) {
        let (facts, all) = (self.variables.len(), 0..self.list.len() as OperatorId);
        self.achievers = Groups::by_key(facts, || {
            all.clone().flat_map(|op| self.gives(op).map(move |fact| (fact as usize, op)))
        });
        let mut useful = FixedBitSet::with_capacity(self.list.len());
        let (mut wanted, mut pending) = (FixedBitSet::with_capacity(facts), self.goals.clone());
        while let Some(fact) = pending.pop() {
            if !wanted.put(fact as usize) {
                for &operator in self.achievers[fact as usize]
                    .iter()
                    .filter(|&&operator| !useful.put(operator as usize))
                {
                    pending.extend(self.needs(operator).filter(|&fact| !wanted[fact as usize]));
                }
            }
        }
        self.consumers = Groups::by_key(facts, || {
            useful.ones().flat_map(|op| {
                self.needs(op as OperatorId).map(move |fact| (fact as usize, op as OperatorId))
            })
        });
        let live: FixedBitSet = wanted.ones().map(|fact| self.variables[fact] as usize).collect();
        self.live_variables = live.ones().map(|variable| variable as StateVariable).collect();
        self.useful = useful;
    }
}
