//! The bar at the foot of the page.

use almanac::workbench::session::{Ending, Race};
use leptos::prelude::*;

use crate::stepping::prose;
use crate::widgets::coded;
use crate::work::{Page, Safety};

/// A search that is still running by then says which goals it has reached.
const PATIENCE_MS: f64 = 3000.0;

#[component]
pub fn StatusBar() -> impl IntoView {
    let page = expect_context::<Page>();
    let race = page.planner.race;
    let sentence = Memo::new(move |_| {
        let concluded = race.read().as_ref().map(Race::sentence);
        concluded.or_else(|| page.stepping.status()).unwrap_or_else(|| "Ready".into())
    });
    let counters = move || {
        let race = race.read();
        let race =
            race.as_ref().filter(|race| !race.lanes().is_empty() && !race.is_unreadable())?;
        Some(counters(race, page.planner.milliseconds.get()))
    };
    let goals = Memo::new(move |_| {
        let is_due = !page.planner.searching.get() || page.planner.milliseconds.get() > PATIENCE_MS;
        Some(race.read().as_ref()?.goals().filter(|_| is_due)?.sentences().join(" "))
    });
    let safety = move || match page.keeper.safety.get() {
        Safety::Untouched => "",
        Safety::Pending | Safety::Saved => "Saved in this browser",
        Safety::Failed => "Not saved",
    };
    view! {
        <footer class="status-bar">
            <p role="status" class=move || race.read().as_ref().map_or("", tone)>{move || coded(&sentence.read())}</p>
            <p class="counters">{counters}</p>
            <p class="safety" class:failed=move || page.keeper.safety.get() == Safety::Failed>
                {safety}
            </p>
            {move || goals.get().map(|text| view! { <p class="goal-report">{prose(&text)}</p> })}
        </footer>
    }
}

fn tone(race: &Race) -> &'static str {
    match race.ending() {
        None => "busy",
        Some(_) if race.best().is_some() => "good",
        Some(Ending::Limit(_) | Ending::Stopped) => "undecided",
        Some(_) => "bad",
    }
}

fn counters(race: &Race, milliseconds: f64) -> String {
    let total = race.total();
    let tenths = (milliseconds / 100.0) as u64;
    let time = match tenths {
        0..10 => format!("{} ms", milliseconds.ceil() as u64),
        _ => format!("{}.{} s", tenths / 10, tenths % 10),
    };
    let nodes = if total.generated == 1 { "node" } else { "nodes" };
    let mut text =
        format!("{} {nodes} · {} expanded", grouped(total.generated), grouped(total.expanded));
    if race.is_running() {
        text += &format!(" · {} MB", total.memory_bytes >> 20);
    }
    format!("{text} · {time}")
}

fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
