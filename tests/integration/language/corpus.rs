//! The cases with known answers, and the published benchmarks when they are beside the project.

use std::path::PathBuf;

use almanac::language::editor::format;
use almanac::{Severity, SourceFile};

use super::{model, read, tokens, without_spans};
use crate::cases::cases;
use crate::support::{file, shared};

/// The small problems, and the smallest of each folder. `ALMANAC_ALL_BENCHMARKS=1` takes all 70 MB.
fn benchmarks() -> impl Iterator<Item = [SourceFile; 2]> {
    let limit = std::env::var_os("ALMANAC_ALL_BENCHMARKS").map_or(8_000, |_| u64::MAX);
    let size = |path: &PathBuf| path.metadata().unwrap().len();
    let folders = shared("benchmarks").into_iter().flatten().filter(|it| it.is_dir());
    let problems = folders.flat_map(move |folder| {
        let mut paths =
            shared(&format!("benchmarks/{}", folder.file_name().unwrap().display())).unwrap();
        paths.retain(|path| path.to_str().unwrap().ends_with(".pb.anml"));
        let smallest = paths.iter().map(size).min().unwrap();
        paths.into_iter().filter(move |path| size(path) <= limit.max(smallest))
    });
    problems.map(|path| {
        let domain = path.file_prefix().unwrap().display();
        [file(&path.with_file_name(format!("{domain}.dom.anml"))), file(&path)]
    })
}

#[test]
fn the_benchmarks_are_accepted() {
    for files in benchmarks() {
        let reading = almanac::read(&files);
        assert!(reading.model.is_some(), "{}: {:?}", files[1].name, reading.diagnostics);
    }
}

#[test]
fn formatting_a_benchmark_is_idempotent_and_keeps_its_model() {
    for files in benchmarks() {
        let formatted = files.clone().map(|it| SourceFile::new(it.name, format(&it.text).unwrap()));
        for (before, after) in files.iter().zip(&formatted) {
            assert!(format(&after.text).unwrap() == after.text, "{}", before.name);
            assert!(tokens(&before.text).eq(tokens(&after.text)), "{}", before.name);
        }
        assert!(
            without_spans(&model(&files)) == without_spans(&model(&formatted)),
            "{}",
            files[1].name
        );
    }
}

#[test]
fn a_case_is_rejected_exactly_when_it_expects_an_error_and_on_that_line() {
    for case in cases() {
        let expected = case.text.lines().next().unwrap().strip_prefix("// expect: error line=");
        let reading = read(std::slice::from_ref(&case));
        let errors = reading.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        let lines: Vec<_> =
            errors.map(|it| case.position(it.span.start).line.to_string()).collect();
        assert_eq!(lines, Vec::from_iter(expected), "{}", case.name);
    }
}
