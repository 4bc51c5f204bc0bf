//! The JSON object in which a host reports on a search. With a plan in it, it is a plan file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::standing::Standing;
use crate::language::plan_files::json::{FORMAT, FlexibleEntry, PlanFile, Units};
use crate::model::plan::Plan;
use crate::model::source::Severity;
use crate::model::{Model, Objective};
use crate::planner::controllability::watchful;
use crate::planner::controllability::{Assessment, Extreme, Wait, Watch};
use crate::planner::{Controllability, Options};

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    format: u32,
    status: Verdict,
    /// What went wrong, or what cut the search short.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The kind of limit that cut it short: `time`, `memory`, `interrupt` or `search`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<&'static str>,
    /// Which plans a proof covers, or what kept the search from one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caveat: Option<String>,
    /// Whether the search goes on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub intermediate: bool,
    #[serde(flatten)]
    plan: PlanFile,
    #[serde(flatten)]
    worth: Option<Worth>,
    /// Whether it is proven that no plan is better under the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimal: Option<bool>,
    /// What to give a PDDL validator, if its default will not do.
    #[serde(skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    controllability: Option<Guarantee>,
    /// The options, with the configuration that found the plan, for a replay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<Options>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Message>,
    pub stats: Effort,
    #[serde(skip_serializing_if = "Option::is_none")]
    flexible: Option<FlexibleEntry>,
}

#[derive(Clone, Debug, Serialize)]
struct Worth {
    objective: Objective,
    metric: Value,
    #[serde(skip_serializing_if = "Value::is_null")]
    bound: Value,
}

/// A whole number is written without a point.
fn number(value: Option<f64>) -> Value {
    match value {
        Some(whole) if whole.fract() == 0.0 && whole.abs() < 9e15 => json!(whole as i64),
        other => json!(other),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Solved,
    Unsolvable,
    Limit,
    Error,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub generated: u64,
    pub expanded: u64,
    pub seconds: f64,
    /// The most memory in use at one time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub megabytes: Option<u64>,
}

/// A diagnostic, with its place as `file:line:column`.
#[derive(Clone, Debug, Serialize)]
pub struct Message {
    pub severity: Severity,
    pub place: Option<String>,
    pub message: String,
}

/// An [`Assessment`] in the user's unit of time. Delays are positions in `flexible.uncertain`.
#[derive(Clone, Debug, Serialize)]
struct Guarantee {
    level: Controllability,
    waits: Vec<Value>,
    watches: Vec<Value>,
    conflict: Option<Value>,
}

impl Guarantee {
    fn new(model: &Model, assessment: Assessment) -> Self {
        let units = |ticks| Units::of(model, ticks);
        let wait = |it: &Wait| {
            let timeout = it.timeout.map(units);
            json!({ "action": it.action, "delay": it.delay, "timeout": timeout, "text": it.text })
        };
        let extreme = |it: &Extreme| {
            let bound = if it.is_longest { "max" } else { "min" };
            json!({ "delay": it.delay, "action": it.action, "bound": bound, "length": units(it.length) })
        };
        let watch = |Watch { delay, action, point, conditions, text, .. }: &Watch| json!({ "delay": delay, "action": action, "point": point, "conditions": conditions, "text": text });
        let conflict = assessment.conflict.map(|it| {
            let extremes: Vec<_> = it.extremes.iter().map(extreme).collect();
            let constraints: Vec<_> = it.constraints.iter().map(|(text, _)| text).collect();
            json!({
                "message": it.message,
                "extremes": extremes,
                "constraints": constraints,
                "unseen": it.unseen,
                "proven": !it.is_doubtful,
            })
        });
        Self {
            level: assessment.level,
            waits: assessment.waits.iter().map(wait).collect(),
            watches: assessment.watches.iter().map(watch).collect(),
            conflict,
        }
    }
}

impl Report {
    pub fn new(status: Verdict, reason: Option<String>) -> Self {
        Self {
            format: FORMAT,
            status,
            reason,
            limit: None,
            caveat: None,
            intermediate: false,
            plan: PlanFile::default(),
            worth: None,
            optimal: None,
            tolerance: None,
            controllability: None,
            flexible: None,
            options: None,
            diagnostics: Vec::new(),
            stats: Effort::default(),
        }
    }

    /// The plan must be valid.
    pub fn set_plan(&mut self, model: &Arc<Model>, plan: &Plan, standing: &Standing) {
        self.plan = PlanFile::new(model, plan);
        let &Standing { objective, value, bound, .. } = standing;
        self.worth = Some(Worth { objective, metric: number(value), bound: number(bound) });
        let flexible = watchful(model, plan);
        self.tolerance = flexible.tolerance();
        self.flexible = Some(FlexibleEntry::new(&flexible));
        self.controllability = Assessment::of(model, plan).map(|it| Guarantee::new(model, it));
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string")
    }
}

/// What a valid plan watches, as comment lines to follow its text.
pub fn watch_comments(model: &Arc<Model>, plan: &Plan) -> String {
    let assessment = model.has_unseen_points().then(|| Assessment::of(model, plan)).flatten();
    assessment.iter().flat_map(|it| &it.watches).map(|it| format!("; {}\n", it.text)).collect()
}
