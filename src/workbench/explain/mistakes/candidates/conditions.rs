//! Slips in conditions and goals: they contradict each other, or name the wrong variable.

use rustc_hash::FxHashMap;

use super::{Addition, Candidate, Clues, best, when};
use crate::language::rewrite::Edit;
use crate::model::Notation;
use crate::model::events::{Expr, Op, Schema};
use crate::model::relaxed::{FaultKind, Owner, Pattern, Rule, Slot, Symbol};
use crate::model::source::Span;

/// A fault that shows in an action's own text is surely a slip.
const FAULT: f64 = 6.0;
const SPARE_CONDITION: f64 = -5.5;
const SPARE_GOAL: f64 = -5.0;
/// Every goal can be reached when nothing is deleted, so some may well stand in each other's way.
const ALL_IN_REACH: f64 = 2.0;
/// Two conditions or goals ask for two facts of which only one holds at a time.
const EXCLUSIVE: f64 = 8.0;
/// Of two that are equally suspect, the later was likelier added in haste.
const LATER: f64 = 0.2;
const WRONG_VARIABLE: f64 = -5.0;
const SWAPPED: f64 = -3.5;
/// The right variable is otherwise unused, or the literal now repeats another.
const USES_IDLE: f64 = 4.5;
const REPEATS: f64 = 4.0;

