//! A student's work on a lesson, as it is kept and as it is handed in.

use serde::{Deserialize, Serialize};

use super::Handout;
use crate::model::source::SourceFile;
use crate::workbench::link::Shared;
use crate::workbench::session::OnShow;

const FORMAT: u32 = 1;

/// A page keeps this many of its wrong answers: the first ones.
const MOST_WRONG_ANSWERS: usize = 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Submission {
    format: u32,
    /// The lesson's [fingerprint](Handout::fingerprint).
    pub lesson: String,
    pub title: String,
    pub student: String,
    /// One for each page.
    pub pages: Vec<Record>,
}

/// The work on one page.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The position of a choice, or a number as it was typed.
    pub answer: String,
    /// The answers that Check has refused, in order.
    pub wrong: Vec<String>,
    /// Check has passed, and the record no longer changes.
    pub is_done: bool,
    /// The model at the last Check, or nothing if that was the lesson's own.
    pub files: Vec<SourceFile>,
    /// What was then on show, for [`Session::replay`](crate::workbench::session::Session::replay).
    pub snapshot: String,
}

/// What the page stores of a lesson that has been begun.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// Its format is that of the whole.
    pub work: Submission,
    /// The fragment that opens the lesson.
    pub link: String,
    /// The one on show. Past the last, the work is being handed in.
    pub page: usize,
    /// The saved project that holds the student's edits, once there are any.
    pub project: Option<String>,
    pub shown: OnShow,
}

impl Submission {
    pub fn new(handout: &Handout) -> Self {
        Self {
            format: FORMAT,
            lesson: handout.fingerprint(),
            title: handout.problem.name.clone(),
            student: String::new(),
            pages: vec![Record::default(); handout.pages.len()],
        }
    }

    /// The one that a link carries.
    pub fn of_link(shared: &Shared) -> Result<Self, String> {
        let text = shared.submission.as_ref().ok_or(match shared.lesson {
            Some(_) => "it is a lesson, and not what Hand in gives",
            None => "it is a problem, and not what Hand in gives",
        })?;
        match serde_json::from_str::<Self>(text) {
            Ok(submission) if submission.format == FORMAT => Ok(submission),
            Ok(Self { format: FORMAT.., .. }) => {
                Err("it is from a newer release of Almanac".into())
            }
            _ => Err("its record of the work is damaged".into()),
        }
    }

    /// What a link to it carries. `problem` is what someone who opens that link will see.
    pub fn shared(&self, problem: Shared) -> Shared {
        let name = format!("{} ({})", self.title, self.student.trim());
        Shared { name, submission: serde_json::to_string(self).ok(), ..problem }
    }

    pub fn is_for(&self, handout: &Handout) -> bool {
        self.lesson == handout.fingerprint() && self.pages.len() == handout.pages.len()
    }
}

impl Record {
    /// Notes that Check has refused the answer.
    pub fn refuse(&mut self) {
        let is_new = !self.answer.trim().is_empty() && !self.wrong.contains(&self.answer);
        if is_new && self.wrong.len() < MOST_WRONG_ANSWERS {
            self.wrong.push(self.answer.clone());
        }
    }
}

impl Progress {
    /// The start of every key, which ends in a lesson's fingerprint.
    pub const KEY: &str = "almanac/lesson/";

    /// `None` if it is damaged, or from a newer release.
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|it: &Self| it.work.format == FORMAT)
    }

    pub fn key(&self) -> String {
        format!("{}{}", Self::KEY, self.work.lesson)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("plain data with string keys")
    }

    /// Forgets all but the student's name and wrong answers.
    pub fn restart(&mut self) {
        for record in &mut self.work.pages {
            *record = Record { wrong: std::mem::take(&mut record.wrong), ..Record::default() };
        }
        (self.page, self.project, self.shown) = Default::default();
    }
}
