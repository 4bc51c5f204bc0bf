//! A line that shows the search at work, on a terminal only.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressFinish};

use crate::watchdog::Watchdog;
use crate::{console, memory};

/// A search that is over sooner needs no progress line.
const QUIET_START: Duration = Duration::from_millis(300);

pub struct Progress<'a> {
    line: ProgressBar,
    watchdog: &'a Watchdog,
}

impl<'a> Progress<'a> {
    pub fn new(watchdog: &'a Watchdog) -> Self {
        Self { line: ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear), watchdog }
    }

    pub fn show(&self, nodes: u64) {
        let elapsed = self.watchdog.elapsed();
        if elapsed > QUIET_START && !self.line.is_hidden() {
            let (seconds, megabytes) = (elapsed.as_secs_f64(), memory::used_megabytes());
            let nodes = HumanCount(nodes);
            self.line
                .set_message(format!("Searching: {nodes} nodes, {megabytes} MB, {seconds:.1} s"));
            self.line.tick();
        }
    }

    pub fn note(&self, text: &str) {
        self.line.suspend(|| console::note(text));
    }

    /// Reports a plan that is shorter than any before it.
    pub fn announce(&self, makespan: &str) {
        let seconds = self.watchdog.elapsed().as_secs_f64();
        self.note(&format!("Found makespan {makespan} at {seconds:.3} s"));
    }
}
