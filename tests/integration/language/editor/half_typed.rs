//! The samples of the other languages, cut short and damaged at random.

use almanac::language::editor::{Analysis, OutlineEntry, edited};
use almanac::{Language, SourceFile, Span};
use fastrand::Rng;

use crate::language::formatter::{samples, shared_problems};
use crate::support::effort;

const SCRAPS: &str = "( ) () (( )) - -t ?x ? : :effect :parameters :subtasks (:action (:types (either (forall \
    (define (at and ; \n \r\n \t \u{feff} é 🫖 \" { } [ ] , :: := // /* type action fluent integer[ exists( <";

fn damaged(text: &str, random: &mut Rng) -> String {
    let (mut text, scraps) = (text.to_owned(), Vec::from_iter(SCRAPS.split(' ')));
    for _ in 0..random.usize(..4) {
        let at = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(at + random.usize(..12));
        match random.u8(..8) {
            0 => text.truncate(at),
            1..4 => text.replace_range(at..end, ""),
            _ => text.insert_str(at, scraps[random.usize(..scraps.len())]),
        }
    }
    text
}

fn assert_nested(entries: &[OutlineEntry]) {
    for OutlineEntry { name, span, extent, children, .. } in entries {
        assert!(!name.is_empty() && extent.start <= span.start && span.end <= extent.end);
        assert_nested(children);
    }
}

#[test]
fn no_text_upsets_the_services() {
    let samples = samples();
    for seed in 0..effort(600) {
        let mut random = Rng::with_seed(seed);
        let mut files = samples[random.usize(..samples.len())].clone();
        let (language, file) = (almanac::read(&files).language, random.u32(..files.len() as u32));
        files[file as usize].text = damaged(&files[file as usize].text, &mut random);
        let (analysis, text) =
            (Analysis::in_language(&files, language), &files[file as usize].text);
        let check = |span: Span| {
            let text = &files[span.file as usize].text;
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "seed {seed}");
        };
        assert!(analysis.highlights(file).is_sorted_by(|a, b| a.end <= b.start), "seed {seed}");
        analysis.folds(file).iter().for_each(|it| check(Span::new(file, it.start, it.end)));
        assert_nested(&analysis.outline(file));
        for _ in 0..12 {
            let at = random.u32(..text.len() as u32 + 3);
            check(analysis.completions(file, at).replace);
            check(analysis.indent(file, at).span);
            analysis.signature(file, at);
            analysis.hover(file, at).into_iter().for_each(|hover| check(hover.span));
            let uses = analysis.uses(file, at);
            assert!(
                analysis.definition(file, at).is_none_or(|it| uses.contains(&it)),
                "seed {seed}"
            );
        }
        if let Ok(edits) = analysis.format(file) {
            let formatted = edited(&files, &edits);
            assert_eq!(analysis.of_other(&formatted).format(file), Ok(Vec::new()), "seed {seed}");
        }
    }
}

/// The reader is the judge: a mention that the index missed would be an unknown name afterwards.
fn assert_every_name_can_be_renamed(files: &[SourceFile], language: Language) {
    let analysis = Analysis::in_language(files, language);
    let mut declarations = std::collections::BTreeSet::new();
    for file in 0..files.len() as u32 {
        let names = analysis.highlights(file).into_iter();
        declarations.extend(names.filter_map(|it| analysis.definition(file, it.start)));
    }
    assert!(!declarations.is_empty());
    for span in declarations {
        let source = &files[span.file as usize];
        let renamed = analysis.rename(span.file, span.start, "afresh");
        assert!(renamed.is_ok(), "{} in {}: {renamed:?}", source.slice(span), source.name);
    }
}

#[test]
fn every_name_of_the_samples_can_be_renamed() {
    for files in samples() {
        assert_every_name_can_be_renamed(&files, almanac::read(&files).language);
    }
}

#[test]
fn every_name_of_the_small_shared_problems_can_be_renamed() {
    for files in shared_problems(effort(2_500)) {
        let reading = almanac::read(&files);
        if reading.model.is_some() && reading.language != Language::Anml {
            assert_every_name_can_be_renamed(&files, reading.language);
        }
    }
}
