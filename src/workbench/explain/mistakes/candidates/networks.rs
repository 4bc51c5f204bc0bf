//! Slips in task networks: subtasks in the wrong order, and a recursion without a base case.

use std::collections::BTreeSet;

use super::{Addition, Candidate, Clues, best, tuples, when};
use crate::language::rewrite::{Edit, Method};
use crate::model::events::{ActionKind, Schema, Subtask};
use crate::model::relaxed::{Owner, Pattern, Rule, Slot, Symbol};
use crate::model::source::Span;

const WRONG_ORDER: f64 = -0.3;
const APART: f64 = -0.7;
/// For each need that the new order lets a sibling meet, or no longer lets one spoil.
const MENDS: f64 = 2.0;
const NO_BASE_CASE: f64 = 5.0;
const ANOTHER_CASE: f64 = -3.0;
/// A network with more subtasks than this is not reordered.
const MOST_SUBTASKS: usize = 16;
/// How many levels of methods a summary looks through, and how much it keeps.
const DEPTH: usize = 3;
const MOST_SUMMARISED: usize = 200;

/// A symbol whose slots are `None` where a method's own variables stand.
type Literal = (Symbol, Vec<Option<Slot>>);

/// What a task may need and give, over its parameters.
#[derive(Clone, Default)]
struct Summary {
    needs: BTreeSet<Literal>,
    gives: BTreeSet<Literal>,
}

