//! Why there is no plan, what a search kept failing on, and why a plan is as it is.

use almanac::workbench::explain::{Conflict, Remark};
use almanac::workbench::session::{Answer, Ask, Ending, Inquiry, Query, StudyReply};
use almanac::workbench::views::Key;
use almanac::{Limit, Status};
use leptos::prelude::*;

use super::diagnosis::diagnosis;
use super::inquiry::inquire;
use super::prose::{list, prose, sourced};
use crate::planner::{Planner, live_answer};
use crate::views::Spotlight;
use crate::work::Workspace;

const TAB: &str = "why";
const EXPLANATION_SECONDS: f64 = 30.0;
const HINT_SECONDS: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    NoPlan,
    Limit,
    Plan,
}

fn question(planner: Planner) -> Memo<Option<Question>> {
    Memo::new(move |_| {
        let race = planner.race.read();
        let race = race.as_ref()?;
        match race.ending()? {
            _ if race.best().is_some() => Some(Question::Plan),
            Ending::Unsolvable { .. } => Some(Question::NoPlan),
            Ending::Limit(_) | Ending::Stopped => Some(Question::Limit),
            _ => None,
        }
    })
}

/// Leads from a search without a plan to the reason.
#[component]
pub fn WhyBanner() -> impl IntoView {
    let (workspace, question) = (expect_context::<Workspace>(), question(expect_context()));
    move || {
        let (text, label) = match question.get().filter(|_| workspace.view.read().tab != TAB)? {
            Question::NoPlan => ("This problem has no plan.", "Explain why"),
            Question::Limit => {
                ("The search ended without an answer.", "See what it kept failing on")
            }
            Question::Plan => return None,
        };
        let open = move |_| workspace.view.write().tab = TAB.to_owned();
        Some(
            view! { <p class="banner why">{text} <button class="outlined" on:click=open>{label}</button></p> },
        )
    }
}

#[component]
pub fn WhyTab() -> impl IntoView {
    let (planner, workspace) = (expect_context::<Planner>(), expect_context::<Workspace>());
    let question = question(planner);
    let job =
        move |ask: fn(almanac::Options) -> Ask, seconds: f64, show: fn(&Inquiry) -> AnyView| {
            let progress = RwSignal::new(None);
            inquire(
                planner,
                ask(workspace.project.read_untracked().settings.options.clone()),
                seconds,
                progress,
            );
            (move || progress.read().as_ref().map(show)).into_any()
        };
    let body = move || match question.get() {
        Some(Question::NoPlan) => job(Ask::Explain, EXPLANATION_SECONDS, no_plan),
        Some(Question::Limit) => job(Ask::Hint, HINT_SECONDS, hint),
        Some(Question::Plan) => untrack(reasons),
        None => view! {
            <div class="empty">
                <h2>"Press Solve, then ask why"</h2>
                <p>"This view says why each action of a plan is there, or why there is no plan."</p>
            </div>
        }
        .into_any(),
    };
    view! { <div class="sheet" tabindex="0">{body}</div> }
}

fn remarks(remarks: &[Remark]) -> AnyView {
    list(remarks.iter().map(|it| sourced(&it.text, Some(it.span).filter(|it| it.start < it.end))))
}

fn no_plan(inquiry: &Inquiry) -> AnyView {
    let note = match (inquiry.is_finished, &inquiry.conflict) {
        (true, Some(_)) => None,
        (true, None) => Some("No explanation was found in the time allowed."),
        (false, _) => Some("Narrowing it down…"),
    };
    view! {
        <h2>"Why is there no plan?"</h2>
        {inquiry.conflict.as_ref().map(conflict)}
        <p class="hint">{note}</p>
    }
    .into_any()
}

fn conflict(conflict: &Conflict) -> AnyView {
    let members = conflict.members.iter().map(|member| {
        let text = member.text.trim_matches('`');
        sourced(&format!("The {} `{text}`", member.kind.noun()), Some(member.span))
    });
    let obstacles = (!conflict.obstacles.is_empty())
        .then(|| view! { <h3>"What stands in the way"</h3> {remarks(&conflict.obstacles)} });
    let repair = conflict.nearest_repair().map(|repair| {
        view! { <h3>"The nearest repair"</h3> <p>{sourced(&repair.text, Some(repair.span))}</p> }
    });
    view! {
        <p class="callout dead">{prose(&conflict.reason)}</p>
        {diagnosis(&conflict.diagnosis)}
        <h3>"What cannot hold together"</h3>
        {list(members)}
        <p class="hint">{conflict.minimality()}</p>
        {obstacles}
        {repair}
    }
    .into_any()
}

fn hint(inquiry: &Inquiry) -> AnyView {
    let troubles = inquiry.troubles.iter().map(|trouble| {
        let example = trouble
            .example
            .as_ref()
            .map(|it| view! { <p class="hint">"For example: " {prose(it)}</p> });
        view! { {sourced(&trouble.remark.text, trouble.remark.span)} {example} }.into_any()
    });
    let note = match inquiry.profiles.first() {
        _ if !inquiry.is_finished => "Watching a search…".to_owned(),
        Some(profile) if !inquiry.troubles.is_empty() => format!(
            "This is a hint, not a proof: a plan may still exist. It comes from a new plan-space \
             search of {} nodes.",
            profile.generated
        ),
        Some(profile) if profile.status == Status::Limit(Limit::Compilation) => {
            "Plan-space search cannot take this problem, so it has no hint to give. You can still \
             open a plan from another planner, to check it and see it drawn."
                .into()
        }
        Some(profile) if profile.summary.is_some() => {
            "A new plan-space search found a plan. Press Step to follow it, or allow more time."
                .into()
        }
        _ => {
            "A short plan-space search showed no pattern. Try more time or another strategy.".into()
        }
    };
    view! {
        <h2>"What the search kept failing on"</h2>
        <p>{note}</p>
        {list(troubles)}
        {diagnosis(&inquiry.suspicions)}
    }
    .into_any()
}

/// About the action that was picked last, here or in another view.
fn reasons() -> AnyView {
    let lit = expect_context::<Spotlight>().lit.read_untracked().key();
    let picked =
        RwSignal::new(if let Some(Key::Action(action)) = lit { Some(action) } else { None });
    let answer = live_answer(move || Query::Study(Ask::Why(picked.get())));
    let why = Memo::new(move |_| match &*answer.read() {
        Some(Answer::Study(StudyReply::Why(why))) => why.clone(),
        _ => almanac::workbench::session::Why::default(),
    });
    let actions = Memo::new(move |_| why.read().actions.clone());
    let options = move || {
        let option = |(id, name): (u32, String)| {
            view! { <option value=id selected={why.read_untracked().action == Some(id)}>{name}</option> }
        };
        actions.get().into_iter().map(option).collect_view()
    };
    view! {
        <label>
            "Action "
            <select on:change=move |event| picked.set(event_target_value(&event).parse().ok())>{options}</select>
        </label>
        <h2>"Why is this action here?"</h2>
        {move || remarks(&why.read().here)}
        <h2>"Why not earlier?"</h2>
        {move || remarks(&why.read().not_earlier)}
    }
    .into_any()
}
