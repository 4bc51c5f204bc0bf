//! The services that change the text.

use super::{Change, Desk, Point};
use crate::language::Language;
use crate::language::editor;
use crate::language::editor::{Analysis, Edit};
use crate::model::source::{LineIndex, SourceFile, Span};

const ONLY_FAPE: &str = "This works only on ANML in the FAPE dialect.";

/// Replaces `span` by `text`, unless it does not lie between characters of `whole`.
pub fn apply_edit(whole: &mut String, span: Span, text: &str) -> bool {
    let range = span.start as usize..span.end as usize;
    let fits = whole.get(range.clone()).is_some();
    if fits {
        whole.replace_range(range, text);
    }
    fits
}

impl From<Result<Change, String>> for Change {
    fn from(result: Result<Change, String>) -> Self {
        result.unwrap_or_else(|refusal| Self { refusal: Some(refusal), ..Self::default() })
    }
}

impl Desk {
    pub(super) fn rename(
        &self,
        at: Point,
        name: &str,
        others: Vec<SourceFile>,
    ) -> Result<Change, String> {
        let edits = self.ask(|text| Some(text.rename(at.file, at.offset, name)));
        let edits = edits.ok_or(ONLY_FAPE)?.map_err(|error| error.to_string())?;
        let shared = self.files().len().saturating_sub(1);
        let declaration = self.ask(|text| text.definition(at.file, at.offset));
        let others = match declaration.filter(|span| (span.file as usize) < shared) {
            Some(span) => {
                let rename = |other| renamed(&self.files()[..shared], other, span, name);
                others.into_iter().map(rename).collect::<Result<_, _>>()?
            }
            None => Vec::new(),
        };
        Ok(Change { edits, others, refusal: None })
    }

    pub(super) fn format(&self, file: u32) -> Result<Change, String> {
        let source = self.files().get(file as usize);
        let source = source.filter(|_| self.language() == Language::Anml).ok_or(ONLY_FAPE)?;
        let formatted = editor::format(&source.text).map_err(|error| {
            let line = LineIndex::new(&source.text).line(error.span.start);
            format!("Line {line} must be mended before formatting: {}.", error.message)
        })?;
        Ok(Change { edits: spacing_edits(file, &source.text, &formatted), ..Change::default() })
    }
}

/// Another problem, once the name declared at `declaration` of the shared files has changed.
fn renamed(
    shared: &[SourceFile],
    mut other: SourceFile,
    declaration: Span,
    name: &str,
) -> Result<SourceFile, String> {
    let files = [shared, std::slice::from_ref(&other)].concat();
    let edits = Analysis::new(&files).rename(declaration.file, declaration.start, name);
    let edits = edits.map_err(|error| format!("In {}: {error}", other.name))?;
    for edit in edits.iter().rev().filter(|edit| edit.span.file as usize == shared.len()) {
        apply_edit(&mut other.text, edit.span, &edit.text);
    }
    Ok(other)
}

/// Edits from `old` to `new` that touch only white space as far as they can, so that the cursor
/// and the views' links to the text keep their places.
fn spacing_edits(file: u32, old: &str, new: &str) -> Vec<Edit> {
    /// Past this, one large edit is quicker for the page than many small ones.
    const MAX_EDITS: usize = 2000;
    let (mut edits, mut old_rest, mut new_rest) = (Vec::new(), old, new);
    while old_rest != new_rest {
        let start = (old.len() - old_rest.len()) as u32;
        let (old_word, new_word) = (old_rest.trim_start(), new_rest.trim_start());
        let old_gap = &old_rest[..old_rest.len() - old_word.len()];
        let new_gap = &new_rest[..new_rest.len() - new_word.len()];
        let pairs = old_word.chars().zip(new_word.chars());
        let same = pairs.take_while(|(a, b)| a == b && !a.is_whitespace());
        let length: usize = same.map(|(character, _)| character.len_utf8()).sum();
        if length == 0 || edits.len() == MAX_EDITS {
            let span = Span::new(file, start, old.len() as u32);
            edits.push(Edit { span, text: new_rest.to_owned() });
            break;
        }
        if old_gap != new_gap {
            let span = Span::new(file, start, start + old_gap.len() as u32);
            edits.push(Edit { span, text: new_gap.to_owned() });
        }
        (old_rest, new_rest) = (&old_word[length..], &new_word[length..]);
    }
    edits
}
