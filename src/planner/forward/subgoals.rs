//! The numbers in a relaxed plan: how often a step must repeat, and what the plan spends.
//!
//! As in Scala, Haslum and Thiébaux's subgoaling, a comparison is reached by any operator that moves
//! its form the right way, taken often enough. What a whole plan then overspends is added at the end.

use super::task::{Amounts, Condition, GroundTask, NumberId, OperatorId, TRUE, calculate};
use crate::model::events::{Number, Op, as_float};
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

pub const MOST_REPEATS: u32 = 100_000;

/// The steps that are guessed for an operator which may help, though it does not in this state.
const DOUBT: f64 = 8.0;

/// What an operator does to a form.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub form: u32,
    pub kind: GainKind,
}

#[derive(Clone, Copy, Debug)]
pub enum GainKind {
    Adds(f64),
    Sets(f64),
    /// It depends on the state, and repeating the operator may add to it or not.
    Varies {
        accumulates: bool,
    },
}

/// By operator, for the forms that have a wanted comparison.
pub fn gains(task: &GroundTask) -> Groups<Gain> {
    let (numbers, mut gains) = (&task.vocabulary.numbers, Groups::default());
    let is_wanted: Vec<_> = numbers
        .forms
        .values()
        .map(|it| it.tests.iter().any(|it| task.wanted[it.fact as usize]))
        .collect();
    for operator in (0..task.len()).filter(|_| !numbers.is_empty()) {
        let updates = || task.updates[operator].iter().map(|&it| numbers.update(it));
        let mut forms: Vec<_> =
            updates().flat_map(|it| &numbers.levels[it.number as usize].forms).copied().collect();
        forms.sort_unstable();
        forms.dedup();
        forms.retain(|&form| is_wanted[form as usize] && task.useful[operator]);
        let kind = |form: u32| {
            let weights = numbers.forms[form as usize].weights.as_deref()?;
            let (mut sum, mut moved) = (Number::ZERO, 0);
            for update in updates() {
                let Ok(at) = weights.binary_search_by_key(&update.number, |it| it.0) else {
                    continue;
                };
                let part = calculate(Op::Multiply, weights[at].1, update.term.constant()?).ok()?;
                moved += 1;
                if !update.is_relative {
                    let is_alone = weights.len() == 1
                        && updates().filter(|it| it.number == update.number).count() == 1;
                    return is_alone.then(|| GainKind::Sets(as_float(part)));
                }
                // What may not happen counts only if it helps.
                if update.when == TRUE || part > Number::ZERO {
                    sum = calculate(Op::Add, sum, part).ok()?;
                }
            }
            (moved > 0).then(|| GainKind::Adds(as_float(sum)))
        };
        let accumulates =
            updates().all(|it| it.is_relative || it.term.numbers().contains(&it.number));
        gains.push(forms.iter().map(|&form| Gain {
            form,
            kind: kind(form).unwrap_or(GainKind::Varies { accumulates }),
        }));
    }
    gains
}

/// A form in the state that is being estimated.
#[derive(Clone, Debug, Default)]
struct Standing {
    value: f64,
    /// The wanted comparisons that fail, each with how much it lacks and whether it is strict.
    lacking: Vec<(Fact, f64, bool)>,
    /// The first operator that was found to raise it, with its level.
    raiser: Option<(OperatorId, i32, Gain)>,
    /// The level and the gain of an operator, than which a dearer and weaker one is no use.
    best: (i32, f64),
}

#[derive(Debug, Default)]
pub struct Subgoals {
    forms: Vec<Standing>,
    amounts: Vec<f64>,
    pub work: u64,
}

/// A form of which a relaxed plan spends more than there is.
pub struct Overdraft {
    pub form: usize,
    pub amount: f64,
    /// What one of the steps that spend it takes, on average.
    pub step: f64,
    floor: f64,
}

fn times(amount: f64, gain: f64, is_strict: bool) -> u32 {
    let times = if is_strict {
        (amount / gain + 1e-9).floor() + 1.0
    } else {
        (amount / gain - 1e-9).ceil()
    };
    (times as u32).clamp(1, MOST_REPEATS)
}

impl Subgoals {
    pub fn begin(&mut self, task: &GroundTask, values: &[Fact], amounts: &Amounts) {
        let vocabulary = &task.vocabulary;
        self.amounts.clone_from(&amounts.rough);
        self.forms.resize_with(vocabulary.numbers.forms.len(), Standing::default);
        for (standing, (term, form)) in self.forms.iter_mut().zip(&vocabulary.numbers.forms) {
            let value = term.rough(&|number| amounts.rough[number as usize]);
            let tests = form
                .tests
                .iter()
                .filter(|it| !vocabulary.holds(values, it.fact) && task.wanted[it.fact as usize]);
            standing.lacking.clear();
            standing.lacking.extend(tests.map(|it| (it.fact, it.rough - value, it.is_strict)));
            (standing.value, standing.raiser, standing.best) = (value, None, (i32::MAX, 0.0));
            self.work += 30 + 3 * form.tests.len() as u64;
        }
    }

