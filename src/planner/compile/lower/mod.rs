//! From cases to the model.
//!
//! One tick is the separation between dependent events. A condition at `t` is a persistence that
//! starts at `t`, and an effect at `t` is a change over `[t, t + 1]`, so a condition sees exactly
//! the effects of earlier ticks.

mod assertions;
mod body;
mod fluents;
mod initial;
mod network;
mod time;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::fluents::Fluents;
use self::time::{Clock, Rounding};
use crate::model::events;
use crate::model::events::{ActionKind, BOOLEAN, Domain, Number, Rules, Value};
use crate::model::sorting::Sort;
use crate::model::source::messages::{Outcome, Report};
use crate::model::{
    Action, ActionId, Body, Fidelity, Model, Object, ObjectId, PlanFormat, Relation, Rows, Table,
    TableId, Template, TemplateId, Term, Type, TypeId, ValueConstraint,
};
use crate::planner::compile::cases::{Case, Compiled, Context, Purpose};

pub fn lower(compiled: Compiled, report: &mut Report) -> Outcome<Model> {
    let Compiled { mut context, cases, root, groups } = compiled;
    let clock = Clock::choose(&mut context, &cases, root.as_ref().ok(), report)?;
    let fluents = Fluents::new(&mut context, groups, &cases)?;
    let mut lowering = Lowering {
        totally_ordered: network::is_totally_ordered(&context),
        model: Model { fluents: fluents.declarations.clone(), ..Model::default() },
        context,
        clock,
        fluents,
        integers: BTreeMap::new(),
        types: FxHashMap::default(),
        tables: FxHashMap::default(),
    };
    lowering.declare_values();
    lowering.declare_actions();
    cases.iter().try_for_each(|case| lowering.template(case))?;
    let mut problem = match &root {
        Ok(root) => lowering.body(root)?.unwrap_or_else(contradiction),
        Err(span) => contradiction(*span),
    };
    let initial = lowering.initial_state(cases.iter().chain(root.as_ref().ok()))?;
    problem.assertions.splice(0..0, initial);
    lowering.model.problem = problem;
    Ok(lowering.finish())
}

/// A problem that has no plan because of what stands at a place.
fn contradiction(span: crate::model::source::Span) -> Body {
    let relation = Relation::Equal(Term::Object(ObjectId::FALSE), Term::Object(ObjectId::TRUE));
    Body { value_constraints: vec![ValueConstraint { relation, span }], ..Body::default() }
}

struct Lowering {
    context: Context,
    model: Model,
    clock: Clock,
    fluents: Fluents,
    /// Whether every task network is a sequence of steps without durations.
    totally_ordered: bool,
    integers: BTreeMap<Number, ObjectId>,
    /// The last type declared with exactly these values.
    types: FxHashMap<Domain, TypeId>,
    tables: FxHashMap<(usize, Option<Rounding>), TableId>,
}

fn type_ids(types: &[usize]) -> Vec<TypeId> {
    types.iter().copied().map(TypeId::new).collect()
}

impl Lowering {
    fn object(&self, value: Value) -> ObjectId {
        match value {
            Value::Bool(truth) => {
                if truth {
                    ObjectId::TRUE
                } else {
                    ObjectId::FALSE
                }
            }
            Value::Object(object) => ObjectId::new(object + 2),
            Value::Number(integer) => self.integers[&integer],
        }
    }

    fn objects(&self, values: &[Value]) -> Vec<ObjectId> {
        values.iter().map(|&value| self.object(value)).collect()
    }

    fn declare_values(&mut self) {
        let problem = &self.context.problem;
        let objects = &mut self.model.objects;
        for events::Object { name, ty, span } in &problem.objects {
            // Plan files give objects by name, and PDDL has no reserved ones.
            objects[..2]
                .iter_mut()
                .filter(|truth| truth.name == *name)
                .for_each(|truth| truth.name.push('\''));
            objects.push(Object { name: name.clone(), ty: TypeId::new(*ty), span: *span });
        }
        for (index, ty) in problem.types.iter().enumerate() {
            for &value in ty.values.iter() {
                let Value::Number(integer) = value else { break };
                self.integers.entry(integer).or_insert_with(|| {
                    objects.push(Object {
                        name: integer.to_string(),
                        ty: TypeId::new(index),
                        span: ty.span,
                    });
                    ObjectId::new(objects.len() - 1)
                });
            }
        }
        for (index, ty) in problem.types.iter().enumerate().skip(1) {
            let mut objects = self.objects(&ty.values);
            objects.order();
            let parent = ty.parents.first().copied().map(TypeId::new);
            self.model.types.push(Type { name: ty.name.clone(), parent, objects, span: ty.span });
            self.types.insert(ty.values.clone(), TypeId::new(index));
        }
    }

