//! Runs the lanes of a search on threads, and settles on one answer.

mod flags;
pub mod goals;
mod progress;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use almanac::model::Rank;
use almanac::model::validator::Totals;
use almanac::workbench::standing::Standing;
use almanac::{Configuration, GoalReport, Limit, Model, Options, Plan, Solver, Status};
pub use flags::SearchFlags;

use self::progress::Progress;
use crate::Exit;
use crate::watchdog::{self, Stop, Watchdog};

/// The best plan, and why the search went no further.
pub struct Outcome {
    pub found: Option<Found>,
    pub ending: Ending,
    /// No plan has a better value than this.
    pub bound: Option<f64>,
    /// Which plans a proof covers, or what kept the search from one.
    pub caveat: Option<String>,
    pub generated: u64,
    pub expanded: u64,
    /// How far it got with each goal.
    pub goals: Option<GoalReport>,
}

#[derive(Clone)]
pub struct Found {
    pub plan: Plan,
    pub totals: Totals,
    pub rank: Rank,
    pub configuration: Option<Configuration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    Optimal,
    Unsolvable,
    Limit(Limit),
    Stopped(Stop),
}

enum Message {
    /// [`Shared::best`] has changed.
    Found(Totals),
    Bound(f64),
    Ended(Ending, Option<String>),
}

/// What the lanes and the main thread tell each other without waiting.
#[derive(Default)]
struct Shared {
    best: Mutex<Option<Arc<Found>>>,
    /// How often that has changed.
    plans: AtomicU32,
    is_over: AtomicBool,
    /// The nodes generated and expanded by each lane.
    counts: Vec<[AtomicU64; 2]>,
    goals: goals::Board,
}

pub fn run(model: &Arc<Model>, options: &Options, lanes: usize, watchdog: &Watchdog) -> Outcome {
    follow(model, options, lanes, watchdog, &mut |_| ())
}

/// As [`run`], and tells `listener` of each better plan of an anytime search.
pub fn follow(
    model: &Arc<Model>,
    options: &Options,
    lanes: usize,
    watchdog: &Watchdog,
    listener: &mut dyn FnMut(&Outcome),
) -> Outcome {
    let counts = (0..lanes).map(|_| Default::default()).collect();
    let shared = Arc::new(Shared { counts, ..Shared::default() });
    let mut standing = Standing::new(model, options.objective);
    let (ending, caveat) = race(model, options, &shared, watchdog, &mut standing, listener)
        .unwrap_or_else(|stop| (Ending::Stopped(stop), None));
    shared.is_over.store(true, Relaxed);
    Outcome { caveat, goals: shared.goals.report(), ..shared.outcome(ending, &standing) }
}

