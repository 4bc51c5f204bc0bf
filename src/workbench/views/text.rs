//! Measures labels. They are set in a monospaced font, so no font file is needed to do it.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(super) const FONT_FAMILY: &str = "Menlo, Consolas, DejaVu Sans Mono, monospace";

/// In pixels, at a zoom of 1.
pub(super) const FONT_SIZE: f64 = 12.0;

/// The width of a column over the font's size, for the widest of the usual fonts.
const ADVANCE: f64 = 0.605;

/// The width of a label in pixels, at a zoom of 1.
pub fn text_width(text: &str) -> f64 {
    width_at(text, FONT_SIZE)
}

pub(super) fn width_at(text: &str, size: f64) -> f64 {
    let columns = if text.is_ascii() { text.len() } else { text.width() };
    columns as f64 * ADVANCE * size
}

/// The text, or its beginning and an ellipsis, within `room`. `None` if too little would be left.
pub(super) fn shortened(text: &str, size: f64, room: f64) -> Option<String> {
    if width_at(text, size) <= room {
        return Some(text.to_owned());
    }
    let columns = (room / (ADVANCE * size)) as usize;
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= columns
    };
    (columns >= 5).then(|| text.chars().take_while(fits).chain(['…']).collect())
}

/// Two lines in a smaller font take the height of one in a box.
pub(super) const WRAPPED: f64 = 10.0 / FONT_SIZE;

/// The text as two lines, broken after the last blank that fits in `room`. The second may not fit.
pub(super) fn wrapped(text: &str, size: f64, room: f64) -> Option<[&str; 2]> {
    let blanks = text.match_indices(' ').map(|(at, _)| at);
    let at = blanks.take_while(|&at| width_at(&text[..at], size) <= room).last()?;
    Some([&text[..at], &text[at + 1..]])
}
