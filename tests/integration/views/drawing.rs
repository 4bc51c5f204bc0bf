use almanac::model::flexible::FlexiblePlan;
use almanac::workbench::views::{
    Annotations, Aspect, Camera, Emphasis, Form, Grouping, Label, Picture, Place, Point, Rect,
    Role, Scene, Size, Theme, View, Viewport, export_svg, layout,
};

use super::layouts::{CAUSAL, scene_of};
use super::plans;

const DESKTOP: Size = Size { width: 830.0, height: 700.0 };
const PHONE: Size = Size { width: 390.0, height: 420.0 };
const VIEWS: [View; 9] = [
    View::Gantt(Grouping::Action),
    View::Gantt(Grouping::Object),
    View::Gantt(Grouping::Task),
    View::Timelines { unused: true },
    CAUSAL,
    View::Tasks,
    View::Model(Aspect::Transitions),
    View::Model(Aspect::Types),
    View::Model(Aspect::Calls),
];

fn picture(scene: &Scene, viewport: &Viewport) -> Picture {
    Picture::new(scene, viewport, &Emphasis::default())
}

fn assert_legible(scene: &Scene, viewport: &Viewport) {
    let picture = picture(scene, viewport);
    let texts: Vec<_> = picture.texts().collect();
    let pane = Rect::new(0.0, 0.0, viewport.size.width, viewport.size.height);
    for (index, &(text, room)) in texts.iter().enumerate() {
        assert!(pane.encloses(room), "{}: `{text}` is clipped", scene.title);
        let other = texts[..index].iter().find(|(_, other)| other.overlaps(room));
        assert_eq!(other, None, "{}: overlapped by `{text}`", scene.title);
    }
}

#[test]
fn no_label_overlaps_or_is_clipped_at_any_zoom() {
    let finished =
        plans::gallery().chain([plans::errands(4), plans::errands(60)]).map(|(model, plan)| {
            let flexible = FlexiblePlan::new(&model, &plan);
            (flexible.model().clone(), flexible.sketch())
        });
    let partial = ["teatime", "bakery", "islands"].map(|id| plans::partial(id, 3));
    let mut random = fastrand::Rng::with_seed(3);
    for (model, sketch) in finished.chain(partial) {
        for view in VIEWS {
            let scene = layout(&model, &sketch, view, "", &Annotations::default());
            for size in [DESKTOP, PHONE] {
                assert_legible(&scene, &Viewport::new(&scene, size, Some(Camera::FIT)));
                let mut viewport = Viewport::new(&scene, size, None);
                for _ in 0..6 {
                    assert_legible(&scene, &viewport);
                    let [dx, dy] = [(); 2].map(|()| random.f64() * 600.0 - 400.0);
                    viewport = viewport
                        .zoomed(0.5 + 2.0 * random.f64(), viewport.plot.centre())
                        .panned(dx, dy);
                }
            }
        }
    }
}

#[test]
fn long_names_are_whole_on_a_phone() {
    let model = crate::support::model(
        "type Thing; instance Thing the_first_of_the_things, the_second_of_the_things;
        function boolean joined(Thing a, Thing b);
        action join(Thing a, Thing b) { duration := 3; [end] joined(a, b) := true; };
        [end] joined(the_first_of_the_things, the_second_of_the_things) == true;",
    );
    let plan = crate::support::plan(&model, Default::default());
    let scene = scene_of(&model, &plan, VIEWS[0], "");
    let picture = picture(&scene, &Viewport::new(&scene, PHONE, None));
    let texts: Vec<_> = picture.texts().map(|(text, _)| text).collect();
    assert!(
        texts.join(" ").contains("join(the_first_of_the_things, the_second_of_the_things)"),
        "{texts:?}"
    );
}

#[test]
fn the_causal_network_of_twenty_actions_opens_whole_with_every_name() {
    let (model, plan) = plans::errands(4);
    let scene = scene_of(&model, &plan, CAUSAL, "");
    let viewport = Viewport::new(&scene, DESKTOP, None);
    assert!(viewport.plot.encloses(viewport.rect_to_pixels(scene.bounds)));
    let svg = picture(&scene, &viewport).to_svg(Theme::Light);
    let captions = scene.shapes.iter().filter(|shape| shape.role == Role::Caption).count();
    let values = ["kitchen", "hall", "garden", "pip", "moss", "true", "false"];
    assert_eq!(svg.lines().filter(|line| values.contains(line)).count(), captions);
    assert_eq!(svg.lines().filter(|line| line.ends_with(')')).count(), 20);
}

#[test]
fn zooming_keeps_the_point_under_the_pointer_and_panning_stops_at_the_edge() {
    let (model, plan) = plans::errands(40);
    let scene = scene_of(&model, &plan, VIEWS[0], "");
    let (opened, pointer) = (Viewport::new(&scene, DESKTOP, None), Point::new(500.0, 300.0));
    let zoomed = opened.zoomed(3.0, pointer);
    assert!(zoomed.to_pixels(opened.to_scene(pointer)).distance(pointer) < 1e-6);
    assert_ne!(zoomed, opened);
    assert_eq!(opened.panned(50.0, 50.0), opened);

    let fitted = Viewport::new(&scene, DESKTOP, Some(Camera::FIT));
    assert!(fitted.plot.encloses(fitted.rect_to_pixels(scene.bounds)));

    let last = scene.items.len() as u32 - 1;
    let place = scene.place_of(last).unwrap();
    let moved = zoomed.revealing(place);
    assert_eq!(picture(&scene, &moved).item_at(moved.to_pixels(place.centre())), Some(last));
}

#[test]
fn a_frame_of_a_thousand_actions_has_few_elements() {
    let (model, plan) = plans::errands(200);
    for view in VIEWS {
        let scene = scene_of(&model, &plan, view, "");
        for camera in [None, Some(Camera::FIT)] {
            let svg = picture(&scene, &Viewport::new(&scene, DESKTOP, camera)).to_svg(Theme::Dark);
            assert!(svg.matches("/>").count() < 2500, "{view:?}");
        }
    }
    let export = export_svg(&scene_of(&model, &plan, VIEWS[0], ""), Theme::Light);
    assert_eq!(export.lines().filter(|line| line.ends_with(')')).count(), 1000);
}

#[test]
fn markup_in_a_label_stays_text() {
    let mut scene = Scene::default();
    let label = Label::new("</text><script>a&b opacity=\"0.999\" \u{7}", Place::Start);
    scene.add(Form::Box(Rect::new(0.0, 0.0, 380.0, 20.0), Some(label)), Role::Action, None);
    scene.enclose_shapes();
    let svg = export_svg(&scene, Theme::Light);
    assert!(
        svg.contains("&lt;/text&gt;&lt;script&gt;a&amp;b opacity=&quot;0.999&quot; \u{fffd}\n"),
        "{svg}"
    );
}
