//! The views of a plan and of the model. The worker lays them out; these components draw them.

mod controls;
mod export;
mod gestures;
mod improvement;
mod linearisations;
mod resolving;
mod scene_view;
mod simulation;
mod stage;
mod table;
mod tabs;

use almanac::workbench::views::{Item, Selection as Lit};
use almanac::{Plan, Span};
pub use controls::{Choice, Filter, Setting, options};
pub use improvement::ImprovementChart;
use leptos::prelude::*;
pub use scene_view::SceneView;
pub use tabs::{CausalTab, GanttTab, ModelTab, OrderTab, TasksTab, TimelinesTab};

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
    /// The plan whose actions the picked item's keys count.
    plan: StoredValue<Option<Plan>>,
    editor: Selection,
    planner: Planner,
}

impl Spotlight {
    fn new(editor: Selection, planner: Planner) -> Self {
        let spotlight = Self {
            lit: RwSignal::default(),
            revealed: StoredValue::new(None),
            plan: StoredValue::new(None),
            editor,
            planner,
        };
        Effect::watch(
            move || editor.cursor.get(),
            move |line, _, _| spotlight.follow(*line),
            false,
        );
        // The keys of a partial plan mean nothing in a whole one.
        Effect::watch(move || planner.seeking.get(), move |_, _, _| spotlight.clear(), false);
        Effect::watch(move || planner.revision.get(), move |_, _, _| spotlight.keep_up(), false);
        spotlight
    }

    pub fn pick(self, item: &Item) {
        self.lit.set(Lit::of(item));
        self.plan.set_value(self.planner.best().map(|best| best.plan));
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

    /// Finds what was picked in a better plan.
    fn keep_up(self) {
        let before = self.plan.try_update_value(Option::take).flatten();
        let Some((before, after)) = before.and_then(|it| Some((it, self.planner.best()?.plan)))
        else {
            return;
        };
        if before != after {
            // Views see it once they have the new plan, and do not pan to it.
            self.lit.update_untracked(|lit| *lit = std::mem::take(lit).followed(&before, &after));
        }
        self.plan.set_value(Some(after));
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
