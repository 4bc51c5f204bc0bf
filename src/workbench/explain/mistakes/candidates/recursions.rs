//! A task that lacks a way to end: a recursion without its base case.

use super::summaries::{DEPTH, Literal};
use super::{Addition, Candidate, Clues, tuples, when};
use crate::language::rewrite::Method;
use crate::model::events::{ActionKind, Schema, Subtask};
use crate::model::relaxed::{Pattern, Rule, Slot, Symbol};

const NO_BASE_CASE: f64 = 5.0;
const ANOTHER_CASE: f64 = -3.0;

impl Clues<'_> {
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
