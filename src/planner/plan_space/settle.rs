//! What follows from a decision without any choice: lone resolvers and inferred bounds.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::model::flexible::PointRef;
use crate::model::plan::Owner;
use crate::planner::analysis::{CausalNetwork, Knowledge, Reachable, missing_steps};
use crate::planner::chronicle::{AssertionId, Chronicle, Decision, Flaw, UseId};
use crate::planner::constraints::Conflict;
use crate::planner::{Configuration, Reachability};

/// Recursion can force actions for ever, so one node adds only this many. The rest wait as flaws
/// with one resolver.
const MOST_FORCED_ACTIONS: usize = 16;
/// Likewise, two open conditions can push each other later for ever.
const MOST_INFERENCE_ROUNDS: usize = 2;

/// Why a node has no plan below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeadEnd {
    /// The last decision of the script contradicts the constraints.
    Conflict(Conflict),
    NoResolver(Flaw),
    /// Nothing reachable can resolve the flaw.
    Unreachable(Flaw),
    /// No chain of changes leads to the condition.
    NoChain(AssertionId),
    /// In no schedule does the level have enough, or room enough, for this statement.
    Unbalanced(UseId),
    /// The range of one of this owner's uncertain delays has been narrowed.
    Squeezed(Owner),
    /// The plan is complete, and would do without watching this point.
    Needless(PointRef),
}

impl From<Conflict> for DeadEnd {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

/// Each method appends the decisions it takes to `script`, a failed one included.
#[derive(Debug)]
pub struct Settler {
    pub knowledge: Option<Arc<Knowledge>>,
    /// Whether narrowing an uncertain delay is a dead end.
    pub keeps_ranges: bool,
    configuration: Configuration,
}

impl Settler {
    pub fn new(knowledge: Option<Arc<Knowledge>>, configuration: Configuration) -> Self {
        Self { knowledge, keeps_ranges: false, configuration }
    }

    /// Applies a decision and settles. Gives the estimate of the assertions still missing.
    pub fn apply(
        &self,
        chronicle: &mut Chronicle,
        decision: Decision,
        script: &mut Vec<Decision>,
    ) -> Result<u32, DeadEnd> {
        take(chronicle, decision, script)?;
        self.settle(chronicle, script)
    }

    pub fn settle(
        &self,
        chronicle: &mut Chronicle,
        script: &mut Vec<Decision>,
    ) -> Result<u32, DeadEnd> {
        let first_new = script.len().saturating_sub(1);
        self.take_forced(chronicle, script, first_new)?;
        for round in 1.. {
            if let Some(owner) = self.keeps_ranges.then(|| chronicle.squeezed_delay()).flatten() {
                return Err(DeadEnd::Squeezed(owner));
            }
            settle_sight(chronicle)?;
            let Some(network) = self.causal_network(chronicle) else { break };
            let network = network.map_err(DeadEnd::NoChain)?;
            let mut inferred = Vec::new();
            if round <= MOST_INFERENCE_ROUNDS {
                network.infer(chronicle, &mut inferred);
            }
            let unchanged = script.len() + inferred.len();
            if !inferred.is_empty() {
                inferred.into_iter().try_for_each(|decision| take(chronicle, decision, script))?;
                self.take_forced(chronicle, script, first_new)?;
            }
            // Bounds alone leave the network as good as it was; a new resolver calls for another.
            if script.len() == unchanged {
                let unpromised =
                    chronicle.open_conditions().filter(|&id| !is_promised(chronicle, id));
                return Ok(unpromised
                    .map(|id| network.missing_assertions(id))
                    .fold(0, u32::saturating_add));
            }
        }
        Ok(match chronicle.is_textbook {
            true => missing_steps(chronicle, self.knowledge.as_deref()),
            false => lifted_estimate(chronicle),
        })
    }

    pub fn causal_network(
        &self,
        chronicle: &Chronicle,
    ) -> Option<Result<CausalNetwork, AssertionId>> {
        // It reasons about timelines, which the textbook does not have.
        let is_wanted = self.configuration.causal_network && !chronicle.is_textbook;
        let knowledge = self.knowledge.as_ref().filter(|_| is_wanted)?;
        Some(CausalNetwork::new(chronicle, knowledge))
    }

