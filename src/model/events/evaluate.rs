//! The value of an expression in a state.

use std::ops::Range;

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use super::{Expr, Number, Op, Problem, Value};
use crate::model::events::limits::Budget;
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail};

/// A function with its arguments.
pub type Fact = (usize, Vec<Value>);

/// A fact that can change, as an evaluation found it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub fact: Fact,
    pub value: Option<Value>,
    pub span: Span,
    /// Whether the result rests on it, unlike on the second of two true disjuncts.
    pub is_decisive: bool,
}

/// Where an evaluation finds what its expression mentions.
pub trait Environment {
    fn variable(&self, variable: usize) -> Option<Value>;

    fn duration(&self) -> Option<Number> {
        None
    }

    /// The value of an entry of a function that changes, given its initial one.
    fn current(&self, _fact: &Fact, initial: Option<Value>) -> Option<Value> {
        initial
    }
}

/// Values for the variables, in the initial state.
impl<F: Fn(usize) -> Option<Value>> Environment for F {
    fn variable(&self, variable: usize) -> Option<Value> {
        self(variable)
    }
}

pub struct Evaluator<'a, E> {
    pub problem: &'a Problem,
    pub environment: E,
    pub bound: Vec<Value>,
    pub budget: &'a mut Budget,
    pub readings: Vec<Reading>,
    /// Whether to leave a connective's other parts unread once one decides it.
    pub is_lazy: bool,
}

impl<'a, E: Environment> Evaluator<'a, E> {
    pub fn new(problem: &'a Problem, environment: E, budget: &'a mut Budget) -> Self {
        Self {
            problem,
            environment,
            bound: Vec::new(),
            budget,
            readings: Vec::new(),
            is_lazy: false,
        }
    }

    /// `None` when it is undefined. A connective is defined if its defined parts decide it.
    pub fn value(&mut self, expr: &Expr) -> Outcome<Option<Value>> {
        Ok(match expr.op {
            Op::Value(value) => Some(value),
            Op::Variable(variable) => self.environment.variable(variable),
            Op::Bound(level) => Some(self.bound[level]),
            Op::Duration => self.environment.duration().map(Value::Number),
            Op::And | Op::Or => {
                let mut verdict = Verdict::new(expr.op == Op::And, self.readings.len());
                for arg in &expr.args {
                    verdict.add(self.value(arg)?, self.readings.len());
                    if self.is_lazy && verdict.witness.is_some() {
                        break;
                    }
                }
                verdict.conclude(&mut self.readings)
            }
            Op::Forall(ty) | Op::Exists(ty) => {
                let mut verdict = Verdict::new(expr.op == Op::Forall(ty), self.readings.len());
                for &value in self.problem.types[ty].values.iter() {
                    self.budget.spend(expr.size(), expr.span)?;
                    self.bound.push(value);
                    verdict.add(self.value(&expr.args[0])?, self.readings.len());
                    self.bound.pop();
                    if self.is_lazy && verdict.witness.is_some() {
                        break;
                    }
                }
                verdict.conclude(&mut self.readings)
            }
            _ => match self.values(&expr.args)? {
                Some(args) => self.apply(expr.op, &args, expr.span)?,
                None => None,
            },
        })
    }

    pub fn holds(&mut self, formula: &Expr) -> Outcome<bool> {
        Ok(self.value(formula)? == Some(Value::TRUE))
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Outcome<Option<Vec<Value>>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn apply(&mut self, op: Op, args: &[Value], span: Span) -> Outcome<Option<Value>> {
        let Op::Apply(function) = op else { return operate(op, args, span) };
        let declared = &self.problem.functions[function];
        let fits = |(&arg, &ty): (&Value, &usize)| self.problem.types[ty].values.has(arg);
        if !args.iter().zip(&declared.params).all(fits) {
            return Ok(None);
        } else if !declared.changes {
            return Ok(declared.initial(args));
        }
        let fact = (function, args.to_vec());
        let value = self.environment.current(&fact, declared.initial(args));
        self.readings.push(Reading { fact, value, span, is_decisive: true });
        Ok(value)
    }
}

/// The value of an operator that reads no state.
pub fn operate(op: Op, args: &[Value], span: Span) -> Outcome<Option<Value>> {
    Ok(match (op, args) {
        (Op::Not, [Value::Bool(truth)]) => Some(Value::Bool(!truth)),
        (Op::Defined, _) => Some(Value::TRUE),
        (Op::Equal, [a, b]) => Some(Value::Bool(a == b)),
        (Op::Less, [a, b]) => Some(Value::Bool(a < b)),
        (Op::AtMost, [a, b]) => Some(Value::Bool(a <= b)),
        (_, [Value::Number(first), rest @ ..]) => {
            let mut total = *first;
            for &arg in rest {
                let Value::Number(next) = arg else { return Ok(None) };
                if op == Op::Divide && next == Number::ZERO {
                    return Ok(None);
                }
                total = arithmetic(op, total, next, span)?;
            }
            Some(Value::Number(total))
        }
        _ => None,
    })
}

/// Exact arithmetic, which refuses to overflow.
pub fn arithmetic(op: Op, a: Number, b: Number, span: Span) -> Outcome<Number> {
    let result = match op {
        Op::Add if a.is_integer() && b.is_integer() => {
            a.numer().checked_add(b.numer()).map(Number::from)
        }
        Op::Add => a.checked_add(&b),
        Op::Subtract => a.checked_sub(&b),
        Op::Multiply => a.checked_mul(&b),
        _ => a.checked_div(&b),
    };
    // The margin keeps negation and rounding safe.
    let safe = |part: &i128| part.unsigned_abs() < 1 << 125;
    match result {
        Some(number) if safe(number.numer()) && safe(number.denom()) => Ok(number),
        _ => fail(span, format!("this passes {}", super::limits::ARITHMETIC)),
    }
}

/// A conjunction or disjunction in three-valued logic.
struct Verdict {
    decisive: Option<Value>,
    value: Option<Value>,
    /// The positions of all its readings so far, and of those of the smallest part that decides it.
    readings: Range<usize>,
    witness: Option<Range<usize>>,
}

impl Verdict {
    fn new(conjunction: bool, first_reading: usize) -> Self {
        let [decisive, value] = [!conjunction, conjunction].map(|it| Some(Value::Bool(it)));
        Self { decisive, value, readings: first_reading..first_reading, witness: None }
    }

    fn add(&mut self, part: Option<Value>, readings_so_far: usize) {
        let own = std::mem::replace(&mut self.readings.end, readings_so_far)..readings_so_far;
        if part == self.decisive && self.witness.as_ref().is_none_or(|it| own.len() < it.len()) {
            self.witness = Some(own);
        }
        if self.value != self.decisive && (part == self.decisive || part.is_none()) {
            self.value = part;
        }
    }

    fn conclude(self, readings: &mut [Reading]) -> Option<Value> {
        if let Some(witness) = self.witness {
            self.readings.for_each(|at| readings[at].is_decisive &= witness.contains(&at));
        }
        self.value
    }
}
