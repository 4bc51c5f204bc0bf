//! From text to the model: a folder for each language, plan files, and the editor's services.

pub mod anml;
mod detect;
pub mod editor;
mod event;
mod names;
mod pddl;
pub mod plan_files;
mod read;

pub(crate) use detect::detect;
pub use plan_files::competition::{check_plan, read_plan};
pub use read::{Language, Reading, read, read_as};
