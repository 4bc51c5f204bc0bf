//! Runs one problem in a process of its own, and has another process judge the plan.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use almanac::workbench::report::{Effort, Verdict};
use almanac::{Options, Strategy};
use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::problems::Problem;
use super::results::{Row, Status};
use super::{Args, repair, shuffle};

/// A process that outlasts its limit by this much has overrun it.
const GRACE: Duration = Duration::from_secs(1);
const KILL_AFTER: Duration = Duration::from_secs(5);

/// What the benchmark reads of `solve --json`.
#[derive(Deserialize)]
struct Answer {
    status: Verdict,
    reason: Option<String>,
    makespan: Option<f64>,
    actions: Vec<IgnoredAny>,
    options: Option<Options>,
    stats: Effort,
}

pub struct Finished {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub elapsed: Duration,
    pub output: String,
    pub log: String,
}

pub fn solve(args: &Args, problem: &Problem) -> Result<Row> {
    let mut row = Row {
        folder: problem.folder.clone(),
        problem: problem.name.clone(),
        settings: args.settings(),
        ..Row::default()
    };
    let plan = artifact(args, problem, "json")?;
    let source = match source(args, problem) {
        Ok(source) => source,
        Err(error) => {
            return Ok(Row { status: Status::Error, detail: Some(format!("{error:#}")), ..row });
        }
    };
    let mut command = almanac("solve", &source)?;
    let finished = supervise(command.arg("--json").args(args.flags()), &plan, args.timeout)?;
    row.seconds = (finished.elapsed.as_secs_f64() * 1e3).round() / 1e3;
    // A lane may panic while another goes on to find a plan.
    let panic = finished.log.lines().find(|line| line.contains("panicked"));
    match (finished.code, serde_json::from_str(&finished.output), panic) {
        (Some(0..=3), Ok(answer), None) => fill(&mut row, answer),
        _ => row.detail = panic.or(finished.log.lines().last()).map(str::to_owned),
    }
    if finished.elapsed > args.timeout.saturating_add(GRACE) {
        row.status = Status::Overrun;
    } else if row.status == Status::Solved {
        let verdict = almanac("validate", &source)?.arg("--plan").arg(&plan).output()?;
        if !verdict.status.success() {
            let text = [verdict.stdout, verdict.stderr].concat();
            row.status = Status::Invalid;
            row.detail = String::from_utf8_lossy(&text).lines().next().map(str::to_owned);
        } else if let Some(seed) = args.repair {
            repair::compare(args, seed, &source, &plan, &mut row)?;
        }
    }
    Ok(row)
}

fn fill(row: &mut Row, answer: Answer) {
    row.status = match answer.status {
        Verdict::Solved => Status::Solved,
        Verdict::Unsolvable => Status::Unsolvable,
        Verdict::Limit => Status::Limit,
        Verdict::Error => Status::Error,
    };
    let name = |strategy: Strategy| format!("{strategy:?}").to_lowercase();
    row.megabytes = answer.stats.megabytes;
    row.generated = Some(answer.stats.generated);
    row.expanded = Some(answer.stats.expanded);
    row.actions = answer.makespan.map(|_| answer.actions.len());
    row.makespan = answer.makespan;
    row.strategy = answer.options.map(|options| name(options.configuration.strategy));
    row.detail = answer.reason;
}

/// The file to solve: the problem's own, or a shuffled copy.
fn source(args: &Args, problem: &Problem) -> Result<PathBuf> {
    let Some(seed) = args.shuffle else { return Ok(problem.path.clone()) };
    let copy = artifact(args, problem, "shuffled.anml")?;
    std::fs::write(&copy, shuffle::problem(&problem.path, seed)?)?;
    Ok(copy)
}

/// Where to keep a file that belongs to one problem.
fn artifact(args: &Args, problem: &Problem, extension: &str) -> Result<PathBuf> {
    let folder = args.out.join("plans").join(&problem.folder);
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot write {}", folder.display()))?;
    Ok(folder.join(format!("{}.{extension}", problem.name)))
}

pub fn almanac(subcommand: &str, source: &Path) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe().context("cannot find this program")?);
    command.arg(subcommand).arg(source).stdin(Stdio::null());
    Ok(command)
}

/// Runs a command with its output in a file, and kills it if it ignores its time limit.
pub fn supervise(command: &mut Command, output: &Path, timeout: Duration) -> Result<Finished> {
    let log = output.with_extension("log");
    let create =
        |path| File::create(path).with_context(|| format!("cannot write {}", output.display()));
    command.stdout(create(output)?).stderr(create(&log)?);
    let started = Instant::now();
    let mut child = command.spawn().context("cannot start a process")?;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        } else if started.elapsed() > timeout.saturating_add(KILL_AFTER) {
            child.kill()?;
        }
        // The error in a measured time stays near one percent.
        std::thread::sleep(
            (started.elapsed() / 100).max(Duration::from_micros(500)).min(GRACE / 50),
        );
    };
    let elapsed = started.elapsed();
    let text = |path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Finished { code: status.code(), elapsed, output: text(output)?, log: text(&log)? })
}
