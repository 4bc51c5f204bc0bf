//! Formatting and indentation, as edits.

use super::{Analysis, Edit, Grammar};
use crate::language::Language;
use crate::model::source::{Diagnostic, LineIndex, Span};

/// One level of indentation.
pub(super) const INDENT: &str = "  ";
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Formats one file, with `\n` for line ends. The error is its first syntax error, as in file 0.
pub fn format_as(text: &str, language: Language) -> Result<String, Diagnostic> {
    (Grammar::of(language).format)(text)
}

impl Analysis<'_> {
    /// The edits that format a file and keep its line ends and byte-order mark, or why there are none.
    pub fn format(&self, file: u32) -> Result<Vec<Edit>, String> {
        let text = self.text(file);
        let mut formatted = (self.grammar.format)(text).map_err(|error| {
            let line = LineIndex::new(text).line(error.span.start);
            format!("Line {line} must be mended before formatting: {}.", error.message)
        })?;
        if text.contains("\r\n") {
            formatted = formatted.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        if text.starts_with(BYTE_ORDER_MARK) {
            formatted.insert(0, BYTE_ORDER_MARK);
        }
        Ok(spacing_edits(file, text, &formatted))
    }

    /// The edit that indents the line of the cursor. It follows the lines above as they stand.
    pub fn indent(&self, file: u32, offset: u32) -> Edit {
        let text = self.text(file);
        let offset = text.floor_char_boundary(offset as usize);
        let start = line_start(text, offset);
        let span = Span::new(file, start as u32, (start + margin(text, offset).len()) as u32);
        Edit { span, text: (self.grammar.indentation)(text, start, offset) }
    }
}

pub(super) fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1)
}

/// The spaces and tabs that begin the line of an offset.
pub(super) fn margin(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Whether only white space stands before an offset on its line.
pub(super) fn begins_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with(['\n', '\r'])
}

/// The line ends in some white space, whichever kind they are.
pub(super) fn line_breaks(gap: &str) -> usize {
    let count = |line_end: u8| gap.bytes().filter(|&byte| byte == line_end).count();
    count(b'\n').max(count(b'\r'))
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
