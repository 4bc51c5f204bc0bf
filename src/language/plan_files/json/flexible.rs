//! The flexible plan as JSON. It is derived from the plan, so reading a file ignores it.

use serde::Serialize;

use super::Units;

use crate::model::flexible::{Constraint, Contingent, FlexiblePlan, Node, Reason};
use crate::model::plan::AssertionRef;

#[derive(Clone, Debug, Serialize)]
pub struct FlexibleEntry {
    /// The other lists refer to these by position. The first is time 0.
    points: Vec<PointEntry>,
    constraints: Vec<ConstraintEntry>,
    uncertain: Vec<UncertainEntry>,
    links: Vec<LinkEntry>,
}

#[derive(Clone, Debug, Serialize)]
struct PointEntry {
    action: Option<u32>,
    name: String,
    earliest: Units,
    latest: Option<Units>,
}

/// `earlier + gap <= later`
#[derive(Clone, Debug, Serialize)]
struct ConstraintEntry {
    earlier: Node,
    later: Node,
    gap: Units,
    reason: &'static str,
}

#[derive(Clone, Debug, Serialize)]
struct UncertainEntry {
    from: Node,
    to: Node,
    min: Units,
    max: Units,
}

#[derive(Clone, Debug, Serialize)]
struct LinkEntry {
    fluent: String,
    value: Option<String>,
    supporter: StatementEntry,
    consumer: StatementEntry,
}

/// `statement` counts the owner's statements on fluents from 0.
#[derive(Clone, Debug, Serialize)]
struct StatementEntry {
    action: Option<u32>,
    statement: u32,
}

impl FlexibleEntry {
    pub fn new(flexible: &FlexiblePlan) -> Self {
        let model = flexible.model();
        let (plan, units) = (flexible.plan(), |ticks| Units::of(model, ticks));
        let points = flexible.points().iter().enumerate().map(|(node, at)| PointEntry {
            action: at.owner,
            name: plan.instance(model, at.owner).body.points[at.point.index()].name.clone(),
            earliest: units(flexible.window(node).earliest),
            latest: flexible.window(node).latest.map(units),
        });
        let constraint = |&Constraint { earlier, later, gap, reason, .. }: &Constraint| {
            Some(ConstraintEntry { earlier, later, gap: units(gap), reason: name_of(reason)? })
        };
        let uncertain = |&Contingent { from, to, min, max, .. }: &Contingent| UncertainEntry {
            from,
            to,
            min: units(min),
            max: units(max),
        };
        let statement =
            |it: AssertionRef| StatementEntry { action: it.owner, statement: it.assertion };
        let links = flexible.links().iter().filter_map(|link| {
            let consumer = plan.instance(model, link.consumer.owner);
            let assertion = &consumer.body.assertions[link.consumer.assertion as usize];
            (!model.is_hidden_fluent(assertion.fluent)).then(|| LinkEntry {
                fluent: consumer.wording().fluent(assertion),
                value: assertion.kind.condition().map(|term| consumer.wording().term(term)),
                supporter: statement(link.supporter),
                consumer: statement(link.consumer),
            })
        });
        Self {
            points: points.collect(),
            constraints: flexible.constraints().iter().filter_map(constraint).collect(),
            uncertain: flexible.contingents().iter().map(uncertain).collect(),
            links: links.collect(),
        }
    }
}

/// The bounds of an uncertain delay have none: they are facts, not requirements.
fn name_of(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::Contingent(_) => return None,
        Reason::Stated(_) => "stated",
        Reason::Duration(_) => "duration",
        Reason::NotBeforeZero(_) | Reason::ProblemEnd(_) => "horizon",
        Reason::ActionLength(_) | Reason::AssertionLength(_) => "length",
        Reason::Refinement { .. } => "refinement",
        Reason::Link(_) => "link",
        Reason::Order { .. } => "order",
        Reason::Level { .. } => "level",
    })
}