impl Clues<'_> {
    pub(super) fn faults(&self) -> Vec<Candidate> {
        let faulty = self.relaxation.rules.iter().filter(|it| it.is_main && it.fault.is_some());
        faulty.take(20).flat_map(|rule| self.remedies(rule)).collect()
    }

    fn remedies(&self, rule: &Rule) -> Vec<Candidate> {
        let (Some(fault), title) = (&rule.fault, self.relaxation.title(rule.owner)) else {
            return Vec::new();
        };
        let schema = self.relaxation.schema(rule.owner).unwrap_or(&self.problem.root);
        let candidates = match &fault.kind {
            FaultKind::Contradiction(places) => {
                // An action usually changes what it needs, so that is the condition to keep.
                let is_changed = |place: Span| {
                    let need = rule
                        .needs
                        .iter()
                        .cloned()
                        .chain(rule.tests.iter().filter_map(|it| self.relaxation.literal(it)))
                        .find(|it| it.span == place);
                    need.is_some_and(|need| {
                        rule.gives.iter().any(|it| {
                            it.symbol != need.symbol
                                && it.symbol.function() == need.symbol.function()
                                && it.slots == need.slots
                        })
                    })
                };
                let removal = |(&place, rank): (&Span, u8)| {
                    self.without_condition(
                        rule,
                        place,
                        FAULT + LATER * f64::from(rank) - when(is_changed(place), 2.0),
                    )
                };
                places.iter().zip(0..).filter_map(removal).collect()
            }
            &FaultKind::Undermined { condition, effect } => {
                let (needed, deletion) = (self.excerpt(condition), self.excerpt(effect));
                let moved = self.writer.need_at_start(schema, condition).map(|edits| {
                    Candidate::new(
                        format!("Have {title} need `{needed}` only at its start"),
                        edits,
                        FAULT,
                    )
                });
                let removed = self.writer.remove(effect).map(|edit| {
                    Candidate::new(
                        format!("Remove the effect `{deletion}` from {title}"),
                        [edit],
                        FAULT - 2.0,
                    )
                });
                let freed = self.variant(rule.owner, |it| it.fault = None);
                moved.into_iter().chain(removed).map(|it| it.adding(freed.clone())).collect()
            }
            FaultKind::Cycle(edges, _) => self.cycle_breakers(rule, schema, edges, FAULT),
        };
        let evidence = format!("As it is, {title} {}.", fault.text);
        candidates.into_iter().map(|it: Candidate| it.because(evidence.clone())).collect()
    }

    fn without_condition(&self, rule: &Rule, place: Span, score: f64) -> Option<Candidate> {
        let (text, edit) = (self.excerpt(place), self.writer.remove(place)?);
        let is_inside = |span: Span| {
            span.file == place.file && place.start <= span.start && span.end <= place.end
        };
        let waive = |rule: &mut Rule| {
            rule.needs.retain(|it| !is_inside(it.span));
            rule.tests.retain(|it| !is_inside(it.span));
            rule.fault = None;
        };
        let title = match rule.owner {
            Owner::Goal => format!("Remove the goal `{text}`"),
            owner => format!("Remove the condition `{text}` from {}", self.relaxation.title(owner)),
        };
        Some(Candidate::new(title, [edit], score).adding(self.variant(rule.owner, waive)))
    }

    /// For each of some needs, another that cannot hold with it.
    fn rivals<'p>(&self, needs: &[&'p Pattern]) -> Vec<Option<&'p Pattern>> {
        let (mut firsts, mut rivals) = (FxHashMap::default(), vec![None; needs.len()]);
        for (index, need) in needs.iter().enumerate() {
            let Symbol::Holds(function) = need.symbol else { continue };
            let groups = self.groups.iter().enumerate().filter(|it| !it.1.holders.is_empty());
            let shared = groups.flat_map(|(at, group)| {
                group.keys(function, &need.slots).map(move |key| (Ok(at), Vec::from_iter(key)))
            });
            let own = self
                .relaxation
                .valued_range(function)
                .map(|_| (Err(function), need.slots[..need.slots.len() - 1].to_vec()));
            for key in shared.chain(own) {
                let first: usize = *firsts.entry(key).or_insert(index);
                // Two variables may stand for one object.
                let differs = |pair| matches!(pair, (&Slot::Value(a), &Slot::Value(b)) if a != b);
                if needs[first].symbol != need.symbol
                    || needs[first].slots.iter().zip(&need.slots).any(differs)
                {
                    (rivals[first], rivals[index]) = (Some(*need), Some(needs[first]));
                }
            }
        }
        rivals
    }

    pub(super) fn spare_conditions(&self) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for (rule, schema) in self.schemas() {
            let conjuncts: Vec<_> = schema
                .conditions
                .iter()
                .flat_map(|it| it.formula.conjuncts())
                .filter(|it| it.op != Op::Defined)
                .collect();
            let needs: Vec<_> = rule
                .needs
                .iter()
                .filter(|_| schema.duration.is_none() && self.relaxation.notation != Notation::Fape)
                .collect();
            let rivals = self.rivals(&needs);
            for part in conjuncts.into_iter().take(64) {
                let rival = needs
                    .iter()
                    .zip(&rivals)
                    .find(|it| it.0.span == part.span)
                    .and_then(|it| *it.1);
                let is_changed = schema.assignments().any(|it| {
                    part.op == Op::Apply(it.function) && part.args == it.args && it.value.is(false)
                });
                let is_given = schema.assignments().any(|it| {
                    part.op == Op::Apply(it.function) && part.args == it.args && it.value.is(true)
                });
                let score = SPARE_CONDITION + when(rival.is_some() && !self.is_stuck, EXCLUSIVE)
                    - when(is_changed, 2.0)
                    + when(is_given && !is_changed, REPEATS);
                let evidence = rival.map(|it| {
                    format!(
                        "It never holds together with `{}`.",
                        self.relaxation.pattern_text(rule, it)
                    )
                });
                scored.push((score, (rule, part.span, evidence)));
            }
        }
        let removal = |(score, (rule, place, evidence)): (f64, (_, _, Option<String>))| {
            Some(self.without_condition(rule, place, score)?.because(evidence))
        };
        best(scored, self.most / 10).into_iter().filter_map(removal).collect()
    }

    pub(super) fn spare_goals(&self) -> Vec<Candidate> {
        let rules = &self.relaxation.rules;
        let goals: Vec<_> = self
            .relaxation
            .goals()
            .filter_map(|goal| Some((goal, rules[goal].needs.first()?)))
            .collect();
        let is_fact = |need: &Pattern| {
            need.symbol.function().is_some_and(|it| self.problem.functions[it].range.is_some())
        };
        let facts: Vec<_> = goals.iter().filter(|it| is_fact(it.1)).collect();
        let rivals = self.rivals(&Vec::from_iter(facts.iter().map(|it| it.1)));
        let scored = facts.iter().zip(rivals).enumerate().map(|(rank, (goal, rival))| {
            (
                SPARE_GOAL
                    + when(!self.is_stuck, ALL_IN_REACH + when(rival.is_some(), EXCLUSIVE))
                    + LATER * rank as f64 / facts.len() as f64,
                (goal.0, goal.1, rival),
            )
        });
        let removal = |(score, (goal, need, rival)): (f64, (usize, &Pattern, Option<&Pattern>))| {
            let title = format!("Remove the goal `{}`", self.excerpt(need.span));
            let addition = Addition {
                atoms: vec![(Symbol::Applies(goal), Default::default())],
                rules: Vec::new(),
            };
            let evidence = rival
                .map(|it| format!("The goal `{}` asks for the opposite.", self.excerpt(it.span)));
            Some(
                Candidate::new(title, [self.writer.remove(need.span)?], score)
                    .adding(addition)
                    .because(evidence),
            )
        };
        // That a problem which asks for nothing has a plan is no advice.
        let most = if self.relaxation.goals().count() > 1 { 60 } else { 0 };
        best(scored.collect(), most).into_iter().filter_map(removal).collect()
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
