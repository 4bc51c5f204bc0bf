//! The ground instances of a problem's actions, built a little at a time under a budget.
//!
//! Free actions are ground in full. Motivated ones are ground only for the tasks that the problem
//! or another ground action calls.

use std::sync::Arc;
use std::task::Poll;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::{Atoms, Objects};
use super::join::Join;
use super::{Fact, Facts, StateVariable};
use crate::model::{ActionId, ObjectId, TemplateId, Ticks};
use crate::planner::chronicle::{Domain, Schema, Statement};
use crate::planner::constraints::{Conflict, Groups, TemporalNetwork, Var};

/// Past this many ground statements and subtasks, or this much work, search stays lifted.
const MAX_SIZE: usize = 6_000_000;
const MAX_WORK: u64 = 4_000_000_000;

#[derive(Clone, Copy, Debug)]
pub struct GroundAction {
    pub template: TemplateId,
    /// Which of [`Grounding::timings`] it has.
    pub timing: u32,
    /// The ground task that it can refine, if anything calls its action.
    pub task: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct GroundStatement {
    pub variable: StateVariable,
    condition: Fact,
    effect: Fact,
}

impl GroundStatement {
    const NONE: Fact = Fact::MAX;

    pub fn condition(self) -> Option<Fact> {
        (self.condition != Self::NONE).then_some(self.condition)
    }

    pub fn effect(self) -> Option<Fact> {
        (self.effect != Self::NONE).then_some(self.effect)
    }
}

#[derive(Debug)]
pub struct Grounding {
    pub domain: Arc<Domain>,
    pub facts: Facts,
    pub tasks: Atoms,
    pub actions: Vec<GroundAction>,
    /// By action, the value of each variable of its schema.
    pub values: Groups<ObjectId>,
    /// By action, in the order of its schema's statements.
    pub statements: Groups<GroundStatement>,
    /// By action, its ground subtasks.
    pub calls: Groups<u32>,
    /// The time constraints that the instances of a template with the same durations share.
    pub timings: Vec<(TemplateId, TemporalNetwork)>,
}

impl Grounding {
    pub fn schema(&self, template: TemplateId) -> &Schema {
        self.domain.schema(template).expect("only usable templates are ground")
    }

    /// A ground action's schema, and its time constraints.
    pub fn timing(&self, action: usize) -> (&Schema, &TemporalNetwork) {
        let (template, network) = &self.timings[self.actions[action].timing as usize];
        (self.schema(*template), network)
    }

    /// The object that a variable of its schema has in a ground action.
    pub fn value(&self, action: usize, var: Var) -> ObjectId {
        value_in(self.schema(self.actions[action].template), &self.values[action], var)
    }

    pub fn size(&self) -> usize {
        self.actions.len() + self.statements.total() + self.calls.total()
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.actions[..])
            + self.values.memory_bytes()
            + self.statements.memory_bytes()
            + 60 * self.facts.len()
    }
}

fn value_in(schema: &Schema, values: &[ObjectId], var: Var) -> ObjectId {
    schema.slot(var).map_or(ObjectId(var.0), |slot| values[slot])
}

/// The problem is too large to ground.
#[derive(Debug)]
pub(super) struct OverBudget;

#[derive(Debug)]
pub(super) struct Grounder {
    pub grounding: Grounding,
    pub work: u64,
    called: Vec<bool>,
    /// Templates still to ground, last first: in full, or for one task.
    pending: Vec<(TemplateId, Option<u32>)>,
    /// The first ground task whose refinements have not been queued.
    next_task: u32,
    current: Option<(TemplateId, Join)>,
    timings: FxHashMap<(TemplateId, SmallVec<[Ticks; 2]>), Option<u32>>,
    /// By table of durations (found through its template and position), each row's amount.
    amounts: FxHashMap<(TemplateId, usize), FxHashMap<Objects, Ticks>>,
    on_demand: bool,
}

