//! Fills the index for the FAPE dialect. The tree gives the declarations, and the checker, which
//! goes on after mistakes, says what each mention stands for.

use rustc_hash::FxHashMap;

use super::vocabulary::{FLUENT, INSTANCE, LEVEL};
use crate::language::anml::syntax::{self, Item, ItemKind, Name, Parameter, last_starting_by};
use crate::language::anml::{Checked, Symbol};
use crate::language::index::{Declaration, Id, Index, SymbolKind, Type, Typed};
use crate::model::Model;
use crate::model::source::{SourceFile, Span};

pub fn index<'s>(files: &'s [SourceFile], checked: Checked<'s>) -> Index<'s> {
    let declaring = checked.occurrences.iter().filter(|at| at.span == at.symbol.declaration);
    let mut filler = Filler {
        files,
        index: Index::with_booleans(),
        kinds: declaring.map(|at| (at.span, at.symbol.kind)).collect(),
        ids: FxHashMap::default(),
    };
    let items = || checked.trees.iter().flat_map(|tree| &tree.items);
    items().for_each(|item| filler.declare_type(item));
    items().for_each(|item| filler.item(item, None));
    filler.describe(&checked.model);
    for at in checked.occurrences.iter().filter(|at| at.symbol.is_declared()) {
        let known = filler.ids.get(&at.symbol.declaration).copied();
        let id = known.unwrap_or_else(|| filler.declare_time(at.symbol, &checked));
        filler.index.mention(at.span, id);
    }
    let unread = checked.trees.iter().flat_map(|tree| &tree.skipped_words).copied().collect();
    let mut index = filler.index;
    (index.unread, index.diagnostics) = (unread, checked.diagnostics);
    index
}

struct Filler<'s> {
    files: &'s [SourceFile],
    index: Index<'s>,
    /// What the checker made of each name that it declared.
    kinds: FxHashMap<Span, SymbolKind>,
    ids: FxHashMap<Span, Id>,
}

impl<'s> Filler<'s> {
    fn add(&mut self, declaration: Declaration<'s>) -> Id {
        let (span, id) = (declaration.span, self.index.add(declaration));
        self.ids.insert(span, id);
        id
    }

    fn declare_type(&mut self, item: &Item<'s>) {
        if let ItemKind::Type { name, .. } = item.kind {
            self.add(named(SymbolKind::Type, "type", name, item.span));
        }
    }

    fn item(&mut self, item: &Item<'s>, parent: Option<&Item<'s>>) {
        match &item.kind {
            ItemKind::Type { name, parent: Some(above), .. } => {
                let value =
                    Typed { name: name.text, ty: self.union(&[*above]), written: above.text };
                if let Some(&id) = self.ids.get(&name.span) {
                    self.index.declarations[id].value = value;
                }
            }
            ItemKind::Instances { ty: written, names } => {
                let ty = self.union(&[*written]);
                for &name in names {
                    self.add(Declaration {
                        value: Typed { name: name.text, ty: ty.clone(), written: written.text },
                        meaning: INSTANCE.into(),
                        ..named(SymbolKind::Instance, "instance", name, item.span)
                    });
                }
            }
            ItemKind::Function(function) => self.function(function, item.span, parent),
            ItemKind::Action(action) => {
                let params = self.bind(&action.params, item.span);
                let meaning = match item.children().iter().any(is_motivation) {
                    true => "A motivated action: it enters a plan only to refine a task.",
                    false => "An action that the planner may add freely, or use to refine a task.",
                };
                let declared = named(SymbolKind::Action, "action", action.name, item.span);
                self.add(Declaration { params, meaning: meaning.into(), ..declared });
            }
            ItemKind::Forall { params, .. } => _ = self.bind(params, item.span),
            ItemKind::Decomposition(_) => {
                let end = item.span.start + ":decomposition".len() as u32;
                let name = Name { text: "", span: Span { end, ..item.span } };
                self.add(named(SymbolKind::Method, "decomposition", name, item.span));
            }
            _ => {}
        }
        item.children().iter().for_each(|child| self.item(child, Some(item)));
    }

