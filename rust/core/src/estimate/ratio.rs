//! A GPD's likelihood as a function of one number, the ratio τ of its shape to its scale (Grimshaw, 1993).
//!
//! At a given τ the values `log1p(τx) / τ` are exponential, so the best scale is their mean. That makes a fit
//! several times cheaper, and shows every local maximum along one line. Rounded values count as their cells' middles.

use super::fit::Fit;
use crate::interrupt::checkpoint;
use crate::model::scheme::Scheme;
use crate::numeric::jet::{Jet, SCALE, SHAPE};
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::Quadratic;
use crate::sample::blocks::Blocks;

/// Of half a cell over the scale there. For a short tail the middle's density then gives the cell's chance to 1e-4.
const FINE_CELL: f64 = 0.05;
/// A position at which the endpoint is within 2e-9 of the highest value. No maximum is nearer.
const LOWEST_POSITION: f64 = -20.0;
/// Each value's term bends over a range of about 2 in the position, so no hill hides between these steps.
const STRIDE: f64 = 0.5;
/// The Hessian's entry for the shape twice.
const SHAPE_TWICE: usize = 5;

/// Its argument is the *position* `ln(1 + τ × the highest value)`, which has no bound.
struct Ratio<'a> {
    blocks: &'a Blocks,
    highest: f64,
    /// The last τ tried.
    tried: f64,
    /// The best scale there, as a function of τ in the place of the shape.
    scale: Jet<f64>,
}

#[inline(always)]
fn sum_of_exponentials<T: Real>(zero: T, blocks: &Blocks, ratio: f64) -> Jet<f64> {
    let point = Point::new(0.0, 0.0, ratio).splat(zero);
    let mut total = Jet::constant(zero);
    for slot in blocks.values.chunks_exact(T::LANES) {
        let jet = Reduced::of(zero.load(slot), &point).jet(&point);
        total.value = total.value + jet.value;
        total.gradient[SHAPE] = total.gradient[SHAPE] + jet.gradient[SHAPE];
        total.hessian[SHAPE_TWICE] = total.hessian[SHAPE_TWICE] + jet.hessian[SHAPE_TWICE];
    }
    total.total()
}

impl<'a> Ratio<'a> {
    fn new(blocks: &'a Blocks) -> Self {
        // The padding is NaN, which never compares as higher.
        let highest = blocks.values.iter().fold(0.0, |highest, &x| if x > highest { x } else { highest });
        Self { blocks, highest, tried: f64::NAN, scale: Jet::constant(f64::NAN) }
    }

    fn at(&self, position: f64) -> f64 {
        position.exp_m1() / self.highest
    }

    /// The scale and the shape at a position beside the last one tried.
    fn parameters(&self, position: f64) -> (f64, f64) {
        let ratio = self.at(position);
        let scale = self.scale.value + self.scale.gradient[SHAPE] * (ratio - self.tried);
        (scale, ratio * scale)
    }

    /// The least scale that any value meets: at the threshold, or for a short tail at the highest value.
    fn least_scale(&self, scale: f64, shape: f64) -> f64 {
        scale + shape.min(0.0) * self.highest
    }
}

impl Objective for Ratio<'_> {
    fn expand(&mut self, position: &[f64], out: &mut Quadratic) -> bool {
        checkpoint();
        let n = self.blocks.n as f64;
        let ratio = self.at(position[0]);
        self.tried = ratio;
        self.scale = dispatch!(zero => sum_of_exponentials(zero, self.blocks, ratio)) * n.recip();
        let shape = self.scale.times_parameter(SHAPE, ratio);
        let total = (self.scale.ln() + shape + Jet::constant(1.0)) * -n;
        // τ is exponential in the position, so this is its second derivative too.
        let growth = ratio + self.highest.recip();
        out.value = total.value;
        out.gradient[0] = total.gradient[SHAPE] * growth;
        *out.second_mut(0, 0) = total.hessian[SHAPE_TWICE] * growth * growth + out.gradient[0];
        shape.value > -1.0 && total.value.is_finite()
    }
}

impl Fit {
    /// Fits a replicate of a plain GPD with about this `shape`. False if it finds no maximum.
    /// The fit's own solver may be left where it was, so the result has no standard errors.
    pub(super) fn climb_ratio(&mut self, solver: &mut Newton, shape: f64) -> bool {
        let mut profile = Ratio::new(&self.model.blocks);
        // The highest reduced variate is about ln n, and a fitted endpoint is nearer than the true one.
        let mut position = [shape * ((self.n() as f64).ln() + 1.0)];
        if solver.maximize(&mut profile, &mut position) != Outcome::Interior {
            return false;
        }
        let (scale, shape) = profile.parameters(position[0]);
        let is_fine = self.model.gauge.half < FINE_CELL * profile.least_scale(scale, shape);
        self.set_constant(SCALE, scale);
        self.set_constant(SHAPE, shape);
        shape > -1.0 && (is_fine || (self.repair(true) && self.climb()))
    }

    /// Whether the likelihood falls all the way from the maximum that the fit is at, on both sides.
    /// False too where that cannot be told from the ratio.
    pub(super) fn has_lone_maximum(&mut self) -> bool {
        self.model.locate(&self.beta);
        let point = self.model.points.get(0);
        if !self.is_plain(Scheme::Excesses) || self.model.gauge.half > FINE_CELL * point.scale {
            return false;
        }
        let lowest = self.model.ascending()[0];
        let mut profile = Ratio::new(&self.model.blocks);
        let top = (point.shape / point.scale * profile.highest).ln_1p();
        // Grimshaw's bound on the last turning point, with the highest value for the mean.
        let last = (2.0 * (profile.highest / lowest).powi(2)).ln_1p();
        let mut expansion = Quadratic::dense(1);
        let mut falls = |direction: f64| {
            let positions = (1..).map(|k| top + direction * STRIDE * f64::from(k));
            // A side ends early where the shape reaches −1.
            positions
                .take_while(|position| (LOWEST_POSITION..last).contains(position))
                .map_while(|position| {
                    profile.expand(&[position], &mut expansion).then(|| expansion.gradient[0])
                })
                .all(|slope| direction * slope < 0.0)
        };
        top.is_finite() && last.is_finite() && falls(-1.0) && falls(1.0)
    }
}
