//! Every law by its name, and the one handle through which the rest of the crate uses it.

use std::f64::consts::{LN_2, LN_10};
use std::fmt;
use std::ops::Range;

use super::formulas::{Formulas, Shapes};
use super::gev::Gev;
use super::kappa::Kappa;
use super::logistic::Logistic;
use super::normal::Normal;
use super::pearson::Pearson;
use super::weibull::{OfMaxima, OfMinima};
use crate::distribution::Params;
use crate::distribution::information::gev_mean;
use crate::numeric::jet::Jet;
use crate::numeric::kernel::{Point, expand, reduce};

trait Whole: Formulas + Shapes {}
impl<T: Formulas + Shapes> Whole for T {}

/// A name, the formulas for maxima and for negated minima, and whether they are those of the base-10 logarithms.
const LAWS: [(&str, [&dyn Whole; 2], bool); 7] = [
    ("gev", [&Gev, &Gev], false),
    ("glo", [&Logistic, &Logistic], false),
    ("gno", [&Normal, &Normal], false),
    ("pearson3", [&Pearson { sign: 1.0 }, &Pearson { sign: -1.0 }], false),
    ("logpearson3", [&Pearson { sign: 1.0 }, &Pearson { sign: -1.0 }], true),
    ("weibull", [&OfMaxima, &OfMinima], false),
    ("kappa", [&Kappa, &Kappa], false),
];

/// A law of maxima, whose large values are the extremes.
#[derive(Clone, Copy, PartialEq)]
pub struct Law {
    index: usize,
    is_negated: bool,
    is_logarithmic: bool,
    /// The kappa's second shape. No other law reads it.
    pub h: f64,
}

impl fmt::Debug for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Law {
    /// The limit law of block maxima. Excesses use it too, since the GPD has the same reduced variate.
    pub const GEV: Self = Self { index: 0, is_negated: false, is_logarithmic: false, h: 0.0 };

    /// `is_negated` says that the values are minima with their sign changed.
    pub fn named(name: &str, is_negated: bool) -> Option<Self> {
        let index = LAWS.iter().position(|law| law.0 == name)?;
        let law = Self { index, is_negated, is_logarithmic: LAWS[index].2, h: 0.0 };
        Some(if law.is_limit() { Self::GEV } else { law })
    }

