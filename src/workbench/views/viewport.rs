//! Which part of a scene is on view, and how zooming and panning change that.

use super::picture::margins;
use super::{Axis, Chart, Point, Rect, Scene, Selection, Shape, Size};

/// The room between the plot's edge and the scene, in pixels.
const PADDING: Point = Point::new(14.0, 6.0);
/// The narrowest column that leaves room for its slanted heading and its marks.
pub(super) const COLUMN_WIDTH: f64 = 28.0;
const WIDEST_COLUMN: f64 = 110.0;
/// A scene opens whole if that shrinks it no further than this.
const READABLE_ZOOM: f64 = 0.75;
/// Zooming stops when a tick or a column is this wide.
const WIDEST_STEP: f64 = 240.0;
const LARGEST_DIAGRAM_ZOOM: f64 = 2.5;

/// Where the user has moved to. It outlives changes to the scene and to the pane's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// 1 is the natural size.
    zoom: f64,
    /// The point of the scene at the plot's top left.
    corner: Point,
}

impl Camera {
    /// Shows the whole scene, however small that makes it.
    pub const FIT: Self = Self { zoom: 0.0, corner: Point::new(f64::MIN, f64::MIN) };
}

/// A scene as seen in a pane of some size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub size: Size,
    /// The pane without the headings and the legend.
    pub plot: Rect,
    bounds: Rect,
    /// Pixels for each unit of `x` at a zoom of 1, and the most allowed. `None` for a diagram.
    stretch: Option<(f64, f64)>,
    camera: Camera,
    scale: Point,
}

impl Viewport {
    /// Without a camera, shows the scene whole if it stays readable, or else its beginning.
    pub fn new(scene: &Scene, size: Size, camera: Option<Camera>) -> Self {
        let plot = margins::plot(scene, size);
        let (bounds, scale) = (scene.bounds, Point::default());
        let mut viewport = Self { size, plot, bounds, stretch: None, camera: Camera::FIT, scale };
        let fit = viewport.fit().x;
        viewport.stretch = scene.chart.as_ref().map(|Chart { axis, .. }| match axis {
            Axis::Time { ticks_per_unit } => (fit, WIDEST_STEP * ticks_per_unit),
            Axis::Columns(_) => (fit.clamp(COLUMN_WIDTH, WIDEST_COLUMN), WIDEST_STEP),
        });
        let whole = viewport.zoom_range().0;
        let fallback = if scene.chart.is_some() { 1.0 } else { 0.9 };
        let zoom = if whole >= READABLE_ZOOM { whole } else { fallback };
        viewport.through(camera.unwrap_or(Camera { zoom, ..Camera::FIT }))
    }

    /// The size at which the whole scene shows at its natural scale.
    pub fn natural_size(scene: &Scene, chart_width: f64) -> Size {
        let roomy = Size { width: chart_width, height: 4000.0 };
        let gutter = margins::plot(scene, roomy).left + 2.0 * PADDING.x;
        let width = match scene.chart.as_ref().map(|chart| &chart.axis) {
            Some(Axis::Time { .. }) => chart_width,
            Some(Axis::Columns(_)) => {
                chart_width.max(gutter + scene.bounds.width() * COLUMN_WIDTH * 1.5)
            }
            None => (gutter + scene.bounds.width()).max(420.0),
        };
        let around = roomy.height - margins::plot(scene, Size { width, ..roomy }).height();
        let height = around + scene.bounds.height() + 2.0 * PADDING.y;
        Size { width: width.ceil(), height: height.ceil().max(60.0) }
    }

    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// How much marks and text are scaled.
    pub fn magnification(&self) -> f64 {
        self.scale.y
    }

    pub fn to_pixels(&self, point: Point) -> Point {
        let corner = self.camera.corner;
        let x = self.plot.left + PADDING.x + (point.x - corner.x) * self.scale.x;
        Point::new(x, self.plot.top + PADDING.y + (point.y - corner.y) * self.scale.y)
    }

