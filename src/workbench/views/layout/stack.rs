//! Stacks the rows of a chart, and packs intervals into lanes.

use crate::model::Model;
use crate::model::sorting::Sort;
use crate::workbench::views::{Axis, Chart, ItemId, Rect, Row, Scene};

/// The height of a lane of boxes.
pub const LANE: f64 = 26.0;
const BOX_HEIGHT: f64 = 18.0;

pub struct Stack {
    rows: Vec<Row>,
    baseline: f64,
}

impl Default for Stack {
    fn default() -> Self {
        Self::with_baseline(LANE / 2.0)
    }
}

impl Stack {
    pub fn with_baseline(baseline: f64) -> Self {
        Self { rows: Vec::new(), baseline }
    }

    pub fn bottom(&self) -> f64 {
        self.rows.last().map_or(0.0, |row| row.bottom)
    }

    /// Adds a row and returns its top.
    pub fn add(&mut self, heading: &str, height: f64, indent: u32, item: Option<ItemId>) -> f64 {
        let top = self.bottom();
        self.rows.push(Row {
            top,
            bottom: top + height,
            heading: heading.to_owned(),
            indent,
            item,
        });
        top
    }

    /// Makes the scene a chart of these rows, from `x = 0` to `right`.
    pub fn finish(self, scene: &mut Scene, axis: Axis, right: f64) {
        scene.bounds = Rect::new(0.0, 0.0, right, self.bottom());
        scene.chart = Some(Chart { axis, rows: self.rows, baseline: self.baseline });
    }
}

pub fn time_axis(model: &Model) -> Axis {
    Axis::Time { ticks_per_unit: model.time_scale().ticks_per_unit().into() }
}

/// A box in the lane that begins at `top`.
pub fn bar(left: f64, right: f64, top: f64) -> Rect {
    let margin = (LANE - BOX_HEIGHT) / 2.0;
    Rect::new(left, top + margin, right.max(left), top + LANE - margin)
}

/// Gives each interval the first lane in which it overlaps no other, and counts the lanes.
/// Intervals that find none among `most` lanes share the last.
pub fn pack(intervals: &[(f64, f64)], most: usize) -> (Vec<usize>, usize) {
    let mut order: Vec<_> = (0..intervals.len()).collect();
    order.order_by(|&a, &b| {
        let (a, b) = (intervals[a], intervals[b]);
        a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
    });
    let (mut lanes, mut ends) = (vec![0; intervals.len()], Vec::<f64>::new());
    for index in order {
        let (start, end) = intervals[index];
        let lane =
            ends.iter().position(|&taken| taken <= start).unwrap_or(ends.len().min(most - 1));
        if lane == ends.len() {
            ends.push(end);
        }
        ends[lane] = ends[lane].max(end);
        lanes[index] = lane;
    }
    (lanes, ends.len())
}
