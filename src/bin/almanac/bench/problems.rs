//! Finds the problems to run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const EXTENSIONS: [&str; 3] = ["anml", "pddl", "hddl"];

pub struct Problem {
    pub path: PathBuf,
    /// The end of its folder's path, long enough to tell the folders apart.
    pub folder: String,
    pub name: String,
}

/// Every `stride`th problem of each folder, in natural order. Nothing in `output` is a problem.
pub fn find(paths: &[PathBuf], stride: usize, output: &Path) -> Result<Vec<Problem>> {
    let output = output.canonicalize().ok();
    let mut folders = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
    for root in paths {
        let unreadable = || format!("cannot read {}", root.display());
        let walk = walkdir::WalkDir::new(root.canonicalize().with_context(unreadable)?);
        let is_input = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || Some(entry.path()) != output.as_deref()
        };
        for entry in walk.follow_links(true).into_iter().filter_entry(is_input) {
            let path = entry.with_context(unreadable)?.into_path();
            if let Some(folder) = path.parent().filter(|_| is_problem(&path)) {
                folders.entry(folder.to_owned()).or_default().push(path);
            }
        }
    }
    ensure!(!folders.is_empty(), "found no problem: no .anml, .pddl or .hddl file but domains");
    let labels = labels(&folders.keys().collect::<Vec<_>>());
    let mut problems = Vec::new();
    for (mut paths, folder) in folders.into_values().zip(labels) {
        paths.sort_by_cached_key(|path| (natural_key(&file_name(path)), path.clone()));
        paths.dedup();
        let problem =
            |path: PathBuf| Problem { folder: folder.clone(), name: file_name(&path), path };
        problems.extend(paths.into_iter().step_by(stride).map(problem));
    }
    Ok(problems)
}

fn is_problem(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension == *known) && path.is_file() && !is_domain(path)
}

/// Whether a file's name says that it is a domain, which is no problem by itself.
fn is_domain(path: &Path) -> bool {
    let name = file_name(path);
    name.contains(".dom.") || name.split(['.', '-', '_']).any(|word| word == "domain")
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The shortest ending of each path that no other path has.
fn labels(folders: &[&PathBuf]) -> Vec<String> {
    let label = |folder: &&PathBuf| {
        let parts: Vec<_> = folder.iter().skip(1).collect();
        let endings = (0..parts.len()).rev().map(|at| parts[at..].iter().collect::<PathBuf>());
        let is_unique =
            |it: &PathBuf| folders.iter().filter(|other| other.ends_with(it)).count() == 1;
        let ending = endings.into_iter().find(is_unique).unwrap_or(parts.iter().collect());
        ending.display().to_string()
    };
    folders.iter().map(label).collect()
}

/// Pads numbers, so that `p2` sorts before `p10`.
fn natural_key(name: &str) -> String {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |run: &[u8]| {
        let width = if run[0].is_ascii_digit() { 20 } else { 0 };
        format!("{:0>width$}", String::from_utf8_lossy(run))
    };
    runs.map(padded).collect()
}
