//! The native integration tests, as modules of one binary so that they link once.
mod language;
mod views;
