//! The text being typed, and the editor services over it.

mod changes;
mod messages;

use std::cell::OnceCell;
use std::collections::BTreeMap;

pub use changes::apply_edit;
pub use messages::*;
use self_cell::self_cell;

use crate::language::editor::{Analysis, Highlight, OutlineEntry};
use crate::language::{Language, editor, pairing};
use crate::model::limits::MAX_FILE_BYTES;
use crate::model::source::{Diagnostic, LineIndex, ReadError, SourceFile, Span};

/// The page lists no more than a few hundred rows, and each one costs a message's time.
const MAX_ROWS: usize = 5000;
/// The characters of a line that a list of uses shows.
const MAX_EXCERPT: usize = 160;

type LazyAnalysis<'a> = OnceCell<Analysis<'a>>;

self_cell!(
    struct Text {
        owner: Vec<SourceFile>,
        #[not_covariant]
        dependent: LazyAnalysis,
    }
);

impl Text {
    fn of(files: Vec<SourceFile>) -> Self {
        Self::new(files, |_| OnceCell::new())
    }
}

type Reader = for<'s> fn(&'s [SourceFile], Language) -> Analysis<'s>;

pub struct Desk {
    read_in_full: Option<Reader>,
    text: Text,
    chosen: Option<Language>,
    language: OnceCell<Language>,
    highlights: BTreeMap<u32, Vec<Highlight>>,
}

impl Default for Desk {
    fn default() -> Self {
        Self {
            read_in_full: Some(|files, language| Analysis::in_language(files, language)),
            ..Self::for_fape_dialect()
        }
    }
}

impl Desk {
    /// Answers a check of any other language with nothing. A program with only this desk
    /// leaves out the other readers, and the [deeper warnings](Analysis::light).
    pub fn for_fape_dialect() -> Self {
        Self {
            read_in_full: None,
            text: Text::of(Vec::new()),
            chosen: None,
            language: OnceCell::new(),
            highlights: BTreeMap::new(),
        }
    }

    pub fn reply(&mut self, request: Request) -> Reply {
        let reply = match request {
            Request::Open(sources) => {
                (self.chosen, self.language) = (sources.language, OnceCell::new());
                self.change(|files| *files = sources.files);
                None
            }
            Request::Edit { span, text } => {
                self.change(|files| {
                    if let Some(file) = files.get_mut(span.file as usize) {
                        apply_edit(&mut file.text, span, &text);
                    }
                });
                None
            }
            Request::Check => self.check().map(Reply::Report),
            Request::Outline => Some(Reply::Outline(self.outline())),
            Request::Highlight(span) => Some(Reply::Highlights(self.highlights(span))),
            Request::Complete(Point { file, offset }) => {
                self.ask(|text| Some(text.completions(file, offset))).map(Reply::Completions)
            }
            Request::Hover(at) => self.ask(|text| text.hover(at.file, at.offset)).map(Reply::Hover),
            Request::Signature(at) => {
                self.ask(|text| text.signature(at.file, at.offset)).map(Reply::Signature)
            }
            Request::Definition(at) => {
                self.ask(|text| text.definition(at.file, at.offset)).map(Reply::Span)
            }
            Request::Uses(at) => self.uses(at).map(Reply::Uses),
            Request::Rename { at, name, others } => {
                self.changed_by(|text| changes::rename(text, self.files(), (at, &name), &others))
            }
            Request::Format { file } => self
                .changed_by(|text| Ok(Change { edits: text.format(file)?, ..Change::default() })),
            Request::Indent(at) => {
                self.ask(|text| Some(text.indent(at.file, at.offset))).map(Reply::Edit)
            }
        };
        reply.unwrap_or(Reply::Nothing)
    }

    fn files(&self) -> &[SourceFile] {
        self.text.borrow_owner()
    }

    fn change(&mut self, change: impl FnOnce(&mut Vec<SourceFile>)) {
        let mut files = std::mem::replace(&mut self.text, Text::of(Vec::new())).into_owner();
        change(&mut files);
        self.text = Text::of(files);
        self.highlights.clear();
    }

    /// As of the last check.
    fn language(&self) -> Language {
        *self.language.get_or_init(|| self.language_now())
    }

    fn language_now(&self) -> Language {
        self.chosen.unwrap_or_else(|| pairing::language(self.files()))
    }

    fn oversized_file(&self) -> Option<usize> {
        self.files().iter().position(|file| file.text.len() > MAX_FILE_BYTES)
    }

