//! `almanac solve --trace`: the steps of a plan-space search, as the page tells them.

use std::fmt::Write;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};

use almanac::model::validator::judge;
use almanac::workbench::stepper::{Control, Remark, Standing, Step, Stepper};
use almanac::{Model, Options, Stats, Status};
use anyhow::Result;
use serde_json::{Value, json};

use crate::console;
use crate::diagnostics::Sources;
use crate::search::{Ending, Found, Outcome};
use crate::watchdog::{self, Stop, Watchdog};

/// Steps that wait to be printed. A slow reader holds the search back.
const BACKLOG: usize = 64;

enum Message {
    Step(Box<Step>, Stats),
    Ended(Box<Outcome>),
}

pub fn run(
    model: &Arc<Model>,
    options: &Options,
    sources: &Sources,
    as_json: bool,
    watchdog: &Watchdog,
) -> Result<Outcome> {
    let (sender, receiver) = sync_channel(BACKLOG);
    let (model, options) = (Arc::clone(model), options.clone());
    watchdog::spawn(move || drive(&model, &options, &sender))?;
    let mut stats = Stats::default();
    loop {
        let stop = match watchdog.receive(&receiver, || ()) {
            Ok(Message::Ended(outcome)) => return Ok(*outcome),
            Ok(Message::Step(step, effort)) => {
                stats = effort;
                let text = if as_json { json_line(&step, sources) } else { text(&step, sources) };
                if console::print(&text)? {
                    continue;
                }
                Stop::Interrupt
            }
            Err(stop) => stop,
        };
        let Stats { generated, expanded, .. } = stats;
        return Ok(Outcome { generated, expanded, ..Outcome::stopped(stop) });
    }
}

fn drive(model: &Arc<Model>, options: &Options, sender: &SyncSender<Message>) {
    let mut stepper = Stepper::new(Arc::clone(model), options);
    stepper.perform(Control::Seek(0));
    let mut told = None;
    let (found, ending) = loop {
        if let Some(step) = stepper.step().filter(|step| step.number != told) {
            told = step.number;
            let is_plan = step.standing == Standing::Plan;
            if sender.send(Message::Step(Box::new(step), stepper.stats())).is_err() {
                return;
            }
            if is_plan {
                let configuration = Some(stepper.configuration());
                let plan = stepper.picture().and_then(|picture| picture.plan);
                let found = plan.and_then(|plan| {
                    let totals = judge(model, &plan).ok()?;
                    Some(Found {
                        plan,
                        totals,
                        rank: totals.rank(model, model.objective_for(options.objective)),
                        configuration,
                    })
                });
                break (found, Ending::Solved);
            }
        }
        match stepper.ending().map(|ending| ending.status) {
            Some(Status::Limit(limit)) => break (None, Ending::Limit(limit)),
            Some(_) => break (None, Ending::Unsolvable),
            None => {}
        }
        stepper.perform(Control::Step);
    };
    let Stats { generated, expanded, .. } = stepper.stats();
    let _ = sender.send(Message::Ended(Box::new(Outcome {
        caveat: found.is_none().then(|| model.caveat()).flatten(),
        found,
        ending,
        bound: None,
        generated,
        expanded,
        goals: None,
    })));
}

fn text(step: &Step, sources: &Sources) -> String {
    let mut text = String::new();
    let mut line = |indent: usize, label: &str, said: &str, span: Option<almanac::Span>| {
        let place = span.and_then(|span| sources.place(span)).map(|place| format!(" ({place})"));
        let _ = writeln!(text, "{:indent$}{label}{said}{}", "", place.unwrap_or_default());
    };
    let heading = format!("Step {}, node {}: ", step.number.unwrap_or(0), step.node);
    line(0, &heading, &step.sentence.text, step.sentence.span);
    for (resolver, index) in step.resolvers.iter().zip(0..).filter(|_| step.resolvers.len() > 1) {
        let mark = if step.taken == Some(index) { '*' } else { ' ' };
        line(2, &format!("{mark} {}. ", index + 1), resolver, None);
    }
    let omitted = step.forced_count as usize - step.forced.len();
    if omitted > 0 && step.standing != Standing::Unsettled {
        line(
            2,
            "forced: ",
            &format!("{} not listed, then:", console::count(omitted, "move")),
            None,
        );
    }
    step.forced.iter().for_each(|forced| line(2, "forced: ", &forced.text, forced.span));
    step.conclusions.iter().for_each(|conclusion| line(2, "so: ", conclusion, None));
    if let Some(cause) = &step.cause {
        line(2, "dead end: ", &cause.summary.text, cause.summary.span);
        for reason in &cause.reasons {
            line(4, "", &reason.remark.text, reason.remark.span);
            reason.cycle.iter().for_each(|link| line(6, "- ", &link.text, link.span));
        }
    }
    if let Some(summary) = &step.summary {
        line(2, "plan: ", summary, None);
    }
    text
}

fn json_line(step: &Step, sources: &Sources) -> String {
    let remark = |remark: &Remark| json!({ "text": remark.text, "place": remark.span.and_then(|span| sources.place(span)) });
    let remarks = |remarks: &[Remark]| remarks.iter().map(remark).collect::<Value>();
    let cause = step.cause.as_ref().map(|cause| {
        let reasons = cause.reasons.iter().map(
            |reason| json!({ "reason": remark(&reason.remark), "cycle": remarks(&reason.cycle) }),
        );
        json!({ "summary": remark(&cause.summary), "reasons": reasons.collect::<Value>() })
    });
    let line = json!({
        "step": step.number,
        "node": step.node,
        "depth": step.depth,
        "generated": step.generated,
        "standing": step.standing,
        "sentence": remark(&step.sentence),
        "resolvers": step.resolvers,
        "taken": step.taken,
        "forced": remarks(&step.forced),
        "conclusions": step.conclusions,
        "cause": cause,
    });
    format!("{line}\n")
}
