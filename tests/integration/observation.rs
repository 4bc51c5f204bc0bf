//! Hidden and invisible points, as a user of the library meets them.

use std::sync::Arc;

use almanac::Controllability::{Consistent, Dynamic, Pseudo};
use almanac::acting::{Durations, play, simulate};
use almanac::planner::controllability::{verdict, watchful};
use almanac::workbench::explain::{Explainer, Finding, why_here};
use almanac::workbench::stepper::{Choice, Control, FlawKind, Standing, Stepper};
use almanac::workbench::views::gantt_svg;
use almanac::{
    Assessment, Dispatcher, Disturbance, Limit, Model, Plan, Repair, Repaired, SourceFile, Status,
    Strategy,
};

use crate::support::{example, file, model, model_of, options, plan, search, shared};

const PORCH: &str = "::(observation_conditions(van) { [van] me == porch; })";
const ATTIC: &str = "::(observation_conditions(van) { [van] me == attic; })";
const INVISIBLE: &str = "::(invisible(van))";

/// A van comes between 10 and 20, and has to be called to within 3.
fn text(notes: &str) -> String {
    format!(
        "type Place; instance Place den, porch, attic; fluent Place me;
         predicate there(); predicate called();
         action go(Place to) {{ duration := 3; [all] me == den :-> to; }};
         action back(Place from) {{ duration := 3; [all] me == from :-> den; }};
         action call() {{ duration := 1; [all] there == true; [all] called == false :-> true; }};
         [start] {{ me := den; there := false; called := false; }};
         van :in start + [10, 20]; [van] there := true; [van + 5] there := false;
         [end] called == true; {notes}"
    )
}

fn street(notes: &str) -> Arc<Model> {
    model(&text(notes))
}

fn calls(model: &Model, plan: &Plan) -> Vec<String> {
    plan.actions(model).iter().map(|it| it.call()).collect()
}

fn watched(model: &Arc<Model>, plan: &Plan) -> Vec<String> {
    Assessment::of(model, plan).unwrap().watches.into_iter().map(|it| it.point).collect()
}

fn status(model: &Arc<Model>) -> Status {
    search(model, &options(Dynamic, 5000)).0
}

fn dispatcher(model: &Arc<Model>) -> Dispatcher {
    Dispatcher::new(Arc::clone(model), &plan(model, Dynamic)).unwrap()
}

#[test]
fn a_hidden_point_brings_the_action_that_lets_it_be_seen() {
    let model = street(PORCH);
    let safe = plan(&model, Dynamic);
    assert_eq!(calls(&model, &safe), ["go(porch)", "call()"]);
    let watch = &Assessment::of(&model, &safe).unwrap().watches[0];
    assert_eq!(
        watch.text,
        "The plan keeps `me == porch` to see `van`, which `call()` must follow within 3."
    );
    assert_eq!(
        why_here(&watchful(&model, &safe), 0, 9)[0].text,
        "`go(porch)` gives `me == porch`, to see `van`, which `call()` must follow within 3."
    );
    assert!(gantt_svg(&model, &safe).contains("van: watched, with me == porch"));
    for level in [Consistent, Pseudo] {
        assert_eq!(calls(&model, &plan(&model, level)), ["call()"]);
    }
}

#[test]
fn a_point_without_conditions_is_seen() {
    for notes in ["", "::(observation_conditions(van) { })", "::(dispatchable(van))"] {
        let model = street(notes);
        assert_eq!(calls(&model, &plan(&model, Dynamic)), ["call()"]);
    }
}

#[test]
fn what_a_plan_watches_is_read_off_its_actions() {
    let model = street(PORCH);
    let judged = |text| verdict(&model, &Plan::from_text(&model, text).unwrap(), Dynamic);
    assert_eq!(judged("0: go(porch) [3]\n10: call() [1]"), Some(true));
    assert_eq!(judged("0: go(attic) [3]\n10: call() [1]"), Some(false));
    let blind = Assessment::of(&model, &plan(&model, Consistent)).unwrap();
    assert!(blind.summary().ends_with("The plan does not see `van`."), "{}", blind.summary());
    assert_eq!((blind.level, blind.conflict.unwrap().unseen), (Pseudo, vec![0]));
}

