//! What to say of a search that ends at a limit, worked out beside it: what it keeps failing on,
//! and the likely slips without which there is a plan.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use almanac::workbench::explain::{Diagnoser, Diagnosis};
use almanac::workbench::stepper::{Survey, Trouble};
use almanac::{Model, Options, SourceFile};

use crate::diagnostics::Sources;
use crate::watchdog::{self, Watchdog};

const FIRST_REPORT: Duration = Duration::from_millis(50);

/// Reports come at ever longer intervals, so that there is one whenever the time runs out.
pub struct Hint(Receiver<(Vec<Trouble>, Diagnosis)>);

impl Hint {
    pub fn start(model: &Arc<Model>, files: &[SourceFile], options: &Options) -> Self {
        let mut diagnoser = Diagnoser::without_proof(Arc::clone(model), files, options);
        let (model, options, (sender, reports)) = (Arc::clone(model), options.clone(), channel());
        // Without a thread there is no hint, and nothing else is lost.
        let _ = watchdog::spawn(move || {
            let (mut survey, started, mut due) =
                (Survey::new(model, &options), Instant::now(), FIRST_REPORT);
            let (mut is_surveying, mut suggested) = (true, Vec::new());
            loop {
                is_surveying = is_surveying && survey.work();
                let goes_on = diagnoser.step() || is_surveying;
                let diagnosis = diagnoser.diagnosis();
                if !goes_on || started.elapsed() > due || diagnosis.suggestions != suggested {
                    if sender.send((survey.troubles(), diagnosis.clone())).is_err() || !goes_on {
                        return;
                    }
                    (due, suggested) = (started.elapsed() * 2, diagnosis.suggestions.clone());
                }
            }
        });
        Self(reports)
    }

    /// The last report within the limits. It is empty if there is nothing to say.
    pub fn text(&self, sources: &Sources, watchdog: &Watchdog) -> String {
        let awaited = std::iter::from_fn(|| watchdog.receive(&self.0, || ()).ok());
        let (troubles, diagnosis) = awaited.chain(self.0.try_iter()).last().unwrap_or_default();
        let lines = troubles.iter().map(|Trouble { remark, example }| {
            let place = remark.span.and_then(|span| sources.place(span)).unwrap_or_default();
            let example = example.as_ref().map(|text| format!("    For example: {text}\n"));
            format!("  {place}: {}\n{}", remark.text, example.unwrap_or_default())
        });
        let troubles = match lines.collect::<String>() {
            lines if lines.is_empty() => lines,
            lines => {
                format!("\nA hint, not a proof. What a plan-space search kept failing on:\n{lines}")
            }
        };
        troubles + &diagnosis_text(&diagnosis, sources)
    }
}

pub fn diagnosis_text(diagnosis: &Diagnosis, sources: &Sources) -> String {
    let at = |span| sources.place(span).unwrap_or_default();
    let mut text = String::new();
    if !diagnosis.chain.is_empty() {
        text += "\nWhere it breaks:\n";
    }
    text.extend(diagnosis.chain.iter().map(|it| format!("  {}: {}\n", at(it.span), it.text)));
    if !diagnosis.suggestions.is_empty() {
        text += "\nEdits with which a plan was found, the likeliest first:\n";
    }
    for (suggestion, number) in diagnosis.suggestions.iter().zip(1..) {
        text += &format!("  {number}. {}: {}.\n", at(suggestion.span()), suggestion.title);
        text += &format!("     {}\n", suggestion.remark());
    }
    text
}
