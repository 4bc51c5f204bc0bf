//! The stepper shows the planner's own search, and lets nobody steer it into an invalid plan.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use almanac::workbench::course::{Heading, Lesson};
use almanac::workbench::gallery::{EXAMPLES, Example};
use almanac::workbench::stepper::{
    Bookmark, Cause, Choice, Control, Network, Standing, Step, Stepper, Survey, Until,
};
use almanac::{Limit, Model, Options, Solver, SourceFile, Span, Status, Strategy};

use crate::support::{example, file, model, model_of};

const STRATEGIES: [Strategy; 4] =
    [Strategy::General, Strategy::Hierarchical, Strategy::Agenda, Strategy::DeepAgenda];

const CROWDED: &str = include_str!("../fixtures/crowded.anml");

fn options(strategy: Strategy, grounding: bool) -> Options {
    let mut options = Options::default();
    options.configuration.strategy = strategy;
    options.configuration.grounding = grounding;
    options.node_limit = Some(40);
    options
}

fn started(model: &Arc<Model>, options: &Options) -> Stepper {
    let mut stepper = Stepper::new(Arc::clone(model), options);
    stepper.perform(Control::Seek(0));
    stepper
}

fn after(stepper: &mut Stepper, control: Control) -> Step {
    stepper.perform(control);
    stepper.step().unwrap()
}

/// Takes a random resolver of a random flaw, if there is one.
fn choose_at_random(stepper: &mut Stepper, random: &mut fastrand::Rng) -> Option<Step> {
    let frame = stepper.frame();
    let step = frame.step.filter(|step| step.standing == Standing::Open)?;
    let flaw = random.usize(..frame.flaws.flaws.len());
    let resolvers = frame.flaws.flaws[flaw].resolvers;
    let resolver = random.u32(..resolvers.max(1));
    let choice = Choice { node: step.node, flaw: flaw as u32, resolver };
    stepper.perform(Control::Preview(Some(choice)));
    let preview = stepper.frame().preview?;
    let taken = after(stepper, Control::Choose(choice));
    assert_eq!((preview.standing, &preview.forced), (taken.standing, &taken.forced));
    Some(taken)
}

fn first_cause(text: &str) -> Cause {
    let mut stepper = started(&model(text), &options(Strategy::General, false));
    after(&mut stepper, Control::Run(Until::DeadEnd)).cause.unwrap()
}

fn line_of(text: &str, part: &str) -> Span {
    let start = text[..text.find(part).unwrap()].rfind('\n').map_or(0, |at| at + 1);
    Span::new(0, start as u32, (start + text[start..].find('\n').unwrap()) as u32)
}

#[test]
fn stepping_to_the_end_gives_the_plan_and_node_count_of_a_plain_run() {
    for example in EXAMPLES {
        let model = model_of(&example.files());
        let named = STRATEGIES.map(|strategy| options(strategy, true));
        let lifted = options(Strategy::General, false);
        for options in named.into_iter().chain([lifted, Options::default()]) {
            let mut stepper = started(&model, &options);
            while stepper.ending().is_none() && stepper.step().unwrap().standing != Standing::Plan {
                stepper.perform(Control::Step);
            }
            let mut plain = options.clone();
            plain.configuration = stepper.configuration();
            let mut solver = Solver::new(Arc::clone(&model), &plain);
            let status = solver.solve();
            let context = format!("{} with {:?}", example.id, plain.configuration);
            let plan = stepper.picture().and_then(|picture| picture.plan);
            assert_eq!(plan.as_ref(), solver.plan(), "{context}");
            assert_eq!(stepper.stats().generated, solver.stats().generated, "{context}");
            assert_eq!(
                stepper.ending().map_or(Status::Solved, |it| it.status),
                status,
                "{context}"
            );
            assert!(
                options.node_limit.is_some() || plan.is_some() == example.has_plan,
                "{context}"
            );
        }
    }
}

