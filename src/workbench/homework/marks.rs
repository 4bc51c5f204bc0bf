//! Marks a submission by doing again what it says was done.

use serde::{Deserialize, Serialize};

use super::{Handout, Record, Submission};
use crate::model::source::SourceFile;
use crate::workbench::course::{Check, Comments, Page, changed_lines, is_same_code};
use crate::workbench::session::{Doubt, Session, Sources};

/// One page's work, to be done again. A host runs it where it can end it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Replay {
    sources: Sources,
    snapshot: String,
    checks: Vec<Check>,
    answer: String,
}

impl Replay {
    /// The position of the first check that fails. It takes time and memory without bound.
    pub fn run(self) -> Result<Option<usize>, Doubt> {
        Session::replay(self.sources, &self.snapshot, self.checks, self.answer)
    }
}

/// How far the marks can be relied on. A row has the last that applies to any of its pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Graded,
    /// A replay reached a limit, so the mark may be too low.
    Undecided,
    /// It claims something that the replay does not bear out.
    Disputed,
    OtherLesson,
    Unreadable,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    pub is_right: bool,
    /// It is right, and no wrong answer came before.
    pub is_right_at_once: bool,
    /// In the lesson's words.
    pub answer: String,
    /// Those given before it.
    pub wrong_answers: Vec<String>,
    /// The lines that the model has gained and lost.
    pub edits: Vec<String>,
    pub status: Status,
    /// Why it is not right.
    pub note: Option<String>,
}

/// A mark for each page, or `None` if the submission is for another lesson. `run` is to
/// [run](Replay::run) a replay within the host's limits.
pub fn mark(
    handout: &Handout,
    submission: &Submission,
    mut run: impl FnMut(Replay) -> Result<Option<usize>, Doubt>,
) -> Option<Vec<Mark>> {
    if !submission.is_for(handout) {
        return None;
    }
    // As they would be if they claimed only what is so. Later pages build on these.
    let mut proven = Vec::new();
    let mut marks = Vec::<Mark>::new();
    for (page, record) in handout.pages.iter().zip(&submission.pages) {
        let own = &handout.problem.files;
        let files = if record.files.is_empty() { own } else { &record.files };
        let model = handout.admit(&proven, files);
        let verdict = match &model {
            _ if !page.uses_model() => Ok(None),
            None if marks
                .iter()
                .any(|it| it.status == Status::Undecided && !it.edits.is_empty()) =>
            {
                Err(Doubt::Undecided("its model may come from a page that is undecided".into()))
            }
            None => Err(Doubt::Refuted("the model has changes that were not asked for".into())),
            Some(_) if page.checks.is_empty() => Ok(None),
            Some(_) if record.snapshot.is_empty() => Ok(Some("not done".to_owned())),
            Some(model) => run(Replay {
                sources: Sources {
                    files: model.clone(),
                    language: handout.problem.settings.language,
                },
                snapshot: record.snapshot.clone(),
                checks: page.checks.clone(),
                answer: record.answer.clone(),
            })
            .map(|failure| failure.map(|at| failed(page, at))),
        };
        let is_sound = verdict == Ok(None);
        let mut mark = judge(page, record, verdict);
        mark.edits = edits(own, files);
        if model.is_none() && page.uses_model() {
            mark.note = mark.note.map(|note| format!("{note} ({})", mark.edits.join(" | ")));
        }
        proven.push(Record {
            is_done: is_sound,
            files: model.unwrap_or_default(),
            ..Record::default()
        });
        marks.push(mark);
    }
    Some(marks)
}

fn failed(page: &Page, at: usize) -> String {
    match &page.checks[at] {
        check if check.is_of_answer() => "wrong answer".to_owned(),
        check => format!("check {} fails (“{}”)", at + 1, check.otherwise),
    }
}

/// `verdict` is that on the checks: what fails, if anything.
fn judge(page: &Page, record: &Record, verdict: Result<Option<String>, Doubt>) -> Mark {
    let is_key = |answer: &str| page.choice(answer).is_some_and(|it| it.wrong.is_none());
    let (status, note) = match verdict {
        Err(Doubt::Undecided(limit)) => (Status::Undecided, Some(limit)),
        Err(Doubt::Refuted(claim)) => (Status::Disputed, Some(claim)),
        Ok(failure) => {
            let failure = failure.or_else(|| match record.answer.as_str() {
                answer if page.choices.is_empty() || is_key(answer) => None,
                "" => Some("not answered".to_owned()),
                _ => Some("wrong answer".to_owned()),
            });
            match failure {
                Some(failure) if record.is_done => {
                    (Status::Disputed, Some(format!("handed in as done, but: {failure}")))
                }
                failure => (Status::Graded, failure),
            }
        }
    };
    let is_right = note.is_none();
    // A number may have been refused for another plan, and a choice under another key.
    let is_wrong = |answer: &&String| !is_key(answer) && (is_right || **answer != record.answer);
    let words = |answer: &String| page.choice(answer).map_or(answer, |it| &it.text).clone();
    let wrong_answers: Vec<_> = record.wrong.iter().filter(is_wrong).map(words).collect();
    Mark {
        is_right,
        is_right_at_once: is_right && record.wrong.first().is_none_or(|first| is_key(first)),
        answer: words(&record.answer),
        wrong_answers,
        edits: Vec::new(),
        status,
        note,
    }
}

fn edits(own: &[SourceFile], files: &[SourceFile]) -> Vec<String> {
    let (comments, mut edits) = (Comments::of(own), Vec::new());
    if own.len() != files.len() {
        edits.push(format!("{} files in place of {}", files.len(), own.len()));
    }
    for (SourceFile { text: old, .. }, SourceFile { text: new, .. }) in own.iter().zip(files) {
        if is_same_code(comments, old, new) {
            continue;
        }
        let count = edits.len();
        for (verb, from, to) in [("added", old, new), ("removed", new, old)] {
            let lines = changed_lines(comments, from, to).into_iter();
            edits.extend(lines.map(|line| format!("{verb} {line}")));
        }
        if edits.len() == count {
            edits.push("moved lines".to_owned());
        }
    }
    edits
}
