//! Shows any scene, with zooming, panning, tooltips, a table and export.

use std::sync::Arc;

use almanac::workbench::views::{Key, Point, Scene, Size, Theme};
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::ResizeObserver;

use super::export::ExportButtons;
use super::gestures::{DragHandler, Gestures, KEYS_HELP, ZOOM_STEP};
use super::resolving::FlawButtons;
use super::stage::Stage;
use super::table::FactTable;
use crate::preferences::Preferences;
use crate::widgets::{Icon, IconButton};

/// The gap between the pointer and its tooltip, in pixels.
const TOOLTIP_GAP: f64 = 14.0;

#[component]
pub fn SceneView(
    #[prop(into)] scene: Signal<Arc<Scene>>,
    /// Whenever this changes, the view returns to where it opened.
    #[prop(optional, into)]
    rewind: Signal<u32>,
    /// The time that playback has reached.
    #[prop(optional, into)]
    cursor: Signal<Option<f64>>,
    /// Takes clicks on items, in place of the selection shared with the editor.
    #[prop(optional, into)]
    on_pick: Option<Callback<Key>>,
    #[prop(optional_no_strip)] on_drag: Option<DragHandler>,
    /// Whether the flaws that are drawn can be resolved here.
    #[prop(optional)]
    resolves: bool,
    /// The view's own controls, for the start of the toolbar.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let stage = Stage::new(scene, cursor, on_pick);
    Effect::watch(move || rewind.get(), move |_, _, _| stage.camera.set(None), false);
    // A tooltip names an item by its position in the scene that is gone.
    Effect::watch(move || scene.track(), move |_, _, _| stage.point_at(None), false);
    let is_ready =
        Memo::new(move |_| stage.size.get().width > 0.0 && !scene.read().items.is_empty());
    Effect::new(move || {
        stage.spotlight.lit.track();
        if is_ready.get() {
            stage.seek_lit();
        }
    });
    let as_table = RwSignal::new(false);
    view! {
        <div class="scene-view">
            <div class="scene-bar">
                {children.map(|children| children())}
                <div class="scene-tools">
                    <Show when=move || !as_table.get()>
                        <IconButton icon=Icon::Minus label="Zoom out" on:click=move |_| stage.zoom(1.0 / ZOOM_STEP) />
                        <IconButton icon=Icon::Plus label="Zoom in" on:click=move |_| stage.zoom(ZOOM_STEP) />
                        <IconButton icon=Icon::Fit label="Fit" on:click=move |_| stage.fit() />
                    </Show>
                    <button
                        type="button"
                        title="The same facts as a table"
                        aria-pressed=move || as_table.get().to_string()
                        on:click=move |_| as_table.set(!as_table.get())
                    >
                        "Table"
                    </button>
                    <ExportButtons scene />
                </div>
            </div>
            <Show when=move || !as_table.get() fallback=move || view! { <FactTable stage /> }>
                <div class="stage-frame">
                    <Drawing stage on_drag />
                    {resolves.then(|| view! { <FlawButtons stage /> })}
                </div>
            </Show>
        </div>
    }
}

#[component]
fn Drawing(stage: Stage, on_drag: Option<DragHandler>) -> impl IntoView {
    let (gestures, dark) = (Gestures::new(stage, on_drag), expect_context::<Preferences>().dark);
    let element = NodeRef::<html::Div>::new();
    follow_size(element, stage.size);
    let svg = move || {
        let theme = if dark.get() { Theme::Dark } else { Theme::Light };
        if stage.size.get().width > 0.0 {
            stage.picture.read().to_svg(theme)
        } else {
            String::new()
        }
    };
    let scale = move || stage.scale.get().to_string();
    let description = move || {
        let scene = stage.scene.read();
        match scene.items.len() {
            0 => format!("{}. {}", scene.title, scene.empty),
            count => format!("{} of {count} items. The Table button lists them.", scene.title),
        }
    };
    view! {
        <div
            class="stage"
            class:pointing=move || stage.pointed.read().is_some()
            node_ref=element
            role="application"
            tabindex="0"
            aria-label=move || stage.scene.read().title.clone()
            aria-description=KEYS_HELP
            on:pointerdown=move |event| gestures.down(event)
            on:pointermove=move |event| gestures.moved(event)
            on:pointerup=move |event| gestures.up(event)
            on:pointercancel=move |event| gestures.up(event)
            on:pointerleave=move |event| gestures.left(event)
            on:wheel=move |event| gestures.wheel(event)
            on:keydown=move |event| gestures.key(event)
            on:blur=move |_| stage.point_at(None)
        >
            // Plotters escapes every text that it writes.
            <div class="drawing" role="img" aria-label=description style:scale=scale inner_html=svg></div>
            <div aria-live="polite"><Tooltip stage /></div>
        </div>
    }
}

#[component]
fn Tooltip(stage: Stage) -> impl IntoView {
    let pointed = Memo::new(move |_| stage.pointed.get().map(|(id, _)| id));
    let place = move || {
        let ((_, at), scale) = (stage.pointed.get()?, stage.scale.get());
        Some(tooltip_style(Point::new(at.x * scale, at.y * scale), stage.size.get()))
    };
    move || {
        let (id, scene) = (pointed.get()?, stage.scene.get_untracked());
        let (name, facts) = scene.items.get(id as usize)?.facts.split_first()?;
        let facts = scene.columns.iter().skip(1).zip(facts).filter(|(_, fact)| !fact.is_empty());
        let row = |(column, fact): (&String, &String)| {
            view! { <dt>{column.clone()}</dt><dd>{fact.clone()}</dd> }
        };
        let (name, rows) = (name.clone(), facts.map(row).collect_view());
        Some(
            view! { <div class="scene-tooltip" role="tooltip" style=place><strong>{name}</strong><dl>{rows}</dl></div> },
        )
    }
}

/// Towards the roomier side of the pointer. The style sheet keeps it within the stage's width.
fn tooltip_style(at: Point, size: Size) -> String {
    let vertical = if at.y < size.height / 2.0 {
        format!("top: {}px", at.y + TOOLTIP_GAP)
    } else {
        format!("bottom: {}px", size.height - at.y + TOOLTIP_GAP)
    };
    format!("{vertical}; --x: {}px; --room: {}px", at.x + TOOLTIP_GAP, size.width)
}

fn follow_size(element: NodeRef<html::Div>, size: RwSignal<Size>) {
    let observer = StoredValue::new_local(None::<(ResizeObserver, Closure<dyn Fn()>)>);
    element.on_load(move |element| {
        let measured = element.clone();
        let measure = Closure::<dyn Fn()>::new(move || {
            let (width, height) = (measured.client_width().into(), measured.client_height().into());
            size.try_set(Size { width, height });
        });
        if let Ok(new) = ResizeObserver::new(measure.as_ref().unchecked_ref()) {
            new.observe(&element);
            observer.set_value(Some((new, measure)));
        }
    });
    on_cleanup(move || {
        observer.try_with_value(|it| it.iter().for_each(|(observer, _)| observer.disconnect()));
    });
}
