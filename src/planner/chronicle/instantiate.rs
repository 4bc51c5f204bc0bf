//! Adding the problem or an action to a chronicle, and keeping its two networks in step.

use std::sync::Arc;

use super::schema::{Args, Schema, TableUse, TabledDelay};
use super::state::Links;
use super::{ActionInstance, Assertion, AssertionId, Chronicle, LevelUse, Root, Task, TaskId};
use crate::model::plan::{AssertionRef, LevelRef, Owner, TaskRef};
use crate::model::{TemplateId, Ticks};
use crate::planner::constraints::{Conflict, Consistent, Instant, Var};

impl ActionInstance {
    pub fn var(&self, schema: &Schema, local: Var) -> Var {
        schema.slot(local).map_or(local, |slot| self.vars[slot])
    }

    pub fn instant(&self, local: Instant) -> Instant {
        self.points[local.point as usize].plus(local.offset)
    }

    fn args(&self, schema: &Schema, locals: &[Var]) -> Args {
        locals.iter().map(|&local| self.var(schema, local)).collect()
    }
}

impl Chronicle {
    pub(super) fn add_problem(&mut self) -> Consistent {
        let domain = Arc::clone(&self.domain);
        self.add_body(None, &domain.problem, None, 0)?;
        self.times.forget_trail();
        self.watch_new_changes(0);
        Ok(())
    }

    /// Adds an instance of a template. The caller looks for its threats, once it is linked.
    pub(super) fn add_action(
        &mut self,
        template: TemplateId,
        refines: Option<TaskId>,
        root: Root,
    ) -> Consistent {
        let domain = Arc::clone(&self.domain);
        let schema = domain.schema(template).ok_or(Conflict::NoValue(Var(0)))?;
        self.add_body(Some(template), schema, refines, root)
    }

    fn add_body(
        &mut self,
        template: Option<TemplateId>,
        schema: &Schema,
        refines: Option<TaskId>,
        root: Root,
    ) -> Consistent {
        // A refining action shares its task's variables, start and end, instead of getting equal ones.
        let task = refines.map(|task| self[task].clone());
        let args = task.iter().flat_map(|task| &task.args).copied();
        let ends =
            task.iter().flat_map(|task| [(schema.start(), task.start), (schema.end(), task.end)]);
        self.add_work(60 * (schema.statements.len() + schema.calls.len() + schema.domains.len()));
        let instance = ActionInstance {
            template,
            refines,
            vars: self.add_variables(schema, schema.params().iter().copied().zip(args))?.into(),
            points: self.add_points(schema, ends)?.into(),
        };
        self.add_instance(schema, instance, root)
    }

    pub(super) fn add_instance(
        &mut self,
        schema: &Schema,
        instance: ActionInstance,
        root: Root,
    ) -> Consistent {
        let ActionInstance { template, refines, .. } = instance;
        self.post_constraints(schema, &instance)?;
        let owner = template.map(|_| self.instances.len() as u32 - 1);
        self.add_tasks(schema, &instance, owner, root)?;
        self.add_assertions(schema, &instance, owner, root);
        self.add_levels(schema, &instance, owner, root);
        if let Some(task) = refines {
            self.tasks[task.0 as usize].refined = true;
            self.unrefined.set(task.0 as usize, false);
        }
        self.instances.push(instance);
        self.propagate()
    }

    /// `given` pairs some variables of the schema with those that they become.
    pub(super) fn add_variables(
        &mut self,
        schema: &Schema,
        given: impl IntoIterator<Item = (Var, Var)>,
    ) -> Consistent<Vec<Var>> {
        let mut shared = vec![None; schema.domains.len()];
        for (param, arg) in given {
            match schema.slot(param) {
                Some(slot) => self.bindings.unify(*shared[slot].get_or_insert(arg), arg)?,
                None => self.bindings.unify(param, arg)?,
            }
        }
        let variable = |(shared, domain)| match shared {
            Some(var) => self.bindings.restrict(var, domain).map(|()| var),
            None => self.bindings.add_variable(domain),
        };
        shared.into_iter().zip(&schema.domains).map(variable).collect()
    }

    pub(super) fn add_points(
        &mut self,
        schema: &Schema,
        given: impl IntoIterator<Item = (Instant, Instant)>,
    ) -> Consistent<Vec<Instant>> {
        let mut shared = vec![None; schema.points];
        shared[0] = Some(Instant::ORIGIN);
        for (local, given) in given {
            let point = *shared[local.point as usize].get_or_insert(given.plus(-local.offset));
            self.times.require_equal(point.plus(local.offset), given)?;
        }
        shared.into_iter().map(|shared| shared.map_or_else(|| self.times.add_point(), Ok)).collect()
    }

