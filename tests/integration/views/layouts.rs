use std::sync::Arc;

use almanac::model::flexible::FlexiblePlan;
use almanac::workbench::views::{
    Annotations, Aspect, Form, Grouping, Item, Key, Role, Scene, Selection, View, changes, layout,
};
use almanac::{Model, Plan, SourceFile, Span};

use super::plans;

pub const CAUSAL: View = View::Causal { goal: None, possible_supporters: true };
const GANTT: View = View::Gantt(Grouping::Action);

pub fn scene_of(model: &Arc<Model>, plan: &Plan, view: View, filter: &str) -> Scene {
    let flexible = FlexiblePlan::new(model, plan);
    layout(flexible.model(), &flexible.sketch(), view, filter, &Annotations::default())
}

fn fact<'a>(scene: &Scene, item: &'a Item, column: &str) -> &'a str {
    let index = scene.columns.iter().position(|it| it == column).unwrap();
    item.facts.get(index).map_or("", String::as_str)
}

fn named<'a>(scene: &'a Scene, name: &str) -> &'a Item {
    scene.items.iter().find(|item| item.facts[0] == name).unwrap_or_else(|| panic!("no {name}"))
}

fn headings(scene: &Scene) -> Vec<&str> {
    scene.chart.as_ref().unwrap().rows.iter().map(|row| row.heading.as_str()).collect()
}

fn count(scene: &Scene, role: Role) -> usize {
    scene.shapes.iter().filter(|shape| shape.role == role).count()
}

#[test]
fn a_bar_runs_from_the_start_of_its_action_to_the_end_and_shows_its_slack() {
    let (model, plan) = plans::errands(3);
    let scene = scene_of(&model, &plan, GANTT, "");
    let bars = scene.shapes.iter().filter(|it| matches!(it.role, Role::Series(_)));
    assert_eq!(bars.clone().count(), 15);
    for bar in bars {
        let name = &scene.legend.iter().find(|entry| entry.role == bar.role).unwrap().text;
        assert!(scene.items[bar.item.unwrap() as usize].facts[0].starts_with(name));
    }
    let serve = named(&scene, "serve(moss, d1, garden)");
    assert_eq!(["Start", "End", "Slack"].map(|it| fact(&scene, serve, it)), ["10", "12", "19"]);
    let bar =
        scene.place_of(scene.items.iter().position(|it| it == serve).unwrap() as u32).unwrap();
    assert_eq!((bar.left, bar.right), (10.0, 12.0));
    assert_eq!(crate::sessions::posted(&scene), scene);
}

#[test]
fn rows_group_by_object_and_nest_by_task() {
    let (model, plan) = plans::errands(2);
    assert_eq!(headings(&scene_of(&model, &plan, View::Gantt(Grouping::Object), "PIP")), ["pip"]);

    let (model, plan) = plans::example("breakfast");
    let scene = scene_of(&model, &plan, View::Gantt(Grouping::Task), "toast");
    let rows = scene.chart.as_ref().unwrap().rows.iter();
    let rows: Vec<_> = rows.map(|row| (row.heading.as_str(), row.indent)).collect();
    assert_eq!(rows, [("deadlines", 0), ("breakfast", 0), ("toast", 1)]);
    assert_eq!(fact(&scene, &scene.items[0], "End"), "20");
    assert_eq!(count(&scene, Role::Uncertain), 1);
}

#[test]
fn a_timeline_shows_each_value_in_turn() {
    let (model, plan) = plans::errands(1);
    let scene = scene_of(&model, &plan, View::Timelines { unused: false }, "d0.place");
    let values = scene.shapes.iter().filter_map(|shape| match &shape.form {
        Form::Box(rect, Some(label)) if shape.role == Role::Value => {
            Some((label.text.as_str(), rect.left.max(0.0)))
        }
        _ => None,
    });
    assert_eq!(values.collect::<Vec<_>>(), [("kitchen", 0.0), ("pip", 2.0), ("garden", 12.0)]);

    let rows =
        |unused| headings(&scene_of(&model, &plan, View::Timelines { unused }, "moss")).len();
    assert_eq!([false, true].map(rows), [0, 2]);
}

#[test]
fn every_causal_link_runs_forwards_along_its_row() {
    for (model, plan) in plans::gallery().chain([plans::errands(4)]) {
        let scene = scene_of(&model, &plan, CAUSAL, "");
        assert_eq!(count(&scene, Role::Link), FlexiblePlan::new(&model, &plan).links().len());
        for shape in scene.shapes.iter().filter(|shape| shape.role == Role::Link) {
            let Form::Line(ends, ..) = &shape.form else { panic!("a link is a line") };
            assert!(ends[0].x < ends[1].x && ends[0].y == ends[1].y, "{ends:?}");
        }
    }
}

#[test]
fn the_network_narrows_to_what_leads_to_one_goal() {
    let (model, plan) = plans::errands(2);
    let goals = scene_of(&model, &plan, CAUSAL, "").goals;
    let goal = goals.iter().find(|(_, text)| text == "d1.place == garden").map(|&(key, _)| key);
    let scene = scene_of(&model, &plan, View::Causal { goal, possible_supporters: false }, "");
    assert_eq!(headings(&scene), ["moss.at", "d1.place", "moss.free"]);
    assert!(scene.items.iter().all(|item| item.facts[0] != "go(moss, garden, kitchen)"));
}

