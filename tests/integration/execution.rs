//! Controllability, dispatch and repair, as a user of the library meets them.

use std::sync::Arc;

use almanac::Controllability::{Consistent, Dynamic, Pseudo};
use almanac::acting::{Durations, play, random_disturbance, simulate};
use almanac::{
    Assessment, Command, Dispatcher, Disturbance, Model, Plan, Repair, Repaired, Stage, Status,
};

use crate::support::{example, file, model, model_of, options, plan, search, shared};

fn id_of(model: &Model, plan: &Plan, call: &str) -> u32 {
    let actions = plan.actions(model);
    actions.iter().find(|action| action.to_string().contains(call)).expect(call).id()
}

fn kitchen(constraints: &str) -> Arc<Model> {
    model(&format!(
        "action boil() {{ motivated; duration :in [10, 20]; }};
         action pour() {{ motivated; duration := 2; }};
         b: boil(); p: pour(); {constraints}"
    ))
}

#[test]
fn a_squeezed_range_is_only_consistent() {
    let model = kitchen("end(b) <= start + 15;");
    let assessment = Assessment::of(&model, &plan(&model, Consistent)).unwrap();
    assert_eq!(assessment.level, Consistent);
    assert_eq!(
        assessment.conflict.unwrap().message,
        "Since boil() may take as long as 20, nothing can ensure that the end of boil() comes by 15."
    );
    assert_eq!(search(&model, &options(Pseudo, 100)).0, Status::Unsolvable);
}

#[test]
fn foresight_is_pseudo_controllable_but_not_dynamically() {
    let model = kitchen("start(p) < end(b); start(p) >= end(b) - 3;");
    let assessment = Assessment::of(&model, &plan(&model, Pseudo)).unwrap();
    assert_eq!(assessment.level, Pseudo);
    let conflict = assessment.conflict.unwrap();
    assert_eq!(conflict.extremes.iter().map(|it| it.length).collect::<Vec<_>>(), [10, 20]);
    assert_eq!(conflict.constraints.len(), 2);
    assert_eq!(search(&model, &options(Dynamic, 100)).0, Status::Unsolvable);
}

#[test]
fn a_plan_without_uncertainty_gets_no_label() {
    let model = example("teatime");
    assert_eq!(Assessment::of(&model, &plan(&model, Dynamic)), None);
}

#[test]
fn the_search_goes_on_past_a_lucky_plan() {
    let model = example("souffle");
    let (lucky, safe) = (plan(&model, Consistent), plan(&model, Dynamic));
    assert!(lucky.to_text(&model).contains("whisk_sauce"));
    assert!(safe.to_text(&model).contains("chill_sauce"));
    let waits = Assessment::of(&model, &safe).unwrap().waits;
    let guests = waits.iter().find(|wait| wait.action == id_of(&model, &safe, "call_guests"));
    assert_eq!(guests.unwrap().text, "until the end of bake(), or 22 at the latest");
}

#[test]
fn the_dispatcher_reacts_at_once_or_times_out() {
    let model = kitchen("start(p) <= end(b); start(p) >= end(b) - 8;");
    let plan = plan(&model, Dynamic);
    let [boil, pour] = ["boil", "pour"].map(|name| id_of(&model, &plan, name));
    let mut early = Dispatcher::new(model, &plan).unwrap();
    assert_eq!(early.advance(0).unwrap(), [Command::Start(boil)]);
    assert_eq!(early.advance(10).unwrap(), []);
    let mut late = early.clone();

    early.observe(0, 11).unwrap();
    assert_eq!(early.advance(11).unwrap(), [Command::Start(pour)]);

    assert_eq!(late.next_time(), Some(12));
    assert_eq!(late.advance(12).unwrap(), [Command::Start(pour)]);
    assert_eq!(late.advance(14).unwrap(), [Command::End(pour)]);
    assert_eq!((late.next_time(), late.is_finished()), (None, false));
    assert!(late.advance(13).is_err());
    assert_eq!(late.advance(21).unwrap_err().message, "the end of boil() is overdue");
}

