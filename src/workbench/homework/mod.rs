//! Lessons that travel: what a teacher hands out, what a student hands in, and its marks.
//!
//! Both travel as links. Nothing in a submission is believed: see [`mark`].

mod handout;
mod marks;
mod submission;
mod table;

pub use handout::Handout;
pub use marks::{Mark, Replay, Status, mark};
pub use submission::{Progress, Record, Submission};
pub use table::{Row, table};
