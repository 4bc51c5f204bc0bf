//! The search, as the page runs it: one session a worker, of which the first also answers queries.

mod lane;
mod live;

use almanac::Strategy;
use almanac::workbench::session::{
    Answer, Command, Ending, Event, Lane, Query, Race, Solution, Sources,
};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
pub use live::live_answer;
use wasm_bindgen::JsValue;

use self::lane::Runner;
use crate::browser;
use crate::notices::Notices;
use crate::wire::{self, Topic};
use crate::work::Workspace;

pub const MAX_WORKERS: u8 = 8;
const AUTOMATIC_WORKERS: f64 = 4.0;
/// What all lanes together may hold, and one at most. A wasm memory ends at 4 GB.
const MEMORY_LIMIT: u64 = 3 << 30;
const LANE_MEMORY_LIMIT: u64 = 1 << 30;

#[derive(Clone, Copy)]
pub struct Planner {
    /// The running or latest search, or `None` when there is no result on show.
    pub race: RwSignal<Option<Race>>,
    pub milliseconds: RwSignal<f64>,
    /// Ticks when the first session has something new to show, at a bounded rate.
    pub revision: RwSignal<u32>,
    pub searching: Memo<bool>,
    /// It is searching, and has no plan yet.
    pub seeking: Memo<bool>,
    pub has_plan: Memo<bool>,
    /// The first session is stepping. `race` then holds only what the step on show concludes.
    pub stepping: RwSignal<bool>,
    /// The text is no longer the one that the result is about.
    pub stale: Memo<bool>,
    /// The problem that the sessions hold.
    loaded: RwSignal<Sources>,
    runners: StoredValue<Vec<Runner>, LocalStorage>,
    /// Tells this search's events from those of the one before.
    number: StoredValue<u32>,
    started: StoredValue<f64>,
    deadline: StoredValue<Option<Timeout>, LocalStorage>,
    workspace: Workspace,
    notices: Notices,
}

impl Planner {
    pub fn new(workspace: Workspace, notices: Notices) -> Self {
        let race = RwSignal::new(None::<Race>);
        let loaded = RwSignal::new(Sources::default());
        let stepping = RwSignal::new(false);
        let holds = move |test: fn(&Race) -> bool| race.read().as_ref().is_some_and(test);
        Self {
            race,
            milliseconds: RwSignal::new(0.0),
            revision: RwSignal::new(0),
            searching: Memo::new(move |_| holds(Race::is_running)),
            seeking: Memo::new(move |_| holds(|race| race.is_running() && race.best().is_none())),
            has_plan: Memo::new(move |_| holds(|race| race.best().is_some())),
            stale: Memo::new(move |_| {
                (holds(|_| true) || stepping.get())
                    && !workspace.project.read().has_sources(&loaded.read())
            }),
            stepping,
            loaded,
            runners: StoredValue::new_local(Vec::new()),
            number: StoredValue::new(0),
            started: StoredValue::new(0.0),
            deadline: StoredValue::new_local(None),
            workspace,
            notices,
        }
    }

    pub fn solve(self) {
        self.stop();
        self.race.set(None);
        self.load();
        self.start(None);
        self.revise();
    }

    /// Looks for plans better than the one on show.
    pub fn improve(self) {
        if let Some(best) = self.best().filter(|_| !self.stale.get_untracked()) {
            self.stop();
            self.start(Some(best));
        }
    }

    pub fn stop(self) {
        self.end(Ending::Stopped);
    }

    /// Drops the result, and turns to the text as it is now.
    pub fn clear(self) {
        self.stop();
        if self.has_result() {
            self.end_stepping();
            self.race.set(None);
            self.outdate();
        }
        self.load();
    }

    /// Follows the text while no result is on show, so that Solve has nothing left to read.
    pub fn prepare(self) {
        // A complaint about errors is not worth keeping once the text has changed.
        let complains = self.race.read_untracked().as_ref().is_some_and(Race::is_unreadable);
        if complains && self.stale.get_untracked() {
            self.clear();
        }
        if self.has_result() {
            return;
        }
        let is_first = self.runners.read_value().is_empty();
        self.load();
        // Every worker would read a large problem again after every edit.
        if !self.workspace.is_large() {
            (0..self.lanes()).for_each(|index| self.runner(index).remote.warm());
        }
        if is_first {
            self.runner(0).remote.send(Topic::Rehearse, 0, &JsValue::NULL);
        }
    }

    /// Shows a plan that the first session has read from a file, or from what was typed.
    pub fn show(self, given: Race) {
        self.stop();
        self.end_stepping();
        self.race.set(Some(given));
        self.outdate();
    }

    /// Turns the first session over to stepping, with the text that it holds.
    pub fn begin_stepping(self) {
        self.stop();
        self.race.set(None);
        self.stepping.set(true);
    }

    /// Takes what the step on show concludes, and has the views follow it.
    pub fn show_step(self, solution: Option<Solution>, ending: Option<Ending>) {
        let ended = ending.map(|ending| {
            let mut race = Race::new(0, None);
            race.end(ending);
            race
        });
        let race = solution.map(Race::given).or(ended);
        if *self.race.read_untracked() != race {
            self.race.set(race);
        }
        self.revise();
    }

