//! Draws a picture as SVG, with plotters.

use std::sync::Arc;

use plotters::coord::Shift;
use plotters::prelude::{
    Circle, Color, DrawingArea, IntoDrawingArea, PathElement, Polygon, RGBColor, Rectangle,
    SVGBackend, ShapeStyle, Text,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontFamily, FontStyle, FontTransform};

use super::palette::{Colour, Pen};
use super::picture::{Figure, Writing};
use super::text::FONT_FAMILY;
use super::{
    Annotations, Emphasis, Grouping, Picture, Point, Scene, Theme, View, Viewport, layout,
};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::planner::controllability::watchful;

/// Plotters takes whole coordinates, so it draws this much larger and the SVG scales down.
const UNITS_PER_PIXEL: f64 = 8.0;
/// Plotters divides the size of a font by this.
const FONT_SIZE_FACTOR: f64 = 1.24;
/// Plotters draws one element for each dash, so this opacity stands for a dashed line instead.
const DASHED: f64 = 0.999;
const EXPORT_WIDTH: f64 = 1100.0;

/// The whole scene as an SVG file.
pub fn export_svg(scene: &Scene, theme: Theme) -> String {
    let viewport = Viewport::new(scene, Viewport::natural_size(scene, EXPORT_WIDTH), None);
    Picture::in_full(scene, &viewport, &Emphasis::default()).to_svg(theme)
}

/// The Gantt chart of a valid plan as an SVG file, nested by task if the plan has tasks.
pub fn gantt_svg(model: &Arc<Model>, plan: &Plan) -> String {
    let flexible = watchful(model, plan);
    let (model, sketch) = (flexible.model(), flexible.sketch());
    let has_tasks = sketch.actions.iter().any(|action| action.refines.is_some());
    let view = View::Gantt(if has_tasks { Grouping::Task } else { Grouping::Action });
    export_svg(&layout(model, &sketch, view, "", &Annotations::default()), Theme::Light)
}

impl Picture {
    pub fn to_svg(&self, theme: Theme) -> String {
        let (width, height) = (self.size.width.round(), self.size.height.round());
        let size = ((width * UNITS_PER_PIXEL) as u32, (height * UNITS_PER_PIXEL) as u32);
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            let canvas = Canvas { area, theme };
            self.figures.iter().for_each(|figure| canvas.draw(figure));
        }
        // Plotters escapes quotes in text, so these patterns match attributes only.
        let drawn_size = format!(r#"width="{}" height="{}""#, size.0, size.1);
        svg.replacen(&drawn_size, &format!(r#"width="{width}" height="{height}""#), 1)
            .replace(&format!(r#"opacity="{DASHED}""#), r#"stroke-dasharray="32 24""#)
            .replace(r#"transform="rotate(90,"#, r#"transform="rotate(45,"#)
    }
}

struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    theme: Theme,
}

impl Canvas<'_> {
    fn draw(&self, figure: &Figure) {
        let all = |points: &[Point]| points.iter().copied().map(units).collect::<Vec<_>>();
        let drawn = match figure {
            Figure::Block(rect, colour) => {
                let corners =
                    [Point::new(rect.left, rect.top), Point::new(rect.right, rect.bottom)];
                self.area.draw(&Rectangle::new(corners.map(units), self.colour(*colour).filled()))
            }
            Figure::Polygon(points, colour) => {
                self.area.draw(&Polygon::new(all(points), self.colour(*colour).filled()))
            }
            Figure::Path(points, pen) => {
                self.area.draw(&PathElement::new(all(points), self.pen(*pen)))
            }
            Figure::Disc(centre, radius, colour) => {
                let radius = (radius * UNITS_PER_PIXEL) as u32;
                self.area.draw(&Circle::new(units(*centre), radius, self.colour(*colour).filled()))
            }
            Figure::Text(writing) => return self.write(writing),
        };
        debug_assert!(drawn.is_ok(), "writing to a string cannot fail");
    }

    fn write(&self, writing: &Writing) {
        let size = writing.size * UNITS_PER_PIXEL * FONT_SIZE_FACTOR;
        let weight = if writing.bold { FontStyle::Bold } else { FontStyle::Normal };
        let font = FontDesc::new(FontFamily::Name(FONT_FAMILY), size, weight);
        let style = font.color(&self.colour(writing.colour));
        let style = if writing.slanted {
            style.pos(Pos::new(HPos::Right, VPos::Center)).transform(FontTransform::Rotate90)
        } else {
            style.pos(Pos::new(HPos::Left, VPos::Center))
        };
        // XML has no way to hold most control characters.
        let is_unfit = |it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}');
        let text = writing.text.replace(is_unfit, "\u{fffd}");
        let drawn = self.area.draw(&Text::new(text, units(writing.anchor), style));
        debug_assert!(drawn.is_ok(), "writing to a string cannot fail");
    }

    fn colour(&self, colour: Colour) -> RGBColor {
        let [red, green, blue] = colour.rgb(self.theme);
        RGBColor(red, green, blue)
    }

    fn pen(&self, pen: Pen) -> ShapeStyle {
        let colour = self.colour(pen.colour).mix(if pen.dashed { DASHED } else { 1.0 });
        colour.stroke_width((pen.width * UNITS_PER_PIXEL) as u32)
    }
}

fn units(point: Point) -> (i32, i32) {
    ((point.x * UNITS_PER_PIXEL).round() as i32, (point.y * UNITS_PER_PIXEL).round() as i32)
}
