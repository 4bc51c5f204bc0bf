//! What levels mean in the FAPE dialect, and how their faults are worded.

use almanac::workbench::explain::{Explainer, Finding};
use almanac::workbench::gallery::Example;
use almanac::{Plan, Severity};

use super::{diagnostics, file, model, options, solve};

const WORKSHOP: &str = "fluent integer [0, 3] hands; fluent float [0, 1] glue;
action lift() { duration := 2; [all] hands :use 2; };
action visit() { duration := 3; [all] hands :lend 1; };
action stick() { duration := 2; [all] glue :consume 0.05 * duration; };
action boil() { duration := 2; [all] glue :produce 0.5; };
action wipe() { duration := 1; [end] glue := 0; };
action watch() { duration := 2; [all] hands >= 1; };
[start] hands := 2;";

#[track_caller]
fn verdict(rest: &str, plan: &str) -> String {
    let model = model(&file(&format!("{WORKSHOP} {rest}")));
    Plan::from_text(&model, &plan.replace(',', "\n"))
        .map_or_else(|it| it.to_string(), |_| "ok".into())
}

#[test]
fn the_validator_follows_each_operator() {
    for (plan, expected) in [
        ("0: (lift), 2: (lift)", "ok"),
        ("0: (lift), 1: (lift)", "lift() needs 2 `hands` at 1, and there are 0"),
        ("0: (visit), 2: (lift), 1: (watch)", "but `hands` is 0 at 3"),
        ("1: (visit), 1: (lift), 1: (watch)", "ok"),
        ("0: (visit), 2: (visit)", "takes `hands` to 4 at 2"),
        ("0: (stick), 0: (stick), 0: (stick)", "ok"),
        ("0: (stick), 0: (stick), 0: (stick), 0: (boil), 1: (stick)", "needs 0.1 `glue` at 1"),
        ("0: (stick), 0: (stick), 0: (stick), 0: (boil), 2: (stick)", "ok"),
        ("0: (wipe), 1: (stick)", "wipe() assigns `glue` at 1, just as stick() changes it"),
    ] {
        let found = verdict("[start] glue := 0.3;", plan);
        assert!(
            found.contains(expected) && (found == "ok") == (expected == "ok"),
            "{plan}: {found}"
        );
    }
    assert!(verdict("", "0: (boil)").contains("changes `glue` at 2, before it has a value"));
    assert_eq!(verdict("", "0: (wipe), 0: (boil)"), "ok");
}

#[test]
fn the_planner_chooses_integers() {
    let text = "fluent integer tank; [start] tank := 0; [end] tank == 12;
      action pour(integer [1, 9] n) { motivated; n * n > 10; duration := n; [all] tank :produce 3 * n; };
      constant integer [1, 9] size; pour(size);";
    assert_eq!(solve(&file(text)).unwrap().makespan(), 4);
    assert!(solve(&file(&text.replace("== 12", "== 9"))).is_none());
}

#[test]
fn mistakes_are_named() {
    for (text, severity, expected) in [
        ("reusable integer [0, 3] h; [3] h :consume 1;", Severity::Error, "takes only `:use`"),
        ("fluent integer [0, 3] h; [start] h := 4;", Severity::Error, "this sets `h` to 4"),
        ("fluent integer h; [3] h :consume h;", Severity::Error, "so it is no amount"),
        ("fluent integer h; [3] h != 2;", Severity::Error, "not tested with `!=`"),
        ("action a(float x) {};", Severity::Error, "a few whole numbers"),
        ("fluent integer h; [end] h >= 1;", Severity::Warning, "nothing gives it a first value"),
        (
            "fluent integer h; action a() { [start] h >= 1; [all] h :consume 1; };",
            Severity::Warning,
            "after the action's own change",
        ),
    ] {
        let found = diagnostics(text, severity);
        assert!(found.iter().any(|it| it.message.contains(expected)), "{text}: {found:#?}");
    }
}

#[test]
fn a_shortage_is_explained_with_the_least_that_would_do() {
    let mut files = Example::find("barn").unwrap().files();
    files[1].text = files[1].text.replace("  hands := 5", "  hands := 2");
    let mut explainer = Explainer::new(model(&files), &options());
    let Finding::NoPlan(conflict) = explainer.finish() else { panic!("it has no plan") };
    let remarks: String = conflict.obstacles.iter().map(|it| &*it.text).collect();
    assert!(conflict.reason.ends_with("There is too little of `hands`."), "{conflict:#?}");
    for part in ["thatch() needs 4 `hands`, and there are 2", "from 2 to 4", "the smallest"] {
        assert!(remarks.contains(part), "{part}: {remarks}");
    }
}
