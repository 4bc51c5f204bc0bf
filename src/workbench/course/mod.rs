//! Lessons, which are data: see `assets/lessons`. Their checks look at what the real planner did.

mod check;

pub use check::{Evidence, Expectation, Measure, first_failure, fits};
use serde::{Deserialize, Serialize};

use crate::planner::Options;

const FORMAT: u32 = 1;

/// An entry of `index.json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Heading {
    /// The lesson is the file `<id>.json`.
    pub id: String,
    pub title: String,
    pub summary: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    pub format: u32,
    /// The problem's files, which lie beside the lesson.
    pub files: Vec<String>,
    #[serde(default)]
    pub options: Options,
    pub pages: Vec<Page>,
}

/// Something to read, something to do, and a way to tell whether it was done.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Page {
    /// Paragraphs. Code stands between backticks, and a term or a button between asterisks.
    pub text: Vec<String>,
    pub task: String,
    /// The view to turn to.
    pub tab: Option<String>,
    /// The answers to pick from, if the task is a question.
    pub choices: Vec<Reply>,
    /// In order: the first that fails is what the learner hears.
    pub checks: Vec<Check>,
    /// What to say once the task is done.
    pub praise: String,
    /// One way to do the task, which the tests follow.
    pub solution: Vec<Deed>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reply {
    pub text: String,
    /// Why it is wrong. The right answer has none.
    pub wrong: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub expect: Expectation,
    pub otherwise: String,
}

/// Something that a learner does.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Deed {
    /// The button with this name.
    Press(String),
    /// The flaw whose text contains this.
    Flaw(String),
    /// The resolver whose text contains this.
    Resolver(String),
    /// Replaces the first text by the second.
    Edit(String, String),
    /// In the menu with this label, picks the entry with that one.
    Pick(String, String),
    /// The same, under Options.
    Option(String, String),
    /// Types this as the answer.
    Type(String),
}

impl Lesson {
    /// The error says what is wrong and where, for the lesson's author.
    pub fn parse(text: &str) -> Result<Self, String> {
        let lesson: Self = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if lesson.format != FORMAT {
            return Err(format!(
                "it has format {}, and this release reads {FORMAT}",
                lesson.format
            ));
        }
        if lesson.files.is_empty() || lesson.pages.is_empty() {
            return Err("it needs at least one file and one page".to_owned());
        }
        match lesson.pages.iter().position(|page| !page.can_be_passed()) {
            Some(at) => {
                Err(format!("page {} needs a check, or choices of which one is right", at + 1))
            }
            None => Ok(lesson),
        }
    }
}

impl Heading {
    pub fn parse_index(text: &str) -> Result<Vec<Self>, String> {
        serde_json::from_str(text).map_err(|error| error.to_string())
    }
}

impl Page {
    pub fn asks_for_number(&self) -> bool {
        self.checks.iter().any(|check| matches!(check.expect, Expectation::Answer(_)))
    }

    fn can_be_passed(&self) -> bool {
        if self.choices.is_empty() {
            return !self.checks.is_empty();
        }
        self.choices.iter().any(|choice| choice.wrong.is_none())
    }
}