impl Grounder {
    /// Without `on_demand`, motivated actions too are ground in full.
    pub fn new(domain: &Arc<Domain>, on_demand: bool) -> Result<Self, OverBudget> {
        let model = &domain.model;
        let mut called = vec![false; model.actions.len()];
        let schemas = domain.schemas().map(|(_, schema)| schema).chain([&domain.problem]);
        schemas
            .flat_map(|schema| &schema.calls)
            .for_each(|call| called[call.action.index()] = true);
        let mut pending: Vec<_> = domain
            .schemas()
            .filter(|&(id, _)| !on_demand || domain.is_free(id))
            .map(|(id, _)| (id, None))
            .collect();
        pending.reverse();
        let grounding = Grounding {
            domain: Arc::clone(domain),
            facts: Facts::new(model.fluents.len()),
            tasks: Atoms::new(model.actions.len()),
            actions: Vec::new(),
            values: Groups::default(),
            statements: Groups::default(),
            calls: Groups::default(),
            timings: Vec::new(),
        };
        let (timings, amounts) = Default::default();
        let mut grounder = Self {
            grounding,
            work: 0,
            called,
            pending,
            next_task: 0,
            current: None,
            timings,
            amounts,
            on_demand,
        };
        grounder.intern_problem(&domain.problem)?;
        Ok(grounder)
    }

    /// Works for about `budget`, and says whether the grounding is complete.
    pub fn advance(&mut self, budget: u64) -> Result<bool, OverBudget> {
        let domain = Arc::clone(&self.grounding.domain);
        let stop = self.work + budget;
        let mut values = Vec::new();
        while self.work < stop {
            let Some((template, mut join)) =
                self.current.take().or_else(|| self.next_join(&domain))
            else {
                return Ok(true);
            };
            let Some(schema) = domain.schema(template) else { continue };
            let mut finished = false;
            while !finished && self.work < stop {
                match join.poll(schema) {
                    Poll::Ready(Some(instance)) => {
                        values.clear();
                        values.extend(instance);
                        self.add_action(template, schema, &values);
                    }
                    Poll::Ready(None) => finished = true,
                    Poll::Pending => {}
                }
                self.work += std::mem::take(&mut join.work);
            }
            self.current = (!finished).then_some((template, join));
        }
        if self.grounding.size() > MAX_SIZE || self.work > MAX_WORK {
            Err(OverBudget)
        } else {
            Ok(false)
        }
    }

    fn next_join(&mut self, domain: &Domain) -> Option<(TemplateId, Join)> {
        let tasks = &self.grounding.tasks;
        while self.on_demand && self.pending.is_empty() && (self.next_task as usize) < tasks.len() {
            let action = ActionId(tasks.get(self.next_task).0);
            let motivated = domain.alternatives(action).filter(|&(id, _)| !domain.is_free(id));
            self.pending.extend(motivated.map(|(id, _)| (id, Some(self.next_task))));
            self.next_task += 1;
        }
        let (template, task) = self.pending.pop()?;
        self.work += 1000;
        Some((template, Join::new(domain.schema(template)?, task.map(|task| tasks.get(task).1))))
    }

    /// Numbers every fact and task that the problem may mention.
    fn intern_problem(&mut self, problem: &Schema) -> Result<(), OverBudget> {
        let mut room = MAX_SIZE / 8;
        let mut tuples = |vars: &[Var]| {
            let mut tuples = vec![Objects::new()];
            for &var in vars {
                if problem.slot(var).is_none() {
                    tuples.iter_mut().for_each(|tuple| tuple.push(ObjectId(var.0)));
                    continue;
                }
                let domain = problem.domain(var);
                room = room
                    .checked_sub(tuples.len().saturating_mul(domain.len()))
                    .ok_or(OverBudget)?;
                let extended =
                    |tuple: &Objects, object| tuple.iter().copied().chain([object]).collect();
                tuples = tuples
                    .iter()
                    .flat_map(|tuple| domain.iter().map(|object| extended(tuple, object)))
                    .collect();
            }
            Ok(tuples)
        };
        let Grounding { facts, tasks, .. } = &mut self.grounding;
        for statement in &problem.statements {
            for value in statement.condition.into_iter().chain(statement.effect) {
                for mut args in tuples(&[&statement.args[..], &[value]].concat())? {
                    let Some(value) = args.pop() else { continue };
                    let variable = facts.intern_variable(statement.fluent, args);
                    facts.intern(variable, value);
                }
            }
        }
        for call in &problem.calls {
            for args in tuples(&call.args)? {
                tasks.intern(call.action.0, args);
            }
        }
        Ok(())
    }

