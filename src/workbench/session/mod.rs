//! What a worker does, as plain data in and out, so that all of it can be tested natively.
//!
//! A [`Session`] holds one problem, one lane of a search and the best plan. A host runs one for
//! each core and joins their events in a [`Race`]. A [`Desk`] holds the text being typed and
//! answers the editor.

mod desk;
mod finisher;
mod memory;
mod plan_files;
mod playback;
mod protocol;
mod race;
mod rehearsal;
mod search;
mod snapshot;
mod study;
mod viewer;

use std::sync::Arc;

pub use desk::*;
pub use finisher::{Finish, Finished};
pub use memory::OUT_OF_MEMORY;
pub use plan_files::text_cell;
pub use playback::{Cue, History, RepairReport, RunAction, RunDelay, RunEvent, RunState};
pub use protocol::*;
pub use race::{Race, Sample};
pub use rehearsal::rehearse;
pub use snapshot::{Doubt, OnShow};
pub use study::{Ask, Inquiry, Stepped, StudyReply, Why};
pub use viewer::Guarantee;

use self::finisher::Finisher;
use self::search::{News, Search};
use self::study::Study;
use self::viewer::Viewer;
use crate::language::read_as;
use crate::model::Model;
use crate::model::plan::{Plan, Sketch};
use crate::model::source::{Diagnostic, Severity, SourceFile};
use crate::model::validator::{Totals, judge, validate};
use crate::planner::compile::compile;
use crate::planner::controllability::Assessment;
use crate::planner::controllability::watchful;
use crate::planner::{Controllability, Options};
use crate::workbench::by_hand;
use crate::workbench::stepper::Picture;
use crate::workbench::views::{Annotations, Aspect, Scene, View, layout};

#[derive(Default)]
pub struct Session {
    files: Vec<SourceFile>,
    /// `None` exactly when there are errors, or nothing has been loaded.
    model: Option<Arc<Model>>,
    errors: Vec<Diagnostic>,
    search: Option<Search>,
    /// With the model in the plan's own ticks.
    plan: Option<(Arc<Model>, Plan)>,
    viewer: Option<Viewer>,
    origin: Option<Origin>,
    study: Study,
    finisher: Finisher,
}

/// What the views draw.
pub struct Shown<'a> {
    /// The one that the sketch is of.
    pub model: Arc<Model>,
    pub files: &'a [SourceFile],
    pub plan: Option<&'a Plan>,
    /// The plan if there is one, or else the search's partial plan.
    pub sketch: Option<Sketch>,
}

impl Session {
    pub fn command(&mut self, command: Command) -> Vec<Event> {
        match command {
            Command::Load(sources) => self.load(sources),
            Command::Solve(lane) => {
                self.plan = None;
                return self.start(&lane);
            }
            Command::Improve(mut lane) => {
                lane.options.anytime = true;
                return self.start(&lane);
            }
            Command::Adopt(solution) => self.adopt(*solution),
            Command::Stop => return self.end(Ending::Stopped),
        }
        Vec::new()
    }

    pub fn answer(&mut self, query: Query) -> Answer {
        let Some(model) = &self.model else { return Answer::Nothing };
        match query {
            Query::Export(format) => match &self.plan {
                Some((model, plan)) => {
                    Answer::Text(plan_files::write(model, plan, self.origin.as_ref(), format))
                }
                None => Answer::Nothing,
            },
            Query::ReadPlan(text) => match plan_files::read(model, &text) {
                Ok((own, plan)) => Answer::Solution(Box::new(solution(&own, plan, None, None))),
                Err(refusal) => Answer::Refusal(refusal),
            },
            Query::Scene { view, filter } => {
                self.scene(view, &filter).map_or(Answer::Nothing, |it| Answer::Scene(Arc::new(it)))
            }
            Query::Study(ask) => self.study(ask).map_or(Answer::Nothing, Answer::Study),
            Query::Try(revision, attempt) => {
                let (position, valid) = by_hand::position(model, &attempt);
                let solution = valid.map(|(own, plan)| solution(&own, plan, None, None));
                Answer::Tried(Box::new(Tried { revision, plan: attempt.plan, position, solution }))
            }
            Query::Finish(question) => Answer::Finished(self.finisher.answer(model, question)),
            Query::Guarantee => self
                .viewer()
                .and_then(|it| it.guarantee())
                .map_or(Answer::Nothing, Answer::Guarantee),
            Query::Cue(cue) => self
                .viewer()
                .and_then(|it| it.cue(cue))
                .map_or(Answer::Nothing, |run| Answer::Run(Box::new(run))),
        }
    }

