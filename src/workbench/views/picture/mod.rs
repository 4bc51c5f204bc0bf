//! What a viewport sees of a scene, in pixels: figures to draw and targets to point at.
//!
//! The work depends on what is in view. Labels are placed here, at the current zoom, so that
//! none overlaps another or leaves the pane.

mod labels;
pub(super) mod margins;
mod shapes;

use rustc_hash::FxHashSet;

use self::labels::Labels;
use super::palette::{Colour, Pen};
use super::text::{FONT_SIZE, shortened, width_at};
use super::{Form, ItemId, Place, Point, Rect, Role, Scene, Selection, Shape, Size, Viewport};
use crate::model::sorting::Sort;

/// Shapes that nearly coincide are drawn once, on a grid coarse enough to leave at most this many.
const SHAPE_BUDGET: usize = 1000;
/// Below this magnification, guides, arrowheads and the forms of marks cannot be made out.
const DETAIL: f64 = 0.4;
/// How near a line or a thin box the pointer must be, in pixels.
const REACH: f64 = 4.0;

/// What stands out, on top of what the scene says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Emphasis {
    pub selection: Selection,
    /// The time that playback has reached.
    pub cursor: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub(super) size: Size,
    pub(super) figures: Vec<Figure>,
    targets: Vec<(Target, Option<ItemId>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Figure {
    Block(Rect, Colour),
    Polygon(Vec<Point>, Colour),
    Path(Vec<Point>, Pen),
    Disc(Point, f64, Colour),
    Text(Writing),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Writing {
    pub text: String,
    /// The middle of the left edge, or of the right edge for slanted text.
    pub anchor: Point,
    pub size: f64,
    pub colour: Colour,
    pub bold: bool,
    pub slanted: bool,
}

impl Writing {
    fn new(text: String, anchor: Point, size: f64, colour: Colour) -> Self {
        Self { text, anchor, size, colour, bold: false, slanted: false }
    }

    /// Of upright text.
    fn bounds(&self) -> Rect {
        let Point { x, y } = self.anchor;
        Rect::new(x, y, x + width_at(&self.text, self.size), y).grown(0.0, self.size * 0.6)
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Target {
    Area(Rect),
    Segment(Point, Point),
}

impl Picture {
    /// A picture that is quick to draw, however much is in view.
    pub fn new(scene: &Scene, viewport: &Viewport, emphasis: &Emphasis) -> Self {
        Painter::new(scene, viewport, emphasis).paint(emphasis.cursor, SHAPE_BUDGET)
    }

    /// A picture with every shape that is in view.
    pub fn in_full(scene: &Scene, viewport: &Viewport, emphasis: &Emphasis) -> Self {
        Painter::new(scene, viewport, emphasis).paint(emphasis.cursor, usize::MAX)
    }

    /// The topmost item at a pixel.
    pub fn item_at(&self, pixel: Point) -> Option<ItemId> {
        let is_hit = |target: &Target| match *target {
            Target::Area(rect) => rect.contains(pixel),
            Target::Segment(from, to) => pixel.distance_to_segment(from, to) <= REACH,
        };
        self.targets.iter().rev().find(|(target, _)| is_hit(target)).and_then(|&(_, item)| item)
    }

    /// Each upright text, with the room that it takes.
    pub fn texts(&self) -> impl Iterator<Item = (&str, Rect)> {
        self.figures.iter().filter_map(|figure| match figure {
            Figure::Text(it) if !it.slanted => Some((it.text.as_str(), it.bounds())),
            _ => None,
        })
    }
}

struct Painter<'a> {
    scene: &'a Scene,
    viewport: &'a Viewport,
    lit: Vec<bool>,
    labels: Labels,
    /// The size in pixels of the cells within which shapes were merged, or 0.
    grain: f64,
    picture: Picture,
}

impl<'a> Painter<'a> {
    fn new(scene: &'a Scene, viewport: &'a Viewport, emphasis: &Emphasis) -> Self {
        let lit = scene.items.iter().map(|item| emphasis.selection.lights(item)).collect();
        let picture = Picture { size: viewport.size, ..Picture::default() };
        Self { scene, viewport, lit, labels: Labels::new(viewport), grain: 0.0, picture }
    }

    fn paint(mut self, cursor: Option<f64>, budget: usize) -> Picture {
        let Size { width, height } = self.viewport.size;
        self.draw(Figure::Block(Rect::new(0.0, 0.0, width, height), Colour::PAPER));
        if self.scene.shapes.is_empty() {
            if let Some(text) = shortened(&self.scene.empty, FONT_SIZE, width - 28.0) {
                let anchor = Point::new(14.0, height / 2.0);
                self.draw(Figure::Text(Writing::new(text, anchor, FONT_SIZE, Colour::QUIET_INK)));
            }
            return self.picture;
        }
        self.paint_grid();
        let shapes = self.shapes_in_view(budget);
        shapes.iter().for_each(|shape| self.paint_shape(shape));
        if let Some(time) = cursor {
            self.paint_cursor(time);
        }
        shapes.iter().for_each(|shape| self.paint_label(shape));
        self.paint_margins();
        self.picture
    }

    /// In the order of painting.
    fn shapes_in_view(&mut self, budget: usize) -> Vec<&'a Shape> {
        let is_tiny = self.viewport.magnification() < DETAIL;
        let is_lost = |shape: &Shape| {
            is_tiny
                && matches!(shape.role, Role::Guide | Role::Caption)
                && self.scene.chart.is_some()
        };
        let around = self.viewport.plot.grown(8.0, 8.0);
        let place =
            |shape: &Shape| self.viewport.rect_to_pixels(shape.form.bounds(self.scene.bounds));
        let mut shapes: Vec<(&Shape, Rect)> = Vec::new();
        for shape in self.scene.shapes.iter().filter(|shape| !is_lost(shape)) {
            let rect = place(shape);
            let owns_row = matches!(&shape.form, Form::Box(_, Some(label)) if matches!(label.place, Place::Beside(_)));
            let reach = if owns_row { rect.grown(f64::INFINITY, 0.0) } else { rect };
            if reach.overlaps(around) {
                shapes.push((shape, rect.intersection(around)));
            }
        }
        // Merging within a few pixels hardly shows, so it begins sooner.
        while shapes.len() > if self.grain < 4.0 { budget / 3 } else { budget }
            && self.grain < 128.0
        {
            self.grain = (2.0 * self.grain).max(1.0);
            let mut seen = FxHashSet::default();
            shapes.retain(|&(shape, rect)| {
                let cells = <[f64; 4]>::from(rect).map(|edge| (edge / self.grain) as i32);
                seen.insert((
                    cells,
                    shape.role,
                    self.is_lit(shape.item),
                    self.is_changed(shape.item),
                ))
            });
        }
        shapes.order_by_key(|(shape, _)| match shape.form {
            Form::Rule(_) => (0, false),
            Form::Box(..) => (1, false),
            Form::Line(..) => (2, self.is_lit(shape.item)),
            Form::Mark(..) => (3, self.is_lit(shape.item)),
        });
        shapes.into_iter().map(|(shape, _)| shape).collect()
    }

    fn is_lit(&self, item: Option<ItemId>) -> bool {
        item.is_some_and(|item| self.lit[item as usize])
    }

    fn is_changed(&self, item: Option<ItemId>) -> bool {
        item.is_some_and(|item| self.scene.items[item as usize].changed)
    }

    fn draw(&mut self, figure: Figure) {
        self.picture.figures.push(figure);
    }

    fn aim(&mut self, target: Target, item: Option<ItemId>) {
        if item.is_some() {
            self.picture.targets.push((target, item));
        }
    }
}
