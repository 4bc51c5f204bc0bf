//! The numbers of a problem of which there may be too little, and the problem with more of them.

use crate::model::events::{Expr, Number, NumberRange, Op, Problem, Value, arithmetic};
use crate::model::source::Span;
use crate::model::{LevelId, LevelStatement, Model, Quantity, Term};

/// The initial values of one level or function, or one level's upper bound.
#[derive(Clone)]
pub(super) struct Supply {
    /// Such as `fuel(t1)`, or `fuel` for all of its values.
    pub name: String,
    pub span: Span,
    /// Unless it has several.
    pub value: Option<Number>,
    pub is_whole: bool,
    /// Whether the upper bound of a level stays, or rises with its initial value.
    pub keeps_bound: bool,
    pub kind: SupplyKind,
}

#[derive(Clone, PartialEq)]
pub(super) enum SupplyKind {
    /// With the position of one of the problem's statements, only that one.
    Level(LevelId, Option<usize>),
    Ceiling(LevelId),
    Function(usize, Option<Vec<Value>>),
}

/// The constants come first, since a capacity is a likelier cause than what it holds.
pub(super) fn supplies(model: &Model) -> Vec<Supply> {
    let whole = |name: &str, span, kind, is_whole| Supply {
        name: name.to_owned(),
        span,
        value: None,
        keeps_bound: false,
        is_whole,
        kind,
    };
    let mut all = Vec::new();
    if let Some(problem) = &model.events {
        let mut compared = Vec::new();
        let conditions = problem.schemas().flat_map(|it| &it.conditions);
        conditions.for_each(|it| find_compared(problem, &it.formula, &mut compared));
        for is_level in [false, true] {
            for &id in compared.iter().filter(|&&id| problem.is_level(id) == is_level) {
                let (it, kind) = (&problem.functions[id], SupplyKind::Function(id, None));
                let mut values = it.listed.values().map(|it| it.0).chain(it.default_values());
                let is_whole = values.all(|it| matches!(it, Value::Number(it) if it.is_integer()));
                all.push(whole(&it.name, it.span, kind, is_whole));
            }
        }
    } else {
        for (it, id) in model.levels.iter().zip((0..).map(LevelId)) {
            all.push(whole(&it.name, it.span, SupplyKind::Level(id, None), it.range.is_whole));
            all.extend(ceiling(&it.range).map(|at| Supply {
                value: Some(it.range.bounds[at].1),
                ..whole(&it.name, it.span, SupplyKind::Ceiling(id), it.range.is_whole)
            }));
        }
    }
    all
}

/// Adds the functions of each comparison that reads a level.
fn find_compared(problem: &Problem, formula: &Expr, found: &mut Vec<usize>) {
    if !matches!(formula.op, Op::Less | Op::AtMost | Op::Equal) {
        formula.args.iter().for_each(|part| find_compared(problem, part, found));
    } else if problem.reads_level(formula) {
        formula.each_function(&mut |id| {
            found.extend(
                (problem.functions[id].range.is_none() && !found.contains(&id)).then_some(id),
            );
        });
    }
}

fn ceiling(range: &NumberRange) -> Option<usize> {
    range.bounds.iter().position(|(comparison, _)| !comparison.is_lower_bound())
}

fn plus(number: Number, more: Number) -> Number {
    arithmetic(Op::Add, number, more, Span::default()).unwrap_or(number)
}

fn raise_ceiling(range: &mut NumberRange, more: Number) {
    if let Some(at) = ceiling(range) {
        range.bounds[at].1 = plus(range.bounds[at].1, more);
    }
}

impl Supply {
    /// Each of its initial values on its own.
    pub fn singles(&self, model: &Model) -> Vec<Self> {
        let single =
            |name, span, value, kind| Self { name, span, value: Some(value), kind, ..*self };
        match (&self.kind, &model.events) {
            (&SupplyKind::Function(id, _), Some(problem)) => {
                let function = &problem.functions[id];
                let entry = |args: &[Value], span| {
                    let Value::Number(value) = function.initial(args)? else { return None };
                    let names: Vec<_> = args.iter().map(|&arg| problem.value_text(arg)).collect();
                    let kind = SupplyKind::Function(id, Some(args.to_vec()));
                    Some(single(model.notation.term(&function.name, &names), span, value, kind))
                };
                let listed = function.listed.iter().filter_map(|(args, it)| entry(args, it.1));
                let has_default = function.params.is_empty() && function.listed.is_empty();
                listed.chain(has_default.then(|| entry(&[], function.span)).flatten()).collect()
            }
            (&SupplyKind::Level(id, _), _) => {
                let entry = |(at, it): (usize, &LevelStatement)| {
                    let Quantity::Number(value) = it.amount else { return None };
                    let (name, kind) =
                        (model.wording(None).level(it), SupplyKind::Level(id, Some(at)));
                    let is_ground = it.args.iter().all(|it| matches!(it, Term::Object(_)));
                    (it.level == id && it.is_initial() && is_ground)
                        .then(|| single(name, it.span, value, kind))
                };
                model.problem.levels.iter().enumerate().filter_map(entry).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The upper bound that rises with it.
    pub fn upper_bound(&self, model: &Model) -> Option<Number> {
        let range = match (&self.kind, &model.events) {
            (&SupplyKind::Function(id, _), Some(problem)) => &problem.functions[id].numbers,
            (SupplyKind::Level(id, _), _) => &model.levels[id.index()].range,
            _ => return None,
        };
        ceiling(range).filter(|_| !self.keeps_bound).map(|at| range.bounds[at].1)
    }
}

/// The model with `more` of each supply.
pub(super) fn raised(model: &Model, supplies: &[Supply], more: Number) -> Model {
    let mut variant = model.clone();
    for supply in supplies {
        let room = if supply.keeps_bound { Number::ZERO } else { more };
        match &supply.kind {
            SupplyKind::Ceiling(id) => raise_ceiling(&mut variant.levels[id.index()].range, more),
            &SupplyKind::Level(id, only) => {
                raise_ceiling(&mut variant.levels[id.index()].range, room);
                for (at, it) in variant.problem.levels.iter_mut().enumerate() {
                    if it.level == id && it.is_initial() && only.is_none_or(|only| only == at) {
                        let parts = vec![it.amount.clone(), Quantity::Number(more)];
                        it.amount = Quantity::Operation(Op::Add, parts);
                    }
                }
            }
            SupplyKind::Function(id, only) => {
                let Some(problem) = &mut variant.events else { continue };
                let function = &mut std::sync::Arc::make_mut(problem).functions[*id];
                raise_ceiling(&mut function.numbers, room);
                let is_meant = |args: &Vec<Value>| only.as_ref().is_none_or(|only| only == args);
                let listed =
                    function.listed.iter_mut().filter(|it| is_meant(it.0)).map(|it| &mut it.1.0);
                let defaults = function.defaults.iter_mut().flat_map(|it| it.values.values_mut());
                for value in listed.chain(defaults.filter(|_| is_meant(&Vec::new()))) {
                    if let Value::Number(number) = value {
                        *number = plus(*number, more);
                    }
                }
            }
        }
    }
    variant.events.as_deref().cloned().map_or(variant, Problem::into_model)
}
