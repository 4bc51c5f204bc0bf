//! Resolves terms and checks their types.

use super::{Function, Hierarchy, Lowering, SymbolKind, UNKNOWN_TYPE};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{Name, TermKind};
use crate::model::events::Number;
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{
    ActionId, Entry, FluentId, LevelId, Quantity, Rows, Term, TypeId, VariableKind,
};

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub term: Term,
    pub ty: TypeId,
    pub span: Span,
}

const NAME_THE_NUMBER: &str = "an integer variable can take a number that no level affects: `constant integer [0, 9] n; n == ...;`";

/// What a term turned out to be.
pub(super) enum Meaning {
    Value(Value),
    Entry(Entry),
    Fluent(FluentId, Vec<Term>),
    Level(LevelId, Vec<Term>),
    Task(ActionId, Vec<Term>),
    Number(Number),
    Quantity(Quantity),
}

impl<'s> Lowering<'s> {
    pub(super) fn resolve(&mut self, term: &syntax::Term<'s>) -> Option<Meaning> {
        self.grow(1, term.span)?;
        let TermKind::Apply { owner, name, args } = &term.kind else {
            return self.arithmetic(term);
        };
        let written = args.as_deref().unwrap_or_default();
        if let Some(owner) = owner {
            let attribute = self.attribute(owner, *name);
            let args = self.values(written);
            let (function, owner) = attribute?;
            return self.apply(function, *name, owner, args);
        }
        let is_bare = args.is_none() && !self.is_parameterless_fluent(name.text);
        if is_bare && let Some(value) = self.named_value(*name) {
            return Some(Meaning::Value(value));
        }
        let values = self.values(written);
        if let Some(&function) = self.names.functions.get(name.text) {
            self.apply(function, *name, None, values)
        } else if let Some(&action) = self.names.actions.get(name.text) {
            self.call(action, *name, values)
        } else if let Some(value) = self.named_value(*name) {
            let message = format!("`{}` is a value and takes no arguments", name.text);
            if written.is_empty() {
                Some(Meaning::Value(value))
            } else {
                self.report(Diagnostic::error(name.span, message))
            }
        } else {
            let reported = self.diagnostics.len();
            self.unknown_term(*name, args.is_some());
            let error = self.diagnostics.get_mut(reported)?;
            if self.names.attributes.keys().any(|&(_, attribute)| attribute == name.text) {
                let help = format!("an attribute follows its owner, as in `x.{}`", name.text);
                (error.help, error.fix) = (Some(help), None);
            }
            None
        }
    }

    fn unknown_term(&mut self, name: Name<'s>, is_call: bool) -> Option<()> {
        if is_call {
            return self.unknown("function or action", name, None, |this| {
                this.names.functions.keys().chain(this.names.actions.keys()).copied().collect()
            });
        }
        if self.names.types.contains_key(name.text) {
            let message = format!("`{}` is a type, not a value", name.text);
            return self.refuse(name.span, message, "name one of its instances, or a variable");
        }
        self.unknown("name", name, self.scope.action, |this| {
            let names = &this.names;
            let values =
                this.scope.values.keys().chain(names.objects.keys()).chain(names.variables.keys());
            values.chain(names.functions.keys()).copied().collect()
        })
    }

    pub(super) fn is_value_name(&self, name: &str) -> bool {
        self.scope.values.contains_key(name)
            || self.names.objects.contains_key(name)
            || self.names.variables.contains_key(name)
            || self.is_parameterless_fluent(name)
    }

    /// Whether a name alone is an integer variable, a level or a constant number.
    pub(super) fn is_number_name(&self, name: &str) -> bool {
        let variable = self.scope.values.get(name).map(|it| it.ty).or(self
            .names
            .variables
            .get(name)
            .map(|it| it.0));
        let is_number = |function: &Function| match *function {
            Function::Table(table) => {
                self.is_computed(&Meaning::Entry(Entry { table, args: Vec::new() }))
                    && self.model.tables[table.index()].params.is_empty()
            }
            Function::Level(_) => self.is_parameterless_fluent(name),
            Function::Fluent(_) => false,
        };
        variable.is_some_and(|ty| self.hierarchy.is_integer(ty))
            || self.names.functions.get(name).is_some_and(is_number)
    }