#[test]
fn a_late_executor_shifts_the_plan_while_the_constraints_allow() {
    let model = kitchen("start(p) >= end(b); end(p) <= start + 30;");
    let dispatcher = Dispatcher::new(Arc::clone(&model), &plan(&model, Dynamic)).unwrap();
    let mut delayed = dispatcher.clone();
    assert_eq!(delayed.advance(5).unwrap().len(), 1);
    assert_eq!(simulate(&delayed, &[20]).trace.makespan(), 27);
    let failure = dispatcher.clone().advance(19).unwrap_err();
    assert_eq!(failure.message, "it is no longer possible that the end of pour() comes by 30");
}

#[test]
fn controllable_benchmark_plans_survive_extreme_and_random_durations() {
    for (folder, count) in [("docks-full-hier", 3), ("handover", 1), ("handover-hier", 1)] {
        let Some(paths) = shared(&format!("benchmarks/{folder}")) else { return };
        let mut problems: Vec<_> =
            paths.iter().filter(|it| it.to_string_lossy().ends_with(".pb.anml")).collect();
        // The flat variant of this domain has fixed durations.
        problems.retain(|path| !path.to_string_lossy().contains("handover-flat"));
        problems.sort_by_key(|path| path.metadata().unwrap().len());
        problems.truncate(count);
        for problem in problems {
            let (domain, _) =
                problem.file_name().unwrap().to_str().unwrap().split_once('.').unwrap();
            let domain = problem.with_file_name(format!("{domain}.dom.anml"));
            let model = model_of(&[file(&domain), file(problem)]);
            let dispatcher = Dispatcher::new(Arc::clone(&model), &plan(&model, Dynamic)).unwrap();
            assert!(dispatcher.is_safe() && !dispatcher.delays().is_empty(), "{problem:?}");
            let extremes = [Durations::Shortest, Durations::Longest];
            for durations in (0..20).map(Durations::Random).chain(extremes) {
                let run = simulate(&dispatcher, &durations.pick(&dispatcher));
                assert_eq!((run.failure, almanac::validate(&model, &run.trace)), (None, Ok(())));
            }
        }
    }
}

const ROUND: &str = "
    0: (load van milk dairy)\n 0: (load van cream dairy)\n 2: (drive van dairy ford)
    6: (drive van ford school)\n 10: (deliver van milk school)\n 12: (drive van school inn)
    15: (deliver van cream inn)";

fn milk_round() -> Dispatcher {
    let model = example("milk");
    Dispatcher::new(Arc::clone(&model), &Plan::from_text(&model, ROUND).unwrap()).unwrap()
}

fn try_repair(
    mut dispatcher: Dispatcher,
    now: i32,
    disturbance: Disturbance,
) -> Result<Repaired, Status> {
    let lengths = Durations::Shortest.pick(&dispatcher);
    play(&mut dispatcher, &lengths, now, |_, _| ()).unwrap();
    let mut repair =
        Repair::new(&dispatcher, now, &[disturbance], &options(Consistent, 5000)).unwrap();
    let status = repair.solve();
    repair.into_result().ok_or(status)
}

/// Runs the repaired plan to its end, and gives the whole trace, which must be valid.
fn trace(repaired: &Repaired) -> String {
    let dispatcher = &repaired.dispatcher;
    let run = simulate(dispatcher, &Durations::Shortest.pick(dispatcher));
    assert_eq!((run.failure, almanac::validate(dispatcher.model(), &run.trace)), (None, Ok(())));
    run.trace.to_text(dispatcher.model())
}

fn counts(repaired: &Repaired) -> [usize; 4] {
    [&repaired.kept, &repaired.dropped, &repaired.added, &repaired.failed].map(Vec::len)
}

fn changed(fluent: &str, value: &str) -> Disturbance {
    Disturbance::Changed { fluent: fluent.to_owned(), value: value.to_owned() }
}

#[test]
fn a_late_action_only_shifts_the_rest() {
    let repaired = try_repair(milk_round(), 4, Disturbance::Late { action: 2, end: 9 }).unwrap();
    assert_eq!((repaired.stage, counts(&repaired)), (Stage::Patch, [4, 0, 0, 0]));
    assert!(trace(&repaired).contains("2: (drive van dairy ford) [7]\n9: (drive van ford school)"));
}

