//! The statements on levels of a model of timed statements, once their arguments are known.

use rustc_hash::FxHashMap;

use super::{Reading, Role, Statement};
use crate::model::events::{Comparison, Number};
use crate::model::{
    LevelId, LevelKind, LevelStatement, Model, NoValue, ObjectId, Term as Argument, Ticks,
};
use crate::planner::forward::task::{Condition, FALSE, NumberId, TRUE, Term, Update, Vocabulary};

pub type LevelNumbers = FxHashMap<(LevelId, Vec<ObjectId>), NumberId>;

pub struct LevelWriter<'a> {
    pub model: &'a Model,
    pub vocabulary: &'a mut Vocabulary,
    pub numbers: LevelNumbers,
}

/// A statement whose arguments and amount have values.
pub struct Ground {
    pub level: (LevelId, Vec<ObjectId>),
    pub kind: LevelKind,
    pub amount: Result<Number, NoValue>,
}

impl LevelWriter<'_> {
    pub fn ground(
        &self,
        statement: &LevelStatement,
        object: &dyn Fn(Argument) -> ObjectId,
        length: Ticks,
    ) -> Ground {
        Ground {
            level: (statement.level, statement.args.iter().map(|&arg| object(arg)).collect()),
            kind: statement.kind,
            amount: statement.amount.value(self.model, object, self.model.scale.exact(length)),
        }
    }

    /// The first mention of a level gives its `initial` value.
    pub fn number(&mut self, ground: &Ground, initial: Option<Number>) -> NumberId {
        let range = &self.model.levels[ground.level.0.index()].range;
        let entry = self.numbers.entry(ground.level.clone());
        *entry.or_insert_with(|| self.vocabulary.add_number(initial, range.clone()))
    }

    pub fn test(&mut self, ground: &Ground, comparison: Comparison) -> Condition {
        let level = Term::Number(self.number(ground, None));
        ground
            .amount
            .map_or(FALSE, |it| self.vocabulary.compare(level, comparison, Term::Constant(it)))
    }

    /// A change takes no time, since changes may coincide. What must not meet one reads the level.
    pub fn write(
        &mut self,
        ground: &Ground,
        [start, end]: [Ticks; 2],
        statements: &mut Vec<Statement>,
    ) {
        let number = self.number(ground, None);
        let reads = Role::Reads(self.vocabulary.number_variable(number));
        let numbers = &self.vocabulary.numbers;
        // Two assignments at one instant conflict, even if they agree.
        let is_rival = |it: &Statement| {
            it.end == end
                && matches!(it.role, Role::Updates(id) if numbers.update(id).number == number)
        };
        let clashes = ground.kind == LevelKind::Set && statements.iter().any(is_rival);
        let mut add = |role, start, end| statements.push(Statement { role, start, end });
        let Ok(amount) = ground.amount else {
            self.vocabulary.numbers.has_overflowed |= ground.amount == Err(NoValue::Overflow);
            return add(Role::Needs(FALSE, Reading::Alone), start, start);
        };
        let mut update = |amount, is_relative| {
            let update = Update { number, term: Term::Constant(amount), is_relative, when: TRUE };
            Role::Updates(self.vocabulary.numbers.add_update(update))
        };
        match ground.kind {
            _ if clashes => add(Role::Needs(FALSE, Reading::Alone), start, start),
            LevelKind::Quiet => add(reads, start, end),
            LevelKind::Set => {
                add(update(amount, false), end - 1, end);
                // It begins with the change, so that no cut of an envelope parts the two.
                add(reads, end - 1, end + 1);
            }
            LevelKind::Test(comparison) => {
                add(Role::Needs(self.test(ground, comparison), Reading::Racing), start, end + 1);
                add(reads, start, end + 1);
            }
            kind => {
                for (time, sign) in
                    [start, end].into_iter().zip(kind.signs()).filter(|it| it.1 != 0)
                {
                    add(update(if sign < 0 { -amount } else { amount }, true), time, time);
                }
            }
        }
    }
}
