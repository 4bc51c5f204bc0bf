//! What the ground actions do to levels, and what they cost.

use rustc_hash::FxHashMap;

use super::{Statements, has_plain_methods, is_ground_and_timed};
use crate::model::events::Comparison;
use crate::model::sorting::Sort;
use crate::model::{LevelKind, ObjectId, Term, Total};
use crate::planner::analysis::GroundAction;
use crate::planner::forward::source::levels::{LevelNumbers, LevelWriter};
use crate::planner::forward::source::{Outline, Source};
use crate::planner::forward::task::{self, TRUE};

impl Statements {
    pub(super) fn add_levels(&mut self) -> LevelNumbers {
        let (grounding, outline) = (&self.grounding, &mut self.outline);
        let (model, problem) = (&*grounding.domain.model, &grounding.domain.problem);
        let mut writer =
            LevelWriter { model, vocabulary: &mut outline.vocabulary, numbers: Default::default() };
        outline.are_numbers_exact = is_ground_and_timed(&grounding.domain)
            && !model.problem.levels.iter().any(|it| it.amount.reads_duration());
        let object = |term| match term {
            Term::Object(object) => object,
            Term::Variable(id) => ObjectId(problem.variables[id.index()].0),
        };
        let mut own: Vec<_> = model
            .problem
            .levels
            .iter()
            .zip(&problem.levels)
            .enumerate()
            .filter(|_| outline.are_numbers_exact)
            .collect();
        own.order_by_key(|(_, (written, _))| !written.is_initial());
        for (index, (written, times)) in own {
            let ground = writer.ground(written, &object, 0);
            match (ground.kind, ground.amount) {
                (_, Ok(first))
                    if written.is_initial() && !writer.numbers.contains_key(&ground.level) =>
                {
                    writer.number(&ground, Some(first));
                    outline.is_searchable &= model.levels[written.level.index()].range.has(first);
                }
                (LevelKind::Test(comparison), amount)
                    if times.end == problem.end() && times.end.point != 0 =>
                {
                    outline.goals.push(writer.test(&ground, comparison));
                    self.goal_assertions.push(model.problem.assertions.len() + index);
                    // What must hold throughout is one more bound.
                    if let (Ok(bound), 0) = (amount, times.start.point) {
                        let number = writer.number(&ground, None) as usize;
                        let numbers = &mut writer.vocabulary.numbers;
                        outline.is_searchable &= numbers.initial.exact[number]
                            .is_some_and(|it| comparison.holds(it, bound));
                        let sides = if comparison == Comparison::Equal {
                            &[Comparison::AtLeast, Comparison::AtMost][..]
                        } else {
                            &[comparison]
                        };
                        numbers.levels[number]
                            .range
                            .bounds
                            .extend(sides.iter().map(|&it| (it, bound)));
                    }
                }
                _ => writer.write(
                    &ground,
                    [times.start.offset, times.end.offset],
                    &mut outline.timetable,
                ),
            }
        }
        outline.are_numbers_exact &= outline.is_searchable
            || !problem.calls.is_empty() && !has_plain_methods(&grounding.domain);
        let mut statements = Vec::new();
        for action in self.ground_actions.iter().map(|&it| it as usize) {
            let (GroundAction { template, timing, .. }, (schema, _)) =
                (grounding.actions[action], grounding.timing(action));
            let object = |term| match term {
                Term::Object(object) => object,
                Term::Variable(id) => grounding.value(action, schema.variables[id.index()]),
            };
            let layout = self.layouts[timing as usize].as_ref();
            outline.are_numbers_exact &=
                schema.levels.is_empty() || layout.is_some_and(|it| it.is_rigid);
            for (written, times) in model.body(Some(template)).levels.iter().zip(&schema.levels) {
                let Some(layout) = layout else { break };
                let ground = writer.ground(written, &object, layout.timing.duration);
                writer.write(
                    &ground,
                    [layout.at(times.start), layout.at(times.end)],
                    &mut statements,
                );
            }
            self.on_levels.push(statements.drain(..));
        }
        outline.are_numbers_exact &= !writer.vocabulary.numbers.has_overflowed;
        writer.numbers
    }

    pub(super) fn add_charges(&mut self, numbers: &LevelNumbers) {
        let mut tariff = std::mem::take(&mut self.outline.tariff);
        let (Outline { model, vocabulary, timetable, .. }, mut weights) =
            (&self.outline, FxHashMap::default());
        for (total, weight) in tariff.sum.weights.clone() {
            let Total::Level(level, args) = total else { continue };
            let number = numbers.get(&(level, args)).filter(|_| self.outline.are_numbers_exact);
            let first = number.and_then(|&it| vocabulary.numbers.initial.exact[it as usize]);
            tariff.charge(weight, TRUE, first.map(task::Term::Constant));
            weights.extend(number.map(|&number| (number, weight)));
        }
        tariff.charge_updates(vocabulary, timetable, &weights);
        tariff.end_problem();
        let weight = tariff.sum.weight(&Total::Cost);
        let charged = if tariff.is_charged() { self.ground_actions.len() } else { 0 };
        for action in 0..charged {
            let ((template, values), extent) = (self.head(action), self.extent(action));
            let object = |term| match term {
                Term::Object(object) => object,
                Term::Variable(id) => values[id.index()],
            };
            let duration = model.scale.exact(extent.map_or(1, |it| it.written));
            for cost in &model.body(template).costs {
                let is_certain = !cost.reads_duration() || extent.is_some_and(|it| it.is_rigid);
                tariff.base = tariff.base.filter(|_| is_certain);
                let amount = cost.value(model, &object, duration).ok();
                tariff.charge(weight, TRUE, amount.map(task::Term::Constant));
            }
            tariff.charge_updates(vocabulary, self.on_levels(action), &weights);
            tariff.end_action();
        }
        self.outline.tariff = tariff;
    }
}
