//! Grounds a problem of formulas and point events, as it is written.
//!
//! Joins first find what can be reached when nothing is deleted. Each instance is then written out
//! over the atoms that were reached, at a cost that grows with its size.

mod actions;
mod costs;
mod effects;
mod formulas;
mod join;
mod lengths;
mod methods;
mod numbers;
mod reach;
mod relations;

use std::sync::Arc;
use std::task::Poll;

use self::actions::Writer;
use self::costs::Accountant;
use self::formulas::Instantiator;
use self::join::Join;
use self::lengths::Length;
use self::reach::Clause;
use self::relations::Symbol;
use super::{
    Arguments, Extent, Hierarchy, Outline, Reading, Role, Source, Statement, Tariff, Timing,
};
use crate::model::events::{At, Interval, Problem, Rules};
use crate::model::plan::Valuation;
use crate::model::sorting::Sort;
use crate::model::{Model, ObjectId, PointId, TemplateId, Ticks};
use crate::planner::constraints::Groups;
use crate::planner::forward::job::Meter;
use crate::planner::forward::task::{Axiom, FALSE, TRUE, Term};

/// Past this many instances, atoms, conditions and statements, or this much work, grounding stops.
const MAX_SIZE: usize = 12_000_000;
const MAX_WORK: u64 = 10_000_000_000;
/// Roughly what each of those takes, and the work to write out one term.
const ITEM_BYTES: usize = 32;
const TERM_WORK: usize = 30;

/// Instances: what each is of, and the values of its variables.
#[derive(Debug)]
struct Heads<T> {
    owners: Vec<T>,
    values: Groups<ObjectId>,
}

impl<T> Default for Heads<T> {
    fn default() -> Self {
        Self { owners: Vec::new(), values: Groups::default() }
    }
}

impl<T: Copy> Heads<T> {
    fn len(&self) -> usize {
        self.owners.len()
    }

    fn get(&self, index: usize) -> (T, &[ObjectId]) {
        (self.owners[index], &self.values[index])
    }

    fn push(&mut self, owner: T, values: &[ObjectId]) {
        self.owners.push(owner);
        self.values.push(values.iter().copied());
    }
}

/// An instance with one of its lengths.
#[derive(Clone, Copy, Debug)]
struct Action {
    head: u32,
    /// `None` if no search takes it.
    timing: Option<Timing>,
    is_instant: bool,
    in_order: bool,
    extent: Extent,
}

#[derive(Debug)]
struct Events {
    outline: Outline,
    heads: Heads<Option<TemplateId>>,
    /// The first of each head has the head's number.
    actions: Vec<Action>,
    statements: Groups<Statement>,
    /// The position of each goal among the problem's conditions.
    goal_conditions: Vec<usize>,
}

struct Grounder<'p> {
    world: Instantiator<'p>,
    actions: Heads<Option<TemplateId>>,
    meter: Meter,
    /// What it holds besides atoms and conditions.
    size: usize,
}

/// `None` when the problem is too large to ground.
pub async fn ground_events(model: Arc<Model>, meter: Meter) -> Option<Arc<dyn Source>> {
    let world = Instantiator::new(&model, model.events.as_deref()?);
    let grounder = Grounder { world, actions: Heads::default(), meter: meter.clone(), size: 0 };
    let events = grounder.run(Arc::clone(&model)).await;
    if events.is_none() {
        meter.hold(0);
    }
    Some(Arc::new(events?))
}

