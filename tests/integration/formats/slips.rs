//! One slip gives one error, which names it, and whose quick fix mends it.

use super::*;

const FERRY: &str = "(define (domain ferry)
  (:types boat bank - object)
  (:predicates (moored ?b - boat ?p - bank) (idle ?b - boat))
  (:functions (fuel ?b - boat))
  (:action refuel
    :parameters (?b - boat)
    :precondition (and (idle ?b) (< (fuel ?b) 2))
    :effect (and (when (idle ?b) (assign (fuel ?b) 9))))
  (:durative-action cross
    :parameters (?b - boat ?from ?to - bank)
    :duration (= ?duration 4)
    :condition (and (at start (moored ?b ?from)) (over all (not (= ?from ?to))))
    :effect (and (at start (not (moored ?b ?from))) (at end (moored ?b ?to)))))
(define (problem noon) (:domain ferry)
  (:objects punt - boat near far - bank)
  (:init (moored punt near) (idle punt) (= (fuel punt) 0))
  (:goal (moored punt far)))";

const PUMP: &str = "type Tank;
fluent boolean full(Tank t) := false;
fluent boolean on := false;
constant integer size(Tank t);
action fill(Tank t) {
  duration := size(t);
  [start] on == false and not full(t);
  [end] full(t) := true;
};
instance Tank a;
size(a) := 3;
goal [end] full(a) == true;";

/// Each case is the right text, the slip, a part of the message, and whether there is a fix.
#[track_caller]
fn assert_named(original: &str, language: Language, cases: &[(&str, &str, &str, bool)]) {
    let errors = |text: &str| {
        let reading = almanac::read(&[SourceFile::new("text", text)]);
        assert_eq!(reading.language, language, "{text}");
        reading
            .diagnostics
            .into_iter()
            .filter(|it| it.severity == Severity::Error)
            .collect::<Vec<_>>()
    };
    assert_eq!(errors(original), []);
    for &(right, wrong, words, has_fix) in cases {
        assert!(original.contains(right), "{right}");
        for line_end in ["\n", "\r\n"] {
            let text = original.replacen(right, wrong, 1).replace('\n', line_end);
            let (found, file) = (errors(&text), SourceFile::new("text", text));
            let [error] = &found[..] else { panic!("{wrong}: {found:#?}") };
            let said = format!("{}; {}", error.message, error.help.as_deref().unwrap_or_default());
            assert!(said.contains(words), "{wrong}: {said}");
            if has_fix {
                assert_eq!(errors(&mended(&file, error)), [], "{wrong}: {error:#?}");
            }
        }
    }
}

#[test]
fn what_comes_from_other_languages_is_named() {
    assert_named(
        FERRY,
        Language::Pddl,
        &[
            ("(define", "// A ferry, (for one\n(define", "`//` does not begin a comment", true),
            ("(define", "\u{feff}#ferry\n(define", "`#` does not begin a comment", true),
            ("(define", "/* Über\n * setzen :) */ (define", "`/*` does not begin a comment", true),
            ("(idle punt)", "(idle punt) # for now :)\n", "`#` does not begin a comment", true),
            ("(:action", "% fill up\n(:action", "`%` does not begin a comment", true),
            ("(:action", "-- fill up\n(:action", "`--` does not begin a comment", true),
            ("(define", "```pddl\n(define", "Markdown", true),
            ("(define", "define", "a `(` is missing", true),
            ("(idle punt)", "{% for b in boats %}(idle {{ b }}){% endfor %}", "template", false),
            ("(idle punt)", "(idle ${boat})", "template", false),
            ("(idle punt)", "(idle {boat})", "template", false),
            ("(moored punt far)", "<GOAL>", "template", false),
            ("(idle punt)", "(idle $boat)", "template", false),
            ("(:action", "(:operator (!row ?b) () () ()) (:action", "SHOP", false),
            (FERRY, "(defproblem noon ferry ((idle punt)) ((cross punt)))", "SHOP", false),
            ("(moored punt near)", "(moored punt, near)", "not by commas", true),
            ("(idle punt)", "idle(punt)", "goes inside the bracket", true),
            ("(and (idle ?b)", "(and idle(?b)", "goes inside the bracket", true),
            ("refuel\n    :parameters (", "refuel(", "`:parameters` is missing", true),
            ("(< (fuel ?b) 2)", "((fuel ?b) < 2)", "`<` goes first", true),
            ("(not (= ?from ?to))", "(?from != ?to)", "`(not (= a b))`", true),
            ("(= ?from ?to)", "(== ?from ?to)", "`(= a b)`", true),
        ],
    );
}

