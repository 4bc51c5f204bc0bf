//! Places labels where they fit, shortens them where they do not, and drops the rest.

use std::collections::BTreeMap;

use super::{Figure, Painter, Target, Writing};
use crate::workbench::views::palette::Colour;
use crate::workbench::views::text::{FONT_SIZE, shortened, width_at};
use crate::workbench::views::{Form, Label, Place, Point, Rect, Role, Shape, Viewport};

/// The room between a label and the edge of its box, at a zoom of 1.
const INSET: f64 = 5.0;
const SMALLEST_FONT: f64 = 6.5;
/// A label that would lose more than the rest of its width is written across its box instead.
const LEAST_SHOWN: f64 = 0.75;
/// The height of the bands that index the labels already placed.
const BAND: f64 = 32.0;

pub(super) struct Labels {
    /// `None` when text would be too small to read.
    pub size: Option<f64>,
    bands: BTreeMap<i32, Vec<Rect>>,
}

impl Labels {
    pub fn new(viewport: &Viewport) -> Self {
        let size = FONT_SIZE * viewport.magnification();
        Self { size: (size >= SMALLEST_FONT).then_some(size), bands: BTreeMap::new() }
    }

    /// Takes the room if it is free.
    pub fn claim(&mut self, rect: Rect) -> bool {
        let bands = (rect.top / BAND) as i32..=(rect.bottom / BAND) as i32;
        let mut near = self.bands.range(bands.clone()).flat_map(|(_, taken)| taken);
        let free = !near.any(|taken| taken.overlaps(rect));
        if free {
            bands.for_each(|band| self.bands.entry(band).or_default().push(rect));
        }
        free
    }
}

impl Painter<'_> {
    pub(super) fn paint_label(&mut self, shape: &Shape) {
        let (Form::Box(rect, Some(label)), Some(size)) = (&shape.form, self.labels.size) else {
            return;
        };
        let (rect, plot) = (self.viewport.rect_to_pixels(*rect), self.viewport.plot);
        let inset = INSET * size / FONT_SIZE;
        let placed = match label.place {
            Place::Beside(after) => {
                let after = self.viewport.to_pixels(Point::new(after, 0.0)).x;
                beside(label, size, rect, after, plot.grown(-inset, 0.0))
            }
            Place::Centre | Place::Start | Place::Whole => {
                inside(label, size, rect.intersection(plot).grown(-inset / 2.0, 0.0))
            }
        };
        let Some((text, left)) = placed else { return };
        let is_quiet = matches!(shape.role, Role::Muted | Role::Event);
        let colour = if is_quiet { Colour::QUIET_INK } else { Colour::INK };
        let writing = Writing::new(text, Point::new(left, rect.centre().y), size, colour);
        let room = writing.bounds();
        if !plot.encloses(room) || !self.labels.claim(room) {
            return;
        }
        if shape.role == Role::Caption || !room.overlaps(rect) {
            // Keeps grid lines and deadlines from striking through the text.
            self.draw(Figure::Block(room.grown(1.0, -1.0), Colour::PAPER));
        }
        self.aim(Target::Area(room), shape.item);
        self.draw(Figure::Text(writing));
    }
}

/// The text to show in `room`, and its left edge.
fn inside(label: &Label, size: f64, room: Rect) -> Option<(String, f64)> {
    let fits = width_at(&label.text, size) <= room.width() + 0.01;
    let text = if fits { &label.text } else { label.short.as_ref().unwrap_or(&label.text) };
    let text = shortened(text, size, room.width() + 0.01)
        .filter(|_| fits || label.place != Place::Whole)?;
    let spare =
        if label.place != Place::Start { room.width() - width_at(&text, size) } else { 0.0 };
    Some((text, room.left + spare / 2.0))
}

/// The label stays in `plot` even when its box has left it, so that no row is blank.
fn beside(label: &Label, size: f64, rect: Rect, after: f64, plot: Rect) -> Option<(String, f64)> {
    let gap = INSET + 5.0;
    let text = match (after < plot.left - gap, rect.left > plot.right + gap) {
        (true, _) => format!("← {}", label.text),
        (_, true) => format!("{} →", label.text),
        _ => label.text.clone(),
    };
    let within = (rect.left + INSET).max(plot.left);
    let right = (after.max(rect.right) + gap).max(plot.left);
    let left = (rect.left - gap).min(plot.right);
    let rooms =
        [(within, (rect.right - INSET).min(plot.right)), (right, plot.right), (plot.left, left)];
    let needed = width_at(&text, size).min(plot.width());
    let holding = |share: f64| rooms.iter().position(|(from, to)| to - from >= share * needed);
    let Some(place) = holding(1.0).or_else(|| holding(LEAST_SHOWN)) else {
        let text = shortened(&text, size, plot.width())?;
        let x = within.min(plot.right - width_at(&text, size));
        return Some((text, x));
    };
    let (from, to) = rooms[place];
    let text = shortened(&text, size, to - from)?;
    let x = if place == 2 { to - width_at(&text, size) } else { from };
    Some((text, x))
}
