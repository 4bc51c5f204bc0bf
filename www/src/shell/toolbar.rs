use almanac::workbench::link::Link;
use leptos::prelude::*;

use super::menus::{AppearanceMenu, ExamplesMenu, ProjectMenu};
use super::options::OptionsPanel;
use super::share::ShareButton;
use super::welcome::HelpMenu;
use crate::browser;
use crate::course::LessonsMenu;
use crate::planner::Planner;
use crate::stepping::StepButtons;
use crate::widgets::Icon;
use crate::work::Page;

#[component]
pub fn Toolbar() -> impl IntoView {
    let page = expect_context::<Page>();
    let full = move || {
        view! {
            <div class="group library">
                <ProjectMenu />
                <ExamplesMenu />
                <LessonsMenu />
            </div>
            <SearchControls />
            <StepButtons />
            <div class="group tools">
                <OptionsPanel />
                <ShareButton />
                <AppearanceMenu />
                <HelpMenu />
            </div>
        }
    };
    let embedded = move || view! { <SearchControls /> <StepButtons /> <WayOut /> };
    view! {
        <header class="toolbar">
            <h1>"Almanac"</h1>
            {if page.embedded { embedded().into_any() } else { full().into_any() }}
        </header>
    }
}

#[component]
fn SearchControls() -> impl IntoView {
    let planner = expect_context::<Planner>();
    let key = browser::command_key();
    let can_improve =
        move || planner.has_plan.get() && !planner.searching.get() && !planner.stale.get();
    // A button that is disabled while it has the focus would lose the keyboard's place.
    let stop = move |_| {
        browser::focus("solve");
        planner.stop();
    };
    let improve = move |_| {
        browser::focus("solve");
        planner.improve();
    };
    view! {
        <div class="group controls">
            <button
                id="solve"
                class="primary"
                title=format!("Search for a plan ({key}+Enter)")
                on:click=move |_| planner.solve()
            >
                {Icon::Play.view()}
                "Solve"
            </button>
            <button
                class="outlined"
                title=format!("End the search ({key}+.)")
                disabled=move || !planner.searching.get()
                on:click=stop
            >
                {Icon::Square.view()}
                "Stop"
            </button>
            <button
                class="outlined"
                title=format!("Look for better plans, and for a proof that there are none ({key}+Shift+Enter)")
                disabled=move || !can_improve()
                on:click=improve
            >
                {Icon::Shorten.view()}
                "Improve"
            </button>
        </div>
    }
}

/// Leads from an embedded page to the whole one, with the text as it is now.
#[component]
fn WayOut() -> impl IntoView {
    let page = expect_context::<Page>();
    let address = |shared| browser::address() + &Link::to(shared).fragment();
    let href = RwSignal::new(address(page.shared()));
    let renew = move || {
        leptos::task::spawn_local(async move { href.set(address(page.shared_whole().await)) });
    };
    view! {
        <a
            class="way-out"
            target="_blank"
            rel="noopener"
            href=href
            on:focus=move |_| renew()
            on:pointerenter=move |_| renew()
        >
            "Open in Almanac"
        </a>
    }
}