#[test]
fn slips_with_spaces_and_forgotten_pairs_of_brackets_are_named() {
    assert_named(
        FERRY,
        Language::Pddl,
        &[
            ("(?b - boat)", "(? b - boat)", "did you mean `?b`", true),
            (":effect", ": effect", "did you mean `:effect`", true),
            ("(:action", "(: action", "did you mean `:action`", true),
            ("(?b - boat)", "?b - boat", "the parameters need brackets", false),
            ("(not (moored ?b ?from))", "(not moored ?b ?from)", "`(not (moored ?b ?from))`", true),
            ("(not (moored ?b ?from))", "(!moored ?b ?from)", "`(not (moored ?b ?from))`", true),
            ("(and (idle ?b)", "(and not (idle ?b)", "`(not (idle ?b))`", true),
            ("(moored punt far)", "(forall ?b - boat (idle ?b))", "`(?b - boat)`", true),
            ("(idle punt)", "idle punt", "expected a fact", false),
            ("(idle punt)", "[idle punt]", "round", false),
            ("(idle punt)", "(idle ?punt)", "takes no `?`", true),
            ("(idle punt)", "(= (idle punt) true)", "is a predicate", false),
        ],
    );
}

#[test]
fn slips_with_types_are_named() {
    let space = "a space is missing";
    assert_named(
        FERRY,
        Language::Pddl,
        &[
            (":parameters (?b - boat)", ":parameters (?b- boat)", space, true),
            ("(?b - boat ?from", "(?b-boat ?from", space, true),
            ("(moored ?b - boat", "(moored ?b-boat", space, true),
            ("punt - boat", "punt- boat", space, true),
            ("punt - boat", "punt-boat", space, true),
            ("bank - object", "bank- object", space, true),
            (":parameters (?b - boat)", ":parameters (b - boat)", "did you mean `?b`", true),
            (":parameters (?b - boat)", ":parameters (?b : boat)", "did you mean `-`", true),
            (":parameters (?b - boat)", ":parameters (boat ?b)", "`?x - boat`", false),
            ("(and (idle ?b)", "(and (idle ?b - boat)", "a type does not belong", true),
            ("(moored punt far)", "(moored punt -boat far - bank)", "a type does not belong", true),
            ("(:types", "(types", "did you mean `:types`", true),
            ("(:types boat", "(:types", "unknown type `boat`", false),
            (" (idle ?b - boat)", "", "unknown predicate `idle`", false),
            ("(assign (fuel ?b) 9)", "(bank ?b)", "`bank` is a type", false),
        ],
    );
}

#[test]
fn slips_with_times_and_effects_are_named() {
    assert_named(
        FERRY,
        Language::Pddl,
        &[
            ("(at end (moored", "(over all (moored", "`at start` or `at end`", true),
            ("(at end (moored ?b ?to))", "(moored ?b ?to)", "`(at end ...)`", true),
            ("(at start (moored", "(at-start (moored", "did you mean `at start`", true),
            ("(over all", "(overall", "did you mean `over all`", true),
            ("(at start (not", "(not (at start", "outside the `not`", true),
            ("(= ?duration 4)", "4", "`(= ?duration 4)`", true),
            (":condition", ":precondition", "`:condition`", true),
            (":precondition", "precondition:", "colon", true),
            (":precondition", ":duration 3 :precondition", "`:durative-action`", false),
            ("(assign", "(=", "`assign`", true),
            ("(when", "(imply", "`when`", true),
            ("(and (idle ?b) (<", "(when (idle ?b) (<", "`imply`", true),
        ],
    );
}

