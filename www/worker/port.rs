//! A worker's end of its line to the page.

use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use crate::wire::{self, Topic};

pub fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

pub fn post(topic: Topic, number: u32, payload: &JsValue) {
    scope().post_message(&wire::seal(topic, number, payload)).expect("plain data can be posted");
}

pub fn listener(handle: impl FnMut(MessageEvent) + 'static) -> js_sys::Function {
    Closure::<dyn FnMut(MessageEvent)>::new(handle).into_js_value().unchecked_into()
}

pub fn listen(mut receive: impl FnMut(Topic, u32, JsValue) + 'static) {
    scope().set_onmessage(Some(&listener(move |event| {
        if let Some((topic, number, payload)) = wire::open(event.data()) {
            receive(topic, number, payload);
        }
    })));
}

pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        post(Topic::Panic, 0, &panic.to_string().into());
    }));
}
