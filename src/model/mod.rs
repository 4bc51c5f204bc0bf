//! The typed problem that every input language lowers to.

mod body;
mod compilation;
pub mod events;
mod ids;
pub mod limits;
pub mod plan;
pub mod sorting;
pub mod source;
pub mod validator;
mod wording;

use std::collections::BTreeMap;

pub use body::*;
pub use compilation::*;
pub use ids::*;
pub use wording::Wording;

use crate::model::source::Span;

/// A time or a delay, in the model's integer unit.
pub type Ticks = i32;

/// The largest time, offset or duration that a model may state.
pub const MAX_TICKS: Ticks = 100_000_000;

/// A planning problem with its domain, checked and ready to solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    #[doc(hidden)]
    pub types: Vec<Type>,
    pub(crate) objects: Vec<Object>,
    pub(crate) fluents: Vec<Fluent>,
    pub(crate) tables: Vec<Table>,
    #[doc(hidden)]
    pub actions: Vec<Action>,
    #[doc(hidden)]
    pub templates: Vec<Template>,
    /// The initial chronicle: initial values, scheduled events, goals and tasks.
    pub(crate) problem: Body,
    pub(crate) compilation: Compilation,
}

impl Default for Model {
    /// The empty problem, which knows only `boolean`, `false` and `true`.
    fn default() -> Self {
        let span = Span::default();
        let object = |name: &str| Object { name: name.to_owned(), ty: TypeId::BOOLEAN, span };
        let objects = vec![ObjectId::FALSE, ObjectId::TRUE];
        Self {
            types: vec![Type { name: "boolean".to_owned(), parent: None, objects, span }],
            objects: vec![object("false"), object("true")],
            fluents: Vec::new(),
            tables: Vec::new(),
            actions: Vec::new(),
            templates: Vec::new(),
            problem: Body::default(),
            compilation: Compilation::default(),
        }
    }
}

impl Model {
    /// A template's body, or the problem's for `None`.
    #[doc(hidden)]
    pub fn body(&self, template: Option<TemplateId>) -> &Body {
        template.map_or(&self.problem, |id| &self.templates[id.index()].body)
    }

    pub(crate) fn action_of(&self, template: TemplateId) -> &Action {
        &self.actions[self.templates[template.index()].action.index()]
    }
}

/// A declared type, or a union of them under a name such as `(A or B)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub name: String,
    pub parent: Option<TypeId>,
    /// Every object of the type and its subtypes, ascending.
    pub objects: Vec<ObjectId>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    pub name: String,
    pub ty: TypeId,
    pub span: Span,
}

/// A function whose value changes over time. An attribute is named `Owner.attribute`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fluent {
    pub name: String,
    pub params: Vec<TypeId>,
    pub value: TypeId,
    pub span: Span,
}

/// A partial constant function.
///
/// When the text lists two values for an entry, the first is kept and the problem gets a value
/// constraint that cannot hold, at the place of the second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub name: String,
    pub params: Vec<TypeId>,
    pub rows: Rows,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rows {
    Objects { ty: TypeId, entries: BTreeMap<Vec<ObjectId>, ObjectId> },
    Integers(BTreeMap<Vec<ObjectId>, Ticks>),
}

impl Rows {
    /// How many entries are listed.
    pub fn count(&self) -> usize {
        match self {
            Self::Objects { entries, .. } => entries.len(),
            Self::Integers(entries) => entries.len(),
        }
    }

    /// The object listed for these arguments.
    pub fn object(&self, args: &[ObjectId]) -> Option<ObjectId> {
        match self {
            Self::Objects { entries, .. } => entries.get(args).copied(),
            Self::Integers(_) => None,
        }
    }

    /// The integer listed for these arguments.
    pub fn integer(&self, args: &[ObjectId]) -> Option<Ticks> {
        match self {
            Self::Integers(entries) => entries.get(args).copied(),
            Self::Objects { .. } => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub name: String,
    pub params: Vec<TypeId>,
    /// Whether it may enter a plan only by refining a task.
    pub motivated: bool,
    /// Its alternatives, in text order.
    pub templates: Vec<TemplateId>,
    pub span: Span,
}

/// One alternative of an action: its shared body plus at most one decomposition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    pub action: ActionId,
    /// Counts from 1.
    pub decomposition: Option<u32>,
    pub body: Body,
    pub span: Span,
}
