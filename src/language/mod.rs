//! From text to the model: a folder for each language, plan files, and the editor's services.

pub mod anml;
mod detect;
pub mod editor;
mod event;
mod index;
mod lints;
mod names;
pub mod pairing;
mod pddl;
pub mod plan_files;
mod read;
pub mod rewrite;

pub(crate) use detect::{detect, has_hierarchy, is_lisp};

pub use read::{Reading, check_as, read, read_as};

use serde::{Deserialize, Serialize};

/// A language in which problems are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// ANML in the dialect of the FAPE planner.
    #[default]
    Anml,
    /// ANML in the event dialect of unified-planning and TAMER.
    EventAnml,
    /// PDDL, classical or temporal.
    Pddl,
    /// HDDL, which is PDDL with tasks and methods.
    Hddl,
}

impl Language {
    /// Every language, in the order of a menu.
    pub const ALL: &[Self] = &[Self::Anml, Self::EventAnml, Self::Pddl, Self::Hddl];

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anml => "ANML, FAPE dialect",
            Self::EventAnml => "ANML, event dialect",
            Self::Pddl => "PDDL",
            Self::Hddl => "HDDL",
        }
    }

    /// What begins a comment that runs to the end of its line.
    pub(crate) fn line_comment(self) -> &'static str {
        match self {
            Self::Anml | Self::EventAnml => "//",
            Self::Pddl | Self::Hddl => ";",
        }
    }
}
