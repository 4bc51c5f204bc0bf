//! Whole problems: the samples, and the public ones in `../shared/formats` when that is there.

use std::path::{Path, PathBuf};

use super::*;
use crate::language::formatter::samples;

/// Every problem in a folder and below it, each with the domain beside it.
fn problems(folder: &Path) -> Vec<Vec<SourceFile>> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let load = |path: &PathBuf| {
        SourceFile::decode(path.display().to_string(), &std::fs::read(path).unwrap()).unwrap()
    };
    let domain = paths.iter().find(|path| path.file_stem().unwrap() == "domain");
    let found =
        paths.iter().filter(|&path| Some(path) != domain).flat_map(|path| match path.extension() {
            _ if path.is_dir() => problems(path),
            Some(_) => vec![domain.into_iter().chain([path]).map(load).collect()],
            None => Vec::new(),
        });
    found.collect()
}

#[test]
fn every_sample_is_answered_and_converted() {
    samples().into_iter().for_each(answer_and_convert);
}

#[test]
fn every_public_problem_is_answered_and_converted_or_refused_by_name() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/formats");
    if !folder.is_dir() {
        use std::io::Write;
        return writeln!(std::io::stderr(), "SKIPPED: {} is absent", folder.display()).unwrap();
    }
    let problems = problems(&folder);
    assert!(problems.len() >= 40);
    for files in problems {
        if almanac::read(&files).model.is_some() {
            answer_and_convert(files);
        } else {
            assert_eq!(almanac::read(&files).language, Language::EventAnml, "{}", files[0].name);
            assert_error(&files, "are not supported");
        }
    }
}

fn answer_and_convert(files: Vec<SourceFile>) {
    let reading = almanac::read(&files);
    assert_ne!(reading.language, Language::Anml, "{}", files[0].name);
    // No distance to one of this problem's goals is positive, and moves need that.
    if files[0].name.ends_with("hydrone.anml") {
        assert_unsolvable(&files);
    } else {
        solved(&files);
    }
    match almanac::planner::compile::to_anml(&reading.model.unwrap()) {
        Ok(text) => assert!(almanac::read(&anml(&text)).model.is_some(), "{}", files[0].name),
        Err(error) => assert!(error.message.contains("a number that changes"), "{error:?}"),
    }
}
