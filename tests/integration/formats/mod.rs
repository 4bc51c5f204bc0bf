//! PDDL, HDDL and the event dialect of ANML.

mod classical;
mod convert;
mod corpus;
mod errors;
mod event;
mod fuzz;
mod hierarchical;
mod limits;
mod numbers;
mod plans;
mod random;
mod resaved;
mod temporal;

use std::sync::Arc;

use almanac::{Language, Model, Options, Plan, Severity, Solver, SourceFile, Status, language};

macro_rules! sample {
    ($($name:literal),+) => {
        vec![$(SourceFile::new($name, include_str!(concat!("../../samples/", $name)))),+]
    };
}

/// A classical, a temporal, a hierarchical and an event-dialect problem.
fn samples() -> [Vec<SourceFile>; 4] {
    [
        sample!("orchard.domain.pddl", "orchard.problem.pddl"),
        sample!("kiln.domain.pddl", "kiln.problem.pddl"),
        sample!("laundry.domain.hddl", "laundry.problem.hddl"),
        sample!("lock.anml"),
    ]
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

/// How many random cases a property test tries: `ALMANAC_EFFORT` times the usual number.
fn effort(usual: u64) -> u64 {
    usual * std::env::var("ALMANAC_EFFORT").map_or(1, |factor| factor.parse().unwrap())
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
    Search { model, language: reading.language, status, plan: solver.plan().cloned() }
}

#[track_caller]
fn search(files: &[SourceFile]) -> Search {
    search_within(files, 100_000)
}

/// The text of a plan, once it has been replayed on the uncompiled problem.
#[track_caller]
fn solved(files: &[SourceFile]) -> String {
    let search = search(files);
    let Some(text) = search.text() else { panic!("{:?}: {files:#?}", search.status) };
    let verdict = match search.language {
        Language::Hddl => {
            language::check_plan(&without_tasks(files), Language::Pddl, &primitive_lines(&text))
        }
        language => language::check_plan(files, language, &text),
    };
    assert!(verdict.is_ok(), "{verdict:?}\n{text}\n{files:#?}");
    text
}

#[track_caller]
fn assert_unsolvable(files: &[SourceFile]) {
    let search = search(files);
    assert_eq!(search.status, Status::Unsolvable, "{:?}", search.text());
}

/// The actions of a hierarchical plan, as a classical one.
fn primitive_lines(plan: &str) -> String {
    let actions = plan.lines().skip(1).take_while(|line| !line.starts_with("root"));
    actions.map(|line| format!("({})\n", line.split_once(' ').unwrap().1)).collect()
}

fn without_tasks(files: &[SourceFile]) -> Vec<SourceFile> {
    let strip = |file: &SourceFile| {
        let lines = file.text.lines().map(|line| line.split(';').next().unwrap());
        let mut text = lines.collect::<Vec<_>>().join("\n");
        if let Some(start) = text.find("(:htn") {
            let mut depth = 0;
            let length = text[start..].find(|c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                depth == 0
            });
            text.replace_range(start..=start + length.unwrap(), "");
        }
        SourceFile::new(&file.name, text)
    };
    files.iter().map(strip).collect()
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
