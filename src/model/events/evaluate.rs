//! The value of an expression in a state.

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use super::{Expr, Number, Op, Problem, Value};
use crate::model::events::limits::Budget;
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail};

/// Where an evaluation finds what its expression mentions.
pub trait Environment {
    fn variable(&self, variable: usize) -> Option<Value>;

    /// The value of an entry that is no longer the initial one.
    fn changed(&mut self, _function: usize, _args: &[Value]) -> Option<Value> {
        None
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
}

impl<'a, E: Environment> Evaluator<'a, E> {
    pub fn new(problem: &'a Problem, environment: E, budget: &'a mut Budget) -> Self {
        Self { problem, environment, bound: Vec::new(), budget }
    }

    /// `None` when it is undefined. A connective is defined if its defined parts decide it.
    pub fn value(&mut self, expr: &Expr) -> Outcome<Option<Value>> {
        Ok(match expr.op {
            Op::Value(value) => Some(value),
            Op::Variable(variable) => self.environment.variable(variable),
            Op::Bound(level) => Some(self.bound[level]),
            Op::And | Op::Or => {
                let mut verdict = Verdict::new(expr.op == Op::And);
                for arg in &expr.args {
                    verdict.add(self.value(arg)?);
                }
                verdict.value
            }
            Op::Forall(ty) | Op::Exists(ty) => {
                let mut verdict = Verdict::new(expr.op == Op::Forall(ty));
                for &value in self.problem.types[ty].values.iter() {
                    self.budget.spend(expr.size(), expr.span)?;
                    self.bound.push(value);
                    verdict.add(self.value(&expr.args[0])?);
                    self.bound.pop();
                }
                verdict.value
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
        Ok(match (op, args) {
            (Op::Apply(function), _) => {
                let declared = &self.problem.functions[function];
                let fits = |(&arg, &ty): (&Value, &usize)| self.problem.types[ty].values.has(arg);
                if !args.iter().zip(&declared.params).all(fits) {
                    return Ok(None);
                }
                self.environment.changed(function, args).or_else(|| declared.initial(args))
            }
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
}

/// Exact arithmetic, which refuses to overflow.
pub fn arithmetic(op: Op, a: Number, b: Number, span: Span) -> Outcome<Number> {
    let result = match op {
        Op::Add => a.checked_add(&b),
        Op::Subtract => a.checked_sub(&b),
        Op::Multiply => a.checked_mul(&b),
        _ => a.checked_div(&b),
    };
    // The margin keeps negation and rounding safe.
    let safe = |part: &i64| part.unsigned_abs() < 1 << 61;
    match result {
        Some(number) if safe(number.numer()) && safe(number.denom()) => Ok(number),
        _ => fail(span, "this passes the limit of exact arithmetic, about 18 digits"),
    }
}

/// A conjunction or disjunction in three-valued logic.
struct Verdict {
    decisive: Option<Value>,
    value: Option<Value>,
}

impl Verdict {
    fn new(conjunction: bool) -> Self {
        Self { decisive: Some(Value::Bool(!conjunction)), value: Some(Value::Bool(conjunction)) }
    }

    fn add(&mut self, part: Option<Value>) {
        if self.value != self.decisive && (part == self.decisive || part.is_none()) {
            self.value = part;
        }
    }
}