#[test]
fn a_failed_action_leaves_the_earlier_values_and_is_done_again() {
    let repaired = try_repair(milk_round(), 8, Disturbance::Failed { action: 3 }).unwrap();
    assert_eq!((repaired.stage, counts(&repaired)), (Stage::Patch, [3, 0, 1, 1]));
    let expected = "6: (drive van ford school) [2] ; failed\n8: (drive van ford school) [4]";
    assert!(trace(&repaired).contains(expected));
}

#[test]
fn a_failed_action_keeps_its_name_and_is_marked_as_failed() {
    let failed = Disturbance::Failed { action: 3 };
    let dispatcher = try_repair(milk_round(), 8, failed.clone()).unwrap().dispatcher;
    let (model, plan) = (dispatcher.model(), dispatcher.schedule());
    let actions = plan.actions(model);
    let marked = actions.iter().filter(|it| it.has_failed()).map(|it| (it.id(), it.name()));
    assert_eq!(marked.collect::<Vec<_>>(), [(3, "drive")]);

    let again = Repair::new(&dispatcher, 9, &[failed], &options(Consistent, 1)).err().unwrap();
    assert_eq!(again.to_string(), "drive(van, ford, school) (failed) is not running");

    let text = plan.to_json(model);
    let entries = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["actions"];
    assert_eq!((&entries[3]["name"], &entries[3]["failed"]), (&"drive".into(), &true.into()));
    assert_eq!(entries[2].get("failed"), None);
    assert_eq!(Plan::from_json(model, &text), Ok(plan));
    assert_eq!(
        Plan::from_json(&example("milk"), &text).unwrap_err().to_string(),
        "action 3, drive(van, ford, school): it failed in a run, which no plan for this problem allows"
    );
}

#[test]
fn a_changed_fluent_drops_only_what_it_breaks() {
    let repaired = try_repair(milk_round(), 1, changed("passable(ford)", "false")).unwrap();
    assert_eq!(counts(&repaired), [3, 2, 3, 0]);
    assert!(trace(&repaired).contains("(drive van hill bridge)"));
}

#[test]
fn a_change_makes_the_actions_that_use_the_fluent_fail() {
    let repaired = try_repair(milk_round(), 11, changed("van.at", "ford")).unwrap();
    assert_eq!(repaired.failed, [4]);
    assert!(trace(&repaired).contains("10: (deliver van milk school) [1] ; failed"));
}

#[test]
fn a_new_goal_adds_to_the_plan() {
    let goal =
        Disturbance::Goal { fluent: "van.at".to_owned(), value: "school".to_owned(), by: None };
    let repaired = try_repair(milk_round(), 13, goal).unwrap();
    assert_eq!(counts(&repaired), [1, 0, 1, 0]);
    assert!(trace(&repaired).ends_with("17: (drive van inn school) [3]\n"));
}

#[test]
fn a_hopeless_disturbance_is_proven_so() {
    let outcome = try_repair(milk_round(), 1, changed("passable(inn)", "false"));
    assert_eq!(outcome.unwrap_err(), Status::Unsolvable);
}

