//! The views of a plan and of the model. The worker lays them out; these components draw them.

mod controls;
mod export;
mod gestures;
mod scene_view;
mod simulation;
mod stage;
mod table;
mod tabs;

use almanac::Span;
use almanac::workbench::views::{Item, Selection as Lit};
pub use controls::{Choice, Setting, options};
use leptos::prelude::*;
pub use scene_view::SceneView;
pub use tabs::{CausalTab, GanttTab, ModelTab, TasksTab, TimelinesTab};

use crate::planner::Planner;
use crate::selection::Selection;

/// Provides what the views share.
pub fn provide_contexts(editor: Selection, planner: Planner) {
    provide_context(Spotlight::new(editor, planner));
    provide_context(simulation::Player::new(planner));
}

/// What all views light up: the item picked last, or whatever came from the cursor's line.
#[derive(Clone, Copy)]
pub struct Spotlight {
    pub lit: RwSignal<Lit>,
    /// The text that picking an item has moved the editor's cursor to.
    revealed: StoredValue<Option<Span>>,
    editor: Selection,
}

impl Spotlight {
    fn new(editor: Selection, planner: Planner) -> Self {
        let spotlight = Self { lit: RwSignal::default(), revealed: StoredValue::new(None), editor };
        Effect::watch(
            move || editor.cursor.get(),
            move |line, _, _| spotlight.follow(*line),
            false,
        );
        // Keys number the actions of one plan, and mean nothing in the next.
        Effect::watch(move || planner.searching.get(), move |_, _, _| spotlight.clear(), false);
        spotlight
    }

    pub fn pick(self, item: &Item) {
        self.lit.set(Lit::of(item));
        let span = item.spans.first().copied().filter(|span| span.start < span.end);
        self.revealed.set_value(span);
        if let Some(span) = span {
            self.editor.reveal(span);
        }
    }

    pub fn clear(self) {
        self.revealed.set_value(None);
        self.lit.set(Lit::Nothing);
    }

    fn follow(self, line: Option<Span>) {
        let revealed = self.revealed.try_update_value(Option::take).flatten();
        let is_echo = line.zip(revealed).is_some_and(|(line, span)| {
            line.file == span.file && line.start <= span.end && span.start <= line.end
        });
        if !is_echo {
            self.lit.set(line.map_or(Lit::Nothing, Lit::Source));
        }
    }
}