    fn post_constraints(&mut self, schema: &Schema, instance: &ActionInstance) -> Consistent {
        for &(earlier, later) in &schema.precedences {
            self.times.require(instance.instant(earlier), instance.instant(later), 0)?;
        }
        if instance.template.is_some() {
            let horizon = self.horizon();
            for &last in &schema.last_instants {
                self.times.require(instance.instant(last), horizon, 0)?;
            }
            self.meet_deadline(instance.instant(schema.end()), instance.template)?;
        }
        for &(a, b) in &schema.differences {
            self.bindings.separate(instance.var(schema, a), instance.var(schema, b))?;
        }
        for (var, options) in &schema.choices {
            self.bindings.require_one_of(
                instance.var(schema, *var),
                instance.args(schema, options).to_vec(),
            );
        }
        for table in &schema.tables {
            self.bindings.require_row(&table.relation, &instance.args(schema, &table.vars));
        }
        for delay in &schema.tabled_delays {
            let table =
                TableUse { vars: instance.args(schema, &delay.table.vars), ..delay.table.clone() };
            let constraint = self.bindings.require_row(&table.relation, &table.vars);
            let (from, to) = (instance.instant(delay.from), instance.instant(delay.to));
            self.delays.push((constraint, TabledDelay { table, from, to, ..*delay }));
        }
        Ok(())
    }

    fn meet_deadline(&mut self, end: Instant, template: Option<TemplateId>) -> Consistent {
        let is_shown = || template.is_none_or(|it| self.domain.model.watcher(it).is_none());
        let Some(deadline) = self.deadline.filter(|_| is_shown()) else { return Ok(()) };
        let grace = Ticks::from(self.domain.model.may_end_in_an_instant(template));
        self.times.require(end, Instant::ORIGIN.plus(deadline + grace), 0)
    }

    fn add_tasks(
        &mut self,
        schema: &Schema,
        instance: &ActionInstance,
        owner: Owner,
        root: Root,
    ) -> Consistent {
        for (index, call) in (0..).zip(&schema.calls) {
            let task = Task {
                source: TaskRef { owner, task: index },
                root: if owner.is_some() { root } else { index },
                action: call.action,
                args: instance.args(schema, &call.args),
                start: instance.instant(call.start),
                end: instance.instant(call.end),
                refined: false,
            };
            if let Some(refinements) = self.domain.refinements(call.action) {
                self.bindings.require_row(refinements, &task.args);
            }
            self.meet_deadline(task.end, None)?;
            self.unrefined.set(self.tasks.len(), true);
            self.tasks.push(task);
        }
        Ok(())
    }

    fn add_assertions(
        &mut self,
        schema: &Schema,
        instance: &ActionInstance,
        owner: Owner,
        root: Root,
    ) {
        for (index, statement) in (0..).zip(&schema.statements) {
            let id = AssertionId(self.assertions.len() as u32);
            let assertion = Assertion {
                source: AssertionRef { owner, assertion: index },
                root: if owner.is_some() { root } else { schema.calls.len() as u32 + index },
                fluent: statement.fluent,
                args: instance.args(schema, &statement.args),
                condition: statement.condition.map(|value| instance.var(schema, value)),
                effect: statement.effect.map(|value| instance.var(schema, value)),
                start: instance.instant(statement.start),
                end: instance.instant(statement.end),
                links: Links {
                    supporter: None,
                    awaited: None,
                    successor: None,
                    reader: None,
                    other_end: id,
                    version: 0,
                },
            };
            self.open.set(id.0 as usize, assertion.condition.is_some());
            if assertion.effect.is_some() {
                if owner.is_none() && statement.args.iter().all(|&arg| schema.slot(arg).is_none()) {
                    self.ground_changes[assertion.fluent.index()].push(id);
                    self.ground_index
                        .entry((assertion.fluent, assertion.args.clone()))
                        .or_default()
                        .push(id);
                } else {
                    self.changes[assertion.fluent.index()].push(id);
                }
            }
            self.assertions.push(assertion);
        }
    }

    fn add_levels(&mut self, schema: &Schema, instance: &ActionInstance, owner: Owner, root: Root) {
        let root = if owner.is_some() {
            root
        } else {
            (schema.calls.len() + schema.statements.len()) as Root
        };
        let written = &self.domain.model.body(instance.template).levels;
        self.levels.extend(schema.levels.iter().zip(written).zip(0..).map(
            |((it, written), statement)| LevelUse {
                source: LevelRef { owner, statement },
                root,
                level: written.level,
                args: instance.args(schema, &it.args),
                kind: written.kind,
                start: instance.instant(it.start),
                end: instance.instant(it.end),
                is_initial: owner.is_none() && written.is_initial(),
            },
        ));
    }

    /// Runs both networks to a fixed point. Tabled delays carry bounds between them.
    pub(super) fn propagate(&mut self) -> Consistent {
        loop {
            self.bindings.propagate()?;
            self.add_work(10 + 8 * self.delays.len());
            let before = self.times.mark();
            for (table, delay) in &self.delays {
                for (earlier, later) in delay.precedences(self.bindings.amounts(*table)) {
                    self.times.require(earlier, later, 0)?;
                }
                let ticks = |delay: i64| delay.clamp(Ticks::MIN.into(), Ticks::MAX.into()) as Ticks;
                let least = if delay.upper {
                    ticks(self.times.min_delay(delay.from, delay.to))
                } else {
                    Ticks::MIN
                };
                let most = if delay.lower {
                    ticks(self.times.max_delay(delay.from, delay.to))
                } else {
                    Ticks::MAX
                };
                self.bindings.restrict_amounts(*table, least, most);
            }
            if self.bindings.is_propagated() && self.times.mark() == before {
                return Ok(());
            }
        }
    }
}
