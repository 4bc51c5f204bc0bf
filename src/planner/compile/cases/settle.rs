//! Adds conditions to a case, and draws the consequences that need no branching.

use std::mem::take;

use super::Context;
use super::case::{Case, Fact, Guarded, Read, Step, Stop, Term, difference};
use crate::model::events::{Condition, Domain, Evaluator, Expr, Interval, Op};
use crate::model::source::messages::Outcome;

/// A static disjunction over more combinations than this is split instead of tabulated.
const LARGEST_DISJUNCTION_TABLE: u64 = 20_000;

impl Case {
    pub(super) fn settle(&mut self, context: &mut Context) -> Step {
        loop {
            self.progress = false;
            for condition in take(&mut self.agenda) {
                self.assume(context, &condition)?;
            }
            for guarded in take(&mut self.guarded) {
                if !self.decide(context, &guarded)? {
                    self.guarded.push(guarded);
                }
            }
            while take(&mut self.stale) {
                self.rewrite(context)?;
            }
            if !self.progress {
                return Ok(());
            }
        }
    }

    pub(super) fn assume(&mut self, context: &mut Context, condition: &Condition) -> Step {
        let formula = self.reduce(context, &condition.formula, condition.interval)?;
        self.require(context, formula, condition.interval)
    }

    /// Applies or drops a conditional effect, if what is known allows.
    fn decide(&mut self, context: &mut Context, guarded: &Guarded) -> Step<bool> {
        let (mut certain, mut excluded) = (true, false);
        for Condition { interval, formula } in &guarded.holds {
            let formula = self.reduce(context, formula, *interval)?;
            (certain, excluded) = (certain && formula.is(true), excluded || formula.is(false));
        }
        if certain {
            self.apply(context, guarded)?;
        } else if let (true, [only]) = (excluded, guarded.fails.as_slice()) {
            // A condition that reads an undefined value neither holds nor fails.
            self.assume(context, only)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(super) fn apply(&mut self, context: &mut Context, guarded: &Guarded) -> Step {
        guarded.holds.iter().try_for_each(|condition| self.assume(context, condition))?;
        guarded.assignments.iter().try_for_each(|assignment| self.assign(context, assignment))
    }

    /// Simplifies a formula by what the case knows.
    fn reduce(&self, context: &mut Context, formula: &Expr, interval: Interval) -> Outcome<Expr> {
        if let Op::And | Op::Or = formula.op {
            let parts = formula.args.iter().map(|part| self.reduce(context, part, interval));
            return Ok(Expr::junction(formula.op, parts.collect::<Outcome<_>>()?, formula.span));
        }
        context.steps.spend(formula.size(), formula.span)?;
        let literal = self.substitute(formula);
        let (atom, truth) = literal.atom();
        let known = |term: &Expr| {
            let Op::Apply(function) = term.op else { return Term::of(term) };
            let args = term.args.iter().map(Term::of).collect::<Option<_>>()?;
            Some(self.resolve(self.reads.get(&(interval, Fact { function, args }))?.value))
        };
        let sides = match (atom.op, atom.args.as_slice()) {
            (Op::Equal, [a, b]) => known(a).zip(known(b)),
            _ => known(atom).zip(Some(Term::TRUE)),
        };
        match sides {
            Some((a, b)) if a == b => Ok(Expr::truth(truth, literal.span)),
            Some((a, b)) if !self.may_equal(a, b) => Ok(Expr::truth(!truth, literal.span)),
            _ => self.reduce_static(context, literal),
        }
    }

    /// Replaces a literal by its truth, if no state and no open variable can change that.
    pub(super) fn reduce_static(&self, context: &mut Context, literal: Expr) -> Outcome<Expr> {
        if !context.problem.is_static(&literal) {
            return Ok(literal);
        }
        let truth = match literal.variables()[..] {
            [] => Some(
                Evaluator::new(&context.problem, |_| None, &mut context.steps).holds(&literal)?,
            ),
            _ if self.statics.contains(&literal) => Some(true),
            _ if self.statics.contains(&literal.clone().negated()) => Some(false),
            [variable] => match self.satisfying(context, variable, &literal)?.len() {
                0 => Some(false),
                count => (count == self.slots[variable].domain.len()).then_some(true),
            },
            _ => None,
        };
        Ok(truth.map(|truth| Expr::truth(truth, literal.span)).unwrap_or(literal))
    }

    /// The values of the only variable of a static formula for which it holds.
    pub(super) fn satisfying(
        &self,
        context: &mut Context,
        variable: usize,
        formula: &Expr,
    ) -> Outcome<Domain> {
        let domain = &self.slots[variable].domain;
        if formula.op == Op::Equal && formula.args.iter().all(|side| Term::of(side).is_some()) {
            let value = formula.args.iter().find_map(|side| match side.op {
                Op::Value(value) => Some(value),
                _ => None,
            });
            return Ok(value
                .map_or(domain.clone(), |v| [v].into_iter().filter(|&v| domain.has(v)).collect()));
        }
        context.steps.spend(domain.len() as u64 * formula.size() / 4, formula.span)?;
        let mut kept = Vec::new();
        for &value in domain.iter() {
            if Evaluator::new(&context.problem, |_| Some(value), &mut context.steps)
                .holds(formula)?
            {
                kept.push(value);
            }
        }
        Ok(kept.into_iter().collect())
    }

    fn require(&mut self, context: &mut Context, formula: Expr, interval: Interval) -> Step {
        let span = formula.span;
        match formula.op {
            Op::And => {
                formula.args.into_iter().try_for_each(|part| self.require(context, part, interval))
            }
            Op::Or if !self.is_tabulated(context, &formula) => {
                self.agenda.push(Condition { interval, formula });
                Ok(())
            }
            _ => {
                let (atom, truth) = formula.atom();
                let changing = |term: &Expr| match term.op {
                    Op::Apply(function) if context.problem.functions[function].changes => {
                        Some((function, context.problem.functions[function].range?))
                    }
                    _ => None,
                };
                let constant = Expr::truth(truth, span);
                let (term, value) = match (atom.op, atom.args.as_slice()) {
                    (Op::Equal, [a, b] | [b, a]) if truth && changing(a).is_some() => (a, b),
                    _ => (atom, &constant),
                };
                let Some((function, range)) = changing(term) else {
                    let formula = self.flatten(context, &formula, interval)?;
                    return self.require_static(context, formula);
                };
                let fact = self.fact(context, function, &term.args, interval)?;
                let value = self.term(context, value, range, interval)?;
                self.add_read(interval, fact, Read { value, span })
            }
        }
    }

    fn is_tabulated(&self, context: &Context, disjunction: &Expr) -> bool {
        if context.problem.is_static(disjunction) {
            let variables: Vec<_> =
                disjunction.variables().into_iter().map(Term::Variable).collect();
            return variables.len() <= 1
                || self.schema.is_none()
                || Domain::count_tuples(&self.domains(&variables)) <= LARGEST_DISJUNCTION_TABLE;
        }
        let functions = &context.problem.functions;
        let mut partial = |part: &Expr| matches!(part.op, Op::Apply(f) if functions[f].changes && !functions[f].is_total());
        self.tabulate && !disjunction.any(&mut partial)
    }

    pub(super) fn require_static(&mut self, context: &mut Context, formula: Expr) -> Step {
        let formula = self.substitute(&formula);
        let (span, (atom, truth)) = (formula.span, formula.atom());
        let terms: Option<Vec<_>> = atom.args.iter().map(Term::of).collect();
        // What the model can say as it stands is kept, even when a domain already implies it.
        let (formula, is_plain) = match (atom.op, terms.as_deref(), truth) {
            (Op::Equal, Some(&[a, b]), true) => return self.unify(a, b, span),
            (Op::Equal, Some(&[a, b]), false) if a == b => return Err(Stop::Impossible(span)),
            (Op::Equal, Some(&[a, b]), false) => (difference(a, b, span), true),
            (Op::Apply(function), Some(args), true) => {
                for (position, &arg) in args.iter().enumerate() {
                    let ty = context.problem.functions[function].params[position];
                    self.restrict(context, arg, ty, span)?;
                }
                (formula, true)
            }
            _ => (formula, false),
        };
        match formula.variables()[..] {
            [] if self.reduce_static(context, formula.clone())?.is(true) => return Ok(()),
            [] => return Err(Stop::Impossible(span)),
            [variable] => {
                let domain = self.satisfying(context, variable, &formula)?;
                self.narrow(variable, domain, span, is_plain)?;
                if !is_plain {
                    return Ok(());
                }
            }
            _ => {}
        }
        self.progress |= self.statics.insert(formula);
        Ok(())
    }
}
