//! Actions that put something in a new place and leave it in the old one too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::warning;
use crate::language::rewrite::{Setting, rewriter};
use crate::model::events::{ActionKind, BOOLEAN, Expr, Function, Op, Problem, Schema, Value};
use crate::model::relaxed::{Relaxation, Slot, Symbol};
use crate::model::source::{Diagnostic, SourceFile};

/// An action with more pairs of a condition and an effect than this is not looked at.
const MOST_PAIRS: usize = 10_000;

pub fn warnings(relaxation: &Relaxation, files: &[SourceFile]) -> Vec<Diagnostic> {
    let (problem, notation) = (relaxation.problem, relaxation.notation);
    let primitive = problem.actions.iter().filter(|it| it.kind == ActionKind::Primitive);
    let mut verdicts = FxHashMap::default();
    let mut writer = None;
    let mut warnings = Vec::new();
    for schema in primitive.flat_map(|it| &it.schemas) {
        let mut is_place = |function, position| {
            *verdicts
                .entry((function, position))
                .or_insert_with(|| is_single_valued(relaxation, function, position))
        };
        let Some((old, new)) = forgetful_move(problem, schema, &mut is_place) else { continue };
        let [old, text] = [old, &new].map(|it| relaxation.expr_text(&schema.variables, it));
        let writer = writer.get_or_insert_with(|| rewriter(files, notation));
        let setting = Setting { term: old.clone(), value: "false".to_owned(), truth: Some(false) };
        let effect = writer.effect_text(schema, &setting, true);
        let message =
            format!("`{}` makes `{text}` true, and leaves `{old}` true as well", schema.name);
        let warning =
            warning(new.span, message, format!("if it is a move, add the effect `{effect}`"));
        warnings.push(match writer.add_effect(schema, &effect) {
            Some(edit) => warning.with_fix(format!("Add `{effect}`"), edit.span, edit.text),
            None => warning,
        });
    }
    warnings
}

/// A needed fact and an added one that differ in one variable, where nothing of the kind is deleted.
fn forgetful_move<'s>(
    problem: &Problem,
    schema: &'s Schema,
    is_place: &mut dyn FnMut(usize, usize) -> bool,
) -> Option<(&'s Expr, Expr)> {
    let needs: Vec<_> = schema.conditions.iter().flat_map(|it| it.formula.conjuncts()).collect();
    (needs.len() * schema.assignments().count() <= MOST_PAIRS).then_some(())?;
    let deleted: FxHashSet<_> =
        schema.assignments().filter(|it| !it.value.is(true)).map(|it| it.function).collect();
    let certain = schema.effects.iter().filter(|it| it.when.is_empty() && it.forall.is_empty());
    let mut adds =
        certain.flat_map(|it| &it.assignments).filter(|it| !deleted.contains(&it.function));
    adds.find_map(|add| {
        let is_left = |old: &&&Expr| {
            let is_like = old.op == Op::Apply(add.function)
                && problem.functions[add.function].range == Some(BOOLEAN);
            let differing: Vec<_> =
                (0..old.args.len()).filter(|&at| is_like && old.args[at] != add.args[at]).collect();
            let [at] = differing[..] else { return false };
            let (Op::Variable(from), Op::Variable(to)) = (old.args[at].op, add.args[at].op) else {
                return false;
            };
            // Along a one-way link it may mark progress, unless all it does is take one thing along.
            let only_carries = old.args.len() > 1
                && schema.assignments().filter(|it| it.value.is(true)).count() == 1;
            schema.variables[from].ty == schema.variables[to].ty
                && is_place(add.function, at)
                && (only_carries || !needs.iter().any(|it| is_one_way(problem, it, to)))
        };
        let old = needs.iter().find(is_left)?;
        Some((*old, Expr::new(Op::Apply(add.function), add.args.clone(), add.span)))
    })
}

/// Whether a condition links a variable to another by a fixed relation that never leads back.
fn is_one_way(problem: &Problem, condition: &Expr, variable: usize) -> bool {
    let Op::Apply(function) = condition.op else { return false };
    let Function { listed, changes, .. } = &problem.functions[function];
    matches!(condition.variables()[..], [a, b] if condition.args.len() == 2 && (a == variable || b == variable))
        && !changes
        && listed.keys().take(1000).all(|pair| !listed.contains_key(&[pair[1], pair[0]][..]))
}

/// Whether the initial state and the goals both treat a position as a function of the others.
fn is_single_valued(relaxation: &Relaxation, function: usize, position: usize) -> bool {
    let without = |mut slots: Vec<Slot>| {
        slots.remove(position);
        slots
    };
    let listed =
        relaxation.problem.functions[function].listed.iter().filter(|it| it.1.0 == Value::TRUE);
    let initial: Vec<_> = listed
        .map(|(args, _)| {
            without(args.iter().map(|&it| Slot::Value(relaxation.id(it).unwrap_or(0))).collect())
        })
        .collect();
    let goals = relaxation.goals().flat_map(|goal| &relaxation.rules[goal].needs);
    let wanted: Vec<_> = goals
        .filter(|it| it.symbol == Symbol::Holds(function))
        .map(|it| without(it.slots.to_vec()))
        .collect();
    let are_distinct = |keys: &[Vec<Slot>]| FxHashSet::from_iter(keys).len() == keys.len();
    !initial.is_empty() && are_distinct(&initial) && are_distinct(&wanted)
}
