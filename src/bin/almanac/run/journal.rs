//! Tells of a run, as text or as JSON lines.
//!
//! Each repair numbers the plan's actions anew. An executor needs ids that last, so the journal
//! keeps each action's first id and gives new actions new ones.

use almanac::acting::Happening;
use almanac::language::plan_files::json::Units;
use almanac::{Command, Dispatcher, Disturbance, Failure, Plan, Repaired, Stage};
use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::runner::Halt;
use crate::{Exit, console};

pub struct Journal {
    is_json: bool,
    /// The lasting id of each action of the current plan.
    ids: Vec<u32>,
    next_id: u32,
    /// The time of the last repair, and how many there were at that time.
    repairs: (i32, usize),
}

/// An action, in both forms.
struct Mention {
    text: String,
    json: Value,
}

impl Journal {
    pub fn new(is_json: bool, dispatcher: &Dispatcher) -> Self {
        let next_id = dispatcher.flexible().plan().size() as u32;
        Self { is_json, ids: (0..next_id).collect(), next_id, repairs: (0, 0) }
    }

    /// The id in the current plan of the action with this lasting id.
    pub fn action(&self, id: u32) -> Result<u32> {
        let position = self.ids.iter().position(|&it| it == id);
        position.map(|it| it as u32).with_context(|| format!("the plan has no action {id}"))
    }

    pub fn repairs_at(&self, time: i32) -> usize {
        if self.repairs.0 == time { self.repairs.1 } else { 0 }
    }

    pub fn plan(&self, dispatcher: &Dispatcher) -> Result<(), Halt> {
        let actions = dispatcher.flexible().plan().actions(dispatcher.flexible().model());
        let actions: Vec<_> =
            actions.iter().map(|it| self.mention(dispatcher, it.id()).json).collect();
        let fields = json!({ "format": 1, "safe": dispatcher.is_safe(), "actions": actions });
        self.write(dispatcher, 0, "plan", fields, None)
    }

    /// Ends every answer to an executor.
    pub fn wait(&self, dispatcher: &Dispatcher) -> Result<(), Halt> {
        let units = |ticks| Units::of(dispatcher.model(), ticks);
        let pending = dispatcher
            .pending()
            .filter_map(|(index, _)| Some((index, dispatcher.expected(index)?)));
        let pending = pending.map(|(delay, times)| {
            let delay = &dispatcher.delays()[delay];
            let action = delay.action.map(|action| self.ids[action as usize]);
            let [earliest, latest] = [*times.start(), *times.end()].map(units);
            json!({ "action": action, "point": delay.point, "earliest": earliest, "latest": latest })
        });
        let next = dispatcher.next_time().filter(|_| dispatcher.overdue().is_none()).map(units);
        let fields = json!({ "next": next, "pending": pending.collect::<Vec<_>>() });
        self.write(dispatcher, dispatcher.now(), "wait", fields, None)
    }

    pub fn happening(&self, dispatcher: &Dispatcher, time: i32, it: Happening) -> Result<(), Halt> {
        let (event, action, point) = match it {
            Happening::Commanded(Command::Start(action)) => ("start", Some(action), None),
            Happening::Commanded(Command::End(action)) => ("end", Some(action), None),
            Happening::Commanded(_) => return Ok(()),
            Happening::Observed(delay) | Happening::Unseen(delay) => {
                let delay = &dispatcher.delays()[delay];
                (
                    if delay.is_seen { "observed" } else { "unseen" },
                    delay.action,
                    Some(delay.point.as_str()),
                )
            }
        };
        let problem =
            || Mention { text: "the problem".to_owned(), json: json!({ "action": null }) };
        let Mention { text, mut json } =
            action.map_or_else(problem, |it| self.mention(dispatcher, it));
        if let Some(point) = point {
            json["point"] = point.into();
        }
        let mut text = point.map_or(text.clone(), |point| format!("{point} of {text}"));
        if let Happening::Unseen(delay) = it
            && let Some(window) = dispatcher.belief(delay, time)
        {
            let [earliest, latest] = window.map(|ticks| Units::of(dispatcher.model(), ticks));
            text += &format!(
                "; the executor knows only that it is from {} to {}",
                earliest.0, latest.0
            );
            (json["earliest"], json["latest"]) = (json!(earliest), json!(latest));
        }
        self.write(dispatcher, time, event, json, Some(text))
    }

