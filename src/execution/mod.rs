//! Carrying out a plan whose durations the world picks, and mending it when the world departs
//! from the model.
//!
//! A flexible plan becomes a temporal network with uncertainty (`network`). Morris's algorithm
//! (`closure`) decides whether that is dynamically controllable, and finds what each point must
//! wait for. The `executive` follows those waits; the [`Dispatcher`] is its public face.

mod assessment;
pub mod closure;
mod dispatcher;
pub mod executive;
mod mishap;
pub mod network;
mod repair;
mod simulation;
mod wording;

pub use assessment::{Assessment, Conflict, Extreme, Wait, meets};
pub use dispatcher::{Command, Dispatcher, Failure, UncertainDelay};
pub use mishap::random_disturbance;
pub use repair::{Disturbance, DisturbanceError, Repair, Repaired, Stage};
pub use simulation::{Durations, Happening, Run, play, simulate};
pub use wording::point_text;
