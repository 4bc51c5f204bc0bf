//! Grounding and analysing a problem in bounded steps, and what search then knows.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::grounding::Grounder;
use super::relaxation::Relaxation;
use super::transition_graph::TransitionGraphs;
use super::{Grounding, Reachable, Rounds};
use crate::model::{ActionId, MAX_TICKS, TemplateId, Ticks};
use crate::planner::chronicle::{Chronicle, Decision, Domain, Flaw, Schema, TableUse};
use crate::planner::constraints::{Groups, Relation, Var};

const GROUNDING_STEP: u64 = 500_000;
/// Delays can creep up one tick a round, so R∞ stops, soundly, after this much work.
const MAX_REACHABILITY_WORK: u64 = 200_000_000;
/// Reachability is repeated during search only where a round costs less than this.
const CHEAP_ROUND: u64 = 60_000;
const MOST_ROUNDS_IN_SEARCH: Rounds = 12;

/// What search knows about the ground problem.
#[derive(Debug)]
pub struct Knowledge {
    relaxation: Arc<Relaxation>,
    /// From the initial chronicle.
    pub reachable: Reachable,
    pub(super) graphs: TransitionGraphs,
    /// For the additive estimate, once that is asked for.
    pub(super) step_costs: OnceLock<Vec<u32>>,
    /// The templates, cut down to their reachable instances.
    pub domain: Arc<Domain>,
    rounds: Option<Rounds>,
    refinement_variables: bool,
}

#[derive(Debug)]
pub enum Progress {
    Working,
    /// The problem is too large to ground.
    OverBudget,
    Done(Box<Knowledge>),
}

#[derive(Debug)]
enum Phase {
    Start,
    Grounding(Box<Grounder>),
    Reaching { relaxation: Arc<Relaxation>, reachable: Box<Reachable>, round: Rounds },
    Concluding { relaxation: Arc<Relaxation>, reachable: Box<Reachable> },
}

#[derive(Debug)]
pub struct Analyser {
    chronicle: Chronicle,
    rounds: Option<Rounds>,
    refinement_variables: bool,
    on_demand: bool,
    phase: Phase,
    work: u64,
}

impl Analyser {
    /// Analyses an initial chronicle; without `rounds` there is no reachability analysis.
    pub fn new(chronicle: Chronicle, rounds: Option<Rounds>, refinement_variables: bool) -> Self {
        Self {
            chronicle,
            rounds,
            refinement_variables,
            on_demand: true,
            phase: Phase::Start,
            work: 0,
        }
    }

    /// Grounds the motivated actions that no task calls too, to count what reachability removes.
    pub fn grounding_everything(self) -> Self {
        Self { on_demand: false, ..self }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn memory_bytes(&self) -> usize {
        match &self.phase {
            Phase::Start => 0,
            Phase::Grounding(grounder) => grounder.grounding.memory_bytes(),
            Phase::Reaching { relaxation, .. } | Phase::Concluding { relaxation, .. } => {
                relaxation.memory_bytes()
            }
        }
    }

    /// Steps to the end; `None` when the problem is too large to ground.
    pub fn finish(mut self) -> Option<Knowledge> {
        loop {
            match self.step() {
                Progress::Working => {}
                Progress::OverBudget => return None,
                Progress::Done(knowledge) => return Some(*knowledge),
            }
        }
    }

    pub fn step(&mut self) -> Progress {
        self.phase = match std::mem::replace(&mut self.phase, Phase::Start) {
            Phase::Start => match Grounder::new(&self.chronicle.domain, self.on_demand) {
                Ok(grounder) => Phase::Grounding(Box::new(grounder)),
                Err(_) => return Progress::OverBudget,
            },
            Phase::Grounding(mut grounder) => {
                let Ok(complete) = grounder.advance(GROUNDING_STEP) else {
                    return Progress::OverBudget;
                };
                self.work = grounder.work;
                if complete { self.relax(grounder.grounding) } else { Phase::Grounding(grounder) }
            }
            Phase::Reaching { relaxation, mut reachable, round } => {
                self.work += relaxation.size();
                let rounds = self.rounds.unwrap_or(0);
                let affordable = rounds < Rounds::MAX
                    || u64::from(round) * (relaxation.size() + 2000) < MAX_REACHABILITY_WORK;
                if reachable.round(&relaxation, rounds > 0) && round < rounds && affordable {
                    Phase::Reaching { relaxation, reachable, round: round + 1 }
                } else {
                    Phase::Concluding { relaxation, reachable }
                }
            }
            Phase::Concluding { relaxation, reachable } => {
                self.work += 2 * relaxation.size();
                return Progress::Done(Box::new(Knowledge::new(
                    relaxation,
                    *reachable,
                    self.rounds,
                    self.refinement_variables,
                )));
            }
        };
        Progress::Working
    }

    fn relax(&mut self, grounding: Grounding) -> Phase {
        let (domain, mut actions) =
            (&grounding.domain, FixedBitSet::with_capacity(grounding.actions.len()));
        actions.extend((0..actions.len()).filter(|&index| {
            let action = grounding.actions[index];
            action.task.is_some() || domain.is_free(action.template)
        }));
        let relaxation = Arc::new(Relaxation::new(Arc::new(grounding)));
        self.work += relaxation.size();
        let reachable = Box::new(Reachable::new(&relaxation, &self.chronicle, actions));
        match self.rounds {
            Some(_) => Phase::Reaching { relaxation, reachable, round: 1 },
            None => Phase::Concluding { relaxation, reachable },
        }
    }
}

impl Knowledge {
    /// The same without some ground actions, which no plan has.
    pub fn without(&self, actions: impl Iterator<Item = usize>) -> Self {
        let mut reachable = self.reachable.clone();
        actions.for_each(|action| reachable.actions.remove(action));
        Self::new(Arc::clone(&self.relaxation), reachable, self.rounds, self.refinement_variables)
    }

