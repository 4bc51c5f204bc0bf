//! Tries a problem in a pause of typing, to say why it has no plan if it has none.

use std::sync::Arc;
use std::time::{Duration, Instant};

use almanac::workbench::explain::{Conflict, Explainer, Finding};
use almanac::{Model, Options, SourceFile};

const PAUSE: Duration = Duration::from_millis(400);
const NAP: Duration = Duration::from_millis(5);
/// An editor is no place for a long search.
const TIME_LIMIT: Duration = Duration::from_secs(3);
const NODE_LIMIT: u64 = 200_000;

/// `None` without a proof that there is no plan.
pub fn inquire(
    model: Model,
    files: &[SourceFile],
    is_cancelled: impl Fn() -> bool,
) -> Option<Conflict> {
    let started = Instant::now();
    while started.elapsed() < PAUSE {
        (!is_cancelled()).then(|| std::thread::sleep(NAP))?;
    }
    let mut options = Options::default();
    options.node_limit = Some(NODE_LIMIT);
    let mut explainer = Explainer::new(Arc::new(model), &options).with_text(files);
    while !is_cancelled() && started.elapsed() < PAUSE + TIME_LIMIT && explainer.step() {}
    match explainer.finding() {
        Finding::NoPlan(conflict) => Some(conflict.clone()),
        _ => None,
    }
}
