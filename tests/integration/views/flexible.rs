use almanac::model::PointId;
use almanac::model::flexible::{FlexiblePlan, ORIGIN, Reason};
use almanac::validate;

use super::plans;
use crate::support::{earliest, least_solution, random_schedule};

#[test]
fn every_solution_of_the_network_is_a_valid_plan() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(7), 0);
    for (model, plan) in plans::gallery().chain([plans::errands(5)]) {
        let flexible = FlexiblePlan::new(&model, &plan);
        // In the other languages, the network's schedules are of a traced model, not the user's.
        if !std::sync::Arc::ptr_eq(flexible.model(), &model) {
            continue;
        }
        validate(&model, &flexible.earliest_plan()).unwrap();
        for schedule in (0..60).filter_map(|_| random_schedule(&flexible, 12, &mut random)) {
            validate(&model, &schedule).unwrap();
            checked += 1;
        }
    }
    assert!(checked > 200, "only {checked} schedules were checked");
}

#[test]
fn windows_and_slack_agree_with_plain_relaxation() {
    for (model, plan) in plans::gallery() {
        let flexible = FlexiblePlan::new(&model, &plan);
        let delayed = |node: usize, time: i32| {
            let mut times = earliest(&flexible);
            times[node] = time;
            least_solution(&flexible, times).map(|times| flexible.rescheduled(|node| times[node]))
        };
        let mut floor = vec![-1000; flexible.points().len()];
        floor[ORIGIN] = 0;
        assert_eq!(least_solution(&flexible, floor), Some(earliest(&flexible)));
        for node in 1..flexible.points().len() {
            let latest = flexible.window(node).latest;
            assert!(delayed(node, latest.unwrap_or(10_000)).is_some());
            assert!(latest.is_none_or(|latest| delayed(node, latest + 1).is_none()));
        }
        for action in plan.actions(&model) {
            let start = flexible.node(Some(action.id()), PointId::START);
            let last = action.start() + flexible.slack(action.id());
            let is_in_time =
                |time| delayed(start, time).is_some_and(|it| it.makespan() <= plan.makespan());
            assert!(is_in_time(last) && !is_in_time(last + 1), "{}", action.name());
        }
    }
}

#[test]
fn readers_of_one_value_are_not_ordered_but_the_next_change_waits_for_them() {
    let (model, plan) = plans::solve_text(
        "fluent boolean lit; fluent boolean read; fluent boolean sewn;
         action study() { duration := 2; [all] lit == true; [all] read == false :-> true; };
         action sew() { duration := 5; [all] lit == true; [all] sewn == false :-> true; };
         action snuff() { duration := 1; [all] lit == true :-> false; };
         [start] { lit := true; read := false; sewn := false; };
         [end] { lit == false; read == true; sewn == true; };",
    );
    let flexible = FlexiblePlan::new(&model, &plan);
    let id = |name| plan.actions(&model).iter().find(|it| it.name() == name).unwrap().id();
    assert_eq!(["study", "sew", "snuff"].map(|name| flexible.slack(id(name))), [3, 0, 0]);
    assert_eq!(flexible.links().len(), 8);

    let cause =
        flexible.cause_of_earliest(flexible.node(Some(id("snuff")), PointId::START)).unwrap();
    assert!(matches!(cause.reason, Reason::Order { first, .. } if first.owner == Some(id("sew"))));
}

#[test]
fn uncertain_delays_keep_their_ranges() {
    let (model, plan) = plans::example("breakfast");
    let flexible = FlexiblePlan::new(&model, &plan);
    let mut ranges: Vec<_> = flexible.contingents().iter().map(|it| (it.min, it.max)).collect();
    ranges.sort_unstable();
    assert_eq!(ranges, [(2, 4), (4, 7)]);
}

#[test]
fn the_network_grows_in_step_with_the_plan() {
    let size = |dishes| {
        let (model, plan) = plans::errands(dishes);
        FlexiblePlan::new(&model, &plan).constraints().len()
    };
    assert!(size(400) <= 10 * size(40) + 100);
}
