//! The controls in a view's toolbar. Their values live where a shared link picks them up.

use leptos::prelude::*;

use crate::work::Workspace;

/// One named value of the view's settings. The empty text is the default, and is not stored.
#[derive(Clone, Copy)]
pub struct Setting {
    name: &'static str,
    workspace: Workspace,
    pub value: Memo<String>,
}

impl Setting {
    pub fn new(name: &'static str) -> Self {
        let workspace = expect_context::<Workspace>();
        let value = Memo::new(move |_| {
            workspace.view.read().settings.get(name).cloned().unwrap_or_default()
        });
        Self { name, workspace, value }
    }

    pub fn is_on(self) -> bool {
        !self.value.read().is_empty()
    }

    pub fn set(self, value: String) {
        let settings = &mut self.workspace.view.write().settings;
        if value.is_empty() {
            settings.remove(self.name);
        } else {
            settings.insert(self.name.to_owned(), value);
        }
    }
}

/// Each option is a value and its text.
#[component]
pub fn Choice(
    label: &'static str,
    setting: Setting,
    #[prop(into)] options: Signal<Vec<(String, String)>>,
    /// The option that shows while the setting is empty.
    #[prop(optional, into)]
    usual: Signal<&'static str>,
) -> impl IntoView {
    let option = move |(value, text): (String, String)| {
        let own = value.clone();
        let is_selected =
            move || if setting.is_on() { *setting.value.read() == own } else { usual.get() == own };
        view! { <option value=value prop:selected=is_selected>{text}</option> }
    };
    view! {
        <select aria-label=label title=label on:change=move |event| setting.set(event_target_value(&event))>
            {move || options.get().into_iter().map(option).collect_view()}
        </select>
    }
}

pub fn options(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|&(value, text)| (value.to_owned(), text.to_owned())).collect()
}

#[component]
pub fn Switch(label: &'static str, setting: Setting) -> impl IntoView {
    let toggle =
        move |event| setting.set(if event_target_checked(&event) { "on" } else { "" }.to_owned());
    view! {
        <label class="switch">
            <input type="checkbox" prop:checked=move || setting.is_on() on:change=toggle />
            {label}
        </label>
    }
}

#[component]
pub fn Filter(label: &'static str, setting: Setting) -> impl IntoView {
    view! {
        <input
            type="search"
            aria-label=label
            placeholder=label
            spellcheck="false"
            autocapitalize="off"
            prop:value=move || setting.value.get()
            on:input=move |event| setting.set(event_target_value(&event))
        />
    }
}
