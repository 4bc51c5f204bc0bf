//! Plan space by the textbook's rules, and the partial order of a plan.

use std::sync::Arc;

use almanac::workbench::stepper::{
    Bookmark, Choice, Control, FlawKind, Standing, Step, Stepper, Until,
};
use almanac::workbench::views::{Form, Linearisations, Role, Scene, View, order_scene};
use almanac::{Limit, Model, Options, Plan, Solver, SourceFile, Status, Strategy};
use fastrand::Rng;

use crate::support::{effort, example, model, model_of, search};

fn textbook(nodes: u64) -> Options {
    let mut options = Options::default();
    options.configuration.strategy = Strategy::Textbook;
    options.node_limit = Some(nodes);
    options
}

fn strips(domain: &str, init: &str, goal: &str) -> Arc<Model> {
    model_of(&[
        SourceFile::new("domain", format!("(define (domain d) {domain})")),
        SourceFile::new(
            "problem",
            format!("(define (problem p) (:domain d) (:init {init}) (:goal (and {goal})))"),
        ),
    ])
}

fn started(model: &Arc<Model>) -> Stepper {
    let mut stepper = Stepper::new(Arc::clone(model), &Options::default());
    stepper.perform(Control::Seek(0));
    stepper
}

/// Lists the resolvers of the first flaw whose text has `flaw` in it.
fn resolvers(stepper: &mut Stepper, flaw: &str) -> (u32, Vec<String>) {
    let flaws = stepper.frame().flaws.flaws;
    let at = flaws.iter().position(|it| it.remark.text.contains(flaw));
    let at = at.unwrap_or_else(|| panic!("no flaw {flaw}: {flaws:#?}")) as u32;
    stepper.perform(Control::Select(at));
    (at, stepper.frame().flaws.resolvers.into_iter().map(|it| it.text).collect())
}

fn resolve(stepper: &mut Stepper, flaw: &str, resolver: &str) -> Step {
    let (flaw, texts) = resolvers(stepper, flaw);
    let at = texts.iter().position(|it| it.contains(resolver));
    let resolver = at.unwrap_or_else(|| panic!("no resolver {resolver}: {texts:#?}")) as u32;
    let node = stepper.step().unwrap().node;
    stepper.perform(Control::Choose(Choice { node, flaw, resolver }));
    stepper.step().unwrap()
}

fn threats(stepper: &mut Stepper) -> usize {
    stepper.frame().flaws.flaws.iter().filter(|it| it.kind == FlawKind::Threat).count()
}

/// Every listed order has passed the validator, so none may be missing from the list.
#[track_caller]
fn assert_all_valid(scene: &Scene, case: &str) {
    let Some(Linearisations { count, is_exact, listed }) = &scene.linearisations else {
        panic!("{}: {case}", scene.empty)
    };
    assert!(listed.len() == 24 || *is_exact && *count == listed.len() as u64, "{listed:?} {case}");
    assert!(!listed.is_empty(), "{case}");
}

/// Runs the textbook's search on a problem without durations, and checks it against another's answer.
#[track_caller]
pub fn assert_agrees(
    model: &Arc<Model>,
    (status, plan): (Status, Option<&Plan>),
    case: &str,
) -> Status {
    let mut solver = Solver::new(Arc::clone(model), &textbook(300));
    let own = solver.solve();
    assert_eq!(solver.refused_plans(), 0, "{case}");
    assert!(own != Status::Unsolvable || plan.is_none(), "{case}");
    assert!(own != Status::Solved || status != Status::Unsolvable, "{case}");
    for plan in plan.into_iter().chain(solver.plan()) {
        assert_all_valid(&order_scene(model, plan), case);
    }
    let mut stepper = Stepper::new(Arc::clone(model), &textbook(300));
    for until in [Until::DeadEnd, Until::Plan] {
        if stepper.step().is_none_or(|step| step.standing != Standing::Plan) {
            stepper.perform(Control::Run(until));
        }
        let told = format!("{:?}", stepper.frame());
        assert!(!told.contains("miss by"), "{told} {case}");
        let Some(picture) = stepper.picture() else { continue };
        assert!(!picture.scene(View::Order, "").items.is_empty(), "{case}");
        picture.chosen_order().inspect(|scene| assert_all_valid(scene, case));
    }
    own
}

const LAMPS: &str = "(:predicates (lit) (a) (b) (dark))
    (:action one :effect (and (a) (lit))) (:action two :effect (and (b) (lit)))
    (:action read :precondition (lit) :effect (dark))";

