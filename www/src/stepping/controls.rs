//! The buttons of the toolbar, and the pane that appears once the user steps.

use almanac::workbench::stepper::{Control, Until};
use leptos::prelude::*;

use super::Stepping;
use super::flaws::FlawsColumn;
use super::story::StoryColumn;
use super::tree::TreeColumn;
use crate::browser;
use crate::shell::{MaximiseButton, Pane};
use crate::widgets::{Icon, IconButton};

const PACES: [(&str, u32); 4] = [("Slow", 3000), ("Normal", 1000), ("Fast", 250), ("Fastest", 20)];

#[component]
pub fn StepButtons() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let planner = stepping.planner;
    let is_at_start = move || {
        let frame = stepping.frame.read();
        frame
            .as_ref()
            .and_then(|frame| frame.step.as_ref())
            .is_none_or(|step| step.number == Some(0))
    };
    let pause = move |_| {
        browser::focus("step");
        stepping.pause();
    };
    view! {
        <div class="group controls">
            <button
                id="step"
                class="outlined"
                title="Take one step of the search (F10)"
                on:click=move |_| stepping.step()
            >
                {Icon::StepForward.view()}
                "Step"
            </button>
            <button
                class="outlined"
                title="Go one step back (Shift+F10)"
                aria-disabled=move || is_at_start().to_string()
                on:click=move |_| stepping.steer(Control::Back)
            >
                {Icon::StepBack.view()}
                "Back"
            </button>
            <button
                class="outlined"
                title="Pause the search and look at it"
                disabled=move || !planner.searching.get() && !stepping.is_running()
                on:click=pause
            >
                {Icon::Pause.view()}
                "Pause"
            </button>
        </div>
    }
}

#[component]
pub fn StepperPane() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    view! {
        <Show when=move || stepping.planner.stepping.get()>
            <section class="pane stepper" aria-label="Search steps" aria-busy=move || stepping.is_asking.get().to_string()>
                <Transport />
                <div class="stepper-columns">
                    <StoryColumn />
                    <FlawsColumn />
                    <TreeColumn />
                </div>
            </section>
        </Show>
    }
}

#[component]
fn Transport() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let run = move |label: &'static str, title: &'static str, until: Until| {
        let run = move |_| stepping.steer(Control::Run(until));
        view! { <button class="outlined" title=title on:click=run>{label}</button> }
    };
    let paces = PACES.map(|(label, pace)| {
        view! { <option value=pace prop:selected=move || stepping.pace.get() == pace>{label}</option> }
    });
    let close = move |_| {
        browser::focus("step");
        stepping.planner.clear();
    };
    view! {
        <div class="stepper-bar">
            <button class="outlined" title="Forget every step and choice" on:click=move |_| stepping.begin()>
                "Restart"
            </button>
            <button
                class="outlined"
                aria-pressed=move || stepping.is_playing.get().to_string()
                on:click=move |_| if stepping.is_playing.get() { stepping.pause() } else { stepping.play() }
            >
                {Icon::Play.view()}
                "Play steps"
            </button>
            <select
                aria-label="Pace"
                on:change=move |event| stepping.pace.set(event_target_value(&event).parse().unwrap_or(1000))
            >
                {paces}
            </select>
            <div class="runs" role="group" aria-label="Run to the next">
                <span aria-hidden="true">"Run to"</span>
                {run("Choice", "Run until a flaw has several resolvers", Until::Choice)}
                {run("Dead end", "Run until a branch fails", Until::DeadEnd)}
                {run("Plan", "Run until there is a plan", Until::Plan)}
            </div>
            <History />
            <label title="Make a step of each move that the planner has no choice about">
                <input
                    type="checkbox"
                    prop:checked=stepping.shows_forced
                    on:change=move |event| stepping.show_forced(event_target_checked(&event))
                />
                "Step through forced moves"
            </label>
            <MaximiseButton pane=Pane::Steps />
            <IconButton icon=Icon::Close label="Close the steps" on:click=close />
        </div>
    }
}

#[component]
fn History() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let place = Memo::new(move |old: Option<&(u32, u32)>| {
        let frame = stepping.frame.get();
        let step = frame.as_ref().and_then(|frame| frame.step.as_ref()?.number);
        (step.or(old.map(|old| old.0)).unwrap_or(0), frame.map_or(0, |frame| frame.last_step))
    });
    let slider = NodeRef::<leptos::html::Input>::new();
    // The maximum goes first, or the browser would clamp the value to the old one.
    Effect::new(move || {
        let (step, last) = place.get();
        if let Some(slider) = slider.get() {
            slider.set_max(&last.to_string());
            slider.set_value(&step.to_string());
        }
    });
    let seek = move |event| {
        stepping.steer(Control::Seek(event_target_value(&event).parse().unwrap_or(0)));
    };
    view! {
        <div class="history">
            <input node_ref=slider type="range" aria-label="History" on:input=seek />
            <span>{move || format!("{} of {}", place.get().0, place.get().1)}</span>
        </div>
    }
}
