//! The grader comes to what the page came to.

use std::path::Path;

use almanac::acting::Disturbance;
use almanac::workbench::gallery::EXAMPLES;
use almanac::workbench::session::{Ask, Cue, Query};
use almanac::workbench::stepper::{Choice, Control, Frame, Standing};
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

/// Takes a random resolver of a random flaw, or takes a choice back where there is none.
fn any_choice(frame: &Frame, random: &mut fastrand::Rng) -> Control {
    let step = frame.step.as_ref().filter(|step| step.standing == Standing::Open);
    let flaw = random.choice(frame.flaws.flaws.iter().zip(0..frame.flaws.total));
    step.zip(flaw).map_or(Control::TakeBack, |(step, (line, flaw))| {
        let resolver = random.u32(..line.resolvers.max(1));
        Control::Choose(Choice { node: step.node, flaw, resolver })
    })
}

#[test]
fn every_step_of_a_search_or_of_a_student_is_reached_again() {
    const STATES: [&str; 4] = ["dead-end", "plan", "threat", "by-hand"];
    let (mut random, mut seen) = (fastrand::Rng::with_seed(1), [0; STATES.len()]);
    let ways = [(true, false), (false, false), (true, true), (false, true)];
    for (files, (grounding, by_hand)) in problems().iter().flat_map(|it| ways.map(|way| (it, way)))
    {
        let mut options = Options::default();
        options.configuration.grounding = grounding;
        let (mut student, mut control) = (Student::at(files).begin(options), Control::Step);
        for _ in 0..12 {
            let frame = student.steer(control);
            control = if by_hand { any_choice(&frame, &mut random) } else { Control::Step };
            let as_it_is = |(state, count): (&str, &mut usize)| {
                let is_so = student.check(&checks(json!([state])), "").is_done;
                *count += usize::from(is_so);
                if is_so { json!(state) } else { json!({ "not": state }) }
            };
            let expect: Value = STATES.into_iter().zip(&mut seen).map(as_it_is).collect();
            assert!(holds(&mut student, expect, ""));
        }
    }
    assert!(seen.iter().all(|&count| count > 10), "{seen:?}");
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
