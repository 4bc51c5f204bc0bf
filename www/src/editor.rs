//! The CodeMirror adapter of `www/script/editor`. All offsets are bytes.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[derive(Clone)]
    pub type Editor;

    #[wasm_bindgen(constructor)]
    pub fn new() -> Editor;

    #[wasm_bindgen(method, getter)]
    pub fn dom(this: &Editor) -> web_sys::HtmlElement;

    /// Takes the functions of the adapter's `Host`.
    #[wasm_bindgen(method)]
    pub fn connect(this: &Editor, host: &js_sys::Object);

    /// Replaces the files. One whose name and text are known keeps its undo history and cursor.
    #[wasm_bindgen(method, js_name = setFiles)]
    pub fn set_files(this: &Editor, files: &JsValue, shown: u32);

    /// Has a file keep them under a new name.
    #[wasm_bindgen(method)]
    pub fn rename(this: &Editor, old: &str, name: &str);

    #[wasm_bindgen(method)]
    pub fn show(this: &Editor, file: u32);

    #[wasm_bindgen(method)]
    pub fn text(this: &Editor, file: u32) -> String;

    /// Selects a place in the text as it is now, and takes the focus.
    #[wasm_bindgen(method)]
    pub fn reveal(this: &Editor, file: u32, start: u32, end: u32);

    /// Notes the text as it is now as the one that the planner's spans are about.
    #[wasm_bindgen(method)]
    pub fn pin(this: &Editor);

    #[wasm_bindgen(method, js_name = revealPinned)]
    pub fn reveal_pinned(this: &Editor, file: u32, start: u32, end: u32);

    /// The line, from 1, that a place of the pinned text is on now.
    #[wasm_bindgen(method, js_name = pinnedLine)]
    pub fn pinned_line(this: &Editor, file: u32, start: u32) -> u32;

    /// The spans, in the pinned text, of the lines that have a breakpoint.
    #[wasm_bindgen(method)]
    pub fn breakpoints(this: &Editor) -> JsValue;

    /// Takes a `Report` about the text as it is now.
    #[wasm_bindgen(method, js_name = setReport)]
    pub fn set_report(this: &Editor, report: &JsValue);

    #[wasm_bindgen(method)]
    pub fn replace(this: &Editor, file: u32, start: u32, end: u32, text: &str);

    /// Takes a `Change`, and makes its edits in the text as it is now.
    #[wasm_bindgen(method)]
    pub fn apply(this: &Editor, change: &JsValue);

    /// Runs one of the commands named in `commands.ts`.
    #[wasm_bindgen(method)]
    pub fn run(this: &Editor, command: &str);
}
