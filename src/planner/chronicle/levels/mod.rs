//! Levels in a partial plan.
//!
//! [`faults`] looks at the earliest schedule, with each open variable at its first value. Where a
//! level goes wrong there, the [`resolvers`] are all the ways in which a plan can differ from it.
//! [`balance`] draws what holds in every schedule, and [`supply`] knows which actions can help.

mod balance;
mod faults;
mod resolvers;
mod supply;

pub use faults::{Cause, LevelFault};
pub use supply::Supplies;

use super::schema::Args;
use super::{Chronicle, Root};
use crate::model::events::Number;
use crate::model::plan::LevelRef;
use crate::model::{LevelId, LevelKind, LevelStatement, NoValue, ObjectId, Quantity, Term, Ticks};
use crate::planner::constraints::{Instant, Var};

/// A statement on a level, numbered in order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UseId(pub u32);

/// The start or the end of a statement on a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Moment(u32);

impl UseId {
    pub fn start(self) -> Moment {
        Moment(2 * self.0)
    }

    pub fn end(self) -> Moment {
        Moment(2 * self.0 + 1)
    }
}

impl Moment {
    pub fn statement(self) -> UseId {
        UseId(self.0 / 2)
    }

    pub fn is_end(self) -> bool {
        self.0 % 2 == 1
    }
}

#[derive(Clone, Debug)]
pub struct LevelUse {
    pub source: LevelRef,
    pub root: Root,
    pub level: LevelId,
    pub args: Args,
    pub kind: LevelKind,
    pub start: Instant,
    pub end: Instant,
    /// Whether it gives the level its first value.
    pub is_initial: bool,
}

impl std::ops::Index<UseId> for Chronicle {
    type Output = LevelUse;

    fn index(&self, id: UseId) -> &LevelUse {
        &self.levels[id.0 as usize]
    }
}

impl Chronicle {
    pub fn level_uses(&self) -> impl Iterator<Item = UseId> + use<> {
        (0..self.levels.len() as u32).map(UseId)
    }

    pub fn instant(&self, moment: Moment) -> Instant {
        let statement = &self[moment.statement()];
        if moment.is_end() { statement.end } else { statement.start }
    }

    /// The statement as the model has it.
    pub fn written(&self, id: UseId) -> &LevelStatement {
        let LevelRef { owner, statement } = self[id].source;
        &self.domain.model.body(self.instance(owner).template).levels[statement as usize]
    }

    /// The start and the end of the action that has a statement.
    pub fn extent(&self, id: UseId) -> [Instant; 2] {
        let instance = self.instance(self[id].source.owner);
        let schema = self.schema_of(instance);
        [schema.start(), schema.end()].map(|it| instance.instant(it))
    }

    fn variable(&self, id: UseId, term: Term) -> Var {
        let instance = self.instance(self[id].source.owner);
        let schema = self.schema_of(instance);
        match term {
            Term::Object(object) => object.into(),
            Term::Variable(variable) => instance.var(schema, schema.variables[variable.index()]),
        }
    }

    fn first_value(&self, var: Var) -> ObjectId {
        self.bindings.values(var).next().expect("a consistent variable has a value")
    }

    /// How long its action lasts in the earliest schedule.
    fn earliest_length(&self, id: UseId) -> Ticks {
        let [start, end] = self.extent(id).map(|it| self.times.earliest(it));
        (end - start) as Ticks
    }

    /// The amount in the earliest schedule, with each variable at its first value.
    fn tentative_amount(&self, id: UseId) -> Result<Number, NoValue> {
        let (model, amount) = (&self.domain.model, &self.written(id).amount);
        self.add_work(30);
        if let Quantity::Number(number) = amount {
            return Ok(*number);
        }
        self.add_work(150);
        let length = model.scale.exact(self.earliest_length(id));
        amount.value(model, &|term| self.first_value(self.variable(id, term)), length)
    }

    fn open_in_amount(&self, id: UseId) -> impl Iterator<Item = Var> {
        let variables = self.written(id).amount.terms().map(move |term| self.variable(id, term));
        variables.filter(|&var| self.bindings.value(var).is_none())
    }

    /// Whether its amount depends on a duration that is not fixed yet.
    fn is_elastic(&self, id: UseId) -> bool {
        let [start, end] = self.extent(id);
        self.times.min_delay(start, end) < self.times.max_delay(start, end)
            && self.written(id).amount.reads_duration()
    }

    fn may_be_on(&self, id: UseId, level: LevelId, args: &[ObjectId]) -> bool {
        self[id].level == level
            && self[id]
                .args
                .iter()
                .zip(args)
                .all(|(&var, &object)| self.bindings.allows(var, object))
    }
}
