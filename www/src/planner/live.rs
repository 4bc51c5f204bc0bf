//! Answers that follow the search.

use almanac::workbench::session::{Answer, Query};
use almanac::workbench::views::View;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Planner;
use crate::browser;

/// While it searches, the first worker spends at most about one part in this many on each view.
const REST_FACTOR: f64 = 5.0;

/// The latest answer to `query`, which is asked again when the signals that it reads or the
/// planner's revision change. One question is in flight at a time, and only the newest waits.
pub fn live_answer(query: impl Fn() -> Query + 'static) -> ReadSignal<Option<Answer>> {
    let planner = expect_context::<Planner>();
    let (answer, set_answer) = signal(None);
    let next = StoredValue::new(None::<Query>);
    let is_asking = StoredValue::new(false);
    // The component may be gone when an answer comes, hence `try_`.
    let ask = move || async move {
        while let Some(query) = next.try_update_value(Option::take).flatten() {
            let asked = browser::now();
            // Without a result there is nothing to ask about, and no need to wait for the download.
            let is_moot = !planner.has_result()
                && !matches!(query, Query::Scene { view: View::Model(_), .. } | Query::Try(..));
            let answer = if is_moot { Some(Answer::Nothing) } else { planner.ask(&query).await };
            if let Some(answer) = answer {
                set_answer.try_set(Some(answer));
            }
            let rested = browser::now() + (browser::now() - asked) * (REST_FACTOR - 1.0);
            while planner.searching.get_untracked() && browser::now() < rested {
                TimeoutFuture::new(16).await;
            }
        }
        is_asking.try_set_value(false);
    };
    Effect::new(move || {
        planner.revision.track();
        next.set_value(Some(query()));
        if !is_asking.get_value() {
            is_asking.set_value(true);
            spawn_local(ask());
        }
    });
    answer
}
