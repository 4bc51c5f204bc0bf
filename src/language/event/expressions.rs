//! Names, types and times in the expressions of the event dialect.

use super::Reader;
use super::tree::{Form, Param, Range, Term};
use crate::model::events::limits;
use crate::model::events::{
    At, BOOLEAN, Comparison, Evaluator, Expr, Interval, Number, Op, Value, Variable, arithmetic,
};
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::{Outcome, check_arity, fail, unknown, unsupported};
use crate::model::source::{Diagnostic, Span};

/// An expression with its type, which is `None` for any number.
type Typed = (Expr, Option<usize>);

pub(super) fn comparison(operator: &str) -> Option<Comparison> {
    Some(match operator {
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        "==" => Comparison::Equal,
        ">=" => Comparison::AtLeast,
        ">" => Comparison::Greater,
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn formula(&mut self, term: &Term) -> Outcome<Expr> {
        self.expect(term, Some(BOOLEAN))
    }

    /// An expression that can have a type. One that falls outside it has no value.
    pub(super) fn expect(&mut self, term: &Term, expected: Option<usize>) -> Outcome<Expr> {
        let (expr, found) = self.expression(term)?;
        let types = &mut self.problem.types;
        let fits = match (expr.op, expected, found) {
            (Op::Value(value), Some(expected), _) => types[expected].values.has(value),
            (_, Some(a), Some(b)) if !types[a].numeric && !types[b].numeric => {
                (a == BOOLEAN) == (b == BOOLEAN) && types.compatible(a, b)
            }
            _ => self.is_numeric(expected) && self.is_numeric(found),
        };
        if fits {
            return Ok(expr);
        }
        let (expected, found) = (self.describe(expected), self.describe(found));
        match expr.op {
            Op::Value(Value::Number(_)) => {
                fail(term.span, format!("this number is not {expected}"))
            }
            _ => fail(term.span, format!("expected {expected}, but this is {found}")),
        }
    }

    pub(super) fn is_numeric(&self, ty: Option<usize>) -> bool {
        ty.is_none_or(|ty| self.problem.types[ty].numeric)
    }

    fn describe(&self, ty: Option<usize>) -> String {
        ty.map_or("a number".to_owned(), |ty| format!("of type `{}`", self.problem.types[ty].name))
    }

    fn expression(&mut self, term: &Term) -> Outcome<Typed> {
        let span = term.span;
        match &term.form {
            Form::Number(number) => Ok((Expr::number(*number, span), None)),
            Form::Name(name) => match self.named_value(name, span) {
                Some(typed) => Ok(typed),
                None if *name == "duration" && self.in_action => {
                    Ok((Expr::leaf(Op::Duration, span), None))
                }
                None => self.application(term),
            },
            Form::Call(_) => self.application(term),
            Form::Operator(operator) => self.operation(operator, term),
            Form::Quantified { universal, params } => {
                let types = self.bind(params, span)?;
                let body = Expr::new(Op::And, self.all(&term.args, Some(BOOLEAN))?, span);
                self.bound.truncate(self.bound.len() - types.len());
                Ok((Expr::quantified(*universal, &types, body, span), Some(BOOLEAN)))
            }
            Form::Wildcard => fail(span, "`*` stands for an argument only in an initial value"),
        }
    }

    fn all(&mut self, terms: &[Term], ty: Option<usize>) -> Outcome<Vec<Expr>> {
        terms.iter().map(|term| self.expect(term, ty)).collect()
    }

    /// Brings quantified variables into scope, and gives their types.
    pub(super) fn bind(&mut self, params: &[Param], span: Span) -> Outcome<Vec<usize>> {
        let variables = self.parameters(params)?;
        let types = variables.iter().map(|variable| variable.ty).collect();
        self.bound.extend(variables);
        if self.bound.len() > MAX_NESTING { Err(limits::too_deep(span)) } else { Ok(types) }
    }

    fn named_value(&mut self, name: &str, span: Span) -> Option<Typed> {
        let find = |scope: &[Variable], op: fn(usize) -> Op| {
            let index = scope.iter().rposition(|variable| variable.name == name)?;
            Some((op(index), scope[index].ty))
        };
        let object = || {
            let object = self.objects.get(name)?;
            Some((Op::Value(Value::Object(object)), self.problem.objects[object].ty))
        };
        let (op, ty) = find(&self.bound, Op::Bound)
            .or_else(|| find(&self.variables, Op::Variable))
            .or_else(|| Some((Op::Value(Value::Bool(name.parse().ok()?)), BOOLEAN)))
            .or_else(object)?;
        if let Op::Bound(_) = op {
            self.problem.bound_names.insert(span, name.to_owned());
        }
        Some((Expr::leaf(op, span), Some(ty)))
    }

    /// The fluent or constant that a term names or calls.
    pub(super) fn function(&self, term: &Term) -> Outcome<usize> {
        let (name, span) = match term.form {
            Form::Name(name) => (name, term.span),
            Form::Call(name) => (name.text, name.span),
            _ => return fail(term.span, "expected a fluent"),
        };
        self.functions.get(name).ok_or_else(|| match name {
            "start" | "end" => unsupported(span, "expressions that read `start` or `end`"),
            "duration" => Diagnostic::error(span, "only an action has a `duration`"),
            _ => {
                let locals = self.variables.iter().chain(&self.bound).map(|v| v.name.as_str());
                let known = self.functions.spellings().chain(self.objects.spellings());
                unknown(span, "name", name, known.chain(locals))
            }
        })
    }

    pub(super) fn arguments(&mut self, function: usize, term: &Term) -> Outcome<Vec<Expr>> {
        let declared = &self.problem.functions[function];
        check_arity(term.span, &declared.name, declared.params.len(), term.args.len())?;
        let params = declared.params.clone();
        let argument = |(arg, ty): (&Term, usize)| match self.expect(arg, Some(ty))? {
            arg if arg.is_formula() => Err(unsupported(arg.span, "formulas as arguments")),
            arg => Ok(arg),
        };
        term.args.iter().zip(params).map(argument).collect()
    }

    fn application(&mut self, term: &Term) -> Outcome<Typed> {
        let function = self.function(term)?;
        let expr = Expr::new(Op::Apply(function), self.arguments(function, term)?, term.span);
        Ok((expr, self.problem.functions[function].range))
    }

    fn operation(&mut self, operator: &str, term: &Term) -> Outcome<Typed> {
        let (span, boolean) = (term.span, Some(BOOLEAN));
        let formula = match (operator, term.args.as_slice()) {
            ("not", [only]) => Expr { span, ..self.formula(only)?.negated() },
            ("and", args) => Expr::new(Op::And, self.all(args, boolean)?, span),
            ("or", args) => Expr::new(Op::Or, self.all(args, boolean)?, span),
            ("xor", args) => Expr::new(Op::Equal, self.all(args, boolean)?, span).negated(),
            ("implies", [a, b]) => {
                Expr::new(Op::Or, vec![self.formula(a)?.negated(), self.formula(b)?], span)
            }
            ("==", [a, b]) => self.equality(a, b, span)?,
            ("!=", [a, b]) => self.equality(a, b, span)?.negated(),
            (_, args) => match (comparison(operator), args) {
                (Some(order), [a, b]) => {
                    order.between(self.expect(a, None)?, self.expect(b, None)?, span)
                }
                _ => return Ok((self.calculation(operator, term)?, None)),
            },
        };
        Ok((formula, boolean))
    }

    fn calculation(&mut self, operator: &str, term: &Term) -> Outcome<Expr> {
        let mut args = self.all(&term.args, None)?;
        let op = match operator {
            "+" => Op::Add,
            "-" if args.len() == 1 => return Ok(args.swap_remove(0).minus(term.span)),
            "-" => Op::Subtract,
            "*" => Op::Multiply,
            _ => Op::Divide,
        };
        Ok(Expr::new(op, args, term.span))
    }

    fn equality(&mut self, a: &Term, b: &Term, span: Span) -> Outcome<Expr> {
        let ((a, a_type), (b, b_type)) = (self.expression(a)?, self.expression(b)?);
        let sort = |ty| (ty == Some(BOOLEAN), self.is_numeric(ty));
        if sort(a_type) != sort(b_type) {
            let (left, right) = (self.describe(a_type), self.describe(b_type));
            return fail(span, format!("the left side is {left}, but the right is {right}"));
        }
        Ok(Comparison::Equal.between(a, b, span))
    }

    /// A number that is the same in every state and for all arguments.
    pub(super) fn fixed_number(&mut self, term: &Term) -> Outcome<Number> {
        let expr = self.expect(term, None)?;
        let varies = expr.any(&mut |part| match part.op {
            Op::Apply(function) => !self.constant[function],
            op => matches!(op, Op::Variable(_) | Op::Bound(_) | Op::Duration),
        });
        if varies {
            return Err(unsupported(
                term.span,
                "times and bounds that depend on parameters or fluents",
            ));
        }
        match Evaluator::new(&self.problem, |_| None, &mut self.rows).value(&expr)? {
            Some(Value::Number(number)) => Ok(number),
            _ => fail(term.span, "this number has no value"),
        }
    }

    pub(super) fn interval(&mut self, range: &Range) -> Outcome<Interval> {
        let interval = match &range.high {
            None if range.low.is_name("all") => {
                Interval { open: range.open_low, ..Interval::OVER_ALL }
            }
            None => Interval::point(self.instant(&range.low)?),
            Some(high) => Interval {
                from: self.instant(&range.low)?,
                to: self.instant(high)?,
                open: range.open_low,
            },
        };
        if interval.from.order(interval.to).is_some_and(|order| order.is_gt()) {
            return fail(range.span, "this interval ends before it starts");
        }
        Ok(interval)
    }

    fn instant(&mut self, term: &Term) -> Outcome<At> {
        let (anchor, offset) = self.anchored(term)?;
        let at = At { from_end: anchor == Some(At::END), offset };
        let outside = if at.from_end { offset > Number::ZERO } else { offset < Number::ZERO };
        match anchor {
            _ if outside => Err(unsupported(term.span, "times before `start` or after `end`")),
            None if self.in_action => Err(unsupported(term.span, "absolute times in actions")
                .with_help("measure it from `start` or `end`")),
            _ if !self.in_action && at.from_end && at != At::END => {
                Err(unsupported(term.span, "times counted back from the problem's end"))
            }
            _ => Ok(at),
        }
    }

    /// A sum of numbers and at most one of `start` and `end`.
    fn anchored(&mut self, term: &Term) -> Outcome<(Option<At>, Number)> {
        let operator = match term.form {
            Form::Name("start") => return Ok((Some(At::START), Number::ZERO)),
            Form::Name("end") => return Ok((Some(At::END), Number::ZERO)),
            Form::Operator(operator @ ("+" | "-")) if term.args.len() > 1 => operator,
            _ => return Ok((None, self.fixed_number(term)?)),
        };
        let op = if operator == "+" { Op::Add } else { Op::Subtract };
        let (mut anchor, mut sum) = self.anchored(&term.args[0])?;
        for arg in &term.args[1..] {
            let (other, number) = self.anchored(arg)?;
            if other.is_some() && (anchor.is_some() || op == Op::Subtract) {
                return fail(term.span, "a time is `start` or `end`, plus or minus a number");
            }
            (anchor, sum) = (anchor.or(other), arithmetic(op, sum, number, term.span)?);
        }
        Ok((anchor, sum))
    }
}
