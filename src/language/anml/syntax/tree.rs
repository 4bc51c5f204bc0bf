//! The syntax tree of one file. It borrows names from the text and holds no meaning.

use crate::model::events::{self, Number, Op};
use crate::model::source::{Diagnostic, Span};
use crate::model::{LevelKind, Ticks};

#[derive(Clone, Debug, Default)]
pub struct Tree<'s> {
    pub items: Vec<Item<'s>>,
    pub errors: Vec<Diagnostic>,
    /// The words of text that could not be read. Any of them may have been meant as a
    /// declaration, so calling it unknown elsewhere would report one mistake twice.
    pub skipped_words: Vec<&'s str>,
}

impl<'s> Tree<'s> {
    /// The innermost item around a span.
    pub fn item_around(&self, span: Span) -> Option<&Item<'s>> {
        let mut items = &self.items[..];
        let mut found = None;
        while let Some(item) =
            last_starting_by(items, span.start).filter(|item| span.end <= item.span.end)
        {
            items = item.children();
            found = Some(item);
        }
        found
    }
}

/// The last of `items` that starts at or before `offset`.
pub fn last_starting_by<'a, 's>(items: &'a [Item<'s>], offset: u32) -> Option<&'a Item<'s>> {
    items[..items.partition_point(|item| item.span.start <= offset)].last()
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

/// Anything that ends with a semicolon, or a note. The checker decides where each may stand.
#[derive(Clone, Debug)]
pub struct Item<'s> {
    pub kind: ItemKind<'s>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind<'s> {
    Type {
        name: Name<'s>,
        parent: Option<Name<'s>>,
        attributes: Vec<Item<'s>>,
    },
    Instances {
        ty: Name<'s>,
        names: Vec<Name<'s>>,
    },
    Function(Box<Function<'s>>),
    Action(Action<'s>),
    Forall {
        params: Vec<Parameter<'s>>,
        body: Vec<Item<'s>>,
    },
    Motivated,
    /// `duration := min`, or `duration :in [min, max]`.
    Duration {
        min: Box<Term<'s>>,
        max: Option<Box<Term<'s>>>,
    },
    Decomposition(Vec<Item<'s>>),
    Timed {
        interval: Option<Interval<'s>>,
        statements: Vec<Statement<'s>>,
    },
    TimeConstraint {
        left: Time<'s>,
        comparison: Comparison,
        right: Time<'s>,
        /// What is added to a side besides its offset, and whether that side is the right one.
        delay: Option<(Box<Term<'s>>, bool)>,
    },
    /// `to :in from + [min, max]`
    Contingent {
        to: Time<'s>,
        from: Time<'s>,
        min: Ticks,
        max: Ticks,
    },
    Note {
        name: Name<'s>,
        point: Time<'s>,
        body: Vec<Item<'s>>,
    },
    /// `::(cost(amount))`, `::(minimize(amount))` or `::(maximize(amount))`.
    Valuation {
        name: Name<'s>,
        amount: Box<Term<'s>>,
    },
}

impl<'s> Item<'s> {
    /// The items between its braces.
    pub fn children(&self) -> &[Item<'s>] {
        match &self.kind {
            ItemKind::Type { attributes: body, .. }
            | ItemKind::Action(Action { body, .. })
            | ItemKind::Forall { body, .. }
            | ItemKind::Decomposition(body)
            | ItemKind::Note { body, .. } => body,
            _ => &[],
        }
    }
}

/// A fluent, a table, an attribute or a variable that the planner chooses.
#[derive(Clone, Debug)]
pub struct Function<'s> {
    pub keyword: Name<'s>,
    /// `None` for a predicate.
    pub ty: Option<Type<'s>>,
    pub name: Name<'s>,
    pub params: Vec<Parameter<'s>>,
}

impl Function<'_> {
    pub fn is_constant(&self) -> bool {
        self.keyword.text == "constant"
    }
}

#[derive(Clone, Debug)]
pub struct Action<'s> {
    pub name: Name<'s>,
    pub params: Vec<Parameter<'s>>,
    /// False when a mistake cut the parameter list short.
    pub has_all_params: bool,
    pub body: Vec<Item<'s>>,
}

#[derive(Clone, Debug)]
pub struct Parameter<'s> {
    pub ty: Type<'s>,
    pub name: Name<'s>,
}

/// One type name, or the several of a union.
#[derive(Clone, Debug)]
pub struct Type<'s> {
    pub members: Vec<Name<'s>>,
    /// The least and the greatest value of a number, where they are stated and finite.
    pub range: [Option<Number>; 2],
    pub span: Span,
}

impl Type<'_> {
    pub fn is_numeric(&self) -> bool {
        matches!(self.members[..], [Name { text: "integer" | "float", .. }])
    }
}

/// When a statement holds: `[all]`, `[t]` or `[a, b]`, perhaps with `contains`.
#[derive(Clone, Debug)]
pub struct Interval<'s> {
    pub start: Time<'s>,
    /// `None` for a single instant.
    pub end: Option<Time<'s>>,
    pub contains: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Time<'s> {
    pub point: Point<'s>,
    pub offset: Ticks,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Point<'s> {
    Origin,
    Start,
    End,
    Named(Name<'s>),
    StartOf(Name<'s>),
    EndOf(Name<'s>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Before,
    NoLater,
    Simultaneous,
    NoEarlier,
    After,
}

#[derive(Clone, Debug)]
pub struct Statement<'s> {
    pub label: Option<Name<'s>>,
    pub kind: StatementKind<'s>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind<'s> {
    /// A task, or a boolean value that must be true.
    Bare(Term<'s>),
    Binary(Term<'s>, Operator, Term<'s>),
    Transition {
        fluent: Term<'s>,
        from: Term<'s>,
        to: Box<Term<'s>>,
    },
    OneOf(Term<'s>, Vec<Term<'s>>),
    Group {
        ordered: bool,
        parts: Vec<Statement<'s>>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    NotEqual,
    Assign,
    Compare(events::Comparison),
    Change(LevelKind),
}

#[derive(Clone, Debug)]
pub struct Term<'s> {
    pub kind: TermKind<'s>,
    pub span: Span,
    /// The levels of terms inside it. An owner is inside its attribute, though written before it.
    pub height: u32,
}

#[derive(Clone, Debug)]
pub enum TermKind<'s> {
    Number(Number),
    Duration,
    /// Arithmetic, folded from the left.
    Operation(Op, Vec<Term<'s>>),
    /// `owner.name(args)`, where the owner and the brackets are optional.
    Apply {
        owner: Option<Box<Term<'s>>>,
        name: Name<'s>,
        args: Option<Vec<Term<'s>>>,
    },
}
