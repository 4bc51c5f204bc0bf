//! Types: their declarations, their unions and how they relate.

use rustc_hash::FxHashMap;

use super::{Lowering, SymbolKind};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{Item, ItemKind, Name};
use crate::model::limits::MAX_NESTING;
use crate::model::sorting::Sort;
use crate::model::source::Diagnostic;
use crate::model::{Model, Type, TypeId};

/// Stands for a type whose name was reported as unknown. No finished model holds it.
pub const UNKNOWN_TYPE: TypeId = TypeId(u32::MAX);

/// The unions of a model, which with the parents in the model decide what fits where.
#[derive(Default)]
pub struct Hierarchy {
    members: FxHashMap<TypeId, Vec<TypeId>>,
    unions: FxHashMap<Vec<TypeId>, TypeId>,
    /// The ranges of integers, by their bounds and the reverse.
    pub(super) integers: FxHashMap<(i128, i128), TypeId>,
    bounds: FxHashMap<TypeId, (i128, i128)>,
}

impl Hierarchy {
    pub(super) fn add_integers(&mut self, low: i128, high: i128, ty: TypeId) {
        self.integers.insert((low, high), ty);
        self.bounds.insert(ty, (low, high));
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        self.bounds.contains_key(&ty)
    }

    /// Whether every value of `actual` is one of `expected`, by the declarations alone. Ranges of
    /// integers need only share a value.
    pub fn fits(&self, model: &Model, actual: TypeId, expected: TypeId) -> bool {
        if let Some((a, b)) = self.bounds.get(&actual).zip(self.bounds.get(&expected)) {
            return a.0 <= b.1 && b.0 <= a.1;
        }
        actual == expected
            || actual == UNKNOWN_TYPE
            || expected == UNKNOWN_TYPE
            || self.members(&actual).iter().all(|&member| self.includes(model, expected, member))
    }

    /// Whether a value could be of both types.
    pub fn overlaps(&self, model: &Model, left: TypeId, right: TypeId) -> bool {
        let reaches = |from, to| self.members(&from).iter().any(|&ty| self.fits(model, ty, to));
        reaches(left, right) || reaches(right, left)
    }

    /// A declared type and the types above it, nearest first.
    pub fn ancestry(model: &Model, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |ty| model.types.get(ty.index())?.parent)
    }

    pub fn is_union(&self, ty: TypeId) -> bool {
        self.members.contains_key(&ty)
    }

    fn includes(&self, model: &Model, outer: TypeId, declared: TypeId) -> bool {
        let members = self.members(&outer);
        Self::ancestry(model, declared).any(|ty| members.binary_search(&ty).is_ok())
    }

    fn members<'a>(&'a self, ty: &'a TypeId) -> &'a [TypeId] {
        self.members.get(ty).map_or(std::slice::from_ref(ty), Vec::as_slice)
    }
}

impl<'s> Lowering<'s> {
    pub(super) fn declare_types(&mut self, items: &[&Item<'s>]) {
        let mut children = Vec::new();
        for item in items {
            let ItemKind::Type { name, parent, .. } = item.kind else { continue };
            if self.names.types.contains_key(name.text) {
                self.declared_twice("type", name);
                continue;
            }
            let id = TypeId::new(self.model.types.len());
            let (text, span) = (name.text.to_owned(), name.span);
            self.model.types.push(Type { name: text, parent: None, objects: Vec::new(), span });
            self.names.types.insert(name.text, id);
            self.mention(name, SymbolKind::Type, span);
            children.extend(parent.map(|parent| (id, parent)));
        }
        for &(child, parent) in &children {
            let parent = self.named_type(parent);
            self.model.types[child.index()].parent = (parent != UNKNOWN_TYPE).then_some(parent);
        }
        for (child, parent) in children {
            self.check_ancestry(child, parent);
        }
    }

    /// Cuts the link to a parent that leads back to the child, or too far up.
    fn check_ancestry(&mut self, child: TypeId, parent: Name) {
        let above: Vec<_> =
            Hierarchy::ancestry(&self.model, child).skip(1).take(MAX_NESTING + 1).collect();
        let Some(last) = above.last() else { return };
        let is_under_cycle = above[..above.len() - 1].contains(last);
        let message = if above.contains(&child) {
            format!("the type `{}` descends from itself", self.type_name(child))
        } else if above.len() > MAX_NESTING && !is_under_cycle {
            format!("this type is more than {MAX_NESTING} levels deep")
        } else {
            return;
        };
        self.model.types[child.index()].parent = None;
        self.emit(Diagnostic::error(parent.span, message));
    }

    pub(super) fn named_type(&mut self, name: Name<'s>) -> TypeId {
        if let Some(&ty) = self.names.types.get(name.text) {
            self.mention(name, SymbolKind::Type, self.model.types[ty.index()].span);
            return ty;
        }
        let ty = match name.text {
            "boolean" => Some(TypeId::BOOLEAN),
            "integer" | "float" => self.refuse(
                name.span,
                format!("`{}` is not supported here", name.text),
                "a number is the value of a level, a table, a parameter or a variable",
            ),
            _ => self.unknown("type", name, None, |this| {
                this.names.types.keys().copied().chain(["boolean", "integer"]).collect()
            }),
        };
        ty.unwrap_or(UNKNOWN_TYPE)
    }

    /// Unions are made here, so every instance must have been declared.
    pub(super) fn resolve_type(&mut self, ty: &syntax::Type<'s>) -> TypeId {
        if ty.is_numeric() {
            return self.integer_type(ty);
        }
        let mut members: Vec<_> = ty.members.iter().map(|&name| self.named_type(name)).collect();
        members.order();
        members.dedup();
        match members[..] {
            [only] | [.., only @ UNKNOWN_TYPE] => only,
            _ => match self.hierarchy.unions.get(&members) {
                Some(&union) => union,
                None => self.add_union(members, ty).unwrap_or(UNKNOWN_TYPE),
            },
        }
    }

    fn add_union(&mut self, members: Vec<TypeId>, written: &syntax::Type) -> Option<TypeId> {
        let size = members.iter().map(|ty| self.model.types[ty.index()].objects.len() as u64).sum();
        self.grow(size, written.span)?;
        let types = members.iter().map(|ty| &self.model.types[ty.index()]);
        let mut objects: Vec<_> = types.flat_map(|ty| &ty.objects).copied().collect();
        objects.order();
        objects.dedup();
        let names: Vec<_> = written.members.iter().map(|name| name.text).collect();
        let name = format!("({})", names.join(" or "));
        let id = TypeId::new(self.model.types.len());
        self.model.types.push(Type { name, parent: None, objects, span: written.span });
        self.hierarchy.members.insert(id, members.clone());
        self.hierarchy.unions.insert(members, id);
        Some(id)
    }

    pub(super) fn type_name(&self, ty: TypeId) -> &str {
        self.model.types.get(ty.index()).map_or("?", |ty| &ty.name)
    }
}
