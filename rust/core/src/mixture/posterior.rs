//! Weighted laws of the most extreme value of a year.

use super::laws::Laws;
use super::spreads::{Spreads, solve};
use super::trend::Trend;
use crate::numeric::arrays::{count_if, highest, map, picked, positions_if, sum, sum_of_products};
use crate::numeric::lanes::Real;
use crate::numeric::weighted::{interpolated_quantiles, weighted_quantiles};
use crate::sample::atom::Atom;
use crate::sample::bound::Bound;

/// A posterior of the law of a year's maximum, so that a period means one thing whatever was fitted.
#[derive(Clone, Debug, Default)]
pub struct Mixture {
    /// The GEV of the oriented annual maximum at each node. With covariates, it holds at their mean.
    pub laws: Laws,
    /// Their weights, which add up to 1.
    pub weights: Vec<f64>,
    /// At each node, the squared coefficient of variation of the rate of storms from year to year.
    /// Empty if every year is as stormy as any other.
    pub dispersions: Vec<f64>,
    /// What the nodes of a quadrature leave to be integrated over.
    pub spreads: Spreads,
    /// How the laws move with covariates, if they do.
    pub trend: Option<Trend>,
    /// If set, the laws are those of the years away from it.
    pub atom: Option<Atom>,
    /// If set, no level passes it, and the laws are on its scale.
    pub bound: Option<Bound>,
    /// If set, no oriented value short of this one was used.
    pub floor: Option<f64>,
    /// If its parts speak only of levels above their thresholds: each one's oriented threshold, from the lowest up,
    /// with the number of nodes up to its last. Empty if every node answers every question.
    pub rungs: Vec<(f64, usize)>,
}

/// The probabilities of the median, and of the two limits of an equal-tailed interval.
pub(crate) fn median_and_limits(confidence: f64) -> [f64; 3] {
    [0.5, (1.0 - confidence) / 2.0, (1.0 + confidence) / 2.0]
}

/// The same weights, adding up to 1.
pub(super) fn shares(mut weights: Vec<f64>) -> Vec<f64> {
    let share = sum(&weights).recip();
    weights.iter_mut().for_each(|weight| *weight *= share);
    weights
}

impl Mixture {
    /// Given the logarithms of its weights, up to a constant. `None` if no node has any.
    pub(crate) fn with_log_weights(mut self, logs: &[f64]) -> Option<Self> {
        let probes = map!(log = logs, loc = self.laws.locs, scale = self.laws.scales => {
            (log + loc + scale).when(scale.above(0.0), scale.splat(f64::NAN))
        });
        let valid = positions_if(&probes, f64::is_finite);
        let heaviest = highest(&picked(logs, &valid));
        self.weights = map!(log = logs => (log - heaviest).expo());
        match valid.len() {
            0 => None,
            count if count < logs.len() => Some(self.select(valid)),
            _ => Some(Self { weights: shares(self.weights), ..self }),
        }
    }

    /// So many nodes of equal weight, taken at even steps through its own weight.
    pub(crate) fn resampled(&self, count: usize) -> Self {
        let mut nodes = Vec::with_capacity(count);
        let mut passed = 0.5;
        for (node, weight) in self.weights.iter().enumerate() {
            passed += weight * count as f64;
            while passed >= (nodes.len() + 1) as f64 {
                nodes.push(node);
            }
        }
        Self { weights: vec![(nodes.len() as f64).recip(); nodes.len()], ..self.select(nodes) }
    }

    /// Adds the nodes of `other`, whose weights are to add up to `weight`.
    pub(crate) fn add(&mut self, other: &Self, weight: f64) {
        let Spreads { rates, stretches, skewnesses, pivots, bends } = &mut self.spreads;
        let of_spreads =
            [rates, stretches, skewnesses, pivots, bends].into_iter().zip(other.spreads.columns());
        for (own, added) in of_spreads.chain([(&mut self.dispersions, &other.dispersions)]) {
            if !(own.is_empty() && added.is_empty()) {
                own.resize(self.weights.len(), 0.0);
                own.extend_from_slice(added);
                own.resize(self.weights.len() + other.weights.len(), 0.0);
            }
        }
        self.laws.extend(&other.laws);
        self.weights.extend(other.weights.iter().map(|own| own * weight));
        match (&mut self.trend, &other.trend) {
            (Some(trend), Some(added)) => trend.slopes.extend_from_slice(&added.slopes),
            (trend, added) => trend.clone_from(added),
        }
    }