#[test]
fn a_node_always_shows_the_same_state() {
    for (example, seed) in EXAMPLES.iter().zip(0..) {
        let mut random = fastrand::Rng::with_seed(seed);
        let options = options(STRATEGIES[seed as usize % 4], seed % 4 != 1);
        let mut stepper = started(&model_of(&example.files()), &options);
        let mut seen = BTreeMap::new();
        for _ in 0..60 {
            let frame = stepper.frame();
            stepper.perform(match random.u32(..8) {
                0..4 => Control::Step,
                4 => Control::Back,
                5 => Control::Seek(random.u32(..=frame.last_step)),
                6 => Control::Visit(random.u32(..frame.tree.total.max(1))),
                _ => Control::Run(Until::Choice),
            });
            let Some(step) = stepper.step() else { break };
            let tables = stepper.listings(Network::Bindings);
            let state =
                (stepper.picture(), stepper.temporal_network(), tables, step.forced, step.cause);
            let first =
                seen.entry((step.node, step.number == Some(0))).or_insert_with(|| state.clone());
            assert_eq!(*first, state, "{} at node {}", example.id, step.node);
        }
    }
}

#[test]
fn forced_moves_can_be_taken_one_at_a_time_in_both_directions() {
    let mut stepper = started(&example("islands"), &Options::default());
    let mut folded = started(&example("islands"), &Options::default());
    stepper.perform(Control::ShowForced(true));
    let mut steps = vec![stepper.step().unwrap()];
    while steps.last().unwrap().standing != Standing::Plan {
        steps.push(after(&mut stepper, Control::Step));
    }
    let whole = after(&mut folded, Control::Run(Until::Plan));
    assert_eq!(stepper.picture().unwrap().sketch, folded.picture().unwrap().sketch);
    assert!(steps.len() > whole.number.unwrap() as usize + 1);
    steps.pop();
    while let Some(expected) = steps.pop() {
        assert_eq!(after(&mut stepper, Control::Back), expected);
    }
}

#[test]
fn random_choices_never_end_in_an_invalid_plan() {
    let mut plans = 0;
    for (example, seed) in EXAMPLES.iter().cycle().zip(0..21) {
        let (model, mut random) = (model_of(&example.files()), fastrand::Rng::with_seed(seed));
        let mut stepper = started(&model, &options(STRATEGIES[seed as usize % 4], seed % 4 != 0));
        stepper.perform(Control::Step);
        for _ in 0..8 {
            let Some(step) = choose_at_random(&mut stepper, &mut random) else { break };
            if let Some(cause) = step.cause {
                assert!(!cause.summary.text.contains("validator"), "{}: {cause:?}", example.id);
                stepper.perform(Control::TakeBack);
            }
        }
        stepper.perform(Control::HandOver);
        if let Some(plan) = stepper.picture().and_then(|picture| picture.plan) {
            assert_eq!(almanac::validate(&model, &plan), Ok(()));
            plans += 1;
        } else if example.has_plan {
            assert_ne!(stepper.ending().unwrap().status, Status::Unsolvable, "{}", example.id);
        }
    }
    assert!(plans >= 5, "only {plans} walks ended in a plan");
}

#[test]
fn following_the_hints_leads_to_a_plan() {
    let mut stepper = started(&example("islands"), &Options::default());
    for _ in 0..100 {
        stepper.perform(Control::Hint);
        let frame = stepper.frame();
        let (step, hint) = (frame.step.unwrap(), frame.notice.unwrap().text.to_lowercase());
        if step.standing == Standing::Plan {
            return;
        }
        let mut resolvers = frame.flaws.resolvers.iter();
        let resolver =
            resolvers.position(|it| hint.contains(&it.text.to_lowercase())).unwrap() as u32;
        let flaw = frame.flaws.selected.unwrap();
        stepper.perform(Control::Choose(Choice { node: step.node, flaw, resolver }));
    }
    panic!("the hints go on for ever");
}

#[test]
fn a_dead_end_in_time_names_its_cycle() {
    let text = "fluent boolean open; fluent boolean inside;
        action enter() { duration := 4; [start] open == true; [all] inside == false :-> true; };
        [start] inside := false;
        [7] open := true;
        [9] inside == true;\n";
    let cause = first_cause(text);
    let reason = cause.reasons.iter().find(|reason| !reason.cycle.is_empty()).unwrap();
    assert!(reason.remark.text.contains("miss by 2"), "{cause:?}");
    let cycle: Vec<_> = reason.cycle.iter().map(|it| it.text.as_str()).collect();
    assert_eq!(cycle.len(), 3, "{cycle:?}");
    for (link, part) in cycle.iter().zip(["time 7", "`enter()` takes at least 4", "time 9"]) {
        assert!(link.contains(part), "{cycle:?}");
    }
    let (goal, place) = (line_of(text, "[9]"), reason.cycle[2].span.unwrap());
    assert!(goal.start <= place.start && place.end <= goal.end);
}

