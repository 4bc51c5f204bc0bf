//! Timelines: each fluent's value over time, with its changes and persistences.

use super::assertions::{ASSERTION_COLUMNS, Assertions, Track};
use super::stack::{LANE, Stack, bar, pack, time_axis};
use super::subject::Subject;
use crate::model::plan::AssertionRef;
use crate::model::sorting::Sort;
use crate::model::{ObjectId, Time};
use crate::workbench::views::{
    Form, Glyph, ItemId, Label, Place, Point, Rect, Role, Scene, Swatch,
};

const OVERHANG: f64 = 0.12;
const STRIP_PITCH: f64 = 6.0;
/// Persistences past this many at once share the last strip.
const MOST_STRIPS: usize = 4;

pub fn layout(subject: &Subject, with_unused: bool) -> Scene {
    let scene =
        Scene::new("Timelines", "This plan reads and changes no fluent.", &ASSERTION_COLUMNS);
    let assertions = Assertions::new(subject);
    let tracks = assertions.tracks(|_| with_unused);
    let ends = tracks.iter().flat_map(|track| track.chains.iter().flatten());
    let ends = ends.map(|&id| subject.earliest(id.owner, subject.assertion(id).end));
    let last =
        subject.actions().into_iter().map(|action| subject.earliest(Some(action), Time::END));
    let end = subject.x(ends.chain(last).chain(subject.annotations.run_horizon).fold(1, i32::max));
    // The first and the last values get room for their names.
    let (left, right) = (-end * OVERHANG, end * (1.0 + OVERHANG));
    let mut chart = Timelines { subject, assertions, scene, stack: Stack::default(), left, right };
    tracks.iter().for_each(|track| chart.add_track(track));
    let Timelines { mut scene, stack, .. } = chart;
    stack.finish(&mut scene, time_axis(subject.model), right);
    scene.bounds.left = left;
    scene
}

struct Timelines<'a> {
    subject: &'a Subject<'a>,
    assertions: Assertions<'a>,
    scene: Scene,
    stack: Stack,
    left: f64,
    right: f64,
}

