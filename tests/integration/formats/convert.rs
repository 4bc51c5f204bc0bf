//! `convert`, which also shows what compilation made.

use super::*;

pub fn converted(files: &[SourceFile]) -> Vec<SourceFile> {
    anml(&almanac::planner::compile::to_anml(&almanac::read(files).model.unwrap()).unwrap())
}

#[test]
fn converted_samples_are_solved_in_the_fape_dialect() {
    for files in samples() {
        let search = search(&converted(&files));
        assert_eq!((search.language, search.status), (Language::Anml, Status::Solved));
    }
}

#[test]
fn exclusive_predicates_become_one_fluent() {
    let text = converted(&samples()[1]).remove(0).text;
    assert!(text.contains("raw_glazed(p) == raw :-> glazed;"), "{text}");
}

#[test]
fn a_move_with_a_duration_is_one_transition() {
    let domain = "(:types spot) (:predicates (at ?s - spot))
        (:durative-action go :parameters (?a ?b - spot) :duration (= ?duration 3) :condition (at start (at ?a))
          :effect (and (at start (not (at ?a))) (at end (at ?b))))";
    let text = |init| {
        let problem = format!("(:objects x y z - spot) (:init {init}) (:goal (at z))");
        converted(&pddl(domain, &problem)).remove(0).text
    };
    assert!(text("(at x)").contains("[start, end + 1] at == a :-> b;"), "{}", text("(at x)"));
    // With two places true at first, there is no such fluent.
    assert!(text("(at x) (at y)").contains("predicate at(spot s);"));
}

#[test]
fn names_become_legal_and_stay_distinct() {
    let domain = "(:types start) (:predicates (a-b ?end - start) (a_b) (a.b))
        (:action duration :parameters (?a_b - start) :effect (and (a-b ?a_b) (a_b) (not (a.b))))";
    let problem = |goal| {
        format!(
            "(:objects true 7 a-b - start) (:init (a.b)) (:goal (and (a-b 7) (a-b true) {goal}))"
        )
    };
    assert_eq!(search(&converted(&pddl(domain, &problem("(a_b)")))).status, Status::Solved);
    assert_unsolvable(&converted(&pddl(domain, &problem("(a.b)"))));
}
