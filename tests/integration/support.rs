//! What many tests need: models from text, plans from models, and the shared problem files.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use almanac::workbench::gallery::Example;
use almanac::{Controllability, Model, Options, Plan, Solver, SourceFile, Status};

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
