//! Plans to look at.

use std::fmt::Write;
use std::sync::Arc;

use almanac::model::plan::Sketch;
use almanac::workbench::gallery::{EXAMPLES, Example};
use almanac::{Controllability, Model, Plan, Solver, SourceFile, Strategy};

use crate::support;

pub fn solve(files: &[SourceFile]) -> (Arc<Model>, Plan) {
    let model = support::model_of(files);
    let plan = support::plan(&model, Controllability::Consistent);
    (model, plan)
}

pub fn solve_text(text: &str) -> (Arc<Model>, Plan) {
    solve(&[SourceFile::new("test.anml", text)])
}

pub fn example(id: &str) -> (Arc<Model>, Plan) {
    solve(&Example::find(id).unwrap().files())
}

pub fn gallery() -> impl Iterator<Item = (Arc<Model>, Plan)> {
    EXAMPLES.iter().filter(|it| it.has_plan).map(|it| example(it.id))
}

/// The partial plan that plan-space search holds after generating some nodes.
pub fn partial(id: &str, nodes: u64) -> (Arc<Model>, Sketch) {
    let model = support::example(id);
    let mut options = support::options(Controllability::Consistent, nodes);
    options.configuration.strategy = Strategy::General;

    let mut solver = Solver::new(model.clone(), &options);
    solver.solve();
    solver.sketch().unwrap()
}

/// Two robots take turns to carry dishes to the garden, in five actions a dish.
pub fn errands(dishes: usize) -> (Arc<Model>, Plan) {
    let mut problem = "instance Room kitchen, hall, garden; instance Robot pip, moss;
        walk(kitchen, hall) := 3; walk(hall, garden) := 5; walk(garden, kitchen) := 7;
        forall(Robot r) { [start] { r.at := kitchen; r.free := true; }; };
        forall(Dish d) { [start] d.place := kitchen; };
        forall(Dish d) { [end] d.place == garden; };"
        .to_owned();
    let mut plan = String::new();
    for dish in 0..dishes {
        write!(problem, "instance Dish d{dish};").unwrap();
        let (robot, start) = (["pip", "moss"][dish % 2], dish / 2 * 19);
        for (offset, call) in [
            (0, format!("(take {robot} d{dish} kitchen) [2]")),
            (2, format!("(go {robot} kitchen hall) [3]")),
            (5, format!("(go {robot} hall garden) [5]")),
            (10, format!("(serve {robot} d{dish} garden) [2]")),
            (12, format!("(go {robot} garden kitchen) [7]")),
        ] {
            writeln!(plan, "{}: {call}", start + offset).unwrap();
        }
    }
    let domain = Example::find("teatime").unwrap().files().remove(0);
    let model = support::model_of(&[domain, SourceFile::new("errands.anml", problem)]);
    let plan = Plan::from_text(&model, &plan).unwrap();
    (model, plan)
}
