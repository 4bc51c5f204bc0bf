//! A simulated run of a plan, whose durations the user picks and which the user may disturb.
//!
//! The whole run is worked out at once. The host only moves a cursor over it.

mod sight;
mod state;
mod trace;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub use sight::RunEvent;
pub use state::*;

use crate::acting::{Dispatcher, Disturbance, Durations, Repair, Repaired, Run, Stage, play};
use crate::model::Ticks;
use crate::planner::controllability::Extreme;

use crate::model::Model;
use crate::model::plan::Plan;
use crate::planner::{Options, Status};
use crate::workbench::views::{Annotations, Key, Scene, View, layout};

/// The steps of repair that one cue takes, so that the worker soon hears the next.
const STEPS_PER_CUE: usize = 40;
/// Bounds the memory of a repair that nobody gives up.
const NODE_LIMIT: u64 = 1_000_000;

/// Steers a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cue {
    /// Runs the plan as it was found, forgetting any disturbance.
    Begin,
    /// Begins, with the durations that the plan's conflict names.
    ProvokeConflict,
    Close,
    Pick(Durations),
    /// `delay` is a position in [`RunState::delays`].
    SetLength {
        delay: usize,
        length: Ticks,
    },
    /// Without a disturbance, repairs a run that has failed by itself.
    Repair {
        time: Ticks,
        disturbance: Option<Disturbance>,
        options: Options,
    },
    GoOnRepairing,
    GiveUpRepairing,
}

pub(super) struct Playback {
    /// As it stood at time 0, or just after the last repair.
    dispatcher: Dispatcher,
    durations: Durations,
    lengths: Vec<Ticks>,
    run: Run,
    /// The end of the longest run so far, which keeps the time axis still.
    horizon: Ticks,
    /// By the last repair.
    added: Vec<u32>,
    failed: Vec<u32>,
    repair: Option<Repair>,
    report: Option<RepairReport>,
}

impl Playback {
    pub fn new(model: Arc<Model>, plan: &Plan) -> Option<Self> {
        Some(Self::over(Dispatcher::new(model, plan).ok()?, Durations::Random(0)))
    }

    fn over(dispatcher: Dispatcher, durations: Durations) -> Self {
        let lengths = durations.pick(&dispatcher);
        let run = trace::run(&dispatcher, &lengths);
        let mut horizon = run.trace.makespan();
        if !lengths.is_empty() {
            horizon =
                trace::run(&dispatcher, &Durations::Longest.pick(&dispatcher)).trace.makespan();
        }
        Self {
            dispatcher,
            durations,
            lengths,
            run,
            horizon,
            added: Vec::new(),
            failed: Vec::new(),
            repair: None,
            report: None,
        }
    }

    pub fn scene(&self, view: View, filter: &str) -> Scene {
        let model = self.dispatcher.flexible().model();
        let annotations = Annotations {
            changed: self.added.iter().copied().map(Key::Action).collect(),
            failed: self.failed.clone(),
            run_horizon: Some(self.horizon),
            ..Annotations::default()
        };
        layout(model, &trace::sketch(&self.dispatcher, &self.run.trace), view, filter, &annotations)
    }

    /// Whether the last repair gave a plan.
    pub fn is_repaired(&self) -> bool {
        self.report
            .as_ref()
            .is_some_and(|report| !report.kept.is_empty() || !report.added.is_empty())
    }

    pub fn pick(&mut self, durations: Durations) {
        self.durations = durations;
        self.rerun(durations.pick(&self.dispatcher));
    }

    pub fn set_length(&mut self, delay: usize, length: Ticks) {
        let mut lengths = self.lengths.clone();
        if let Some(range) = self.dispatcher.delays().get(delay) {
            lengths[delay] = length.clamp(range.min, range.max);
        }
        self.rerun(lengths);
    }

    /// A delay that is named at both of its extremes is tried at each, until the run fails.
    pub fn provoke(&mut self, extremes: &[Extreme]) {
        for backwards in [false, true] {
            let mut lengths = Durations::Shortest.pick(&self.dispatcher);
            let mut extremes: Vec<_> = extremes.iter().collect();
            if backwards {
                extremes.reverse();
            }
            extremes.into_iter().for_each(|extreme| lengths[extreme.delay] = extreme.length);
            self.rerun(lengths);
            if self.run.failure.is_some() {
                return;
            }
        }
    }

