//! What is refused, and where.

use super::*;

#[test]
fn unsupported_pddl_is_refused_by_name_at_its_place() {
    let durative = |effect| {
        format!("(:durative-action a :parameters () :duration (= ?duration 1) :effect {effect})")
    };
    let cases = [
        (durative("(increase (n) (* #t 2))"), "(increase (n) (* #t 2)): continuous effects"),
        (durative("(when (over all (p)) (at end (p)))"), "(p): effects that depend on an interval"),
        ("(:axiom :implies (p))".to_owned(), ":axiom: the axioms of PDDL 1.2"),
        (
            "(:action a :precondition (preference x (p)))".to_owned(),
            "(preference x (p)): preferences",
        ),
        ("(:constraints (always (p)))".to_owned(), ":constraints: trajectory constraints"),
        ("(:process drift)".to_owned(), ":process: processes"),
        ("(:action a :effect (oneof (p) (not (p))))".to_owned(), "uncertain effects"),
    ];
    for (section, expected) in cases {
        let files = pddl(&format!("(:predicates (p)) (:functions (n)) {section}"), "(:goal (p))");
        assert_error(&files, expected);
        assert_error(&files, "are not supported");
    }
}

#[test]
fn unsupported_anml_is_refused_by_name_at_its_place() {
    let cases = [
        ("fluent boolean f := true; action a() { [all] f := false; };", "continuous effects"),
        (
            "fluent boolean f := true; action a(integer i) { };",
            "integer: parameters with endless values",
        ),
        ("fluent boolean f := true; action a() { [5] f; };", "5: absolute times in actions"),
    ];
    for (text, expected) in cases {
        assert_error(&anml(text), expected);
    }
}

#[test]
fn a_domain_and_a_problem_each_need_the_other() {
    let files = &samples()[0];
    assert_error(&files[..1], "orchard: this is a domain without a problem");
    let checked = almanac::language::check_as(&files[..1], None);
    assert!(checked.diagnostics.iter().all(|it| it.severity == Severity::Note));
    assert!(checked.diagnostics[0].message.contains("without a problem"));
    assert_error(&files[1..], "autumn: this is a problem without its domain");
    assert_error(
        &[files.clone(), files.clone()].concat(),
        "(domain orchard): this is a second domain",
    );
}

#[test]
fn independent_mistakes_are_each_reported_once_with_the_likely_name() {
    let domain = "(:types room) (:predicates (lighted ?r - room))
        (:action a :parameters (?r - room) :precondition (lihgted ?r) :effect (lighted ?s))
        (:action b :effect (lighted))";
    let files =
        pddl(domain, "(:objects hall - room stone) (:init (lighted stone)) (:goal (lighted hal))");
    let expected = [
        "lihgted: unknown predicate `lihgted`",
        "?s: unknown variable `?s`",
        "(lighted): `lighted` takes 1 argument, not 0",
        "stone: expected type `room`, but this has type `object`",
        "hal: unknown object `hal`",
    ];
    assert_eq!(messages(&files, Severity::Error), expected);
    assert!(almanac::read(&files).diagnostics[0].help.as_ref().unwrap().contains("`lighted`"));
    let files = anml("fluent boolean f := true; action a() { f := ; f f; }; goal ;; goal f");
    assert_eq!(
        messages(&files, Severity::Error).len(),
        4,
        "{:?}",
        messages(&files, Severity::Error)
    );
}

#[test]
fn a_common_slip_gets_one_error_that_says_what_to_write() {
    let action = |fields| format!("(:action a :parameters (?r - room) {fields})");
    for (section, problem, advice) in [
        (action(":precondition (lit ?r) (lit ?r)"), "", "`(and ...)`"),
        (action(":precondition ((lit ?r) (lit ?r))"), "", "`(and ...)`"),
        (String::new(), "(:goal (lit hall) (lit hall))", "`(and ...)`"),
        (action(""), "(:htn :subtasks ((a hall) (a hall)))", "`(and ...)`"),
        (action(":effect (or (lit ?r) (lit hall))"), "", "a single fact, found `(or ...)`"),
        (action(":effect (not (and (lit ?r)))"), "", "a single fact, found `(and ...)`"),
        (action(":precondition (implies (lit ?r) (lit ?r))"), "", "did you mean `imply`?"),
        (action(":precondition (!= ?r hall)"), "", "`(not (= a b))`"),
        (action(":effect (lit r)"), "", "did you mean `?r`?"),
        ("(:action a :parameters (?r-room) :effect (lit ?r))".into(), "", "a space is missing"),
        (String::new(), "(:init (size hall 2))", "`(= (size ...) value)`"),
        (String::new(), "(:goals (lit hall))", "did you mean `:goal`?"),
        ("(:task t :effect (lit hall))".into(), "", "effects of tasks are not supported"),
    ] {
        let declarations = "(:types room) (:constants hall - room)
            (:predicates (lit ?r - room)) (:functions (size ?r - room))";
        let reading = almanac::read(&pddl(&format!("{declarations} {section}"), problem));
        let [error] = &reading.diagnostics[..] else { panic!("{:#?}", reading.diagnostics) };
        let said = format!("{}; {}", error.message, error.help.as_deref().unwrap_or_default());
        assert!(said.contains(advice), "{section} {problem}: {said}");
    }
}

#[test]
fn characters_pasted_from_a_document_are_named() {
    assert_error(&pddl("(:types a \u{2013} b)", ""), "en dash");
    assert_error(&anml("fluent boolean f := true; ::(\u{201c}cost\u{201d});"), "quot");
}
