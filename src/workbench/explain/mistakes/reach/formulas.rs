//! Whether a formula may ever hold, given what is reached.

use super::{Binding, Reach};
use crate::model::events::{BOOLEAN, Expr, Op, Value, operate};
use crate::model::relaxed::{Atom, Symbol};
use crate::model::source::Span;

/// What a term comes to over all the states that are reached.
#[derive(Clone, Copy, PartialEq)]
enum Outlook {
    Always(Value),
    Varies,
    Undefined,
}

struct Judge<'a> {
    reach: &'a Reach<'a>,
    binding: &'a Binding,
    bound: Vec<Value>,
    work: u64,
    allowance: u64,
    /// The atoms whose lack has counted against the formula, if those are wanted.
    lacks: Option<Vec<(Atom, Span)>>,
}

impl Reach<'_> {
    /// Whether some tests may all hold, and the work that it took to tell.
    pub(super) fn passes(&self, tests: &[Expr], binding: &Binding, allowance: u64) -> (bool, u64) {
        let mut judge =
            Judge { reach: self, binding, bound: Vec::new(), work: 0, allowance, lacks: None };
        (tests.iter().all(|test| judge.may_be(test, true)), judge.work)
    }

    /// If a test never holds, the unreached atoms that are to blame, with their places.
    pub fn lacks(&self, test: &Expr, binding: &Binding) -> Option<Vec<(Atom, Span)>> {
        let (bound, lacks) = (Vec::new(), Some(Vec::new()));
        let mut judge = Judge { reach: self, binding, bound, work: 0, allowance: 1_000_000, lacks };
        if judge.may_be(test, true) { None } else { judge.lacks }
    }
}

impl Judge<'_> {
    /// In doubt it says yes.
    fn may_be(&mut self, formula: &Expr, truth: bool) -> bool {
        self.work += 30;
        let blamed = self.lacks.as_ref().map_or(0, Vec::len);
        let verdict = self.work > self.allowance || self.decide(formula, truth);
        if verdict {
            self.lacks.iter_mut().for_each(|lacks| lacks.truncate(blamed));
        }
        verdict
    }

    fn decide(&mut self, formula: &Expr, truth: bool) -> bool {
        let args = &formula.args;
        match formula.op {
            Op::Not => self.may_be(&args[0], !truth),
            Op::And | Op::Or if (formula.op == Op::And) == truth => {
                args.iter().all(|it| self.may_be(it, truth))
            }
            Op::And | Op::Or => args.iter().any(|it| self.may_be(it, truth)),
            Op::Forall(ty) | Op::Exists(ty) => {
                let mut verdicts =
                    self.reach.relaxation.problem.types[ty].values.iter().map(|&value| {
                        self.bound.push(value);
                        let verdict = self.may_be(&args[0], truth);
                        self.bound.pop();
                        verdict
                    });
                if (formula.op == Op::Forall(ty)) == truth {
                    verdicts.all(|it| it)
                } else {
                    verdicts.any(|it| it)
                }
            }
            Op::Apply(_) => self.may_equal(formula, Value::Bool(truth), formula.span),
            Op::Equal if truth && let Some((call, value)) = self.entry_test(formula) => {
                self.may_equal(call, value, formula.span)
            }
            _ => match self.outlook(formula) {
                Outlook::Always(value) => value == Value::Bool(truth),
                outlook => outlook == Outlook::Varies,
            },
        }
    }

    /// The sides of an equality between an entry that is no number and a fixed value.
    fn entry_test<'e>(&mut self, equality: &'e Expr) -> Option<(&'e Expr, Value)> {
        let functions = &self.reach.relaxation.problem.functions;
        let is_entry =
            |it: &Expr| matches!(it.op, Op::Apply(function) if functions[function].range.is_some());
        let side = equality.args.iter().position(is_entry)?;
        let Outlook::Always(value) = self.outlook(&equality.args[1 - side]) else { return None };
        Some((&equality.args[side], value))
    }

    fn may_equal(&mut self, call: &Expr, value: Value, span: Span) -> bool {
        let (relaxation, Op::Apply(function)) = (self.reach.relaxation, call.op) else {
            return true;
        };
        let declared = &relaxation.problem.functions[function];
        let args = match self.values(&call.args) {
            Ok(args) => args,
            Err(outlook) => return outlook == Outlook::Varies,
        };
        self.work += 150;
        let is_underived = declared.stratum.is_some() && value == Value::FALSE;
        is_underived
            || declared.initial(&args) == Some(value)
            || relaxation.atom(function, &args, value).is_some_and(|atom| self.finds(atom, span))
    }

    fn finds(&mut self, atom: Atom, span: Span) -> bool {
        let is_reached = self.reach.store.has(&atom);
        if let Some(lacks) = self.lacks.as_mut().filter(|_| !is_reached) {
            lacks.push((atom, span));
        }
        is_reached
    }

    fn values(&mut self, terms: &[Expr]) -> Result<Vec<Value>, Outlook> {
        let (mut values, mut varies) = (Vec::with_capacity(terms.len()), false);
        for term in terms {
            match self.outlook(term) {
                Outlook::Always(value) => values.push(value),
                Outlook::Varies => varies = true,
                Outlook::Undefined => return Err(Outlook::Undefined),
            }
        }
        if varies { Err(Outlook::Varies) } else { Ok(values) }
    }

    fn outlook(&mut self, term: &Expr) -> Outlook {
        self.work += 30;
        let relaxation = self.reach.relaxation;
        match term.op {
            Op::Value(value) => Outlook::Always(value),
            Op::Variable(at) => {
                self.binding[at].map_or(Outlook::Varies, |id| Outlook::Always(relaxation.value(id)))
            }
            Op::Bound(level) => Outlook::Always(self.bound[level]),
            Op::Duration | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => Outlook::Varies,
            op => match (self.values(&term.args), op) {
                (Err(outlook), _) => outlook,
                (Ok(args), Op::Apply(function)) => self.entry(function, &args, term.span),
                (Ok(args), _) => match operate(op, &args, term.span) {
                    Ok(value) => value.map_or(Outlook::Undefined, Outlook::Always),
                    Err(_) => Outlook::Varies,
                },
            },
        }
    }

    fn entry(&mut self, function: usize, args: &[Value], span: Span) -> Outlook {
        self.work += 150;
        let relaxation = self.reach.relaxation;
        let declared = &relaxation.problem.functions[function];
        let ids = args.iter().map(|&arg| relaxation.id(arg)).collect::<Option<_>>();
        // A number never fails, so that atom is free to say that another value is supposed.
        let is_doubted =
            ids.clone().is_some_and(|ids| self.reach.store.has(&(Symbol::Fails(function), ids)));
        match (declared.initial(args), declared.range) {
            (Some(_), _) if declared.changes || declared.range == Some(BOOLEAN) || is_doubted => {
                Outlook::Varies
            }
            (Some(value), _) => Outlook::Always(value),
            (None, Some(_)) => Outlook::Varies,
            (None, None)
                if ids
                    .clone()
                    .is_none_or(|ids| self.finds((Symbol::Holds(function), ids), span)) =>
            {
                Outlook::Varies
            }
            (None, None) => Outlook::Undefined,
        }
    }
}
