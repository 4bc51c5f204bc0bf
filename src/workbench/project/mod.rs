//! A user's work in the page: a domain, its problems and the settings to solve them with.

pub mod backup;
mod endings;
mod opening;
mod skeleton;
pub mod store;

pub use opening::Opened;
use serde::{Deserialize, Serialize};

use crate::language::Language;
use crate::model::source::SourceFile;
use crate::planner::Options;
use crate::workbench::session::Sources;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub options: Options,
    /// `None` detects the language.
    pub language: Option<Language>,
    /// `None` suits the machine.
    pub workers: Option<u8>,
    /// In seconds.
    pub time_limit: Option<u32>,
}

/// Files that every problem shares, followed by at least one problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Project {
    pub name: String,
    files: Vec<SourceFile>,
    shared: usize,
    /// The position in `files` of the problem being worked on.
    problem: usize,
    #[serde(default)]
    pub settings: Settings,
}

impl Project {
    /// A project of one problem, which is the last of the files.
    pub fn new(name: impl Into<String>, mut files: Vec<SourceFile>) -> Self {
        let last = files.pop().unwrap_or_else(|| SourceFile::new("problem.anml", ""));
        let mut project = Self {
            name: name.into(),
            files: Vec::new(),
            shared: files.len(),
            problem: files.len(),
            settings: Settings::default(),
        };
        files.into_iter().chain([last]).for_each(|file| project.push(file));
        project
    }

    pub fn blank() -> Self {
        let domain = SourceFile::new("untitled.dom.anml", "");
        Self::new("Untitled", vec![domain, SourceFile::new("untitled.p1.pb.anml", "")])
    }

    /// Whether the positions fit the files, which deserialising does not check.
    fn is_sound(&self) -> bool {
        (self.shared..self.files.len()).contains(&self.problem)
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The number of leading files that all problems share.
    pub fn shared(&self) -> usize {
        self.shared
    }

    pub fn problem(&self) -> usize {
        self.problem
    }

    /// The position in the project of the file that spans call `file`.
    pub fn position_of(&self, file: u32) -> usize {
        if (file as usize) < self.shared { file as usize } else { self.problem }
    }

    /// The files of the current problem, as spans count them.
    pub fn active_files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files[..self.shared].iter().chain([&self.files[self.problem]])
    }

    pub fn other_problems(&self) -> impl Iterator<Item = &SourceFile> {
        self.files[self.shared..self.problem].iter().chain(&self.files[self.problem + 1..])
    }

    /// Gives new text to the files of the same names.
    pub fn update_files(&mut self, updates: Vec<SourceFile>) {
        for update in updates {
            if let Some(file) = self.files.iter_mut().find(|file| file.name == update.name) {
                *file = update;
            }
        }
    }

    pub fn sources(&self) -> Sources {
        Sources { files: self.active_files().cloned().collect(), language: self.settings.language }
    }

    pub fn has_sources(&self, sources: &Sources) -> bool {
        self.settings.language == sources.language && self.active_files().eq(&sources.files)
    }

    pub fn text_mut(&mut self, position: usize) -> Option<&mut String> {
        self.files.get_mut(position).map(|file| &mut file.text)
    }

    /// Works on the file at `position`, if it is a problem.
    pub fn choose(&mut self, position: usize) {
        if (self.shared..self.files.len()).contains(&position) {
            self.problem = position;
        }
    }

    /// Adds a problem, under a name of its own, and works on it.
    pub fn add_problem(&mut self, file: SourceFile) {
        self.push(file);
        self.problem = self.files.len() - 1;
    }

    /// Adds a problem that starts as a copy of the current one.
    pub fn copy_problem(&mut self) {
        self.add_problem(self.files[self.problem].clone());
    }

    pub fn can_remove(&self, position: usize) -> bool {
        position >= self.shared && self.files.len() > self.shared + 1
    }

    /// Takes out a problem, unless it is the only one.
    pub fn remove(&mut self, position: usize) -> Option<SourceFile> {
        if !self.can_remove(position) || position >= self.files.len() {
            return None;
        }
        if self.problem >= position && self.problem > self.shared {
            self.problem -= 1;
        }
        Some(self.files.remove(position))
    }

    fn push(&mut self, file: SourceFile) {
        // The editor counts every line end as one character, and spans must agree with it.
        let text = file.text.replace("\r\n", "\n").replace('\r', "\n");
        self.files.push(SourceFile::new(self.free_name(&file.name), text));
    }

    /// `name`, or the first free variant of it: `a.p1.pb.anml` becomes `a.p2.pb.anml`.
    fn free_name(&self, name: &str) -> String {
        let is_free = |name: &str| self.files.iter().all(|file| file.name != name);
        if is_free(name) {
            return name.to_owned();
        }
        let ending = [".pb.anml", ".dom.anml"].iter().find_map(|ending| name.rfind(ending));
        let (stem, ending) = name.split_at(ending.or(name.rfind('.')).unwrap_or(name.len()));
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut variants = (2..).map(|number| format!("{stem}{number}{ending}"));
        variants.find(|name| is_free(name)).unwrap_or_default()
    }
}
