//! Where files go when the user opens them.

use super::Project;
use crate::model::sorting::Sort;
use crate::model::source::SourceFile;

/// What came of opening files.
#[derive(Debug, PartialEq, Eq)]
pub enum Opened {
    /// They complete the current project, and are now in it.
    Added,
    /// They stand by themselves.
    Project(Box<Project>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Domain,
    Problem,
    /// A file that may hold anything.
    Other,
}

impl Project {
    /// Problems join a domain of their language, and a domain joins problems that lack one.
    /// Anything else is a new project. No text is ever replaced.
    pub fn open(&mut self, mut files: Vec<SourceFile>) -> Opened {
        files.order_by(|a, b| a.name.cmp(&b.name));
        let all = |wanted| files.iter().all(|file| role(file) == wanted);
        let fits = files.iter().all(|file| are_related(file, &self.files[0]));
        if fits && self.shared > 0 && all(Role::Problem) {
            files.into_iter().for_each(|file| self.add_problem(file));
            return Opened::Added;
        }
        if fits && self.shared == 0 && all(Role::Domain) && role(&self.files[0]) == Role::Problem {
            files.append(&mut self.files);
            *self = Self { settings: self.settings.clone(), ..gather(files) };
            return Opened::Added;
        }
        if fits
            && self.files.len() == 1
            && role(&self.files[0]) == Role::Domain
            && all(Role::Problem)
        {
            self.shared = 1;
            files.into_iter().for_each(|file| self.add_problem(file));
            return Opened::Added;
        }
        Opened::Project(Box::new(gather(files)))
    }

    /// A project of files in any order, named after the first domain or file.
    pub fn of_files(files: Vec<SourceFile>) -> Self {
        gather(files)
    }
}

fn gather(files: Vec<SourceFile>) -> Project {
    let (problems, mut shared): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| role(file) == Role::Problem);
    shared.order_by_key(|file| role(file) != Role::Domain);
    let mut problems = problems.into_iter();
    shared.extend(problems.next());
    let name = shared.first().map_or("Untitled", |file| stem(&file.name)).to_owned();
    let mut project = Project::new(name, shared);
    problems.for_each(|file| project.push(file));
    project
}

fn stem(name: &str) -> &str {
    name.split('.').find(|part| !part.is_empty()).unwrap_or(name)
}

fn are_related(a: &SourceFile, b: &SourceFile) -> bool {
    match (is_anml(a), is_anml(b)) {
        (true, true) => stem(&a.name) == stem(&b.name),
        (false, false) => domain_name(&a.text) == domain_name(&b.text),
        _ => false,
    }
}

fn is_anml(file: &SourceFile) -> bool {
    file.name.to_ascii_lowercase().ends_with(".anml")
}

fn role(file: &SourceFile) -> Role {
    let name = file.name.to_ascii_lowercase();
    if name.ends_with(".dom.anml") {
        return Role::Domain;
    }
    if name.ends_with(".pb.anml") {
        return Role::Problem;
    }
    match words(&file.text).take(2).collect::<Vec<_>>()[..] {
        [define, kind] if define.eq_ignore_ascii_case("define") => {
            if kind.eq_ignore_ascii_case("domain") { Role::Domain } else { Role::Problem }
        }
        _ => Role::Other,
    }
}

/// The domain that a PDDL or HDDL file defines or refers to.
fn domain_name(text: &str) -> Option<String> {
    let is_keyword = |word: &str| word.trim_start_matches(':').eq_ignore_ascii_case("domain");
    words(text).take(8).skip_while(|word| !is_keyword(word)).nth(1).map(str::to_lowercase)
}

/// The words of a PDDL or HDDL text, without comments and brackets.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split(['\n', '\r']).filter_map(|line| line.split(';').next());
    code.flat_map(|line| line.split(|c: char| c.is_whitespace() || c == '(' || c == ')'))
        .filter(|word| !word.is_empty())
}
