//! Stepping through a plan-space search, and steering it.
//!
//! The search is the planner's own and runs undisturbed. A [`record::Record`] notes the nodes that
//! it creates and the order in which it turns to them. What is shown of a node is worked out on
//! demand, by replaying its decisions on a second chronicle, so the history costs a few bytes a
//! step and a node always looks the same.

mod bookmark;
mod breakpoints;
mod controls;

mod frame;
mod manual;
mod panes;
mod picture;
mod record;
mod replay;
mod survey;
mod walk;
mod words;

use std::sync::Arc;

pub use bookmark::Bookmark;
pub use controls::{Choice, Control, Until};

pub use frame::*;
pub use panes::{Listing, ListingRow, Network, TreeNode, TreeWindow};
pub use picture::Picture;
pub use survey::{Profile, Sample, Survey, Trouble};

use self::controls::Aim;
use self::walk::Walk;
use crate::model::Model;
use crate::model::source::Span;
use crate::planner::{Configuration, Options, Solver, Status, Strategy};

/// A search that is shown one step at a time.
///
/// [`control`](Self::control) says where to go, [`work`](Self::work) goes there in bounded pieces,
/// and [`frame`](Self::frame) describes the place.
pub struct Stepper {
    model: Arc<Model>,
    options: Options,
    phase: Phase,
    /// Where the last control leads, until it is reached.
    aim: Option<Aim>,
    settings: Settings,
}

enum Phase {
    /// Compiling, grounding and analysing.
    Preparing(Box<Solver>),
    Ready(Box<Walk>),
    /// The answer was known before there was any partial plan.
    Over(Status),
}

#[derive(Clone, Debug, Default)]
struct Settings {
    shows_forced: bool,
    breakpoints: Vec<Span>,
}

impl Stepper {
    /// Stands before the first step, once [`work`](Self::work) has prepared the search.
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let strategy = steppable(&model, options.configuration.strategy);
        let configuration = Configuration { strategy, ..options.configuration };
        let options = Options { configuration, anytime: false, ..options.clone() };
        let solver = Solver::new(Arc::clone(&model), &options);
        let phase = Phase::Preparing(Box::new(solver));
        Self { model, options, phase, aim: None, settings: Settings::default() }
    }

    /// Takes over one of a running solver's plan-space searches, at its latest step.
    pub fn adopt(options: &Options, solver: &mut Solver) -> Option<Self> {
        let search = solver.take_plan_space()?;
        let options = Options { configuration: search.configuration(), ..options.clone() };
        let model = Arc::clone(&search.chronicle.domain.model);
        let phase = Phase::Ready(Box::new(Walk::adopt(search, &options).ok()?));
        Some(Self { model, options, phase, aim: None, settings: Settings::default() })
    }

    /// The configuration that is stepped. A plain run with it visits the same nodes.
    pub fn configuration(&self) -> Configuration {
        self.options.configuration
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn is_busy(&self) -> bool {
        self.aim.is_some() || matches!(self.phase, Phase::Preparing(_))
    }

    /// Does a small piece of the work that the last control asked for.
    pub fn work(&mut self) {
        match &mut self.phase {
            Phase::Preparing(solver) => {
                let status = solver.step();
                if let Some(search) = solver.take_plan_space() {
                    self.phase = match Walk::new(search, &self.options) {
                        Ok(walk) => Phase::Ready(Box::new(walk)),
                        Err(_) => Phase::Over(Status::Limit(crate::planner::Limit::Size)),
                    };
                } else if status != Status::Running {
                    self.phase = Phase::Over(status);
                }
            }
            Phase::Ready(walk) => {
                self.aim = self.aim.take().and_then(|aim| walk.pursue(aim, &self.settings));
            }
            Phase::Over(_) => self.aim = None,
        }
    }

    /// Obeys a control and works until it is done, which for a run may be never.
    pub fn perform(&mut self, control: Control) {
        self.finish();
        self.control(control);
        self.finish();
    }

    /// Starts again, unless the search has the rules that a bookmark's decisions were made under.
    fn follow_rules_of(&mut self, bookmark: &Bookmark) {
        let written = Arc::clone(self.model.derivation.source.as_ref().unwrap_or(&self.model));
        let (own, mut options) = (self.options.configuration.strategy, self.options.clone());
        options.configuration.strategy = match bookmark.is_textbook() {
            true => steppable(&written, Strategy::Textbook),
            false => by_timelines(&written, own),
        };
        if options.configuration.strategy != own {
            *self = Self { settings: self.settings.clone(), ..Self::new(written, &options) };
        }
    }

    fn finish(&mut self) {
        while self.is_busy() {
            self.work();
        }
    }

    fn walk(&mut self) -> Option<&mut Walk> {
        if let Phase::Ready(walk) = &mut self.phase { Some(walk) } else { None }
    }
}

/// A portfolio has no single order of steps, and a progression has no partial plans.
fn steppable(model: &Model, strategy: Strategy) -> Strategy {
    match strategy {
        Strategy::Textbook if !model.is_untimed() => by_timelines(model, strategy),
        _ if strategy.is_plan_space() => strategy,
        _ if model.is_untimed() => Strategy::Textbook,
        _ => by_timelines(model, strategy),
    }
}

/// The strategy, if it follows the paper's rules, and else the one of those that suits the problem.
fn by_timelines(model: &Model, strategy: Strategy) -> Strategy {
    match strategy {
        _ if strategy.is_plan_space() && strategy != Strategy::Textbook => strategy,
        _ if model.problem.tasks.is_empty() => Strategy::General,
        _ => Strategy::Hierarchical,
    }
}