    fn function(
        &mut self,
        function: &syntax::Function<'s>,
        extent: Span,
        parent: Option<&Item<'s>>,
    ) {
        let name = function.name;
        let (usual, noun) = match function.is_constant() {
            true => (SymbolKind::Variable, "constant"),
            false => (SymbolKind::Fluent, "fluent"),
        };
        let kind = self.kinds.get(&name.span).copied().unwrap_or(usual);
        let mut declared = named(kind, noun, name, extent);
        declared.meaning = match kind {
            SymbolKind::Fluent => FLUENT.into(),
            _ => "A variable: the planner chooses its value, which then never changes.".into(),
        };
        declared.value = match &function.ty {
            Some(ty) => self.typed(name, ty),
            None => Typed { name: name.text, ty: Type::Boolean, written: "boolean" },
        };
        if let Some(ItemKind::Type { name: owner, .. }) = parent.map(|item| &item.kind) {
            let ty = self.union(&[*owner]);
            declared.owner = ty.members().first().copied();
            let owner = declared.owner.map(|_| Typed { name: "owner", ty, written: owner.text });
            declared.params.extend(owner);
        } else {
            declared.scope = parent.map(|item| item.span);
        }
        declared.params.extend(function.params.iter().map(|it| self.typed(it.name, &it.ty)));
        self.add(declared);
    }

    fn bind(&mut self, params: &[Parameter<'s>], scope: Span) -> Vec<Typed<'s>> {
        let bind = |param: &Parameter<'s>| {
            let value = self.typed(param.name, &param.ty);
            let declared = named(SymbolKind::Parameter, "parameter", param.name, param.name.span);
            self.add(Declaration { value: value.clone(), scope: Some(scope), ..declared });
            value
        };
        params.iter().map(bind).collect()
    }

    /// A label or a time point, which is known throughout its action, or in all of the problem.
    fn declare_time(
        &mut self,
        Symbol { kind, declaration: span }: Symbol,
        checked: &Checked,
    ) -> Id {
        let (noun, meaning) = match kind {
            SymbolKind::Label => ("label", "A label, which names the two ends of its statement."),
            _ => ("time point", "A time point that the planner places."),
        };
        let item = last_starting_by(&checked.trees[span.file as usize].items, span.start);
        let scope = item.filter(|it| matches!(it.kind, ItemKind::Action(_))).map(|it| it.span);
        let declared = Declaration::new(kind, noun, self.slice(span), span);
        self.add(Declaration { scope, meaning: meaning.into(), ..declared })
    }

    /// Adds what only the model knows.
    fn describe(&mut self, model: &Model) {
        let tables = model.tables.iter().map(|table| {
            let count = table.rows.count();
            let entries = if count == 1 { "entry" } else { "entries" };
            let rule = "An unlisted entry is undefined, so nothing that mentions it can be used.";
            (table.span, format!("A constant table with {count} {entries}. {rule}"))
        });
        let levels = model.levels.iter().map(|level| match level.range.text() {
            range if range.is_empty() => (level.span, format!("{LEVEL} It may be any number.")),
            range => (level.span, format!("{LEVEL} At every instant it must be {range}.")),
        });
        for (span, meaning) in tables.chain(levels) {
            if let Some(&id) = self.ids.get(&span) {
                self.index.declarations[id].meaning = meaning.into();
            }
        }
    }

    fn typed(&self, name: Name<'s>, written: &syntax::Type) -> Typed<'s> {
        let ty = if written.is_numeric() { Type::Number } else { self.union(&written.members) };
        Typed { name: name.text, ty, written: self.slice(written.span) }
    }

    fn union(&self, members: &[Name]) -> Type {
        match members {
            [Name { text: "boolean", .. }] => Type::Boolean,
            _ => Type::union(
                members.iter().map(|it| self.index.global_of(SymbolKind::Type, it.text)),
            ),
        }
    }

    fn slice(&self, span: Span) -> &'s str {
        self.files[span.file as usize].slice(span)
    }
}

fn named<'s>(
    kind: SymbolKind,
    noun: &'static str,
    name: Name<'s>,
    extent: Span,
) -> Declaration<'s> {
    Declaration { extent, ..Declaration::new(kind, noun, name.text, name.span) }
}

fn is_motivation(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Motivated)
}