    pub fn disturbance(
        &self,
        dispatcher: &Dispatcher,
        time: i32,
        it: &Disturbance,
    ) -> Result<(), Halt> {
        let text = it.describe(dispatcher);
        self.write(dispatcher, time, "disturbance", json!({ "message": text }), Some(text))
    }

    pub fn failure(&self, dispatcher: &Dispatcher, failure: &Failure) -> Result<(), Halt> {
        let fields = json!({ "message": failure.message });
        self.write(dispatcher, failure.time, "failure", fields, Some(failure.message.clone()))
    }

    pub fn error(&self, dispatcher: &Dispatcher, error: &anyhow::Error) -> Result<(), Halt> {
        let fields = json!({ "message": format!("{error:#}") });
        self.write(dispatcher, dispatcher.now(), "error", fields, None)
    }

    pub fn repair(
        &mut self,
        old: &Dispatcher,
        time: i32,
        repaired: &Repaired,
        seconds: f64,
    ) -> Result<(), Halt> {
        let (failed, dropped) =
            (self.mentions(old, &repaired.failed), self.mentions(old, &repaired.dropped));
        let mut fresh = self.next_id..;
        let id =
            |origin: &Option<u32>| origin.map(|it| self.ids[it as usize]).or_else(|| fresh.next());
        self.ids = repaired.origins.iter().filter_map(id).collect();
        self.next_id = fresh.start;
        self.repairs = (time, self.repairs_at(time) + 1);

        let new = &repaired.dispatcher;
        let (kept, added) =
            (self.mentions(new, &repaired.kept), self.mentions(new, &repaired.added));
        let manner = if repaired.stage >= Stage::Afresh { "planned afresh" } else { "repaired" };
        let (counts, seconds) =
            ([&kept, &dropped, &added].map(Vec::len), (seconds * 1e6).round() / 1e6);
        let mut text =
            format!("{manner}: {} kept, {} dropped, {} added", counts[0], counts[1], counts[2]);
        let mut fields =
            json!({ "stage": repaired.stage, "safe": new.is_safe(), "seconds": seconds });
        for (name, mentions) in
            [("failed", failed), ("dropped", dropped), ("added", added), ("kept", kept)]
        {
            let shown = mentions.iter().filter(|_| name != "kept");
            text.extend(shown.map(|it| format!("\n{:21}{name} {}", "", it.text)));
            fields[name] = mentions.into_iter().map(|it| it.json).collect();
        }
        self.write(new, time, "repair", fields, Some(text))
    }

    pub fn stopped(&self, dispatcher: &Dispatcher, time: i32, reason: &str) -> Result<(), Halt> {
        self.write(
            dispatcher,
            time,
            "stopped",
            json!({ "message": reason }),
            Some(reason.to_owned()),
        )
    }

    pub fn done(&self, dispatcher: &Dispatcher, trace: &Plan) -> Result<(), Halt> {
        let (model, makespan) = (dispatcher.model(), trace.shown_makespan(dispatcher.model()));
        let text = format!("makespan {}, and the trace is valid", model.time_text(makespan));
        let fields = json!({ "makespan": Units::of(model, makespan) });
        self.write(dispatcher, dispatcher.now(), "done", fields, Some(text))
    }

    fn mentions(&self, dispatcher: &Dispatcher, actions: &[u32]) -> Vec<Mention> {
        actions.iter().map(|&action| self.mention(dispatcher, action)).collect()
    }

    fn mention(&self, dispatcher: &Dispatcher, action: u32) -> Mention {
        let id = self.ids[action as usize];
        let action = dispatcher.flexible().plan().action(dispatcher.flexible().model(), action);
        let (name, args) = (action.name(), action.args());
        let text = format!("#{id} {}", action.call());
        Mention { text, json: json!({ "action": id, "name": name, "args": args }) }
    }

    /// An event without a text concerns only executors.
    fn write(
        &self,
        dispatcher: &Dispatcher,
        time: i32,
        event: &str,
        fields: Value,
        text: Option<String>,
    ) -> Result<(), Halt> {
        #[derive(serde::Serialize)]
        struct Line<'a> {
            time: Units,
            event: &'a str,
            #[serde(flatten)]
            fields: Value,
        }
        let time = Units::of(dispatcher.model(), time);
        let line = match text {
            _ if self.is_json => {
                serde_json::to_string(&Line { time, event, fields }).context("cannot write")?
            }
            Some(text) => format!("{:>7}  {event:<11} {text}", time.0),
            None => return Ok(()),
        };
        if console::print(&(line + "\n"))? { Ok(()) } else { Err(Halt::Exit(Exit::Limit)) }
    }
}
