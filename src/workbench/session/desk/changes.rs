//! The services that change the text.

use super::{Change, Point};
use crate::language::editor::{Analysis, edited};
use crate::model::source::{SourceFile, Span};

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

/// `others` could each be the last of the `files`, and follow a name that the rest declare.
pub(super) fn rename(
    analysis: &Analysis,
    files: &[SourceFile],
    (at, name): (Point, &str),
    others: &[SourceFile],
) -> Result<Change, String> {
    let edits = analysis.rename(at.file, at.offset, name).map_err(|error| error.to_string())?;
    let shared = &files[..files.len().saturating_sub(1)];
    let declaration = analysis.global_definition(at.file, at.offset);
    let Some(declaration) = declaration.filter(|span| (span.file as usize) < shared.len()) else {
        return Ok(Change { edits, ..Change::default() });
    };
    let renamed = |other: &SourceFile| {
        let files = [shared, std::slice::from_ref(other)].concat();
        let edits = analysis.of_other(&files).rename(declaration.file, declaration.start, name);
        let edits = edits.map_err(|error| format!("In {}: {error}", other.name))?;
        Ok(edited(&files, &edits).swap_remove(shared.len()))
    };
    let others = others.iter().map(renamed).collect::<Result<_, String>>()?;
    Ok(Change { edits, others, refusal: None })
}
