//! Copies the body of a `forall` for every tuple of instances.

use super::scope::Binding;
use super::{Lowering, SymbolKind, UNKNOWN_TYPE};
use crate::language::anml::syntax::{Item, ItemKind, Parameter};
use crate::model::limits::MAX_FORALL_COPIES;
use crate::model::source::{Diagnostic, Span};
use crate::model::{ObjectId, Term, TypeId};

impl<'s> Lowering<'s> {
    pub(super) fn lower_forall(&mut self, params: &[Parameter<'s>], body: &[Item<'s>], span: Span) {
        let types = self.parameter_types(params);
        params
            .iter()
            .for_each(|param| self.mention(param.name, SymbolKind::Parameter, param.name.span));
        let copies =
            types.iter().map(|&ty| self.instances(ty).len() as u64).fold(1, u64::saturating_mul);
        let is_allowed = copies <= MAX_FORALL_COPIES - self.forall_copies;
        if !is_allowed {
            let message = format!(
                "`forall` would make more than {MAX_FORALL_COPIES} copies of its statements"
            );
            self.emit(
                Diagnostic::error(span, message)
                    .with_help("use narrower types, or list the cases that matter"),
            );
        }
        if copies == 0 || !is_allowed {
            return self.as_trial(span, |this| this.lower_copy(params, &types, body, 0));
        }
        let errors = self.errors;
        for copy in 0..copies {
            if self.errors > errors || self.grow((params.len() + body.len()) as u64, span).is_none()
            {
                break;
            }
            self.forall_copies += 1;
            self.is_repeating = copy > 0;
            self.lower_copy(params, &types, body, copy);
        }
        self.is_repeating = false;
    }

    /// Each parameter stands for an instance, with that instance's own type. The last varies fastest.
    fn lower_copy(
        &mut self,
        params: &[Parameter<'s>],
        types: &[TypeId],
        body: &[Item<'s>],
        copy: u64,
    ) {
        let mut rest = copy;
        for (param, &ty) in params.iter().zip(types).rev() {
            let instances = self.instances(ty);
            let count = instances.len().max(1) as u64;
            let (term, ty) = match instances.get((rest % count) as usize) {
                Some(&object) => (Term::Object(object), self.model.objects[object.index()].ty),
                // A type without instances is only checked, so any object will do.
                None if self.hierarchy.is_union(ty) => {
                    (Term::Object(ObjectId::FALSE), UNKNOWN_TYPE)
                }
                None => (Term::Object(ObjectId::FALSE), ty),
            };
            rest /= count;
            let binding =
                Binding { term, ty, kind: SymbolKind::Parameter, declaration: param.name.span };
            self.scope.values.insert(param.name.text, binding);
        }
        body.iter().for_each(|item| self.declare_labels(item, Some(self.forall_copies)));
        for item in body {
            match item.kind {
                ItemKind::Function(_) => {
                    self.emit(Diagnostic::error(item.span, "`forall` holds no declarations"))
                }
                _ => self.lower_item(item),
            }
        }
        self.lower_notes(body);
        body.iter().for_each(|item| self.forget_labels(item));
        self.scope.values.clear();
    }

    fn instances(&self, ty: TypeId) -> &[ObjectId] {
        self.model.types.get(ty.index()).map_or(&[], |ty| &ty.objects)
    }
}
