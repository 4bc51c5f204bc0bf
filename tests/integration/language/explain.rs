use almanac::model::flexible::FlexiblePlan;
use almanac::workbench::explain::{
    Conflict, DemandKind, Explainer, Finding, demands, why_here, why_not_earlier,
};
use almanac::workbench::gallery::{EXAMPLES, Example};
use almanac::{Controllability, SourceFile, Span};

use super::{file, model, options, solve};
use crate::cases::cases;

fn conflict(files: &[SourceFile]) -> Conflict {
    match Explainer::new(model(files), &options()).finish() {
        Finding::NoPlan(conflict) => conflict.clone(),
        other => panic!("{other:?}"),
    }
}

/// The lines of the members, then those of the obstacles.
fn lines(files: &[SourceFile], conflict: &Conflict) -> Vec<u32> {
    let spans = conflict
        .members
        .iter()
        .map(|it| it.span)
        .chain(conflict.obstacles.iter().map(|it| it.span));
    spans.map(|span| files[span.file as usize].position(span.start).line).collect()
}

/// The files with some statements overwritten by spaces, semicolons and all.
fn without(files: &[SourceFile], spans: impl IntoIterator<Item = Span>) -> Vec<SourceFile> {
    let mut files = files.to_vec();
    for span in spans {
        let text = &mut files[span.file as usize].text;
        let end = span.end as usize + usize::from(text[span.end as usize..].starts_with(';'));
        text.replace_range(span.start as usize..end, &" ".repeat(end - span.start as usize));
    }
    files
}

/// Checks the claim on the text itself, apart from how the explainer builds its variants.
fn assert_minimal(files: &[SourceFile], conflict: &Conflict) {
    assert!(conflict.is_minimal, "{conflict:?}");
    let all = demands(&model(files));
    let others =
        all.iter().filter(|it| it.kind != DemandKind::Event && !conflict.members.contains(it));
    let set = without(files, others.map(|it| it.span));
    assert!(solve(&set).is_none(), "{conflict:?}");
    for member in &conflict.members {
        assert!(solve(&without(&set, [member.span])).is_some(), "{member:?}");
    }
}

#[test]
fn every_unsolvable_case_is_explained_by_a_minimal_set_and_the_lines_at_fault() {
    for case in cases().filter(|it| it.text.starts_with("// expect: unsolvable")) {
        let expected: &[u32] =
            match std::path::Path::new(&case.name).file_stem().unwrap().to_str().unwrap() {
                "deadline-one-tick-short" => &[9],
                "equal-assignments-conflict" => &[4, 5],
                "event-breaks-subtask" => &[7, 8],
                "fluent-without-value" => &[5, 4],
                "goal-beside-tasks" => &[9, 6],
                "joined-names-differ" => &[8],
                "motivated-needs-a-task" => &[6, 4],
                "pigeonhole-bindings" => &[8, 9, 10],
                "unlisted-constant-is-undefined" => &[10, 7],
                "window-too-narrow" => &[9, 10],
                _ => &[],
            };
        let files = [case];
        let conflict = conflict(&files);
        assert_minimal(&files, &conflict);
        assert!(
            expected.is_empty() || lines(&files, &conflict) == expected,
            "{}: {conflict:?}",
            files[0].name
        );
    }
}

#[test]
fn a_missed_deadline_gets_the_earliest_time_that_works() {
    let mut files = Example::find("late-tea").unwrap().files();
    let conflict = conflict(&files);
    assert_minimal(&files, &conflict);
    assert_eq!(
        conflict.reason,
        "`teapot.place == garden` cannot be reached before 12, but it is needed by 10."
    );
    let repair = conflict.repair.unwrap();
    assert_eq!((repair.new_time, repair.solves_problem), (Some(12), true));
    files[1].text = files[1].text.replace("[10]", "[12]");
    assert!(solve(&files).is_some());
}

const BELL: &str = "predicate bell(); [start] bell := true; action rest() { motivated; };
action ring() { motivated; duration := 3; [all] bell == true :-> true; };\n";

#[test]
fn bystanders_are_left_out_and_the_repair_covers_the_whole_problem() {
    let files = file(&format!(
        "{BELL}rest();\n[0, 5] contains ring();\nrest();\n[0, 4] contains ring();\n[end] bell == true;"
    ));
    let conflict = conflict(&files);
    assert_minimal(&files, &conflict);
    assert_eq!(lines(&files, &conflict), [4, 6]);
    let repair = conflict.repair.unwrap();
    assert_eq!((repair.new_time, repair.solves_problem), (Some(6), true));
}

#[test]
fn a_repair_says_when_another_conflict_remains() {
    let conflict =
        conflict(&file(&format!("{BELL}[0, 2] contains ring(); [10, 12] contains ring();")));
    assert_eq!(conflict.members.len(), 1);
    assert!(!conflict.repair.unwrap().solves_problem);
}

#[test]
fn a_goal_is_not_blamed_for_needing_a_task_that_was_set_aside() {
    let files = file(
        "predicate swept(); action sweep() { motivated; duration := 4; [all] swept == false :-> true; };
        [start] swept := false;
        [end] swept == true;
        [2, 3] contains sweep();",
    );
    assert_eq!(lines(&files, &conflict(&files)), [4]);
}

