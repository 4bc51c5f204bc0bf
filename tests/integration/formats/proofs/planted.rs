//! Random problems whose goal is the whole state that some valid plan ends in.
//!
//! The plans are drawn at random, with events that coincide and actions that overlap themselves,
//! and only the validator has seen them. Few other plans end in just that state. No bound may be
//! above the value of such a plan.

use almanac::Objective;
use fastrand::Rng;

use super::super::random::{Kind, atoms, ground_actions, random_problem};
use super::*;
use crate::claims::{Claims, OPTIMISERS, anytime};

fn with_goal(files: &[SourceFile], goal: &str) -> Arc<Model> {
    let mut files = files.to_vec();
    let last = files.last_mut().unwrap();
    let text = match last.text.rsplit_once("(:goal") {
        Some((start, _)) => format!("{start} (:goal {goal}))"),
        None => format!("{} goal {goal};", last.text.rsplit_once(" goal ").unwrap().0),
    };
    *last = SourceFile::new(&last.name, text);
    model_of(&files)
}

/// Adds lines for as long as the plan stays valid, two at a time where each may need the other.
fn random_plan(model: &Arc<Model>, kind: Kind, rng: &mut Rng) -> String {
    let (mut plan, calls) = (String::new(), ground_actions());
    for _ in 0..12 {
        let count = if kind.temporal { rng.usize(1..3) } else { 1 };
        let line = |_| {
            let (call, length) = &calls[rng.usize(..calls.len())];
            let start = rng.choice(["0", "0", "0.5", "1", "1", "2", "3"]).unwrap();
            if kind.temporal {
                format!("{start}: {call} [{length}]\n")
            } else {
                format!("{call}\n")
            }
        };
        let longer = plan.clone() + &(0..count).map(line).collect::<String>();
        if longer.lines().count() <= 5 && read_plan(model, &longer).is_ok() {
            plan = longer;
        }
    }
    plan
}

fn plant(kind: Kind, cases: u64) {
    let (mut planted, mut found, mut optimal) = (0, 0, 0);
    for seed in 0..cases {
        let (files, mut rng) = (random_problem(kind, seed), Rng::with_seed(seed));
        let plan =
            random_plan(&with_goal(&files, if kind.event { "true" } else { "()" }), kind, &mut rng);
        if plan.is_empty() {
            continue;
        }
        let literal = |atom: String| match read_plan(&with_goal(&files, &atom), &plan) {
            Ok(_) => atom,
            Err(_) => format!("(not {atom})"),
        };
        let literals: Vec<_> = atoms(kind).into_iter().map(literal).collect();
        let goal = if kind.event {
            literals.join(" and ")
        } else {
            format!("(and {})", literals.concat())
        };
        let model = with_goal(&files, &goal);
        let texts: Vec<_> = files.iter().map(|file| file.text.as_str()).collect();
        let case = format!("seed {seed}: {}\n{goal}\n{plan}", texts.join("\n"));
        assert!(read_plan(&model, &plan).is_ok(), "{case}");
        let greedy =
            [Strategy::Progression, Strategy::TimedProgression, Strategy::Width][seed as usize % 3];
        for (strategy, nodes) in [(Strategy::Exhaustive, 2000), (greedy, 200)] {
            let (status, solver) = run(&model, strategy, nodes);
            assert!(
                status != Status::Unsolvable && solver.refused_plans() == 0,
                "{strategy:?}: {status:?}, {case}"
            );
            assert!(
                status == Status::Solved || kind.temporal || strategy == greedy,
                "{status:?}, {case}"
            );
            found += u64::from(status == Status::Solved && strategy == greedy);
        }
        let (own, witness) = read_plan(&model, &plan).unwrap();
        let objective = [Objective::Makespan, Objective::Actions][seed as usize / 5 % 2];
        for strategy in [Strategy::AStar, OPTIMISERS[seed as usize % 5]] {
            let claims = Claims::of(&model, &anytime(strategy, objective, 150));
            let is_sound = claims.as_ref().is_ok_and(|it| !it.are_refuted_by(&own, &witness));
            assert!(is_sound, "{strategy:?}: {claims:?}, {case}");
            optimal += u64::from(claims.unwrap().is_optimal);
        }
        planted += 1;
    }
    println!("{kind:?}: {planted} plans planted in {cases} problems, {found} found again");
    assert!(
        planted > cases / 3 && found > planted / 2 && optimal > planted / 8,
        "{planted}, {found}, {optimal}"
    );
}

#[test]
fn classical_pddl_with_derived_predicates() {
    plant(Kind { event: false, temporal: false, rich: true }, effort(200));
}

#[test]
fn temporal_pddl() {
    plant(Kind { event: false, temporal: true, rich: false }, effort(200));
    plant(Kind { event: false, temporal: true, rich: true }, effort(50));
}

#[test]
fn event_dialect() {
    plant(Kind { event: true, temporal: true, rich: false }, effort(150));
    plant(Kind { event: true, temporal: true, rich: true }, effort(100));
}
