//! Two lower bounds on the makespan: the critical path, and the work that a resource must do.
//!
//! They hold for every plan, also one that no forward search would make. So they rest on the
//! statements of the source, and not on the operators.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::model::Ticks;
use crate::model::sorting::Sort;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;
use crate::planner::forward::job::Meter;
use crate::planner::forward::operators::{HoldKind, Resources};
use crate::planner::forward::source::{Extent, Hierarchy, NEVER, Outline, Role, Source, Statement};
use crate::planner::forward::task::{TRUE, is_fact};

/// For tasks: the resources that are looked at, and the passes over the methods, each of which
/// gives a bound.
const MOST_RESOURCES: usize = 16;
const MOST_ROUNDS: usize = 4;

/// What the actions say, each in the order of its statements.
struct Actions<'a> {
    outline: &'a Outline,
    statements: Groups<Statement>,
    extents: Vec<Extent>,
    /// The least that each adds to a makespan.
    lengths: Vec<Ticks>,
    /// The facts that need no action: they hold at first, are scheduled, or follow from others.
    given: FixedBitSet,
    /// The facts among the goals that do need one.
    goals: Vec<Fact>,
    achievers: Groups<u32>,
    work: Groups<Work>,
}

pub async fn least_makespan(source: Arc<dyn Source>, meter: Meter) -> Ticks {
    let Some(actions) = Actions::new(&*source, &meter).await else { return 0 };
    let starts = actions.earliest_starts(&meter).await;
    let path = actions.goals.iter().filter_map(|&goal| {
        let ends = actions.achievers[goal as usize].iter().map(|&it| it as usize);
        ends.map(|it| starts[it] + actions.lengths[it]).min()
    });
    let mut bound = path.max().unwrap_or(0).max(actions.busiest(&starts, &meter).await);
    if let Some(hierarchy) = source.outline().hierarchy.as_ref().filter(|_| source.has_one_length())
    {
        bound = bound.max(actions.longest_chain(hierarchy, &meter).await);
        bound = bound.max(actions.busiest_for_tasks(hierarchy, &meter).await);
    }
    if bound < NEVER { bound } else { 0 }
}

/// How much of a resource an action keeps from others, times how long. All of that lies between its
/// start and a lag after its end.
#[derive(Clone, Copy)]
struct Work {
    /// Its state variable.
    resource: usize,
    capacity: i64,
    amount: i64,
}

impl Work {
    /// How long all that takes at least.
    fn length(self, lag: Ticks) -> Ticks {
        let length = (self.amount as u64).div_ceil(self.capacity.max(1) as u64);
        length.min(NEVER as u64 - 1) as Ticks - lag
    }
}

