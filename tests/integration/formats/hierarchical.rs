//! HDDL.

use super::*;

const SWITCHES: &str = "(:predicates (on) (seen)) (:task look :parameters ())
    (:action up :precondition (not (on)) :effect (on))
    (:action down :precondition (on) :effect (not (on)))
    (:method when-on :parameters () :task (look) :precondition (on) :subtasks ())";

#[test]
fn a_method_may_have_no_subtasks() {
    let files = pddl(SWITCHES, "(:htn :ordered-subtasks (and (up) (look) (down)))");
    assert_eq!(solved(&files), "==>\n0 up\n1 down\nroot 0 2 1\n2 look -> when-on\n<==\n");
}

#[test]
fn the_order_of_the_list_tells_two_equal_subtasks_apart() {
    let domain =
        format!("{SWITCHES} (:method when-off :task (look) :precondition (not (on)) :subtasks ())");
    let files =
        pddl(&domain, "(:htn :subtasks (and (a (up)) (b (look)) (c (look))) :ordering (< a b))");
    let plan = "==>\n0 up\nroot 1 0 2\n1 look -> when-off\n2 look -> when-on\n<==\n";
    assert!(check_plan(&files, plan).is_ok());
}

#[test]
fn a_precondition_is_read_between_the_tasks_around_it() {
    assert_unsolvable(&pddl(SWITCHES, "(:htn :ordered-subtasks (and (look) (up)))"));
    assert_unsolvable(&pddl(SWITCHES, "(:htn :ordered-subtasks (and (up) (down) (look)))"));
    solved(&pddl(SWITCHES, "(:htn :subtasks (and (look) (down) (up)))"));
}

#[test]
fn unordered_tasks_interleave() {
    let domain = "(:predicates (a) (b) (c)) (:task outer) (:task inner)
        (:action first :effect (a)) (:action middle :precondition (a) :effect (b))
        (:action last :precondition (b) :effect (c))
        (:method m :task (outer) :ordered-subtasks (and (first) (last)))
        (:method n :task (inner) :subtasks (middle))";
    let plan = solved(&pddl(domain, "(:htn :subtasks (and (outer) (inner)))"));
    assert_eq!(primitive_lines(&plan), "(first)\n(middle)\n(last)\n");
    assert_unsolvable(&pddl(
        domain,
        "(:htn :subtasks (and (x (outer)) (y (inner))) :ordering (x < y))",
    ));
}

#[test]
fn actions_come_only_from_tasks_and_goals_still_count() {
    assert_unsolvable(&pddl(SWITCHES, "(:htn :subtasks ()) (:goal (on))"));
    assert_unsolvable(&pddl(SWITCHES, "(:htn :subtasks (up)) (:goal (not (on)))"));
    assert_eq!(solved(&pddl(SWITCHES, "(:htn :subtasks ())")), "==>\nroot\n<==\n");
}

#[test]
fn a_method_may_narrow_repeat_or_fix_the_arguments_of_its_task() {
    let domain = "(:types cat dog - pet) (:constants rex - dog) (:predicates) (:task greet :parameters (?a ?b - pet))
        (:method same :parameters (?c - cat) :task (greet ?c ?c) :subtasks ())
        (:method fixed :parameters (?p - pet) :task (greet rex ?p) :constraints (sortof ?p - cat) :subtasks ())";
    let problem = |args| format!("(:objects tom kit - cat) (:htn :subtasks (greet {args}))");
    assert!(solved(&pddl(domain, &problem("tom tom"))).contains("-> same"));
    assert!(solved(&pddl(domain, &problem("rex kit"))).contains("-> fixed"));
    assert_unsolvable(&pddl(domain, &problem("tom kit")));
    assert_unsolvable(&pddl(domain, &problem("rex rex")));
}

#[test]
fn an_action_that_changes_nothing_can_still_be_a_subtask() {
    let domain = "(:predicates (at ?x))
        (:action go :parameters (?a ?b) :precondition (at ?a) :effect (and (not (at ?a)) (at ?b)))";
    let plan =
        solved(&pddl(domain, "(:objects here) (:htn :subtasks (go here here)) (:init (at here))"));
    assert_eq!(primitive_lines(&plan), "(go here here)\n");
}

#[test]
fn the_initial_network_has_parameters_and_constraints() {
    let plan = solved(&samples()[2]);
    assert!(
        plan.contains("launder wool -> clean-then-dry")
            && plan.contains("clean wool -> already-clean\n"),
        "{plan}"
    );
    // Every line but the frame is the child of exactly one other.
    let lists =
        plan.lines().filter_map(|line| line.strip_prefix("root").or(line.split("->").nth(1)));
    let mut children: Vec<usize> =
        lists.flat_map(str::split_whitespace).filter_map(|id| id.parse().ok()).collect();
    children.sort_unstable();
    assert_eq!(children, (0..plan.lines().count() - 3).collect::<Vec<_>>());
}

#[test]
fn a_task_may_state_an_empty_precondition_and_effect() {
    let domain = SWITCHES.replace("(:task look", "(:task look :precondition () :effect (and)");
    let plan = solved(&pddl(&domain, "(:htn :ordered-subtasks (and (up) (look)))"));
    assert_eq!(plan, "==>\n0 up\nroot 0 1\n1 look -> when-on\n<==\n");
}

#[test]
fn a_call_of_a_task_without_methods_gets_a_warning() {
    let domain = format!("{SWITCHES} (:task idle) (:task spare)");
    let files = pddl(&domain, "(:htn :subtasks (and (up) (look) (idle)))");
    let expected = "(idle): `idle` has no method, so this can never be done";
    let mut warnings = messages(&files, Severity::Warning);
    warnings.retain(|it| it.contains("idle") || it.contains("no method"));
    assert_eq!(warnings, [expected]);
    assert_unsolvable(&files);
}

#[test]
fn empty_methods_cost_nothing() {
    let ending = |skip: &str| {
        let domain = format!(
            "(:task go) (:task skip) (:action hop) (:method nothing :task (skip) :subtasks {skip})
            (:method long :task (go) :ordered-subtasks (and (hop) (hop)))
            (:method short :task (go) :ordered-subtasks (and (skip) (skip) (hop)))"
        );
        let mut options = Options::default();
        options.anytime = true;
        let mut solver = Solver::new(model_of(&pddl(&domain, "(:htn :subtasks (go))")), &options);
        (solver.solve(), solver.value())
    };
    assert_eq!(ending("(hop)"), (Status::Optimal, Some(2.0)));
    assert_eq!(ending("()"), (Status::Optimal, Some(1.0)));
}
