//! The pane of views.

use almanac::workbench::session::{Answer, Ending, PlanFormat, Query};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::planner::{Planner, live_answer};
use crate::shell::{MaximiseButton, PLAN_PICKER, Pane, Welcome};
use crate::widgets::{Icon, MenuItem, Popover, Tabs};
use crate::work::Workspace;
use crate::{browser, by_hand, stepping, views};

struct Tab {
    /// Its name in links: lower-case letters.
    id: &'static str,
    label: &'static str,
    view: fn() -> AnyView,
}

pub const ORDER_TAB: &str = "order";

const TABS: &[Tab] = &[
    Tab { id: "plan", label: "Plan", view: || views::GanttTab().into_any() },
    Tab { id: ORDER_TAB, label: "Order", view: || views::OrderTab().into_any() },
    Tab { id: "timelines", label: "Timelines", view: || views::TimelinesTab().into_any() },
    Tab { id: "causal", label: "Causal network", view: || views::CausalTab().into_any() },
    Tab { id: "tasks", label: "Tasks", view: || views::TasksTab().into_any() },
    Tab { id: "model", label: "Model", view: || views::ModelTab().into_any() },
    Tab { id: "networks", label: "Networks", view: || stepping::NetworksTab().into_any() },
    Tab { id: "why", label: "Why", view: || stepping::WhyTab().into_any() },
    Tab { id: "compare", label: "Compare", view: || stepping::CompareTab().into_any() },
    Tab { id: "text", label: "Text", view: || PlanText().into_any() },
    Tab { id: by_hand::TAB, label: "Try", view: || by_hand::TryTab().into_any() },
];

const EXPORTS: [(&str, PlanFormat, &str, &str); 3] = [
    ("Plan as text", PlanFormat::Text, "plan.txt", "text/plain"),
    ("Plan as JSON", PlanFormat::Json, "plan.json", "application/json"),
    ("Plan as CSV", PlanFormat::Csv, "plan.csv", "text/csv"),
];

/// The id and then the label of each tab.
pub fn tab_names() -> Vec<String> {
    TABS.iter().flat_map(|tab| [tab.id, tab.label]).map(str::to_owned).collect()
}

pub fn go_to_tab(workspace: Workspace, index: usize) {
    if let Some(tab) = TABS.get(index) {
        workspace.view.write().tab = tab.id.to_owned();
        browser::focus(&format!("view-tab-{index}"));
    }
}

#[component]
pub fn Results() -> impl IntoView {
    let (workspace, planner) = (expect_context::<Workspace>(), expect_context::<Planner>());
    let selected = Memo::new(move |_| {
        TABS.iter().position(|tab| tab.id == workspace.view.read().tab).unwrap_or(0)
    });
    let names: Vec<_> = TABS.iter().map(|tab| tab.label.to_owned()).collect();
    let view = move || {
        let tab = &TABS[selected.get()];
        untrack(tab.view)
    };
    view! {
        <section class="pane results" aria-label="Results">
            <div class="pane-bar">
                <Tabs panel="view" label="Views" names selected select=move |at| go_to_tab(workspace, at) />
                <span class="spacer"></span>
                <ExportMenu />
                <MaximiseButton pane=Pane::Results />
            </div>
            <Show when=move || planner.stale.get()>
                <p class="banner">"The text has changed since this result. Press Solve or Step for a new one."</p>
            </Show>
            <stepping::WhyBanner />
            <div id="view" class="pane-body" role="tabpanel" aria-label=move || TABS[selected.get()].label>
                {view}
            </div>
            <views::ImprovementChart />
        </section>
    }
}

#[component]
fn ExportMenu() -> impl IntoView {
    let (workspace, planner) = (expect_context::<Workspace>(), expect_context::<Planner>());
    let item = move |(label, format, ending, media_type)| {
        let action = move || {
            spawn_local(async move {
                if let Some(Answer::Text(text)) = planner.ask(&Query::Export(format)).await {
                    browser::download_text(&workspace.download_name(ending), media_type, &text);
                }
            });
        };
        let label: &str = label;
        view! { <MenuItem label disabled=!planner.has_plan.get() action /> }
    };
    view! {
        <Popover id="export" label="Export" icon=Icon::Download compact=true>
            {move || EXPORTS.into_iter().map(item).collect_view()}
            <hr />
            <MenuItem
                label="Load a plan file…"
                detail="Validates it against this problem, and shows it."
                action=move || browser::click(PLAN_PICKER)
            />
        </Popover>
    }
}

/// What a view says while it has no plan to draw.
#[component]
pub fn NoPlanYet() -> impl IntoView {
    let planner = expect_context::<Planner>();
    let words = Memo::new(move |_| match planner.race.read().as_ref().map(|race| race.ending()) {
        None => (
            "Nothing to show yet",
            "Press Solve to search for a plan, make one by hand under Try, or pick another problem under Examples.",
        ),
        Some(None) => ("Searching…", "The plan will appear here."),
        Some(Some(Ending::Unreadable { .. })) => (
            "The text has errors",
            "They are listed under the editor. Mend them, and press Solve again.",
        ),
        Some(Some(Ending::Unsolvable { .. })) => (
            "This problem has no plan",
            "Look for a deadline that is too tight, or a condition that nothing brings about.",
        ),
        Some(Some(_)) => (
            "The search ended without a plan",
            "One may still exist. Try more time or another strategy under Options.",
        ),
    });
    view! {
        <div class="empty">
            {move || planner.race.read().is_none().then(Welcome)}
            <h2>{move || words.get().0}</h2>
            <p>{move || words.get().1}</p>
        </div>
    }
}

#[component]
fn PlanText() -> impl IntoView {
    let planner = expect_context::<Planner>();
    let listing = || {
        let answer = live_answer(|| Query::Export(PlanFormat::Text));
        let text = move || match &*answer.read() {
            Some(Answer::Text(text)) if text.is_empty() => {
                "The goals hold without any action.".into()
            }
            Some(Answer::Text(text)) => text.clone(),
            _ => String::new(),
        };
        view! { <pre class="listing" tabindex="0">{text}</pre> }
    };
    view! { <Show when=move || planner.has_plan.get() fallback=NoPlanYet>{listing()}</Show> }
}
