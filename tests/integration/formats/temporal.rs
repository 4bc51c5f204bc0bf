//! Durative actions and timed literals.

use super::*;

fn one_action(duration: &str) -> Vec<SourceFile> {
    let domain = format!(
        "(:predicates (p) (q))
         (:durative-action a :parameters () :duration {duration} :effect (at end (p)))
         (:durative-action b :parameters () :duration (= ?duration 1)
           :condition (at start (p)) :effect (at end (q)))"
    );
    pddl(&domain, "(:goal (q))")
}

#[test]
fn decimal_durations_are_exact_and_dependent_events_are_separated() {
    assert_eq!(solved(&one_action("(= ?duration 2.5)")), "0: (a) [2.5]\n2.51: (b) [1]\n");
    assert_eq!(solved(&one_action("(= ?duration 0.001)")), "0: (a) [0.001]\n0.011: (b) [1]\n");
    assert_eq!(solved(&one_action("(= ?duration 100000)")), "0: (a) [100000]\n100000.1: (b) [1]\n");
}

#[test]
fn events_are_closer_than_usual_only_where_the_problem_needs_it() {
    let domain = "(:predicates (p) (q) (open))
      (:durative-action a :parameters () :duration (= ?duration 1.125) :effect (at end (p)))
      (:durative-action b :parameters () :duration (= ?duration 1)
        :condition (and (at start (p)) (at start (open))) :effect (at end (q)))";
    let outcome = |closing| {
        let search = search(&pddl(
            domain,
            &format!("(:init (open) (at {closing} (not (open)))) (:goal (q))"),
        ));
        let tolerance = almanac::model::flexible::FlexiblePlan::new(
            &search.model,
            search.plan.as_ref().unwrap(),
        )
        .tolerance();
        (search.text().unwrap(), tolerance)
    };
    assert_eq!(outcome("2"), ("0: (a) [1.125]\n1.135: (b) [1]\n".to_owned(), None));
    assert_eq!(outcome("1.13"), ("0: (a) [1.125]\n1.126: (b) [1]\n".to_owned(), Some(0.001)));
}

#[test]
fn an_action_reads_every_fact_that_it_mentions() {
    for condition in [
        ":condition (at start (or (p) (q a)))",
        ":condition (at start (forall (?x) (imply (needed ?x) (q ?x))))",
        ":condition (at start (exists (?x) (q ?x)))",
        ":condition (at start (or (p) (q ?y) (q ?z)))",
    ] {
        let domain = format!(
            "(:constants a b) (:predicates (p) (q ?x) (needed ?x) (used) (shut))
            (:durative-action use :parameters (?y ?z) :duration (= ?duration 2) {condition} :effect (at end (used)))
            (:durative-action shut :parameters () :duration (= ?duration 2)
              :effect (and (at start (not (q a))) (at end (shut))))"
        );
        let files = pddl(&domain, "(:init (p) (q a) (q b) (needed b)) (:goal (and (used) (shut)))");
        solved(&files);
        let fault = check_plan(&files, "0: (use a a) [2]\n0: (shut) [2]").unwrap_err().to_string();
        assert!(fault.contains("reads `(q a)` at time 0"), "{fault}");
    }
}

#[test]
fn a_bounded_duration_keeps_within_its_bounds() {
    assert_eq!(
        solved(&one_action("(and (> ?duration 2) (<= ?duration 3))")),
        "0: (a) [2.01]\n2.02: (b) [1]\n"
    );
    assert_unsolvable(&one_action("(and (>= ?duration 3) (< ?duration 3))"));
}

#[test]
fn a_duration_without_a_decimal_form_is_rounded_with_a_note() {
    let files = one_action("(= ?duration (/ 10 3))");
    assert_eq!(solved(&files), "0: (a) [3.333]\n3.343: (b) [1]\n");
    assert!(messages(&files, Severity::Note)[0].ends_with("are rounded to a multiple of 0.001"));
    assert!(!search(&files).model.supports_proofs());
}

