//! The menus of the toolbar.

use almanac::Language;
use almanac::workbench::gallery;
use almanac::workbench::project::Project;
use almanac::workbench::project::store;
use almanac::workbench::project::store::Label;
use leptos::prelude::*;

use super::FILE_PICKER;
use crate::browser;
use crate::preferences::Preferences;
use crate::widgets::{Icon, MenuItem, NameDialog, Popover};
use crate::work::{BrowserShelf, Page, Safety};

const THEMES: [(&str, Option<bool>); 3] =
    [("System", None), ("Light", Some(false)), ("Dark", Some(true))];
const TEXT_SIZES: [(&str, u32); 3] = [("Normal", 100), ("Large", 120), ("Projector", 150)];
const LANGUAGES: [(&str, Language); 4] = [
    ("ANML", Language::Anml),
    ("PDDL", Language::Pddl),
    ("HDDL", Language::Hddl),
    ("Event ANML", Language::EventAnml),
];

#[component]
pub fn ProjectMenu() -> impl IntoView {
    let page = expect_context::<Page>();
    let name = Memo::new(move |_| page.workspace.project.read().name.clone());
    let renaming = RwSignal::new(false);
    let rename = move |name: String| {
        page.workspace.project.write().name = name;
        page.keeper.touch();
    };
    let delete = move || {
        let project = page.workspace.project.get_untracked();
        page.keeper.delete();
        page.open_latest();
        let text = format!("“{}” was deleted.", project.name);
        page.notices.offer("deleted", text, "Undo", move || page.open_new(project.clone()));
    };
    let skeleton = move |(label, language): (&'static str, Language)| {
        view! { <MenuItem label action=move || page.open_new(Project::skeleton(language)) /> }
    };
    view! {
        <Popover id="project" label="Project" icon=Icon::Folder caption=name>
            <h2>"New project"</h2>
            <div class="skeletons" role="group" aria-label="New project">
                {LANGUAGES.into_iter().map(skeleton).collect_view()}
            </div>
            <hr />
            <MenuItem label="Open files…" keys="Mod+O" action=|| browser::click(FILE_PICKER) />
            <MenuItem label="Download all files" action=move || page.download_files() />
            <MenuItem label="Rename project…" action=move || renaming.set(true) />
            <MenuItem label="Delete project" disabled=page.keeper.label().is_none() action=delete />
            <h2>"Your projects"</h2>
            <SavedProjects />
        </Popover>
        <NameDialog title="Rename the project" open=renaming current=name rename />
    }
}

#[component]
fn SavedProjects() -> impl IntoView {
    let page = expect_context::<Page>();
    let open = page.keeper.label().map(|label| label.id);
    let saved = store::list(&BrowserShelf::local()).into_iter().map(|label| {
        let detail =
            if open.as_ref() == Some(&label.id) { "Open now".into() } else { date(&label) };
        let action = move || {
            page.open_saved(&label.id);
        };
        view! { <MenuItem label=label.name detail action /> }.into_any()
    });
    let strays = page.keeper.strays.read_untracked();
    let strays = strays.iter().enumerate().map(|(index, project)| {
        let action = move || {
            let project = page.keeper.strays.write().remove(index);
            page.open_new(project);
        };
        view! { <MenuItem label=project.name.clone() detail="Not saved" action /> }.into_any()
    });
    let items: Vec<_> = strays.chain(saved).collect();
    let note = "None yet. What you change is saved in this browser as you type.";
    if items.is_empty() && page.keeper.safety.get_untracked() != Safety::Failed {
        return view! { <p class="hint">{note}</p> }.into_any();
    }
    view! {
        {items}
        <hr />
        <MenuItem
            label="Download all projects"
            detail="A browser may clear its storage. Open files brings them back."
            action=move || page.download_projects()
        />
    }
    .into_any()
}

fn date(label: &Label) -> String {
    let date = js_sys::Date::new(&(label.saved as f64).into());
    let style = js_sys::JSON::parse(r#"{"dateStyle": "medium", "timeStyle": "short"}"#);
    date.to_locale_string("default", &style.unwrap_or_default()).into()
}

#[component]
pub fn ExamplesMenu() -> impl IntoView {
    let page = expect_context::<Page>();
    let item = move |example: &'static gallery::Example| {
        let action = move || page.open_example(example.id);
        view! { <MenuItem label=example.title detail=example.summary action /> }
    };
    let group = move |(name, language): (&'static str, Language)| {
        let examples = gallery::EXAMPLES.iter().filter(|example| example.language == language);
        let items: Vec<_> = examples.map(item).collect();
        (!items.is_empty())
            .then(|| view! { <section aria-label=name><h2>{name}</h2>{items}</section> })
    };
    view! {
        <Popover id="examples" label="Examples">
            {LANGUAGES.into_iter().map(group).collect_view()}
        </Popover>
    }
}

#[component]
pub fn AppearanceMenu() -> impl IntoView {
    let Preferences { chosen_dark, text_size, .. } = expect_context();
    view! {
        <Popover id="appearance" label="Appearance" icon=Icon::Contrast kind="panel" compact=true>
            {radios("Theme", chosen_dark, THEMES)}
            {radios("Text size", text_size, TEXT_SIZES)}
        </Popover>
    }
}

fn radios<T: Copy + PartialEq + Send + Sync + 'static>(
    name: &'static str,
    chosen: RwSignal<T>,
    choices: [(&'static str, T); 3],
) -> impl IntoView {
    let radio = |(label, value): (&'static str, T)| {
        view! {
            <label>
                <input
                    type="radio"
                    name=name
                    prop:checked=move || chosen.get() == value
                    on:change=move |_| chosen.set(value)
                />
                {label}
            </label>
        }
    };
    let radios = choices.into_iter().map(radio).collect_view();
    view! { <fieldset class="radios"><legend>{name}</legend>{radios}</fieldset> }
}
