use leptos::html;
use leptos::prelude::*;
use web_sys::{Element, KeyboardEvent, PointerEvent};

const LEAST: f64 = 15.0;
const MOST: f64 = 92.0;
const KEY_STEP: f64 = 3.0;

/// Two panes and a divider that the pointer and the arrow keys move.
#[component]
pub fn Split(
    /// Names the divider.
    label: &'static str,
    /// The percentage that the first pane takes.
    share: RwSignal<f64>,
    /// One pane above the other.
    #[prop(optional)]
    stacked: bool,
    #[prop(into)] first: ViewFnOnce,
    #[prop(into)] second: ViewFnOnce,
) -> impl IntoView {
    let whole = NodeRef::<html::Div>::new();
    let percent = move || share.get().clamp(LEAST, MOST);
    let grab = |event: PointerEvent| {
        event.prevent_default();
        let _ = event_target::<Element>(&event).set_pointer_capture(event.pointer_id());
    };
    let drag = move |event: PointerEvent| {
        let is_held = event_target::<Element>(&event).has_pointer_capture(event.pointer_id());
        let Some(whole) = whole.get_untracked().filter(|_| is_held) else { return };
        let area = whole.get_bounding_client_rect();
        let fraction = if stacked {
            (f64::from(event.client_y()) - area.top()) / area.height()
        } else {
            (f64::from(event.client_x()) - area.left()) / area.width()
        };
        share.set((100.0 * fraction).clamp(LEAST, MOST));
    };
    let nudge = move |event: KeyboardEvent| {
        let step = match event.key().as_str() {
            "ArrowLeft" | "ArrowUp" => -KEY_STEP,
            "ArrowRight" | "ArrowDown" => KEY_STEP,
            _ => return,
        };
        event.prevent_default();
        share.update(|share| *share = (*share + step).clamp(LEAST, MOST));
    };
    view! {
        <div node_ref=whole class="split" class:stacked=stacked>
            <div class="split-pane first" style:flex-basis=move || format!("{}%", percent())>
                {first.run()}
            </div>
            <div
                class="divider"
                role="separator"
                tabindex="0"
                aria-label=label
                aria-orientation=if stacked { "horizontal" } else { "vertical" }
                aria-valuenow=move || percent() as u32
                on:pointerdown=grab
                on:pointermove=drag
                on:keydown=nudge
            ></div>
            <div class="split-pane second">{second.run()}</div>
        </div>
    }
}
