//! The delete-free relaxation of a grounding, with the task hierarchy compiled into facts.
//!
//! Each ground task has three facts: that it is required, has started and has ended. The effects
//! that an action has at one instant form an *elementary action*, which needs each of the action's
//! conditions at least some gap earlier. A condition with a gap of 0 or less is an
//! *after-condition*: it may be met by something that the effect itself makes possible.

use std::sync::Arc;

use super::{Fact, Grounding};
use crate::planner::chronicle::Schema;
use crate::planner::constraints::{Groups, Instant, TemporalNetwork};

/// The timing of the conditions and effects of the actions that share a temporal network.
#[derive(Debug)]
pub(super) struct Shape {
    /// For each effect, its elementary action.
    pub effect_moments: Vec<usize>,
    /// For each elementary action, the earliest time of its effects.
    pub earliest: Vec<i64>,
    /// By elementary action, then by condition: the least delay from the condition to the effects.
    pub gaps: Groups<i64>,
    /// For each condition, the least delay from it to the action's start.
    pub start_gaps: Vec<i64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Consumer {
    pub action: u32,
    pub condition: u32,
}

#[derive(Debug)]
pub(super) struct Relaxation {
    pub grounding: Arc<Grounding>,
    pub shapes: Vec<Shape>,
    pub conditions: Groups<Fact>,
    pub effects: Groups<Fact>,
    /// By fact.
    pub consumers: Groups<Consumer>,
    /// For each action its first elementary action, and at the end their number.
    pub first_node: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    Required,
    Started,
    Ended,
}

impl Relaxation {
    pub fn new(grounding: Arc<Grounding>) -> Self {
        let mut shapes: Vec<Option<Shape>> = grounding.timings.iter().map(|_| None).collect();
        let (mut conditions, mut effects) = (Groups::default(), Groups::default());
        let mut first_node = vec![0];
        let (mut needs, mut gives) = (Vec::new(), Vec::new());
        for (index, action) in grounding.actions.iter().enumerate() {
            let (schema, timing) = grounding.timing(index);
            flatten(&grounding, index, schema, &mut needs, &mut gives);
            let shape = shapes[action.timing as usize]
                .get_or_insert_with(|| Shape::new(timing, schema.start(), &needs, &gives));
            first_node.push(first_node[index] + shape.earliest.len() as u32);
            conditions.push(needs.drain(..).map(|(fact, _)| fact));
            effects.push(gives.drain(..).map(|(fact, _)| fact));
        }
        let consumers = Groups::by_key(grounding.facts.len() + 3 * grounding.tasks.len(), || {
            (0..conditions.len() as u32).flat_map(|action| {
                let facts = (0..).zip(&conditions[action as usize]);
                facts.map(move |(condition, &fact)| (fact as usize, Consumer { action, condition }))
            })
        });
        let unused = || Shape::new(&TemporalNetwork::default(), Instant::ORIGIN, &[], &[]);
        let shapes = shapes.into_iter().map(|shape| shape.unwrap_or_else(unused)).collect();
        Self { grounding, shapes, conditions, effects, consumers, first_node }
    }

    pub fn shape(&self, action: usize) -> &Shape {
        &self.shapes[self.grounding.actions[action].timing as usize]
    }

    pub fn nodes(&self, action: usize) -> std::ops::Range<usize> {
        self.first_node[action] as usize..self.first_node[action + 1] as usize
    }

    pub fn memory_bytes(&self) -> usize {
        let lists = self.conditions.memory_bytes()
            + self.effects.memory_bytes()
            + self.consumers.memory_bytes();
        self.grounding.memory_bytes() + lists
    }

    /// About the work of one round of reachability.
    pub fn size(&self) -> u64 {
        8 * (self.conditions.total()
            + self.effects.total()
            + self.consumers.len()
            + 2 * self.conditions.len()) as u64
    }
}

pub(super) fn task_fact(grounding: &Grounding, task: u32, stage: Stage) -> Fact {
    grounding.facts.len() as u32 + 3 * task + stage as u32
}

type Timed = (Fact, Instant);

fn flatten(
    grounding: &Grounding,
    index: usize,
    schema: &Schema,
    needs: &mut Vec<Timed>,
    gives: &mut Vec<Timed>,
) {
    let action = grounding.actions[index];
    let fact = |task, stage| task_fact(grounding, task, stage);
    for (ground, statement) in grounding.statements[index].iter().zip(&schema.statements) {
        needs.extend(ground.condition().map(|fact| (fact, statement.start)));
        gives.extend(ground.effect().map(|fact| (fact, statement.end)));
    }
    for (&task, call) in grounding.calls[index].iter().zip(&schema.calls) {
        needs.extend([
            (fact(task, Stage::Started), call.start),
            (fact(task, Stage::Ended), call.end),
        ]);
        gives.push((fact(task, Stage::Required), call.start));
    }
    if let Some(task) = action.task {
        gives.extend([
            (fact(task, Stage::Started), schema.start()),
            (fact(task, Stage::Ended), schema.end()),
        ]);
        if !grounding.domain.is_free(action.template) {
            needs.push((fact(task, Stage::Required), schema.start()));
        }
    }
}

impl Shape {
    fn new(timing: &TemporalNetwork, start: Instant, needs: &[Timed], gives: &[Timed]) -> Self {
        let moments: indexmap::IndexSet<Instant, rustc_hash::FxBuildHasher> =
            gives.iter().map(|&(_, at)| at).collect();
        let gaps_to = |moment: Instant| {
            needs.iter().map(move |&(_, needed)| timing.min_delay(needed, moment))
        };
        let mut gaps = Groups::default();
        moments.iter().for_each(|&moment| gaps.push(gaps_to(moment)));
        Self {
            effect_moments: gives.iter().filter_map(|(_, at)| moments.get_index_of(at)).collect(),
            earliest: moments.iter().map(|&moment| timing.earliest(moment)).collect(),
            gaps,
            start_gaps: gaps_to(start).collect(),
        }
    }
}
