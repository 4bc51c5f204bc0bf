//! STRIPS, typing and logic, with the corners that planners get wrong.

use super::*;

#[test]
fn a_fact_both_deleted_and_added_ends_true() {
    for effect in ["(not (p)) (p)", "(p) (not (p))"] {
        let domain = format!("(:predicates (p) (q)) (:action a :effect (and {effect} (q)))");
        assert_eq!(solved(&pddl(&domain, "(:init) (:goal (and (p) (q)))")), "(a)\n");
        assert_unsolvable(&pddl(&domain, "(:init (p)) (:goal (not (p)))"));
    }
}

#[test]
fn two_parameters_may_be_one_object() {
    let domain = "(:predicates (at ?x) (moved))
        (:action go :parameters (?a ?b) :precondition (at ?a)
          :effect (and (not (at ?a)) (at ?b) (moved)))";
    let problem = "(:objects home) (:init (at home)) (:goal (and (moved) (at home)))";
    assert_eq!(solved(&pddl(domain, problem)), "(go home home)\n");

    let domain = "(:predicates (p ?x) (q ?x))
        (:action a :parameters (?a ?b) :precondition (p ?a) :effect (and (not (p ?b)) (q ?b)))";
    assert_eq!(solved(&pddl(domain, "(:objects o) (:init (p o)) (:goal (q o))")), "(a o o)\n");
}

#[test]
fn inequality_keeps_parameters_apart() {
    let domain = "(:predicates (met ?x ?y))
        (:action meet :parameters (?a ?b) :precondition (not (= ?a ?b)) :effect (met ?a ?b))";
    assert_eq!(solved(&pddl(domain, "(:objects x y) (:goal (met x y))")), "(meet x y)\n");
    assert_unsolvable(&pddl(domain, "(:objects x y) (:goal (met x x))"));
}

#[test]
fn a_type_may_have_no_objects() {
    let domain = "(:types ghost) (:predicates (seen ?g - ghost) (calm) (scared))
        (:action haunt :parameters (?g - ghost) :effect (and (seen ?g) (scared)))
        (:action rest :precondition (forall (?g - ghost) (seen ?g)) :effect (calm))";
    assert_eq!(solved(&pddl(domain, "(:goal (calm))")), "(rest)\n");
    assert_unsolvable(&pddl(domain, "(:goal (scared))"));
    assert_unsolvable(&pddl(domain, "(:goal (exists (?g - ghost) (= ?g ?g)))"));
}

#[test]
fn an_action_needs_no_parameters_and_no_precondition() {
    for fields in ["", ":parameters ()", ":precondition ()", ":parameters () :precondition (and)"] {
        let domain = format!("(:predicates (p)) (:action a {fields} :effect (p)) (:action idle)");
        assert_eq!(solved(&pddl(&domain, "(:goal (p))")), "(a)\n");
    }
}

#[test]
fn an_empty_or_true_goal_has_the_empty_plan() {
    let domain = "(:predicates (p) (q)) (:action a :effect (and (not (p)) (q)))";
    for goal in ["(and)", "()", "", "(p)", "(not (q))", "(or (p) (q))"] {
        assert_eq!(solved(&pddl(domain, &format!("(:init (p)) (:goal {goal})"))), "", "{goal}");
    }
}

#[test]
fn a_type_a_predicate_an_object_and_an_action_may_share_a_name() {
    let domain = "(:types key) (:predicates (key ?key - key))
        (:action key :parameters (?key - key) :effect (key ?key))";
    assert_eq!(solved(&pddl(domain, "(:objects key - key) (:goal (key key))")), "(key key)\n");
}

#[test]
fn names_may_begin_with_a_keyword_or_be_one() {
    let domain = "(:types either-way) (:predicates (android ?x) (not-done) (at ?x ?y) (order) (when-ready))
        (:action forall-at-once :parameters (?x - either-way) :precondition (and (android ?x) (not-done))
          :effect (and (not (not-done)) (at ?x end) (order) (when-ready)))
        (:constants end)";
    let problem = "(:objects start true - either-way) (:init (android start) (not-done))
        (:goal (and (at start end) (order)))";
    assert_eq!(solved(&pddl(domain, problem)), "(forall-at-once start)\n");
}

#[test]
fn a_comment_may_end_the_file() {
    let mut files = pddl("(:predicates (p)) (:action a :effect (p))", "(:goal (p))");
    files[0].text += " ; (no newline follows";
    files[1].text += ";";
    assert_eq!(solved(&files), "(a)\n");
}

#[test]
fn case_and_the_order_of_files_do_not_matter() {
    let domain = "(:TYPES Étage) (:Predicates (Lit ?X - éTAGE)) (:ACTION Light :Parameters (?y - ÉTAGE) :EFFECT (LIT ?Y))";
    let mut files = pddl(domain, "(:objects Дом - étage) (:goal (AND (lit ДОМ)))");
    assert_eq!(solved(&files), "(Light Дом)\n");
    files.reverse();
    assert_eq!(solved(&files), "(Light Дом)\n");
    let joined = SourceFile::new("both", format!("{}\n{}", files[0].text, files[1].text));
    assert_eq!(solved(&[joined]), "(Light Дом)\n");
}

