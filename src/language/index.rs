//! The names of a problem, in a form that no language owns: what is declared, and where each
//! declaration is mentioned. Each language fills one, also from half-typed text.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::limits::MAX_NESTING;
use crate::model::sorting::Sort;
use crate::model::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SymbolKind {
    Type,
    Instance,
    /// What may change over time, such as a predicate or a function of PDDL.
    Fluent,
    Table,
    Action,
    /// A compound task of HDDL.
    Task,
    /// A method, or a decomposition.
    Method,
    Parameter,
    /// Chosen by the planner.
    Variable,
    Label,
    Point,
    Domain,
    /// A part of the text that nothing refers to, such as the initial state.
    Section,
}

/// The position of a declaration in its index.
pub type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// Of what has no value, such as an action.
    Void,
    /// Any object. It also stands for a type that is not declared.
    Any,
    Boolean,
    Number,
    /// An object of one of these declared types.
    OneOf(SmallVec<[Id; 1]>),
}

impl Type {
    pub fn of(declared: Id) -> Self {
        Self::OneOf(SmallVec::from_buf([declared]))
    }

    /// Anything, unless there are members and all of them are declared.
    pub fn union(members: impl Iterator<Item = Option<Id>>) -> Self {
        let members: Option<SmallVec<_>> = members.take(MAX_NESTING).collect();
        members.filter(|it| !it.is_empty()).map_or(Self::Any, Self::OneOf)
    }

    pub fn members(&self) -> &[Id] {
        if let Self::OneOf(members) = self { members } else { &[] }
    }
}

/// A name with its type.
#[derive(Clone, Debug)]
pub struct Typed<'s> {
    pub name: &'s str,
    pub ty: Type,
    /// The type as the text has it, or nothing where it is left out.
    pub written: &'s str,
}

#[derive(Clone, Debug)]
pub struct Declaration<'s> {
    pub kind: SymbolKind,
    /// What the language calls it, such as `predicate`.
    pub noun: &'static str,
    /// Its name, and the type of its value. A type has its parents there.
    pub value: Typed<'s>,
    /// The name in the text. It is empty for what is built in.
    pub span: Span,
    /// The whole declaration, which a comment above or beside it describes.
    pub extent: Span,
    /// An attribute has its owner first.
    pub params: Vec<Typed<'s>>,
    /// The type of which it is an attribute.
    pub owner: Option<Id>,
    /// The text in which a local name is known.
    pub scope: Option<Span>,
    /// What it is, in a sentence or two.
    pub meaning: Cow<'static, str>,
}

impl<'s> Declaration<'s> {
    pub fn new(kind: SymbolKind, noun: &'static str, name: &'s str, span: Span) -> Self {
        Self {
            kind,
            noun,
            value: Typed { name, ty: Type::Void, written: "" },
            span,
            extent: span,
            params: Vec::new(),
            owner: None,
            scope: None,
            meaning: Cow::Borrowed(""),
        }
    }

    pub fn name(&self) -> &'s str {
        self.value.name
    }

    pub fn ty(&self) -> &Type {
        &self.value.ty
    }

    pub fn is_built_in(&self) -> bool {
        self.span == Span::default()
    }
}

/// One place where a declared name is written, its declaration included.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub declaration: Id,
}

type Namespace<'s> = FxHashMap<Cow<'s, str>, SmallVec<[Id; 1]>>;

#[derive(Default)]
pub struct Index<'s> {
    ignores_case: bool,
    pub declarations: Vec<Declaration<'s>>,
    /// In text order once the index is [finished](Self::finish).
    pub occurrences: Vec<Occurrence>,
    /// The words of text that could not be understood, any of which may be a mention.
    pub unread: Vec<&'s str>,
    /// What was found wrong on the way, by a language that resolves names as it checks them.
    pub diagnostics: Vec<Diagnostic>,
    globals: Namespace<'s>,
    /// While filling, the local names of the action or section at hand.
    locals: Namespace<'s>,
}

impl<'s> Index<'s> {
    pub fn ignoring_case() -> Self {
        Self { ignores_case: true, ..Self::default() }
    }

    /// The names `true` and `false` are declared in it.
    pub fn with_booleans() -> Self {
        let mut index = Self::default();
        for name in ["false", "true"] {
            let mut truth = Declaration::new(SymbolKind::Instance, "value", name, Span::default());
            truth.value = Typed { name, ty: Type::Boolean, written: "boolean" };
            index.add(truth);
        }
        index
    }

