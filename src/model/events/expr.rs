//! Terms and formulas.

use std::hash::{Hash, Hasher};

use super::Number;
use crate::model::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Number(Number),
    Object(usize),
}

impl Value {
    pub const TRUE: Self = Self::Bool(true);
    pub const FALSE: Self = Self::Bool(false);
}

/// Two expressions are equal when they say the same, wherever they stand.
#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Value(Value),
    /// A variable of the schema.
    Variable(usize),
    /// A quantified variable, counted from the outermost.
    Bound(usize),
    Apply(usize),
    /// How long the action lasts.
    Duration,
    Not,
    And,
    Or,
    /// Binds the next [`Op::Bound`] to each value of a type.
    Forall(usize),
    Exists(usize),
    Equal,
    Less,
    AtMost,
    /// Whether its argument has a value.
    Defined,
    // Arithmetic folds its arguments from the left.
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Op {
    /// How all languages write an arithmetic operator.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            _ => "/",
        }
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }
}

impl Expr {
    pub fn new(op: Op, args: Vec<Expr>, span: Span) -> Self {
        Self { op, args, span }
    }

    pub fn leaf(op: Op, span: Span) -> Self {
        Self::new(op, Vec::new(), span)
    }

    pub fn value(value: Value, span: Span) -> Self {
        Self::leaf(Op::Value(value), span)
    }

    pub fn truth(truth: bool, span: Span) -> Self {
        Self::value(Value::Bool(truth), span)
    }

    pub fn number(number: Number, span: Span) -> Self {
        Self::value(Value::Number(number), span)
    }

    pub fn negated(mut self) -> Self {
        let span = self.span;
        match self.op {
            Op::Not => self.args.swap_remove(0),
            Op::Value(Value::Bool(truth)) => Self::truth(!truth, span),
            _ => Self::new(Op::Not, vec![self], span),
        }
    }

    pub fn minus(self, span: Span) -> Self {
        Self::new(Op::Subtract, vec![Self::number(Number::ZERO, span), self], span)
    }

    /// A conjunction or disjunction, flattened and without constant parts.
    pub fn junction(op: Op, parts: Vec<Expr>, span: Span) -> Self {
        let neutral = op == Op::And;
        let mut args = Vec::with_capacity(parts.len());
        for part in parts {
            match part.op {
                Op::Value(Value::Bool(truth)) if truth == neutral => {}
                // A false conjunct keeps its own place, which is where the trouble lies.
                Op::Value(_) if neutral => return part,
                Op::Value(_) => return Self::truth(true, span),
                inner if inner == op => args.extend(part.args),
                _ => args.push(part),
            }
        }
        match args.len() {
            0 => Self::truth(neutral, span),
            1 => args.swap_remove(0),
            _ => Self::new(op, args, span),
        }
    }

    /// Binds one variable of each type around a formula.
    pub fn quantified(universal: bool, types: &[usize], formula: Self, span: Span) -> Self {
        let op = if universal { Op::Forall } else { Op::Exists };
        types.iter().rev().fold(formula, |body, &ty| Self::new(op(ty), vec![body], span))
    }

    pub fn is(&self, truth: bool) -> bool {
        self.op == Op::Value(Value::Bool(truth))
    }

    /// The parts of a conjunction, or else the formula itself.
    pub fn conjuncts(&self) -> Vec<&Self> {
        if self.op == Op::And {
            self.args.iter().flat_map(Self::conjuncts).collect()
        } else {
            vec![self]
        }
    }

    /// Whether it is built by a connective or a comparison, unlike a term.
    pub fn is_formula(&self) -> bool {
        use Op::{And, AtMost, Equal, Exists, Forall, Less, Not, Or};
        matches!(self.op, Not | And | Or | Forall(_) | Exists(_) | Equal | Less | AtMost)
    }

    /// The atom of a literal, and whether the literal affirms it.
    pub fn atom(&self) -> (&Self, bool) {
        if self.op == Op::Not { (&self.args[0], false) } else { (self, true) }
    }

    /// Whether the expression or any part of it passes a test.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }

    /// Visits each function that it applies.
    pub fn each_function(&self, visit: &mut impl FnMut(usize)) {
        if let Op::Apply(function) = self.op {
            visit(function);
        }
        self.args.iter().for_each(|arg| arg.each_function(visit));
    }

    pub fn reads_duration(&self) -> bool {
        self.any(&mut |part| part.op == Op::Duration)
    }

    pub fn size(&self) -> u64 {
        1 + self.args.iter().map(Self::size).sum::<u64>()
    }

    /// The schema's variables that it mentions, in order of first appearance.
    pub fn variables(&self) -> Vec<usize> {
        let mut found = indexmap::IndexSet::with_hasher(rustc_hash::FxBuildHasher);
        self.any(&mut |part| {
            if let Op::Variable(variable) = part.op {
                found.insert(variable);
            }
            false
        });
        found.into_iter().collect()
    }

    /// A copy with every operator passed through `replace`.
    pub fn map(&self, replace: &impl Fn(Op) -> Op) -> Self {
        let args = self.args.iter().map(|arg| arg.map(replace)).collect();
        Self::new(replace(self.op), args, self.span)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.op == other.op && self.args == other.args
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.op.hash(state);
        self.args.hash(state);
    }
}
