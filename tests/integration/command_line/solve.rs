//! `check`, `solve` and `validate`.

use serde_json::Value;

use super::{TEATIME, almanac, almanac_with, endless, scratch, write};

const MISSPELT: &str = "predicate open();\n[start] opne := true;\n";

#[test]
fn check_gives_the_place_the_line_and_the_likely_name() {
    almanac(&["check", TEATIME]).exits(0).says("teatime.dom.anml").says("0 errors");
    let output = almanac_with(&["check", "-"], MISSPELT).exits(2);
    output.says("<stdin>:2:9").says("[start] opne := true;").says("did you mean `open`?");
    almanac_with(&["check", "-"], "type T;\naction a() {\n").exits(2).says("<stdin>:");
}

#[test]
fn unreadable_input_is_named_with_its_cause() {
    almanac(&["check", "nowhere.anml"]).exits(2).says("cannot read nowhere.anml");
    almanac(&["check", "domains"]).exits(2).says("it is a folder");
    almanac(&["check", "-"]).exits(2).says("empty");
    almanac_with(&["check", "-"], b"\x89PNG\r\n").exits(2).says("not plain text");
    let orphan = write(&scratch("orphan"), "lost.one.pb.anml", "type T;");
    almanac(&["solve", &orphan]).exits(2).says("needs its domain").says("lost.dom.anml");
}

#[test]
fn bad_usage_exits_with_2() {
    almanac(&[]).exits(2);
    almanac(&["solve"]).exits(2);
    for flag in [
        "--timeout=0",
        "--timeout=soon",
        "--timeout=NaN",
        "--threads=0",
        "--memory=0",
        "--strategy=luck",
    ] {
        almanac(&["solve", TEATIME, flag]).exits(2).says("invalid value");
    }
}

#[test]
fn solve_prints_only_the_plan_and_validate_accepts_it() {
    let solved = almanac(&["solve", "domains/teatime.dom.anml", TEATIME]).exits(0);
    assert!(solved.err.starts_with("Solved: "), "{solved:?}");
    assert!(solved.out.lines().all(|line| line.contains(": (") && line.ends_with(']')));
    almanac_with(&["validate", TEATIME, "--plan", "-"], &solved.out).exits(0).says("valid");
    let (_, shortened) = solved.out.split_once('\n').unwrap();
    let refused = almanac_with(&["validate", TEATIME, "--plan", "-"], shortened).exits(1);
    refused.says("invalid: ").says("teatime.dom.anml:").says("rule: timelines");
    almanac_with(&["validate", TEATIME, "--plan", "-"], "{\n,").exits(2).says("<stdin>:2:1");
}

#[test]
fn json_has_the_promised_fields_and_validates() {
    let problem = "domains/islands.monday.pb.anml";
    let solved = almanac(&["solve", problem, "--json", "--threads", "3"]).exits(0);
    let json = solved.json();
    assert_eq!((&json["format"], &json["status"]), (&1.into(), &"solved".into()));
    let actions = json["actions"].as_array().unwrap();
    assert_eq!(json["makespan"].as_i64(), actions.iter().filter_map(|it| it["end"].as_i64()).max());
    for field in
        ["id", "name", "args", "start", "end", "decomposition", "locals", "points", "refines"]
    {
        assert!(actions.iter().all(|action| action.get(field).is_some()), "{field}");
    }
    assert!(["generated", "expanded", "seconds"].iter().all(|it| json["stats"][it].is_number()));
    assert!(
        ["points", "constraints", "links"].iter().all(|it| json["flexible"][it][0].is_object())
    );
    almanac_with(&["validate", problem, "--plan", "-"], &solved.out).exits(0);
    almanac(&["solve", problem, "--tree"]).exits(0).says("\n  ").says("; decomposition");
}

#[test]
fn every_outcome_has_its_status_and_exit_code() {
    let status = |output: super::Output| output.json()["status"].as_str().unwrap().to_owned();
    let impossible = "predicate open(); [start] open := false; [end] open == true;";
    assert_eq!(status(almanac_with(&["solve", "-", "--json"], impossible).exits(1)), "unsolvable");
    assert_eq!(status(almanac_with(&["solve", "-", "--json"], MISSPELT).exits(2)), "error");
    assert_eq!(status(almanac(&["solve", "nowhere.anml", "--json"]).exits(2)), "error");
    assert_eq!(status(almanac(&["solve", TEATIME, "--json", "--node-limit=0"]).exits(3)), "limit");
}

#[test]
fn a_recorded_search_replays_to_the_same_plan() {
    let first = almanac(&["solve", TEATIME, "--json", "--threads=4"]).exits(0);
    assert_ne!(first.json()["options"]["configuration"]["strategy"], "portfolio");
    let again = almanac_with(&["solve", TEATIME, "--json", "--replay=-"], &first.out).exits(0);
    assert_eq!(again.json()["actions"], first.json()["actions"]);
}

#[test]
fn every_technique_has_a_flag() {
    let defaults = serde_json::to_value(almanac::Configuration::default()).unwrap();
    for (field, default) in defaults.as_object().unwrap() {
        let name = field.replace('_', "-");
        let Some(is_on) = default.as_bool() else {
            almanac(&["solve", "--help"]).says(&format!("--{name} <"));
            continue;
        };
        let flag = if is_on { format!("--no-{name}") } else { format!("--{name}") };
        let output =
            almanac_with(&["solve", "-", "--json", "--strategy=general", &flag], "type T;");
        assert_eq!(output.exits(0).json()["options"]["configuration"][field], !is_on, "{flag}");
    }
}

