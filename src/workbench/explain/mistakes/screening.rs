//! Keeps the candidates that bring every goal within reach, and joins those that do so together.

use super::candidates::{Candidate, candidates, new_objects};
use super::reach::{Gain, Reach};
use super::{Edited, Subject, original_offset};
use crate::model::relaxed::{Relaxation, as_events};
use crate::model::sorting::Sort;
use crate::planner::Meter;

/// The work for all single candidates, and again for sets of them, in about nanoseconds.
const EFFORT: u64 = 250_000_000;
/// No more are screened once this many have passed.
const ENOUGH: usize = 60;
/// The most that a candidate gains by explaining more than the others do.
const DEEPEST: f64 = 2.0;
/// For each action or goal that stays out of reach, though another candidate brings it in.
const LEAVES_DEAD: f64 = -1.5;
const MOST_JOINED: usize = 40;
/// Only what is at least this likely is taken to be one of several slips.
const LIKELY: f64 = 0.5;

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
    passed.extend(
        smallest_set(&failed, reach, meter)
            .await
            .filter(|it| it.len() > 1)
            .map(|it| Candidate::joined(&it)),
    );
    passed
}

/// Takes the likeliest candidates until the goals are in reach, and then drops what is not needed.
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
    let mut set: Vec<_> =
        all.iter().filter(|it| it.score >= LIKELY && it.addition.is_some()).collect();
    set.dedup_by(|later, earlier| later.topic.is_some() && later.topic == earlier.topic);
    set.truncate(MOST_JOINED);
    suffices(&set).await?.then_some(())?;
    for at in (0..set.len()).rev() {
        let dropped = set.remove(at);
        if !suffices(&set).await? {
            set.insert(at, dropped);
        }
    }
    Some(set)
}

/// A new object for each type that has none, with the facts that it needs in order to be of use.
pub async fn with_new_objects(
    subject: &Subject,
    relaxation: &Relaxation<'_>,
    meter: &Meter,
) -> Vec<Candidate> {
    let mut found = Vec::new();
    for declaration in new_objects(&subject.files, relaxation) {
        let Some(Edited { files, model }) = subject.edited(&declaration.edits, meter).await else {
            continue;
        };
        let problem = as_events(&model);
        let relaxation = Relaxation::new(&problem, model.notation);
        let Some(mut reach) = Reach::new(&relaxation, EFFORT, meter).await else { continue };
        if reach.unreached_goals().next().is_none() {
            found.push(declaration);
            continue;
        }
        let mut facts = candidates(&files, &relaxation, Some(&reach));
        facts.retain(|it| it.addition.as_ref().is_some_and(|it| it.rules.is_empty()));
        let Some(set) = smallest_set(&facts, &mut reach, meter).await else { continue };
        let mut whole = Candidate::joined(&set);
        for edit in &mut whole.edits {
            let file = edit.span.file;
            [edit.span.start, edit.span.end] = [edit.span.start, edit.span.end]
                .map(|it| original_offset(&declaration.edits, file, it));
        }
        whole.edits.order_by_key(|it| it.span);
        found.push(Candidate {
            title: Candidate::joined(&[&declaration, &whole]).title,
            edits: Candidate::joined(&[&declaration, &whole]).edits,
            ..declaration
        });
    }
    found
}
