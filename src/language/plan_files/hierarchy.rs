//! Works out what a plan with tasks leaves unsaid: which subtask each action refines, the values of
//! a method's other variables, and when its precondition holds. The validator has the last word.

use std::collections::BTreeSet;

use crate::model::events::limits::Budget;
use crate::model::events::{Derivations, Environment, Fact, Number, Problem, Schema, Value};
use crate::model::plan::{Owner, Plan, PlannedAction, TaskRef, Valuation};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::validator::replay::History;
use crate::model::validator::{Rule, Violation};
use crate::model::{ActionId, Body, Model, ObjectId, PointId, TemplateId, Term, Ticks, Variable};

/// The problem or an action, as far as it is known.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub template: Option<TemplateId>,
    pub line: Option<u32>,
    pub values: Vec<Option<ObjectId>>,
    pub start: Option<Ticks>,
    pub end: Option<Ticks>,
    /// Whose task it refines, and its place among that owner's children.
    pub parent: Option<(Owner, usize)>,
    pub task: Option<u32>,
}

impl Node {
    pub fn is_method(&self, model: &Model) -> bool {
        self.template.is_some_and(|template| model.is_method(template))
    }
}

/// An action with its arguments.
pub(super) type Call<'a> = (ActionId, &'a [Option<ObjectId>]);

/// Gives the tasks of a body, in `order`, each a call of its own, until `accept` takes the result.
/// Both tests are told the calls chosen so far, and `accept` the values that they imply.
pub(super) fn match_tasks(
    body: &Body,
    order: &[usize],
    calls: &[Call],
    mut values: Vec<Option<ObjectId>>,
    mut fits: impl FnMut(&[usize]) -> bool,
    mut accept: impl FnMut(&[usize], &[Option<ObjectId>]) -> bool,
) -> Option<Vec<usize>> {
    let (mut chosen, mut free) = (Vec::new(), BTreeSet::from_iter(0..calls.len()));
    let (mut trail, mut marks, mut from) = (Vec::<usize>::new(), Vec::new(), 0);
    for _ in 0..100_000 + calls.len().pow(2).min(100_000_000) {
        let task = order.get(chosen.len()).map(|&task| &body.tasks[task]);
        if task.is_none() && accept(&chosen, &values) {
            return Some(chosen);
        }
        if let Some((task, &call)) = task.zip(free.range(from..).next()) {
            marks.push(trail.len());
            chosen.push(call);
            let mut unify = |(&term, &given): (&Term, &Option<ObjectId>)| match term {
                Term::Object(object) => given == Some(object),
                Term::Variable(id) if values[id.index()].is_some() => given == values[id.index()],
                Term::Variable(id) => {
                    trail.push(id.index());
                    values[id.index()] = given;
                    true
                }
            };
            if task.action == calls[call].0
                && task.args.iter().zip(calls[call].1).all(&mut unify)
                && fits(&chosen)
            {
                free.remove(&call);
                from = 0;
                continue;
            }
        }
        let call = chosen.pop()?;
        free.insert(call);
        trail.drain(marks.pop()?..).for_each(|variable| values[variable] = None);
        from = call + 1;
    }
    None
}

/// The problem is the first node, and every primitive action has its times.
pub(super) fn complete(
    model: &Model,
    problem: &Problem,
    mut nodes: Vec<Node>,
    history: &History,
) -> Result<Plan, Violation> {
    let mut children = vec![Vec::new(); nodes.len()];
    for (index, node) in nodes.iter().enumerate().skip(1).filter(|_| problem.hierarchical) {
        let Some((owner, _)) = node.parent else { continue };
        let parent = owner.map_or(0, |action| action as usize + 1);
        children.get_mut(parent).into_iter().for_each(|list| list.push(index));
    }
    children
        .iter_mut()
        .for_each(|list| list.order_by_key(|&child| nodes[child].parent.map(|it| it.1)));
    let mut changes: Vec<_> =
        history.values.values().flatten().map(|&(time, _)| model.scale.ticks(time)).collect();
    changes.order();
    changes.dedup();
    nodes[0].start = Some(0);
    let budget = Budget::new(
        20_000_000 + 1000 * nodes.len() as u64,
        "steps of search for the values of methods",
    );
    let extents = extents(model, &nodes, &children);
    let mut tree = Tree {
        model,
        problem,
        history,
        refines: vec![None; nodes.len()],
        nodes,
        children,
        extents,
        changes,
        budget,
    };
    tree.descend()?;
    Ok(tree.into_plan())
}

