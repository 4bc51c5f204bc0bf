//! The changes and conditions on each ground fluent.

use rustc_hash::FxHashMap;

use super::{Rule, Violation};
use crate::model::Model;
use crate::model::plan::Instance;
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::{Assertion, AssertionKind, ObjectId, Ticks};

/// An assertion at its place in time.
#[derive(Clone, Copy)]
struct Statement<'a> {
    instance: Instance<'a>,
    assertion: &'a Assertion,
    start: Ticks,
    end: Ticks,
}

#[derive(Default)]
struct Timeline<'a> {
    changes: Vec<Statement<'a>>,
    persistences: Vec<Statement<'a>>,
}

enum Fault<'a> {
    Overlap { earlier: Statement<'a>, later: Statement<'a> },
    NoValue { condition: Statement<'a> },
    WrongValue { condition: Statement<'a>, change: Statement<'a> },
    Interrupted { condition: Statement<'a>, change: Statement<'a> },
}

pub(super) fn check(model: &Model, plan: &Plan) -> Result<(), Violation> {
    let timelines = gather(model, plan);
    let earliest = timelines.iter().flat_map(Timeline::faults).min_by_key(Fault::time);
    earliest.map_or(Ok(()), |fault| Err(fault.violation()))
}

/// The timelines in order of first mention, each with its changes sorted by start.
fn gather<'a>(model: &'a Model, plan: &'a Plan) -> Vec<Timeline<'a>> {
    let mut positions = FxHashMap::default();
    let mut timelines: Vec<Timeline> = Vec::new();
    for instance in plan.instances(model) {
        for assertion in &instance.body.assertions {
            let fluent = (assertion.fluent, instance.values(&assertion.args));
            let position = *positions.entry(fluent).or_insert_with(|| {
                timelines.push(Timeline::default());
                timelines.len() - 1
            });
            let (start, end) = (instance.time(assertion.start), instance.time(assertion.end));
            let statement = Statement { instance, assertion, start, end };
            match assertion.kind.effect() {
                Some(_) => timelines[position].changes.push(statement),
                None => timelines[position].persistences.push(statement),
            }
        }
    }
    for timeline in &mut timelines {
        timeline.changes.order_by_key(|change| change.start);
    }
    timelines
}

impl<'a> Timeline<'a> {
    fn faults(&self) -> impl Iterator<Item = Fault<'a>> {
        // Past an overlap the fluent has no defined history, so only what precedes it is judged.
        let overlap = self.changes.windows(2).position(|pair| pair[0].end > pair[1].start);
        let orderly = &self.changes[..overlap.map_or(self.changes.len(), |index| index + 1)];
        let overlap = overlap.map(|index| Fault::Overlap {
            earlier: self.changes[index],
            later: self.changes[index + 1],
        });
        let transitions = orderly
            .iter()
            .enumerate()
            .filter_map(|(index, &change)| support_fault(change, orderly[..index].last().copied()));
        let persistences = self.persistences.iter().filter_map(|&p| persistence_fault(p, orderly));
        overlap.into_iter().chain(transitions).chain(persistences)
    }
}

fn persistence_fault<'a>(condition: Statement<'a>, changes: &[Statement<'a>]) -> Option<Fault<'a>> {
    let (past, future) = changes.split_at(changes.partition_point(|c| c.end <= condition.start));
    let intruder = future.first().filter(|change| change.start < condition.end);
    let interruption = intruder.map(|&change| Fault::Interrupted { condition, change });
    if intruder.is_some_and(|change| change.start < condition.start) {
        return interruption;
    }
    support_fault(condition, past.last().copied()).or(interruption)
}

fn support_fault<'a>(condition: Statement<'a>, last: Option<Statement<'a>>) -> Option<Fault<'a>> {
    let needed = condition.needs()?;
    match last {
        None => Some(Fault::NoValue { condition }),
        Some(change) if change.produces() == Some(needed) => None,
        Some(change) => Some(Fault::WrongValue { condition, change }),
    }
}

impl Statement<'_> {
    fn needs(&self) -> Option<ObjectId> {
        self.assertion.kind.condition().map(|term| self.instance.value(term))
    }

    fn produces(&self) -> Option<ObjectId> {
        self.assertion.kind.effect().map(|term| self.instance.value(term))
    }

    /// Such as `` `r1.at == d2` over [3, 5] in load(r1) ``.
    fn text(&self) -> String {
        let model = self.instance.model;
        let (start, end) = (model.time_text(self.start), model.time_text(self.end));
        let is_assignment = matches!(self.assertion.kind, AssertionKind::Assignment { .. });
        let when = if is_assignment || self.start == self.end {
            format!("at {end}")
        } else {
            format!("over [{start}, {end}]")
        };
        let assertion = self.instance.wording().assertion(self.assertion);
        format!("`{assertion}` {when} in {}", self.instance.name())
    }
}

impl Fault<'_> {
    fn time(&self) -> Ticks {
        match self {
            Self::Overlap { later, .. } => later.start,
            Self::NoValue { condition } | Self::WrongValue { condition, .. } => condition.start,
            Self::Interrupted { condition, change } => condition.start.max(change.start),
        }
    }

    fn violation(&self) -> Violation {
        let (culprit, other, complaint) = match *self {
            Self::Overlap { earlier, later } => (later, Some(earlier), "overlaps"),
            Self::NoValue { condition } => (condition, None, "finds the fluent without a value"),
            Self::WrongValue { condition, change } => {
                (condition, Some(change), "finds another value, left by")
            }
            Self::Interrupted { condition, change } => (condition, Some(change), "is broken by"),
        };
        let cause = other.map_or(String::new(), |other| format!(" {}", other.text()));
        let message = format!("{} {complaint}{cause}", culprit.text());
        let statements = std::iter::once(culprit).chain(other);
        statements.fold(Violation::new(Rule::Timelines, message).at(self.time()), |violation, s| {
            violation.stated(s.instance, s.assertion.span)
        })
    }
}
