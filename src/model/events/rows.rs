//! The values that a static expression takes over its variables.

use super::limits::Budget;
use super::{Domain, Evaluator, Expr, Op, Problem, Value};
use crate::model::source::messages::Outcome;

impl Problem {
    /// Visits the tuples of `domains` for which the expression has a value. With `must_be_true`,
    /// those for which it is false may be left out.
    pub fn each_row(
        &self,
        expr: &Expr,
        domains: &[Domain],
        must_be_true: bool,
        budget: &mut Budget,
        mut visit: impl FnMut(&[Value], Value),
    ) -> Outcome {
        let weight = 1 + expr.size() / 16;
        let mut scan = |domains: &[Domain]| {
            // A listed entry that makes one row is no larger than its text.
            let count = Domain::count_tuples(domains);
            budget.spend(
                if count > 1 { count.saturating_mul(weight) } else { weight - 1 },
                expr.span,
            )?;
            Domain::each_tuple(domains, |tuple| {
                let value =
                    Evaluator::new(self, |at: usize| Some(tuple[at]), budget).value(expr)?;
                value.into_iter().for_each(|value| visit(tuple, value));
                Ok(())
            })
        };
        let Some((function, args)) = self.driver(expr, must_be_true) else { return scan(domains) };
        self.functions[function]
            .listed
            .keys()
            .try_for_each(|entry| scan(&matching(domains, args, entry)))
    }

    /// Whether only the listed entries of a function can give a row.
    pub fn is_sparse(&self, function: usize, must_be_true: bool) -> bool {
        self.functions[function].default_values().all(|value| must_be_true && value == Value::FALSE)
    }

    /// A sparse part without which the expression gives no row. Its entries lead the search.
    fn driver<'a>(&self, expr: &'a Expr, must_be_true: bool) -> Option<(usize, &'a [Expr])> {
        let is_plain = |arg: &Expr| matches!(arg.op, Op::Value(_) | Op::Variable(_));
        match expr.op {
            Op::And | Op::Or => None,
            Op::Apply(function)
                if !expr.args.is_empty()
                    && self.is_sparse(function, must_be_true)
                    && expr.args.iter().all(is_plain) =>
            {
                Some((function, &expr.args))
            }
            _ => {
                let drivers = expr.args.iter().filter_map(|arg| self.driver(arg, false));
                drivers.max_by_key(|(_, args)| args.len())
            }
        }
    }
}

/// The domains narrowed so that `args` take the values of an entry. One is empty if they cannot.
fn matching(domains: &[Domain], args: &[Expr], entry: &[Value]) -> Vec<Domain> {
    let mut domains = domains.to_vec();
    for (arg, &value) in args.iter().zip(entry) {
        match arg.op {
            Op::Variable(at) => {
                domains[at] = domains[at].has(value).then_some(value).into_iter().collect()
            }
            op if op == Op::Value(value) => {}
            _ => return vec![Domain::default()],
        }
    }
    domains
}
