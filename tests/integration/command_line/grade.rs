use std::collections::BTreeMap;

use almanac::SourceFile;
use almanac::workbench::homework::{Handout, Record};
use almanac::workbench::link::Link;
use serde_json::json;

use super::{almanac, endless, scratch, write};
use crate::homework::{Student, lesson, submission, two_ways};

fn handed_in(handout: &Handout, student: &str, pages: Vec<Record>) -> String {
    let mut work = submission(handout, pages);
    work.student = student.to_owned();
    format!("https://example.org/{}", Link::to(work.shared(handout.problem.clone())).fragment())
}

fn rows(csv: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn column<'a>(rows: &'a [BTreeMap<String, String>], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

#[test]
fn a_class_is_graded_whatever_some_have_handed_in() {
    let pages = json!([{ "expect": ["plan", { "answer": "actions" }], "marks": 3 }]);
    let (handout, folder) = (lesson(two_ways(), pages), scratch("grade"));
    let other = lesson(two_ways(), json!([{ "task": "Another", "expect": ["plan"] }]));
    let record = |answer| Student::at(&two_ways()).solve().check(&handout.pages[0].checks, answer);
    let good =
        handed_in(&handout, "Student é", vec![Record { wrong: vec!["4".into()], ..record("1") }]);
    let formula = handed_in(&handout, "=HYPERLINK(\"x\",\"y\")", vec![record("+2")]);
    let (head, tail) = good.split_at(70);
    write(&folder, "a.txt", &format!("\u{feff}Here it is:\r\n{head}\r\n{tail}\r\n\r\nThanks"));
    write(&folder, "b.almanac", &good[..good.len() - 40]);
    write(
        &folder,
        "c.csv",
        &format!("who,link\nx,{formula}\ny,{}", handed_in(&other, "y", Vec::new())),
    );
    write(&folder, "d.pdf", "My essay");
    write(&folder, ".hidden", "");
    let link = Link::to(handout.shared()).fragment();
    let output = almanac(&["grade", &link, folder.to_str().unwrap(), &link, "missing", &good]);
    let output = output.exits(0).says("8 submissions: 3 graded, 1 other lesson, 4 unreadable");
    let rows = rows(&output.out);
    assert_eq!(column(&rows, "total"), ["3", "", "0", "", "", "", "", "3"]);
    assert_eq!((&*rows[0]["total at first answer"], &*rows[0]["page 1 wrong answers"]), ("0", "4"));
    assert_eq!(
        (&*rows[2]["student"], &*rows[2]["page 1 answer"]),
        ("'=HYPERLINK(\"x\",\"y\")", "'+2")
    );
    assert!(rows[2]["submission"].ends_with("c.csv:2"));
    let notes = [
        "this name",
        "cut off",
        "wrong answer",
        "another version",
        "no link",
        "a lesson",
        "cannot read",
    ];
    for (note, words) in column(&rows, "notes").iter().zip(notes) {
        assert!(note.contains(words), "{note}");
    }

    let out = folder.join("marks.csv").display().to_string();
    almanac(&["grade", &link, &good, "--out", &out]).exits(0);
    assert!(std::fs::read_to_string(&out).unwrap().starts_with("\u{feff}submission,student,"));
    almanac(&["grade", &link, &out, "--out", &out]).exits(2).says("would overwrite");
    almanac(&["grade", &good, &link]).exits(2).says("it is a submission, and not a lesson");
}

#[test]
fn a_replay_that_does_not_end_costs_only_its_page() {
    let pages = json!([{ "expect": ["no-plan"] }, { "choices": [{ "text": "Yes" }] }]);
    let handout = lesson(vec![SourceFile::new("birds.anml", endless())], pages);
    let claim = Record { snapshot: r#"{"is_unsolvable":true}"#.into(), ..Record::default() };
    let work =
        handed_in(&handout, "x", vec![claim, Record { answer: "0".into(), ..Record::default() }]);
    let link = Link::to(handout.shared()).fragment();
    for (flag, value, words) in
        [("--timeout", "0.2", "time limit"), ("--memory", "1", "memory limit")]
    {
        let rows = rows(&almanac(&["grade", &link, &work, flag, value]).exits(0).says(words).out);
        assert_eq!((&*rows[0]["status"], &*rows[0]["total"]), ("undecided", "1"));
    }
}

#[test]
fn a_lesson_of_the_course_is_known_by_its_link() {
    almanac(&["solve", "https://example.org/#lesson=threats"]).exits(0).says("bake_bread");
    almanac(&["grade", "#lesson=no-such", "x"]).exits(2).says("that the course does not have");
}
