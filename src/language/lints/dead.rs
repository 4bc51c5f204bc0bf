//! Goals that can never hold, and actions and methods that can never apply.
//!
//! One slip disables all that depends on it. So only first causes are reported, and the analysis
//! then goes on as if they were mended.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::prospects::{Obstacle, Prospects};
use super::warning;
use crate::model::Notation;
use crate::model::relaxed::{FaultKind, Owner, Pattern, Relaxation, Rule, Symbol};
use crate::model::source::Diagnostic;

/// The most times that the analysis goes on after a report.
const ROUNDS: usize = 16;
/// A domain that serves many problems may have dozens of actions that one of them never needs.
const MOST_WARNINGS: usize = 10;

/// What several rules may have as their common cause.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    Type(usize),
    Fact(String),
    Own(usize),
}

pub fn warnings(relaxation: &Relaxation, has_instance: bool) -> Vec<Diagnostic> {
    let Some(mut prospects) = Prospects::new(relaxation, has_instance) else { return Vec::new() };
    let (mut warnings, mut reported) = (Vec::new(), FxHashSet::default());
    for _ in 0..ROUNDS {
        let round = Round::new(relaxation, &prospects);
        let causes = round.first_causes(&prospects);
        for &index in &causes {
            let (rule, obstacle) = (&relaxation.rules[index], &round.obstacles[&index]);
            let cause = match obstacle {
                Obstacle::EmptyType(variable) => Cause::Type(rule.variables[*variable].ty),
                Obstacle::Never(need) => Cause::Fact(relaxation.pattern_text(rule, need)),
                _ => Cause::Own(index),
            };
            // An effect that never takes place is no fault of its action.
            if rule.is_main && warnings.len() < MOST_WARNINGS && reported.insert(cause) {
                warnings.extend(round.describe(rule, obstacle));
            }
        }
        if causes.is_empty() || prospects.excuse(&causes).is_none() {
            break;
        }
    }
    warnings
}

/// The rules that cannot apply, as things stand.
struct Round<'r> {
    relaxation: &'r Relaxation<'r>,
    dead: Vec<usize>,
    obstacles: FxHashMap<usize, Obstacle>,
    /// The first of those rules that gives each symbol.
    givers: FxHashMap<Symbol, usize>,
}

impl<'r> Round<'r> {
    fn new(relaxation: &'r Relaxation, prospects: &Prospects) -> Self {
        let (dead, obstacles, givers) = Default::default();
        let mut round = Self { relaxation, dead, obstacles, givers };
        for (index, rule) in relaxation.rules.iter().enumerate() {
            if !prospects.applies[index]
                && prospects.is_usable(rule)
                && let Err(obstacle) = prospects.domains(rule)
            {
                round.dead.push(index);
                round.obstacles.insert(index, obstacle);
                rule.gives.iter().for_each(|it| _ = round.givers.entry(it.symbol).or_insert(index));
            }
        }
        round
    }

    /// The rule that would have to apply before another can.
    fn awaited(&self, rule: usize) -> Option<usize> {
        let need_givers = |need: &Pattern| self.givers.get(&need.symbol).copied();
        match &self.obstacles[&rule] {
            Obstacle::Never(need) => need_givers(need),
            Obstacle::NeverTogether(_) => {
                self.relaxation.rules[rule].needs.iter().find_map(need_givers)
            }
            _ => None,
        }
    }

    /// The rules that wait for no other, or else one of a circle that wait for each other. What
    /// lacks a whole kind of fact comes before what lacks only some, which may follow from that.
    fn first_causes(&self, prospects: &Prospects) -> Vec<usize> {
        let is_total = |rule: &usize| match &self.obstacles[rule] {
            Obstacle::Never(need) => !prospects.has_any(need.symbol),
            obstacle => !matches!(obstacle, Obstacle::NeverTogether(_)),
        };
        let total: Vec<_> = self.dead.iter().copied().filter(is_total).collect();
        let suspects = if total.is_empty() { &self.dead } else { &total };
        let free: Vec<_> =
            suspects.iter().copied().filter(|&rule| self.awaited(rule).is_none()).collect();
        if !free.is_empty() {
            return free;
        }
        let walk = |first| std::iter::successors(first, |&rule| self.awaited(rule));
        let mut seen = FxHashSet::default();
        let Some(last) = walk(suspects.first().copied())
            .find(|&rule| !seen.insert(rule) || self.awaited(rule).is_none())
        else {
            return Vec::new();
        };
        // In a circle, the fact that the most conditions read is the likeliest to be meant first.
        seen.clear();
        let readers = |&rule: &usize| match &self.obstacles[&rule] {
            Obstacle::Never(need) => (prospects.readers(need.symbol), Reverse(rule)),
            _ => (0, Reverse(rule)),
        };
        Vec::from_iter(walk(Some(last)).take_while(|&rule| seen.insert(rule)).max_by_key(readers))
    }

