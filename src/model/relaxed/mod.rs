//! A problem without its time and its deletions: rules that say what each action needs and gives.
//!
//! Whatever happens in some plan follows from these rules, so what does not follow never happens.
//! Warnings and the search for a mistake both rest on that, in every language.

mod build;
mod faults;
mod statements;

pub use faults::{Fault, FaultKind};
use smallvec::SmallVec;
pub use statements::as_events;

use super::Notation;
use super::events::{ActionKind, BOOLEAN, Expr, Number, Op, Problem, Schema, Value, Variable};
use super::source::Span;

/// A value, as its position among `false`, `true`, the objects and the integers of the types.
pub type Id = u32;
pub type Ids = SmallVec<[Id; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    /// A predicate is true, or a numeric function has a value. Any other function has the value
    /// that follows its arguments.
    Holds(usize),
    /// A predicate is false.
    Fails(usize),
    /// An action or a task can be carried out.
    Done(usize),
    /// The main rule at this position applies.
    Applies(usize),
}

impl Symbol {
    pub fn function(self) -> Option<usize> {
        match self {
            Self::Holds(function) | Self::Fails(function) => Some(function),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    Variable(usize),
    Value(Id),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub symbol: Symbol,
    pub slots: SmallVec<[Slot; 4]>,
    pub span: Span,
}

/// A symbol with values for its slots.
pub type Atom = (Symbol, Ids);

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// An action or a task, and one of its schemas.
    Schema(usize, usize),
    /// The rule of a derived predicate.
    Axiom(usize, usize),
    /// A scheduled effect of the problem.
    Event,
    /// A goal or a task of the problem.
    Goal,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub owner: Owner,
    /// Those of the schema come first.
    pub variables: Vec<Variable>,
    pub needs: Vec<Pattern>,
    /// The conditions that are no patterns.
    pub tests: Vec<Expr>,
    pub gives: Vec<Pattern>,
    /// Whether it has all of its owner's conditions. The others stand for early or conditional effects.
    pub is_main: bool,
    /// Why it never applies, whatever holds.
    pub fault: Option<Fault>,
}

pub struct Relaxation<'p> {
    pub problem: &'p Problem,
    pub notation: Notation,
    pub rules: Vec<Rule>,
    /// By action, whether a plan may have it: it is free, or the problem's tasks lead to it.
    pub is_usable: Vec<bool>,
    /// By action, whether any task network has it.
    pub is_called: Vec<bool>,
    integers: Vec<Number>,
}

impl<'p> Relaxation<'p> {
    /// `None` for a number that no type has.
    pub fn id(&self, value: Value) -> Option<Id> {
        let index = match value {
            Value::Bool(truth) => truth.into(),
            Value::Object(object) => 2 + object,
            Value::Number(it) => {
                2 + self.problem.objects.len() + self.integers.binary_search(&it).ok()?
            }
        };
        Some(index as Id)
    }

    pub fn value(&self, id: Id) -> Value {
        let objects = self.problem.objects.len();
        match (id as usize).checked_sub(2) {
            None => Value::Bool(id == 1),
            Some(object) if object < objects => Value::Object(object),
            Some(index) => Value::Number(self.integers[index - objects]),
        }
    }

    pub fn value_count(&self) -> usize {
        2 + self.problem.objects.len() + self.integers.len()
    }

    pub fn members(&self, ty: usize) -> impl Iterator<Item = Id> {
        self.problem.types[ty].values.iter().filter_map(|&value| self.id(value))
    }

    /// A symbol's position, below [`symbol_count`](Self::symbol_count).
    pub fn index(&self, symbol: Symbol) -> usize {
        let (functions, actions) = (self.problem.functions.len(), self.problem.actions.len());
        match symbol {
            Symbol::Holds(function) => function,
            Symbol::Fails(function) => functions + function,
            Symbol::Done(action) => 2 * functions + action,
            Symbol::Applies(rule) => 2 * functions + actions + rule,
        }
    }

    pub fn symbol_count(&self) -> usize {
        self.index(Symbol::Applies(self.rules.len()))
    }

    /// The type of a function's values, if they take a slot.
    pub fn valued_range(&self, function: usize) -> Option<usize> {
        self.problem.functions[function].range.filter(|&range| range != BOOLEAN)
    }

    /// The atom which says that an entry of a function has a value.
    pub fn atom(&self, function: usize, args: &[Value], value: Value) -> Option<Atom> {
        let own = self.valued_range(function).map(|_| value);
        let ids = args.iter().copied().chain(own).map(|it| self.id(it)).collect::<Option<_>>()?;
        let symbol = if value == Value::FALSE { Symbol::Fails } else { Symbol::Holds };
        Some((symbol(function), ids))
    }

    /// What the problem lists of its initial state, with the place of each.
    pub fn initial_atoms(&self) -> impl Iterator<Item = (Atom, Span)> {
        self.problem.functions.iter().enumerate().flat_map(move |(function, it)| {
            let entries = it.listed.iter();
            entries.filter_map(move |(args, it)| Some((self.atom(function, args, it.0)?, it.1)))
        })
    }

