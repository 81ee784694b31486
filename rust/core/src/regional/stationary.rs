//! A region's data moved to the mean covariates, and the two estimators that need them so.

use super::model::{Region, add_site, index_point, to_dispersion};
use crate::distribution::information::gev_mean;
use crate::error::Failure;
use crate::estimate::lmoments::{self, sample_lmoments};
use crate::interrupt::checkpoint;
use crate::law::gev::{gev_l_scale, gev_shape};
use crate::model::censored::Distribution;
use crate::model::scheme::Scheme;
use crate::numeric::newton::Objective;
use crate::numeric::quadratic::Quadratic;
use crate::numeric::sorted::sort;

/// Each site's values in ascending order. As an objective, their log product of spacings.
#[derive(Clone, Debug, Default)]
pub struct Stationary {
    sites: Vec<Vec<f64>>,
    pooled: Vec<f64>,
}

impl Stationary {
    /// Takes the values of `region` through `moved(site, cell, value)`.
    pub fn fill(&mut self, region: &Region, moved: impl Fn(usize, usize, f64) -> f64) {
        self.sites.resize(region.sites, Vec::new());
        for (site, values) in self.sites.iter_mut().enumerate() {
            values.clear();
            values.extend(region.observed(site).map(|(cell, x)| moved(site, cell, x)));
            sort(values);
        }
    }

    /// Gives each value the same probability at the mean covariates as it has at its own.
    pub fn remove_slopes(&mut self, region: &Region, beta: &[f64]) {
        let (sites, still) = (region.sites, region.size() == region.intercepts());
        self.fill(region, |site, cell, x| {
            if still {
                return x;
            }
            let (own, central) =
                (region.point(cell, beta), index_point(beta[site], beta[sites], beta[sites + 1]));
            // This is exact for a constant shape, and is all there is for a value outside the support.
            let scaled = central.loc + central.scale * (x - own.loc) * own.inv_scale;
            if own.shape == central.shape {
                scaled
            } else {
                Some(own.reduce(x)).filter(|y| y.is_finite()).map_or(scaled, |y| central.level(y))
            }
        });
    }

    /// Each site's location from its own L-moments; then the dispersion and shape that match
    /// the first two L-moments of the pooled ratios to those locations.
    pub fn match_lmoments(&mut self, beta: &mut [f64]) -> Result<(), Failure> {
        self.pooled.clear();
        for (values, loc) in self.sites.iter().zip(&mut *beta) {
            let moments = sample_lmoments(values);
            let estimate = |shape| {
                lmoments::estimate(Scheme::Blocks, moments, [None, None, shape])
                    .filter(|params| params.loc > 0.0)
            };
            *loc = estimate(None).or_else(|| estimate(Some(0.0))).ok_or(Failure::LMoments)?.loc;
            self.pooled.extend(values.iter().map(|x| x / *loc));
        }
        sort(&mut self.pooled);
        let moments = sample_lmoments(&self.pooled);
        let shape = pooled_shape(moments);
        (beta[self.sites.len()], beta[self.sites.len() + 1]) =
            ((moments[1] / gev_l_scale(shape)).ln(), shape);
        if beta.iter().all(|beta| beta.is_finite()) { Ok(()) } else { Err(Failure::LMoments) }
    }
}

/// The shape of the GEV with location 1 that has this mean and L-scale.
///
/// The equation turns back just above shape 0.5, so a heavy tail gives it two roots or none.
/// There the L-skewness decides.
fn pooled_shape([mean, l_scale, third, _]: [f64; 4]) -> f64 {
    let is_too_low = |shape: f64| gev_mean(shape) * l_scale < (mean - 1.0) * gev_l_scale(shape);
    let (mut low, mut high, by_skewness) = (-0.99, 0.5, gev_shape(third / l_scale));
    if by_skewness > high || is_too_low(high) || !is_too_low(low) {
        return by_skewness;
    }
    for _ in 0..48 {
        let shape = (low + high) / 2.0;
        if is_too_low(shape) { low = shape } else { high = shape }
    }
    low
}

impl Objective for Stationary {
    fn expand(&mut self, beta: &[f64], out: &mut Quadratic) -> bool {
        let sites = self.sites.len();
        checkpoint();
        out.clear();
        for (site, values) in self.sites.iter().enumerate() {
            let law =
                Distribution::limit(Scheme::Blocks, index_point(beta[site], beta[sites], beta[sites + 1]));
            add_site(to_dispersion(law.log_spacings(values), beta[site]), site, sites, out);
        }
        out.value.is_finite()
    }
}
