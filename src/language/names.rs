//! A namespace of a front end.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::model::source::Span;
use crate::model::source::messages::{Outcome, declared_twice, unknown};

#[derive(Default)]
pub struct Names {
    ignore_case: bool,
    indices: FxHashMap<String, usize>,
    /// As declared, for suggestions.
    spellings: Vec<String>,
}

impl Names {
    pub fn ignoring_case() -> Self {
        Self { ignore_case: true, ..Self::default() }
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.indices.get(self.key(name).as_ref()).copied()
    }

    pub fn insert(&mut self, name: &str, index: usize) {
        self.indices.insert(self.key(name).into_owned(), index);
        self.spellings.push(name.to_owned());
    }

    pub fn declare(&mut self, name: &str, index: usize, span: Span) -> Outcome {
        if self.get(name).is_some() {
            return Err(declared_twice(span, name));
        }
        self.insert(name, index);
        Ok(())
    }

    pub fn find(&self, kind: &str, name: &str, span: Span) -> Outcome<usize> {
        self.get(name).ok_or_else(|| unknown(span, kind, name, self.spellings()))
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.spellings.iter().map(String::as_str)
    }

    fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.ignore_case && name.bytes().any(|b| b.is_ascii_uppercase() || !b.is_ascii()) {
            Cow::Owned(name.to_lowercase())
        } else {
            Cow::Borrowed(name)
        }
    }
}
