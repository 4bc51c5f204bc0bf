use almanac::Language;
use almanac::language::editor::{Class, RenameError};

use super::{Scene, indentation};

const DOMAIN: &str = "; Boats on a café's pond.
(define (domain Pond)
  (:types punt raft - boat jetty)
  (:constants home - jetty)
  (:predicates
    ; Where it is
    ;; tied up.
    (at ?b - boat ?j - jetty)
    (dry ?p - punt)) ; No water inside.
  (:functions (gap ?a ?b - jetty) - number (berth ?b - boat) - jetty)
  (:task visit :parameters (?j - jetty))
  (:action row :parameters (?b - boat ?from ?to - jetty)
    :precondition (AT ?b ?from)
    :effect (and (not (at ?B ?from)) (at ?b ?to)))
  MORE)
";

const PROBLEM: &str = "(define (problem noon) (:domain pond)
  (:objects pip - punt log - raft isle - jetty)
  (:init (at pip home))
  (:goal (at log isle))
  MORE)
";

fn in_domain(text: &str) -> Scene {
    Scene::new(Language::Hddl, [&DOMAIN.replace("MORE", text), &PROBLEM.replace("MORE", "")])
}

fn in_problem(text: &str) -> Scene {
    Scene::new(Language::Hddl, [&DOMAIN.replace("MORE", ""), &PROBLEM.replace("MORE", text)])
}

fn in_action(text: &str) -> Scene {
    in_domain(&format!("(:action a :parameters (?p - punt ?r - raft ?j - jetty)\n    {text}"))
}

#[test]
fn an_argument_completes_with_what_fits_its_type() {
    for (scene, expected) in [
        (in_action(":precondition (at §))"), &["?p", "?r"][..]),
        (in_action(":precondition (dry ?§))"), &["?p"]),
        (in_action(":effect (not (at ?p §)))"), &["?j", "berth", "home"]),
        (in_action(":effect (at ?p ?j §))"), &[]),
        (in_action(":effect (forall (?q - punt) (dry §)))"), &["?p", "?q"]),
        (in_action(":effect (and (forall (?q - punt) (dry ?q)) (dry §)))"), &["?p"]),
        (in_action(":effect (increase (§) 1))"), &["berth", "gap"]),
        (in_action(":effect (assign (berth ?p) §))"), &["?j", "berth", "home"]),
        (in_action(":precondition (< 1 (g§)))"), &["gap"]),
        (in_problem("(:init (AT §))"), &["log", "pip"]),
        (in_problem("(:init (at pip I§))"), &["isle"]),
        (in_problem("(:init (= (gap home §) 3))"), &["berth", "home", "isle"]),
    ] {
        assert_eq!(scene.labels(), expected, "{}", scene.files[scene.file as usize].text);
    }
}

#[test]
fn completion_works_before_the_brackets_are_closed() {
    assert_eq!(in_action(":precondition (and (dry §\n    :effect (dry ?p))").labels(), ["?p"]);
    assert_eq!(in_action(":precondition (and (dr§\n    :effect (dry ?p))").labels(), ["dry"]);
    let cut = format!(
        "{}(:action a :parameters (?p - punt) :effect (at §",
        DOMAIN.split("MORE").next().unwrap()
    );
    assert_eq!(Scene::new(Language::Pddl, [&cut, ""]).labels(), ["?p"]);
    let cut = cut.replace("(at §", "(and (§");
    assert!(Scene::new(Language::Pddl, [&cut, ""]).labels().contains(&"dry".to_owned()));
}

#[test]
fn keywords_and_names_are_offered_where_they_belong() {
    let method = |text| in_domain(&format!("(:method m :parameters (?j - jetty) {text})"));
    let durative = |text| in_domain(&format!("(:durative-action d {text})"));
    for (scene, expected) in [
        (in_action(":§)"), &[":effect", ":precondition"][..]),
        (in_action(":precondition (e§))"), &["exists"]),
        (in_action(":effect (wh§))"), &["when"]),
        (in_action(":effect (not (§)))"), &["at", "dry"]),
        (
            in_domain("(:action a :parameters (?x - §))"),
            &["boat", "jetty", "punt", "raft", "object"],
        ),
        (in_domain("(:action a :parameters (?§))"), &[]),
        (in_domain("(:action §)"), &[]),
        (in_domain("(:d§)"), &[":derived", ":durative-action"]),
        (in_problem("(:m§)"), &[":metric"]),
        (in_problem("(:metric §)"), &["maximize", "minimize"]),
        (in_problem("(:domain §)"), &["Pond"]),
        (in_domain("(:requirements :numeric-fluents :n§)"), &[":negative-preconditions"]),
        (method(":task (§)"), &["visit"]),
        (method(":subtasks (and (§))"), &["row", "visit"]),
        (method(":subtasks (and (one (r§)))"), &["row"]),
        (method(":subtasks (visit §)"), &["?j", "berth", "home"]),
        (
            method(":ordering (< §) :subtasks (and (one (visit ?j)) (two (visit ?j)))"),
            &["one", "two"],
        ),
        (durative(":condition (and (§))"), &["and", "at end", "at start", "forall", "over all"]),
        (durative(":effect (at §)"), &["end", "start"]),
        (durative(":effect (at end (dr§))"), &["dry", "decrease"]),
        (durative(":duration (= ?duration (ga§))"), &["gap"]),
        (in_domain("; (at §\n"), &[]),
    ] {
        assert_eq!(scene.labels(), expected, "{}", scene.files[scene.file as usize].text);
    }
}