    pub fn schema(&self, owner: Owner) -> Option<&'p Schema> {
        let Owner::Schema(action, schema) = owner else { return None };
        self.problem.actions[action].schemas.get(schema)
    }

    /// Whether a plan may have a rule. Only an action that no task leads to cannot be used.
    pub fn can_use(&self, rule: &Rule) -> bool {
        !matches!(rule.owner, Owner::Schema(action, _) if !self.is_usable[action])
    }

    /// The main rules of the goals and tasks of the problem.
    pub fn goals(&self) -> impl Iterator<Item = usize> {
        (0..self.rules.len()).filter(|&rule| self.rules[rule].owner == Owner::Goal)
    }

    /// Such as ``the method `by-boat` ``.
    pub fn title(&self, owner: Owner) -> String {
        match owner {
            Owner::Schema(action, schema) => {
                let action = &self.problem.actions[action];
                let name = &action.schemas[schema].name;
                match self.notation {
                    Notation::Fape if action.schemas.len() > 1 => {
                        format!("decomposition {} of `{name}`", schema + 1)
                    }
                    Notation::Lisp if action.kind == ActionKind::Task => {
                        format!("the method `{name}`")
                    }
                    _ => format!("the action `{name}`"),
                }
            }
            Owner::Axiom(function, _) => {
                format!("the rule for `{}`", self.problem.functions[function].name)
            }
            Owner::Event => "a scheduled effect".to_owned(),
            Owner::Goal => "the problem".to_owned(),
        }
    }

    /// A symbol with a text for each slot, as a condition or a call of the user's language.
    pub fn text(&self, symbol: Symbol, slots: &[String]) -> String {
        let (function, truth) = match symbol {
            Symbol::Holds(function) => (function, true),
            Symbol::Fails(function) => (function, false),
            Symbol::Done(action) => {
                return self.notation.call(&self.problem.actions[action].name, slots);
            }
            Symbol::Applies(rule) => return self.title(self.rules[rule].owner),
        };
        let declared = &self.problem.functions[function];
        let (args, value) = slots.split_at(declared.params.len());
        let term = self.notation.term(&declared.name, args);
        match (declared.range, value) {
            (None, _) => term,
            (_, [value]) => self.notation.test(&term, value, None),
            _ => self.notation.test(&term, &truth.to_string(), Some(truth)),
        }
    }

    pub fn atom_text(&self, (symbol, ids): &Atom) -> String {
        let names: Vec<_> = ids.iter().map(|&id| self.name(id)).collect();
        self.text(*symbol, &names)
    }

    pub fn name(&self, id: Id) -> String {
        self.problem.value_text(self.value(id))
    }

    /// A pattern of a rule, with its variables under their own names.
    pub fn pattern_text(&self, rule: &Rule, pattern: &Pattern) -> String {
        let slot = |slot: &Slot| match *slot {
            Slot::Value(id) => self.name(id),
            Slot::Variable(at) => self.notation.variable(&rule.variables[at].name),
        };
        self.text(pattern.symbol, &pattern.slots.iter().map(slot).collect::<Vec<_>>())
    }

    /// An expression over some variables, as it is written.
    pub fn expr_text(&self, variables: &[Variable], expr: &Expr) -> String {
        let name = |at: usize| self.notation.variable(&variables[at].name);
        self.problem.expr_text(expr, self.notation, &name)
    }

    pub fn slot(&self, term: &Expr) -> Option<Slot> {
        match term.op {
            Op::Variable(variable) => Some(Slot::Variable(variable)),
            Op::Value(value) => self.id(value).map(Slot::Value),
            _ => None,
        }
    }

    /// The pattern that says exactly what a formula says, if there is one.
    pub fn literal(&self, formula: &Expr) -> Option<Pattern> {
        let (atom, truth) = formula.atom();
        let (call, value) = match (atom.op, &atom.args[..]) {
            (Op::Apply(_), _) => (atom, Ok(truth)),
            (Op::Equal, [call, value] | [value, call])
                if truth && matches!(call.op, Op::Apply(_)) =>
            {
                (call, Err(value))
            }
            _ => return None,
        };
        let Op::Apply(function) = call.op else { return None };
        let mut slots: SmallVec<_> =
            call.args.iter().map(|arg| self.slot(arg)).collect::<Option<_>>()?;
        let symbol = match (self.problem.functions[function].range?, value) {
            (BOOLEAN, Ok(truth) | Err(&Expr { op: Op::Value(Value::Bool(truth)), .. })) => {
                if truth { Symbol::Holds(function) } else { Symbol::Fails(function) }
            }
            (BOOLEAN, _) | (_, Ok(_)) => return None,
            (_, Err(value)) => {
                slots.push(self.slot(value)?);
                Symbol::Holds(function)
            }
        };
        Some(Pattern { symbol, slots, span: formula.span })
    }
}