impl Grounder<'_> {
    /// Counts work, and fails once a budget is spent.
    async fn charge(&mut self, work: usize) -> Option<()> {
        let work = work + TERM_WORK * std::mem::take(&mut self.world.terms);
        self.meter.spend(work).await;
        let size = self.size
            + 2 * self.world.relations.len() as usize
            + 2 * self.world.vocabulary.conditions();
        self.meter.hold(ITEM_BYTES * size);
        (!self.world.has_failed && size < MAX_SIZE && self.meter.work() < MAX_WORK).then_some(())
    }

    /// Says whether there is another match. The instantiator then has its values.
    async fn next_match(&mut self, join: &mut Join<'_>) -> Option<bool> {
        loop {
            let poll = join.poll(&mut self.world);
            if poll.is_ready() || join.work + self.world.terms > 10_000 {
                self.charge(std::mem::take(&mut join.work)).await?;
            }
            if let Poll::Ready(is_match) = poll {
                self.world.values.clone_from(&join.values);
                self.size += 2 * usize::from(is_match);
                return Some(is_match);
            }
        }
    }

    async fn run(mut self, model: Arc<Model>) -> Option<Events> {
        let problem = self.world.problem;
        let (clauses, instances) = self.reach().await?;
        let mut hierarchy =
            if problem.hierarchical { Some(self.ground_methods().await?) } else { None };
        let usable = hierarchy.as_ref().map(|it| it.usable(|_| true));
        self.world.is_closed = true;
        for index in 0..instances.len() {
            let (clause, values) = instances.get(index);
            self.add_axiom(&clauses[clause], values);
            self.charge(100).await?;
        }
        self.world.vocabulary.axioms.order_by_key(|axiom| axiom.stratum);
        let is_sequential = problem.is_sequential();
        self.world.reads_all = !is_sequential;

        let lag = if is_sequential { 1 } else { model.scale.ticks(problem.separation).max(1) };
        let (feeds_axioms, mut is_complete, mut are_numbers_exact) =
            (feeds_axioms(problem), true, true);
        let (mut actions, mut statements, mut others) = (Vec::new(), Groups::default(), Vec::new());
        for head in 0..self.actions.len() {
            let (template, values) = self.actions.get(head);
            self.world.values = values.to_vec();
            let mut writer = Writer::new(&mut self.world, &feeds_axioms, lag);
            let is_usable = template.is_some() && usable.as_ref().is_none_or(|usable| usable[head]);
            let schema = problem.schema_of(&model, template);
            let variants =
                if is_usable { writer.variants(schema, head as u32) } else { Vec::new() };
            is_complete &= writer.is_complete;
            are_numbers_exact &= writer.are_numbers_exact;
            let size: usize = variants.iter().map(|it| it.1.len()).sum();
            let mut variants = variants.into_iter();
            // What the problem itself states is in the outline.
            let timing = template.is_none().then_some(Timing::NONE);
            let bare = Action {
                head: head as u32,
                timing,
                is_instant: false,
                in_order: true,
                extent: Extent::NONE,
            };
            let (first, own) = variants.next().unwrap_or((bare, Vec::new()));
            actions.push(first);
            statements.push(own);
            others.extend(variants);
            self.size += size;
            self.charge(100 + 40 * size).await?;
        }
        for (action, own) in others {
            hierarchy.iter_mut().for_each(Hierarchy::add_primitive);
            actions.push(action);
            statements.push(own);
        }

        self.world.values.clear();
        let mut writer = Writer::new(&mut self.world, &feeds_axioms, lag);
        let timetable = match writer.write(&problem.root, Length::NONE) {
            Some((_, in_order)) => {
                is_complete &= in_order;
                writer.statements
            }
            None => vec![Statement { role: Role::Needs(FALSE, Reading::Alone), start: 0, end: 0 }],
        };
        is_complete &= writer.is_complete;
        are_numbers_exact &= writer.are_numbers_exact;
        let tariff = self.tariff(&actions, &statements, &timetable).await?;
        let (mut goals, mut goal_conditions) = (Vec::new(), Vec::new());
        // An action could not tell when a scheduled event changes a derived fact that it reads.
        let mut is_searchable = self.world.derivation.is_none_or(|fact| {
            let read = Role::Reads(self.world.vocabulary.variables[fact as usize]);
            timetable.iter().all(|it| it.role != Role::Gives { fact, when: TRUE })
                || (0..statements.len()).flat_map(|it| &statements[it]).all(|it| it.role != read)
        });
        self.world.reads_all = false;
        for (index, goal) in problem.root.conditions.iter().enumerate() {
            let is_final = goal.interval == Interval::point(At::END);
            is_searchable &= is_final || !goal.interval.to.from_end;
            if is_final && goal.formula.variables().is_empty() {
                goals.push(self.world.truth(&goal.formula, true));
                goal_conditions.push(index);
            }
        }
        self.charge(0).await?;
        let (vocabulary, floating_goals) = (self.world.vocabulary, Vec::new());
        is_complete &= !vocabulary.numbers.has_overflowed;
        let outline = Outline {
            model,
            vocabulary,
            timetable,
            goals,
            floating_goals,
            lag,
            hierarchy,
            tariff,
            is_searchable,
            is_complete,
            are_numbers_exact,
            is_sequential,
            is_serial: is_sequential && is_complete,
            reads_race: problem.rules == Rules::Event,
        };
        Some(Events { outline, heads: self.actions, actions, statements, goal_conditions })
    }

    async fn tariff(
        &mut self,
        actions: &[Action],
        statements: &Groups<Statement>,
        timetable: &[Statement],
    ) -> Option<Tariff> {
        let (model, problem) = (self.world.model, self.world.problem);
        let mut accountant = Accountant::new(&mut self.world);
        if !accountant.tariff.is_charged() {
            return Some(accountant.tariff);
        }
        accountant.charge(&mut self.world, &problem.root, timetable, (Term::ZERO, false));
        accountant.tariff.end_problem();
        for (index, &Action { head, timing, extent, .. }) in actions.iter().enumerate() {
            if let (template @ Some(_), values) = self.actions.get(head as usize) {
                self.world.values.clear();
                self.world.values.extend_from_slice(values);
                let duration = match timing.and_then(|it| it.stretch) {
                    Some(term) => self.world.vocabulary.numbers.lengths[term as usize].clone(),
                    None => Term::Constant(model.scale.exact(extent.written)),
                };
                let schema = problem.schema_of(model, template);
                accountant.charge(
                    &mut self.world,
                    schema,
                    &statements[index],
                    (duration, extent.is_rigid),
                );
            }
            accountant.tariff.end_action();
            self.charge(100).await?;
        }
        self.world.values.clear();
        Some(accountant.tariff)
    }

    fn add_axiom(&mut self, clause: &Clause, values: &[ObjectId]) {
        let world = &mut self.world;
        let declared = &world.problem.functions[clause.function];
        world.values = values.to_vec();
        let parts: Vec<_> = clause.conjuncts.iter().map(|it| world.truth(it, true)).collect();
        world.mentions.clear();
        let body = world.vocabulary.junction(true, &parts);
        let first =
            world.variable(&(clause.function as Symbol, values[..declared.params.len()].into()));
        let stratum = declared.stratum.unwrap_or(0) as u32;
        world.vocabulary.axioms.extend(first.map(|first| Axiom { stratum, head: first + 1, body }));
    }
}

