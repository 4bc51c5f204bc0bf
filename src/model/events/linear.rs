//! Comparisons and effects that concern one level alone, which timed statements can hold.

use super::{Assignment, Comparison, Expr, Number, Op, Problem, Value};

/// `level <comparison> amount`, where no state affects the amount.
pub struct LevelTest<'a> {
    pub level: &'a Expr,
    pub comparison: Comparison,
    pub amount: Expr,
}

impl Problem {
    /// Whether a function is a number that changes.
    pub fn is_level(&self, function: usize) -> bool {
        self.functions[function].changes && self.functions[function].range.is_none()
    }

    pub fn has_levels(&self) -> bool {
        (0..self.functions.len()).any(|function| self.is_level(function))
    }

    pub fn reads_level(&self, expr: &Expr) -> bool {
        expr.any(&mut |part| matches!(part.op, Op::Apply(function) if self.is_level(function)))
    }

    /// A formula as a test of the one level that it mentions, if it can be solved for that.
    pub fn level_test<'a>(&self, formula: &'a Expr) -> Option<LevelTest<'a>> {
        let (atom, truth) = formula.atom();
        let comparison = match (atom.op, truth) {
            (Op::Less, true) => Comparison::Less,
            (Op::Less, false) => Comparison::AtLeast,
            (Op::AtMost, true) => Comparison::AtMost,
            (Op::AtMost, false) => Comparison::Greater,
            (Op::Equal, true) => Comparison::Equal,
            _ => return None,
        };
        match &atom.args[..] {
            [left, right] if self.is_fixed(right) => self.isolate(left, comparison, right.clone()),
            [left, right] if self.is_fixed(left) => {
                self.isolate(right, comparison.flipped(), left.clone())
            }
            _ => None,
        }
    }

    /// Whether no state affects an expression, though a duration may.
    pub fn is_fixed(&self, expr: &Expr) -> bool {
        !expr.any(&mut |part| matches!(part.op, Op::Apply(f) if self.functions[f].changes))
    }

    fn isolate<'a>(
        &self,
        side: &'a Expr,
        comparison: Comparison,
        amount: Expr,
    ) -> Option<LevelTest<'a>> {
        if let Op::Apply(function) = side.op {
            let is_plain = self.is_level(function) && side.args.iter().all(|it| self.is_fixed(it));
            return is_plain.then_some(LevelTest { level: side, comparison, amount });
        }
        let at = side.args.iter().position(|arg| !self.is_fixed(arg))?;
        let mut others = side.args.clone();
        others.remove(at);
        others.iter().all(|it| self.is_fixed(it)).then_some(())?;
        let combined = |op, mut args: Vec<Expr>, amount, place| {
            args.insert(place, amount);
            Expr::new(op, args, side.span)
        };
        // Only a plain number has a sign that is known here.
        let flips = others.iter().try_fold(false, |flips, it| match it.op {
            Op::Value(Value::Number(factor)) if factor != Number::ZERO => {
                Some(flips != (factor < Number::ZERO))
            }
            _ => None,
        });
        let (amount, flips) = match (side.op, at) {
            (Op::Add, _) => (combined(Op::Subtract, others, amount, 0), false),
            (Op::Subtract, 0) => (combined(Op::Add, others, amount, 0), false),
            (Op::Subtract, _) => (combined(Op::Subtract, others, amount, 1), true),
            (Op::Multiply, _) => (combined(Op::Divide, others, amount, 0), flips?),
            (Op::Divide, 0) => (combined(Op::Multiply, others, amount, 0), flips?),
            _ => return None,
        };
        self.isolate(&side.args[at], if flips { comparison.flipped() } else { comparison }, amount)
    }
}

impl Assignment {
    /// What it adds to its target, if it is written that way: `increase`, or `x := x + q`.
    pub fn increment(&self) -> Option<Expr> {
        let Expr { op, args, span } = &self.value;
        let is_target = |it: &Expr| it.op == Op::Apply(self.function) && it.args == self.args;
        if self.relative {
            return Some(self.value.clone());
        }
        let at = args.iter().position(is_target)?;
        let mut rest = args.clone();
        rest[at] = Expr::number(Number::ZERO, *span);
        match (op, &rest[..]) {
            (Op::Add, [_, _]) => Some(rest.swap_remove(1 - at)),
            (Op::Add, _) => Some(Expr::new(*op, rest, *span)),
            (Op::Subtract, _) if at == 0 => Some(Expr::new(*op, rest, *span)),
            _ => None,
        }
    }
}
