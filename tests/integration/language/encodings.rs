use almanac::{ReadError, SourceFile};

const TEXT: &str = "// café “menu”\ntype Crêpe;\n\tinstance Crêpe sucrée;\n";

fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    SourceFile::decode("test.anml", bytes).map(|file| file.text)
}

#[test]
fn however_a_file_was_saved_its_text_is_the_same() {
    let marked = format!("\u{feff}{TEXT}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let utf32 = |unit: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(unit).collect();
    let saved: [Vec<u8>; 12] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(&TEXT.replace('\n', "\r\n"), u16::to_be_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
        b"// caf\xe9 \x93menu\x94\ntype Cr\xeape;\n\tinstance Cr\xeape sucr\xe9e;\n".to_vec(),
        b"// caf\xe9 \x93menu\x94\ntype Cr\xc3\xaape;\n\tinstance Cr\xeape sucr\xe9e;\n".to_vec(),
        TEXT.replace('\n', "\r").into(),
        TEXT.replace('\n', "\r\r\n").into(),
        format!("{}\u{1a}", TEXT.replace('\n', "\r\n")).into(),
    ];
    for bytes in saved {
        assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
    }
}

#[test]
fn what_is_not_a_source_file_says_what_it_is() {
    assert_eq!(decode(b""), Err(ReadError::Empty));
    assert_eq!(decode(b"\xef\xbb\xbf \r\n"), Err(ReadError::Empty));
    assert_eq!(decode(b"%PDF-1.7\n"), Err(ReadError::NotText("a PDF document")));
    assert_eq!(
        decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\x03\0>"),
        Err(ReadError::NotText("binary data"))
    );
    assert_eq!(decode(b"\xff\xfea\0b"), Err(ReadError::Damaged("UTF-16")));
}

#[test]
fn columns_count_characters_after_any_line_end() {
    let file = SourceFile::new("test.anml", "a\r\nb\r青é x\n");
    let position = |offset: usize| {
        let position = file.position(offset as u32);
        (position.line, position.column)
    };
    assert_eq!(position(file.text.find('x').unwrap()), (3, 4));
    assert_eq!(position(file.text.find('青').unwrap() + 1), (3, 1));
    assert_eq!(position(1000), (4, 1));
}
