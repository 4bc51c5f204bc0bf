//! A model compiled for search.

use std::sync::Arc;

use super::compiler::Compiler;
use super::effects::{PossibleEffect, PossibleEffects, Producer};
use super::levels::Supplies;
use super::schema::Schema;
use crate::model::{
    ActionId, Body, FluentId, LevelKind, Model, PointId, Rows, Table, TemplateId, Ticks, Time,
};
use crate::planner::constraints::{
    BindingNetwork, Conflict, Consistent, ObjectSet, Relation, UNBOUNDED,
};

/// Each round passes what is known of an action one level up to its callers. Stopping early
/// loses only precision, and recursion without a base case would never settle.
const SUMMARY_ROUNDS: usize = 12;

#[derive(Clone, Debug)]
pub struct Domain {
    pub model: Arc<Model>,
    pub problem: Schema,
    /// By template; `None` when it has no instance.
    schemas: Vec<Option<Schema>>,
    /// Those of the last templates, which no analysis sees.
    watchers: Vec<Option<Schema>>,
    /// By action, the arguments for which it has a ground instance, when those are known.
    refinements: Vec<Option<Arc<Relation>>>,
    effects: PossibleEffects,
    pub(super) supplies: Supplies,
    /// Whether a template was dropped for its size, or some of its times were, so that failure
    /// proves nothing.
    pub truncated: bool,
}

/// What holds for every instance of an action.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Summary {
    pub params: Vec<ObjectSet>,
    pub shortest: Ticks,
    pub longest: Option<Ticks>,
}

impl Domain {
    /// A conflict other than an overflow proves that the problem has no plan.
    pub fn new(model: Arc<Model>) -> Consistent<Self> {
        let objects = model.objects.len();
        let types: Vec<_> = model
            .types
            .iter()
            .map(|ty| ObjectSet::of(objects, ty.objects.iter().copied()))
            .collect();
        let tables: Vec<_> =
            model.tables.iter().map(|table| Arc::new(relation_of(table))).collect();
        let mut summaries: Vec<_> = (model.actions.iter())
            .map(|action| action.params.iter().map(|ty| types[ty.index()].clone()).collect())
            .map(|params| Some(Summary { params, shortest: 1, longest: None }))
            .collect();
        let mut bindings = BindingNetwork::new(objects);
        let mut schemas: Vec<Option<Schema>> = vec![None; model.templates.len()];
        let mut stale = vec![true; model.templates.len()];
        let mut truncated = may_assign_before_zero(&model);
        for _ in 0..SUMMARY_ROUNDS {
            let compiler =
                Compiler { objects, types: &types, tables: &tables, summaries: &summaries };
            for (index, template) in
                model.templates.iter().enumerate().filter(|&(index, _)| stale[index])
            {
                let arity = model.actions[template.action.index()].params.len();
                let compiled = compiler.compile(&template.body, Some(arity), &mut bindings);
                truncated |= matches!(compiled, Err(Conflict::Overflow));
                schemas[index] = compiled.ok();
            }
            let next: Vec<_> = (model.actions.iter())
                .map(|action| {
                    summarise(action.templates.iter().filter_map(|id| schemas[id.index()].as_ref()))
                })
                .collect();
            for (stale, template) in stale.iter_mut().zip(&model.templates) {
                *stale = template
                    .body
                    .tasks
                    .iter()
                    .any(|task| next[task.action.index()] != summaries[task.action.index()]);
            }
            summaries = next;
            if !stale.contains(&true) {
                break;
            }
        }
        let compiler = Compiler { objects, types: &types, tables: &tables, summaries: &summaries };
        let problem = compiler.compile(&model.problem, None, &mut bindings);
        let problem =
            problem.map_err(|conflict| if truncated { Conflict::Overflow } else { conflict })?;
        let watchers =
            model.watchers().iter().map(|it| schemas[it.template.index()].take()).collect();
        let effects = PossibleEffects::new(&model, &schemas);
        Ok(Self {
            watchers,
            supplies: Supplies::new(&model, &schemas),
            refinements: vec![None; model.actions.len()],
            model,
            problem,
            schemas,
            effects,
            truncated,
        })
    }

