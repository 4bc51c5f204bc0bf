//! All the projects of a storage as one file, since a browser may clear its storage unasked.
//!
//! The first line is `almanac-projects FORMAT COUNT`. Each of the others is a project's record just
//! as it is stored, so a damaged one spoils no other, and one of a newer release is carried whole.
//! A line that begins `draft` holds the lesson being written on the project above it.

use serde::de::IgnoredAny;
use thiserror::Error;

use super::Project;
use super::store::{self, Label, Shelf, StoreError};

const MARK: &str = "almanac-projects";
const DRAFT: &str = "draft ";
const FORMAT: u32 = 1;
pub const MAX_PROJECTS: usize = 1000;

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum BackupError {
    #[error("its first line is damaged")]
    Damaged,
    #[error("it was made by a newer release of Almanac")]
    Newer,
    #[error("it holds more than the limit of {MAX_PROJECTS} projects")]
    TooMany,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub project: Project,
    pub draft: Option<String>,
}

/// What a backup adds to a storage.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Restored {
    /// The latest first, each under a name that is free.
    pub projects: Vec<Entry>,
    /// How many others the storage holds already.
    pub known: usize,
    /// The lines that cannot be read.
    pub unreadable: Vec<(usize, StoreError)>,
    /// How many projects the file has lost from its end.
    pub missing: usize,
}

/// The `unsaved` projects, then the stored ones, the latest first.
pub fn write(shelf: &impl Shelf, unsaved: &[Project]) -> String {
    let mut records: Vec<_> = unsaved.iter().map(store::encode).collect();
    for Label { id, .. } in store::list(shelf) {
        let draft = store::draft(shelf, &id).map(|draft| format!("\n{DRAFT}{draft}"));
        records.extend(store::record(shelf, &id).map(|it| it + &draft.unwrap_or_default()));
    }
    format!("{MARK} {FORMAT} {}\n{}\n", records.len(), records.join("\n"))
}

pub fn is_backup(text: &str) -> bool {
    text.trim_start().starts_with(MARK)
}

/// Changes nothing: a project that differs from the stored one of its name goes beside it.
pub fn read(shelf: &impl Shelf, text: &str) -> Result<Restored, BackupError> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let count = promised_count(lines.next().unwrap_or_default().1)?;
    let (mut names, mut stored) = (Vec::new(), Vec::new());
    for Label { id, name, .. } in store::list(shelf) {
        names.push(name);
        if let Ok((project, _)) = store::load(shelf, &id) {
            stored.push(Entry { project, draft: store::draft(shelf, &id) });
        }
    }
    let (mut restored, mut found) = (Restored::default(), 0);
    while let Some((line, record)) = lines.next() {
        found += 1;
        if found > MAX_PROJECTS {
            return Err(BackupError::TooMany);
        }
        let draft = lines.next_if(|(_, text)| text.starts_with(DRAFT)).and_then(|(line, text)| {
            let draft = &text[DRAFT.len()..];
            let is_whole = serde_json::from_str::<IgnoredAny>(draft).is_ok();
            restored.unreadable.extend((!is_whole).then_some((line, StoreError::Damaged)));
            is_whole.then(|| draft.to_owned())
        });
        match store::decode(record).map(|project| Entry { project, draft }) {
            Ok(entry) if stored.iter().any(|own| own.covers(&entry)) => restored.known += 1,
            Ok(mut entry) => {
                entry.project.name = store::name_apart(&names, &entry.project.name);
                names.push(entry.project.name.clone());
                restored.projects.push(entry);
            }
            Err(error) => restored.unreadable.push((line, error)),
        }
    }
    Ok(Restored { missing: count.saturating_sub(found), ..restored })
}

fn promised_count(header: &str) -> Result<usize, BackupError> {
    let mut numbers = header.split_whitespace().skip(1).map(|word| word.parse::<u32>().ok());
    match (numbers.next().flatten(), numbers.next().flatten()) {
        (Some(FORMAT), Some(count)) => Ok(count as usize),
        (Some(format), _) if format > FORMAT => Err(BackupError::Newer),
        _ => Err(BackupError::Damaged),
    }
}

impl Entry {
    fn covers(&self, Self { project, draft }: &Self) -> bool {
        // An earlier restoring may have added a number to the name.
        self.project.name.starts_with(&project.name)
            && self.project.files == project.files
            && self.project.settings == project.settings
            && (draft.is_none() || *draft == self.draft)
    }
}
