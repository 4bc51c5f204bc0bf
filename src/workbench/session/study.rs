//! The questions of someone who studies a search: steps, explanations, comparisons and lessons.
//!
//! A long job goes on between questions, in the session's time slices. Its reply says whether it
//! is finished, and the host asks again until it is.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Ending, OnShow, Origin, Session, Solution, solution};
use crate::model::Model;
use crate::planner::controllability::watchful;
use crate::workbench::course::{Check, Evidence};
use crate::workbench::explain::{
    Conflict, Diagnoser, Diagnosis, Explainer, Finding, Remark, why_here, why_not_earlier,
};

use crate::planner::{Options, Status};
use crate::workbench::stepper::{
    Bookmark, Control, Frame, Listing, Network, Picture, Profile, Stepper, Survey, Trouble,
};
use crate::workbench::views::Scene;

/// A control is given this many pieces of work at once, so that most need no second question.
const PROMPT_WORK: usize = 40;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ask {
    /// Starts stepping. With `adopt`, it takes over the last search if that can be stepped.
    Begin {
        options: Options,
        adopt: bool,
    },
    /// Without controls, only asks how a run is going.
    Steer(Vec<Control>),
    Bookmark,
    OnShow,
    TemporalNetwork,
    Listings(Network),
    /// Starts to work out why there is no plan.
    Explain(Options),
    /// Starts to look for what may be wrong, where a search has ended without an answer.
    Hint(Options),
    /// Starts a search with each of these, one after the other.
    Survey(Vec<Options>),
    /// Asks how the explanation or the surveys are going.
    Progress,
    /// Ends them where they are.
    Conclude,
    /// The plan's actions, with the reasons for this one.
    Why(Option<u32>),
    /// `is_unsolvable` comes from the host, since any of its lanes may have found the proof, and
    /// so do the options that they had.
    Check {
        checks: Vec<Check>,
        answer: String,
        is_unsolvable: bool,
        options: Options,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum StudyReply {
    Frame(Box<Stepped>),
    Bookmark(Bookmark),
    OnShow(OnShow),
    Scene(Arc<Scene>),
    Listings(Vec<Listing>),
    Progress(Box<Inquiry>),
    Why(Why),
    Checked {
        /// The position of the first check that fails.
        failure: Option<usize>,
        /// What the checks looked at, for [`Session::replay`].
        snapshot: String,
    },
}

/// A frame, and what it means for the problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stepped {
    pub frame: Frame,
    pub solution: Option<Solution>,
    pub ending: Option<Ending>,
}

/// How far an explanation or some surveys have got.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Inquiry {
    pub is_finished: bool,
    pub conflict: Option<Conflict>,
    /// Of the surveys that have ended.
    pub profiles: Vec<Profile>,
    /// What a lone survey kept failing on.
    pub troubles: Vec<Trouble>,
    /// The likely slips of a problem that is not proven to have no plan.
    pub suspicions: Diagnosis,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Why {
    /// Each action's id and name.
    pub actions: Vec<(u32, String)>,
    pub action: Option<u32>,
    pub here: Vec<Remark>,
    pub not_earlier: Vec<Remark>,
}

#[derive(Default)]
pub(super) struct Study {
    pub stepper: Option<Stepper>,
    /// Of the last frame.
    pub picture: Option<Picture>,
    explainer: Option<Explainer>,
    diagnoser: Option<Diagnoser>,
    /// The next is last.
    surveys: Vec<Survey>,
    /// The options of the last surveys that the host asked for.
    pub surveyed: Vec<Options>,
    inquiry: Inquiry,
}

impl Study {
    pub fn is_busy(&self) -> bool {
        self.stepper.as_ref().is_some_and(Stepper::is_busy) || self.is_inquiring()
    }

    pub fn work(&mut self) {
        if let Some(stepper) = self.stepper.as_mut().filter(|stepper| stepper.is_busy()) {
            stepper.work();
        } else if self.explainer.as_mut().is_some_and(|explainer| !explainer.step()) {
            self.note_finding();
            self.explainer = None;
        } else if self.diagnoser.as_mut().is_some_and(|diagnoser| !diagnoser.step()) {
            self.note_finding();
            self.diagnoser = None;
        } else if self.surveys.last_mut().is_some_and(|survey| !survey.work()) {
            self.end_survey();
        }
    }

    fn is_inquiring(&self) -> bool {
        self.explainer.is_some() || self.diagnoser.is_some() || !self.surveys.is_empty()
    }

    fn note_finding(&mut self) {
        if let Some(Finding::NoPlan(conflict)) = self.explainer.as_ref().map(Explainer::finding) {
            self.inquiry.conflict = Some(conflict.clone());
        }
        if let Some(diagnoser) = &self.diagnoser {
            self.inquiry.suspicions = diagnoser.diagnosis().clone();
        }
    }

    fn end_survey(&mut self) {
        let Some(mut survey) = self.surveys.pop() else { return };
        if self.surveys.is_empty() && self.inquiry.profiles.is_empty() {
            self.inquiry.troubles = survey.troubles();
        }
        self.inquiry.profiles.push(survey.profile());
    }

    fn inquire(
        &mut self,
        explainer: Option<Explainer>,
        diagnoser: Option<Diagnoser>,
        surveys: Vec<Survey>,
    ) -> StudyReply {
        (self.explainer, self.diagnoser, self.surveys) = (explainer, diagnoser, surveys);
        self.inquiry = Inquiry::default();
        self.progress()
    }

    fn progress(&mut self) -> StudyReply {
        self.note_finding();
        self.inquiry.is_finished = !self.is_inquiring();
        StudyReply::Progress(Box::new(self.inquiry.clone()))
    }

    fn conclude(&mut self) -> StudyReply {
        self.note_finding();
        (self.explainer, self.diagnoser) = (None, None);
        self.end_survey();
        self.surveys.clear();
        self.progress()
    }
}

impl Session {
    pub(super) fn study(&mut self, ask: Ask) -> Option<StudyReply> {
        let (model, study) = (Arc::clone(self.model.as_ref()?), &mut self.study);
        match ask {
            Ask::Begin { options, adopt } => {
                let mut search = self.search.take().filter(|_| adopt);
                let adopted =
                    search.as_mut().and_then(|it| Stepper::adopt(&options, &mut it.solver));
                study.stepper =
                    adopted.or_else(|| Some(Stepper::new(Arc::clone(&model), &options)));
                self.steer(&model, Vec::new())
            }
            Ask::Steer(controls) => self.steer(&model, controls),
            Ask::Bookmark => study.stepper.as_mut()?.bookmark().map(StudyReply::Bookmark),
            Ask::OnShow => Some(StudyReply::OnShow(self.on_show())),
            Ask::TemporalNetwork => {
                Some(StudyReply::Scene(Arc::new(study.stepper.as_mut()?.temporal_network()?)))
            }
            Ask::Listings(network) => {
                Some(StudyReply::Listings(study.stepper.as_mut()?.listings(network)))
            }
            Ask::Explain(options) => Some(study.inquire(
                Some(Explainer::new(model, &options).with_text(&self.files)),
                None,
                Vec::new(),
            )),
            Ask::Hint(options) => {
                let diagnoser = Diagnoser::without_proof(Arc::clone(&model), &self.files, &options);
                Some(study.inquire(None, Some(diagnoser), vec![Survey::new(model, &options)]))
            }
            Ask::Survey(all) => {
                study.surveyed.clone_from(&all);
                let survey = |options| Survey::new(Arc::clone(&model), options);
                Some(study.inquire(None, None, all.iter().rev().map(survey).collect()))
            }
            Ask::Progress => Some(study.progress()),
            Ask::Conclude => Some(study.conclude()),
            Ask::Why(action) => self.why(action).map(StudyReply::Why),
            Ask::Check { checks, answer, is_unsolvable, options } => {
                let evidence = Evidence { is_unsolvable, ..self.evidence(&answer) };
                let failure = evidence.first_failure(&checks);
                let snapshot = self.snapshot(is_unsolvable, options);
                Some(StudyReply::Checked { failure, snapshot })
            }
        }
    }

    fn steer(&mut self, model: &Arc<Model>, controls: Vec<Control>) -> Option<StudyReply> {
        let stepper = self.study.stepper.as_mut()?;
        let hurry = |stepper: &mut Stepper| {
            for _ in 0..PROMPT_WORK {
                stepper.work();
            }
        };
        if controls.is_empty() {
            hurry(stepper);
        }
        for control in controls {
            stepper.control(control);
            hurry(stepper);
        }
        let frame = stepper.frame();
        self.study.picture = stepper.picture();
        let plan = self.study.picture.as_ref().and_then(|picture| picture.plan.clone());
        self.plan = plan.clone().map(|plan| (Arc::clone(model), plan));
        let origin =
            Origin { options: stepper.options().clone(), stats: stepper.stats(), seconds: 0.0 };
        // An exported plan records a search only if that search would find it again.
        self.origin = (self.plan.is_some() && stepper.is_unsteered()).then(|| origin.clone());
        let solution = plan.map(|plan| solution(model, plan, None, Some(origin)));
        let ending = frame.ending.as_ref().and_then(|ending| match ending.status {
            Status::Unsolvable => Some(Ending::Unsolvable { caveat: model.caveat() }),
            Status::Limit(limit) if !ending.is_local => Some(Ending::Limit(limit.reason(model))),
            _ => None,
        });
        Some(StudyReply::Frame(Box::new(Stepped { frame, solution, ending })))
    }

    fn why(&self, action: Option<u32>) -> Option<Why> {
        let (model, plan) = self.plan.as_ref()?;
        let named = |id: u32| (id, plan.instance(model, Some(id)).name());
        let actions: Vec<_> = plan.actions(model).iter().map(|action| named(action.id())).collect();
        let ids = || actions.iter().map(|&(id, _)| id);
        let action = ids().find(|&id| Some(id) == action).or_else(|| ids().next());
        let flexible = watchful(model, plan);
        let here = action.map(|action| why_here(&flexible, action, usize::MAX)).unwrap_or_default();
        let not_earlier =
            action.map(|it| why_not_earlier(&flexible, it, usize::MAX)).unwrap_or_default();
        Some(Why { actions, action, here, not_earlier })
    }

    pub(super) fn evidence<'a>(&'a mut self, answer: &'a str) -> Evidence<'a> {
        let stepper = &mut self.study.stepper;
        let standing = stepper.as_mut().and_then(Stepper::step).map(|step| step.standing);
        let is_by_hand = stepper.as_mut().is_some_and(Stepper::is_by_hand);
        let stepped =
            self.study.picture.as_ref().map(|it| (Arc::clone(&it.model), it.sketch.clone()));
        let finished = || {
            self.shown().filter(|it| it.plan.is_some()).and_then(|it| Some((it.model, it.sketch?)))
        };
        let (model, sketch) = stepped.or_else(finished).unzip();
        Evidence {
            model: model.or_else(|| self.model.clone()).unwrap_or_default(),
            files: &self.files,
            sketch,
            order: self.study.picture.as_ref().and_then(Picture::textbook_order),
            plan: self.plan.as_ref(),
            standing,
            is_by_hand,
            is_unsolvable: false,
            is_repaired: self.viewer.as_ref().is_some_and(super::Viewer::is_repaired),
            profiles: &self.study.inquiry.profiles,
            answer,
        }
    }
}
