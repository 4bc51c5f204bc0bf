//! Small services of the browser.

use js_sys::{Array, Promise};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, HtmlAnchorElement, HtmlElement, Url};

/// Milliseconds since the page was opened.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |clock| clock.now())
}

pub fn random() -> u32 {
    (js_sys::Math::random() * f64::from(u32::MAX)) as u32
}

/// Whether a media query holds, from now on.
pub fn follow_media(query: &str) -> ReadSignal<bool> {
    let media = window().match_media(query).ok().flatten();
    let (holds, set) = signal(media.as_ref().is_some_and(|media| media.matches()));
    if let Some(media) = media {
        // The listener keeps its list alive, without which it would never be called.
        let own = media.clone();
        let follow =
            wasm_bindgen::closure::Closure::<dyn Fn()>::new(move || set.set(own.matches()));
        media.set_onchange(Some(follow.into_js_value().unchecked_ref()));
    }
    holds
}

/// The name of the key that shortcuts begin with.
pub fn command_key() -> &'static str {
    let platform = window().navigator().platform().unwrap_or_default();
    if platform.starts_with("Mac") || platform.starts_with("iP") { "⌘" } else { "Ctrl" }
}

/// The page's address without its fragment.
pub fn address() -> String {
    let address = location().href().unwrap_or_default();
    address.split('#').next().unwrap_or_default().to_owned()
}

/// Changes the fragment in the address bar, without a new entry in the history.
pub fn replace_fragment(fragment: &str) {
    if let Ok(history) = window().history() {
        // A sandboxed frame may refuse, and then its address is not on show anyway.
        let _ = history.replace_state_with_url(&JsValue::NULL, "", Some(&(address() + fragment)));
    }
}

pub fn element(id: &str) -> Option<HtmlElement> {
    document().get_element_by_id(id)?.dyn_into().ok()
}

pub fn focus(id: &str) {
    if let Some(element) = element(id) {
        let _ = element.focus();
    }
}

pub fn matches(id: &str, selector: &str) -> bool {
    element(id).is_some_and(|element| element.matches(selector).unwrap_or(false))
}

/// Scrolls a list to show an element, or at least its top, below the list's fixed header.
/// `scrollIntoView` would also scroll a page that embeds this one.
pub fn scroll_within(list: &str, id: &str) {
    let Some((list, element)) = element(list).zip(element(id)) else { return };
    let (own, visible) = (element.get_bounding_client_rect(), list.get_bounding_client_rect());
    let header = list.first_element_child().map(|it| it.get_bounding_client_rect().bottom());
    let below = (own.bottom() - visible.bottom()).max(0.0);
    list.scroll_by_with_x_and_y(0.0, below.min(own.top() - header.unwrap_or(visible.top())));
}

pub fn click(id: &str) {
    if let Some(element) = element(id) {
        element.click();
    }
}

/// Selects the text of the input that has just got the focus.
pub fn select_all(event: web_sys::FocusEvent) {
    event_target::<web_sys::HtmlInputElement>(&event).select();
}

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(js_name = copyText)]
    fn copy_text(text: &JsValue) -> Promise;
}

/// Copies a text, or a promise of one, and says whether it reached the clipboard. Safari allows
/// that only if this is called while a click or a key is being handled.
pub fn copy(text: &JsValue) -> impl Future<Output = bool> + use<> {
    let copied = JsFuture::from(copy_text(text));
    async { copied.await.is_ok_and(|it| it.is_truthy()) }
}

pub fn download_text(name: &str, media_type: &str, text: &str) {
    let properties = BlobPropertyBag::new();
    properties.set_type(media_type);
    let parts = Array::of1(&text.into());
    if let Ok(blob) = Blob::new_with_str_sequence_and_options(&parts, &properties) {
        download(name, &blob);
    }
}

pub fn download(name: &str, blob: &Blob) {
    let Ok(url) = Url::create_object_url_with_blob(blob) else { return };
    if let Ok(anchor) = document().create_element("a") {
        let anchor: HtmlAnchorElement = anchor.unchecked_into();
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
    }
    // The browser may ask where to save before it reads the blob.
    gloo_timers::callback::Timeout::new(60_000, move || drop(Url::revoke_object_url(&url)))
        .forget();
}