    /// Its name in the table.
    pub fn name(&self) -> &'static str {
        LAWS[self.index].0
    }

    fn formulas(&self) -> &'static dyn Whole {
        LAWS[self.index].1[usize::from(self.is_negated)]
    }

    /// Whether it is the limit law. Only that has a theory of the r largest, of peaks and of longer blocks.
    pub fn is_limit(&self) -> bool {
        self.index == Self::GEV.index
    }

    /// Whether the location and the scale are those of the base-10 logarithms.
    pub fn is_logarithmic(&self) -> bool {
        self.is_logarithmic
    }

    /// Whether `h` is estimated.
    pub fn has_second_shape(&self) -> bool {
        self.formulas().has_second_shape()
    }

    pub(crate) fn bounded_shapes(&self) -> Range<f64> {
        self.formulas().bounded_shapes()
    }

    pub(crate) fn holds(&self, shape: f64) -> bool {
        self.formulas().holds(shape)
    }

    fn sign(&self) -> f64 {
        if self.is_negated { -1.0 } else { 1.0 }
    }

    /// A value on the scale of the location. One that has no logarithm lies infinitely far out.
    pub fn linearize(&self, x: f64) -> f64 {
        let is_logged = self.is_logarithmic && !x.is_nan();
        if is_logged { self.sign() * (self.sign() * x).max(0.0).log10() } else { x }
    }

    /// The inverse of [`Law::linearize`].
    pub fn restore(&self, linear: f64) -> f64 {
        if self.is_logarithmic { self.sign() * 10f64.powf(self.sign() * linear) } else { linear }
    }

    /// The law of the values on the scale of the location.
    pub(crate) fn linear(&self) -> Self {
        Self { is_logarithmic: false, ..*self }
    }

    fn log_jacobian(&self, x: f64) -> f64 {
        if self.is_logarithmic { -(x.abs() * LN_10).ln() } else { 0.0 }
    }

    pub(crate) fn log_density(&self, x: f64, point: &Point<f64>) -> Jet<f64> {
        let mut jet = self.formulas().log_density(self.linearize(x), point, self.h);
        if jet.value.is_finite() {
            jet.value += self.log_jacobian(x);
        }
        jet
    }

    /// Of values that end with NaN, up to a whole number of vectors.
    pub(crate) fn log_likelihood(&self, padded: &[f64], point: &Point<f64>) -> Jet<f64> {
        /// Logarithms are taken so many at a time, so that a replicate allocates nothing.
        const STRIP: usize = 128;
        if !self.is_logarithmic {
            return self.formulas().log_likelihood(padded, point, self.h);
        }
        let mut total = Jet::constant(0.0);
        for strip in padded.chunks(STRIP) {
            let linear = &mut [0.0; STRIP][..strip.len()];
            linear.iter_mut().zip(strip).for_each(|(slot, &x)| *slot = self.linearize(x));
            total = total + self.formulas().log_likelihood(linear, point, self.h);
            let log_jacobian = |linear: &f64| -LN_10 * self.sign() * linear - LN_10.ln();
            total.value += linear.iter().filter(|x| x.is_finite()).map(log_jacobian).sum::<f64>();
        }
        total
    }

    /// Gumbel's reduced variate of `x`, `−ln(−ln F)`.
    pub(crate) fn reduce(&self, x: f64, point: &Point<f64>) -> f64 {
        self.formulas().reduce(self.linearize(x), point, self.h)
    }

    #[inline]
    pub(crate) fn reduced_jet(&self, x: f64, point: &Point<f64>) -> Jet<f64> {
        // Rounded fits of the limit laws spend their time here, and gain from the direct call.
        if self.is_limit() {
            return point.reduced_jet(x);
        }
        self.formulas().reduced_jet(self.linearize(x), point, self.h)
    }

    pub(crate) fn level(&self, y: f64, point: &Point<f64>) -> f64 {
        self.restore(self.formulas().level(y, point, self.h))
    }

    /// On the scale of the location.
    pub(crate) fn level_jet(&self, y: f64, point: &Point<f64>) -> Jet<f64> {
        self.formulas().level_jet(y, point, self.h)
    }

    /// The first two derivatives of that level in `y`.
    pub(crate) fn level_slope(&self, y: f64, point: &Point<f64>) -> (Jet<f64>, f64) {
        self.formulas().level_slope(y, point, self.h)
    }

    /// Matches one L-moment, on the scale of the location, for each of (loc, scale, shape) that is not `known`.
    /// The law that comes back has its `h`, which stays as it is if the shape is known.
    pub fn match_lmoments(&self, moments: [f64; 4], known: [Option<f64>; 3]) -> Option<(Self, Params)> {
        let [l1, l2, l3, l4] = moments;
        let [loc, scale, shape] = known;
        let [shape, h] = match shape {
            Some(shape) => [shape, self.h],
            None => self.formulas().match_ratios(l3 / l2, l4 / l2)?,
        };
        let [mean, l_scale] = self.formulas().mean_and_l_scale(shape, h);
        let scale = scale.unwrap_or(l2 / l_scale);
        let loc = loc.unwrap_or(l1 - scale * mean);
        let is_law = (loc + scale + shape + mean).is_finite() && scale > 0.0;
        is_law.then_some((Self { h, ..*self }, Params { loc, scale, shape }))
    }

    /// The member with this mean, L-scale and L-skewness, for a search that needs one at every step.
    /// A shape that is known takes the place of the L-skewness.
    #[inline]
    pub(crate) fn match_quickly(&self, moments: [f64; 3], shape: Option<f64>) -> Option<Params> {
        /// The GEV's shapes at these L-skewnesses are −1.5 and 0.9. Beyond 1 it has no mean.
        const LIMIT_RANGE: [f64; 2] = [-0.5, 0.9];
        /// Every law has a member this skewed, either way.
        const MOST_SKEWED: f64 = 0.9;
        let [mean, l2, skewness] = moments;
        if !self.is_limit() || shape.is_some() {
            let l3 = l2 * skewness.clamp(-MOST_SKEWED, MOST_SKEWED);
            return Some(self.match_lmoments([mean, l2, l3, f64::NAN], [None, None, shape])?.1);
        }
        // The approximation of Hosking, Wallis and Wood (1985), which is good to 0.001.
        let c = 2.0 / (3.0 + skewness.clamp(LIMIT_RANGE[0], LIMIT_RANGE[1])) - LN_2 / 3f64.ln();
        let shape = -(7.859 * c + 2.9554 * c * c);
        let standard_mean = gev_mean(shape);
        let scale = l2 / (expand(LN_2, shape, shape.recip()) * (1.0 + shape * standard_mean));
        Some(Params { loc: mean - scale * standard_mean, scale, shape })
    }

    /// [`Law::level`], for parameters that are used once.
    #[inline]
    pub(crate) fn level_under(&self, y: f64, Params { loc, scale, shape }: Params) -> f64 {
        if self.is_limit() {
            return loc + scale * expand(y, shape, shape.recip());
        }
        self.level(y, &Point::new(loc, scale.ln(), shape))
    }

    /// [`Law::reduce`], for parameters that are used once.
    #[inline]
    pub(crate) fn reduce_under(&self, x: f64, Params { loc, scale, shape }: Params) -> f64 {
        if self.is_limit() {
            return reduce((x - loc) / scale, shape, shape.recip());
        }
        self.reduce(x, &Point::new(loc, scale.ln(), shape))
    }

    /// The L-kurtosis of the member with this L-skewness, or NaN if there is none. It traces the law's curve
    /// in the diagram of L-moment ratios, so a law with a second shape has none.
    pub fn l_kurtosis_at(&self, skewness: f64) -> f64 {
        let matched =
            self.formulas().match_ratios(skewness, f64::NAN).filter(|&[shape, _]| self.holds(shape));
        matched.map_or(f64::NAN, |[shape, h]| self.formulas().l_kurtosis(shape, h))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::jet::assert_matches_differences;
    use crate::numeric::lanes::on_every_instruction_set;

    #[test]
    fn every_law_inverts_itself_and_has_the_right_derivatives() {
        let point = |[loc, log_scale, shape]: [f64; 3]| Point::new(loc, log_scale, shape);
        for (name, is_negated) in LAWS.iter().flat_map(|law| [(law.0, false), (law.0, true)]) {
            let law = Law { h: 0.3, ..Law::named(name, is_negated).unwrap() };
            for at in [-0.6, -1e-9, 0.0, 0.05, 0.7].map(|shape| [0.1, -0.7, shape]) {
                let levels = [-0.9, 0.2, 2.5].map(|y| (y, law.level(y, &point(at))));
                for (y, x) in levels {
                    assert!((law.reduce(x, &point(at)) - y).abs() < 1e-11, "{law:?} at {at:?}");
                    assert_matches_differences(at, |at| law.log_density(x, &point(at)));
                    assert_matches_differences(at, |at| law.reduced_jet(x, &point(at)));
                    assert_matches_differences(at, |at| law.level_jet(y, &point(at)));
                }
                let padded: [f64; 8] = std::array::from_fn(|k| levels.get(k).map_or(f64::NAN, |pair| pair.1));
                let sum: f64 = levels.iter().map(|pair| law.log_density(pair.1, &point(at)).value).sum();
                on_every_instruction_set(|| {
                    assert!((law.log_likelihood(&padded, &point(at)).value - sum).abs() < 1e-11);
                    assert_matches_differences(at, |at| law.log_likelihood(&padded, &point(at)));
                });
            }
        }
    }
}
