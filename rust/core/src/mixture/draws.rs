//! Nodes with their spreads drawn, for a question that has no closed form over them.

use super::laws::Laws;
use super::posterior::{Mixture, shares};
use super::spreads::Spreads;
use crate::numeric::arrays::map;
use crate::numeric::lanes::Real;
use crate::numeric::nodes::{gamma_quantile, golden_share};
use crate::numeric::normal;

impl Mixture {
    /// Multiplies each node's rate by a gamma variable with this coefficient of variation.
    pub(crate) fn blur_rates(&mut self, spread: f64) {
        match self.spreads.is_empty() {
            true => self.draw_rates(std::iter::repeat(spread)),
            false => self.spreads.rates.iter_mut().for_each(|own| *own = own.hypot(spread)),
        }
    }

    /// Gives each node one rate from a gamma law with its coefficient of variation.
    fn draw_rates(&mut self, spreads: impl IntoIterator<Item = f64>) {
        // These scores fall in step with neither the even ones of the stretches nor a sampler's nodes.
        let factor = |(node, spread): (usize, f64)| {
            let variance = (spread * spread).max(f64::EPSILON);
            variance * gamma_quantile(variance.recip(), normal::quantile(golden_share(node)))
        };
        let factors = (0..self.weights.len()).zip(spreads).map(factor);
        self.laws = std::mem::take(&mut self.laws).max_of(factors);
    }

    /// The same posterior on at least `count` nodes, with nothing left to integrate over.
    pub(crate) fn drawn(&self, count: usize) -> Self {
        /// Each node's stretches lie at even steps of their normal score, out to this one.
        const FARTHEST: f64 = 4.5;
        /// Such steps integrate a smooth function well if there are this many.
        const FEWEST_STRETCHES: usize = 9;
        /// Where the skewness leaves a gamma law with negative values, they count as this.
        const LEAST_STRETCH: f64 = 0.05;
        if self.spreads.is_empty() {
            return self.clone();
        }
        let times = count.div_ceil(self.weights.len()).max(FEWEST_STRETCHES);
        let mut drawn = self.in_copies(times);
        let Spreads { rates, stretches, skewnesses, pivots, bends } = std::mem::take(&mut drawn.spreads);
        let scores: Vec<f64> = (0..rates.len())
            .map(|node| FARTHEST * ((2 * (node % times) + 1) as f64 / times as f64 - 1.0))
            .collect();
        let factors = map!(score = scores, stretch = stretches, skewness = skewnesses => {
            // Wilson and Hilferty's cube, multiplied out so that the skewness may be 0.
            let shifted = score - skewness * (1.0 / 6.0);
            let bent = shifted * skewness * (1.0 / 6.0);
            (stretch * shifted * (bent * (bent * (1.0 / 3.0) + 1.0) + 1.0) + 1.0).at_least(LEAST_STRETCH)
        });
        let Laws { locs, scales, shapes } = drawn.laws.max_of_logged(&pivots);
        let [scales, shapes] = [scales, shapes].map(|own| map!(own = own, factor = factors => own / factor));
        let back = map!(pivot = pivots, bend = bends, factor = factors, stretch = stretches, skewness = skewnesses => {
            -pivot - bend * ((factor - 1.0) * (factor - 1.0 - skewness * stretch) - stretch * stretch)
        });
        drawn.laws = Laws { locs, scales, shapes }.max_of_logged(&back);
        drawn.draw_rates(rates);
        let weights = map!(weight = drawn.weights, score = scores => (score * score * -0.5).expo() * weight);
        Self { weights: shares(weights), ..drawn }
    }
}
