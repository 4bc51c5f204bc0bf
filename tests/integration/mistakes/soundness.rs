//! Nothing that a plan does may be called impossible, by a warning or by a chain.

use std::path::Path;

use almanac::workbench::explain::Diagnoser;
use almanac::{Controllability, Language, Options, SourceFile, read_as};

use crate::brute_force::problems::{self, Shape};
use crate::formats::random::{Kind, random_problem};
use crate::support::{effort, file, options, search, shared};

/// Says whether it found a plan to judge by, and how many warnings of an impossibility there were.
fn judge(files: &[SourceFile], language: Option<Language>, nodes: u64) -> (bool, usize) {
    let reading = read_as(files, language);
    let claims: Vec<_> = reading
        .diagnostics
        .iter()
        .map(|it| &it.message)
        .filter(|it| it.ends_with("can never apply") || it.ends_with("no plan exists"))
        .collect();
    let Some(model) = reading.model.map(std::sync::Arc::new) else { return (false, 0) };
    let Some(plan) = search(&model, &options(Controllability::Consistent, nodes)).1 else {
        return (false, claims.len());
    };
    let context = || {
        format!(
            "{claims:#?}\n{}",
            files
                .iter()
                .map(|it| if it.text.len() < 9000 { &*it.text } else { &it.name })
                .collect::<String>()
        )
    };
    assert!(claims.iter().all(|it| !it.ends_with("no plan exists")), "{}", context());
    for action in plan.actions(&model) {
        let title = format!("the action `{}`", action.name());
        assert!(claims.iter().all(|it| !it.contains(&title)), "{title}: {}", context());
    }
    let mut diagnoser = Diagnoser::without_proof(model, files, &Options::default());
    while diagnoser.diagnosis().suggestions.is_empty()
        && diagnoser.diagnosis().chain.is_empty()
        && diagnoser.step()
    {}
    let diagnosis = diagnoser.diagnosis();
    assert!(
        diagnosis.chain.iter().all(|it| it.text.starts_with("With the first edit")),
        "{diagnosis:#?}{}",
        context()
    );
    (true, claims.len())
}

fn assert_judged(verdicts: impl Iterator<Item = (bool, usize)>) {
    let verdicts: Vec<_> = verdicts.collect();
    assert!(verdicts.iter().filter(|it| it.0).count() >= verdicts.len() / 20);
    assert!(verdicts.iter().any(|it| it.0 && it.1 > 0), "no claim met a plan");
}

#[test]
fn on_random_point_events() {
    let kinds = [(false, false), (false, true), (true, true)];
    assert_judged((0..effort(150)).flat_map(|seed| {
        kinds.map(|(event, temporal)| {
            judge(&random_problem(Kind { event, temporal, rich: seed % 3 == 0 }, seed), None, 100)
        })
    }));
}

#[test]
fn on_random_timed_statements() {
    assert_judged((0..effort(150)).flat_map(|seed| {
        [Shape::Flat, Shape::Hierarchical, Shape::Mixed].map(|shape| {
            let text = problems::random_problem(shape, seed, seed % 3 == 0);
            judge(&[SourceFile::new("random.anml", text)], Some(Language::Anml), 30)
        })
    }));
}

/// Every one of them has a plan.
#[test]
fn no_competition_problem_is_said_to_have_no_plan() {
    fn visit(folder: &Path, count: &mut usize) {
        let paths: Vec<_> =
            folder.read_dir().into_iter().flatten().map(|it| it.unwrap().path()).collect();
        paths.iter().for_each(|it| visit(it, count));
        let texts =
            paths.iter().filter(|it| it.extension().is_some_and(|it| it == "pddl" || it == "hddl"));
        let files: Vec<_> = texts.map(|it| file(it)).collect();
        for warning in almanac::read(&files).diagnostics.iter().filter(|_| files.len() == 2) {
            let is_false = ["no plan exists", "never ends", "true as well"]
                .iter()
                .any(|it| warning.message.ends_with(it));
            assert!(!is_false, "{}: {warning:?}", folder.display());
        }
        *count += usize::from(files.len() == 2);
    }
    let Some(sets) = shared("competition") else { return };
    let mut count = 0;
    sets.iter().for_each(|set| visit(set, &mut count));
    assert!(count > 150);
}
