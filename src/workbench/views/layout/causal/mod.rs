//! The causal network: a row for each fluent, a column for each action in the order of time.
//!
//! An assertion sits where its fluent's row meets its action's column. A causal link joins two
//! assertions on one fluent, so it runs along a row, and links never cross.

mod columns;
mod focus;

use std::collections::{BTreeMap, BTreeSet};

use self::columns::{Columns, Party};
use super::assertions::{ASSERTION_COLUMNS, Assertions, Track};
use super::stack::{Stack, pack};
use super::subject::Subject;
use crate::model::plan::AssertionRef;
use crate::model::sorting::{Gather, Sort};
use crate::model::{Notation, Time};
use crate::workbench::views::viewport::COLUMN_WIDTH;
use crate::workbench::views::{
    Axis, Column, Form, Glyph, Item, ItemId, Key, Label, Place, Point, Rect, Role, Route, Scene,
    Swatch, Tip, text_width,
};

const LANE: f64 = 28.0;
/// How far below the top of its lane a line runs. The values are written above it.
const BASELINE: f64 = 20.0;
const CAPTION_OFFSET: f64 = 12.0;
const NARROWEST_PLOT: f64 = 260.0;

pub fn layout(subject: &Subject, goal: Option<Key>, possible_supporters: bool) -> Scene {
    let mut scene =
        Scene::new("Causal network", "This plan has no conditions or effects.", &ASSERTION_COLUMNS);
    let assertions = Assertions::new(subject);
    scene.goals = focus::goals(subject, &assertions);
    let open = subject.sketch.open_conditions.iter().filter(|_| possible_supporters);
    let candidates: BTreeSet<_> = open.flat_map(|it| &it.possible_supporters).gather();
    let mut tracks = assertions.tracks(|id| candidates.contains(&id));
    if let Some(goal) = goal.filter(|goal| scene.goals.iter().any(|(key, _)| key == goal)) {
        let kept = focus::leading_to(subject, &assertions, goal);
        retain(&mut tracks, |_, id| kept.contains(&id));
    }
    if subject.is_finished() {
        // An initial value that nothing reads is no part of the network.
        retain(&mut tracks, |chain_length, id| chain_length > 1 || !assertions.is_initial(id));
    }

    let columns = Columns::new(&assertions, subject, &tracks);
    let column_width = (NARROWEST_PLOT / (columns.list.len() + 1) as f64).max(COLUMN_WIDTH);
    let mut network = Network { subject, assertions, scene, places: BTreeMap::new(), column_width };
    let stack = network.place(&tracks, &columns);
    let headings = network.add_columns(&columns);
    // The last values need room for their names.
    let right = columns.list.len() as f64 + 1.0;
    tracks.iter().for_each(|track| network.add_track(track, right));
    network.add_threats();
    if possible_supporters {
        network.add_candidates();
    }
    let mut scene = network.scene;
    stack.finish(&mut scene, Axis::Columns(headings), right);
    scene
}

/// Keeps the assertions that pass a test, which is also told the length of their chain.
fn retain(tracks: &mut Vec<Track>, keep: impl Fn(usize, AssertionRef) -> bool) {
    for track in tracks.iter_mut() {
        for chain in &mut track.chains {
            let length = chain.len();
            chain.retain(|&id| keep(length, id));
        }
        track.chains.retain(|chain| !chain.is_empty());
    }
    tracks.retain(|track| !track.chains.is_empty());
}

/// A value, written beside the assertion that gives or needs it.
struct Caption {
    id: AssertionRef,
    x: f64,
    text: String,
    /// Whether it goes under the line, to leave room for the one before.
    is_below: bool,
}

struct Network<'a> {
    subject: &'a Subject<'a>,
    assertions: Assertions<'a>,
    scene: Scene,
    places: BTreeMap<AssertionRef, Point>,
    /// In pixels, even on a phone.
    column_width: f64,
}