#[test]
fn a_dead_end_names_the_condition_or_the_variable() {
    let cause = first_cause(
        "fluent boolean lit; fluent boolean read;
        action study() { [all] lit == true; [end] read := true; };
        [start] lit := false; [end] read == true;",
    );
    assert!(cause.summary.text.contains("`lit == true` of `study()`"), "{cause:?}");
    assert_eq!(cause.reasons[0].remark.text, "No action of the domain gives that value.");

    let cause = first_cause(
        "type Cup; instance Cup red, blue; constant Cup a; constant Cup b; constant Cup c;
        a != b; b != c; a != c;",
    );
    assert!(cause.summary.text.contains("`?"), "{cause:?}");
}

#[test]
fn a_run_stops_at_breakpoints() {
    let files = Example::find("teatime").unwrap().files();
    for (line, said) in
        [("action serve", "add a new action `serve("), ("[all] r.at == room", "` of `take(")]
    {
        let mut stepper = started(&model_of(&files), &Options::default());
        stepper.perform(Control::Breakpoints(vec![line_of(&files[0].text, line)]));
        for _ in 0..2 {
            let step = after(&mut stepper, Control::Run(Until::Plan));
            let latest = step.forced.last().unwrap_or(&step.sentence);
            assert!(latest.text.contains(said), "{line}: {latest:?}");
            assert_eq!(stepper.frame().notice.unwrap().text, "Paused at a breakpoint.");
        }
    }
}

#[test]
fn a_bookmark_leads_to_the_same_partial_plan_under_another_heuristic() {
    for (example, seed) in EXAMPLES.iter().filter(|it| it.has_plan).zip(0..) {
        let (model, mut random) = (model_of(&example.files()), fastrand::Rng::with_seed(seed));
        let mut sender = started(&model, &options(Strategy::General, true));
        sender.perform(Control::Step);
        for _ in 0..6 {
            let Bookmark(json) = sender.bookmark().unwrap();
            let mut other = options(Strategy::Hierarchical, true);
            other.configuration.seed = 7;
            let mut reader = started(&model, &other);
            reader.perform(Control::Restore(Bookmark(json.clone())));
            assert_eq!(reader.frame().notice, None, "{}: {json}", example.id);
            assert_eq!(reader.picture().unwrap().sketch, sender.picture().unwrap().sketch);
            choose_at_random(&mut sender, &mut random);
        }
    }
}

