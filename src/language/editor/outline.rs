//! The outline of a file.

use super::{Analysis, SymbolKind};
use crate::language::index::{Declaration, holds};
use crate::model::sorting::Sort;
use crate::model::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutlineEntry {
    pub name: String,
    /// Such as the parameters of an action.
    pub detail: String,
    pub kind: SymbolKind,
    /// What the language calls it, such as `predicate`.
    pub noun: String,
    /// Where to put the cursor.
    pub span: Span,
    /// All of its text.
    pub extent: Span,
    pub children: Vec<OutlineEntry>,
}

impl Analysis<'_> {
    /// The declarations of a file, in text order. Instances that are declared together are one entry.
    pub fn outline(&self, file: u32) -> Vec<OutlineEntry> {
        let is_listed = |it: &&Declaration| {
            use SymbolKind::{Label, Parameter, Point};
            it.span.file == file
                && !it.is_built_in()
                && !matches!(it.kind, Parameter | Label | Point)
        };
        let mut listed: Vec<_> = self.index().declarations.iter().filter(is_listed).collect();
        listed.order_by_key(|it| it.span.start);
        self.entries(&listed)
    }

    fn entries(&self, mut rest: &[&Declaration]) -> Vec<OutlineEntry> {
        let (mut entries, mut decompositions) = (Vec::new(), 0);
        while let [first, later @ ..] = rest {
            let are_instances = first.kind == SymbolKind::Instance;
            let is_inside = |it: &&&Declaration| {
                holds(first.extent, it.extent) && (it.extent == first.extent) == are_instances
            };
            let inner;
            (inner, rest) = later.split_at(later.iter().take_while(is_inside).count());
            let mut entry = OutlineEntry {
                name: first.name().to_owned(),
                detail: (self.grammar.detail)(first),
                kind: first.kind,
                noun: first.noun.to_owned(),
                span: first.span,
                extent: first.extent,
                children: if are_instances { Vec::new() } else { self.entries(inner) },
            };
            if are_instances {
                let ty = Some(first.value.written).filter(|it| !it.is_empty());
                entry.name = super::one_line(ty.unwrap_or(first.noun));
                entry.detail = some_of(first, inner);
                entry.noun.push('s');
            } else if first.name().is_empty() {
                decompositions += 1;
                entry.name = format!("{} {decompositions}", first.noun);
            }
            entries.push(entry);
        }
        entries
    }
}

fn some_of(first: &Declaration, others: &[&Declaration]) -> String {
    const OTHERS_SHOWN: usize = 3;
    let mut shown = first.name().to_owned();
    others.iter().take(OTHERS_SHOWN).for_each(|it| shown.extend([", ", it.name()]));
    match others.len().saturating_sub(OTHERS_SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
