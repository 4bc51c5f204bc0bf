//! The envelope of every message between the page and a worker: `[topic, number, payload]`.

use js_sys::{Array, Uint8Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsCast, JsValue};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    /// A session's commands one way and its events the other. The number tells searches apart.
    Search,
    /// A session's query or its answer, which have the same number.
    Query,
    /// A request to the editor services or its reply, which have the same number.
    Editor,
    /// Has the browser compile what the first search and step will need. It has no reply.
    Rehearse,
    /// The worker's last words.
    Panic,
}

const TOPICS: [Topic; 5] =
    [Topic::Search, Topic::Query, Topic::Editor, Topic::Rehearse, Topic::Panic];

pub fn seal(topic: Topic, number: u32, payload: &JsValue) -> JsValue {
    Array::of3(&(topic as u32).into(), &number.into(), payload).into()
}

pub fn open(message: JsValue) -> Option<(Topic, u32, JsValue)> {
    let parts: Array = message.dyn_into().ok()?;
    let topic = *TOPICS.get(parts.get(0).as_f64()? as usize)?;
    Some((topic, parts.get(1).as_f64()? as u32, parts.get(2)))
}

/// As plain objects, which the editor's scripts can read.
pub fn encode(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).expect("messages are plain data")
}

pub fn decode<T: DeserializeOwned>(value: JsValue) -> T {
    serde_wasm_bindgen::from_value(value).expect("the page and its workers are of one release")
}

/// As bytes, for a session's messages. Only Rust reads those, and a scene has thousands of parts.
pub fn pack(value: &impl Serialize) -> JsValue {
    let bytes = postcard::to_allocvec(value).expect("messages are plain data");
    Uint8Array::from(&bytes[..]).into()
}

pub fn unpack<T: DeserializeOwned>(value: JsValue) -> T {
    let bytes = value.unchecked_into::<Uint8Array>().to_vec();
    postcard::from_bytes(&bytes).expect("the page and its workers are of one release")
}
