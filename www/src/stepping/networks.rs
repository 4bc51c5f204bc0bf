//! The tab of the temporal network, the binding network and reachability.

use std::sync::Arc;

use almanac::workbench::session::{Answer, Ask, Query, StudyReply};
use almanac::workbench::stepper::{Listing, ListingRow, Network};
use leptos::prelude::*;

use super::prose::{prose, sourced};
use crate::planner::{Planner, live_answer};
use crate::views::{SceneView, Setting};

const ASPECTS: [(&str, &str); 3] =
    [("", "Time"), ("bindings", "Bindings"), ("reachability", "Reachability")];

#[component]
pub fn NetworksTab() -> impl IntoView {
    let (planner, aspect) = (expect_context::<Planner>(), Setting::new("network"));
    let answer = live_answer(move || {
        Query::Study(match aspect.value.read().as_str() {
            "bindings" => Ask::Listings(Network::Bindings),
            "reachability" => Ask::Listings(Network::Reachability),
            _ => Ask::TemporalNetwork,
        })
    });
    let scene = Memo::new(move |_| match &*answer.read() {
        Some(Answer::Study(StudyReply::Scene(scene))) => Some(Arc::clone(scene)),
        _ => None,
    });
    let tables = move || match &*answer.read() {
        Some(Answer::Study(StudyReply::Listings(all))) => Some(
            view! { <div class="sheet" tabindex="0">{all.iter().map(table).collect_view()}</div> },
        ),
        _ => None,
    };
    let button = move |(value, label): (&'static str, &'static str)| {
        let pressed = move || (*aspect.value.read() == value).to_string();
        view! { <button aria-pressed=pressed on:click=move |_| aspect.set(value.to_owned())>{label}</button> }
    };
    let nothing = || {
        view! {
            <div class="empty">
                <h2>"Press Step to look inside a partial plan"</h2>
                <p>"This view shows its time constraints, the values left to its variables, and what reachability removed."</p>
            </div>
        }
    };
    view! {
        <Show when=move || planner.stepping.get() fallback=nothing>
            <div class="segments" role="group" aria-label="Network">{ASPECTS.map(button)}</div>
            <Show when=move || scene.read().is_some()>
                <div class="scene-tab">
                    <SceneView scene=Signal::derive(move || scene.get().unwrap_or_default()) />
                </div>
            </Show>
            {tables}
        </Show>
    }
}

fn table(listing: &Listing) -> AnyView {
    let is_used = |&column: &usize| listing.rows.iter().any(|row| !row.cells[column].is_empty());
    let columns: Vec<_> = (0..listing.columns.len()).filter(is_used).collect();
    let headings =
        columns.iter().map(|&at| view! { <th scope="col">{listing.columns[at].clone()}</th> });
    let row = |row: &ListingRow| {
        let place = Some(row.span).filter(|span| span.start < span.end);
        let cells = columns.iter().map(|&at| {
            view! { <td>{if at == 0 { sourced(&row.cells[at], place) } else { prose(&row.cells[at]) }}</td> }
        });
        view! { <tr class:changed=row.changed>{cells.collect_view()}</tr> }
    };
    let table = (!columns.is_empty()).then(|| {
        view! {
            <table>
                <thead><tr>{headings.collect_view()}</tr></thead>
                <tbody>{listing.rows.iter().map(row).collect_view()}</tbody>
            </table>
        }
    });
    let more = (listing.omitted > 0).then(|| format!("And {} more.", listing.omitted));
    view! { <h2>{listing.title.clone()}</h2> <p>{listing.note.clone()}</p> {table} <p>{more}</p> }
        .into_any()
}