    fn describe(&self, rule: &Rule, obstacle: &Obstacle) -> Option<Diagnostic> {
        let (relaxation, is_goal) = (self.relaxation, rule.owner == Owner::Goal);
        let title = relaxation.title(rule.owner);
        let consequence =
            if is_goal { "no plan exists".to_owned() } else { format!("{title} can never apply") };
        Some(match obstacle {
            Obstacle::Fault => {
                let fault = rule.fault.as_ref()?;
                let help = match fault.kind {
                    FaultKind::Contradiction(_) => "remove or change a condition",
                    FaultKind::Undermined { .. } => "check it only at the start",
                    FaultKind::Cycle(..) => "reverse or remove one of these orderings",
                };
                let ending = if is_goal { "no plan exists" } else { "it can never apply" };
                warning(fault.span(), format!("{title} {}, so {ending}", fault.text), help)
            }
            Obstacle::EmptyType(variable) => {
                let variable = &rule.variables[*variable];
                let ty = &relaxation.problem.types[variable.ty].name;
                let message = format!("there is no object of type `{ty}`, so {consequence}");
                warning(
                    variable.span,
                    message,
                    "declare one, or check the types that the objects are given",
                )
            }
            Obstacle::NeverTogether(need) => {
                let text = relaxation.pattern_text(rule, need);
                let message = format!(
                    "`{text}` holds for nothing that meets the other conditions, so {consequence}"
                );
                warning(
                    need.span,
                    message,
                    "check the order of its arguments, and the initial state",
                )
            }
            Obstacle::Never(need) => match need.symbol {
                Symbol::Done(task) => self.describe_task(rule, need, task, &consequence)?,
                _ => self.describe_fact(rule, need, &consequence)?,
            },
        })
    }

    fn describe_fact(&self, rule: &Rule, need: &Pattern, consequence: &str) -> Option<Diagnostic> {
        let relaxation = self.relaxation;
        let function = &relaxation.problem.functions[need.symbol.function()?];
        // The FAPE dialect has its own warning for a function without any value.
        if relaxation.notation == Notation::Fape && function.listed.is_empty() {
            return None;
        }
        let text = relaxation.pattern_text(rule, need);
        let lack = if function.range.is_none() { "never has a value" } else { "never holds" };
        let subject = if rule.owner == Owner::Goal { "the goal " } else { "" };
        let help = match self.givers.get(&need.symbol).map(|&giver| relaxation.rules[giver].owner) {
            Some(owner) if owner == rule.owner => {
                "the initial state lacks it, and this action needs it before giving it".to_owned()
            }
            Some(owner) => format!(
                "the initial state lacks it, and {}, which would give it, can never apply either",
                relaxation.title(owner)
            ),
            None => match relaxation
                .rules
                .iter()
                .find(|it| it.gives.iter().any(|it| it.symbol == need.symbol))
            {
                None => "the initial state lacks it, and no action gives it".to_owned(),
                Some(giver) => format!(
                    "the initial state lacks it, and {} never gets to give it",
                    relaxation.title(giver.owner)
                ),
            },
        };
        Some(warning(need.span, format!("{subject}`{text}` {lack}, so {consequence}"), help))
    }

    fn describe_task(
        &self,
        rule: &Rule,
        need: &Pattern,
        task: usize,
        consequence: &str,
    ) -> Option<Diagnostic> {
        let action = &self.relaxation.problem.actions[task];
        // The reader warns of a task without methods.
        action.schemas.first()?;
        let noun =
            if self.relaxation.notation == Notation::Fape { "decomposition" } else { "method" };
        if !self.givers.contains_key(&need.symbol) {
            let text = self.relaxation.pattern_text(rule, need);
            let message = format!("`{text}` can never be carried out, so {consequence}");
            let help = format!("the conditions of `{}` hold only for other arguments", action.name);
            return Some(warning(need.span, message, help));
        }
        let is_direct =
            action.schemas.iter().all(|it| it.subtasks.iter().any(|call| call.action == task));
        let message = match is_direct {
            true => format!("every {noun} of `{}` calls it again, so it never ends", action.name),
            false => format!(
                "`{}` can never be finished: each {noun} waits for something that never is",
                action.name
            ),
        };
        Some(warning(
            need.span,
            message,
            format!("a recursion needs a base case: a {noun} that does not lead back to it"),
        ))
    }
}
