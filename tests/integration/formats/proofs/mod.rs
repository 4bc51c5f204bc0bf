//! "No plan" is said of the problems that have none, and of no others.

mod planted;
mod tasks;

use almanac::workbench::explain::{Explainer, Finding};
use almanac::{Limit, Strategy};

use super::*;

/// One strategy alone, which must not offer the validator a plan that it refuses.
fn run(model: &Arc<Model>, strategy: Strategy, nodes: u64) -> (Status, Solver) {
    let mut options = Options::default();
    (options.configuration.strategy, options.node_limit) = (strategy, Some(nodes));
    let mut solver = Solver::new(Arc::clone(model), &options);
    (solver.solve(), solver)
}

fn names(prefix: &str, count: usize) -> String {
    (0..count).map(|index| format!("{prefix}{index} ")).collect()
}

const SHELF: &str = "(:predicates (on ?a ?b) (low ?a) (top ?a) (idle) (held ?a))
    (:action take :parameters (?a) :precondition (and (idle) (top ?a) (low ?a))
      :effect (and (held ?a) (not (idle)) (not (top ?a)) (not (low ?a))))
    (:action put :parameters (?a) :precondition (held ?a)
      :effect (and (idle) (top ?a) (low ?a) (not (held ?a))))
    (:action pile :parameters (?a ?b) :precondition (and (held ?a) (top ?b))
      :effect (and (idle) (top ?a) (on ?a ?b) (not (held ?a)) (not (top ?b))))
    (:action unpile :parameters (?a ?b) :precondition (and (idle) (top ?a) (on ?a ?b))
      :effect (and (held ?a) (top ?b) (not (idle)) (not (top ?a)) (not (on ?a ?b))))";

fn shelf(boxes: usize, goal: &str) -> Vec<SourceFile> {
    let init: String = (0..boxes).map(|index| format!("(low b{index}) (top b{index})")).collect();
    pddl(
        SHELF,
        &format!("(:objects {}) (:init (idle) {init}) (:goal (and {goal}))", names("b", boxes)),
    )
}

#[test]
fn a_small_space_runs_dry() {
    let model = model_of(&shelf(4, "(on b0 b1) (on b1 b2) (on b2 b0)"));
    let mut options = Options::default();
    (options.configuration.strategy, options.configuration.mutexes) = (Strategy::Exhaustive, false);
    let mut solver = Solver::new(model, &options);
    assert_eq!(solver.solve(), Status::Unsolvable);
    // Four boxes make 73 arrangements, and 13 more for each that is held.
    assert_eq!((solver.stats().expanded, solver.caveat()), (73 + 4 * 13, None));
}

#[test]
fn goals_that_exclude_each_other_are_refuted_before_any_search() {
    // Ninety boxes have more facts than are followed in pairs.
    let (status, solver) =
        run(&model_of(&shelf(90, "(held b1) (held b2)")), Strategy::Exhaustive, 500);
    assert_eq!((status, solver.stats().expanded), (Status::Unsolvable, 1));
}

#[test]
fn mutexes_prune_plan_space_too() {
    let files = anml(
        "type Ball; instance Ball red, blue; predicate held(Ball b); predicate idle(); predicate cheered();
         action take(Ball b) { duration := 1; [all] idle == true :-> false; [all] held(b) == false :-> true; };
         action put(Ball b) { duration := 1; [all] idle == false :-> true; [all] held(b) == true :-> false; };
         action juggle() { duration := 1; [all] held(red) == true; [all] held(blue) == true; [all] cheered == false :-> true; };
         [start] { idle := true; held(red) := false; held(blue) := false; cheered := false; };
         [end] cheered == true;",
    );
    let status = |prunes| {
        let mut options = Options::default();
        (options.configuration.strategy, options.node_limit) = (Strategy::General, Some(200));
        options.configuration.mutex_pruning = prunes;
        Solver::new(model_of(&files), &options).solve()
    };
    assert_eq!([status(false), status(true)], [Status::Limit(Limit::Nodes), Status::Unsolvable]);
}

const FERRY: &str = "(:predicates (at ?p) (route ?a ?b) (served ?p))
    (:durative-action sail :parameters (?a ?b) :duration (= ?duration 4)
      :condition (and (at start (at ?a)) (over all (route ?a ?b)))
      :effect (and (at start (not (at ?a))) (at end (at ?b))))
    (:durative-action serve :parameters (?p) :duration (= ?duration 1)
      :condition (over all (at ?p)) :effect (at end (served ?p)))";

#[test]
fn a_temporal_dead_end_is_proven_without_counting_the_actions_under_way() {
    let ring: String = (0..9).map(|it| format!("(route p{it} p{})", (it + 1) % 9)).collect();
    let problem = format!(
        "(:objects {} east west) (:init (at p0) {ring} (route p0 east) (route p0 west))
         (:goal (and (served east) (served west)))",
        names("p", 9)
    );
    assert_eq!(
        run(&model_of(&pddl(FERRY, &problem)), Strategy::Exhaustive, 30).0,
        Status::Unsolvable
    );
}

