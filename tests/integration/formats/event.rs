//! The event dialect, and how it is told from the FAPE dialect.

use almanac::language::editor::{Class, highlight_as};

use super::*;

fn with_action(body: &str, rest: &str) -> Vec<SourceFile> {
    anml(&format!("fluent boolean done := false; action a() {{ {body} }}; {rest} [end] done;"))
}

#[test]
fn conditions_read_the_state_before_the_effects_of_their_instant() {
    let set = "fluent boolean f := true;";
    let clear = "fluent boolean f := false;";
    let body = "[start] f == true; [start] f := false; [start] done := true;";
    assert_eq!(solved(&with_action(body, set)), "0: (a) [0]\n");
    let body = "duration := 2.5; [all] f == true; [end] f := false; [end] done := true;";
    assert_eq!(solved(&with_action(body, set)), "0: (a) [2.5]\n");
    let body = "duration := 1; [start] f := true; [all] f == true; [end] done := true;";
    assert_unsolvable(&with_action(body, clear));
    solved(&with_action(body, set));
    solved(&with_action(&body.replace("[all]", "(all)"), clear));
}

#[test]
fn a_consumer_comes_after_its_producer() {
    let files = with_action(
        "duration := 1; [start] f; [end] done := true;",
        "fluent boolean f := false; [15] f := true;",
    );
    assert_eq!(solved(&files), "15.01: (a) [1]\n");
}

#[test]
fn two_actions_may_read_what_the_other_writes() {
    let text = "fluent boolean p := true; fluent boolean q := true;
        action a() { p; q := false; }; action b() { q; p := false; }; goal not p and not q;";
    assert_eq!(solved(&anml(text)).matches("0: (").count(), 2);
}

#[test]
fn fluents_stand_in_arguments_and_durations() {
    let text = "type Stop; instance Stop a, b, c; fluent Stop here; constant float minutes(Stop x, Stop y);
        constant float pace; pace := 1/2; minutes(a, b) := 3; minutes(b, c) := 0; minutes(a, *) := 100;
        action go(Stop to) { duration := minutes(here, to) * pace; minutes(here, to) < 50; [end] here := to; };
        [start] here := a; [end] here == c;";
    assert_eq!(solved(&anml(text)), "0: (go b) [1.5]\n1.51: (go c) [0]\n");
}

#[test]
fn bounded_integers_are_values_and_parameters_and_keep_their_bounds() {
    let text = |goal| {
        anml(&format!(
            "fluent integer[-1, 4] n := 0; fluent boolean seen(integer[0, 4] i) := false;
             action add(integer[2, 3] k) {{ n :increase k; seen(n + k) := true; }}; goal {goal};"
        ))
    };
    assert_eq!(solved(&text("n == 4")), "0: (add 2) [0]\n0.01: (add 2) [0]\n");
    assert_eq!(search_within(&text("seen(2) and seen(3)"), 2_000).text(), None);
    assert!(check_plan(&text("true"), "0: (add 3)\n1: (add 2)").is_err());
}

#[test]
fn an_unset_value_is_undefined_not_false() {
    assert_unsolvable(&with_action("not f; done := true;", "fluent boolean f;"));
    solved(&with_action("not f or not done; done := true;", "fluent boolean f;"));
}

#[test]
fn scheduled_effects_and_timed_goals_may_hold_logic() {
    let rest = "fluent boolean f := false; fluent boolean g := false; action b() { g := true; };
        when [10] f { [10] done := true; }; [3] g or done;";
    let plan = solved(&with_action("duration := 6; [end] f := true;", rest));
    assert!(
        plan.contains("(a) [6]") && plan.contains("(b)") && plan.lines().count() == 2,
        "{plan}"
    );
    assert_unsolvable(&with_action("duration := 10; [end] f := true;", rest));
}

#[test]
fn marked_instantaneous_actions_make_a_sequence() {
    let text = "fluent boolean f := false; action a() ::(\"InstantaneousAction\") { f := not f; }; goal f;";
    assert_eq!(solved(&anml(text)), "(a)\n");
}

#[test]
fn times_are_reported_in_the_units_of_the_text() {
    let Search { model, plan, .. } = search(&samples()[3]);
    let json: serde_json::Value = serde_json::from_str(&plan.unwrap().to_json(&model)).unwrap();
    assert_eq!(json["makespan"], 4.01);
}

