//! Turns the bytes of a file, however it was saved, into text.

use super::SourceFile;
use crate::model::limits::MAX_FILE_BYTES;

/// Why some bytes are not a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// There is nothing in it but white space.
    #[error("the file is empty")]
    Empty,
    /// It is above the limit on size.
    #[error("the file is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    /// It is not plain text, but what the field describes.
    #[error("the file is {0}, not plain text")]
    NotText(&'static str),
    /// It is in the encoding that the field names, but cut short or corrupted.
    #[error("the file is saved as {0}, but is damaged; save it again as UTF-8")]
    Damaged(&'static str),
}

const SIGNATURES: [(&[u8], &str); 7] = [
    (b"%PDF-", "a PDF document"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
];

/// What Windows-1252 puts at 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

impl SourceFile {
    /// Decodes a file saved as UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order
    /// mark. Every line of the text then ends with `\n` alone, as editors count positions.
    ///
    /// # Errors
    ///
    /// When the file is empty, too large, damaged or not text.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, ReadError> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        if let Some((_, kind)) = SIGNATURES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
            return Err(ReadError::NotText(kind));
        }
        let text = decode_text(bytes)?;
        // DOS ends a file with Ctrl-Z, and some tools pad it with zeros.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
        if is_binary(text) {
            Err(ReadError::NotText("binary data"))
        } else if text.trim().is_empty() {
            Err(ReadError::Empty)
        } else {
            Ok(Self::new(name, with_plain_line_ends(text)))
        }
    }
}

fn decode_text(bytes: &[u8]) -> Result<String, ReadError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(bytes, u16::from_be_bytes),
        _ if has_zeros_only_at(1, bytes) => utf16(bytes, u16::from_le_bytes),
        _ if has_zeros_only_at(0, bytes) => utf16(bytes, u16::from_be_bytes),
        _ => Ok(utf8_or_windows_1252(bytes)),
    }
}

/// UTF-16 without a mark shows in its ASCII characters, each of which has a zero on one side.
fn has_zeros_only_at(side: usize, bytes: &[u8]) -> bool {
    let pairs = bytes.as_chunks::<2>().0;
    let sample = &pairs[..pairs.len().min(2048)];
    let zeros = |side: usize| sample.iter().filter(|pair| pair[side] == 0).count();
    zeros(side) * 4 > sample.len() && zeros(1 - side) * 8 < zeros(side)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (units, rest) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or(ReadError::Damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, ReadError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty()).ok_or(ReadError::Damaged("UTF-32"))
}

/// Decides byte by byte, since a file that two editors have touched may hold both encodings.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
    }
    text
}

fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=8 | 14..=31)).count();
    text.contains('\0') || controls > 2 + text.len() / 50
}

/// `\r\r\n` comes of converting a file's line ends twice, and is one line end.
fn with_plain_line_ends(text: &str) -> String {
    if !text.contains(['\r', '\u{85}', '\u{2028}', '\u{2029}']) {
        return text.to_owned();
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}
