//! The domains of a case's variables, and which of them are equal or differ.

use std::mem::take;

use super::Context;
use super::case::{Case, Slot, Step, Stop, Term, difference};
use crate::model::events::{Domain, Expr};
use crate::model::source::Span;

impl Case {
    /// Rules out the values of its only variable for which a static formula holds.
    pub(super) fn exclude(&mut self, context: &mut Context, formula: &Expr) -> Step {
        let formula = self.substitute(formula);
        let [variable] = formula.variables()[..] else { return Ok(()) };
        let excluded = self.satisfying(context, variable, &formula)?;
        let domain = &self.slots[variable].domain;
        context.steps.spend(domain.len() as u64 / 8, formula.span)?;
        let rest = domain.iter().copied().filter(|&value| !excluded.has(value)).collect();
        self.narrow(variable, rest, formula.span, false)
    }

    /// Shrinks a domain. Unless a kept condition implies that, the slot must say so itself.
    pub(super) fn narrow(
        &mut self,
        variable: usize,
        domain: Domain,
        span: Span,
        implied: bool,
    ) -> Step {
        let slot = &mut self.slots[variable];
        if domain.is_empty() {
            return Err(Stop::Impossible(span));
        } else if domain.len() == slot.domain.len() {
            return Ok(());
        }
        self.progress = true;
        slot.domain = domain;
        if !implied {
            slot.narrowed = Some(span);
            if let [only] = *slot.domain {
                return self.unify(Term::Variable(variable), Term::Value(only), span);
            }
        }
        Ok(())
    }

    pub(super) fn restrict(
        &mut self,
        context: &mut Context,
        term: Term,
        ty: usize,
        span: Span,
    ) -> Step {
        let types = &mut context.problem.types;
        match self.resolve(term) {
            Term::Value(value) if types[ty].values.has(value) => Ok(()),
            Term::Value(_) => Err(Stop::Impossible(span)),
            Term::Variable(variable) if types.includes(ty, self.slots[variable].ty) => Ok(()),
            Term::Variable(variable) => {
                let domain = &self.slots[variable].domain;
                context.steps.spend(domain.len() as u64 / 8, span)?;
                self.narrow(variable, domain.meet(&types[ty].values), span, false)
            }
        }
    }

    /// Binds the later variable, so that parameters outlive the others.
    pub(super) fn unify(&mut self, a: Term, b: Term, span: Span) -> Step {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (kept, lost) = (a.min(b), a.max(b));
        if a == b {
            return Ok(());
        }
        let (Term::Variable(lost), true) = (lost, self.may_equal(a, b)) else {
            return Err(Stop::Impossible(span));
        };
        (self.progress, self.stale) = (true, true);
        self.slots[lost].binding = Some(kept);
        self.slots[lost].narrowed = Some(span);
        match kept {
            Term::Value(_) => Ok(()),
            Term::Variable(kept) => {
                let domain = self.slots[kept].domain.meet(&self.slots[lost].domain);
                self.narrow(kept, domain, span, false)
            }
        }
    }

    /// Writes the literals again after variables were bound, which may make some of them meet.
    pub(super) fn rewrite(&mut self, context: &mut Context) -> Step {
        let span = self.slots.first().map_or(Span::default(), |slot| slot.span);
        context.steps.spend(self.size(), span)?;
        for ((interval, fact), read) in take(&mut self.reads) {
            self.add_read(interval, fact, read)?;
        }
        for formula in take(&mut self.statics) {
            self.require_static(context, formula)?;
        }
        for (a, b) in take(&mut self.apart) {
            self.keep_apart(context, &a, &b, span)?;
        }
        Ok(())
    }

    /// Requires two lists of arguments to differ somewhere.
    pub(super) fn keep_apart(
        &mut self,
        context: &mut Context,
        a: &[Term],
        b: &[Term],
        span: Span,
    ) -> Step {
        let (a, b) = (self.resolve_all(a), self.resolve_all(b));
        let mut open: Vec<_> =
            a.iter().zip(&b).filter(|(x, y)| x != y).map(|(&x, &y)| (x.min(y), x.max(y))).collect();
        open.dedup();
        match open[..] {
            _ if open.iter().any(|&(x, y)| !self.may_equal(x, y)) => Ok(()),
            [] => Err(Stop::Impossible(span)),
            [(x, y)] => self.require_static(context, difference(x, y, span)),
            // The model need not be told: the two assertions would conflict.
            _ => {
                self.apart.push((a, b));
                Ok(())
            }
        }
    }

    pub(super) fn add_variable(&mut self, context: &Context, ty: usize, span: Span) -> Term {
        let domain = context.problem.types[ty].values.clone();
        self.slots.push(Slot { name: None, ty, domain, binding: None, narrowed: None, span });
        Term::Variable(self.slots.len() - 1)
    }
}