#[test]
fn a_choice_brings_only_the_brackets_and_fields_that_are_missing() {
    assert_eq!(in_action(":effect (and §))").snippet("at"), "(at ${?b} ${?j})");
    assert_eq!(in_action(":effect (a§))").snippet("at"), "at ${?b} ${?j}");
    assert_eq!(in_action(":effect (a§ ?p ?j))").snippet("at"), "at");
    assert_eq!(in_action(":e§)").snippet(":effect"), ":effect (and ${})");
    assert_eq!(in_action(":e§ (dry ?p))").snippet(":effect"), ":effect");
}

#[test]
fn every_skeleton_reads_without_an_error() {
    let filled = |snippet: String| {
        snippet
            .replace("${time}", "1")
            .replace("${task}", "visit home")
            .replace("${objects}", "")
            .replace("${facts}", "")
            .replace("${", "")
            .replace('}', "")
    };
    let mut scenes = Vec::new();
    for label in [":action", ":durative-action", ":task", ":method"] {
        scenes.push(in_domain(&format!("§{}", filled(in_domain("§").snippet(label)))));
    }
    let domain = filled(Scene::new(Language::Pddl, ["§", ""]).snippet("define domain"));
    let problem = filled(Scene::new(Language::Pddl, [&domain, "(def§)"]).snippet("define problem"));
    assert!(problem.contains("(:domain name)"), "{problem}");
    scenes.push(Scene::new(Language::Pddl, [&domain, &format!("§({problem})")]));
    for scene in scenes {
        let reading = almanac::read(&scene.files);
        assert!(reading.model.is_some(), "{:?}", reading.diagnostics);
    }
}

#[test]
fn hover_and_signatures_give_declarations_with_their_comments() {
    let hover = |scene: Scene| scene.ask(|it, file, at| it.hover(file, at)).unwrap();
    let at = hover(in_problem("(:init (A§T log home))"));
    assert_eq!(
        (&*at.code, at.comment.as_deref()),
        ("(at ?b - boat ?j - jetty)", Some("Where it is tied up."))
    );
    assert_eq!(hover(in_problem("(:init (d§ry pip))")).comment.unwrap(), "No water inside.");
    assert_eq!(hover(in_problem("(:init (dry p§ip))")).code, "pip - punt");
    assert_eq!(hover(in_problem("(:domain p§ond)")).comment.unwrap(), "Boats on a café's pond.");
    assert_eq!(hover(in_problem("(:objects x - bo§at)")).meaning, "A type with 3 objects.");
    assert_eq!(hover(in_action(":effect (dry §?p))")).code, "?p - punt");
    assert!(hover(in_action(":effect (§WHEN (and) (and)))")).meaning.contains("only if"));
    let call = in_problem("(:init (at pip §").ask(|it, file, at| it.signature(file, at)).unwrap();
    assert_eq!((&*call.opening, &*call.params[call.active]), ("(at ", "?j - jetty"));
}

#[test]
fn uses_cross_files_ignore_case_and_respect_scope() {
    let uses = in_problem("(:init (§at log home) (at 5 (dry pip)))").uses();
    assert_eq!(uses, [(0, 8), (0, 13), (0, 14), (0, 14), (1, 3), (1, 4), (1, 5)]);
    assert_eq!(in_action(":effect (and (dry §?p) (forall (?p - punt) (dry ?p))))").uses().len(), 2);
    assert_eq!(in_problem("(:objects §home -jetty)").uses(), [(0, 4), (1, 3), (1, 5)]);
    assert_eq!(in_problem("(:objects x -§raft)").uses(), [(0, 3), (1, 2), (1, 5)]);
    assert_eq!(in_domain("(:durative-action d :effect (§at end (and)))").uses(), []);
    assert_eq!(in_domain("(:derived (§dry ?p - punt) (at ?p home))").uses(), [(0, 9), (0, 15)]);
}

