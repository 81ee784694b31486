//! The change of units that makes every fit independent of the user's.

use crate::distribution::Params;
use crate::law::table::Law;
use crate::numeric::kernel::Point;

/// Standardised values are `(x − center) / spread`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub center: f64,
    pub spread: f64,
}

impl Units {
    /// From ascending values, by quartiles, which a heavy tail cannot swamp.
    /// `range` stands in when the quartiles coincide.
    pub fn of(ascending: &[f64], range: f64) -> Self {
        let n = ascending.len();
        let between_quartiles = ascending[3 * n / 4] - ascending[n / 4];
        let spread = if between_quartiles > 1e-12 * range { between_quartiles } else { range };
        Self { center: ascending[n / 2], spread }
    }

    /// The units of a law's location and scale. If it is one of logarithms, the spread only shifts them.
    pub fn of_parameters(self, law: Law) -> Self {
        if !law.is_logarithmic() {
            return self;
        }
        let unit_value = law.restore(0.0);
        Self { center: law.linearize(unit_value * self.spread), spread: 1.0 }
    }

    pub fn standardize(&self, x: f64) -> f64 {
        (x - self.center) / self.spread
    }

    pub fn restore(&self, z: f64) -> f64 {
        self.center + self.spread * z
    }

    pub fn params(&self, point: &Point<f64>) -> Params {
        Params { loc: self.restore(point.loc), scale: self.spread * point.scale, shape: point.shape }
    }
}
