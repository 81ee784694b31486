//! The posterior mean by Gauss–Hermite quadrature about the mode: fast enough for every replicate.

use super::fit::Fit;
use crate::error::Failure;
use crate::model::checks::MOST_COEFFICIENTS;
use crate::model::spec::ScaleLink;
use crate::numeric::jet::SCALE;

/// Nodes and weights for the standard normal law.
const FIVE_POINTS: [(f64, f64); 5] = [
    (0.0, 8.0 / 15.0),
    (1.355_626_179_974_266, 0.222_075_922_005_612_65),
    (-1.355_626_179_974_266, 0.222_075_922_005_612_65),
    (2.856_970_013_872_806, 0.011_257_411_327_720_69),
    (-2.856_970_013_872_806, 0.011_257_411_327_720_69),
];
const THREE_POINTS: [(f64, f64); 3] =
    [(0.0, 2.0 / 3.0), (1.732_050_807_568_877_2, 1.0 / 6.0), (-1.732_050_807_568_877_2, 1.0 / 6.0)];

impl Fit {
    /// Moves the coefficients from the mode, where the solver has just stopped, to the mean.
    pub(crate) fn move_to_posterior_mean(&mut self) -> Result<(), Failure> {
        let size = self.beta.len();
        let rule: &[(f64, f64)] = if size <= 3 { &FIVE_POINTS } else { &THREE_POINTS };
        let design = &self.model.design;
        // The mean wanted is that of a constant scale itself, not of its logarithm.
        let logged = (design.link == ScaleLink::Log && design.terms[SCALE].span.len() == 1)
            .then_some(design.terms[SCALE].span.start);
        let [mut node, mut sums] = [[0.0; MOST_COEFFICIENTS]; 2];
        let (node, sums, mut total) = (&mut node[..size], &mut sums[..size], 0.0);
        for mut digits in 0..rule.len().pow(size as u32) {
            let mut weight = 1.0;
            for z in node.iter_mut() {
                let (at, own) = rule[digits % rule.len()];
                (*z, weight, digits) = (at, weight * own, digits / rule.len());
            }
            let normal = -0.5 * node.iter().map(|z| z * z).sum::<f64>();
            self.solver.factors().color(node);
            node.iter_mut().zip(&self.beta).for_each(|(offset, mode)| *offset += mode);
            weight *= (self.model.log_posterior(node) - self.solver.current.value - normal).exp();
            total += weight;
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum += weight * if logged == Some(k) { node[k].exp() } else { node[k] };
            }
        }
        for (k, beta) in self.beta.iter_mut().enumerate() {
            *beta = if logged == Some(k) { (sums[k] / total).ln() } else { sums[k] / total };
        }
        if self.beta.iter().all(|beta| beta.is_finite()) { Ok(()) } else { Err(Failure::NotConverged) }
    }
}
