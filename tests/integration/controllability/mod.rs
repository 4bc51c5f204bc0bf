//! Morris's algorithm and the executive against a game search, on tiny random networks.

mod unseen;

use almanac::acting::executive::Executive;
use almanac::model::paths::Paths;
use almanac::planner::controllability::closure;
use almanac::planner::controllability::forest::Forest;
use almanac::planner::controllability::network::{Network, Outline, Requirement, Uncertainty};
use almanac::planner::controllability::projection::{self, Guard};
use fastrand::Rng;
use rustc_hash::FxHashMap;

const HORIZON: i64 = 7;

/// Node 0 is the origin. Uncertain delays may chain, begin together and take no time.
fn random_outline(random: &mut Rng) -> Outline {
    let points = random.usize(3..=6);
    let mut outline = Outline { points, ..Outline::default() };
    for to in (1..points).filter(|_| random.u8(..5) < 2).collect::<Vec<_>>() {
        let (from, min) = (random.usize(..to), random.i64(0..=2));
        outline.uncertainties.push(Uncertainty::new(
            [from, to],
            [min, min + random.i64(0..=3)],
            true,
        ));
    }
    for _ in 0..random.usize(1..=3) {
        let earlier = random.usize(..points);
        let later = (earlier + random.usize(1..points)) % points;
        let gap = random.i64(-3..=2);
        outline.requirements.push(Requirement { earlier, later, gap });
        let gap = -gap - random.i64(0..=4);
        let window = Requirement { earlier: later, later: earlier, gap };
        outline.requirements.extend(random.bool().then_some(window));
    }
    let deadline = |node| Requirement { earlier: node, later: 0, gap: -HORIZON };
    outline.requirements.extend((1..points).map(deadline));
    outline
}

type Times = Vec<Option<i64>>;

/// At each instant the world says which delays end, then the agent may execute a node, and so on
/// until the agent lets time pass.
struct Game<'a> {
    outline: &'a Outline,
    known: FxHashMap<(i64, Times, u32), bool>,
}

impl Game<'_> {
    fn is_won(outline: &Outline) -> bool {
        let mut times = vec![None; outline.points];
        times[0] = Some(0);
        Game { outline, known: FxHashMap::default() }.wins(0, times, 0)
    }

    /// `declined` holds the delays that the world has chosen not to end at this instant.
    fn wins(&mut self, now: i64, times: Times, declined: u32) -> bool {
        let is_broken = |it: &Requirement| match (times[it.earlier], times[it.later]) {
            (earlier, Some(later)) => earlier.unwrap_or(now) + it.gap > later,
            _ => false,
        };
        if self.outline.requirements.iter().any(is_broken) {
            return false;
        } else if times.iter().all(Option::is_some) {
            return true;
        }
        let key = (now, times, declined);
        if let Some(&result) = self.known.get(&key) {
            return result;
        }
        let result = self.play(now, &key.1, declined);
        self.known.insert(key, result);
        result
    }

    fn play(&mut self, now: i64, times: &Times, declined: u32) -> bool {
        let with = |node: usize| {
            let mut times = times.clone();
            times[node] = Some(now);
            times
        };
        let outline = self.outline;
        for (index, delay) in outline.uncertainties.iter().enumerate() {
            let Some(elapsed) = times[delay.from].map(|from| now - from) else { continue };
            if times[delay.to].is_none() && elapsed >= delay.min && declined & 1 << index == 0 {
                return self.wins(now, with(delay.to), declined)
                    && (elapsed == delay.max
                        || self.wins(now, times.clone(), declined | 1 << index));
            }
        }
        let is_ours = |&node: &usize| outline.uncertainties.iter().all(|delay| delay.to != node);
        let mut moves = (0..times.len()).filter(|&node| times[node].is_none()).filter(is_ours);
        moves.any(|node| self.wins(now, with(node), declined))
            || self.wins(now + 1, times.clone(), 0)
    }
}

fn outcomes(outline: &Outline) -> Vec<Vec<i64>> {
    outline.uncertainties.iter().fold(vec![Vec::new()], |outcomes, delay| {
        let extend = |outcome: Vec<i64>| {
            (delay.min..=delay.max).map(move |it| [&outcome[..], &[it]].concat())
        };
        outcomes.into_iter().flat_map(extend).collect()
    })
}

/// The true time of a node, once it is decided. `chosen` has the times of the others than the ends
/// of delays.
fn true_time(
    outline: &Outline,
    lengths: &[i64],
    chosen: &dyn Fn(usize) -> Option<i64>,
    node: usize,
) -> Option<i64> {
    match outline.uncertainties.iter().position(|it| it.to == node) {
        Some(delay) => Some(
            true_time(outline, lengths, chosen, outline.uncertainties[delay].from)?
                + lengths[delay],
        ),
        None => chosen(node),
    }
}

