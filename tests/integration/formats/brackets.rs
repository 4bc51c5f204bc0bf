//! A missing or spare bracket is named where it really is.

use std::path::Path;

use fastrand::Rng;

use super::*;

const DOMAIN: &str = "(define (domain d)
  (:predicates (p ?x) (q))
  (:action a
    :parameters (?x)
    :precondition (and (not (p ?x))
                       (q))
    :effect (p ?x)))";

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn each_kind_of_slip_is_named_and_mended() {
    for (right, wrong, line, message) in [
        ("(not (p ?x))", "(not (p ?x)", 5, "this `(not` is never closed"),
        ("(not (p ?x))", "(not (p ?x)))", 5, "this `)` is one too many"),
        ("(p ?x) (q)", "(p ?x (q)", 2, "this `(p` is never closed"),
        ("(q))\n  (:action", "(q)\n  (:action", 2, "this `(:predicates` is never closed"),
        ("(:action", ":action", 3, "a `(` is missing before `:action`"),
        ("(and (not", "(and ((not", 5, "this `(` is one too many"),
        (":effect (p ?x)))", ":effect (p ?x", 7, "this `(p` is never closed"),
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let file = SourceFile::new("d", DOMAIN.replace(right, wrong).replace('\n', line_end));
            let errors = almanac::read(std::slice::from_ref(&file)).diagnostics;
            let [error] = &errors[..] else { panic!("{errors:#?}") };
            assert_eq!((file.position(error.span.start).line, &*error.message), (line, message));
            assert_eq!(without_spaces(&mended(&file, error)), without_spaces(DOMAIN));
        }
    }
}

#[test]
fn two_slips_that_cancel_out_are_both_named() {
    let text = DOMAIN.replace("(p ?x) (q))", "(p ?x) (q)").replace("(p ?x)))", "(p ?x))))");
    let errors = messages(&[SourceFile::new("d", text)], Severity::Error);
    assert_eq!(errors, ["(: this `(:predicates` is never closed", "): this `)` is one too many"]);
}

/// Drops or doubles a bracket in each trial. Gives the percentage of trials whose only error
/// is on the line of the slip, or is at the bracket left open and has a fix on that line.
fn share_found(files: &[SourceFile], trials: u64) -> u64 {
    let mut random = Rng::with_seed(7);
    let is_found = |_: &u64| {
        let original = &files[random.usize(..files.len())];
        let is_code = |&at: &usize| !original.text[..at].rsplit('\n').next().unwrap().contains(';');
        let brackets = original.text.match_indices(['(', ')']).map(|(at, _)| at).filter(is_code);
        let at = random.choice(brackets.collect::<Vec<_>>()).unwrap();
        let mut file = original.clone();
        let bracket = &original.text[at..=at];
        let gap = if original.text[..at].ends_with(char::is_whitespace) { "" } else { " " };
        let slip = if random.bool() { gap.to_owned() } else { bracket.repeat(2) };
        file.text.replace_range(at..=at, &slip);
        let errors =
            almanac::read_as(std::slice::from_ref(&file), Some(Language::Pddl)).diagnostics;
        let [error] = &errors[..] else { return false };
        let line = |offset| file.position(offset).line;
        let is_mended =
            error.fix.as_ref().is_some_and(|fix| line(fix.span.start) == line(at as u32))
                && without_spaces(&mended(&file, error)) == without_spaces(&original.text);
        is_mended || line(error.span.start) == line(at as u32)
    };
    100 * (0..trials).filter(is_found).count() as u64 / trials
}

#[test]
fn a_random_slip_in_a_sample_is_found_on_its_line() {
    let files = SAMPLES.into_iter().flat_map(sample).filter(|it| it.name.ends_with("ddl"));
    let share = share_found(&files.collect::<Vec<_>>(), effort(1000));
    println!("{share}% of the slips are found");
    assert!(share >= 97, "{share}%");
}

#[test]
fn a_random_slip_in_a_competition_file_is_found_on_its_line() {
    fn small_files(path: &Path) -> Vec<SourceFile> {
        if let Ok(entries) = path.read_dir() {
            let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
            paths.sort();
            return paths.iter().flat_map(|path| small_files(path)).collect();
        }
        let is_lisp = path.extension().is_some_and(|it| it == "pddl" || it == "hddl");
        let is_wanted = is_lisp && path.metadata().unwrap().len() < 10_000;
        is_wanted.then(|| crate::support::file(path)).into_iter().collect()
    }
    let Some(folders) = crate::support::shared("competition") else { return };
    let files: Vec<_> = folders.iter().flat_map(|path| small_files(path)).collect();
    let share = share_found(&files, effort(500));
    println!("{share}% of the slips in {} files are found", files.len());
    assert!(share >= 90, "{share}%");
}
