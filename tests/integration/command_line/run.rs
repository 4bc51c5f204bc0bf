//! `run`, in a simulation and with an executor.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use super::{Output, almanac, almanac_with, scratch, spawn, write};

const MILK: &str = "domains/milk.morning.pb.anml";
const SOUFFLE: &str = "domains/souffle.dinner.pb.anml";
const KETTLE: &str = "predicate hot(); predicate tea();
    action boil() { duration :in [10, 20]; [all] hot == false :-> true; };
    action brew() { duration := 3; [all] hot == true; [all] tea == false :-> true; };
    [start] { hot := false; tea := false; }; [end] tea == true;";

#[test]
fn a_seeded_run_repeats_and_leaves_a_valid_trace() {
    let trace = scratch("trace").join("trace.json").display().to_string();
    let args =
        ["run", SOUFFLE, "--controllability=dynamic", "--threads=1", "--seed=7", "--trace", &trace];
    let first = almanac(&args).exits(0).says("end of #").says("the trace is valid");
    assert_eq!(almanac(&args).out, first.out);
    almanac(&["validate", SOUFFLE, "--plan", &trace]).exits(0);
}

#[test]
fn a_script_disturbs_the_run() {
    let flood = |place| {
        json!({ "time": 1, "disturbances": [{ "changed": { "fluent": format!("passable({place})"), "value": "false" } }] }).to_string()
    };
    let args = ["run", MILK, "--threads=1", "--script=-"];
    almanac_with(&args, flood("ford")).exits(0).says("added #").says("drive(van, hill, bridge)");
    almanac_with(&args, flood("inn")).exits(1).says("no plan goes on");
    almanac_with(&args, flood("moon")).exits(2).says("no object `moon`");
    almanac_with(&args, "\n{").exits(2).says("<stdin>:2");
}

/// Sends each line after the answer to the one before, and gives the events of each answer.
fn converse(test: &str, text: &str, lines: &[Value]) -> (Vec<String>, Output) {
    let mut child = spawn(&["run", &write(&scratch(test), "kettle.anml", text), "--live"]);
    let mut events = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut answer = || {
        let mut words = Vec::new();
        for line in events.by_ref() {
            let event: Value = serde_json::from_str(&line.unwrap()).unwrap();
            words.extend(event["event"].as_str().map(str::to_owned));
            words.extend(
                ["action", "next"]
                    .iter()
                    .filter_map(|it| event[it].as_u64())
                    .map(|it| it.to_string()),
            );
            if event["event"] == "wait" {
                break;
            }
        }
        words.join(" ")
    };
    let mut answers = vec![answer()];
    for line in lines {
        writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        answers.push(answer());
    }
    (answers, Output::of(child))
}

#[test]
fn an_executor_is_told_what_to_start_and_survives_its_own_mistakes() {
    let lines = [
        json!({ "time": 0 }),
        json!({ "time": 5, "ended": [1] }),
        json!("nonsense"),
        json!({ "time": 14, "ended": [0] }),
        json!({ "time": 13 }),
        json!({ "time": 17 }),
    ];
    let (answers, output) = converse("live", KETTLE, &lines);
    let expected = [
        "plan wait 0",
        "start 0 wait 10",
        "error wait 10",
        "error wait 10",
        "observed 0 start 1 wait 17",
        "error wait 17",
        "end 1 done",
    ];
    assert_eq!(answers, expected);
    output.exits(0);
}

#[test]
fn an_executor_keeps_its_ids_through_repairs() {
    let lines = [
        json!({ "time": 0 }),
        json!({ "time": 4, "disturbances": [{ "failed": { "action": 0 } }] }),
        json!({ "time": 25 }),
        json!({ "time": 27, "ended": [2] }),
        json!({ "time": 30 }),
    ];
    let (answers, output) = converse("live-repair", KETTLE, &lines);
    let expected = [
        "disturbance repair start 2 wait 14",
        "failure wait",
        "observed 2 failure repair start 1 wait 30",
        "end 1 done",
    ];
    assert_eq!(answers[2..], expected);
    output.exits(0);
}

#[test]
fn an_executor_is_never_asked_for_what_it_cannot_see() {
    let text = KETTLE.replace("[10, 20];", "[10, 20]; ::(invisible(end))");
    let lines = [0, 14, 20, 23]
        .map(|time| json!({ "time": time, "ended": Vec::from_iter((time == 14).then_some(0)) }));
    let (answers, output) = converse("live-unseen", &text, &lines);
    assert_eq!(answers[1..], ["start 0 wait 20", "error wait 20", "start 1 wait 23", "end 1 done"]);
    output.exits(0);
}

#[test]
fn a_plan_says_what_it_watches_and_a_run_what_went_unseen() {
    let (problem, level) = ("domains/kingfisher.dawn.pb.anml", "--controllability=dynamic");
    let solved = almanac(&["solve", problem, level]).exits(0);
    assert!(solved.out.contains("; The plan keeps `birder == hide`"), "{solved:?}");
    almanac_with(&["validate", problem, level, "--plan=-"], &solved.out)
        .exits(0)
        .says("to see `lands`");
    let watch =
        &almanac(&["solve", problem, level, "--json"]).json()["controllability"]["watches"][0];
    assert_eq!(
        (&watch["point"], &watch["conditions"][1]),
        (&json!("lands"), &json!("has_binoculars == true"))
    );
    almanac(&["run", problem, level]).exits(0).says("knows only that it is from 8 to 15");
    almanac(&["run", problem, "--durations=longest"])
        .exits(1)
        .says("the executor saw nothing wrong");
}
