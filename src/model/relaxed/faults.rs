//! What keeps an action or a method from ever applying, and shows in its own text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Relaxation, Slot, Symbol};
use crate::model::Notation;
use crate::model::events::{
    Assignment, At, Comparison, Condition, Expr, Interval, Number, Op, Problem, Schema, Value,
};
use crate::model::paths::Paths;
use crate::model::source::Span;

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// What follows the name of the action in a sentence, such as "needs both `a` and `b`".
    pub text: String,
}

#[derive(Clone, Debug)]
pub enum FaultKind {
    /// Conditions that cannot hold together, or one that cannot hold at all.
    Contradiction(Vec<Span>),
    /// An effect at the start makes false what must hold until the end.
    Undermined { condition: Span, effect: Span },
    /// These orderings, as positions in the schema, form a cycle.
    Cycle(Vec<usize>, Span),
}

impl Fault {
    pub fn span(&self) -> Span {
        match &self.kind {
            FaultKind::Contradiction(spans) => spans.last().copied().unwrap_or_default(),
            FaultKind::Undermined { condition: span, .. } | FaultKind::Cycle(_, span) => *span,
        }
    }
}

pub(super) fn find_fault(relaxation: &Relaxation, schema: &Schema) -> Option<Fault> {
    contradiction(relaxation, schema)
        .or_else(|| undermining(relaxation, schema))
        .or_else(|| cycle(relaxation, schema))
}

/// The conditions whose intervals cannot be empty. Over no time at all, an open one asks for nothing.
pub(super) fn binding_conditions<'s>(
    problem: &Problem,
    schema: &'s Schema,
) -> impl Iterator<Item = &'s Condition> + use<'s> {
    let lasts = surely_lasts(problem, schema);
    schema.conditions.iter().filter(move |Condition { interval, .. }| {
        let is_whole = (interval.from, interval.to) == (At::START, At::END);
        if interval.open { is_whole && lasts } else { is_whole || interval.is_point() }
    })
}

/// Whether a schema's duration is above 0 in every state.
fn surely_lasts(problem: &Problem, schema: &Schema) -> bool {
    let is_positive = |value: Value| matches!(value, Value::Number(it) if it > Number::ZERO);
    let mut lower = schema.bounds().filter(|it| it.comparison.is_lower_bound());
    lower.any(|bound| {
        let is_strict = bound.comparison == Comparison::Greater;
        !bound.value.any(&mut |part| match part.op {
            Op::Value(Value::Number(it)) => it < Number::ZERO || it == Number::ZERO && !is_strict,
            Op::Apply(function) => {
                let declared = &problem.functions[function];
                let mut values =
                    declared.listed.values().map(|it| it.0).chain(declared.default_values());
                declared.changes
                    || values.any(|it| matches!(it, Value::Number(_)) && !is_positive(it))
            }
            Op::Variable(variable) => problem.types[schema.variables[variable].ty].numeric,
            op => op == Op::Subtract,
        })
    })
}

fn contradiction(relaxation: &Relaxation, schema: &Schema) -> Option<Fault> {
    // Of the times of timed statements, only the start is known here.
    let is_timed =
        |it: &&Condition| relaxation.notation != Notation::Fape || it.interval.from == At::START;
    let text = |expr: &Expr| relaxation.expr_text(&schema.variables, expr);
    // By time and entry, the value that it must have there.
    let mut needed = FxHashMap::default();
    for condition in binding_conditions(relaxation.problem, schema).filter(is_timed) {
        for part in condition.formula.conjuncts() {
            let (atom, truth) = part.atom();
            if !truth && atom.op == Op::Equal && atom.args[0] == atom.args[1] {
                let text = format!("needs `{}`, which is never so", text(part));
                return Some(Fault { kind: FaultKind::Contradiction(vec![part.span]), text });
            }
            let Some(mut pattern) = relaxation.literal(part) else { continue };
            let Some(function) = pattern.symbol.function() else { continue };
            let value = match relaxation.valued_range(function).and_then(|_| pattern.slots.pop()) {
                Some(Slot::Variable(_)) => continue,
                Some(Slot::Value(id)) => id,
                None => (pattern.symbol == Symbol::Holds(function)).into(),
            };
            let time = Some(condition.interval).filter(|_| !relaxation.problem.is_static(part));
            let (other, first) =
                *needed.entry((time, function, pattern.slots)).or_insert((value, part));
            if other != value {
                let text = format!("needs both `{}` and `{}`", text(first), text(part));
                let kind = FaultKind::Contradiction(vec![first.span, part.span]);
                return Some(Fault { kind, text });
            }
        }
    }
    None
}

fn undermining(relaxation: &Relaxation, schema: &Schema) -> Option<Fault> {
    surely_lasts(relaxation.problem, schema).then_some(())?;
    let at_start = |it: &&Assignment| it.at == At::START;
    // Where one instant adds and deletes the same fact, the add wins.
    let added: FxHashSet<_> = schema
        .assignments()
        .filter(at_start)
        .filter(|it| !it.value.is(false))
        .map(|it| it.function)
        .collect();
    let certain = schema.effects.iter().filter(|it| it.when.is_empty() && it.forall.is_empty());
    let effects: FxHashMap<_, _> = (certain.flat_map(|it| &it.assignments).filter(at_start))
        .map(|it| ((it.function, &it.args[..], it.value.op), it.span))
        .collect();
    let lasting = schema.conditions.iter().filter(|it| it.interval.to == At::END);
    let lasting = lasting.filter(|it| it.interval.from == Interval::OVER_ALL.from);
    lasting.flat_map(|it| it.formula.conjuncts()).find_map(|part| {
        let (atom, truth) = part.atom();
        let Op::Apply(function) = atom.op else { return None };
        let effect = *effects.get(&(function, &atom.args[..], Op::Value(Value::Bool(!truth))))?;
        let (fact, value) = (relaxation.expr_text(&schema.variables, atom), !truth);
        let needed = if truth { "true" } else { "false" };
        let text =
            format!("needs `{fact}` to be {needed} throughout and makes it {value} at its start");
        let kind = FaultKind::Undermined { condition: part.span, effect };
        (!truth || !added.contains(&function)).then_some(Fault { kind, text })
    })
}

fn cycle(relaxation: &Relaxation, schema: &Schema) -> Option<Fault> {
    let count = schema.subtasks.len();
    (schema.subtask_order().0.len() < count).then_some(())?;
    let mut paths = Paths::new(count, schema.ordering.iter().map(|it| (it.0, it.1, 1)));
    let edges = paths.raise((0..count).map(|subtask| (subtask, 0))).err()?;
    let name = |subtask: usize| {
        let call = &schema.subtasks[subtask];
        format!(
            "`{}`",
            call.label.as_ref().unwrap_or(&relaxation.problem.actions[call.action].name)
        )
    };
    let next: FxHashMap<_, _> =
        edges.iter().map(|&edge| schema.ordering[edge]).map(|it| (it.0, it.1)).collect();
    let round = std::iter::successors(next.keys().min().copied(), |at| next.get(at).copied());
    let names: Vec<_> = round.take(edges.len().min(8) + 1).map(name).collect();
    let text = format!("orders its subtasks in a cycle: {}", names.join(" before "));
    let span = edges.iter().map(|&edge| schema.ordering[edge].2).max()?;
    Some(Fault { kind: FaultKind::Cycle(edges, span), text })
}
