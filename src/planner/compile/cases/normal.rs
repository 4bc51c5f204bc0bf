//! Formulas without quantifiers, whose negations stand directly on atoms.

use super::Context;
use super::case::{Case, Term};
use crate::model::events::{Expr, Op, Value};
use crate::model::source::messages::Outcome;

pub struct Normaliser<'a> {
    pub context: &'a mut Context,
    /// Receives a variable for each witness of an `exists`.
    pub case: &'a mut Case,
    /// What each quantified variable stands for.
    pub bound: Vec<Term>,
}

impl Context {
    /// Refuses at once when the quantifiers directly inside this one must pass the limit.
    pub(super) fn foresee(&self, values: usize, mut body: &Expr, truth: bool) -> Outcome {
        let mut count = values as u64;
        while let (Op::Forall(ty), true) | (Op::Exists(ty), false) = (body.op, truth) {
            count = count.saturating_mul(self.problem.types[ty].values.len() as u64);
            body = &body.args[0];
        }
        self.instances.clone().spend(count, body.span)
    }
}

impl Normaliser<'_> {
    /// The formula that says that `formula` has the given truth value.
    pub fn formula(&mut self, formula: &Expr, truth: bool) -> Outcome<Expr> {
        let (args, span) = (formula.args.as_slice(), formula.span);
        self.context.steps.spend(1, span)?;
        match (formula.op, args) {
            (Op::Not, [inner]) => Ok(Expr { span, ..self.formula(inner, !truth)? }),
            (Op::And | Op::Or, _) => {
                let op = if (formula.op == Op::And) == truth { Op::And } else { Op::Or };
                let parts = args.iter().map(|arg| self.formula(arg, truth));
                Ok(Expr::junction(op, parts.collect::<Outcome<_>>()?, span))
            }
            (Op::Forall(ty) | Op::Exists(ty), [body]) => {
                if (formula.op == Op::Forall(ty)) == truth {
                    self.every(ty, body, truth)
                } else {
                    self.some(ty, body, truth)
                }
            }
            (Op::Equal, [a, b] | [b, a]) if b.is(true) || b.is(false) => {
                Ok(Expr { span, ..self.formula(a, truth == b.is(true))? })
            }
            (Op::Equal, [a, b]) if a.is_formula() || b.is_formula() => {
                let mut side = |first| -> Outcome<Expr> {
                    let parts = vec![self.formula(a, first)?, self.formula(b, first == truth)?];
                    Ok(Expr::junction(Op::And, parts, span))
                };
                Ok(Expr::junction(Op::Or, vec![side(true)?, side(false)?], span))
            }
            _ => {
                let atom = self.term(formula)?;
                self.case.reduce_static(self.context, if truth { atom } else { atom.negated() })
            }
        }
    }

    pub fn term(&mut self, term: &Expr) -> Outcome<Expr> {
        self.context.steps.spend(term.size(), term.span)?;
        Ok(term.map(&|op| if let Op::Bound(level) = op { self.bound[level].op() } else { op }))
    }

    fn every(&mut self, ty: usize, body: &Expr, truth: bool) -> Outcome<Expr> {
        let values = self.context.problem.types[ty].values.clone();
        self.context.foresee(values.len(), body, truth)?;
        self.context.instances.spend(values.len() as u64, body.span)?;
        let mut instance = |&value: &Value| self.with(Term::Value(value), body, truth);
        Ok(Expr::junction(
            Op::And,
            values.iter().map(&mut instance).collect::<Outcome<_>>()?,
            body.span,
        ))
    }

    /// The planner chooses the witness, so nothing is expanded.
    fn some(&mut self, ty: usize, body: &Expr, truth: bool) -> Outcome<Expr> {
        if self.context.problem.types[ty].values.is_empty() {
            return Ok(Expr::truth(false, body.span));
        }
        let witness = self.case.add_variable(self.context, ty, body.span);
        if let Some(slot) = self.case.slots.last_mut() {
            slot.name = self.context.problem.bound_name(self.bound.len(), body).map(Into::into);
        }
        self.with(witness, body, truth)
    }

    fn with(&mut self, term: Term, body: &Expr, truth: bool) -> Outcome<Expr> {
        self.bound.push(term);
        let instance = self.formula(body, truth);
        self.bound.pop();
        instance
    }
}