#[test]
fn two_steps_that_add_the_same_fact_need_no_order() {
    let mut stepper = started(&strips(LAMPS, "", "(a) (b) (dark)"));
    assert_eq!(stepper.configuration().strategy, Strategy::Textbook);
    for (flaw, resolver) in [("(a)", "(one)"), ("(b)", "(two)"), ("(dark)", "(read)")] {
        resolve(&mut stepper, flaw, resolver);
    }
    let step = resolve(&mut stepper, "(lit)", "`(lit)` of `(one)`");
    assert_eq!((step.standing, threats(&mut stepper)), (Standing::Plan, 0));
    let scene = stepper.picture().unwrap().chosen_order().unwrap();
    let orders = scene.linearisations.as_ref().unwrap();
    assert_eq!((orders.count, orders.is_exact), (3, true));

    let top = |name: &str| {
        let item = scene.items.iter().position(|it| it.facts[0] == name).unwrap();
        scene.place_of(item as u32).unwrap().top
    };
    assert_eq!(top("(one)"), top("(read)"));
    assert_ne!(top("(one)"), top("(two)"));
}

const PAINT: &str = "(:constants a b) (:predicates (dry ?x) (used) (splashed) (wiped))
    (:action wipe :effect (and (dry a) (wiped)))
    (:action use :precondition (dry a) :effect (used))
    (:action splash :parameters (?x) :effect (and (splashed) (not (dry ?x))))";

fn threatened() -> Stepper {
    let mut stepper = started(&strips(PAINT, "", "(used) (splashed)"));
    resolve(&mut stepper, "(used)", "(use)");
    resolve(&mut stepper, "(dry a)", "(wipe)");
    resolve(&mut stepper, "(splashed)", "(splash");
    stepper
}

#[test]
fn a_threat_has_the_three_resolvers_of_the_textbook() {
    let mut stepper = threatened();
    let threat = "The threat that `(splash ?x)` undoes `(dry a)` between `(wipe)` and `(use)`";
    assert_eq!(
        resolvers(&mut stepper, threat).1,
        [
            "Promotion, which puts `(splash ?x)` after `(use)`",
            "Demotion, which puts `(splash ?x)` before `(wipe)`",
            "Separation, which keeps `?x` of `(splash ?x)` different from `a`",
        ]
    );
    let scene = stepper.picture().unwrap().scene(View::Order, "");
    assert_eq!(scene.items.iter().filter(|it| it.facts[1] == "threat").count(), 1);

    resolve(&mut stepper, threat, "Demotion");
    let scene = stepper.picture().unwrap().scene(View::Order, "");
    let orderings = scene.shapes.iter().filter(|it| it.role == Role::Ordering);
    let names: Vec<_> =
        orderings.map(|it| &scene.items[it.item.unwrap() as usize].facts[0]).collect();
    assert_eq!(names, ["Start before (splash ?x)", "(splash ?x) before (wipe)"]);
}

#[test]
fn steps_that_read_alike_are_numbered_alike_in_words_and_on_the_graph() {
    let mut stepper = started(&strips(LAMPS, "", "(a) (lit)"));
    resolve(&mut stepper, "(a)", "(one)");
    resolve(&mut stepper, "(lit)", "Add a new action `(one)` (2nd)");
    let scene = stepper.picture().unwrap().chosen_order().unwrap();
    let link = scene.items.iter().find(|it| it.facts[0] == "(lit)").unwrap();
    assert_eq!(link.facts[2..], ["(one) (2nd)", "Finish"]);
}

#[test]
fn a_dead_end_is_a_cycle_of_orderings() {
    let domain = "(:predicates (coin) (tea) (cake))
        (:action tea :precondition (coin) :effect (and (tea) (not (coin))))
        (:action cake :precondition (coin) :effect (and (cake) (not (coin))))";
    let mut stepper = started(&strips(domain, "(coin)", "(tea) (cake)"));
    for (flaw, resolver) in
        [("(tea)", "Add"), ("(cake)", "Add"), ("(coin)", "Link"), ("(coin)", "Link")]
    {
        let flaw =
            if resolver == "Link" { format!("precondition `{flaw}") } else { flaw.to_owned() };
        resolve(&mut stepper, &flaw, resolver);
    }
    let cause = resolve(&mut stepper, "that `(cake)` undoes", "Promotion").cause.unwrap();
    let texts = |at: usize| {
        let reason = &cause.reasons[at];
        let mut texts: Vec<_> = reason.cycle.iter().map(|it| it.text.as_str()).collect();
        texts.sort_unstable();
        (reason.remark.text.as_str(), texts)
    };
    assert_eq!(
        cause.summary.text,
        "Nothing resolves the threat that `(tea)` undoes `(coin)` between Start and `(cake)`."
    );
    assert_eq!(
        texts(0).1,
        [
            "`(cake)` comes before `(tea)`, by promotion, to protect `(coin)`.",
            "`(tea)` comes before `(cake)`, by promotion, to protect `(coin)`.",
        ]
    );
    assert_eq!(texts(1), ("Demotion is not possible: nothing comes before Start.", vec![]));
    stepper.perform(Control::Restart);
    stepper.perform(Control::Run(Until::Plan));
    assert_eq!(stepper.ending().unwrap().status, Status::Unsolvable);
}

