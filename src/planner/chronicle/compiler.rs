//! Compiles a body to a schema: transcribes it, merges its equal variables, folds its rigid points.

use std::sync::{Arc, OnceLock};

use super::domain::Summary;
use super::schema::{
    Args, Call, LevelSchema, Schema, Statement, TableUse, TabledDelay, network_of,
};
use crate::model::sorting::Sort;
use crate::model::{self, Amount, Body, Entry, Quantity, Term, Ticks, Time, VariableKind};
use crate::planner::constraints::{
    BindingNetwork, Conflict, Consistent, Instant, ObjectSet, Relation, UNBOUNDED, Var,
};

/// What compiling a body needs from the rest of the model.
pub(super) struct Compiler<'a> {
    pub objects: usize,
    pub types: &'a [ObjectSet],
    pub tables: &'a [Arc<Relation>],
    /// By action; `None` when it has no usable template.
    pub summaries: &'a [Option<Summary>],
}

impl Compiler<'_> {
    /// Compiles an action's template, or the problem when `arity` is `None`. A conflict means
    /// that the body has no instance. `bindings` is scratch space.
    pub fn compile(
        &self,
        body: &Body,
        arity: Option<usize>,
        bindings: &mut BindingNetwork,
    ) -> Consistent<Schema> {
        let mark = bindings.mark();
        let mut schema = self.transcribe(body, arity);
        let outcome = self.merge_variables(body, &mut schema, bindings);
        bindings.undo(mark);
        outcome?;
        self.add_implied_precedences(&mut schema, arity.is_none());
        fold_points(&mut schema)?;
        Ok(schema)
    }

    fn var(&self, term: Term) -> Var {
        match term {
            Term::Object(object) => object.into(),
            Term::Variable(variable) => Var(self.objects as u32 + variable.0),
        }
    }

    fn vars(&self, terms: &[Term]) -> Args {
        terms.iter().map(|&term| self.var(term)).collect()
    }

    fn table_use(&self, entry: &Entry) -> TableUse {
        TableUse {
            relation: Arc::clone(&self.tables[entry.table.index()]),
            vars: self.vars(&entry.args),
        }
    }

    /// The body word for word, with nothing merged yet.
    fn transcribe(&self, body: &Body, arity: Option<usize>) -> Schema {
        let statements = body.assertions.iter().map(|assertion| Statement {
            fluent: assertion.fluent,
            args: self.vars(&assertion.args),
            condition: assertion.kind.condition().map(|term| self.var(term)),
            effect: assertion.kind.effect().map(|term| self.var(term)),
            start: instant(assertion.start),
            end: instant(assertion.end),
        });
        let levels = body.levels.iter().map(|it| LevelSchema {
            args: self.vars(&it.args),
            start: instant(it.start),
            end: instant(it.end),
        });
        let calls = body.tasks.iter().map(|task| Call {
            action: task.action,
            args: self.vars(&task.args),
            start: instant(task.start),
            end: instant(task.end),
        });
        let mut schema = Schema {
            objects: self.objects,
            domains: body
                .variables
                .iter()
                .map(|variable| self.types[variable.ty.index()].clone())
                .collect(),
            variables: (0..body.variables.len())
                .map(|slot| Var((self.objects + slot) as u32))
                .collect(),
            arity: arity.unwrap_or(0),
            tables: Vec::new(),
            differences: Vec::new(),
            choices: Vec::new(),
            points: body.points.len(),
            times: (0..body.points.len() as u32)
                .map(|point| Instant { point, offset: 0 })
                .collect(),
            precedences: body
                .precedences
                .iter()
                .map(|p| (instant(p.earlier), instant(p.later)))
                .collect(),
            tabled_delays: Vec::new(),
            last_instants: Vec::new(),
            statements: statements.collect(),
            levels: levels.collect(),
            calls: calls.collect(),
            network: OnceLock::new(),
        };
        for (variable, &var) in body.variables.iter().zip(&schema.variables) {
            if let VariableKind::Lookup(entry) = &variable.kind {
                let mut table = self.table_use(entry);
                table.vars.push(var);
                schema.tables.push(table);
            }
        }
        for leaf in body.levels.iter().flat_map(|it| it.amount.leaves()) {
            if let Quantity::Entry(entry) = leaf {
                schema.tables.push(self.table_use(entry));
            }
        }
        body.delays.iter().for_each(|delay| self.transcribe_delay(delay, &mut schema));
        schema
    }

    fn transcribe_delay(&self, delay: &model::Delay, schema: &mut Schema) {
        let (from, to, fixed) = (instant(delay.from), instant(delay.to), delay.min == delay.max);
        let mut tabled = |entry, lower, upper| {
            schema.tabled_delays.push(TabledDelay {
                table: self.table_use(entry),
                from,
                to,
                lower,
                upper,
            });
        };
        match &delay.min {
            Amount::Literal(least) => schema.precedences.push((from.plus(*least), to)),
            Amount::Table(entry) => tabled(entry, true, fixed),
        }
        match &delay.max {
            Amount::Literal(most) => schema.precedences.push((to, from.plus(*most))),
            Amount::Table(entry) if !fixed => tabled(entry, false, true),
            Amount::Table(_) => {}
        }
    }

    /// Propagates the value constraints, and keeps one variable for each class left unbound.
    fn merge_variables(
        &self,
        body: &Body,
        schema: &mut Schema,
        bindings: &mut BindingNetwork,
    ) -> Consistent {
        for domain in &schema.domains {
            bindings.add_variable(domain)?;
        }
        for constraint in &body.value_constraints {
            match &constraint.relation {
                model::Relation::Equal(a, b) => bindings.unify(self.var(*a), self.var(*b))?,
                model::Relation::Different(a, b) => {
                    schema.differences.push((self.var(*a), self.var(*b)))
                }
                model::Relation::OneOf(a, options) => {
                    schema.choices.push((self.var(*a), self.vars(options).to_vec()))
                }
            }
        }
        for call in &schema.calls {
            let summary =
                self.summaries[call.action.index()].as_ref().ok_or(Conflict::NoValue(Var(0)))?;
            call.args
                .iter()
                .zip(&summary.params)
                .try_for_each(|(&arg, domain)| bindings.restrict(arg, domain))?;
        }
        schema.differences.iter().try_for_each(|&(a, b)| bindings.separate(a, b))?;
        schema
            .choices
            .iter()
            .for_each(|(var, options)| bindings.require_one_of(*var, options.clone()));
        for table in &schema.tables {
            bindings.require_row(&table.relation, &table.vars);
        }
        let durations: Vec<_> = schema
            .tabled_delays
            .iter()
            .map(|delay| bindings.require_row(&delay.table.relation, &delay.table.vars))
            .collect();
        bindings.propagate()?;
        for (delay, table) in schema.tabled_delays.iter().zip(durations) {
            schema.precedences.extend(delay.precedences(bindings.amounts(table)));
        }

        // What propagation has settled need not be posted again with each instance.
        let unbound_among =
            |vars: &[Var]| vars.iter().filter(|&&var| bindings.value(var).is_none()).count();
        schema.tables.retain(|table| unbound_among(&table.vars) > 1);
        schema.tabled_delays.retain(|delay| unbound_among(&delay.table.vars) > 0);
        schema.differences.retain(|&(a, b)| unbound_among(&[a, b]) == 2);
        let classes: Vec<Var> = bindings.unbound().collect();
        schema.domains = classes.iter().map(|&class| bindings.domain(class)).collect();
        rename_variables(schema, |var| {
            let class = bindings.class(var);
            classes.binary_search(&class).map_or(class, |slot| Var((self.objects + slot) as u32))
        });
        Ok(())
    }

    fn add_implied_precedences(&self, schema: &mut Schema, is_problem: bool) {
        let (start, end) = (schema.start(), schema.end());
        let mut implied = vec![(Instant::ORIGIN, start)];
        for statement in &schema.statements {
            implied.push((
                statement.start.plus(Ticks::from(statement.effect.is_some())),
                statement.end,
            ));
        }
        // No level has a value before time 0, unless an assignment reaches back that far.
        implied.extend(
            schema.levels.iter().flat_map(|it| [(Instant::ORIGIN, it.start), (it.start, it.end)]),
        );
        for call in &schema.calls {
            let Some(summary) = &self.summaries[call.action.index()] else { continue };
            implied.extend([
                (Instant::ORIGIN, call.start),
                (call.start.plus(summary.shortest), call.end),
            ]);
            implied.extend(summary.longest.map(|longest| (call.end, call.start.plus(longest))));
        }
        let ends =
            schema.statements.iter().map(|s| s.end).chain(schema.calls.iter().map(|call| call.end));
        let ends = ends.chain(schema.levels.iter().map(|it| it.end));
        schema.last_instants = schema.times.iter().copied().chain(ends).collect();
        if is_problem {
            implied.push((start, Instant::ORIGIN));
            implied.extend(schema.last_instants.iter().map(|&instant| (instant, end)));
        } else {
            implied.push((start.plus(1), end));
        }
        schema.precedences.extend(implied);
    }
}

