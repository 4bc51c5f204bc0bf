//! A valid plan, broken in each way that the rules name.

use almanac::{Plan, PlanError, Rule, Violation};
use serde_json::{Value, json};

use crate::support::model;

const WORKSHOP: &str = include_str!("../fixtures/workshop.anml");

/// Written by hand, with only the fields that every plan file has.
fn actions() -> Vec<Value> {
    vec![
        json!({ "name": "carry", "args": ["axle", "left", "right"], "start": 0, "end": 2 }),
        json!({ "name": "finish", "args": ["axle"], "start": 2, "end": 6, "decomposition": 2,
                "refines": { "parent": null, "task": 0 } }),
        json!({ "name": "paint", "args": ["axle", "right"], "start": 2, "end": 5,
                "refines": { "parent": 1, "task": 0 } }),
        json!({ "name": "carry", "args": ["axle", "right", "left"], "start": 5, "end": 7 }),
    ]
}

fn verdict(problem: &str, edit: impl FnOnce(&mut Vec<Value>)) -> Result<Plan, PlanError> {
    let mut actions = actions();
    edit(&mut actions);
    Plan::from_json(&model(problem), &json!({ "actions": actions }).to_string())
}

#[track_caller]
fn breaks_in(
    problem: &str,
    rule: Rule,
    words: &str,
    edit: impl FnOnce(&mut Vec<Value>),
) -> Violation {
    let result = verdict(problem, edit);
    let Err(PlanError::Invalid(violation)) = result else { panic!("{result:?}") };
    assert!(violation.rule == rule && violation.message.contains(words), "{violation:?}");
    violation
}

#[track_caller]
fn breaks(rule: Rule, words: &str, edit: impl FnOnce(&mut Vec<Value>)) -> Violation {
    breaks_in(WORKSHOP, rule, words, edit)
}

fn place(action: &mut Value, start: i32, end: i32) {
    (action["start"], action["end"]) = (start.into(), end.into());
}

fn switch_on(start: i32) -> Value {
    json!({ "name": "switch_on", "start": start })
}

#[test]
fn the_plan_is_valid_and_stays_so_under_harmless_changes() {
    assert_eq!(verdict(WORKSHOP, |_| ()).unwrap().makespan(), 7);
    assert_eq!(verdict(WORKSHOP, |it| place(&mut it[3], 50, 52)).unwrap().makespan(), 52);
    verdict(WORKSHOP, |it| it.push(switch_on(0))).unwrap();
    verdict(WORKSHOP, |it| it.swap(0, 3)).unwrap();
}

#[test]
fn names_must_be_the_models() {
    breaks(Rule::Shape, "no such action", |it| it[0]["name"] = "fly".into());
    breaks(Rule::Shape, "no object `attic`", |it| it[0]["args"][2] = "attic".into());
    breaks(Rule::Shape, "takes 3 arguments", |it| it[0]["args"] = json!(["axle"]));
    breaks(Rule::Shape, "no decomposition 3", |it| it[1]["decomposition"] = 3.into());
    breaks(Rule::Shape, "needs a `decomposition`", |it| it[1]["decomposition"] = Value::Null);
    breaks(Rule::Shape, "no local `c`", |it| it[1]["locals"] = json!({ "c": "left" }));
    breaks(Rule::Shape, "no point `u`", |it| it[1]["points"] = json!({ "u": 1 }));
    breaks(Rule::Shape, "two actions have the id 1", |it| it[0]["id"] = 1.into());
    breaks(Rule::Shape, "no action has the id 9", |it| it[2]["refines"]["parent"] = 9.into());
    breaks(Rule::Shape, "not a multiple of 1", |it| it[0]["start"] = 0.5.into());
    breaks(Rule::Shape, "beyond", |it| it[0]["end"] = 1e18.into());
}

#[test]
fn values_must_fit_types_tables_and_constraints() {
    breaks(Rule::Values, "not of type Part", |it| it[0]["args"][0] = "left".into());
    breaks(Rule::Values, "`distance(left, spare)`, which is not listed", |it| {
        it[0]["args"][2] = "spare".into()
    });
    breaks(Rule::Values, "`has_paint(spare)`, which is not listed", |it| {
        it[2]["args"][1] = "spare".into()
    });
    breaks(Rule::Values, "`has_paint(left) == true`", |it| it[2]["args"][1] = "left".into());
}

