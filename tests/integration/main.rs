//! The native integration tests, as modules of one binary so that they link once.
mod analysis;
mod brute_force;
mod by_hand;
mod cases;
mod claims;
#[cfg(feature = "cli")]
mod command_line;
mod constraints;
mod controllability;
mod course;
mod execution;
mod formats;
mod homework;
mod language;
mod layers;
mod links;
mod mistakes;
mod objectives;
mod plan_files;
mod projects;
mod search;
mod sessions;
mod stepping;
mod support;
mod textbook;
mod validator;
mod views;
