//! Places the cards of a partial order, and routes the wires between them.
//!
//! A card's column follows those of all the cards before it, and a row is a chain of the order. So
//! two steps that are unordered never stand in one row.

use super::super::stack::pack;
use crate::model::sorting::Sort;
use crate::workbench::views::{Point, Rect, Size};

const NARROWEST_GAP: f64 = 44.0;
const WIDEST_GAP: f64 = 260.0;
/// The room on both sides of a label, in which its wire shows.
const LABEL_MARGIN: f64 = 26.0;
const ROW_GAP: f64 = 22.0;
const TRACK: f64 = 16.0;
/// The first and the last card stay this near the first row, where a tall graph opens.
const HIGHEST_DROP: f64 = 120.0;

/// A card, and how far below its top a wire is fixed.
pub type Pin = (usize, f64);

pub struct Wire {
    pub from: Pin,
    pub to: Pin,
    pub label_width: f64,
}

pub struct Course {
    pub points: Vec<Point>,
    /// Where the label goes.
    pub label: Rect,
}

/// The height at which a wire passes the columns between its ends.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// There is no such column.
    Direct,
    AtSource,
    AtTarget,
    /// In the channel above this row.
    Channel(usize),
}

struct Grid {
    columns: Vec<usize>,
    /// `None` for the first and the last card, which have a column to themselves.
    rows: Vec<Option<usize>>,
    row_count: usize,
}

/// The first card is before all others and the last after them. Each follows only earlier ones.
pub fn arrange(
    sizes: &[Size],
    precedes: &dyn Fn(usize, usize) -> bool,
    wires: &[Wire],
) -> (Vec<Rect>, Vec<Course>) {
    let grid = Grid::new(sizes.len(), precedes);
    let ways: Vec<_> = wires.iter().map(|it| grid.way(it.from.0, it.to.0)).collect();
    let sides = grid.sides(sizes, wires);
    let (mut tops, mut tracks, mut y) = (Vec::new(), vec![0.0; wires.len()], 0.0);
    for row in 0..=grid.row_count {
        let own: Vec<_> = (0..wires.len()).filter(|&it| ways[it] == Way::Channel(row)).collect();
        let span = |&it: &usize| {
            (grid.columns[wires[it].from.0] as f64, grid.columns[wires[it].to.0] as f64)
        };
        let (lanes, count) = pack(&own.iter().map(span).collect::<Vec<_>>(), usize::MAX);
        for (wire, lane) in own.into_iter().zip(lanes) {
            tracks[wire] = y + TRACK * (count - 1 - lane) as f64 + ROW_GAP / 2.0;
        }
        let is_edge = row == 0 || row == grid.row_count;
        y += TRACK * count as f64 + if is_edge && count == 0 { 0.0 } else { ROW_GAP };
        tops.push(y);
        let members = sizes.iter().zip(&grid.rows).filter(|(_, own)| **own == Some(row));
        y += members.map(|(size, _)| size.height).fold(0.0, f64::max);
    }
    let place = |(card, size): (usize, &Size)| {
        let (left, right) = sides[grid.columns[card]];
        let middle = ((y - size.height) / 2.0).round().clamp(0.0, tops[0] + HIGHEST_DROP);
        let top = grid.rows[card].map_or(middle, |row| tops[row]);
        Rect::new(left, top, right, top + size.height)
    };
    let rects: Vec<_> = sizes.iter().enumerate().map(place).collect();
    let course = |(index, Wire { from, to, .. }): (usize, &Wire)| {
        let start = Point::new(rects[from.0].right, rects[from.0].top + from.1);
        let end = Point::new(rects[to.0].left, rects[to.0].top + to.1);
        let y = match ways[index] {
            Way::Direct => {
                let label = Rect::around(start.towards(end, 0.5), end.x - start.x, TRACK);
                return Course { points: vec![start, end], label };
            }
            Way::AtSource => start.y,
            Way::AtTarget => end.y,
            Way::Channel(_) => tracks[index],
        };
        let (first, last) = (sides[grid.columns[from.0] + 1], sides[grid.columns[to.0] - 1]);
        let label = Rect::new(last.0, y - TRACK / 2.0, last.1, y + TRACK / 2.0).grown(12.0, 0.0);
        Course { points: vec![start, Point::new(first.0, y), Point::new(last.1, y), end], label }
    };
    let mut courses: Vec<_> = wires.iter().enumerate().map(course).collect();
    let is_direct = |index: usize| ways[index] == Way::Direct && wires[index].label_width > 0.0;
    part_labels(
        courses
            .iter_mut()
            .enumerate()
            .filter(|it| is_direct(it.0))
            .map(|it| &mut it.1.label)
            .collect(),
    );
    (rects, courses)
}