    /// The mixture of some of its nodes. Any that it does not have are passed over.
    pub fn select(&self, nodes: impl IntoIterator<Item = usize>) -> Self {
        let nodes: Vec<usize> = nodes.into_iter().filter(|&node| node < self.weights.len()).collect();
        let picked = |values: &[f64]| match values.len() / self.weights.len().max(1) {
            1 => picked(values, &nodes),
            width => nodes.iter().flat_map(|node| &values[node * width..][..width]).copied().collect(),
        };
        let Laws { locs, scales, shapes } = &self.laws;
        Self {
            laws: Laws { locs: picked(locs), scales: picked(scales), shapes: picked(shapes) },
            weights: shares(picked(&self.weights)),
            dispersions: picked(&self.dispersions),
            spreads: Spreads::of(self.spreads.columns().map(|column| picked(column))),
            trend: self.trend.as_ref().map(|trend| trend.with_slopes(picked(&trend.slopes))),
            rungs: Vec::new(),
            ..*self
        }
    }

    /// The same posterior, with each node so many `times` in a row.
    pub(crate) fn in_copies(&self, times: usize) -> Self {
        self.select((0..times * self.weights.len()).map(|node| node / times))
    }

    /// Its nodes so many times over, with their weights as they are, and without their spreads.
    pub(crate) fn repeated(&self, times: usize) -> Self {
        let Laws { locs, scales, shapes } = &self.laws;
        Self {
            laws: Laws {
                locs: locs.repeat(times),
                scales: scales.repeat(times),
                shapes: shapes.repeat(times),
            },
            weights: self.weights.repeat(times),
            dispersions: self.dispersions.repeat(times),
            spreads: Spreads::default(),
            trend: self.trend.as_ref().map(|trend| trend.with_slopes(trend.slopes.repeat(times))),
            rungs: Vec::new(),
            ..*self
        }
    }

    /// Quantiles of its own laws' level at one `reduced` variate, or at one for each, to a `tolerance` in normal scores.
    pub(crate) fn quantiles_at<const N: usize>(
        &self,
        reduced: &[f64],
        probabilities: [f64; N],
        tolerance: f64,
    ) -> [f64; N] {
        // An infinite variate stands for an atom, which lies beyond every endpoint.
        let levels = map!(level = self.laws.levels(reduced), r = reduced => level.when(r.magnitude().below(f64::INFINITY), r));
        let of_nodes = weighted_quantiles(&levels, &self.weights, probabilities);
        if self.spreads.is_empty() {
            return of_nodes;
        }
        let cdf = |y: f64| self.spreads.chance_beyond(&self.laws.reduced(&[y]), reduced, &self.weights);
        let unit = self.laws.scales[self.weights.len() / 2];
        std::array::from_fn(|k| solve(cdf, probabilities[k], of_nodes[k], unit, tolerance))
    }

    /// Quantiles of the shape, interpolated between the nodes.
    pub(crate) fn shape_quantiles<const N: usize>(&self, probabilities: [f64; N]) -> [f64; N] {
        interpolated_quantiles(&self.laws.shapes, &self.weights, probabilities)
    }

    /// Of `values`, which has one for each node.
    pub fn median(&self, values: &[f64]) -> f64 {
        weighted_quantiles(values, &self.weights, [0.5])[0]
    }

    /// The same for their mean.
    pub(crate) fn mean(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        sum_of_products(&values.into_iter().collect::<Vec<_>>(), &self.weights) / sum(&self.weights)
    }

    /// The same for their quantiles. NaN is left out, unless it has most of the weight.
    pub fn quantiles<const N: usize>(&self, values: &[f64], probabilities: [f64; N]) -> [f64; N] {
        if count_if(values, f64::is_nan) == 0 {
            return weighted_quantiles(values, &self.weights, probabilities);
        }
        let defined = values.iter().zip(&self.weights).filter(|(x, _)| !x.is_nan());
        let (values, weights): (Vec<f64>, Vec<f64>) = defined.unzip();
        if weights.iter().sum::<f64>() < 0.5 {
            return [f64::NAN; N];
        }
        weighted_quantiles(&values, &weights, probabilities)
    }
}
