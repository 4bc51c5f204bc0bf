//! The step on show, in words.

use almanac::workbench::stepper::{Cause, Frame, Remark, Standing, Step};
use leptos::prelude::*;

use super::Stepping;
use super::prose::{counted, list, prose, sourced};

/// So few forced moves are not worth folding.
const FEW_MOVES: usize = 4;

#[component]
pub fn StoryColumn() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let story = move || stepping.frame.get().map(|frame| story(&frame));
    view! { <section class="story" aria-label="This step" tabindex="0">{story}</section> }
}

fn story(frame: &Frame) -> AnyView {
    let ending = frame.ending.as_ref().map(|ending| callout("ending", prose(&ending.text)));
    let Some(step) = frame.preview.as_ref().or(frame.step.as_ref()) else {
        return ending.unwrap_or_else(|| view! { <p>"Preparing the search…"</p> }.into_any());
    };
    let heading = match step.number {
        _ if frame.preview.is_some() => "Preview: click the resolver to take it".to_owned(),
        Some(number) => format!("Step {number} · node {}", step.node),
        None => format!("Node {}, which the search has not opened", step.node),
    };
    let conclusions = (!step.conclusions.is_empty()).then(|| {
        view! { <h3>"Propagation concludes that"</h3> {list(step.conclusions.iter().map(|it| prose(it)))} }
    });
    view! {
        <h2>{heading}</h2>
        <p class="sentence">{remark(&step.sentence)}</p>
        {verdict(step, frame.preview.is_some())}
        {ending}
        {resolvers(step)}
        {forced(step)}
        {conclusions}
    }
    .into_any()
}

fn remark(remark: &Remark) -> AnyView {
    sourced(&remark.text, remark.span)
}

fn callout(tone: &str, body: AnyView) -> AnyView {
    view! { <div class=format!("callout {tone}")>{body}</div> }.into_any()
}

/// The reasons for a dead end stand in the column of flaws, except those of a preview.
fn verdict(step: &Step, is_preview: bool) -> Option<AnyView> {
    match (&step.cause, &step.summary) {
        (Some(cause), _) => {
            let reasons = is_preview.then(|| reasons(cause));
            let body =
                view! { <p><strong>"Dead end. "</strong> {remark(&cause.summary)}</p> {reasons} };
            Some(callout("dead", body.into_any()))
        }
        (_, Some(summary)) => {
            Some(callout("solved", prose(&format!("*A plan.* No flaw is left: {summary}."))))
        }
        _ => None,
    }
}

pub fn reasons(cause: &Cause) -> AnyView {
    let reasons = cause.reasons.iter().map(|reason| {
        let cycle = (!reason.cycle.is_empty()).then(|| list(reason.cycle.iter().map(remark)));
        view! { <p>{remark(&reason.remark)}</p> {cycle} }
    });
    view! { <div class="reasons">{reasons.collect_view()}</div> }.into_any()
}

fn resolvers(step: &Step) -> Option<AnyView> {
    let items = step.resolvers.iter().zip(0..).map(|(text, index)| {
        let mark = if step.taken == Some(index) { " *(taken)*" } else { "" };
        prose(&format!("{text}{mark}"))
    });
    (step.resolvers.len() > 1)
        .then(|| fold("The resolvers it had".to_owned(), false, items.collect(), 1))
}

fn forced(step: &Step) -> Option<AnyView> {
    let (made, all) = (step.forced.len(), step.forced_count);
    let is_whole = step.standing != Standing::Unsettled;
    let title = if is_whole {
        counted(all, "forced move")
    } else {
        format!("Forced moves so far, of {all}")
    };
    let first = if is_whole { all as usize - made + 1 } else { 1 };
    (made > 0)
        .then(|| fold(title, made <= FEW_MOVES, step.forced.iter().map(remark).collect(), first))
}

fn fold(title: String, open: bool, items: Vec<AnyView>, first: usize) -> AnyView {
    let items = items.into_iter().map(|item| view! { <li>{item}</li> }).collect_view();
    view! { <details open=open><summary>{title}</summary><ol start=first>{items}</ol></details> }
        .into_any()
}
