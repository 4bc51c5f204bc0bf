//! Long preparations that are written as plain code, and still run a small step at a time.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Waker};

/// The work between two pauses, about half a millisecond.
const SLICE: u64 = 500_000;

/// Where a job counts its work and its memory.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<[AtomicU64; 2]>);

impl Meter {
    pub fn work(&self) -> u64 {
        self.0[0].load(Relaxed)
    }

    /// Counts work, and pauses the job when a slice is used up.
    pub async fn spend(&self, work: usize) {
        let (before, after) = (self.work(), self.work() + work as u64);
        self.0[0].store(after, Relaxed);
        let mut is_due = before / SLICE != after / SLICE;
        let pause = |_: &mut Context| match std::mem::take(&mut is_due) {
            true => Poll::Pending,
            false => Poll::Ready(()),
        };
        std::future::poll_fn(pause).await;
    }

    pub fn hold(&self, bytes: usize) {
        self.0[1].store(bytes as u64, Relaxed);
    }
}

type Task<T> = Pin<Box<dyn Future<Output = T> + Send + Sync>>;

pub struct Job<T> {
    running: Option<AssertUnwindSafe<Task<T>>>,
    result: Option<T>,
    meter: Meter,
}

impl<T> Job<T> {
    pub fn new<F: Future<Output = T> + Send + Sync + 'static>(
        run: impl FnOnce(Meter) -> F,
    ) -> Self {
        let meter = Meter::default();
        Self { running: Some(AssertUnwindSafe(Box::pin(run(meter.clone())))), result: None, meter }
    }

    /// Does a slice of what is left, adds that to `work`, and gives the result once there is one.
    pub fn step(&mut self, work: &mut u64) -> Option<&T> {
        if let Some(running) = &mut self.running {
            let before = self.meter.work();
            let poll = running.0.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            *work += self.meter.work() - before;
            if let Poll::Ready(result) = poll {
                (self.running, self.result) = (None, Some(result));
            }
        }

        self.result.as_ref()
    }

    pub fn work(&self) -> u64 {
        self.meter.work()
    }

    pub fn memory_bytes(&self) -> u64 {
        self.meter.0[1].load(Relaxed)
    }
}

impl<T> fmt::Debug for Job<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Job").field("work", &self.meter.work()).finish_non_exhaustive()
    }
}
