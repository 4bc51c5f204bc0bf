//! Decides what a statement says, leaving aside when.

use super::terms::{Meaning, Value};
use super::{Lowering, UNKNOWN_TYPE};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{Operator, StatementKind};
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{
    ActionId, AssertionKind, FluentId, LevelId, LevelKind, ObjectId, Quantity, Relation, Term,
    TypeId, VariableKind,
};

pub(super) enum Claim {
    Assertion(FluentId, Vec<Term>, AssertionKind),
    Level(LevelId, Vec<Term>, LevelKind, Quantity),
    Task(ActionId, Vec<Term>),
    /// A value constraint or a table's entry, which has been recorded already.
    Timeless,
}

impl Claim {
    pub fn is_change(&self) -> bool {
        match self {
            Self::Assertion(.., kind) => kind.effect().is_some(),
            Self::Level(_, _, kind, _) => kind.is_change(),
            Self::Task(..) | Self::Timeless => false,
        }
    }

    pub fn is_assignment(&self) -> bool {
        matches!(
            self,
            Self::Assertion(.., AssertionKind::Assignment { .. })
                | Self::Level(_, _, LevelKind::Set, _)
        )
    }
}

/// The right-hand side of `!=` or `in`.
enum Test {
    Different(Value),
    OneOf(Vec<Value>),
}

impl<'s> Lowering<'s> {
    /// Returns `None` after a mistake, and for a group.
    pub(super) fn claim(&mut self, kind: &StatementKind<'s>, span: Span) -> Option<Claim> {
        match kind {
            StatementKind::Bare(term) => self.bare(term),
            StatementKind::Binary(left, operator, right) => {
                let subject = self.subject(left);
                if let (Operator::Assign, Some(Meaning::Entry(entry))) = (operator, &subject) {
                    return self.fill(entry, right, span).map(|()| Claim::Timeless);
                }
                let (other, subject) = (self.resolve(right)?, subject?);
                let is_plain =
                    matches!(operator, Operator::Assign | Operator::Equal | Operator::NotEqual);
                let is_computed = self.is_computed(&subject) || self.is_computed(&other);
                if !is_plain || is_computed && !matches!(subject, Meaning::Fluent(..)) {
                    return self.numeric_claim(
                        [(subject, left.span), (other, right.span)],
                        *operator,
                        span,
                    );
                }
                let value = self.as_value(other, right.span)?;
                match operator {
                    Operator::Assign => self.assignment(subject, left.span, value),
                    Operator::Equal => self.equality(subject, left.span, value, span),
                    _ => self.test(subject, left.span, Test::Different(value), span),
                }
            }
            StatementKind::OneOf(left, members) => {
                let (subject, members) = (self.subject(left), self.values(members));
                self.test(
                    subject?,
                    left.span,
                    Test::OneOf(members.into_iter().collect::<Option<_>>()?),
                    span,
                )
            }
            StatementKind::Transition { fluent, from, to } => self.transition(fluent, from, to),
            StatementKind::Group { .. } => None,
        }
    }

    /// The left-hand side of a statement, unless its declaration was refused.
    fn subject(&mut self, term: &syntax::Term<'s>) -> Option<Meaning> {
        self.resolve(term).filter(|meaning| !self.has_unknown_type(meaning))
    }

    pub(super) fn has_unknown_type(&self, meaning: &Meaning) -> bool {
        match meaning {
            Meaning::Value(value) => value.ty == UNKNOWN_TYPE,
            Meaning::Fluent(id, _) => self.value_type_of(*id) == UNKNOWN_TYPE,
            _ => false,
        }
    }

    /// The right-hand side for `subject`. After a mistake on the left, a number is not a second one.
    fn operand(&mut self, subject: Option<&Meaning>, term: &syntax::Term<'s>) -> Option<Value> {
        let meaning = self.resolve(term)?;
        subject?;
        self.as_value(meaning, term.span)
    }

    fn value_type_of(&self, fluent: FluentId) -> TypeId {
        self.model.fluents[fluent.index()].value
    }

