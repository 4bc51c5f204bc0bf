//! Keeps the ending of a file's name true to its language, since other programs go by it.

use super::Project;
use crate::language::{has_hierarchy, is_lisp};

const ANML: &str = ".anml";
const PDDL: &str = ".pddl";
const HDDL: &str = ".hddl";
/// The longest come first.
const ENDINGS: [&str; 5] = [".dom.anml", ".pb.anml", ANML, PDDL, HDDL];

impl Project {
    /// The name that suits the file's text. One that ends in no language's way is left as it is.
    pub fn fitting_name(&self, position: usize) -> String {
        let name = &self.files[position].name;
        match self.ending(position) {
            Some(ending) if is_mistaken(name, ending) => self.with_ending(position, name, ending),
            _ => name.clone(),
        }
    }

    /// Gives the file its fitting name.
    pub fn fit_ending(&mut self, position: usize) {
        self.set_name(position, &self.fitting_name(position));
    }

    /// Renames a file, and adds or corrects the ending.
    pub fn rename(&mut self, position: usize, name: &str) {
        let Some(file) = self.files.get(position) else { return };
        let lacks_ending = split(name).1.is_empty() && !name.to_ascii_lowercase().ends_with(".txt");
        let name = match self.ending(position).or_else(|| language_ending(&file.name)) {
            Some(ending) if lacks_ending || is_mistaken(name, ending) => {
                self.with_ending(position, name, ending)
            }
            _ => name.to_owned(),
        };
        self.set_name(position, &name);
    }

    fn set_name(&mut self, position: usize, name: &str) {
        if self.files[position].name != name {
            self.files[position].name = self.free_name(name);
        }
    }

    /// `None` while the text does not tell.
    fn ending(&self, position: usize) -> Option<&'static str> {
        let text = &self.files[position].text;
        if is_lisp(text) {
            // A problem without tasks is HDDL all the same, if its domain is.
            let mut texts = self.files[..self.shared].iter().map(|file| &file.text).chain([text]);
            let is_hierarchical = texts.any(|text| is_lisp(text) && has_hierarchy(text));
            return Some(if is_hierarchical { HDDL } else { PDDL });
        }
        // In the other languages, a semicolon begins a comment, and most often a line.
        let is_statement = |line: &str| line.split(';').next().is_some_and(is_anml_statement);
        text.lines().filter(|line| line.contains(';')).any(is_statement).then_some(ANML)
    }

    /// The halves of ANML are paired by their names: `D.dom.anml` and `D.P.pb.anml`.
    fn with_ending(&self, position: usize, name: &str, ending: &str) -> String {
        let (stem, old) = split(name);
        if ending != ANML {
            let mark = if old == ".dom.anml" && stem != "domain" { ".domain" } else { "" };
            return format!("{stem}{mark}{ending}");
        }
        let domain = self.files[0].name.split('.').next().unwrap_or_default();
        match (self.shared, position) {
            (1, 0) => format!("{}.dom.anml", stem.trim_end_matches(".domain")),
            (1, _) if stem.contains('.') => format!("{stem}.pb.anml"),
            (1, _) => format!("{domain}.{stem}.pb.anml"),
            _ => format!("{stem}{ANML}"),
        }
    }
}

/// Whether the text before a semicolon reads as ANML, and not as Lisp before its comment.
fn is_anml_statement(code: &str) -> bool {
    let code = code.trim_start();
    !code.is_empty() && !code.starts_with(['(', ')', ':', '?']) && !code.ends_with([' ', '\t'])
}

/// A name without its ending, and that ending in lower case, which may be empty.
fn split(name: &str) -> (&str, &'static str) {
    let lower = name.to_ascii_lowercase();
    let ending = ENDINGS.into_iter().find(|ending| lower.ends_with(ending)).unwrap_or_default();
    (&name[..name.len() - ending.len()], ending)
}

fn language_ending(name: &str) -> Option<&'static str> {
    [ANML, PDDL, HDDL].into_iter().find(|ending| split(name).1.ends_with(ending))
}

fn is_mistaken(name: &str, ending: &str) -> bool {
    language_ending(name).is_some_and(|own| own != ending)
}
