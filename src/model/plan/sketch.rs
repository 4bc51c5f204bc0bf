//! A read-only picture of a partial or finished plan, which is all that the views need.

use serde::{Deserialize, Serialize};

use super::{AssertionRef, Plan, PlannedAction, TaskRef, Valuation};
use crate::model::{ObjectId, TemplateId, Ticks};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sketch {
    pub problem: Latitude,
    pub actions: Vec<SketchedAction>,
    pub links: Vec<CausalLink>,
    pub open_conditions: Vec<OpenCondition>,
    pub threats: Vec<(AssertionRef, AssertionRef)>,
    pub unrefined_tasks: Vec<TaskRef>,
}

impl Sketch {
    /// Every point at its earliest and every variable at its first value, which need not be valid.
    pub(crate) fn earliest(&self) -> Plan {
        let valuation = |it: &Latitude| Valuation {
            values: it
                .domains
                .iter()
                .map(|it| it.first().copied().unwrap_or(ObjectId::FALSE))
                .collect(),
            times: it.windows.iter().map(|window| window.earliest).collect(),
        };
        let actions = self.actions.iter().map(|it| PlannedAction {
            template: it.template,
            valuation: valuation(&it.latitude),
            refines: it.refines,
        });
        Plan { problem: valuation(&self.problem), actions: actions.collect() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SketchedAction {
    pub template: TemplateId,
    pub latitude: Latitude,
    pub refines: Option<TaskRef>,
}

/// What is still open to one body, indexed like its variables and points.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Latitude {
    pub domains: Vec<Vec<ObjectId>>,
    pub windows: Vec<Window>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Window {
    pub earliest: Ticks,
    /// `None` when nothing bounds the point from above.
    pub latest: Option<Ticks>,
}

/// The change `supporter` produces the value that `consumer` needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CausalLink {
    pub supporter: AssertionRef,
    pub consumer: AssertionRef,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OpenCondition {
    pub assertion: AssertionRef,
    /// The changes of the plan from which a chain of links could lead here.
    pub possible_supporters: Vec<AssertionRef>,
}
