//! Almanac: a temporal and hierarchical planner.
//!
//! [`read`] turns source files into a [`Model`], a [`Solver`] searches it for a [`Plan`], and
//! [`validate`] checks a plan from anywhere. A [`Dispatcher`] carries a plan out, and a [`Repair`]
//! mends it on the way. The library has no clock, threads or I/O: all long work comes in steps.
//!
//! ```
#![doc = include_str!("../examples/solve.rs")]
//! ```

// Each layer imports only from those before it. They are public for the command line, the page
// and the tests, and may change in any release.
#[doc(hidden)]
pub mod model;

#[doc(hidden)]
pub mod language;

#[doc(hidden)]
pub mod planner;

#[doc(hidden)]
pub mod acting;

#[doc(hidden)]
pub mod workbench;

pub use acting::{
    Command, Dispatcher, Disturbance, DisturbanceError, Failure, Repair, Repaired, Stage,
    UncertainDelay,
};
pub use language::plan_files::PlanError;
pub use language::{Language, Reading, read, read_as};
pub use model::plan::{Plan, ScheduledAction};
pub use model::source::{Diagnostic, Fix, Position, ReadError, Severity, SourceFile, Span};
pub use model::validator::{Place, Rule, Violation, validate};
pub use model::{Model, Objective, TimeScale};
pub use planner::controllability::{Assessment, Conflict, Extreme, Wait, Watch};
pub use planner::{
    Configuration, Controllability, GoalReport, Limit, Options, Reachability, Solver, Stats,
    Status, Strategy,
};
