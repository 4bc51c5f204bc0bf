//! Partial plans, their flaws and the resolvers of those flaws.
//!
//! A [`Domain`] holds each template compiled once. A [`Chronicle`] is the one live partial plan
//! of a search: a [`Decision`] changes it in place, and it undoes to a [`Mark`].

mod compiler;
mod decision;
mod domain;
mod effects;
mod extract;
mod flaw;
mod instantiate;
mod levels;
mod observation;
mod schema;
mod state;
mod support;
mod textbook;
mod timeline;
mod trailed_set;
mod uncertainty;

pub use decision::Decision;
pub use domain::Domain;
pub use effects::{EffectSource, PossibleEffect};
pub use flaw::Flaw;
pub use levels::{Cause, LevelFault, LevelUse, Moment, UseId};
pub use schema::{Call, LevelSchema, Schema, Statement, TableUse, TabledDelay};
pub use state::{ActionInstance, Assertion, AssertionId, Chronicle, Mark, Root, Task, TaskId};
pub use textbook::Protection;
