//! The grader comes to what the page came to.

use std::path::Path;

use almanac::acting::Disturbance;
use almanac::workbench::gallery::EXAMPLES;
use almanac::workbench::session::{Ask, Cue, Query};
use almanac::workbench::stepper::Control;
use almanac::{Options, SourceFile};
use serde_json::{Value, json};

use super::{Student, checks, lesson, marks, two_ways};
use crate::support::file;

fn sample(name: &str, ending: &str) -> Vec<SourceFile> {
    let path = |part| format!("tests/samples/{name}.{part}.{ending}");
    ["domain", "problem"].map(|part| file(Path::new(&path(part)))).into()
}

fn problems() -> Vec<Vec<SourceFile>> {
    let pddl = ["barrow", "cistern", "dairy", "kiln", "orchard"].map(|it| sample(it, "pddl"));
    let hddl = ["laundry", "post"].map(|it| sample(it, "hddl"));
    EXAMPLES.iter().map(|example| example.files()).chain(pddl).chain(hddl).collect()
}

/// Whether the expectations hold of what is on show, on which the page and the grader must agree.
#[track_caller]
fn holds(student: &mut Student, expect: Value, answer: &str) -> bool {
    let handout = lesson(student.files.clone(), json!([{ "expect": expect }]));
    let record = student.check(&handout.pages[0].checks, answer);
    let (is_done, marks) = (record.is_done, marks(&handout, vec![record]));
    assert_eq!(marks[0].is_right, is_done, "{}: {expect}: {marks:?}", student.files[0].name);
    is_done
}

#[test]
fn every_plan_and_every_proof_is_accepted() {
    for files in problems() {
        let mut student = Student::at(&files).solve();
        let expect = if student.is_unsolvable { "no-plan" } else { "plan" };
        assert!(holds(&mut student, json!([expect]), ""));
    }
}

#[test]
fn every_step_of_a_search_is_reached_again() {
    let mut dead_ends = 0;
    for (files, grounding) in problems().iter().flat_map(|it| [(it, true), (it, false)]) {
        let mut options = Options::default();
        options.configuration.grounding = grounding;
        let mut student = Student::at(files).begin(options);
        for _ in 0..12 {
            student.steer(Control::Step);
            let [is_dead, is_plan] =
                ["dead-end", "plan"].map(|it| student.check(&checks(json!([it])), "").is_done);
            let signed = |it, holds| if holds { json!(it) } else { json!({ "not": it }) };
            assert!(holds(
                &mut student,
                json!([signed("dead-end", is_dead), signed("plan", is_plan)]),
                ""
            ));
            dead_ends += usize::from(is_dead);
        }
    }
    assert!(dead_ends > 10, "{dead_ends}");
}

#[test]
fn choices_by_hand_are_told_from_the_searchs() {
    let mut student = Student::at(&two_ways()).choose("stroll");
    let expect = json!(["plan", "by-hand", { "action": "stroll()" }, { "answer": "makespan" }]);
    assert!(holds(&mut student, expect.clone(), " 10 "));
    assert!(!holds(&mut student, expect, "2"));
    assert!(holds(&mut student, json!([{ "at-most": ["actions", 1] }]), ""));
    assert!(!holds(&mut student, json!([{ "at-most": ["makespan", 9] }]), ""));

    let mut student = Student::at(&two_ways()).begin(Options::default());
    student.steer(Control::HandOver);
    assert!(holds(&mut student, json!(["plan", { "not": "by-hand" }]), ""));
}

#[test]
fn checks_speak_pddl_and_hddl() {
    let mut student = Student::at(&sample("barrow", "pddl")).solve();
    let (heave, dump) = ("(HEAVE peat *)", "dump(peat, beds)");
    let expect =
        json!([{ "action": "wheel" }, { "link": [heave, dump] }, { "before": [heave, dump] }]);
    assert!(holds(&mut student, expect, ""));
    assert!(!holds(&mut student, json!([{ "before": [dump, heave] }]), ""));
    assert!(!holds(&mut student, json!([{ "action": "(heave peat beds)" }]), ""));
    assert!(holds(&mut student, json!([{ "text": "(Muddy  beds)" }]), ""));
    assert!(!holds(&mut student, json!([{ "text": "carries sacks" }]), ""), "a comment");

    let mut student = Student::at(&sample("post", "hddl")).solve();
    let expect = json!([{ "action": "on-foot" }, { "action": "(deliver card mill)" }]);
    assert!(holds(&mut student, expect, ""));
    assert!(!holds(&mut student, json!([{ "action": "by-air" }]), ""));
}

#[test]
fn a_comparison_and_a_repair_are_done_again() {
    let mut student = Student::at(&two_ways()).solve();
    assert!(!holds(&mut student, json!(["compared"]), ""));
    student.ask(Ask::Survey(vec![Options::default(); 2]));
    assert!(holds(&mut student, json!(["compared"]), ""));

    student.session.answer(Query::Cue(Cue::Begin));
    assert!(!holds(&mut student, json!(["repaired"]), ""));
    let disturbance = Some(Disturbance::Failed { action: 0 });
    let repair = Cue::Repair { time: 1, disturbance, options: Options::default() };
    for cue in [repair].into_iter().chain(vec![Cue::GoOnRepairing; 20]) {
        student.session.answer(Query::Cue(cue));
    }
    assert!(holds(&mut student, json!(["repaired"]), ""));
}