#[test]
fn renaming_never_changes_what_a_name_means() {
    let texts = in_problem("(:init (§at log home))").renamed("moored").unwrap();
    assert_eq!(texts.iter().map(|it| it.matches("(moored ").count()).collect::<Vec<_>>(), [4, 3]);
    let texts = in_action(":effect (dry §?p))").renamed("skiff").unwrap();
    assert!(texts[0].contains("(?skiff - punt") && texts[0].contains("(dry ?p - punt)"));
    let taken = |name: &str| Err(RenameError::Taken(name.to_owned()));
    assert_eq!(in_problem("(:init (dry §pip))").renamed("LOG"), taken("LOG"));
    assert_eq!(in_action(":effect (forall (§?q - boat) (at ?q ?j)))").renamed("?j"), taken("?j"));
    for bad in ["and", "two words", "?x", "7up", ""] {
        assert!(matches!(
            in_problem("(:init (§dry pip))").renamed(bad),
            Err(RenameError::BadName(..))
        ));
    }
    let unread = in_problem("(:init (§dry pip)) (:gaol (dry pip))").renamed("bailed");
    assert_eq!(unread, Err(RenameError::Unreadable("dry".to_owned())));
}

#[test]
fn the_outline_and_folds_survive_a_missing_bracket() {
    let domain = DOMAIN
        .replace("(AT ?b ?from)", "(AT ?b ?from")
        .replace("MORE", "(:method §m :task (visit home))");
    let scene = Scene::new(Language::Hddl, [&domain, ""]);
    let expected = [
        "domain: Pond",
        "type: punt - boat",
        "type: raft - boat",
        "type: boat",
        "type: jetty",
        "constants: jetty home",
        "predicate: at (?b - boat ?j - jetty)",
        "predicate: dry (?p - punt)",
        "function: gap (?a - jetty ?b - jetty) - number",
        "function: berth (?b - boat) - jetty",
        "task: visit (?j - jetty)",
        "action: row (?b - boat ?from - jetty ?to - jetty)",
        "method: m ()",
    ];
    assert_eq!(scene.outline(), expected);
    let lines = |at| scene.files[0].position(at).line;
    let folds = scene.ask(|it, file, _| it.folds(file)).into_iter();
    let folds: Vec<_> = folds.map(|it| (lines(it.start), lines(it.end))).collect();
    assert_eq!(folds, [(2, 15), (5, 9), (6, 7), (12, 14)]);
    assert_eq!(
        in_problem("§").outline()[1..],
        [
            "objects: punt pip",
            "objects: raft log",
            "objects: jetty isle",
            "section: :init",
            "section: :goal"
        ]
    );
}

#[test]
fn names_are_coloured_by_what_they_stand_for() {
    let scene = in_problem("§(:htn :subtasks (one (visit (berth pip))))");
    let highlights = scene.ask(|it, file, _| it.highlights(file)).into_iter();
    let classes: Vec<_> =
        highlights.filter(|it| it.start > scene.offset).map(|it| it.class).collect();
    use Class::*;
    assert_eq!(classes, [Keyword, Keyword, Time, Action, Fluent, Instance]);
}

#[test]
fn a_new_line_is_indented_by_its_list() {
    for (text, expected) in [
        ("(define (domain d)\n§)", "  "),
        ("(define (domain d)\n  (:action a\n§))", "    "),
        ("(define (domain d)\n  (:action a\n    :effect (and (p)\n§)))", &" ".repeat(17)),
        ("(define (domain d)\n  (:action a\n    :effect (and\n§", "      "),
        ("(define (domain d)\n  (:action a\n    :effect (and\n      (p)\n      )§", "    "),
        ("(define (domain d)\n  (:action a\n    :effect\n      (and (p))\n§", "    "),
        ("(define (domain d)\r\n\t(:predicates (é)\r\n§", "\t             "),
        ("(define (domain d)\n\t(:types a)\n§", "\t"),
        ("(define (domain d)\n  (:action a :effect (and (p)\n  (:action b)\n§", "  "),
        ("(define (domain d)) ; (\n   §", ""),
    ] {
        assert_eq!(indentation(Language::Pddl, text), expected, "{text}");
    }
}
