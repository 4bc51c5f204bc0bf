//! What stays in place around the plot: the axis, the row headings and the legend.

use std::f64::consts::FRAC_1_SQRT_2;

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordi64;

use super::labels::fitted;
use super::{Figure, Painter, Target, Writing};
use crate::workbench::views::palette::{Colour, Look, Pen};
use crate::workbench::views::text::{FONT_SIZE, shortened, width_at};
use crate::workbench::views::{
    Axis, Column, ItemId, Point, Rect, Row, Scene, Size, Swatch, text_width,
};

const SMALL_FONT: f64 = 11.0;
const AXIS_HEIGHT: f64 = 24.0;
const LEGEND_LINE: f64 = 18.0;
const SWATCH_WIDTH: f64 = 16.0;
const MARGIN: f64 = 10.0;
const INDENT: f64 = 12.0;

/// The part of a pane that is left for the shapes.
pub fn plot(scene: &Scene, size: Size) -> Rect {
    let lines = legend_places(scene, size.width).last().map_or(0.0, |at| at.y + LEGEND_LINE + 8.0);
    let mut plot = Rect::new(0.0, 0.0, size.width, size.height - lines);
    let Some(chart) = &scene.chart else { return plot };
    let widest = |widths: &mut dyn Iterator<Item = f64>| widths.fold(0.0, f64::max);
    let mut headings =
        chart.rows.iter().map(|row| f64::from(row.indent) * INDENT + text_width(&row.heading));
    let gutter = widest(&mut headings);
    if gutter > 0.0 {
        plot.left = (gutter + 2.0 * MARGIN).min(size.width * 0.42).min(440.0).ceil();
    }
    plot.top = AXIS_HEIGHT;
    if let Axis::Columns(columns) = &chart.axis {
        let longest =
            widest(&mut columns.iter().map(|column| width_at(&column.heading, SMALL_FONT)));
        let spare = plot.height() - scene.bounds.height() - 14.0;
        plot.top +=
            (longest * FRAC_1_SQRT_2 + 14.0).min(spare.max(size.height * 0.3)).min(320.0).floor();
    }
    plot
}

/// The top left of each legend entry, from the legend's own corner.
fn legend_places(scene: &Scene, width: f64) -> Vec<Point> {
    let mut next = Point::new(MARGIN, 0.0);
    let place = |text: &str| {
        let needed = SWATCH_WIDTH + 5.0 + width_at(text, SMALL_FONT);
        if next.x > MARGIN && next.x + needed > width - MARGIN {
            next = Point::new(MARGIN, next.y + LEGEND_LINE);
        }
        let at = next;
        next.x += needed + 14.0;
        at
    };
    scene.legend.iter().map(|entry| entry.text.as_str()).map(place).collect()
}

impl<'a> Painter<'a> {
    pub(super) fn paint_grid(&mut self) {
        let plot = self.viewport.plot;
        for (row, rect) in self.rows_in_view() {
            if !row.heading.is_empty() && rect.height() >= 10.0 && row.indent == 0 {
                let y = rect.top.round();
                if row.top > 0.0 {
                    self.draw(Figure::Block(
                        Rect::new(plot.left, y, plot.right, y + 1.0),
                        Colour::GRID,
                    ));
                }
            }
        }
        let bottom =
            (self.viewport.rect_to_pixels(self.scene.bounds).bottom + 6.0).min(plot.bottom);
        for (x, _) in self.time_marks() {
            let x = x.round();
            self.draw(Figure::Block(Rect::new(x, plot.top, x + 1.0, bottom), Colour::GRID));
        }
    }

    pub(super) fn paint_margins(&mut self) {
        let (plot, Size { width, height }) = (self.viewport.plot, self.viewport.size);
        for margin in [
            Rect::new(0.0, 0.0, width, plot.top),
            Rect::new(0.0, 0.0, plot.left, height),
            Rect::new(0.0, plot.bottom, width, height),
        ] {
            self.draw(Figure::Block(margin, Colour::PAPER));
            self.picture.targets.push((Target::Area(margin), None));
        }
        if self.scene.chart.is_some() {
            self.draw(Figure::Block(
                Rect::new(0.0, plot.top - 1.0, width, plot.top),
                Colour::BORDER,
            ));
        }
        if plot.left > 0.0 {
            let border = Rect::new(plot.left - 1.0, plot.top, plot.left, plot.bottom);
            self.draw(Figure::Block(border, Colour::BORDER));
        }
        for (x, text) in self.time_marks() {
            self.paint_time(x, text);
        }
        self.paint_column_headings();
        self.paint_row_headings();
        self.paint_legend();
        self.paint_scroll_marks();
    }

