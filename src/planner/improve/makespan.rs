//! Two lower bounds on the makespan: the critical path, and the work that a resource must do.
//!
//! They hold for every plan, also one that no forward search would make. So they rest on the
//! statements of the source, and not on the operators.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::model::Ticks;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;
use crate::planner::forward::job::Meter;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::source::{Extent, NEVER, Outline, Role, Statement};
use crate::planner::forward::task::{TRUE, is_fact};

/// What the actions say, each in the order of its statements.
struct Actions<'a> {
    outline: &'a Outline,
    statements: Groups<Statement>,
    extents: Vec<Extent>,
    /// The facts that need no action: they hold at first, are scheduled, or follow from others.
    given: FixedBitSet,
    /// The facts among the goals that do need one.
    goals: Vec<Fact>,
    achievers: Groups<u32>,
}

pub async fn least_makespan(operators: Arc<Operators>, meter: Meter) -> Ticks {
    let Some(actions) = Actions::new(&operators, &meter).await else { return 0 };
    let starts = actions.earliest_starts(&meter).await;
    let path = actions.goals.iter().filter_map(|&goal| {
        let ends = actions.achievers[goal as usize].iter().map(|&it| it as usize);
        ends.map(|it| starts[it] + actions.extents[it].shortest).min()
    });
    let bound = path.max().unwrap_or(0).max(actions.busiest(&operators, &starts, &meter).await);
    if bound < NEVER { bound } else { 0 }
}

fn gives(statement: &Statement) -> Option<Fact> {
    if let Role::Gives { fact, .. } = statement.role { Some(fact) } else { None }
}

impl<'a> Actions<'a> {
    async fn new(operators: &'a Operators, meter: &Meter) -> Option<Self> {
        let (source, outline) = (&operators.source, operators.source.outline());
        let (vocabulary, mut own) = (&outline.vocabulary, Vec::new());
        let (mut statements, mut extents, mut effects) =
            (Groups::default(), Vec::new(), Groups::default());
        outline.is_complete.then_some(())?;
        for action in 0..source.actions() {
            source.read_in_order(action, &mut own).then_some(())?;
            extents.push(if own.is_empty() { Extent::NONE } else { source.extent(action)? });
            effects.push(own.iter().filter_map(gives));
            meter.spend(100 + 20 * own.len()).await;
            statements.push(own.drain(..));
        }
        let derived = vocabulary.derived_variables();
        let is_given = |&fact: &Fact| {
            vocabulary.holds(&vocabulary.initial, fact)
                || derived.contains(vocabulary.variable(fact))
        };
        let mut given = FixedBitSet::with_capacity(vocabulary.variables.len());
        let scheduled = outline.timetable.iter().filter_map(gives);
        given.extend(
            (0..given.len() as Fact).filter(is_given).chain(scheduled).map(|it| it as usize),
        );
        let goals = outline
            .goals
            .iter()
            .chain(&outline.floating_goals)
            .flat_map(|it| vocabulary.conjuncts(it));
        let mut goals: Vec<_> =
            goals.copied().filter(|&it| is_fact(it) && !given[it as usize]).collect();
        goals.sort_unstable();
        goals.dedup();
        Some(Self {
            achievers: effects.inverted(given.len()),
            outline,
            statements,
            extents,
            given,
            goals,
        })
    }

    /// The facts that an action must wait for, each with its distance from the start.
    fn needs(&self, action: usize) -> impl Iterator<Item = (Fact, Ticks)> {
        let Extent { written, is_rigid, .. } = self.extents[action];
        let is_at_start = move |time| {
            self.outline.model.events.is_some() && time <= self.outline.lag.min(written - 1)
        };
        self.statements[action].iter().filter_map(move |it| match it.role {
            Role::Needs(fact, _) if is_fact(fact) && !self.given[fact as usize] => {
                (is_rigid || is_at_start(it.start)).then_some((fact, it.start))
            }
            _ => None,
        })
    }

    /// By action. An effect waits only for the conditions that begin no later than it does, since a
    /// later one may rest on that very effect.
    async fn earliest_starts(&self, meter: &Meter) -> Vec<Ticks> {
        let actions = self.extents.len();
        let pairs =
            || (0..actions).flat_map(|it| self.needs(it).map(move |need| (need.0 as usize, it)));
        let (consumers, mut times) =
            (Groups::by_key(self.given.len(), pairs), vec![NEVER; self.given.len()]);
        let start = |action, by: Ticks, times: &[Ticks]| {
            let waits =
                self.needs(action).filter(|it| it.1 <= by).map(|(fact, offset)| {
                    match times[fact as usize] {
                        NEVER => NEVER,
                        time => time - offset,
                    }
                });
            waits.fold(0, Ticks::max)
        };
        let (mut queue, mut pending) = (BinaryHeap::new(), (0..actions).collect::<Vec<_>>());
        loop {
            for action in pending.drain(..) {
                let Extent { written, shortest, .. } = self.extents[action];
                for it in &self.statements[action] {
                    let Some(fact) = gives(it).filter(|&it| times[it as usize] == NEVER) else {
                        continue;
                    };
                    let offset = (it.end - (written - shortest)).max(it.end.min(0));
                    let start = Some(start(action, it.start, &times)).filter(|&it| it < NEVER);
                    queue.extend(
                        start.map(|start| Reverse(((start + offset).min(NEVER - 1), fact))),
                    );
                }
                meter.spend(10 * self.statements[action].len().pow(2)).await;
            }
            let Some(Reverse((time, fact))) = queue.pop() else { break };
            if time < times[fact as usize] {
                times[fact as usize] = time;
                pending.extend(&consumers[fact as usize]);
            }
        }
        (0..actions).map(|action| start(action, NEVER, &times)).collect()
    }

