//! The atoms, actions and rules that can be reached when nothing is ever deleted.

use super::formulas::Instantiator;
use super::join::{Join, Query};
use super::relations::Symbol;
use super::{Grounder, Heads};
use crate::model::events::{ActionKind, At, Axiom, Expr, Interval, Op, Problem, Schema, Value};
use crate::model::{ObjectId, TemplateId};
use crate::planner::constraints::Groups;
use crate::planner::forward::task::FALSE;

/// A rule with more ways to hold than this keeps its other disjunctions whole.
const MOST_CLAUSES: usize = 64;

/// One way for a derived predicate to hold. The rule's own variables come first.
pub struct Clause {
    pub function: usize,
    types: Vec<usize>,
    pub conjuncts: Vec<Expr>,
}

/// Splits a rule at its disjunctions, and makes variables of its `exists`, so that joins find them.
fn clauses(function: usize, rule: &Axiom) -> Vec<Clause> {
    let types: Vec<_> = rule.variables.iter().map(|it| it.ty).collect();
    let (mut done, mut pending) = (Vec::new(), vec![(types, Vec::new(), vec![rule.body.clone()])]);
    while let Some((mut types, mut conjuncts, mut rest)) = pending.pop() {
        while let Some(mut part) = rest.pop() {
            match part.op {
                Op::And => rest.extend(part.args),
                Op::Or
                    if !part.args.is_empty()
                        && done.len() + pending.len() + part.args.len() <= MOST_CLAUSES =>
                {
                    for other in part.args.split_off(1) {
                        pending.push((
                            types.clone(),
                            conjuncts.clone(),
                            [&rest[..], &[other]].concat(),
                        ));
                    }
                    rest.extend(part.args);
                }
                Op::Exists(ty) if part.any(&mut |it| it.op == Op::Bound(0)) => {
                    rest.push(part.args[0].map(&|op| match op {
                        Op::Bound(0) => Op::Variable(types.len()),
                        Op::Bound(level) => Op::Bound(level - 1),
                        _ => op,
                    }));
                    types.push(ty);
                }
                _ => conjuncts.push(part),
            }
        }
        done.push(Clause { function, types, conjuncts });
    }
    done
}

/// By action, whether a plan may have it: it is free, or the problem's tasks lead to it.
fn called_actions(problem: &Problem) -> Vec<bool> {
    let (mut is_called, mut pending) =
        (vec![!problem.hierarchical; problem.actions.len()], vec![&problem.root]);
    while let Some(schema) = pending.pop() {
        for action in schema.subtasks.iter().map(|it| it.action) {
            if !std::mem::replace(&mut is_called[action], true) {
                pending.extend(&problem.actions[action].schemas);
            }
        }
    }
    is_called
}

impl Instantiator<'_> {
    /// Visits the values of some more bound variables.
    pub fn for_all(&mut self, types: &[usize], visit: &mut dyn FnMut(&mut Self)) {
        let [ty, rest @ ..] = types else { return visit(self) };
        for &object in self.objects(*ty) {
            if !self.count(1) {
                return;
            }
            self.bound.push(object);
            self.for_all(rest, visit);
            self.bound.pop();
        }
    }

    /// Notes the atoms that a schema may add.
    fn reach_effects(&mut self, schema: &Schema) {
        for effect in &schema.effects {
            let adds = || effect.assignments.iter().filter(|it| it.value.is(true));
            let types = if adds().next().is_some() { &effect.forall[..] } else { continue };
            self.for_all(types, &mut |world| {
                if effect.when.iter().all(|it| world.truth(&it.formula, true) != FALSE) {
                    for add in adds().filter(|it| world.is_listed[it.function]) {
                        world.terms += 2;
                        let args = add.args.iter().filter_map(|arg| world.plain(arg)).collect();
                        world.relations.insert(add.function as Symbol, args);
                    }
                }
            });
        }
    }

    fn reach_initial_state(&mut self) {
        for (symbol, function) in (0..).zip(&self.problem.functions) {
            let listed = function.listed.iter().filter(|it| it.1.0 == Value::TRUE);
            for (args, _) in listed.filter(|_| self.is_listed[symbol as usize]) {
                let args = args.iter().map(|&arg| self.problem.numbering.object(arg));
                self.relations.insert(symbol, args.collect());
            }
        }
        self.reach_effects(&self.problem.root);
    }

    /// What a schema needs in order to start. `given_early` tells the predicates that an action
    /// can give before it ends.
    pub fn query(&self, schema: &Schema, given_early: &[bool]) -> Query {
        let mut query = Query::new(schema.variables.iter().map(|it| it.ty));
        for condition in &schema.conditions {
            let Interval { from, open, .. } = condition.interval;
            // Over no time at all, an open interval asks for nothing.
            if open && self.may_be_instant(schema) {
                continue;
            }
            let comes_first =
                |function: usize| from == At::START && !(open && given_early[function]);
            for conjunct in condition.formula.conjuncts() {
                query.require(self, conjunct, comes_first);
            }
        }
        query
    }

    /// Whether an open interval of a schema may be empty. Durations from tables are taken to be
    /// positive unless the table says otherwise.
    fn may_be_instant(&self, schema: &Schema) -> bool {
        let is_positive =
            |value: Value| matches!(value, Value::Number(it) if it >= self.problem.separation);
        let mut lower = schema.bounds().filter(|it| it.comparison.is_lower_bound());
        let is_long = lower.any(|bound| {
            !bound.value.any(&mut |part| match part.op {
                Op::Value(value @ Value::Number(_)) => !is_positive(value),
                Op::Apply(function) => {
                    let declared = &self.problem.functions[function];
                    let mut values =
                        declared.listed.values().map(|it| it.0).chain(declared.default_values());
                    declared.changes
                        || values.any(|it| matches!(it, Value::Number(_)) && !is_positive(it))
                }
                Op::Variable(variable) => self.problem.types[schema.variables[variable].ty].numeric,
                op => op == Op::Subtract,
            })
        });
        let has_offsets = schema
            .conditions
            .iter()
            .any(|it| it.interval.open && it.interval != Interval::OVER_ALL);
        !is_long || has_offsets
    }
}

