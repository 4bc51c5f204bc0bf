//! Terms and formulas as text.

use super::{Expr, Op, Problem, Value, number_text};
use crate::model::Notation;

impl Problem {
    pub fn value_text(&self, value: Value) -> String {
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Number(number) => number_text(number),
            Value::Object(object) => self.objects[object].name.clone(),
        }
    }

    /// The name of the quantified variable at `level`, if a formula mentions it.
    pub fn bound_name(&self, level: usize, formula: &Expr) -> Option<&str> {
        let mut name = None;
        formula.any(&mut |part| {
            name = self.bound_names.get(&part.span).filter(|_| part.op == Op::Bound(level));
            name.is_some()
        });
        name.map(String::as_str)
    }

    /// A condition of the problem itself, as it is written.
    pub fn goal_text(&self, goal: &Expr) -> String {
        let name = |at: usize| self.notation().variable(&self.root.variables[at].name);
        self.expr_text(goal, self.notation(), &name)
    }

    /// An expression in a notation, with the schema's variables as `name` shows them.
    pub fn expr_text(
        &self,
        expr: &Expr,
        notation: Notation,
        name: &dyn Fn(usize) -> String,
    ) -> String {
        Printer { problem: self, notation, name }.text(expr, 0)
    }
}

struct Printer<'a> {
    problem: &'a Problem,
    notation: Notation,
    name: &'a dyn Fn(usize) -> String,
}

impl Printer<'_> {
    /// `depth` counts the quantifiers around the expression.
    fn text(&self, expr: &Expr, depth: usize) -> String {
        let (problem, is_lisp) = (self.problem, self.notation == Notation::Lisp);
        let part = |arg: &Expr| match arg.op {
            Op::Apply(_) => self.text(arg, depth),
            _ if arg.args.len() > 1 && !is_lisp => format!("({})", self.text(arg, depth)),
            _ => self.text(arg, depth),
        };
        // The model has no `>`, but the places of the sides tell that the text had.
        let is_flipped =
            matches!(expr.op, Op::Less | Op::AtMost) && expr.args[1].span < expr.args[0].span;
        let parts = || {
            let mut parts: Vec<_> = expr.args.iter().map(part).collect();
            parts.rotate_left(is_flipped.into());
            parts
        };
        let operator = match expr.op {
            Op::Value(value) => return problem.value_text(value),
            Op::Variable(variable) => return (self.name)(variable),
            Op::Bound(level) => return self.bound(level, expr),
            Op::Duration => return self.notation.variable("duration"),
            Op::Apply(function) => {
                return self.notation.term(&problem.functions[function].name, &parts());
            }
            Op::Defined => return part(&expr.args[0]),
            Op::Not => return self.notation.negation(&part(&expr.args[0])),
            Op::Forall(ty) | Op::Exists(ty) => {
                let word = if expr.op == Op::Forall(ty) { "forall" } else { "exists" };
                let (variable, ty) = (self.bound(depth, expr), &problem.types[ty].name);
                let body = self.text(&expr.args[0], depth + 1);
                return if is_lisp {
                    format!("({word} ({variable} - {ty}) {body})")
                } else {
                    format!("{word}({ty} {variable}) {{ {body}; }}")
                };
            }
            Op::And => "and",
            Op::Or => "or",
            Op::Equal if is_lisp => "=",
            Op::Equal => "==",
            Op::Less => {
                if is_flipped {
                    ">"
                } else {
                    "<"
                }
            }
            Op::AtMost => {
                if is_flipped {
                    ">="
                } else {
                    "<="
                }
            }
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide => expr.op.symbol(),
        };
        if is_lisp {
            self.notation.term(operator, &parts())
        } else {
            parts().join(&format!(" {operator} "))
        }
    }

    fn bound(&self, level: usize, scope: &Expr) -> String {
        self.notation.variable(self.problem.bound_name(level, scope).unwrap_or("_"))
    }
}
