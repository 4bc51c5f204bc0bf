//! Runs the lanes of a search on threads, and settles on one answer.

mod flags;
pub mod goals;
mod progress;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};
use std::sync::mpsc::{Sender, channel};

use std::time::Instant;

use almanac::{Configuration, GoalReport, Limit, Model, Options, Plan, Solver, Status};
pub use flags::SearchFlags;

use self::progress::Progress;
use crate::Exit;
use crate::watchdog::{self, Stop, Watchdog};

/// The best plan, and why the search went no further.
pub struct Outcome {
    pub found: Option<Found>,
    pub ending: Ending,
    pub generated: u64,
    pub expanded: u64,
    /// How far it got with each goal.
    pub goals: Option<GoalReport>,
}

pub struct Found {
    pub plan: Plan,
    pub configuration: Option<Configuration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    Optimal,
    Unsolvable {
        /// Whether the proof is of the compiled problem, to which the model's caveat applies.
        has_caveat: bool,
    },
    Limit(Limit),
    Stopped(Stop),
}

enum Message {
    Found(Found),
    Ended(Ending),
}

/// What the lanes and the main thread tell each other without waiting.
struct Shared {
    best_makespan: AtomicI32,
    is_anytime: bool,
    is_over: AtomicBool,
    /// The nodes generated and expanded by each lane.
    counts: Vec<[AtomicU64; 2]>,
    goals: goals::Board,
}

pub fn run(model: &Arc<Model>, options: &Options, lanes: usize, watchdog: &Watchdog) -> Outcome {
    let shared = Arc::new(Shared {
        best_makespan: AtomicI32::new(i32::MAX),
        is_anytime: options.anytime,
        is_over: AtomicBool::new(false),
        counts: (0..lanes).map(|_| Default::default()).collect(),
        goals: goals::Board::default(),
    });
    let mut found = None;
    let ending =
        race(model, options, &shared, watchdog, &mut found).unwrap_or_else(Ending::Stopped);
    shared.is_over.store(true, Relaxed);
    let [generated, expanded] = shared.totals();
    Outcome { found, ending, generated, expanded, goals: shared.goals.report() }
}

fn race(
    model: &Arc<Model>,
    options: &Options,
    shared: &Arc<Shared>,
    watchdog: &Watchdog,
    best: &mut Option<Found>,
) -> Result<Ending, Stop> {
    let (sender, receiver) = channel();
    let mut running = shared.counts.len();
    for lane in 0..running {
        let (model, options) = (Arc::clone(model), options.clone());
        let (shared, sender) = (Arc::clone(shared), sender.clone());
        watchdog::spawn(move || {
            let mut solver = Solver::lane(model, &options, lane, shared.counts.len());
            drive(&mut solver, lane, &shared, &sender);
            // Freeing millions of nodes would only compete with printing the answer.
            if shared.is_over.load(Relaxed) {
                std::mem::forget(solver);
            }
        })?;
    }
    drop(sender);
    let progress = Progress::new(watchdog);
    let (mut limit, mut notes) = (None, goals::Notes::default());
    loop {
        let idle = || {
            progress.show(shared.totals()[0]);
            let note = best.is_none().then(|| notes.next(&shared.goals, watchdog.elapsed()));
            note.flatten().iter().for_each(|note| progress.note(note));
        };
        match watchdog.receive(&receiver, idle)? {
            Message::Found(found) => {
                let makespan = found.plan.makespan();
                if makespan < shared.best_makespan.fetch_min(makespan, Relaxed) {
                    if options.anytime {
                        progress.announce(&model.time_text(found.plan.shown_makespan(model)));
                    }
                    *best = Some(found);
                }
            }
            Message::Ended(Ending::Limit(reached)) => {
                running -= 1;
                // More nodes might help, which is worth more than hearing that a lane ran dry.
                let reached =
                    *limit.insert(limit.filter(|&it| it == Limit::Nodes).unwrap_or(reached));
                if running == 0 {
                    return Ok(Ending::Limit(reached));
                }
            }
            Message::Ended(ending) => return Ok(ending),
        }
    }
}

fn drive(solver: &mut Solver, lane: usize, shared: &Shared, sender: &Sender<Message>) {
    let (mut makespan, mut posted) = (i32::MAX, Instant::now());
    for steps in (0_u64..).take_while(|_| !shared.is_over.load(Relaxed)) {
        if shared.is_anytime && shared.best_makespan.load(Relaxed) < makespan {
            makespan = shared.best_makespan.load(Relaxed);
            solver.tighten(makespan);
        }
        let status = solver.step();
        // A step can take less time than counting does.
        if status != Status::Running || steps < 1024 || steps.is_multiple_of(16) {
            let stats = solver.stats();
            shared.counts[lane][0].store(stats.generated, Relaxed);
            shared.counts[lane][1].store(stats.expanded, Relaxed);
            shared.goals.refresh(solver, &mut posted);
        }
        if status == Status::Running {
            continue;
        }
        if let Some(plan) = solver.plan().filter(|plan| plan.makespan() < makespan) {
            makespan = plan.makespan();
            let found = Found { plan: plan.clone(), configuration: solver.configuration() };
            let _ = sender.send(Message::Found(found));
        }
        let ending = match status {
            Status::Solved => Ending::Solved,
            Status::Optimal => Ending::Optimal,
            Status::Unsolvable => Ending::Unsolvable { has_caveat: solver.caveat().is_some() },
            Status::Limit(limit) => {
                shared.goals.post(solver);
                Ending::Limit(limit)
            }
            _ => continue,
        };
        let _ = sender.send(Message::Ended(ending));
        return;
    }
}

impl Shared {
    fn totals(&self) -> [u64; 2] {
        [0, 1].map(|kind| self.counts.iter().map(|lane| lane[kind].load(Relaxed)).sum())
    }
}

impl Outcome {
    pub fn stopped(stop: Stop) -> Self {
        Self { found: None, ending: Ending::Stopped(stop), generated: 0, expanded: 0, goals: None }
    }

    pub fn exit(&self) -> Exit {
        match (&self.found, self.ending) {
            (Some(_), _) => Exit::Success,
            (None, Ending::Unsolvable { .. }) => Exit::Refuted,
            (None, Ending::Limit(_)) => Exit::Limit,
            (None, Ending::Stopped(stop)) => stop.exit(),
            (None, _) => Exit::Bug,
        }
    }

    /// What cut the search short, if anything did.
    pub fn reason(&self) -> Option<String> {
        match self.ending {
            Ending::Limit(limit) => Some(limit.to_string()),
            Ending::Stopped(stop) => Some(stop.to_string()),
            Ending::Solved | Ending::Optimal | Ending::Unsolvable { .. } => None,
        }
    }
}