#[test]
fn a_senseless_disturbance_is_refused_by_name() {
    for (disturbance, words) in [
        (Disturbance::Failed { action: 6 }, "deliver(van, cream, inn) is not running"),
        (Disturbance::Failed { action: 70 }, "no action 70"),
        (changed("pasable(ford)", "false"), "did you mean `passable`?"),
        (changed("van.att", "ford"), "did you mean `van.at`?"),
        (changed("passable", "false"), "`passable` takes 1 argument, but is given 0"),
        (changed("minutes(inn, ford)", "3"), "`minutes` is a constant, not a fluent"),
        (changed("van.at", "milk"), "`milk` is not of type Place"),
    ] {
        let repair = Repair::new(&milk_round(), 0, &[disturbance], &options(Consistent, 1));
        let error = repair.err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_repair_past_the_horizon_says_so() {
    let repair = Repair::new(&milk_round(), 100_000_000, &[], &options(Consistent, 1));
    assert_eq!(repair.err().unwrap().to_string(), "a repair must come before 100000000");
}

fn commute() -> Dispatcher {
    let model = model(
        "predicate trains_run();
         action walk() { motivated; duration := 4; };
         action ride() { motivated; duration := 3; [all] trains_run == true; };
         action cycle() { motivated; duration := 12; };
         action travel() {
           motivated;
           :decomposition { [all] ordered(walk(), ride()); };
           :decomposition { [all] cycle(); };
         };
         [start] trains_run := true; [start, arrival] travel();",
    );
    let text = r#"{ "actions": [
        { "name": "travel", "start": 0, "end": 7, "decomposition": 1, "refines": { "task": 0 } },
        { "name": "walk", "start": 0, "refines": { "parent": 0, "task": 0 } },
        { "name": "ride", "start": 4, "refines": { "parent": 0, "task": 1 } } ] }"#;
    Dispatcher::new(Arc::clone(&model), &Plan::from_json(&model, text).unwrap()).unwrap()
}

#[test]
fn a_failed_subtask_is_tried_again_within_its_method() {
    let repaired = try_repair(commute(), 2, Disturbance::Failed { action: 1 }).unwrap();
    let expected = "0: (travel) [9]\n0: (walk) [2] ; failed\n2: (walk) [4]\n6: (ride) [3]\n";
    assert_eq!(trace(&repaired), expected);
}

#[test]
fn a_method_that_cannot_go_on_is_abandoned_for_another() {
    let repaired = try_repair(commute(), 2, changed("trains_run", "false")).unwrap();
    assert_eq!(
        (repaired.stage, &repaired.failed[..], &repaired.dropped[..]),
        (Stage::Abandon, &[0][..], &[2][..])
    );
    assert!(trace(&repaired).contains("2: (cycle) [12]"));
}

#[test]
fn a_new_task_meets_its_deadline() {
    let task = Disturbance::Task { name: "walk".to_owned(), args: Vec::new(), by: Some(9) };
    assert!(
        trace(&try_repair(commute(), 5, task).unwrap())
            .ends_with("5: (walk) [4] ; task 2 of the problem\n")
    );
}

#[test]
fn a_fact_that_only_a_failed_action_stated_becomes_false() {
    let model = model(
        "predicate lit();
         action burn() { duration := 9; [start] lit := true; [end] lit := false; };
         [6] lit == true;",
    );
    let plan = Plan::from_text(&model, "0: (burn)").unwrap();
    let failed = Disturbance::Failed { action: 0 };
    let repaired = try_repair(Dispatcher::new(model, &plan).unwrap(), 3, failed).unwrap();
    assert_eq!(counts(&repaired), [0, 0, 1, 1]);
}

#[test]
fn the_last_of_two_changes_at_one_time_counts() {
    let flooded = try_repair(milk_round(), 1, changed("passable(ford)", "false")).unwrap();
    let cut_off = try_repair(flooded.dispatcher.clone(), 1, changed("passable(hill)", "false"));
    assert_eq!(cut_off.unwrap_err(), Status::Unsolvable);
    let dry = try_repair(flooded.dispatcher, 1, changed("passable(ford)", "true")).unwrap();
    let detour = try_repair(dry.dispatcher, 1, changed("passable(hill)", "false")).unwrap();
    assert!(trace(&detour).contains("2: (drive van dairy ford)"));
}

#[test]
fn a_change_overrides_a_scheduled_one_that_is_under_way() {
    for (schedule, now) in [("[10] open := true", 10), ("[4, 10] open == false :-> true", 7)] {
        let model = model(&format!(
            "predicate open(); predicate bought();
             action buy() {{ duration := 2; [all] open == true; [end] bought := true; }};
             [start] open := false; {schedule}; [end] bought == true;"
        ));
        let dispatcher = Dispatcher::new(Arc::clone(&model), &plan(&model, Consistent)).unwrap();
        let opened = try_repair(dispatcher.clone(), now, changed("open", "true")).unwrap();
        assert_eq!(counts(&opened), [1, 0, 0, 0]);
        assert!(trace(&opened).ends_with("(buy) [2]\n"));
        let closed = try_repair(dispatcher, now, changed("open", "false"));
        assert_eq!(closed.unwrap_err(), Status::Unsolvable);
    }
}

