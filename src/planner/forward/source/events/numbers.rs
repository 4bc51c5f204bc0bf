//! Writes out the comparisons and the effects that concern levels, for one ground action.

use super::actions::Writer;
use super::formulas::{Cases, Instantiator};
use super::relations::{Objects, Symbol};
use crate::model::Ticks;
use crate::model::events::{Assignment, Comparison, Expr, Interval, Op, Rules, Value};
use crate::planner::forward::source::{Role, Statement};
use crate::planner::forward::task::{Condition, FALSE, NumberId, TRUE, Term, Update};

impl Instantiator<'_> {
    /// Whether an expression is a number that depends on a level or on the duration.
    pub fn is_computed(&self, term: &Expr) -> bool {
        self.has_numbers
            && match term.op {
                Op::Apply(function) => self.problem.is_level(function),
                op => {
                    op == Op::Duration
                        || op.is_arithmetic() && term.args.iter().any(|it| self.is_computed(it))
                }
            }
    }

    pub fn number(&mut self, function: Symbol, args: Objects) -> NumberId {
        let (atom, function) = ((function, args), function as usize);
        if let Some(&number) = self.numbers.get(&atom) {
            return number;
        }
        let initial =
            if let Some(Value::Number(it)) = self.initial(&atom) { Some(it) } else { None };
        let number =
            self.vocabulary.add_number(initial, self.problem.functions[function].numbers.clone());
        self.numbers.insert(atom, number);
        number
    }

    /// The levels that an entry can be.
    fn entries(&mut self, function: usize, args: &[Expr]) -> Cases<NumberId> {
        let tuples = self.tuples(args);
        let entry = |(when, args): (_, Vec<_>)| {
            let args = self.arguments(function, &args)?;
            Some((when, self.number(function as Symbol, args)))
        };
        tuples.into_iter().filter_map(entry).collect()
    }

    /// A number as a term over the levels, for each value of the other fluents that it reads.
    pub fn terms_of(&mut self, expr: &Expr) -> Cases<Term> {
        match expr.op {
            _ if !self.is_computed(expr) => {
                let constant = |(when, value)| match value {
                    Value::Number(number) => Some((when, Term::Constant(number))),
                    _ => None,
                };
                self.cases(expr).into_iter().filter_map(constant).collect()
            }
            Op::Duration => self.duration.iter().map(|it| (TRUE, it.clone())).collect(),
            Op::Apply(function) => {
                let entries = self.entries(function, &expr.args);
                self.mentions
                    .extend(entries.iter().map(|it| self.vocabulary.number_variable(it.1)));
                entries.into_iter().map(|(when, number)| (when, Term::Number(number))).collect()
            }
            op => {
                let rest = if op == Op::Subtract { Op::Add } else { Op::Multiply };
                let fold = |terms: &[Term]| match terms {
                    _ if op == Op::Add => Term::sum(terms),
                    [first, others @ ..] => {
                        Term::operation(op, first.clone(), balanced(rest, others))
                    }
                    [] => Term::ZERO,
                };
                self.term_tuples(&expr.args)
                    .into_iter()
                    .map(|(when, terms)| (when, fold(&terms)))
                    .collect()
            }
        }
    }

    pub fn term_tuples(&mut self, exprs: &[Expr]) -> Cases<Vec<Term>> {
        let cases: Vec<_> = exprs.iter().map(|expr| self.terms_of(expr)).collect();
        self.product(cases)
    }

    /// The condition under which a comparison, or a test for a value, has the `wanted` truth.
    pub fn comparison(&mut self, formula: &Expr, wanted: bool) -> Condition {
        if !self.is_closed {
            return TRUE;
        }
        let comparisons: &[_] = match (formula.op, wanted) {
            (Op::Less, true) => &[Comparison::Less],
            (Op::Less, false) => &[Comparison::AtLeast],
            (Op::AtMost, true) => &[Comparison::AtMost],
            (Op::AtMost, false) => &[Comparison::Greater],
            (Op::Equal, true) => &[Comparison::Equal],
            (Op::Equal, false) => &[Comparison::Less, Comparison::Greater],
            _ => &[],
        };
        let mut ways = Vec::new();
        for (when, sides) in self.term_tuples(&formula.args) {
            self.count(20);
            let holds = match &sides[..] {
                [left, right] => comparisons
                    .iter()
                    .map(|&it| self.vocabulary.compare(left.clone(), it, right.clone()))
                    .collect(),
                [only, ..] if wanted => vec![self.vocabulary.defined(only.clone())],
                _ => Vec::new(),
            };
            ways.extend(holds.into_iter().map(|it| self.both(when, it)));
        }
        self.vocabulary.junction(false, &ways)
    }

    /// The values of a type of integers that a computed number can have.
    pub fn whole_cases(&mut self, expr: &Expr, ty: usize) -> Cases {
        let (values, mut cases) = (&self.problem.types[ty].values, Cases::new());
        for (when, term) in self.terms_of(expr) {
            for &value in values.iter() {
                let (Value::Number(number), true) = (value, self.count(20)) else { break };
                let is_equal = self.vocabulary.compare(
                    term.clone(),
                    Comparison::Equal,
                    Term::Constant(number),
                );
                cases.push((self.both(when, is_equal), value));
            }
        }
        cases
    }
}

fn balanced(op: Op, terms: &[Term]) -> Term {
    let (first, second) = terms.split_at(terms.len() / 2);
    if first.is_empty() {
        second[0].clone()
    } else {
        Term::operation(op, balanced(op, first), balanced(op, second))
    }
}

impl Writer<'_, '_> {
    /// An effect on a level, which happens `when` a condition holds and not `unless` it fails.
    pub fn update(
        &mut self,
        assignment: &Assignment,
        [when, unless]: [Condition; 2],
        time: Ticks,
    ) -> Option<()> {
        let (world, increment) = (&mut *self.world, assignment.increment());
        let (targets, terms) = (
            world.entries(assignment.function, &assignment.args),
            world.terms_of(increment.as_ref().unwrap_or(&assignment.value)),
        );
        let mut ways = vec![unless];
        for (&(is_target, number), (is_term, term)) in
            targets.iter().flat_map(|it| terms.iter().map(move |term| (it, term)))
        {
            let case = world.both(is_target, *is_term);
            ways.push(case);
            let when = if targets.len() * terms.len() == 1 { when } else { world.both(when, case) };
            let numbers = &mut world.vocabulary.numbers;
            // A count that nothing reads and that cannot fail is in nobody's way.
            let is_idle = world.is_tally[assignment.function]
                && term.constant().is_some_and(|it| {
                    it.is_integer() || !numbers.levels[number as usize].range.is_whole
                })
                && numbers.initial.exact[number as usize].is_some();
            if when != FALSE && !is_idle {
                // In the event dialect, another action may change what the term reads at that instant.
                let races = world.problem.rules == Rules::Event && world.reads_all;
                self.are_numbers_exact &= !races || term.constant().is_some();
                let update = numbers.add_update(Update {
                    number,
                    term: term.clone(),
                    is_relative: increment.is_some(),
                    when,
                });
                self.statements.push(Statement {
                    role: Role::Updates(update),
                    start: time,
                    end: time + self.lag,
                });
            }
        }
        let is_defined = world.vocabulary.junction(false, &ways);
        self.need(is_defined, Interval::point(assignment.at), false)
    }
}
