//! Faults on levels, and their resolvers, in words.

use super::Names;
use crate::model::events::{Number, number_text};
use crate::model::{LevelKind, Time};
use crate::planner::chronicle::{Cause, Decision, LevelFault, Moment, UseId};

impl Names<'_> {
    pub fn level(&self, id: UseId) -> String {
        let owner = self.chronicle[id].source.owner;
        format!("`{}`", self.word(owner, |wording| wording.level(self.chronicle.written(id))))
    }

    /// Such as ``` `hands :use 1` in `work(a)` ```.
    pub fn level_use(&self, id: UseId) -> String {
        let (owner, statement) = (self.chronicle[id].source.owner, self.chronicle.written(id));
        let text = match statement.kind {
            LevelKind::Quiet => format!("the reading of {}", self.level(id)),
            _ => format!("`{}`", self.word(owner, |wording| wording.on_level(statement))),
        };
        if owner.is_some() { format!("{text} in {}", self.action(owner)) } else { text }
    }

    /// A time of the body that has a moment's statement.
    pub fn written_time(&self, moment: Moment) -> Time {
        let statement = self.chronicle.written(moment.statement());
        if moment.is_end() { statement.end } else { statement.start }
    }

    pub fn level_moment(&self, moment: Moment) -> String {
        let (id, statement) = (moment.statement(), self.chronicle.written(moment.statement()));
        let is_instant = statement.start == statement.end || statement.kind == LevelKind::Quiet;
        match (is_instant, moment.is_end()) {
            (true, _) => self.level_use(id),
            (false, true) => format!("the end of {}", self.level_use(id)),
            (false, false) => format!("the start of {}", self.level_use(id)),
        }
    }

    /// A noun phrase. Once the fault is gone, only its statement can be named.
    pub fn level_flaw(&self, culprit: UseId) -> String {
        let Some(fault @ LevelFault { cause, time, .. }) = self.chronicle.level_fault(culprit)
        else {
            return self.level_use(culprit);
        };
        let level =
            format!("`{}`", self.model.level_text(self.chronicle[culprit].level, fault.args()));
        let statement = self.level_use(culprit);
        match cause {
            Cause::Misses { value, comparison, bound } => {
                let kind = if comparison.is_lower_bound() { "shortage" } else { "excess" };
                let (value, time) = (number_text(value), self.time(time));
                let limit = comparison.words().to_owned() + &number_text(bound);
                let is_plain = bound == Number::ZERO && self.chronicle[culprit].kind.is_change();
                let limit = if is_plain && kind == "shortage" {
                    String::new()
                } else {
                    format!(", not {limit}")
                };
                format!(
                    "the {kind} of {level} for {statement} (as things stand it is {value} at {time}{limit})"
                )
            }
            Cause::NoValue(_) => format!("the missing value of {level} for {statement}"),
            Cause::NoAmount => format!("the undefined amount of {statement}"),
            Cause::Clash(other, _) | Cause::Crowded(other) => {
                format!("the clash of {statement} with {}", self.level_moment(other))
            }
            Cause::Beyond => statement,
        }
    }

    /// A resolver of a fault on a level that adds no action.
    pub fn level_resolver(&self, decision: Decision) -> Option<String> {
        let is_for_level = || {
            let faults = self.chronicle.level_faults();
            let mut resolvers = faults.iter().filter_map(|it| self.chronicle.level_resolvers(it));
            resolvers.any(|it| it.contains(&decision))
        };
        Some(match decision {
            Decision::Sequence { first, second, gap } => {
                let relation = if gap > 0 { "before" } else { "no later than" };
                format!("put {} {relation} {}", self.level_moment(first), self.level_moment(second))
            }
            Decision::Last { statement, length, is_least } => {
                let action = self.action(self.chronicle[statement].source.owner);
                let side = if is_least { "least" } else { "most" };
                format!("let {action} last at {side} {}", self.time(length.into()))
            }
            Decision::Exclude { var, object } if is_for_level() => {
                format!("separate {} from {}", self.variable(var), self.object(object))
            }
            Decision::Bind { var, object } if is_for_level() => {
                format!("make {} {}", self.variable(var), self.object(object))
            }
            _ => return None,
        })
    }
}
