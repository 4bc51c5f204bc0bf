//! Property tests on tiny random problems, with a brute-force enumerator as the oracle.
//!
//! `ALMANAC_SEEDS=5000..90000` tries other seeds than the usual few thousand.

mod enumerator;
mod files;
mod levels;
mod optima;
mod planner;
pub mod problems;
mod runs;
mod sight;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use almanac::{Language, Model, Options, Plan, Solver, SourceFile, Status, read_as};

use self::problems::{Shape, random_problem};

const SHAPES: [Shape; 3] = [Shape::Flat, Shape::Hierarchical, Shape::Mixed];

/// Checks `count` problems of each shape, and shows the shortest texts that fail. Returns for how
/// many of them the check said that it had something to judge.
fn for_problems(count: u64, check: impl Fn(&Arc<Model>, u64) -> Result<bool, String>) -> usize {
    for_texts(count, |shape, seed| random_problem(shape, seed, false), check)
}

fn for_problems_with_levels(
    count: u64,
    check: impl Fn(&Arc<Model>, u64) -> Result<bool, String>,
) -> usize {
    for_texts(count, |shape, seed| random_problem(shape, seed, true), check)
}

fn for_texts(
    count: u64,
    write: impl Fn(Shape, u64) -> String,
    check: impl Fn(&Arc<Model>, u64) -> Result<bool, String>,
) -> usize {
    let chosen = std::env::var("ALMANAC_SEEDS").ok().map(|range| {
        let (first, last) = range.split_once("..").expect("ALMANAC_SEEDS is FIRST..LAST");
        first.parse().unwrap()..last.parse().unwrap()
    });
    let (mut judged, mut failures) = (0, Vec::new());
    for (seed, shape) in chosen.unwrap_or(0..count).flat_map(|seed| SHAPES.map(|it| (seed, it))) {
        let text = write(shape, seed);
        // A random call may pass an object of the wrong type.
        let files = [SourceFile::new("random.anml", &text)];
        let Some(model) = read_as(&files, Some(Language::Anml)).model.map(Arc::new) else {
            continue;
        };
        match catch_unwind(AssertUnwindSafe(|| check(&model, seed)))
            .unwrap_or(Err("a panic".into()))
        {
            Ok(has_judged) => judged += usize::from(has_judged),
            Err(fault) => {
                failures.push((text.len(), format!("// {shape:?} {seed}: {fault}\n{text}")))
            }
        }
    }
    failures.sort();
    let shown: Vec<_> = failures.iter().take(4).map(|(_, text)| text.as_str()).collect();
    assert!(
        failures.is_empty(),
        "{} problems fail, such as:\n{}",
        failures.len(),
        shown.join("\n")
    );
    judged
}

fn solve(model: &Arc<Model>, options: &Options, node_limit: u64) -> (Status, Solver) {
    let mut options = options.clone();
    options.node_limit = Some(node_limit);
    let mut solver = Solver::new(Arc::clone(model), &options);
    // Endless recursion makes each node dearer than the last, which a limit on nodes misses.
    let memory_limit = 100_000 + node_limit * (1000 + 4 * node_limit);
    loop {
        match solver.step() {
            Status::Running | Status::Improved if solver.stats().memory_bytes < memory_limit => {}
            status => return (status, solver),
        }
    }
}

/// A plan from the default search, if one comes quickly.
fn quick_plan(model: &Arc<Model>) -> Option<Plan> {
    solve(model, &Options::default(), 60).1.plan().cloned()
}
