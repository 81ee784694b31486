//! The entropy difference statistic of Bader, Yan and Zhang (2017).

use special::Gamma;

use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::estimate::fit::Fit;
use crate::model::exact::{log_cdf, log_intensity};
use crate::model::likelihood::Model;
use crate::numeric::jet::Jet;
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};

/// The studentised mean of the log density of the r-th value given those above it, less its
/// expectation. Needs r ≥ 2.
#[derive(Clone, Copy, Debug)]
pub struct EntropyDifference;

/// `l⁽ʳ⁾ − l⁽ʳ⁻¹⁾` for the blocks from `at` on, with the mask of those that have all r values.
#[inline(always)]
pub(crate) fn increment<T: Real>(zero: T, model: &Model, point: &Point<T>, at: usize) -> (Jet<T>, T::Mask) {
    let blocks = &model.blocks;
    let (lowest, previous) =
        (zero.load(&blocks.row(blocks.r - 1)[at..]), zero.load(&blocks.row(blocks.r - 2)[at..]));
    let y = Reduced::of(lowest, point).jet(point);
    let jet = log_intensity(y, zero.splat(1.0), point) + log_cdf(y, lowest)
        - log_cdf(Reduced::of(previous, point).jet(point), previous);
    (jet, previous.is_number())
}

#[inline(always)]
fn sums<T: Real>(zero: T, model: &Model, digamma: f64) -> (f64, f64) {
    let (mut sum, mut squares) = (zero, zero);
    for at in (0..model.blocks.n).step_by(T::LANES) {
        let point = model.points.load(zero, at);
        let (jet, full) = increment(zero, model, &point, at);
        let expected = (point.shape + 1.0) * digamma - point.log_scale - 1.0;
        let deviation = (jet.value - expected).when(full, zero);
        sum = sum + deviation;
        squares = deviation.fma(deviation, squares);
    }
    (sum.total(), squares.total())
}

impl Statistic for EntropyDifference {
    fn compute(&self, fit: &Fit, _: &mut Scratch, out: &mut [f64]) {
        if fit.r() < 2 {
            return out.fill(f64::NAN);
        }
        let (n, digamma) = (fit.model.blocks.full as f64, (fit.r() as f64).digamma());
        let (sum, squares) = dispatch!(zero => sums(zero, &fit.model, digamma));
        let variance = (squares - sum * sum / n) / (n - 1.0);
        out[0] = sum / (n * variance).sqrt();
    }
}
