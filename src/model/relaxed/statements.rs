//! The timed statements of the FAPE dialect, seen as conditions and effects.
//!
//! The result keeps what each action needs and gives, and only as much of the timing as says which
//! comes first. It serves the relaxation, and must never be solved.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::model::events::{
    self, ActionKind, Assignment, At, Comparison, Condition, Effect, Expr, Function, Interval,
    Number, Op, Problem, Rules, Schema, Subtask, Value,
};
use crate::model::source::Span;
use crate::model::{
    Amount, Body, Computation, Entry, Fluent, Level, LevelKind, Model, ObjectId, PointId, Quantity,
    Relation, Rows, Table, Task, TemplateId, Term, Time, TypeId, VariableKind,
};

/// Stands for any time but the start and the end.
const BETWEEN: At = At { from_end: true, offset: Number::new_raw(-1, 1) };

/// A model's point events, or what its timed statements look like as such.
pub fn as_events(model: &Model) -> Cow<'_, Problem> {
    if let Some(problem) = &model.events {
        return Cow::Borrowed(problem);
    }
    let mut problem = Problem::new(Rules::Event);
    problem.objects.extend(model.objects.iter().skip(2).map(|it| events::Object {
        name: it.name.clone(),
        ty: it.ty.index(),
        span: it.span,
    }));
    for ty in model.types.iter().skip(1) {
        let values = ty.objects.iter().map(|&object| value(object)).collect();
        let own = problem.types.of_values(ty.name.clone(), values, ty.span);
        ty.parent.into_iter().for_each(|parent| problem.types.add_parent(own, parent.index()));
    }
    problem.functions = functions(model);
    for action in &model.actions {
        let schema = |id: &TemplateId| {
            let template = &model.templates[id.index()];
            let schema = Reading { model, body: &template.body }.schema();
            Schema { name: action.name.clone(), span: template.span, ..schema }
        };
        problem.actions.push(events::Action {
            name: action.name.clone(),
            params: indices(&action.params),
            kind: if action.motivated { ActionKind::Task } else { ActionKind::Primitive },
            schemas: action.templates.iter().map(schema).collect(),
            span: action.span,
        });
    }
    problem.root = Reading { model, body: &model.problem }.schema();
    take_initial_state(&mut problem);
    let has_tasks = problem.schemas().chain([&problem.root]).any(|it| !it.subtasks.is_empty());
    let changed: Vec<_> = problem
        .schemas()
        .chain([&problem.root])
        .flat_map(Schema::assignments)
        .map(|it| it.function)
        .collect();
    changed.into_iter().for_each(|function| problem.functions[function].changes = true);
    Cow::Owned(Problem { hierarchical: has_tasks, ..problem })
}

fn value(object: ObjectId) -> Value {
    object.index().checked_sub(2).map_or(Value::Bool(object == ObjectId::TRUE), Value::Object)
}

fn indices(types: &[TypeId]) -> Vec<usize> {
    types.iter().map(|ty| ty.index()).collect()
}

/// The fluents, then the levels, then the tables.
fn functions(model: &Model) -> Vec<Function> {
    let fluent = |it: &Fluent| Function {
        changes: true,
        ..Function::new(&it.name, indices(&it.params), Some(it.value.index()), it.span)
    };
    let level = |it: &Level| Function {
        changes: true,
        numbers: it.range.clone(),
        ..Function::new(&it.name, indices(&it.params), None, it.span)
    };
    let table = |it: &Table| {
        let (range, keys): (_, Vec<_>) = match &it.rows {
            Rows::Objects { ty, entries } => (Some(ty.index()), entries.keys().collect()),
            Rows::Integers(entries) => (None, entries.keys().collect()),
            Rows::Numbers(entries) => (None, entries.keys().collect()),
        };
        let mut function = Function::new(&it.name, indices(&it.params), range, it.span);
        for key in keys {
            let own = it.rows.object(key).map(value).or(it.rows.number(key).map(Value::Number));
            // The model does not keep the places of entries.
            let entry =
                own.map(|own| (key.iter().copied().map(value).collect(), (own, Span::default())));
            function.listed.extend(entry);
        }
        function
    };
    let changing = model.fluents.iter().map(fluent).chain(model.levels.iter().map(level));
    changing.chain(model.tables.iter().map(table)).collect()
}

