//! Plans as JSON and as text.

use almanac::workbench::gallery::EXAMPLES;
use almanac::{Controllability, Plan, PlanError};

use crate::support::{example, model, plan};

const WORKSHOP: &str = include_str!("../fixtures/workshop.anml");
/// A file of format 1. It must stay readable, so it is never regenerated.
const FROZEN: &str = include_str!("../fixtures/workshop.plan.json");

#[test]
fn format_1_stays_readable() {
    let model = model(WORKSHOP);
    let tree = "\
0: (carry axle left right) [2]
2: (finish axle) [4] ; decomposition 2
  2: (paint axle right) [3]
5: (carry axle right left) [2]
";
    assert_eq!(Plan::from_json(&model, FROZEN).unwrap().to_tree(&model), tree);
}

#[test]
fn what_is_not_a_plan_is_told_from_what_is_invalid() {
    let model = model(WORKSHOP);
    for (text, expected_place, words) in [
        ("{\n \"actions\": [{ \"name\": 3 }] }", Some((2, 24)), "expected a string"),
        ("{ \"actions\": [", Some((1, 14)), "EOF"),
        ("[]", Some((1, 1)), "a JSON object"),
        ("{}", Some((1, 2)), "missing field `actions`"),
        ("{ \"format\": 2 }", None, "format 2"),
        ("{ \"status\": \"limit\", \"actions\": [] }", None, "holds no plan"),
    ] {
        let error = Plan::from_json(&model, text).unwrap_err();
        let is_malformed =
            matches!(error, PlanError::Malformed { place, .. } if place == expected_place);
        assert!(is_malformed && error.to_string().contains(words), "{text}: {error:?}");
    }
}

#[test]
fn whatever_is_printed_reads_back() {
    let gallery = EXAMPLES.iter().filter(|it| it.has_plan).map(|it| example(it.id));
    for model in gallery.chain([model(WORKSHOP)]) {
        let plan = plan(&model, Controllability::Consistent);
        let printed = [plan.to_text(&model), plan.to_tree(&model)];
        let respaced =
            printed.iter().flat_map(|it| [" ", "\u{a0}", " \t"].map(|gap| it.replace(' ', gap)));
        for text in respaced {
            let read =
                Plan::from_text(&model, &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!((read.size(), read.makespan()), (plan.size(), plan.makespan()), "{text}");
        }
    }
}

#[test]
fn a_choice_that_cannot_be_inferred_is_printed() {
    // The first value of `lamp`, and the earliest time for its change, both fail.
    let model = model(
        "type Lamp; instance Lamp old, new; fluent boolean lit(Lamp l);
         action light() { constant Lamp lamp; duration := 9; start <= t; t <= end; [t] lit(lamp) := true; };
         [start] lit(new) := false; [0, 5] lit(new) == false; [end] lit(new) == true;",
    );
    let text = plan(&model, Controllability::Consistent).to_text(&model);
    assert!(text.contains("(light) [9] ; with lamp = new, t = 6\n"), "{text}");
    assert!(
        Plan::from_text(&model, &text).is_ok()
            && Plan::from_text(&model, "0: (light) [9]").is_err()
    );
}

#[test]
fn lines_may_leave_out_durations_and_locals() {
    let model = model(
        "type Room; instance Room hall, den, loft; fluent Room at;
         action go(Room to) { constant Room from; duration := 2; [all] at == from :-> to; };
         [start] at := den; [end] at != den;",
    );
    let plan =
        Plan::from_text(&model, "\u{feff}; by hand\r\n0.0: (go hall)\r\n\r\n 2 :( go loft )[2]");
    assert_eq!(plan.unwrap().to_text(&model), "0: (go hall) [2]\n2: (go loft) [2]\n");
    let error = Plan::from_text(&model, "0: (go hall)\n2 (go loft)").unwrap_err();
    assert!(matches!(error, PlanError::Malformed { place: Some((2, 3)), .. }), "{error:?}");
}

#[test]
fn lines_without_comments_or_indentation_carry_no_hierarchy() {
    let error = Plan::from_text(&model(WORKSHOP), "2: (finish axle) [4]").unwrap_err();
    assert!(error.to_string().contains("as JSON"), "{error}");
}