#[test]
fn a_partial_plan_shows_each_flaw_and_what_a_step_changed() {
    let (mut open, mut threats, mut changed) = (0, 0, 0);
    for nodes in 1..12 {
        let ((model, before), (_, sketch)) =
            (plans::partial("bakery", nodes), plans::partial("bakery", nodes + 1));
        let annotations =
            Annotations { changed: changes(&model, &before, &sketch), ..Annotations::default() };
        let scene = layout(&model, &sketch, CAUSAL, "", &annotations);
        assert_eq!(count(&scene, Role::Open), sketch.open_conditions.len());
        assert_eq!(count(&scene, Role::Threat), sketch.threats.len());
        for link in &sketch.links {
            let item =
                scene.items.iter().find(|item| item.key == Key::Link(link.consumer)).unwrap();
            assert_eq!(item.changed, before.links.iter().all(|old| old.consumer != link.consumer));
            changed += usize::from(item.changed);
        }
        let tree = layout(&model, &sketch, View::Tasks, "", &annotations);
        assert_eq!(count(&tree, Role::Pending), sketch.unrefined_tasks.len());
        (open, threats) = (open + sketch.open_conditions.len(), threats + sketch.threats.len());
    }
    assert!(open > 0 && threats > 0 && changed > 0, "{open} {threats} {changed}");
}

#[test]
fn the_model_views_show_calls_types_and_transitions() {
    let (model, plan) = plans::example("islands");
    let scene = |aspect| scene_of(&model, &plan, View::Model(aspect), "");
    let calls = scene(Aspect::Calls);
    assert_eq!(fact(&calls, named(&calls, "the problem"), "Calls"), "post");
    let types = scene(Aspect::Types);
    assert_eq!(fact(&types, named(&types, "Parcel"), "Objects"), "postcard, piano");
    let graphs = scene(Aspect::Transitions);
    assert_eq!(
        ["From", "To"].map(|it| fact(&graphs, named(&graphs, "load"), it)),
        ["some Island", "some Boat"]
    );
}

#[test]
fn one_selection_lights_an_action_its_assertions_and_its_text() {
    let (model, plan) = plans::errands(2);
    let (gantt, causal) = (scene_of(&model, &plan, GANTT, ""), scene_of(&model, &plan, CAUSAL, ""));
    let lit = |scene: &Scene, selection: &Selection| -> Vec<String> {
        scene
            .items
            .iter()
            .filter(|item| selection.lights(item))
            .map(|item| item.facts[0].clone())
            .collect()
    };
    let statement = named(&causal, "d1.place == moss :-> garden");
    assert_eq!(lit(&gantt, &Selection::of(statement)), ["serve(moss, d1, garden)"]);
    assert!(
        lit(&causal, &Selection::of(named(&gantt, "serve(moss, d1, garden)")))
            .contains(&statement.facts[0])
    );

    let Span { file, start, .. } = statement.spans[0];
    let cursor = Selection::Source(Span::new(file, start + 1, start + 1));
    assert_eq!(lit(&gantt, &cursor), ["serve(pip, d0, garden)", "serve(moss, d1, garden)"]);
}

#[test]
fn a_compiled_model_shows_the_times_and_names_of_its_text() {
    let domain =
        "(define (domain shed) (:requirements :durative-actions :disjunctive-preconditions)
        (:predicates (primed) (painted) (tarred))
        (:durative-action prime :parameters () :duration (= ?duration 2.5)
          :condition (and) :effect (at end (primed)))
        (:durative-action paint :parameters () :duration (= ?duration 0.75)
          :condition (at start (primed)) :effect (at end (painted))))";
    let problem = "(define (problem one) (:domain shed) (:init) (:goal (or (painted) (tarred))))";
    let (model, plan) =
        plans::solve(&[SourceFile::new("d.pddl", domain), SourceFile::new("p.pddl", problem)]);
    let gantt = scene_of(&model, &plan, GANTT, "");
    let names: Vec<_> = gantt.items.iter().map(|item| item.facts[0].as_str()).collect();
    assert_eq!(names, ["(prime)", "(paint)"]);
    assert_eq!(gantt.place_of(0).unwrap().width(), 2.5);
    for view in [View::Timelines { unused: true }, CAUSAL] {
        let scene = scene_of(&model, &plan, view, "");
        assert!(headings(&scene).contains(&"(primed)"));
        assert!(headings(&scene).iter().all(|it| ["(primed)", "(painted)"].contains(it)));
    }
}

#[test]
fn a_level_is_drawn_in_steps_under_the_actions_that_account_for_it() {
    let model = crate::support::model(
        "reusable integer [0, 3] hands; fluent integer idle; [start] hands := 3; [start] idle := 1;
         action lift() { duration := 4; [all] hands :use 2; };
         action hold() { duration := 3; [all] hands :use 1; };",
    );
    let plan = Plan::from_text(&model, "0: (lift)\n2: (hold)").unwrap();
    let scene = scene_of(&model, &plan, GANTT, "");
    assert_eq!(headings(&scene), ["", "", "hands, 0 to 3"]);
    let steps = scene.items.iter().filter(|it| matches!(it.key, Key::Level(..)));
    let steps: Vec<_> = steps.map(|it| (&*it.facts[0], fact(&scene, it, "Start"))).collect();
    assert_eq!(
        steps,
        [("hands = 1", "0"), ("hands = 0", "2"), ("hands = 2", "4"), ("hands = 3", "5")]
    );
    assert_eq!(count(&scene, Role::Deadline), 2);
    assert_eq!(named(&scene, "hands = 0").related, [Key::Action(0), Key::Action(1)]);
}
