//! The outline of a file.

use serde::{Deserialize, Serialize};

use super::{Analysis, one_line};
use crate::language::anml::syntax::{Item, ItemKind, Name, Parameter};
use crate::model::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutlineEntry {
    pub name: String,
    /// Such as the parameters of an action.
    pub detail: String,
    pub kind: OutlineKind,
    /// Where to put the cursor.
    pub span: Span,
    pub children: Vec<OutlineEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OutlineKind {
    Type,
    Instances,
    Fluent,
    Constant,
    Action,
    Decomposition,
}

impl<'s> Analysis<'s> {
    /// The declarations of a file, in text order.
    pub fn outline(&self, file: u32) -> Vec<OutlineEntry> {
        self.entries(self.items(file))
    }

    fn entries(&self, items: &[Item<'s>]) -> Vec<OutlineEntry> {
        let mut decompositions = 0;
        let entry = |item: &Item<'s>| {
            let named = |name: &Name, kind, detail| (name.text.to_owned(), name.span, kind, detail);
            let (name, span, kind, detail) = match &item.kind {
                ItemKind::Type { name, parent, .. } => named(
                    name,
                    OutlineKind::Type,
                    parent.map_or(String::new(), |parent| format!("< {}", parent.text)),
                ),
                ItemKind::Instances { ty, names } => {
                    named(ty, OutlineKind::Instances, some_of(names))
                }
                ItemKind::Function(function) => {
                    let kind = if function.is_constant() {
                        OutlineKind::Constant
                    } else {
                        OutlineKind::Fluent
                    };
                    let ty = function
                        .ty
                        .as_ref()
                        .map_or("boolean".to_owned(), |ty| one_line(self.slice(ty.span)));
                    let params = self.parameter_texts(&function.params).join(", ");
                    named(
                        &function.name,
                        kind,
                        if params.is_empty() { ty } else { format!("({params}): {ty}") },
                    )
                }
                ItemKind::Action(action) => named(
                    &action.name,
                    OutlineKind::Action,
                    format!("({})", self.parameter_texts(&action.params).join(", ")),
                ),
                ItemKind::Decomposition(_) => {
                    decompositions += 1;
                    let span =
                        Span { end: item.span.start + ":decomposition".len() as u32, ..item.span };
                    (
                        format!("decomposition {decompositions}"),
                        span,
                        OutlineKind::Decomposition,
                        String::new(),
                    )
                }
                _ => return None,
            };
            Some(OutlineEntry { name, detail, kind, span, children: self.entries(item.children()) })
        };
        items.iter().filter_map(entry).collect()
    }

    /// Such as `Robot r`, for each parameter.
    pub(super) fn parameter_texts(&self, params: &[Parameter]) -> Vec<String> {
        params
            .iter()
            .map(|param| format!("{} {}", one_line(self.slice(param.ty.span)), param.name.text))
            .collect()
    }
}

fn some_of(names: &[Name]) -> String {
    const SHOWN: usize = 4;
    let shown = names.iter().take(SHOWN).map(|name| name.text).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}
