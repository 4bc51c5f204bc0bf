//! One click copies a link. The panel that opens offers the other forms.

use almanac::workbench::link::{Link, Shared};
use leptos::prelude::*;
use wasm_bindgen_futures::future_to_promise;

use crate::browser;
use crate::widgets::{Icon, Outbox, Popover};
use crate::work::Page;

const PRIVACY: &str = "The link itself holds the project's files, the options, the view, and the plan or step on show. Nothing is sent to a server.";

#[component]
pub fn ShareButton() -> impl IntoView {
    let (page, outbox) = (expect_context::<Page>(), Outbox::default());
    // `None` until the worker has told of the plan or the step.
    let shared = RwSignal::new(None::<Shared>);
    let share = move |event: web_sys::MouseEvent| {
        let button = event_target::<web_sys::Element>(&event).closest("#share-button");
        let is_open = document().query_selector("#share:popover-open").is_ok_and(|it| it.is_some());
        if is_open || !matches!(button, Ok(Some(_))) {
            return;
        }
        shared.set(None);
        outbox.address.set(String::new());
        let address = future_to_promise(async move {
            let whole = page.shared_whole().await;
            shared.set(Some(whole.clone()));
            Ok(outbox.put(&Link::to(whole)).into())
        });
        outbox.copy(&address, "Link copied");
    };
    let embed = move |_| {
        if let Some(shared) = shared.get_untracked() {
            outbox.copy(&embed_code(shared).into(), "Embed code copied");
        }
    };
    let narrow = move |_| {
        let alone =
            shared.get_untracked().map(|it| Shared { others: Vec::new(), position: 0, ..it });
        if let Some(alone) = &alone {
            outbox
                .copy(&outbox.put(&Link::to(alone.clone())).into(), "Link to this problem copied");
        }
        browser::focus("share-button");
        shared.set(alone);
    };
    let download = move |_| outbox.download(&page.workspace.download_name("almanac"));
    let is_alone = move || shared.read().as_ref().is_none_or(|it| it.others.is_empty());
    let is_waiting = move || shared.read().is_none();
    view! {
        <div class="sharing" on:click=share>
            <Popover id="share" label="Share" icon=Icon::Link kind="panel">
                {outbox.view()}
                <p class="hint">{PRIVACY}</p>
                <div class="buttons">
                    <button class="outlined" disabled=is_waiting on:click=download>"Download as a file"</button>
                    <button class="outlined" disabled=is_waiting on:click=embed>"Copy embed code"</button>
                    <button class="outlined" hidden=is_alone on:click=narrow>"Leave out the other problems"</button>
                </div>
            </Popover>
        </div>
    }
}

fn embed_code(shared: Shared) -> String {
    let source = browser::address() + &Link { embed: true, ..Link::to(shared) }.fragment();
    let source = source.replace('&', "&amp;").replace('"', "&quot;");
    let style = "width: 100%; height: 520px; border: 1px solid #ccc";
    format!(r#"<iframe src="{source}" title="Almanac" style="{style}"></iframe>"#)
}
