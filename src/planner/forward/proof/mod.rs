//! Searches that keep every plan, so that running dry proves that there is none.

mod chains;
mod exhaustive;
mod ranges;
mod tabulation;
mod untimed;

pub use exhaustive::Exhaustive;
pub use tabulation::Tabulation;
pub use untimed::{Untimed, impossible_actions, untimed};