    fn declare_actions(&mut self) {
        let problem = &self.context.problem;
        for (index, events::Action { name, params, kind, span, .. }) in
            problem.actions.iter().enumerate()
        {
            let motivated = match kind {
                ActionKind::Primitive => problem.hierarchical,
                ActionKind::Task | ActionKind::Scheduled => true,
                ActionKind::Check => false,
            };
            if matches!(kind, ActionKind::Check | ActionKind::Scheduled) {
                self.model.compilation.hidden_actions.insert(ActionId::new(index));
            }
            let (name, params, span) = (name.clone(), type_ids(params), *span);
            self.model.actions.push(Action {
                name,
                params,
                motivated,
                templates: Vec::new(),
                span,
            });
        }
    }

    fn template(&mut self, case: &Case) -> Outcome {
        let (Some((action, index)), Ok(body)) = (case.schema, self.body(case)?) else {
            return Ok(());
        };
        let id = TemplateId::new(self.model.templates.len());
        let declared = &self.context.problem.actions[action];
        let schema = &declared.schemas[index];
        let decomposition = (declared.kind == ActionKind::Task).then_some(index as u32 + 1);
        if decomposition.is_some() {
            self.model.compilation.methods.insert(id, schema.name.clone());
        }
        // In a sequence, an action's one tick is its step, and is shown as such.
        if case.is_instantaneous() && !self.context.sequential {
            self.model.compilation.instantaneous.insert(id);
        }
        self.model.actions[action].templates.push(id);
        let (action, span) = (ActionId::new(action), schema.span);
        self.model.templates.push(Template { action, decomposition, body, span });
        Ok(())
    }

    /// The model's copy of a table. One of times has a copy for each way of rounding them.
    fn table(&mut self, table: usize, rounding: Option<Rounding>) -> TableId {
        if let Some(&id) = self.tables.get(&(table, rounding)) {
            return id;
        }
        let source = &self.context.tables.list[table];
        let rows = source.rows.iter().map(|(args, value)| (self.objects(args), *value));
        let rows = match (rounding, source.purpose) {
            (Some(rounding), _) => Rows::Integers(
                rows.filter_map(|(args, value)| Some((args, self.clock.bound(value, rounding)?)))
                    .collect(),
            ),
            (None, purpose) => Rows::Objects {
                ty: TypeId::new(if let Purpose::Value(ty) = purpose { ty } else { BOOLEAN }),
                entries: rows.map(|(args, value)| (args, self.object(value))).collect(),
            },
        };
        let (name, params, span) = (source.name.clone(), type_ids(&source.params), source.span);
        let id = TableId::new(self.model.tables.len());
        self.model.tables.push(Table { name, params, rows, span });
        self.tables.insert((table, rounding), id);
        id
    }

    fn finish(mut self) -> Model {
        let Context { problem, sequential, loss, .. } = self.context;
        let mut visible = problem.actions.iter().filter(|action| action.kind != ActionKind::Check);
        let is_all_durative =
            visible.all(|action| action.schemas.iter().all(|schema| schema.duration.is_some()));
        let compilation = &mut self.model.compilation;
        compilation.scale = self.clock.scale;
        compilation.effect_lag = (!sequential).into();
        compilation.hidden_fluents = self.fluents.hidden;
        compilation.fidelity = match loss {
            Some(reason) => Fidelity::Partial(reason),
            None if sequential => Fidelity::Exact,
            None => Fidelity::Separated,
        };
        compilation.plan_format = match (sequential, problem.hierarchical, problem.rules) {
            (true, true, _) => PlanFormat::Hierarchical,
            (true, false, _) => PlanFormat::Classical,
            (false, _, Rules::Pddl) if !is_all_durative => PlanFormat::Temporal,
            (false, ..) => PlanFormat::Lines,
        };
        self.model
    }
}