#[test]
fn every_strategy_plans_the_watch() {
    let model = street(&format!("{PORCH} [end] me == den;"));
    for name in [
        "general",
        "hierarchical",
        "agenda",
        "textbook",
        "progression",
        "width",
        "exhaustive",
        "a-star",
        "local-search",
    ] {
        let mut options = options(Dynamic, 5000);
        options.configuration.strategy = serde_json::from_value(name.into()).unwrap();
        let found = search(&model, &options).1.expect(name);
        assert_eq!(watched(&model, &found), ["van"], "{name}");
    }
}

#[test]
fn conditions_may_have_their_own_variables_points_and_levels() {
    let notes = [
        "constant boolean view(Place p); view(attic) := true;
         ::(observation_conditions(van) { constant Place p; view(p) == true; [van] me == p; })",
        "::(observation_conditions(van) { [since, van] me == attic; since <= start + 5; })",
        "::(observation_conditions(van) { [van + 30] me == attic; })",
        "constant integer height(Place p); height(attic) := 6; height(porch) := 0;
         ::(observation_conditions(van) { constant Place p; height(p) > 3; [van] me == p; })",
    ];
    for notes in notes {
        let model = street(notes);
        let safe = plan(&model, Dynamic);
        assert_eq!(calls(&model, &safe), ["go(attic)", "call()"], "{notes}");
        let reread = Plan::from_text(&model, &safe.to_text(&model)).unwrap();
        assert_eq!(watched(&model, &reread), ["van"], "{notes}");
    }
    let model = street(
        "fluent integer [0, 3] light; [start] light := 0;
         action light_lamp() { duration := 2; [all] light :produce 1; };
         ::(observation_conditions(van) { [van] light >= 2; })",
    );
    assert_eq!(calls(&model, &plan(&model, Dynamic)), ["light_lamp()", "light_lamp()", "call()"]);
}

#[test]
fn nothing_is_watched_where_waiting_will_do() {
    let model = model(&text(PORCH).replace("van + 5", "van + 12"));
    let safe = plan(&model, Dynamic);
    let assessment = Assessment::of(&model, &safe).unwrap();
    assert_eq!((calls(&model, &safe).len(), assessment.watches.len()), (1, 0));
    assert_eq!(assessment.waits[0].text, "until 20 at the latest, since `van` is not seen");
    let dispatcher = dispatcher(&model);
    assert_eq!(simulate(&dispatcher, &[11]).trace.action(&model, 0).start(), 20);
}

#[test]
fn no_more_is_watched_than_is_needed() {
    let watch = |second: &str, rest: &str, seed| {
        let model = model(&format!(
            "predicate left(); predicate right(); [start] {{ left := false; right := false; }};
         action look_left() {{ duration := 1; [all] left == false :-> true; }};
         action look_right() {{ duration := 1; [all] right == false :-> true; }};
         a :in start + [5, 9]; b :in a + {second}; t >= b; t <= b + 1; {rest}
         ::(observation_conditions(a) {{ [a] left == true; }})
         ::(observation_conditions(b) {{ [b] right == true; }})"
        ));
        let mut options = options(Dynamic, 5000);
        (options.configuration.strategy, options.configuration.seed) = (Strategy::DeepAgenda, seed);
        let found = search(&model, &options).1.unwrap();
        [calls(&model, &found), watched(&model, &found)].concat()
    };
    for seed in 0..6 {
        // Either tells when `t` is due, and a goal lets the first be seen anyway.
        assert_eq!(watch("[0, 0]", "[end] left == true;", seed), ["look_left()", "a"]);
        // Seeing the first is not enough, and seeing the second makes it needless.
        assert_eq!(watch("[0, 3]", "", seed), ["look_right()", "b"]);
    }
}

