//! A scene's facts as a table, for screen readers and for looking things up.

use almanac::workbench::views::{Item, ItemId};
use leptos::prelude::*;

use super::stage::Stage;

/// Thousands of rows would stall the page, so they come this many at a time.
const PAGE: usize = 100;

#[component]
pub fn FactTable(stage: Stage) -> impl IntoView {
    let wanted = RwSignal::new(0);
    let count = Memo::new(move |_| stage.scene.read().items.len());
    let last_page = move || count.get().saturating_sub(1) / PAGE;
    let page = Memo::new(move |_| wanted.get().min(last_page()));
    let table = move || {
        let scene = stage.scene.get();
        let columns = scene.used_columns();
        let headings =
            columns.iter().map(|&at| view! { <th scope="col">{scene.columns[at].clone()}</th> });
        let items = scene.items.iter().zip(0..).skip(page.get() * PAGE).take(PAGE);
        let rows = items.map(|(item, id)| row(stage, item, id, &columns)).collect_view();
        let headings = headings.collect_view();
        let caption =
            if scene.items.is_empty() { scene.empty.clone() } else { scene.title.clone() };
        view! {
            <table>
                <caption>{caption}</caption>
                <thead><tr>{headings}</tr></thead>
                <tbody>{rows}</tbody>
            </table>
        }
    };
    let range = move || {
        let first = page.get() * PAGE;
        format!("{} to {} of {}", first + 1, (first + PAGE).min(count.get()), count.get())
    };
    let is_paged = move || last_page() > 0;
    view! {
        <div class="fact-table" tabindex="0" role="region" aria-label="Table">{table}</div>
        <Show when=is_paged>
            <div class="scene-bar">
                <button disabled=move || page.get() == 0 on:click=move |_| wanted.set(page.get() - 1)>"Previous rows"</button>
                <span>{range}</span>
                <button disabled=move || page.get() == last_page() on:click=move |_| wanted.set(page.get() + 1)>"Next rows"</button>
            </div>
        </Show>
    }
}

fn row(stage: Stage, item: &Item, id: ItemId, columns: &[usize]) -> impl IntoView + use<> {
    let fact = |at: usize| item.facts.get(at).cloned().unwrap_or_default();
    let cells = columns.iter().skip(1).map(|&at| view! { <td>{fact(at)}</td> }).collect_view();
    let (name, item) = (fact(0), item.clone());
    let is_changed = item.changed;
    let is_lit = Memo::new(move |_| stage.spotlight.lit.read().lights(&item));
    view! {
        <tr class:changed=is_changed aria-current=move || is_lit.get().then_some("true")>
            <th scope="row">
                <button type="button" on:click=move |_| stage.pick(Some(id))>{name}</button>
                {is_changed.then(|| view! { <span class="unseen">" (changed)"</span> })}
            </th>
            {cells}
        </tr>
    }
}
