//! What many tests need: models from text, plans from models, and the shared problem files.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use almanac::model::flexible::{FlexiblePlan, ORIGIN};
use almanac::workbench::gallery::Example;
use almanac::{Controllability, Model, Options, Plan, Solver, SourceFile, Status};
use fastrand::Rng;

/// How many random cases a property test tries: `ALMANAC_EFFORT` times the usual number.
pub fn effort(usual: u64) -> u64 {
    usual * std::env::var("ALMANAC_EFFORT").map_or(1, |factor| factor.parse().unwrap())
}

pub fn model_of(files: &[SourceFile]) -> Arc<Model> {
    let reading = almanac::read(files);
    Arc::new(reading.model.unwrap_or_else(|| panic!("{:#?}", reading.diagnostics)))
}

pub fn model(text: &str) -> Arc<Model> {
    model_of(&[SourceFile::new("test.anml", text)])
}

pub fn example(id: &str) -> Arc<Model> {
    model_of(&Example::find(id).unwrap().files())
}

pub fn options(controllability: Controllability, node_limit: u64) -> Options {
    let mut options = Options::default();
    options.controllability = controllability;
    options.node_limit = Some(node_limit);
    options
}

pub fn search(model: &Arc<Model>, options: &Options) -> (Status, Option<Plan>) {
    let mut solver = Solver::new(Arc::clone(model), options);
    (solver.solve(), solver.plan().cloned())
}

pub fn plan(model: &Arc<Model>, controllability: Controllability) -> Plan {
    let (status, plan) = search(model, &options(controllability, 100_000));
    plan.unwrap_or_else(|| panic!("{status:?}"))
}

/// The least solution at or above `times`, by plain relaxation. `None` if it moves the origin.
pub fn least_solution(flexible: &FlexiblePlan, mut times: Vec<i32>) -> Option<Vec<i32>> {
    let constraints = flexible.constraints();
    while let Some(broken) =
        constraints.iter().find(|it| times[it.earlier] + it.gap > times[it.later])
    {
        if broken.later == ORIGIN {
            return None;
        }
        times[broken.later] = times[broken.earlier] + broken.gap;
    }
    Some(times)
}

pub fn earliest(flexible: &FlexiblePlan) -> Vec<i32> {
    (0..flexible.points().len()).map(|node| flexible.window(node).earliest).collect()
}

/// A schedule that the flexible plan allows, after three points are each delayed by less than `most`.
pub fn random_schedule(flexible: &FlexiblePlan, most: i32, random: &mut Rng) -> Option<Plan> {
    let mut times = earliest(flexible);
    for _ in 0..3 {
        let node = random.usize(1..times.len());
        times[node] += random.i32(0..most);
    }
    least_solution(flexible, times).map(|times| flexible.rescheduled(|node| times[node]))
}

pub fn file(path: &Path) -> SourceFile {
    SourceFile::decode(path.display().to_string(), &std::fs::read(path).unwrap()).unwrap()
}

/// The entries of a folder of `../shared`, sorted. Says so and gives `None` when it is absent.
pub fn shared(folder: &str) -> Option<Vec<PathBuf>> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(folder);
    let Ok(entries) = std::fs::read_dir(&path) else {
        // Writing directly gets past the capture of a passing test's output.
        let _ = writeln!(std::io::stderr(), "SKIPPED: {} is absent", path.display());
        return None;
    };
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    Some(paths)
}