#[test]
fn names_may_begin_with_a_keyword_and_a_comment_may_end_the_file() {
    let text =
        "type variable; instance variable ending; fluent boolean notable(variable goals) := false;
        action whenever(variable order) { notable(order) := true; }; goal notable(ending); // done";
    assert_eq!(solved(&anml(text)), "0: (whenever ending) [0]\n");
}

#[test]
fn doubtful_text_gets_a_warning() {
    let files =
        anml("fluent boolean f; f := false; f := true; goal f or f and f; ::(\"metric\", \"x\");");
    let warnings = messages(&files, Severity::Warning);
    assert!(
        warnings[0].starts_with("f := true: this replaces") && warnings[1].starts_with("and: "),
        "{warnings:?}"
    );
    assert!(warnings.last().unwrap().contains("no known metric"), "{warnings:?}");
}

#[test]
fn the_dialect_is_told_by_its_marks() {
    let event = [
        "fluent boolean f := true;",
        "fluent boolean f; [end] f;",
        "fluent boolean f; goal [end] f == true;",
        "fluent integer[0, 3] n;",
        "action a() { duration >= 1; };",
        "action a() { duration := 2.5; };",
        "fluent boolean f; action a() { (start, end] f == true; };",
        "fluent boolean f; action a() { [start] f == true; [start] f := false; };",
        "type A; constant boolean k(A a); k(*) := false;",
    ];
    let fape = [
        "fluent boolean f; [start] f := true; [end] f == true;",
        "fluent boolean f; action a() { duration := 2.5; [all] f == true :-> false; };",
        "action a() { }; a();",
        "type A; type B; fluent boolean f((A or B) x); forall((A or B) x) { [start] f(x) := true; };",
        "type A; constant boolean k(A a); action a(A x) { k(x); };",
        "type A; instance A goal, and; fluent A not; [start] not := goal;",
    ];
    for (texts, language) in [(&event[..], Language::EventAnml), (&fape, Language::Anml)] {
        texts
            .iter()
            .for_each(|text| assert_eq!(almanac::read(&anml(text)).language, language, "{text}"));
    }
    let languages = samples().map(|files| almanac::read(&files).language);
    assert_eq!(languages, [Language::Pddl, Language::Pddl, Language::Hddl, Language::EventAnml]);
}

#[test]
fn the_switch_overrides_detection() {
    let files = anml(
        "fluent boolean f; action a() { [end] f := true; }; [start] f := false; [end] f == true;",
    );
    let ticks =
        |language| almanac::read_as(&files, language).model.unwrap().time_scale().ticks_per_unit();
    assert_eq!((ticks(None), ticks(Some(Language::EventAnml))), (1, 100));
}

#[test]
fn mixed_marks_are_found_far_apart_and_after_other_errors() {
    let filler = "// Nothing.\n".repeat(50);
    let files = anml(&format!("predicate f();\n[start] g := true;\n{filler}goal [end] f == true;"));
    let expected = "goal: this belongs to the event dialect, but `predicate` at problem.anml:1";
    assert!(messages(&files, Severity::Note)[0].starts_with(expected));
}

#[test]
fn mixed_marks_are_rejected_with_both_places() {
    let files = anml("fluent boolean f := true;\naction a() { [all] f == true :-> false; };");
    assert!(almanac::read(&files).model.is_none());
    assert!(messages(&files, Severity::Note)[0].contains("`:->` at problem.anml:2"));
    let forced = almanac::read_as(&files, Some(Language::EventAnml));
    assert!(forced.diagnostics[0].message.contains("belongs to the FAPE dialect"));
}

#[test]
fn each_language_is_highlighted() {
    let classes = |text: &'static str, language| -> Vec<_> {
        let highlights = highlight_as(text, language).into_iter();
        highlights.map(|it| (&text[it.start as usize..it.end as usize], it.class)).collect()
    };
    let found =
        classes("fluent boolean f; n :increase 1; goal f; ::(\"a // b\");", Language::EventAnml);
    for expected in
        [("f", Class::Fluent), (":increase", Class::Operator), ("\"a // b\"", Class::Literal)]
    {
        assert!(found.contains(&expected), "{found:?}");
    }
    let found = classes(
        "(:method m :subtasks (go ?x home) :condition (at start (at ?x - t))) ; (",
        Language::Hddl,
    );
    let names: Vec<_> = found.iter().map(|(_, class)| format!("{class:?}")).collect();
    assert_eq!(
        names.join(" "),
        "Keyword Action Keyword Action Variable Instance Keyword Keyword Time Fluent Variable Operator Type Comment"
    );
}
