//! What an executor or a script says, one JSON object a line.

use almanac::{Dispatcher, Disturbance, Model, SourceFile};
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::journal::Journal;

/// A line, with its times in ticks. Actions still go by the ids that the executor knows.
pub struct Message {
    pub time: i32,
    ended: Vec<Ending>,
    disturbances: Vec<Disturbance>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    time: f64,
    #[serde(default)]
    ended: Vec<Ending>,
    #[serde(default)]
    disturbances: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected an action's id, or an object with `action` and `point`")]
enum Ending {
    Action(u32),
    Point { action: Option<u32>, point: String },
}

/// The disturbances that a file has in store for a simulation.
pub fn script(model: &Model, file: &SourceFile) -> Result<Vec<Message>> {
    let parse = |line| {
        let message = Message::parse(model, line)?;
        ensure!(message.ended.is_empty(), "in a simulation the world says what has ended");
        Ok(message)
    };
    let lines = file.text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.map(|(line, at)| parse(line).with_context(|| format!("{}:{at}", file.name))).collect()
}

impl Message {
    pub fn parse(model: &Model, text: &str) -> Result<Self> {
        let line: Line = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        let disturbances = line.disturbances.into_iter().map(|mut value| {
            for pointer in ["/late/end", "/goal/by", "/task/by"] {
                if let Some(time) = value.pointer_mut(pointer).filter(|time| !time.is_null()) {
                    *time = ticks(model, time.as_f64().context("a time must be a number")?)?.into();
                }
            }
            for pointer in ["/changed/value", "/goal/value"] {
                if let Some(number) = value.pointer_mut(pointer).filter(|it| it.is_number()) {
                    *number = number.to_string().into();
                }
            }
            Ok(serde_json::from_value(value)?)
        });
        let disturbances = disturbances.collect::<Result<_>>()?;
        Ok(Self { time: ticks(model, line.time)?, ended: line.ended, disturbances })
    }

    /// The pending delays that it says have ended.
    pub fn ended(&self, dispatcher: &Dispatcher, journal: &Journal) -> Result<Vec<usize>> {
        let delay = |ending: &Ending| {
            let (id, point) = match ending {
                Ending::Action(id) => (Some(*id), "end"),
                Ending::Point { action, point } => (*action, point.as_str()),
            };
            let action = id.map(|id| journal.action(id)).transpose()?;
            let mut pending = dispatcher.pending().map(|(delay, _)| delay);
            let is_meant = |it: &almanac::UncertainDelay| it.action == action && it.point == point;
            let owner = id.map_or("the problem".to_owned(), |id| format!("action {id}"));
            let found = pending.find(|&delay| is_meant(&dispatcher.delays()[delay]));
            found.with_context(|| {
                match dispatcher.delays().iter().any(|it| is_meant(it) && !it.is_seen) {
                    true => format!(
                        "this plan does not see `{point}` of {owner}, so it is not to be reported"
                    ),
                    false => format!("no uncertain delay to `{point}` of {owner} is under way"),
                }
            })
        };
        let mut delays = self.ended.iter().map(delay).collect::<Result<Vec<_>>>()?;
        delays.sort_unstable();
        delays.dedup();
        Ok(delays)
    }

    /// Its disturbances, with the ids of the current plan.
    pub fn disturbances(&self, journal: &Journal) -> Result<Vec<Disturbance>> {
        let mut disturbances = self.disturbances.clone();
        for disturbance in &mut disturbances {
            if let Disturbance::Late { action, .. } | Disturbance::Failed { action } = disturbance {
                *action = journal.action(*action)?;
            }
        }
        Ok(disturbances)
    }
}

fn ticks(model: &Model, time: f64) -> Result<i32> {
    let limit = almanac::model::MAX_TICKS;
    let ticks = model.time_scale().to_ticks(time).filter(|ticks| (0..limit).contains(ticks));
    let [tick, limit] = [1, limit].map(|ticks| model.time_text(ticks));
    ticks.with_context(|| format!("the time {time} is not a multiple of {tick} from 0 to {limit}"))
}
