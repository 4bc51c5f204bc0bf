//! `almanac solve`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use almanac::model::flexible::FlexiblePlan;
use almanac::planner::compile::compile;
use almanac::workbench::report::watch_comments;
use almanac::workbench::report::{Effort, Message, Report, Verdict};
use almanac::{Assessment, Controllability, Limit, Model, Options, Plan, Severity};
use anyhow::{Context, Result};

use crate::diagnostics::Sources;
use crate::input::{Input, Problem};
use crate::search::{self, Ending, Outcome, SearchFlags};
use crate::watchdog::{Limits, Stop, Watchdog};
use crate::{Exit, console, memory, trace};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Print one JSON object, whatever the outcome
    #[arg(long)]
    json: bool,
    /// Indent each action below the one whose task it refines
    #[arg(long, conflicts_with = "json")]
    tree: bool,
    /// Also draw the plan's Gantt chart into this SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// First print each step of one plan-space search; with --json, one object a line
    #[arg(long, conflicts_with_all = ["anytime", "threads"])]
    trace: bool,
    /// Print each better plan as it is found, and last the result: one JSON object a line
    #[arg(long, requires = "json", conflicts_with = "trace")]
    stream: bool,
    /// Stop when standard input ends, as it does when the calling program dies
    #[arg(long)]
    stop_on_eof: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<Exit> {
    let watchdog = Watchdog::start(args.limits)?;
    if args.stop_on_eof {
        watchdog.stop_on_eof();
    }
    let (options, mut problem) = match args.search.load_within(&args.input, &watchdog) {
        Ok(Ok(loaded)) => loaded,
        Ok(Err(error)) => {
            print_json(args, &Report::new(Verdict::Error, Some(format!("{error:#}"))))?;
            return Err(error);
        }
        Err(stop) => return conclude(args, &Outcome::stopped(stop), None, &watchdog),
    };
    let Some(model) = problem.take_model() else {
        print_json(args, &rejection(&problem))?;
        return Ok(Exit::BadInput);
    };
    let outcome = if args.trace {
        trace::run(&model, &options, &Sources::new(&problem.files), args.json, &watchdog)?
    } else {
        let mut printed = None;
        let mut stream = |outcome: &Outcome| {
            // Plans that come faster than they are printed are passed over.
            let rank = outcome.found.as_ref().map(|it| it.rank);
            if args.stream && std::mem::replace(&mut printed, rank) != rank {
                let mut report =
                    report(outcome, Some((&model, &options)), watchdog.elapsed().as_secs_f64());
                report.intermediate = true;
                // The last line meets the same error, and reports it.
                _ = print_json(args, &report);
            }
        };
        search::follow(&model, &options, args.search.threads(&options), &watchdog, &mut stream)
    };
    if outcome.ending == Ending::Limit(Limit::Compilation)
        && let Err(mut obstacle) = compile(&model)
    {
        obstacle.severity = Severity::Note;
        console::note(&Sources::new(&problem.files).diagnostic(&obstacle));
    }
    let exit = conclude(args, &outcome, Some((&model, &options)), &watchdog);
    // The process is about to end, which frees a large model faster than dropping it would.
    std::mem::forget(model);
    exit
}

fn conclude(
    args: &Args,
    outcome: &Outcome,
    setting: Option<(&Arc<Model>, &Options)>,
    watchdog: &Watchdog,
) -> Result<Exit> {
    let seconds = watchdog.elapsed().as_secs_f64();
    watchdog.dismiss();
    if args.json {
        print_json(args, &report(outcome, setting, seconds))?;
    } else if let (Some(found), Some((model, _))) = (&outcome.found, setting) {
        let plan = &found.plan;
        let text = if args.tree { plan.to_tree(model) } else { plan.to_text(model) };
        console::print(&(text + &watch_comments(model, plan)))?;
    }
    console::note(&summary(outcome, setting, seconds));
    if let Some((found, (model, _))) = outcome.found.as_ref().zip(setting) {
        // The plan itself says what it watches.
        guarantees(model, &found.plan, false).iter().for_each(|line| console::note(line));
        if let Some(tolerance) = tolerance(model, &found.plan) {
            console::note(&format!(
                "The problem's times leave no room for 0.01 between dependent events: give VAL `-t {tolerance}`."
            ));
        }
        if let Some(path) = &args.svg {
            draw(path, model, &found.plan)?;
        }
    }
    Ok(outcome.exit())
}