fn race(
    model: &Arc<Model>,
    options: &Options,
    shared: &Arc<Shared>,
    watchdog: &Watchdog,
    standing: &mut Standing,
    listener: &mut dyn FnMut(&Outcome),
) -> Result<(Ending, Option<String>), Stop> {
    let (sender, receiver) = channel();
    let mut running = shared.counts.len();
    for lane in 0..running {
        let (model, options) = (Arc::clone(model), options.clone());
        let (shared, sender) = (Arc::clone(shared), sender.clone());
        watchdog::spawn(move || {
            let mut solver = Solver::lane(Arc::clone(&model), &options, lane, shared.counts.len());
            drive(&model, &options, &mut solver, lane, &shared, &sender);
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
            progress.show(shared.totals()[0], standing);
            let is_open = shared.plans.load(Relaxed) == 0;
            let note = is_open.then(|| notes.next(&shared.goals, watchdog.elapsed()));
            note.flatten().iter().for_each(|note| progress.note(note));
        };
        match watchdog.receive(&receiver, idle)? {
            Message::Found(totals) => {
                standing.value = totals.value(model, standing.objective);
                if options.anytime {
                    progress.announce_plan(standing);
                    listener(&shared.outcome(Ending::Solved, standing));
                }
            }
            Message::Bound(bound) => {
                if standing.raise(bound) && options.anytime && standing.has_gap() {
                    progress.announce_bound(standing);
                }
            }
            Message::Ended(Ending::Limit(reached), caveat) => {
                running -= 1;
                // More nodes might help, which is worth more than hearing that a lane ran dry.
                let reached =
                    *limit.insert(limit.filter(|&it| it == Limit::Nodes).unwrap_or(reached));
                if running == 0 {
                    return Ok((Ending::Limit(reached), caveat));
                }
            }
            Message::Ended(ending, caveat) => return Ok((ending, caveat)),
        }
    }
}

fn drive(
    model: &Model,
    options: &Options,
    solver: &mut Solver,
    lane: usize,
    shared: &Shared,
    sender: &Sender<Message>,
) {
    let (mut plans, mut bound, mut posted) = (0, None, Instant::now());
    let send = |message| drop(sender.send(message));
    for steps in (0_u64..).take_while(|_| !shared.is_over.load(Relaxed)) {
        if options.anytime && shared.plans.load(Relaxed) > plans {
            plans = shared.plans.load(Relaxed);
            let own = solver.totals().map(|totals| totals.rank(model, solver.objective()));
            let best = shared.best().filter(|it| own.is_none_or(|own| it.rank < own));
            best.inspect(|best| _ = solver.adopt(&best.plan));
        }
        let status = solver.step();
        if let (Status::Solved | Status::Improved, Some(plan), Some(totals)) =
            (status, solver.plan(), solver.totals())
        {
            let rank = totals.rank(model, solver.objective());
            let found = Arc::new(Found {
                plan: plan.clone(),
                totals,
                rank,
                configuration: solver.configuration(),
            });
            // Nothing is allocated under the lock, since the memory limit could halt this thread there.
            let mut best = shared.best.lock().unwrap_or_else(PoisonError::into_inner);
            if best.as_ref().is_none_or(|it| rank < it.rank) {
                *best = Some(found);
                drop(best);
                shared.plans.fetch_add(1, Relaxed);
                send(Message::Found(totals));
            }
        }
        // A step can take less time than counting does.
        if status != Status::Running || steps < 1024 || steps.is_multiple_of(16) {
            let stats = solver.stats();
            shared.counts[lane][0].store(stats.generated, Relaxed);
            shared.counts[lane][1].store(stats.expanded, Relaxed);
            shared.goals.refresh(solver, &mut posted);
            if solver.bound() != bound {
                bound = solver.bound();
                bound.inspect(|&bound| send(Message::Bound(bound)));
            }
        }
        let ending = match status {
            Status::Solved => return send(Message::Ended(Ending::Solved, None)),
            Status::Optimal => Ending::Optimal,
            Status::Unsolvable => Ending::Unsolvable,
            Status::Limit(limit) => {
                shared.goals.post(solver);
                Ending::Limit(limit)
            }
            _ => continue,
        };
        let is_moot = matches!(ending, Ending::Limit(_)) && solver.plan().is_some();
        return send(Message::Ended(ending, (!is_moot).then(|| solver.caveat()).flatten()));
    }
}

impl Shared {
    fn best(&self) -> Option<Arc<Found>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn outcome(&self, ending: Ending, standing: &Standing) -> Outcome {
        let ([generated, expanded], found) = (self.totals(), self.best().map(|it| (*it).clone()));
        let bound = standing.bound;
        Outcome { found, ending, bound, caveat: None, generated, expanded, goals: None }
    }

    fn totals(&self) -> [u64; 2] {
        [0, 1].map(|kind| self.counts.iter().map(|lane| lane[kind].load(Relaxed)).sum())
    }
}

impl Outcome {
    pub fn stopped(stop: Stop) -> Self {
        Self {
            found: None,
            ending: Ending::Stopped(stop),
            bound: None,
            caveat: None,
            generated: 0,
            expanded: 0,
            goals: None,
        }
    }

    pub fn standing(&self, model: &Model, options: &Options) -> Standing {
        let standing = Standing::new(model, options.objective);
        let value = self.found.as_ref().and_then(|it| it.totals.value(model, standing.objective));
        Standing {
            value,
            bound: if self.ending == Ending::Optimal { value } else { self.bound },
            ..standing
        }
    }

    pub fn exit(&self) -> Exit {
        match (&self.found, self.ending) {
            (Some(_), _) => Exit::Success,
            (None, Ending::Unsolvable) => Exit::Refuted,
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
            Ending::Solved | Ending::Optimal | Ending::Unsolvable => None,
        }
    }
}
