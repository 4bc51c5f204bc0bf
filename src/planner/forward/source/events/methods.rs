//! Grounds the methods that the problem's tasks lead to.
//!
//! A variable that only one subtask has stays open, and that subtask's refinement chooses it. So a
//! method has as many instances as the sum of such choices, and not as their product.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Grounder;
use super::join::{Join, OPEN, Query};
use super::relations::{Objects, Symbol};
use crate::model::events::{ActionKind, Expr, Op, Schema, Subtask};
use crate::model::{ObjectId, TemplateId};
use crate::planner::forward::source::{Hierarchy, Order};

/// Stands in a task for any object of a type.
fn any_of(ty: usize) -> ObjectId {
    ObjectId(OPEN.0 - 1 - ty as u32)
}

fn type_of_open(arg: ObjectId) -> Option<usize> {
    (arg.0 > OPEN.0 / 2).then(|| (OPEN.0 - 1 - arg.0) as usize)
}

impl Grounder<'_> {
    fn symbol(&self, action: usize) -> Symbol {
        (self.world.problem.functions.len() + action) as Symbol
    }

    /// A primitive subtask must be an action that was reached.
    fn method_query(&self, schema: &Schema, arity: usize) -> Query {
        let (world, problem) = (&self.world, self.world.problem);
        let mut query = Query::new(schema.variables.iter().map(|it| it.ty));
        let mut uses = vec![0; schema.variables.len()];
        for formula in schema.conditions.iter().map(|it| &it.formula) {
            let is_trivial = formula.op == Op::Equal && formula.args[0] == formula.args[1];
            let is_goal = std::ptr::eq(schema, &problem.root) && formula.variables().is_empty();
            if !is_trivial && !is_goal {
                formula.conjuncts().iter().for_each(|it| query.require(world, it, |_| true));
                formula.variables().iter().for_each(|&variable| uses[variable] = 2);
            }
        }
        let args = schema.subtasks.iter().flat_map(|it| &it.args);
        args.flat_map(Expr::variables).for_each(|variable| uses[variable] += 1);
        query.unchosen = (arity..uses.len()).filter(|&variable| uses[variable] <= 1).collect();
        query.unchosen.retain(|&variable| !world.objects(query.types[variable]).is_empty());
        for Subtask { action, args, .. } in &schema.subtasks {
            let variables: Vec<_> = args.iter().flat_map(Expr::variables).collect();
            if problem.actions[*action].kind == ActionKind::Primitive
                && !variables.iter().any(|variable| query.unchosen.contains(variable))
            {
                query.add_pattern(world, self.symbol(*action), args);
            }
        }
        query
    }

    /// Adds the methods and the problem to `actions`.
    pub async fn ground_methods(&mut self) -> Option<Hierarchy> {
        let (model, problem) = (self.world.model, self.world.problem);
        let (mut hierarchy, first_atom) = (Hierarchy::default(), self.world.relations.len());
        hierarchy.orders.extend(Order::new(0, &[]));
        for index in 0..self.actions.len() {
            let (template, values) = self.actions.get(index);
            let symbol = self.symbol(model.templates[template?.index()].action.index());
            self.world.relations.insert(symbol, values.into());
            hierarchy.add_primitive();
            self.charge(300).await?;
        }
        // By template and then for the problem: the query, and the order unless it has a cycle.
        let mut methods = Vec::new();
        for template in (0..model.templates.len()).map(|it| Some(TemplateId::new(it))).chain([None])
        {
            let schema = problem.schema_of(model, template);
            let pairs: Vec<_> = schema.ordering.iter().map(|it| (it.0, it.1)).collect();
            let order = Order::new(schema.subtasks.len(), &pairs).map(|order| {
                hierarchy.orders.push(order);
                hierarchy.orders.len() as u32 - 1
            });
            let arity = template.map_or(0, |id| model.action_of(id).params.len());
            methods.push((self.method_query(schema, arity), order));
        }

        let mut tasks = IndexSet::<(Option<usize>, Objects), FxBuildHasher>::default();
        tasks.insert((None, Objects::new()));
        while let Some((action, args)) = tasks.get_index(hierarchy.refiners.len()).cloned() {
            if let Some(action) =
                action.filter(|&it| problem.actions[it].kind == ActionKind::Primitive)
            {
                let (atoms, work) = self.matching(self.symbol(action), &args);
                hierarchy.refiners.push(atoms.iter().map(|atom| atom - first_atom));
                self.charge(work).await?;
                continue;
            }
            let first = self.actions.len() as u32;
            let templates =
                action.map(|it| model.actions[it].templates.iter().copied().map(Some).collect());
            for template in templates.unwrap_or(vec![None]) {
                let (query, order) =
                    &methods[template.map_or(model.templates.len(), TemplateId::index)];
                let (&Some(order), schema) = (order, problem.schema_of(model, template)) else {
                    continue;
                };
                let mut join = Join::new(query, u32::MAX);
                let mut given = args.iter().enumerate().filter(|it| type_of_open(*it.1).is_none());
                let fits = given.all(|(variable, &arg)| join.bind(&self.world, variable, arg));
                while fits && self.next_match(&mut join).await? {
                    if !self.fits(&args, &join.values) {
                        continue;
                    }
                    let calls = hierarchy.orders[order as usize].sequence.iter().map(|&subtask| {
                        let Subtask { action, args, .. } = &schema.subtasks[subtask];
                        let args = args.iter().filter_map(|arg| match arg.op {
                            Op::Variable(at) if join.values[at] == OPEN => {
                                Some(any_of(query.types[at]))
                            }
                            Op::Value(value) => Some(problem.numbering.object(value)),
                            _ => self.world.plain(arg),
                        });
                        tasks.insert_full((Some(*action), args.collect())).0 as u32
                    });
                    hierarchy.calls.push(calls);
                    hierarchy.order_of.push(order);
                    // An open variable keeps this value unless a subtask chooses another.
                    let values = join.values.iter().zip(&query.types);
                    let values = values
                        .map(|(&it, &ty)| if it == OPEN { self.world.objects(ty)[0] } else { it });
                    self.actions.push(template, &values.collect::<Objects>());
                    self.size += schema.subtasks.len();
                    self.charge(80 * schema.subtasks.len()).await?;
                }
            }
            hierarchy.refiners.push(first..self.actions.len() as u32);
        }
        Some(hierarchy)
    }

    fn fits(&self, task: &[ObjectId], values: &[ObjectId]) -> bool {
        let fits = |(&arg, &value)| {
            type_of_open(arg).map_or(arg == value, |ty| self.world.is_of(ty, value))
        };
        task.iter().zip(values).all(fits)
    }

    /// The atoms of the primitive actions that refine a task, and the work to find them.
    fn matching(&self, symbol: Symbol, task: &Objects) -> (Vec<u32>, usize) {
        let relations = &self.world.relations;
        let known = || task.iter().map(|&arg| Some(arg).filter(|&it| type_of_open(it).is_none()));
        if known().all(|arg| arg.is_some()) {
            return (relations.find(&(symbol, task.clone())).into_iter().collect(), 100);
        }
        let atoms = relations.list(relations.narrowest(symbol, known()));
        let fitting = atoms.iter().copied().filter(|&atom| self.fits(task, relations.get(atom).1));
        (fitting.collect(), 100 + 10 * atoms.len())
    }
}
