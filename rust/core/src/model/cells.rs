//! The log-likelihood of rounded excesses, one term for each distinct value, in vector code.

use super::exact::log_intensity;
use crate::numeric::jet::{Jet, LOC, SCALE, SHAPE};
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};

/// Of half a cell over the local scale, times 1 + |shape|. Below it, the series gives a cell's chance within 1e-10.
const FINE: f64 = 0.03;
/// In half cells. A middle nearer than this to the threshold is that of a cell which the threshold cuts.
const WHOLE_CELL: f64 = 1.0 - 1e-9;

/// The cells that hold a value, apart from the highest, which alone may reach past the endpoint.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    /// Their middles. The padding repeats the first.
    middles: Vec<f64>,
    /// How many values each holds; zero in the padding.
    counts: Vec<f64>,
    /// The last of the middles, before the padding.
    next_highest: Option<f64>,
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
        self.next_highest = self.middles.last().copied();
        let padded = self.middles.len().next_multiple_of(MAX_LANES);
        self.middles.resize(padded, ascending[0]);
        self.counts.resize(padded, 0.0);
    }

    /// For cells that reach `half` to either side. The value is NaN if one is outside the support.
    pub fn log_likelihood(&self, point: &Point<f64>, half: f64) -> Jet<f64> {
        let ends = [self.middles.first().copied(), self.next_highest];
        let is_fine = |x: f64| {
            x > WHOLE_CELL * half && half * (1.0 + point.shape.abs()) < FINE * (point.scale + point.shape * x)
        };
        if ends.into_iter().flatten().all(is_fine) {
            dispatch!(zero => self.sum_by_series(zero, point, half))
        } else {
            dispatch!(zero => self.sum(zero, point, half))
        }
    }

    /// A cell's chance is its width times the density at its middle, times 1 + aq² + bq⁴ + …, where q is half of
    /// it over the local scale. That takes one logarithm for a cell, where its edges take three and an exponential.
    #[inline(always)]
    fn sum_by_series<T: Real>(&self, zero: T, point: &Point<f64>, half: f64) -> Jet<f64> {
        let lanes = point.splat(zero);
        let mut sums = [Jet::constant(zero); 3];
        let mut total = zero;
        for (middles, counts) in self.middles.chunks_exact(T::LANES).zip(self.counts.chunks_exact(T::LANES)) {
            let count = zero.load(counts);
            let y = Reduced::of(zero.load(middles), &lanes).jet(&lanes);
            let mut log_local_scale = y.times_parameter(SHAPE, lanes.shape);
            log_local_scale.gradient[SCALE] = log_local_scale.gradient[SCALE] + 1.0;
            let square = (y.gradient[LOC] * half) * (y.gradient[LOC] * half);
            let second = count * square;
            let fourth = second * square;
            sums[0] = sums[0] + y * count;
            sums[1] = sums[1] + log_local_scale.compose(second, second * -2.0, second * 4.0);
            sums[2] = sums[2] + log_local_scale.compose(fourth, fourth * -4.0, fourth * 16.0);
            total = total + count;
        }
        let factor = |k: f64| Jet { gradient: [0.0, 0.0, k], ..Jet::constant(1.0 + k * point.shape) };
        let a = factor(1.0).times(factor(2.0)) * (1.0 / 6.0);
        let b = a.times(factor(3.0)).times(factor(4.0)) * (1.0 / 20.0);
        let of_middles = log_intensity(total_of(sums[0]), total.total(), point);
        let of_widths = Jet::constant(total.total() * (2.0 * half).ln());
        of_middles + of_widths + a.times(total_of(sums[1])) + (b - a.times(a) * 0.5).times(total_of(sums[2]))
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
        total_of(total)
    }
}

/// Excesses have no location to estimate. With its derivatives unread, the compiler leaves a third of the work out.
#[inline(always)]
fn total_of<T: Real>(mut lanes: Jet<T>) -> Jet<f64> {
    let zero = lanes.value.splat(0.0);
    lanes.gradient[LOC] = zero;
    lanes.hessian[..3].fill(zero);
    lanes.total()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agrees_with_the_edges_for_the_coarsest_cells_that_it_takes() {
        for shape in [-0.6, -0.1, 0.0, 0.2, 1.0, 4.0f64] {
            let half = FINE * (1.0 + shape.min(0.0)) / (1.0 + shape.abs());
            let middles: Vec<f64> =
                (0..).map(|k| f64::from(2 * k + 1) * half).take_while(|&x| x < 1.0).collect();
            let mut cells = Cells::default();
            cells.fill(&middles);
            let point = Point::new(0.0, 0.0, shape);
            let gap = (cells.sum_by_series(0.0, &point, half) - cells.sum(0.0, &point, half))
                * (middles.len() as f64).recip();
            let largest = gap.gradient.iter().chain(&gap.hessian).fold(0.0, |most, x| x.abs().max(most));
            assert!(gap.value.abs() < 1e-10 && largest < 1e-8, "{shape}: {gap:?}");
        }
    }
}
