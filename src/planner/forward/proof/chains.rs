//! Actions as chains of events that happen one at a time.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::model::Ticks;
use crate::model::sorting::{Sort, topological};
use crate::planner::analysis::Fact;
use crate::planner::forward::job::Meter;
use crate::planner::forward::source::{Outline, Reading, Role, Source, Statement};
use crate::planner::forward::task::{Condition, Conditional, TRUE, Vocabulary};

/// A problem with more events has too many states to visit.
const MOST_EVENTS: usize = 200_000;

pub type Conditions = SmallVec<[Condition; 6]>;

#[derive(Clone, Default)]
pub struct Event {
    pub needs: Conditions,
    /// Those of its needs that a simultaneous event may change.
    racing: Conditions,
    /// What holds once all events of its instant are over.
    after: Conditions,
    pub gives: Conditions,
    pub conditionals: Vec<Conditional>,
    /// For each of these it gives the number's token.
    pub updates: Vec<u32>,
}

#[derive(Clone)]
pub struct Chain {
    pub events: Vec<Event>,
    /// `None` for one of the problem's own, which runs exactly once.
    pub action: Option<usize>,
}

impl Event {
    pub fn effects(&self) -> impl Iterator<Item = Fact> + '_ {
        self.gives.iter().copied().chain(self.conditionals.iter().map(|it| it.gives))
    }

    /// Whether it can change the variable of a condition, and for a formula that of any part.
    pub fn touches(&self, vocabulary: &Vocabulary, condition: Condition) -> bool {
        let is_changed =
            |fact| self.effects().any(|it| vocabulary.variable(it) == vocabulary.variable(fact));
        vocabulary.facts(condition).any(is_changed)
            || !vocabulary.axioms.is_empty() && self.effects().next().is_some()
    }
}

/// The timetable comes first.
pub async fn chains(source: &dyn Source, meter: &Meter) -> Option<Vec<Chain>> {
    let outline = source.outline();
    let vocabulary = &outline.vocabulary;
    let is_derived = vocabulary.axioms.iter().any(|it| vocabulary.has_tests(it.body));
    (outline.is_complete && (!is_derived || outline.is_sequential)).then_some(())?;
    let mut chains = vec![Chain { events: events(outline, &outline.timetable)?, action: None }];
    for &goal in &outline.floating_goals {
        let event = Event { needs: [goal].into_iter().collect(), ..Event::default() };
        chains.push(Chain { events: vec![event], action: None });
    }
    let (mut statements, mut size) = (Vec::new(), 0);
    for action in 0..source.actions() {
        statements.clear();
        (source.read_in_order(action, &mut statements) && size < MOST_EVENTS).then_some(())?;
        let mut events = events(outline, &statements)?;
        if events.iter().any(|it| it.effects().next().is_some()) {
            events.shrink_to_fit();
            size += events.len();
            chains.push(Chain { events, action: Some(action) });
        }
        meter.spend(200 + 20 * statements.len()).await;
    }

    if !outline.is_sequential {
        separate_races(&outline.vocabulary, &mut chains)?;
    }
    meter.spend(500 * size).await;
    Some(chains)
}

/// `None` if an effect depends on a comparison that cannot be followed. Any other such comparison
/// is left out.
fn events(outline: &Outline, statements: &[Statement]) -> Option<Vec<Event>> {
    let vocabulary = &outline.vocabulary;
    let is_lost = |condition, is_alone: bool| {
        !(outline.is_sequential || outline.are_numbers_exact && is_alone)
            && vocabulary.has_tests(condition)
    };
    let guard = |it: &Statement| match it.role {
        Role::Gives { when, .. } => Some(when),
        Role::Updates(update) if outline.are_numbers_exact => {
            Some(vocabulary.numbers.update(update).when)
        }
        _ => None,
    };
    (!statements.iter().filter_map(guard).any(|when| is_lost(when, !outline.reads_race)))
        .then_some(())?;
    let instant = |it: &Statement| match it.role {
        Role::Needs(_, Reading::After) => it.start - outline.lag,
        _ => it.start,
    };
    let mut statements: Vec<(Ticks, Role)> =
        statements.iter().map(|it| (instant(it), it.role)).collect();
    statements.order_by_key(|it| it.0);
    let event = |statements: &[(Ticks, Role)]| {
        let mut event = Event::default();
        for &(_, role) in statements {
            match role {
                Role::Needs(condition, reading)
                    if is_lost(condition, reading == Reading::Alone) => {}
                Role::Needs(condition, Reading::After) => event.after.push(condition),
                Role::Updates(_) if !outline.are_numbers_exact => {}
                Role::Updates(id) => {
                    let update = vocabulary.numbers.update(id);
                    event.updates.push(id);
                    event.gives.push(vocabulary.numbers.levels[update.number as usize].token);
                    event
                        .racing
                        .extend((outline.reads_race && update.when != TRUE).then_some(update.when));
                }
                Role::Needs(condition, reading) => {
                    event.needs.push(condition);
                    event.racing.extend((reading == Reading::Racing).then_some(condition));
                }
                Role::Gives { fact, when: TRUE } => event.gives.push(fact),
                Role::Gives { fact, when } => {
                    event.conditionals.push(Conditional { when, gives: fact });
                    event.racing.extend(outline.reads_race.then_some(when));
                }
                Role::Reads(_) => {}
            }
        }
        event.after.retain(|it| !event.gives.contains(it));
        event
    };
    let events = statements.chunk_by(|a, b| a.0 == b.0).map(event);
    Some(events.filter(|it| it.needs.len() + it.after.len() + it.effects().count() > 0).collect())
}