#[test]
fn either_and_several_parents_are_unions() {
    let domain =
        "(:types duck - swimmer duck - flier fish - swimmer stone) (:predicates (wet ?x) (high ?x))
        (:action dip :parameters (?x - (either swimmer stone)) :effect (wet ?x))
        (:action fly :parameters (?x - flier) :effect (high ?x))";
    let problem = |goal| format!("(:objects d - duck f - fish s - stone o) (:goal {goal})");
    assert_eq!(
        solved(&pddl(domain, &problem("(and (wet d) (high d) (wet s))"))).lines().count(),
        3
    );
    assert_unsolvable(&pddl(domain, &problem("(high f)")));
    assert_unsolvable(&pddl(domain, &problem("(wet o)")));
}

#[test]
fn conditional_effects_read_the_old_state() {
    let domain = "(:predicates (on) (done))
        (:action toggle :effect (and (done) (when (on) (not (on))) (when (not (on)) (on))))";
    assert_eq!(solved(&pddl(domain, "(:goal (and (done) (not (on))))")), "(toggle)\n(toggle)\n");
}

#[test]
fn a_disjunctive_goal_holds_in_the_final_state() {
    let domain = "(:predicates (p) (q) (r))
        (:action spoil :effect (and (r) (not (p)))) (:action mend :precondition (r) :effect (q))";
    assert_eq!(
        solved(&pddl(domain, "(:init (p)) (:goal (and (r) (or (p) (q))))")),
        "(spoil)\n(mend)\n"
    );
}

#[test]
fn many_independent_disjunctions_do_not_multiply() {
    let domain = "(:predicates (a ?x) (b ?x) (done))
        (:action set-a :parameters (?x) :effect (a ?x)) (:action set-b :parameters (?x) :effect (b ?x))
        (:action finish :precondition (forall (?x) (or (a ?x) (b ?x))) :effect (done))";
    let objects: String = (0..14).map(|index| format!(" o{index}")).collect();
    let init: String = (1..14).map(|index| format!("(a o{index})")).collect();
    for goal in ["(done)", "(forall (?x) (or (a ?x) (b ?x)))"] {
        let plan =
            solved(&pddl(domain, &format!("(:objects{objects}) (:init {init}) (:goal {goal})")));
        assert!(plan.contains(" o0)"), "{plan}");
    }
}

#[test]
fn constants_decide_most_conditional_effects() {
    let domain = "(:types rider floor) (:predicates (bound ?r - rider ?f - floor) (in ?r - rider) (out ?r - rider))
        (:action stop :parameters (?f - floor)
          :effect (forall (?r - rider) (when (and (in ?r) (bound ?r ?f)) (and (not (in ?r)) (out ?r)))))";
    let each = |text: fn(usize) -> String| (0..30).map(text).collect::<String>();
    let problem = format!(
        "(:objects {}) (:init {}) (:goal (and (out r3) (in r4)))",
        each(|i| format!("r{i} - rider f{i} - floor ")),
        each(|i| format!("(in r{i}) (bound r{i} f{i})")),
    );
    assert_eq!(solved(&pddl(domain, &problem)), "(stop f3)\n");
}

#[test]
fn numbers_that_never_change_may_be_compared() {
    let domain = "(:predicates (lifted ?x)) (:functions (weight ?x) (strength))
        (:action lift :parameters (?x) :precondition (<= (* 2 (weight ?x)) (strength)) :effect (lifted ?x))";
    let problem = |goal| {
        format!(
            "(:objects a b c) (:init (= (weight a) 2.5) (= (weight b) 3) (= (strength) 5)) (:goal {goal})"
        )
    };
    assert_eq!(solved(&pddl(domain, &problem("(lifted a)"))), "(lift a)\n");
    assert_unsolvable(&pddl(domain, &problem("(lifted b)")));
    assert_unsolvable(&pddl(domain, &problem("(lifted c)")));
}

#[test]
fn a_computed_table_is_worded_as_its_formula() {
    let Search { model, plan, .. } = search(&samples()[0]);
    let mut json: serde_json::Value = serde_json::from_str(&plan.unwrap().to_json(&model)).unwrap();
    let walk = json["actions"].as_array_mut().unwrap().iter_mut().find(|it| it["name"] == "walk");
    walk.unwrap()["args"] = serde_json::json!(["wren", "press", "plums"]);
    let error = Plan::from_json(&model, &json.to_string()).unwrap_err().to_string();
    assert!(error.contains("(or (path press plums) (path plums press))"), "{error}");
}

#[test]
fn plan_files_name_variants_and_hidden_actions() {
    for files in samples() {
        let Search { model, plan, .. } = search(&files);
        let (plan, json) = plan.map(|plan| (plan.clone(), plan.to_json(&model))).unwrap();
        assert_eq!(Plan::from_json(&model, &json).unwrap().to_text(&model), plan.to_text(&model));
        assert!(!plan.to_tree(&model).contains("(goal"));
    }
}
