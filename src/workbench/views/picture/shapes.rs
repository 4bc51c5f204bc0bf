//! Paints boxes, lines and marks.

use super::{DETAIL, Figure, Painter, REACH, Target};
use crate::workbench::views::palette::{Colour, Look, Pen};
use crate::workbench::views::{Form, Glyph, ItemId, Point, Rect, Role, Route, Shape, Tip};

const MARK_RADIUS: f64 = 5.0;
const CORNER_RADIUS: f64 = 3.0;
const ARROW_LENGTH: f64 = 6.5;
/// A box thinner than this has no room for an outline.
const THIN: f64 = 5.0;

impl Painter<'_> {
    pub(super) fn paint_shape(&mut self, shape: &Shape) {
        let look = Look::of(shape.role, self.is_lit(shape.item));
        let changed = self.is_changed(shape.item);
        let viewport = self.viewport;
        match &shape.form {
            Form::Box(..) if shape.role.is_bare() => {}
            Form::Box(rect, _) => {
                self.paint_box(viewport.rect_to_pixels(*rect), look, changed, shape.item)
            }
            Form::Rule(x) => {
                let rect = viewport.rect_to_pixels(shape.form.bounds(self.scene.bounds));
                let x = viewport.to_pixels(Point::new(*x, 0.0)).x.round() + 0.5;
                let ends = [Point::new(x, viewport.plot.top), Point::new(x, rect.bottom + 6.0)];
                self.paint_line(&ends, look.pen, shape.item);
            }
            Form::Line(points, route, tip) => {
                let points: Vec<_> =
                    points.iter().map(|&point| viewport.to_pixels(point)).collect();
                let points = trace(&points, *route);
                if changed && shape.role != Role::Guide {
                    self.paint_line(&points, Pen::solid(Colour::CHANGED, 7.0), None);
                }
                self.paint_line(&points, look.pen, shape.item);
                self.paint_tip(&points, *tip, look.pen.colour);
            }
            Form::Mark(point, glyph) => {
                let (centre, radius) = (viewport.to_pixels(*point), self.mark_radius());
                if !viewport.plot.contains(centre) {
                    return;
                }
                if changed {
                    self.draw(Figure::Disc(centre, radius + 5.0, Colour::CHANGED));
                }
                if self.is_lit(shape.item) {
                    self.draw(Figure::Disc(centre, radius + 3.5, Colour::INK));
                    self.draw(Figure::Disc(centre, radius + 2.0, Colour::PAPER));
                }
                let glyph = if viewport.magnification() < DETAIL { Glyph::Dot } else { *glyph };
                self.paint_glyph(centre, radius, glyph, Look::of(shape.role, false).pen.colour);
                let side = 2.0 * (radius + 3.0);
                self.aim(Target::Area(Rect::around(centre, side, side)), shape.item);
            }
        }
    }

    /// The line that playback moves over a chart.
    pub(super) fn paint_cursor(&mut self, time: f64) {
        let (x, plot) = (self.viewport.to_pixels(Point::new(time, 0.0)).x, self.viewport.plot);
        if (plot.left..=plot.right).contains(&x) {
            let ends = vec![Point::new(x, plot.top), Point::new(x, plot.bottom)];
            self.draw(Figure::Path(ends, Pen::solid(Colour::ACCENT, 2.0)));
            let corners = [(-6.0, 0.0), (6.0, 0.0), (0.0, 8.0)];
            let head = corners.map(|(dx, dy)| Point::new(x + dx, plot.top + dy));
            self.draw(Figure::Polygon(head.to_vec(), Colour::ACCENT));
        }
    }

    fn mark_radius(&self) -> f64 {
        (MARK_RADIUS * self.viewport.magnification()).max(1.5)
    }

    fn paint_box(&mut self, rect: Rect, look: Look, changed: bool, item: Option<ItemId>) {
        // A box that stands for its neighbours too covers the gap that they leave.
        let rect = if rect.height() < THIN { rect.grown(self.grain / 2.0, 0.0) } else { rect };
        let rect =
            rect.grown((1.25 - rect.width() / 2.0).max(0.0), (0.75 - rect.height() / 2.0).max(0.0));
        let rect =
            rect.intersection(self.viewport.plot.grown(CORNER_RADIUS + 1.0, CORNER_RADIUS + 1.0));
        if rect.width() < 0.0 || rect.height() < 0.0 {
            return;
        }
        if changed {
            self.draw(Figure::Polygon(rounded(rect.grown(3.0, 3.0)), Colour::CHANGED));
        }
        self.paint_frame(rect, look);
        let reach = |extent: f64| (REACH - extent / 2.0).max(0.0);
        self.aim(Target::Area(rect.grown(reach(rect.width()), reach(rect.height()))), item);
    }

    pub(super) fn paint_frame(&mut self, rect: Rect, look: Look) {
        if rect.width().min(rect.height()) < THIN {
            return self.draw(Figure::Block(rect, look.pen.colour));
        }
        // Half a pixel in, so that a thin outline covers whole pixels.
        let mut outline =
            rounded(Rect::from(<[f64; 4]>::from(rect).map(f64::round)).grown(-0.5, -0.5));
        self.draw(Figure::Polygon(outline.clone(), look.fill));
        outline.push(outline[0]);
        self.draw(Figure::Path(outline, look.pen));
    }

    /// Paints the parts of a line that are in the plot.
    fn paint_line(&mut self, points: &[Point], pen: Pen, item: Option<ItemId>) {
        let mut runs: Vec<Vec<Point>> = Vec::new();
        for pair in points.windows(2) {
            let Some((from, to)) = self.viewport.plot.clip(pair[0], pair[1]) else { continue };
            self.aim(Target::Segment(from, to), item);
            match runs.last_mut() {
                Some(run) if run.last() == Some(&from) => run.push(to),
                _ => runs.push(vec![from, to]),
            }
        }
        runs.into_iter().for_each(|run| self.draw(Figure::Path(run, pen)));
    }

    fn paint_tip(&mut self, points: &[Point], tip: Tip, colour: Colour) {
        let magnification = self.viewport.magnification();
        let short = match tip {
            Tip::Arrow if magnification >= DETAIL => 0.0,
            Tip::ArrowToMark if magnification >= DETAIL => self.mark_radius() + 0.5,
            _ => return,
        };
        let length = ARROW_LENGTH * magnification;
        let Some(&end) = points.last() else { return };
        let far_enough = |point: &&Point| point.distance(end) >= 2.0 * short + length;
        let Some(&from) = points.iter().rev().find(far_enough) else { return };
        let back = |distance: f64| end.towards(from, distance / end.distance(from));
        let (point, base) = (back(short), back(short + length));
        let (dx, dy) = ((base.y - point.y) * 0.48, (point.x - base.x) * 0.48);
        if self.viewport.plot.contains(point) {
            self.draw(Figure::Polygon(
                vec![point, base.moved(dx, dy), base.moved(-dx, -dy)],
                colour,
            ));
        }
    }

    pub(super) fn paint_glyph(&mut self, centre: Point, radius: f64, glyph: Glyph, colour: Colour) {
        let corners = |offsets: &[(f64, f64)]| -> Vec<Point> {
            offsets.iter().map(|(dx, dy)| centre.moved(dx * radius, dy * radius)).collect()
        };
        match glyph {
            Glyph::Dot => self.draw(Figure::Disc(centre, radius, colour)),
            Glyph::Ring => {
                self.draw(Figure::Disc(centre, radius, colour));
                self.draw(Figure::Disc(centre, radius * 0.62, Colour::PAPER));
            }
            Glyph::Square => {
                self.draw(Figure::Block(Rect::around(centre, radius * 1.7, radius * 1.7), colour));
            }
            Glyph::Diamond => {
                let diamond = corners(&[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)]);
                self.draw(Figure::Polygon(diamond, colour));
            }
            Glyph::Triangle => {
                self.draw(Figure::Polygon(
                    corners(&[(0.0, -1.35), (1.3, 1.0), (-1.3, 1.0)]),
                    colour,
                ));
            }
            Glyph::Cross => {
                let pen = Pen::solid(colour, (radius * 0.4).max(1.0));
                self.draw(Figure::Path(corners(&[(-0.9, -0.9), (0.9, 0.9)]), pen));
                self.draw(Figure::Path(corners(&[(-0.9, 0.9), (0.9, -0.9)]), pen));
            }
        }
    }
}

