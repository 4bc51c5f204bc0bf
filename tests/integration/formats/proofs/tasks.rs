//! Random recursive HDDL problems, against a plain enumeration of their decompositions.

use std::collections::{BTreeSet, HashSet};

use almanac::Objective;
use fastrand::Rng;

use super::*;
use crate::claims::{Claims, OPTIMISERS, anytime};

const ACTIONS: usize = 3;
const TASKS: usize = 2;
/// Two objects, and then the variables of a body.
const TERMS: [&str; 4] = ["a", "b", "?x", "?y"];

/// A predicate, its argument and a truth.
type Literal = (usize, usize, bool);
/// An action or else a task, and its argument.
type Call = (usize, usize);

/// An action, a method or the problem.
#[derive(Default)]
struct Body {
    refines: usize,
    needs: Vec<Literal>,
    effects: Vec<Literal>,
    calls: Vec<Call>,
    order: Vec<(usize, usize)>,
}

fn literals(rng: &mut Rng, most: usize, terms: usize) -> Vec<Literal> {
    (0..rng.usize(..=most)).map(|_| (rng.usize(..2), rng.usize(..terms), rng.bool())).collect()
}

fn network(rng: &mut Rng, least: usize, is_total: bool) -> Body {
    let calls: Vec<_> =
        (0..rng.usize(least..4)).map(|_| (rng.usize(..ACTIONS + TASKS), rng.usize(..4))).collect();
    let pairs = (0..calls.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    Body { order: pairs.filter(|_| is_total || rng.bool()).collect(), calls, ..Body::default() }
}

fn formula(literals: &[Literal]) -> String {
    let text = |&(predicate, term, truth): &Literal| {
        let atom = format!("(p{predicate} {})", TERMS[term]);
        if truth { atom } else { format!("(not {atom})") }
    };
    format!("(and {})", literals.iter().map(text).collect::<String>())
}

impl Body {
    fn subtasks(&self) -> String {
        let calls = self
            .calls
            .iter()
            .enumerate()
            .map(|(at, it)| format!("(s{at} (t{} {}))", it.0, TERMS[it.1]));
        let order = self.order.iter().map(|(earlier, later)| format!("(< s{earlier} s{later})"));
        format!(
            ":subtasks (and {}) :ordering (and {})",
            calls.collect::<String>(),
            order.collect::<String>()
        )
    }

    fn text(&self, index: usize) -> String {
        let (name, needs) = (self.refines, formula(&self.needs));
        if name < ACTIONS {
            return format!(
                "(:action t{name} :parameters (?x) :precondition {needs} :effect {})\n",
                formula(&self.effects)
            );
        }
        format!(
            "(:method m{index} :parameters (?x ?y) :task (t{name} ?x) :precondition {needs} {})\n",
            self.subtasks()
        )
    }
}

/// The facts that are true, and the remaining calls, each with its number and those it must follow.
type Node = (BTreeSet<(usize, usize)>, Vec<(Call, usize, BTreeSet<usize>)>);

fn refine((state, network): &Node, at: usize, body: &Body, values: [usize; 4]) -> Option<Node> {
    let fact = |it: &Literal| (it.0, values[it.1]);
    body.needs.iter().all(|it| state.contains(&fact(it)) == it.2).then_some(())?;
    let (mut state, mut network) = (state.clone(), network.clone());
    state.retain(|&held| !body.effects.iter().any(|it| fact(it) == held));
    state.extend(body.effects.iter().filter(|it| it.2).map(fact));
    let (first, done) = (network.iter().map(|it| it.1 + 1).max()?, network.remove(at).1);
    for (.., before) in &mut network {
        if before.remove(&done) {
            before.extend(first..first + body.calls.len());
        }
    }
    for (place, &(name, term)) in body.calls.iter().enumerate() {
        let before = body.order.iter().filter(|it| it.1 == place).map(|it| first + it.0);
        network.push(((name, values[term]), first + place, before.collect()));
    }
    Some((state, network))
}

/// The fewest actions of a plan among the first few thousand ways to refine the problem.
fn fewest_actions(
    bodies: &[Body],
    problem: &Body,
    initial: &[Literal],
    goal: &[Literal],
) -> Option<usize> {
    let start =
        (initial.iter().map(|it| (it.0, it.1)).collect(), vec![((0, 0), 0, BTreeSet::new())]);
    let roots = (0..4).filter_map(|it| refine(&start, 0, problem, [0, 1, it / 2, it % 2]));
    let (mut open, mut seen): (BTreeSet<_>, _) =
        (roots.map(|it| (0, it.1.len(), it)).collect(), HashSet::new());
    while let Some((actions, _, node)) = open.pop_first().filter(|_| seen.len() < 2000) {
        if node.1.is_empty() && goal.iter().all(|it| node.0.contains(&(it.0, it.1)) == it.2) {
            return Some(actions);
        }
        for (at, ((name, x), ..)) in node.1.iter().enumerate().filter(|it| it.1.2.is_empty()) {
            for body in bodies.iter().filter(|body| body.refines == *name) {
                let successors = (0..2).filter_map(|y| refine(&node, at, body, [0, 1, *x, y]));
                let successors =
                    successors.map(|it| (actions + usize::from(*name < ACTIONS), it.1.len(), it));
                open.extend(successors.filter(|it| it.1 < 7 && seen.insert(it.clone())));
            }
        }
    }
    None
}

#[test]
fn searches_through_tasks_agree_with_an_enumeration() {
    let (cases, mut solved, mut refuted, mut optimal) = (effort(300), 0, 0, 0);
    for seed in 0..cases {
        let (rng, is_total) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let mut bodies = Vec::new();
        for refines in 0..ACTIONS {
            bodies.push(Body {
                refines,
                needs: literals(rng, 1, 3),
                effects: literals(rng, 3, 3),
                ..Body::default()
            });
        }
        for method in 0..2 * TASKS + 1 {
            bodies.push(Body {
                refines: ACTIONS + method % TASKS,
                needs: literals(rng, 2, 4),
                ..network(rng, 0, is_total)
            });
        }
        let (problem, initial, goal) =
            (network(rng, 1, is_total), literals(rng, 3, 2), literals(rng, 2, 2));
        let tasks = (ACTIONS..ACTIONS + TASKS).map(|it| format!("(:task t{it} :parameters (?x))"));
        let domain: String =
            tasks.chain(bodies.iter().enumerate().map(|(index, it)| it.text(index))).collect();
        let facts: Vec<_> = initial.iter().map(|it| (it.0, it.1, true)).collect();
        let files = pddl(
            &format!("(:constants a b) (:predicates (p0 ?x) (p1 ?x)) {domain}"),
            &format!(
                "(:htn :parameters (?x ?y) {}) (:init {}) (:goal {})",
                problem.subtasks(),
                formula(&facts),
                formula(&goal)
            ),
        );
        let (model, case) =
            (model_of(&files), format!("seed {seed}: {}\n{}", files[0].text, files[1].text));
        let strategies = [
            Strategy::TaskProgression,
            Strategy::DeepTaskProgression,
            Strategy::Tabulation,
            Strategy::Exhaustive,
        ];
        let runs = strategies.map(|strategy| run(&model, strategy, 1500));
        for (plan, solver) in runs.iter().map(|(_, solver)| (solver.plan(), solver)) {
            assert_eq!(solver.refused_plans(), 0, "{case}");
            let verdict = plan.map(|plan| read_plan(&model, &plan.to_text(&model)).map(drop));
            assert!(verdict.as_ref().is_none_or(Result::is_ok), "{verdict:?} {case}");
        }
        let [is_solved, is_refuted] =
            [Status::Solved, Status::Unsolvable].map(|status| runs.iter().any(|it| it.0 == status));
        let answer = if is_refuted { Status::Unsolvable } else { runs[0].0 };
        if seed % 3 == 0 {
            crate::textbook::assert_agrees(&model, (answer, runs[0].1.plan()), &case);
        }
        let fewest = fewest_actions(&bodies, &problem, &initial, &goal);
        assert!(!(is_refuted && (is_solved || fewest.is_some())), "{case}");
        if let Some(fewest) = fewest {
            for strategy in [Strategy::AStar, OPTIMISERS[seed as usize % 5]] {
                let claims = Claims::of(&model, &anytime(strategy, Objective::Actions, 300));
                let is_sound = claims.as_ref().is_ok_and(|it| it.floor <= fewest as f64);
                assert!(is_sound, "{strategy:?}: {claims:?}, but {fewest} will do: {case}");
                optimal += u64::from(claims.unwrap().is_optimal);
            }
        }
        assert!(
            is_solved || is_refuted || !is_total || runs[2].0 == Status::Limit(Limit::Exhausted),
            "{case}"
        );
        (solved, refuted) = (solved + u64::from(is_solved), refuted + u64::from(is_refuted));
    }
    println!("{cases} problems with tasks: {solved} solved, {refuted} proven unsolvable");
    assert!(
        solved > cases / 5 && refuted > cases / 5 && solved + refuted > cases * 9 / 10,
        "{solved}, {refuted}"
    );
    assert!(optimal > solved, "{optimal}");
}
