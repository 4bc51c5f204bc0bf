//! Fills constant tables from the problem's `k(a, b) := v`.

use super::Lowering;
use crate::language::anml::syntax;
use crate::model::events::Number;
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{Entry, MAX_TICKS, ObjectId, Quantity, Relation, Rows, Term, Ticks};

impl<'s> Lowering<'s> {
    pub(super) fn fill(
        &mut self,
        entry: &Entry,
        value: &syntax::Term<'s>,
        span: Span,
    ) -> Option<()> {
        if self.scope.action.is_some() {
            let name = &self.model.tables[entry.table.index()].name;
            let message = format!("`{name}` is constant, so an action cannot assign it");
            return self.refuse(span, message, "declare it as a `fluent`, or test it with `==`");
        }
        let key =
            entry.args.iter().map(|&arg| self.instance(arg, span)).collect::<Option<Vec<_>>>()?;
        let index = entry.table.index();
        let (object, number) = match self.model.tables[index].rows {
            Rows::Objects { ty, .. } => {
                let value = self.value(value)?;
                let term = self.fit(value, ty)?;
                (self.instance(term, value.span)?, Number::ZERO)
            }
            Rows::Integers(_) => (ObjectId::FALSE, i128::from(self.whole_number(value)?).into()),
            Rows::Numbers(_) => (ObjectId::FALSE, self.plain_number(value)?),
        };
        if self.scope.is_trial {
            return Some(());
        }
        let clash = match &mut self.model.tables[index].rows {
            Rows::Objects { entries, .. } => {
                let first = *entries.entry(key).or_insert(object);
                (first != object).then_some((first, object))
            }
            Rows::Integers(entries) => {
                let whole = number.to_integer() as Ticks;
                (*entries.entry(key).or_insert(whole) != whole)
                    .then_some((ObjectId::FALSE, ObjectId::TRUE))
            }
            Rows::Numbers(entries) => (*entries.entry(key).or_insert(number) != number)
                .then_some((ObjectId::FALSE, ObjectId::TRUE)),
        };
        if let Some((first, second)) = clash {
            self.scope.require(Relation::Equal(Term::Object(first), Term::Object(second)), span);
            let message = format!(
                "`{}` already has another value, so no plan exists",
                self.entry_name(entry)
            );
            self.emit(Diagnostic::new(Severity::Warning, span, message));
        }
        Some(())
    }

    fn instance(&mut self, term: Term, span: Span) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Variable(_) => {
                let message =
                    format!("a table lists instances, and `{}` is not one", self.term_name(term));
                self.report(Diagnostic::error(span, message))
            }
        }
    }

    /// A number, or arithmetic over numbers alone.
    fn plain_number(&mut self, term: &syntax::Term<'s>) -> Option<Number> {
        let quantity = self.quantity(term)?;
        let is_plain = quantity.leaves().iter().all(|it| matches!(it, Quantity::Number(_)));
        let value =
            is_plain.then(|| quantity.value(&self.model, &|_| ObjectId::FALSE, Number::ZERO).ok());
        value.flatten().or_else(|| self.report(Diagnostic::error(term.span, "expected a number")))
    }

    pub(super) fn whole_number(&mut self, term: &syntax::Term<'s>) -> Option<Ticks> {
        let number = self.plain_number(term)?;
        let Some(whole) = Ticks::try_from(number.to_integer())
            .ok()
            .filter(|it| it.unsigned_abs() <= MAX_TICKS as u32)
        else {
            let message = format!("this number is above the limit of {MAX_TICKS}");
            return self.refuse(
                term.span,
                message,
                "a larger amount belongs in a `constant float` table",
            );
        };
        if !number.is_integer() {
            let message = format!("time is in whole numbers, so this is read as {whole}");
            self.emit(Diagnostic::new(Severity::Warning, term.span, message).with_help(
                "choose a smaller unit; the fractions of an amount need a `float` table",
            ));
        }
        Some(whole)
    }
}
