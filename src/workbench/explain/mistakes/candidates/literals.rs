//! Slips within one literal or subtask: a wrong variable, exchanged arguments or a stray `not`.

use super::conditions::{LATER, REPEATS};
use super::{Candidate, Clues, best, when};
use crate::language::rewrite::Edit;
use crate::model::Notation;
use crate::model::events::{Expr, Op, Schema};
use crate::model::relaxed::{Rule, Slot, Symbol};
use crate::model::source::Span;

const WRONG_VARIABLE: f64 = -5.0;
const NEGATED: f64 = -4.5;
const SWAPPED: f64 = -3.5;
/// The right variable is otherwise unused.
const USES_IDLE: f64 = 4.5;

impl Clues<'_> {
    /// A condition with a `not` too many or too few. The action then asks for what it brings about.
    pub(super) fn wrong_negations(&self) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (rule, schema) in self.schemas().filter(|_| self.relaxation.notation != Notation::Fape)
        {
            let calls = calls(schema);
            for part in schema.conditions.iter().flat_map(|it| it.formula.conjuncts()) {
                let (atom, truth) = part.atom();
                let Op::Apply(function) = atom.op else { continue };
                let mut effects = calls
                    .iter()
                    .filter(|it| {
                        it.is_effect
                            && it.symbol.function() == Some(function)
                            && it.args == atom.args
                    })
                    .peekable();
                let is_pointless = effects.peek().is_some()
                    && effects.all(|it| (it.symbol == Symbol::Holds(function)) == truth);
                let fact = self.relaxation.expr_text(&schema.variables, atom);
                let new = if truth { self.relaxation.notation.negation(&fact) } else { fact };
                let title = format!(
                    "Change `{}` to `{new}` in {}",
                    self.excerpt(part.span),
                    self.relaxation.title(rule.owner)
                );
                let score = NEGATED + when(is_pointless, REPEATS + 2.0);
                let waiver = self
                    .without_condition(rule, part.span, score)
                    .filter(|_| is_pointless || !truth);
                candidates.extend(waiver.map(|it| Candidate {
                    title,
                    edits: vec![Edit::replacing(part.span, new)],
                    ..it
                }));
            }
        }
        candidates
    }

    /// Only formulas keep the place of each argument.
    pub(super) fn wrong_arguments(&self) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for (rule, schema) in self.schemas().filter(|_| self.relaxation.notation != Notation::Fape)
        {
            let calls = calls(schema);
            for call in calls.iter().take(64) {
                let variable = |slot: usize| {
                    if let Op::Variable(at) = call.args[slot].op { Some(at) } else { None }
                };
                let suits = |at: usize, slot: usize| {
                    let own = variable(slot)
                        .map(|own| &self.problem.types[schema.variables[own].ty].values);
                    own.is_some_and(|own| {
                        own.overlaps(&self.problem.types[schema.variables[at].ty].values)
                    }) && !schema.variables[at].name.contains(' ')
                        && self.sorts.suits(rule, at, call.symbol, slot) != Some(false)
                };
                let repeats = calls.iter().any(|it| {
                    it.span != call.span
                        && it.symbol.function() == call.symbol.function()
                        && it.args == call.args
                        && it.clashes_with(call)
                });
                for slot in 0..call.args.len() {
                    let is_doubled =
                        call.args.iter().filter(|it| **it == call.args[slot]).count() > 1;
                    for at in (0..schema.variables.len())
                        .filter(|&at| Some(at) != variable(slot) && suits(at, slot))
                    {
                        let is_in = |it: &Call| it.args.iter().any(|it| it.op == Op::Variable(at));
                        match (0..call.args.len()).find(|&other| variable(other) == Some(at)) {
                            Some(other) if other > slot => {
                                scored.extend(variable(slot).map(|own| {
                                    (SWAPPED, (rule, schema, *call, vec![(slot, at), (other, own)]))
                                }))
                            }
                            Some(_) => {}
                            None => {
                                let is_idle = !calls
                                    .iter()
                                    .filter(|it| it.is_effect == call.is_effect)
                                    .any(is_in);
                                let weight = if calls.iter().any(is_in) {
                                    USES_IDLE / 3.0
                                } else {
                                    USES_IDLE
                                };
                                let score = WRONG_VARIABLE
                                    + LATER * slot as f64
                                    + when(is_idle, weight)
                                    + when(
                                        repeats && schema.duration.is_none() || is_doubled,
                                        REPEATS,
                                    );
                                scored.push((score, (rule, schema, *call, vec![(slot, at)])));
                            }
                        }
                    }
                }
            }
        }
        let scored = best(scored, self.most / 10).into_iter();
        scored
            .map(|(score, (rule, schema, call, changes))| {
                self.with_arguments(rule, schema, call, &changes, score)
            })
            .collect()
    }

    /// Each change is a slot and the variable to put there.
    fn with_arguments(
        &self,
        rule: &Rule,
        schema: &Schema,
        call: Call,
        changes: &[(usize, usize)],
        score: f64,
    ) -> Candidate {
        let name = |at: usize| self.relaxation.notation.variable(&schema.variables[at].name);
        let edits: Vec<_> = changes
            .iter()
            .map(|&(slot, at)| Edit::replacing(call.args[slot].span, name(at)))
            .collect();
        let mut new = self.files[call.span.file as usize].slice(call.span).to_owned();
        for edit in edits.iter().rev() {
            let from = |offset: u32| offset.saturating_sub(call.span.start) as usize;
            if new.get(from(edit.span.start)..from(edit.span.end)).is_some() {
                new.replace_range(from(edit.span.start)..from(edit.span.end), &edit.text);
            }
        }
        let new = new.split_whitespace().collect::<Vec<_>>().join(" ");
        let title = format!(
            "Change `{}` to `{}` in {}",
            self.excerpt(call.span),
            new.trim_end_matches(';'),
            self.relaxation.title(rule.owner)
        );
        let change = |rule: &mut Rule| {
            for pattern in rule
                .needs
                .iter_mut()
                .chain(&mut rule.gives)
                .filter(|it| it.span == call.span && it.symbol == call.symbol)
            {
                changes.iter().for_each(|&(slot, at)| pattern.slots[slot] = Slot::Variable(at));
            }
            rule.tests.retain(|it| it.span != call.span);
            rule.fault = None;
        };
        Candidate::new(title, edits, score).adding(self.variant(rule.owner, change))
    }
}