    fn named_value(&mut self, name: Name<'s>) -> Option<Value> {
        let (term, ty, kind, declaration) = if let Some(bound) = self.scope.values.get(name.text) {
            (bound.term, bound.ty, bound.kind, bound.declaration)
        } else if let Some(&id) = self.names.objects.get(name.text) {
            let object = &self.model.objects[id.index()];
            (Term::Object(id), object.ty, SymbolKind::Instance, object.span)
        } else {
            let &(ty, declaration) = self.names.variables.get(name.text)?;
            (self.global(name, ty, declaration), ty, SymbolKind::Variable, declaration)
        };
        self.mention(name, kind, declaration);
        Some(Value { term, ty, span: name.span })
    }

    /// The function that `owner.name` means, and its first argument unless `owner` is a type.
    fn attribute(
        &mut self,
        owner: &syntax::Term<'s>,
        name: Name<'s>,
    ) -> Option<(Function, Option<Value>)> {
        let (ty, value) = match owner.kind {
            TermKind::Apply { owner: None, name, args: None }
                if self.names.types.contains_key(name.text) =>
            {
                (self.named_type(name), None)
            }
            _ => self.value(owner).map(|value| (value.ty, Some(value)))?,
        };
        let declared = |ty| Some((ty, *self.names.attributes.get(&(ty, name.text))?));
        let found = Hierarchy::ancestry(&self.model, ty).find_map(declared);
        match found {
            Some((declarer, function)) if value.is_some() || declarer == ty => {
                Some((function, value))
            }
            Some((declarer, _)) => {
                let declarer = self.type_name(declarer).to_owned();
                let message = format!("the attribute `{}` is declared by `{declarer}`", name.text);
                self.report(Diagnostic::error(owner.span, message).with_suggestion(&declarer))
            }
            None => self.missing_attribute(ty, name),
        }
    }

    fn missing_attribute<T>(&mut self, ty: TypeId, name: Name<'s>) -> Option<T> {
        if ty == UNKNOWN_TYPE {
            return None;
        }
        if self.hierarchy.is_union(ty) {
            let message = format!("the union `{}` has no attributes", self.type_name(ty));
            return self.refuse(
                name.span,
                message,
                "give its types a common parent that declares the attribute",
            );
        }
        let reported = self.diagnostics.len();
        self.unknown::<()>("attribute", name, Some(self.model.types[ty.index()].span), |this| {
            let owners: Vec<_> = Hierarchy::ancestry(&this.model, ty).collect();
            let visible = this.names.attributes.keys().filter(|(owner, _)| owners.contains(owner));
            visible.map(|&(_, name)| name).collect()
        });
        let message = format!("the type `{}` has no attribute `{}`", self.type_name(ty), name.text);
        self.diagnostics.get_mut(reported)?.message = message;
        None
    }

    fn apply(
        &mut self,
        function: Function,
        name: Name,
        owner: Option<Value>,
        args: Vec<Option<Value>>,
    ) -> Option<Meaning> {
        let (kind, params, declaration) = match function {
            Function::Fluent(id) => {
                let fluent = &self.model.fluents[id.index()];
                (SymbolKind::Fluent, &fluent.params, fluent.span)
            }
            Function::Level(id) => {
                let level = &self.model.levels[id.index()];
                (SymbolKind::Fluent, &level.params, level.span)
            }
            Function::Table(id) => {
                let table = &self.model.tables[id.index()];
                (SymbolKind::Table, &table.params, table.span)
            }
        };
        let params = params[usize::from(owner.is_some())..].to_vec();
        self.mention(name, kind, declaration);
        let mut args = self.arguments(name, &params, args)?;
        args.splice(..0, owner.map(|owner| owner.term));
        Some(match function {
            Function::Fluent(id) => Meaning::Fluent(id, args),
            Function::Level(id) => Meaning::Level(id, args),
            Function::Table(table) => Meaning::Entry(Entry { table, args }),
        })
    }

    fn call(&mut self, id: ActionId, name: Name, args: Vec<Option<Value>>) -> Option<Meaning> {
        let action = &self.model.actions[id.index()];
        let params = action.params.clone();
        self.mention(name, SymbolKind::Action, action.span);
        if self.unsure_actions.contains(name.text) {
            return None;
        }
        Some(Meaning::Task(id, self.arguments(name, &params, args)?))
    }

    fn arguments(
        &mut self,
        name: Name,
        params: &[TypeId],
        args: Vec<Option<Value>>,
    ) -> Option<Vec<Term>> {
        if args.len() != params.len() {
            self.grow(params.len() as u64, name.span)?;
            let plural = if params.len() == 1 { "" } else { "s" };
            let message = format!(
                "`{}` takes {} argument{plural}, not {}",
                name.text,
                params.len(),
                args.len()
            );
            let types: Vec<_> = params.iter().map(|&ty| self.type_name(ty)).collect();
            return self.refuse(
                name.span,
                message,
                format!("it is declared as `{}({})`", name.text, types.join(", ")),
            );
        }
        let mut terms = Vec::with_capacity(args.len());
        for (arg, &ty) in args.into_iter().zip(params) {
            terms.extend(arg.and_then(|arg| self.fit(arg, ty)));
        }
        (terms.len() == params.len()).then_some(terms)
    }

