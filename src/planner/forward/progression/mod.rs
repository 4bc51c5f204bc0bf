//! Greedy forward searches, for problems without tasks.
//!
//! A step appends one operator to the end of every timeline that it touches, as early as those
//! allow, so independent actions still run side by side. They find plans, and never refute any.

mod greedy;
mod landmarks;
pub mod lookahead;
mod open_list;
mod shortfall;
mod tree;
mod walker;
mod width;

pub use greedy::Progression;
pub use tree::Tree;
pub use width::WidthSearch;
