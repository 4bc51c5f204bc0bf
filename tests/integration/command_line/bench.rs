//! `bench`

use std::path::Path;

use super::{almanac, endless, scratch, write};

const EASY: &str = "type T; instance T left, right; fluent T at;
    action go(T from, T to) { duration := 4; [all] at == from :-> to; };
    [start] at := left; [end] at == right;";

fn problems(test: &str) -> (String, String) {
    let folder = scratch(test).join("set");
    std::fs::create_dir(&folder).unwrap();
    write(&folder, "p1.anml", EASY);
    write(&folder, "p2.anml", &format!("{EASY} [3] at == right;"));
    write(&folder, "p3.anml", &endless());
    write(&folder, "p10.anml", "nonsense");
    (folder.display().to_string(), folder.join("out").display().to_string())
}

fn statuses(out: &str) -> Vec<String> {
    let csv = std::fs::read_to_string(Path::new(out).join("results.csv")).unwrap();
    csv.lines()
        .skip(1)
        .map(|row| row.split(',').skip(1).take(2).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn it_writes_results_and_resumes() {
    let (folder, out) = problems("bench");
    let bench = |flags: &[&str]| {
        almanac(&[&["bench", &folder, "--out", &out], flags, &["--", "--node-limit=200"]].concat())
    };
    bench(&["--every=2"]).exits(0);
    assert_eq!(statuses(&out), ["p1.anml solved", "p3.anml limit"]);
    bench(&["--resume", "--timeout=9"]).exits(2).says("cannot resume");
    let resumed = bench(&["--resume"]).exits(0).says("[2/2]");
    assert_eq!(statuses(&out)[2..], ["p2.anml unsolvable", "p10.anml error"]);
    assert!(resumed.out.replace(' ', "").contains("|Total|4|1|"), "{resumed:?}");
    let plot = std::fs::read_to_string(Path::new(&out).join("cactus.svg")).unwrap();
    assert!(plot.contains("1 of 4 problems solved"));
    almanac(&["bench", &folder, "--out", &out, "--", "--no-such-flag"]).exits(2);
}

#[test]
fn a_shuffled_problem_has_other_names_and_the_same_answer() {
    let out = scratch("shuffle").display().to_string();
    let bench = almanac(&["bench", "domains/islands.monday.pb.anml", "--out", &out, "--shuffle=5"]);
    bench.exits(0);
    assert_eq!(statuses(&out), ["islands.monday.pb.anml solved"]);
    let plan = Path::new(&out).join("plans/domains/islands.monday.pb.anml.json");
    let plan = std::fs::read_to_string(plan).unwrap();
    assert!(plan.contains("obj_") && !plan.contains("\"piano\""));
}

#[test]
fn it_compares_repair_with_planning_afresh() {
    let out = scratch("bench-repair").display().to_string();
    let output = almanac(&[
        "bench",
        "domains/milk.morning.pb.anml",
        "--out",
        &out,
        "--repair=1",
        "--threads=1",
    ]);
    assert!(
        output.exits(0).says("Repair, changes").out.replace(' ', "").contains("|Total|1|1|1|1|")
    );
}