#[test]
fn anytime_proves_the_shortest_makespan() {
    let problem = "predicate done();
        action slow() { duration := 9; [all] done == false :-> true; };
        action fast() { duration := 2; [all] done == false :-> true; };
        [start] done := false; [end] done == true;";
    let json = almanac_with(&["solve", "-", "--json", "--anytime", "--threads=2"], problem)
        .exits(0)
        .json();
    assert_eq!((&json["makespan"], &json["optimal"]), (&2.into(), &true.into()));
}

#[test]
fn the_value_is_said_with_its_objective() {
    let problem = "predicate done();
        action slow() { duration := 9; ::(cost(1.5)); [all] done == false :-> true; };
        action fast() { duration := 2; ::(cost(8)); [all] done == false :-> true; };
        [start] done := false; [end] done == true;";
    let solve = |flags: &[&str]| {
        almanac_with(&[&["solve", "-", "--anytime"], flags].concat(), problem).exits(0)
    };
    let plan = solve(&[]).says("Found cost 1.5").says("makespan 9, cost 1.5 (optimal cost)").out;
    solve(&["--objective=makespan"]).says("makespan 2, cost 8 (optimal makespan)");
    let json = solve(&["--json"]).json();
    assert_eq!([&json["metric"], &json["bound"]], [1.5; 2]);
    assert_eq!((&json["objective"], &json["optimal"]), (&"metric".into(), &true.into()));
    let file = write(&scratch("value"), "problem.anml", problem);
    almanac_with(&["validate", &file, "--plan=-"], plan).exits(0).says("cost 1.5");
    almanac(&["solve", TEATIME, "--objective=metric"]).exits(2).says("states a metric or costs");
}

#[test]
fn an_uncertain_plan_is_labelled() {
    let problem = "domains/souffle.dinner.pb.anml";
    let lucky =
        almanac(&["solve", problem, "--json", "--threads=1"]).exits(0).says("Pseudo-controllable");
    assert_eq!(lucky.json()["controllability"]["level"], "pseudo");
    assert_eq!(lucky.json()["flexible"]["uncertain"][0]["max"], 30);
    almanac_with(&["validate", problem, "--plan=-", "--controllability=dynamic"], &lucky.out)
        .exits(1);
    almanac(&["solve", problem, "--controllability=dynamic"]).exits(0).says("or 22 at the latest");
}

#[test]
fn svg_writes_the_gantt_chart_or_says_why_it_cannot() {
    let folder = scratch("svg");
    let [chart, nowhere] =
        ["plan.svg", "absent/plan.svg"].map(|it| folder.join(it).display().to_string());
    let output = almanac(&["solve", TEATIME, "--svg", &chart]).exits(0);
    let svg = std::fs::read_to_string(chart).unwrap();
    assert_eq!(svg.lines().filter(|line| line.ends_with(')')).count(), output.out.lines().count());
    almanac(&["solve", TEATIME, "--svg", &nowhere]).exits(2).says("cannot write");
}

#[test]
fn the_fewest_steps_are_claimed_with_their_scope() {
    // Both actions would be valid in one step, which no search tries.
    let problem = "(define (domain d) (:predicates (p) (q) (used))
        (:action a :effect (and (p) (used))) (:action b :effect (and (q) (used)))
        (:action c :precondition (used) :effect (not (used))))
        (define (problem x) (:domain d) (:goal (and (p) (q))))";
    almanac_with(&["solve", "-", "--anytime", "--objective=makespan"], problem)
        .exits(0)
        .says("makespan 2 (optimal makespan)")
        .says("no two actions of a step touch a fact that one of them sets");
}

#[test]
fn a_stream_has_a_line_for_each_better_plan_and_then_the_result() {
    let output = almanac(&["solve", TEATIME, "--anytime", "--threads=1", "--json", "--stream"]);
    let lines = output.exits(0).out;
    let mut reports: Vec<Value> =
        lines.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let last = reports.pop().unwrap();
    assert_eq!((&last["optimal"], &last["intermediate"]), (&Value::Bool(true), &Value::Null));
    assert!(reports.iter().all(|it| it["intermediate"] == true));
    assert!(reports.is_sorted_by(|a, b| a["metric"].as_f64() > b["metric"].as_f64()));
    assert_eq!(reports.last().unwrap()["actions"], last["actions"]);
}

#[test]
fn a_limit_is_named_by_its_kind() {
    let problem = write(&scratch("kinds"), "birds.anml", &endless());
    let flags = ["--timeout=0.1", "--memory=1", "--node-limit=5", "--stop-on-eof"];
    let kinds = flags.map(|it| almanac(&["solve", &problem, "--json", it]).json()["limit"].take());
    assert_eq!(kinds, ["time", "memory", "search", "interrupt"]);
}

#[test]
fn a_verdict_in_json_has_the_value_or_the_action_at_fault() {
    let judge = |plan: &str| almanac_with(&["validate", TEATIME, "--plan=-", "--json"], plan);
    let found = almanac(&["solve", TEATIME, "--json"]);
    let valid = judge(&found.out).exits(0).json();
    assert_eq!(valid["status"], "valid");
    assert_eq!(valid["metric"].as_f64(), found.json()["metric"].as_f64());
    let invalid =
        judge("0: (take pip teapot kitchen)\n1: (take pip teapot kitchen)").exits(1).json();
    assert_eq!((&invalid["status"], &invalid["rule"]), (&"invalid".into(), &"timelines".into()));
    assert!(invalid["action"].is_u64(), "{invalid}");
}
