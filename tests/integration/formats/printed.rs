//! Plans as other planners print them, and plan files and step links of format 1.

use almanac::workbench::link::Link;
use almanac::workbench::stepper::{Control, Standing, Stepper};
use almanac::{Dispatcher, acting};

use super::*;

/// Reads a plan, carries it out, and gives its summary.
#[track_caller]
fn carried_out(files: &[SourceFile], text: &str) -> String {
    let (model, plan) =
        read_plan(&model_of(files), text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let run = acting::simulate(&Dispatcher::new(model.clone(), &plan).unwrap(), &[]);
    assert_eq!((run.failure, almanac::validate(&model, &run.trace)), (None, Ok(())), "{text}");
    plan.summary(&model)
}

fn lamp() -> Vec<SourceFile> {
    let domain = "(:predicates (wired ?x) (lit ?x))
      (:action wire :parameters (?x) :effect (wired ?x))
      (:action light :parameters (?x) :precondition (wired ?x) :effect (lit ?x))";
    pddl(domain, "(:objects porch) (:goal (lit porch))")
}

#[test]
fn classical_plans_are_read_alone_or_in_a_planner_s_whole_output() {
    for text in [
        "step    0: WIRE PORCH\n        1: LIGHT PORCH\n",
        "ff: parsing domain file\n ... done.\n\nff: found legal plan as follows\n\nstep    0: WIRE PORCH\n        \
         1: LIGHT PORCH\n        2: REACH-GOAL\n     \n\ntime spent:    0.00 seconds instantiating\n",
        "(wire porch)\n(light porch)\n; cost = 2 (unit cost)\n",
        "[t=0.001s, 10 KB] Solution found!\n[t=0.001s, 10 KB] Actual search time: 0.0001s\n\
         wire porch (1)\nlight porch (1)\n[t=0.001s, 10 KB] Plan length: 2 step(s).\n",
        "; Version LPG-td-1.4\n; NrActions 2\n\n0:   (WIRE PORCH) [1])\n1:   (LIGHT PORCH) [1])\n",
        "0.000: (wire porch)  [0.001]\n0.001: (light porch)  [0.001]\n",
        "wire(porch)\nlight(porch)\n",
    ] {
        assert_eq!(carried_out(&lamp(), text), "2 actions, makespan 2");
    }
}

#[test]
fn temporal_plans_are_read_with_any_gaps() {
    let dairy = sample("dairy");
    let plan = |gap: f64, decimals: usize| {
        let actions = [
            (0.0, "light", 0.5),
            (0.0, "load whey farm", 2.0),
            (2.0 + gap, "drive farm creamery", 4.0),
            (6.0 + 2.0 * gap, "unload whey creamery", 1.0),
        ];
        actions
            .map(|(start, call, length)| format!("{start:.decimals$}: ({call})  [{length:.3}]\n"))
            .concat()
    };
    let popf = format!(
        "Number of literals: 9\nb (2.000 | 5.000)\n;;;; Solution Found\n; Time 0.00\n{}",
        plan(0.001, 3)
    );
    assert_eq!(carried_out(&dairy, &popf), "4 actions, makespan 7.002");
    let optic = format!(
        "; Plan found with metric 9\n{}\n * All goal deadlines now no later than 9\n;;;; Solution Found\n{}",
        plan(1.0, 3),
        plan(0.001, 3)
    );
    assert_eq!(carried_out(&dairy, &optic), "4 actions, makespan 7.002");
    let lpg = plan(0.0003, 4).to_uppercase().replace('[', "[D:").replace(']', "; C:1.00]");
    let lpg = format!(
        "Parsing domain file\nPlan computed:\n   Time: (ACTION) [action Duration; action Cost]\n{lpg}\nSolution number: 1\n"
    );
    assert_eq!(carried_out(&dairy, &lpg), "4 actions, makespan 7.0006");
    assert_eq!(carried_out(&dairy, &plan(1e-9, 10)), "4 actions, makespan 7");
    // Exact arithmetic sees an overlap that no tick could show.
    let fault = check_plan(&dairy, &plan(-1e-9, 10)).unwrap_err().to_string();
    assert!(fault.contains("needs `(float-at farm)`"), "{fault}");
}

#[test]
fn a_plan_with_tasks_is_judged_rule_by_rule() {
    let valid = "a planner's banner\n==>\n10 (collect bill mill)\n11 walk mill manse\n12 drop bill manse\n\
        13 collect card manse\n14 walk manse mill\n15 drop card mill\nroot 0\n0 __top -> __top_method 6 9\n\
        6 deliver bill manse -> by-hand 7 10 8 12\n7 reach mill -> already-there\n8 reach manse -> on-foot 11\n\
        9 deliver card mill -> BY-HAND 1 13 2 15\n1 reach manse -> already-there\n2 reach mill -> on-foot 14\n<==\n";
    assert_eq!(carried_out(&sample("post"), valid), "6 actions, makespan 6");
    for (right, wrong, expected) in [
        ("7 reach mill -> already-there", "7 reach mill -> on-foot", "not those of `on-foot`"),
        ("7 reach mill", "7 reach manse", "not those of `by-hand`"),
        ("-> on-foot 14", "-> on-fot 14", "did you mean `on-foot`?"),
        ("2 15", "2 15 12", "12 is the subtask of two tasks"),
        ("2 15", "2 16", "no line has the id 16"),
        ("method 6 9", "method 6", "not those of the problem"),
        (
            "13 collect card manse\n14 walk manse mill",
            "14 walk manse mill\n13 collect card manse",
            "needs `(outside manse)`",
        ),
        (
            "12 drop bill manse\n13 collect card manse",
            "13 collect card manse\n12 drop bill manse",
            "start of (deliver card mill)",
        ),
    ] {
        let fault =
            check_plan(&sample("post"), &valid.replace(right, wrong)).expect_err(wrong).to_string();
        assert!(fault.contains(expected), "{wrong}: {fault}");
    }
    let washed = solved(&sample("laundry"))
        .replace("clean wool -> already-clean", "clean wool -> by-washing 99");
    assert!(check_plan(&sample("laundry"), &washed.replace("root", "99 wash wool\nroot")).is_err());
}

#[test]
fn a_method_s_precondition_must_hold_at_some_time_before_its_subtasks() {
    let domain = "(:predicates (on)) (:task look) (:method when-on :task (look) :precondition (on) :subtasks ())
      (:action up :effect (on)) (:action down :effect (not (on)))";
    let plan = "==>\n0 up\n1 down\nroot 0 1 2\n2 look -> when-on\n<==";
    let verdict = |ordering| {
        check_plan(
            &pddl(
                domain,
                &format!(
                    "(:htn :subtasks (and (a (up)) (b (down)) (c (look))) :ordering {ordering})"
                ),
            ),
            plan,
        )
    };
    assert!(verdict("(< a b)").is_ok());
    assert!(verdict("(< b c)").unwrap_err().to_string().contains("(when-on) needs `(on)`"));
    assert!(verdict("(< c a)").is_err());
}

#[test]
fn a_temporal_plan_keeps_its_tasks_in_comments() {
    let domain = "(:predicates (hot) (brewed)) (:task tea)
      (:method fresh :task (tea) :precondition (not (hot)) :ordered-subtasks (and (boil) (brew)))
      (:durative-action boil :parameters () :duration (= ?duration 2.5) :effect (at end (hot)))
      (:action brew :precondition (hot) :effect (brewed))";
    let files = pddl(domain, "(:htn :subtasks (tea))");
    let text = solved(&files);
    assert_eq!(text, "0: (boil) [2.5]\n2.51: (brew)\n; root 2\n; 2 tea -> fresh 0 1\n");
    assert_eq!(carried_out(&files, &text), "2 actions, makespan 2.51");
}

macro_rules! frozen {
    ($($name:literal),+) => {
        [$((
            include_str!(concat!("../../fixtures/format-1/", $name, ".step-link.txt")),
            include_str!(concat!("../../fixtures/format-1/", $name, ".plan.json")),
        )),+]
    };
}

/// These name variants, hidden actions and merged fluents. They are never regenerated.
#[test]
fn plan_files_and_step_links_of_format_1_open() {
    let summaries = [
        "5 actions, makespan 3",
        "4 actions, makespan 7",
        "6 actions, makespan 8",
        "5 actions, makespan 5",
        "2 actions, makespan 4.01",
    ];
    for ((link, file), summary) in
        frozen!("barrow", "dairy", "post", "laundry", "lock").into_iter().zip(summaries)
    {
        let shared = Link::parse(link.trim()).unwrap().into_shared().unwrap();
        assert_eq!(carried_out(&shared.files, file), summary);
        let mut stepper = Stepper::new(model_of(&shared.files), &Options::default());
        stepper.perform(Control::Restore(shared.step.unwrap()));
        let frame = stepper.frame();
        let step = frame.step.unwrap();
        assert_eq!(
            (frame.notice, step.standing, step.summary.as_deref()),
            (None, Standing::Plan, Some(summary))
        );
    }
}