impl Network<'_> {
    /// Chains that are not ordered yet get lanes of their own.
    fn place(&mut self, tracks: &[Track], columns: &Columns) -> Stack {
        let mut stack = Stack::with_baseline(BASELINE - 1.0);
        for track in tracks {
            let hull = |chain: &Vec<AssertionRef>| {
                let places = chain.iter().map(|id| columns.places[id]);
                (places.clone().fold(f64::MAX, f64::min), places.fold(0.0, f64::max) + 0.01)
            };
            let (lanes, count) =
                pack(&track.chains.iter().map(hull).collect::<Vec<_>>(), usize::MAX);
            let mut members = vec![Vec::new(); count];
            track.chains.iter().zip(lanes).for_each(|(chain, lane)| members[lane].extend(chain));
            let mut bottom = stack.bottom();
            for lane in members {
                let placed = lane.iter().map(|&id| (id, columns.places[&id]));
                self.places
                    .extend(placed.clone().map(|(id, x)| (id, Point::new(x, bottom + BASELINE))));
                let is_crowded = self.captions(placed).iter().any(|caption| caption.is_below);
                bottom += if is_crowded { 2.0 * BASELINE + 1.0 } else { LANE };
            }
            stack.add(&track.fluent, bottom - stack.bottom(), 0, None);
        }
        stack
    }

    /// The headings, and a line down each action's column that joins its assertions.
    fn add_columns(&mut self, columns: &Columns) -> Vec<Column> {
        let subject = self.subject;
        let mut items = BTreeMap::<u32, Option<ItemId>>::new();
        let mut headings = Vec::new();
        for (index, column) in columns.list.iter().enumerate() {
            let (heading, item) = match column.party {
                Party::Initial => ("Initially".to_owned(), None),
                Party::Event(_) => ("Event".to_owned(), None),
                Party::Goal(_) => ("Goal".to_owned(), None),
                Party::Watch(_) => ("Watch".to_owned(), None),
                Party::Action(action) => {
                    let again = if items.contains_key(&action) { "… " } else { "" };
                    let add = || self.scene.add_item(action_item(subject, action));
                    let item = *items.entry(action).or_insert_with(add);
                    (format!("{again}{}", subject.wording(Some(action)).action()), item)
                }
            };
            if item.is_some() {
                let lowest = column.members.iter().map(|id| self.places[id].y).fold(0.0, f64::max);
                let ends = [-6.0, lowest].map(|y| Point::new(index as f64 + 0.5, y));
                self.scene.add(
                    Form::Line(ends.to_vec(), Route::Straight, Tip::None),
                    Role::Guide,
                    item,
                );
            }
            headings.push(Column { heading, time: subject.model.time_text(column.time), item });
        }
        headings
    }

    fn add_track(&mut self, track: &Track, right: f64) {
        let mut all: Vec<_> =
            track.chains.iter().flatten().map(|id| (*id, self.places[id])).collect();
        all.order_by(|(_, a), (_, b)| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
        // The longest links first, so that the shorter ones on top of them can be pointed at.
        all.iter().rev().for_each(|&(id, _)| self.add_link(id));
        let items: BTreeMap<_, _> =
            all.iter().map(|&(id, at)| (id, self.add_node(id, at))).gather();
        for lane in all.chunk_by(|(_, a), (_, b)| a.y == b.y) {
            let captions = self.captions(lane.iter().map(|&(id, at)| (id, at.x)));
            for (index, Caption { id, x, text, is_below }) in captions.iter().enumerate() {
                let next = captions[index + 1..].iter().take(3).find(|it| it.is_below == *is_below);
                let until = next.or(captions.get(index + 3)).map_or(right, |next| next.x);
                let y = lane[0].1.y + if *is_below { CAPTION_OFFSET } else { -CAPTION_OFFSET };
                let rect = Rect::new(*x, y, until, y).grown(0.0, 7.5);
                self.scene.add(
                    Form::Box(rect, Some(Label::new(text, Place::Start))),
                    Role::Caption,
                    items[id],
                );
            }
        }
    }

    /// The value that each change gives, and that each unsupported condition needs, in order.
    fn captions(&self, placed: impl Iterator<Item = (AssertionRef, f64)>) -> Vec<Caption> {
        let caption = |(id, x): (AssertionRef, f64)| {
            let (assertion, wording) = (self.subject.assertion(id), self.subject.wording(id.owner));
            let needed = assertion
                .kind
                .condition()
                .filter(|_| !self.assertions.supporters.contains_key(&id));
            let sides = [needed.map(|_| false), assertion.kind.effect().map(|_| true)]
                .into_iter()
                .flatten();
            let values: Vec<_> =
                sides.map(|is_effect| wording.value(assertion, is_effect)).collect();
            (!values.is_empty())
                .then(|| Caption { id, x, text: values.join("→"), is_below: false })
        };
        let mut captions: Vec<_> = placed.filter_map(caption).collect();
        captions.order_by(|a, b| a.x.total_cmp(&b.x));
        for index in 1..captions.len() {
            let (before, x) = (&captions[index - 1], captions[index].x);
            let is_tight = text_width(&before.text) + 5.0 > (x - before.x) * self.column_width;
            captions[index].is_below = is_tight && !before.is_below;
        }
        captions
    }

    fn add_node(&mut self, id: AssertionRef, at: Point) -> Option<ItemId> {
        let (glyph, role, name) = match self.assertions.kind(id).1 {
            _ if self.assertions.is_open(id) => (Glyph::Triangle, Role::Open, "open condition"),
            Role::Event => (Glyph::Square, Role::Event, "given"),
            Role::Goal => (Glyph::Diamond, Role::Goal, "goal"),
            Role::Persistence => (Glyph::Ring, Role::Persistence, "needs the value"),
            _ => (Glyph::Dot, Role::Change, "changes it"),
        };
        let item = self.scene.add_item(self.assertions.item(id));
        self.scene.add(Form::Mark(at, glyph), role, item);
        self.scene.explain(Swatch::Mark(glyph), role, name);
        item
    }

    fn add_link(&mut self, consumer: AssertionRef) {
        if let Some(&supporter) = self.assertions.supporters.get(&consumer) {
            self.add_edge(Key::Link(consumer), [supporter, consumer], Role::Link, "causal link");
        }
    }

    fn add_threats(&mut self) {
        for &(first, second) in &self.subject.sketch.threats {
            // From right to left, so that it bows under the line, away from the captions.
            let x = |id| self.places.get(&id).map(|at: &Point| at.x);
            let ends = if x(first) < x(second) { [second, first] } else { [first, second] };
            self.add_edge(Key::Threat(first, second), ends, Role::Threat, "threat");
        }
    }

    fn add_candidates(&mut self) {
        for open in &self.subject.sketch.open_conditions {
            for &supporter in &open.possible_supporters {
                let key = Key::Candidate { supporter, consumer: open.assertion };
                self.add_edge(
                    key,
                    [supporter, open.assertion],
                    Role::Possible,
                    "possible supporter",
                );
            }
        }
    }

    fn add_edge(&mut self, key: Key, ends: [AssertionRef; 2], role: Role, name: &str) {
        let [Some(&from), Some(&to)] = ends.map(|id| self.places.get(&id)) else { return };
        let (subject, assertions, [first, second]) = (self.subject, &self.assertions, ends);
        let [giver, taker] = ends.map(|id| subject.assertion(id));
        let facts = match (role, giver.kind.effect()) {
            (Role::Link | Role::Possible, Some(value)) => {
                let wording = subject.wording(first.owner);
                vec![
                    match subject.model.notation {
                        Notation::Fape => {
                            format!("{} is {}", wording.fluent(giver), wording.term(value))
                        }
                        _ => subject.wording(second.owner).condition(taker),
                    },
                    name.to_owned(),
                    subject.time_text(first.owner, subject.model.written_times(giver)[1]),
                    subject.time_text(second.owner, subject.model.written_times(taker)[0]),
                    assertions.source(second),
                    assertions.source(first),
                ]
            }
            _ => {
                let text =
                    format!("{} may overlap {}", assertions.text(first), assertions.text(second));
                let sources =
                    format!("{} and {}", assertions.source(first), assertions.source(second));
                vec![text, name.to_owned(), String::new(), String::new(), sources]
            }
        };
        let item = Item::new(key, vec![taker.condition_span(), giver.span], facts)
            .related_to(ends.map(Key::Assertion))
            .related_to(ends.iter().filter_map(|id| id.owner.map(Key::Action)));
        let item = self.scene.add_item(item);
        let route =
            if role == Role::Link && from.x < to.x { Route::Straight } else { Route::Bowed };
        let tip = if role == Role::Threat { Tip::None } else { Tip::ArrowToMark };
        self.scene.add(Form::Line(vec![from, to], route, tip), role, item);
        self.scene.explain(Swatch::Line, role, name);
    }
}

/// An action, under the columns of the assertions.
fn action_item(subject: &Subject, action: u32) -> Item {
    let owner = Some(action);
    let mut facts = vec![
        subject.wording(owner).action(),
        "action".to_owned(),
        subject.time_text(owner, Time::START),
        subject.time_text(owner, subject.end_of(action)),
    ];
    facts.resize(ASSERTION_COLUMNS.len() - 1, String::new());
    facts.push(subject.variables_text(owner, None));
    Item::new(Key::Action(action), subject.action_spans(action), facts)
}