    /// By how much one application moves the form in this state.
    fn gain(&mut self, task: &GroundTask, operator: OperatorId, Gain { form, kind }: Gain) -> f64 {
        let (numbers, now) = (&task.vocabulary.numbers, self.forms[form as usize].value);
        match kind {
            GainKind::Adds(gain) => gain,
            GainKind::Sets(value) => value - now,
            GainKind::Varies { .. } => {
                self.work += 60;
                let old = |number: NumberId| self.amounts[number as usize];
                let new = |number| {
                    let updates =
                        task.updates[operator as usize].iter().map(|&it| numbers.update(it));
                    updates.filter(|it| it.number == number).fold(old(number), |value, it| {
                        it.term.rough(&old) + if it.is_relative { value } else { 0.0 }
                    })
                };
                numbers
                    .forms
                    .get_index(form as usize)
                    .map_or(0.0, |(term, _)| term.rough(&new) - now)
            }
        }
    }

    /// Gives `reach` each comparison that an operator leads to, with the times that it is needed.
    pub fn raise(
        &mut self,
        task: &GroundTask,
        operator: OperatorId,
        level: i32,
        own: Gain,
        mut reach: impl FnMut(Fact, u32),
    ) {
        self.work += 4;
        let standing = &mut self.forms[own.form as usize];
        if matches!(own.kind, GainKind::Adds(gain) if gain <= 0.0) {
            return;
        } else if standing.raiser.is_none_or(|it| level < it.1) {
            standing.raiser = Some((operator, level, own));
        }
        if standing.lacking.is_empty() {
            return;
        }
        let (gain, standing) = (self.gain(task, operator, own), &mut self.forms[own.form as usize]);
        if let GainKind::Adds(_) = own.kind {
            if level >= standing.best.0 && gain <= standing.best.1 {
                return;
            }
            standing.best = (level, gain);
        }
        self.work += 12 * standing.lacking.len() as u64;
        for &(fact, lack, is_strict) in &standing.lacking {
            let suffices = gain >= lack - 1e-9 * (lack.abs() + standing.value.abs());
            match own.kind {
                _ if lack.is_nan() => reach(fact, 1),
                GainKind::Adds(_) | GainKind::Varies { accumulates: true } if gain > 0.0 => {
                    reach(fact, times(lack, gain, is_strict));
                }
                _ if suffices && gain > 0.0 => reach(fact, 1),
                GainKind::Sets(_) if !suffices => {}
                _ => reach(fact, times(DOUBT + 2.0 * lack, 1.0, false)),
            }
        }
    }

    /// The forms that the steps, each taken so many times, would take below what they need.
    pub fn overdrafts(
        &mut self,
        task: &GroundTask,
        goals: &[Condition],
        gains: &Groups<Gain>,
        steps: impl Iterator<Item = (OperatorId, u32)>,
    ) -> Vec<Overdraft> {
        // By form: the sum of all moves, the least that the last to spend may leave, and the spending.
        let mut accounts = vec![(0.0, f64::INFINITY, 0.0, 0.0); self.forms.len()];
        for (operator, count) in steps {
            for &own in &gains[operator as usize] {
                let (gain, account) =
                    (self.gain(task, operator, own), &mut accounts[own.form as usize]);
                let count = f64::from(count);
                account.0 += gain * count;
                if gain < 0.0 {
                    let tests = task.needs[operator as usize]
                        .iter()
                        .filter_map(|&it| task.vocabulary.numbers.test(it));
                    let needed = tests
                        .filter(|it| it.0 == own.form as usize)
                        .map(|it| it.1.rough)
                        .reduce(f64::max);
                    account.1 = needed.map_or(account.1, |needed| account.1.min(needed + gain));
                    (account.2, account.3) = (account.2 - gain * count, account.3 + count);
                }
                self.work += 40;
            }
        }
        let goals = goals.iter().flat_map(|goal| task.vocabulary.conjuncts(goal));
        for (form, test) in goals.filter_map(|&goal| task.vocabulary.numbers.test(goal)) {
            let floor = &mut accounts[form].1;
            *floor = if floor.is_finite() { floor.max(test.rough) } else { test.rough };
        }
        let overdraft = |(form, (sum, floor, spent, steps)): (usize, (f64, f64, f64, f64))| {
            let amount = floor - self.forms[form].value - sum;
            (steps > 0.0 && amount.is_finite() && amount > 1e-6).then_some(Overdraft {
                form,
                amount,
                step: spent / steps,
                floor,
            })
        };
        accounts.into_iter().enumerate().filter_map(overdraft).collect()
    }

    pub fn has_raiser(&self, form: usize) -> bool {
        self.forms[form].raiser.is_some()
    }

    /// An operator that makes up for an overdraft, its level, and how many times it takes.
    pub fn refill(
        &mut self,
        task: &GroundTask,
        overdraft: &Overdraft,
    ) -> Option<(OperatorId, i32, u32)> {
        let (operator, level, own) = self.forms[overdraft.form].raiser?;
        let gain = self.gain(task, operator, own);
        // What fills a tank gives most when that is empty.
        let gain = match own.kind {
            GainKind::Adds(_) => gain,
            _ => gain + self.forms[overdraft.form].value - overdraft.floor,
        };
        Some((operator, level, times(overdraft.amount, gain.max(overdraft.step / DOUBT), false)))
    }
}
