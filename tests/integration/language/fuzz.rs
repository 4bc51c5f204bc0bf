//! Seeded mutations of the gallery. `ALMANAC_FUZZ_ROUNDS` makes the run longer.

use almanac::language::editor::{Analysis, folds, format};
use almanac::workbench::gallery::EXAMPLES;
use almanac::{Language, Severity, SourceFile, Span};
use fastrand::Rng;

use super::{model, read, tokens, without_spans};

const SCRAPS: &str = "{ } ( ) [ ] ; , . : :: := :-> == != = < >= + - :in in or with all start end contains ordered \
    unordered forall action type instance constant fluent motivated duration :decomposition boolean integer true 0 2.5 \
    100000000 /* */ // \n \r é 青 “ l: start(l) ::(structural(p)) ::(structural(p){ x Room [all] {x,y}";

fn rounds() -> u64 {
    std::env::var("ALMANAC_FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap())
}

fn mutate(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<&str> = text
        .split_inclusive(|it: char| !it.is_alphanumeric())
        .flat_map(|piece| {
            <[&str; 2]>::from(piece.split_at(piece.floor_char_boundary(piece.len() - 1)))
        })
        .collect();
    let scraps: Vec<_> = SCRAPS.split(' ').collect();
    for _ in 0..random.usize(1..5) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        match random.u8(..12) {
            0 => pieces.truncate(at + 1),
            1..4 => pieces[at] = "",
            4..7 => pieces[at] = pieces[other],
            7 => {
                _ = pieces
                    .splice(at..at, pieces[other..].iter().take(30).copied().collect::<Vec<_>>())
            }
            _ => _ = pieces.splice(at..at, [" ", scraps[random.usize(..scraps.len())], " "]),
        }
    }
    pieces.concat()
}

fn any_example(random: &mut Rng) -> Vec<SourceFile> {
    let examples: Vec<_> = EXAMPLES.iter().filter(|it| it.language == Language::Anml).collect();
    examples[random.usize(..examples.len())].files()
}

#[test]
fn no_text_upsets_the_reader_or_the_editor_services() {
    for seed in 0..rounds() {
        let mut random = Rng::with_seed(seed);
        let mut files = any_example(&mut random);
        let file = random.u32(..2);
        files[file as usize].text = mutate(&files[file as usize].text, &mut random);
        let text = &files[file as usize].text;
        let check = |span: Span| {
            assert!(
                files[span.file as usize]
                    .text
                    .get(span.start as usize..span.end as usize)
                    .is_some(),
                "seed {seed}"
            );
        };

        let reading = read(&files);
        assert_eq!(
            reading.model.is_none(),
            reading.diagnostics.iter().any(|it| it.severity == Severity::Error)
        );
        reading
            .diagnostics
            .iter()
            .flat_map(|it| it.fix.iter().map(|fix| fix.span).chain([it.span]))
            .for_each(check);
        if let Some(model) = reading.model {
            let mut solver = almanac::Solver::new(model.into(), &super::options());
            (0..20).for_each(|_| _ = solver.step());
        }

        let analysis = Analysis::new(&files);
        assert_eq!(analysis.diagnostics(), reading.diagnostics, "seed {seed}");
        let highlights = analysis.highlights(file);
        assert!(highlights.windows(2).all(|pair| pair[0].end <= pair[1].start), "seed {seed}");
        folds(text).iter().for_each(|fold| check(Span::new(file, fold.start, fold.end)));
        analysis.outline(file).iter().for_each(|entry| check(entry.span));
        for _ in 0..12 {
            let at = random.u32(..text.len() as u32 + 3);
            check(analysis.completions(file, at).replace);
            analysis.signature(file, at);
            analysis.hover(file, at).into_iter().for_each(|hover| check(hover.span));
            let uses = analysis.uses(file, at);
            assert!(
                analysis.definition(file, at).is_none_or(|it| uses.contains(&it)),
                "seed {seed}"
            );
        }
        analysis
            .rename(file, random.u32(..=text.len() as u32), "fresh")
            .into_iter()
            .flatten()
            .for_each(|edit| check(edit.span));

        if let Ok(formatted) = format(text) {
            assert!(tokens(text).eq(tokens(&formatted)), "seed {seed}");
            assert_eq!(format(&formatted).as_ref(), Ok(&formatted), "seed {seed}");
        }
    }
}

#[test]
fn layout_and_comments_never_change_a_model() {
    for seed in 0..rounds() / 10 {
        let mut random = Rng::with_seed(seed);
        let files = any_example(&mut random);
        let gaps = [" ", " ", " ", "\n", "\r\n\r\n\t", "\u{a0}", "/* a\n b */", " // c\n"];
        let scatter = |file: &SourceFile| {
            let code = tokens(&file.text).filter(|token| !token.starts_with("//"));
            // Straight before a comment, a slash would begin one of the other kind.
            let code = code.map(|token| if token == "/" { "/ " } else { token });
            SourceFile::new(
                &file.name,
                code.flat_map(|token| [token, gaps[random.usize(..gaps.len())]])
                    .collect::<String>(),
            )
        };
        let scattered: Vec<_> = files.iter().map(scatter).collect();
        let formatted: Vec<_> = scattered
            .iter()
            .map(|it| SourceFile::new(&it.name, format(&it.text).unwrap()))
            .collect();
        formatted
            .iter()
            .for_each(|it| assert_eq!(format(&it.text).unwrap(), it.text, "seed {seed}"));
        for other in [scattered, formatted] {
            assert!(without_spans(&model(&other)) == without_spans(&model(&files)), "seed {seed}");
        }
    }
}

#[test]
fn any_bytes_are_decoded_or_refused() {
    for seed in 0..rounds() {
        let mut random = Rng::with_seed(seed);
        let alphabet = b"\0\0\xff\xfe\xef\xbb\xbf\xd8\xdc\xc3\x80\r\na; ";
        let bytes: Vec<_> =
            (0..random.usize(..12)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        if let Ok(file) = SourceFile::decode("noise", &bytes) {
            assert!(!file.text.contains(['\r', '\0']), "seed {seed}");
            read(&[file]);
        }
    }
}
