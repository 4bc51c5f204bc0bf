//! Sorts what the steps of a plan read and change into instants.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Checked, Replay};
use crate::model::events::{
    Assignment, At, Bound, Condition, Cost, Domain, Expr, Interval, Number, Op, Value, arithmetic,
};
use crate::model::source::Span;

/// What happens at one instant. Each entry begins with the position of a step.
#[derive(Default)]
pub(super) struct Happening<'p> {
    /// How many primitive actions start.
    pub actions: usize,
    pub durations: Vec<(usize, &'p Bound)>,
    pub conditions: Vec<(usize, At, &'p Expr)>,
    pub begun: Vec<Lasting<'p>>,
    /// These begin with a position in `Replay::effects` instead.
    pub guards: Vec<(usize, At, &'p Expr)>,
    pub assignments: Vec<(usize, &'p Assignment)>,
    /// The same for costs, which no rule of validity concerns.
    pub cost_guards: Vec<(usize, &'p Expr)>,
    pub costs: Vec<(usize, &'p Cost)>,
}

/// A condition that lasts until a time, or for ever.
pub(super) struct Lasting<'p> {
    pub step: usize,
    pub formula: &'p Expr,
    pub interval: Interval,
    pub until: Option<Number>,
    /// The uses on which it rests, once it has been checked.
    pub held: Option<Range<usize>>,
}

/// An effect for one value of its quantified variables.
pub(super) struct Quantified {
    pub step: usize,
    pub bound: Vec<Value>,
    pub is_enabled: bool,
}

impl<'p> Replay<'p> {
    /// `None` for the problem's end.
    fn time(&self, step: usize, at: At, span: Span) -> Checked<Option<Number>> {
        let base = if at.from_end { self.steps[step].end } else { Some(self.steps[step].start) };
        Ok(base.map(|base| arithmetic(Op::Add, base, at.offset, span)).transpose()?)
    }

    pub(super) fn schedule(
        &mut self,
        step: usize,
        agenda: &mut BTreeMap<Number, Happening<'p>>,
    ) -> Checked {
        let schema = self.steps[step].schema;
        let opening = agenda.entry(self.steps[step].start).or_default();
        opening.actions += usize::from(self.steps[step].is_primitive);
        opening.durations.extend(schema.bounds().map(|bound| (step, bound)));
        for &Condition { interval, ref formula } in &schema.conditions {
            let Some(from) = self.time(step, interval.from, formula.span)? else { continue };
            let (happening, until) =
                (agenda.entry(from).or_default(), self.time(step, interval.to, formula.span)?);
            happening.conditions.extend((!interval.open).then_some((step, interval.from, formula)));
            if !interval.is_point() {
                let lasting = |formula| Lasting { step, formula, interval, until, held: None };
                happening.begun.extend(formula.conjuncts().into_iter().map(lasting));
            }
        }
        for effect in &schema.effects {
            for index in
                self.quantify(step, &effect.forall, effect.when.len() + effect.assignments.len())?
            {
                for Condition { interval, formula } in &effect.when {
                    let time = self.time(step, interval.from, formula.span)?.unwrap_or_default();
                    agenda.entry(time).or_default().guards.push((index, interval.from, formula));
                }
                for assignment in &effect.assignments {
                    let time = self.time(step, assignment.at, assignment.span)?.unwrap_or_default();
                    agenda.entry(time).or_default().assignments.push((index, assignment));
                }
            }
        }
        for cost in &schema.costs {
            for index in self.quantify(step, &cost.forall, cost.when.len() + 1)? {
                for Condition { interval, formula } in &cost.when {
                    let time = self.time(step, interval.from, formula.span)?.unwrap_or_default();
                    agenda.entry(time).or_default().cost_guards.push((index, formula));
                }
                let time = self.time(step, cost.at, cost.amount.span)?.unwrap_or_default();
                agenda.entry(time).or_default().costs.push((index, cost));
            }
        }
        Ok(())
    }

    /// Adds to `effects` one entry for each value of some variables, and gives their positions.
    fn quantify(&mut self, step: usize, forall: &[usize], parts: usize) -> Checked<Range<usize>> {
        let (domains, first) = (self.problem.types.domains(forall), self.effects.len());
        let size = Domain::count_tuples(&domains).saturating_mul(4 * (1 + parts) as u64);
        self.budget.spend(size, self.steps[step].schema.span)?;
        Domain::each_tuple(&domains, |bound| {
            self.effects.push(Quantified { step, bound: bound.to_vec(), is_enabled: true });
            Checked::Ok(())
        })?;
        Ok(first..self.effects.len())
    }
}
