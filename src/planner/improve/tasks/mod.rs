//! The same searches, for problems with tasks.

mod a_star;
mod adoption;
mod best_first;
mod local;

pub use a_star::TaskAStar;
pub use local::SubtreeSearch;
