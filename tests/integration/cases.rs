//! The small problems of `../shared/cases`, whose first lines give their answers.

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

#[test]
fn every_case_gets_its_expected_answer() {
    let Some(paths) = shared("cases") else { return };
    assert!(!paths.is_empty());
    for path in paths {
        let file = file(&path);
        let first_line = file.text.lines().next().unwrap();
        let expected = first_line.strip_prefix("// expect:").unwrap().trim().to_owned();
        assert_eq!(answer(file, &expected), expected, "{}", path.display());
    }
}
