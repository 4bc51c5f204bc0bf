//! What belongs at each place of a domain or a problem. The index reads names by it, and
//! completion offers them by it, so the two agree however little of the text is there.

use super::is_among;
use crate::language::index::{Declaration, Id, Index, SymbolKind};
use crate::language::pddl::sexp::Node;
use crate::model::events::is_number;
use crate::model::limits::MAX_NESTING;

/// What is expected of a word or a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Definition,
    /// `(domain name)` or `(problem name)`.
    Title,
    DomainSection,
    ProblemSection,
    Requirement,
    DomainName,
    /// A keyword of an action, a task, a method or the initial network.
    Field,
    /// A name that is being declared.
    NewName,
    Type,
    /// A list of typed variables.
    Variables,
    /// A predicate or a function that is being declared.
    Signature,
    /// The head of a rule: a predicate with typed variables.
    Derived,
    Condition,
    /// A condition of a durative action, before its time is given.
    TimedCondition,
    Effect,
    TimedEffect,
    Duration,
    /// An atom that is denied, or a timed literal.
    Atom,
    Fact,
    /// An argument of the predicate, function or task that heads its list.
    Argument,
    /// A side of `=`, or what is assigned.
    Value,
    Number,
    /// The function that an effect changes.
    Target,
    Direction,
    Subtasks,
    Subtask,
    /// The task that a method does.
    Task,
    Ordering,
    Label,
    /// `start`, `end` or `all`.
    Time,
    Unknown,
}

/// How a list lays out its items after the head.
#[derive(Clone, Copy)]
pub enum Form {
    /// A predicate, a function or a task with its arguments.
    Call(Option<Id>),
    /// The first operand, and all the others.
    Operands(Place, Place),
    /// Runs such as `a b - type`.
    TypedList(Place),
    /// A list with no head, whose items are all of a typed list.
    Variables,
    /// Keywords with their values, after this many items.
    Fields(usize),
    /// An ordering with its operator in the middle.
    Infix,
}

pub const SCHEMAS: &[&str] = &[":action", ":durative-action", ":task", ":method"];
const UPDATES: &[&str] = &["assign", "increase", "decrease", "scale-up", "scale-down"];

pub fn is_predicate(declared: &Declaration) -> bool {
    declared.noun == "predicate"
}

pub fn is_function(declared: &Declaration) -> bool {
    declared.noun == "function"
}

pub fn is_task(declared: &Declaration) -> bool {
    matches!(declared.kind, SymbolKind::Task | SymbolKind::Action)
}

impl Place {
    /// The form of a list that stands here.
    pub fn form(self, list: &Node, index: &Index) -> Form {
        use Place::*;
        let head = list.items.first().map_or("", |head| head.word);
        let is = |words: &[&str]| is_among(head, words);
        let all = |place| Form::Operands(place, place);
        match self {
            Definition if list.items.get(1).is_some_and(|title| title.starts_with("problem")) => {
                Form::Operands(Title, ProblemSection)
            }
            Definition => Form::Operands(Title, DomainSection),
            Title => all(NewName),
            DomainSection | ProblemSection => section(head),
            Type => all(Type),
            Variables => Form::Variables,
            Signature | Derived => Form::TypedList(NewName),
            Value | Number | Argument if is(&["+", "-", "*", "/"]) => all(Number),
            Value | Number | Argument | Target => Form::Call(index.global(head, is_function)),
            Subtasks if is(&["and"]) => all(Subtask),
            Subtasks | Subtask if is_labelled(list, index) => all(Task),
            Subtasks | Subtask | Task => Form::Call(index.global(head, is_task)),
            Ordering if is(&["and"]) => all(Ordering),
            Ordering if is(&["<", ">"]) => all(Label),
            Ordering => Form::Infix,
            Condition | TimedCondition | Effect | TimedEffect | Duration | Atom | Fact => {
                self.formula(list, head, index)
            }
            _ => all(Unknown),
        }
    }

