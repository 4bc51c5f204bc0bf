//! The problem as the user wrote it, its plans, and the validator that judges them.

mod body;
mod derivation;
pub mod events;
pub mod flexible;
mod ids;
mod levels;
pub mod limits;
mod metric;
mod notation;
mod observation;
pub mod paths;
pub mod plan;
pub mod relaxed;
pub mod sorting;
pub mod source;
mod time;
mod untimed;
pub mod validator;
mod wording;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use body::*;
pub use derivation::*;
pub use ids::*;
pub use levels::*;
pub use metric::*;
pub use notation::{Notation, PlanFormat};
pub use observation::*;
pub use time::{MAX_TICKS, Ticks, TimeScale};
pub use wording::Wording;

use self::events::Number;
use crate::model::source::Span;

/// A planning problem with its domain, checked and ready to solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    #[doc(hidden)]
    pub types: Vec<Type>,
    pub(crate) objects: Vec<Object>,
    pub(crate) fluents: Vec<Fluent>,
    pub(crate) levels: Vec<Level>,
    pub(crate) tables: Vec<Table>,
    /// The objects that stand for the values of integer variables, in the FAPE dialect.
    pub(crate) integers: BTreeMap<ObjectId, Number>,
    #[doc(hidden)]
    pub actions: Vec<Action>,
    #[doc(hidden)]
    pub templates: Vec<Template>,
    /// The initial chronicle: initial values, scheduled events, goals and tasks.
    pub(crate) problem: Body,
    /// The conditions, effects and durations of PDDL, HDDL and the event dialect, as written. The
    /// bodies then hold only variables and tasks.
    pub(crate) events: Option<Arc<events::Problem>>,
    /// What the text asks to optimise. A model that only states costs minimises their sum.
    pub(crate) metric: Option<Metric>,
    pub(crate) scale: TimeScale,
    pub(crate) notation: Notation,
    pub(crate) plan_format: PlanFormat,
    pub(crate) derivation: Derivation,
    pub(crate) compiled: Compiled,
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
            levels: Vec::new(),
            tables: Vec::new(),
            integers: BTreeMap::new(),
            actions: Vec::new(),
            templates: Vec::new(),
            problem: Body::default(),
            events: None,
            metric: None,
            scale: TimeScale::default(),
            notation: Notation::default(),
            plan_format: PlanFormat::default(),
            derivation: Derivation::default(),
            compiled: Compiled::default(),
        }
    }
}

impl Model {
    /// How this model's ticks map to the unit of time of its text.
    pub fn time_scale(&self) -> TimeScale {
        self.scale
    }

    /// The same problem in other ticks. Only point events are stated without them.
    pub(crate) fn with_scale(self: &Arc<Self>, scale: TimeScale) -> Arc<Self> {
        if self.events.is_none() || scale == self.scale {
            return Arc::clone(self);
        }
        Arc::new(Self { scale, compiled: Compiled::default(), ..Self::clone(self) })
    }

    /// The name to show in place of a decomposition's number.
    pub(crate) fn method_name(&self, template: TemplateId) -> Option<&str> {
        self.templates[template.index()].method.as_deref()
    }

    /// Whether a template stands for other actions, unlike a primitive one.
    pub(crate) fn is_method(&self, template: TemplateId) -> bool {
        let template = &self.templates[template.index()];
        template.decomposition.is_some() || !template.body.tasks.is_empty()
    }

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
    Objects {
        ty: TypeId,
        entries: BTreeMap<Vec<ObjectId>, ObjectId>,
    },
    Integers(BTreeMap<Vec<ObjectId>, Ticks>),
    /// These serve as amounts, and never as times.
    Numbers(BTreeMap<Vec<ObjectId>, Number>),
}

impl Rows {
    /// How many entries are listed.
    pub fn count(&self) -> usize {
        match self {
            Self::Objects { entries, .. } => entries.len(),
            Self::Integers(entries) => entries.len(),
            Self::Numbers(entries) => entries.len(),
        }
    }

    /// The object listed for these arguments.
    pub fn object(&self, args: &[ObjectId]) -> Option<ObjectId> {
        match self {
            Self::Objects { entries, .. } => entries.get(args).copied(),
            _ => None,
        }
    }

    /// The integer listed for these arguments.
    pub fn integer(&self, args: &[ObjectId]) -> Option<Ticks> {
        match self {
            Self::Integers(entries) => entries.get(args).copied(),
            _ => None,
        }
    }

    /// The number listed for these arguments, whole or not.
    pub fn number(&self, args: &[ObjectId]) -> Option<Number> {
        match self {
            Self::Numbers(entries) => entries.get(args).copied(),
            _ => self.integer(args).map(|integer| i128::from(integer).into()),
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
    /// The name of an HDDL method.
    pub method: Option<String>,
    pub body: Body,
    pub span: Span,
}