    fn add_action(&mut self, template: TemplateId, schema: &Schema, values: &[ObjectId]) {
        self.work += 60 * (1 + schema.statements.len() + schema.calls.len()) as u64;
        let Some(timing) = self.timing(template, schema, values) else { return };
        let objects = |vars: &[Var]| {
            vars.iter().map(|&var| value_in(schema, values, var)).collect::<Objects>()
        };
        let Grounding { facts, tasks, calls, timings, domain, .. } = &mut self.grounding;
        let ground = |statement: &Statement| {
            let variable = facts.intern_variable(statement.fluent, objects(&statement.args));
            let mut fact = |value: Option<Var>| {
                value.map_or(GroundStatement::NONE, |var| {
                    facts.intern(variable, value_in(schema, values, var))
                })
            };
            GroundStatement {
                variable,
                condition: fact(statement.condition),
                effect: fact(statement.effect),
            }
        };
        let statements: SmallVec<[GroundStatement; 16]> =
            schema.statements.iter().map(ground).collect();
        if contradicts_itself(schema, &statements, &timings[timing as usize].1) {
            return;
        }
        let action = domain.model.templates[template.index()].action;
        let task =
            self.called[action.index()].then(|| tasks.intern(action.0, objects(schema.params())));
        calls
            .push(schema.calls.iter().map(|call| tasks.intern(call.action.0, objects(&call.args))));
        self.grounding.actions.push(GroundAction { template, timing, task });
        self.grounding.values.push(values.iter().copied());
        self.grounding.statements.push(statements);
    }

    /// `None` when the instance's durations contradict its other constraints.
    fn timing(
        &mut self,
        template: TemplateId,
        schema: &Schema,
        values: &[ObjectId],
    ) -> Option<u32> {
        let mut amounts = SmallVec::new();
        for (position, delay) in schema.tabled_delays.iter().enumerate() {
            let relation = &delay.table.relation;
            let rows = || {
                (0..relation.len() as u32)
                    .map(|row| (relation.row(row).into(), relation.amount(row)))
                    .collect()
            };
            let args: Objects =
                delay.table.vars.iter().map(|&var| value_in(schema, values, var)).collect();
            amounts
                .push(*self.amounts.entry((template, position)).or_insert_with(rows).get(&args)?);
        }
        let timings = &mut self.grounding.timings;
        *self.timings.entry((template, amounts)).or_insert_with_key(|(_, amounts)| {
            let mut network = schema.network().ok()?.clone();
            for (delay, &amount) in schema.tabled_delays.iter().zip(amounts) {
                for (earlier, later) in delay.precedences((amount, amount)) {
                    // An overflow refutes nothing, so the instance keeps its looser timing.
                    let mark = network.mark();
                    match network.require(earlier, later, 0) {
                        Err(Conflict::Overflow) => network.undo(mark),
                        outcome => outcome.ok()?,
                    }
                }
            }
            network.forget_trail();
            timings.push((template, network));
            Some(timings.len() as u32 - 1)
        })
    }
}

/// Whether a change must overlap another statement on its state variable, as in `stack(a, a)`.
fn contradicts_itself(
    schema: &Schema,
    ground: &[GroundStatement],
    timing: &TemporalNetwork,
) -> bool {
    (1..ground.len()).any(|i| {
        (0..i).filter(|&j| ground[i].variable == ground[j].variable).any(|j| {
            let (a, b) = (&schema.statements[i], &schema.statements[j]);
            let exclusive = a.effect.is_some()
                || b.effect.is_some()
                || ground[i].condition != ground[j].condition;
            exclusive && !timing.can_precede(a.end, b.start) && !timing.can_precede(b.end, a.start)
        })
    })
}
