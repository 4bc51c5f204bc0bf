//! One click copies a link. The panel that opens offers the other forms.

use almanac::workbench::link::{LONG_LINK, Link};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::browser;
use crate::widgets::{Icon, Popover};
use crate::work::Page;

const PRIVACY: &str = "The link itself holds the files, the options, the view and any step. Nothing is sent to a server.";

#[component]
pub fn ShareButton() -> impl IntoView {
    view! {
        <Popover id="share" label="Share" icon=Icon::Link kind="panel">
            <SharePanel />
        </Popover>
    }
}

#[component]
fn SharePanel() -> impl IntoView {
    let (page, link) = (expect_context::<Page>(), RwSignal::new(None));
    spawn_local(async move {
        link.try_set(Some(Link::to(page.shared_with_step().await)));
    });
    move || link.get().map(|link| untrack(|| forms(page, link)))
}

fn forms(page: Page, link: Link) -> impl IntoView {
    let address = StoredValue::new(browser::address() + &link.fragment());
    let message = RwSignal::new("Copying…");
    let copy = move |text: String, done: &'static str| {
        let refused = "The browser did not allow copying. Copy the link from here:";
        spawn_local(async move {
            message.try_set(if browser::copy(&text).await { done } else { refused });
        });
    };
    copy(address.get_value(), "Link copied");
    let embed = move |_| copy(embed_code(&link), "Embed code copied");
    let download = move |_| {
        let name = page.workspace.download_name("almanac");
        browser::download_text(&name, "application/octet-stream", &address.read_value());
    };
    let length = address.read_value().len();
    let caution = (length > LONG_LINK).then(|| {
        let text = format!(
            "This link is too long to travel well: mail and chat programs may cut its {length} \
             characters. Send it as a file, which opens by dropping it on this page."
        );
        view! { <p class="caution">{text}</p> }
    });
    view! {
        <h2 aria-live="polite">{move || message.get()}</h2>
        <input
            aria-label="Link"
            readonly
            value=address.get_value()
            on:focus=browser::select_all
        />
        <p class="hint">{PRIVACY}</p>
        {caution}
        <div class="buttons">
            <button class="outlined" on:click=download>"Download as a file"</button>
            <button class="outlined" on:click=embed>"Copy embed code"</button>
        </div>
    }
}

fn embed_code(link: &Link) -> String {
    let source = browser::address() + &Link { embed: true, ..link.clone() }.fragment();
    let source = source.replace('&', "&amp;").replace('"', "&quot;");
    let style = "width: 100%; height: 520px; border: 1px solid #ccc";
    format!(r#"<iframe src="{source}" title="Almanac" style="{style}"></iframe>"#)
}
