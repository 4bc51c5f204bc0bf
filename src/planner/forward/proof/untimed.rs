//! A problem without its times and tasks, which has a plan whenever the problem has one.
//!
//! Each action is a chain of events, and any number of actions may be under way. A counter that
//! tells none, one and many apart says how many wait between two events. Nothing protects a lasting
//! condition: it is read once. Two steps keep the number of states down, and lose no plan:
//!
//! - An event reads and changes at once, unless simultaneous events could each need to come first.
//! - An event joins the one before it, if nothing that can happen between them tells the difference.

use std::sync::Arc;

use super::chains::{Chain, Conditions, Event, chains};
use super::ranges;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;
use crate::planner::forward::job::Meter;
use crate::planner::forward::mutexes::Mutexes;
use crate::planner::forward::source::{Outline, Source};
use crate::planner::forward::task::{Condition, GroundTask, NO_FACT, TRUE, Vocabulary, is_fact};

#[derive(Debug)]
pub struct Untimed {
    pub task: Arc<GroundTask>,
    /// By operator, the action of the source that it begins.
    pub begun: Vec<Option<u32>>,
}

/// `None` if it cannot be built, or is too large.
pub async fn untimed(source: Arc<dyn Source>, meter: Meter) -> Option<Untimed> {
    let (outline, mut chains) = (source.outline(), chains(&*source, &meter).await?);
    let (untimed, waiting) = assemble(outline, &chains);
    meter.hold(untimed.task.memory_bytes());
    if waiting.iter().all(Vec::is_empty) {
        return Some(untimed);
    }
    let mutexes = Mutexes::new(untimed.task, false, meter.clone()).await;
    join_events(&outline.vocabulary, &mut chains, &waiting, &mutexes, &meter).await;
    Some(assemble(outline, &chains).0)
}

/// The actions that need two facts at once which never hold together.
pub async fn impossible_actions(source: &dyn Source, meter: &Meter) -> Option<Vec<usize>> {
    let chains = chains(source, meter).await?;
    let mutexes =
        Mutexes::new(assemble(source.outline(), &chains).0.task, false, meter.clone()).await;
    let impossible =
        chains.iter().filter(|chain| chain.events.iter().any(|it| mutexes.exclude(&it.needs)));
    Some(impossible.filter_map(|chain| chain.action).collect())
}

/// Also gives, for each chain, the facts that say that one or many wait after each of its events.
fn assemble(outline: &Outline, chains: &[Chain]) -> (Untimed, Vec<Vec<[Fact; 2]>>) {
    let (mut task, mut waiting, mut begun) = (GroundTask::default(), Vec::new(), Vec::new());
    (task.vocabulary, task.goals) = (outline.vocabulary.clone(), outline.goals.clone());
    task.goals.retain(|&goal| outline.are_numbers_exact || !outline.vocabulary.has_tests(goal));
    if !outline.is_sequential {
        ranges::widen(&mut task.vocabulary.numbers, chains);
    }
    for (Chain { events, action }, is_timetable) in
        chains.iter().zip([true].into_iter().chain(std::iter::repeat(false)))
    {
        let mut events = &events[..];
        if let ([first, rest @ ..], true) = (events, is_timetable && outline.has_initial_event()) {
            first.gives.iter().for_each(|&fact| {
                task.vocabulary.initial[outline.vocabulary.variable(fact)] = fact
            });
            events = rest;
        }
        // Each way to count is a fact that is needed and one that is given.
        let add = |task: &mut GroundTask, event: &Event, counts: &[(Fact, Fact)]| {
            let needs: Conditions =
                event.needs.iter().copied().chain(counts.iter().map(|it| it.0)).collect();
            let gives: Conditions =
                event.gives.iter().copied().chain(counts.iter().map(|it| it.1)).collect();
            task.push(&needs, &gives, &event.conditionals, &event.updates);
        };
        let mut own = Vec::new();
        if action.is_none() {
            let stages = task.vocabulary.add_variable(events.len() + 1, Some(0));
            task.goals.push(stages.end - 1);
            events
                .iter()
                .zip(stages)
                .for_each(|(event, stage)| add(&mut task, event, &[(stage, stage + 1)]));
        }
        for (index, event) in events.iter().enumerate().filter(|_| action.is_some()) {
            let leaving = own
                .last()
                .map(|&[one, many]: &[Fact; 2]| [(one, one - 1), (many, one), (many, many)]);
            let arriving = (index + 1 < events.len()).then(|| {
                let none = task.vocabulary.add_variable(3, Some(0)).start;
                task.goals.push(none);
                own.push([none + 1, none + 2]);
                [(none, none + 1), (none + 1, none + 2), (none + 2, none + 2)]
            });
            let ways = |ways: Option<[_; 3]>| ways.map_or(vec![None], |ways| ways.map(Some).into());
            for (a, b) in ways(leaving)
                .into_iter()
                .flat_map(|a| ways(arriving).into_iter().map(move |b| (a, b)))
            {
                add(&mut task, event, &a.into_iter().chain(b).collect::<Vec<_>>());
            }
            begun.resize(task.len(), action.filter(|_| index == 0).map(|it| it as u32));
        }
        begun.resize(task.len(), None);
        waiting.push(own);
    }
    task.index(None);
    (Untimed { task: Arc::new(task), begun }, waiting)
}