/// For each node, the first start and the last end of the primitive actions below it.
fn extents(model: &Model, nodes: &[Node], children: &[Vec<usize>]) -> Vec<Option<(Ticks, Ticks)>> {
    let mut extents: Vec<_> =
        nodes.iter().map(|it| it.start.zip(it.end).filter(|_| !it.is_method(model))).collect();
    let (mut order, mut next) = (vec![0], 0);
    while let Some(&node) = order.get(next) {
        order.extend(&children[node]);
        next += 1;
    }
    for node in order.into_iter().rev() {
        let below = children[node].iter().filter_map(|&child| extents[child]);
        extents[node] = extents[node].or(below.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))));
    }
    extents
}

struct Tree<'a> {
    model: &'a Model,
    problem: &'a Problem,
    history: &'a History,
    nodes: Vec<Node>,
    children: Vec<Vec<usize>>,
    extents: Vec<Option<(Ticks, Ticks)>>,
    refines: Vec<Option<TaskRef>>,
    /// The times at which the state changes.
    changes: Vec<Ticks>,
    budget: Budget,
}

/// A node whose children are being placed.
struct Frame {
    node: usize,
    /// Each child with those that it must follow, the next one last.
    waiting: Vec<(usize, Vec<usize>)>,
}

impl Tree<'_> {
    /// Starts every method as early as it can, which leaves the most room for what follows.
    fn descend(&mut self) -> Result<(), Violation> {
        let mut stack = vec![self.open(0, 0)?];
        while let Some(Frame { node, waiting }) = stack.last_mut() {
            let (node, start) = (*node, self.nodes[*node].start.unwrap_or(0));
            if let Some((child, before)) = waiting.pop() {
                let earliest =
                    before.iter().filter_map(|&it| self.nodes[it].end).fold(start, Ticks::max);
                stack.push(self.open(child, earliest)?);
                continue;
            }
            let end = self.children[node]
                .iter()
                .filter_map(|&it| self.nodes[it].end)
                .fold(start, Ticks::max);
            self.nodes[node].end.get_or_insert(end);
            stack.pop();
        }
        Ok(())
    }

    fn open(&mut self, node: usize, earliest: Ticks) -> Result<Frame, Violation> {
        let Node { template, ref values, .. } = self.nodes[node];
        let (body, schema) =
            (self.model.body(template), self.problem.schema_of(self.model, template));
        let (mut children, mut start) = (self.children[node].clone(), 0);
        if children.is_empty()
            && body.tasks.is_empty()
            && !self.nodes[node].is_method(self.model)
            && values.iter().all(Option::is_some)
        {
            return Ok(Frame { node, waiting: Vec::new() });
        }
        // A child without actions stays behind the one that is listed before it.
        let starts = children.iter().map(|&child| {
            start = self.extents[child].map_or(start, |it| it.0);
            (start, child)
        });
        let mut starts: Vec<_> = starts.collect();
        starts.order_by_key(|it| it.0);
        children = starts.into_iter().map(|it| it.1).collect();

        let (order, _) = schema.subtask_order();
        let mut before = vec![Vec::new(); body.tasks.len()];
        let mut ranks = vec![0; body.tasks.len()];
        order.iter().enumerate().for_each(|(rank, &task)| ranks[task] = rank);
        schema.ordering.iter().for_each(|&(earlier, later, _)| before[later].push(ranks[earlier]));
        let Some(chosen) = self.choose(node, earliest, &children, &order, &before)? else {
            return Err(self.misfit(node, schema));
        };
        let mut waiting = Vec::new();
        for (&task, &call) in order.iter().zip(&chosen).rev() {
            let owner = node.checked_sub(1).map(|action| action as u32);
            self.refines[children[call]] = Some(TaskRef { owner, task: task as u32 });
            waiting.push((
                children[call],
                before[task].iter().map(|&rank| children[chosen[rank]]).collect(),
            ));
        }
        Ok(Frame { node, waiting })
    }

    /// Matches a node's tasks with its children, and gives the node its values and its start.
    /// `before` holds, for each task, the positions in `order` of those that it must follow.
    fn choose(
        &mut self,
        node: usize,
        earliest: Ticks,
        children: &[usize],
        order: &[usize],
        before: &[Vec<usize>],
    ) -> Outcome<Option<Vec<usize>>> {
        let Self {
            model,
            problem,
            history,
            ref nodes,
            ref extents,
            ref changes,
            ref mut budget,
            ..
        } = *self;
        let Node { template, ref values, start, .. } = nodes[node];
        let (body, schema) = (model.body(template), problem.schema_of(model, template));
        if children.len() != body.tasks.len() || order.len() != body.tasks.len() {
            return Ok(None);
        }
        let call = |&child: &usize| {
            Some((model.templates[nodes[child].template?.index()].action, &nodes[child].values[..]))
        };
        let calls: Vec<_> = children.iter().filter_map(call).collect();
        let is_named = |chosen: &[usize]| {
            nodes[children[chosen[chosen.len() - 1]]]
                .task
                .is_none_or(|task| task as usize == order[chosen.len() - 1])
        };
        let mut ends = vec![0; order.len()];
        let mut is_in_order = |chosen: &[usize], as_listed: bool| {
            let rank = chosen.len() - 1;
            let ready = before[order[rank]].iter().map(|&earlier| ends[earlier]).max().unwrap_or(0);
            let (start, end) = extents[children[chosen[rank]]].unwrap_or((ready, ready));
            ends[rank] = end.max(ready);
            let is_listed_later = before[order[rank]].iter().all(|&it| chosen[it] < chosen[rank]);
            ready <= start && is_named(chosen) && (is_listed_later || !as_listed)
        };
        // The state after each change is read a separation later, or else before the next change.
        let (latest, gap) = (
            extents[node].map_or(Ticks::MAX, |it| it.0),
            model.scale.ticks(problem.separation).max(1),
        );
        let later = (changes.partition_point(|&it| it < earliest)..changes.len())
            .take_while(|&at| start.is_none() && changes[at] < latest);
        let later = later.map(|at| {
            (changes[at] + gap).min(latest).min(changes.get(at + 1).copied().unwrap_or(latest))
        });
        let times = std::iter::once(start.unwrap_or(earliest)).chain(later);
        let mut found = Ok(None);
        let mut accept = |_: &[usize], values: &[Option<ObjectId>]| {
            let search = |time| {
                let mut values: Vec<_> =
                    values.iter().map(|it| it.map(|it| problem.numbering.value(it))).collect();
                let moment = Moment {
                    problem,
                    schema,
                    history,
                    time: template.map(|_| model.scale.exact(time)),
                };
                Outcome::Ok(moment.satisfy(&mut values, budget)?.then(|| {
                    (
                        time,
                        values.iter().map(|it| it.map(|it| problem.numbering.object(it))).collect(),
                    )
                }))
            };
            found =
                times.clone().map(search).find(|it| !matches!(it, Ok(None))).unwrap_or(Ok(None));
            !matches!(found, Ok(None))
        };
        // Where two subtasks are alike, the order of the list tells which child is which.
        let chosen = [true, false].into_iter().find_map(|as_listed| {
            match_tasks(
                body,
                order,
                &calls,
                values.clone(),
                |it| is_in_order(it, as_listed),
                &mut accept,
            )
        });
        // Any match lets the validator say what is wrong.
        let mut found = found?;
        let chosen = chosen.or_else(|| {
            match_tasks(body, order, &calls, values.clone(), is_named, |_, values| {
                found = Some((
                    start.or(extents[node].map(|it| it.0)).unwrap_or(earliest),
                    values.to_vec(),
                ));
                true
            })
        });
        if let Some((start, values)) = found {
            (self.nodes[node].start, self.nodes[node].values) = (Some(start), values);
        }
        Ok(chosen)
    }

    fn misfit(&self, node: usize, schema: &Schema) -> Violation {
        let Node { template, line, .. } = self.nodes[node];
        let owner = template.map_or("the problem".to_owned(), |_| format!("`{}`", schema.name));
        let line = line.map(|line| format!("line {line} of the plan: ")).unwrap_or_default();
        let message = format!("{line}the subtasks that are listed are not those of {owner}");
        let span = if template.is_some() {
            Some(schema.span)
        } else {
            schema.subtasks.first().map(|it| it.span)
        };
        Violation::new(Rule::Refinement, message).placed(
            span.unwrap_or_default(),
            node.checked_sub(1).map(|it| it as u32),
            owner,
        )
    }

    fn into_plan(self) -> Plan {
        let valuation = |node: &Node| {
            let body = self.model.body(node.template);
            let any = |variable: &Variable| {
                self.model.types[variable.ty.index()].objects.first().copied()
            };
            let values = node
                .values
                .iter()
                .zip(&body.variables)
                .map(|(value, it)| value.or(any(it)).unwrap_or(ObjectId::FALSE));
            let mut times = vec![0; body.points.len()];
            times[PointId::START.index()] = node.start.unwrap_or(0);
            times[PointId::END.index()] = node.end.or(node.start).unwrap_or(0);
            Valuation { values: values.collect(), times }
        };
        let actions = self.nodes.iter().zip(&self.refines).filter_map(|(node, &refines)| {
            Some(PlannedAction { template: node.template?, valuation: valuation(node), refines })
        });
        let mut plan = Plan { problem: valuation(&self.nodes[0]), actions: actions.collect() };
        plan.fit_tasks(self.model);
        plan.problem.times[PointId::END.index()] = plan.makespan();
        plan
    }
}