    /// Resolves every term, so that a mistake in one does not hide those in the others.
    pub(super) fn values(&mut self, terms: &[syntax::Term<'s>]) -> Vec<Option<Value>> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    pub(super) fn value(&mut self, term: &syntax::Term<'s>) -> Option<Value> {
        let meaning = self.resolve(term)?;
        self.as_value(meaning, term.span)
    }

    pub(super) fn as_value(&mut self, meaning: Meaning, span: Span) -> Option<Value> {
        match meaning {
            Meaning::Value(value) => Some(value),
            Meaning::Entry(entry) => self.lookup(entry, span),
            Meaning::Fluent(id, _) => self.refuse(
                span,
                format!(
                    "the fluent `{}` changes over time, so it is not a value",
                    self.model.fluents[id.index()].name
                ),
                "read it into a variable: `constant T x; [start] f == x;`",
            ),
            Meaning::Task(id, _) => {
                let message =
                    format!("`{}` is an action, not a value", self.model.actions[id.index()].name);
                self.report(Diagnostic::error(span, message))
            }
            Meaning::Number(number) => self.integer_value(number, span),
            Meaning::Level(..) | Meaning::Quantity(_) => {
                self.refuse(span, "this number is not a value", NAME_THE_NUMBER)
            }
        }
    }

    /// The variable that holds a table's entry, shared by all its mentions in the body.
    pub(super) fn lookup(&mut self, entry: Entry, span: Span) -> Option<Value> {
        let table = &self.model.tables[entry.table.index()];
        let Rows::Objects { ty, .. } = table.rows else {
            let message =
                format!("the table `{}` gives a number, which is not a value", table.name);
            return self.refuse(span, message, NAME_THE_NUMBER);
        };
        if let Some(&variable) = self.scope.lookups.get(&entry) {
            return Some(Value { term: Term::Variable(variable), ty, span });
        }
        let name = self.entry_name(&entry);
        self.grow(4 + name.len() as u64 / 16, span)?;
        let variable = self.scope.add_variable(name, ty, VariableKind::Lookup(entry.clone()), span);
        self.scope.lookups.insert(entry, variable);
        Some(Value { term: Term::Variable(variable), ty, span })
    }

    pub(super) fn entry_name(&self, entry: &Entry) -> String {
        let args: Vec<_> = entry.args.iter().map(|&arg| self.term_name(arg)).collect();
        format!("{}({})", self.model.tables[entry.table.index()].name, args.join(", "))
    }

    pub(super) fn term_name(&self, term: Term) -> &str {
        match term {
            Term::Object(id) => &self.model.objects[id.index()].name,
            Term::Variable(id) => &self.scope.body.variables[id.index()].name,
        }
    }

    /// The value's term, if it is of the type that its place needs.
    pub(super) fn fit(&mut self, value: Value, expected: TypeId) -> Option<Term> {
        if self.hierarchy.fits(&self.model, value.ty, expected) {
            return Some(value.term);
        }
        let (actual, wanted) = (self.type_name(value.ty), self.type_name(expected));
        let error = Diagnostic::error(
            value.span,
            format!("expected a value of type `{wanted}`, but this is of type `{actual}`"),
        );
        let help = format!("narrow it through a variable: `constant {wanted} x;` and `x == ...;`");
        let could_fit = self.hierarchy.overlaps(&self.model, value.ty, expected)
            && matches!(value.term, Term::Variable(_));
        self.report(if could_fit { error.with_help(help) } else { error })
    }

    /// The value's term, after a report if it can never equal a value of type `other`.
    pub(super) fn comparable(&mut self, value: Value, other: TypeId, severity: Severity) -> Term {
        // A `forall` may well compare instances of different subtypes.
        let is_in_forall = self.scope.action.is_none() && !self.scope.values.is_empty();
        if !is_in_forall && !self.hierarchy.overlaps(&self.model, value.ty, other) {
            let (actual, other) = (self.type_name(value.ty), self.type_name(other));
            let message =
                format!("this is of type `{actual}`, so it never equals a value of type `{other}`");
            self.emit(Diagnostic::new(severity, value.span, message));
        }
        value.term
    }
}
