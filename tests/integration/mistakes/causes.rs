//! "Why is there no plan?": the chain, and the first suggestion.

use almanac::language::rewrite::edited;
use almanac::workbench::explain::{Conflict, Diagnoser, Explainer, Finding};
use almanac::{Options, SourceFile};

use super::{FERRY, OVEN, STAIRS, WELL, example, with};
use crate::support::model_of;

fn explain(files: &[SourceFile]) -> Conflict {
    match Explainer::new(model_of(files), &Options::default()).with_text(files).finish() {
        Finding::NoPlan(conflict) => conflict.clone(),
        other => panic!("{other:?}"),
    }
}

/// Each link's text, with the text at its place.
fn chain(files: &[SourceFile]) -> Vec<(String, String)> {
    let links = explain(files).diagnosis.chain.into_iter();
    links.map(|it| (it.text, files[0].slice(it.span).to_owned())).collect()
}

#[test]
fn the_chain_leads_from_the_goal_to_the_missing_fact() {
    let links = [
        ("The goal needs `(grazes dolly isle)`, which never holds.", "(grazes dolly isle)"),
        (
            "`(land dolly punt isle)` would give that, but it needs `(aboard dolly punt)`.",
            "(aboard ?s ?b)",
        ),
        ("`(embark dolly punt farm)` would give that, but it needs `(clear punt)`.", "(clear ?b)"),
        (
            "`(clear punt)` does not hold at first, and nothing that would give it can ever apply.",
            "clear",
        ),
    ];
    assert_eq!(
        chain(&with(FERRY, "(clear punt)", "")),
        links.map(|it| (it.0.to_owned(), it.1.to_owned()))
    );
}

#[test]
fn each_chain_ends_at_its_slip() {
    let teatime = example("teatime");
    for (text, old, new, ending) in [
        (
            FERRY,
            "(crossing ford isle)",
            "",
            "`(crossing ford isle)` does not hold at first, and no action gives it",
        ),
        (FERRY, "punt - boat", "punt - craft", "`punt` is not of type `boat`"),
        (
            FERRY,
            " (aboard ?s ?b)))\n  (:action land",
            "))\n  (:action land",
            "`(aboard dolly punt)` does not hold at first, and no action gives it",
        ),
        (FERRY, "(crossing isle ford)", "", "(crossing isle ford)"),
        (OVEN, "(= (heat) 2)", "", "`(heat)` has no initial value"),
        (OVEN, "(= (heat) 2)", "(= (heat) 0)", "`(/ (weight rye) (heat))`, which divides by 0"),
        (OVEN, "(at start (free))", "(over all (free))", "needs `(free)` to be true throughout"),
        (
            STAIRS,
            ":precondition (on ?f) :subtasks ()",
            ":subtasks (get-to ?f)",
            "the recursion has no base case",
        ),
        (
            STAIRS,
            "(< first second)",
            "(< first second) (< second first)",
            "`first` before `second` before `first`",
        ),
        (&teatime, "teapot.place := kitchen;", "", "`teapot.place` has no initial value"),
        (WELL, "[start] depth(oak) := 4;", "", "`depth(oak)` has no initial value"),
        (&teatime, "walk(hall, garden) := 5;", "", "`walk(hall, garden)` has no initial value"),
        (&example("barn"), "boards(west) := 8;", "", "`boards(west)` has no initial value"),
    ] {
        let links = chain(&with(text, old, new));
        assert!(links.last().is_some_and(|it| it.0.contains(ending)), "{old}: {links:#?}");
    }
}

