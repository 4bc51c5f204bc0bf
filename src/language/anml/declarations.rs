//! Declares instances, functions and the signatures of actions.

use std::collections::BTreeMap;

use super::numbers::number_range;
use super::{Function, Hierarchy, Lowering, SymbolKind, UNKNOWN_TYPE};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{
    Item, ItemKind, Name, Operator, Parameter, StatementKind, TermKind,
};
use crate::model::source::Diagnostic;
use crate::model::{
    Action, ActionId, Fluent, FluentId, Level, LevelId, Object, ObjectId, Rows, Table, TableId,
    TypeId,
};

impl<'s> Lowering<'s> {
    pub(super) fn declare_instances(&mut self, items: &[&Item<'s>]) {
        self.names.objects.extend([("false", ObjectId::FALSE), ("true", ObjectId::TRUE)]);
        for item in items {
            let ItemKind::Instances { ty: type_name, names } = &item.kind else { continue };
            let ty = self.named_type(*type_name);
            if ty == TypeId::BOOLEAN && !names.is_empty() {
                let message = "`boolean` has no instances but `true` and `false`";
                self.emit(Diagnostic::error(type_name.span, message));
            }
            for &name in names {
                self.declare_instance(name, ty);
            }
        }
    }

    fn declare_instance(&mut self, name: Name<'s>, ty: TypeId) {
        if self.names.objects.contains_key(name.text) {
            return self.declared_twice("instance", name);
        }
        let id = ObjectId::new(self.model.objects.len());
        self.model.objects.push(Object { name: name.text.to_owned(), ty, span: name.span });
        self.names.objects.insert(name.text, id);
        self.mention(name, SymbolKind::Instance, name.span);
        let types: Vec<_> = Hierarchy::ancestry(&self.model, ty).collect();
        if ty != UNKNOWN_TYPE && self.grow(types.len() as u64, name.span).is_some() {
            types.iter().for_each(|ty| self.model.types[ty.index()].objects.push(id));
        }
    }

    pub(super) fn declare_functions(&mut self, items: &[&Item<'s>]) {
        self.assigned_numbers.extend(items.iter().flat_map(|item| assigned_names(item)));
        for item in items {
            match &item.kind {
                ItemKind::Type { name, attributes, .. } => {
                    self.declare_attributes(self.names.types[name.text], attributes);
                }
                ItemKind::Function(function) if !self.is_global_variable(function) => {
                    self.declare_function(None, function);
                }
                _ => {}
            }
        }
    }

    fn declare_attributes(&mut self, owner: TypeId, attributes: &[Item<'s>]) {
        for attribute in attributes {
            match &attribute.kind {
                ItemKind::Function(function) => self.declare_function(Some(owner), function),
                _ => self.emit(
                    Diagnostic::error(attribute.span, "a type holds only attributes")
                        .with_help("declare one as `fluent Room at;` or `constant Room home;`"),
                ),
            }
        }
    }

    fn declare_function(&mut self, owner: Option<TypeId>, declared: &syntax::Function<'s>) {
        let Name { text, span } = declared.name;
        let is_taken = match owner {
            Some(owner) => self.names.attributes.contains_key(&(owner, text)),
            None => self.names.functions.contains_key(text),
        };
        if is_taken {
            return self.declared_twice("function", declared.name);
        }
        let name = owner.map_or(text.to_owned(), |ty| format!("{}.{text}", self.type_name(ty)));
        let params = owner.into_iter().chain(self.parameter_types(&declared.params)).collect();
        let (function, kind) = if declared.is_constant() {
            let rows = self.empty_rows(declared);
            self.model.tables.push(Table { name, params, rows, span });
            (Function::Table(TableId::new(self.model.tables.len() - 1)), SymbolKind::Table)
        } else if let Some(ty) = declared.ty.as_ref().filter(|ty| ty.is_numeric()) {
            self.model.levels.push(Level { name, params, range: number_range(ty), span });
            self.level_keywords.push(declared.keyword.text);
            (Function::Level(LevelId::new(self.model.levels.len() - 1)), SymbolKind::Fluent)
        } else {
            let value = self.fluent_type(declared);
            self.model.fluents.push(Fluent { name, params, value, span });
            (Function::Fluent(FluentId::new(self.model.fluents.len() - 1)), SymbolKind::Fluent)
        };
        self.mention(declared.name, kind, span);
        match owner {
            Some(owner) => self.names.attributes.insert((owner, text), function),
            None => self.names.functions.insert(text, function),
        };
    }

    fn empty_rows(&mut self, declared: &syntax::Function<'s>) -> Rows {
        match declared.ty.as_ref().filter(|ty| ty.is_numeric()) {
            Some(ty) if number_range(ty).is_whole => Rows::Integers(BTreeMap::new()),
            Some(_) => Rows::Numbers(BTreeMap::new()),
            None => Rows::Objects { ty: self.value_type(declared), entries: BTreeMap::new() },
        }
    }

    fn fluent_type(&mut self, declared: &syntax::Function<'s>) -> TypeId {
        let Name { text: keyword, span } = declared.keyword;
        if matches!(keyword, "fluent" | "variable" | "function" | "predicate") {
            return self.value_type(declared);
        }
        let help = format!("write `{keyword} integer [0, 3] {};`", declared.name.text);
        self.refuse(span, "a resource is a number", help).unwrap_or(UNKNOWN_TYPE)
    }

    /// A number outside any action is a table of one entry, unless it has a range and no value.
    pub(super) fn is_global_variable(&self, declared: &syntax::Function) -> bool {
        let is_table = |ty: &syntax::Type| {
            ty.is_numeric()
                && (ty.range.contains(&None) || self.assigned_numbers.contains(declared.name.text))
        };
        is_variable(declared) && !declared.ty.as_ref().is_some_and(is_table)
    }

    pub(super) fn value_type(&mut self, declared: &syntax::Function<'s>) -> TypeId {
        declared.ty.as_ref().map_or(TypeId::BOOLEAN, |ty| self.resolve_type(ty))
    }

    pub(super) fn parameter_types(&mut self, params: &[Parameter<'s>]) -> Vec<TypeId> {
        params.iter().map(|param| self.resolve_type(&param.ty)).collect()
    }

    pub(super) fn declare_action(&mut self, action: &syntax::Action<'s>) -> ActionId {
        let Name { text, span } = action.name;
        let id = ActionId::new(self.model.actions.len());
        let params = self.parameter_types(&action.params);
        let motivated = action.body.iter().any(|item| matches!(item.kind, ItemKind::Motivated));
        let name = text.to_owned();
        self.model.actions.push(Action { name, params, motivated, templates: Vec::new(), span });
        if *self.names.actions.entry(text).or_insert(id) != id {
            self.declared_twice("action", action.name);
        }
        if !action.has_all_params {
            self.unsure_actions.insert(text);
        }
        self.mention(action.name, SymbolKind::Action, span);
        id
    }
}

/// Whether a declaration outside a type gives the planner a variable to choose.
pub(super) fn is_variable(declared: &syntax::Function) -> bool {
    declared.is_constant() && declared.params.is_empty()
}

/// The plain names to which an item assigns a value.
fn assigned_names<'s>(item: &Item<'s>) -> impl Iterator<Item = &'s str> {
    let statements = match &item.kind {
        ItemKind::Timed { statements, .. } => &statements[..],
        _ => &[],
    };
    statements.iter().filter_map(|statement| match statement.kind {
        StatementKind::Binary(
            syntax::Term { kind: TermKind::Apply { owner: None, name, .. }, .. },
            Operator::Assign,
            _,
        ) => Some(name.text),
        _ => None,
    })
}