    fn x_of(&self, x: f64) -> f64 {
        self.viewport.to_pixels(Point::new(x, 0.0)).x
    }

    /// Round times in view, with their places.
    fn time_marks(&self) -> Vec<(f64, String)> {
        let axis = self.scene.chart.as_ref().map(|chart| &chart.axis);
        let Some(&Axis::Time { ticks_per_unit }) = axis else { return Vec::new() };
        let plot = self.viewport.plot;
        let tick_at = |x: f64| self.viewport.to_scene(Point::new(x, 0.0)).x * ticks_per_unit;
        let first = tick_at(plot.left).max(0.0).ceil() as i64;
        let last = tick_at(plot.right).floor() as i64;
        let most = (plot.width() / 44.0).max(3.0) as usize;
        let ticks = RangedCoordi64::from(first..last.max(first + 1)).key_points(most);
        let mark = |tick: i64| {
            let time = tick as f64 / ticks_per_unit;
            (self.x_of(time), time.to_string())
        };
        ticks.into_iter().filter(|&tick| tick <= last).map(mark).collect()
    }

    fn rows_in_view(&self) -> Vec<(&'a Row, Rect)> {
        let (viewport, plot) = (self.viewport, self.viewport.plot);
        let rows = self.scene.chart.iter().flat_map(|chart| &chart.rows);
        let place = |row: &Row| viewport.rect_to_pixels(Rect::new(0.0, row.top, 0.0, row.bottom));
        let shows = |rect: &Rect| rect.bottom > plot.top && rect.top < plot.bottom;
        rows.map(|row| (row, place(row))).filter(|(_, rect)| shows(rect)).collect()
    }

    fn columns_in_view(&self) -> Vec<(&'a Column, f64)> {
        let axis = self.scene.chart.as_ref().map(|chart| &chart.axis);
        let Some(Axis::Columns(columns)) = axis else { return Vec::new() };
        let plot = self.viewport.plot;
        let placed = columns.iter().enumerate().map(|(at, it)| (it, self.x_of(at as f64 + 0.5)));
        placed.filter(|(.., x)| (plot.left..=plot.right).contains(x)).collect()
    }

    fn paint_time(&mut self, x: f64, text: String) {
        let anchor =
            Point::new(x - width_at(&text, SMALL_FONT) / 2.0, self.viewport.plot.top - 11.0);
        let writing = Writing::new(text, anchor, SMALL_FONT, Colour::QUIET_INK);
        let room = writing.bounds().grown(3.0, 0.0);
        if room.left >= 0.0 && room.right <= self.viewport.size.width && self.labels.claim(room) {
            self.draw(Figure::Text(writing));
        }
    }

    fn paint_column_headings(&mut self) {
        let y = self.viewport.plot.top - AXIS_HEIGHT - 2.0;
        let mut previous = f64::MIN;
        for (column, x) in self.columns_in_view() {
            let is_crowded = x - previous < SMALL_FONT * 1.2 / FRAC_1_SQRT_2;
            if is_crowded || x + SMALL_FONT * 0.6 > self.viewport.size.width {
                continue;
            }
            previous = x;
            self.paint_time(x, column.time.clone());
            let room = (x.min(y) - 6.0) / FRAC_1_SQRT_2;
            let Some(text) = shortened(&column.heading, SMALL_FONT, room) else { continue };
            let (anchor, reach) = (Point::new(x, y), width_at(&text, SMALL_FONT) * FRAC_1_SQRT_2);
            let far = anchor.moved(-reach, -reach);
            if self.is_changed(column.item) {
                self.draw(Figure::Path(vec![far, anchor], Pen::solid(Colour::CHANGED, 14.0)));
            }
            self.aim(Target::Segment(far, anchor), column.item);
            let writing = self.heading(text, anchor, SMALL_FONT, column.item);
            self.draw(Figure::Text(Writing { slanted: true, ..writing }));
        }
    }

