//! A laid-out view: shapes, and the facts that they stand for.

use serde::{Deserialize, Serialize};

use super::{Key, Linearisations, Point, Rect};
use crate::model::sorting::Gather;
use crate::model::source::Span;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub title: String,
    /// What to say when there are no shapes.
    pub empty: String,
    pub bounds: Rect,
    /// With a chart, zooming stretches `x` alone and the headings stay in view. Without one,
    /// the scene is a diagram in pixels that zooms as a whole.
    pub chart: Option<Chart>,
    pub shapes: Vec<Shape>,
    pub items: Vec<Item>,
    /// The column headings of the items' facts.
    pub columns: Vec<String>,
    pub legend: Vec<LegendEntry>,
    /// The goals and tasks that the view can be narrowed to.
    pub goals: Vec<(Key, String)>,
    /// Whether the plan has methods, so that its chart opens by task.
    pub has_tasks: bool,
    /// Of a finished plan's partial order.
    pub linearisations: Option<Linearisations>,
}

/// A thing that can be pointed at. Its facts are both its tooltip and its row in the table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub key: Key,
    /// What it is part of, or joins. Selecting either one lights up the other.
    pub related: Vec<Key>,
    /// The text that it came from. A click reveals the first.
    pub spans: Vec<Span>,
    /// One for each of the scene's columns, the name first. An empty one does not apply.
    pub facts: Vec<String>,
    /// Whether the last step made or changed it.
    pub changed: bool,
}

impl Item {
    pub fn new(key: Key, spans: Vec<Span>, facts: Vec<String>) -> Self {
        Self { key, related: Vec::new(), spans, facts, changed: false }
    }

    pub fn related_to(mut self, keys: impl IntoIterator<Item = Key>) -> Self {
        self.related.extend(keys);
        self
    }
}

/// An index into [`Scene::items`].
pub type ItemId = u32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub form: Form,
    pub role: Role,
    pub item: Option<ItemId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    /// A line down the whole chart, at this `x`.
    Rule(f64),
    Box(Rect, Option<Label>),
    Line(Vec<Point>, Route, Tip),
    /// A symbol that is never stretched.
    Mark(Point, Glyph),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Route {
    Straight,
    /// Passes each point horizontally.
    Smooth,
    /// Bows to the left of its way.
    Bowed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tip {
    None,
    Arrow,
    /// An arrow that stops short of the mark at its end.
    ArrowToMark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Glyph {
    Dot,
    Ring,
    Square,
    Diamond,
    Triangle,
    Cross,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub text: String,
    /// What to show where the text does not fit.
    pub short: Option<String>,
    pub place: Place,
}

impl Label {
    pub fn new(text: impl Into<String>, place: Place) -> Self {
        Self { text: text.into(), short: None, place }
    }

    pub fn or_just(mut self, short: impl Into<String>) -> Self {
        self.short = Some(short.into());
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Place {
    Centre,
    Start,
    /// The box has a row to itself: in the box, else after this `x`, else before the box.
    Beside(f64),
    /// In the centre, or not at all: a shortened number would mislead.
    Whole,
}

/// What a shape means, which decides how it looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    Action,
    /// An action with subtasks.
    Method,
    /// A task that is not refined yet, or anything else still to do.
    Pending,
    Slack,
    Uncertain,
    Wait,
    Event,
    Goal,
    Deadline,
    Value,
    /// The value `false`, or anything else of little weight.
    Muted,
    Change,
    Persistence,
    Link,
    /// A link that could be made.
    Possible,
    /// An open condition.
    Open,
    /// A threat or a dead end.
    Threat,
    /// The halo around what the last step changed.
    Changed,
    /// A faint line that leads the eye.
    Guide,
    /// A box that shows only its label.
    Caption,
    /// One of [`Role::SERIES`] kinds that the legend tells apart.
    Series(u8),
    Level,
    /// A frame around lines of text.
    Card,
    /// One step comes before another, without a link.
    Ordering,
    /// What could undo a link.
    Danger,
    /// A caption in quiet ink.
    Note,
}

impl Role {
    pub const SERIES: usize = 14;

    /// Whether a box in this role shows only its label.
    pub(super) fn is_bare(self) -> bool {
        matches!(self, Self::Caption | Self::Note)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    pub axis: Axis,
    /// From top to bottom.
    pub rows: Vec<Row>,
    /// How far below the top of a row its heading is.
    pub baseline: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Axis {
    /// `x` is a time in the user's unit.
    Time { ticks_per_unit: f64 },
    /// Column `n` lies between `x = n` and `x = n + 1`.
    Columns(Vec<Column>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub heading: String,
    pub time: String,
    pub item: Option<ItemId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub top: f64,
    pub bottom: f64,
    pub heading: String,
    pub indent: u32,
    pub item: Option<ItemId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LegendEntry {
    pub swatch: Swatch,
    pub role: Role,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Swatch {
    Box,
    Strip,
    Line,
    Mark(Glyph),
}

impl Scene {
    pub fn new(title: &str, empty: &str, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.to_owned()).collect();
        Self { title: title.to_owned(), empty: empty.to_owned(), columns, ..Self::default() }
    }

    pub fn add_item(&mut self, item: Item) -> Option<ItemId> {
        self.items.push(item);
        Some(self.items.len() as ItemId - 1)
    }

    pub fn add(&mut self, form: Form, role: Role, item: Option<ItemId>) {
        self.shapes.push(Shape { form, role, item });
    }

    /// Adds an entry to the legend, unless it is there.
    pub fn explain(&mut self, swatch: Swatch, role: Role, text: &str) {
        if self.legend.iter().all(|entry| entry.text != text) {
            self.legend.push(LegendEntry { swatch, role, text: text.to_owned() });
        }
    }

    /// Sets the bounds of a diagram to those of its shapes.
    pub fn enclose_shapes(&mut self) {
        let all = self.shapes.iter().map(|shape| shape.form.bounds(Rect::default()));
        self.bounds = all.reduce(Rect::union).unwrap_or_default().grown(0.0, 8.0);
    }

    /// Flags the items with these keys.
    pub fn mark_changed(&mut self, keys: &[Key]) {
        let keys: std::collections::BTreeSet<_> = keys.iter().gather();
        for item in &mut self.items {
            item.changed = keys.contains(&item.key);
        }
        if self.items.iter().any(|item| item.changed) {
            self.explain(Swatch::Box, Role::Changed, "new or changed");
        }
    }

    /// Where the item's first box, line or mark is.
    pub fn place_of(&self, item: ItemId) -> Option<Rect> {
        let is_its =
            |shape: &&Shape| shape.item == Some(item) && !matches!(shape.form, Form::Rule(_));
        self.shapes.iter().find(is_its).map(|shape| shape.form.bounds(self.bounds))
    }

    /// The indices of the columns in which some item has a fact.
    pub fn used_columns(&self) -> Vec<usize> {
        let has =
            |item: &Item, column: usize| item.facts.get(column).is_some_and(|it| !it.is_empty());
        (0..self.columns.len()).filter(|&at| self.items.iter().any(|item| has(item, at))).collect()
    }
}

impl Form {
    pub(super) fn bounds(&self, scene: Rect) -> Rect {
        let at = |point: &Point| Rect::around(*point, 0.0, 0.0);
        match self {
            Self::Rule(x) => Rect::new(*x, scene.top, *x, scene.bottom),
            Self::Box(rect, _) => *rect,
            Self::Line(points, ..) => points.iter().map(at).reduce(Rect::union).unwrap_or_default(),
            Self::Mark(point, _) => at(point),
        }
    }
}
