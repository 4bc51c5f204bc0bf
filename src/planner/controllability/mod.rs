//! Whether a plan works whatever durations the world picks.
//!
//! A flexible plan becomes a temporal network with uncertainty ([`network`]). Morris's algorithm
//! ([`closure`]) decides whether that is dynamically controllable, and finds what each point must
//! wait for.

mod assessment;
pub mod closure;
pub mod network;
pub mod wording;

pub use assessment::{Assessment, Conflict, Extreme, Wait, meets};
