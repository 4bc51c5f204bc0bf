//! Finds a small set of parts that have no plan.
//!
//! Goals, tasks and constraints are set aside for as long as the rest is still proven to fail.
//! Events stay, since without the one that opens a window the problem would fail for a reason of
//! our own making. An event is a member when the set has a plan without it.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use rustc_hash::FxHashMap;

use super::demands::{self, Part, clock};
use super::shortage::{self, Shortage};
use super::trials::{self, Trials, Verdict};
use super::{Adjustment, Conflict, Diagnosis, Finding, Remark, Repair, reasons, written};
use crate::model::sorting::Sort;
use crate::model::{AssertionKind, Model};
use crate::planner::compile::compile;
use crate::planner::{Controllability, Options, Solver, Status};

/// The most scheduled events that are tried one by one.
const MOST_EVENTS: usize = 100;

/// The most members for which a repair is sought.
pub(super) const MOST_REPAIRED: usize = 6;

pub(super) async fn inquire(model: Arc<Model>, mut options: Options, findings: Sender<Finding>) {
    options.anytime = false;
    let mut solver = Solver::new(Arc::clone(&model), &options);
    let status = trials::solve(&mut solver).await;
    let finding = match (solver.plan(), status) {
        (Some(plan), _) => Finding::Plan(plan.clone()),
        (_, Status::Limit(limit)) => Finding::Limit(limit),
        _ => {
            let trials = Trials::new(&options, solver.stats().generated);
            drop(solver);
            if let Some(problem) = model.events.as_ref().filter(|_| !model.supports_proofs()) {
                return written::inquire(&model, problem, trials, findings).await;
            }
            let compiled = compile(&model).expect("a model that supports proofs can be compiled");
            let inquiry = Inquiry::new(&compiled, options.controllability, trials, findings);
            return inquiry.run(&model).await;
        }
    };
    findings.send(finding).ok();
}

pub(super) struct Inquiry<'m> {
    pub model: &'m Model,
    pub parts: Vec<Part>,
    /// The parts that are proven to fail together: the members, and the events around them.
    pub kept: Vec<bool>,
    pub members: Vec<usize>,
    pub trials: Trials,
    /// What plans must guarantee about uncertain delays, if the model has any and that is asked.
    pub guarantee: Option<Controllability>,
    pub reason: Option<String>,
    pub obstacles: Vec<Remark>,
    pub repair: Option<Repair>,
    pub adjustment: Option<Adjustment>,
    pub is_of_sight: bool,
    shortage: Option<Shortage>,
    is_minimal: bool,
    findings: Sender<Finding>,
}

impl<'m> Inquiry<'m> {
    fn new(
        model: &'m Model,
        level: Controllability,
        trials: Trials,
        findings: Sender<Finding>,
    ) -> Self {
        let parts = demands::split(model);
        let members = (0..parts.len()).filter(|&index| !parts[index].is_event(model)).collect();
        let kept = vec![true; parts.len()];
        let is_uncertain = model.bodies().flat_map(|it| &it.delays).any(|it| it.contingent);
        Self {
            model,
            parts,
            kept,
            members,
            trials,
            guarantee: (is_uncertain && level > Controllability::Consistent).then_some(level),
            reason: None,
            obstacles: Vec::new(),
            repair: None,
            adjustment: None,
            shortage: None,
            is_of_sight: false,
            is_minimal: false,
            findings,
        }
    }

    async fn run(mut self, written: &Model) {
        let spare = self.trials.clone();
        self.publish();
        if self.isolate_clash().await {
            self.publish();
        } else if self.blame_sight().await {
            self.shrink().await;
        } else {
            self.shrink().await;
            self.blame_events().await;
            self.postpone().await;
            self.publish();
            self.shortage = shortage::find(written, spare).await;
            if self.repair.is_none() && self.shortage.is_none() {
                self.find_obstacles().await;
            }
            self.publish();
        }
        if self.repair.is_none() {
            self.try_removals().await;
        }
        self.publish();
    }

    pub fn publish(&self) {
        let mut members: Vec<_> =
            self.members.iter().map(|&index| self.parts[index].demand(self.model)).collect();
        members.order_by_key(|member| member.span);
        let reason = self.reason.clone().unwrap_or_else(|| reasons::plain(&members));
        let conflict = Conflict {
            reason: reason + reasons::proviso(self.guarantee),
            members,
            is_minimal: self.is_minimal,
            obstacles: self.obstacles.clone(),
            repair: self.repair.clone(),
            adjustments: Vec::from_iter(self.adjustment.clone()),
            is_shortage: false,
            is_of_sight: self.is_of_sight,
            diagnosis: Diagnosis::default(),
        };
        self.findings.send(Finding::NoPlan(conflict.with(self.shortage.as_ref()))).ok();
    }

    /// The problem with only the `kept` parts, where the other tasks may be done but need not be.
    pub fn relaxed(&self, kept: &[bool]) -> Model {
        let mut variant = demands::restricted(self.model, &self.parts, kept);
        self.offer_tasks(&mut variant, kept);
        variant
    }

