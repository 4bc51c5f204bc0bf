//! Damaged samples get an answer, never a panic. `ALMANAC_EFFORT` makes the run longer.

use almanac::language::editor;
use fastrand::Rng;

use super::*;

const INSERTIONS: &[&str] = &[
    "(",
    ")",
    "()",
    "[",
    "]",
    "{",
    "}",
    ";",
    ",",
    "-",
    "?",
    "?x",
    "*",
    "\"",
    "/*",
    "é",
    "\u{2014}",
    "\r",
    "0",
    "-1",
    "0.0000001",
    "99999999",
    "1e9",
    "(/ 1 0)",
    "(either)",
    "(and)",
    "(or)",
    "not",
    "forall",
    "exists",
    "when",
    "imply",
    "=",
    "object",
    "number",
    "?duration",
    "at start",
    "over all",
    "start",
    "end",
    "all",
    "duration",
    "infinity",
    "integer[0, 2]",
    "boolean",
    "true",
    "xor",
    ":in",
    ":=",
    ":increase",
    "goal",
];

/// Words, single marks, and the ranges of balanced brackets.
fn pieces(text: &str) -> Vec<std::ops::Range<usize>> {
    let (mut pieces, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, c) in text.char_indices() {
        if c.is_alphanumeric() || "?-:._=".contains(c) {
            word.get_or_insert(at);
            continue;
        }
        pieces.extend(word.take().map(|start| start..at));
        match c {
            '(' | '[' | '{' => open.push(at),
            ')' | ']' | '}' => pieces.extend(open.pop().map(|start| start..at + 1)),
            ' ' | '\n' => {}
            _ => pieces.push(at..at + c.len_utf8()),
        }
    }
    pieces.push(text.len()..text.len());
    pieces
}

fn damage(text: &mut String, rng: &mut Rng) {
    let pieces = pieces(text);
    let target = rng.choice(&pieces).unwrap().clone();
    // A piece that begins alike often leaves the text legal, which reaches the compiler.
    let first = |piece: &std::ops::Range<usize>| {
        text[piece.clone()].chars().next().map(|c| if c.is_alphabetic() { 'a' } else { c })
    };
    let alike: Vec<_> = pieces.iter().filter(|piece| first(piece) == first(&target)).collect();
    let other = text[(*rng.choice(&alike).unwrap()).clone()].to_owned();
    let replacement = match rng.u8(..10) {
        0 | 1 => String::new(),
        2 | 3 => rng.choice(INSERTIONS).unwrap().to_string(),
        4 => format!("{} {}", rng.choice(INSERTIONS).unwrap(), &text[target.clone()]),
        5 => format!("{other} {}", &text[target.clone()]),
        _ => other,
    };
    text.replace_range(target, &replacement);
}

fn exercise(files: &[SourceFile], language: Language, plan: &str) -> bool {
    let reading = almanac::read_as(files, Some(language));
    let has_error = reading.diagnostics.iter().any(|it| it.severity == Severity::Error);
    assert_eq!(reading.model.is_none(), has_error);
    for span in reading.diagnostics.iter().map(|it| it.span) {
        assert!(
            files[span.file as usize].text.get(span.start as usize..span.end as usize).is_some()
        );
    }
    almanac::read(files);
    for file in files {
        assert!(editor::highlight_as(&file.text, language).is_sorted_by(|a, b| a.end <= b.start));
        editor::folds(&file.text);
    }
    let Some(model) = reading.model.map(Arc::new) else { return false };
    if let Ok((model, plan)) = read_plan(&model, plan) {
        almanac::Dispatcher::new(model, &plan).unwrap();
    }
    let Ok(text) = almanac::planner::compile::to_anml(&model) else { return true };
    let converted = almanac::read_as(&anml(&text), Some(Language::Anml));
    assert!(converted.model.is_some(), "{text}\n{:?}", converted.diagnostics);
    true
}

#[test]
fn damaged_problems_and_plans_get_an_answer() {
    let originals = samples().map(|files| (search(&files), files));
    let (cases, mut legal) = (effort(800), 0);
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let (search, files) = rng.choice(&originals).unwrap();
        let (mut files, mut plan) = (files.clone(), search.text().unwrap());
        for _ in 0..rng.usize(1..4) {
            let index = rng.usize(..=files.len());
            damage(files.get_mut(index).map_or(&mut plan, |file| &mut file.text), &mut rng);
        }
        let outcome = std::panic::catch_unwind(|| exercise(&files, search.language, &plan));
        legal += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}: {files:#?}\n{plan}")));
    }
    assert!(legal > cases / 10, "only {legal} of {cases} reached the compiler");
}
