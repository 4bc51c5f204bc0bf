//! Lessons, which are data: see `assets/lessons`. Their checks look at what the real planner did.

mod check;
mod code;

pub use check::{Evidence, Expectation, Measure, fits};
pub use code::{Comments, changed_lines, is_same_code};
use serde::{Deserialize, Serialize};

use crate::planner::Options;

const FORMAT: u32 = 1;

/// Each page is a replay for the grader, and columns in its table.
const MAX_PAGES: usize = 200;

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
    /// The problem's files, which lie beside the lesson. In a link, the link holds them.
    #[serde(default)]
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
    /// The names of the files that the task is to change.
    pub editable: Vec<String>,
    /// What the page is worth, if not 1.
    pub marks: Option<u16>,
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
        if !(1..=MAX_PAGES).contains(&lesson.pages.len()) {
            return Err(format!("it needs from 1 to {MAX_PAGES} pages"));
        }
        let mut pages = lesson.pages.iter().zip(1..);
        match pages.find_map(|(page, number)| Some((page.fault()?, number))) {
            Some((fault, number)) => Err(format!("page {number} {fault}")),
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
        self.checks.iter().any(Check::is_of_answer)
    }

    pub fn is_question(&self) -> bool {
        !self.choices.is_empty() || self.asks_for_number()
    }

    pub fn worth(&self) -> u32 {
        self.marks.map_or(1, u32::from)
    }

    /// The choice that an answer names by its position.
    pub fn choice(&self, answer: &str) -> Option<&Reply> {
        self.choices.get(answer.parse::<usize>().ok()?)
    }

    /// Whether the task is to change this file. A page that names none, but looks for a change of
    /// the text or is solved by one, leaves them all open.
    pub fn may_edit(&self, name: &str) -> bool {
        if !self.editable.is_empty() {
            return self.editable.iter().any(|editable| editable == name);
        }
        self.checks.iter().any(|check| check.expect.is_of_text())
            || self.solution.iter().any(|deed| matches!(deed, Deed::Edit(..)))
    }

    /// Whether it matters which model the learner has.
    pub fn uses_model(&self) -> bool {
        !self.checks.is_empty() || !self.editable.is_empty()
    }

    fn fault(&self) -> Option<&'static str> {
        let has_key = self.choices.iter().any(|choice| choice.wrong.is_none());
        if self.choices.is_empty() {
            self.checks.is_empty().then_some("needs a check, or choices of which one is right")
        } else if self.asks_for_number() {
            Some("asks for both a number and a choice, and can take only one answer")
        } else {
            (!has_key).then_some("has no choice that is right")
        }
    }
}

impl Check {
    pub fn is_of_answer(&self) -> bool {
        matches!(self.expect, Expectation::Answer(_))
    }
}