#[test]
fn actions_overlap_inside_a_window() {
    let mut files = samples()[1].clone();
    let plan = solved(&files);
    assert!(
        plan.contains("10: (burn) [4.25]\n") && plan.contains("10: (fire bowl) [4.25]\n"),
        "{plan}"
    );
    files[1].text = files[1].text.replace("at 15", "at 14.25");
    solved(&files);
    files[1].text = files[1].text.replace("at 14.25", "at 14.24");
    let search = search_within(&files, 5_000);
    assert_eq!(search.text(), None);
    assert!(search.model.caveat().unwrap().contains("at least 0.01 apart"));
}

#[test]
fn a_fact_may_be_restated_while_another_action_relies_on_it() {
    let domain = "(:predicates (lit) (open) (fresh) (served) (watched))
        (:durative-action watch :parameters () :duration (= ?duration 5)
          :condition (and (at start (fresh)) (over all (lit)))
          :effect (and (at start (not (fresh))) (at start (open)) (at end (not (open))) (at end (watched))))
        (:durative-action serve :parameters () :duration (= ?duration 1)
          :condition (and (at start (open)) (at end (open))) :effect (and (at end (lit)) (at end (served))))";
    assert_eq!(
        solved(&pddl(domain, "(:init (lit) (fresh)) (:goal (and (served) (watched)))"))
            .lines()
            .count(),
        2
    );
}

#[test]
fn a_goal_must_outlast_the_timed_literals() {
    let domain = "(:predicates (p) (q)) (:action a :effect (p)) (:action never :precondition (q) :effect (q))";
    for goal in ["(p)", "(or (p) (q))"] {
        let files = pddl(domain, &format!("(:init (p) (at 7 (not (p)))) (:goal {goal})"));
        assert_eq!(solved(&files), "7.01: (a)\n");
    }
}

#[test]
fn an_action_may_make_what_it_needs_over_all() {
    let domain = "(:predicates (p) (q) (done))
        (:durative-action a :parameters () :duration (= ?duration 2)
          :condition (over all (and (p) (q)))
          :effect (and (at start (p)) (at start (q)) (at end (done))))";
    assert_eq!(solved(&pddl(domain, "(:goal (done))")), "0: (a) [2]\n");
}

#[test]
fn a_search_that_cannot_cover_every_plan_reports_a_limit() {
    // The only plans switch from one disjunct to the other while `a` runs.
    let domain = "(:predicates (p) (q) (done))
        (:durative-action a :parameters () :duration (= ?duration 4)
          :condition (over all (or (p) (q))) :effect (at end (done)))";
    let files =
        pddl(domain, "(:init (p) (at 2 (q)) (at 3 (not (p))) (at 5 (not (q)))) (:goal (done))");
    assert!(check_plan(&files, "0: (a) [4]").is_ok());
    let search = search(&files);
    assert!(matches!(search.status, Status::Limit(_)), "{:?}", search.status);
    assert!(search.model.caveat().unwrap().contains("a lasting condition of `a`"));
}

#[test]
fn a_durative_action_that_lasts_zero_keeps_its_brackets() {
    assert_eq!(solved(&one_action("(= ?duration 0)")), "0: (a) [0]\n0.01: (b) [1]\n");
}

#[test]
fn hidden_actions_never_make_a_plan_pass_for_optimal() {
    // The goal is checked after time 50, whichever action is taken.
    let domain = "(:predicates (p) (q) (late))
        (:durative-action slow :parameters () :duration (= ?duration 9) :effect (at end (p)))
        (:durative-action fast :parameters () :duration (= ?duration 1) :effect (at end (q)))";
    let files = pddl(domain, "(:init (at 50 (late))) (:goal (or (p) (q)))");
    let mut options = Options::default();
    (options.anytime, options.node_limit) = (true, Some(1_000));
    let mut solver = Solver::new(Arc::new(almanac::read(&files).model.unwrap()), &options);
    let statuses = std::iter::repeat_with(|| solver.solve());
    let last = statuses.take(10).find(|status| *status != Status::Improved);
    assert!(matches!(last, Some(Status::Limit(_))), "{last:?}");
    assert!(solver.plan().is_some());
}