#[test]
fn a_missing_table_entry_is_named() {
    let mut files = Example::find("teatime").unwrap().files();
    files[1].text = files[1].text.replace("walk(hall, garden) := 5;", "");
    let conflict = conflict(&files);
    assert!(
        conflict.obstacles[0].text.ends_with(", garden)`, which is not listed."),
        "{conflict:?}"
    );
}

#[test]
fn a_limit_is_never_explained_as_a_conflict() {
    let mut options = options();
    options.node_limit = Some(1);
    let mut explainer = Explainer::new(model(&Example::find("bakery").unwrap().files()), &options);
    assert!(matches!(explainer.finish(), Finding::Limit(_)));
}

#[test]
fn every_action_of_the_gallery_has_a_purpose_and_a_reason_for_its_time() {
    for files in EXAMPLES.iter().filter(|it| it.has_plan).map(Example::files) {
        let model = crate::support::model_of(&files);
        let plan = crate::support::search(&model, &options()).1.unwrap();
        let flexible = FlexiblePlan::new(&model, &plan);
        for action in plan.actions(&model) {
            let purpose = why_here(&flexible, action.id(), usize::MAX).pop().unwrap();
            assert_eq!((purpose.action, purpose.span.file), (None, 1), "{action}: {purpose:?}");
            let delay = why_not_earlier(&flexible, action.id(), usize::MAX);
            assert_eq!(delay.len() > 1, action.start() > 0, "{action}: {delay:?}");
        }
    }
}

#[test]
fn the_chains_read_as_plain_sentences() {
    let files = file(
        "predicate open(); predicate paid(); predicate served();
        action pay() { duration := 5; [all] open == true; [all] paid == false :-> true; };
        action eat() { duration := 2; [start] paid == true; [all] served == false :-> true; };
        [start] { open := false; paid := false; served := false; }; [10] open := true; [end] served == true;",
    );
    let model = model(&files);
    let flexible = FlexiblePlan::new(&model, &solve(&files).unwrap());
    let texts = |remarks: Vec<almanac::workbench::explain::Remark>| {
        remarks.into_iter().map(|it| it.text).collect::<Vec<_>>()
    };
    assert_eq!(
        texts(why_here(&flexible, 0, usize::MAX)),
        [
            "`pay()` gives `paid == true`, which `eat()` needs.",
            "`eat()` gives `served == true`, which is a goal.",
        ]
    );
    assert_eq!(
        texts(why_not_earlier(&flexible, 1, usize::MAX)),
        [
            "In this plan, `eat()` cannot start before 15.",
            "`eat()` needs `paid == true`, which `pay()` gives at 15.",
            "`pay()` takes 5.",
            "`pay()` needs `open == true`, which a scheduled event gives at 10.",
        ]
    );
}

#[test]
fn the_command_prints_places_and_exits_by_the_outcome() {
    let explain = |name: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_almanac"));
        let output = command
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["explain", name])
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stdout).unwrap())
    };
    let (code, text) = explain("domains/teatime.late.pb.anml");
    assert!(
        code == Some(1) && text.contains("teatime.late.pb.anml:23:1: deadline [10] teapot.place"),
        "{text}"
    );
    let (code, text) = explain("domains/teatime.garden.pb.anml");
    assert!(code == Some(0) && text.contains("Why not earlier?"), "{text}");
}

#[test]
fn times_in_pddl_are_those_of_the_text() {
    let text = "(define (domain shop) (:requirements :durative-actions :timed-initial-literals)
        (:predicates (open) (paid))
        (:durative-action pay :parameters () :duration (= ?duration 6.5)
          :condition (over all (open)) :effect (at end (paid))))";
    let problem = "(define (problem p) (:domain shop)
        (:init (at 1 (open)) (at 7 (not (open)))) (:goal (paid)))";
    let files = [SourceFile::new("domain.pddl", text), SourceFile::new("p.pddl", problem)];
    let mut explainer = Explainer::new(almanac::read(&files).model.unwrap().into(), &options());
    let Finding::NoPlan(conflict) = explainer.finish() else { panic!() };
    assert!(conflict.repair.as_ref().unwrap().text.contains("from 7 to 7.5,"), "{conflict:?}");
}

#[test]
fn a_repair_under_controllability_allows_for_the_longest_durations() {
    let boil = "predicate hot(); [start] hot := false;
        action boil() { duration :in [18, 23]; [all] hot == false :-> true; };";
    for (level, adjective) in [
        (Controllability::Dynamic, "dynamically controllable"),
        (Controllability::Pseudo, "pseudo-controllable"),
    ] {
        for (demand, reason) in [
            (
                "b: boil(); end(b) <= start + 15;",
                "Together with `boil()`, `end(b) <= start + 15` cannot hold: the earliest time that works is 23.",
            ),
            (
                "[20] hot == true;",
                "`hot == true` cannot be reached before 23, but it is needed by 20.",
            ),
        ] {
            let model = model(&file(&format!("{boil}\n{demand}")));
            let mut explainer = Explainer::new(model, &crate::support::options(level, 5000));
            let Finding::NoPlan(conflict) = explainer.finish() else { panic!("{demand}") };
            assert_eq!(conflict.reason, format!("{reason} Only {adjective} plans count."));
            let repair = conflict.repair.as_ref().unwrap();
            assert_eq!((repair.new_time, repair.solves_problem), (Some(23), true));
        }
    }
}
