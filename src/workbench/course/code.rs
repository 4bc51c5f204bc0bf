//! A model's text without its comments and layout, which a learner may change freely.

use std::collections::BTreeMap;

use crate::model::source::SourceFile;

/// How a model's language writes them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    /// `// …` and `/* … */`, as in ANML
    Slashes,
    /// `; …`, as in PDDL and HDDL, which also ignore case
    Semicolons,
}

impl Comments {
    /// Judged from a lesson's own files without reading them, which the page cannot do.
    pub fn of(files: &[SourceFile]) -> Self {
        let is_lisp = files.iter().any(|file| file.text.trim_start().starts_with(['(', ';']));
        if is_lisp { Self::Semicolons } else { Self::Slashes }
    }

    /// The text with a blank for each comment.
    pub fn strip(self, text: &str) -> String {
        let (mut code, mut rest) = (String::new(), text);
        while let Some(first) = rest.chars().next() {
            let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
            let (shown, length) = match (self, rest.as_bytes()) {
                (Self::Semicolons, [b';', ..]) | (Self::Slashes, [b'/', b'/', ..]) => (' ', line()),
                (Self::Slashes, [b'/', b'*', ..]) => {
                    (' ', rest[2..].find("*/").map_or(rest.len(), |inside| inside + 4))
                }
                (Self::Semicolons, _) => (first.to_ascii_lowercase(), first.len_utf8()),
                (Self::Slashes, _) => (first, first.len_utf8()),
            };
            code.push(shown);
            rest = &rest[length..];
        }
        code
    }

    /// The text without comments, and with a blank only between two words.
    pub fn essence(self, text: &str) -> String {
        let in_word = |c: char| match self {
            Self::Slashes => c.is_alphanumeric() || c == '_',
            Self::Semicolons => c != '(' && c != ')',
        };
        let mut essence = String::new();
        for word in self.strip(text).split_whitespace() {
            if essence.ends_with(in_word) && word.starts_with(in_word) {
                essence.push(' ');
            }
            essence.push_str(word);
        }
        essence
    }
}

pub fn is_same_code(comments: Comments, a: &str, b: &str) -> bool {
    a == b || comments.essence(a) == comments.essence(b)
}

/// The lines of code that `new` has and `old` lacks, in order.
pub fn changed_lines(comments: Comments, old: &str, new: &str) -> Vec<String> {
    let mut spare = BTreeMap::<_, usize>::new();
    for line in comments.strip(old).lines() {
        *spare.entry(comments.essence(line)).or_default() += 1;
    }
    let is_new = |line: &&str| match spare.get_mut(&comments.essence(line)) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => !line.is_empty(),
    };
    comments.strip(new).lines().map(str::trim).filter(is_new).map(str::to_owned).collect()
}
