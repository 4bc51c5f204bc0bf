//! `almanac explain`

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::channel;

use almanac::planner::controllability::watchful;
use almanac::workbench::explain::{
    Conflict, Explainer, Finding, Remark, why_here, why_not_earlier,
};
use almanac::{Model, Plan, Span};
use anyhow::{Result, ensure};

use crate::diagnostics::Sources;
use crate::hint::{Hint, diagnosis_text};
use crate::input::Input;
use crate::search::SearchFlags;
use crate::watchdog::{self, Limits, Stop, Watchdog};
use crate::{Exit, console, plan_text};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Explain this plan, instead of searching for one
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// Give the whole chain of reasons for the actions that begin so, such as "move" or "move r1"
    #[arg(long, value_name = "NAME")]
    action: Option<String>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<Exit> {
    let watchdog = Watchdog::start(args.limits)?;
    let (options, mut problem) = match args.search.load_within(&args.input, &watchdog) {
        Ok(loaded) => loaded?,
        Err(stop) => return stopped(&stop.to_string(), "", stop.exit()),
    };
    let Some(mut model) = problem.take_model() else { return Ok(Exit::BadInput) };
    let sources = Sources::new(&problem.files);
    let hint = args.plan.is_none().then(|| Hint::start(&model, &problem.files, &options));
    let (finding, stop) = match &args.plan {
        None => inquire(
            Explainer::new(Arc::clone(&model), &options).with_text(&problem.files),
            &watchdog,
        ),
        Some(path) => match plan_text::valid_plan(path, &problem, &model)? {
            Some((own, plan)) => {
                model = own;
                (Finding::Plan(plan), None)
            }
            None => return Ok(Exit::Refuted),
        },
    };
    let is_open = matches!(finding, Finding::Limit(_) | Finding::Searching);
    let hint =
        hint.filter(|_| is_open).map(|hint| hint.text(&sources, &watchdog)).unwrap_or_default();
    watchdog.dismiss();
    match finding {
        Finding::Plan(plan) => {
            console::print(&reasons_text(&model, &plan, args.action.as_deref(), &sources)?)?;
            Ok(Exit::Success)
        }
        Finding::NoPlan(conflict) => {
            console::print(&conflict_text(&model, &conflict, &sources))?;
            if let Some(stop) = stop {
                console::note(&format!("The explanation was cut short: {stop}."));
            }
            Ok(Exit::Refuted)
        }
        Finding::Limit(limit) => stopped(&limit.reason(&model), &hint, Exit::Limit),
        Finding::Searching => {
            let stop = stop.unwrap_or(Stop::Bug);
            stopped(&stop.to_string(), &hint, stop.exit())
        }
    }
}

fn stopped(reason: &str, hint: &str, exit: Exit) -> Result<Exit> {
    console::print(&format!(
        "Stopped: {reason}. No plan was found, and none is proven impossible.\n{hint}"
    ))?;
    Ok(exit)
}

/// The last finding within the limits, and the limit that ended the inquiry, if one did.
fn inquire(mut explainer: Explainer, watchdog: &Watchdog) -> (Finding, Option<Stop>) {
    let (sender, findings) = channel();
    let started = watchdog::spawn(move || {
        let mut told = Finding::Searching;
        while explainer.step() {
            if *explainer.finding() != told {
                told = explainer.finding().clone();
                sender.send((told.clone(), false)).ok();
            }
        }
        sender.send((explainer.finding().clone(), true)).ok();
    });
    let mut latest = Finding::Searching;
    loop {
        match started.and_then(|()| watchdog.receive(&findings, || ())) {
            Ok((finding, true)) => return (finding, None),
            Ok((finding, false)) => latest = finding,
            Err(stop) => return (latest, Some(stop)),
        }
    }
}

fn conflict_text(model: &Model, conflict: &Conflict, sources: &Sources) -> String {
    let at = |span: Span| sources.place(span).unwrap_or_default();
    let mut lines = vec![format!("No plan exists. {}", conflict.reason)];
    // Where compiling loses plans, the proofs are of the problem as it is written.
    lines.extend(model.caveat().filter(|_| model.supports_proofs()));
    lines.push(String::new());
    let members = conflict.members.iter();
    lines.extend(
        members.map(|it| {
            format!("  {}: {} {}", at(it.span), it.kind.noun(), sources.excerpt(it.span))
        }),
    );
    lines.push(conflict.minimality().to_owned());
    for obstacle in &conflict.obstacles {
        let place = format!("  {}: {}", at(obstacle.span), sources.excerpt(obstacle.span));
        lines.extend([String::new(), obstacle.text.clone(), place]);
    }
    if let Some(repair) = conflict.nearest_repair() {
        lines.extend([String::new(), format!("Repair at {}: {}", at(repair.span), repair.text)]);
    }
    lines.join("\n") + "\n" + &diagnosis_text(&conflict.diagnosis, sources)
}

/// The nearest reasons for every action, or all the reasons for those that `wanted` names.
fn reasons_text(
    model: &Arc<Model>,
    plan: &Plan,
    wanted: Option<&str>,
    sources: &Sources,
) -> Result<String> {
    let flexible = watchful(model, plan);
    let words: Vec<_> = wanted
        .unwrap_or_default()
        .split([' ', '(', ')', ','])
        .filter(|word| !word.is_empty())
        .collect();
    let mut actions = plan.actions(model);

    actions.retain(|action| [vec![action.name()], action.args()].concat().starts_with(&words));
    ensure!(
        words.is_empty() || !actions.is_empty(),
        "the plan has no action `{}`",
        words.join(" ")
    );
    let mut text = format!("There is a plan: {}.\n", plan.summary(model));
    for action in actions {
        let reasons = |remarks: Vec<Remark>| -> String {
            remarks
                .iter()
                .map(|it| {
                    format!("    {} ({})\n", it.text, sources.place(it.span).unwrap_or_default())
                })
                .collect()
        };
        let most = |nearest| if wanted.is_some() { usize::MAX } else { nearest };
        let here = reasons(why_here(&flexible, action.id(), most(1)));
        let earlier = reasons(why_not_earlier(&flexible, action.id(), most(2)));
        text += &format!("\n{action}\n  Why is it here?\n{here}  Why not earlier?\n{earlier}");
    }
    Ok(text)
}
