//! Bytes as compressed, checksummed, URL-safe text.

use base64::Engine;
use base64::alphabet::URL_SAFE;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::LinkError;

/// The most that a link may unpack to.
pub const MAX_INFLATED_BYTES: usize = 32 << 20;

/// Lenient about the last character, so that a cut at any place is reported as a cut.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &URL_SAFE,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

pub fn pack(bytes: &[u8]) -> String {
    let mut text = BASE64.encode(compress_to_vec_zlib(bytes, 7));
    // Chat programs take a final dash or underscore for punctuation. What follows the zlib
    // stream is not read.
    if text.ends_with(['-', '_']) {
        text.push('A');
    }
    text
}

pub fn unpack(text: &str) -> Result<Vec<u8>, LinkError> {
    // The sentence around a link often leaves its punctuation on it.
    let text = text.trim_end_matches(['.', ',', ';', ')', '>', '…']).as_bytes();
    // One character alone is less than a byte.
    let whole = &text[..text.len() - usize::from(text.len() % 4 == 1)];
    let compressed = BASE64.decode(whole).map_err(|_| LinkError::Damaged)?;
    decompress_to_vec_zlib_with_limit(&compressed, MAX_INFLATED_BYTES).map_err(|error| match error
        .status
    {
        TINFLStatus::HasMoreOutput => LinkError::TooLarge,
        TINFLStatus::FailedCannotMakeProgress | TINFLStatus::NeedsMoreInput => LinkError::CutOff,
        _ => LinkError::Damaged,
    })
}