/// The conditions of a method in the state before a time, or the constraints of the problem.
struct Moment<'a> {
    problem: &'a Problem,
    schema: &'a Schema,
    history: &'a History,
    time: Option<Number>,
}

impl Environment for (&Moment<'_>, &[Option<Value>]) {
    fn variable(&self, variable: usize) -> Option<Value> {
        self.1[variable]
    }

    fn current(&self, fact: &Fact, initial: Option<Value>) -> Option<Value> {
        self.0.history.given_before(fact, self.0.time.unwrap_or_default()).or(initial)
    }
}

impl Moment<'_> {
    /// Gives the open variables values with which the conditions hold, if there are any.
    fn satisfy(&self, values: &mut [Option<Value>], budget: &mut Budget) -> Outcome<bool> {
        let open = values.iter().position(Option::is_none);
        let conditions = self.schema.conditions.iter().map(|it| &it.formula);
        for formula in conditions.filter(|it| self.time.is_some() || !it.variables().is_empty()) {
            budget.spend(1 + formula.size() / 8, Span::default())?;
            let state = (self, &*values);
            match Derivations::default().evaluate(self.problem, &state, &[], formula, budget)?.0 {
                Some(Value::TRUE) => {}
                None if open.is_some() => {}
                _ => return Ok(false),
            }
        }
        let Some(open) = open else { return Ok(true) };
        for &value in self.problem.types[self.schema.variables[open].ty].values.iter() {
            values[open] = Some(value);
            if self.satisfy(values, budget)? {
                return Ok(true);
            }
        }
        values[open] = None;
        Ok(false)
    }
}
