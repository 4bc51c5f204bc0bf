//! The temporal network: a row for each time point, with its window and the constraints on it.

use std::collections::BTreeMap;

use crate::model::plan::{Owner, Sketch, Window};
use crate::model::sorting::Sort;
use crate::model::{PointId, Ticks, Time};
use crate::planner::chronicle::Decision;
use crate::workbench::stepper::words::Names;
use crate::workbench::stepper::words::conclusions::latitude;
use crate::workbench::stepper::words::timing::{Constraint, Ground, Timing, point_of};
use crate::workbench::views::{
    Axis, Chart, Form, Glyph, Item, Key, Label, Place, Point, Rect, Role, Route, Row, Scene,
    Swatch, Tip,
};

const ROW: f64 = 26.0;

type Node = (Owner, PointId);

pub fn scene(names: Names, decisions: &[Decision], before: &Sketch, after: &Sketch) -> Scene {
    let window = |sketch: &Sketch, (owner, point): Node| {
        latitude(sketch, owner).map(|latitude| latitude.windows[point.index()])
    };
    let nodes = nodes(&names, after);
    let windows: Vec<Window> = nodes.iter().filter_map(|&node| window(after, node)).collect();
    let last = windows.iter().map(|it| it.latest.unwrap_or(it.earliest)).max().unwrap_or(0);
    let scale = names.model.time_scale();
    let mut drawing = Drawing {
        scene: Scene::new("Temporal network", "", &["Name", "Earliest", "Latest"]),
        names,
        right: (scale.to_units(last) * 1.25).max(1.0),
        rows: Vec::new(),
        places: BTreeMap::new(),
    };
    for (&node, &now) in nodes.iter().zip(&windows) {
        drawing.add_point(node, now, window(before, node) != Some(now));
    }
    let timing = Timing::new(names, decisions);
    for constraint in tightest(&timing.constraints) {
        drawing.add_constraint(&timing, constraint);
    }
    let Drawing { mut scene, rows, right, .. } = drawing;
    scene.bounds = Rect::new(0.0, 0.0, right, ROW * rows.len() as f64);
    let axis = Axis::Time { ticks_per_unit: scale.ticks_per_unit().into() };
    scene.chart = Some(Chart { axis, rows, baseline: ROW / 2.0 });
    scene
}

/// The origin, the problem's own points, each action's by its start, and the end of the plan.
fn nodes(names: &Names, sketch: &Sketch) -> Vec<Node> {
    let mut owners: Vec<_> =
        names.owners().filter(|&owner| !names.is_hidden_owner(owner)).collect();
    owners.order_by_key(|&owner| {
        latitude(sketch, owner).map(|it| it.windows[PointId::START.index()].earliest)
    });
    let points = owners.into_iter().flat_map(|owner| {
        let inner = (PointId::END.index() + 1..names.body(owner).points.len()).map(PointId::new);
        let [start, end] = [PointId::START, PointId::END].map(|point| owner.map(|_| point));
        start.into_iter().chain(inner).chain(end).map(move |point| (owner, point))
    });
    [(None, PointId::ORIGIN)].into_iter().chain(points).chain([(None, PointId::END)]).collect()
}

/// One constraint for each ordered pair of points, without those that go without saying.
fn tightest(constraints: &[Constraint]) -> impl Iterator<Item = &Constraint> {
    let mut best = BTreeMap::<_, &Constraint>::new();
    for it in
        constraints.iter().filter(|it| !matches!(it.ground, Ground::Rule(_) | Ground::Longest))
    {
        let kept = best.entry((point_of(it.earlier), point_of(it.later))).or_insert(it);
        if it.weight() > kept.weight() {
            *kept = it;
        }
    }
    best.into_values()
}

struct Drawing<'a> {
    scene: Scene,
    names: Names<'a>,
    right: f64,
    rows: Vec<Row>,
    places: BTreeMap<Node, (Point, Key)>,
}

impl Drawing<'_> {
    fn x(&self, ticks: Ticks) -> f64 {
        self.names.model.time_scale().to_units(ticks.max(0))
    }

    fn add_point(&mut self, (owner, point): Node, window: Window, changed: bool) {
        let (model, top) = (self.names.model, ROW * self.rows.len() as f64);
        let name = self.names.moment(owner, Time::at(point)).replace('`', "");
        let name = name.strip_prefix("the ").unwrap_or(&name).to_owned();
        let (first, last) =
            (model.time_text(window.earliest), window.latest.map(|it| model.time_text(it)));
        let label = match &last {
            Some(last) if *last == first => first.clone(),
            Some(last) => format!("{first} to {last}"),
            None => format!("{first} or later"),
        };
        let key = Key::Other(self.scene.items.len() as u32);
        let spans =
            self.names.template(owner).map(|it| model.action_of(it).span).into_iter().collect();
        let facts = vec![name.clone(), first, last.unwrap_or_else(|| "unbounded".to_owned())];
        let item =
            Item { changed, ..Item::new(key, spans, facts).related_to(owner.map(Key::Action)) };
        let item = self.scene.add_item(item);
        self.rows.push(Row { top, bottom: top + ROW, heading: name, indent: 0, item });
        let (left, right) =
            (self.x(window.earliest), window.latest.map_or(self.right, |it| self.x(it)));
        let place = Point::new(left, top + ROW / 2.0);
        let is_wide = right - left > self.right / 8.0;
        let label = Label::new(label, if is_wide { Place::Centre } else { Place::Beside(right) });
        self.scene.add(
            Form::Box(Rect::new(left, top + 4.0, right, top + ROW - 4.0), Some(label)),
            Role::Muted,
            item,
        );
        self.scene.add(Form::Mark(place, Glyph::Dot), Role::Link, item);
        self.scene.explain(Swatch::Mark(Glyph::Dot), Role::Link, "earliest time");
        self.scene.explain(Swatch::Box, Role::Muted, "window");
        self.places.insert((owner, point), (place, key));
    }

    fn add_constraint(&mut self, timing: &Timing, constraint: &Constraint) {
        let [from, to] = [constraint.earlier, constraint.later]
            .map(|it| self.places.get(&point_of(it)).copied());
        let Some(((mut from, earlier), (mut to, later))) = from.zip(to) else { return };
        // A constraint on the clock leaves the origin's row at its own time.
        let origin = (None, PointId::ORIGIN);
        let weight = constraint.weight().clamp(-i64::from(Ticks::MAX), Ticks::MAX.into()) as Ticks;
        let is_deadline = point_of(constraint.later) == origin;
        if point_of(constraint.earlier) == origin {
            if weight <= 0 {
                return;
            }
            from.x = self.x(weight);
        } else if is_deadline {
            to.x = self.x(-weight);
        }
        let (role, legend) = match constraint.ground {
            _ if is_deadline => (Role::Deadline, "deadline"),
            Ground::Condition(_) | Ground::Reachability | Ground::Promise(_) => {
                (Role::Possible, "inferred bound")
            }
            _ => (Role::Link, "must come first"),
        };
        let remark = timing.describe(constraint);
        let key = Key::Other(self.scene.items.len() as u32);
        let facts = vec![remark.text.replace('`', ""), String::new(), String::new()];
        let item = self.scene.add_item(
            Item::new(key, remark.span.into_iter().collect(), facts).related_to([earlier, later]),
        );
        self.scene.add(Form::Line(vec![from, to], Route::Straight, Tip::ArrowToMark), role, item);
        self.scene.explain(Swatch::Line, role, legend);
    }
}
