//! Small problems whose first lines give their answers.

mod own;

use std::sync::Arc;

use almanac::{Controllability, Severity, SourceFile, Status};

use crate::support::{file, options, search, shared};

/// The answer in the words of the expectation, with the details that it asks for.
fn answer(file: SourceFile, expected: &str) -> String {
    let reading = almanac::read(std::slice::from_ref(&file));
    let Some(model) = reading.model.map(Arc::new) else {
        let error = reading.diagnostics.iter().find(|it| it.severity == Severity::Error).unwrap();
        return format!("error line={}", file.position(error.span.start).line);
    };
    match search(&model, &options(Controllability::Consistent, 2000)) {
        (_, Some(plan)) if expected.contains("makespan=") => {
            format!("solved makespan={}", plan.makespan())
        }
        (_, Some(_)) if expected.contains("dynamic=") => {
            match search(&model, &options(Controllability::Dynamic, 2000)).0 {
                Status::Solved => "solved dynamic=yes".to_owned(),
                Status::Unsolvable => "solved dynamic=no".to_owned(),
                status => format!("solved dynamic={status:?}"),
            }
        }
        (_, Some(_)) => "solved".to_owned(),
        _ if expected == "no-plan" => "no-plan".to_owned(),
        (status, None) => format!("{status:?}").to_lowercase(),
    }
}

/// The project's own, and those of `../shared/cases` when it is there.
pub fn cases() -> impl Iterator<Item = SourceFile> {
    own::cases().chain(shared("cases").into_iter().flatten().map(|path| file(&path)))
}

#[test]
fn every_case_gets_its_expected_answer() {
    let miss = |case: SourceFile| {
        let first_line = case.text.lines().next().unwrap();
        let expected = first_line.strip_prefix("// expect:").unwrap().trim();
        let found = answer(case.clone(), expected);
        (found != expected).then(|| format!("{}: {found}, not {expected}", case.name))
    };
    assert_eq!(cases().filter_map(miss).collect::<Vec<_>>(), [""; 0]);
}
