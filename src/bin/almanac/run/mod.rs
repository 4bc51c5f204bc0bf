//! `almanac run`

mod journal;
mod message;
mod runner;
mod world;

use std::io::{BufRead, Read};
use std::path::PathBuf;
use std::sync::Arc;

use almanac::acting;

use almanac::{Dispatcher, Model, Options, Plan};
use anyhow::{Context, Result};

use self::journal::Journal;
use self::message::Message;
use self::runner::{Halt, Runner};
use self::world::{Pick, World};
use crate::input::{self, Input, Problem};
use crate::search::{self, SearchFlags};
use crate::watchdog::{Limits, Watchdog};
use crate::{Exit, console, plan_text, solve};

/// A longer line from an executor ends the run.
const MAX_LINE_BYTES: u64 = 1 << 20;

#[derive(clap::Args)]
#[command(mut_arg("seed", |arg| arg.long("search-seed")))]
#[command(mut_arg("timeout", |arg| arg.help("The seconds for the search, and for each repair")))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Run this plan instead of searching for one
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// Talk to a real executor in JSON lines on standard input and output, instead of simulating
    #[arg(long, conflicts_with_all = ["durations", "world_seed", "disturb", "script"])]
    live: bool,
    /// How the simulated world picks uncertain durations
    #[arg(long, value_name = "HOW", default_value = "random")]
    durations: Pick,
    /// The seed of the simulated world
    #[arg(long = "seed", value_name = "N", default_value_t = 0)]
    world_seed: u32,
    /// Let this many things go wrong at random
    #[arg(long, value_name = "N", default_value_t = 0)]
    disturb: u16,
    /// Let things go wrong as this file says, in the JSON lines of --live
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Do not repair the plan, but drop what has not started and plan afresh
    #[arg(long)]
    afresh: bool,
    /// Print JSON lines, as --live does
    #[arg(long)]
    json: bool,
    /// Write what took place to this file, as a plan
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<Exit> {
    let executor = args.live.then(input::take_stdin).transpose()?;
    let (options, mut problem) = args.search.load(&args.input)?;
    let Some(model) = problem.take_model() else { return Ok(Exit::BadInput) };
    let script = args.script.as_deref().map(input::load).transpose()?;
    let watchdog = Watchdog::start(args.limits)?;
    let (model, plan) = match obtain_plan(args, &problem, &model, &options, &watchdog)? {
        Ok(found) => found,
        Err(exit) => return Ok(exit),
    };
    let script = script.map(|file| message::script(&model, &file)).transpose()?;
    solve::guarantees(&model, &plan, true).iter().for_each(|line| console::note(line));
    let dispatcher = Dispatcher::new(model, &plan)?;
    let journal = Journal::new(args.json || args.live, &dispatcher);
    let mut runner =
        Runner { dispatcher, journal, options, watchdog, afresh: args.afresh, world: None };
    let outcome = runner.journal.plan(&runner.dispatcher).and_then(|()| match executor {
        Some(stdin) => converse(stdin.lock(), &mut runner),
        None => simulate(args, script.unwrap_or_default(), &mut runner),
    });
    let outcome = outcome.and_then(|()| runner.finish());
    if let (Some(path), Ok(trace)) = (&args.trace, &outcome) {
        let trace = trace.to_json(runner.dispatcher.model()) + "\n";
        std::fs::write(path, trace).with_context(|| format!("cannot write {}", path.display()))?;
    }
    match outcome {
        Ok(_) => Ok(Exit::Success),
        Err(Halt::Exit(exit)) => Ok(exit),
        Err(Halt::BadMessage(error) | Halt::Error(error)) => Err(error),
    }
}

/// The plan to run, or how to end after saying why there is none.
fn obtain_plan(
    args: &Args,
    problem: &Problem,
    model: &Arc<Model>,
    options: &Options,
    watchdog: &Watchdog,
) -> Result<Result<(Arc<Model>, Plan), Exit>> {
    if let Some(path) = &args.plan {
        watchdog.dismiss();
        return Ok(plan_text::valid_plan(path, problem, model)?.ok_or(Exit::Refuted));
    }
    let outcome = search::run(model, options, args.search.threads(options), watchdog);
    watchdog.dismiss();
    console::note(&solve::summary(
        &outcome,
        Some((model, options)),
        watchdog.elapsed().as_secs_f64(),
    ));
    let exit = outcome.exit();
    Ok(outcome.found.map(|found| (Arc::clone(model), found.plan)).ok_or(exit))
}

/// Answers each line of an executor. One that makes no sense is answered too, and changes nothing.
fn converse(mut stdin: impl BufRead, runner: &mut Runner) -> Result<(), Halt> {
    while !runner.dispatcher.is_finished() {
        runner.journal.wait(&runner.dispatcher)?;
        let mut line = Vec::new();
        while line.trim_ascii().is_empty() {
            line.clear();
            let length = (&mut stdin).take(MAX_LINE_BYTES).read_until(b'\n', &mut line);
            match length.context("cannot read standard input")? as u64 {
                0 => return runner.stop("the executor left before the plan was over", Exit::Limit),
                MAX_LINE_BYTES => return runner.stop("a line is longer than 1 MB", Exit::BadInput),
                _ => {}
            }
        }
        let message = Message::parse(runner.dispatcher.model(), &String::from_utf8_lossy(&line));
        match message.map_err(Halt::BadMessage).and_then(|message| runner.receive(&message)) {
            Err(Halt::BadMessage(error)) => runner.journal.error(&runner.dispatcher, &error)?,
            other => other?,
        }
    }
    Ok(())
}

fn simulate(args: &Args, script: Vec<Message>, runner: &mut Runner) -> Result<(), Halt> {
    let mut random = fastrand::Rng::with_seed(args.world_seed.into());
    let makespan = runner.dispatcher.schedule().makespan().max(2);
    let mut upsets: Vec<_> = script.into_iter().map(|it| (it.time, Some(it))).collect();
    upsets.extend((0..args.disturb).map(|_| (random.i32(1..makespan), None)));
    upsets.sort_by_key(|&(time, _)| time);
    runner.world = Some(World::new(args.durations, random, &runner.dispatcher));
    for (count, (time, scripted)) in (0..).zip(upsets.into_iter().chain([(i32::MAX, None)])) {
        while let Some(failure) = runner.play(time)? {
            runner.recover(&failure)?;
        }
        let now = time.max(runner.dispatcher.now());
        let disturbances = match scripted {
            _ if time == i32::MAX => break,
            Some(message) => message.disturbances(&runner.journal).map_err(Halt::BadMessage)?,
            None => {
                let seed = u64::from(args.world_seed) << 16 | count;
                Vec::from_iter(acting::random_disturbance(&runner.dispatcher, now, seed))
            }
        };
        if !disturbances.is_empty() {
            runner.repair(now, &disturbances)?;
        }
    }
    Ok(())
}
