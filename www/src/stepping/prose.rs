//! Sentences from the core and from lessons. They are only ever set as text.

use almanac::Span;
use leptos::prelude::*;

use crate::selection::Selection;
pub use crate::widgets::prose;
use crate::work::Workspace;

/// A sentence, and a button that shows its place in the editor.
pub fn sourced(text: &str, span: Option<Span>) -> AnyView {
    view! { {prose(text)} " " {span.map(source_button)} }.into_any()
}

fn source_button(span: Span) -> AnyView {
    let (selection, workspace) = (expect_context::<Selection>(), expect_context::<Workspace>());
    let line = workspace.editor().pinned_line(span.file, span.start);
    let project = workspace.project.read_untracked();
    let file = project.active_files().nth(span.file as usize).map(|file| file.name.as_str());
    let title = format!("Show line {line} of {}", file.unwrap_or("the text"));
    view! {
        <button class="source" title=title on:click=move |_| selection.reveal(span)>
            {format!("line {line}")}
        </button>
    }
    .into_any()
}

pub fn list(items: impl Iterator<Item = AnyView>) -> AnyView {
    view! { <ul>{items.map(|item| view! { <li>{item}</li> }).collect_view()}</ul> }.into_any()
}

/// Such as `1 step` or `2 steps`.
pub fn counted(number: impl Into<u64>, noun: &str) -> String {
    let number = number.into();
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