    /// A predicate may be named like a keyword, as `at` often is.
    fn formula(self, list: &Node, head: &str, index: &Index) -> Form {
        use Place::*;
        let is = |words: &[&str]| is_among(head, words);
        let predicate = index.global(head, is_predicate);
        let is_atom = predicate.is_some() && !list.tail().iter().any(Node::is_list);
        let untimed = match self {
            TimedCondition => Condition,
            TimedEffect => Effect,
            other => other,
        };
        let is_condition = untimed == Condition;
        let second = list.items.get(1).map_or("", |it| it.word);
        let (first, others) = match self {
            Fact if is(&["at"]) && is_number(second) => (Unknown, Fact),
            TimedCondition | TimedEffect | Duration if is(&["at", "over"]) => (Time, untimed),
            _ if is_atom => return Form::Call(predicate),
            _ if is(&["at", "over"]) && is_among(second, &["start", "end", "all"]) => (Time, self),
            _ if is(&["not"]) && !is_condition => (Atom, Atom),
            _ if is(&["and", "or", "not", "imply"]) => (self, self),
            _ if is(&["forall", "exists"]) => (Variables, self),
            TimedEffect if is(&["when"]) => (TimedCondition, self),
            _ if is(&["when"]) => (Condition, self),
            Fact if is(&["="]) => (Target, Value),
            Duration => (Number, Number),
            _ if is(&["="]) => (Value, Value),
            _ if is(&["<", "<=", ">", ">="]) => (Number, Number),
            _ if is(UPDATES) => (Target, Value),
            _ if is(&["sortof"]) => return Form::TypedList(Value),
            _ => return Form::Call(predicate.or_else(|| index.global_of(SymbolKind::Type, head))),
        };
        Form::Operands(first, others)
    }
}

fn section(keyword: &str) -> Form {
    use Place::*;
    let all = |place| Form::Operands(place, place);
    match keyword.to_ascii_lowercase().as_str() {
        ":requirements" => all(Requirement),
        ":domain" => all(DomainName),
        ":types" | ":constants" | ":objects" => Form::TypedList(NewName),
        ":predicates" => all(Signature),
        ":functions" => Form::TypedList(Signature),
        ":derived" => Form::Operands(Derived, Condition),
        ":htn" => Form::Fields(1),
        ":init" => all(Fact),
        ":goal" | ":constraints" => all(Condition),
        ":metric" => Form::Operands(Direction, Number),
        schema if SCHEMAS.contains(&schema) => Form::Fields(2),
        _ => all(Unknown),
    }
}

/// Whether a subtask is `(label (task ...))`. A task's first argument may be a list too.
pub fn is_labelled(list: &Node, index: &Index) -> bool {
    let [label, call, ..] = &list.items[..] else { return false };
    let is_call = |head: &Node| index.global(head.word, is_function).is_none();
    !label.is_list() && call.is_list() && call.items.first().is_none_or(is_call)
}

impl Form {
    /// The place of an item, or `None` for the head, which has the place of its list.
    pub fn place(self, list: &Node, position: usize) -> Option<Place> {
        let item = &list.items[position];
        let is_type = position > 0 && list.items[position - 1].word == "-" || is_dashed(item);
        Some(match self {
            Self::Variables | Self::TypedList(_) if is_type => Place::Type,
            Self::Variables => Place::NewName,
            Self::Infix if position != 1 => Place::Label,
            _ if position == 0 && !item.is_list() => return None,
            Self::Infix => Place::Unknown,
            Self::Call(_) => Place::Argument,
            Self::Operands(first, _) if position == 1 => first,
            Self::Operands(_, place) | Self::TypedList(place) => place,
            Self::Fields(first) if position < first && !item.word.starts_with(':') => {
                Place::NewName
            }
            Self::Fields(_) => field(list, position),
        })
    }
}

/// Whether a word is a type with its dash attached.
pub fn is_dashed(node: &Node) -> bool {
    node.word.len() > 1 && node.word.starts_with('-')
}

/// A list belongs to the last keyword before it, even where an `and` was forgotten.
fn field(schema: &Node, position: usize) -> Place {
    let before = schema.items[1..position].iter().rev().take(MAX_NESTING);
    let mut keys = before.enumerate().filter(|(_, it)| it.word.starts_with(':'));
    let item = &schema.items[position];
    let key = keys.next().filter(|&(distance, _)| distance == 0 || item.is_list());
    let Some((_, key)) = key.filter(|_| !item.word.starts_with(':')) else { return Place::Field };
    let is_durative = schema.starts_with(":durative-action");
    match key.word.to_ascii_lowercase().as_str() {
        ":parameters" | ":vars" => Place::Variables,
        ":precondition" | ":condition" if is_durative => Place::TimedCondition,
        ":precondition" | ":condition" | ":constraints" => Place::Condition,
        ":effect" if is_durative => Place::TimedEffect,
        ":effect" => Place::Effect,
        ":duration" => Place::Duration,
        ":task" => Place::Task,
        ":ordering" | ":order" => Place::Ordering,
        key if key.ends_with("tasks") => Place::Subtasks,
        _ => Place::Unknown,
    }
}
