//! Keeps the candidates that bring every goal within reach, and joins those that do so together.

use rustc_hash::FxHashSet;

use super::candidates::{Candidate, facts_about, new_objects};
use super::reach::{Gain, Reach};
use super::{Edited, Subject, original_offset};
use crate::language::rewrite::Edit;
use crate::model::relaxed::{Id, Relaxation, as_events};
use crate::planner::Meter;

/// The work for all single candidates, and again for sets of them, in about nanoseconds.
const EFFORT: u64 = 250_000_000;
/// No more are screened once this many have passed.
const ENOUGH: usize = 60;
/// The most that a candidate gains by explaining more than the others do.
const DEEPEST: f64 = 2.0;
/// For each action or goal that stays out of reach, though another candidate brings it in.
const LEAVES_DEAD: f64 = -0.8;
const MOST_JOINED: usize = 40;
/// Only what is at least this likely is taken to be one of several slips.
const LIKELY: f64 = 0.5;
const ANOTHER_FACT: f64 = -0.3;
/// The work to weigh one fact and write it.
const FACT: usize = 20_000;

/// The candidates that are worth solving, with scores that allow for what each one explains.
pub async fn screen(all: Vec<Candidate>, reach: &mut Reach<'_>, meter: &Meter) -> Vec<Candidate> {
    let (deadline, mut passed, mut failed) = (reach.work + EFFORT, Vec::new(), Vec::new());
    for candidate in all {
        let Some(addition) = &candidate.addition else {
            passed.push((candidate, None));
            continue;
        };
        if reach.work > deadline
            || passed.len() >= ENOUGH && passed.iter().flat_map(|it| it.1).count() >= ENOUGH
        {
            continue;
        }
        match reach.suppose(&[addition], EFFORT / 3, meter).await {
            Some(Gain { reaches_goals: false, .. }) => failed.push(candidate),
            gain => passed.push((candidate, gain)),
        }
    }
    let gains = || passed.iter().filter_map(|it| it.1);
    let (atoms, rules) = (
        gains().map(|it| it.atoms).max().unwrap_or(0),
        gains().map(|it| it.rules).max().unwrap_or(0),
    );
    let rescored = |(candidate, gain): (Candidate, Option<Gain>)| {
        let depth = gain.map_or(0.5, |it| (1.0 + it.atoms as f64).ln() / (2.0 + atoms as f64).ln());
        let dead = gain.map_or(0, |it| (rules - it.rules).min(3));
        Candidate {
            score: candidate.score + DEEPEST * depth + LEAVES_DEAD * dead as f64,
            ..candidate
        }
    };
    let mut passed: Vec<_> = passed.into_iter().map(rescored).collect();
    failed.retain(|it| it.score >= LIKELY);
    failed.truncate(MOST_JOINED);
    let set = smallest_set(&failed, reach, meter).await;
    passed.extend(set.filter(|it| it.len() > 1).map(|it| Candidate::joined(&it)));
    passed
}

/// Of some candidates that together bring the goals in reach, those that are needed. The
/// unlikeliest are dropped first, in ever smaller runs.
async fn smallest_set<'c>(
    all: &'c [Candidate],
    reach: &mut Reach<'_>,
    meter: &Meter,
) -> Option<Vec<&'c Candidate>> {
    let deadline = reach.work + EFFORT;
    let mut suffices = async |set: &[&Candidate]| {
        let additions: Vec<_> = set.iter().filter_map(|it| it.addition.as_ref()).collect();
        let allowance = deadline.checked_sub(reach.work)?;
        Some(reach.suppose(&additions, allowance, meter).await?.reaches_goals)
    };
    let mut topics = FxHashSet::default();
    let mut set: Vec<_> =
        all.iter().filter(|it| it.topic.as_ref().is_none_or(|it| topics.insert(it))).collect();
    suffices(&set).await?.then_some(())?;
    let mut runs = Vec::from_iter(std::iter::once(0..set.len()));
    while let Some(run) = runs.pop() {
        let rest = [&set[..run.start], &set[run.end..]].concat();
        if suffices(&rest).await? {
            set = rest;
        } else if run.len() > 1 {
            let middle = run.start.midpoint(run.end);
            runs.extend([run.start..middle, middle..run.end]);
        }
    }
    Some(set)
}

/// New objects for each type that has none, with the facts that they need in order to be of use.
pub async fn with_new_objects(
    subject: &Subject,
    relaxation: &Relaxation<'_>,
    meter: &Meter,
) -> Vec<Candidate> {
    let (deadline, mut found) = (meter.work() + 2 * EFFORT, Vec::new());
    for (names, declaration) in new_objects(&subject.files, relaxation) {
        if meter.work() < deadline {
            found.extend(furnish(subject, &names, &declaration, meter).await.into_iter().flatten());
        }
    }
    found
}

/// The declaration with the fewest facts that bring the goals in reach, and with the same for each
/// of its objects, since a plan may use them up.
async fn furnish(
    subject: &Subject,
    names: &[String],
    declaration: &Candidate,
    meter: &Meter,
) -> Option<Vec<Candidate>> {
    let Edited { files, model } = subject.edited(&declaration.edits, meter).await?;
    let problem = as_events(&model);
    let relaxation = Relaxation::new(&problem, model.notation)?;
    let mut reach = Reach::new(&relaxation, EFFORT, meter).await?;
    if reach.unreached_goals().next().is_none() {
        return Some(vec![declaration.clone()]);
    }
    let is_new: Vec<_> = (0..relaxation.value_count() as Id)
        .map(|id| names.contains(&relaxation.name(id)))
        .collect();
    let facts = facts_about(&files, &reach, &is_new);
    meter.spend(FACT * facts.len()).await;
    let least = smallest_set(&facts, &mut reach, meter).await?;
    let atom = |it: &Candidate| it.addition.as_ref().and_then(|it| it.atoms.first().cloned());
    let shape = |it: &Candidate| {
        let (symbol, mut ids) = atom(it)?;
        let [slot] = Vec::from_iter((0..ids.len()).filter(|&at| is_new[ids[at] as usize]))[..]
        else {
            return None;
        };
        ids[slot] = Id::MAX;
        Some((symbol, ids))
    };
    let (shapes, mut atoms): (FxHashSet<_>, FxHashSet<_>) = (
        least.iter().filter_map(|it| shape(it)).collect(),
        least.iter().map(|it| atom(it)).collect(),
    );
    let copies = facts
        .iter()
        .filter(|it| shape(it).is_some_and(|it| shapes.contains(&it)) && atoms.insert(atom(it)));
    let alike: Vec<_> = least.iter().copied().chain(copies).collect();
    let whole = |set: &[&Candidate]| {
        let mut facts: Vec<_> = set.iter().map(|&it| it.clone()).collect();
        for Edit { span, .. } in facts.iter_mut().flat_map(|it| &mut it.edits) {
            [span.start, span.end] =
                [span.start, span.end].map(|it| original_offset(&declaration.edits, span.file, it));
        }
        let Candidate { title, edits, .. } =
            Candidate::joined(&Vec::from_iter([declaration].into_iter().chain(&facts)));
        Candidate {
            title,
            edits,
            score: declaration.score + ANOTHER_FACT * (1.0 + set.len() as f64).ln(),
            ..declaration.clone()
        }
    };
    Some(
        [&least, &alike]
            .into_iter()
            .take(1 + usize::from(alike.len() > least.len()))
            .map(|it| whole(it))
            .collect(),
    )
}
