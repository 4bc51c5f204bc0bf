//! Repair against planning afresh, after the same seeded disturbance to the same plan.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::attempt::{almanac, supervise};
use super::results::{Row, Status};
use super::{Args, table};

const HEADINGS: [&str; 9] = [
    "Folder",
    "Disturbed",
    "Repaired",
    "Afresh",
    "Both",
    "Repair, s",
    "Afresh, s",
    "Repair, changes",
    "Afresh, changes",
];

/// What the benchmark reads of a line of `run --json`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Event {
    event: String,
    message: Option<String>,
    seconds: f64,
    dropped: Vec<IgnoredAny>,
    added: Vec<IgnoredAny>,
}

/// Fills in the row's columns on repair.
pub fn compare(args: &Args, seed: u32, source: &Path, plan: &Path, row: &mut Row) -> Result<()> {
    // One seed for all would give every problem the same kind of disturbance.
    let seed = row.problem.bytes().fold(seed, |seed, byte| seed.wrapping_mul(31) ^ u32::from(byte));
    for afresh in [false, true] {
        let mut command = almanac("run", source)?;
        command.arg("--plan").arg(plan).args(["--json", "--durations=shortest", "--disturb=1"]);
        // In `run`, the seed of the search has another name.
        command.args(args.flags().iter().map(|flag| flag.replace("--seed", "--search-seed")));
        command.arg(format!("--seed={seed}")).args(afresh.then_some("--afresh"));
        let log = plan.with_extension(if afresh { "afresh.jsonl" } else { "repair.jsonl" });
        let finished = supervise(&mut command, &log, args.timeout)?;
        let events = finished.output.lines().filter_map(|line| serde_json::from_str(line).ok());
        let mut events = events.skip_while(|it: &Event| it.event != "disturbance");
        row.disturbance = events.next().and_then(|event| event.message);
        let repair = events.next().filter(|event| event.event == "repair");
        let changes = repair.as_ref().map(|it| it.dropped.len() + it.added.len());
        let result = (repair.map(|it| it.seconds), changes);
        if afresh {
            (row.afresh_seconds, row.afresh_changes) = result;
        } else {
            (row.repair_seconds, row.repair_changes) = result;
        }
        if !matches!(finished.code, Some(0 | 1 | 3)) {
            row.status = Status::Crash;
            row.detail = Some(format!("see {}", log.display()));
        }
    }
    Ok(())
}

/// Times and changes are totals over the problems in which both ways succeeded.
pub fn table(rows: &[&Row]) -> String {
    table::per_folder(&HEADINGS, rows, |rows| {
        let count =
            |test: fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count().to_string();
        let is_pair = |row: &Row| row.repair_seconds.is_some() && row.afresh_seconds.is_some();
        let pairs = || rows.iter().filter(|row| is_pair(row));
        let seconds =
            |of: fn(&Row) -> Option<f64>| pairs().filter_map(|row| of(row)).fold(0.0, |a, b| a + b);
        let changes =
            |of: fn(&Row) -> Option<usize>| pairs().filter_map(|row| of(row)).sum::<usize>();
        vec![
            count(|row| row.disturbance.is_some()),
            count(|row| row.repair_seconds.is_some()),
            count(|row| row.afresh_seconds.is_some()),
            count(is_pair),
            format!("{:.3}", seconds(|row| row.repair_seconds)),
            format!("{:.3}", seconds(|row| row.afresh_seconds)),
            changes(|row| row.repair_changes).to_string(),
            changes(|row| row.afresh_changes).to_string(),
        ]
    })
}
