//! The one selection that the editor and all views share.
//!
//! Its spans are bytes of the text that the planner holds. The editor maps them through whatever
//! has been typed since.

use almanac::Span;
use leptos::prelude::*;

use crate::work::Workspace;

#[derive(Clone, Copy)]
pub struct Selection {
    /// The line of the editor's cursor: views light up what came from it.
    pub cursor: Signal<Option<Span>>,
    workspace: Workspace,
}

impl Selection {
    pub fn new(workspace: Workspace) -> Self {
        Self { cursor: Memo::new(move |_| workspace.cursor.get()).into(), workspace }
    }

    /// Shows and selects a place in the editor. The keyboard focus stays where it is.
    pub fn reveal(self, span: Span) {
        self.workspace.editor().reveal_pinned(span.file, span.start, span.end);
    }
}