    fn paint_row_headings(&mut self) {
        let (plot, size) = (self.viewport.plot, self.labels.size.unwrap_or(0.0).max(9.0));
        let gutter = Rect { left: 0.0, right: plot.left, ..plot };
        let baseline =
            self.scene.chart.as_ref().map_or(0.0, |it| it.baseline) * self.viewport.magnification();
        for (row, rect) in self.rows_in_view() {
            let indent = f64::from(row.indent) * INDENT * size / FONT_SIZE;
            let left = MARGIN + indent.min(plot.left * 0.5);
            // The heading of a tall row stays in view while any of the row does.
            let y = (rect.top + baseline).max(plot.top + size + 1.0).min(rect.bottom - size * 0.6);
            let (anchor, width) = (Point::new(left, y), plot.left - left - 4.0);
            let mut lines = fitted(&row.heading, anchor, size, width).0;
            if rect.height() < 2.1 * size {
                let text = shortened(&row.heading, size, width);
                lines = text
                    .map(|text| Writing::new(text, anchor, size, Colour::INK))
                    .into_iter()
                    .collect();
            }
            let Some(room) = lines.iter().map(Writing::bounds).reduce(Rect::union) else {
                continue;
            };
            if !row.heading.is_empty() && gutter.encloses(room) && self.labels.claim(room) {
                self.aim(Target::Area(room), row.item);
                for Writing { text, anchor, size, .. } in lines {
                    self.draw(Figure::Text(self.heading(text, anchor, size, row.item)));
                }
            }
        }
    }

    fn heading(&self, text: String, anchor: Point, size: f64, item: Option<ItemId>) -> Writing {
        let bold = self.is_lit(item);
        let colour = if bold { Colour::ACCENT } else { Colour::INK };
        Writing { bold, ..Writing::new(text, anchor, size, colour) }
    }

    fn paint_legend(&mut self) {
        let (top, width) = (self.viewport.plot.bottom, self.viewport.size.width);
        if !self.scene.legend.is_empty() {
            self.draw(Figure::Block(Rect::new(0.0, top, width, top + 1.0), Colour::GRID));
        }
        for (entry, at) in self.scene.legend.iter().zip(legend_places(self.scene, width)) {
            let centre = at.moved(SWATCH_WIDTH / 2.0, top + 4.5 + LEGEND_LINE / 2.0);
            let look = Look::of(entry.role, false);
            match entry.swatch {
                Swatch::Box => self.paint_frame(Rect::around(centre, SWATCH_WIDTH, 11.0), look),
                Swatch::Strip => self.paint_frame(Rect::around(centre, SWATCH_WIDTH, 3.0), look),
                Swatch::Line => {
                    let ends = [-0.5, 0.5].map(|side| centre.moved(side * SWATCH_WIDTH, 0.0));
                    self.draw(Figure::Path(ends.to_vec(), look.pen));
                }
                Swatch::Mark(glyph) => self.paint_glyph(centre, 4.5, glyph, look.pen.colour),
            }
            let anchor = centre.moved(SWATCH_WIDTH / 2.0 + 5.0, 0.0);
            let writing = Writing::new(entry.text.clone(), anchor, SMALL_FONT, Colour::QUIET_INK);
            self.draw(Figure::Text(writing));
        }
    }

    /// Thin bars that say how much of the scene is out of view, and on which side.
    fn paint_scroll_marks(&mut self) {
        let (plot, whole) = (self.viewport.plot, self.viewport.rect_to_pixels(self.scene.bounds));
        let thumb = |first: f64, last: f64, scene_first: f64, scene_last: f64| {
            let (room, extent) = (last - first, scene_last - scene_first);
            let length = (room * room / extent).max(24.0);
            let share = ((first - scene_first) / (extent - room)).clamp(0.0, 1.0);
            (extent > room).then(|| [0.0, length].map(|end| first + share * (room - length) + end))
        };
        if let Some([left, right]) = thumb(plot.left, plot.right, whole.left, whole.right) {
            let bar = Rect::new(left, plot.bottom - 4.0, right, plot.bottom - 1.0);
            self.draw(Figure::Block(bar, Colour::SCROLL));
        }
        if let Some([top, bottom]) = thumb(plot.top, plot.bottom, whole.top, whole.bottom) {
            let bar = Rect::new(plot.right - 4.0, top, plot.right - 1.0, bottom);
            self.draw(Figure::Block(bar, Colour::SCROLL));
        }
    }
}
