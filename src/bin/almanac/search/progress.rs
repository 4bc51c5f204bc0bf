//! The search at work: a line for each better plan, and on a terminal one that moves.

use std::cell::Cell;
use std::time::Duration;

use almanac::workbench::standing::Standing;
use indicatif::{HumanCount, ProgressBar, ProgressFinish};

use crate::watchdog::Watchdog;
use crate::{console, memory};

/// A search that is over sooner needs no progress line.
const QUIET_START: Duration = Duration::from_millis(300);

pub struct Progress<'a> {
    line: ProgressBar,
    watchdog: &'a Watchdog,
    /// When the last line on a plan or a bound was written.
    announced: Cell<Duration>,
}

impl<'a> Progress<'a> {
    pub fn new(watchdog: &'a Watchdog) -> Self {
        Self {
            line: ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear),
            watchdog,
            announced: Cell::default(),
        }
    }

    pub fn show(&self, nodes: u64, standing: &Standing) {
        let elapsed = self.watchdog.elapsed();
        if elapsed > QUIET_START && !self.line.is_hidden() {
            let (seconds, megabytes) = (elapsed.as_secs_f64(), memory::used_megabytes());
            let nodes = HumanCount(nodes);
            let doing = standing
                .value
                .map_or("Searching".to_owned(), |_| format!("Improving on {}", standing.text()));
            self.line
                .set_message(format!("{doing}: {nodes} nodes, {megabytes} MB, {seconds:.1} s"));
            self.line.tick();
        }
    }

    pub fn note(&self, text: &str) {
        self.line.suspend(|| console::note(text));
    }

    /// Reports a plan that is better than any before it.
    pub fn announce_plan(&self, standing: &Standing) {
        let now = self.watchdog.elapsed();
        self.announced.set(now);
        self.note(&format!("Found {} at {:.3} s", standing.text(), now.as_secs_f64()));
    }

    /// A bound can rise thousands of times, so it gets a line only now and then.
    pub fn announce_bound(&self, standing: &Standing) {
        let now = self.watchdog.elapsed();
        if now > QUIET_START + 2 * self.announced.get() {
            self.announced.set(now);
            self.note(&format!("Still {} at {:.3} s", standing.text(), now.as_secs_f64()));
        }
    }
}
