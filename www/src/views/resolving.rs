//! Resolving a flaw where it is drawn: a button lies over each flaw, and opens its resolvers.

use almanac::workbench::stepper::{Control, Flaws, Standing};
use almanac::workbench::views::{Key, Rect};
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::stage::Stage;
use crate::browser;
use crate::stepping::{Stepping, prose, resolver_list};

const MENU: &str = "resolver-menu";
/// A mark has no extent, and a finger needs some.
const LEAST_SIDE: f64 = 18.0;

#[derive(Clone, Copy)]
struct Resolving {
    stage: Stage,
    stepping: Stepping,
    /// The node on show and its flaws, while they can be resolved.
    flaws: Memo<Option<(u32, Flaws)>>,
    /// The flaw whose menu is open, and where it was drawn then.
    open: RwSignal<Option<(u32, Rect)>>,
}

#[component]
pub fn FlawButtons(stage: Stage) -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let flaws = Memo::new(move |_| {
        let frame = stepping.frame.get()?;
        let step = frame.step.as_ref().filter(|step| step.standing == Standing::Open)?;
        Some((step.node, frame.flaws.clone()))
    });
    let resolving = Resolving { stage, stepping, flaws, open: RwSignal::new(None) };
    let node = Memo::new(move |_| flaws.read().as_ref().map(|it| it.0));
    Effect::watch(move || node.get(), move |_, _, _| resolving.close(), false);
    Effect::new(move || resolving.follow_selection());
    let count = Memo::new(move |_| flaws.read().as_ref().map_or(0, |it| it.1.flaws.len() as u32));
    view! {
        <div id="flaw-buttons" class="flaw-buttons" role="group" aria-label="Flaws on the graph" tabindex="-1">
            {move || (0..count.get()).map(|flaw| resolving.button(flaw)).collect::<Vec<_>>()}
            {move || resolving.menu()}
        </div>
    }
}

impl Resolving {
    fn key(self, flaw: u32) -> Option<Key> {
        self.flaws.read().as_ref()?.1.flaws.get(flaw as usize)?.key
    }

    /// In the scene's units.
    fn place(self, flaw: u32) -> Option<Rect> {
        let (key, scene) = (self.key(flaw)?, self.stage.scene.read());
        scene.place_of(scene.items.iter().position(|item| item.key == key)? as u32)
    }

    /// In the page's pixels.
    fn spot(self, flaw: u32) -> Option<Rect> {
        let rect = self.stage.viewport.get().rect_to_pixels(self.place(flaw)?);
        let spare = |extent: f64| ((LEAST_SIDE - extent) / 2.0).max(0.0);
        let rect = if rect.width() > 0.0 { rect } else { rect.grown(spare(0.0), spare(0.0)) };
        Some(Rect::from(<[f64; 4]>::from(rect).map(|edge| edge * self.stage.scale.get())))
    }

    fn reveal(self, place: Option<Rect>) {
        if let Some(place) = place {
            self.stage.adjust(|viewport| viewport.revealing(place.grown(24.0, 24.0)));
        }
    }

    /// Keeps the flaw that the list has open in view, as the plan grows.
    fn follow_selection(self) {
        let selected = self.flaws.read().as_ref().and_then(|it| it.1.selected);
        let place = selected.and_then(|flaw| self.place(flaw));
        if self.open.read_untracked().is_none() && self.stage.size.get().width > 0.0 {
            self.reveal(place);
        }
    }

    fn button(self, flaw: u32) -> AnyView {
        let spot = Memo::new(move |_| self.spot(flaw));
        let style = move || {
            let it = spot.get()?;
            Some(format!(
                "left: {}px; top: {}px; width: {}px; height: {}px",
                it.left,
                it.top,
                it.width(),
                it.height()
            ))
        };
        let name = move || {
            let flaws = self.flaws.read();
            Some(flaws.as_ref()?.1.flaws.get(flaw as usize)?.remark.text.replace('`', ""))
        };
        let press = move |_| {
            self.stepping.steer(Control::Select(flaw));
            self.open.set(spot.get_untracked().map(|spot| (flaw, spot)));
        };
        view! {
            <button
                id=format!("flaw-{flaw}")
                class="flaw-button"
                style=style
                hidden=move || spot.read().is_none() || self.open.read().is_some()
                aria-label=name
                title=name
                aria-haspopup="dialog"
                on:focus=move |_| if browser::matches(&format!("flaw-{flaw}"), ":focus-visible") { self.reveal(untrack(|| self.place(flaw))) }
                on:click=press
            ></button>
        }
        .into_any()
    }

    fn menu(self) -> Option<AnyView> {
        let ((flaw, spot), (node, flaws)) = (self.open.get()?, self.flaws.get()?);
        let line = flaws.flaws.get(flaw as usize).filter(|_| flaws.selected == Some(flaw))?;
        let size = self.stage.size.get();
        let side = match spot.centre().y < size.height / 2.0 {
            true => format!("top: {0}px; --taken: {0}px", spot.bottom.max(0.0) + 4.0),
            false => {
                format!("bottom: {0}px; --taken: {0}px", (size.height - spot.top).max(0.0) + 4.0)
            }
        };
        let style = format!("{side}; --x: {}px; --room: {}px", spot.left.max(4.0), size.width);
        let dismiss = move || {
            self.close();
            self.stepping.steer(Control::Preview(None));
            request_animation_frame(move || browser::focus(&format!("flaw-{flaw}")));
        };
        let key = move |event: KeyboardEvent| {
            if event.key() == "Escape" {
                dismiss()
            }
        };
        request_animation_frame(|| {
            if !browser::matches(MENU, ":focus-within") {
                browser::focus(MENU);
            }
        });
        let menu = view! {
            <div class="backdrop" on:click=move |_| dismiss()></div>
            <div id=MENU class="resolver-menu" role="dialog" aria-label="Resolve this flaw" tabindex="-1" style=style on:keydown=key>
                <p>{prose(&line.remark.text)}</p>
                {resolver_list(self.stepping, node, flaw, &flaws, "flaw-buttons")}
            </div>
        };
        Some(menu.into_any())
    }

    fn close(self) {
        if self.open.read_untracked().is_some() {
            self.open.set(None);
        }
    }
}
