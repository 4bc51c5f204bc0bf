//! Says how well the plan stands up to uncertain durations, and where it does not.

use almanac::workbench::session::{Answer, Cue, Guarantee, Query};
use almanac::{Controllability, Span};
use leptos::prelude::*;

use super::Player;
use crate::planner::live_answer;
use crate::selection::Selection;
use crate::stepping::prose;

#[component]
pub fn GuaranteeBanner() -> impl IntoView {
    let (player, selection) = (expect_context::<Player>(), expect_context::<Selection>());
    let answer = live_answer(|| Query::Guarantee);
    let guarantee = Memo::new(move |_| match &*answer.read() {
        Some(Answer::Guarantee(guarantee)) if player.run.read().is_none() => {
            Some(guarantee.clone())
        }
        _ => None,
    });
    let culprit = move |(text, span): (String, Span)| {
        view! { <li><button type="button" class="source-link" on:click=move |_| selection.reveal(span)><span>{prose(&text)}</span></button></li> }
    };
    move || {
        let Guarantee { level, summary, culprits, watches } = guarantee.get()?;
        let is_safe = level == Controllability::Dynamic;
        let conflict = (!is_safe).then(|| {
            view! {
                <ul aria-label="In conflict">{culprits.into_iter().map(culprit).collect_view()}</ul>
                <button type="button" class="outlined" on:click=move |_| player.cue(Cue::ProvokeConflict)>
                    "Run with these durations"
                </button>
            }
        });
        let watches = (!watches.is_empty()).then(|| {
            view! { <ul aria-label="Watched">{watches.into_iter().map(culprit).collect_view()}</ul> }
        });
        Some(view! {
            <section class="guarantee" class:at-risk=!is_safe aria-label="Controllability">
                <p>{prose(&summary)}</p>
                {watches}
                {conflict}
            </section>
        })
    }
}
