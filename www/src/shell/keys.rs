//! Keyboard shortcuts, and the list of them. The editor's are bound in its adapter.

use almanac::workbench::stepper::Control;
use leptos::ev;
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::{FILE_PICKER, Frame, Pane};
use crate::widgets::Dialog;
use crate::work::Page;
use crate::{browser, results};

const PAGE_KEYS: &[(&str, &str)] = &[
    ("Solve", "Mod+Enter"),
    ("Stop", "Mod+."),
    ("Improve the plan", "Mod+Shift+Enter"),
    ("Step", "F10"),
    ("Step back", "Shift+F10"),
    ("Open files", "Mod+O"),
    ("Download the file", "Mod+S"),
    ("Share", "Mod+Shift+S"),
    ("Go to the editor", "Alt+0"),
    ("Go to a view", "Alt+1 to 9"),
    ("Leave the editor", "Esc, then Tab"),
    ("This list", "F1"),
];

const EDITOR_KEYS: &[(&str, &str)] = &[
    ("Complete", "Ctrl+Space"),
    ("Explain what is at the cursor", "Mod+I"),
    ("Go to definition", "F12 or Mod+click"),
    ("Find uses", "Shift+F12"),
    ("Rename", "F2"),
    ("Next problem", "F8"),
    ("Apply the quick fix", "Alt+Enter"),
    ("Set or clear a breakpoint", "F9"),
    ("Format", "Shift+Alt+F"),
    ("Search and replace", "Mod+F"),
    ("Toggle comment", "Mod+/"),
    ("Fold or unfold all", "Ctrl+Alt+[ or ]"),
];

pub fn listen(page: Page, frame: Frame) {
    window_event_listener(ev::keydown, move |event| {
        if !event.default_prevented() && obey(page, frame, &event) {
            event.prevent_default();
        }
    });
}

/// Whether the key was a shortcut.
fn obey(page: Page, frame: Frame, event: &KeyboardEvent) -> bool {
    let command = event.ctrl_key() || event.meta_key();
    if event.alt_key() {
        // On a Mac, Alt and a digit types brackets in many layouts. Those are left to type.
        let is_typing = "[]{}|#@".contains(&event.key());
        let digit = event.code().strip_prefix("Digit").and_then(|digit| digit.parse().ok());
        return digit.filter(|_| !command && !is_typing).map(|n| go_to(page, frame, n)).is_some();
    }
    match (command, event.shift_key(), event.key().to_ascii_lowercase().as_str()) {
        (true, false, "enter") => page.planner.solve(),
        (true, true, "enter") => page.planner.improve(),
        (true, _, ".") => page.planner.stop(),
        (true, false, "o") => browser::click(FILE_PICKER),
        (true, false, "s") => page.download_file(),
        (true, true, "s") => browser::click("share-button"),
        (false, false, "f10") => page.stepping.step(),
        (false, true, "f10") if page.planner.stepping.get_untracked() => {
            page.stepping.steer(Control::Back);
        }
        (false, false, "f1") => frame.shows_keys.set(true),
        _ => return false,
    }
    true
}

fn go_to(page: Page, frame: Frame, digit: usize) {
    frame.pane.set(if digit > 0 { Pane::Results } else { Pane::Editor });
    frame.maximised.update(|it| *it = it.filter(|&it| it == Pane::Results && digit > 0));
    // A pane that was hidden takes the focus only once it is drawn.
    request_animation_frame(move || match digit.checked_sub(1) {
        None => page.workspace.editor().run("focus"),
        Some(tab) => results::go_to_tab(page.workspace, tab),
    });
}

#[component]
pub fn KeysDialog() -> impl IntoView {
    let open = expect_context::<Frame>().shows_keys;
    let list = |title: &'static str, keys: &'static [(&'static str, &'static str)]| {
        let rows = keys.iter().map(|&(what, keys)| {
            let keys = keys.replace("Mod", browser::command_key());
            view! { <dt>{what}</dt> <dd><kbd>{keys}</kbd></dd> }
        });
        view! { <section><h3>{title}</h3><dl>{rows.collect_view()}</dl></section> }
    };
    view! {
        <Dialog title="Keyboard shortcuts" open>
            <div class="shortcuts">
                {list("Anywhere", PAGE_KEYS)}
                {list("In the editor", EDITOR_KEYS)}
            </div>
        </Dialog>
    }
}