fn instant(time: Time) -> Instant {
    Instant { point: time.point.0, offset: time.offset }
}

fn rename_variables(schema: &mut Schema, renamed: impl Fn(Var) -> Var) {
    let tables = schema
        .tables
        .iter_mut()
        .chain(schema.tabled_delays.iter_mut().map(|delay| &mut delay.table));
    let statements = schema.statements.iter_mut();
    (schema.variables.iter_mut())
        .chain(tables.flat_map(|table| &mut table.vars))
        .chain(schema.differences.iter_mut().flat_map(|(a, b)| [a, b]))
        .chain(schema.choices.iter_mut().flat_map(|(var, options)| options.iter_mut().chain([var])))
        .chain(
            statements.flat_map(|s| s.args.iter_mut().chain(&mut s.condition).chain(&mut s.effect)),
        )
        .chain(schema.levels.iter_mut().flat_map(|it| &mut it.args))
        .chain(schema.calls.iter_mut().flat_map(|call| &mut call.args))
        .for_each(|var| *var = renamed(*var));
}

/// Rewrites each point that is a fixed distance from an earlier one as an offset from that one.
fn fold_points(schema: &mut Schema) -> Consistent {
    let network = network_of(schema.points, &schema.precedences)?;
    let mut anchors: Vec<Instant> = Vec::new();
    let mut folded = Vec::with_capacity(schema.points);
    for &point in &schema.times {
        let rigid = anchors.iter().enumerate().find_map(|(index, &anchor)| {
            let delay = network.max_delay(anchor, point);
            (delay != UNBOUNDED && delay == network.min_delay(anchor, point))
                .then_some((index, delay as Ticks))
        });
        let (index, offset) = rigid.unwrap_or_else(|| {
            anchors.push(point);
            (anchors.len() - 1, 0)
        });
        folded.push(Instant { point: index as u32, offset });
    }
    schema.points = anchors.len();
    (schema.times.iter_mut().chain(&mut schema.last_instants))
        .chain(schema.precedences.iter_mut().flat_map(|(earlier, later)| [earlier, later]))
        .chain(schema.tabled_delays.iter_mut().flat_map(|delay| [&mut delay.from, &mut delay.to]))
        .chain(
            schema
                .statements
                .iter_mut()
                .flat_map(|statement| [&mut statement.start, &mut statement.end]),
        )
        .chain(schema.levels.iter_mut().flat_map(|it| [&mut it.start, &mut it.end]))
        .chain(schema.calls.iter_mut().flat_map(|call| [&mut call.start, &mut call.end]))
        .for_each(|instant| *instant = folded[instant.point as usize].plus(instant.offset));

    // Only the tightest precedence between two points matters, and only the last instant on one.
    schema.precedences.retain(|(earlier, later)| earlier.point != later.point);
    schema
        .precedences
        .order_by_key(|(a, b)| (a.point, b.point, i64::from(b.offset) - i64::from(a.offset)));
    schema.precedences.dedup_by_key(|(earlier, later)| (earlier.point, later.point));
    schema.last_instants.order_by_key(|instant| (instant.point, std::cmp::Reverse(instant.offset)));
    schema.last_instants.dedup_by_key(|instant| instant.point);
    Ok(())
}
