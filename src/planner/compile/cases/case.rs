//! One alternative of a schema, while it is being worked out and once it is.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Mention;
use crate::model::events::{
    Assignment, At, Bound, Condition, Domain, Expr, Interval, Number, Op, Value,
};
use crate::model::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Value(Value),
    Variable(usize),
}

impl Term {
    pub const TRUE: Self = Self::Value(Value::TRUE);
    pub const FALSE: Self = Self::Value(Value::FALSE);

    pub fn of(expr: &Expr) -> Option<Self> {
        match expr.op {
            Op::Value(value) => Some(Self::Value(value)),
            Op::Variable(variable) => Some(Self::Variable(variable)),
            _ => None,
        }
    }

    pub fn op(self) -> Op {
        match self {
            Self::Value(value) => Op::Value(value),
            Self::Variable(variable) => Op::Variable(variable),
        }
    }
}

/// An entry of a function that changes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub function: usize,
    pub args: Vec<Term>,
}

#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub value: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Write {
    pub at: At,
    pub fact: Fact,
    pub value: Term,
    /// The value that the case's own conditions require just before.
    pub before: Option<Term>,
    /// Whether the value was computed from the old one.
    pub relative: bool,
    /// Whether it restates the value without disturbing those who rely on it.
    pub quiet: bool,
    pub span: Span,
}

impl Write {
    pub fn changes_nothing(&self) -> bool {
        self.before == Some(self.value)
    }
}

/// A variable of the schema, or one that compilation added after those.
#[derive(Clone, Debug)]
pub struct Slot {
    /// The quantified variable that it stands for, if it does.
    pub name: Option<Rc<str>>,
    pub ty: usize,
    pub domain: Domain,
    pub binding: Option<Term>,
    /// Where the domain was narrowed by something that the case does not otherwise keep.
    pub narrowed: Option<Span>,
    pub span: Span,
}

/// A conditional effect for one value of its quantified variables.
pub struct Guarded {
    /// A conjunction.
    pub holds: Vec<Condition>,
    /// A disjunction.
    pub fails: Vec<Condition>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Default)]
pub struct Case {
    /// The action and the position among its schemas, or `None` for the problem.
    pub schema: Option<(usize, usize)>,
    pub slots: Vec<Slot>,
    pub reads: IndexMap<(Interval, Fact), Read, FxBuildHasher>,
    pub writes: Vec<Write>,
    pub mentions: Vec<Mention>,
    /// Conditions that no state affects.
    pub statics: indexmap::IndexSet<Expr, FxBuildHasher>,
    /// Bounds on the duration, with their fluents read into variables.
    pub bounds: Vec<Bound>,
    /// The duration, when it is one number. Every instant is then measured from the start.
    pub length: Option<Number>,
    /// The arguments of each subtask.
    pub calls: Vec<Vec<Term>>,
    /// Pairs of argument lists that are taken to differ.
    pub(super) apart: Vec<(Vec<Term>, Vec<Term>)>,
    /// Whether it came of taking two facts to be one.
    pub(super) aliased: bool,
    /// Disjunctions that are still open.
    pub(super) agenda: Vec<Condition>,
    pub(super) guarded: Vec<Rc<Guarded>>,
    /// The variables that stand for compound terms.
    pub(super) named: FxHashMap<Expr, Term>,
    /// Whether disjunctions become tables over the values read, instead of branches.
    pub(super) tabulate: bool,
    /// Whether something was learnt since the agenda was last looked at.
    pub(super) progress: bool,
    /// Whether a variable was bound since the literals were last rewritten.
    pub(super) stale: bool,
}

/// Why work on a case ends.
pub enum Stop {
    Impossible(Span),
    Refused(Box<Diagnostic>),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(Box::new(error))
    }
}

pub type Step<T = ()> = Result<T, Stop>;

/// Whether a case survived a step.
pub fn possible(step: Step) -> Result<bool, Diagnostic> {
    match step {
        Ok(()) => Ok(true),
        Err(Stop::Impossible(_)) => Ok(false),
        Err(Stop::Refused(error)) => Err(*error),
    }
}

impl Case {
    pub fn resolve(&self, mut term: Term) -> Term {
        while let Term::Variable(variable) = term
            && let Some(bound) = self.slots[variable].binding
        {
            term = bound;
        }
        term
    }

    pub fn resolve_all(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.resolve(term)).collect()
    }

    pub fn substitute(&self, expr: &Expr) -> Expr {
        expr.map(&|op| match op {
            Op::Variable(variable) => self.resolve(Term::Variable(variable)).op(),
            _ => op,
        })
    }

    pub fn domain(&self, term: Term) -> Domain {
        match self.resolve(term) {
            Term::Value(value) => [value].into_iter().collect(),
            Term::Variable(variable) => self.slots[variable].domain.clone(),
        }
    }

    pub fn domains(&self, terms: &[Term]) -> Vec<Domain> {
        terms.iter().map(|&term| self.domain(term)).collect()
    }

    /// Whether nothing known keeps two resolved terms from being equal.
    pub fn may_equal(&self, a: Term, b: Term) -> bool {
        match (a.min(b), a.max(b)) {
            _ if a == b => true,
            (_, Term::Value(_)) => false,
            (Term::Value(value), Term::Variable(other)) => self.slots[other].domain.has(value),
            (Term::Variable(x), Term::Variable(y)) => {
                self.slots[x].domain.overlaps(&self.slots[y].domain)
                    && !self.statics.contains(&difference(a, b, Span::default()))
            }
        }
    }

    pub fn may_coincide(&self, a: &Fact, b: &Fact) -> bool {
        a.function == b.function && a.args.iter().zip(&b.args).all(|(&a, &b)| self.may_equal(a, b))
    }

    pub fn is_instantaneous(&self) -> bool {
        self.length == Some(Number::ZERO)
    }

    /// Roughly the work of copying it.
    pub(super) fn size(&self) -> u64 {
        let open = self.agenda.iter().map(|condition| &condition.formula);
        let formulas: u64 = open.chain(&self.statics).map(Expr::size).sum();
        let facts = self.reads.len()
            + self.writes.len()
            + self.apart.len()
            + self.named.len()
            + self.mentions.len();
        formulas + (2 * facts + self.slots.len() + self.guarded.len() + self.calls.len() + 8) as u64
    }
}

/// `a != b`, written the same way for either order.
pub fn difference(a: Term, b: Term, span: Span) -> Expr {
    let sides = [a.max(b), a.min(b)].map(|term| Expr::leaf(term.op(), span));
    Expr::new(Op::Equal, sides.into(), span).negated()
}
