//! Projects in a key-value storage that other tabs write to as well.
//!
//! A project is two entries: its JSON, and a small label for listing it and for noticing that
//! someone else has saved it.

use serde::{Deserialize, Serialize};
use thiserror::Error;

use super::Project;
use crate::model::sorting::Sort;

const FORMAT: u32 = 1;
const PROJECT_KEY: &str = "almanac/project/";
const LABEL_KEY: &str = "almanac/label/";
const DRAFT_KEY: &str = "almanac/draft/";

/// The storage, such as a browser's `localStorage`.
pub trait Shelf {
    fn keys(&self) -> Vec<String>;
    fn get(&self, key: &str) -> Option<String>;
    /// Leaves the old value in place when it fails.
    fn set(&self, key: &str, value: &str) -> Result<(), StoreError>;
    fn remove(&self, key: &str);
}

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum StoreError {
    #[error("the browser's storage is full")]
    Full,
    #[error("the browser does not let this page use its storage")]
    Forbidden,
    #[error("another tab has changed it")]
    Conflict,
    #[error("it was saved by a newer release of Almanac")]
    Newer,
    #[error("its saved form is damaged")]
    Damaged,
    #[error("it has been deleted")]
    Missing,
}

/// One saved version of a project.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub id: String,
    pub name: String,
    /// Milliseconds since 1970.
    pub saved: u64,
    /// Differs from one save to the next.
    pub stamp: u32,
}

impl Label {
    pub fn key(&self) -> String {
        format!("{LABEL_KEY}{}", self.id)
    }

    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok()
    }
}

#[derive(Serialize, Deserialize)]
struct Record<P> {
    format: u32,
    project: P,
}

/// The saved projects, the latest first.
pub fn list(shelf: &impl Shelf) -> Vec<Label> {
    let keys = shelf.keys();
    let ids = keys.iter().filter_map(|key| key.strip_prefix(PROJECT_KEY));
    let mut labels: Vec<Label> = ids.map(|id| label(shelf, id)).collect();
    labels.order_by_key(|label| std::cmp::Reverse(label.saved));
    labels
}

/// A project whose label is lost can still be listed and opened.
fn label(shelf: &impl Shelf, id: &str) -> Label {
    let stored = shelf.get(&format!("{LABEL_KEY}{id}")).and_then(|text| Label::parse(&text));
    stored.unwrap_or_else(|| Label { id: id.into(), name: "Recovered".into(), saved: 0, stamp: 0 })
}

pub fn load(shelf: &impl Shelf, id: &str) -> Result<(Project, Label), StoreError> {
    Ok((decode(&record(shelf, id).ok_or(StoreError::Missing)?)?, label(shelf, id)))
}

pub(super) fn record(shelf: &impl Shelf, id: &str) -> Option<String> {
    shelf.get(&format!("{PROJECT_KEY}{id}"))
}

/// The lesson that is being written on a project, as the page's form has stored it.
pub(super) fn draft(shelf: &impl Shelf, id: &str) -> Option<String> {
    shelf.get(&format!("{DRAFT_KEY}{id}"))
}

pub fn save_draft(shelf: &impl Shelf, id: &str, draft: &str) -> Result<(), StoreError> {
    shelf.set(&format!("{DRAFT_KEY}{id}"), draft)
}

pub(super) fn encode(project: &Project) -> String {
    serde_json::to_string(&Record { format: FORMAT, project }).expect("plain data with string keys")
}

pub(super) fn decode(text: &str) -> Result<Project, StoreError> {
    let header: Record<serde::de::IgnoredAny> =
        serde_json::from_str(text).map_err(|_| StoreError::Damaged)?;
    if header.format > FORMAT {
        return Err(StoreError::Newer);
    }
    match serde_json::from_str::<Record<Project>>(text) {
        Ok(record) if record.project.is_sound() => Ok(record.project),
        _ => Err(StoreError::Damaged),
    }
}

/// Saves under the label `next`, unless the stored version is no longer `previous`.
pub fn save(
    shelf: &impl Shelf,
    project: &Project,
    previous: Option<&Label>,
    next: &Label,
) -> Result<(), StoreError> {
    let stored = shelf.get(&next.key()).and_then(|text| Label::parse(&text));
    if stored.is_some() && stored.as_ref() != previous {
        return Err(StoreError::Conflict);
    }
    shelf.set(&format!("{PROJECT_KEY}{}", next.id), &encode(project))?;
    shelf.set(&next.key(), &serde_json::to_string(next).map_err(|_| StoreError::Damaged)?)
}

pub fn delete(shelf: &impl Shelf, id: &str) {
    shelf.remove(&format!("{PROJECT_KEY}{id}"));
    shelf.remove(&format!("{LABEL_KEY}{id}"));
}

/// `name`, or "name 2" and so on if a saved project has it.
pub fn free_name(shelf: &impl Shelf, name: &str) -> String {
    name_apart(&list(shelf).into_iter().map(|label| label.name).collect::<Vec<_>>(), name)
}

pub(super) fn name_apart(taken: &[String], name: &str) -> String {
    let variants = (2..).map(|number| format!("{name} {number}"));
    let mut names = std::iter::once(name.to_owned()).chain(variants);
    names.find(|name| !taken.contains(name)).unwrap_or_default()
}