/// Leaves each event with needs and effects alone. An event must come before a simultaneous one
/// that changes what it reads, and after one that gives what it needs afterwards. Where that may
/// go round in a circle, its reading, its changes and its later needs become three events.
fn separate_races(vocabulary: &Vocabulary, chains: &mut [Chain]) -> Option<()> {
    let all: Vec<_> = chains.iter().flat_map(|chain| &chain.events).collect();
    let (first_fact, first_variable) = (all.len(), all.len() + vocabulary.variables.len());
    let variable = |fact| first_variable + vocabulary.variable(fact);
    // With derived facts, any change may be one of what an event reads.
    let anything = first_variable + vocabulary.initial.len();
    let mut edges = Vec::new();
    for (index, event) in all.iter().enumerate() {
        let is_own = |&fact: &Fact| event.gives.iter().any(|&it| variable(it) == variable(fact));
        let read =
            event.racing.iter().flat_map(|&it| vocabulary.facts(it)).filter(|it| !is_own(it));
        edges.extend(read.map(|fact| (index, variable(fact))));
        edges.extend(
            event
                .effects()
                .flat_map(|fact| [(variable(fact), index), (index, first_fact + fact as usize)]),
        );
        edges.extend(
            event
                .after
                .iter()
                .flat_map(|&it| vocabulary.facts(it))
                .map(|fact| (first_fact + fact as usize, index)),
        );
        if !vocabulary.axioms.is_empty() && !event.after.is_empty() {
            edges.extend([(anything, index), (index, anything)]);
        }
    }
    let unordered = |edges: &mut dyn Iterator<Item = (usize, usize)>| {
        let mut left = FixedBitSet::with_capacity(anything + 1);
        left.insert_range(..);
        topological(anything + 1, edges).0.into_iter().for_each(|node| left.remove(node));
        left
    };
    let mut circling = unordered(&mut edges.iter().copied());
    circling.intersect_with(&unordered(&mut edges.iter().map(|&(a, b)| (b, a))));
    let mut index = 0..;
    for chain in chains {
        for (mut event, index) in std::mem::take(&mut chain.events).into_iter().zip(&mut index) {
            let mut later = Event { needs: std::mem::take(&mut event.after), ..Event::default() };
            if !circling[index] {
                event.needs.extend(
                    later
                        .needs
                        .iter()
                        .copied()
                        .filter(|&it| !event.touches(vocabulary, it))
                        .collect::<Conditions>(),
                );
                later
                    .needs
                    .retain(|it| !event.needs.contains(it) || event.touches(vocabulary, *it));
            } else if !event.racing.is_empty() && event.effects().next().is_some() {
                // The condition of an effect would be gone by the time of the change.
                let is_certain = |&update: &u32| vocabulary.numbers.update(update).when == TRUE;
                (event.conditionals.is_empty() && event.updates.iter().all(is_certain))
                    .then_some(())?;
                chain
                    .events
                    .push(Event { needs: std::mem::take(&mut event.needs), ..Event::default() });
            }
            chain.events.extend(
                [event, later].into_iter().filter(|it| it.needs.len() + it.effects().count() > 0),
            );
        }
    }
    Some(())
}