    /// Each goal needs one of its achievers, so each resource must serve the least that those ask.
    async fn busiest(&self, operators: &Operators, starts: &[Ticks], meter: &Meter) -> Ticks {
        let locks = self.locks();
        // By resource: the work, the earliest start of any of it, and the capacity.
        let mut loads = FxHashMap::<usize, (i128, Ticks, i64)>::default();
        for &goal in &self.goals {
            let mut least = None::<Vec<(usize, i128, Ticks, i64)>>;
            for action in self.achievers[goal as usize]
                .iter()
                .map(|&it| it as usize)
                .filter(|&it| starts[it] < NEVER)
            {
                let served = self.statements[action].iter().filter_map(gives);
                let served =
                    served.filter(|it| self.goals.binary_search(it).is_ok()).count().max(1);
                let own = self.work(operators, action, &locks);
                let share = |&(resource, work, capacity): &(_, i128, _)| {
                    (resource, work / served as i128, starts[action], capacity)
                };
                let least = least.get_or_insert_with(|| own.iter().map(share).collect());
                least.retain_mut(|known| {
                    let other = own.iter().find(|it| it.0 == known.0).map(share);
                    other
                        .inspect(|it| (known.1, known.2) = (known.1.min(it.1), known.2.min(it.2)))
                        .is_some()
                });
                meter.spend(300).await;
            }
            for (resource, work, start, capacity) in least.unwrap_or_default() {
                let load = loads.entry(resource).or_insert((0, start, capacity));
                (load.0, load.1) = (load.0 + work, load.1.min(start));
            }
        }
        let end = |&(work, start, capacity): &(i128, Ticks, i64)| {
            let length = (work + i128::from(capacity) - 1) / i128::from(capacity);
            (length.min(NEVER.into()) as Ticks + start - self.outline.lag).min(NEVER - 1)
        };
        loads.values().filter(|it| it.2 > 0).map(end).max().unwrap_or(0)
    }

    /// The state variable of each resource that an action keeps from others, for how much of it and
    /// how long, and how much there is. All of that lies between its start and a lag after its end.
    fn work(
        &self,
        operators: &Operators,
        action: usize,
        locks: &FixedBitSet,
    ) -> Vec<(usize, i128, i64)> {
        let (Extent { written, shortest, is_rigid }, vocabulary) =
            (self.extents[action], &self.outline.vocabulary);
        let has_events = self.outline.model.events.is_some();
        let inside = |from: Ticks, until: Ticks| {
            i128::from(
                (until.min(written + self.outline.lag) - from.max(0) - (written - shortest)).max(0),
            )
        };
        let mut work: Vec<(usize, i128, i64)> = Vec::new();
        for it in self.statements[action].iter().filter(|_| is_rigid || has_events) {
            let Role::Gives { fact, when: TRUE } = it.role else { continue };
            let length = match has_events {
                true if locks[fact as usize] => inside(0, it.end),
                true => continue,
                false => inside(it.start, it.end),
            };
            match work.iter_mut().find(|it| it.0 == vocabulary.variable(fact)) {
                Some(known) => known.1 += length,
                None => work.push((vocabulary.variable(fact), length, 1)),
            }
        }
        let holds =
            operators.holds(action as u32).filter(|_| is_rigid && self.outline.are_numbers_exact);
        work.extend(holds.map(|(resource, it)| {
            let variable = vocabulary.number_variable(it.resource) as usize;
            (variable, inside(it.from, it.until) * i128::from(it.amount), resource.capacity)
        }));
        work
    }

    /// The facts that only those actions give which need them at their start, and take them away then.
    fn locks(&self) -> FixedBitSet {
        let vocabulary = &self.outline.vocabulary;
        let holds = |action: usize, fact: Fact| {
            let on_variable = |it: &&Statement| {
                gives(it).is_some_and(|it| vocabulary.variable(it) == vocabulary.variable(fact))
            };
            let mut changes = self.statements[action].iter().filter(on_variable);
            let (first, second) = (changes.next(), changes.next());
            first.is_some_and(|it| {
                it.start == 0
                    && matches!(it.role, Role::Gives { fact: other, when: TRUE } if other != fact)
            }) && second.is_some_and(|it| it.start > 0)
                && changes.next().is_none()
                && self.statements[action].iter().any(|it| {
                    it.start == 0 && matches!(it.role, Role::Needs(own, _) if own == fact)
                })
        };
        let mut locks = FixedBitSet::with_capacity(self.given.len());
        locks.extend((0..locks.len()).filter(|&fact| {
            self.achievers[fact].iter().all(|&it| holds(it as usize, fact as Fact))
        }));
        self.outline
            .timetable
            .iter()
            .filter_map(gives)
            .for_each(|fact| locks.remove(fact as usize));
        locks
    }
}
