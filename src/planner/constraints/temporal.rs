//! A simple temporal network that keeps all pairwise distances up to date.
//!
//! Entry `(a, b)` of a flat matrix is the most that `b` can follow `a` by, so every query is one
//! read. A new edge rewrites only the rows and columns that it improves, eight columns at a time.

use wide::i32x8;

use super::{Conflict, Consistent};
use crate::model::Ticks;

/// What a query gives where nothing bounds a delay.
pub const UNBOUNDED: i64 = 1 << 40;

/// The most points in one network; the matrix then takes 256 MB.
pub const MAX_POINTS: usize = 8192;

const LANES: usize = 8;
const INFINITE: i32 = i32::MAX;
/// Finite entries stay within this, so that the sum of two entries and an edge fits in 32 bits.
const HORIZON: i32 = 1 << 29;

/// A fixed offset from a point. Rigidly linked times share one point, which keeps the matrix small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instant {
    pub point: u32,
    pub offset: Ticks,
}

impl Instant {
    pub const ORIGIN: Self = Self { point: 0, offset: 0 };

    /// Saturates; the network refuses an offset that large.
    pub fn plus(self, ticks: Ticks) -> Self {
        Self { point: self.point, offset: self.offset.saturating_add(ticks) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TemporalMark {
    points: u32,
    trail: u32,
}

#[derive(Clone, Debug)]
pub struct TemporalNetwork {
    points: usize,
    /// Blocks in each row.
    stride: usize,
    blocks: Vec<i32x8>,
    /// Overwritten blocks, with their row and position in it.
    trail: Vec<([i32; LANES], u16, u16)>,
    improved: Vec<ImprovedBlock>,
    work: u64,
}

/// Eight columns of the row of an edge's head, masked to those that the edge brings closer.
#[derive(Clone, Copy, Debug)]
struct ImprovedBlock {
    position: usize,
    distances: i32x8,
    mask: i32x8,
}

impl Default for TemporalNetwork {
    /// A network of the origin alone.
    fn default() -> Self {
        let mut network = Self {
            points: 0,
            stride: 0,
            blocks: Vec::new(),
            trail: Vec::new(),
            improved: Vec::new(),
            work: 0,
        };
        network.grow();
        network.points = 1;
        network
    }
}

impl TemporalNetwork {
    pub fn points(&self) -> usize {
        self.points
    }

    pub fn add_point(&mut self) -> Consistent<Instant> {
        if self.points == MAX_POINTS {
            return Err(Conflict::Overflow);
        }
        if self.points == self.stride * LANES {
            self.grow();
        }
        self.points += 1;
        Ok(Instant { point: self.points as u32 - 1, offset: 0 })
    }

    /// The most that `to` can follow `from` by, or [`UNBOUNDED`].
    #[inline(always)]
    pub fn max_delay(&self, from: Instant, to: Instant) -> i64 {
        match self.entry(from.point as usize, to.point as usize) {
            INFINITE => UNBOUNDED,
            distance => i64::from(distance) + i64::from(to.offset) - i64::from(from.offset),
        }
    }

    /// The least that `to` follows `from` by, or minus [`UNBOUNDED`].
    #[inline(always)]
    pub fn min_delay(&self, from: Instant, to: Instant) -> i64 {
        -self.max_delay(to, from)
    }

    pub fn earliest(&self, instant: Instant) -> i64 {
        self.min_delay(Instant::ORIGIN, instant)
    }

    #[inline(always)]
    pub fn latest(&self, instant: Instant) -> i64 {
        self.max_delay(Instant::ORIGIN, instant)
    }

    #[inline(always)]
    pub fn can_precede(&self, earlier: Instant, later: Instant) -> bool {
        self.max_delay(earlier, later) >= 0
    }

    #[inline(always)]
    pub fn must_precede(&self, earlier: Instant, later: Instant) -> bool {
        self.max_delay(later, earlier) <= 0
    }

    /// Requires `later - earlier >= gap`.
    pub fn require(&mut self, earlier: Instant, later: Instant, gap: i64) -> Consistent {
        let too_far = |instant: Instant| instant.offset.unsigned_abs() > HORIZON as u32;
        if too_far(earlier) || too_far(later) {
            return Err(Conflict::Overflow);
        }
        if self.min_delay(earlier, later) >= gap {
            return Ok(());
        }
        if self.max_delay(earlier, later) < gap {
            return Err(Conflict::Time { earlier, later, gap });
        }
        let weight = i64::from(later.offset) - i64::from(earlier.offset) - gap;
        if weight.abs() > i64::from(HORIZON) {
            return Err(Conflict::Overflow);
        }
        self.add_edge(later.point as usize, earlier.point as usize, weight as i32)
    }

    pub fn require_equal(&mut self, a: Instant, b: Instant) -> Consistent {
        self.require(a, b, 0)?;
        self.require(b, a, 0)
    }

    pub fn mark(&self) -> TemporalMark {
        TemporalMark { points: self.points as u32, trail: self.trail.len() as u32 }
    }

    pub fn undo(&mut self, mark: TemporalMark) {
        for &(old, row, position) in self.trail[mark.trail as usize..].iter().rev() {
            self.blocks[usize::from(row) * self.stride + usize::from(position)] = old.into();
        }
        self.trail.truncate(mark.trail as usize);
        self.points = mark.points as usize;
    }

    /// Frees the trail. No earlier mark may be used afterwards.
    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }

    /// A count of elementary operations, which stands in for a clock.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + size_of_val(&self.trail[..])
    }

    #[inline(always)]
    fn entry(&self, row: usize, column: usize) -> i32 {
        self.blocks[row * self.stride + column / LANES].as_array()[column % LANES]
    }

    /// Adds `head - tail <= weight`, which is known to be consistent and new.
    fn add_edge(&mut self, tail: usize, head: usize, weight: i32) -> Consistent {
        self.find_improved_columns(tail, head, weight);
        let (mut least, mut most) = (i32x8::ZERO, i32x8::ZERO);
        self.work += self.points as u64;
        for row in 0..self.points {
            let to_tail = self.entry(row, tail);
            if to_tail == INFINITE || to_tail + weight >= self.entry(row, head) {
                continue;
            }
            let to_head = i32x8::splat(to_tail + weight);
            self.work += 2 * self.improved.len() as u64;
            for improved in &self.improved {
                let block = &mut self.blocks[row * self.stride + improved.position];
                let through = to_head + improved.distances;
                let shorter = through.simd_lt(*block) & improved.mask;
                if shorter.any() {
                    self.trail.push((block.to_array(), row as u16, improved.position as u16));
                    *block = (through & shorter) | (*block & !shorter);
                    self.work += 12;
                    least = least.min(through & shorter);
                    most = most.max(through & shorter);
                }
            }
        }
        let overflow = least.simd_lt(i32x8::splat(-HORIZON)) | most.simd_gt(i32x8::splat(HORIZON));
        if overflow.any() { Err(Conflict::Overflow) } else { Ok(()) }
    }

    fn find_improved_columns(&mut self, tail: usize, head: usize, weight: i32) {
        self.improved.clear();
        for position in 0..self.points.div_ceil(LANES) {
            let distances = self.blocks[head * self.stride + position];
            let finite = distances.simd_lt(i32x8::splat(INFINITE));
            let through = distances + i32x8::splat(weight);
            let mask = finite & through.simd_lt(self.blocks[tail * self.stride + position]);
            if mask.any() {
                self.improved.push(ImprovedBlock { position, distances, mask });
            }
        }
    }

    /// Unused points are kept unconstrained, so that adding one costs nothing.
    fn grow(&mut self) {
        // An odd stride keeps a column's entries from sharing cache sets.
        let stride = (self.stride * 3 / 2 + 1) | 1;
        let mut blocks = vec![i32x8::splat(INFINITE); stride * stride * LANES];
        for (point, row) in blocks.chunks_mut(stride).enumerate() {
            if point < self.points {
                row[..self.stride]
                    .copy_from_slice(&self.blocks[point * self.stride..][..self.stride]);
            } else {
                let mut diagonal = [INFINITE; LANES];
                diagonal[point % LANES] = 0;
                row[point / LANES] = diagonal.into();
            }
        }
        (self.stride, self.blocks) = (stride, blocks);
    }
}
