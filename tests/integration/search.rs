//! The search as a whole: what it must keep solving, and that it repeats.

use std::sync::Arc;

use almanac::workbench::gallery::EXAMPLES;
use almanac::{Controllability, Model, Options, Solver, Status, Strategy};

use crate::support::{file, model, model_of, options, search, shared};

/// Benchmark problems, each with about three times the nodes that the portfolio needs for it.
const MUST_STAY_SOLVED: &[(&str, &str, u64)] = &[
    ("airport_ipc4", "airport_ipc4.p15_airport3_p3", 3100),
    ("airport_ipc4_timewindows", "airport_ipc4_timewindows.p17_airport3_p4_w4", 9800),
    ("blocks_ipc2", "blocks_ipc2.p16-1", 1600),
    ("blocks_ipc2-full-hier", "blocks_ipc2-full-hier.p08-0", 2300),
    ("blocks_ipc2-hier", "blocks_ipc2-hier.p08-2", 2400),
    ("docks", "docks-hier.1", 3200),
    ("docks-full-hier", "docks-full-hier.p7", 5500),
    ("handover-hier", "handover-hier.1", 1700),
    ("hiking_ipc8-hier", "hiking_ipc8-hier.p2-4-5", 5300),
    ("logistics_ipc2-hier", "logistics_ipc2-hier.p15-0", 1100),
    ("pipesworld_ipc4_deadlines", "pipesworld_ipc4_deadlines.p21_p21_net3_b12_g2_dl", 300),
    ("race", "race.move_obj6a", 1800),
    ("rovers_ipc5", "rovers_ipc5.p31", 300),
    ("satellite_ipc4_timewindows", "satellite_ipc4_timewindows.p19_pfile19", 300),
    ("satellite_ipc8-hier", "satellite_ipc8-hier.p15", 2500),
    ("tms-hier", "tmshier.p06", 1500),
    ("turnandopen_ipc8-hier", "turnandopen_ipc8-hier.p04", 3400),
];

#[test]
fn chosen_benchmarks_stay_solved_within_their_nodes() {
    let Some(folders) = shared("benchmarks") else { return };
    for &(folder, problem, nodes) in MUST_STAY_SOLVED {
        let folder = folders.iter().find(|path| path.ends_with(folder)).unwrap();
        let domain = problem.split('.').next().unwrap();
        let files = [format!("{domain}.dom.anml"), format!("{problem}.pb.anml")];
        let model = model_of(&files.map(|name| file(&folder.join(name))));
        let (status, _) = search(&model, &options(Controllability::Consistent, nodes));
        assert_eq!(status, Status::Solved, "{problem}");
    }
}

fn solved(model: &Arc<Model>, options: &Options) -> Solver {
    let mut solver = Solver::new(Arc::clone(model), options);
    solver.solve();
    solver
}

#[test]
fn a_run_repeats_and_its_configuration_finds_the_same_plan_alone() {
    for example in EXAMPLES {
        let model = model_of(&example.files());
        let mut options = options(Controllability::Consistent, 20_000);
        let (first, second) = (solved(&model, &options), solved(&model, &options));
        assert_eq!((first.plan(), first.stats()), (second.plan(), second.stats()));
        options.configuration = first.configuration().unwrap_or_default();
        assert_eq!(solved(&model, &options).plan(), first.plan());
    }
}

#[test]
fn an_anytime_search_improves_and_then_proves_its_plan_optimal() {
    let model = model(
        "predicate there();
         action walk() { motivated; duration := 30; [all] there == false :-> true; };
         action ride() { motivated; duration := 5; [all] there == false :-> true; };
         action go() { motivated; :decomposition { [all] walk(); }; :decomposition { [all] ride(); }; };
         [start] there := false; go();",
    );
    let mut options = Options::default();
    options.anytime = true;
    let mut solver = Solver::new(model, &options);
    let mut makespans = Vec::new();
    loop {
        match solver.step() {
            Status::Running => {}
            Status::Improved => makespans.push(solver.plan().unwrap().makespan()),
            status => break assert_eq!((status, makespans), (Status::Optimal, vec![30, 5])),
        }
    }
}

#[test]
fn times_past_the_horizon_are_a_limit_and_no_proof() {
    let steps = ["wait()"; 8].join(", ");
    let text = format!("action wait() {{ motivated; duration := 100000000; }}; ordered({steps});");
    let (status, _) = search(&model(&text), &options(Controllability::Consistent, 1000));
    assert_eq!(status, Status::Limit(almanac::Limit::Size));
}

#[test]
fn a_late_start_that_pushes_an_action_past_the_horizon_is_no_proof() {
    let model = model(
        "predicate open(); predicate done();
         action age() {
           [start] open == true; [end] done := true;
           a >= start + 100000000; b >= a + 100000000; c >= b + 100000000;
           d >= c + 100000000; end >= d + 100000000;
         };
         [90000000] open := true; [end] done == true;",
    );
    let mut options = options(Controllability::Consistent, 1000);
    options.configuration.strategy = Strategy::General;
    assert_eq!(search(&model, &options).0, Status::Limit(almanac::Limit::Size));
}

#[test]
fn a_search_that_wanders_for_thousands_of_steps_gives_a_plan_without_its_round_trips() {
    let Some(folders) = shared("benchmarks") else { return };
    let folder = folders.iter().find(|path| path.ends_with("driverlog_ipc8")).unwrap();
    let files = ["driverlog_ipc8.dom.anml", "driverlog_ipc8.p04.pb.anml"];
    let model = model_of(&files.map(|name| file(&folder.join(name))));
    let mut options = options(Controllability::Consistent, 5000);
    options.configuration.strategy = Strategy::TimedProgression;
    let count = search(&model, &options).1.unwrap().actions(&model).len();
    assert!(count < 800, "{count} actions");
}

#[test]
fn the_one_producer_of_each_goal_is_found_among_more_objects_than_a_word_has_bits() {
    let lamps: Vec<_> = (0..150).map(|number| format!("lamp{number}")).collect();
    let mut text = format!("type Lamp; instance Lamp {};", lamps.join(", "));
    text += "fluent boolean lit(Lamp lamp);";
    for lamp in &lamps {
        text += &format!("action light_{lamp}() {{ duration := 1; [end] lit({lamp}) := true; }};");
    }
    for lamp in lamps.iter().step_by(7) {
        text += &format!("[end] lit({lamp}) == true;");
    }
    let mut options = options(Controllability::Consistent, 1000);
    options.configuration.strategy = Strategy::General;
    let (status, plan) = search(&model(&text), &options);
    assert_eq!((status, plan.unwrap().actions.len()), (Status::Solved, 22));
}