    pub fn offer_tasks(&self, variant: &mut Model, kept: &[bool]) {
        for (part, _) in self.parts.iter().zip(kept).filter(|(_, is_kept)| !**is_kept) {
            part.task.into_iter().for_each(|task| {
                demands::add_optional_task(variant, &self.model.problem.tasks[task])
            });
        }
    }

    fn kept_without(&self, parts: &[usize]) -> Vec<bool> {
        let mut kept = self.kept.clone();
        parts.iter().for_each(|&part| kept[part] = false);
        kept
    }

    /// Whether the set still fails without some parts.
    async fn without(&mut self, parts: &[usize]) -> Verdict {
        if self.trials.is_spent() {
            return Verdict::Unknown;
        }
        let kept = self.kept_without(parts);
        let bare = self.trials.run(demands::restricted(self.model, &self.parts, &kept)).await;
        let lacks_tasks =
            self.parts.iter().zip(&kept).any(|(part, is_kept)| part.task.is_some() && !is_kept);
        if matches!(bare, Verdict::Plan(_)) || !lacks_tasks {
            return bare;
        }
        // The set may fail only for want of the other tasks' effects.
        match self.trials.run(self.relaxed(&kept)).await {
            Verdict::Unknown => bare,
            verdict => verdict,
        }
    }

    /// Two assignments to one fluent at one time fail whatever surrounds them.
    async fn isolate_clash(&mut self) -> bool {
        let mut seen = FxHashMap::default();
        let clash = self.parts.iter().enumerate().find_map(|(index, part)| {
            let assertion = part
                .assertion(self.model)
                .filter(|it| matches!(it.kind, AssertionKind::Assignment { .. }))?;
            let time = clock(assertion.end)?;
            Some((
                seen.insert((assertion.fluent, &assertion.args, time), index)?,
                index,
                assertion,
                time,
            ))
        });
        let Some((first, second, assertion, time)) = clash else { return false };
        self.members = vec![first, second];
        self.kept = (0..self.parts.len()).map(|index| self.members.contains(&index)).collect();
        self.reason = Some(reasons::clash(self.model, assertion, time));
        self.is_minimal = self.without(&[first]).await.plan().is_some()
            && self.without(&[second]).await.plan().is_some();
        true
    }

    /// Sets aside ever smaller runs of members, so that a small conflict takes few trials.
    async fn shrink(&mut self) {
        let mut runs = vec![self.members.clone()];
        let mut doubtful = Vec::new();
        while let Some(run) = runs.pop().filter(|run| !run.is_empty()) {
            match self.without(&run).await {
                Verdict::NoPlan => self.set_aside(&run),
                _ if run.len() > 1 => {
                    runs.extend(run.chunks(run.len().div_ceil(2)).map(<[_]>::to_vec))
                }
                Verdict::Unknown => doubtful.push((run, self.members.len())),
                Verdict::Plan(_) => {}
            }
        }
        // What was too hard to decide may be easy now that the set is smaller.
        let mut is_minimal = true;
        for (run, size_then) in doubtful {
            let has_shrunk = self.members.len() < size_then;
            match if has_shrunk { self.without(&run).await } else { Verdict::Unknown } {
                Verdict::NoPlan => self.set_aside(&run),
                Verdict::Unknown => is_minimal = false,
                Verdict::Plan(_) => {}
            }
        }
        self.is_minimal = is_minimal;
        self.publish();
    }

    fn set_aside(&mut self, run: &[usize]) {
        self.kept = self.kept_without(run);
        self.members.retain(|&member| self.kept[member]);
        self.publish();
    }

    async fn blame_events(&mut self) {
        let model = self.model;
        let is_scheduled = |part: &Part| {
            let is_initial = part
                .assertion(model)
                .is_some_and(|it| clock(it.end) == Some(0) && it.kind.condition().is_none());
            let is_initial = is_initial || part.on_level(model).is_some_and(|it| it.is_initial());
            part.is_event(model) && !is_initial && !part.is_hidden(model)
        };
        let events: Vec<_> =
            (0..self.parts.len()).filter(|&index| is_scheduled(&self.parts[index])).collect();
        for event in events.into_iter().take(MOST_EVENTS) {
            if self.without(&[event]).await.plan().is_some() {
                self.members.push(event);
                self.publish();
            }
        }
    }

    /// Looks for one member without which the whole problem has a plan, the last written first.
    async fn try_removals(&mut self) {
        let mut members = self.members.clone();
        members.order_by_key(|&member| std::cmp::Reverse(self.parts[member].span));
        for member in members.into_iter().take(MOST_REPAIRED) {
            let kept: Vec<_> = (0..self.parts.len()).map(|index| index != member).collect();
            // That a problem which asks for nothing has a plan is no advice.
            let is_wish = |(part, is_kept): (&Part, &bool)| *is_kept && !part.is_event(self.model);
            if self.members.len() == 1 && !self.parts.iter().zip(&kept).any(is_wish) {
                continue;
            }
            let variant = demands::restricted(self.model, &self.parts, &kept);
            if self.trials.run(variant).await.plan().is_some() {
                self.repair = Some(Repair::removing(&self.parts[member].demand(self.model)));
                return;
            }
        }
    }
}
