//! Lowers the problem and each alternative of each action, item by item.

use super::declarations::is_variable;
use super::scope::{Binding, Scope};
use super::{Function, Lowering, SymbolKind};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{Item, ItemKind, Name};
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{
    ActionId, Assertion, AssertionKind, Body, Fluent, FluentId, Template, TemplateId, Term, Time,
    TypeId, VariableKind,
};

impl<'s> Lowering<'s> {
    pub(super) fn lower_bodies(&mut self, items: &[&Item<'s>]) {
        let mut actions = Vec::new();
        for item in items {
            match &item.kind {
                ItemKind::Action(action) => actions.push((self.declare_action(action), action)),
                ItemKind::Function(function) if self.is_global_variable(function) => {
                    self.declare_global(function)
                }
                _ => self.declare_labels(item, None),
            }
        }
        for item in items {
            match &item.kind {
                ItemKind::Type { .. }
                | ItemKind::Instances { .. }
                | ItemKind::Function(_)
                | ItemKind::Action(_) => {}
                ItemKind::Forall { params, body } => self.lower_forall(params, body, item.span),
                _ => self.lower_item(item),
            }
        }
        self.lower_notes(items.iter().copied());
        let globals = self.scope.globals.clone();
        self.model.problem = self.finish_body();
        self.problem_variables = globals;
        for (id, action) in actions {
            self.lower_action(id, action);
        }
        self.finish_costs();
    }

    fn declare_global(&mut self, declared: &syntax::Function<'s>) {
        let Name { text, span } = declared.name;
        let ty = self.value_type(declared);
        let names = &self.names;
        if names.variables.contains_key(text)
            || names.objects.contains_key(text)
            || names.functions.contains_key(text)
        {
            return self.declared_twice("name", declared.name);
        }
        let variable = self.scope.add_variable(text.to_owned(), ty, VariableKind::Local, span);
        self.scope.globals.insert(text, Term::Variable(variable));
        self.names.variables.insert(text, (ty, span));
        self.mention(declared.name, SymbolKind::Variable, span);
    }

    /// The term for a variable of the problem.
    ///
    /// A body can mention only its own variables. So the problem puts the value in a fluent of the
    /// same name that never changes, and each action that needs the value reads it there.
    pub(super) fn global(&mut self, name: Name<'s>, ty: TypeId, declaration: Span) -> Term {
        if let Some(&term) = self.scope.globals.get(name.text) {
            return term;
        }
        let text = name.text.to_owned();
        let value = Term::Variable(self.scope.add_variable(
            text.clone(),
            ty,
            VariableKind::Implicit,
            name.span,
        ));
        self.scope.globals.insert(name.text, value);
        let end = Time::START;
        let fluent = *self.carriers.entry(name.text).or_insert_with(|| {
            let (fluent, span) = (FluentId::new(self.model.fluents.len()), declaration);
            self.model.fluents.push(Fluent { name: text, params: Vec::new(), value: ty, span });
            let kind = AssertionKind::Assignment { value: self.problem_variables[name.text] };
            let assignment = Assertion::new(fluent, Vec::new(), kind, [end.plus(-1), end], span);
            self.model.problem.assertions.push(assignment);
            fluent
        });
        let kind = AssertionKind::Persistence { value };
        self.scope.body.assertions.push(Assertion::new(
            fluent,
            Vec::new(),
            kind,
            [end; 2],
            name.span,
        ));
        value
    }

    fn lower_action(&mut self, id: ActionId, action: &syntax::Action<'s>) {
        let is_decomposition = |item: &Item| matches!(item.kind, ItemKind::Decomposition(_));
        let shared: Vec<_> = action.body.iter().filter(|item| !is_decomposition(item)).collect();
        let decompositions = action.body.iter().filter(|item| is_decomposition(item));
        let mut alternatives: Vec<_> = (1..).zip(decompositions).map(Some).collect();
        if alternatives.is_empty() {
            alternatives.push(None);
        }
        for alternative in alternatives {
            let size = 4 * (1 + action.params.len() + shared.len()) as u64;
            if self.grow(size, action.name.span).is_none() {
                return;
            }
            let (decomposition, chosen) = alternative.unzip();
            let body = self.lower_alternative(id, action, &shared, chosen);
            let span = chosen.map_or(action.name.span, |item| item.span);
            self.model.actions[id.index()]
                .templates
                .push(TemplateId::new(self.model.templates.len()));
            self.model.templates.push(Template {
                action: id,
                decomposition,
                method: None,
                body,
                span,
            });
        }
    }

    fn lower_alternative(
        &mut self,
        id: ActionId,
        action: &syntax::Action<'s>,
        shared: &[&Item<'s>],
        chosen: Option<&Item<'s>>,
    ) -> Body {
        self.scope = Scope::for_action(action.name.span);
        for (param, ty) in action.params.iter().zip(self.model.actions[id.index()].params.clone()) {
            self.declare_value(param.name, ty, VariableKind::Parameter);
        }
        let own = chosen.map_or(&[][..], Item::children);
        shared.iter().copied().chain(own).for_each(|item| self.declare_labels(item, None));
        shared.iter().for_each(|item| self.declare_local(item));

        // Tasks are numbered in text order, so the decomposition is lowered where it stands.
        let position =
            chosen.map_or(0, |chosen| shared.partition_point(|item| item.span < chosen.span));
        let (before, after) = shared.split_at(position);
        before.iter().for_each(|item| self.lower_shared_item(item));
        let shared_values = self.scope.values.clone();
        self.lower_block(own);
        let own_values = std::mem::replace(&mut self.scope.values, shared_values);
        after.iter().for_each(|item| self.lower_shared_item(item));
        self.lower_notes(shared.iter().copied());
        self.scope.values = own_values;
        self.lower_notes(own);
        self.finish_body()
    }

    fn lower_shared_item(&mut self, item: &Item<'s>) {
        if !matches!(item.kind, ItemKind::Motivated) {
            self.lower_item(item);
        }
    }

    pub(super) fn lower_block(&mut self, items: &[Item<'s>]) {
        items.iter().for_each(|item| self.declare_local(item));
        items.iter().for_each(|item| self.lower_item(item));
    }

    fn finish_body(&mut self) -> Body {
        self.judge_comparisons();
        self.settle_notes();
        std::mem::take(&mut self.scope).body
    }

    fn declare_local(&mut self, item: &Item<'s>) {
        if let ItemKind::Function(function) = &item.kind
            && is_variable(function)
        {
            let ty = self.value_type(function);
            self.declare_value(function.name, ty, VariableKind::Local);
        }
    }

    fn declare_value(&mut self, name: Name<'s>, ty: TypeId, kind: VariableKind) {
        let is_parameter = kind == VariableKind::Parameter;
        let term =
            Term::Variable(self.scope.add_variable(name.text.to_owned(), ty, kind, name.span));
        let kind = if is_parameter { SymbolKind::Parameter } else { SymbolKind::Variable };
        self.mention(name, kind, name.span);
        let binding = Binding { term, ty, kind, declaration: name.span };
        if self.scope.values.insert(name.text, binding).is_some() {
            let message =
                format!("`{}` is declared again here, which hides the earlier one", name.text);
            self.emit(Diagnostic::new(Severity::Warning, name.span, message));
        }
        if self.is_parameterless_fluent(name.text) {
            let message = format!(
                "`{}` always means the fluent of that name, never this variable",
                name.text
            );
            self.emit(
                Diagnostic::new(Severity::Warning, name.span, message)
                    .with_help("rename one of them"),
            );
        }
    }

    pub(super) fn is_parameterless_fluent(&self, name: &str) -> bool {
        match self.names.functions.get(name) {
            Some(Function::Fluent(id)) => self.model.fluents[id.index()].params.is_empty(),
            Some(Function::Level(id)) => self.model.levels[id.index()].params.is_empty(),
            _ => false,
        }
    }

    /// Lowers an item of any body, and refuses those that belong elsewhere.
    pub(super) fn lower_item(&mut self, item: &Item<'s>) {
        let span = item.span;
        let misplaced = match &item.kind {
            ItemKind::Timed { interval, statements } => {
                return self.lower_timed(interval.as_ref(), statements, span);
            }
            ItemKind::TimeConstraint { left, comparison, right, delay } => {
                let delay = delay.as_ref().map(|(term, is_right)| (&**term, *is_right));
                return self.lower_time_constraint([left, right], *comparison, delay, span);
            }
            ItemKind::Contingent { to, from, min, max } => {
                return self.lower_contingent(from, to, [*min, *max], span);
            }
            ItemKind::Duration { min, max } if self.scope.action.is_some() => {
                return self.lower_duration(min, max.as_deref(), span);
            }
            ItemKind::Note { .. } => return,
            ItemKind::Valuation { name, amount } => {
                return self.lower_valuation(*name, amount, span).unwrap_or_default();
            }
            ItemKind::Function(function) if is_variable(function) => return,
            ItemKind::Function(function) => {
                self.skipped_words.insert(function.name.text);
                "fluents and tables are declared at the top level or in a type"
            }
            ItemKind::Duration { .. } => "only an action has a duration",
            ItemKind::Motivated => "`motivated` belongs directly in an action",
            ItemKind::Decomposition(_) => "a decomposition belongs directly in an action",
            ItemKind::Forall { .. } => "`forall` is supported only at the top level",
            ItemKind::Type { .. } | ItemKind::Instances { .. } | ItemKind::Action(_) => {
                "this is declared at the top level"
            }
        };
        self.emit(Diagnostic::error(span, misplaced));
    }

    /// Runs `lower` for its diagnostics, and drops what it adds to the body.
    pub(super) fn as_trial(&mut self, span: Span, lower: impl FnOnce(&mut Self)) {
        let Scope { body, labels, .. } = &self.scope;
        let copied = body.variables.len() + body.points.len() + labels.len();
        if self.grow(copied as u64, span).is_some() {
            let trial = self.scope.trial();
            let real = std::mem::replace(&mut self.scope, trial);
            lower(self);
            self.scope = real;
        }
    }
}
