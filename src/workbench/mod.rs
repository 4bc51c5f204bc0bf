//! What people look at and keep: explanations, the stepper, lessons, views, projects and links.

pub mod by_hand;
pub mod course;
pub mod explain;
pub mod gallery;
pub mod homework;
pub mod link;
pub mod project;
pub mod report;
pub mod session;
pub mod standing;
pub mod stepper;
pub mod views;
