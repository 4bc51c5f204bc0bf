//! Files that the user picks, drops or downloads.

use almanac::model::limits::MAX_FILE_BYTES;
use almanac::workbench::link::Link;
use almanac::workbench::project::{Opened, Project, backup};
use almanac::workbench::session::{Answer, Query, Race};
use almanac::{ReadError, SourceFile};
use js_sys::Uint8Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, FileList};

use super::{Page, Workspace};
use crate::{browser, by_hand};

impl Page {
    /// Opens the backups, link files and problem files, then the plan file that may be among them.
    pub fn open_files(self, list: &FileList) {
        let files: Vec<File> = (0..list.length()).filter_map(|at| list.item(at)).collect();
        spawn_local(async move {
            let mut files = self.read_all(files).await;
            files.retain(|file| {
                let is_backup = backup::is_backup(&file.text);
                if is_backup {
                    self.restore_projects(file);
                }
                !is_backup
            });
            let (plans, others): (Vec<_>, Vec<_>) = files.into_iter().partition(is_plan);
            let (links, sources): (Vec<_>, Vec<_>) =
                others.into_iter().partition(|file| Link::is_link(&file.text));
            for link in links {
                if self.open_link(&link.text) {
                    self.keeper.touch();
                }
            }
            if !sources.is_empty() {
                self.open_sources(sources);
            }
            if let Some(plan) = plans.into_iter().next() {
                self.open_plan(plan).await;
            }
        });
    }

    /// Validates a plan for the current problem and shows it, whatever the file is called.
    pub fn open_plan_file(self, list: &FileList) {
        let files = list.item(0).into_iter().collect();
        spawn_local(async move {
            if let Some(plan) = self.read_all(files).await.pop() {
                self.open_plan(plan).await;
            }
        });
    }

    pub fn download_file(self) {
        let position = untrack(|| self.workspace.position());
        download(&self.workspace.project.read_untracked(), position);
    }

    pub fn download_files(self) {
        download_all(self.workspace);
    }

    async fn read_all(self, files: Vec<File>) -> Vec<SourceFile> {
        let (mut texts, mut failures) = (Vec::new(), Vec::new());
        for file in files {
            match read(&file).await {
                Ok(text) => texts.push(text),
                Err(cause) => failures.push(format!("“{}” was not opened: {cause}.", file.name())),
            }
        }
        if failures.is_empty() {
            self.notices.dismiss("open");
        } else {
            self.notices.warn("open", failures.join("\n"));
        }
        texts
    }

    fn open_sources(self, files: Vec<SourceFile>) {
        let mut project = self.workspace.project.get_untracked();
        match project.open(files) {
            Opened::Added => self.change_files(|current| *current = project),
            Opened::Project(project) => self.open_new(*project),
        }
    }

    async fn open_plan(self, SourceFile { name, text, .. }: SourceFile) {
        if self.planner.stale.get_untracked() || !self.planner.has_plan.get_untracked() {
            self.planner.clear();
        }
        match self.planner.ask(&Query::ReadPlan(text.clone())).await {
            Some(Answer::Solution(solution)) => {
                self.notices.dismiss("plan file");
                self.planner.show(Race::given(*solution));
            }
            Some(Answer::Refusal(refusal)) => {
                // An earlier "Solved" would seem to be about this file.
                self.planner.clear();
                let inspect = move || {
                    let mut view = self.workspace.view.write();
                    view.settings.insert(by_hand::PLAN.to_owned(), text.clone());
                    view.tab = by_hand::TAB.to_owned();
                };
                let reason = format!("“{name}” {}", refusal.reason);
                self.notices.offer("plan file", reason, "Open it in Try", inspect);
                if let Some(span) = refusal.span {
                    self.workspace.editor().reveal_pinned(span.file, span.start, span.end);
                }
            }
            _ => self.notices.warn("plan file", "A plan needs a problem that has no errors."),
        }
    }
}

async fn read(file: &File) -> Result<SourceFile, String> {
    if file.size() > MAX_FILE_BYTES as f64 {
        return Err(ReadError::TooLarge.to_string());
    }
    let buffer = JsFuture::from(file.array_buffer()).await;
    let buffer = buffer.map_err(|_| "it is a folder, or cannot be read".to_owned())?;
    let bytes = Uint8Array::new(&buffer).to_vec();
    SourceFile::decode(file.name(), &bytes).map_err(|error| error.to_string())
}

fn is_plan(file: &SourceFile) -> bool {
    let name = file.name.to_ascii_lowercase();
    [".json", ".plan", ".plan.txt"].iter().any(|ending| name.ends_with(ending))
}

fn download(project: &Project, position: usize) {
    let (name, text) = (project.fitting_name(position), &project.files()[position].text);
    // As text/plain, some browsers would add `.txt` to the name.
    browser::download_text(&name, "application/octet-stream", text);
}

pub fn download_all(workspace: Workspace) {
    let project = workspace.project.read_untracked();
    (0..project.files().len()).for_each(|position| download(&project, position));
}