#[test]
fn the_first_suggestion_undoes_the_slip() {
    let (teatime, islands) = (example("teatime"), example("islands"));
    let base = "(:method there :parameters (?f - floor) :task (get-to ?f) :precondition (on ?f) :subtasks ())";
    for (text, old, new, title) in [
        (FERRY, "(clear punt)", "", "Add `(clear punt)` to the initial state"),
        (FERRY, "(crossing ford isle)", "", "Add `(crossing ford isle)` to the initial state"),
        (FERRY, "(crossing isle ford)", "", "Add `(crossing isle ford)` to the initial state"),
        (FERRY, "punt - boat", "punt - craft", "Give `punt` the type `boat`, instead of `craft`"),
        (
            FERRY,
            "(clear ?b) (grazes ?s ?k)",
            "(grazes ?s ?k)",
            "Add the effect `(clear ?b)` to the action `land`",
        ),
        (
            FERRY,
            "(moored ?b ?to)",
            "(moored ?b ?from)",
            "Change `(moored ?b ?from)` to `(moored ?b ?to)` in the action `sail`",
        ),
        (
            FERRY,
            "(grazes ?s ?k) (clear ?b)",
            "(grazes ?s ?k) (not (clear ?b)) (clear ?b)",
            "Remove the condition `(not (clear ?b))` from the action `embark`",
        ),
        (
            FERRY,
            "(grazes molly isle)",
            "(grazes molly isle) (grazes molly ford)",
            "Remove the goal `(grazes molly ford)`",
        ),
        (
            FERRY,
            "(grazes ?s ?k) (clear ?b)",
            "(grazes ?s ?k) (not (clear ?b))",
            "Change `(not (clear ?b))` to `(clear ?b)` in the action `embark`",
        ),
        (OVEN, "(= (weight spelt) 6)", "", "Add `(= (weight spelt) 8)` to the initial state"),
        (
            OVEN,
            "(= (heat) 2)",
            "(= (heat) 0)",
            "Change the initial value of `(heat)` from `0` to `1`",
        ),
        (
            OVEN,
            "(at start (free))",
            "(over all (free))",
            "Have the action `bake` need `(free)` only at its start",
        ),
        (OVEN, "(at end (free))", "", "Add the effect `(at end (free))` to the action `bake`"),
        (
            STAIRS,
            "(below hall attic)",
            "(below attic hall)",
            "Reverse `(below attic hall)` to `(below hall attic)`",
        ),
        (STAIRS, base, "", "Add a way to do `get-to` that does nothing when `(on ?f)` holds"),
        (
            STAIRS,
            "(< first second)",
            "(< second first)",
            "Put `(get-to ?f)` before `(sweep ?f)` in the method `go-and-sweep`",
        ),
        (
            STAIRS,
            "(< first second)",
            "(< first second) (< second first)",
            "Remove `(< second first)` from the method `go-and-sweep`",
        ),
        (WELL, "[start] rope_free := true;", "", "Add `[start] rope_free := true;` to the problem"),
        (
            WELL,
            "[end] rope_free := true;",
            "",
            "Add the effect `[end] rope_free := true;` to the action `draw`",
        ),
        (&teatime, "walk(hall, garden) := 5;", "", "Add `walk(hall, garden) := 5;` to the problem"),
        (
            &teatime,
            "d.place == r :-> room;",
            "d.place == r;",
            "Change `[all] d.place == r` to `[all] d.place == r :-> room` in the action `serve`",
        ),
        (
            &teatime,
            "[end] teapot.place",
            "[10] teapot.place",
            "Change the time of `teapot.place == garden` from 10 to 12",
        ),
        (
            &islands,
            "bring(b, to), unload(p, b, to)",
            "unload(p, b, to), bring(b, to)",
            "Put `bring(b, to)` before `unload(p, b, to)` in decomposition 2 of `post`",
        ),
    ] {
        let titles = Vec::from_iter(
            explain(&with(text, old, new)).diagnosis.suggestions.into_iter().map(|it| it.title),
        );
        assert_eq!(titles.first().map(String::as_str), Some(title), "{old}: {titles:#?}");
    }
}

#[test]
fn a_type_without_objects_gets_one_with_its_facts() {
    let text = FERRY.replace("punt - boat", "").replace("(moored punt farm) (clear punt)", "");
    let files = [SourceFile::new("model", text)];
    let diagnosis = explain(&files).diagnosis;
    assert!(diagnosis.chain.last().unwrap().text.contains("there is no object of type"));
    let mended = &edited(&files, &diagnosis.suggestions[0].edits)[0].text;
    for written in ["boat1 - boat", "(clear boat1)", "(moored boat1 "] {
        assert_eq!(mended.matches(written).count(), 1, "{mended}");
    }
}

#[test]
fn two_slips_are_mended_together() {
    let text = FERRY.replace("(clear punt)", "").replace("(crossing ford isle)", "");
    let suggestions = explain(&[SourceFile::new("model", text)]).diagnosis.suggestions;
    let title = &suggestions[0].title;
    assert!(
        title.contains("(clear punt)") && title.contains("(crossing ford isle)"),
        "{suggestions:#?}"
    );
}

#[test]
fn an_edit_keeps_line_ends_and_comments_and_finds_its_file() {
    let (domain, problem) = STAIRS.split_at(STAIRS.find("(define (problem").unwrap());
    let domain = domain.replace("(:method there", "; (:method there").replace('\n', " ; é\r\n");
    let files = [SourceFile::new("p", problem), SourceFile::new("d", &domain)];
    let mended = edited(&files, &explain(&files).diagnosis.suggestions[0].edits);
    assert_eq!(mended[0], files[0]);
    let count = |text: &str, part: &str| text.matches(part).count();
    assert_eq!(count(&mended[1].text, "\n"), count(&mended[1].text, "\r\n"));
    assert_eq!(count(&mended[1].text, "; é"), count(&domain, "; é"));
    assert!(mended[1].text.contains("\r\n    :task (get-to ?f)\r\n"), "{}", mended[1].text);
}

#[test]
fn without_a_proof_only_a_suspicious_slip_is_suggested() {
    let titles = |files: &[SourceFile]| {
        let mut diagnoser = Diagnoser::without_proof(model_of(files), files, &Options::default());
        while diagnoser.step() {}
        Vec::from_iter(diagnoser.diagnosis().suggestions.iter().map(|it| it.title.clone()))
    };
    assert_eq!(titles(&with(FERRY, "", "")), [""; 0]);
    assert_eq!(
        titles(&with(FERRY, "(crossing isle ford)", "")),
        ["Add `(crossing isle ford)` to the initial state"]
    );
}
