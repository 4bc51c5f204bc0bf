//! Almanac: a temporal and hierarchical planner.
//!
//! [`read`] turns source files into a [`Model`], a [`Solver`] searches it for a [`Plan`], and
//! [`validate`] checks a plan from anywhere. A [`Dispatcher`] carries a plan out, and a [`Repair`]
//! mends it on the way. The library has no clock, threads or I/O: all long work comes in steps.
//!
//! ```
#![doc = include_str!("../examples/solve.rs")]
//! ```

// Hidden modules serve the command line, the page and the tests. They may change in any release.
#[doc(hidden)]
pub mod source;

#[doc(hidden)]
pub mod limits;

#[doc(hidden)]
pub mod sorting;

#[doc(hidden)]
pub mod syntax;

#[doc(hidden)]
pub mod anml;

#[doc(hidden)]
pub mod gallery;

#[doc(hidden)]
pub mod editor;

#[doc(hidden)]
pub mod formats;

#[doc(hidden)]
pub mod explain;

mod read;

#[doc(hidden)]
pub mod model;

#[doc(hidden)]
pub mod plan;

#[doc(hidden)]
pub mod validator;

#[doc(hidden)]
pub mod constraints;

#[doc(hidden)]
pub mod chronicle;

#[doc(hidden)]
pub mod analysis;

#[doc(hidden)]
pub mod search;

#[doc(hidden)]
pub mod execution;

#[doc(hidden)]
pub mod report;

#[doc(hidden)]
pub mod views;

#[doc(hidden)]
pub mod session;

#[doc(hidden)]
pub mod project;

#[doc(hidden)]
pub mod link;

#[doc(hidden)]
pub mod stepper;

#[doc(hidden)]
pub mod course;

pub use execution::{
    Assessment, Command, Conflict, Dispatcher, Disturbance, DisturbanceError, Extreme, Failure,
    Repair, Repaired, Stage, UncertainDelay, Wait,
};
pub use model::{Model, TimeScale};
pub use plan::{Plan, PlanError, ScheduledAction};
pub use read::{Language, Reading, read, read_as};
pub use search::{
    Configuration, Controllability, Limit, Options, Reachability, Solver, Stats, Status, Strategy,
};
pub use source::{Diagnostic, Fix, Position, ReadError, Severity, SourceFile, Span};
pub use validator::{Place, Rule, Violation, validate};
