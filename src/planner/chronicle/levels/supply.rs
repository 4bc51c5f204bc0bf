//! Which statements and actions can raise each level, lower it or assign it.

use fixedbitset::FixedBitSet;

use crate::model::{ActionId, Body, LevelId, LevelKind, Model, TemplateId};
use crate::planner::chronicle::{EffectSource, Schema};

/// The kinds of help, by position: against a lower bound, against an upper one, and a first value.
fn kind_of(is_lower: Option<bool>) -> usize {
    is_lower.map_or(2, |is_lower| usize::from(!is_lower))
}

#[derive(Clone, Debug, Default)]
pub struct Supplies {
    /// By template and then for the problem, the kinds of help of each statement.
    statements: Vec<Vec<[bool; 3]>>,
    /// By action, three bits for each level: what any refinement may give.
    actions: Vec<FixedBitSet>,
    /// By level and kind, the parts of free actions that may help.
    free: Vec<Vec<(TemplateId, EffectSource)>>,
    /// Whether no action changes a level, or calls a task, before its own start.
    pub stay_inside_actions: bool,
}

impl Supplies {
    pub fn new(model: &Model, schemas: &[Option<Schema>]) -> Self {
        if model.levels.is_empty() {
            return Self::default();
        }

        let later = model.templates.iter().flat_map(|it| &it.body.levels);
        let later = later.chain(model.problem.levels.iter().filter(|it| !it.is_initial()));
        let reset: FixedBitSet =
            later.filter(|it| it.kind == LevelKind::Set).map(|it| it.level.index()).collect();
        let helps = |body: &Body| -> Vec<_> {
            let kinds = body.levels.iter().map(|it| match (it.kind, it.amount.signs(model)) {
                (LevelKind::Set, _) => [true; 3],
                // What is given back after an assignment is a gain.
                (LevelKind::Use | LevelKind::Lend, _) if reset.contains(it.level.index()) => {
                    [true, true, false]
                }
                (LevelKind::Consume | LevelKind::Use, [below, above]) => [below, above, false],
                (LevelKind::Produce | LevelKind::Lend, [below, above]) => [above, below, false],
                (LevelKind::Test(_) | LevelKind::Quiet, _) => [false; 3],
            });
            kinds.collect()
        };
        let bits = 3 * model.levels.len();
        let mut supplies = Self {
            statements: model.bodies().map(helps).collect(),
            actions: vec![FixedBitSet::with_capacity(bits); model.actions.len()],
            free: vec![Vec::new(); bits],
            stay_inside_actions: schemas.iter().flatten().all(stays_inside),
        };
        let usable = || (0..schemas.len()).filter(|&it| schemas[it].is_some()).map(TemplateId::new);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for template in usable() {
                let action = model.templates[template.index()].action.index();
                for (bit, _) in supplies.parts(model, template) {
                    has_grown |= !supplies.actions[action].put(bit);
                }
            }
        }
        for template in usable().filter(|&it| !model.action_of(it).motivated) {
            for (bit, source) in supplies.parts(model, template) {
                supplies.free[bit].push((template, source));
            }
        }
        supplies
    }

    /// Each level and kind of help that a template gives, with the part that gives it.
    fn parts(&self, model: &Model, template: TemplateId) -> Vec<(usize, EffectSource)> {
        let (body, mut parts) = (model.body(Some(template)), Vec::new());
        for ((statement, helps), index) in
            body.levels.iter().zip(&self.statements[template.index()]).zip(0..)
        {
            let bits =
                (0..3).filter(|&kind| helps[kind]).map(|kind| 3 * statement.level.index() + kind);
            parts.extend(bits.map(|bit| (bit, EffectSource::Statement(index))));
        }
        for (task, index) in body.tasks.iter().zip(0..) {
            parts.extend(
                self.actions[task.action.index()]
                    .ones()
                    .map(|bit| (bit, EffectSource::Subtask(index))),
            );
        }
        parts
    }

    pub fn of_statement(
        &self,
        template: Option<TemplateId>,
        statement: u32,
        is_lower: Option<bool>,
    ) -> bool {
        let body = template.map_or(self.statements.len() - 1, TemplateId::index);
        self.statements[body][statement as usize][kind_of(is_lower)]
    }

    pub fn of_action(&self, action: ActionId, level: LevelId, is_lower: Option<bool>) -> bool {
        self.actions[action.index()].contains(3 * level.index() + kind_of(is_lower))
    }

    pub fn free(
        &self,
        level: LevelId,
        is_lower: Option<bool>,
    ) -> impl Iterator<Item = (TemplateId, EffectSource)> {
        self.free[3 * level.index() + kind_of(is_lower)].iter().copied()
    }
}

fn stays_inside(schema: &Schema) -> bool {
    let starts =
        schema.levels.iter().map(|it| it.start).chain(schema.calls.iter().map(|it| it.start));
    schema
        .network()
        .is_ok_and(|network| starts.into_iter().all(|it| network.must_precede(schema.start(), it)))
}
