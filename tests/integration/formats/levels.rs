//! Seeded PDDL problems with numbers, against arithmetic of the test's own.

use std::collections::{BTreeSet, VecDeque};

use almanac::model::flexible::FlexiblePlan;
use almanac::workbench::explain::{Explainer, Finding};
use almanac::{Objective, Strategy};
use fastrand::Rng;

use super::*;
use crate::claims::{Claims, OPTIMISERS, anytime};
use crate::support::random_schedule;

const NUMBERS: [&str; 3] = ["(u)", "(v)", "(w)"];
/// Each number, if it has a value.
type State = [Option<i64>; 3];

enum Term {
    Constant(i64),
    Number(usize),
    Operation(char, Box<[Term; 2]>),
}

impl Term {
    fn random(rng: &mut Rng, is_plain: bool) -> Self {
        match rng.u8(..if is_plain { 1 } else { 5 }) {
            0..=2 => Self::Constant(rng.i64(0..4)),
            3 => Self::Number(rng.usize(..3)),
            _ => {
                let operands = [Self::Number(rng.usize(..3)), Self::random(rng, false)];
                Self::Operation(rng.choice(['+', '-', '*']).unwrap(), operands.into())
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Number(number) => NUMBERS[*number].to_owned(),
            Self::Operation(op, it) => format!("({op} {} {})", it[0].text(), it[1].text()),
        }
    }

    fn value(&self, state: &State) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Number(number) => state[*number],
            Self::Operation(op, it) => {
                let (a, b) = (it[0].value(state)?, it[1].value(state)?);
                Some(if *op == '+' {
                    a + b
                } else if *op == '-' {
                    a - b
                } else {
                    a * b
                })
            }
        }
    }
}

