//! Compiles formulas and point events to the timed statements that chronicles are made of.

pub(crate) mod cases;
mod convert;
pub(crate) mod lower;

pub use convert::to_anml;
