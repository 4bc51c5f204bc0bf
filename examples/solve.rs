// Reads a problem, solves it and prints the plan.

use std::sync::Arc;

use almanac::{Options, Solver, SourceFile, Status};

const PROBLEM: &str = "
    predicate lit();
    predicate finished();

    action burn_candle() {
        duration := 10;
        [start, start + 1] lit == false :-> true;
        [end - 1, end] lit == true :-> false;
    };
    action read_letter() {
        duration := 4;
        [all] lit == true;
        [all] finished == false :-> true;
    };

    [start] { lit := false; finished := false; };
    [end] finished == true;
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let reading = almanac::read(&[SourceFile::new("letter.anml", PROBLEM)]);
    for diagnostic in &reading.diagnostics {
        eprintln!("{}", diagnostic.message);
    }
    let model = Arc::new(reading.model.ok_or("the problem has errors")?);

    // The solver has no clock. Whoever steps it decides when to stop.
    let mut solver = Solver::new(Arc::clone(&model), &Options::default());
    while solver.step() == Status::Running && solver.stats().generated < 100_000 {}
    let plan = solver.plan().ok_or("no plan was found")?;

    for action in plan.actions(&model) {
        println!("{} runs from {} to {}", action.name(), action.start(), action.end());
    }
    assert_eq!(plan.to_text(&model), "0: (burn_candle) [10]\n1: (read_letter) [4]\n");
    Ok(almanac::validate(&model, plan)?)
}