/// By function, whether the rule of a derived predicate reads it.
fn feeds_axioms(problem: &Problem) -> Vec<bool> {
    let mut is_read = vec![false; problem.functions.len()];
    for (_, rule) in problem.axioms() {
        rule.body.each_function(&mut |function| is_read[function] = true);
    }
    is_read
}

impl Events {
    fn valuation(
        &self,
        template: Option<TemplateId>,
        values: &[ObjectId],
        span: [Ticks; 2],
    ) -> Valuation {
        let mut times = vec![0; self.outline.model.body(template).points.len()];
        [times[PointId::START.index()], times[PointId::END.index()]] = span;
        Valuation { values: values.to_vec(), times }
    }
}

impl Source for Events {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn actions(&self) -> usize {
        self.actions.len()
    }

    fn read(&self, action: usize, statements: &mut Vec<Statement>) -> Option<Timing> {
        let timing = self.actions[action].timing?;
        statements.extend(&self.statements[action]);
        Some(timing)
    }

    fn read_in_order(&self, action: usize, statements: &mut Vec<Statement>) -> bool {
        statements.extend(&self.statements[action]);
        self.actions[action].in_order
    }

    fn extent(&self, action: usize) -> Option<Extent> {
        Some(self.actions[action].extent)
    }

    fn has_one_length(&self) -> bool {
        self.actions.len() == self.heads.len()
    }

    fn head(&self, action: usize) -> (Option<TemplateId>, Arguments) {
        let (template, values) = self.heads.get(self.actions[action].head as usize);
        (template, values.into())
    }

    fn instance(&self, action: usize, start: Ticks, end: Ticks) -> (Option<TemplateId>, Valuation) {
        let Action { head, is_instant, .. } = self.actions[action];
        let (template, values) = self.heads.get(head as usize);
        let end = if is_instant && !self.outline.is_sequential { start } else { end };
        (template, self.valuation(template, values, [start, end]))
    }

    fn problem(&self, horizon: Ticks) -> Valuation {
        self.valuation(None, &[], [0, horizon])
    }

    fn goal_text(&self, goal: usize) -> String {
        let problem = self.outline.model.events.as_deref().expect("it was ground from events");
        problem.goal_text(&problem.root.conditions[self.goal_conditions[goal]].formula)
    }
}