    fn rerun(&mut self, lengths: Vec<Ticks>) {
        // A repair that has not succeeded was for other durations.
        self.repair = None;
        self.report.take_if(|report| !report.has_succeeded);
        self.run = trace::run(&self.dispatcher, &lengths);
        self.lengths = lengths;
    }

    pub fn begin_repair(
        &mut self,
        time: Ticks,
        disturbance: Option<Disturbance>,
        mut options: Options,
    ) {
        let mut dispatcher = self.dispatcher.clone();
        let until = if disturbance.is_some() { time } else { Ticks::MAX };
        let failure = play(&mut dispatcher, &self.lengths, until, |_, _| ()).err();
        let time = failure.as_ref().map_or(time, |failure| failure.time);
        let cause = disturbance.as_ref().map(|it| it.describe(&dispatcher));
        let Some(cause) = cause.or(failure.map(|_| "the run has failed".to_owned())) else {
            return;
        };
        let cause = format!("At {}, {cause}.", dispatcher.model().time_text(time));
        options.node_limit.get_or_insert(NODE_LIMIT);
        let (repair, outcome) =
            match Repair::new(&dispatcher, time, disturbance.as_slice(), &options) {
                Ok(repair) => (Some(repair), "Repairing…".to_owned()),
                Err(error) => (None, format!("That cannot be: {error}.")),
            };
        self.repair = repair;
        self.report = Some(RepairReport { cause, outcome, ..RepairReport::default() });
        self.go_on_repairing();
    }

    pub fn go_on_repairing(&mut self) {
        let Some(repair) = &mut self.repair else { return };
        let mut statuses = std::iter::repeat_with(|| repair.step()).take(STEPS_PER_CUE);
        let Some(status) = statuses.find(|&status| status != Status::Running) else { return };
        match (self.repair.take().and_then(Repair::into_result), status) {
            (Some(repaired), _) => self.adopt(repaired),
            (None, Status::Limit(limit)) => {
                self.conclude(&format!("No repair was found: {limit}."))
            }
            (None, _) => self.conclude("The plan cannot be repaired."),
        }
    }

    pub fn give_up_repairing(&mut self) {
        if self.repair.take().is_some() {
            self.conclude("The repair was given up.");
        }
    }

    fn conclude(&mut self, outcome: &str) {
        if let Some(report) = &mut self.report {
            report.outcome = format!("{outcome} The run is shown as it was before.");
        }
    }

    /// Goes on with the new plan. The delays that it keeps take as long as they would have.
    fn adopt(&mut self, repaired: Repaired) {
        let names = |dispatcher: &Dispatcher, ids: &[u32]| {
            let (model, plan) = (dispatcher.flexible().model(), dispatcher.flexible().plan());
            ids.iter().map(|&id| plan.instance(model, Some(id)).name()).collect()
        };
        let report = RepairReport {
            cause: self.report.take().map(|report| report.cause).unwrap_or_default(),
            outcome: stage_text(repaired.stage).to_owned(),
            has_succeeded: true,
            kept: names(&repaired.dispatcher, &repaired.kept),
            added: names(&repaired.dispatcher, &repaired.added),
            dropped: names(&self.dispatcher, &repaired.dropped),
            failed: names(&self.dispatcher, &repaired.failed),
        };
        let formers = repaired.former_delays(&self.dispatcher);
        let mut next = Self::over(repaired.dispatcher, self.durations);
        let mut lengths = next.lengths.clone();
        for ((delay, length), former) in
            next.dispatcher.delays().iter().zip(&mut lengths).zip(formers)
        {
            *length = former.map_or(*length, |it| self.lengths[it].clamp(delay.min, delay.max));
        }
        next.rerun(lengths);
        let has_failed = |id: &u32| {
            repaired.origins[*id as usize]
                .is_some_and(|old| self.failed.contains(&old) || repaired.failed.contains(&old))
        };
        let failed = (0..repaired.origins.len() as u32).filter(has_failed).collect();
        *self = Self { failed, added: repaired.added, report: Some(report), ..next };
    }
}

fn stage_text(stage: Stage) -> &'static str {
    match stage {
        Stage::Patch => "Repaired by patching the plan.",
        Stage::Prune => "Repaired by replacing what depended on it.",
        Stage::Afresh => "Repaired by planning the rest afresh.",
        Stage::Abandon => "Repaired by giving up the methods under way and planning afresh.",
    }
}
