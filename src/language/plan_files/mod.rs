//! Plans as JSON and as text.

pub mod competition;
pub mod json;
mod text;

pub use json::PlanError;
