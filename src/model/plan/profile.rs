//! What a plan does to each level, over time.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::{Instance, Owner, Plan};
use crate::model::events::{Number, Op, arithmetic};
use crate::model::sorting::Sort;
use crate::model::{LevelId, LevelKind, LevelStatement, Model, ObjectId, Ticks};

/// A statement on a level, in an owner's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LevelRef {
    pub owner: Owner,
    pub statement: u32,
}

/// A statement on a level, at its place in a plan.
#[derive(Clone, Copy)]
pub struct Entered<'a> {
    pub id: LevelRef,
    pub instance: Instance<'a>,
    pub statement: &'a LevelStatement,
    pub times: [Ticks; 2],
    pub amount: Number,
}

/// An assignment, a rise or a fall.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub time: Ticks,
    /// A position among the profile's statements, and 0 for its start or 1 for its end.
    pub statement: usize,
    pub side: usize,
    /// `None` for an assignment.
    pub shift: Option<Number>,
    /// The level once this and the steps before it are taken, if it has a value that can be
    /// computed. Of the steps of one instant, only the last has the level at that instant.
    pub value: Option<Number>,
}

pub struct Profile<'a> {
    pub level: LevelId,
    pub args: Vec<ObjectId>,
    pub statements: Vec<Entered<'a>>,
    /// In order of time. At one instant assignments come first, then rises, then falls.
    pub steps: Vec<Step>,
}

impl<'a> Profile<'a> {
    /// One for each ground level, in order of first mention. A statement whose amount has no
    /// value is left out.
    pub fn all(model: &'a Model, plan: &'a Plan) -> Vec<Self> {
        Self::of_some(model, plan, &|_, _| true)
    }

    /// The same, of only the statements that `count`.
    pub fn of_some(
        model: &'a Model,
        plan: &'a Plan,
        counts: &dyn Fn(Owner, &LevelStatement) -> bool,
    ) -> Vec<Self> {
        let mut levels = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for instance in plan.instances(model).filter(|_| !model.levels.is_empty()) {
            for (statement, index) in instance.body.levels.iter().zip(0..) {
                let amount = instance.quantity(&statement.amount).ok();
                let Some(amount) = amount.filter(|_| counts(instance.owner, statement)) else {
                    continue;
                };
                let id = LevelRef { owner: instance.owner, statement: index };
                let times = [statement.start, statement.end].map(|it| instance.time(it));
                let level = levels.entry((statement.level, instance.values(&statement.args)));
                level.or_default().push(Entered { id, instance, statement, times, amount });
            }
        }
        levels.into_iter().map(|((level, args), it)| Self::new(level, args, it)).collect()
    }

    fn new(level: LevelId, args: Vec<ObjectId>, statements: Vec<Entered<'a>>) -> Self {
        let mut steps = Vec::new();
        for (statement, it) in statements.iter().enumerate() {
            let step =
                |side, shift| Step { time: it.times[side], statement, side, shift, value: None };
            steps.extend((it.statement.kind == LevelKind::Set).then(|| step(1, None)));
            for (side, sign) in it.statement.kind.signs().into_iter().enumerate() {
                let shift = if sign > 0 { it.amount } else { -it.amount };
                steps.extend((sign != 0).then(|| step(side, Some(shift))));
            }
        }
        steps.order_by_key(|step| (step.time, step.shift.map(|shift| shift < Number::ZERO)));
        let mut value = None;
        for step in &mut steps {
            let Entered { amount, statement, .. } = statements[step.statement];
            value = match step.shift {
                Some(shift) => {
                    value.and_then(|it| arithmetic(Op::Add, it, shift, statement.span).ok())
                }
                None => Some(amount),
            };
            step.value = value;
        }
        Self { level, args, statements, steps }
    }

    /// How many steps are taken by a time, those at it included.
    pub fn taken_by(&self, time: Ticks) -> usize {
        self.steps.partition_point(|step| step.time <= time)
    }

    pub fn value_at(&self, time: Ticks) -> Option<Number> {
        self.steps[..self.taken_by(time)].last()?.value
    }

    /// The first time at which a test fails, and the level then.
    pub fn first_miss(&self, test: &Entered) -> Option<(Ticks, Option<Number>)> {
        let (LevelKind::Test(comparison), [start, end]) = (test.statement.kind, test.times) else {
            return None;
        };
        let later = self.instants(start + 1, end).filter_map(<[_]>::last);
        let mut values = std::iter::once((start, self.value_at(start)))
            .chain(later.map(|step| (step.time, step.value)));
        values.find(|(_, value)| !value.is_some_and(|it| comparison.holds(it, test.amount)))
    }

    /// The steps of each instant from `first` to `last`, both included.
    pub fn instants(&self, first: Ticks, last: Ticks) -> impl Iterator<Item = &[Step]> {
        let from = self.steps.partition_point(|step| step.time < first);
        self.steps[from..self.taken_by(last).max(from)].chunk_by(|a, b| a.time == b.time)
    }
}
