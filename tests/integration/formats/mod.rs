//! PDDL, HDDL and the event dialect of ANML.

mod brackets;
mod classical;
mod convert;
mod corpus;
mod errors;
mod event;
mod fuzz;
mod hierarchical;
mod levels;
mod limits;
mod numbers;
mod plans;
mod printed;
mod proofs;
pub mod random;
mod repair;
mod resaved;
mod slips;
mod temporal;
mod words;

use std::sync::Arc;

use crate::support::{effort, model_of};
use almanac::language::plan_files::read_plan;
use almanac::{Language, Model, Options, Plan, PlanError, Severity, Solver, SourceFile, Status};

pub const SAMPLES: [&str; 8] =
    ["orchard", "kiln", "laundry", "lock", "barrow", "dairy", "post", "cistern"];

/// The files of `tests/samples` whose names begin so, the domain first.
pub fn sample(name: &str) -> Vec<SourceFile> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.file_name().unwrap().to_str().unwrap().starts_with(name));
    paths.sort();
    paths.iter().map(|path| crate::support::file(path)).collect()
}

/// A classical, a temporal, a hierarchical and an event-dialect problem.
fn samples() -> [Vec<SourceFile>; 4] {
    [0, 1, 2, 3].map(|index| sample(SAMPLES[index]))
}

/// A domain and a problem from their sections.
fn pddl(domain: &str, problem: &str) -> Vec<SourceFile> {
    vec![
        SourceFile::new("domain", format!("(define (domain d) {domain})")),
        SourceFile::new("problem", format!("(define (problem p) (:domain d) {problem})")),
    ]
}

fn anml(text: &str) -> Vec<SourceFile> {
    vec![SourceFile::new("problem.anml", text)]
}

struct Search {
    model: Arc<Model>,
    language: Language,
    status: Status,
    plan: Option<Plan>,
}

impl Search {
    fn text(&self) -> Option<String> {
        self.plan.as_ref().map(|plan| plan.to_text(&self.model))
    }
}

#[track_caller]
fn search_within(files: &[SourceFile], nodes: u64) -> Search {
    let reading = almanac::read(files);
    let Some(model) = reading.model else { panic!("{:#?}\n{files:#?}", reading.diagnostics) };
    let (model, mut options) = (Arc::new(model), Options::default());
    options.node_limit = Some(nodes);
    let mut solver = Solver::new(model.clone(), &options);
    let status = solver.solve();
    assert_eq!(solver.refused_plans(), 0, "the validator refused a plan of a search: {files:#?}");
    Search { model, language: reading.language, status, plan: solver.plan().cloned() }
}

#[track_caller]
fn search(files: &[SourceFile]) -> Search {
    search_within(files, 100_000)
}

/// The summary of a plan that the validator accepts.
fn check_plan(files: &[SourceFile], text: &str) -> Result<String, PlanError> {
    read_plan(&model_of(files), text).map(|(model, plan)| plan.summary(&model))
}

/// The text of a plan, once the plan has been read back from each form in which it is printed.
#[track_caller]
fn solved(files: &[SourceFile]) -> String {
    let Search { model, plan: Some(plan), .. } = search(files) else {
        panic!("no plan: {files:#?}")
    };
    for text in [plan.to_text(&model), plan.to_tree(&model), plan.to_json(&model)] {
        let verdict = read_plan(&model, &text);
        assert!(verdict.is_ok(), "{:?}\n{text}\n{files:#?}", verdict.err());
    }
    plan.to_text(&model)
}

#[track_caller]
fn assert_unsolvable(files: &[SourceFile]) {
    let search = search(files);
    assert_eq!(search.status, Status::Unsolvable, "{:?}", search.text());
}

/// Saves a problem with its plan where `tests/outside` will look, if the test command names a place.
fn leave_for_outside_judge(stem: &str, files: &[SourceFile], plan: &str) {
    let Some(folder) = std::env::var_os("ALMANAC_RANDOM_PROBLEMS") else { return };
    for (name, text) in files.iter().map(|it| (&*it.name, &*it.text)).chain([("plan", plan)]) {
        std::fs::write(std::path::Path::new(&folder).join(format!("{stem}.{name}")), text).unwrap();
    }
}

/// The actions of a hierarchical plan, as a classical one.
fn primitive_lines(plan: &str) -> String {
    let actions = plan.lines().skip(1).take_while(|line| !line.starts_with("root"));
    actions.map(|line| format!("({})\n", line.split_once(' ').unwrap().1)).collect()
}

/// Each diagnostic of a severity as `text at its place: message`.
fn messages(files: &[SourceFile], severity: Severity) -> Vec<String> {
    let diagnostics =
        almanac::read(files).diagnostics.into_iter().filter(|it| it.severity == severity);
    diagnostics
        .map(|it| format!("{}: {}", files[it.span.file as usize].slice(it.span), it.message))
        .collect()
}

#[track_caller]
fn assert_error(files: &[SourceFile], expected: &str) {
    let errors = messages(files, Severity::Error);
    let shown: Vec<_> = errors
        .iter()
        .map(|error| &error[error.floor_char_boundary(error.len().saturating_sub(300))..])
        .collect();
    assert!(errors.first().is_some_and(|error| error.contains(expected)), "{shown:#?}");
}

/// The text of a file after the quick fix of a diagnostic in it.
#[track_caller]
fn mended(file: &SourceFile, diagnostic: &almanac::Diagnostic) -> String {
    let Some(fix) = &diagnostic.fix else { panic!("no fix: {diagnostic:#?}") };
    let mut text = file.text.clone();
    text.replace_range(fix.span.start as usize..fix.span.end as usize, &fix.replacement);
    text
}