    fn bare(&mut self, term: &syntax::Term<'s>) -> Option<Claim> {
        let span = term.span;
        match self.subject(term)? {
            Meaning::Task(action, args) => Some(Claim::Task(action, args)),
            Meaning::Fluent(id, _) => {
                let error = Diagnostic::error(span, "a fluent alone says nothing")
                    .with_help("give it a value with `==` or `:=`");
                let after = Span::new(span.file, span.end, span.end);
                let is_boolean = self.value_type_of(id) == TypeId::BOOLEAN;
                self.report(if is_boolean {
                    error.with_fix("Add `== true`", after, " == true")
                } else {
                    error
                })
            }
            meaning => {
                let value = self.as_value(meaning, span)?;
                let term = self.fit(value, TypeId::BOOLEAN)?;
                self.scope.require(Relation::Equal(term, Term::Object(ObjectId::TRUE)), span);
                Some(Claim::Timeless)
            }
        }
    }

    fn assignment(&mut self, subject: Meaning, place: Span, value: Value) -> Option<Claim> {
        let Meaning::Fluent(id, args) = subject else {
            return self.refuse(
                place,
                "only a fluent or a table's entry can be assigned",
                "constrain a variable with `==`",
            );
        };
        let value = self.fit(value, self.value_type_of(id))?;
        Some(Claim::Assertion(id, args, AssertionKind::Assignment { value }))
    }

    fn equality(&mut self, left: Meaning, place: Span, right: Value, span: Span) -> Option<Claim> {
        match left {
            Meaning::Fluent(id, args) => {
                let value = self.fit(right, self.value_type_of(id))?;
                Some(Claim::Assertion(id, args, AssertionKind::Persistence { value }))
            }
            meaning => {
                let left = self.as_value(meaning, place)?;
                let right = self.comparable(right, left.ty, Severity::Error);
                self.scope.require(Relation::Equal(left.term, right), span);
                Some(Claim::Timeless)
            }
        }
    }

    fn transition(
        &mut self,
        fluent: &syntax::Term<'s>,
        from: &syntax::Term<'s>,
        to: &syntax::Term<'s>,
    ) -> Option<Claim> {
        let subject = self.subject(fluent);
        if let Some(Meaning::Level(..)) = subject {
            return self.refuse(
                fluent.span,
                "a level has no transitions",
                "change it with `:consume`, `:produce`, `:use`, `:lend` or `:=`",
            );
        }
        let values = [from, to].map(|term| self.operand(subject.as_ref(), term));
        let Meaning::Fluent(id, args) = subject? else {
            return self.refuse(
                fluent.span,
                "this is constant, so it cannot change",
                "declare it as a `fluent`",
            );
        };
        let [from, to] = values.map(|value| self.fit(value?, self.value_type_of(id)));
        Some(Claim::Assertion(id, args, AssertionKind::Transition { from: from?, to: to? }))
    }

    /// On a fluent, the test applies to one value that the planner chooses and the fluent holds.
    fn test(&mut self, subject: Meaning, place: Span, test: Test, span: Span) -> Option<Claim> {
        let (term, ty, claim) = match subject {
            Meaning::Fluent(id, args) => {
                let ty = self.value_type_of(id);
                let name = format!("value({})", self.model.fluents[id.index()].name);
                let value =
                    Term::Variable(self.scope.add_variable(name, ty, VariableKind::Implicit, span));
                (value, ty, Claim::Assertion(id, args, AssertionKind::Persistence { value }))
            }
            meaning => self
                .as_value(meaning, place)
                .map(|value| (value.term, value.ty, Claim::Timeless))?,
        };
        let relation = match test {
            Test::Different(other) => {
                Relation::Different(term, self.comparable(other, ty, Severity::Warning))
            }
            Test::OneOf(members) => {
                let check = |member| self.comparable(member, ty, Severity::Error);
                Relation::OneOf(term, members.into_iter().map(check).collect())
            }
        };
        self.scope.require(relation, span);
        Some(claim)
    }
}
