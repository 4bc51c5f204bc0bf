//! Levels: fluents whose values are numbers, and the timed statements about them.

use super::events::{Comparison, Number, NumberRange, Op, arithmetic, number_text};
use super::{Entry, LevelId, Model, Notation, ObjectId, Rows, Term, Time, TypeId};
use crate::model::source::Span;

/// An attribute is named `Owner.attribute`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub name: String,
    pub params: Vec<TypeId>,
    pub range: NumberRange,
    pub span: Span,
}

/// A statement on a level over `[start, end]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelStatement {
    pub level: LevelId,
    pub args: Vec<Term>,
    pub kind: LevelKind,
    pub amount: Quantity,
    pub start: Time,
    pub end: Time,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LevelKind {
    /// Its start is its end.
    Set,
    Consume,
    Produce,
    Use,
    Lend,
    /// The level compares so with the amount, at both ends and between them.
    Test(Comparison),
    /// No other action changes the level strictly between its ends. Only a derived model has
    /// these, to keep point events apart; the replay is what judges them.
    Quiet,
}

impl LevelKind {
    /// By how many times the amount the level moves at the start, and at the end.
    pub fn signs(self) -> [i8; 2] {
        match self {
            Self::Consume => [-1, 0],
            Self::Produce => [0, 1],
            Self::Use => [-1, 1],
            Self::Lend => [1, -1],
            Self::Set | Self::Test(_) | Self::Quiet => [0, 0],
        }
    }

    pub fn is_change(self) -> bool {
        !matches!(self, Self::Test(_) | Self::Quiet)
    }
}

/// A number that no state affects.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Quantity {
    Number(Number),
    Entry(Entry),
    /// An integer variable or parameter.
    Integer(Term),
    Duration,
    /// Arithmetic, folded from the left.
    Operation(Op, Vec<Quantity>),
}

/// Why a quantity has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// An entry is not listed, or a divisor is 0.
    Undefined,
    Overflow,
}

impl Quantity {
    /// `duration` is in the unit of the text.
    pub fn value(
        &self,
        model: &Model,
        object: &dyn Fn(Term) -> ObjectId,
        duration: Number,
    ) -> Result<Number, NoValue> {
        let (op, operands) = match self {
            Self::Number(number) => return Ok(*number),
            Self::Duration => return Ok(duration),
            Self::Integer(term) => {
                return model.integers.get(&object(*term)).copied().ok_or(NoValue::Undefined);
            }
            Self::Entry(Entry { table, args }) => {
                let args: Vec<_> = args.iter().map(|&arg| object(arg)).collect();
                return model.tables[table.index()].rows.number(&args).ok_or(NoValue::Undefined);
            }
            Self::Operation(op, operands) => (*op, operands),
        };
        let first = operands[0].value(model, object, duration)?;
        operands[1..].iter().try_fold(first, |total, next| {
            match next.value(model, object, duration)? {
                next if op == Op::Divide && next == Number::ZERO => Err(NoValue::Undefined),
                next => arithmetic(op, total, next, Span::default()).map_err(|_| NoValue::Overflow),
            }
        })
    }

    pub fn text(
        &self,
        notation: Notation,
        term: &dyn Fn(&Term) -> String,
        entry: &dyn Fn(&Entry) -> String,
    ) -> String {
        let (op, operands) = match self {
            Self::Number(number) => return number_text(*number),
            Self::Entry(own) => return entry(own),
            Self::Integer(own) => return term(own),
            Self::Duration => return notation.variable("duration"),
            Self::Operation(op, operands) => (op.symbol(), operands),
        };
        let is_lisp = notation == Notation::Lisp;
        let operand = |it: &Self| match it.text(notation, term, entry) {
            text if !is_lisp && matches!(it, Self::Operation(..)) => format!("({text})"),
            text => text,
        };
        let operands: Vec<_> = operands.iter().map(operand).collect();
        if is_lisp { notation.call(op, &operands) } else { operands.join(&format!(" {op} ")) }
    }

    /// The parts that are no arithmetic.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Operation(_, operands) => operands.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    pub fn reads_duration(&self) -> bool {
        self.leaves().contains(&&Self::Duration)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let terms = self.leaves().into_iter().flat_map(|leaf| match leaf {
            Self::Entry(entry) => &entry.args[..],
            Self::Integer(term) => std::slice::from_ref(term),
            _ => &[],
        });
        terms.copied()
    }

    pub fn with_terms(&self, replace: &dyn Fn(Term) -> Term) -> Self {
        match self {
            Self::Entry(Entry { table, args }) => Self::Entry(Entry {
                table: *table,
                args: args.iter().map(|&arg| replace(arg)).collect(),
            }),
            Self::Integer(term) => Self::Integer(replace(*term)),
            Self::Operation(op, operands) => {
                Self::Operation(*op, operands.iter().map(|it| it.with_terms(replace)).collect())
            }
            other => other.clone(),
        }
    }

    /// Whether it may be below 0, and whether it may be above.
    pub fn signs(&self, model: &Model) -> [bool; 2] {
        let of = |numbers: &mut dyn Iterator<Item = Number>| {
            numbers.fold([false; 2], |[below, above], it| {
                [below || it < Number::ZERO, above || it > Number::ZERO]
            })
        };
        match self {
            Self::Number(number) => of(&mut [*number].into_iter()),
            Self::Duration => [false, true],
            Self::Integer(_) => of(&mut model.integers.values().copied()),
            Self::Entry(entry) => match &model.tables[entry.table.index()].rows {
                Rows::Integers(rows) => of(&mut rows.values().map(|&it| i128::from(it).into())),
                Rows::Numbers(rows) => of(&mut rows.values().copied()),
                Rows::Objects { .. } => [false; 2],
            },
            Self::Operation(op, operands) => {
                let combine = |a: [bool; 2], b: [bool; 2]| match op {
                    Op::Add => [a[0] || b[0], a[1] || b[1]],
                    Op::Subtract => [a[0] || b[1], a[1] || b[0]],
                    _ => [a[0] && b[1] || a[1] && b[0], a[0] && b[0] || a[1] && b[1]],
                };
                operands.iter().map(|it| it.signs(model)).reduce(combine).unwrap_or_default()
            }
        }
    }
}

impl LevelStatement {
    /// Whether it gives a level its first value, if it is the problem's. Actions may change the
    /// level at that very instant.
    pub fn is_initial(&self) -> bool {
        self.kind == LevelKind::Set && [Time::absolute(0), Time::START].contains(&self.end)
    }
}

/// Joins each change of a derived body to a later one that undoes it, as a use or a loan.
pub(crate) fn pair_changes(statements: &mut Vec<LevelStatement>) {
    let mut first = 0;
    while let Some(taken) = statements.get(first) {
        let (opposite, kind) = match taken.kind {
            LevelKind::Consume => (LevelKind::Produce, LevelKind::Use),
            LevelKind::Produce => (LevelKind::Consume, LevelKind::Lend),
            other => (other, other),
        };
        let undoes = |it: &LevelStatement| {
            (it.level, &it.args, it.kind, &it.amount)
                == (taken.level, &taken.args, opposite, &taken.amount)
                && (taken.end.point, it.end.point) == (Time::START.point, Time::END.point)
                && taken.end.offset <= it.end.offset
        };
        if let Some(second) = statements.iter().position(undoes).filter(|_| kind != taken.kind) {
            (statements[first].kind, statements[first].end) = (kind, statements[second].end);
            statements.remove(second);
            first -= usize::from(second < first);
        }
        first += 1;
    }
}
