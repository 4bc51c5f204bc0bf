//! Searches that keep every plan, so that running dry proves that there is none.

mod exhaustive;
mod untimed;

pub use exhaustive::Exhaustive;
pub use untimed::untimed;
