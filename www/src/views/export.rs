//! Saves a whole scene as SVG or PNG.

use std::sync::Arc;

use almanac::workbench::views::{Scene, Theme, export_svg};
use js_sys::Promise;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, CanvasRenderingContext2d, HtmlCanvasElement, HtmlImageElement};

use crate::browser;
use crate::notices::Notices;
use crate::preferences::Preferences;
use crate::work::Workspace;

/// The longest side and the most pixels of a canvas that all current browsers accept.
const LONGEST_SIDE: f64 = 16_384.0;
const MOST_PIXELS: f64 = 16_777_216.0;
const SHARPNESS: f64 = 2.0;

#[component]
pub fn ExportButtons(scene: Signal<Arc<Scene>>) -> impl IntoView {
    let (workspace, notices) = (expect_context::<Workspace>(), expect_context::<Notices>());
    let dark = expect_context::<Preferences>().dark;
    let file = move |extension: &str| {
        let scene = scene.get_untracked();
        let ending = format!("{}.{extension}", scene.title.to_lowercase().replace(' ', "-"));
        let theme = if dark.get_untracked() { Theme::Dark } else { Theme::Light };
        (workspace.download_name(&ending), export_svg(&scene, theme))
    };
    let save_svg = move |_| {
        let (name, svg) = file("svg");
        browser::download_text(&name, "image/svg+xml", &svg);
    };
    let save_png = move |_| {
        let (name, svg) = file("png");
        spawn_local(async move {
            match rasterise(&svg).await {
                Ok((png, scale)) => {
                    browser::download(&name, &png);
                    if scale < 0.75 {
                        notices.inform(
                            "export",
                            "The picture was shrunk to fit a PNG. An SVG keeps every label sharp.",
                        );
                    }
                }
                Err(_) => notices
                    .warn("export", "The browser could not make this PNG. Save it as SVG instead."),
            }
        });
    };
    let is_empty = move || scene.read().shapes.is_empty();
    view! {
        <button type="button" title="Save this view as SVG" disabled=is_empty on:click=save_svg>"SVG"</button>
        <button type="button" title="Save this view as PNG" disabled=is_empty on:click=save_png>"PNG"</button>
    }
}

/// The PNG, and how many of its pixels make one of the SVG.
async fn rasterise(svg: &str) -> Result<(Blob, f64), JsValue> {
    let image = HtmlImageElement::new()?;
    image.set_src(&format!("data:image/svg+xml,{}", js_sys::encode_uri_component(svg)));
    JsFuture::from(image.decode()).await?;
    let (width, height) = (f64::from(image.natural_width()), f64::from(image.natural_height()));
    let scale = SHARPNESS
        .min(LONGEST_SIDE / width.max(height))
        .min((MOST_PIXELS / (width * height)).sqrt());
    let (width, height) = ((width * scale).floor(), (height * scale).floor());

    let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
    canvas.set_width(width as u32);
    canvas.set_height(height as u32);
    let context: CanvasRenderingContext2d =
        canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into();
    context.draw_image_with_html_image_element_and_dw_and_dh(&image, 0.0, 0.0, width, height)?;
    let encoded = Promise::new(&mut |resolve, reject| {
        if let Err(error) = canvas.to_blob(&resolve) {
            let _ = reject.call1(&JsValue::NULL, &error);
        }
    });
    Ok((JsFuture::from(encoded).await?.dyn_into()?, scale))
}
