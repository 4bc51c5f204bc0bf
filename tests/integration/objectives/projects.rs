//! Small projects on shared resources, against the best schedule over all orders of their jobs.

use almanac::{Objective, SourceFile};
use fastrand::Rng;

use crate::claims::{Claims, OPTIMISERS, anytime};
use crate::support::model_of;

const JOBS: usize = 5;
const CAPACITIES: [u32; 2] = [3, 4];

struct Job {
    length: usize,
    uses: [u32; 2],
    after: Option<usize>,
}

fn random_jobs(rng: &mut Rng) -> Vec<Job> {
    let job = |index| Job {
        length: rng.usize(1..5),
        uses: CAPACITIES.map(|most| rng.u32(..=most)),
        after: (index > 0 && rng.u8(..3) == 0).then(|| rng.usize(..index)),
    };
    (0..JOBS).map(job).collect()
}

/// Starting each job as early as it can, in some order, gives an optimal schedule.
fn shortest(jobs: &[Job], starts: &mut [Option<usize>; JOBS]) -> usize {
    let end = |starts: &[Option<usize>], job: usize| Some(starts[job]? + jobs[job].length);
    let mut best = None;
    for (index, job) in jobs.iter().enumerate() {
        let ready = job.after.map_or(Some(0), |it| end(starts, it));
        let Some(ready) = ready.filter(|_| starts[index].is_none()) else { continue };
        let has_room = |time: usize, resource: usize| {
            let running = (0..JOBS).filter(|&it| {
                starts[it].is_some_and(|start| start <= time) && Some(time) < end(starts, it)
            });
            running.map(|it| jobs[it].uses[resource]).sum::<u32>() + job.uses[resource]
                <= CAPACITIES[resource]
        };
        starts[index] = (ready..).find(|&start| {
            (start..start + job.length).all(|it| has_room(it, 0) && has_room(it, 1))
        });
        best = best.into_iter().chain([shortest(jobs, starts)]).min();
        starts[index] = None;
    }
    best.or_else(|| (0..JOBS).filter_map(|it| end(starts, it)).max()).unwrap()
}

fn anml(jobs: &[Job], has_tasks: bool) -> String {
    let action = |(index, Job { length, uses: [a, b], after }): (usize, &Job)| {
        let needs = after.map(|it| format!("[start] done{it} == true;")).unwrap_or_default();
        let (motivated, goal) = match has_tasks {
            true => ("motivated;", format!("job{index}();")),
            false => ("", format!("[end] done{index} == true;")),
        };
        format!(
            "fluent boolean done{index}; [start] done{index} := false; {goal}
             action job{index}() {{ {motivated} duration := {length}; {needs}
               [all] a :use {a}; [all] b :use {b}; [all] done{index} == false :-> true; }};\n"
        )
    };
    let actions: String = jobs.iter().enumerate().map(action).collect();
    format!(
        "fluent integer [0, 3] a; fluent integer [0, 4] b; [start] a := 3; [start] b := 4;\n{actions}"
    )
}

fn pddl(jobs: &[Job]) -> String {
    let action = |(index, Job { length, uses: [a, b], after }): (usize, &Job)| {
        let needs = after.map(|it| format!("(at start (done{it}))")).unwrap_or_default();
        format!(
            "(:durative-action job{index} :parameters () :duration (= ?duration {length})
               :condition (and {needs} (at start (>= (a) {a})) (at start (>= (b) {b})))
               :effect (and (at start (decrease (a) {a})) (at start (decrease (b) {b}))
                 (at end (increase (a) {a})) (at end (increase (b) {b})) (at end (done{index}))))\n"
        )
    };
    let actions: String = jobs.iter().enumerate().map(action).collect();
    let done: String = (0..JOBS).map(|it| format!("(done{it})")).collect();
    format!(
        "(define (domain d) (:predicates {done}) (:functions (a) (b)) {actions})
         (define (problem p) (:domain d) (:init (= (a) 3) (= (b) 4)) (:goal (and {done})))"
    )
}

#[test]
fn bounds_and_optima_agree_with_all_orders() {
    let (cases, mut optimal) = (crate::support::effort(30), 0);
    for seed in 0..cases {
        let jobs = random_jobs(&mut Rng::with_seed(seed));
        let shortest = shortest(&jobs, &mut [None; JOBS]) as f64;
        // PDDL keeps events on one resource a little apart.
        for (text, gaps) in
            [(anml(&jobs, false), 0.0), (anml(&jobs, true), 0.0), (pddl(&jobs), 0.1)]
        {
            let model = model_of(&[SourceFile::new("project", &text)]);
            for strategy in [OPTIMISERS[0], OPTIMISERS[1 + seed as usize % 4]] {
                let claims =
                    Claims::of(&model, &anytime(strategy, Objective::Makespan, 1000)).unwrap();
                let is_sound =
                    claims.floor <= shortest + gaps && claims.value.is_none_or(|it| it >= shortest);
                assert!(is_sound, "{strategy:?}: {claims:?}, but it is {shortest}: {text}");
                optimal += u64::from(claims.is_optimal && strategy == OPTIMISERS[0]);
            }
        }
    }
    assert!(optimal > 3 * cases / 2, "{optimal}");
}
