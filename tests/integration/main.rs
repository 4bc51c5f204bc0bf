//! The native integration tests, as modules of one binary so that they link once.
mod formats;
mod language;
mod links;
mod projects;
mod sessions;
mod sorting;
mod views;

mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod execution;
mod plan_files;
mod search;
mod stepping;
mod support;
mod validator;
