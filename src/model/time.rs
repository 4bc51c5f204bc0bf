//! Time in whole ticks.

use serde::{Deserialize, Serialize};

/// A time or a delay, in the model's integer unit.
pub type Ticks = i32;

/// The largest time, offset or duration that a model may state.
pub const MAX_TICKS: Ticks = 100_000_000;

/// The length of a tick in the user's unit of time: a power of ten, 1 by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TimeScale {
    decimals: u32,
}

impl TimeScale {
    pub(crate) const MAX_DECIMALS: u32 = 6;

    #[doc(hidden)]
    pub fn with_decimals(decimals: u32) -> Self {
        Self { decimals: decimals.min(Self::MAX_DECIMALS) }
    }

    /// How many ticks make one unit.
    pub fn ticks_per_unit(self) -> Ticks {
        10_i32.pow(self.decimals)
    }

    /// A time in the user's unit. It prints exactly with `{}`: `9`, `2.5`, `0.001`.
    pub fn to_units(self, ticks: Ticks) -> f64 {
        f64::from(ticks) / f64::from(self.ticks_per_unit())
    }

    /// The tick at a time in the user's unit, if there is one.
    pub fn to_ticks(self, units: f64) -> Option<Ticks> {
        let ticks = (units * f64::from(self.ticks_per_unit())).round() as Ticks;
        (self.to_units(ticks) == units).then_some(ticks)
    }
}