pub fn draw(path: &Path, model: &Arc<Model>, plan: &Plan) -> Result<()> {
    std::fs::write(path, almanac::workbench::views::gantt_svg(model, plan))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Events cannot be closer than a tick.
fn tolerance(model: &Arc<Model>, plan: &Plan) -> Option<f64> {
    (model.time_scale().ticks_per_unit() > 100)
        .then(|| FlexiblePlan::new(model, plan).tolerance())?
}

fn report(outcome: &Outcome, setting: Option<(&Arc<Model>, &Options)>, seconds: f64) -> Report {
    let verdict = match outcome.exit() {
        Exit::Success => Verdict::Solved,
        Exit::Refuted => Verdict::Unsolvable,
        Exit::Limit => Verdict::Limit,
        Exit::BadInput | Exit::Bug => Verdict::Error,
    };
    let reason = match (outcome.ending, setting) {
        (Ending::Limit(limit), Some((model, _))) => Some(limit.reason(model)),
        _ => outcome.reason(),
    };
    let mut report = Report::new(verdict, reason);
    report.caveat.clone_from(&outcome.caveat);
    report.limit = match outcome.ending {
        Ending::Stopped(Stop::Time) => Some("time"),
        Ending::Stopped(Stop::Memory) => Some("memory"),
        Ending::Stopped(Stop::Interrupt) => Some("interrupt"),
        Ending::Limit(_) => Some("search"),
        _ => None,
    };
    if let (Some(found), Some((model, options))) = (&outcome.found, setting) {
        let mut options = options.clone();
        options.configuration = found.configuration.unwrap_or(options.configuration);
        report.set_plan(model, &found.plan, &outcome.standing(model, &options));
        report.optimal = Some(outcome.ending == Ending::Optimal);
        report.options = Some(options);
    }
    report.stats = Effort {
        generated: outcome.generated,
        expanded: outcome.expanded,
        seconds: (seconds * 1e6).round() / 1e6,
        megabytes: Some(memory::peak_megabytes()),
    };
    report
}

fn rejection(problem: &Problem) -> Report {
    let sources = Sources::new(&problem.files);
    let mut report = Report::new(Verdict::Error, Some("the problem has errors".to_owned()));
    report.diagnostics.extend(problem.reading.diagnostics.iter().map(|diagnostic| Message {
        severity: diagnostic.severity,
        place: sources.place(diagnostic.span),
        message: diagnostic.message.clone(),
    }));
    report
}

fn print_json(args: &Args, report: &Report) -> Result<()> {
    if args.json {
        let json = if args.trace || args.stream {
            serde_json::to_string(report)?
        } else {
            report.to_json()
        };
        console::print(&(json + "\n"))?;
    }
    Ok(())
}

pub fn summary(
    outcome: &Outcome,
    setting: Option<(&Arc<Model>, &Options)>,
    seconds: f64,
) -> String {
    let kind = match setting.map(|(_, options)| options.controllability) {
        Some(Controllability::Dynamic) => "dynamically controllable ",
        Some(Controllability::Pseudo) => "pseudo-controllable ",
        _ => "",
    };
    let effort = format!("{}, {seconds:.3} s", console::count(outcome.generated as usize, "node"));
    let headline = match (&outcome.found, setting, outcome.reason()) {
        (Some(found), Some((model, options)), reason) => {
            let standing = outcome.standing(model, options);
            let remark = match reason {
                Some(reason) => format!(" (the best so far: {reason})"),
                None if outcome.ending == Ending::Optimal => format!(" ({})", standing.optimal()),
                None => String::new(),
            };
            format!("Solved: {}{remark}, {effort}", standing.beside(&found.totals.summary(model)))
        }
        (.., Some(reason)) => {
            let goals = outcome.goals.as_ref().map(search::goals::lines).unwrap_or_default();
            format!("Stopped: {reason} ({effort}){goals}")
        }
        (.., None) => format!("No {kind}plan exists ({effort})"),
    };
    match &outcome.caveat {
        Some(caveat) => format!("{headline}\n{caveat}"),
        None => headline,
    }
}

/// What a plan guarantees about its uncertain durations, if it has any, and its time-outs.
pub fn guarantees(model: &Arc<Model>, plan: &Plan, with_watches: bool) -> Vec<String> {
    let Some(assessment) = Assessment::of(model, plan) else { return Vec::new() };
    let actions = plan.actions(model);
    let waits = assessment.waits.iter().filter(|wait| wait.timeout.is_some()).filter_map(|wait| {
        let action = actions.iter().find(|action| action.id() == wait.action)?;
        Some(format!("  {} waits {}", action.call(), wait.text))
    });
    let watches =
        assessment.watches.iter().filter(|_| with_watches).map(|it| format!("  {}", it.text));
    std::iter::once(assessment.summary()).chain(watches).chain(waits).collect()
}