/// A literal or a subtask of a schema, as it is written.
#[derive(Clone, Copy)]
struct Call<'s> {
    symbol: Symbol,
    args: &'s [Expr],
    span: Span,
    is_effect: bool,
}

impl Call<'_> {
    /// Whether one of two literals on the same fact is pointless beside the other.
    fn clashes_with(&self, other: &Self) -> bool {
        self.symbol.function().is_some()
            && (self.is_effect == other.is_effect || self.symbol == other.symbol)
    }
}

fn calls(schema: &Schema) -> Vec<Call<'_>> {
    let symbol =
        |function, truth| if truth { Symbol::Holds(function) } else { Symbol::Fails(function) };
    let conditions =
        schema.conditions.iter().flat_map(|it| it.formula.conjuncts()).filter_map(|part| {
            let (atom, truth) = part.atom();
            let Op::Apply(function) = atom.op else { return None };
            Some(Call {
                symbol: symbol(function, truth),
                args: &atom.args,
                span: part.span,
                is_effect: false,
            })
        });
    let effects = schema.assignments().map(|it| Call {
        symbol: symbol(it.function, !it.value.is(false)),
        args: &it.args,
        span: it.span,
        is_effect: true,
    });
    let subtasks = schema.subtasks.iter().map(|it| Call {
        symbol: Symbol::Done(it.action),
        args: &it.args,
        span: it.span,
        is_effect: true,
    });
    conditions.chain(effects).chain(subtasks).collect()
}
