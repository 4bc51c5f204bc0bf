//! `solve --trace`, and the hint that `explain` gives after a limit.

use serde_json::Value;

use super::almanac;

#[test]
fn a_trace_tells_the_same_steps_as_text_and_as_json_lines() {
    let trace = ["solve", "--trace", "--no-grounding", "assets/lessons/links.anml"];
    let dead_end = "dead end: Nothing can support the condition `fire == true`";
    let text = almanac(&trace).exits(0).says(dead_end).says("(use_toaster)").out;
    let json = almanac(&[&trace[..], &["--json"]].concat()).exits(0).out;
    let mut lines: Vec<Value> = json.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let report = lines.pop().unwrap();
    assert_eq!(report["stats"]["generated"], lines.last().unwrap()["generated"]);
    assert!(lines.iter().all(|line| text.contains(line["sentence"]["text"].as_str().unwrap())));
}

#[test]
fn a_trace_ends_as_the_search_does() {
    almanac(&["solve", "--trace", "domains/teatime.late.pb.anml"]).exits(1).says("dead end");
    almanac(&["solve", "--trace", "--node-limit", "30", "tests/fixtures/crowded.anml"]).exits(3);
}

#[test]
fn explain_gives_a_hint_after_a_limit() {
    let output = almanac(&["explain", "--node-limit", "300", "tests/fixtures/crowded.anml"]);
    output.exits(3).says("A hint, not a proof").says("crowded.anml:13:");
}
