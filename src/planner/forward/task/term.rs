//! Arithmetic over the numbers of a state.

use std::sync::Arc;

use crate::model::events::{Comparison, Number, Op, Value, arithmetic, as_float};
use crate::model::{NoValue, Ticks, TimeScale};

/// A ground level.
pub type NumberId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(Number),
    Number(NumberId),
    Operation(Op, Arc<[Term; 2]>),
    /// The duration, in whole ticks, that meets a bound.
    Rounded(Arc<Term>, Rounding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rounding {
    pub scale: TimeScale,
    pub comparison: Comparison,
    pub least: Ticks,
}

/// Each number with its coefficient, ascending, and the constant.
pub type Linear = (Vec<(NumberId, Number)>, Number);

pub fn calculate(op: Op, a: Number, b: Number) -> Result<Number, NoValue> {
    if op == Op::Divide && b == Number::ZERO {
        return Err(NoValue::Undefined);
    }
    arithmetic(op, a, b, Default::default()).map_err(|_| NoValue::Overflow)
}

impl Term {
    pub const ZERO: Self = Self::Constant(Number::ZERO);

    /// Folds what is constant and has a value.
    pub fn operation(op: Op, a: Self, b: Self) -> Self {
        match (op, a, b) {
            (_, Self::Constant(a), Self::Constant(b)) if let Ok(value) = calculate(op, a, b) => {
                Self::Constant(value)
            }
            (Op::Add, zero, other) | (Op::Add | Op::Subtract, other, zero)
                if zero == Self::ZERO =>
            {
                other
            }
            (_, a, b) => Self::Operation(op, Arc::new([a, b])),
        }
    }

    pub fn constant(&self) -> Option<Number> {
        if let Self::Constant(number) = self { Some(*number) } else { None }
    }

    pub fn value(&self, numbers: &[Option<Number>]) -> Result<Number, NoValue> {
        match self {
            Self::Constant(number) => Ok(*number),
            Self::Number(id) => numbers[*id as usize].ok_or(NoValue::Undefined),
            Self::Operation(op, sides) => {
                calculate(*op, sides[0].value(numbers)?, sides[1].value(numbers)?)
            }
            &Self::Rounded(ref bound, Rounding { scale, comparison, least }) => {
                let ticks = scale.bound(Value::Number(bound.value(numbers)?), comparison);
                let is_open = matches!(comparison, Comparison::AtLeast | Comparison::Greater);
                let ticks =
                    ticks.filter(|&ticks| ticks >= least || is_open).ok_or(NoValue::Undefined)?;
                Ok(scale.exact(ticks.max(least)))
            }
        }
    }

    /// Good enough for an estimate. What has no value is not a number.
    pub fn rough(&self, number: &impl Fn(NumberId) -> f64) -> f64 {
        match self {
            Self::Constant(constant) => as_float(*constant),
            Self::Number(id) => number(*id),
            Self::Rounded(bound, _) => bound.rough(number),
            Self::Operation(op, sides) => {
                let (a, b) = (sides[0].rough(number), sides[1].rough(number));
                match op {
                    Op::Add => a + b,
                    Op::Subtract => a - b,
                    Op::Multiply => a * b,
                    _ => a / b,
                }
            }
        }
    }

    /// The numbers that it reads, each once.
    pub fn numbers(&self) -> Vec<NumberId> {
        let mut found = match self {
            Self::Constant(_) => Vec::new(),
            Self::Number(id) => vec![*id],
            Self::Operation(_, sides) => [sides[0].numbers(), sides[1].numbers()].concat(),
            Self::Rounded(bound, _) => bound.numbers(),
        };
        found.sort_unstable();
        found.dedup();
        found
    }

    /// With a term in place of each number, unless one is not known.
    pub fn substituted(&self, replace: &dyn Fn(NumberId) -> Option<Self>) -> Option<Self> {
        Some(match self {
            Self::Number(id) => replace(*id)?,
            Self::Operation(op, sides) => {
                Self::operation(*op, sides[0].substituted(replace)?, sides[1].substituted(replace)?)
            }
            // A duration is settled at the start, whatever happens after it.
            Self::Constant(_) | Self::Rounded(..) => self.clone(),
        })
    }

    /// A number that cancels out keeps a coefficient of 0, since it must still have a value.
    pub fn linear(&self) -> Option<Linear> {
        let (op, sides) = match self {
            Self::Constant(number) => return Some((Vec::new(), *number)),
            Self::Number(id) => return Some((vec![(*id, Number::ONE)], Number::ZERO)),
            Self::Rounded(..) => return None,
            Self::Operation(op, sides) => (*op, sides),
        };
        let (mut a, mut b) = (sides[0].linear()?, sides[1].linear()?);
        if op == Op::Multiply && a.0.is_empty() {
            std::mem::swap(&mut a, &mut b);
        }
        if matches!(op, Op::Multiply | Op::Divide) {
            b.0.is_empty().then_some(())?;
            a.0.iter_mut()
                .try_for_each(|it| calculate(op, it.1, b.1).map(|new| it.1 = new))
                .ok()?;
        }
        for (id, coefficient) in b.0 {
            let at = a.0.binary_search_by_key(&id, |it| it.0).unwrap_or_else(|at| {
                a.0.insert(at, (id, Number::ZERO));
                at
            });
            a.0[at].1 = calculate(op, a.0[at].1, coefficient).ok()?;
        }
        Some((a.0, calculate(op, a.1, b.1).ok()?))
    }

    /// As a balanced tree, so that a long sum is not a deep one.
    pub fn sum(terms: &[Self]) -> Self {
        match terms {
            [] => Self::ZERO,
            [only] => only.clone(),
            _ => {
                let (first, second) = terms.split_at(terms.len() / 2);
                Self::operation(Op::Add, Self::sum(first), Self::sum(second))
            }
        }
    }
}
