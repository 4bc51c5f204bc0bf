//! Runs and repairs of plans on point events.

use almanac::acting::{play, random_disturbance};
use almanac::{Dispatcher, Disturbance, Repair, Repaired};

use super::*;

fn running(files: &[SourceFile], until: i32) -> Dispatcher {
    let Search { model, plan, .. } = search(files);
    let mut dispatcher = Dispatcher::new(model, &plan.unwrap()).unwrap();
    play(&mut dispatcher, &[], until, |_, _| ()).unwrap();
    dispatcher
}

fn repair(dispatcher: &Dispatcher, now: i32, disturbance: Disturbance) -> Result<Repaired, Status> {
    let mut options = Options::default();
    options.node_limit = Some(3000);
    let mut repair = Repair::new(dispatcher, now, &[disturbance], &options).unwrap();
    let status = repair.solve();
    repair.into_result().ok_or(status)
}

fn changed(fluent: &str, value: &str) -> Disturbance {
    Disturbance::Changed { fluent: fluent.to_owned(), value: value.to_owned() }
}

fn added(repaired: &Repaired) -> Vec<String> {
    let (model, plan) = (repaired.dispatcher.model(), repaired.dispatcher.schedule());
    repaired.added.iter().map(|&id| plan.action(model, id).call()).collect()
}

#[test]
fn a_fact_is_disturbed_under_its_own_name_or_its_merged_one() {
    let dispatcher = running(&sample("dairy"), 100);
    for name in ["(lamp)", "lamp"] {
        assert_eq!(added(&repair(&dispatcher, 100, changed(name, "false")).unwrap()), ["(light)"]);
    }
    let moved = repair(&dispatcher, 300, changed("stands/aboard(whey)", "creamery"));
    assert!(moved.is_ok(), "{:?}", moved.err());
}

#[test]
fn a_repair_may_meet_a_goal_in_another_way() {
    let domain = "(:predicates (p) (q) (can-p))
      (:action make-p :precondition (can-p) :effect (and (p) (not (can-p)))) (:action make-q :effect (q))";
    let files = pddl(domain, "(:init (can-p)) (:goal (or (p) (q)))");
    let (model, plan) = read_plan(&model_of(&files), "(make-p)").unwrap();
    let mut dispatcher = Dispatcher::new(model, &plan).unwrap();
    play(&mut dispatcher, &[], 5, |_, _| ()).unwrap();
    assert_eq!(added(&repair(&dispatcher, 5, changed("(p)", "false")).unwrap()), ["(make-q)"]);
}

#[test]
fn most_random_disturbances_are_repaired_twice_over() {
    let (mut tried, mut mended) = (0, 0);
    for (files, seed) in
        SAMPLES.map(sample).iter().flat_map(|files| (0..effort(4)).map(move |seed| (files, seed)))
    {
        let mut dispatcher = running(files, 0);
        for round in 0..2 {
            let end = dispatcher.schedule().makespan();
            let now = dispatcher.now().max(fastrand::Rng::with_seed(seed).i32(1..end)) + 2 * round;
            play(&mut dispatcher, &[], now, |_, _| ()).unwrap();
            let Some(disturbance) = random_disturbance(&dispatcher, now, seed + round as u64)
            else {
                break;
            };
            tried += 1;
            let Ok(repaired) = repair(&dispatcher, now, disturbance) else { break };
            dispatcher = repaired.dispatcher;
            mended += 1;
        }
        play(&mut dispatcher, &[], i32::MAX, |_, _| ()).unwrap();
        assert_eq!(almanac::validate(dispatcher.model(), &dispatcher.schedule()), Ok(()));
    }
    assert!(tried > 25 && mended * 2 > tried, "{mended} of {tried}");
}

#[test]
fn a_leak_is_made_good_by_more_pumping() {
    let dispatcher = running(&sample("cistern"), 50);
    let added = added(&repair(&dispatcher, 50, changed("(water)", "0")).unwrap());
    assert!(added.contains(&"(pump)".to_owned()), "{added:?}");
}