#[test]
fn a_slip_in_the_event_dialect_stays_in_it() {
    assert_named(
        PUMP,
        Language::EventAnml,
        &[
            ("full(t) := true", "full(t) = true", "`:=` assigns", true),
            ("on == false", "on = false", "`==` tests", true),
            ("full(a) == true", "full(a) = true", "`==` tests", true),
            ("size(a) := 3", "size(a) = 3", "`:=` assigns", true),
            ("duration :=", "duration =", "`:=` assigns", true),
            ("on := false", "on = false", "`:=` assigns", true),
            ("on := false", "on == false", "with `:=`", true),
            ("action", "Action", "did you mean `action`", true),
            (" and ", " && ", "`&&` is written `and`", true),
            ("not full", "!full", "`!` is written `not`", true),
            ("type Tank;", "# in order: fill\ntype Tank;", "`//`", true),
            ("size(t);", "size(t)", "a `;` is missing", true),
            ("[end] full(t) := true", "[all] full(t) == false :-> true", "FAPE dialect", false),
            ("duration", "motivated; duration", "FAPE dialect", false),
            ("instance", "predicate wet(); instance", "FAPE dialect", false),
        ],
    );
}

#[test]
fn a_slip_in_the_fape_dialect_stays_in_it() {
    let lamp = "fluent boolean lit;\naction light() { [all] lit == false :-> true; };\n[start] lit := false;\n[end] lit == true;";
    assert_named(
        lamp,
        Language::Anml,
        &[
            ("[end] lit == true", "[end] lit", "a fluent alone", false),
            ("lit := false", "lit = false", "`:=`", false),
            ("action", "# on and not off\naction", "`//`", false),
        ],
    );
}

#[test]
fn times_in_unix_seconds_get_one_error_that_says_how_to_shift_them() {
    let advice = "Unix seconds, count from the start of the plan instead: subtract the time at which it begins, 1767225600";
    let timed = "(at 1767229200 (not (idle punt))) (at 1767225600 (idle punt))";
    assert_named(FERRY, Language::Pddl, &[("(idle punt)", timed, advice, false)]);
    let timed = "[1767229200] on := false; [1767225600] on := true;";
    assert_named(PUMP, Language::EventAnml, &[("goal", &format!("{timed} goal"), advice, false)]);
    let plain = "fluent boolean on;";
    assert_named(plain, Language::Anml, &[(";", &format!("; {timed}"), advice, false)]);
}

#[test]
fn a_type_is_a_predicate_of_its_objects() {
    let domain = "(:types cat dog - pet) (:predicates (fed ?p - pet))
        (:action feed :parameters (?p - pet) :precondition (not (dog ?p)) :effect (fed ?p))";
    let problem = |goal| format!("(:objects tom - cat rex - dog) (:init (pet rex)) (:goal {goal})");
    assert_eq!(solved(&pddl(domain, &problem("(and (fed tom) (cat tom))"))), "(feed tom)\n");
    let files = pddl(domain, &problem("(fed rex)"));
    assert_unsolvable(&files);
    let refusal = check_plan(&files, "(feed rex)").unwrap_err().to_string();
    assert!(refusal.contains("needs `(not (dog rex))`"), "{refusal}");
}

#[test]
fn one_name_with_two_types_earns_a_warning_unless_they_are_kinds_of_one_thing() {
    let warnings = |objects: &str| {
        let files =
            pddl("(:types cat dog - pet bowl)", &format!("(:objects {objects}) (:goal (and))"));
        messages(&files, Severity::Warning).iter().filter(|it| it.contains("two types")).count()
    };
    for objects in ["tom - cat tom - bowl", "tom - cat Tom - dog"] {
        assert_eq!(warnings(objects), 1, "{objects}");
    }
    for objects in ["tom - cat tom - dog", "tom - cat Tom - pet", "tom - cat tom", "tom tom - cat"]
    {
        assert_eq!(warnings(objects), 0, "{objects}");
    }
}
