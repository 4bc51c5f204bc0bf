//! The conditions and point events of PDDL, HDDL and event-dialect ANML.
//!
//! It keeps their meaning: exact numbers, any formula as a condition, and effects that happen at
//! an instant, after that instant's conditions are read.

mod clock;
mod declare;
mod derived;
mod evaluate;
mod expr;
pub mod limits;
mod linear;
mod number;
mod rows;
mod text;
mod types;

use std::cmp::Ordering;
use std::collections::BTreeMap;

pub use clock::USUAL_SEPARATION;
pub use declare::{Numbering, type_ids};
pub use derived::Derivations;
pub use evaluate::*;
pub use expr::*;
pub use linear::LevelTest;
pub use number::*;
pub use types::*;

use crate::model::sorting::topological;
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail, unsupported};
use crate::model::{Formula, Meaning, Metric, TimeScale, Total};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub rules: Rules,
    pub types: Types,
    pub objects: Vec<Object>,
    pub functions: Vec<Function>,
    pub actions: Vec<Action>,
    /// Goals, scheduled effects and the initial tasks. Its start is time 0.
    pub root: Schema,
    /// Whether actions enter a plan only through tasks.
    pub hierarchical: bool,
    /// The name of the quantified variable that is mentioned at each place.
    pub bound_names: BTreeMap<Span, String>,
    pub scale: TimeScale,
    /// How far apart dependent events should be, and by how much a duration may be rounded.
    pub separation: Number,
    /// Of the times and durations that it states.
    pub longest_time: Number,
    pub numbering: Numbering,
    /// It moves to the model when that is made.
    pub metric: Option<Metric>,
}

/// Where the languages disagree about simultaneous events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// No action may read a fact at the instant that another writes it.
    Pddl,
    /// It may, and it sees the old value.
    Event,
}

impl Problem {
    pub fn new(rules: Rules) -> Self {
        Self {
            rules,
            types: Types::default(),
            objects: Vec::new(),
            functions: Vec::new(),
            actions: Vec::new(),
            root: Schema::default(),
            hierarchical: false,
            bound_names: BTreeMap::new(),
            scale: TimeScale::default(),
            separation: Number::ONE,
            longest_time: Number::ZERO,
            numbering: Numbering::default(),
            metric: None,
        }
    }

    /// Whether nothing mentions time, so that a plan is a sequence.
    pub fn is_sequential(&self) -> bool {
        self.schemas().all(|schema| schema.duration.is_none())
            && self.root.effects.is_empty()
            && self.root.conditions.iter().all(|goal| goal.interval == Interval::point(At::END))
    }

    pub fn schemas(&self) -> impl Iterator<Item = &Schema> {
        self.actions.iter().flat_map(|action| &action.schemas)
    }

    /// The rules of all derived predicates, each with its predicate.
    pub fn axioms(&self) -> impl Iterator<Item = (usize, &Axiom)> {
        let functions = self.functions.iter().enumerate();
        functions.flat_map(|(index, it)| it.rules.iter().map(move |rule| (index, rule)))
    }

    /// How many terms and initial values it has.
    pub fn size(&self) -> u64 {
        let terms = self.schemas().chain([&self.root]).flat_map(|schema| {
            let conditions = schema.conditions.iter().map(|it| it.formula.size());
            let effects = schema.assignments().map(|it| 1 + it.args.len() as u64);
            conditions
                .chain(effects)
                .chain(schema.subtasks.iter().map(|it| 1 + it.args.len() as u64))
        });
        let listed =
            self.functions.iter().map(|it| (it.listed.len() * (1 + it.params.len())) as u64);
        terms.chain(listed).sum::<u64>() + self.objects.len() as u64
    }

    /// A number or an entry of a function, as part of a metric. Every effect must have been read.
    pub fn metric_term(&self, term: &Expr) -> Outcome<Formula> {
        let constant = |arg: &Expr| match arg.op {
            Op::Value(value) => Ok(value),
            _ => fail(arg.span, "a metric takes only objects as arguments"),
        };
        let Op::Apply(function) = term.op else {
            let Ok(Value::Number(number)) = constant(term) else {
                return fail(term.span, "expected a number");
            };
            return Ok(Formula::number(number));
        };
        let args = term.args.iter().map(constant).collect::<Outcome<Vec<_>>>()?;
        match (self.functions[function].changes, self.functions[function].initial(&args)) {
            (true, _) => Ok(Formula::Total(Total::Fact((function, args)))),
            (false, Some(Value::Number(number))) => Ok(Formula::number(number)),
            _ => fail(term.span, format!("`{}` never has a value", self.goal_text(term))),
        }
    }