/// Moves the problem's ground assignments at time 0 to the lists of their functions.
fn take_initial_state(problem: &mut Problem) {
    let Problem { root, functions, .. } = problem;
    let constant = |expr: &Expr| if let Op::Value(value) = expr.op { Some(value) } else { None };
    root.effects.retain(|effect| {
        let Some(it) = effect.assignments.first().filter(|it| it.at == At::START) else {
            return true;
        };
        let args = it.args.iter().map(constant).collect::<Option<_>>();
        let entry = args.zip(constant(&it.value));
        entry.is_none_or(|(args, value)| functions[it.function].list(args, value, it.span).is_err())
    });
}

struct Reading<'m> {
    model: &'m Model,
    body: &'m Body,
}

impl Reading<'_> {
    fn schema(&self) -> Schema {
        let (mut schema, body) = (Schema::default(), self.body);
        for (index, it) in body.variables.iter().enumerate() {
            let (name, ty, span) = (it.name.clone(), it.ty.index(), it.span);
            schema.variables.push(events::Variable { name, ty, span });
            if let VariableKind::Lookup(entry) = &it.kind
                && self.computation(entry).is_none()
            {
                let own = Expr::leaf(Op::Variable(index), span);
                schema
                    .need(At::START, Comparison::Equal.between(self.entry(entry, span), own, span));
            }
        }
        self.constraints(&mut schema);
        self.assertions(&mut schema);
        self.levels(&mut schema);
        self.tasks(&mut schema);
        schema
    }

    fn constraints(&self, schema: &mut Schema) {
        for it in &self.body.value_constraints {
            if let Relation::Equal(truth, _) = it.relation
                && let Some(entry) = self.lookup(truth).filter(|it| self.computation(it).is_some())
            {
                self.need_entry(schema, entry, it.span);
                continue;
            }
            let equal = |a: Term, b: Term| self.equality(a, b, it.span);
            schema.need(
                At::START,
                match &it.relation {
                    Relation::Equal(a, b) => equal(*a, *b),
                    Relation::Different(a, b) => equal(*a, *b).negated(),
                    Relation::OneOf(a, all) => {
                        Expr::new(Op::Or, all.iter().map(|&b| equal(*a, b)).collect(), it.span)
                    }
                },
            );
        }
        for delay in &self.body.delays {
            for amount in
                [&delay.min, &delay.max].into_iter().take(1 + usize::from(delay.min != delay.max))
            {
                if let Amount::Table(entry) = amount {
                    self.need_entry(schema, entry, delay.span);
                }
            }
        }
    }

    fn lookup(&self, term: Term) -> Option<&Entry> {
        let Term::Variable(variable) = term else { return None };
        let VariableKind::Lookup(entry) = &self.body.variables[variable.index()].kind else {
            return None;
        };
        Some(entry)
    }

    /// A lookup that is compared with something is shown as its entry.
    fn equality(&self, a: Term, b: Term, span: Span) -> Expr {
        let side =
            |term| self.lookup(term).map_or(self.term(term, span), |entry| self.entry(entry, span));
        Comparison::Equal.between(side(a), side(b), span)
    }

    fn computation(&self, entry: &Entry) -> Option<&Computation> {
        self.model.derivation.computations.get(&entry.table)
    }

    /// Needs a number to be listed. For a computed table, that is what the text computes it from.
    fn need_entry(&self, schema: &mut Schema, entry: &Entry, span: Span) {
        let Some(Computation { sides, test }) = self.computation(entry) else {
            return schema.need(At::START, defined(self.entry(entry, span)));
        };
        let passed =
            |term| if let Term::Variable(it) = term { entry.args[it.index()] } else { term };
        let sides: Vec<_> = sides.iter().map(|side| side.with_terms(&passed)).collect();
        let numbers: Option<Vec<_>> = sides.iter().map(|side| self.number(side, span)).collect();
        match (numbers.as_deref(), *test) {
            (Some([left, right]), Some((comparison, is_wanted))) => {
                let formula = comparison.between(left.clone(), right.clone(), span);
                schema.need(At::START, if is_wanted { formula } else { formula.negated() });
            }
            (Some([time]), _) => schema.need(At::START, defined(time.clone())),
            _ => sides.iter().for_each(|side| self.need_entries(schema, side, span)),
        }
    }

    fn need_entries(&self, schema: &mut Schema, amount: &Quantity, span: Span) {
        for leaf in amount.leaves() {
            if let Quantity::Entry(entry) = leaf {
                self.need_entry(schema, entry, span);
            }
        }
    }

    /// `None` if it reads an integer variable, whose values are objects here.
    fn number(&self, quantity: &Quantity, span: Span) -> Option<Expr> {
        Some(match quantity {
            Quantity::Number(number) => Expr::number(*number, span),
            Quantity::Entry(entry) => self.entry(entry, span),
            Quantity::Operation(op, operands) => Expr::new(
                *op,
                operands.iter().map(|it| self.number(it, span)).collect::<Option<_>>()?,
                span,
            ),
            Quantity::Integer(_) | Quantity::Duration => return None,
        })
    }

    fn assertions(&self, schema: &mut Schema) {
        for it in &self.body.assertions {
            let (function, args, span) =
                (it.fluent.index(), self.terms(&it.args, it.span), it.span);
            let mut when = Vec::new();
            if let Some(needed) = it.kind.condition() {
                let call = Expr::new(Op::Apply(function), args.clone(), span);
                let at =
                    if it.start == Time::START && self.is_action() { At::START } else { BETWEEN };
                schema.need(at, Comparison::Equal.between(call, self.term(needed, span), span));
                // A transition needs its own condition, wherever in the action it stands.
                if at != At::START || it.end != Time::END {
                    when.extend(schema.conditions.last().cloned());
                }
            }
            if let Some(value) = it.kind.effect() {
                let (at, value) = (self.effect_time(it.end), self.term(value, span));
                let assignments =
                    vec![Assignment { at, function, args, value, relative: false, span }];
                schema.effects.push(Effect { forall: Vec::new(), when, assignments });
            }
        }
    }

    fn levels(&self, schema: &mut Schema) {
        for it in &self.body.levels {
            let function = self.model.fluents.len() + it.level.index();
            let (args, span) = (self.terms(&it.args, it.span), it.span);
            self.need_entries(schema, &it.amount, span);
            if it.kind != LevelKind::Set {
                schema.need(BETWEEN, defined(Expr::new(Op::Apply(function), args, span)));
                continue;
            }
            let value = match it.amount {
                Quantity::Number(number) => Expr::number(number, span),
                _ => Expr::leaf(Op::Duration, span),
            };
            let at = self.effect_time(it.end);
            let assignments = vec![Assignment { at, function, args, value, relative: false, span }];
            schema.effects.push(Effect { assignments, ..Effect::default() });
        }
    }

    fn tasks(&self, schema: &mut Schema) {
        let tasks = &self.body.tasks;
        schema.subtasks.extend(tasks.iter().map(|it| Subtask {
            action: it.action.index(),
            args: self.terms(&it.args, it.span),
            label: None,
            span: it.span,
        }));
        let is_own = |time: &Time| time.point.index() > PointId::END.index();
        let by = |side: fn(&Task) -> Time| -> FxHashMap<_, _> {
            tasks.iter().map(side).zip(0..).filter(|it| is_own(&it.0)).collect()
        };
        let (starts, ends) = (by(|it| it.start), by(|it| it.end));
        schema.ordering.extend(
            self.body
                .precedences
                .iter()
                .filter_map(|it| Some((*ends.get(&it.earlier)?, *starts.get(&it.later)?, it.span))),
        );
    }

    fn is_action(&self) -> bool {
        !std::ptr::eq(self.body, &self.model.problem)
    }

    /// An action's assignment at its start can support a condition there, unlike a point event.
    fn effect_time(&self, time: Time) -> At {
        match self.is_action() {
            true if time == Time::END => At::END,
            false if time == Time::START || time == Time::absolute(0) => At::START,
            _ => BETWEEN,
        }
    }

    fn entry(&self, entry: &Entry, span: Span) -> Expr {
        let function = self.model.fluents.len() + self.model.levels.len() + entry.table.index();
        Expr::new(Op::Apply(function), self.terms(&entry.args, span), span)
    }

    fn terms(&self, terms: &[Term], span: Span) -> Vec<Expr> {
        terms.iter().map(|&term| self.term(term, span)).collect()
    }

    fn term(&self, term: Term, span: Span) -> Expr {
        match term {
            Term::Object(object) => Expr::value(value(object), span),
            Term::Variable(variable) => Expr::leaf(Op::Variable(variable.index()), span),
        }
    }
}

fn defined(number: Expr) -> Expr {
    let span = number.span;
    Expr::new(Op::Defined, vec![number], span)
}

impl Schema {
    fn need(&mut self, at: At, formula: Expr) {
        self.conditions.push(Condition { interval: Interval::point(at), formula });
    }
}
