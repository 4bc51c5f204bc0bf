//! Carrying out a plan whose durations the world picks, and mending it when the world departs
//! from the model.
//!
//! The `executive` follows the waits that the check of controllability finds; the [`Dispatcher`]
//! is its public face.

mod dispatcher;
pub mod executive;
mod mishap;
mod repair;
mod resumption;
mod simulation;

pub use dispatcher::{Command, Dispatcher, Failure, UncertainDelay};
pub use mishap::random_disturbance;
pub use repair::{Disturbance, DisturbanceError, Repair, Repaired, Stage};
pub use simulation::{Durations, Happening, Run, play, simulate, true_time};
