//! Keeps a plan going: dispatches it, and repairs it when it breaks.

use almanac::acting;
use almanac::acting::{Happening, Run};
use almanac::{
    Controllability, Dispatcher, Disturbance, Failure, Options, Plan, Repair, Stage, Status,
};
use anyhow::anyhow;

use super::journal::Journal;
use super::message::Message;
use super::world::World;
use crate::Exit;
use crate::watchdog::{Stop, Watchdog};

/// Why a run does not go on.
pub enum Halt {
    /// The reason has been printed, or nobody listens.
    Exit(Exit),
    /// Nothing has changed, so an executor may try again.
    BadMessage(anyhow::Error),
    Error(anyhow::Error),
}

impl From<anyhow::Error> for Halt {
    fn from(error: anyhow::Error) -> Self {
        Self::Error(error)
    }
}

pub struct Runner {
    pub dispatcher: Dispatcher,
    pub journal: Journal,
    pub options: Options,
    pub watchdog: Watchdog,
    pub afresh: bool,
    /// In a simulation.
    pub world: Option<World>,
}

impl Runner {
    /// Simulates all that takes place before `until`, or up to a failure.
    pub fn play(&mut self, until: i32) -> Result<Option<Failure>, Halt> {
        let (Some(world), mut log) = (&mut self.world, Vec::new()) else { return Ok(None) };
        let outcome = acting::play(&mut self.dispatcher, &world.lengths, until, |time, it| {
            log.push((time, it))
        });
        let reached = outcome.as_ref().map_or_else(|failure| failure.time + 1, |()| until);
        log.splice(..0, world.unseen_ends(&self.dispatcher, reached));
        log.sort_by_key(|&(time, _)| time);
        log.into_iter()
            .try_for_each(|(time, it)| self.journal.happening(&self.dispatcher, time, it))?;
        Ok(outcome.err())
    }

    /// Takes in what an executor saw, then tells it what to do.
    pub fn receive(&mut self, message: &Message) -> Result<(), Halt> {
        let now = message.time;
        if now < self.dispatcher.now() {
            let past = self.dispatcher.model().time_text(self.dispatcher.now());
            return Err(Halt::BadMessage(anyhow!("the time is already {past}")));
        }
        let ended = message.ended(&self.dispatcher, &self.journal).map_err(Halt::BadMessage)?;
        let disturbances = message.disturbances(&self.journal).map_err(Halt::BadMessage)?;
        // A copy takes the news, in case the rest of the message makes no sense.
        let mut informed = self.dispatcher.clone();
        let outcomes: Vec<_> = ended.iter().map(|&delay| informed.observe(delay, now)).collect();
        let observed: Result<(), Failure> = outcomes.into_iter().collect();
        if !disturbances.is_empty() {
            self.begin_repair(&informed, now, &disturbances)?;
        }
        self.dispatcher = informed;
        for delay in ended {
            self.journal.happening(&self.dispatcher, now, Happening::Observed(delay))?;
        }
        match observed {
            _ if !disturbances.is_empty() => self.repair(now, &disturbances)?,
            Err(failure) => self.recover(&failure)?,
            Ok(()) => {}
        }
        self.advance(now)
    }

    fn advance(&mut self, now: i32) -> Result<(), Halt> {
        // A disturbance may have taken effect a tick later, and then nothing more starts now.
        while self.dispatcher.now() <= now {
            let failure = match self.dispatcher.advance(now) {
                Ok(commands) => {
                    let mut happenings = commands.into_iter().map(Happening::Commanded);
                    return happenings
                        .try_for_each(|it| self.journal.happening(&self.dispatcher, now, it));
                }
                Err(failure) => failure,
            };
            // Only the executor can say when an overdue action will end, or that it has failed.
            if self.dispatcher.overdue().is_some() {
                return self.journal.failure(&self.dispatcher, &failure);
            }
            self.recover(&failure)?;
        }
        Ok(())
    }

    pub fn recover(&mut self, failure: &Failure) -> Result<(), Halt> {
        self.journal.failure(&self.dispatcher, failure)?;
        // A plan that breaks the moment it is made would be made again for ever.
        if self.journal.repairs_at(failure.time) > self.dispatcher.delays().len() + 8 {
            return self.stop("every repair fails at once", Exit::Limit);
        }
        self.repair(failure.time, &[])
    }

    pub fn repair(&mut self, now: i32, disturbances: &[Disturbance]) -> Result<(), Halt> {
        self.watchdog.restart();
        let begun = self.begin_repair(&self.dispatcher, now, disturbances);
        let mut repair = begun.inspect_err(|_| self.watchdog.dismiss())?;
        disturbances
            .iter()
            .try_for_each(|it| self.journal.disturbance(&self.dispatcher, now, it))?;
        let outcome = self.watchdog.attend(move || (repair.solve(), repair.into_result()));
        let seconds = self.watchdog.elapsed().as_secs_f64();
        self.watchdog.dismiss();
        let (reason, exit) = match outcome {
            Ok((_, Some(repaired))) => {
                self.journal.repair(&self.dispatcher, now, &repaired, seconds)?;
                self.world.iter_mut().for_each(|world| world.follow(&self.dispatcher, &repaired));
                self.dispatcher = repaired.dispatcher;
                return Ok(());
            }
            Ok((Status::Limit(limit), None)) => {
                (format!("no repair was found: {limit}"), Exit::Limit)
            }
            Ok(_) => {
                let kind = match self.options.controllability {
                    Controllability::Pseudo => "pseudo-controllable plan",
                    Controllability::Dynamic => "dynamically controllable plan",
                    _ => "plan",
                };
                (format!("no {kind} goes on from what has happened"), Exit::Refuted)
            }
            Err(Stop::Bug) => (Stop::Bug.to_string(), Exit::Bug),
            Err(stop) => (format!("no repair was found: {stop}"), Exit::Limit),
        };
        self.journal.stopped(&self.dispatcher, now, &reason)?;
        Err(Halt::Exit(exit))
    }

    /// Validates the trace of a run that is over. In a simulation it has the true time of every point.
    pub fn finish(&mut self) -> Result<Plan, Halt> {
        let dispatcher = &self.dispatcher;
        let run = self
            .world
            .as_ref()
            .map(|it| Run::ended(dispatcher, &it.lengths).as_written(dispatcher));
        let (trace, failure) =
            run.map_or_else(|| (dispatcher.schedule(), None), |it| (it.trace, it.failure));
        match (failure, almanac::validate(dispatcher.model(), &trace)) {
            (Some(failure), _) => {
                let reason = format!("the executor saw nothing wrong, but {failure}");
                self.stop(&reason, Exit::Refuted)?
            }
            (_, Err(violation)) => {
                self.stop(&format!("the trace is invalid: {violation}"), Exit::Bug)?
            }
            (_, Ok(())) => self.journal.done(dispatcher, &trace)?,
        }
        Ok(trace)
    }

    pub fn stop(&mut self, reason: &str, exit: Exit) -> Result<(), Halt> {
        self.journal.stopped(&self.dispatcher, self.dispatcher.now(), reason)?;
        Err(Halt::Exit(exit))
    }

    fn begin_repair(
        &self,
        dispatcher: &Dispatcher,
        now: i32,
        disturbances: &[Disturbance],
    ) -> Result<Repair, Halt> {
        let repair = Repair::new(dispatcher, now, disturbances, &self.options);
        let first = if self.afresh { Stage::Afresh } else { Stage::Patch };
        Ok(repair.map_err(|error| Halt::BadMessage(error.into()))?.starting_from(first))
    }
}
