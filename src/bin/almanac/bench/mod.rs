//! `almanac bench`

mod attempt;
mod plot;
mod problems;
mod repair;
mod results;
mod shuffle;
mod table;

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::channel;
use std::time::Duration;

use almanac::Options;
use anyhow::{Context, Result};
use clap::Parser;

use self::problems::Problem;
use self::results::{Results, Row};
use crate::search::SearchFlags;
use crate::{Exit, console, watchdog};

#[derive(clap::Args)]
pub struct Args {
    /// Folders to search for problems, or single problem files
    #[arg(value_name = "FOLDER", required = true)]
    paths: Vec<PathBuf>,
    /// Where to write results.csv, table.md, cactus.svg and the plans
    #[arg(long, value_name = "FOLDER", default_value = "bench-results")]
    out: PathBuf,
    /// Keep the results that are already there, and run only the other problems
    #[arg(long)]
    resume: bool,
    /// The time for each problem
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = watchdog::seconds)]
    timeout: Duration,
    /// The memory for each problem
    #[arg(long, value_name = "MB", default_value_t = 3072)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
    /// The threads for each problem [default: as for solve]
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
    /// Run this many problems at a time
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=256))]
    jobs: u16,
    /// Take only the first problem of each folder, and every Nth after it
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// Rename the objects and shuffle the declarations of each ANML problem first
    #[arg(long, value_name = "SEED")]
    shuffle: Option<u64>,
    /// Also disturb each plan once, and compare its repair with planning afresh
    #[arg(long, value_name = "SEED")]
    repair: Option<u32>,
    /// Flags for `almanac solve`, such as `-- --strategy general --no-grounding`
    #[arg(last = true, value_name = "SOLVE FLAGS")]
    solve_flags: Vec<String>,
}

#[derive(Parser)]
#[command(name = "almanac bench FOLDER... --", no_binary_name = true)]
struct PassedFlags {
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<Exit> {
    // A wrong flag would otherwise fail once for every problem.
    PassedFlags::parse_from(args.search_flags()).search.options_over(Options::default())?;
    let problems = problems::find(&args.paths, args.every as usize, &args.out)?;
    let unwritable = || format!("cannot write to {}", args.out.display());
    std::fs::create_dir_all(&args.out).with_context(unwritable)?;
    let mut results = Results::open(&args.out, &args.settings(), args.resume)?;
    let pending: Vec<_> = problems.iter().filter(|it| results.find(it).is_none()).collect();
    attempt_all(args, &pending, &mut results)?;

    let rows: Vec<&Row> = problems.iter().filter_map(|problem| results.find(problem)).collect();
    let mut table = table::outcomes(&rows);
    if args.repair.is_some() {
        table = table + "\n" + &repair::table(&rows);
    }
    std::fs::write(args.out.join("table.md"), &table).with_context(unwritable)?;
    let plot = plot::cactus(&rows, args.timeout.as_secs_f64())?;
    std::fs::write(args.out.join("cactus.svg"), plot).with_context(unwritable)?;
    console::print(&table)?;
    let faults: Vec<_> = rows.iter().filter(|row| row.status.is_fault()).collect();
    faults.iter().for_each(|row| console::note(&format!("{row}")));
    Ok(if faults.is_empty() { Exit::Success } else { Exit::Refuted })
}

/// Records each result as it comes, so that an interrupted run loses nothing.
fn attempt_all(args: &Args, problems: &[&Problem], results: &mut Results) -> Result<()> {
    let queue = Mutex::new(problems.iter());
    let next = || queue.lock().ok()?.next();
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..args.jobs {
            let sender = sender.clone();
            scope.spawn(move || {
                let mut rows = std::iter::from_fn(next).map(|it| attempt::solve(args, it));
                rows.try_for_each(|row| sender.send(row).ok())
            });
        }
        drop(sender);
        receiver.into_iter().zip(1..).try_for_each(|(row, done)| {
            let row = row?;
            console::note(&format!("[{done}/{}] {row}", problems.len()));
            results.record(row)
        })
    })
}

impl Args {
    fn search_flags(&self) -> Vec<String> {
        let threads = self.threads.map(|threads| format!("--threads={threads}"));
        threads.into_iter().chain(self.solve_flags.iter().cloned()).collect()
    }

    /// The flags that every `almanac solve` gets.
    fn flags(&self) -> Vec<String> {
        let timeout = format!("--timeout={}", self.timeout.as_secs_f64());
        [vec![timeout, format!("--memory={}", self.memory)], self.search_flags()].concat()
    }

    /// Everything that results must share in order to be compared.
    fn settings(&self) -> String {
        let shuffle = self.shuffle.map(|seed| format!("--shuffle={seed}"));
        let repair = self.repair.map(|seed| format!("--repair={seed}"));
        shuffle.into_iter().chain(repair).chain(self.flags()).collect::<Vec<_>>().join(" ")
    }
}
