//! The controls of a run, and the state of the world at the cursor.

use almanac::acting::Durations;
use almanac::workbench::session::{Cue, History, RunEvent};
use leptos::prelude::*;

use super::Player;
use super::disturb::{Disturbances, Outcome};
use crate::browser;

/// The most running actions and uncertain delays that the panel lists.
const MOST_LISTED: usize = 60;

#[component]
pub fn SimulateButton() -> impl IntoView {
    let player = expect_context::<Player>();
    let (planner, is_open) = (player.planner, move || player.run.read().is_some());
    view! {
        <button
            type="button"
            class="outlined"
            title="Run the plan in a simulated world"
            disabled=move || !planner.has_plan.get() || planner.searching.get()
            aria-pressed=move || is_open().to_string()
            on:click=move |_| player.cue(if is_open() { Cue::Close } else { Cue::Begin })
        >
            "Simulate"
        </button>
    }
}

#[component]
pub fn SimulationPanel() -> impl IntoView {
    let player = expect_context::<Player>();
    view! {
        <Show when=move || player.run.read().is_some()>
            <section class="simulation" aria-label="Simulation">
                <Transport player />
                <div class="simulation-body">
                    <Outcome player />
                    <Knowledge player />
                    <World player />
                    <Lengths player />
                    <Disturbances player />
                </div>
            </section>
        </Show>
    }
}

#[component]
fn Transport(player: Player) -> impl IntoView {
    let now = Memo::new(move |_| player.now());
    let number = |event| event_target_value(&event).parse::<f64>().unwrap_or_default();
    view! {
        <div class="scene-bar">
            <button type="button" class="outlined transport" on:click=move |_| if player.is_playing() { player.pause() } else { player.play() }>
                {move || if player.is_playing() { "Pause" } else { "Play" }}
            </button>
            <input
                type="range"
                aria-label="Time"
                aria-valuetext=move || player.time_text(now.get())
                max=move || player.run().end
                prop:value=move || player.run.with(|_| now.get())
                on:input=move |event| player.seek(number(event))
            />
            <span class="clock">{move || format!("{} of {}", player.time_text(now.get()), player.time_text(player.run().end))}</span>
            <select aria-label="Speed" on:change=move |event| player.speed.set(number(event))>
                {[0.25, 1.0, 4.0].map(|speed: f64| view! {
                    <option value=speed prop:selected=move || player.speed.get() == speed>{format!("{speed}×")}</option>
                })}
            </select>
        </div>
    }
}

#[component]
fn World(player: Player) -> impl IntoView {
    let now = Memo::new(move |_| player.now());
    let running = Memo::new(move |_| {
        let names: Vec<_> = player
            .run()
            .running_at(now.get())
            .take(MOST_LISTED)
            .map(|it| it.name.clone())
            .collect();
        if names.is_empty() {
            "Nothing is under way.".to_owned()
        } else {
            format!("Under way: {}", names.join(", "))
        }
    });
    let rows = move || {
        let row = |history: &History| {
            let (name, history) = (history.fluent.clone(), history.clone());
            let value = Memo::new(move |_| history.value_at(now.get()));
            view! { <tr><th scope="row">{name}</th><td>{value}</td></tr> }
        };
        player.run().fluents.iter().map(row).collect_view()
    };
    let more = move || Some(player.run().unlisted_fluents).filter(|&count| count > 0);
    view! {
        <section aria-label="State of the world" tabindex="0">
            <h2>"State at " {move || player.time_text(now.get())}</h2>
            <table><tbody>{rows}</tbody></table>
            {move || more().map(|count| view! { <p>{format!("The timelines show {count} more.")}</p> })}
            <p>{running}</p>
        </section>
    }
}

/// The hidden and invisible points, as they are and as the executor knows them.
#[component]
fn Knowledge(player: Player) -> impl IntoView {
    let now = Memo::new(move |_| player.now());
    let row = move |event: &RunEvent| {
        let (now, scale) = (now.get(), player.run().scale);
        let (truth, knowledge) = (event.truth_at(now, scale), event.knowledge_at(now, scale));
        view! { <tr><th scope="row">{event.name.clone()}</th><td>{truth}</td><td>{knowledge}</td></tr> }
    };
    view! {
        <Show when=move || !player.run().events.is_empty()>
            <section class="knowledge" aria-label="Truth and knowledge" tabindex="0">
                <h2>"Truth and knowledge"</h2>
                <table>
                    <thead><tr><th scope="col">"Event"</th><th scope="col">"In the world"</th><th scope="col">"For the executor"</th></tr></thead>
                    <tbody>{move || player.run().events.iter().map(row).collect_view()}</tbody>
                </table>
            </section>
        </Show>
    }
}

#[component]
fn Lengths(player: Player) -> impl IntoView {
    let count = Memo::new(move |_| player.run().delays.len());
    let pick = move |label: &'static str, durations: fn() -> Durations| {
        view! { <button type="button" class="outlined" on:click=move |_| player.cue(Cue::Pick(durations()))>{label}</button> }
    };
    let slider = move |delay: usize| {
        let own = Memo::new(move |_| player.run().delays.get(delay).cloned());
        let length = move || own.get().map(|it| it.length).unwrap_or_default();
        let set = move |event| {
            if let Ok(length) = event_target_value(&event).parse() {
                player.cue(Cue::SetLength { delay, length });
            }
        };
        view! {
            <label class="length">
                <span>{move || own.get().map(|it| it.name)}</span>
                <input
                    type="range"
                    min=move || own.get().map(|it| it.min)
                    max=move || own.get().map(|it| it.max)
                    prop:value=length
                    aria-valuetext=move || player.time_text(length())
                    on:input=set
                />
                <span aria-hidden="true">{move || player.time_text(length())}</span>
            </label>
        }
    };
    let is_uncertain = move || count.get() > 0;
    view! {
        <Show when=is_uncertain>
            <section aria-label="Uncertain durations">
                <h2>"Uncertain durations"</h2>
                <div class="choices">
                    {pick("Random", || Durations::Random(browser::random()))}
                    {pick("Shortest", || Durations::Shortest)}
                    {pick("Longest", || Durations::Longest)}
                </div>
                {move || (0..count.get().min(MOST_LISTED)).map(slider).collect_view()}
                <p>"You can also drag an uncertain end in the Gantt chart."</p>
            </section>
        </Show>
    }
}
