//! The two constraint networks of a chronicle: one on times, one on objects.
//!
//! Both change in place and undo to a mark, so that search never copies them. After a
//! [`Conflict`] a network is fit only to be undone.

mod bindings;
mod groups;
mod object_set;
mod relation;
mod table;
mod temporal;

pub use bindings::{BindingMark, BindingNetwork, ConstraintId, Var};
pub use groups::Groups;
pub use object_set::ObjectSet;
pub use relation::Relation;
pub use temporal::{Instant, MAX_POINTS, TemporalMark, TemporalNetwork, UNBOUNDED};

/// Why a constraint could not be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    /// `later` cannot follow `earlier` by `gap`.
    Time { earlier: Instant, later: Instant, gap: i64 },
    /// The variable has no value left.
    NoValue(Var),
    /// The two must be both equal and different.
    Clash(Var, Var),
    /// No row of a table fits the variables' values.
    NoRow(ConstraintId),
    /// A time or the number of points is past what the network can hold. This refutes nothing.
    Overflow,
}

pub type Consistent<T = ()> = Result<T, Conflict>;
