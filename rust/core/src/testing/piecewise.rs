//! The score test of Northrop and Coleman (2014): does the shape change at higher thresholds?
//!
//! The score for a change at `u` is the shape score of the excesses over `u`.

use nalgebra::{SMatrix, SVector};

use super::score::LOWEST_REGULAR_SHAPE;
use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::model::exact::log_intensity;
use crate::numeric::jet::{SCALE, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::sorted::{quantile, sort};

const MOST_PIECES: usize = 10;
const LEAST_PER_PIECE: usize = 5;
const SIZE: usize = MOST_PIECES + 1;

/// Rao's statistic for a shape that may change at each decile of the excesses.
#[derive(Clone, Copy, Debug)]
pub struct PiecewiseShape;

impl PiecewiseShape {
    /// The statistic and its degrees of freedom.
    pub(crate) fn with_freedom(fit: &Fit, sorted: &mut Vec<f64>) -> (f64, usize) {
        sorted.clear();
        sorted.extend(fit.model.blocks.maxima());
        sort(sorted);
        let pieces = (sorted.len() / LEAST_PER_PIECE).clamp(2, MOST_PIECES);
        let (mut hinges, mut count) = ([0.0; MOST_PIECES], 1);
        for hinge in (1..pieces).map(|k| quantile(sorted, k as f64 / pieces as f64)) {
            if hinge > hinges[count - 1] && hinge < sorted[sorted.len() - 1] {
                hinges[count] = hinge;
                count += 1;
            }
        }

        let point = fit.model.points.get(0);
        let shape = if point.shape > -0.5 { point.shape } else { LOWEST_REGULAR_SHAPE };
        let cross = 1.0 / ((1.0 + shape) * (1.0 + 2.0 * shape));
        // The log scale comes first. Unused rows keep the identity, and a score of zero.
        let (mut scores, mut information) =
            (SVector::<f64, SIZE>::zeros(), SMatrix::<f64, SIZE, SIZE>::identity());
        information[(0, 0)] = 1.0 / (1.0 + 2.0 * shape);
        let regular = Point::new(0.0, point.log_scale, shape);
        for (j, &hinge) in hinges[..count].iter().enumerate() {
            let above = Point::new(hinge, (point.scale + point.shape * hinge).ln(), point.shape);
            for &x in paced(&sorted[sorted.partition_point(|&x| x <= hinge)..]) {
                let gradient = log_intensity(above.reduced_jet(x), 1.0, &above).gradient;
                scores[j + 1] += gradient[SHAPE];
                scores[0] += if j == 0 { gradient[SCALE] } else { 0.0 };
            }
            let (chance, local_scale) = ((-regular.reduce(hinge)).exp(), point.scale + shape * hinge);
            information[(j + 1, 0)] = chance * cross * point.scale / local_scale;
            for (i, lower) in hinges[..=j].iter().enumerate() {
                information[(j + 1, i + 1)] = chance * cross * (2.0 + (hinge - lower) / local_scale);
            }
        }
        let statistic = information
            .cholesky()
            .map_or(f64::NAN, |factors| scores.dot(&factors.solve(&scores)) / fit.n() as f64);
        (if count > 1 { statistic } else { f64::NAN }, count - 1)
    }
}

impl Statistic for PiecewiseShape {
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        out[0] = Self::with_freedom(fit, &mut scratch.buffer).0;
    }
}