impl Clues<'_> {
    fn summaries(&self) -> Vec<Summary> {
        let mut summaries = vec![Summary::default(); self.problem.actions.len()];
        for _ in 0..=DEPTH {
            let mut next = summaries.clone();
            for rule in &self.relaxation.rules {
                let (Owner::Schema(action, _), Some(schema)) =
                    (rule.owner, self.relaxation.schema(rule.owner))
                else {
                    continue;
                };
                let arity = self.problem.actions[action].params.len();
                let outside = |(symbol, slots): Literal| {
                    (
                        symbol,
                        slots
                            .into_iter()
                            .map(|it| {
                                it.filter(|it| !matches!(it, Slot::Variable(at) if *at >= arity))
                            })
                            .collect(),
                    )
                };
                let own = |patterns: &[Pattern]| -> Vec<Literal> {
                    let changing = patterns.iter().filter(|it| {
                        it.symbol.function().is_some_and(|it| self.problem.functions[it].changes)
                    });
                    changing
                        .map(|it| (it.symbol, it.slots.iter().copied().map(Some).collect()))
                        .collect()
                };
                let parts: Vec<_> =
                    schema.subtasks.iter().map(|call| self.summary_of(call, &summaries)).collect();
                // What a later subtask needs, an earlier one may well give.
                let first = schema
                    .subtask_order()
                    .0
                    .first()
                    .map(|&at| parts[at].needs.clone())
                    .unwrap_or_default();
                let (Summary { needs, gives }, inner) =
                    (&mut next[action], parts.into_iter().flat_map(|it| it.gives));
                needs.extend(
                    own(&rule.needs)
                        .into_iter()
                        .chain(first)
                        .map(outside)
                        .take(MOST_SUMMARISED.saturating_sub(needs.len())),
                );
                gives.extend(
                    own(&rule.gives)
                        .into_iter()
                        .chain(inner)
                        .map(outside)
                        .take(MOST_SUMMARISED.saturating_sub(gives.len())),
                );
            }
            summaries = next;
        }
        summaries
    }

    /// A task's summary over the variables of its caller.
    fn summary_of(&self, call: &Subtask, summaries: &[Summary]) -> Summary {
        let passed = |slot: &Option<Slot>| match *slot {
            Some(Slot::Variable(at)) => self.relaxation.slot(&call.args[at]),
            other => other,
        };
        let all = |literals: &BTreeSet<Literal>| {
            literals.iter().map(|it| (it.0, it.1.iter().map(passed).collect())).collect()
        };
        Summary {
            needs: all(&summaries[call.action].needs),
            gives: all(&summaries[call.action].gives),
        }
    }

    /// How many needs of some subtasks come before the sibling that gives them, or after one that
    /// deletes them. What a task only may need or give counts for less.
    fn disorder(&self, rule: Option<&Rule>, steps: &[(&Subtask, &Summary)]) -> f64 {
        let certainty = |call: &Subtask| {
            if self.problem.actions[call.action].schemas.len() > 1 { 0.5 } else { 1.0 }
        };
        let agree = |a: &[Option<Slot>], b: &[Option<Slot>]| {
            a.iter().zip(b).all(|(a, b)| a == b || a.is_none() || b.is_none())
        };
        let mut total = 0.0;
        for (at, (call, summary)) in steps.iter().enumerate() {
            let weigh = |(symbol, slots): &Literal| {
                let gives = |step: &(_, &Summary)| {
                    step.1.gives.iter().any(|it| it.0 == *symbol && agree(&it.1, slots))
                };
                let spoils = |step: &(_, &Summary)| {
                    step.1.gives.iter().any(|it| {
                        it.0 != *symbol && it.0.function() == symbol.function() && it.1 == *slots
                    })
                };
                let is_checked = rule.is_some_and(|it| {
                    it.needs.iter().any(|it| {
                        it.symbol == *symbol
                            && it.slots.iter().copied().map(Some).eq(slots.iter().copied())
                    })
                });
                match steps[..at].iter().rfind(|step| gives(step) || spoils(step)) {
                    Some(step) => when(!gives(step), certainty(step.0)),
                    None => when(
                        !is_checked
                            && steps[at + 1..].iter().any(|step| gives(step) && !spoils(step)),
                        0.7,
                    ),
                }
            };
            total += certainty(call) * summary.needs.iter().map(weigh).sum::<f64>().min(2.0);
        }
        total
    }

    pub(super) fn wrong_orders(&self) -> Vec<Candidate> {
        if self.is_stuck || !self.problem.hierarchical {
            return Vec::new();
        }
        let (summaries, mut scored) = (self.summaries(), Vec::new());
        let networks = self
            .schemas()
            .map(|(rule, schema)| (Some(rule), schema))
            .chain([(None, &self.problem.root)]);
        for (rule, schema) in
            networks.filter(|it| !it.1.ordering.is_empty() && it.1.subtasks.len() <= MOST_SUBTASKS)
        {
            let order = schema.subtask_order().0;
            let parts: Vec<_> =
                order.iter().map(|&at| self.summary_of(&schema.subtasks[at], &summaries)).collect();
            let steps: Vec<_> = order.iter().map(|&at| &schema.subtasks[at]).zip(&parts).collect();
            let before = self.disorder(rule, &steps);
            for (a, b) in (0..steps.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let mut swapped = steps.clone();
                swapped.swap(a, b);
                let score = WRONG_ORDER
                    + when(b > a + 1, APART)
                    + MENDS * (before - self.disorder(rule, &swapped)).clamp(-2.0, 3.0);
                scored.push((
                    score,
                    (rule.map_or(Owner::Goal, |it| it.owner), schema, order[a], order[b]),
                ));
            }
        }
        let swap = |(score, (owner, schema, a, b)): (f64, (Owner, &Schema, usize, usize))| {
            let [first, second] = [a, b].map(|at| schema.subtasks[at].span);
            let (early, late) = (self.excerpt(first), self.excerpt(second));
            let title =
                format!("Put `{late}` before `{early}` in {}", self.relaxation.title(owner));
            // Exchanging the calls is right however their order is stated.
            let exchange = Candidate::new(
                title.clone(),
                [Edit::replacing(first, &late), Edit::replacing(second, &early)],
                score,
            );
            let stated = schema.ordering.iter().position(|it| (it.0, it.1) == (a, b));
            let reversal = stated
                .and_then(|edge| self.reversal(schema, edge))
                .map(|edit| Candidate::new(title.clone(), [edit], score - 0.5));
            [Some(exchange).filter(|_| early != late), reversal]
                .into_iter()
                .flatten()
                .map(move |it| it.about(title.clone()))
        };
        best(scored, 200).into_iter().flat_map(swap).collect()
    }

    /// Turns an ordering round, if it is stated apart from its subtasks.
    fn reversal(&self, schema: &Schema, edge: usize) -> Option<Edit> {
        let (earlier, later, place) = schema.ordering[edge];
        let labels = [earlier, later].map(|at| schema.subtasks[at].label.as_deref());
        let is_around = |call: Span| {
            call.file == place.file && place.start <= call.start && call.end <= place.end
        };
        let [Some(earlier), Some(later)] =
            labels.map(|it| it.filter(|_| !is_around(schema.subtasks[later].span)))
        else {
            return None;
        };
        Some(Edit::replacing(place, format!("(< {later} {earlier})")))
    }

    pub(super) fn cycle_breakers(
        &self,
        rule: &Rule,
        schema: &Schema,
        edges: &[usize],
        score: f64,
    ) -> Vec<Candidate> {
        let (title, freed) =
            (self.relaxation.title(rule.owner), self.variant(rule.owner, |it| it.fault = None));
        let mut candidates = Vec::new();
        for &edge in edges.iter().take(MOST_SUBTASKS) {
            let (earlier, later, place) = schema.ordering[edge];
            // Subtasks are mostly listed in the order in which they are meant to happen.
            let (score, text) = (score + when(later < earlier, 1.5) - 1.5, self.excerpt(place));
            let removal = self
                .writer
                .remove(place)
                .map(|edit| Candidate::new(format!("Remove `{text}` from {title}"), [edit], score));
            let reversal = self.reversal(schema, edge).map(|edit| {
                Candidate::new(format!("Reverse `{text}` in {title}"), [edit], score - 0.2)
            });
            candidates.extend(
                removal
                    .into_iter()
                    .chain(reversal)
                    .map(|it| it.adding(freed.clone()).about(text.clone())),
            );
        }
        candidates
    }

    pub(super) fn base_cases(&self) -> Vec<Candidate> {
        let tasks = self.problem.actions.iter().enumerate();
        let tasks: Vec<_> = tasks
            .filter(|&(task, it)| {
                self.relaxation.is_usable[task]
                    && self.relaxation.is_called[task]
                    && (it.kind == ActionKind::Task || it.schemas.len() > 1)
            })
            .take(60)
            .collect();
        let summaries = if tasks.is_empty() { Vec::new() } else { self.summaries() };
        let (can_end, mut candidates) = (self.ending_tasks(), Vec::new());
        for (task, action) in tasks {
            let callers = self.callers(task);
            let recurs = |call: &Subtask| callers[call.action];
            let Some(last) = action.schemas.last() else { continue };
            let is_endless =
                !can_end[task] && action.schemas.iter().all(|it| it.subtasks.iter().any(recurs));
            let has_shortcut = action.schemas.iter().any(|it| it.subtasks.is_empty());
            let score =
                if is_endless { NO_BASE_CASE } else { ANOTHER_CASE - when(has_shortcut, 3.0) };
            let evidence =
                is_endless.then(|| format!("The recursion of `{}` has no base case.", action.name));
            let mut offer = |schema, condition: Option<&Literal>, subtasks: &[&Subtask], score| {
                candidates.extend(
                    self.with_method(task, last, schema, condition, subtasks, score)
                        .map(|it| it.because(evidence.clone())),
                );
            };
            // The base case of a recursion says that what it brings about is so already.
            let outcomes =
                summaries[task].gives.iter().filter(|it| matches!(it.0, Symbol::Holds(_)));
            for (guesses, outcome) in
                outcomes.flat_map(|it| self.over_parameters(it, &action.params)).take(24)
            {
                let unused = (0..action.params.len())
                    .filter(|&at| !outcome.1.contains(&Some(Slot::Variable(at))));
                offer(
                    last,
                    Some(&outcome),
                    &[],
                    score - 0.5 * unused.count().min(3) as f64 - 0.3 * guesses as f64,
                );
            }
            for schema in action.schemas.iter().filter(|it| it.subtasks.iter().any(recurs)).take(4)
            {
                let rest: Vec<_> = schema
                    .subtask_order()
                    .0
                    .into_iter()
                    .map(|at| &schema.subtasks[at])
                    .filter(|it| !recurs(it))
                    .collect();
                offer(schema, None, &rest, score - 1.2);
            }
            offer(last, None, &[], score - 2.0);
        }
        candidates
    }

    /// A literal with parameters in its open slots, in each way that fits, and how many those are.
    fn over_parameters(
        &self,
        (symbol, slots): &Literal,
        params: &[usize],
    ) -> Vec<(usize, Literal)> {
        let Some(function) = symbol.function() else { return Vec::new() };
        let types = self.problem.functions[function]
            .params
            .iter()
            .copied()
            .chain(self.relaxation.valued_range(function));
        let choices = |(&slot, ty): (&Option<Slot>, usize)| {
            let fits = |&at: &usize| {
                self.problem.types[ty].values.overlaps(&self.problem.types[params[at]].values)
            };
            let free = (0..params.len())
                .filter(fits)
                .map(|at| Some(Slot::Variable(at)))
                .filter(|it| !slots.contains(it));
            if slot.is_some() { vec![slot] } else { free.collect() }
        };
        let guesses = slots.iter().filter(|it| it.is_none()).count();
        let all = tuples(&Vec::from_iter(slots.iter().zip(types).map(choices)), 4);
        all.into_iter().map(|slots| (guesses, (*symbol, slots))).collect()
    }

    /// By action, whether it has a decomposition into actions, whatever the state.
    fn ending_tasks(&self) -> Vec<bool> {
        let mut can_end = vec![false; self.problem.actions.len()];
        for _ in 0..=8 * DEPTH {
            for (index, action) in self.problem.actions.iter().enumerate() {
                can_end[index] = action
                    .schemas
                    .iter()
                    .any(|it| it.subtasks.iter().all(|call| can_end[call.action]));
            }
        }
        can_end
    }

    /// By action, whether it is a task or may lead to that task.
    fn callers(&self, task: usize) -> Vec<bool> {
        let mut leads: Vec<_> = (0..self.problem.actions.len()).map(|it| it == task).collect();
        for _ in 0..=2 * DEPTH {
            for (index, action) in self.problem.actions.iter().enumerate() {
                leads[index] |= action
                    .schemas
                    .iter()
                    .flat_map(|it| &it.subtasks)
                    .any(|call| leads[call.action]);
            }
        }
        leads
    }

    /// A method after `last`, over the variables of `schema`.
    fn with_method(
        &self,
        task: usize,
        last: &Schema,
        schema: &Schema,
        condition: Option<&Literal>,
        subtasks: &[&Subtask],
        score: f64,
    ) -> Option<Candidate> {
        let (relaxation, action) = (self.relaxation, &self.problem.actions[task]);
        let arity = action.params.len();
        let main = relaxation.rules.iter().find(|it| {
            it.is_main && relaxation.schema(it.owner).is_some_and(|it| it.span == schema.span)
        })?;
        let mut rule = Rule { needs: Vec::new(), tests: Vec::new(), fault: None, ..main.clone() };
        rule.variables.truncate(if subtasks.is_empty() { arity } else { schema.variables.len() });
        rule.variables.iter_mut().for_each(|it| it.name = it.name.replace(' ', "-"));
        rule.gives.retain(|it| it.symbol == Symbol::Done(task));
        let pattern =
            |symbol, slots: Option<_>| Some(Pattern { symbol, slots: slots?, span: schema.span });
        rule.needs.extend(condition.and_then(|it| pattern(it.0, it.1.iter().copied().collect())));
        rule.needs.extend(subtasks.iter().filter_map(|it| {
            pattern(
                Symbol::Done(it.action),
                it.args.iter().map(|arg| relaxation.slot(arg)).collect(),
            )
        }));
        let mut conditions: Vec<_> =
            rule.needs.iter().map(|it| relaxation.pattern_text(&rule, it)).collect();
        let subtasks = conditions.split_off(usize::from(condition.is_some()));
        let what = match (&conditions[..], &subtasks[..]) {
            ([], []) => "does nothing".to_owned(),
            ([], _) => format!("only does `{}`", subtasks.join("`, `")),
            _ => format!("does nothing when `{}` holds", conditions[0]),
        };
        let is_taken =
            |name: &String| self.problem.schemas().any(|it| it.name.eq_ignore_ascii_case(name));
        let method = Method {
            name: (1..)
                .map(|number| {
                    format!(
                        "{}-base{}",
                        action.name,
                        if number > 1 { number.to_string() } else { String::new() }
                    )
                })
                .find(|it| !is_taken(it))?,
            task: action.name.clone(),
            variables: rule
                .variables
                .iter()
                .map(|it| (it.name.clone(), self.problem.types[it.ty].name.clone()))
                .collect(),
            arity,
            conditions,
            subtasks,
        };
        let title = format!("Add a way to do `{}` that {what}", action.name);
        let candidate = Candidate::new(title, [self.writer.add_method(last, &method)?], score);
        Some(
            candidate
                .adding(Addition { atoms: Vec::new(), rules: vec![rule] })
                .about(format!("method of {task}")),
        )
    }
}
