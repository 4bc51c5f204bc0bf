//! From cases to the model.
//!
//! A condition at `t` is a persistence that starts at `t`, and an effect at `t` is a change that
//! lasts from `t` for the separation between dependent events. A condition therefore sees exactly
//! the effects that came at least that much earlier.

mod assertions;
mod body;
mod fluents;
mod initial;
mod levels;
mod network;
mod time;

use rustc_hash::FxHashMap;

use self::fluents::Fluents;
use super::cases::{Case, Compiled, Context, Purpose};
use crate::model::events::{ActionKind, BOOLEAN, Comparison, Domain, Problem, Value, type_ids};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::{
    Action, ActionId, Body, Model, Object, ObjectId, Origin, Relation, Rows, Table, TableId,
    Template, TemplateId, Term, Ticks, TypeId, ValueConstraint,
};

pub fn lower(source: &Model, compiled: Compiled, separation: Ticks) -> Outcome<Model> {
    let Compiled { mut context, cases, root, groups } = compiled;
    let all = || cases.iter().chain(root.as_ref().ok());
    all().try_for_each(|case| time::note_losses(&mut context, case, source.scale))?;
    let (mut model, declared_objects) = (source.derive(), context.problem.objects.len());
    let fluents = Fluents::new(&mut context, groups, &cases, &mut model)?;
    let problem = &context.problem;
    let markers = problem.objects[declared_objects..].iter();
    model.objects.extend(markers.map(|it| Object {
        name: it.name.clone(),
        ty: TypeId::new(it.ty),
        span: it.span,
    }));
    problem.declare_types(&mut model);
    declare_hidden_actions(problem, &mut model);
    let types =
        problem.types.iter().zip(0..).skip(1).map(|(ty, id)| (ty.values.clone(), TypeId(id)));
    let mut lowering = Lowering {
        totally_ordered: network::is_totally_ordered(&context),
        types: types.collect(),
        tables: FxHashMap::default(),
        model,
        context,
        separation,
        fluents,
    };
    cases.iter().try_for_each(|case| lowering.template(source, case))?;
    let body = match &root {
        Ok(root) => lowering.body(root)?,
        Err(span) => Err(*span),
    };
    let (mut problem, terms) =
        body.unwrap_or_else(|span| (lowering.contradiction(source, span), Vec::new()));
    problem.assertions.splice(0..0, lowering.initial_state(all())?);
    problem.levels.splice(0..0, lowering.initial_levels()?);
    let Lowering { mut model, context, .. } = lowering;
    model.problem = problem;
    model.derivation.origins.insert(None, Origin { template: None, terms });
    model.derivation.effect_lag = if context.sequential { 0 } else { separation };
    model.derivation.loss = context.loss;
    Ok(model)
}

fn declare_hidden_actions(problem: &Problem, model: &mut Model) {
    for action in &problem.actions[model.actions.len()..] {
        model.derivation.hidden_actions.insert(ActionId::new(model.actions.len()));
        let (name, motivated, span) =
            (action.name.clone(), action.kind == ActionKind::Scheduled, action.span);
        model.actions.push(Action {
            name,
            params: Vec::new(),
            motivated,
            templates: Vec::new(),
            span,
        });
    }
}

struct Lowering {
    context: Context,
    model: Model,
    separation: Ticks,
    fluents: Fluents,
    /// Whether every task network is a sequence of steps without durations.
    totally_ordered: bool,

    /// The last type declared with exactly these values.
    types: FxHashMap<Domain, TypeId>,
    tables: FxHashMap<(usize, Option<Comparison>), TableId>,
}

impl Lowering {
    fn object(&self, value: Value) -> ObjectId {
        self.context.problem.numbering.object(value)
    }

    /// A problem that has no plan because of the goal at a place.
    fn contradiction(&mut self, source: &Model, span: Span) -> Body {
        let problem = source.events.as_deref().unwrap_or(&self.context.problem);
        let mut goals = problem.root.conditions.iter().flat_map(|goal| goal.formula.conjuncts());
        let goal = goals.find(|goal| goal.any(&mut |part| part.span == span));
        let text = goal.map(|goal| problem.goal_text(goal));
        self.model.derivation.impossible_goal =
            Some(text.unwrap_or_else(|| "the constraint".to_owned()));
        let relation = Relation::Equal(Term::Object(ObjectId::FALSE), Term::Object(ObjectId::TRUE));
        Body { value_constraints: vec![ValueConstraint { relation, span }], ..Body::default() }
    }

    fn template(&mut self, source: &Model, case: &Case) -> Outcome {
        let (Some((action, index)), Ok((body, terms))) = (case.schema, self.body(case)?) else {
            return Ok(());
        };
        let (id, model) = (TemplateId::new(self.model.templates.len()), &mut self.model);
        let origin = source.actions.get(action).map(|it| it.templates[index]);
        let written = origin.map(|it| &source.templates[it.index()]);
        model
            .derivation
            .origins
            .extend(origin.map(|_| (Some(id), Origin { template: origin, terms })));
        // In a sequence, an action's one tick is its step, and is shown as such.
        model
            .derivation
            .instantaneous
            .extend((case.is_instantaneous() && !self.context.sequential).then_some(id));
        model.actions[action].templates.push(id);
        model.templates.push(Template {
            action: ActionId::new(action),
            decomposition: written.and_then(|it| it.decomposition),
            method: written.and_then(|it| it.method.clone()),
            body,
            span: self.context.schema(case).span,
        });
        Ok(())
    }

    /// The model's copy of a table. One of times has a copy for each way of rounding them.
    fn table(&mut self, table: usize, rounding: Option<Comparison>) -> TableId {
        if let Some(&id) = self.tables.get(&(table, rounding)) {
            return id;
        }
        let source = &self.context.tables.list[table];
        let rows = source
            .rows
            .iter()
            .map(|(args, value)| (self.context.problem.numbering.objects(args), *value));
        let rows = match (rounding, source.purpose) {
            (Some(rounding), _) => Rows::Integers(
                rows.filter_map(|(args, value)| {
                    Some((args, self.model.scale.bound(value, rounding)?))
                })
                .collect(),
            ),
            (None, Purpose::Time) => {
                let number = |(args, value)| {
                    if let Value::Number(it) = value { Some((args, it)) } else { None }
                };
                Rows::Numbers(rows.filter_map(number).collect())
            }
            (None, purpose) => Rows::Objects {
                ty: TypeId::new(if let Purpose::Value(ty) = purpose { ty } else { BOOLEAN }),
                entries: rows.map(|(args, value)| (args, self.object(value))).collect(),
            },
        };
        let (name, params, span) = (source.name.clone(), type_ids(&source.params), source.span);
        let id = TableId::new(self.model.tables.len());
        self.model.tables.push(Table { name, params, rows, span });
        self.model.derivation.formulas.extend(source.formula.clone().map(|formula| (id, formula)));
        self.tables.insert((table, rounding), id);
        id
    }
}