#[test]
fn times_must_meet_durations_and_constraints() {
    breaks(Rule::Times, "takes 2, but the plan has it from 5 to 8", |it| place(&mut it[3], 5, 8));
    breaks(Rule::Times, "starts before time 0", |it| place(&mut it[0], -1, 1));
    breaks(Rule::Times, "`t + 1 <= end`", |it| place(&mut it[1], 2, 5));
    breaks(Rule::Times, "must end after it starts", |it| {
        it.push(json!({ "name": "idle", "decomposition": 1, "start": 3, "end": 3 }));
    });
    let early_end = json!({ "problem": { "end": 8 }, "actions": actions() }).to_string();
    let error = Plan::from_json(&model(WORKSHOP), &early_end).unwrap_err();
    assert!(error.to_string().contains("reaches time 9, after the problem's end at 8"), "{error}");
}

#[test]
fn tasks_must_be_refined_exactly_once() {
    breaks(Rule::Refinement, "is not refined", |it| drop(it.remove(2)));
    breaks(Rule::Refinement, "is refined twice", |it| it.push(it[2].clone()));
    breaks(Rule::Refinement, "motivated, but refines no task", |it| it[2]["refines"] = Value::Null);
    breaks(Rule::Refinement, "task that does not exist", |it| it[2]["refines"]["task"] = 1.into());
    breaks(Rule::Refinement, "cannot be refined by carry", |it| {
        it[0]["refines"] = it[2]["refines"].clone()
    });
    breaks(Rule::Refinement, "cannot be refined by paint", |it| {
        it[1]["locals"] = json!({ "b": "left" })
    });
    breaks(Rule::Refinement, "spans [1, 5], but its action spans [2, 5]", |it| {
        place(&mut it[1], 1, 6)
    });
    breaks(Rule::Refinement, "its own ancestor", |it| {
        let idle = |parent| json!({ "name": "idle", "decomposition": 2, "start": 0, "end": 1, "refines": { "parent": parent, "task": 0 } });
        it.extend([idle(5), idle(4)]);
    });
}

#[test]
fn conditions_must_find_their_values() {
    let dropped = breaks(Rule::Timelines, "finds another value", |it| it[0] = switch_on(0));
    assert_eq!(dropped.time, Some(2));
    breaks(Rule::Timelines, "finds another value", |it| {
        it[0]["args"] = json!(["axle", "right", "left"])
    });
    breaks(Rule::Timelines, "`at(axle) == left` at 9 in the problem", |it| drop(it.pop()));
    let unset = format!("{WORKSHOP} [3] humming == false;");
    breaks_in(&unset, Rule::Timelines, "without a value", |_| ());
    let dark = WORKSHOP.replace("[4] light := true", "[6] light := true");
    breaks_in(&dark, Rule::Timelines, "`light == true`", |_| ());
}

#[test]
fn changes_must_not_overlap_anything() {
    breaks(Rule::Timelines, "is broken by", |it| place(&mut it[0], 1, 3));
    breaks(Rule::Timelines, "overlaps", |it| it.push(it[0].clone()));
    // Even with equal values.
    breaks(Rule::Timelines, "`light := true` at 4 in switch_on() overlaps", |it| {
        it.push(switch_on(3))
    });
}

#[test]
fn a_violation_names_the_earliest_fault_and_its_statements() {
    let violation = breaks(Rule::Timelines, "is broken by", |it| {
        it.push(switch_on(8));
        place(&mut it[3], 4, 6);
    });
    assert_eq!(violation.time, Some(4));
    let text = |span: almanac::Span| &WORKSHOP[span.start as usize..span.end as usize];
    let places: Vec<_> = violation.places.iter().map(|it| (it.action, text(it.span))).collect();
    assert_eq!(places, [(Some(2), "[all] at(p) == b"), (Some(3), "[all] at(p) == from :-> to")]);
}

#[test]
fn a_plan_for_another_model_is_refused() {
    let plan = verdict(WORKSHOP, |_| ()).unwrap();
    assert_eq!(almanac::validate(&model("type T;"), &plan).unwrap_err().rule, Rule::Shape);
}
