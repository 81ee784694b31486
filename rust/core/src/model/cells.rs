//! The log-likelihood of rounded excesses, one term for each distinct value, in vector code.

use crate::numeric::jet::{Jet, LOC};
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};

/// The cells that hold a value, apart from the highest, which alone may reach past the endpoint.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    /// Their middles. The padding repeats the first.
    middles: Vec<f64>,
    /// How many values each holds; zero in the padding.
    counts: Vec<f64>,
    /// The middle and the count of the highest. `None` when out of date.
    pub highest: Option<(f64, f64)>,
}

impl Cells {
    pub fn fill(&mut self, ascending: &[f64]) {
        self.middles.clear();
        self.counts.clear();
        // Replicates must not allocate, however many cells they fill.
        self.middles.reserve(ascending.len() + MAX_LANES);
        self.counts.reserve(ascending.len() + MAX_LANES);
        for cell in ascending.chunk_by(|a, b| a == b) {
            self.middles.push(cell[0]);
            self.counts.push(cell.len() as f64);
        }
        self.highest = self.middles.pop().zip(self.counts.pop());
        let padded = self.middles.len().next_multiple_of(MAX_LANES);
        self.middles.resize(padded, ascending[0]);
        self.counts.resize(padded, 0.0);
    }

    /// For cells that reach `half` to either side. The value is NaN if one is outside the support.
    pub fn log_likelihood(&self, point: &Point<f64>, half: f64) -> Jet<f64> {
        dispatch!(zero => self.sum(zero, point, half))
    }

    /// A cell's chance is `exp(−y) (1 − exp(−rise))`, for the reduced variate at its lower edge and the rise across it.
    #[inline(always)]
    fn sum<T: Real>(&self, zero: T, point: &Point<f64>, half: f64) -> Jet<f64> {
        let point = point.splat(zero);
        let mut total = Jet::constant(zero);
        for at in (0..self.middles.len()).step_by(T::LANES) {
            let middle = zero.load(&self.middles[at..]);
            let edge = middle - half;
            let low = Reduced::of(edge.when(edge.above(0.0), zero), &point).jet(&point);
            let rise = Reduced::of(middle + half, &point).jet(&point) - low;
            let share = -(-rise.value).expo_m1();
            let slope = (zero.splat(1.0) - share) / share;
            let log_chance = rise.compose(share.loge(), slope, -slope * (slope + 1.0)) - low;
            total = total + log_chance * zero.load(&self.counts[at..]);
        }
        // Excesses have no location to estimate. With these unread, the compiler leaves a third of the work out.
        total.gradient[LOC] = zero;
        total.hessian[..3].fill(zero);
        total.total()
    }
}
