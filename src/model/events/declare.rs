//! The model of a problem with point events: its names, its variables and its task networks.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{ActionKind, Expr, Number, Op, Problem, Rules, Schema, Value};
use crate::model::sorting::Sort;
use crate::model::{
    Action, ActionId, Body, Fluent, FluentId, Level, LevelId, Model, Notation, Object, ObjectId,
    PlanFormat, Point, PointId, Precedence, Task, Template, TemplateId, Term, Time, Type, TypeId,
    Variable, VariableId, VariableKind,
};

/// The model's number for each value and each function that changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Numbering {
    /// How many objects the text declares. Its integers follow them, and then any others.
    declared: usize,
    integers: Vec<Number>,
    pub fluents: BTreeMap<usize, FluentId>,
    pub levels: BTreeMap<usize, LevelId>,
}

impl Numbering {
    pub fn object(&self, value: Value) -> ObjectId {
        ObjectId::new(match value {
            Value::Bool(truth) => truth.into(),
            Value::Object(object) if object < self.declared => 2 + object,
            Value::Object(object) => 2 + self.integers.len() + object,
            Value::Number(it) => 2 + self.declared + self.integers.partition_point(|&n| n < it),
        })
    }

    /// The function that a fluent stands for, unless compilation made the fluent.
    pub fn function(&self, fluent: FluentId) -> Option<usize> {
        self.fluents.iter().find_map(|(&function, &own)| (own == fluent).then_some(function))
    }

    pub fn function_of_level(&self, level: LevelId) -> Option<usize> {
        self.levels.iter().find_map(|(&function, &own)| (own == level).then_some(function))
    }

    pub fn objects(&self, values: &[Value]) -> Vec<ObjectId> {
        values.iter().map(|&value| self.object(value)).collect()
    }

    pub fn value(&self, object: ObjectId) -> Value {
        match object.index().checked_sub(2) {
            None => Value::Bool(object == ObjectId::TRUE),
            Some(index) if index < self.declared => Value::Object(index),
            Some(index) => Value::Number(self.integers[index - self.declared]),
        }
    }
}

pub fn type_ids(types: &[usize]) -> Vec<TypeId> {
    types.iter().copied().map(TypeId::new).collect()
}

impl Problem {
    pub fn notation(&self) -> Notation {
        if self.rules == Rules::Pddl { Notation::Lisp } else { Notation::Infix }
    }

    /// A template's schema, or the problem's for `None`.
    pub fn schema_of(&self, model: &Model, template: Option<TemplateId>) -> &Schema {
        let Some(template) = template.map(|id| &model.templates[id.index()]) else {
            return &self.root;
        };
        &self.actions[template.action.index()].schemas
            [template.decomposition.unwrap_or(1) as usize - 1]
    }

    pub fn into_model(mut self) -> Model {
        let (scale, notation, plan_format) = (self.scale, self.notation(), self.plan_format());
        let mut model = Model { scale, notation, plan_format, ..Model::default() };
        self.declare_objects(&mut model);
        self.declare_types(&mut model);
        for (index, function) in self.functions.iter().enumerate() {
            let (name, params, span) =
                (function.name.clone(), type_ids(&function.params), function.span);
            match function.range {
                _ if !function.changes => {}
                Some(range) => {
                    self.numbering.fluents.insert(index, FluentId::new(model.fluents.len()));
                    model.fluents.push(Fluent { name, params, value: TypeId::new(range), span });
                }
                None => {
                    self.numbering.levels.insert(index, LevelId::new(model.levels.len()));
                    model.levels.push(Level {
                        name,
                        params,
                        range: function.numbers.clone(),
                        span,
                    });
                }
            }
        }
        (0..self.actions.len()).for_each(|action| self.declare_action(action, &mut model));
        model.problem = self.body(&self.root, None);
        model.metric = self.metric.take();
        model.events = Some(Arc::new(self));
        model
    }

