//! Each stated limit refuses with a message, on a stack as small as a browser's.

use super::*;

fn assert_limit(files: Vec<SourceFile>, what: &'static str) {
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(move || {
        assert_error(&files, "the limit");
        assert_error(&files, what);
    });
    thread.unwrap().join().unwrap();
}

/// The problem is read, and plan-space search says why it cannot take it.
fn assert_stands_aside(files: Vec<SourceFile>, what: &'static str) {
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(move || {
        let (model, mut options) = (model_of(&files), Options::default());
        options.configuration.strategy = almanac::Strategy::General;
        let status = Solver::new(model.clone(), &options).solve();
        assert_eq!(status, Status::Limit(almanac::Limit::Compilation));
        let caveat = model.caveat().unwrap();
        assert!(
            caveat.contains("the limit") && caveat.contains(what) && !model.supports_proofs(),
            "{caveat}"
        );
    });
    thread.unwrap().join().unwrap();
}

fn objects(count: usize) -> String {
    format!("(:objects {})", (0..count).map(|index| format!("o{index} ")).collect::<String>())
}

#[test]
fn nesting() {
    let deep =
        |open: &str, core: &str, close: &str| open.repeat(20_000) + core + &close.repeat(20_000);
    assert_limit(
        pddl("(:predicates (p))", &format!("(:goal {})", deep("(not ", "(p)", ")"))),
        "nesting",
    );
    let goals = [
        deep("(", "f", ")"),
        deep("not ", "f", ""),
        deep("f implies ", "f", ""),
        deep("f xor ", "f", ""),
        deep("- ", "1", ""),
        deep("1 + 1 - ", "1", ""),
        deep("{", "f;", "};"),
        deep("(", "f := true", ")"),
        deep("when f {", "f := true;", "};"),
        deep("forall(boolean b) {", "f;", "};"),
    ];
    for goal in goals {
        assert_limit(anml(&format!("fluent boolean f := true; goal {goal};")), "nesting");
    }
}

#[test]
fn long_flat_formulas_are_no_nesting() {
    let text = format!(
        "fluent boolean f := true; goal {}f and {}0 > 0;",
        "f and ".repeat(5_000),
        "1 + ".repeat(5_000)
    );
    assert_eq!(solved(&anml(&text)), "");
}

#[test]
fn numbers() {
    let lasting = |duration: &str| {
        pddl(&format!("(:durative-action a :duration (= ?duration {duration}))"), "(:goal ())")
    };
    assert_limit(lasting(&"1234567890".repeat(4)), "digits");
    assert_limit(lasting("(* 1e25 1e25)"), "exact arithmetic");
    assert_limit(lasting("1e9"), "on times");
    assert_limit(lasting("1e-9"), "too fine");
}

#[test]
fn quantifiers() {
    let goal = "(:goal (forall (?a ?b ?c ?d ?e ?f) (p ?a)))";
    assert_stands_aside(pddl("(:predicates (p ?x))", &(objects(100) + goal)), "instances");
    let domain = "(:predicates (p ?x)) (:action a :effect (forall (?a ?b ?c ?d ?e ?f) (p ?a)))";
    assert_stands_aside(pddl(domain, &(objects(100) + "(:goal ())")), "instances");
}

#[test]
fn a_formula_too_large_to_ground_is_a_limit() {
    let domain = "(:predicates (p ?x)) (:action a :parameters (?x) :effect (p ?x))";
    let problem = objects(100) + "(:goal (forall (?a ?b ?c ?d ?e ?f) (p ?a)))";
    assert_eq!(search(&pddl(domain, &problem)).status, Status::Limit(almanac::Limit::Compilation));
}

#[test]
fn alternatives() {
    let domain = "(:predicates (p ?x) (q ?x))
        (:action a :effect (forall (?x) (when (p ?x) (q ?x)))) (:action b :parameters (?x) :effect (p ?x))";
    assert_stands_aside(pddl(domain, &(objects(40) + "(:goal ())")), "alternatives");
}

#[test]
fn a_problem_that_cannot_be_compiled_is_still_solved_checked_and_run() {
    let domain = "(:predicates (p ?x) (q ?x))
      (:action a :effect (forall (?x) (when (p ?x) (q ?x)))) (:action b :parameters (?x) :effect (p ?x))";
    let files = pddl(domain, &(objects(40) + "(:goal (q o7))"));
    assert_eq!(solved(&files), "(b o7)\n(a)\n");
    assert!(check_plan(&files, "(b o6)\n(a)").is_err());
    let (model, plan) = read_plan(&model_of(&files), "(b o7)\n(a)").unwrap();
    let dispatcher = almanac::Dispatcher::new(model.clone(), &plan).unwrap();
    assert_eq!(
        almanac::workbench::explain::why_here(dispatcher.flexible(), 0, usize::MAX)[0].text,
        "`(b o7)` gives `(p o7)`, which `(a)` needs."
    );
    assert_eq!(
        almanac::validate(&model, &almanac::acting::simulate(&dispatcher, &[]).trace),
        Ok(())
    );
}

#[test]
fn tables_and_initial_values() {
    let action = "(:action a :parameters (?a ?b ?c ?d) :precondition (not (p ?a ?b ?c ?d))";
    for effect in ["", ":effect (p ?a ?b ?c ?d)"] {
        let domain = format!("(:predicates (p ?a ?b ?c ?d)) {action} {effect})");
        assert_stands_aside(pddl(&domain, &(objects(100) + "(:goal ())")), "combinations");
    }
}
