//! The syntax tree of the event dialect.

use super::lexer::Token;
use crate::model::events::Number;
use crate::model::source::Span;

pub enum Item<'a> {
    /// A type, then its parent, then that one's parent.
    Types(Vec<Token<'a>>),
    Instances(Token<'a>, Vec<Token<'a>>),
    Function(Function<'a>),
    Action(Action<'a>),
    Statement(Statement<'a>),
    Note(Note<'a>),
}

pub struct Function<'a> {
    pub constant: bool,
    pub ty: Type<'a>,
    pub name: Token<'a>,
    pub params: Vec<Param<'a>>,
    pub default: Option<Term<'a>>,
}

pub struct Action<'a> {
    pub name: Token<'a>,
    pub params: Vec<Param<'a>>,
    pub notes: Vec<Note<'a>>,
    pub body: Vec<Statement<'a>>,
}

/// `::("title", ...)`.
pub struct Note<'a> {
    pub title: &'a str,
    /// The strings after the title, without their quotes, and the other arguments.
    pub words: Vec<&'a str>,
    pub terms: Vec<Term<'a>>,
    pub span: Span,
}

pub struct Param<'a> {
    pub ty: Type<'a>,
    pub name: Token<'a>,
}

pub struct Type<'a> {
    pub name: Token<'a>,
    pub range: Option<Box<Range<'a>>>,
}

/// One or two terms in brackets, of which a round one leaves its end out.
pub struct Range<'a> {
    pub low: Term<'a>,
    pub high: Option<Term<'a>>,
    pub open_low: bool,
    pub open_high: bool,
    pub span: Span,
}

pub struct Statement<'a> {
    pub interval: Option<Box<Range<'a>>>,
    pub body: Body<'a>,
    pub span: Span,
}

pub enum Body<'a> {
    Condition(Term<'a>),
    Assignment {
        target: Term<'a>,
        operator: &'a str,
        value: Term<'a>,
    },
    /// `duration :in [low, high]`.
    Uncertain(Box<Range<'a>>),
    Block(Vec<Statement<'a>>),
    Forall(Vec<Param<'a>>, Vec<Statement<'a>>),
    When(Option<Box<Range<'a>>>, Term<'a>, Vec<Statement<'a>>),
}

pub struct Term<'a> {
    pub form: Form<'a>,
    pub args: Vec<Term<'a>>,
    /// The levels of terms below it.
    pub height: usize,
    pub span: Span,
}

pub enum Form<'a> {
    Number(Number),
    Name(&'a str),
    Call(Token<'a>),
    /// Prefix with one argument; otherwise infix, folded from the left.
    Operator(&'a str),
    /// `forall` or `exists` over the conjunction of the arguments.
    Quantified {
        universal: bool,
        params: Vec<Param<'a>>,
    },
    /// `*`, for any argument.
    Wildcard,
}

impl Term<'_> {
    pub fn mentions(&self, name: &str) -> bool {
        self.is_name(name) || self.args.iter().any(|arg| arg.mentions(name))
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(self.form, Form::Name(own) if own == name)
    }
}