#[test]
fn a_link_to_a_step_keeps_its_rules() {
    let mut stepper = threatened();
    resolve(&mut stepper, "threat", "Promotion");
    let frozen = Bookmark(include_str!("../fixtures/textbook-steps-1.json").trim().to_owned());
    assert_eq!(stepper.bookmark().unwrap(), frozen);
    let problem = strips(PAINT, "", "(used) (splashed)");
    let mut options = Options::default();
    options.configuration.strategy = Strategy::General;
    let mut by_timelines = Stepper::new(Arc::clone(&problem), &options);
    by_timelines.perform(Control::Run(Until::Plan));
    let (older, sketch) =
        (by_timelines.bookmark().unwrap(), by_timelines.picture().unwrap().sketch);

    by_timelines.perform(Control::Restore(frozen));
    assert_eq!(by_timelines.picture().unwrap().sketch, stepper.picture().unwrap().sketch);
    stepper.perform(Control::Restore(older));
    assert_eq!(stepper.configuration().strategy, Strategy::General);
    assert_eq!(stepper.picture().unwrap().sketch, sketch);
}

#[test]
fn the_search_solves_the_sussman_anomaly_in_six_steps() {
    let sussman = example("sussman");
    let plan = search(&sussman, &textbook(2000)).1.unwrap();
    let scene = order_scene(&sussman, &plan);
    let steps = [
        "(unstack c a)",
        "(put-down c)",
        "(pick-up b)",
        "(stack b c)",
        "(pick-up a)",
        "(stack a b)",
    ];
    assert_eq!(scene.linearisations.unwrap().listed, [steps]);
    let boxes: Vec<_> = (scene.shapes.iter().filter(|it| it.role == Role::Card))
        .filter_map(|it| if let Form::Box(rect, _) = it.form { Some(rect) } else { None })
        .collect();
    assert!(boxes.len() == 8 && boxes.windows(2).all(|it| it[0].right < it[1].left));
}

#[test]
fn many_linearisations_are_counted_and_too_many_are_bounded() {
    for (count, expected) in [(6, Some(720)), (30, None)] {
        let goals: String = (0..count).map(|it| format!("(p{it})")).collect();
        let actions: String =
            (0..count).map(|it| format!("(:action a{it} :effect (p{it}))")).collect();
        let model = strips(&format!("(:predicates {goals}) {actions}"), "", &goals);
        let plan = search(&model, &Options::default()).1.unwrap();
        let orders = order_scene(&model, &plan).linearisations.unwrap();
        assert_eq!((orders.is_exact.then_some(orders.count), orders.listed.len()), (expected, 24));
    }
}

#[test]
fn a_problem_with_durations_keeps_the_rules_of_the_paper() {
    let timed = example("teatime");
    assert_eq!(search(&timed, &textbook(100)).0, Status::Limit(Limit::Exhausted));
    assert_eq!(
        Stepper::new(Arc::clone(&timed), &textbook(100)).configuration().strategy,
        Strategy::General
    );
    let plan = search(&timed, &Options::default()).1.unwrap();
    assert!(order_scene(&timed, &plan).empty.contains("without durations"));
}

#[test]
fn actions_that_must_overlap_are_a_limit_and_no_proof() {
    let model = model(
        "variable boolean p; variable boolean q; [start] { p := true; q := true; };
        action one() { [start] p == true; [end] q := false; };
        action two() { [start] q == true; [end] p := false; };
        [end] { p == false; q == false; };",
    );
    assert_eq!(search(&model, &textbook(1000)).0, Status::Limit(Limit::Exhausted));
    let plan = search(&model, &Options::default()).1.unwrap();
    assert!(order_scene(&model, &plan).empty.contains("must overlap"));
}

#[test]
fn timed_statements_without_durations_agree_with_the_other_searches() {
    let mut solved = 0;
    for seed in 0..effort(150) {
        let mut rng = Rng::with_seed(seed);
        let mut text = "type T; instance T a, b; function T f(T x); function T g(T x);
            [start] { f(a) := a; f(b) := a; g(a) := b; g(b) := a; };"
            .to_owned();
        for action in 0..3 {
            text += &format!("action act{action}(T x, T y) {{");
            for _ in 0..rng.usize(1..4) {
                let fluent = ["f", "g"][rng.usize(..2)];
                let [arg, from, to] = [(); 3].map(|()| ["a", "b", "x", "y"][rng.usize(..4)]);
                text += &match rng.u8(..3) {
                    0 => format!("[all] {fluent}({arg}) == {from};"),
                    1 => format!("[end] {fluent}({arg}) := {to};"),
                    _ => format!("[all] {fluent}({arg}) == {from} :-> {to};"),
                };
            }
            text += "};";
        }
        text += if seed % 2 == 0 { "[end] f(a) == b;" } else { "[end] { f(a) == b; g(a) == a; };" };
        let model = model(&text);
        let mut options = Options::default();
        options.node_limit = Some(500);
        let (status, plan) = search(&model, &options);
        solved +=
            u64::from(assert_agrees(&model, (status, plan.as_ref()), &text) == Status::Solved);
    }
    assert!(solved > effort(20), "{solved}");
}
