//! Which files are read together: a problem with its domain, and a domain with one of its problems.

use std::path::{Path, PathBuf};

use almanac::language::editor::Analysis;
use almanac::language::pairing::{self, DomainName, Half};
use almanac::{Language, SourceFile};
use lsp_types::Uri;

use super::documents::Documents;
use super::uri;

/// One or two files as they were at one moment, the domain first.
#[derive(PartialEq)]
pub struct Problem {
    pub files: Vec<SourceFile>,
    pub uris: Vec<Uri>,
    /// `None` for a file that is not open.
    pub versions: Vec<Option<i32>>,
}

impl Problem {
    pub fn language(&self) -> Language {
        pairing::language(&self.files)
    }

    pub fn analysis(&self) -> Analysis<'_> {
        Analysis::in_language(&self.files, self.language())
    }

    pub fn file_of(&self, wanted: &Uri) -> Option<u32> {
        let path = uri::to_path(wanted);
        self.uris.iter().position(|uri| uri::to_path(uri) == path).map(|file| file as u32)
    }
}

impl Documents {
    /// The problems of all open files, each once.
    pub fn problems(&self) -> Vec<Problem> {
        let mut pairs: Vec<_> = self.open_paths().map(|path| self.pair(path)).collect();
        pairs.sort();
        pairs.dedup();
        pairs.iter().map(|paths| self.read(paths)).collect()
    }

    pub fn problem_of(&self, path: &Path) -> Problem {
        self.read(&self.pair(path))
    }

    /// The other problems of the domain that a problem has.
    pub fn siblings(&self, problem: &Problem) -> impl Iterator<Item = Problem> {
        let paths: Vec<_> = problem.uris.iter().map(uri::to_path).collect();
        let mut others: Vec<_> = self.problems_for(&paths[0]).collect();
        others.retain(|other| !paths.contains(other));
        let problems = others.into_iter().map(move |other| self.read(&[paths[0].clone(), other]));
        problems.filter(|problem| problem.files.len() == 2)
    }

    fn read(&self, paths: &[PathBuf]) -> Problem {
        let documents = paths.iter().filter_map(|path| self.get(path));
        let (files, uris, versions) = documents.map(|it| (it.file, it.uri, it.version)).collect();
        Problem { files, uris, versions }
    }

    fn pair(&self, path: &Path) -> Vec<PathBuf> {
        let problem = self.problems_for(path).next();
        self.domain_for(path).into_iter().chain([path.to_owned()]).chain(problem).collect()
    }

    /// Where no domain has the name that a problem asks for, the command line's choice is taken.
    fn domain_for(&self, problem: &Path) -> Option<PathBuf> {
        let Half { is_domain: false, domain } = self.half(problem)? else { return None };
        let is_pddl = matches!(domain, DomainName::Pddl(_));
        let wanted = Some(Half { is_domain: true, domain });
        let named = self.candidates(problem, true).find(|path| self.half(path) == wanted);
        named.or_else(|| {
            let usual = problem.with_file_name("domain").with_extension(problem.extension()?);
            (is_pddl && self.half(&usual)?.is_domain).then_some(usual)
        })
    }

    fn problems_for(&self, domain: &Path) -> impl Iterator<Item = PathBuf> {
        let is_domain = self.half(domain).is_some_and(|half| half.is_domain);
        let candidates = is_domain.then(|| self.candidates(domain, false)).into_iter().flatten();
        let name = self.half(domain).map(|half| half.domain);
        candidates.filter(move |path| {
            let is_likely = self.is_open(path) || self.half(path).map(|it| it.domain) == name;
            is_likely && self.domain_for(path).is_some_and(|found| found == domain)
        })
    }

    /// The files that could be the other half of one: those that are open, then those in its folder,
    /// and for a domain then those in the folder above.
    fn candidates(&self, path: &Path, wants_domain: bool) -> impl Iterator<Item = PathBuf> {
        let by_likelihood = move |mut paths: Vec<PathBuf>| {
            paths.retain(|other| other != path);
            paths.sort_by_cached_key(|other| unlikelihood(other, path, wants_domain));
            paths
        };
        let open = by_likelihood(self.open_paths().map(Path::to_owned).collect());
        let folders = path.ancestors().skip(1).take(1 + usize::from(wants_domain));
        let on_disk =
            folders.filter(|it| it.is_absolute()).flat_map(move |it| by_likelihood(models_in(it)));
        open.into_iter().chain(on_disk.filter(|path| !self.is_open(path)))
    }
}

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let is_model = |path: &PathBuf| {
        let ending = path.extension().unwrap_or_default();
        ["pddl", "hddl", "anml"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(is_model).collect()
}

/// Nearness counts first, then names that go together, such as `p01` and `p01-domain`. A small
/// problem comes before a large one, since it is read again at every key.
fn unlikelihood(other: &Path, path: &Path, wants_domain: bool) -> impl Ord + use<> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let (theirs, ours) = (stem(other), stem(path));
    (
        other.parent() != path.parent(),
        theirs.contains("dom") != wants_domain,
        !theirs.contains(&ours) && !ours.contains(&theirs),
        other.metadata().map_or(0, |it| it.len()),
        other.to_owned(),
    )
}
