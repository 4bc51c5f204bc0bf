//! The example problems of `domains/`, embedded so that every host offers the same ones.

use crate::language::Language;
use crate::model::source::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    /// Short links use it, so it never changes.
    pub id: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub language: Language,
    pub has_plan: bool,
    /// The name and text of the domain, then of the problem.
    pub sources: [(&'static str, &'static str); 2],
}

impl Example {
    pub fn find(id: &str) -> Option<&'static Self> {
        EXAMPLES.iter().find(|example| example.id == id)
    }

    /// The domain, then the problem.
    pub fn files(&self) -> Vec<SourceFile> {
        self.sources.iter().map(|&(name, text)| SourceFile::new(name, text)).collect()
    }
}

macro_rules! source {
    ($($part:literal),*) => {
        (concat!($($part),*), include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/domains/", $($part),*)))
    };
}

macro_rules! sources {
    (Anml, $domain:literal, $problem:literal) => {
        [source!($domain, ".dom.anml"), source!($domain, ".", $problem, ".pb.anml")]
    };
    (Pddl, $domain:literal, $problem:literal) => {
        [source!($domain, ".domain.pddl"), source!($domain, ".", $problem, ".pddl")]
    };
    (Hddl, $domain:literal, $problem:literal) => {
        [source!($domain, ".domain.hddl"), source!($domain, ".", $problem, ".hddl")]
    };
}

macro_rules! gallery {
    ($($id:literal, $language:ident, $domain:literal, $problem:literal, $has_plan:literal, $title:literal, $summary:literal;)*) => {
        pub const EXAMPLES: &[Example] = &[$(Example {
            id: $id,
            title: $title,
            summary: $summary,
            language: Language::$language,
            has_plan: $has_plan,
            sources: sources!($language, $domain, $problem),
        }),*];
    };
}

include!("../../domains/index.rs");
