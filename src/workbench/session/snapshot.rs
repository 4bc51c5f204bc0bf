//! What a session has on show, in a form that another session can bring about again.

use serde::{Deserialize, Serialize};

use super::{Answer, Ask, Command, Cue, Ending, Event, Lane, Query, Session, Sources, StudyReply};
use crate::planner::Options;
use crate::workbench::course::Check;
use crate::workbench::stepper::{Bookmark, Control};

/// Enough to show that a search runs. A comparison has no result that a check could ask for.
const SURVEYED_NODES: u64 = 100;

/// The step on show, or else the plan.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OnShow {
    /// A plan file.
    pub plan: Option<String>,
    pub step: Option<Bookmark>,
    /// The user made every choice on the way to the step.
    pub is_by_hand: bool,
}

impl OnShow {
    /// What leads a fresh stepper to the step.
    pub fn control(&self) -> Option<Control> {
        self.step.clone().map(if self.is_by_hand { Control::Resume } else { Control::Restore })
    }
}

/// All that a lesson's checks look at. Submissions hold it as JSON.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Snapshot {
    shown: OnShow,
    options: Options,
    is_unsolvable: bool,
    /// Those of two searches that were run side by side.
    compared: Vec<Options>,
    /// Those of a simulated run that was repaired.
    cues: Vec<Cue>,
}

/// Why a snapshot was not brought about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Doubt {
    /// Something that it claims is not so.
    Refuted(String),
    /// A limit came first.
    Undecided(String),
}

fn refuted<T>(claim: impl Into<String>) -> Result<T, Doubt> {
    Err(Doubt::Refuted(claim.into()))
}

impl Session {
    pub(super) fn on_show(&mut self) -> OnShow {
        if let Some(stepper) = &mut self.study.stepper {
            return OnShow {
                plan: None,
                step: stepper.bookmark(),
                is_by_hand: stepper.is_by_hand(),
            };
        }
        let json = self.plan.as_ref().map(|(model, plan)| plan.to_json(model));
        OnShow { plan: json.map(|json| json.lines().map(str::trim).collect()), ..OnShow::default() }
    }

    pub(super) fn snapshot(&mut self, is_unsolvable: bool, options: Options) -> String {
        let repaired = self.viewer.as_ref().filter(|viewer| viewer.is_repaired());
        let snapshot = Snapshot {
            cues: repaired.map(|viewer| viewer.cues.clone()).unwrap_or_default(),
            options: self.study.stepper.as_ref().map_or(options, |it| it.options().clone()),
            compared: self.study.surveyed.clone(),
            shown: self.on_show(),
            is_unsolvable,
        };
        serde_json::to_string(&snapshot).expect("plain data with string keys")
    }

    /// Brings a snapshot about by the commands that the page gives, believing none of it, and
    /// gives the first of the checks that then fails. It may never end: the host sets the limits.
    pub fn replay(
        sources: Sources,
        snapshot: &str,
        checks: Vec<Check>,
        answer: String,
    ) -> Result<Option<usize>, Doubt> {
        let Ok(Snapshot { shown, options, is_unsolvable, compared, cues }) =
            serde_json::from_str(snapshot)
        else {
            return refuted("the record of the work is missing or damaged");
        };
        let mut session = Self::default();
        session.command(Command::Load(sources));
        if let Some(error) = session.errors.first() {
            return refuted(format!("the model has an error: {}", error.message));
        }
        if is_unsolvable {
            session.prove_unsolvable(&options)?;
        }
        if let Some(control) = shown.control() {
            session.retrace(control, &options)?;
        } else if let Some(plan) = shown.plan {
            session.take_plan(plan)?;
        }
        session.compare(compared);
        session.simulate(cues);
        match session.study(Ask::Check { checks, answer, is_unsolvable, options }) {
            Some(StudyReply::Checked { failure, .. }) => Ok(failure),
            _ => refuted("there is no model"),
        }
    }

    /// Of the options, only how uncertain durations are read bears on whether a plan exists.
    fn prove_unsolvable(&mut self, options: &Options) -> Result<(), Doubt> {
        let options = Options { controllability: options.controllability, ..Options::default() };
        let lane = Lane { options, index: 0, count: 1, memory_limit: u64::MAX };
        let mut events = self.command(Command::Solve(lane));
        loop {
            for event in events {
                match event {
                    Event::Found(_) => {
                        return refuted("it claims that no plan exists, and one does");
                    }
                    Event::Ended(Ending::Unsolvable { .. }) => return Ok(()),
                    Event::Ended(_) => {
                        return Err(Doubt::Undecided("“no plan” could not be proven".to_owned()));
                    }
                    _ => {}
                }
            }
            events = self.work(|| true);
        }
    }

    fn retrace(&mut self, control: Control, options: &Options) -> Result<(), Doubt> {
        self.study(Ask::Begin { options: options.clone(), adopt: false });
        self.settle();
        self.study(Ask::Steer(vec![control]));
        self.settle();
        match self.study(Ask::Steer(Vec::new())) {
            Some(StudyReply::Frame(stepped)) if stepped.frame.notice.is_none() => Ok(()),
            _ => refuted("its choices cannot be made in this model"),
        }
    }

    fn take_plan(&mut self, plan: String) -> Result<(), Doubt> {
        match self.answer(Query::ReadPlan(plan)) {
            Answer::Solution(solution) => self.adopt(*solution),
            Answer::Refusal(refusal) => {
                return refuted(format!("its plan {}", refusal.reason.trim_end_matches('.')));
            }
            _ => {}
        }
        Ok(())
    }

    fn compare(&mut self, mut searches: Vec<Options>) {
        searches.truncate(2);
        searches.iter_mut().for_each(|options| options.node_limit = Some(SURVEYED_NODES));
        self.study(Ask::Survey(searches));
        self.settle();
    }

    fn simulate(&mut self, cues: Vec<Cue>) {
        let mut cues = cues.into_iter().peekable();
        while let Some(mut cue) = cues.next() {
            while let Answer::Run(run) = self.answer(Query::Cue(cue))
                && run.is_repairing
                && cues.peek() != Some(&Cue::GiveUpRepairing)
            {
                cue = Cue::GoOnRepairing;
            }
        }
    }

    fn settle(&mut self) {
        while self.study.is_busy() {
            self.study.work();
        }
    }
}
