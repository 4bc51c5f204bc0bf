//! Search over partial plans.

mod options;

pub use options::*;