    fn new(
        relaxation: Arc<Relaxation>,
        reachable: Reachable,
        rounds: Option<Rounds>,
        refinement_variables: bool,
    ) -> Self {
        let grounding = &relaxation.grounding;
        let model = &grounding.domain.model;
        let by_template = Groups::by_key(model.templates.len(), || {
            reachable
                .actions
                .ones()
                .map(|action| (grounding.actions[action].template.index(), action as u32))
        });
        let schemas = (0..model.templates.len()).map(|template| {
            let instances = &by_template[template];
            let start = instances
                .iter()
                .map(|&action| reachable.earliest_start(&relaxation, action as usize))
                .min()?;
            Some(narrowed(
                grounding,
                TemplateId::new(template),
                instances,
                start.min(MAX_TICKS.into()) as Ticks,
            ))
        });
        let refinable: FixedBitSet = reachable
            .actions
            .ones()
            .filter_map(|a| Some(grounding.actions[a].task? as usize))
            .collect();
        let refinements = (0..model.actions.len()).map(ActionId::new).map(|action| {
            let mut relation = Relation::new(model.actions[action.index()].params.len());
            for &task in grounding
                .tasks
                .of_symbol(action.0)
                .iter()
                .filter(|&&task| refinable.contains(task as usize))
            {
                relation.push(grounding.tasks.get(task).1.iter().copied(), None);
            }
            refinement_variables.then(|| Arc::new(relation))
        });
        let domain = Arc::new(grounding.domain.narrowed(schemas.collect(), refinements.collect()));
        let graphs = TransitionGraphs::new(grounding, &reachable.actions);
        Self {
            relaxation,
            reachable,
            graphs,
            step_costs: OnceLock::new(),
            domain,
            rounds,
            refinement_variables,
        }
    }
}

/// A template whose variables must spell one of `instances`. The rows still allowed in that table
/// are the domain of the action's instantiation variable.
fn narrowed(
    grounding: &Grounding,
    template: TemplateId,
    instances: &[u32],
    start: Ticks,
) -> Schema {
    let mut schema = grounding.schema(template).clone();
    let slots = schema.domains.len();
    let mut relation = Relation::new(slots);
    instances
        .iter()
        .for_each(|&action| relation.push(grounding.values[action as usize].iter().copied(), None));
    schema.domains = (0..slots).map(|slot| relation.column(slot, schema.objects)).collect();
    // Where every combination is an instance, the domains say it all.
    let combinations = schema
        .domains
        .iter()
        .fold(1_u64, |product, domain| product.saturating_mul(domain.len() as u64));
    let vars = (0..slots).map(|slot| Var((schema.objects + slot) as u32)).collect();
    let table = (combinations > instances.len() as u64)
        .then(|| TableUse { relation: Arc::new(relation), vars });
    schema.tables = table.into_iter().collect();
    schema.start_from(start);
    schema
}

impl Knowledge {
    pub fn grounding(&self) -> &Arc<Grounding> {
        &self.relaxation.grounding
    }

    pub fn memory_bytes(&self) -> usize {
        self.relaxation.memory_bytes() + self.graphs.memory_bytes()
    }

    /// Runs reachability again for a partial plan, among the actions that an ancestor left.
    /// Gives `None` where that is switched off or would be slow.
    pub fn reach_from(&self, chronicle: &Chronicle, actions: &FixedBitSet) -> Option<Reachable> {
        let rounds = self.rounds.filter(|_| self.relaxation.size() < CHEAP_ROUND)?;
        let mut reachable = Reachable::new(&self.relaxation, chronicle, actions.clone());
        for _ in 0..rounds.clamp(1, MOST_ROUNDS_IN_SEARCH) {
            chronicle.add_work(self.relaxation.size() as usize);
            if !reachable.round(&self.relaxation, rounds > 0) {
                break;
            }
        }
        Some(reachable)
    }

    /// Adds what an analysis implies for an open condition or an unrefined task. Fails with the
    /// flaw if nothing reachable can resolve it.
    pub fn bound(
        &self,
        reachable: &Reachable,
        chronicle: &Chronicle,
        flaw: Flaw,
        inferred: &mut Vec<Decision>,
    ) -> Result<(), Flaw> {
        match flaw {
            Flaw::OpenCondition(id) => {
                reachable.bound_condition(&self.relaxation, chronicle, id, inferred)
            }
            Flaw::UnrefinedTask(id) => {
                reachable.bound_task(&self.relaxation, chronicle, id, inferred)
            }
            Flaw::Threat(..)
            | Flaw::ThreatenedLink { .. }
            | Flaw::Level(_)
            | Flaw::Unbound(_)
            | Flaw::Unobserved(_) => Ok(()),
        }
    }

    /// The templates that have one of these ground actions.
    pub fn templates_of(&self, actions: &FixedBitSet) -> FixedBitSet {
        actions.ones().map(|action| self.grounding().actions[action].template.index()).collect()
    }
}