#[test]
fn a_bookmark_that_no_longer_applies_opens_at_the_last_step_that_does() {
    let mut sender = started(&example("teatime"), &Options::default());
    sender.perform(Control::Run(Until::Plan));
    let Bookmark(json) = sender.bookmark().unwrap();
    let renamed = Bookmark(json.replace(r#""go""#, r#""fly""#));
    let mut reader = started(&example("teatime"), &Options::default());
    let step = after(&mut reader, Control::Restore(renamed));
    assert_eq!(step.standing, Standing::Open);
    assert!(reader.frame().notice.unwrap().text.contains("no longer applies"));
    assert_eq!(after(&mut reader, Control::Run(Until::Plan)).standing, Standing::Plan);
}

#[test]
fn a_running_search_can_be_taken_over() {
    let (model, mut options) = (example("teatime"), options(Strategy::General, true));
    options.node_limit = None;
    let mut whole = Solver::new(Arc::clone(&model), &options);
    whole.solve();
    let mut solver = Solver::new(Arc::clone(&model), &options);
    while solver.stats().generated < whole.stats().generated / 2 {
        solver.step();
    }
    let mut stepper = Stepper::adopt(&options, &mut solver).unwrap();
    assert!(stepper.step().unwrap().number > Some(1));
    stepper.perform(Control::Run(Until::Plan));
    assert_eq!(stepper.picture().unwrap().plan.as_ref(), whole.plan());
    assert_eq!(stepper.stats().generated, whole.stats().generated);
}

#[test]
fn the_tree_window_stays_small_and_accounts_for_every_node() {
    let mut options = options(Strategy::Hierarchical, false);
    options.node_limit = Some(3000);
    let mut stepper = started(&model(CROWDED), &options);
    stepper.perform(Control::Run(Until::Plan));
    assert_eq!(stepper.ending().unwrap().status, Status::Limit(Limit::Nodes));
    for node in [2999, 1500, 0] {
        stepper.perform(Control::Visit(node));
        let tree = stepper.frame().tree;
        assert!(
            tree.nodes.len() < 200 && tree.nodes.iter().any(|it| it.id == node && it.is_on_path)
        );
        let counted: u32 = tree.nodes.iter().map(|it| 1 + it.hidden).sum();
        assert!(tree.hidden_above > 0 || counted == tree.total);
    }
}

#[test]
fn after_a_limit_the_survey_names_what_the_search_kept_failing_on() {
    let mut survey = Survey::new(model(CROWDED), &options(Strategy::Hierarchical, false));
    while survey.work() {}
    let trouble = &survey.troubles()[0].remark;
    assert!(trouble.text.contains("`unused(m) == true :-> false` in `run`"), "{trouble:?}");

    let mut survey = Survey::new(example("teatime"), &Options::default());
    while survey.work() {}
    assert_eq!((survey.profile().status, survey.troubles()), (Status::Solved, Vec::new()));
}

#[test]
fn every_lesson_and_its_problem_can_be_read() {
    let read = |name: &str| std::fs::read_to_string(format!("assets/lessons/{name}")).unwrap();
    for heading in Heading::parse_index(&read("index.json")).unwrap() {
        let lesson = Lesson::parse(&read(&format!("{}.json", heading.id))).unwrap();
        let files: Vec<_> = lesson.files.iter().map(|it| SourceFile::new(it, read(it))).collect();
        let mut diagnostics = almanac::read(&files).diagnostics;
        // One lesson shows the dead end that such an action leads to.
        diagnostics.retain(|it| !it.message.ends_with("`use_campfire` can never apply"));
        assert_eq!(diagnostics, [], "{}", heading.id);
    }
    let unpassable = r#"{"format": 1, "files": ["a"], "pages": [{"task": "Think."}]}"#;
    assert!(Lesson::parse(unpassable).unwrap_err().starts_with("page 1 needs a check"));
}

#[test]
fn compiled_languages_are_stepped_in_their_own_names() {
    let samples: [&[&str]; 4] = [
        &["kiln.domain.pddl", "kiln.problem.pddl"],
        &["orchard.domain.pddl", "orchard.problem.pddl"],
        &["laundry.domain.hddl", "laundry.problem.hddl"],
        &["lock.anml"],
    ];
    for names in samples {
        let files: Vec<_> =
            names.iter().map(|it| file(&Path::new("tests/samples").join(it))).collect();
        let source = files.iter().map(|it| it.text.to_lowercase()).collect::<String>();
        let mut stepper = started(&model_of(&files), &options(Strategy::General, true));
        stepper.perform(Control::ShowForced(true));
        while stepper.ending().is_none() && stepper.step().unwrap().standing != Standing::Plan {
            let sentence = after(&mut stepper, Control::Step).sentence.text.to_lowercase();
            for code in sentence.split('`').skip(1).step_by(2) {
                let name = code.split(['(', ' ']).next().unwrap();
                let is_known =
                    name.starts_with('?') || name.split('/').all(|it| source.contains(it));
                assert!(is_known, "{names:?} has no `{name}`: {sentence}");
            }
            assert!(stepper.temporal_network().is_some() && stepper.bookmark().is_some());
        }
    }
}

#[test]
fn a_decomposition_that_is_too_slow_names_its_subtask() {
    let cause = first_cause(
        "action crawl() { motivated; duration := 30; };
        action dash() { motivated; duration := 5; };
        action race() { motivated; :decomposition { [all] crawl(); }; :decomposition { [all] dash(); }; };
        [0, 8] contains race();",
    );
    let reason = &cause.reasons[0];
    assert!(reason.remark.text.contains("miss by 22"), "{cause:?}");
    assert!(reason.cycle.iter().any(|it| it.text == "The task `crawl()` takes at least 30."));
}

#[test]
fn a_cycle_is_found_only_when_it_gains_time() {
    let mut edges = vec![(3, 0, 9), (0, 1, 4), (1, 2, 3), (2, 0, -7)];
    assert_eq!(almanac::model::paths::positive_cycle(4, &edges), None);
    edges[3].2 = -6;
    let mut cycle = almanac::model::paths::positive_cycle(4, &edges).unwrap();
    cycle.sort_unstable();
    assert_eq!(cycle, [1, 2, 3]);
}