#[test]
fn events_that_can_only_happen_together_are_not_refuted() {
    let swap = anml("fluent boolean a := true; fluent boolean b := true;
        action x() { [start] a; [start] b := false; }; action y() { [start] b; [start] a := false; };
        goal not a and not b;");
    let lean = pddl("(:predicates (a) (b) (done))
        (:durative-action x :duration (= ?duration 1) :condition (over all (b)) :effect (and (at start (a)) (at end (done))))
        (:durative-action y :duration (= ?duration 1) :condition (over all (a)) :effect (at start (b)))", "(:goal (done))");
    for files in [swap, lean] {
        assert_eq!(
            run(&model_of(&files), Strategy::Exhaustive, 1000).0,
            Status::Limit(Limit::Exhausted)
        );
        solved(&files);
    }
}

#[test]
fn a_progression_runs_actions_inside_another() {
    let domain = "(:predicates (lit) (fresh ?c) (free) (read ?p))
        (:durative-action burn :parameters (?c) :duration (= ?duration 5)
          :condition (at start (fresh ?c))
          :effect (and (at start (not (fresh ?c))) (at start (lit)) (at end (not (lit)))))
        (:durative-action study :parameters (?p) :duration (= ?duration 2)
          :condition (and (at start (free)) (over all (lit)))
          :effect (and (at start (not (free))) (at end (free)) (at end (read ?p))))";
    let problem = "(:objects c1 c2 p1 p2 p3 p4) (:init (free) (fresh c1) (fresh c2))
        (:goal (and (read p1) (read p2) (read p3) (read p4)))";
    for strategy in [Strategy::Progression, Strategy::TimedProgression, Strategy::Width] {
        let (status, solver) = run(&model_of(&pddl(domain, problem)), strategy, 2000);
        assert_eq!((status, solver.refused_plans()), (Status::Solved, 0), "{strategy:?}");
    }
}

#[test]
fn a_task_that_calls_itself_first_is_refuted() {
    let domain = "(:predicates (at ?p) (path ?a ?b)) (:task reach :parameters (?p))
        (:method via :parameters (?a ?p) :task (reach ?p) :ordered-subtasks (and (reach ?a) (walk ?a ?p)))
        (:method there :parameters (?p) :task (reach ?p) :precondition (at ?p) :subtasks ())
        (:action walk :parameters (?a ?b) :precondition (and (at ?a) (path ?a ?b)) :effect (and (not (at ?a)) (at ?b)))";
    let problem = |tasks| {
        let text = format!(
            "(:objects a b c d) (:htn :ordered-subtasks (and {tasks}))
            (:init (at a) (path a b) (path b a) (path b c) (path b d))"
        );
        model_of(&pddl(domain, &text))
    };
    assert_eq!(
        run(&problem("(reach c) (reach d)"), Strategy::Tabulation, 100).0,
        Status::Unsolvable
    );
    for strategy in [Strategy::TaskProgression, Strategy::DeepTaskProgression] {
        assert_eq!(run(&problem("(reach b) (reach a) (reach d)"), strategy, 200).0, Status::Solved);
    }
}

#[test]
fn recursive_tasks_with_times_are_refuted_too() {
    let files = anml(
        "type Place; instance Place a, b, c, d; variable Place at; constant boolean path(Place x, Place y);
         action walk(Place x, Place y) { motivated; duration := 3; path(x, y) == true; [all] at == x :-> y; };
         action reach(Place goal) {
           motivated;
           :decomposition { [all] at == goal; };
           :decomposition { constant Place x; constant Place y; [all] ordered(walk(x, y), reach(goal)); };
         };
         path(a, b) := true; path(b, a) := true; path(b, c) := true; path(b, d) := true;
         [start] at := a; ordered(reach(c), reach(d));",
    );
    for strategy in [Strategy::TaskProgression, Strategy::Tabulation] {
        assert_eq!(run(&model_of(&files), strategy, 100).0, Status::Unsolvable, "{strategy:?}");
    }
}

#[test]
fn a_free_action_may_come_between_a_method_and_its_first_subtask() {
    let files = anml(
        "predicate open();
         action unlock() { duration := 1; [all] open == false :-> true; };
         action pass() { motivated; duration := 1; [all] open == true; };
         action enter() { motivated; :decomposition { [start] open == false; [all] contains pass(); }; };
         [start] open := false; enter();",
    );
    assert_eq!(run(&model_of(&files), Strategy::TaskProgression, 100).0, Status::Solved);
}

const PIPES: &str = "(:predicates (open ?a ?b) (pipe ?a ?b) (spring ?a) (wet ?a) (dry ?a))
    (:derived (wet ?a) (or (spring ?a) (exists (?b) (and (open ?b ?a) (wet ?b)))))
    (:derived (dry ?a) (not (wet ?a)))
    (:action turn :parameters (?a ?b) :precondition (pipe ?a ?b) :effect (open ?a ?b))";

fn pipes(goal: &str) -> Vec<SourceFile> {
    let init = "(spring s) (pipe s a) (pipe a b) (pipe b a) (pipe b c) (pipe s d)";
    pddl(PIPES, &format!("(:objects s a b c d) (:init {init}) (:goal (and {goal}))"))
}

#[test]
fn derived_predicates_are_recursive_and_stratified() {
    let files = pipes("(wet c) (dry d)");
    assert_eq!(solved(&files).lines().count(), 3);
    // A circle of open pipes wets nothing.
    assert!(check_plan(&files, "(turn a b)\n(turn b a)\n(turn b c)").is_err());
    let (model, plan) = read_plan(&model_of(&files), "(turn b c)\n(turn a b)\n(turn s a)").unwrap();
    let dispatcher = almanac::Dispatcher::new(model, &plan).unwrap();
    let reasons = almanac::workbench::explain::why_here(dispatcher.flexible(), 0, usize::MAX);
    assert!(reasons[0].text.contains("gives `(open b c)`"), "{reasons:?}");
}

#[test]
fn plan_space_takes_derived_predicates_that_are_not_recursive() {
    let domain = "(:types lamp - thing) (:predicates (on ?a - thing) (wire ?a ?b - thing) (shines ?a - thing) (lit ?a - thing))
        (:derived (shines ?a - lamp) (on ?a))
        (:derived (lit ?a) (exists (?b - thing) (and (wire ?b ?a) (shines ?b))))
        (:action switch :parameters (?a - thing) :effect (on ?a))";
    let problem = |goal| {
        let text = format!(
            "(:objects bulb - lamp fan desk bed - thing) (:init (wire bulb desk) (wire fan bed)) (:goal {goal})"
        );
        model_of(&pddl(domain, &text))
    };
    for strategy in [Strategy::General, Strategy::Exhaustive] {
        let goals = ["(exists (?x - thing) (and (lit ?x) (not (on ?x))))", "(lit bed)"];
        assert_eq!(
            goals.map(|goal| run(&problem(goal), strategy, 500).0),
            [Status::Solved, Status::Unsolvable]
        );
    }
    let (status, solver) = run(&model_of(&pipes("(wet c)")), Strategy::General, 500);
    assert_eq!(status, Status::Limit(Limit::Compilation));
    assert!(solver.caveat().unwrap().contains("`wet` is derived from itself"));
}

#[test]
fn a_derived_predicate_is_neither_set_nor_its_own_negation() {
    let with = |more: &str, init: &str| {
        pddl(&format!("{PIPES} {more}"), &format!("(:objects s) (:init {init}) (:goal ())"))
    };
    assert_error(
        &with("(:action soak :parameters (?a) :effect (wet ?a))", ""),
        "(wet ?a): `wet` is derived",
    );
    assert_error(&with("", "(dry s)"), "(dry s): `dry` is derived");
    assert_error(
        &with("(:derived (wet ?a) (dry ?a))", ""),
        "(wet ?a): `wet` is derived from its own negation",
    );
}

#[test]
fn a_problem_that_plan_space_cannot_take_is_explained_too() {
    let mut explainer =
        Explainer::new(model_of(&pipes("(wet c) (wet d) (dry a)")), &Options::default());
    let Finding::NoPlan(conflict) = explainer.finish() else { panic!("no proof") };
    assert_eq!(conflict.reason, "No plan achieves `(wet c)` and `(dry a)` together.");
    assert!(conflict.is_minimal && conflict.repair.is_some());
}

#[test]
fn an_unfinished_search_says_which_goals_it_has_reached() {
    let model = model_of(&shelf(12, "(on b0 b1) (on b1 b2) (on b2 b0)"));
    let report = run(&model, Strategy::Progression, 500).1.goals().unwrap();
    assert_eq!([report.together.len(), report.apart.len(), report.never.len()], [2, 1, 0]);
    let report = run(&model_of(&shelf(3, "(low b1) (on b0 b0)")), Strategy::Progression, 500)
        .1
        .goals()
        .unwrap();
    assert_eq!(
        report.sentences(),
        ["Reached together, 1 of 2: `(low b1)`.", "Never reached: `(on b0 b0)`."]
    );
    let lamp = anml(
        "predicate lit(); predicate warm();
         action flip() { motivated; duration := 1; [all] lit == false :-> true; };
         action heat() { motivated; :decomposition { [all] lit == true; [all] contains heat(); }; :decomposition { [all] warm == true; }; };
         [start] { lit := false; warm := false; }; flip(); heat();",
    );
    let mut options = Options::default();
    (options.configuration.strategy, options.configuration.grounding) = (Strategy::Agenda, false);
    options.node_limit = Some(5);
    let mut solver = Solver::new(model_of(&lamp), &options);
    assert_eq!(solver.solve(), Status::Limit(Limit::Nodes));
    let report = solver.goals().unwrap();
    assert_eq!([report.together, report.never], [["flip()"], ["heat()"]]);
}
