//! The options panel, which explains each choice.

use almanac::workbench::project::Settings;
use leptos::prelude::*;

use super::choices::{
    CONTROLLABILITIES, Choice, OBJECTIVES, REACHABILITIES, STRATEGIES, WORKERS, languages,
};
use crate::widgets::{Icon, Popover};
use crate::work::Page;

/// The part of the settings that a control stands for.
type Field<T> = fn(&mut Settings) -> &mut T;

#[component]
pub fn OptionsPanel() -> impl IntoView {
    let page = expect_context::<Page>();
    let reset = move |_| page.change_settings(|settings| *settings = Settings::default());
    view! {
        <Popover id="options" label="Options" icon=Icon::Sliders kind="panel">
            {main_options()}
            <details>
                <summary>"Search techniques"</summary>
                {techniques()}
            </details>
            <button class="outlined" on:click=reset>"Restore the defaults"</button>
        </Popover>
    }
}

fn main_options() -> Vec<AnyView> {
    vec![
        select("Strategy", |s| &mut s.options.configuration.strategy, STRATEGIES),
        select("Objective", |s| &mut s.options.objective, OBJECTIVES),
        select("Uncertain durations", |s| &mut s.options.controllability, CONTROLLABILITIES),
        select("Language", |s| &mut s.language, &languages()),
        select("Workers", |s| &mut s.workers, WORKERS),
        number(
            "Time limit",
            "Seconds after which the search gives up.",
            |s| s.time_limit.map(u64::from),
            |s, seconds| s.time_limit = seconds.filter(|&seconds| seconds > 0),
        ),
        number(
            "Node limit",
            "Partial plans that a worker may try. Unlike time, it is the same on every machine.",
            |s| s.options.node_limit,
            |s, nodes| s.options.node_limit = nodes.filter(|&nodes| nodes > 0).map(u64::from),
        ),
    ]
}

fn techniques() -> Vec<AnyView> {
    vec![
        select("Reachability", |s| &mut s.options.configuration.reachability, REACHABILITIES),
        switch(
            "Grounding",
            "Lists the instances of each action. Reachability and the causal network need it.",
            |s| &mut s.options.configuration.grounding,
        ),
        switch(
            "Causal network",
            "Follows how each fluent can change, to bound times and estimate what is missing.",
            |s| &mut s.options.configuration.causal_network,
        ),
        switch(
            "Delay check",
            "Counts on a task for a condition only if there is time for its effect.",
            |s| &mut s.options.configuration.delay_check,
        ),
        switch(
            "Refinement variables",
            "Narrows a task's arguments to those that some action can refine.",
            |s| &mut s.options.configuration.refinement_variables,
        ),
        switch(
            "Incremental reachability",
            "Repeats the analysis after each refinement, and not only at the start.",
            |s| &mut s.options.configuration.incremental_reachability,
        ),
        switch("Restarts", "Starts again in another order when a search stalls.", |s| {
            &mut s.options.configuration.restarts
        }),
        switch("Lookahead", "Lets a progression try a whole relaxed plan at once.", |s| {
            &mut s.options.configuration.lookahead
        }),
        switch(
            "Mutexes",
            "Finds pairs of facts that never hold together, to refute goals and prune actions.",
            |s| &mut s.options.configuration.mutexes,
        ),
        number(
            "Epsilon",
            "How much worse than the best, in percent, the current branch may get. 0 gives A*.",
            |s| Some(s.options.configuration.epsilon.into()),
            |s, percent| s.options.configuration.epsilon = percent.unwrap_or(0),
        ),
        number(
            "Seed",
            "Varies how ties are broken. 0 keeps the order of the text.",
            |s| Some(s.options.configuration.seed.into()),
            |s, seed| s.options.configuration.seed = seed.unwrap_or(0),
        ),
    ]
}

fn settings(page: Page) -> Settings {
    page.workspace.project.read().settings.clone()
}

fn id_of(label: &str) -> String {
    format!("option-{}", label.to_ascii_lowercase().replace(' ', "-"))
}

fn help_id_of(label: &str) -> String {
    id_of(label) + "-help"
}

fn row(label: &'static str, help: Signal<&'static str>, control: AnyView) -> AnyView {
    view! {
        <div class="option">
            <label for=id_of(label)>{label}</label>
            {control}
            <p class="hint" id=help_id_of(label)>{move || help.get()}</p>
        </div>
    }
    .into_any()
}

fn select<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    field: Field<T>,
    choices: &[Choice<T>],
) -> AnyView {
    let page = expect_context::<Page>();
    let values = StoredValue::new(choices.iter().map(|choice| choice.0).collect::<Vec<T>>());
    let chosen = Signal::derive(move || {
        let value = *field(&mut settings(page));
        values.read_value().iter().position(|each| *each == value).unwrap_or(0)
    });
    let choose = move |index: usize| {
        page.change_settings(|settings| *field(settings) = values.read_value()[index]);
    };
    let texts = choices.iter().map(|choice| (choice.1, choice.2)).collect();
    menu(label, texts, chosen, Callback::new(choose))
}

/// The part of [`select`] that is the same for every type.
fn menu(
    label: &'static str,
    texts: Vec<(&'static str, &'static str)>,
    chosen: Signal<usize>,
    choose: Callback<usize>,
) -> AnyView {
    let options = texts.iter().enumerate().map(|(index, &(name, _))| {
        view! { <option prop:selected=move || chosen.get() == index>{name}</option> }
    });
    let options = options.collect_view();
    let change = move |event| {
        let index = event_target::<web_sys::HtmlSelectElement>(&event).selected_index();
        choose.run(index.max(0) as usize);
    };
    let control = view! {
        <select id=id_of(label) aria-describedby=help_id_of(label) on:change=change>{options}</select>
    };
    row(label, Signal::derive(move || texts[chosen.get()].1), control.into_any())
}

fn switch(label: &'static str, help: &'static str, field: Field<bool>) -> AnyView {
    let page = expect_context::<Page>();
    let change = move |event| {
        page.change_settings(|settings| *field(settings) = event_target_checked(&event));
    };
    let control = view! {
        <input
            id=id_of(label)
            type="checkbox"
            aria-describedby=help_id_of(label)
            prop:checked=move || *field(&mut settings(page))
            on:change=change
        />
    };
    row(label, Signal::stored(help), control.into_any())
}

fn number(
    label: &'static str,
    help: &'static str,
    get: fn(&Settings) -> Option<u64>,
    set: fn(&mut Settings, Option<u32>),
) -> AnyView {
    let page = expect_context::<Page>();
    let change = move |event| {
        let value = event_target::<web_sys::HtmlInputElement>(&event).value_as_number();
        let whole = value.is_finite().then(|| value.ceil() as u32);
        page.change_settings(|settings| set(settings, whole));
    };
    let control = view! {
        <input
            id=id_of(label)
            type="number"
            min="0"
            placeholder="None"
            aria-describedby=help_id_of(label)
            prop:value=move || get(&settings(page)).map(|n| n.to_string()).unwrap_or_default()
            on:change=change
        />
    };
    row(label, Signal::stored(help), control.into_any())
}