    /// Names are resolved once for each version of the text.
    fn ask<T>(&self, question: impl FnOnce(&Analysis) -> Option<T>) -> Option<T> {
        self.text.with_dependent(|files, cell| question(self.analysis(files, cell)?))
    }

    fn analysis<'a, 's>(
        &self,
        files: &'s [SourceFile],
        cell: &'a LazyAnalysis<'s>,
    ) -> Option<&'a Analysis<'s>> {
        let read: Reader = match self.language() {
            _ if self.oversized_file().is_some() => return None,
            Language::Anml => self.read_in_full.unwrap_or(|files, _| Analysis::light(files)),
            _ => self.read_in_full?,
        };
        Some(cell.get_or_init(|| read(files, self.language())))
    }

    fn changed_by(&self, job: impl FnOnce(&Analysis) -> Result<Change, String>) -> Option<Reply> {
        let change = self.ask(|text| Some(job(text)));
        let refusal = || Err("The text is not read yet, or is too large.".to_owned());
        Some(Reply::Change(change.unwrap_or_else(refusal).into()))
    }

    fn check(&mut self) -> Option<Report> {
        let language = self.language_now();
        if self.language.get() != Some(&language) {
            self.language = language.into();
            self.change(|_| {});
        }
        let diagnostics = match self.oversized_file() {
            Some(file) => {
                let span = Span::new(file as u32, 0, 0);
                vec![Diagnostic::error(span, ReadError::TooLarge.to_string())]
            }
            None => self.ask(|text| Some(text.diagnostics()))?,
        };
        let folds = |file| self.ask(|text| Some(text.folds(file))).unwrap_or_default();
        let lines = Lines::new(self.files());
        let findings = diagnostics.into_iter();
        Some(Report {
            language,
            comment: language.line_comment().to_owned(),
            findings: findings
                .map(|diagnostic| Finding { line: lines.of(diagnostic.span), diagnostic })
                .collect(),
            folds: (0..self.files().len() as u32).map(folds).collect(),
        })
    }

    fn outline(&self) -> Vec<Heading> {
        let (lines, mut outline) = (Lines::new(self.files()), Vec::new());
        let is_anml = matches!(self.language(), Language::Anml | Language::EventAnml);
        for file in 0..self.files().len() as u32 {
            let entries = self.ask(|text| Some(text.outline(file))).unwrap_or_default();
            flatten(entries, 0, is_anml, &lines, &mut outline);
        }
        outline.truncate(MAX_ROWS);
        outline
    }

    fn highlights(&mut self, Span { file, start, end }: Span) -> Vec<Highlight> {
        let Some(source) = self.files().get(file as usize) else { return Vec::new() };
        if !self.highlights.contains_key(&file) {
            let resolved = self.ask(|text| Some(text.highlights(file)));
            let all = resolved.unwrap_or_else(|| editor::highlight(&source.text));
            self.highlights.insert(file, all);
        }
        let all = &self.highlights[&file];
        let first = all.partition_point(|highlight| highlight.end <= start);
        all[first..].iter().take_while(|highlight| highlight.start < end).copied().collect()
    }

    fn uses(&self, at: Point) -> Option<Vec<Use>> {
        let spans = self.ask(|text| Some(text.uses(at.file, at.offset)))?;
        let lines = Lines::new(self.files());
        let located = |span: Span| {
            let line = lines.of(span);
            let range = lines.0[span.file as usize].line_range(line);
            let text = self.files()[span.file as usize].text[range].trim_start();
            Use { span, line, text: text.chars().take(MAX_EXCERPT).collect() }
        };
        (!spans.is_empty()).then(|| spans.into_iter().take(MAX_ROWS).map(located).collect())
    }
}

struct Lines<'a>(Vec<LineIndex<'a>>);

impl<'a> Lines<'a> {
    fn new(files: &'a [SourceFile]) -> Self {
        Self(files.iter().map(|file| LineIndex::new(&file.text)).collect())
    }

    fn of(&self, span: Span) -> u32 {
        self.0.get(span.file as usize).map_or(1, |lines| lines.line(span.start))
    }
}

fn flatten(
    entries: Vec<OutlineEntry>,
    depth: u32,
    is_anml: bool,
    lines: &Lines,
    outline: &mut Vec<Heading>,
) {
    for OutlineEntry { name, detail, noun, span, children, .. } in entries {
        let gap = if is_anml && detail.starts_with('(') { "" } else { " " };
        let name = format!("{name}{gap}{detail}").trim_end().chars().take(MAX_EXCERPT).collect();
        outline.push(Heading { name, kind: noun, span, line: lines.of(span), depth });
        flatten(children, depth + 1, is_anml, lines, outline);
    }
}