#[test]
fn a_slow_action_is_noticed_while_there_is_time_for_another_way() {
    let model = model(
        "predicate fed(); predicate cooked();
         action cook() { duration :in [5, 30]; [all] cooked == false :-> true; };
         action eat() { duration := 4; [all] cooked == true; [end] fed := true; };
         action snack() { duration := 2; [end] fed := true; };
         [start] { fed := false; cooked := false; }; [0, 14] contains fed == true;",
    );
    let plan = Plan::from_text(&model, "0: (cook) [5]\n5: (eat)").unwrap();
    let mut dispatcher = Dispatcher::new(model, &plan).unwrap();
    let failure = play(&mut dispatcher, &[30], i32::MAX, |_, _| ()).unwrap_err();
    assert_eq!(
        (failure.time, &*failure.message),
        (11, "it is no longer possible that the end of `fed == true` in the problem comes by 14")
    );
    let mut repair = Repair::new(&dispatcher, 11, &[], &options(Consistent, 5000)).unwrap();
    assert_eq!(repair.solve(), Status::Solved);
    assert!(trace(&repair.into_result().unwrap()).contains("11: (snack) [2]"));
}

#[test]
fn a_random_delay_stays_within_the_horizon() {
    let model = model("action wait() { motivated; duration := 90000000; }; wait();");
    let mut dispatcher = Dispatcher::new(Arc::clone(&model), &plan(&model, Consistent)).unwrap();
    dispatcher.advance(0).unwrap();
    let ends = (0..20).filter_map(|seed| match random_disturbance(&dispatcher, 5, seed)? {
        Disturbance::Late { end, .. } => Some(end),
        _ => None,
    });
    assert_eq!(ends.max(), Some(100_000_000));
}

#[test]
fn a_misspelt_field_of_a_disturbance_is_refused() {
    let read = serde_json::from_str::<Disturbance>;
    let task = Disturbance::Task { name: "walk".to_owned(), args: Vec::new(), by: Some(9) };
    assert_eq!(read(r#"{"task": {"name": "walk", "by": 9}}"#).unwrap(), task);
    let error = read(r#"{"task": {"name": "walk", "bye": 9}}"#).unwrap_err().to_string();
    assert!(error.starts_with("unknown field `bye`"), "{error}");
}

fn survey() -> Dispatcher {
    let text = "0: (fly camp marsh)\n 5: (photograph marsh)\n 7: (fly marsh camp)
        12: (charge camp 5)\n 17: (fly camp cliff)\n 23: (photograph cliff)\n 25: (fly cliff camp)";
    let model = example("drone");
    Dispatcher::new(Arc::clone(&model), &Plan::from_text(&model, text).unwrap()).unwrap()
}

#[test]
fn a_new_value_of_a_level_costs_only_what_it_must() {
    let spare = try_repair(survey(), 2, changed("battery", "70")).unwrap();
    assert_eq!(counts(&spare)[1..], [0, 0, 0]);
    let short = try_repair(survey(), 2, changed("battery", "40")).unwrap();
    assert_eq!((counts(&short)[3], trace(&short).matches("(charge").count()), (0, 2));
    let turned_back = try_repair(survey(), 2, changed("battery", "20")).unwrap();
    assert_eq!(turned_back.failed, [0]);
}

#[test]
fn a_failed_action_gives_back_what_it_used_and_produces_nothing() {
    let repaired = try_repair(survey(), 14, Disturbance::Failed { action: 3 }).unwrap();
    assert_eq!(trace(&repaired).matches("(charge").count(), 2);
}

#[test]
fn a_new_goal_may_test_a_level() {
    let goal = Disturbance::Goal { fluent: "battery".into(), value: ">= 90".into(), by: None };
    let trace = trace(&try_repair(survey(), 26, goal).unwrap());
    assert!(trace.lines().last().unwrap().contains("(charge camp"), "{trace}");
}