/// A comparison or an effect: its operator, its number and its other side.
struct Clause(&'static str, usize, Term);

impl Clause {
    fn test(rng: &mut Rng, is_plain: bool) -> Self {
        let operator = rng.choice(["<", "<=", "=", ">=", ">=", ">"]).unwrap();
        Self(operator, rng.usize(..3), Term::random(rng, is_plain))
    }

    fn effect(rng: &mut Rng, number: usize, is_plain: bool) -> Self {
        let operators = ["increase", "increase", "decrease", "decrease", "assign", "scale-up"];
        Self(
            operators[rng.usize(..if is_plain { 5 } else { 6 })],
            number,
            Term::random(rng, is_plain),
        )
    }

    fn text(&self) -> String {
        format!("({} {} {})", self.0, NUMBERS[self.1], self.2.text())
    }

    fn holds(&self, state: &State) -> bool {
        state[self.1].zip(self.2.value(state)).is_some_and(|(a, b)| {
            self.0.contains(if a < b {
                '<'
            } else if a > b {
                '>'
            } else {
                '='
            })
        })
    }

    fn result(&self, state: &State) -> Option<i64> {
        let (old, amount) = (state[self.1], self.2.value(state)?);
        Some(match self.0 {
            "assign" => amount,
            "increase" => old? + amount,
            "decrease" => old? - amount,
            _ => old? * amount,
        })
    }
}

struct Puzzle {
    initial: State,
    /// The conditions and the effects of each.
    actions: Vec<[Vec<Clause>; 2]>,
    goals: Vec<Clause>,
}

impl Puzzle {
    /// Every other one has only constant amounts, which plan-space search takes too.
    fn random(seed: u64) -> Self {
        let (rng, is_plain) = (&mut Rng::with_seed(seed), seed.is_multiple_of(2));
        let tests = |rng: &mut Rng, counts| {
            (0..rng.usize(counts)).map(|_| Clause::test(rng, is_plain)).collect::<Vec<_>>()
        };
        let action = |first: usize| {
            let effects =
                (0..rng.usize(1..3)).map(|it| Clause::effect(rng, (first + it) % 3, is_plain));
            let effects = effects.collect();
            [tests(rng, 0..3), effects]
        };
        let actions = (0..3).map(action).collect();
        Self {
            actions,
            goals: tests(rng, 1..3),
            initial: [(); 3].map(|()| (rng.u8(..8) > 0).then(|| rng.i64(0..4))),
        }
    }

    fn problem(&self) -> String {
        let values = NUMBERS
            .iter()
            .zip(self.initial)
            .filter_map(|(it, value)| Some(format!("(= {it} {})", value?)));
        let goals: String = self.goals.iter().map(Clause::text).collect();
        format!("(:init {}) (:goal (and {goals}))", values.collect::<String>())
    }

    fn files(&self, write: impl FnMut((usize, &[Vec<Clause>; 2])) -> String) -> Vec<SourceFile> {
        let actions: String = self.actions.iter().enumerate().map(write).collect();
        let requirements = "(:requirements :numeric-fluents :durative-actions)";
        pddl(&format!("{requirements} (:functions (u) (v) (w)) {actions}"), &self.problem())
    }

    fn sequential(&self) -> Vec<SourceFile> {
        self.files(|(index, clauses)| {
            let [tests, effects] = clauses.each_ref().map(|it| it.iter().map(Clause::text).collect::<String>());
            format!("\n(:action a{index} :parameters () :precondition (and {tests}) :effect (and {effects}))")
        })
    }

    fn temporal(&self, rng: &mut Rng) -> Vec<SourceFile> {
        self.files(|(index, [tests, effects])| {
            let mut timed = |clauses: &[Clause], times: &[&str]| -> String {
                clauses.iter().map(|it| format!("({} {})", rng.choice(times).unwrap(), it.text())).collect()
            };
            let tests = timed(tests, &["at start", "at start", "over all", "at end"]);
            let effects = timed(effects, &["at start", "at end"]);
            format!(
                "\n(:durative-action a{index} :parameters () :duration (= ?duration {}) :condition (and {tests}) :effect (and {effects}))",
                index + 1
            )
        })
    }

    fn after(&self, state: &State, action: usize) -> Option<State> {
        let ([tests, effects], mut next) = (&self.actions[action], *state);
        tests.iter().all(|it| it.holds(state)).then_some(())?;
        for effect in effects {
            next[effect.1] = Some(effect.result(state)?);
        }
        Some(next)
    }

    fn is_goal(&self, state: &State) -> bool {
        self.goals.iter().all(|it| it.holds(state))
    }

    /// Whether there is a plan, unless the numbers grow too large to tell.
    fn has_plan(&self) -> Option<bool> {
        let (mut seen, mut queue) =
            (BTreeSet::from([self.initial]), VecDeque::from([self.initial]));
        let mut is_complete = true;
        while let Some(state) = queue.pop_front() {
            if self.is_goal(&state) {
                return Some(true);
            }
            for next in (0..3).filter_map(|action| self.after(&state, action)) {
                let is_small = next.iter().flatten().all(|it| it.abs() <= 8);
                is_complete &= is_small;
                queue.extend((is_small && seen.insert(next)).then_some(next));
            }
        }
        is_complete.then_some(false)
    }

    /// The least that `worth` makes of the last state and the costs paid, over plans of a few steps.
    fn least(
        &self,
        costs: &[Term],
        worth: impl Fn(&State, i64, i64) -> Option<i64>,
    ) -> Option<i64> {
        let (mut layer, mut values) = (BTreeSet::from([(self.initial, 0)]), Vec::new());
        for steps in 0..6 {
            let goals = layer.iter().filter(|it| self.is_goal(&it.0));
            values.extend(goals.filter_map(|(state, paid)| worth(state, *paid, steps)));
            let successors = layer.iter().flat_map(|(state, paid)| {
                (0..3).filter_map(move |it| {
                    Some((self.after(state, it)?, paid + costs[it].value(state)?))
                })
            });
            layer =
                successors.filter(|it| it.0.iter().flatten().all(|it| it.abs() < 1000)).collect();
        }
        values.into_iter().min()
    }
}

fn outcome(model: &Arc<Model>, strategy: Strategy, nodes: u64) -> (Status, Option<Plan>) {
    let mut options = crate::support::options(almanac::Controllability::Consistent, nodes);
    options.configuration.strategy = strategy;
    let mut solver = Solver::new(Arc::clone(model), &options);
    let status = solver.solve();
    assert_eq!(solver.refused_plans(), 0, "the validator refused a plan of {strategy:?}");
    (status, solver.plan().cloned())
}

fn assert_flexible(model: &Arc<Model>, plan: &Plan, rng: &mut Rng, files: &[SourceFile]) {
    let (flexible, reach) = (FlexiblePlan::new(model, plan), plan.makespan().max(1));
    for trace in (0..20).filter_map(|_| random_schedule(&flexible, reach, rng)) {
        let mut schedule = plan.clone();
        schedule.problem.times[2] = trace.problem.end();
        for (action, traced) in schedule.actions.iter_mut().zip(&trace.actions) {
            let shift = traced.valuation.start() - action.valuation.start();
            action.valuation.times[1..].iter_mut().for_each(|time| *time += shift);
        }
        let [found, moved] = [plan, &schedule].map(|it| it.to_text(model));
        assert_eq!(almanac::validate(model, &schedule), Ok(()), "{files:#?}\n{found}\n{moved}");
    }
}

#[test]
fn the_validator_agrees_on_sequences() {
    let mut valid = 0;
    for seed in 0..effort(200) {
        let (puzzle, mut rng) = (Puzzle::random(seed), Rng::with_seed(seed));
        let files = puzzle.sequential();
        let model = model_of(&files);
        for length in [0, 1, 1, 2, 2, 3] {
            let steps: Vec<_> = (0..length).map(|_| rng.usize(..3)).collect();
            let last = steps.iter().try_fold(puzzle.initial, |state, &it| puzzle.after(&state, it));
            let text: String = steps.iter().map(|it| format!("(a{it})\n")).collect();
            let (verdict, is_valid) =
                (read_plan(&model, &text), last.is_some_and(|it| puzzle.is_goal(&it)));
            assert_eq!(verdict.is_ok(), is_valid, "{files:#?}\n{text}{:?}", verdict.err());
            valid += u64::from(is_valid);
        }
    }
    assert!(valid > effort(60), "{valid}");
}

#[test]
fn both_engines_agree_with_a_search_of_all_states() {
    let mut decided = [0; 3];
    for seed in 0..effort(200) {
        let (puzzle, mut rng) = (Puzzle::random(seed), Rng::with_seed(seed));
        let (files, has_plan) = (puzzle.sequential(), puzzle.has_plan());
        let model = model_of(&files);
        let engines =
            [(Strategy::Portfolio, 20_000), (Strategy::Exhaustive, 300), (Strategy::General, 60)];
        for (index, (strategy, nodes)) in engines.into_iter().enumerate() {
            let nodes = if has_plan.is_some() { nodes } else { 60 };
            let (status, plan) = outcome(&model, strategy, nodes);
            let answer = if plan.is_some() {
                Some(true)
            } else {
                (status == Status::Unsolvable).then_some(false)
            };
            if has_plan.is_some() && (answer.is_some() || strategy == Strategy::Portfolio) {
                assert_eq!(answer, has_plan, "{strategy:?} says {status:?}: {files:#?}");
                decided[index] += 1;
            }
            if index == 0 && seed % 3 == 0 {
                crate::textbook::assert_agrees(
                    &model,
                    (status, plan.as_ref()),
                    &format!("{files:#?}"),
                );
            }
            plan.inspect(|plan| assert_flexible(&model, plan, &mut rng, &files));
        }
    }
    assert!(decided.iter().all(|&count| count > effort(40)), "{decided:?}");
}

/// A metric, and its value, negated if it is maximised, from the last state, the costs and the steps.
type Metric = (&'static str, fn(&State, i64, i64) -> Option<i64>);

const METRICS: [Metric; 6] = [
    ("minimize (total-cost)", |_, paid, _| Some(paid)),
    ("minimize (total-time)", |_, _, steps| Some(steps)),
    ("minimize (+ (* 3 (total-time)) (total-cost) 4)", |_, paid, steps| Some(3 * steps + paid + 4)),
    ("maximize (- (u) (* 2 (total-cost)))", |state, paid, _| Some(2 * paid - state[0]?)),
    ("minimize (+ (v) (total-cost))", |state, paid, _| Some(state[1]? + paid)),
    ("minimize (* (w) (total-cost))", |state, paid, _| Some(state[2]? * paid)),
];

#[test]
fn no_sequence_beats_a_bound_on_a_metric() {
    let mut optimal = 0;
    for seed in 0..effort(400) {
        let (puzzle, mut rng) = (Puzzle::random(seed), Rng::with_seed(!seed));
        let costs = [(); 3].map(|()| Term::random(&mut rng, seed % 4 < 3));
        let (metric, worth) = METRICS[rng.usize(..METRICS.len())];
        let Some(least) = puzzle.least(&costs, worth) else { continue };
        let mut files = puzzle.sequential();
        let parts = files[0].text.split(":effect (and ").enumerate();
        let priced = parts.map(|(index, part)| match index.checked_sub(1) {
            Some(action) => {
                format!(":effect (and (increase (total-cost) {}) {part}", costs[action].text())
            }
            None => part.replace("(:functions", "(:functions (total-cost)"),
        });
        files[0].text = priced.collect();
        files[1].text = files[1]
            .text
            .replace("(:init", "(:init (= (total-cost) 0)")
            .replace("(:goal", &format!("(:metric {metric}) (:goal"));
        let model = model_of(&files);
        for strategy in [Strategy::AStar, OPTIMISERS[seed as usize % 5]] {
            let claims = Claims::of(&model, &anytime(strategy, Objective::Metric, 60));
            let is_sound = claims.as_ref().is_ok_and(|it| it.floor <= least as f64);
            assert!(is_sound, "{strategy:?}: {claims:?}, but {least} will do: {files:#?}");
            optimal += u64::from(claims.unwrap().is_optimal);
        }
    }
    assert!(optimal > effort(80), "{optimal}");
}

#[test]
fn temporal_plans_are_valid_and_no_proof_is_false() {
    let (mut solved, mut refuted) = (0, 0);
    for seed in 0..effort(150) {
        let mut rng = Rng::with_seed(seed);
        let files = Puzzle::random(seed).temporal(&mut rng);
        let model = model_of(&files);
        let line = |rng: &mut Rng| {
            let (action, start) =
                (rng.usize(..3), rng.choice(["0", "0", "0.5", "1", "2.25", "4"]).unwrap());
            format!("{start}: (a{action}) [{}]\n", action + 1)
        };
        let guesses =
            (0..40).map(|count| (0..1 + count % 3).map(|_| line(&mut rng)).collect::<String>());
        let valid: Vec<_> = guesses.filter_map(|text| read_plan(&model, &text).ok()).collect();
        let known = valid.last();
        if known.is_some() {
            let objective = [Objective::Makespan, Objective::Actions][seed as usize / 5 % 2];
            let claims =
                Claims::of(&model, &anytime(OPTIMISERS[seed as usize % 5], objective, 100));
            let is_refuted =
                |it: &Claims| valid.iter().any(|(own, plan)| it.are_refuted_by(own, plan));
            assert!(claims.as_ref().is_ok_and(|it| !is_refuted(it)), "{claims:?}: {files:#?}");
        }
        known.iter().for_each(|(model, plan)| assert_flexible(model, plan, &mut rng, &files));
        for strategy in [Strategy::Portfolio, Strategy::Exhaustive, Strategy::General] {
            let (status, plan) = outcome(&model, strategy, 100);
            let witness = known.as_ref().map(|(model, plan)| plan.to_text(model));
            assert!(
                status != Status::Unsolvable || witness.is_none(),
                "{strategy:?}: {files:#?}\n{witness:?}"
            );
            refuted += u64::from(status == Status::Unsolvable);
            let Some(plan) = plan.filter(|it| it.size() > 0) else { continue };
            assert_flexible(&model, &plan, &mut rng, &files);
            solved += 1;
            if strategy == Strategy::Portfolio && seed < 150 {
                leave_for_outside_judge(&format!("numbers-{seed}"), &files, &plan.to_text(&model));
            }
        }
    }
    assert!(solved > effort(20) && refuted > effort(40), "{solved} solved and {refuted} refuted");
}

#[test]
fn a_capacity_that_is_too_small_is_named_as_it_is_written() {
    let mut files = sample("cistern");
    files[1].text = files[1].text.replace("(= (cans) 2)", "(= (cans) 0)");
    let options = crate::support::options(almanac::Controllability::Consistent, 20_000);
    let mut explainer = Explainer::new(model_of(&files), &options);
    let Finding::NoPlan(conflict) = explainer.finish() else { panic!("it has no plan") };
    let advice = "Raise `(cans)` from 0 to 1.";
    assert!(conflict.obstacles.iter().any(|it| it.text.contains(advice)), "{conflict:#?}");
}