    /// Asks the first session. The answer is `None` if its worker dies first.
    pub fn ask(self, query: &Query) -> impl Future<Output = Option<Answer>> + use<> {
        let answer = self.runner(0).remote.ask(Topic::Query, &wire::pack(query));
        async { answer.await.map(wire::unpack) }
    }

    /// Asks twice if need be. A worker that is slow to stop is replaced, with the question unanswered.
    pub async fn insist(self, query: Query) -> Option<Answer> {
        match self.ask(&query).await {
            None => self.ask(&query).await,
            answer => answer,
        }
    }

    pub fn has_result(self) -> bool {
        self.race.read_untracked().is_some() || self.stepping.get_untracked()
    }

    fn end_stepping(self) {
        if self.stepping.get_untracked() {
            self.stepping.set(false);
        }
    }

    fn load(self) {
        let project = self.workspace.project.read_untracked();
        if !project.has_sources(&self.loaded.read_untracked()) {
            self.loaded.set(project.sources());
            self.outdate();
        }
        drop(project);
        self.workspace.editor().pin();
    }

    fn outdate(self) {
        self.runners.read_value().iter().for_each(Runner::outdate);
        self.revise();
    }

    fn revise(self) {
        self.revision.update(|revision| *revision += 1);
    }

    pub fn best(self) -> Option<Solution> {
        self.race.read_untracked().as_ref().and_then(|race| race.best().cloned())
    }

    fn lanes(self) -> usize {
        let cores = window().navigator().hardware_concurrency().clamp(1.0, AUTOMATIC_WORKERS);
        let project = self.workspace.project.read_untracked();
        let is_portfolio = project.settings.options.configuration.strategy == Strategy::Portfolio;
        let automatic = if is_portfolio { cores as u8 } else { 1 };
        usize::from(project.settings.workers.unwrap_or(automatic).clamp(1, MAX_WORKERS))
    }

    fn runner(self, index: usize) -> Runner {
        let mut runners = self.runners.write_value();
        while runners.len() <= index {
            let next = Runner::new(self, runners.len());
            runners.push(next);
        }
        runners[index].clone()
    }

    fn start(self, best: Option<Solution>) {
        let settings = self.workspace.project.read_untracked().settings.clone();
        let count = self.lanes();
        let command = if best.is_some() { Command::Improve } else { Command::Solve };
        self.end_stepping();
        self.number.update_value(|number| *number += 1);
        self.started.set_value(browser::now());
        self.milliseconds.set(0.0);
        self.race.set(Some(Race::new(count, best)));
        let memory_limit = LANE_MEMORY_LIMIT.min(MEMORY_LIMIT / count as u64);
        for index in 0..count {
            let lane = Lane { options: settings.options.clone(), index, count, memory_limit };
            self.runner(index).start(self.number.get_value(), &command(lane));
        }
        self.deadline.set_value(settings.time_limit.map(|seconds| {
            let ending = Ending::Limit(format!("the time limit of {seconds} s was reached"));
            // Timers count milliseconds in 31 bits.
            Timeout::new(seconds.min(2_000_000) * 1000, move || self.end(ending))
        }));
    }

    fn hear(self, index: usize, mut event: Event) {
        if !self.race.read_untracked().as_ref().is_some_and(Race::is_running) {
            return;
        }
        if let Event::Found(solution) = &mut event
            && let Some(origin) = &mut solution.origin
        {
            origin.seconds = self.elapsed().round() / 1000.0;
        }
        let is_progress = matches!(event, Event::Progress(_));
        self.advance(|race| race.hear(index, event));
        if is_progress && index == 0 && self.seeking.get_untracked() {
            self.revise();
        }
    }

    fn elapsed(self) -> f64 {
        browser::now() - self.started.get_value()
    }

    /// Changes a running race, and does what follows from that.
    fn advance(self, change: impl FnOnce(&mut Race)) {
        let milliseconds = self.elapsed();
        self.milliseconds.set(milliseconds);
        let outcome = self.race.write().as_mut().map(|race| {
            let plans = race.plans();
            change(race);
            race.sample(milliseconds / 1000.0);
            (race.plans() > plans, race.is_running())
        });
        let Some((has_new_plan, is_running)) = outcome else { return };
        if has_new_plan {
            self.spread();
        }
        if !is_running {
            self.finish();
        }
    }

    /// Gives every session the best plan.
    fn spread(self) {
        let Some(best) = self.best() else { return };
        let adopt = Command::Adopt(Box::new(best));
        for runner in self.runners.get_value().iter().filter(|runner| runner.remote.is_briefed()) {
            runner.send(self.number.get_value(), &adopt);
        }
        self.revise();
    }

    fn end(self, ending: Ending) {
        if self.race.read_untracked().as_ref().is_some_and(Race::is_running) {
            self.advance(|race| race.end(ending));
        }
    }

    fn finish(self) {
        self.deadline.set_value(None);
        let runners = self.runners.get_value();
        runners.iter().for_each(|runner| runner.stop(self.number.get_value()));
        if !self.has_plan.get_untracked() {
            self.revise();
        }
    }
}