#[test]
fn an_invisible_point_that_must_be_seen_is_named() {
    for (notes, why) in [
        (INVISIBLE, "It is invisible."),
        (
            "::(observation_conditions(van) { [1, van] me == porch; })",
            "No plan can be sure to meet its observation conditions.",
        ),
    ] {
        let files = [SourceFile::new("street.anml", text(notes))];
        let mut explainer =
            Explainer::new(model_of(&files), &options(Dynamic, 5000)).with_text(&files);
        let Finding::NoPlan(conflict) = explainer.finish() else { panic!("{notes}") };
        assert!(conflict.reason.contains("without seeing `van`"), "{}", conflict.reason);
        assert_eq!(
            conflict.obstacles[0].text,
            format!("A plan would have to see `van`, which `call()` must follow within 3. {why}")
        );
        assert_eq!(files[0].slice(conflict.obstacles[0].span), notes);
    }
}

#[test]
fn a_later_sign_tells_of_an_invisible_point_and_its_failure_is_no_proof() {
    let horn =
        |range: &str, note: &str| street(&format!("{INVISIBLE} horn :in van + {range}; {note}"));
    let heard = horn("[1, 3]", "");
    let dispatcher = dispatcher(&heard);
    assert_eq!(simulate(&dispatcher, &[17, 3]).trace.action(&heard, 0).start(), 20);
    let hidden = horn("[1, 3]", "::(observation_conditions(horn) { [horn] me == porch; })");
    assert_eq!(watched(&hidden, &plan(&hidden, Dynamic)), ["horn"]);
    let vague = horn("[1, 7]", "");
    assert_eq!(status(&vague), Status::Limit(Limit::Observation));
    assert_eq!(verdict(&vague, &plan(&vague, Consistent), Dynamic), None);
}

#[test]
fn the_task_of_an_action_whose_end_is_unseen_ends_unseen_too() {
    let model = model(
        "action soak() { motivated; duration :in [5, 9]; ::(invisible(end)) };
         action rinse() { motivated; duration := 1; };
         action prepare() { motivated; [all] soak(); };
         ordered(prepare(), rinse());",
    );
    let mut dispatcher = dispatcher(&model);
    assert_eq!(dispatcher.advance(0).unwrap().len(), 2);
    assert_eq!((dispatcher.pending().count(), dispatcher.next_time()), (0, Some(9)));
    assert!(dispatcher.observe(0, 6).unwrap_err().message.contains("not seen"));
    let ends: Vec<_> =
        simulate(&dispatcher, &[6]).trace.actions(&model).iter().map(|it| it.end()).collect();
    assert_eq!(ends, [6, 6, 10]);
}

#[test]
fn a_lucky_plan_fails_in_the_world_without_the_executor_knowing() {
    let model = street(INVISIBLE);
    let dispatcher = Dispatcher::new(Arc::clone(&model), &plan(&model, Consistent)).unwrap();
    assert_eq!(simulate(&dispatcher, &[10]).failure, None);
    let run = simulate(&dispatcher, &[16]);
    assert!(run.is_unnoticed && run.failure.unwrap().message.contains("there == true"));
}

fn repaired(
    model: &Arc<Model>,
    length: i32,
    now: i32,
    fluent: &str,
    value: &str,
) -> (Status, Option<Repaired>) {
    let mut dispatcher = dispatcher(model);
    play(&mut dispatcher, &[length], now, |_, _| ()).unwrap();
    let change = Disturbance::Changed { fluent: fluent.to_owned(), value: value.to_owned() };
    let mut repair = Repair::new(&dispatcher, now, &[change], &options(Dynamic, 5000)).unwrap();
    (repair.solve(), repair.into_result())
}

#[test]
fn a_repair_keeps_the_watch_or_replaces_it() {
    let added = |model: &Arc<Model>, now, fluent, value| {
        let Repaired { dispatcher, added, .. } = repaired(model, 18, now, fluent, value).1.unwrap();
        assert!(dispatcher.is_safe() && dispatcher.delays()[0].is_seen);
        for durations in [Durations::Shortest, Durations::Longest] {
            assert_eq!(simulate(&dispatcher, &durations.pick(&dispatcher)).failure, None);
        }
        let plan = dispatcher.schedule();
        added.iter().map(|&id| plan.action(dispatcher.model(), id).call()).collect::<Vec<_>>()
    };
    assert!(added(&street(PORCH), 14, "called", "false").is_empty());
    assert_eq!(added(&street(PORCH), 5, "me", "den"), ["go(porch)"]);
    assert!(added(&street(&format!("{PORCH} {ATTIC}")), 8, "me", "attic").is_empty());
    // The van may come before anyone is back on the porch.
    assert_eq!(repaired(&street(PORCH), 18, 14, "me", "den").0, Status::Unsolvable);
}

