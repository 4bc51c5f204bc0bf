//! How this reader likes the page, whatever the project.

use almanac::workbench::project::store::Shelf;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::browser;
use crate::work::BrowserShelf;

const KEY: &str = "almanac/preferences/1";
const DARK_SYSTEM: &str = "(prefers-color-scheme: dark)";

#[derive(Clone, Copy)]
pub struct Preferences {
    pub dark: Memo<bool>,
    /// `None` follows the system.
    pub chosen_dark: RwSignal<Option<bool>>,
    /// In percent.
    pub text_size: RwSignal<u32>,
    /// The percentages of the space that these panes take.
    pub editor_width: RwSignal<f64>,
    pub code_height: RwSignal<f64>,
    pub view_height: RwSignal<f64>,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    dark: Option<bool>,
    text_size: Option<u32>,
    editor_width: Option<f64>,
    code_height: Option<f64>,
    view_height: Option<f64>,
}

impl Preferences {
    pub fn restore() -> Self {
        let stored =
            BrowserShelf::local().get(KEY).and_then(|text| serde_json::from_str(&text).ok());
        let stored: Stored = stored.unwrap_or_default();
        let (chosen_dark, system_dark) =
            (RwSignal::new(stored.dark), browser::follow_media(DARK_SYSTEM));
        let preferences = Self {
            dark: Memo::new(move |_| chosen_dark.get().unwrap_or_else(|| system_dark.get())),
            chosen_dark,
            text_size: RwSignal::new(stored.text_size.unwrap_or(100).clamp(50, 200)),
            editor_width: RwSignal::new(stored.editor_width.unwrap_or(44.0)),
            code_height: RwSignal::new(stored.code_height.unwrap_or(82.0)),
            view_height: RwSignal::new(stored.view_height.unwrap_or(60.0)),
        };
        Effect::new(move || preferences.apply());
        Effect::watch(move || preferences.stored(), |stored, _, _| save(stored), false);
        preferences
    }

    fn apply(self) {
        let Some(root) = document().document_element() else { return };
        let _ = root.set_attribute("data-theme", if self.dark.get() { "dark" } else { "light" });
        let _ = root.set_attribute("style", &format!("font-size: {}%", self.text_size.get()));
    }

    fn stored(self) -> Stored {
        Stored {
            dark: self.chosen_dark.get(),
            text_size: Some(self.text_size.get()),
            editor_width: Some(self.editor_width.get()),
            code_height: Some(self.code_height.get()),
            view_height: Some(self.view_height.get()),
        }
    }
}

fn save(stored: &Stored) {
    // Losing a pane's width is not worth a warning.
    if let Ok(text) = serde_json::to_string(stored) {
        let _ = BrowserShelf::local().set(KEY, &text);
    }
}
