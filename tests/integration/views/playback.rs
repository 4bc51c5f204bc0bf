use almanac::acting::{Disturbance, Durations};
use almanac::workbench::gallery::Example;
use almanac::workbench::session::{Answer, Command, Cue, Query, RunState, Session, Sources};
use almanac::workbench::views::{Grouping, Role, Scene, View};
use almanac::{Controllability, Options, SourceFile};

use super::plans;

use crate::sessions::posted;

fn solved(files: Vec<SourceFile>) -> Session {
    let (model, plan) = plans::solve(&files);
    let mut session = Session::default();
    session.command(Command::Load(Sources { files, language: None }));
    let Answer::Solution(solution) = session.answer(Query::ReadPlan(plan.to_json(&model))) else {
        panic!("the plan was refused")
    };
    session.command(Command::Adopt(solution));
    session
}

fn cue(session: &mut Session, cue: Cue) -> RunState {
    match posted(&session.answer(posted(&Query::Cue(cue)))) {
        Answer::Run(run) if run.is_repairing => self::cue(session, Cue::GoOnRepairing),
        Answer::Run(run) => *run,
        other => panic!("{other:?}"),
    }
}

fn gantt(session: &mut Session) -> Scene {
    match session
        .answer(Query::Scene { view: View::Gantt(Grouping::Action), filter: String::new() })
    {
        Answer::Scene(scene) => std::sync::Arc::unwrap_or_clone(scene),
        other => panic!("{other:?}"),
    }
}

fn interval(run: &RunState, name: &str) -> (i32, i32) {
    run.actions.iter().find(|it| it.name == name).map(|it| (it.start, it.end)).unwrap()
}

fn value(run: &RunState, fluent: &str, time: i32) -> String {
    run.fluents.iter().find(|it| it.fluent == fluent).unwrap().value_at(time)
}

#[test]
fn the_rest_of_a_run_follows_the_length_of_a_delay() {
    let mut session = solved(Example::find("breakfast").unwrap().files());
    assert!(gantt(&mut session).shapes.iter().any(|shape| shape.role == Role::Wait));
    cue(&mut session, Cue::Begin);
    let run = cue(&mut session, Cue::Pick(Durations::Shortest));
    let delay = run.delays.iter().position(|it| it.name == "boil()").unwrap();
    let run = cue(&mut session, Cue::SetLength { delay, length: 1000 });
    let (start, end) = interval(&run, "boil()");
    assert_eq!((end - start, &run.failure), (7, &None));
    assert!((end..=end + 2).contains(&interval(&run, "brew()").0));
    assert_eq!(
        [start, end - 1, end].map(|time| value(&run, "water_hot", time)),
        ["false", "becoming true", "true"]
    );
}

#[test]
fn a_failed_run_shows_the_duration_that_broke_it() {
    let text = "fluent boolean cooked; fluent boolean eaten;
        action cook() { duration :in [3, 9]; [all] cooked == false :-> true; };
        action eat() { duration := 2; [start] cooked == true; [all] eaten == false :-> true; };
        [start] { cooked := false; eaten := false; };
        [7] eaten == true;";
    let mut session = solved(vec![SourceFile::new("egg.anml", text)]);
    let Answer::Guarantee(guarantee) = session.answer(Query::Guarantee) else { panic!() };
    assert_eq!(guarantee.level, Controllability::Consistent);
    let run = cue(&mut session, Cue::ProvokeConflict);
    assert!(run.failure.is_some());
    assert_eq!([interval(&run, "cook()"), interval(&run, "eat()")], [(0, 9), (9, 11)]);
    assert_eq!(value(&run, "eaten", 7), "false");
}

#[test]
fn a_repair_keeps_the_past_and_marks_what_failed_and_what_is_new() {
    let mut session = solved(Example::find("teatime").unwrap().files());
    let before = cue(&mut session, Cue::Begin);
    let victim = before.running_at(1).next().unwrap();
    let disturbance = Some(Disturbance::Failed { action: victim.id });
    let run = cue(&mut session, Cue::Repair { time: 1, disturbance, options: Options::default() });
    let report = run.report.as_ref().unwrap();
    assert_eq!(report.failed, [victim.name.as_str()]);
    assert_eq!((run.fixed_until, value(&run, "teapot.place", run.end)), (1, "garden".to_owned()));

    let scene = gantt(&mut session);
    assert_eq!(scene.shapes.iter().filter(|shape| shape.role == Role::Threat).count(), 1);
    assert_eq!(scene.items.iter().filter(|item| item.changed).count(), report.added.len());
    assert!(!report.added.is_empty());
    assert_eq!(cue(&mut session, Cue::Begin), before);
}
