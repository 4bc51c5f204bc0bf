//! The editor's pane: a tab for each file, the editor, and what was found in the text.

use leptos::html;
use leptos::prelude::*;

use super::findings::Findings;
use crate::preferences::Preferences;
use crate::widgets::{Icon, IconButton, MenuItem, NameDialog, Popover, Split, Tabs};
use crate::work::Page;

/// The label, the name in `commands.ts` and the shortcut.
const COMMANDS: [(&str, &str, &str); 8] = [
    ("Format", "format", "Shift+Alt+F"),
    ("Search and replace", "search", "Mod+F"),
    ("Go to definition", "definition", "F12"),
    ("Find uses", "uses", "Shift+F12"),
    ("Rename symbol", "rename", "F2"),
    ("Toggle comment", "comment", "Mod+/"),
    ("Fold all", "fold", "Ctrl+Alt+["),
    ("Unfold all", "unfold", "Ctrl+Alt+]"),
];

#[component]
pub fn Code() -> impl IntoView {
    let share = expect_context::<Preferences>().code_height;
    view! { <Split label="Height of the editor" share stacked=true first=Files second=Findings /> }
}

#[component]
fn Files() -> impl IntoView {
    let page = expect_context::<Page>();
    let workspace = page.workspace;
    let names = Memo::new(move |_| {
        workspace.project.read().files().iter().map(|file| file.name.clone()).collect::<Vec<_>>()
    });
    let selected = Memo::new(move |_| workspace.position());
    // With several problems, the tabs must tell which of them Solve takes.
    let marked = Memo::new(move |_| {
        let project = workspace.project.read();
        project.can_remove(project.problem()).then(|| project.problem())
    });
    let holder = NodeRef::<html::Div>::new();
    holder.on_load(move |holder| drop(holder.append_child(&workspace.editor().dom())));
    let add = move |_| page.change_files(|project| project.copy_problem());
    let select = move |position| page.show_file(position);
    view! {
        <section class="pane files" aria-label="Files">
            <div class="pane-bar">
                <Tabs panel="editor" label="Files" names selected marked select />
                <IconButton icon=Icon::Plus label="New problem, as a copy" on:click=add />
                <span class="spacer"></span>
                <FileMenu name=Signal::derive(move || names.read()[selected.get()].clone()) />
            </div>
            <div id="editor" class="pane-body" role="tabpanel" aria-label="File" node_ref=holder />
        </section>
    }
}

#[component]
fn FileMenu(name: Signal<String>) -> impl IntoView {
    let page = expect_context::<Page>();
    let position = move || untrack(|| page.workspace.position());
    let renaming = RwSignal::new(false);
    let rename = move |name: String| {
        page.rename_file(position(), &name);
        page.planner.clear();
    };
    let delete = move || {
        let (position, mut removed) = (position(), None);
        page.change_files(|project| removed = project.remove(position));
        let Some(file) = removed else { return };
        let text = format!("“{}” was deleted.", file.name);
        page.notices.offer("deleted problem", text, "Undo", move || {
            page.change_files(|project| project.add_problem(file.clone()));
        });
    };
    let command = move |(label, command, keys): (&'static str, &'static str, &'static str)| {
        view! { <MenuItem label keys action=move || page.workspace.editor().run(command) /> }
    };
    view! {
        <Popover id="file-menu" label="Edit" icon=Icon::More compact=true>
            {COMMANDS.into_iter().map(command).collect_view()}
            <hr />
            <MenuItem label="Download file" keys="Mod+S" action=move || page.download_file() />
            <MenuItem label="Rename file…" action=move || renaming.set(true) />
            <MenuItem
                label="Delete problem"
                disabled=!page.workspace.project.read_untracked().can_remove(position())
                action=delete
            />
        </Popover>
        <NameDialog title="Rename the file" open=renaming current=name rename />
    }
}
