//! Possible effects: what an action can produce, itself or through any refinement of its subtasks.

use smallvec::SmallVec;

use super::schema::Schema;
use crate::model::sorting::{Gather, Sort};
use crate::model::{FluentId, Model, TemplateId};
use crate::planner::constraints::{ObjectSet, UNBOUNDED, Var};

/// A delay that is still falling after this many revisions belongs to a recursion that reaches
/// ever further back.
const DELAY_REVISIONS: u32 = 32;

#[derive(Clone, Debug)]
pub struct PossibleEffect {
    pub fluent: FluentId,
    /// The fluent's arguments, then its value.
    pub slots: Vec<Slot>,
    /// The least time from the action's start to the effect.
    pub delay: i64,
    pub source: EffectSource,
    revisions: u32,
}

#[derive(Clone, Debug)]
pub struct Slot {
    /// The action's parameter that this must equal.
    pub param: Option<usize>,
    pub domain: ObjectSet,
}

/// The part of a template that an effect comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EffectSource {
    Statement(u32),
    Subtask(u32),
}

/// A free action's template, as a source of one fluent's values.
#[derive(Clone, Debug)]
pub struct Producer {
    pub template: TemplateId,
    /// For each slot, over all its effects on the fluent. Where a domain spells out thousands of
    /// templates, these rule out most without a visit to their effects.
    signatures: SmallVec<[u64; 3]>,
}

impl Producer {
    fn new(template: TemplateId, effects: &[PossibleEffect]) -> Self {
        let of_slot =
            |at: usize| effects.iter().fold(0, |all, it| all | it.slots[at].domain.signature());
        Self { template, signatures: (0..effects[0].slots.len()).map(of_slot).collect() }
    }

    /// False only if none of its effects fits a condition whose slots have these signatures.
    pub fn may_meet(&self, needed: &[u64]) -> bool {
        self.signatures.iter().zip(needed).all(|(given, needed)| given & needed != 0)
    }
}

#[derive(Clone, Debug)]
pub(super) struct PossibleEffects {
    /// Each list is sorted by fluent.
    pub of_templates: Vec<Vec<PossibleEffect>>,
    pub of_actions: Vec<Vec<PossibleEffect>>,
    pub free_producers: Vec<Vec<Producer>>,
}

impl PossibleEffects {
    pub fn new(model: &Model, schemas: &[Option<Schema>]) -> Self {
        let mut of_templates = vec![Vec::new(); schemas.len()];
        let mut of_actions = vec![Vec::new(); model.actions.len()];
        let mut callers = vec![Vec::new(); model.actions.len()];
        for (index, schema) in schemas.iter().enumerate() {
            schema
                .iter()
                .flat_map(|schema| &schema.calls)
                .for_each(|call| callers[call.action.index()].push(index));
        }
        let mut pending: std::collections::BTreeSet<usize> = (0..schemas.len()).gather();
        while let Some(index) = pending.pop_first() {
            let Some(schema) = &schemas[index] else { continue };
            let action = model.templates[index].action.index();
            of_templates[index] = effects_of(schema, &of_actions);
            let mut grew = false;
            for effect in &of_templates[index] {
                grew |= merge(&mut of_actions[action], effect);
            }
            if grew {
                pending.extend(&callers[action]);
            }
        }
        let mut free_producers = vec![Vec::new(); model.fluents.len()];
        for (template, effects) in (0..).map(TemplateId).zip(&of_templates) {
            if !model.action_of(template).motivated {
                for group in effects.chunk_by(|a, b| a.fluent == b.fluent) {
                    free_producers[group[0].fluent.index()].push(Producer::new(template, group));
                }
            }
        }
        Self { of_templates, of_actions, free_producers }
    }

    pub fn on(effects: &[PossibleEffect], fluent: FluentId) -> &[PossibleEffect] {
        let rest = &effects[effects.partition_point(|effect| effect.fluent < fluent)..];
        &rest[..rest.partition_point(|effect| effect.fluent == fluent)]
    }
}

fn effects_of(schema: &Schema, of_actions: &[Vec<PossibleEffect>]) -> Vec<PossibleEffect> {
    let Ok(network) = schema.network() else { return Vec::new() };
    let slot = |var: Var| Slot {
        param: schema.params().iter().position(|&p| p == var),
        domain: schema.domain(var),
    };
    let mut effects = Vec::new();
    for (index, statement) in (0..).zip(&schema.statements) {
        let Some(value) = statement.effect else { continue };
        effects.push(PossibleEffect {
            fluent: statement.fluent,
            slots: statement.args.iter().copied().chain([value]).map(slot).collect(),
            delay: network.min_delay(schema.start(), statement.end),
            source: EffectSource::Statement(index),
            revisions: 0,
        });
    }
    for (index, call) in (0..).zip(&schema.calls) {
        for inner in &of_actions[call.action.index()] {
            let passed_up = |inner: &Slot| {
                let Some(param) = inner.param else { return inner.clone() };
                let mut outer = slot(call.args[param]);
                outer.domain.intersect_with(&inner.domain);
                outer
            };
            let slots: Vec<Slot> = inner.slots.iter().map(passed_up).collect();
            if slots.iter().all(|slot| !slot.domain.is_empty()) {
                let delay = network.min_delay(schema.start(), call.start) + inner.delay;
                let delay = if delay < -UNBOUNDED / 2 { -UNBOUNDED } else { delay };
                let source = EffectSource::Subtask(index);
                effects.push(PossibleEffect {
                    fluent: inner.fluent,
                    slots,
                    delay,
                    source,
                    revisions: 0,
                });
            }
        }
    }
    effects.order_by_key(|effect| effect.fluent);
    effects
}

/// Widens the effect of the same shape, or adds this one. Returns whether anything changed.
fn merge(effects: &mut Vec<PossibleEffect>, new: &PossibleEffect) -> bool {
    let same_shape = |known: &&mut PossibleEffect| {
        known.fluent == new.fluent
            && known.slots.iter().zip(&new.slots).all(|(a, b)| a.param == b.param)
    };
    let Some(known) = effects.iter_mut().find(same_shape) else {
        effects.insert(effects.partition_point(|known| known.fluent <= new.fluent), new.clone());
        return true;
    };
    let mut changed = new.delay < known.delay;
    if changed {
        known.revisions += 1;
        known.delay = if known.revisions > DELAY_REVISIONS { -UNBOUNDED } else { new.delay };
    }
    for (mine, theirs) in known.slots.iter_mut().zip(&new.slots) {
        changed |= mine.domain.union_with(&theirs.domain);
    }
    changed
}
