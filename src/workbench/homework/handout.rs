//! A lesson with its problem.

use super::Record;
use crate::model::source::SourceFile;
use crate::workbench::course::{Comments, Lesson, Page, is_same_code};
use crate::workbench::link::Shared;

#[derive(Clone, Debug, PartialEq)]
pub struct Handout {
    /// Its name is the lesson's title.
    pub problem: Shared,
    pub pages: Vec<Page>,
    /// The lesson file that the pages were read from.
    pub text: String,
}

impl Handout {
    /// The lesson that a link carries. The error is for the lesson's author.
    pub fn of_link(shared: Shared) -> Result<Self, String> {
        let Shared { name, files, settings, lesson, submission, .. } = shared;
        let text = lesson.ok_or(match submission {
            Some(_) => "it is a submission, and not a lesson",
            None => "it is a problem, and not a lesson",
        })?;
        let pages = Lesson::parse(&text)?.pages;
        let mut names = pages.iter().flat_map(|page| &page.editable);
        if let Some(name) = names.find(|&it| files.iter().all(|file| file.name != *it)) {
            return Err(format!("a page asks for a change of `{name}`, and there is no such file"));
        }
        Ok(Self { problem: Shared { name, files, settings, ..Shared::default() }, pages, text })
    }

    /// A lesson file, with the `files` that it names.
    pub fn of_file(title: String, text: String, files: Vec<SourceFile>) -> Result<Self, String> {
        if files.is_empty() {
            return Err("it needs at least one file".to_owned());
        }
        let mut shared = Shared { name: title, files, ..Shared::default() };
        shared.settings.options = Lesson::parse(&text)?.options;
        Self::of_link(Shared { lesson: Some(text), ..shared })
    }

    /// What a link to it carries.
    pub fn shared(&self) -> Shared {
        Shared { lesson: Some(self.text.clone()), ..self.problem.clone() }
    }

    /// Tells lessons apart by what a student reads before answering. The key is left out, so that
    /// a teacher can correct it and mark the same submissions again.
    pub fn fingerprint(&self) -> String {
        // FNV-1a, which unlike the hashers in use elsewhere is the same on every machine and release.
        let mut hash = 0xcbf2_9ce4_8422_2325_u64;
        let mut add = |text: &str| {
            for byte in text.bytes().filter(|byte| !byte.is_ascii_whitespace()).chain([0]) {
                hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            }
        };
        add(&self.problem.name);
        self.problem.files.iter().for_each(|file| add(&file.text));
        for page in &self.pages {
            page.text.iter().chain([&page.task]).for_each(|text| add(text));
            page.choices.iter().for_each(|choice| add(&choice.text));
        }
        format!("{hash:016x}")
    }

    /// The models that may be brought to the page after `earlier`, the latest first: each with
    /// which a page was done, and the lesson's own.
    pub fn models<'a>(&'a self, earlier: &'a [Record]) -> impl Iterator<Item = &'a [SourceFile]> {
        let done =
            self.pages.iter().zip(earlier).filter(|(page, it)| page.uses_model() && it.is_done);
        let edited = done.map(|(_, record)| &record.files[..]).filter(|files| !files.is_empty());
        edited.rev().chain([&self.problem.files[..]])
    }

    /// The model to judge the page after `earlier` on, unless the learner's `files` have changes
    /// that no page has asked for. Comments and layout are no changes, and are left behind.
    pub fn admit(&self, earlier: &[Record], files: &[SourceFile]) -> Option<Vec<SourceFile>> {
        let (page, own) = (self.pages.get(earlier.len())?, &self.problem.files);
        let comments = Comments::of(own);
        let merge = |model: &[SourceFile]| {
            let file = |((own, old), new): ((&SourceFile, &SourceFile), &SourceFile)| {
                let text = if page.may_edit(&own.name) {
                    &new.text
                } else {
                    is_same_code(comments, &old.text, &new.text).then_some(&old.text)?
                };
                Some(SourceFile::new(&own.name, text))
            };
            own.iter().zip(model).zip(files).map(file).collect()
        };
        let mut models = self.models(earlier).filter(|model| model.len() == files.len());
        models.find_map(merge).filter(|_| files.len() == own.len())
    }
}