    /// The same problem with narrower templates, as grounding and reachability give them.
    pub fn narrowed(
        &self,
        schemas: Vec<Option<Schema>>,
        refinements: Vec<Option<Arc<Relation>>>,
    ) -> Self {
        let effects = PossibleEffects::new(&self.model, &schemas);
        let (model, problem) = (Arc::clone(&self.model), self.problem.clone());
        // A later start can push a template's times past what a network holds, hiding its effects.
        let overflows = |schema: &Schema| matches!(schema.network(), Err(Conflict::Overflow));
        let truncated = self.truncated || schemas.iter().flatten().any(overflows);
        Self {
            watchers: self.watchers.clone(),
            supplies: Supplies::new(&model, &schemas),
            model,
            problem,
            schemas,
            refinements,
            effects,
            truncated,
        }
    }

    pub fn objects(&self) -> usize {
        self.model.objects.len()
    }

    pub fn schema(&self, template: TemplateId) -> Option<&Schema> {
        self.schemas[template.index()].as_ref().or_else(|| {
            let first = self.schemas.len() - self.watchers.len();
            self.watchers[template.index().checked_sub(first)?].as_ref()
        })
    }

    /// The templates that may have an instance.
    pub fn schemas(&self) -> impl Iterator<Item = (TemplateId, &Schema)> {
        self.schemas
            .iter()
            .enumerate()
            .filter_map(|(index, schema)| Some((TemplateId::new(index), schema.as_ref()?)))
    }

    /// An action's templates that may have an instance, in text order.
    pub fn alternatives(&self, action: ActionId) -> impl Iterator<Item = (TemplateId, &Schema)> {
        self.model.actions[action.index()]
            .templates
            .iter()
            .filter_map(|&id| Some((id, self.schema(id)?)))
    }

    pub fn is_free(&self, template: TemplateId) -> bool {
        !self.model.action_of(template).motivated
    }

    pub fn refinements(&self, action: ActionId) -> Option<&Arc<Relation>> {
        self.refinements[action.index()].as_ref()
    }

    /// What any refinement of a task of this action can do to a fluent.
    pub fn task_effects(&self, action: ActionId, fluent: FluentId) -> &[PossibleEffect] {
        PossibleEffects::on(&self.effects.of_actions[action.index()], fluent)
    }

    pub fn template_effects(&self, template: TemplateId, fluent: FluentId) -> &[PossibleEffect] {
        PossibleEffects::on(&self.effects.of_templates[template.index()], fluent)
    }

    /// The templates of free actions that have a possible effect on a fluent.
    pub fn free_producers(&self, fluent: FluentId) -> &[Producer] {
        &self.effects.free_producers[fluent.index()]
    }
}

/// A search keeps every statement on a level at time 0 or later.
fn may_assign_before_zero(model: &Model) -> bool {
    let is_early = |body: &Body| {
        let mut sets = body.levels.iter().filter(|it| it.kind == LevelKind::Set);
        let follows_start = |time: Time| {
            time.point <= PointId::END && time.offset >= -Ticks::from(time.point == PointId::END)
        };
        sets.any(|set| {
            !follows_start(set.end)
                && !body
                    .precedences
                    .iter()
                    .any(|it| it.later == set.end && follows_start(it.earlier))
        })
    };
    !model.levels.is_empty() && model.bodies().any(is_early)
}

fn relation_of(table: &Table) -> Relation {
    let mut relation;
    match &table.rows {
        Rows::Objects { entries, .. } => {
            relation = Relation::new(table.params.len() + 1);
            entries
                .iter()
                .for_each(|(args, value)| relation.push(args.iter().chain([value]).copied(), None));
        }
        Rows::Numbers(entries) => {
            relation = Relation::new(table.params.len());
            entries.keys().for_each(|args| relation.push(args.iter().copied(), None));
        }
        Rows::Integers(entries) => {
            relation = Relation::new(table.params.len());
            entries
                .iter()
                .for_each(|(args, &amount)| relation.push(args.iter().copied(), Some(amount)));
        }
    }
    relation
}

fn summarise<'a>(schemas: impl Iterator<Item = &'a Schema>) -> Option<Summary> {
    let summaries = schemas.filter_map(|schema| {
        let network = schema.network().ok()?;
        let longest = network.max_delay(schema.start(), schema.end());
        Some(Summary {
            params: schema.params().iter().map(|&param| schema.domain(param)).collect(),
            shortest: network.min_delay(schema.start(), schema.end()) as Ticks,
            longest: (longest != UNBOUNDED).then_some(longest as Ticks),
        })
    });
    summaries.reduce(|mut all, one| {
        for (mine, theirs) in all.params.iter_mut().zip(&one.params) {
            mine.union_with(theirs);
        }
        all.shortest = all.shortest.min(one.shortest);
        all.longest = all.longest.zip(one.longest).map(|(a, b)| a.max(b));
        all
    })
}