impl<'a> Actions<'a> {
    async fn new(source: &'a dyn Source, meter: &Meter) -> Option<Self> {
        let outline = source.outline();
        let (vocabulary, mut own) = (&outline.vocabulary, Vec::new());
        let (mut statements, mut extents, mut effects) =
            (Groups::default(), Vec::new(), Groups::default());
        outline.is_complete.then_some(())?;
        for action in 0..source.actions() {
            source.read_in_order(action, &mut own).then_some(())?;
            extents.push(source.extent(action).or(own.is_empty().then_some(Extent::NONE))?);
            effects.push(own.iter().filter_map(Statement::given));
            meter.spend(100 + 20 * own.len()).await;
            statements.push(own.drain(..));
        }
        let derived = vocabulary.derived_variables();
        let is_given = |&fact: &Fact| {
            vocabulary.holds(&vocabulary.initial, fact)
                || derived.contains(vocabulary.variable(fact))
        };
        let mut given = FixedBitSet::with_capacity(vocabulary.variables.len());
        let scheduled = outline.timetable.iter().filter_map(Statement::given);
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
        // A step of a sequence counts as one, though its action is an instant.
        let is_step = |action| {
            outline.is_sequential
                && source.head(action).0.is_some_and(|it| !outline.model.is_method(it))
        };
        let lengths =
            (0..extents.len()).map(|it| extents[it].shortest.max(is_step(it).into())).collect();
        let (achievers, work) = (effects.inverted(given.len()), Groups::default());
        let mut actions =
            Self { outline, statements, extents, lengths, given, goals, achievers, work };
        let (locks, resources) = (actions.locks(), Resources::find(source, false, meter).await);
        for action in 0..actions.extents.len() {
            actions.work.push(actions.work_of(action, &locks, &resources));
            meter.spend(200).await;
        }
        Some(actions)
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
                    let Some(fact) = it.given().filter(|&it| times[it as usize] == NEVER) else {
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
    async fn busiest(&self, starts: &[Ticks], meter: &Meter) -> Ticks {
        // By resource, with the earliest start of any of that work.
        let mut loads = FxHashMap::<usize, (Work, Ticks)>::default();
        for &goal in &self.goals {
            let mut least = None::<Vec<(Work, Ticks)>>;
            let achievers = self.achievers[goal as usize].iter().map(|&it| it as usize);
            for action in achievers.filter(|&it| starts[it] < NEVER) {
                let served = self.statements[action].iter().filter_map(Statement::given);
                let served =
                    served.filter(|it| self.goals.binary_search(it).is_ok()).count() as i64;
                let share =
                    |&it: &Work| (Work { amount: it.amount / served, ..it }, starts[action]);
                let own = &self.work[action];
                least.get_or_insert_with(|| own.iter().map(share).collect()).retain_mut(
                    |(work, start)| {
                        let other = own.iter().find(|it| it.resource == work.resource).map(share);
                        other
                            .inspect(|it| {
                                (work.amount, *start) =
                                    (work.amount.min(it.0.amount), it.1.min(*start))
                            })
                            .is_some()
                    },
                );
                meter.spend(100).await;
            }
            for (work, start) in least.unwrap_or_default() {
                let load =
                    loads.entry(work.resource).or_insert((Work { amount: 0, ..work }, start));
                (load.0.amount, load.1) =
                    (load.0.amount.saturating_add(work.amount), load.1.min(start));
            }
        }
        loads
            .values()
            .map(|&(work, start)| start + work.length(self.outline.lag))
            .max()
            .unwrap_or(0)
    }

    /// The same for the cheapest refinement of the problem's tasks, on the resources that most is asked of.
    async fn busiest_for_tasks(&self, hierarchy: &Hierarchy, meter: &Meter) -> Ticks {
        let mut totals = BTreeMap::<usize, Work>::new();
        for &work in (0..self.work.len()).flat_map(|it| &self.work[it]) {
            let total = totals.entry(work.resource).or_insert(Work { amount: 0, ..work });
            total.amount = total.amount.saturating_add(work.amount);
        }
        let (mut totals, mut bound) = (Vec::from_iter(totals.into_values()), 0);
        totals.order_by_key(|it| Reverse(it.length(0)));
        for total in totals.into_iter().take(MOST_RESOURCES) {
            let own = |action: usize| {
                self.work[action]
                    .iter()
                    .find(|it| it.resource == total.resource)
                    .map_or(0, |it| it.amount)
            };
            let amount = hierarchy.least_costs(|action| Some(own(action)))[hierarchy.root as usize];
            bound = bound.max(if amount < i64::MAX {
                Work { amount, ..total }.length(self.outline.lag)
            } else {
                0
            });
            meter.spend(100 * self.work.len()).await;
        }
        bound
    }

    /// The longest chain of ordered tasks. Only in point events is a method sure to span its subtasks.
    async fn longest_chain(&self, hierarchy: &Hierarchy, meter: &Meter) -> Ticks {
        let (spans, mut lengths) =
            (self.outline.model.events.is_some(), vec![0; hierarchy.refiners.len()]);
        for _ in 0..MOST_ROUNDS {
            for task in (0..lengths.len()).rev() {
                let length = |&action: &u32| {
                    let (calls, order, mut ends) =
                        (&hierarchy.calls[action as usize], hierarchy.order(action), Vec::new());
                    for (place, &subtask) in
                        calls.iter().enumerate().filter(|_| spans || hierarchy.is_problem(action))
                    {
                        let before = order.before.as_ref().map_or(ends.last().copied(), |it| {
                            it[place].iter().map(|&it| ends[it]).max()
                        });
                        ends.push((before.unwrap_or(0) + lengths[subtask as usize]).min(NEVER - 1));
                    }
                    ends.into_iter().fold(self.lengths[action as usize], Ticks::max)
                };
                lengths[task] = hierarchy.refiners[task].iter().map(length).min().unwrap_or(0);
                meter.spend(20 + 100 * hierarchy.refiners[task].len()).await;
            }
        }
        lengths[hierarchy.root as usize]
    }

    fn work_of(&self, action: usize, locks: &FixedBitSet, resources: &Resources) -> Vec<Work> {
        let (Extent { written, shortest, is_rigid }, outline) =
            (self.extents[action], self.outline);
        let (vocabulary, has_events) = (&outline.vocabulary, outline.model.events.is_some());
        let inside = |from: Ticks, until: Ticks| {
            i64::from(
                (until.min(written + outline.lag) - from.max(0) - (written - shortest)).max(0),
            )
        };
        let mut work: Vec<Work> = Vec::new();
        for it in self.statements[action].iter().filter(|_| is_rigid || has_events) {
            let Role::Gives { fact, when: TRUE } = it.role else { continue };
            let amount = match has_events {
                true if locks[fact as usize] => inside(0, it.end),
                true => continue,
                false => inside(it.start, it.end),
            };
            match work.iter_mut().find(|it| it.resource == vocabulary.variable(fact)) {
                Some(known) => known.amount += amount,
                None => {
                    work.push(Work { resource: vocabulary.variable(fact), capacity: 1, amount })
                }
            }
        }
        if !is_rigid || !outline.are_numbers_exact || resources.is_empty() {
            return work;
        }
        for hold in resources.extract(vocabulary, &mut self.statements[action].to_vec()) {
            // In the event dialect, two actions that test at one instant may both take the last.
            if let HoldKind::Share { amount, from, until } = hold.kind
                && let Some(it) =
                    resources.get(hold.resource).filter(|it| !(it.is_tested && outline.reads_race))
            {
                let length = inside(from, until - if it.is_tested { outline.lag } else { 0 });
                let resource = vocabulary.number_variable(hold.resource) as usize;
                work.push(Work {
                    resource,
                    capacity: it.capacity,
                    amount: amount.saturating_mul(length),
                });
            }
        }
        work
    }

    /// The facts that only those actions give which need them at their start, and take them away then.
    fn locks(&self) -> FixedBitSet {
        let vocabulary = &self.outline.vocabulary;
        let holds = |action: usize, fact: Fact| {
            let on_variable = |it: &&Statement| {
                it.given().is_some_and(|it| vocabulary.variable(it) == vocabulary.variable(fact))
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
            .filter_map(Statement::given)
            .for_each(|fact| locks.remove(fact as usize));
        locks
    }
}
