//! Messages about the page itself, as opposed to the problem.

use std::sync::Arc;

use gloo_timers::callback::Timeout;
use leptos::prelude::*;

use crate::widgets::{Icon, IconButton, coded};

const INFO_MS: u32 = 6000;

type Action = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Clone)]
struct Notice {
    number: u32,
    topic: &'static str,
    text: String,
    is_warning: bool,
    action: Option<Action>,
}

/// A notice replaces the one before it on the same topic.
#[derive(Clone, Copy, Default)]
pub struct Notices {
    shown: RwSignal<Vec<Notice>>,
    count: StoredValue<u32>,
}

impl Notices {
    /// Goes away by itself.
    pub fn inform(self, topic: &'static str, text: impl Into<String>) {
        let number = self.show(topic, text.into(), false, None);
        Timeout::new(INFO_MS, move || self.shown.write().retain(|old| old.number != number))
            .forget();
    }

    /// Stays until it is dismissed.
    pub fn warn(self, topic: &'static str, text: impl Into<String>) {
        self.show(topic, text.into(), true, None);
    }

    /// A warning with a button.
    pub fn offer(
        self,
        topic: &'static str,
        text: impl Into<String>,
        label: &'static str,
        action: impl Fn() + Send + Sync + 'static,
    ) {
        self.show(topic, text.into(), true, Some((label, Arc::new(action))));
    }

    pub fn dismiss(self, topic: &str) {
        if self.shown.read_untracked().iter().any(|old| old.topic == topic) {
            self.shown.write().retain(|old| old.topic != topic);
        }
    }

    fn show(
        self,
        topic: &'static str,
        text: String,
        is_warning: bool,
        action: Option<Action>,
    ) -> u32 {
        self.count.update_value(|count| *count += 1);
        let number = self.count.get_value();
        self.dismiss(topic);
        self.shown.write().push(Notice { number, topic, text, is_warning, action });
        number
    }
}

#[component]
pub fn NoticeBoard() -> impl IntoView {
    let notices = expect_context::<Notices>();
    let card = move |Notice { topic, text, is_warning, action, .. }: Notice| {
        let button = action.map(|(label, action)| {
            let act = move |_| {
                notices.dismiss(topic);
                action();
            };
            view! { <button class="outlined" on:click=act>{label}</button> }
        });
        view! {
            <div class="notice" class:warning=is_warning role=is_warning.then_some("alert")>
                <p>{coded(&text)}</p>
                {button}
                <IconButton icon=Icon::Close label="Dismiss" on:click=move |_| notices.dismiss(topic) />
            </div>
        }
    };
    view! {
        <section class="notices" aria-label="Notices" aria-live="polite">
            <For each=move || notices.shown.get() key=|notice| notice.number children=card />
        </section>
    }
}