fn rounded(rect: Rect) -> Vec<Point> {
    let radius = CORNER_RADIUS.min(rect.width() / 2.0).min(rect.height() / 2.0);
    let (inner, slant) = (rect.grown(-radius, -radius), radius * std::f64::consts::FRAC_1_SQRT_2);
    let corners = [
        (inner.left, inner.top, -1.0, -1.0),
        (inner.right, inner.top, 1.0, -1.0),
        (inner.right, inner.bottom, 1.0, 1.0),
        (inner.left, inner.bottom, -1.0, 1.0),
    ];
    let arc = |(x, y, dx, dy): (f64, f64, f64, f64)| {
        let mut arc = [(radius, 0.0), (slant, slant), (0.0, radius)];
        if dx != dy {
            arc.reverse();
        }
        arc.map(|(across, down)| Point::new(x + dx * across, y + dy * down))
    };
    corners.into_iter().flat_map(arc).collect()
}

/// The straight pieces that follow a route.
fn trace(points: &[Point], route: Route) -> Vec<Point> {
    const STEPS: u32 = 14;
    let mut traced: Vec<Point> = points.first().into_iter().copied().collect();
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        let controls = match route {
            Route::Smooth if dy != 0.0 => [from.moved(dx / 2.0, 0.0), to.moved(-dx / 2.0, 0.0)],
            Route::Bowed => {
                let length = from.distance(to).max(1.0);
                let bow = (length * 0.25).min(26.0) / length;
                [0.2, 0.8].map(|share| from.towards(to, share).moved(dy * bow, -dx * bow))
            }
            Route::Straight | Route::Smooth => {
                traced.push(to);
                continue;
            }
        };
        traced.extend((1..=STEPS).map(|step| {
            let share = f64::from(step) / f64::from(STEPS);
            let middle = controls[0].towards(controls[1], share);
            let first = from.towards(controls[0], share).towards(middle, share);
            first.towards(middle.towards(controls[1].towards(to, share), share), share)
        }));
    }
    traced
}
