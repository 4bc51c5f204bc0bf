//! What the editor asks and is told. `www/script/editor/protocol.ts` mirrors these types.

use serde::{Deserialize, Serialize};

use crate::language::Language;
use crate::language::editor::{Completions, Edit, Fold, Highlight, Hover, Signature};
use crate::model::source::{Diagnostic, SourceFile, Span};
use crate::workbench::session::Sources;

/// A byte of a file.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Point {
    pub file: u32,
    pub offset: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Open(Sources),
    Edit {
        span: Span,
        text: String,
    },
    Check,
    Outline,
    /// The highlights that touch a stretch of text.
    Highlight(Span),
    Complete(Point),
    Hover(Point),
    Signature(Point),
    Definition(Point),
    Uses(Point),
    /// `others` are the project's other problems, each of which could be the last file.
    Rename {
        at: Point,
        name: String,
        others: Vec<SourceFile>,
    },
    Format {
        file: u32,
    },
    /// How the line of the cursor should be indented.
    Indent(Point),
}

/// Sent bare, since the asker knows what it asked.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Reply {
    Nothing,
    Report(Report),
    Outline(Vec<Heading>),
    Highlights(Vec<Highlight>),
    Completions(Completions),
    Hover(Hover),
    Signature(Signature),
    Span(Span),
    Uses(Vec<Use>),
    Change(Change),
    Edit(Edit),
}

/// What a check finds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub language: Language,
    /// What begins a comment in that language.
    pub comment: String,
    pub findings: Vec<Finding>,

    /// For each file.
    #[serde(skip_deserializing)]
    pub folds: Vec<Vec<Fold>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub line: u32,
}

/// A line of the outline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    pub name: String,
    pub kind: String,
    pub span: Span,
    pub line: u32,
    pub depth: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Use {
    pub span: Span,
    pub line: u32,
    /// The text around it.
    pub text: String,
}

/// The edits of a rename or a formatting, or why there are none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub edits: Vec<Edit>,
    /// The other problems that a rename changes, with their new text.
    pub others: Vec<SourceFile>,
    pub refusal: Option<String>,
}
