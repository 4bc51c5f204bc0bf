//! What a search keeps failing on, worked out beside it in case it ends at a limit.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use almanac::workbench::stepper::{Survey, Trouble};
use almanac::{Model, Options};

use crate::diagnostics::Sources;
use crate::watchdog::{self, Watchdog};

const FIRST_REPORT: Duration = Duration::from_millis(50);

/// Reports come at ever longer intervals, so that there is one whenever the time runs out.
pub struct Hint(Receiver<Vec<Trouble>>);

impl Hint {
    pub fn start(model: &Arc<Model>, options: &Options) -> Self {
        let (model, options, (sender, reports)) = (Arc::clone(model), options.clone(), channel());
        // Without a thread there is no hint, and nothing else is lost.
        let _ = watchdog::spawn(move || {
            let (mut survey, started, mut due) =
                (Survey::new(model, &options), Instant::now(), FIRST_REPORT);
            loop {
                let goes_on = survey.work();
                if !goes_on || started.elapsed() > due {
                    if sender.send(survey.troubles()).is_err() || !goes_on {
                        return;
                    }
                    due = started.elapsed() * 2;
                }
            }
        });
        Self(reports)
    }

    /// The last report within the limits. It is empty if there is nothing to say.
    pub fn text(&self, sources: &Sources, watchdog: &Watchdog) -> String {
        let awaited = std::iter::from_fn(|| watchdog.receive(&self.0, || ()).ok());
        let troubles = awaited.chain(self.0.try_iter()).last().unwrap_or_default();
        let lines = troubles.iter().map(|Trouble { remark, example }| {
            let place = remark.span.and_then(|span| sources.place(span)).unwrap_or_default();
            let example = example.as_ref().map(|text| format!("    For example: {text}\n"));
            format!("  {place}: {}\n{}", remark.text, example.unwrap_or_default())
        });
        match lines.collect::<String>() {
            lines if lines.is_empty() => lines,
            lines => {
                format!("\nA hint, not a proof. What a plan-space search kept failing on:\n{lines}")
            }
        }
    }
}
