//! What an action template or the problem says: a chronicle over its own variables and points.
//!
//! Some rules are implied, never listed: an action starts at 0 or later and lasts at least 1, a
//! persistence lasts at least 0, a change at least 1, and nothing follows the problem's end.

use super::{
    ActionId, Atoms, FluentId, LevelStatement, ObjectId, PointId, Quantity, TableId, Ticks, TypeId,
    Unseen, VariableId,
};
use crate::model::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    /// An action's parameters come first, in order.
    pub variables: Vec<Variable>,
    /// Begins with the origin, the start and the end.
    pub points: Vec<Point>,
    pub assertions: Vec<Assertion>,
    pub levels: Vec<LevelStatement>,
    /// In text order, which plan files rely on.
    pub tasks: Vec<Task>,
    pub value_constraints: Vec<ValueConstraint>,
    pub precedences: Vec<Precedence>,
    pub delays: Vec<Delay>,
    /// They add up.
    pub costs: Vec<Quantity>,
    /// The ends of its uncertain delays that are hidden or invisible.
    pub unseen: Vec<Unseen>,
}

impl Default for Body {
    fn default() -> Self {
        let point = |name: &str| Point { name: name.to_owned(), span: Span::default() };
        Self {
            variables: Vec::new(),
            points: vec![point("0"), point("start"), point("end")],
            assertions: Vec::new(),
            levels: Vec::new(),
            tasks: Vec::new(),
            value_constraints: Vec::new(),
            precedences: Vec::new(),
            delays: Vec::new(),
            costs: Vec::new(),
            unseen: Vec::new(),
        }
    }
}

impl Body {
    /// The first and the last time of each statement, on a fluent or on a level, with the least
    /// that may lie between them and its place.
    pub(crate) fn intervals(&self) -> impl Iterator<Item = ([Time; 2], Ticks, Span)> {
        let length = |it: &Assertion| Ticks::from(it.kind.effect().is_some());
        let assertions =
            self.assertions.iter().map(move |it| ([it.start, it.end], length(it), it.span));
        assertions.chain(self.levels.iter().map(|it| ([it.start, it.end], 0, it.span)))
    }

    /// Adds a point that the text does not have.
    pub(crate) fn add_unnamed_point(&mut self) -> Time {
        let id = PointId::new(self.points.len());
        self.points.push(Point { name: format!("added#{}", id.0), span: Span::default() });
        Time::at(id)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Unique in its body, except among parameters, which plans give by position.
    pub name: String,
    pub ty: TypeId,
    pub kind: VariableKind,
    pub span: Span,
}

impl Variable {
    /// Whether the text declares it. A made-up parameter has a space in its name.
    pub fn is_declared(&self) -> bool {
        matches!(self.kind, VariableKind::Parameter | VariableKind::Local)
            && !self.name.contains(' ')
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Parameter,
    /// Declared by the user and chosen by the planner.
    Local,
    /// Chosen by the planner but never declared, such as the value that `f != v` holds.
    Implicit,
    /// A table entry, which must be listed. Its arguments mention earlier variables only.
    Lookup(Entry),
}

/// A table applied to arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub table: TableId,
    pub args: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Object(ObjectId),
    Variable(VariableId),
}

impl Term {
    /// `None` for a variable.
    pub fn object(self) -> Option<ObjectId> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    /// Unique in its body and unaffected by layout, since plan files use it as a key: `t`,
    /// `start(label)`, or `start(#2)` for the second unlabelled statement that needs points.
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Time {
    pub point: PointId,
    pub offset: Ticks,
}

impl Time {
    pub const START: Self = Self::at(PointId::START);
    pub const END: Self = Self::at(PointId::END);

    pub const fn at(point: PointId) -> Self {
        Self { point, offset: 0 }
    }

    pub const fn absolute(ticks: Ticks) -> Self {
        Self { point: PointId::ORIGIN, offset: ticks }
    }

    pub const fn plus(self, ticks: Ticks) -> Self {
        Self { point: self.point, offset: self.offset + ticks }
    }
}

/// A statement on a fluent over `[start, end]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub fluent: FluentId,
    pub args: Vec<Term>,
    pub kind: AssertionKind,
    /// For an assignment, a tick before `end`, or the effect lag of a derived model.
    pub start: Time,
    pub end: Time,
    pub span: Span,
    pub atoms: Atoms,
}

impl Assertion {
    pub fn new(
        fluent: FluentId,
        args: Vec<Term>,
        kind: AssertionKind,
        [start, end]: [Time; 2],
        span: Span,
    ) -> Self {
        Self { fluent, args, kind, start, end, span, atoms: Atoms::default() }
    }

    /// Whether it is an initial value of a derived model.
    pub fn is_initial(&self) -> bool {
        self.start == Time::absolute(-1)
    }

    /// Where its condition is written.
    pub fn condition_span(&self) -> Span {
        self.atoms.condition.unwrap_or(self.span)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssertionKind {
    Persistence { value: Term },
    Transition { from: Term, to: Term },
    Assignment { value: Term },
}

impl AssertionKind {
    /// The value needed at the start.
    pub fn condition(self) -> Option<Term> {
        match self {
            Self::Persistence { value } | Self::Transition { from: value, .. } => Some(value),
            Self::Assignment { .. } => None,
        }
    }

    /// The value produced at the end.
    pub fn effect(self) -> Option<Term> {
        match self {
            Self::Assignment { value } | Self::Transition { to: value, .. } => Some(value),
            Self::Persistence { .. } => None,
        }
    }
}

/// A call that one instance of `action` must refine, over exactly `[start, end]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub action: ActionId,
    pub args: Vec<Term>,
    pub start: Time,
    pub end: Time,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueConstraint {
    pub relation: Relation,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal(Term, Term),
    Different(Term, Term),
    OneOf(Term, Vec<Term>),
}

/// `earlier <= later`. An equality is two of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub earlier: Time,
    pub later: Time,
    pub span: Span,
}

/// `min <= to - from <= max`. A fixed duration has equal bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delay {
    pub from: Time,
    pub to: Time,
    pub min: Amount,
    pub max: Amount,
    /// Whether the world, not the planner, picks the delay.
    pub contingent: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Amount {
    Literal(Ticks),
    /// An entry of an integer table, which must be listed.
    Table(Entry),
}
