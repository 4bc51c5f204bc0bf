//! What the editor's adapter tells and asks of the page.

use almanac::Span;
use almanac::workbench::session::{Change, Point, Request, apply_edit};
use js_sys::{Object, Promise, Reflect};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise};

use super::Page;
use crate::wire;

/// Telling the language takes a look at all the text, so not every key is worth one: only a longer
/// insertion, or a key in a file that has just been begun.
const PASTE_BYTES: usize = 20;
const BEGINNING_BYTES: usize = 300;

impl Page {
    pub(super) fn connect_editor(self) {
        let edited = move |span: JsValue, text: String| self.edited(wire::decode(span), text);
        let moved = move |line: JsValue| self.workspace.cursor.set(wire::decode(line));
        let shown = move |file: u32| self.workspace.file.set(file);
        let ask = move |request: JsValue| self.analyst.relay(&request);
        let rename = move |at: JsValue, name: String| self.rename(wire::decode(at), name);
        let found = move |uses: JsValue| self.uses.set(Some(wire::decode(uses)));
        let say = move |text: String| self.notices.inform("editor", text);
        let functions = [
            ("edited", Closure::<dyn Fn(_, _)>::new(edited).into_js_value()),
            ("moved", Closure::<dyn Fn(_)>::new(moved).into_js_value()),
            ("shown", Closure::<dyn Fn(_)>::new(shown).into_js_value()),
            ("ask", Closure::<dyn Fn(_) -> Promise>::new(ask).into_js_value()),
            ("rename", Closure::<dyn Fn(_, _) -> Promise>::new(rename).into_js_value()),
            ("found", Closure::<dyn Fn(_)>::new(found).into_js_value()),
            ("say", Closure::<dyn Fn(_)>::new(say).into_js_value()),
        ];
        let host = Object::new();
        for (name, function) in functions {
            let _ = Reflect::set(&host, &name.into(), &function);
        }
        self.workspace.editor().connect(&host);
    }

    fn edited(self, span: Span, text: String) {
        let mut project = self.workspace.project.write();
        let position = project.position_of(span.file);
        let Some(whole) = project.text_mut(position) else { return };
        let may_change_language = text.len() > PASTE_BYTES || whole.len() < BEGINNING_BYTES;
        if apply_edit(whole, span, &text) {
            drop(project);
            self.analyst.edit(span, text);
        } else {
            // The editor is right about its own text, so nothing is lost if the two ever differ.
            *whole = self.workspace.editor().text(span.file);
            drop(project);
            self.analyst.reopen();
        }
        if may_change_language {
            self.fit_endings();
        }
        if self.uses.read_untracked().is_some() {
            self.uses.set(None);
        }
        self.keeper.touch();
    }

    /// Renames the files in the editor whose text is now in another language.
    fn fit_endings(self) {
        let last = self.workspace.project.read_untracked().shared() as u32;
        for file in 0..=last {
            let project = self.workspace.project.read_untracked();
            let position = project.position_of(file);
            let (old, name) =
                (project.files()[position].name.clone(), project.fitting_name(position));
            drop(project);
            if name != old {
                let name = self.rename_file(position, &name);
                self.notices
                    .inform("ending", format!("“{old}” is now “{name}”, to suit its text."));
            }
        }
    }

    /// Gives the name that the file has got, with its ending. Its undo history stays.
    pub fn rename_file(self, position: usize, name: &str) -> String {
        let mut project = self.workspace.project.write();
        let old = project.files()[position].name.clone();
        project.rename(position, name);
        let name = project.files()[position].name.clone();
        drop(project);
        self.workspace.editor().rename(&old, &name);
        self.analyst.reopen();
        self.keeper.touch();
        name
    }

    /// Renames in the problems that are not in the editor, and resolves to the edits for the rest.
    fn rename(self, at: Point, name: String) -> Promise {
        let before = self.workspace.project.get_untracked();
        let others = before.other_problems().cloned().collect();
        let reply = self.analyst.relay(&wire::encode(&Request::Rename { at, name, others }));
        future_to_promise(async move {
            let reply = JsFuture::from(reply).await?;
            if reply.is_null() || *self.workspace.project.read_untracked() != before {
                return Ok(JsValue::NULL);
            }
            let change: Change = wire::decode(reply.clone());
            self.workspace.project.write().update_files(change.others);
            Ok(reply)
        })
    }
}
