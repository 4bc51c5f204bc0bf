//! Limits, Ctrl-C and closed pipes.

use super::{Output, TEATIME, almanac_with, endless, feed, spawn};

#[test]
fn the_time_limit_stops_a_search() {
    let output = almanac_with(&["solve", "-", "--timeout=0.2"], endless()).exits(3);
    assert_eq!(output.says("Stopped: the time limit").out, "");
}

#[test]
fn the_time_limit_stops_input_that_never_ends() {
    let mut child = spawn(&["solve", "-", "--timeout=0.1", "--json"]);
    let _held_open = child.stdin.take();
    assert_eq!(Output::of(child).exits(3).json()["status"], "limit");
}

#[test]
fn the_memory_limit_holds_while_reading() {
    let objects: Vec<_> = (0..900).map(|index| format!("o{index}")).collect();
    let problem = format!(
        "type T; instance T {}; predicate p(T a, T b); forall (T a, T b) {{ [start] p(a, b) := true; }};",
        objects.join(", ")
    );
    let output = almanac_with(&["solve", "-", "--json", "--memory=20"], problem).exits(3);
    assert!(output.says("the memory limit").json()["stats"]["megabytes"].as_u64().unwrap() <= 20);
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_plan() {
    use std::io::{BufRead, BufReader};

    // Going round the long way works at once, and no shorter plan can be found or ruled out.
    let problem = endless()
        + "action lodge(Bird b) { duration := 1; [all] home(b) == false :-> true; [all] free(h0) == false :-> false; };";
    let mut child = spawn(&["solve", "-", "--anytime", "--json", "--timeout=100"]);
    feed(&mut child, problem);
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with("Found makespan")));
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    let json = Output::of(child).exits(0).json();
    assert_eq!((&json["reason"], &json["optimal"]), (&"interrupted".into(), &false.into()));
}

#[test]
fn closed_pipes_are_no_error() {
    let mut child = spawn(&["solve", "domains/teatime.dom.anml", "-"]);
    drop((child.stdout.take(), child.stderr.take()));
    feed(
        &mut child,
        std::fs::read(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(TEATIME)).unwrap(),
    );
    Output::of(child).exits(0);
}