    /// Steps the search until it has news, or the host has no more time for it.
    pub fn work(&mut self, mut has_time: impl FnMut() -> bool) -> Vec<Event> {
        let Some(search) = self.search.as_mut().filter(|search| search.is_running) else {
            self.finisher.work(&mut has_time);
            self.study.work();
            while self.study.is_busy() && has_time() {
                self.study.work();
            }
            return Vec::new();
        };
        match search.work(has_time) {
            News::None => Vec::new(),
            News::Unled => vec![Event::Unled],
            News::Plan => self.progress().into_iter().chain(self.found()).collect(),
            News::Ended(has_plan, ending) => has_plan
                .then(|| self.found())
                .flatten()
                .into_iter()
                .chain(self.end(ending))
                .collect(),
        }
    }

    /// Whether [`work`](Self::work) has anything to do.
    pub fn is_searching(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.is_running)
            || self.study.is_busy()
            || self.finisher.is_busy()
    }

    /// The counters of a running search. The host decides how often to send them.
    pub fn progress(&self) -> Option<Event> {
        let stats = self.search.as_ref().filter(|search| search.is_running)?.solver.stats();
        Some(Event::Progress(stats))
    }

    /// The bound of a running search, if that has risen since it was last given.
    pub fn bound(&mut self) -> Option<Event> {
        self.search.as_mut().filter(|search| search.is_running)?.new_bound().map(Event::Standing)
    }

    /// How far a search without a plan has got with each goal. It takes longer than the counters.
    pub fn goals(&self) -> Option<Event> {
        let search =
            self.search.as_ref().filter(|search| search.is_running && self.plan.is_none())?;
        Some(Event::Goals(search.solver.goals()?))
    }

    /// `None` without a model.
    pub fn shown(&self) -> Option<Shown<'_>> {
        let drawn = match &self.plan {
            Some((model, plan)) => {
                let flexible = watchful(model, plan);
                Some((Arc::clone(flexible.model()), flexible.sketch()))
            }
            None => self.search.as_ref().and_then(|search| search.solver.sketch()),
        };
        let (model, sketch) = drawn.unzip();
        let plan = self.plan.as_ref().map(|(_, plan)| plan);
        Some(Shown {
            model: model.or_else(|| self.model.clone())?,
            files: &self.files,
            plan,
            sketch,
        })
    }

    /// Of the model, of the plan, or else of the search's partial plan.
    fn scene(&mut self, view: View, filter: &str) -> Option<Scene> {
        let annotations = Annotations::default();
        if let View::Model(aspect) = view {
            // Transitions are between the values of fluents, which compilation finds.
            let written = self.model.as_ref()?;
            let model = if aspect == Aspect::Transitions {
                compile(written)
            } else {
                Ok(Arc::clone(written))
            };
            let mut scene = layout(
                model.as_ref().unwrap_or(written),
                &Sketch::default(),
                view,
                filter,
                &annotations,
            );
            scene.empty = model.err().and_then(|_| written.caveat()).unwrap_or(scene.empty);
            return Some(scene);
        }
        let (picture, plan) = (self.study.picture.as_ref(), self.plan.as_ref().map(|it| &it.1));
        let stepped = picture.filter(|it| view == View::Order && it.plan.as_ref() == plan);
        if let Some(scene) = stepped.and_then(Picture::chosen_order) {
            return Some(scene);
        }
        let changed = picture.map(|it| it.changed.clone()).unwrap_or_default();
        if let Some(viewer) = self.viewer() {
            return Some(viewer.scene(view, filter, changed));
        }
        if let Some(picture) = &self.study.picture {
            return Some(picture.scene(view, filter));
        }
        let Shown { model, sketch, .. } = self.shown()?;
        Some(layout(&model, &sketch?, view, filter, &annotations))
    }

    fn viewer(&mut self) -> Option<&mut Viewer> {
        let (model, plan) = self.plan.as_ref()?;
        Some(Viewer::of(&mut self.viewer, model, plan))
    }

    fn load(&mut self, Sources { files, language }: Sources) {
        // The old search goes first, so that its memory serves the new problem.
        *self = Self::default();
        let mut reading = read_as(&files, language);
        reading.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
        (self.files, self.errors) = (files, reading.diagnostics);
        self.model = reading.model.map(Arc::new);
    }

    fn start(&mut self, lane: &Lane) -> Vec<Event> {
        (self.search, self.study, self.finisher) = Default::default();
        let Some(model) = &self.model else {
            let ending = self.errors.first().map_or(Ending::Stopped, |first| Ending::Unreadable {
                errors: self.errors.len(),
                first: first.clone(),
            });
            return vec![Event::Ended(ending)];
        };
        let search = self.search.insert(Search::new(model, lane));
        let mut standing = search.standing.clone();
        if let Some((own, plan)) = &self.plan {
            search.rival(model, own, plan);
            standing.value = plan.value(own, standing.objective);
        }
        let unled = (lane.index == 0 && !search.leads()).then_some(Event::Unled);
        [Event::Standing(standing)].into_iter().chain(unled).collect()
    }

    fn adopt(&mut self, Solution { plan, scale, origin, .. }: Solution) {
        let Some(model) = &self.model else { return };
        let own = model.with_scale(scale);
        if validate(&own, &plan).is_err() {
            return;
        }
        if let Some(search) = self.search.as_mut().filter(|search| search.is_running) {
            search.rival(model, &own, &plan);
        }
        (self.plan, self.origin) = (Some((own, plan)), origin);
    }

    fn found(&self) -> Option<Event> {
        let Search { solver, options, .. } = self.search.as_ref()?;
        let origin = Origin {
            options: Options { configuration: solver.configuration()?, ..options.clone() },
            stats: solver.stats(),
            seconds: 0.0,
        };
        let solution =
            solution(self.model.as_ref()?, solver.plan()?.clone(), solver.totals(), Some(origin));
        Some(Event::Found(Box::new(solution)))
    }

    fn end(&mut self, ending: Ending) -> Vec<Event> {
        let Some(progress) = self.progress() else { return Vec::new() };
        let goals = matches!(ending, Ending::Limit(_)).then(|| self.goals()).flatten();
        let bound = self.bound();
        self.search.iter_mut().for_each(|search| search.is_running = false);
        [progress].into_iter().chain(goals).chain(bound).chain([Event::Ended(ending)]).collect()
    }
}

/// The plan must be valid.
fn solution(
    model: &Arc<Model>,
    plan: Plan,
    totals: Option<Totals>,
    origin: Option<Origin>,
) -> Solution {
    let totals = totals.or_else(|| judge(model, &plan).ok());
    let objective = model.objective_for(origin.as_ref().and_then(|it| it.options.objective));
    let guarantee = Assessment::of(model, &plan).map(|assessment| match assessment.level {
        Controllability::Dynamic => "dynamically controllable".to_owned(),
        Controllability::Pseudo => "pseudo-controllable only".to_owned(),
        Controllability::Consistent => "consistent only".to_owned(),
    });
    Solution {
        value: totals.and_then(|it| it.value(model, objective)),
        summary: totals.map(|it| it.summary(model)).unwrap_or_default(),
        scale: model.scale,
        plan,
        guarantee,
        origin,
    }
}
