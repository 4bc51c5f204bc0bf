//! What names stand for.

use rustc_hash::FxHashMap;

pub use crate::language::index::SymbolKind;
use crate::model::source::Span;
use crate::model::{ActionId, FluentId, LevelId, ObjectId, TableId, TypeId};

/// The declarations that the whole problem sees, one map for each namespace.
#[derive(Default)]
pub struct Names<'s> {
    pub types: FxHashMap<&'s str, TypeId>,
    pub objects: FxHashMap<&'s str, ObjectId>,
    /// The variables of the problem, with their declarations.
    pub variables: FxHashMap<&'s str, (TypeId, Span)>,
    pub functions: FxHashMap<&'s str, Function>,
    /// By the type that declares them.
    pub attributes: FxHashMap<(TypeId, &'s str), Function>,
    pub actions: FxHashMap<&'s str, ActionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Fluent(FluentId),
    Level(LevelId),
    Table(TableId),
}

/// One place where a symbol's name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// The name in its declaration, or a time point's first mention. Empty for `true` and `false`.
    pub declaration: Span,
}

impl Symbol {
    pub fn is_declared(self) -> bool {
        self.declaration != Span::default()
    }
}