/// Moves a label down its wire where the one above would cover it.
fn part_labels(mut labels: Vec<&mut Rect>) {
    labels.order_by(|a, b| a.left.total_cmp(&b.left).then(a.top.total_cmp(&b.top)));
    let mut above = Rect::default();
    for label in labels {
        if label.left == above.left && label.top < above.bottom {
            (label.top, label.bottom) = (above.bottom, above.bottom + TRACK);
        }
        above = *label;
    }
}

impl Grid {
    fn new(cards: usize, precedes: &dyn Fn(usize, usize) -> bool) -> Self {
        let (mut columns, mut rows, mut chain_ends) = (vec![0], vec![None], Vec::<usize>::new());
        for card in 1..cards {
            let earlier = (0..card).filter(|&it| precedes(it, card));
            columns.push(earlier.map(|it| columns[it] + 1).max().unwrap_or(1));
        }
        for card in 1..cards - 1 {
            let chains = (0..chain_ends.len()).rev().filter(|&row| precedes(chain_ends[row], card));
            let row =
                chains.max_by_key(|&row| columns[chain_ends[row]]).unwrap_or(chain_ends.len());
            chain_ends.resize(chain_ends.len().max(row + 1), card);
            chain_ends[row] = card;
            rows.push(Some(row));
        }
        rows.push(None);
        Self { columns, rows, row_count: chain_ends.len() }
    }

    fn way(&self, from: usize, to: usize) -> Way {
        let between = self.columns[from] + 1..self.columns[to];
        let is_clear = |row: usize| {
            !self
                .rows
                .iter()
                .zip(&self.columns)
                .any(|(own, at)| *own == Some(row) && between.contains(at))
        };
        match (self.rows[from], self.rows[to]) {
            _ if between.is_empty() => Way::Direct,
            (_, Some(row)) if is_clear(row) => Way::AtTarget,
            (Some(row), None) if is_clear(row) => Way::AtSource,
            (Some(source), Some(row)) if source > row => Way::Channel(row + 1),
            (_, Some(row)) => Way::Channel(row),
            (Some(row), None) => Way::Channel(row + 1),
            (None, None) => Way::Channel(self.row_count),
        }
    }

    /// The left and the right of each column.
    fn sides(&self, sizes: &[Size], wires: &[Wire]) -> Vec<(f64, f64)> {
        let count = self.columns[sizes.len() - 1] + 1;
        let (mut widths, mut gaps) = (vec![0.0_f64; count], vec![NARROWEST_GAP; count]);
        for (size, &column) in sizes.iter().zip(&self.columns) {
            widths[column] = widths[column].max(size.width);
        }
        for wire in wires.iter().filter(|it| self.columns[it.from.0] + 1 == self.columns[it.to.0]) {
            let gap = &mut gaps[self.columns[wire.from.0]];
            *gap = gap.max((wire.label_width + LABEL_MARGIN).min(WIDEST_GAP).ceil());
        }
        let mut left = 0.0;
        let side = |(width, gap): (f64, f64)| {
            let own = (left, left + width);
            left += width + gap;
            own
        };
        widths.into_iter().zip(gaps).map(side).collect()
    }
}