/// The time of every point, unless the executive gives up. It is told only of the ends that are seen.
fn execute(mut executive: Executive, outline: &Outline, lengths: &[i64]) -> Option<Vec<i64>> {
    let seen: Vec<_> = outline.uncertainties.iter().filter(|it| it.lag.is_some()).collect();
    let truth =
        |executive: &Executive, node| true_time(outline, lengths, &|it| executive.time(it), node);
    let forest = Forest::new(outline);
    for now in 0..=2 * HORIZON {
        // Delays of no length can chain within one instant.
        for _ in 0..=lengths.len() {
            for (link, delay) in seen.iter().enumerate() {
                if executive.pending_since(link).is_some()
                    && truth(&executive, delay.to) == Some(now)
                {
                    executive.fix(executive.links()[link].event, now).ok()?;
                }
            }
            executive.run(now, &mut Vec::new()).ok()?;
        }
        executive.postpone((0..outline.points).filter(|&it| !forest.is_unseen(it)), now).ok()?;
    }
    (0..outline.points).map(|node| truth(&executive, node)).collect()
}

fn assert_survives_every_outcome(outline: &Outline, guard: Guard, seed: u64) {
    let executive = Executive::new(outline, guard);
    for lengths in outcomes(outline) {
        let times = execute(executive.clone(), outline, &lengths);
        let is_sound = times.is_some_and(|times| satisfies(outline, &lengths, &times));
        assert!(is_sound, "seed {seed}, lengths {lengths:?}: {outline:?}");
    }
}

/// The earliest schedule, if there is any.
fn schedule(outline: &Outline) -> Option<Vec<i64>> {
    let ranges = outline
        .uncertainties
        .iter()
        .flat_map(|it| [(it.from, it.to, it.min), (it.to, it.from, -it.max)]);
    let edges = outline.requirements.iter().map(|it| (it.earlier, it.later, it.gap));
    let mut paths = Paths::new(outline.points, edges.chain(ranges));
    paths.raise((0..outline.points).map(|node| (node, 0))).ok()?;
    (paths.times[0] == 0).then_some(paths.times)
}

fn satisfies(outline: &Outline, lengths: &[i64], times: &[i64]) -> bool {
    let mut delays = outline.uncertainties.iter().zip(lengths);
    outline.requirements.iter().all(|it| times[it.earlier] + it.gap <= times[it.later])
        && delays.all(|(delay, length)| times[delay.to] - times[delay.from] == *length)
}

#[test]
fn the_check_agrees_with_a_game_search() {
    let (mut controllable, mut only_consistent) = (0, 0);
    for seed in 0..10_000 {
        let outline = random_outline(&mut Rng::with_seed(seed));
        let network = Network::new(&outline);
        let verdict = closure::guarded(&network).is_ok();
        assert_eq!(verdict, Game::is_won(&outline), "seed {seed}: {outline:?}");
        controllable += usize::from(verdict && !outline.uncertainties.is_empty());
        only_consistent += usize::from(!verdict && closure::hopeful(&network).is_ok());
    }
    assert!(controllable > 1000 && only_consistent > 1000, "{controllable}, {only_consistent}");
}

#[test]
fn a_controllable_network_survives_every_outcome() {
    for seed in 0..6000 {
        let outline = random_outline(&mut Rng::with_seed(seed));
        if let Ok(guard) = projection::check(&outline) {
            assert_survives_every_outcome(&outline, guard, seed);
        }
    }
}

#[test]
fn a_hopeful_run_that_ends_has_broken_nothing() {
    let mut ended = 0;
    for seed in 0..3000 {
        let outline = random_outline(&mut Rng::with_seed(seed));
        let Some(schedule) = schedule(&outline) else { continue };
        let executive = Executive::new(&outline, projection::hope(&outline, |node| schedule[node]));
        for lengths in outcomes(&outline) {
            if let Some(times) = execute(executive.clone(), &outline, &lengths) {
                assert!(satisfies(&outline, &lengths, &times), "seed {seed}, lengths {lengths:?}");
                ended += 1;
            }
        }
    }
    assert!(ended > 3000, "{ended}");
}

#[test]
fn a_conflict_is_uncontrollable_by_itself() {
    for seed in 0..3000 {
        let mut outline = random_outline(&mut Rng::with_seed(seed));
        let Err(cycle) = closure::guarded(&Network::new(&outline)) else { continue };
        outline.requirements =
            cycle.requirements.iter().map(|&it| outline.requirements[it]).collect();
        assert!(closure::guarded(&Network::new(&outline)).is_err(), "seed {seed}");
    }
}
