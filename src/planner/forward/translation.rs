//! Turns a ground problem into operators.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::operators::{NEVER, NO_FACT, Operator, OperatorId, Operators, Use, WindowUse};
use crate::model::Ticks;
use crate::planner::analysis::{Fact, Knowledge, StateVariable};
use crate::planner::chronicle::{Chronicle, Domain, Schema, Statement};
use crate::planner::constraints::{Groups, Instant, TemporalNetwork, UNBOUNDED};

/// Whether the problem has only timed assertions and final goals, all ground.
pub fn applies_to(domain: &Domain) -> bool {
    let problem = &domain.problem;
    let is_timed = |s: &Statement| s.start.point == 0 && s.end.point == 0;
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
        let horizon = chronicle.times.latest(chronicle.horizon());
        for action in actions() {
            operators.add_action(action, &changed, horizon);
        }
        operators.has_deadlines |= operators.list.iter().any(|operator| operator.latest < NEVER);
        operators.index();
        operators
    }

    /// Adds the initial values, goals, windows and appointments. `changed` holds the state
    /// variables that actions change, and comes back with those of the problem's conditions.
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
            self.uses.push([*used, Use::count(counter, count)]);
            self.window_uses.push([]);
        }
    }

    /// Gives `None` for an action that does not fit this form.
    fn add_action(&mut self, action: usize, changed: &FixedBitSet, horizon: i64) -> Option<()> {
        let (schema, timing) = self.grounding.timing(action);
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
