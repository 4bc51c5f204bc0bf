//! What a plan is worth, and how the planner makes it better.

mod projects;

use std::sync::Arc;

use almanac::language::plan_files::read_plan;
use almanac::{Model, Objective, Options, Severity, Solver, SourceFile, Status, Strategy};

use crate::claims::anytime;
use crate::support::{model, model_of};

/// A flight is quick and dear. Two buses are slow and cheap.
const FAPE: &str = "type Place; instance Place home, hub, away; variable Place at;
    constant integer fare(Place to); fare(hub) := 1; fare(away) := 2;
    action fly() { duration := 2; ::(cost(50)); [all] at == home :-> away; };
    action bus(Place from, Place to) {
      duration := 5; ::(cost(fare(to))); line(from, to) == true; [all] at == from :-> to;
    };
    constant boolean line(Place a, Place b); line(home, hub) := true; line(hub, away) := true;
    [start] at := home; [end] at == away;";
const EVENT: &str = r#"fluent boolean home := true; fluent boolean hub := false; fluent boolean away := false;
    action fly() ::("cost", 50) { duration := 2; [start] home; [end] away := true; };
    action first() ::("cost", 1) { duration := 5; [start] home; [end] hub := true; };
    action second() ::("cost", 2) { duration := 5; [start] hub; [end] away := true; };
    goal away;"#;
const PDDL: &str =
    "(define (domain d) (:requirements :action-costs) (:predicates (home) (hub) (away))
    (:functions (total-cost) (fare))
    (:action fly :precondition (home) :effect (and (away) (increase (total-cost) 50)))
    (:action first :precondition (home) :effect (and (hub) (increase (total-cost) 1)))
    (:action second :precondition (hub) :effect (and (away) (increase (total-cost) (fare)))))
    (define (problem p) (:domain d) (:init (home) (= (fare) 2)) (:goal (away)) METRIC)";

fn pddl(metric: &str) -> Vec<SourceFile> {
    vec![SourceFile::new("trip.pddl", PDDL.replace("METRIC", metric))]
}

#[track_caller]
fn optimum(model: &Arc<Model>, objective: Objective) -> f64 {
    let mut solver =
        Solver::new(Arc::clone(model), &anytime(Strategy::Portfolio, objective, 50_000));
    assert_eq!(solver.solve(), Status::Optimal);
    assert_eq!(solver.bound(), solver.value());
    solver.value().unwrap()
}

#[test]
fn every_language_states_costs_and_every_objective_has_its_own_optimum() {
    let costly = model_of(&pddl("(:metric minimize (total-cost))"));
    for (model, makespan) in [(model(FAPE), 2.0), (model(EVENT), 2.0), (costly, 1.0)] {
        assert_eq!(model.objective(), Objective::Metric);
        let optima = [Objective::Metric, Objective::Makespan, Objective::Actions]
            .map(|it| optimum(&model, it));
        assert_eq!(optima, [3.0, makespan, 1.0]);
    }
}

#[test]
fn a_metric_mixes_totals_and_may_be_maximised() {
    let cases = [
        (model(&format!("{FAPE} ::(minimize(cost + 10 * makespan));")), 70.0),
        (model(&format!("{FAPE} ::(maximize(100 - cost - actions));")), 95.0),
        (model(&format!(r#"{EVENT} ::("metric", "minimize-plan-length");"#)), 1.0),
        (model(&format!(r#"{EVENT} ::("metric", "maximize", -cost / 2);"#)), -1.5),
        (model_of(&pddl("(:metric minimize (+ (total-cost) (* 60 (total-time))))")), 110.0),
    ];
    for (model, value) in cases {
        assert_eq!(optimum(&model, Objective::Metric), value);
    }
}

#[test]
fn without_a_metric_durations_decide_the_objective() {
    assert_eq!(model_of(&pddl("")).objective(), Objective::Actions);
    assert_eq!(
        model(&FAPE.replace("::(cost(50));", "").replace("::(cost(fare(to)));", "")).objective(),
        Objective::Makespan
    );
}

#[test]
fn a_slip_in_a_metric_is_named_and_the_problem_can_still_be_solved() {
    let reading = almanac::read(&pddl("(:metric minimize (total-cots))"));
    let warning = reading.diagnostics.iter().find(|it| it.severity == Severity::Warning).unwrap();
    assert!(
        warning.message.contains("total-cots") && warning.message.contains("left out"),
        "{warning:?}"
    );
    assert_eq!(reading.model.unwrap().objective(), Objective::Actions);
}

#[test]
fn a_metric_that_divides_by_zero_leaves_the_plan_valid() {
    let model = model_of(&pddl("(:metric minimize (/ 1 (- (total-cost) 50)))"));
    let (model, plan) = read_plan(&model, "(fly)").unwrap();
    assert_eq!(plan.value(&model, Objective::Metric), None);
    assert_eq!(plan.summary(&model), "1 action, makespan 1, cost undefined");
}

#[test]
fn the_first_plan_heeds_costs() {
    let mut solver =
        Solver::new(model_of(&pddl("(:metric minimize (total-cost))")), &Options::default());
    assert_eq!((solver.solve(), solver.value()), (Status::Solved, Some(3.0)));
}

#[test]
fn tighten_asks_for_a_shorter_plan_whatever_the_metric() {
    let tightened = |makespan| {
        let mut solver = Solver::new(model(FAPE), &Options::default());
        solver.tighten(makespan);
        (solver.solve(), solver.plan().map(|plan| plan.makespan()))
    };
    assert_eq!([tightened(10), tightened(2)], [(Status::Solved, Some(2)), (Status::Optimal, None)]);
}

#[test]
fn only_a_valid_and_better_plan_is_adopted() {
    let model = model(FAPE);
    let plan = |text| read_plan(&model, text).unwrap().1;
    let (dear, cheap) =
        (plan("0: (fly) [2]"), plan("0: (bus home hub) [5]\n5: (bus hub away) [5]"));
    let mut broken = cheap.clone();
    broken.actions.pop();
    let mut solver =
        Solver::new(Arc::clone(&model), &anytime(Strategy::Portfolio, Objective::Metric, 1000));
    assert_eq!(
        [&dear, &broken, &cheap, &dear].map(|it| solver.adopt(it)),
        [true, false, true, false]
    );
    assert_eq!((solver.solve(), solver.plan()), (Status::Optimal, Some(&cheap)));
}
