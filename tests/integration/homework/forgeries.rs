use almanac::SourceFile;
use almanac::workbench::homework::{Handout, Mark, Record, Replay, Status, mark};
use almanac::workbench::session::{Doubt, text_cell};
use serde_json::{Value, json};

use super::{Student, TWO_WAYS, lesson, marks, submission, two_ways};

fn edited(old: &str, new: &str) -> Vec<SourceFile> {
    assert!(TWO_WAYS.contains(old));
    vec![SourceFile::new("renamed.anml", TWO_WAYS.replace(old, new))]
}

fn claimed(snapshot: Value) -> Record {
    Record { is_done: true, snapshot: snapshot.to_string(), ..Record::default() }
}

fn solved(handout: &Handout, page: usize, files: &[SourceFile]) -> Record {
    Student::at(files).solve().check(&handout.pages[page].checks, "")
}

#[track_caller]
fn assert_disputed(mark: &Mark, words: &str) {
    assert!(
        !mark.is_right && !mark.is_right_at_once && mark.status == Status::Disputed,
        "{mark:?}"
    );
    assert!(mark.note.as_ref().unwrap().contains(words), "{mark:?}");
}

#[test]
fn no_claim_is_believed() {
    let forge = |expect: Value, record| {
        marks(&lesson(two_ways(), json!([{ "expect": [expect] }])), vec![record])
    };
    let plan = |text: &str| claimed(json!({ "shown": { "plan": text } }));
    let quick = json!({ "at-most": ["makespan", 1] });
    let cue = json!({ "Repair": { "time": 1, "disturbance": { "failed": { "action": 99 } }, "options": {} } });
    let repair = json!({ "shown": { "plan": "0: (dash) [2]" }, "cues": ["Begin", cue] });
    let cases = [
        (json!("plan"), Record { is_done: true, ..Record::default() }, "not done"),
        (json!("plan"), claimed(json!({})), "check 1 fails"),
        (json!("plan"), claimed(json!(7)), "damaged"),
        (json!("no-plan"), claimed(json!({ "is_unsolvable": true })), "and one does"),
        (quick.clone(), plan("0: (dash) [1]"), "not a valid plan"),
        (quick, plan(r#"{"makespan":1,"actions":[{"name":"dash","start":0,"end":2}]}"#), "check 1"),
        (json!({ "not": { "action": "dash" } }), plan("0: (fly) [1]"), "its plan"),
        (json!("by-hand"), claimed(json!({ "shown": { "is_by_hand": true } })), "check 1 fails"),
        (json!("stepped"), claimed(json!({ "shown": { "step": "{}" } })), "choices cannot be made"),
        (json!("repaired"), claimed(repair), "check 1 fails"),
    ];
    for (expect, record, words) in cases {
        assert_disputed(&forge(expect, record)[0], words);
    }
}

#[test]
fn choices_from_another_model_do_not_replay() {
    let handout = lesson(two_ways(), json!([{ "expect": ["plan", "by-hand"] }]));
    let record =
        Student::at(&edited("dash", "fly")).choose("fly").check(&handout.pages[0].checks, "");
    assert!(record.is_done);
    let marks = marks(&handout, vec![Record { files: Vec::new(), ..record }]);
    assert_disputed(&marks[0], "choices cannot be made");
}

#[test]
fn a_model_may_change_only_where_a_page_asks() {
    let quick = json!([{ "at-most": ["makespan", 1] }]);
    let pages = json!([{ "expect": quick }, { "expect": quick, "editable": ["ways.anml"] }, { "expect": quick }]);
    let handout = lesson(two_ways(), pages);
    let (one, other) = (edited(":= 2;", ":= 1;"), edited(":= 10;", ":= 1;"));
    let work = |models: [&[SourceFile]; 3]| {
        let plan =
            |files: &[SourceFile]| if files == one { "0: (dash) [1]" } else { "0: (stroll) [1]" };
        let record = |files: &[SourceFile]| Record {
            files: files.to_vec(),
            ..claimed(json!({ "shown": { "plan": plan(files) } }))
        };
        marks(&handout, models.map(record).into())
    };
    let marks = work([&one, &one, &one]);
    assert_disputed(&marks[0], "not asked for (added duration := 1; | removed duration := 2;)");
    assert!(marks[1].is_right && marks[2].is_right, "{marks:?}");
    assert_eq!(marks[1].edits, ["added duration := 1;", "removed duration := 2;"]);
    assert_disputed(&work([&one, &one, &other])[2], "not asked for");
}

#[test]
fn a_limit_on_the_page_that_changed_the_model_casts_no_blame_on_the_next() {
    let pages = json!([{ "expect": ["plan"], "editable": ["ways.anml"] }, { "expect": ["plan"] }]);
    let handout = lesson(two_ways(), pages);
    let work = submission(&handout, vec![solved(&handout, 0, &edited("10", "11")); 2]);
    let marks = mark(&handout, &work, |_| Err(Doubt::Undecided("too slow".into()))).unwrap();
    assert!(marks.iter().all(|mark| mark.status == Status::Undecided), "{marks:?}");
}

#[test]
fn only_the_named_file_may_change_and_comments_are_free() {
    let files = |domain: &str, goal: &str| {
        let domain =
            format!("(define (domain d) (:predicates (p) (q)) (:action a :effect {domain}))");
        let problem = format!("(define (problem x) (:domain d) (:init) (:goal {goal}))");
        vec![SourceFile::new("d.pddl", domain), SourceFile::new("x.pddl", problem)]
    };
    let handout =
        lesson(files("(p)", "(q)"), json!([{ "expect": ["plan"], "editable": ["d.pddl"] }]));
    let mark = |files: Vec<_>| marks(&handout, vec![solved(&handout, 0, &files)]).remove(0);
    assert!(mark(files("(q)", "; mine\r\n ( Q )")).is_right);
    assert_disputed(&mark(files("(p)", "(p)")), "not asked for");
    let mut more = files("(q)", "(q)");
    more.push(SourceFile::new("y.pddl", "; nothing"));
    let record = Record { files: more, ..solved(&handout, 0, &files("(q)", "(q)")) };
    assert_disputed(&marks(&handout, vec![record])[0], "3 files in place of 2");
}

#[test]
fn a_change_that_stands_in_a_comment_is_no_change() {
    let handout = lesson(two_ways(), json!([{ "expect": [{ "text": "duration := 3;" }] }]));
    for comment in ["// duration := 3;\n", "/* duration := 3; */"] {
        let files = edited("[start]", &format!("{comment}[start]"));
        let record = Record { is_done: true, ..solved(&handout, 0, &files) };
        assert_disputed(&marks(&handout, vec![record])[0], "check 1 fails");
    }
}

#[test]
fn answers_are_judged_by_the_teachers_key_which_may_be_corrected() {
    let with_key = |right: usize| {
        let choice =
            |at| json!({ "text": format!("choice {at}"), "wrong": (at != right).then_some("No.") });
        lesson(two_ways(), json!([{ "choices": [choice(0), choice(1)] }]))
    };
    let record =
        Record { answer: "1".into(), wrong: vec!["0".into()], is_done: true, ..Record::default() };
    let work = submission(&with_key(1), vec![record.clone()]);
    let first = mark(&with_key(1), &work, Replay::run).unwrap().remove(0);
    assert!(first.is_right && !first.is_right_at_once && first.wrong_answers == ["choice 0"]);
    assert_disputed(&mark(&with_key(0), &work, Replay::run).unwrap()[0], "wrong answer");
    assert_disputed(
        &marks(&with_key(1), vec![Record { answer: "9".into(), ..record }])[0],
        "wrong answer",
    );
}

#[test]
fn work_on_another_lesson_is_not_marked() {
    let pages = |task| json!([{ "task": task, "expect": ["plan"] }]);
    let handout = lesson(two_ways(), pages("Solve"));
    for other in [lesson(two_ways(), pages("Step")), lesson(edited("10", "11"), pages("Solve"))] {
        assert_eq!(mark(&handout, &submission(&other, vec![Record::default()]), Replay::run), None);
    }
    assert_eq!(mark(&handout, &submission(&handout, Vec::new()), Replay::run), None);
}

#[test]
fn no_cell_can_begin_a_formula() {
    for (text, cell) in [
        (" =1", "' =1"),
        ("\t@a", "' @a"),
        ("＝1", "'＝1"),
        ("a\r\n=1", "a  =1"),
        ("a;=1; \"+2", "\"a;'=1;' \"\"+2\""),
    ] {
        assert_eq!(text_cell(text), cell);
    }
}
