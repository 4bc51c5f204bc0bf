//! Limits on time and memory, and Ctrl-C.
//!
//! All real work runs on other threads, which the main thread only waits for. It can therefore
//! answer on time whatever they are doing, and end the process without freeing what they built.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Exit, memory};

const PATROL: Duration = Duration::from_millis(10);
const STACK_BYTES: usize = 64 << 20;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop before using this much memory
    #[arg(long, value_name = "MB", default_value_t = 4096)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: u32,
}

/// Why work was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("interrupted")]
    Interrupt,
    #[error("Almanac failed; please report this, with the problem's files")]
    Bug,
}

impl Stop {
    pub fn exit(self) -> Exit {
        if self == Self::Bug { Exit::Bug } else { Exit::Limit }
    }
}

pub struct Watchdog {
    started: Instant,
    timeout: Option<Duration>,
    interrupted: Arc<AtomicBool>,
    off_duty: Arc<AtomicBool>,
}

impl Watchdog {
    pub fn start(limits: Limits) -> Result<Self> {
        memory::set_limit(limits.memory);
        let (interrupted, off_duty) = (Arc::default(), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&off_duty))
                .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&interrupted)))
                .context("cannot listen for Ctrl-C")?;
        }
        Ok(Self { started: Instant::now(), timeout: limits.timeout, interrupted, off_duty })
    }

    /// Takes the end of standard input for Ctrl-C.
    pub fn stop_on_eof(&self) {
        let interrupted = Arc::clone(&self.interrupted);
        std::thread::spawn(move || {
            _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            interrupted.store(true, Ordering::Relaxed);
        });
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Does a job on a thread of its own, and waits for it within the limits.
    pub fn attend<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Stop> {
        let (sender, receiver) = channel();
        spawn(move || drop(sender.send(job())))?;
        self.receive(&receiver, || ())
    }

    /// Waits for a message within the limits, calling `meanwhile` many times a second.
    pub fn receive<T>(&self, from: &Receiver<T>, mut meanwhile: impl FnMut()) -> Result<T, Stop> {
        loop {
            if self.interrupted.load(Ordering::Relaxed) {
                return Err(Stop::Interrupt);
            } else if self.timeout.is_some_and(|timeout| self.elapsed() >= timeout) {
                return Err(Stop::Time);
            }
            match from.recv_timeout(PATROL) {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Disconnected) => return Err(Stop::Bug),
                Err(RecvTimeoutError::Timeout) if memory::is_exhausted() => {
                    return Err(Stop::Memory);
                }
                Err(RecvTimeoutError::Timeout) => meanwhile(),
            }
        }
    }

    /// Takes up the watch again, with the whole time limit.
    pub fn restart(&mut self) {
        self.started = Instant::now();
        self.off_duty.store(false, Ordering::Relaxed);
    }

    /// From now on Ctrl-C ends the process at once, as it must when output blocks.
    pub fn dismiss(&self) {
        self.off_duty.store(true, Ordering::Relaxed);
    }
}

/// Starts a thread that is subject to the memory limit and that nobody will wait for.
pub fn spawn(job: impl FnOnce() + Send + 'static) -> Result<(), Stop> {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        memory::watch_this_thread();
        job();
    });
    thread.map(drop).map_err(|_| Stop::Memory)
}

pub fn seconds(text: &str) -> Result<Duration> {
    let seconds: f64 = text.parse().ok().context("expected a number of seconds")?;
    ensure!(seconds > 0.0, "the time must be above 0");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
