//! Panels that drop from a button. The browser closes them on Escape or a click elsewhere.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, KeyboardEvent};

use super::Icon;
use crate::browser;

/// A button and its panel, whose contents are built each time it opens.
#[component]
pub fn Popover(
    /// The panel's id. The button's is this and `-button`.
    id: &'static str,
    label: &'static str,
    /// Shown in place of the label, which screen readers still say first.
    #[prop(optional, into)]
    caption: Option<Signal<String>>,
    #[prop(optional)] icon: Option<Icon>,
    /// `menu` for a list of [`MenuItem`]s, or `panel`.
    #[prop(default = "menu")]
    kind: &'static str,
    /// Show only the icon.
    #[prop(optional)]
    compact: bool,
    children: ChildrenFn,
) -> impl IntoView {
    let (button, panel) = (NodeRef::<html::Button>::new(), NodeRef::<html::Div>::new());
    let open = RwSignal::new(false);
    let toggle = move |event: web_sys::Event| {
        let state = js_sys::Reflect::get(&event, &"newState".into()).unwrap_or_default();
        open.set(state == "open");
        if let (Some(button), Some(panel)) = (button.get_untracked(), panel.get_untracked()) {
            place(&panel, &button);
        }
    };
    let walk = move |event: KeyboardEvent| {
        if let Some(panel) = panel.get_untracked().filter(|_| kind == "menu") {
            walk_items(&panel, &event);
        }
    };
    view! {
        <button
            id=format!("{id}-button")
            node_ref=button
            class:icon-button=compact
            class:has-icon=icon.is_some()
            popovertarget=id
            title=compact.then_some(label)
            on:keydown=walk
        >
            {icon.map(Icon::view)}
            <span class="label" class:unseen=compact || caption.is_some()>{label}</span>
            {caption.map(|caption| view! { <span class="caption">{caption}</span> })}
            {(kind == "menu" && !compact).then(|| Icon::Chevron.view())}
        </button>
        <div
            id=id
            node_ref=panel
            popover="auto"
            class=format!("popover {kind}")
            on:keydown=walk
            on:beforetoggle=toggle
        >
            {move || open.get().then(|| children())}
        </div>
    }
}

/// Under the button. The style sheet keeps it inside the window, whatever its width.
fn place(panel: &HtmlElement, button: &HtmlElement) {
    let anchor = button.get_bounding_client_rect();
    let style = format!("--top: {}px; --left: {}px", anchor.bottom() + 4.0, anchor.left());
    let _ = panel.set_attribute("style", &style);
}

fn walk_items(panel: &HtmlElement, event: &KeyboardEvent) {
    let Ok(items) = panel.query_selector_all("button:enabled") else { return };
    let count = items.length();
    let active = document().active_element();
    let at = (0..count).find(|&at| items.item(at).as_ref() == active.as_deref());
    let next = match event.key().as_str() {
        _ if count == 0 => return,
        "ArrowDown" => at.map_or(0, |at| (at + 1) % count),
        "ArrowUp" => at.map_or(count - 1, |at| (at + count - 1) % count),
        _ => return,
    };
    event.prevent_default();
    if let Some(item) = items.item(next) {
        let _ = item.unchecked_into::<HtmlElement>().focus();
    }
}

/// A line of a menu. Choosing it closes the menu.
#[component]
pub fn MenuItem(
    #[prop(into)] label: String,
    /// A second line.
    #[prop(optional, into)]
    detail: Option<String>,
    /// Its shortcut, in which `Mod` stands for Ctrl or ⌘.
    #[prop(optional)]
    keys: Option<&'static str>,
    #[prop(optional)] disabled: bool,
    #[prop(into)] action: Callback<()>,
) -> impl IntoView {
    let choose = move |event: web_sys::MouseEvent| {
        let menu = event_target::<web_sys::Element>(&event).closest("[popover]");
        if let Ok(Some(menu)) = menu {
            let _ = menu.unchecked_into::<HtmlElement>().hide_popover();
        }
        action.run(());
    };
    view! {
        <button class="menu-item" disabled=disabled on:click=choose>
            <span>{label}</span>
            {keys.map(|keys| view! { <kbd>{keys.replace("Mod", browser::command_key())}</kbd> })}
            {detail.map(|detail| view! { <small>{detail}</small> })}
        </button>
    }
}