impl Grounder<'_> {
    /// Fills `actions` with the primitive ones, and gives the clauses with their instances.
    pub async fn reach(&mut self) -> Option<(Vec<Clause>, Heads<usize>)> {
        let (model, problem) = (self.world.model, self.world.problem);
        let mut given_early = vec![false; problem.functions.len()];
        for schema in problem.schemas() {
            // An action that may take no time gives everything at its start.
            let is_instant = self.world.may_be_instant(schema);
            let early = schema
                .assignments()
                .filter(|it| !it.value.is(false) && (is_instant || it.at != At::END));
            early.for_each(|it| given_early[it.function] = true);
        }
        problem.axioms().for_each(|(function, _)| given_early[function] = true);
        let is_called = called_actions(problem);
        let is_primitive = |id: &TemplateId| {
            let action = model.templates[id.index()].action.index();
            is_called[action] && problem.actions[action].kind == ActionKind::Primitive
        };
        let templates: Vec<_> =
            (0..model.templates.len()).map(TemplateId::new).filter(is_primitive).collect();
        let clauses: Vec<_> =
            problem.axioms().flat_map(|(function, rule)| clauses(function, rule)).collect();
        let schema = |id: TemplateId| problem.schema_of(model, Some(id));
        let mut queries: Vec<_> =
            templates.iter().map(|&id| self.world.query(schema(id), &given_early)).collect();
        for clause in &clauses {
            let mut query = Query::new(clause.types.iter().copied());
            clause.conjuncts.iter().for_each(|it| query.require(&self.world, it, |_| true));
            queries.push(query);
        }
        let triggers = Groups::by_key(problem.functions.len(), || {
            queries.iter().enumerate().flat_map(|(index, query)| {
                let patterns = query.patterns.iter().enumerate();
                patterns.map(move |(pattern, it)| (it.symbol as usize, (index, pattern)))
            })
        });

        self.world.reach_initial_state();
        let (mut next, mut instances) = (self.world.relations.len(), Heads::default());
        let mut joins: Vec<_> =
            queries.iter().map(|it| Join::new(it, next)).enumerate().rev().collect();
        loop {
            while let Some((index, mut join)) = joins.pop() {
                while self.next_match(&mut join).await? {
                    if let Some(&template) = templates.get(index) {
                        self.actions.push(Some(template), &join.values);
                        self.world.reach_effects(schema(template));
                    } else {
                        let function = clauses[index - templates.len()].function;
                        let args: &[ObjectId] =
                            &join.values[..problem.functions[function].params.len()];
                        self.world.relations.insert(function as Symbol, args.into());
                        instances.push(index - templates.len(), &join.values);
                    }
                }
            }
            if next == self.world.relations.len() {
                return Some((clauses, instances));
            }
            let triggered = triggers[self.world.relations.get(next).0 as usize].iter().rev();
            joins.extend(triggered.map(|&(index, pattern)| {
                (index, Join::triggered(&queries[index], &self.world, pattern, next))
            }));
            next += 1;
        }
    }
}