    /// Whether an expression has the same value in every state.
    pub fn is_static(&self, expr: &Expr) -> bool {
        !expr.any(&mut |part| match part.op {
            Op::Apply(function) => self.functions[function].changes,
            op => op == Op::Duration,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    pub name: String,
    pub ty: usize,
    pub span: Span,
}

/// A predicate, a function, a fluent or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: String,
    pub params: Vec<usize>,
    /// The type of its values, or `None` for the numbers of `numbers`.
    pub range: Option<usize>,
    pub numbers: NumberRange,
    pub listed: BTreeMap<Vec<Value>, (Value, Span)>,
    /// Initial values of unlisted entries, the most specific first.
    pub defaults: Vec<Defaults>,
    pub changes: bool,
    /// A derived predicate is true where one of these holds, and nowhere else.
    pub rules: Vec<Axiom>,
    /// For a derived predicate, a rank above those whose negation it reads.
    pub stratum: Option<usize>,
    /// What it stands for, if compilation made it.
    pub hidden: Option<Meaning>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    /// One for each argument of the predicate.
    pub variables: Vec<Variable>,
    pub body: Expr,
}

/// Default values that depend on the arguments at some positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defaults {
    pub positions: Vec<usize>,
    pub values: BTreeMap<Vec<Value>, Value>,
}

impl Defaults {
    pub fn everywhere(value: Value) -> Self {
        Self { positions: Vec::new(), values: BTreeMap::from([(Vec::new(), value)]) }
    }
}

impl Function {
    pub fn new(name: &str, params: Vec<usize>, range: Option<usize>, span: Span) -> Self {
        let (name, (listed, defaults, rules, stratum)) = (name.to_owned(), Default::default());
        Self {
            name,
            params,
            range,
            numbers: NumberRange::default(),
            listed,
            defaults,
            changes: false,
            rules,
            stratum,
            hidden: None,
            span,
        }
    }

    /// Gives an entry its initial value.
    pub fn list(&mut self, args: Vec<Value>, value: Value, span: Span) -> Outcome {
        if self.listed.entry(args).or_insert((value, span)).0 != value {
            return fail(span, format!("this gives `{}` a second initial value", self.name));
        }
        Ok(())
    }

    pub fn initial(&self, args: &[Value]) -> Option<Value> {
        self.listed.get(args).map(|entry| entry.0).or_else(|| {
            self.defaults.iter().find_map(|defaults| {
                let key: Vec<_> = defaults.positions.iter().map(|&at| args[at]).collect();
                defaults.values.get(&key).copied()
            })
        })
    }

    pub fn default_values(&self) -> impl Iterator<Item = Value> {
        self.defaults.iter().flat_map(|defaults| defaults.values.values().copied())
    }

    /// Whether every entry has an initial value.
    pub fn is_total(&self) -> bool {
        self.defaults.last().is_some_and(|defaults| defaults.positions.is_empty())
    }
}

/// A primitive action with its one schema, or a task with a schema for each method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub name: String,
    pub params: Vec<usize>,
    pub kind: ActionKind,
    pub schemas: Vec<Schema>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Primitive,
    Task,
    /// Made by compilation to check a goal.
    Check,
    /// Made by compilation to hold a timed part of the problem, which calls it.
    Scheduled,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    pub name: String,
    /// The parameters, then the variables that the planner chooses.
    pub variables: Vec<Variable>,
    /// `None` for what has no notion of length.
    pub duration: Option<Duration>,
    pub conditions: Vec<Condition>,
    pub effects: Vec<Effect>,
    pub costs: Vec<Cost>,
    pub subtasks: Vec<Subtask>,
    /// Pairs of an earlier and a later subtask.
    pub ordering: Vec<(usize, usize, Span)>,
    pub span: Span,
}

