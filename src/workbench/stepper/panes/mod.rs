//! The stepper's own views, as plain data.

mod bindings;
mod reachability;
mod temporal;
mod tree;

use serde::{Deserialize, Serialize};
pub(super) use tree::tree_window;
pub use tree::{TreeNode, TreeWindow};

use super::Stepper;
use crate::model::source::Span;
use crate::workbench::views::Scene;

/// A table stops after this many rows, and says how many more there are.
const MOST_ROWS: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Network {
    Bindings,
    Reachability,
}

/// A table. Text between backticks is the user's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listing {
    pub title: String,
    pub note: String,
    pub columns: Vec<String>,
    pub rows: Vec<ListingRow>,
    pub omitted: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ListingRow {
    pub cells: Vec<String>,
    pub span: Span,
    /// Whether the step on show changed it.
    pub changed: bool,
}

impl Listing {
    fn new(title: &str, note: impl Into<String>, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.to_owned()).collect();
        Self { title: title.to_owned(), note: note.into(), columns, ..Self::default() }
    }

    /// Words a row only if there is room for it.
    fn add(&mut self, row: impl FnOnce() -> ListingRow) {
        if self.rows.len() < MOST_ROWS {
            self.rows.push(row());
        } else {
            self.omitted += 1;
        }
    }
}

impl Stepper {
    /// The temporal network of the partial plan on show.
    pub fn temporal_network(&mut self) -> Option<Scene> {
        let shows_forced = self.settings.shows_forced;
        let walk = self.walk()?;
        let (episode, news) = walk.on_show(shows_forced);
        walk.replay.seek(&episode, news.start);
        let before = walk.replay.outline();
        walk.replay.seek(&episode, news.end);
        let mut decisions = walk.replay.past(episode.branch);
        decisions.extend(&episode.script[..news.end.min(episode.sound())]);
        Some(temporal::scene(walk.replay.names(), &decisions, &before, &walk.replay.outline()))
    }

    pub fn listings(&mut self, network: Network) -> Vec<Listing> {
        let shows_forced = self.settings.shows_forced;
        let Some(walk) = self.walk() else { return Vec::new() };
        if network == Network::Reachability {
            // At a dead end this stops at the parent, which is the last place with an analysis.
            let _ = walk.replay.space.visit(walk.node());
            return reachability::listings(&walk.replay.space);
        }
        let (episode, news) = walk.on_show(shows_forced);
        walk.replay.seek(&episode, news.start);
        let before = walk.replay.outline();
        walk.replay.seek(&episode, news.end);
        vec![bindings::listing(&walk.replay.names(), &before)]
    }
}