impl Timelines<'_> {
    fn extent(&self, id: AssertionRef) -> (f64, f64) {
        let (subject, assertion) = (self.subject, self.subject.assertion(id));
        let x = |time| subject.x(subject.earliest(id.owner, time));
        (x(assertion.start), x(assertion.end))
    }

    /// Chains that may still overlap get lanes of their own.
    fn add_track(&mut self, track: &Track) {
        let hull = |chain: &Vec<AssertionRef>| {
            let (start, _) = self.extent(chain[0]);
            (start, chain.iter().map(|&id| self.extent(id).1).fold(start, f64::max))
        };
        let (places, count) = pack(&track.chains.iter().map(hull).collect::<Vec<_>>(), usize::MAX);
        let mut lanes = vec![Vec::new(); count];
        for (chain, lane) in track.chains.iter().zip(places) {
            // An unsupported chain does not read the value of the chain before it.
            if self.assertions.is_open(chain[0]) {
                lanes.push(chain.clone());
            } else {
                lanes[lane].extend(chain);
            }
        }
        let top = self.stack.bottom();
        let mut bottom = top;
        for mut lane in lanes.into_iter().filter(|lane| !lane.is_empty()) {
            lane.order_by_key(|&id| self.assertions.order(id));
            bottom = self.add_lane(lane, bottom);
        }
        self.stack.add(&track.fluent, bottom - top, 0, None);
    }

    /// Returns the bottom of the lane.
    fn add_lane(&mut self, lane: Vec<AssertionRef>, top: f64) -> f64 {
        let is_change = |&id: &AssertionRef| self.subject.assertion(id).kind.effect().is_some();
        let (changes, persistences): (Vec<_>, Vec<_>) = lane.into_iter().partition(is_change);
        for (index, &id) in changes.iter().enumerate() {
            let until = changes.get(index + 1).map_or(self.right, |&next| self.extent(next).0);
            self.add_change(id, until, top);
        }
        if changes.is_empty() {
            persistences.iter().for_each(|&id| self.add_unsupported(id, top));
            return top + LANE;
        }
        let extents: Vec<_> = persistences.iter().map(|&id| self.extent(id)).collect();
        let (strips, count) = pack(&extents, MOST_STRIPS);
        for (id, strip) in persistences.into_iter().zip(strips) {
            self.add_persistence(id, top + LANE + STRIP_PITCH * strip as f64);
        }
        top + LANE + STRIP_PITCH * count as f64 + if count > 0 { 2.0 } else { 0.0 }
    }

    fn add_change(&mut self, id: AssertionRef, until: f64, top: f64) {
        let (assertion, wording) = (self.subject.assertion(id), self.subject.wording(id.owner));
        let Some(effect) = assertion.kind.effect() else { return };
        let (value, (start, end)) = (wording.value(assertion, true), self.extent(id));
        let item = self.scene.add_item(self.assertions.item(id));
        let is_initial = self.assertions.is_initial(id);
        let since = if is_initial { self.left } else { end };
        if since < until {
            let is_false = self.subject.value(id.owner, effect) == Some(ObjectId::FALSE);
            let role = if is_false { Role::Muted } else { Role::Value };
            let label = Label::new(&value, Place::Centre);
            self.scene.add(Form::Box(bar(since, until, top), Some(label)), role, item);
            self.scene.explain(Swatch::Box, Role::Value, "value");
        }
        if !is_initial {
            let label = Label::new(format!("→ {value}"), Place::Centre).or_just(value);
            let (name, role) = if id.owner.is_some() {
                ("change", Role::Change)
            } else {
                self.assertions.kind(id)
            };
            self.scene.add(Form::Box(bar(start, end, top), Some(label)), role, item);
            self.scene.explain(Swatch::Box, role, name);
        }
        self.add_flaws(id, Point::new(start, top + 6.0), item);
    }

    fn add_persistence(&mut self, id: AssertionRef, y: f64) {
        let ((start, end), (name, role)) = (self.extent(id), self.assertions.kind(id));
        let item = self.scene.add_item(self.assertions.item(id));
        if role == Role::Goal {
            self.scene.add(Form::Mark(Point::new(end, y), Glyph::Diamond), role, item);
            self.scene.explain(Swatch::Mark(Glyph::Diamond), role, name);
        } else {
            self.scene.explain(Swatch::Strip, role, name);
        }
        self.scene.add(Form::Box(Rect::new(start, y - 2.0, end, y + 2.0), None), role, item);
        self.add_flaws(id, Point::new(start, y), item);
    }

    /// A persistence with no value above it says which value it needs.
    fn add_unsupported(&mut self, id: AssertionRef, top: f64) {
        let (start, end) = self.extent(id);
        let item = self.scene.add_item(self.assertions.item(id));
        let text = format!(
            "needs {}",
            self.subject.wording(id.owner).value(self.subject.assertion(id), false)
        );
        let label = Label::new(text, Place::Beside(end));
        self.scene.add(Form::Box(bar(start, end, top), Some(label)), Role::Open, item);
        self.add_flaws(id, Point::new(start, top + 6.0), item);
    }

    fn add_flaws(&mut self, id: AssertionRef, at: Point, item: Option<ItemId>) {
        for (has, at, glyph, role, name) in [
            (self.assertions.is_open(id), at, Glyph::Triangle, Role::Open, "open condition"),
            (
                self.assertions.is_threatened(id),
                Point { x: self.extent(id).1, ..at },
                Glyph::Cross,
                Role::Threat,
                "threat",
            ),
        ] {
            if has {
                self.scene.add(Form::Mark(at, glyph), role, item);
                self.scene.explain(Swatch::Mark(glyph), role, name);
            }
        }
    }
}
