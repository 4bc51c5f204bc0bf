//! All the projects of a storage as one file, since a browser may clear its storage unasked.
//!
//! The first line is `almanac-projects FORMAT COUNT`. Each of the others is a project's record just
//! as it is stored, so a damaged one spoils no other, and one of a newer release is carried whole.

use thiserror::Error;

use super::Project;
use super::store::{self, Shelf, StoreError};

const MARK: &str = "almanac-projects";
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

/// What a backup adds to a storage.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Restored {
    /// The latest first, each under a name that is free.
    pub projects: Vec<Project>,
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
    records.extend(store::list(shelf).iter().filter_map(|label| store::record(shelf, &label.id)));
    format!("{MARK} {FORMAT} {}\n{}\n", records.len(), records.join("\n"))
}

pub fn is_backup(text: &str) -> bool {
    text.trim_start().starts_with(MARK)
}

/// Changes nothing: a project that differs from the stored one of its name goes beside it.
pub fn read(shelf: &impl Shelf, text: &str) -> Result<Restored, BackupError> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let mut lines = lines.take(MAX_PROJECTS + 2);
    let count = promised_count(lines.next().unwrap_or_default().1)?;
    let records: Vec<_> = lines.collect();
    if records.len() > MAX_PROJECTS {
        return Err(BackupError::TooMany);
    }
    let labels = store::list(shelf);
    let stored: Vec<_> = labels.iter().filter_map(|it| store::load(shelf, &it.id).ok()).collect();
    let mut names: Vec<_> = labels.into_iter().map(|label| label.name).collect();
    let mut restored =
        Restored { missing: count.saturating_sub(records.len()), ..Restored::default() };
    for (line, record) in records {
        match store::decode(record) {
            Ok(project) if stored.iter().any(|(own, _)| is_copy(own, &project)) => {
                restored.known += 1;
            }
            Ok(mut project) => {
                project.name = store::name_apart(&names, &project.name);
                names.push(project.name.clone());
                restored.projects.push(project);
            }
            Err(error) => restored.unreadable.push((line, error)),
        }
    }
    Ok(restored)
}

fn promised_count(header: &str) -> Result<usize, BackupError> {
    let mut numbers = header.split_whitespace().skip(1).map(|word| word.parse::<u32>().ok());
    match (numbers.next().flatten(), numbers.next().flatten()) {
        (Some(FORMAT), Some(count)) => Ok(count as usize),
        (Some(format), _) if format > FORMAT => Err(BackupError::Newer),
        _ => Err(BackupError::Damaged),
    }
}

/// An earlier restoring may have added a number to the name.
fn is_copy(stored: &Project, project: &Project) -> bool {
    stored.name.starts_with(&project.name)
        && stored.files == project.files
        && stored.settings == project.settings
}
