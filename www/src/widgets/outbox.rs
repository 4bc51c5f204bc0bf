//! A link on its way to someone else.

use almanac::workbench::link::{Link, caution};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;

use crate::browser;

#[derive(Clone, Copy, Default)]
pub struct Outbox {
    /// Empty until there is one.
    pub address: RwSignal<String>,
    /// What has become of it.
    pub message: RwSignal<&'static str>,
}

impl Outbox {
    pub fn put(self, link: &Link) -> String {
        let address = browser::address() + &link.fragment();
        self.address.try_set(address.clone());
        address
    }

    /// Takes a text or a promise of one, as [`browser::copy`] does.
    pub fn copy(self, text: &JsValue, done: &'static str) {
        let refused = "The browser did not allow copying. Copy the link from here:";
        let copied = browser::copy(text);
        self.message.set("Copying…");
        spawn_local(async move {
            self.message.try_set(if copied.await { done } else { refused });
        });
    }

    pub fn download(self, name: &str) {
        browser::download_text(name, "application/octet-stream", &self.address.read_untracked());
    }

    /// Why an address may not open for its reader, and what to do about it.
    pub fn warning(address: &str) -> Option<String> {
        if let Err(error) = Link::parse(address) {
            return Some(format!("This will not open, even as a file: {error}."));
        }
        let advice = "Send it as a file, which opens by dropping it on this page.";
        caution(address.len()).map(|caution| format!("{caution} {advice}"))
    }

    pub fn view(self) -> AnyView {
        let link = move || {
            let address = Some(self.address.get()).filter(|it| !it.is_empty())?;
            let warning = Self::warning(&address).map(|it| view! { <p class="caution">{it}</p> });
            Some(view! {
                <input aria-label="Link" readonly value=address on:focus=browser::select_all />
                {warning}
            })
        };
        view! { <h2 aria-live="polite">{self.message}</h2> {link} }.into_any()
    }
}