/// Joins to the first event of an action those that can as well follow it at once.
async fn join_events(
    vocabulary: &Vocabulary,
    chains: &mut [Chain],
    waiting: &[Vec<[Fact; 2]>],
    mutexes: &Mutexes,
    meter: &Meter,
) {
    let before = chains.to_vec();
    // By state variable: each event that mentions it, the fact, and whether it gives that.
    let mut mentions = Vec::new();
    for (index, chain) in before.iter().enumerate() {
        for (position, event) in chain.events.iter().enumerate() {
            let needs =
                event.needs.iter().flat_map(|&it| vocabulary.facts(it)).map(|fact| (fact, false));
            let guards = event.conditionals.iter().flat_map(|it| vocabulary.facts(it.when));
            let all = needs.chain(event.effects().map(|fact| (fact, true)));
            mentions.extend(
                all.map(|(fact, gives)| {
                    (vocabulary.variable(fact), (index, position, fact, gives))
                }),
            );
            let updates = event.updates.iter().map(|&it| vocabulary.numbers.update(it));
            let guards = guards.chain(updates.flat_map(|it| vocabulary.facts(it.when)));
            // The condition of an effect tells every value from every other.
            mentions.extend(
                guards.map(|fact| (vocabulary.variable(fact), (index, position, NO_FACT, false))),
            );
        }
    }
    let mentions = Groups::by_key(vocabulary.initial.len(), || mentions.iter().copied());
    for (chain, own) in chains.iter_mut().zip(waiting).filter(|_| vocabulary.axioms.is_empty()) {
        for stage in 0..own.len() {
            let [first, next, ..] = &mut chain.events[..] else { break };
            let can_intervene = |&(index, position, ..): &(usize, usize, Fact, bool)| {
                // A later event can happen only while its own action waits for it.
                let stages = position.checked_sub(1).and_then(|it| waiting[index].get(it));
                // The event moves past all that its action has waited through so far.
                own[..=stage].iter().flat_map(|&[one, many]| [(one, true), (many, false)]).any(
                    |(count, is_alone)| {
                        let is_possible = |stage: Option<Fact>| {
                            let needs = before[index].events[position].needs.iter().copied();
                            let is_itself = stage == Some(count) && is_alone;
                            !is_itself
                                && !mutexes.exclude(
                                    &needs.chain([count]).chain(stage).collect::<Conditions>(),
                                )
                        };
                        stages.map_or_else(
                            || is_possible(None),
                            |it| it.iter().any(|&stage| is_possible(Some(stage))),
                        )
                    },
                )
            };
            let rivals = |fact: Fact| mentions[vocabulary.variable(fact)].iter();
            let stays_true = |&need: &Condition| {
                is_fact(need)
                    && (first.gives.contains(&need) || !first.touches(vocabulary, need))
                    && !rivals(need).any(|it| it.3 && it.2 == need && can_intervene(it))
            };
            let is_unseen =
                |&fact: &Fact| !rivals(fact).any(|it| it.2 != fact && can_intervene(it));
            let joins = next.updates.is_empty()
                && !next.needs.iter().any(|&it| vocabulary.has_tests(it))
                && first.updates.iter().all(|&it| vocabulary.numbers.update(it).when == TRUE)
                && first.conditionals.is_empty()
                && next.conditionals.is_empty()
                && next.needs.iter().all(stays_true)
                && next.gives.iter().all(is_unseen);
            let work: usize = next
                .effects()
                .chain(next.needs.iter().copied().filter(|&it| is_fact(it)))
                .map(|it| rivals(it).len())
                .sum();
            meter.spend(100 * (1 + work)).await;
            if !joins {
                break;
            }
            first.needs.extend(next.needs.iter().copied().filter(|it| !first.gives.contains(it)));
            first.gives.retain(|&mut fact| !next.touches(vocabulary, fact));
            first.gives.extend_from_slice(&next.gives);
            chain.events.remove(1);
        }
    }
}
