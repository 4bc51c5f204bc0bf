//! Plan files: a plan as JSON, under the model's names.
//!
//! Writing gives every choice that the validity rules mention. Reading needs only what cannot be
//! worked out: [`names`] looks up what is given, then [`values`] and [`times`] infer the rest.

mod draft;
mod flexible;
mod listing;
mod names;
mod times;
mod values;

use std::collections::BTreeMap;

pub use flexible::FlexibleEntry;
use serde::{Deserialize, Serialize, Serializer};

use self::draft::Draft;
use self::names::Unknown;
use super::PlanError;
use crate::model::Notation;
use crate::model::plan::{Instance, Plan, PlannedAction};
use crate::model::validator::{Violation, validate};
use crate::model::{Model, PointId, Ticks, VariableKind};

/// The version of the file format.
pub const FORMAT: u32 = 1;

/// A time in the user's unit. A whole one is written without a fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub struct Units(pub f64);

impl Units {
    pub fn of(model: &Model, ticks: Ticks) -> Self {
        Self(model.time_scale().to_units(ticks))
    }
}

impl Serialize for Units {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i32;
        if f64::from(whole) == self.0 {
            serializer.serialize_i32(whole)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// The part of a file that is the plan itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanFile {
    /// Written for the reader's convenience, and worked out afresh on reading.
    #[serde(skip_deserializing)]
    pub makespan: Option<Units>,
    #[serde(default, skip_serializing_if = "ProblemEntry::is_empty")]
    pub problem: ProblemEntry,
    pub actions: Vec<ActionEntry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ProblemEntry {
    pub end: Option<Units>,
    pub locals: BTreeMap<String, String>,
    pub points: BTreeMap<String, Units>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ActionEntry {
    /// The position in the list, when left out.
    pub id: Option<i64>,
    pub name: String,
    #[serde(default)]
    pub args: Vec<String>,
    pub start: Units,
    pub end: Option<Units>,
    pub decomposition: Option<u32>,
    /// In the trace of a run, which of the forms that repairs gave the action it takes, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<u32>,
    #[serde(default)]
    pub locals: BTreeMap<String, String>,
    #[serde(default)]
    pub points: BTreeMap<String, Units>,
    pub refines: Option<TaskEntry>,
    /// Only in the trace of a run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub failed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskEntry {
    pub parent: Option<i64>,
    pub task: u32,
}

/// What tells a plan file from other JSON.
#[derive(Serialize, Deserialize)]
struct Header {
    format: Option<u32>,
    status: Option<String>,
}

impl Plan {
    /// The plan as a JSON object that [`from_json`](Self::from_json) reads back.
    pub fn to_json(&self, model: &Model) -> String {
        #[derive(Serialize)]
        struct Document {
            #[serde(flatten)]
            header: Header,
            #[serde(flatten)]
            plan: PlanFile,
        }
        let header = Header { format: Some(FORMAT), status: Some("solved".to_owned()) };
        let document = Document { header, plan: PlanFile::new(model, self) };
        serde_json::to_string_pretty(&document).expect("every key is a string")
    }
}

impl PlanFile {
    pub(super) fn parse(text: &str) -> Result<Self, PlanError> {
        let text = text.trim_start_matches('\u{feff}');
        if !text.trim_start().starts_with('{') {
            return Err(PlanError::malformed(Some((1, 1)), "expected a JSON object"));
        }
        let header: Header = serde_json::from_str(text)?;
        if let Some(format) = header.format.filter(|&format| format != FORMAT) {
            let cause = format!("the plan has format {format}, and this version reads {FORMAT}");
            return Err(PlanError::malformed(None, cause));
        }
        if let Some(status) = header.status.filter(|status| status != "solved") {
            let cause = format!("the file holds no plan: its status is `{status}`");
            return Err(PlanError::malformed(None, cause));
        }
        Ok(serde_json::from_str(text)?)
    }

    pub fn new(model: &Model, plan: &Plan) -> Self {
        let problem = plan.instance(model, None);
        let entry = |(action, id)| ActionEntry::of(model, plan, action, id);
        Self {
            makespan: Some(Units::of(model, plan.shown_makespan(model))),
            problem: ProblemEntry {
                end: Some(Units::of(model, plan.problem.end())),
                locals: locals(problem),
                points: points(problem),
            },
            actions: plan
                .actions
                .iter()
                .zip(0..)
                .filter(|(it, _)| !model.is_hidden_template(it.template))
                .map(entry)
                .collect(),
        }
    }

    /// The valid plan that the file describes.
    pub fn resolve(&self, model: &Model) -> Result<Plan, PlanError> {
        let (plan, draft) = self.draft(model).map_err(Violation::from)?;
        validate(model, &plan).map_err(|violation| draft.qualify(violation))?;
        Ok(plan)
    }

    /// The plan that the file describes, valid or not.
    pub(super) fn infer(&self, model: &Model) -> Result<Plan, Unknown> {
        Ok(self.draft(model)?.0)
    }

    fn draft<'a>(&self, model: &'a Model) -> Result<(Plan, Draft<'a>), Unknown> {
        let mut draft = names::resolve(model, self)?;
        values::deduce(&mut draft);
        values::read_off_timelines(&mut draft);
        values::guess(&mut draft);
        Ok((times::complete(&mut draft), draft))
    }
}

impl ProblemEntry {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl ActionEntry {
    fn of(model: &Model, plan: &Plan, action: &PlannedAction, id: u32) -> Self {
        let (instance, scheduled) = (plan.instance(model, Some(id)), plan.action(model, id));
        let variants: Vec<_> = model.variants(action.template).collect();
        let variant = variants.iter().position(|&other| other == action.template);
        Self {
            id: Some(id.into()),
            name: scheduled.name().to_owned(),
            args: scheduled.args().into_iter().map(str::to_owned).collect(),
            start: Units::of(model, action.valuation.start()),
            end: Some(Units::of(model, action.valuation.end())),
            decomposition: scheduled.decomposition(),
            variant: variant
                .filter(|_| variants.len() > 1 && model.notation == Notation::Fape)
                .map(|index| index as u32 + 1),
            locals: locals(instance),
            points: points(instance),
            refines: action
                .refines
                .map(|task| TaskEntry { parent: task.owner.map(i64::from), task: task.task }),
            failed: scheduled.has_failed(),
        }
    }
}

pub(super) fn locals(instance: Instance) -> BTreeMap<String, String> {
    let variables = instance.body.variables.iter().zip(&instance.valuation.values);
    let is_fape = instance.model.notation == Notation::Fape;
    variables
        .filter(|(it, _)| {
            it.kind == VariableKind::Local && it.is_declared()
                || it.kind == VariableKind::Implicit && is_fape
        })
        .map(|(it, &value)| (it.name.clone(), instance.model.object_name(value).to_owned()))
        .collect()
}

pub(super) fn points(instance: Instance) -> BTreeMap<String, Units> {
    let points = instance.body.points.iter().zip(&instance.valuation.times);
    let inner = points.skip(PointId::END.index() + 1);
    inner.map(|(point, &time)| (point.name.clone(), Units::of(instance.model, time))).collect()
}
