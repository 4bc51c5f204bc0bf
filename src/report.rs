//! The JSON object in which a host reports on a search. With a plan in it, it is a plan file.

use serde::{Deserialize, Serialize};

use crate::plan::file::{FORMAT, PlanFile};
use crate::{Model, Options, Plan, Severity};

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    format: u32,
    status: Verdict,
    /// What went wrong, or what cut the search short.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(flatten)]
    plan: PlanFile,
    /// Whether it is proven that no plan is shorter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimal: Option<bool>,
    /// The options, with the configuration that found the plan, for a replay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<Options>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Message>,
    pub stats: Effort,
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

impl Report {
    pub fn new(status: Verdict, reason: Option<String>) -> Self {
        Self {
            format: FORMAT,
            status,
            reason,
            plan: PlanFile::default(),
            optimal: None,
            options: None,
            diagnostics: Vec::new(),
            stats: Effort::default(),
        }
    }

    /// The plan must be valid.
    pub fn set_plan(&mut self, model: &Model, plan: &Plan) {
        self.plan = PlanFile::new(model, plan);
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string")
    }
}
