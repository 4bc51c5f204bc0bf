use leptos::prelude::*;
use web_sys::KeyboardEvent;

use crate::browser;

/// A row of tabs for the element whose id is `panel`. The arrow keys move along it.
#[component]
pub fn Tabs(
    panel: &'static str,
    label: &'static str,
    #[prop(into)] names: Signal<Vec<String>>,
    #[prop(into)] selected: Signal<usize>,
    /// A tab that matters even while another is selected.
    #[prop(optional, into)]
    marked: MaybeProp<usize>,
    #[prop(into)] select: Callback<(usize,)>,
) -> impl IntoView {
    let id = move |index: usize| format!("{panel}-tab-{index}");
    let count = Memo::new(move |_| names.read().len());
    Effect::new(move || {
        let id = id(selected.get());
        request_animation_frame(move || scroll_row_to(&id));
    });
    let walk = move |event: KeyboardEvent| {
        let (at, count) = (selected.get_untracked(), count.get_untracked());
        let next = match event.key().as_str() {
            "ArrowRight" => (at + 1) % count,
            "ArrowLeft" => (at + count - 1) % count,
            "Home" => 0,
            "End" => count - 1,
            _ => return,
        };
        event.prevent_default();
        select.run((next,));
        browser::focus(&id(next));
    };
    let tab = move |index: usize| {
        let is_selected = move || selected.get() == index;
        view! {
            <button
                id=id(index)
                role="tab"
                class:marked=move || marked.get() == Some(index)
                aria-controls=panel
                aria-selected=move || is_selected().to_string()
                tabindex=move || if is_selected() { "0" } else { "-1" }
                on:click=move |_| select.run((index,))
            >
                {move || names.read().get(index).cloned()}
            </button>
        }
    };
    view! {
        <div class="tabs" role="tablist" aria-label=label on:keydown=walk>
            <For each=move || 0..count.get() key=|index| *index children=tab />
        </div>
    }
}

/// `scrollIntoView` would also scroll a page that embeds this one.
fn scroll_row_to(id: &str) {
    let Some(tab) = browser::element(id) else { return };
    let Some(row) = tab.parent_element() else { return };
    let (tab, visible) = (tab.get_bounding_client_rect(), row.get_bounding_client_rect());
    let beyond = (tab.left() - visible.left()).min(0.0) + (tab.right() - visible.right()).max(0.0);
    row.scroll_by_with_x_and_y(beyond, 0.0);
}