#[test]
fn a_repair_allows_for_an_event_that_may_have_come_unseen() {
    let model = model(&text(INVISIBLE).replace("van + 5", "van + 12"));
    let dispatcher = repaired(&model, 11, 15, "me", "attic").1.unwrap().dispatcher;
    assert_eq!((dispatcher.delays()[0].min, dispatcher.is_safe()), (10, true));
    let run = simulate(&dispatcher, &[11]);
    assert_eq!((run.trace.action(dispatcher.model(), 0).start(), run.failure), (20, None));
}

#[test]
fn the_flaw_is_steered_by_hand_and_kept_in_a_bookmark() {
    let (model, mut options) = (street(&format!("{PORCH} {ATTIC}")), options(Dynamic, 5000));
    options.configuration.strategy = Strategy::General;
    let mut stepper = Stepper::new(Arc::clone(&model), &options);
    stepper.perform(Control::Seek(0));
    stepper.perform(Control::Step);
    let frame = stepper.frame();
    let flaw = &frame.flaws.flaws[0];
    assert_eq!((flaw.kind, flaw.resolvers), (FlawKind::Observation, 2));
    assert_eq!(flaw.remark.text, "The need to see `van`, which `call()` must follow within 3");
    stepper.perform(Control::Choose(Choice {
        node: frame.step.unwrap().node,
        flaw: 0,
        resolver: 1,
    }));
    let step = stepper.step().unwrap();
    assert!(step.sentence.text.contains("watch `van`, by keeping `me == attic`"), "{step:?}");
    assert_eq!(step.standing, Standing::Open);

    let mut reopened = Stepper::new(model, &options);
    reopened.perform(Control::Restore(stepper.bookmark().unwrap()));
    assert_eq!(reopened.frame().flaws.flaws, stepper.frame().flaws.flaws);
}

#[test]
fn a_note_that_cannot_work_gets_a_warning() {
    for (notes, words) in [
        ("::(invisible(end))", "ends no uncertain delay"),
        ("::(invisibel(van))", "unknown"),
        ("::(observation_conditions(van) { [van] me := porch; })", "is no condition"),
        (&format!("{PORCH} {INVISIBLE}"), "another does not"),
    ] {
        let diagnostics = almanac::read(&[SourceFile::new("street.anml", text(notes))]).diagnostics;
        assert!(
            diagnostics.iter().any(|it| it.message.contains(words)),
            "{notes}: {diagnostics:?}"
        );
    }
}

#[test]
fn the_birder_goes_to_the_hide_only_for_a_sure_photograph() {
    let model = example("kingfisher");
    assert_eq!(calls(&model, &plan(&model, Consistent)), ["charge_remote()", "fire_camera()"]);
    let safe = plan(&model, Dynamic);
    assert_eq!((safe.size(), watched(&model, &safe)), (6, vec!["lands".to_owned()]));
}

#[test]
fn the_shared_reports_get_their_verdicts() {
    for path in shared("reports/observation").unwrap_or_default() {
        let source = file(&path);
        let model = model_of(std::slice::from_ref(&source));
        let (status, found) = search(&model, &options(Dynamic, 5000));
        let expected = if source.text.contains("expect: dynamic") {
            Status::Solved
        } else {
            Status::Unsolvable
        };
        assert_eq!(status, expected, "{}", path.display());
        let mentions = source.text.lines().filter_map(|line| line.strip_prefix("// mentions: "));
        mentions.for_each(|it| assert!(found.as_ref().unwrap().to_text(&model).contains(it)));
    }
}
