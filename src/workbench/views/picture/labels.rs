//! Places labels where they fit, shortens them where they do not, and drops the rest.

use std::collections::BTreeMap;

use super::{Figure, Painter, Target, Writing};
use crate::workbench::views::palette::Colour;
use crate::workbench::views::text::{FONT_SIZE, WRAPPED, shortened, width_at, wrapped};
use crate::workbench::views::{Form, Label, Place, Point, Rect, Role, Shape, Viewport};

/// The room between a label and the edge of its box, at a zoom of 1.
const INSET: f64 = 5.0;
const SMALLEST_FONT: f64 = 6.5;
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
        let middle = rect.centre().y;
        let lines = match label.place {
            Place::Beside(after) => {
                let after = self.viewport.to_pixels(Point::new(after, 0.0)).x;
                beside(label, size, rect, after, plot.grown(-inset, 0.0))
            }
            Place::Centre | Place::Start | Place::Whole => {
                let placed = inside(label, size, rect.intersection(plot).grown(-inset / 2.0, 0.0));
                placed.map(|(text, left)| {
                    vec![Writing::new(text, Point::new(left, middle), size, Colour::INK)]
                })
            }
        };
        let Some(room) = lines.iter().flatten().map(Writing::bounds).reduce(Rect::union) else {
            return;
        };
        if !plot.encloses(room) || !self.labels.claim(room) {
            return;
        }
        if shape.role.is_bare() || !room.overlaps(rect) {
            // Keeps grid lines and deadlines from striking through the text.
            self.draw(Figure::Block(room.grown(1.0, -1.0), Colour::PAPER));
        }
        self.aim(Target::Area(room), shape.item);
        let is_quiet = matches!(shape.role, Role::Muted | Role::Event | Role::Note);
        let colour = if is_quiet { Colour::QUIET_INK } else { Colour::INK };
        lines
            .into_iter()
            .flatten()
            .for_each(|line| self.draw(Figure::Text(Writing { colour, ..line })));
    }
}

/// A text that begins at `anchor`, on one line if that fits in `room` and else on two. The flag says
/// whether all of it shows.
pub(super) fn fitted(text: &str, anchor: Point, size: f64, room: f64) -> (Vec<Writing>, bool) {
    let (is_short, small) = (width_at(text, size) <= room, size * WRAPPED);
    let line = |text: &str, rise: f64, size: f64| {
        Some(Writing::new(shortened(text, size, room)?, anchor.moved(0.0, rise), size, Colour::INK))
    };
    match wrapped(text, small, room).filter(|_| !is_short && small >= SMALLEST_FONT) {
        Some([first, second]) => {
            let lines = line(first, -0.61 * small, small).into_iter().chain(line(
                second,
                0.61 * small,
                small,
            ));
            (lines.collect(), width_at(second, small) <= room)
        }
        None => (line(text, 0.0, size).into_iter().collect(), is_short),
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
fn beside(label: &Label, size: f64, rect: Rect, after: f64, plot: Rect) -> Option<Vec<Writing>> {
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
    let place = |index: usize| {
        // The last resort is across the box.
        let (from, to) = rooms.get(index).copied().unwrap_or((plot.left, plot.right));
        let (mut lines, is_whole) =
            fitted(&text, Point::new(from, rect.centre().y), size, to - from);
        let spare = to - lines.iter().map(|line| line.bounds().right).fold(from, f64::max);
        let shift = match index {
            0 | 1 => 0.0,
            2 => spare,
            _ => spare.min(within - from),
        };
        lines.iter_mut().for_each(|line| line.anchor.x += shift);
        (lines, is_whole)
    };
    let is_roomy = |&index: &usize| rooms[index].1 - rooms[index].0 >= width_at(&text, size);
    let best = (0..3).find(is_roomy).or_else(|| (1..3).find(|&index| place(index).1));
    Some(place(best.unwrap_or(3)).0)
}