    /// Applies reachability to a settled chronicle: afresh after a refinement where that is cheap,
    /// else as it was at the root. Gives the actions left, if they differ from the root's.
    pub fn reach(
        &self,
        chronicle: &mut Chronicle,
        inherited: Option<&Arc<FixedBitSet>>,
        script: &mut Vec<Decision>,
    ) -> Result<Option<Arc<FixedBitSet>>, DeadEnd> {
        let Some(knowledge) = self
            .knowledge
            .as_ref()
            .filter(|_| self.configuration.reachability != Reachability::Off)
        else {
            return Ok(None);
        };
        let refined = script.iter().any(|decision| matches!(decision, Decision::Refine { .. }));
        let actions = inherited.map_or(&knowledge.reachable.actions, |actions| actions);
        let fresh = (refined && self.configuration.incremental_reachability)
            .then(|| knowledge.reach_from(chronicle, actions));
        let fresh = fresh.flatten();
        let is_root = chronicle.actions().len()
            == script.iter().filter(|decision| decision.adds_action()).count();
        if fresh.is_some() || is_root {
            self.bound_flaws(
                knowledge,
                fresh.as_ref().unwrap_or(&knowledge.reachable),
                chronicle,
                script,
            )?;
        }
        let narrower = fresh.map(|fresh| fresh.actions).filter(|left| left != actions);
        Ok(narrower.map(Arc::new).or_else(|| inherited.cloned()))
    }

    /// Drops the resolvers whose template has none of these ground actions.
    pub fn drop_unreachable(
        &self,
        actions: Option<&Arc<FixedBitSet>>,
        resolvers: &mut Vec<Decision>,
    ) {
        let Some((knowledge, actions)) = self.knowledge.as_ref().zip(actions) else { return };
        if resolvers.iter().any(|resolver| resolver.adds_action()) {
            let templates = knowledge.templates_of(actions);
            resolvers.retain(|resolver| {
                matches!(resolver, Decision::Observe { .. })
                    || resolver.template().is_none_or(|it| templates.contains(it.index()))
            });
        }
    }

    fn bound_flaws(
        &self,
        knowledge: &Knowledge,
        reachable: &Reachable,
        chronicle: &mut Chronicle,
        script: &mut Vec<Decision>,
    ) -> Result<(), DeadEnd> {
        let mut inferred = Vec::new();
        let tasks = chronicle.unrefined_tasks().map(Flaw::UnrefinedTask);
        for flaw in tasks.chain(chronicle.open_conditions().map(Flaw::OpenCondition)) {
            knowledge
                .bound(reachable, chronicle, flaw, &mut inferred)
                .map_err(DeadEnd::Unreachable)?;
        }
        if !inferred.is_empty() && !chronicle.is_textbook {
            inferred.into_iter().try_for_each(|decision| take(chronicle, decision, script))?;
            self.settle(chronicle, script)?;
        }
        Ok(())
    }

    fn take_forced(
        &self,
        chronicle: &mut Chronicle,
        script: &mut Vec<Decision>,
        first_new: usize,
    ) -> Result<(), DeadEnd> {
        for round in 1.. {
            while self.take_lone_resolvers(chronicle, script, first_new)? {}
            let bounds_times = round <= MOST_INFERENCE_ROUNDS && !chronicle.is_textbook;
            if chronicle.level_uses().next().is_none()
                || !settle_levels(chronicle, script, bounds_times)?
            {
                break;
            }
        }
        Ok(())
    }