    fn plan_format(&self) -> PlanFormat {
        let is_all_durative = self.schemas().all(|schema| schema.duration.is_some());
        match (self.is_sequential(), self.hierarchical) {
            (true, true) => PlanFormat::Hierarchical,
            (true, false) => PlanFormat::Classical,
            (false, true) => PlanFormat::TemporalHierarchical,
            (false, false) if self.rules == Rules::Pddl && !is_all_durative => PlanFormat::Temporal,
            (false, false) => PlanFormat::Lines,
        }
    }

    fn declare_objects(&mut self, model: &mut Model) {
        let declared = self.objects.iter();
        model.objects.extend(declared.map(|it| Object {
            name: it.name.clone(),
            ty: TypeId::new(it.ty),
            span: it.span,
        }));
        let mut integers = BTreeMap::new();
        for (index, ty) in self.types.iter().enumerate() {
            for &value in ty.values.iter() {
                let Value::Number(integer) = value else { break };
                let object =
                    || Object { name: integer.to_string(), ty: TypeId::new(index), span: ty.span };
                integers.entry(integer).or_insert_with(object);
            }
        }
        self.numbering.declared = self.objects.len();
        self.numbering.integers = integers.keys().copied().collect();
        model.objects.extend(integers.into_values());
    }

    /// Adds the types that the model lacks.
    pub fn declare_types(&self, model: &mut Model) {
        for ty in self.types.iter().skip(model.types.len()) {
            let mut objects = self.numbering.objects(&ty.values);
            objects.order();
            let parent = ty.parents.first().copied().map(TypeId::new);
            model.types.push(Type { name: ty.name.clone(), parent, objects, span: ty.span });
        }
    }

    fn declare_action(&self, index: usize, model: &mut Model) {
        let (declared, action) = (&self.actions[index], ActionId::new(index));
        let is_task = declared.kind == ActionKind::Task;
        let mut templates = Vec::new();
        for (schema, number) in declared.schemas.iter().zip(1..) {
            templates.push(TemplateId::new(model.templates.len()));
            model.templates.push(Template {
                action,
                decomposition: is_task.then_some(number),
                method: is_task.then(|| schema.name.clone()),
                body: self.body(schema, Some(declared.params.len())),
                span: schema.span,
            });
        }
        let (name, params, span) =
            (declared.name.clone(), type_ids(&declared.params), declared.span);
        let motivated = is_task || self.hierarchical;
        model.actions.push(Action { name, params, motivated, templates, span });
    }

    /// The variables and subtasks of a schema. The problem has no `arity`.
    fn body(&self, schema: &Schema, arity: Option<usize>) -> Body {
        let mut body = Body::default();
        for (index, it) in schema.variables.iter().enumerate() {
            let kind =
                if Some(index) < arity { VariableKind::Parameter } else { VariableKind::Local };
            body.variables.push(Variable {
                name: it.name.clone(),
                ty: TypeId::new(it.ty),
                kind,
                span: it.span,
            });
        }
        for (subtask, number) in schema.subtasks.iter().zip(1..) {
            let (label, span) =
                (subtask.label.clone().unwrap_or(format!("#{number}")), subtask.span);
            let [start, end] = ["start", "end"].map(|side| {
                body.points.push(Point { name: format!("{side}({label})"), span });
                Time::at(PointId::new(body.points.len() - 1))
            });
            let term = |arg: &Expr| match arg.op {
                Op::Variable(variable) => Term::Variable(VariableId::new(variable)),
                Op::Value(value) => Term::Object(self.numbering.object(value)),
                _ => unreachable!("the reader gives a computed argument a variable"),
            };
            let args = subtask.args.iter().map(term).collect();
            body.tasks.push(Task { action: ActionId::new(subtask.action), args, start, end, span });
            let inside =
                [(Time::START, start), (end, Time::END)].into_iter().filter(|_| arity.is_some());
            body.precedences.extend(inside.map(|(earlier, later)| Precedence {
                earlier,
                later,
                span,
            }));
        }
        for &(earlier, later, span) in &schema.ordering {
            let (earlier, later) = (body.tasks[earlier].end, body.tasks[later].start);
            body.precedences.push(Precedence { earlier, later, span });
        }
        body
    }
}