impl Schema {
    pub fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.duration.iter().flat_map(|duration| &duration.bounds)
    }

    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.effects.iter().flat_map(|effect| &effect.assignments)
    }

    /// Its conditions, and all that its effects read.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let guards = self.effects.iter().flat_map(|effect| &effect.when);
        let read = self.assignments().flat_map(|it| it.args.iter().chain([&it.value]));
        self.conditions.iter().chain(guards).map(|it| &it.formula).chain(read)
    }

    pub fn reads_duration(&self) -> bool {
        self.expressions().any(Expr::reads_duration)
    }

    /// The subtasks, each after those that it must follow, and whether no other order would do.
    /// Those on a cycle are missing.
    pub fn subtask_order(&self) -> (Vec<usize>, bool) {
        topological(self.subtasks.len(), self.ordering.iter().map(|it| (it.0, it.1)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub ty: usize,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Duration {
    pub bounds: Vec<Bound>,
    pub contingent: bool,
}

/// `duration <comparison> value`, with the value read at the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub comparison: Comparison,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

impl Comparison {
    pub const ALL: [Self; 5] =
        [Self::Less, Self::AtMost, Self::Equal, Self::AtLeast, Self::Greater];

    /// The comparison that holds with the sides exchanged.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
        }
    }

    pub fn holds(self, left: Number, right: Number) -> bool {
        match self {
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
        }
    }

    pub fn symbol(self) -> &'static str {
        ["<", "<=", "==", ">=", ">"][self as usize]
    }

    /// What stands before a number in a sentence.
    pub fn words(self) -> &'static str {
        ["less than ", "at most ", "", "at least ", "more than "][self as usize]
    }

    pub fn is_lower_bound(self) -> bool {
        matches!(self, Self::Equal | Self::AtLeast | Self::Greater)
    }

    pub fn between(self, left: Expr, right: Expr, span: Span) -> Expr {
        match self {
            Self::Less => Expr::new(Op::Less, vec![left, right], span),
            Self::AtMost => Expr::new(Op::AtMost, vec![left, right], span),
            Self::Equal => Expr::new(Op::Equal, vec![left, right], span),
            Self::AtLeast | Self::Greater => self.flipped().between(right, left, span),
        }
    }
}

/// An instant, measured from the start or the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct At {
    pub from_end: bool,
    pub offset: Number,
}

impl At {
    pub const START: Self = Self::after_start(Number::ZERO);
    pub const END: Self = Self { from_end: true, offset: Number::ZERO };

    pub const fn after_start(offset: Number) -> Self {
        Self { from_end: false, offset }
    }

    /// The order of two instants, if it is the same for every positive duration.
    pub fn order(self, other: Self) -> Option<Ordering> {
        match (self.from_end, other.from_end) {
            (false, true) => (self.offset <= other.offset).then_some(Ordering::Less),
            (true, false) => (self.offset >= other.offset).then_some(Ordering::Greater),
            _ => Some(self.offset.cmp(&other.offset)),
        }
    }
}

/// The states from just before the effects at `from` until just before those at `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub from: At,
    pub to: At,
    /// Whether the state before `from` is left out.
    pub open: bool,
}

impl Interval {
    pub const OVER_ALL: Self = Self { from: At::START, to: At::END, open: true };

    pub const fn point(at: At) -> Self {
        Self { from: at, to: at, open: false }
    }

    pub fn is_point(self) -> bool {
        self.from == self.to
    }

    /// Whether it surely includes the state just before an instant.
    pub fn covers(self, at: At) -> bool {
        self.from.order(at).is_some_and(|order| order.is_lt() || order.is_eq() && !self.open)
            && at.order(self.to).is_some_and(Ordering::is_le)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub interval: Interval,
    pub formula: Expr,
}

/// Assignments made for every value of the `forall` types that satisfies `when`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub forall: Vec<usize>,
    /// Each is read at a point, no later than the assignments.
    pub when: Vec<Condition>,
    pub assignments: Vec<Assignment>,
}

impl Effect {
    /// An empty effect inside this one, under further variables and conditions.
    pub fn nested(&self, types: &[usize], when: Vec<Condition>) -> Self {
        // The new variables come before those that an outer condition binds for itself.
        let renumber = |op| match op {
            Op::Bound(level) if level >= self.forall.len() => Op::Bound(level + types.len()),
            _ => op,
        };
        let outer = self.when.iter().map(|condition| Condition {
            interval: condition.interval,
            formula: condition.formula.map(&renumber),
        });
        let forall = [&self.forall, types].concat();
        Self { forall, when: outer.chain(when).collect(), assignments: Vec::new() }
    }

    pub fn size(&self) -> u64 {
        self.when.iter().map(|condition| condition.formula.size()).sum()
    }

    pub fn add(&mut self, assignment: Assignment) -> Outcome {
        for Condition { interval, formula } in &self.when {
            let in_time = interval.from.order(assignment.at).is_some_and(Ordering::is_le);
            if !interval.is_point() || !in_time {
                let features = "effects that depend on an interval or on a later instant";
                return Err(unsupported(formula.span, features));
            }
        }
        self.assignments.push(assignment);
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub at: At,
    pub function: usize,
    pub args: Vec<Expr>,
    pub value: Expr,
    /// Whether the value is added to the old one.
    pub relative: bool,
    pub span: Span,
}

/// An amount that only the metric reads, so that it is no part of the state. It is added for every
/// value of the `forall` types that satisfies `when`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cost {
    pub forall: Vec<usize>,
    pub when: Vec<Condition>,
    pub at: At,
    /// The function that it is added to, with its arguments. The event dialect names none.
    pub account: Option<(usize, Vec<Expr>)>,
    pub amount: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subtask {
    pub action: usize,
    pub args: Vec<Expr>,
    pub label: Option<String>,
    pub span: Span,
}
