//! Whether a plan works whatever durations the world picks.
//!
//! A flexible plan becomes a temporal network with uncertainty ([`network`]). Its unseen points are
//! taken out ([`projection`]), unless the plan watches them ([`watching`]). Morris's algorithm
//! ([`closure`]) decides whether the rest is dynamically controllable, and finds what each point
//! must wait for.

mod assessment;
pub mod closure;
mod conflict;
pub mod forest;
pub mod network;
pub mod projection;
mod waits;
pub mod watching;
pub mod wording;

pub use assessment::{Assessment, Watch, has_uncertain_delay, meets, verdict};
pub use conflict::{Conflict, Extreme};
pub use waits::Wait;
pub use watching::watchful;
