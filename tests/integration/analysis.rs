//! The paper's worked examples, with its numbers.

use std::sync::Arc;

use almanac::Reachability;
use almanac::model::{ActionId, FluentId};
use almanac::planner::analysis::*;
use almanac::planner::chronicle::{AssertionId, Chronicle, Decision, Domain};

use crate::support::model;

fn domain(text: &str) -> Arc<Domain> {
    Arc::new(Domain::new(model(text)).unwrap())
}

fn analyse(text: &str, level: Reachability) -> (Chronicle, Knowledge) {
    let domain = domain(text);
    let initial = || Chronicle::new(Arc::clone(&domain), true, None).unwrap();
    (initial(), Analyser::new(initial(), level.rounds(), true).finish().unwrap())
}

fn usable(knowledge: &Knowledge) -> Vec<&str> {
    let model = &knowledge.domain.model;
    knowledge
        .domain
        .schemas()
        .map(|(id, _)| model.actions[model.templates[id.index()].action.index()].name.as_str())
        .collect()
}

/// Seven docks on a one-way ring. A move takes 10 and brings three assertions.
const RING: &str = "
    type Dock; instance Dock d0, d1, d2, d3, d4, d5, d6;
    constant Dock next(Dock d);
    next(d0) := d1; next(d1) := d2; next(d2) := d3; next(d3) := d4;
    next(d4) := d5; next(d5) := d6; next(d6) := d0;
    variable Dock loc; predicate fuelled(); predicate crewed();
    action move(Dock from) {
      duration := 10;
      [all] { loc == from :-> next(from); fuelled == true; crewed == true; };
    };
    [start] loc := d0;
    [0, 10] loc == d0 :-> d1;
    [a, a + 10] loc == d2 :-> d3;
    [g, g + 10] loc == d4 :-> d5;
    [m, m + 10] loc == d5 :-> d6;
    [r, r + 2] loc == d1;
    [start] { fuelled := true; crewed := true; };
    a >= start + 10; g >= start + 10; r >= a + 10; r >= m + 10;";
const BETA: AssertionId = AssertionId(1);
const ALPHA: AssertionId = AssertionId(2);
const GAMMA: AssertionId = AssertionId(3);
const MU: AssertionId = AssertionId(4);
const RHO: AssertionId = AssertionId(5);

fn ring() -> (Chronicle, Knowledge) {
    let (mut chronicle, knowledge) = analyse(RING, Reachability::Full);
    for (supporter, consumer) in [(AssertionId(0), BETA), (GAMMA, MU)] {
        chronicle.apply(Decision::Link { supporter, consumer }).unwrap();
    }
    (chronicle, knowledge)
}

#[test]
fn a_change_is_no_possible_supporter_past_another_timeline() {
    let (chronicle, knowledge) = ring();
    let network = CausalNetwork::new(&chronicle, &knowledge).unwrap();
    assert_eq!(network.possible_supporters(ALPHA), [BETA, MU]);
    assert_eq!(network.possible_supporters(GAMMA), [BETA, ALPHA]);
    assert_eq!(network.possible_supporters(RHO), [ALPHA, MU]);
}

#[test]
fn possible_supporters_give_the_bounds_20_40_and_80() {
    let (mut chronicle, knowledge) = ring();
    loop {
        let mut inferred = Vec::new();
        CausalNetwork::new(&chronicle, &knowledge).unwrap().infer(&chronicle, &mut inferred);
        if inferred.is_empty() {
            break;
        }
        inferred.into_iter().for_each(|decision| chronicle.apply(decision).unwrap());
    }
    let earliest = [ALPHA, GAMMA, RHO].map(|id| chronicle.times.earliest(chronicle[id].start));
    assert_eq!(earliest, [20, 40, 80]);
}

#[test]
fn minimal_causal_chains_cost_3_and_12() {
    let (chronicle, knowledge) = ring();
    let network = CausalNetwork::new(&chronicle, &knowledge).unwrap();
    assert_eq!([ALPHA, RHO].map(|id| network.missing_assertions(id)), [3, 12]);
}

fn interdependent(inner_duration: u32) -> String {
    format!(
        "predicate x(); predicate y();
         action a() {{ duration := 10; [start] x := true; [end] y == true; }};
         action b() {{ duration := {inner_duration}; [start] x == true; [end] y := true; }};"
    )
}

#[test]
fn a_self_supporting_loop_is_reachable() {
    assert_eq!(usable(&analyse(&interdependent(7), Reachability::Full).1), ["a", "b"]);
}

#[test]
fn only_enough_rounds_expose_an_unfeasible_loop() {
    let left = |level| usable(&analyse(&interdependent(12), level).1).len();
    assert_eq!([Reachability::Plus, Reachability::One, Reachability::Full].map(left), [2, 2, 0]);
}

#[test]
fn one_round_removes_what_hangs_on_an_unreachable_after_condition() {
    let text = "predicate x(); predicate y(); predicate z();
        action a() { duration := 10; [start] x := true; [end] y == true; };
        action b() { duration := 1; [start] x == true; [end] z := true; };";
    assert_eq!(usable(&analyse(text, Reachability::Plus).1), ["b"]);
    assert!(usable(&analyse(text, Reachability::One).1).is_empty());
}

#[test]
fn an_elementary_action_needs_each_condition_as_late_as_it_may() {
    let text = "predicate here(); predicate vacant();
        action move() {
          duration := 10;
          [start, t] here == true :-> false; [u, end] vacant == true :-> false;
          t < u;
        };
        [start] here := true; [30] vacant := true;";
    let (_, knowledge) = analyse(text, Reachability::Full);
    let facts = &knowledge.grounding().facts;
    let earliest = |fluent| {
        let is_false =
            |&fact: &Fact| facts.atom(facts.variable(fact)).0 == fluent && facts.value(fact).0 == 0;
        knowledge.reachable.earliest((0..facts.len() as Fact).find(is_false).unwrap())
    };
    // The dock need be vacant only at the last tick of the move, which can thus start at 21.
    assert_eq!([FluentId(0), FluentId(1)].map(earliest), [Some(22), Some(31)]);
}

#[test]
fn recursion_without_a_base_case_is_unreachable() {
    let text = "action again() { motivated; [start + 1, end] again(); }; again();";
    assert!(usable(&analyse(text, Reachability::Full).1).is_empty());
}

#[test]
fn a_possible_effect_comes_after_the_subtasks_before_it() {
    let domain = domain(
        "predicate arrived();
         action transport() { motivated; [start, t1] load(); [t2, t3] move(); t1 < t2; t3 < end; };
         action load() { motivated; duration := 4; };
         action move() { duration := 10; [all] arrived == false :-> true; };",
    );
    let delays: Vec<i64> =
        domain.task_effects(ActionId(0), FluentId(0)).iter().map(|effect| effect.delay).collect();
    assert_eq!(delays, [4 + 1 + 10]);
}

#[test]
fn grounding_joins_tables_instead_of_filtering_every_tuple() {
    let places: Vec<String> = (0..300).map(|place| format!("p{place}")).collect();
    let roads: String =
        places.windows(2).map(|pair| format!("road({}, {}) := true;", pair[0], pair[1])).collect();
    let text = format!(
        "type Place; instance Place {}; constant boolean road(Place a, Place b); {roads}
         action trip(Place a, Place b, Place c, Place d, Place e) {{
           road(a, b); road(b, c); road(c, d); road(d, e);
         }};",
        places.join(", ")
    );
    assert_eq!(analyse(&text, Reachability::Off).1.grounding().actions.len(), 296);
}