    pub fn to_scene(&self, pixel: Point) -> Point {
        let x = (pixel.x - self.plot.left - PADDING.x) / self.scale.x;
        self.camera.corner.moved(x, (pixel.y - self.plot.top - PADDING.y) / self.scale.y)
    }

    pub fn rect_to_pixels(&self, rect: Rect) -> Rect {
        let first = self.to_pixels(Point::new(rect.left, rect.top));
        let last = self.to_pixels(Point::new(rect.right, rect.bottom));
        Rect::new(first.x, first.y, last.x, last.y)
    }

    /// After dragging the scene by so many pixels.
    pub fn panned(&self, dx: f64, dy: f64) -> Self {
        let corner = self.camera.corner.moved(-dx / self.scale.x, -dy / self.scale.y);
        self.through(Camera { corner, ..self.camera })
    }

    /// After zooming, with the scene staying put under the pixel `anchor`.
    pub fn zoomed(&self, factor: f64, anchor: Point) -> Self {
        let zoomed = self.through(Camera { zoom: self.camera.zoom * factor, ..self.camera });
        let moved = zoomed.to_pixels(self.to_scene(anchor));
        zoomed.panned(anchor.x - moved.x, anchor.y - moved.y)
    }

    /// After the least panning that brings a part of the scene into view.
    pub fn revealing(&self, rect: Rect) -> Self {
        let (rect, room) =
            (self.rect_to_pixels(rect), self.plot.grown(-PADDING.x, -2.0 * PADDING.y));
        let shift = |before: f64, after: f64| after.min(0.0).max(before);
        self.panned(
            shift(room.left - rect.left, room.right - rect.right),
            shift(room.top - rect.top, room.bottom - rect.bottom),
        )
    }

    /// After panning to the first thing that is lit, unless one is in view already.
    pub fn seeking(&self, scene: &Scene, selection: &Selection) -> Self {
        let is_lit = |shape: &&Shape| {
            shape.item.is_some_and(|id| selection.lights(&scene.items[id as usize]))
        };
        let mut places =
            scene.shapes.iter().filter(is_lit).map(|shape| shape.form.bounds(scene.bounds));
        let is_in_view = places
            .clone()
            .any(|place| self.rect_to_pixels(place).grown(1.0, 1.0).overlaps(self.plot));
        places.next().filter(|_| !is_in_view).map_or(*self, |place| self.revealing(place))
    }

    /// The room for the scene, in pixels.
    fn room(&self) -> Point {
        let inner = self.plot.grown(-PADDING.x, -PADDING.y);
        Point::new(inner.width().max(1.0), inner.height().max(1.0))
    }

    /// The scales at which the scene just fills the plot.
    fn fit(&self) -> Point {
        let (room, bounds) = (self.room(), self.bounds);
        Point::new(room.x / bounds.width().max(1e-9), room.y / bounds.height().max(1e-9))
    }

    fn zoom_range(&self) -> (f64, f64) {
        let fit = self.fit();
        let (natural, widest) = self.stretch.unwrap_or((1.0, LARGEST_DIAGRAM_ZOOM));
        ((fit.x / natural).min(fit.y).min(1.0), (widest / natural).max(1.0))
    }

    /// Keeps the camera within the scene.
    fn through(mut self, camera: Camera) -> Self {
        let (least, most) = self.zoom_range();
        let (zoom, fit) = (camera.zoom.clamp(least, most), self.fit());
        self.scale = match self.stretch {
            Some((natural, _)) => {
                Point::new((natural * zoom).max(fit.x.min(natural)), zoom.max(fit.y).min(1.0))
            }
            None => Point::new(zoom, zoom),
        };
        let within = |corner: f64, first: f64, spare: f64| corner.min(first + spare).max(first);
        let (room, bounds) = (self.room(), self.bounds);
        let corner = Point::new(
            within(camera.corner.x, bounds.left, bounds.width() - room.x / self.scale.x),
            within(camera.corner.y, bounds.top, bounds.height() - room.y / self.scale.y),
        );
        self.camera = Camera { zoom, corner };
        self
    }
}