    /// One pass over the flaws. Says whether it resolved any.
    fn take_lone_resolvers(
        &self,
        chronicle: &mut Chronicle,
        script: &mut Vec<Decision>,
        first_new: usize,
    ) -> Result<bool, DeadEnd> {
        // An agenda adds each action in its turn; adding them all at once would undo its order.
        let may_add_actions = !self.configuration.strategy.has_agenda();
        let mut added =
            script[first_new..].iter().filter(|decision| decision.adds_action()).count();
        let before = script.len();
        let threats = chronicle.sift_threats().into_iter().map(|pair| chronicle.threat(pair));
        let tasks =
            chronicle.unrefined_tasks().map(Flaw::UnrefinedTask).filter(|_| may_add_actions);
        let flaws: Vec<Flaw> = threats
            .chain(chronicle.open_conditions().map(Flaw::OpenCondition))
            .chain(tasks)
            .collect();
        let mut resolvers = Vec::new();
        for flaw in flaws {
            match flaw {
                Flaw::Threat(a, b) | Flaw::ThreatenedLink { consumer: a, change: b }
                    if script.len() > before && !chronicle.is_threat(a, b) =>
                {
                    continue;
                }
                Flaw::OpenCondition(id) => {
                    if let Some(task) = chronicle.blocking_task(id) {
                        chronicle.effects_for(task, id).next().ok_or(DeadEnd::NoResolver(flaw))?;
                        continue;
                    }
                }
                _ => {}
            }
            chronicle.find_resolvers(flaw, 2, &mut resolvers);
            match resolvers[..] {
                [] => return Err(DeadEnd::NoResolver(flaw)),
                [only] if is_left_to_choose(chronicle, only) => {}
                [only]
                    if !only.adds_action() || (may_add_actions && added < MOST_FORCED_ACTIONS) =>
                {
                    added += usize::from(only.adds_action());
                    take(chronicle, only, script)?;
                }
                _ => {}
            }
        }
        Ok(script.len() > before)
    }
}

/// Takes a lone resolver of a fault, or else what the balance of each level implies. Says whether
/// there was anything to take.
fn settle_levels(
    chronicle: &mut Chronicle,
    script: &mut Vec<Decision>,
    bounds_times: bool,
) -> Result<bool, DeadEnd> {
    let mut forced = Vec::new();
    for fault in chronicle.level_faults() {
        match chronicle.level_resolvers(&fault).as_deref() {
            Some([]) => return Err(DeadEnd::NoResolver(Flaw::Level(fault.culprit))),
            // New actions and longer durations could go on for ever.
            Some(&[only @ Decision::Sequence { .. }]) => forced.push(only),
            _ => {}
        }
    }
    if forced.is_empty() {
        chronicle.balance_levels(bounds_times, &mut forced).map_err(DeadEnd::Unbalanced)?;
    }
    forced.iter().try_for_each(|&decision| take(chronicle, decision, script))?;
    Ok(!forced.is_empty())
}

/// A lone way to see a point is not forced, so that a person can watch it being chosen.
fn settle_sight(chronicle: &Chronicle) -> Result<(), DeadEnd> {
    let mut needs = chronicle.evident_needs().into_iter().map(Flaw::Unobserved);
    match needs.find(|&flaw| chronicle.resolvers(flaw).is_empty()) {
        Some(flaw) => Err(DeadEnd::NoResolver(flaw)),
        None => chronicle.needless_watch().map_or(Ok(()), |point| Err(DeadEnd::Needless(point))),
    }
}

fn take(
    chronicle: &mut Chronicle,
    decision: Decision,
    script: &mut Vec<Decision>,
) -> Result<(), DeadEnd> {
    script.push(decision);
    Ok(chronicle.apply(decision)?)
}

/// The textbook takes one flaw at a time, even with a lone resolver. It has no flaw for a primitive
/// task, nor for what compilation made.
fn is_left_to_choose(chronicle: &Chronicle, resolver: Decision) -> bool {
    let model = &chronicle.domain.model;
    chronicle.is_textbook
        && match resolver {
            Decision::Refine { template, .. } => model.is_method(template),
            Decision::Link { consumer, .. }
            | Decision::Insert { consumer, .. }
            | Decision::Protect { consumer, .. } => {
                !model.is_hidden_fluent(chronicle[consumer].fluent)
            }
            _ => true,
        }
}

/// Whether a condition's support is left to a task, whose own flaw stands for the work.
fn is_promised(chronicle: &Chronicle, condition: AssertionId) -> bool {
    chronicle[condition].awaited().is_some()
}

/// Without transition graphs: a condition that nothing in the plan can support needs a new
/// action, whose assertions are flaws too.
fn lifted_estimate(chronicle: &Chronicle) -> u32 {
    let unpromised = chronicle.open_conditions().filter(|&id| !is_promised(chronicle, id));
    let missing = unpromised.filter_map(|id| {
        let Decision::Insert { template, .. } = chronicle.insertions(id).next()? else {
            return None;
        };
        let size = chronicle.domain.schema(template)?.statements.len() as u32;
        chronicle.direct_supporters(id).is_empty().then_some(2 * size)
    });
    missing.sum()
}
