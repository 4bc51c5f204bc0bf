use leptos::html;
use leptos::prelude::*;

use super::{Icon, IconButton};
use crate::browser;

/// A modal dialog, whose contents are built each time it opens.
#[component]
pub fn Dialog(title: &'static str, open: RwSignal<bool>, children: ChildrenFn) -> impl IntoView {
    let dialog = NodeRef::<html::Dialog>::new();
    let follow = move || match dialog.get_untracked() {
        Some(dialog) if open.get_untracked() => drop(dialog.show_modal()),
        Some(dialog) => dialog.close(),
        None => {}
    };
    // The contents come first, so that the browser finds what to focus.
    Effect::watch(move || open.get(), move |_, _, _| queue_microtask(follow), false);
    let contents = move || {
        view! {
            <h2>{title}</h2>
            {children()}
            <IconButton icon=Icon::Close label="Close" on:click=move |_| open.set(false) />
        }
    };
    view! {
        <dialog node_ref=dialog aria-label=title on:close=move |_: web_sys::Event| open.set(false)>
            {move || open.get().then(&contents)}
        </dialog>
    }
}

/// Asks for a new name.
#[component]
pub fn NameDialog(
    title: &'static str,
    open: RwSignal<bool>,
    #[prop(into)] current: Signal<String>,
    #[prop(into)] rename: Callback<(String,)>,
) -> impl IntoView {
    let input = NodeRef::<html::Input>::new();
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let name = input.get_untracked().map(|input| input.value()).unwrap_or_default();
        if !name.trim().is_empty() {
            rename.run((name.trim().to_owned(),));
            open.set(false);
        }
    };
    view! {
        <Dialog title open>
            <form class="inline-form" on:submit=submit>
                <input
                    node_ref=input
                    aria-label="Name"
                    required
                    autofocus
                    value=current.get_untracked()
                    on:focus=browser::select_all
                />
                <button class="primary">"Rename"</button>
            </form>
        </Dialog>
    }
}
