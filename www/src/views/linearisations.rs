//! The sequences of actions that a finished partial order allows, listed under its graph.

use almanac::workbench::views::Linearisations;
use leptos::prelude::*;

use crate::stepping::counted;

pub fn linearisations(Linearisations { count, is_exact, listed }: &Linearisations) -> AnyView {
    let mut summary = counted(*count, "linearisation");
    if !is_exact {
        summary = format!("At least {summary}");
    }
    if *count > listed.len() as u64 || !is_exact {
        summary += &format!(", of which {} are listed", listed.len());
    }
    let sequence = |names: &Vec<String>| {
        let names = names.iter().map(|name| view! { <code>{name.clone()}</code> " " });
        view! { <li>{names.collect_view()}</li> }
    };
    view! {
        <details class="linearisations" open={*count <= 2}>
            <summary>{summary}</summary>
            <ol tabindex="0" aria-label="Linearisations">{listed.iter().map(sequence).collect_view()}</ol>
        </details>
    }
    .into_any()
}
