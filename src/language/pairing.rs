//! What a file on its own says of the problem that it belongs to.

use super::pddl::sexp::{self, Token};
use super::{Language, detect};
use crate::model::source::SourceFile;

/// One half of a problem. Two halves go together when their domains are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Half {
    pub is_domain: bool,
    pub domain: DomainName,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DomainName {
    /// The `D` of `D.dom.anml` and `D.X.pb.anml`.
    Anml(String),
    /// That of `(domain name)` or `(:domain name)` in lower case, or nothing if it is not typed yet.
    Pddl(String),
}

/// `None` for a file that is a whole problem, or that does not say.
pub fn half(file: &SourceFile) -> Option<Half> {
    let name = file.name.rsplit(['/', '\\']).next().unwrap_or_default();
    if let [domain, .., kind @ ("dom" | "pb"), "anml"] = name.split('.').collect::<Vec<_>>()[..] {
        return Some(Half {
            is_domain: kind == "dom",
            domain: DomainName::Anml(domain.to_owned()),
        });
    }
    let (mut defined, mut named, mut is_problem) = (None, None, false);
    let mut last = [""; 4];
    for word in code(&file.text) {
        let is = |position: usize, keyword: &str| last[position].eq_ignore_ascii_case(keyword);
        let name = || if matches!(word, "(" | ")") { String::new() } else { word.to_lowercase() };
        if is(1, "define") && is(3, "domain") {
            defined = Some(name());
        } else if is(3, ":domain") {
            named = Some(name());
        }
        is_problem |= is(1, "define") && is(3, "problem");
        last = [last[1], last[2], last[3], word];
    }
    let domain = if is_problem { named.unwrap_or_default() } else { defined.take()? };
    defined.is_none().then_some(Half { is_domain: !is_problem, domain: DomainName::Pddl(domain) })
}

/// The language of files that are being typed. Until there is text to judge by, a name decides.
pub fn language(files: &[SourceFile]) -> Language {
    let is_new = |file: &SourceFile, ending: &str| {
        file.name.to_ascii_lowercase().ends_with(ending) && code(&file.text).nth(3).is_none()
    };
    match detect(files) {
        Language::Anml if files.iter().any(|file| is_new(file, ".pddl")) => Language::Pddl,
        Language::Anml if files.iter().any(|file| is_new(file, ".hddl")) => Language::Hddl,
        detected => detected,
    }
}

fn code(text: &str) -> impl Iterator<Item = &str> {
    sexp::tokens(text).filter(|(token, _)| *token != Token::Comment).map(|(_, range)| &text[range])
}
