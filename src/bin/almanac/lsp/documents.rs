//! The texts that the editor has open, and those on disk beside them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use almanac::SourceFile;
use almanac::language::pairing::{self, Half};
use lsp_server::{ErrorCode, ResponseError};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Uri,
};

use super::positions::Positions;
use super::uri;
use super::wire::error;
use crate::input;

/// A text with the address by which the editor knows it.
#[derive(Clone, PartialEq)]
pub struct Document {
    pub uri: Uri,
    /// `None` for a file on disk.
    pub version: Option<i32>,
    pub file: SourceFile,
}

/// What a file was found to be, so that not all are read again at every key.
struct Known {
    /// The time and size by which a change on disk is noticed. `None` for an open file.
    stamp: Option<(Option<SystemTime>, u64)>,
    half: Option<Half>,
}

#[derive(Default)]
pub struct Documents {
    open: BTreeMap<PathBuf, Document>,
    halves: RefCell<BTreeMap<PathBuf, Known>>,
}

impl Documents {
    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        let opened = params.text_document;
        let path = uri::to_path(&opened.uri);
        let file = SourceFile::new(path.display().to_string(), opened.text);
        self.halves.get_mut().remove(&path);
        self.open.insert(path, Document { uri: opened.uri, version: Some(opened.version), file });
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Result<(), ResponseError> {
        let changed = params.text_document;
        let path = uri::to_path(&changed.uri);
        let document = self.open.get_mut(&path).ok_or_else(|| not_open(&changed.uri))?;
        self.halves.get_mut().remove(&path);
        document.version = Some(changed.version);
        let text = &mut document.file.text;
        for change in params.content_changes {
            let range = change.range.map_or(0..text.len(), |range| {
                let positions = Positions::new(text);
                let [start, end] = [range.start, range.end].map(|it| positions.offset(it) as usize);
                start.min(end)..start.max(end)
            });
            text.replace_range(range, &change.text);
        }
        Ok(())
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) {
        self.open.remove(&uri::to_path(&params.text_document.uri));
    }

    pub fn open_paths(&self) -> impl Iterator<Item = &Path> {
        self.open.keys().map(PathBuf::as_path)
    }

    pub fn is_open(&self, path: &Path) -> bool {
        self.open.contains_key(path)
    }

    /// The editor's text if it has one, or else the file's.
    pub fn get(&self, path: &Path) -> Option<Document> {
        self.open.get(path).cloned().or_else(|| {
            // Reading a pipe or a device might never end.
            let file = path.is_file().then(|| input::load(path))?.ok()?;
            Some(Document { uri: uri::from_path(path)?, version: None, file })
        })
    }

    pub fn half(&self, path: &Path) -> Option<Half> {
        let stamp = match self.is_open(path) {
            true => None,
            false => Some(path.metadata().map(|it| (it.modified().ok(), it.len())).ok()?),
        };
        let mut halves = self.halves.borrow_mut();
        if halves.get(path).is_none_or(|known| known.stamp != stamp) {
            let half = self.get(path).and_then(|document| pairing::half(&document.file));
            halves.insert(path.to_owned(), Known { stamp, half });
        }
        halves[path].half.clone()
    }
}

pub fn not_open(uri: &Uri) -> ResponseError {
    error(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str()))
}
