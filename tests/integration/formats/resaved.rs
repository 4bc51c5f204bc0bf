//! However a file was saved, it gives the plan of the clean one.

use super::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_plan() {
    let savers: [fn(&str) -> Vec<u8>; 9] = [
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        // Windows-1252, with non-breaking spaces.
        |text| text.replace(' ', "\u{a0}").chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(' ', "\t").into(),
        |text| text.replace(' ', "\u{a0}").into(),
        |text| text.trim_end().into(),
    ];
    for mut files in samples() {
        for file in &mut files {
            let comment = if file.name.ends_with("anml") { "//" } else { ";" };
            let renamed = file.text.replace("wren", "rené").replace("jug", "pichet_à_eau");
            file.text = format!(
                "{comment} Révisé\n{}",
                renamed.replace("wool", "lainé").replace("barge", "péniche")
            );
        }
        let clean = search(&files).text().unwrap();
        assert!(!clean.is_ascii());
        for (index, save) in savers.iter().enumerate() {
            let decode =
                |file: &SourceFile| SourceFile::decode(&file.name, &save(&file.text)).unwrap();
            let saved: Vec<_> = files.iter().map(decode).collect();
            assert_eq!(
                search(&saved).text().as_ref(),
                Some(&clean),
                "{} saved in way {index}",
                files[0].name
            );
        }
    }
}

#[test]
fn places_stay_right_after_wide_characters() {
    let files =
        pddl("; 日本語\r(:predicates (é))\r(:action à :effect (and (é) (ü)))", "(:goal (é))");
    let span = almanac::read(&files).diagnostics[0].span;
    let position = files[0].position(span.start);
    assert_eq!((files[0].slice(span), position.line, position.column), ("ü", 3, 30));
}
