//! Each incremental network against a plain twin computed from scratch, under random undo.

use std::sync::Arc;

use almanac::model::ObjectId;
use almanac::planner::constraints::*;
use fastrand::Rng;

fn floyd_warshall(points: usize, edges: &[(usize, usize, i64)]) -> Option<Vec<Vec<i64>>> {
    let mut d = vec![vec![UNBOUNDED; points]; points];
    (0..points).for_each(|point| d[point][point] = 0);
    for &(earlier, later, gap) in edges {
        d[later][earlier] = d[later][earlier].min(-gap);
    }
    for k in 0..points {
        for i in 0..points {
            for j in 0..points {
                if d[i][k] < UNBOUNDED && d[k][j] < UNBOUNDED {
                    d[i][j] = d[i][j].min(d[i][k] + d[k][j]);
                }
            }
        }
    }
    (0..points).all(|point| d[point][point] == 0).then_some(d)
}

#[test]
fn distances_match_floyd_warshall_through_growth_and_undo() {
    let at = |point: usize| Instant { point: point as u32, offset: 0 };
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let (mut network, mut edges, mut marks) =
            (TemporalNetwork::default(), Vec::new(), Vec::new());
        for _ in 0..120 {
            marks.push((network.mark(), edges.len()));
            if rng.usize(..4) == 0 {
                network.add_point().unwrap();
            }
            let points = network.points();
            let (earlier, later, gap) =
                (rng.usize(..points), rng.usize(..points), rng.i64(-20..10));
            edges.push((earlier, later, gap));
            let accepted = network.require(at(earlier), at(later), gap).is_ok();
            assert_eq!(accepted, floyd_warshall(points, &edges).is_some());
            if !accepted || rng.usize(..15) == 0 {
                let back = if accepted { rng.usize(1..=marks.len().min(6)) } else { 1 };
                let (mark, kept) = marks.drain(marks.len() - back..).next().unwrap();
                network.undo(mark);
                edges.truncate(kept);
            }
            for (i, row) in floyd_warshall(network.points(), &edges).unwrap().iter().enumerate() {
                for (j, &distance) in row.iter().enumerate() {
                    assert_eq!(network.max_delay(at(i), at(j)), distance);
                }
            }
        }
    }
}

#[test]
fn a_chain_past_the_horizon_overflows_instead_of_wrapping() {
    let mut network = TemporalNetwork::default();
    let mut last = Instant::ORIGIN;
    let outcome = (0..30).try_for_each(|_| {
        let next = network.add_point()?;
        network.require(std::mem::replace(&mut last, next), next, 100_000_000)
    });
    assert_eq!(outcome, Err(Conflict::Overflow));
}

const OBJECTS: usize = 4;
const VARIABLES: usize = 4;

type Test = Box<dyn Fn(&[u32]) -> bool>;

/// Posts a random constraint, and returns it as a test on the values of all variables.
fn post_random(network: &mut BindingNetwork, rng: &mut Rng) -> (Consistent, Test) {
    let [a, b, c] = [(); 3].map(|()| rng.usize(OBJECTS - 1..OBJECTS + VARIABLES));
    let var = |index: usize| Var(index as u32);
    match rng.usize(..4) {
        0 => (network.unify(var(a), var(b)), Box::new(move |v| v[a] == v[b])),
        1 => (network.separate(var(a), var(b)), Box::new(move |v| v[a] != v[b])),
        2 => {
            network.require_one_of(var(a), vec![var(b), var(c)]);
            (Ok(()), Box::new(move |v| v[a] == v[b] || v[a] == v[c]))
        }
        _ => {
            let rows: Vec<[u32; 3]> =
                (0..30).map(|_| [(); 3].map(|()| rng.u32(..OBJECTS as u32))).collect();
            let mut relation = Relation::new(3);
            rows.iter().for_each(|row| relation.push(row.map(ObjectId), None));
            network.require_row(&Arc::new(relation), &[var(a), var(b), var(c)]);
            (Ok(()), Box::new(move |v| rows.contains(&[v[a], v[b], v[c]])))
        }
    }
}

fn count_by_labelling(network: &mut BindingNetwork) -> usize {
    let Some(var) = network.unbound().next() else { return 1 };
    let (values, mark) = (network.values(var).collect::<Vec<_>>(), network.mark());
    let mut total = 0;
    for value in values {
        if network.unify(var, value.into()).and_then(|()| network.propagate()).is_ok() {
            total += count_by_labelling(network);
        }
        network.undo(mark);
    }
    total
}

#[test]
fn propagation_keeps_exactly_the_solutions_that_enumeration_finds() {
    let all = ObjectSet::of(OBJECTS, (0..OBJECTS).map(ObjectId::new));
    let assignments: Vec<Vec<u32>> = (0..256)
        .map(|code| {
            (0..OBJECTS as u32).chain((0..VARIABLES).map(|at| code >> (2 * at) & 3)).collect()
        })
        .collect();
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut network = BindingNetwork::new(OBJECTS);
        for _ in 0..VARIABLES {
            network.add_variable(&all).unwrap();
        }
        let mut tests = Vec::new();
        for _ in 0..10 {
            let mark = network.mark();
            let (posted, test) = post_random(&mut network, &mut rng);
            tests.push(test);
            let consistent = posted.and_then(|()| network.propagate()).is_ok();
            let found = if consistent { count_by_labelling(&mut network) } else { 0 };
            let expected =
                assignments.iter().filter(|values| tests.iter().all(|test| test(values))).count();
            assert_eq!(found, expected, "seed {seed}");
            if found == 0 || rng.bool() {
                network.undo(mark);
                tests.pop();
            }
        }
    }
}