    /// Adds a declaration, but no occurrence of it.
    pub fn add(&mut self, declaration: Declaration<'s>) -> Id {
        let (id, key) = (self.declarations.len(), self.key(declaration.name()));
        let known = &self.declarations;
        // Only what a look-up could find is listed, however often a text repeats a name.
        if declaration.scope.is_some() {
            let named = self.locals.entry(key).or_default();
            let is_outer =
                |scope| holds(scope, declaration.span) && Some(scope) != declaration.scope;
            named.retain(|id| known[*id].scope.is_some_and(is_outer));
            named.push(id);
        } else if declaration.kind != SymbolKind::Section && declaration.owner.is_none() {
            let named = self.globals.entry(key).or_default();
            let sort = |it: &Declaration| (it.kind, it.noun);
            if named.iter().all(|&id| sort(&known[id]) != sort(&declaration)) {
                named.push(id);
            }
        }
        self.declarations.push(declaration);
        id
    }

    /// Adds a declaration and its occurrence. One that repeats a global name only mentions it.
    pub fn declare(&mut self, declaration: Declaration<'s>) -> Id {
        let (span, noun) = (declaration.span, declaration.noun);
        let earlier = self.global(declaration.name(), |it| it.noun == noun);
        let id = earlier.filter(|_| declaration.scope.is_none());
        let id = id.unwrap_or_else(|| self.add(declaration));
        self.mention(span, id);
        id
    }

    pub fn mention(&mut self, span: Span, declaration: Id) {
        if !self.declarations[declaration].is_built_in() {
            self.occurrences.push(Occurrence { span, declaration });
        }
    }

    /// Forgets the local names so far, so that looking one up stays quick.
    pub fn leave_scopes(&mut self) {
        self.locals = Namespace::default();
    }

    /// Of several occurrences at one place, the first counts.
    pub fn finish(mut self) -> Self {
        self.leave_scopes();
        self.occurrences.order_by_key(|it| it.span);
        self.occurrences.dedup_by_key(|it| it.span);
        self
    }

    /// The first declaration of a name that the whole problem sees, among those that are wanted.
    /// An attribute is not one of them.
    pub fn global(&self, name: &str, is_wanted: impl Fn(&Declaration) -> bool) -> Option<Id> {
        let named = self.globals.get(self.key(name).as_ref())?;
        named.iter().copied().find(|&id| is_wanted(&self.declarations[id]))
    }

    pub fn global_of(&self, kind: SymbolKind, name: &str) -> Option<Id> {
        self.global(name, |it| it.kind == kind)
    }

    /// While filling, the innermost local declaration of a name that is known at a place.
    pub fn local(&self, name: &str, at: Span) -> Option<Id> {
        let named = self.locals.get(self.key(name).as_ref())?;
        let is_known = |id: &Id| self.declarations[*id].scope.is_some_and(|it| holds(it, at));
        named.iter().copied().rfind(is_known)
    }

    /// The local declarations that are known at a place, innermost first.
    pub fn locals_at(&self, at: Span) -> Vec<&Declaration<'s>> {
        let is_known = |it: &&Declaration| it.scope.is_some_and(|scope| holds(scope, at));
        self.declarations.iter().rev().filter(is_known).collect()
    }

    /// The occurrence that the offset is in, or just after.
    pub fn occurrence_at(&self, file: u32, offset: u32) -> Option<Occurrence> {
        let after =
            self.occurrences.partition_point(|at| (at.span.file, at.span.start) <= (file, offset));
        let last = self.occurrences[..after].last().copied();
        last.filter(|at| at.span.file == file && offset <= at.span.end)
    }

    /// A declared type and those above it, nearest first. Half-typed types may form a cycle.
    pub fn ancestry(&self, ty: Id) -> SmallVec<[Id; 8]> {
        let (mut found, mut next) = (SmallVec::<[Id; 8]>::from_slice(&[ty]), 0);
        while let Some(&ty) = found.get(next).filter(|_| found.len() <= MAX_NESTING) {
            for parent in self.declarations[ty].ty().members() {
                if !found.contains(parent) {
                    found.push(*parent);
                }
            }
            next += 1;
        }
        found
    }

    /// Whether every value of `actual` may stand where `wanted` is expected.
    pub fn fits(&self, actual: &Type, wanted: &Type) -> bool {
        match (actual, wanted) {
            (Type::Void, _)
            | (_, Type::Void)
            | (Type::Number, Type::Any)
            | (Type::Any, Type::Number) => false,
            (Type::Any, _) | (_, Type::Any) => true,
            (Type::OneOf(actual), Type::OneOf(wanted)) => {
                actual.iter().all(|&ty| self.ancestry(ty).iter().any(|it| wanted.contains(it)))
            }
            _ => actual == wanted,
        }
    }

    /// The spelling by which two names are the same.
    pub fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.ignores_case && name.bytes().any(|it| it.is_ascii_uppercase() || !it.is_ascii()) {
            Cow::Owned(name.to_lowercase())
        } else {
            Cow::Borrowed(name)
        }
    }
}

/// Whether one span lies within another.
pub fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
