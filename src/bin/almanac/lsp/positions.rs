//! Between the core's bytes and the protocol's lines and UTF-16 code units.

use std::cell::Cell;

use almanac::Span;
use almanac::language::editor::Edit;
use almanac::model::source::LineIndex;
use lsp_types::{Position, Range, TextEdit};

pub struct Positions<'s> {
    text: &'s str,
    lines: LineIndex<'s>,
    /// The last answer. Counting from it keeps many places on one long line quick.
    last: Cell<(usize, Position)>,
}

impl<'s> Positions<'s> {
    pub fn new(text: &'s str) -> Self {
        Self { text, lines: LineIndex::new(text), last: Cell::default() }
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.lines.line(offset as u32) - 1;
        let (known, character) = match self.last.get() {
            (known, last) if last.line == line => (known, last.character),
            _ => (self.lines.line_range(line + 1).start, 0),
        };
        let units = self.text[known.min(offset)..known.max(offset)].encode_utf16().count() as u32;
        let character = if known <= offset { character + units } else { character - units };
        self.last.set((offset, Position::new(line, character)));
        self.last.get().1
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn edit(&self, edit: Edit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.text)
    }

    /// A position past its line, or inside a character, moves back to the nearest place.
    pub fn offset(&self, position: Position) -> u32 {
        let line = self.lines.line_range(position.line.saturating_add(1));
        let mut units = 0;
        let past = self.text[line.clone()].char_indices().find(|(_, character)| {
            units += character.len_utf16() as u32;
            units > position.character
        });
        past.map_or(line.end, |(at, _)| line.start + at) as u32
    }
}
