//! Plans in the competition's formats, checked against the text of their problem.

use super::*;

const DOMAIN: &str = "(:predicates (lamp) (free) (done ?x))
    (:durative-action light :parameters () :duration (<= ?duration 5)
      :effect (and (at start (lamp)) (at end (not (lamp)))))
    (:durative-action work :parameters (?x) :duration (= ?duration 2)
      :condition (and (at start (free)) (over all (lamp)))
      :effect (and (at start (not (free))) (at end (free)) (at end (done ?x))))";

fn verdict(files: &[SourceFile], plan: &str) -> String {
    match check_plan(files, plan) {
        Ok(summary) => format!("valid: {summary}"),
        Err(PlanError::Invalid(violation)) => violation.message,
        Err(error) => format!("malformed: {error}"),
    }
}

#[test]
fn a_temporal_plan_is_judged_rule_by_rule() {
    let files = pddl(DOMAIN, "(:objects a b) (:init (free)) (:goal (and (done a) (done b)))");
    let valid = "; by another planner\r\n0.000: (LIGHT)  [5.000]\r\n0.000: (work A) [2.000]\r\n2.00003 : ( work b ) [ 2 ] ; last";
    assert_eq!(verdict(&files, valid), "valid: 3 actions, makespan 5");
    let faults = [
        ("2.00003", "2", "(work b) on line 4 needs `(free)`, which does not hold at time 2"),
        ("2.00003", "3.5", "(work b) on line 4 needs `(lamp)`, which does not hold after time 5"),
        ("[5.000]", "[5.01]", "(light) on line 2 must last at most 5, not 5.01"),
        ("[5.000]", "[5.009]", "valid: 3 actions"),
        ("[ 2 ]", "[1.99]", "(work b) on line 4 must last 2, not 1.99"),
        ("[ 2 ]", "[1.991]", "valid: 3 actions"),
        ("work b", "work a", "the problem needs `(done b)`, which does not hold at the end"),
        ("2.00003", "0", "reads `(free)` at time 0, just as (work b) on line 4 changes it"),
        ("work b", "work c", "line 4 of the plan: unknown object `c`"),
        ("work b", "work", "line 4 of the plan: `work` takes 1 argument, not 0"),
        ("[ 2 ]", "[two]", "malformed"),
        ("2.00003 :", "", "malformed"),
    ];
    for (right, wrong, expected) in faults {
        let found = verdict(&files, &valid.replace(right, wrong));
        assert!(found.contains(expected), "{wrong}: {found}");
    }
}

#[test]
fn a_classical_plan_may_be_numbered_or_not() {
    let files = &samples()[0];
    let plan = solved(files);
    let (model, unnumbered) = read_plan(&model_of(files), &plan).unwrap();
    let cost = unnumbered.value(&model, almanac::Objective::Metric);
    let numbered: String =
        plan.lines().zip(0..).map(|(line, step)| format!("{step}: {line} [1]\n")).collect();
    assert_eq!(
        verdict(files, &numbered),
        format!("valid: {0} actions, makespan {0}, cost {1}", plan.lines().count(), cost.unwrap())
    );
    for dropped in 0..plan.lines().count() {
        let kept = plan
            .lines()
            .enumerate()
            .filter(|&(index, line)| index != dropped || !line.starts_with("(tip"));
        let shorter: String = kept.map(|(_, line)| format!("{line}\n")).collect();
        assert_eq!(verdict(files, &shorter).starts_with("valid"), shorter == plan);
    }
}

#[test]
fn two_assignments_at_one_instant_conflict_in_the_event_dialect_only() {
    let twice = "1: (a)\n1: (a)";
    let files = anml("fluent boolean f := false; action a() { f := true; }; goal f;");
    assert!(verdict(&files, twice).contains("changes `f` at time 1"));
    assert!(
        verdict(&pddl("(:predicates (f)) (:action a :effect (f))", "(:goal (f))"), twice)
            .starts_with("valid")
    );
}

#[test]
fn printed_plans_read_back_for_drawing() {
    let moves =
        "(:predicates (at ?x) (moved)) (:action go :parameters (?a ?b) :precondition (at ?a)
        :effect (and (not (at ?a)) (at ?b) (moved)))";
    let aliased = pddl(moves, "(:objects Here) (:init (at here)) (:goal (moved))");
    let toggle = "(:predicates (on) (seen)) (:action look :precondition (on) :effect (seen))
        (:action flip :effect (and (when (on) (not (on))) (when (not (on)) (on))))";
    let conditional = pddl(toggle, "(:goal (and (seen) (not (on))))");
    for files in [&aliased, &conditional, &samples()[1]] {
        let search = search(files);
        let text = search.text().unwrap();
        let plan = Plan::from_text(&search.model, &text.to_uppercase());
        assert_eq!(plan.unwrap().to_text(&search.model), text);
    }
}
