//! The check with unseen points, against a game over all that the executor may know.

use std::collections::BTreeMap;

use almanac::planner::controllability::network::{Outline, Requirement, Uncertainty};
use almanac::planner::controllability::projection::{check, hope};
use fastrand::Rng;

use super::{assert_survives_every_outcome, outcomes, schedule, true_time};
use crate::support::effort;

const HORIZON: i64 = 10;

/// Most delays are unseen, many chain, and most requirements are windows near the end of one.
fn random_outline(random: &mut Rng) -> Outline {
    let (ours, delays) = (random.usize(1..=2), random.usize(1..=3));
    let points = 1 + ours + delays;
    let mut outline = Outline { points, ..Outline::default() };
    for to in 1 + ours..points {
        let (from, min) =
            (if random.bool() { to - 1 } else { random.usize(..to) }, random.i64(0..=1));
        let range = [min, min + random.i64(0..=3)];
        outline.uncertainties.push(Uncertainty::new([from, to], range, random.u8(..5) < 2));
    }
    for _ in 0..random.usize(1..=2) {
        let earlier = if random.u8(..4) > 0 {
            random.usize(1 + ours..points)
        } else {
            random.usize(..points)
        };
        let later =
            if random.u8(..4) > 0 { random.usize(1..=ours) } else { random.usize(..points) };
        let gap = random.i64(-2..=2);
        let window = Requirement { earlier: later, later: earlier, gap: -gap - random.i64(0..=3) };
        outline.requirements.push(Requirement { earlier, later, gap });
        outline.requirements.extend((random.u8(..4) > 0).then_some(window));
    }
    let deadline = |node| Requirement { earlier: node, later: 0, gap: -HORIZON };
    outline.requirements.extend((1..=ours).map(deadline));
    outline
}

/// The executor knows only which outcomes agree with what it has seen. It wins if it can time its
/// points so that every requirement holds in each of them.
fn wins(outline: &Outline, now: i64, chosen: &[Option<i64>], worlds: &[&[i64]]) -> bool {
    let time = |lengths: &[i64], node| true_time(outline, lengths, &|it| chosen[it], node);
    let is_ours = |node: &usize| outline.uncertainties.iter().all(|it| it.to != *node);
    let is_broken = |lengths: &[i64], it: &Requirement| {
        let earlier = time(lengths, it.earlier).or(is_ours(&it.earlier).then_some(now));
        earlier
            .zip(time(lengths, it.later))
            .is_some_and(|(earlier, later)| earlier + it.gap > later)
    };
    if worlds.iter().any(|lengths| outline.requirements.iter().any(|it| is_broken(lengths, it))) {
        return false;
    }
    let open: Vec<_> =
        (0..outline.points).filter(is_ours).filter(|&it| chosen[it].is_none()).collect();
    let mut alike = BTreeMap::<Vec<_>, Vec<_>>::new();
    for &lengths in worlds {
        let seen = outline.uncertainties.iter().filter(|it| it.lag.is_some());
        let news = seen.map(|it| time(lengths, it.to).filter(|&time| time <= now));
        alike.entry(news.collect()).or_default().push(lengths);
    }
    let act = |node: usize, worlds: &[&[i64]]| {
        let mut chosen = chosen.to_vec();
        chosen[node] = Some(now);
        wins(outline, now, &chosen, worlds)
    };
    open.is_empty()
        || alike.values().all(|worlds| {
            open.iter().any(|&node| act(node, worlds)) || wins(outline, now + 1, chosen, worlds)
        })
}

fn is_won(outline: &Outline) -> bool {
    let (worlds, mut chosen) = (outcomes(outline), vec![None; outline.points]);
    chosen[0] = Some(0);
    wins(outline, 0, &chosen, &worlds.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// Whether an unseen point both ends one delay and begins another.
fn is_chained(outline: &Outline) -> bool {
    let mut unseen = outline.uncertainties.iter().filter(|it| it.lag.is_none());
    unseen.any(|first| outline.uncertainties.iter().any(|it| it.from == first.to))
}

fn seeing(outline: &Outline, is_seen: impl Fn(usize) -> bool) -> Outline {
    let mut outline = outline.clone();
    for (index, delay) in outline.uncertainties.iter_mut().enumerate() {
        delay.lag = delay.lag.or(is_seen(index).then_some(0));
    }
    outline
}

#[test]
fn the_check_is_sound_and_exact_wherever_it_claims_a_proof() {
    let (mut won, mut lost_by_blindness, mut missed, mut won_by_a_sign) = (0, 0, 0, 0);
    for seed in 0..effort(10_000) {
        let outline = random_outline(&mut Rng::with_seed(seed));
        let (verdict, truth) = (check(&outline), is_won(&outline));
        match &verdict {
            Ok(_) => assert!(truth, "seed {seed} is lost: {outline:?}"),
            Err(it) if it.is_proof => assert!(!truth, "seed {seed} is won: {outline:?}"),
            Err(_) => assert!(is_chained(&outline), "seed {seed} is left open: {outline:?}"),
        }
        let mut blind = outline.clone();
        blind.uncertainties.iter_mut().for_each(|it| it.lag = None);
        won += usize::from(truth);
        missed += usize::from(truth && verdict.is_err());
        lost_by_blindness += usize::from(!truth && check(&seeing(&outline, |_| true)).is_ok());
        won_by_a_sign +=
            usize::from(verdict.is_ok() && is_chained(&outline) && check(&blind).is_err());
    }
    println!(
        "{won} won, {missed} of them missed, {lost_by_blindness} lost by blindness, {won_by_a_sign} won by a sign"
    );
    assert!(won > 2000 && lost_by_blindness > 400 && won_by_a_sign > 100 && missed * 20 < won);
}

#[test]
fn a_guard_survives_every_outcome_on_what_is_seen_alone() {
    for seed in 0..effort(10_000) {
        let outline = random_outline(&mut Rng::with_seed(seed));
        if let Ok(guard) = check(&outline) {
            assert_survives_every_outcome(&outline, guard, seed);
        } else if let Some(schedule) = schedule(&outline) {
            let seen = outline.uncertainties.iter().filter(|it| it.lag.is_some()).count();
            assert_eq!(hope(&outline, |node| schedule[node]).delays.len(), seen);
        }
    }
}

#[test]
fn seeing_all_but_the_delays_that_a_proof_names_does_not_help() {
    let mut named = 0;
    for seed in 0..effort(5000) {
        let outline = random_outline(&mut Rng::with_seed(seed));
        let Some(breakdown) = check(&outline).err().filter(|it| it.is_proof) else { continue };
        let others = seeing(&outline, |delay| !breakdown.unseen.contains(&delay));
        assert!(!is_won(&others), "seed {seed}: {outline:?}");
        named += usize::from(!breakdown.unseen.is_empty());
    }
    assert!(named > 100, "{named}");
}
