//! Weighted laws of the most extreme value of a year.

use super::laws::Laws;
use super::rates::{Integrated, ROUGH};
use super::trend::Trend;
use crate::numeric::arrays::{count_if, highest, map, picked, positions_if, sum, sum_of_products};
use crate::numeric::lanes::Real;
use crate::numeric::nodes::{MOST_DIMENSIONS, NODES, Node, gamma_quantile};
use crate::numeric::weighted::weighted_quantiles;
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
    /// At each node, the coefficient of variation of a gamma law for the mean rate, which is still to be integrated
    /// over. Empty if every node has its rate drawn already, as it must have under an atom or covariates.
    pub rate_spreads: Vec<f64>,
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

impl Mixture {
    /// From laws with the logarithms of their weights, up to a constant. `None` if none has any weight.
    pub(crate) fn from_log_weights(mut laws: Laws, mut log_weights: Vec<f64>) -> Option<Self> {
        let probes = map!(weight = log_weights, loc = laws.locs, scale = laws.scales => {
            (weight + loc + scale).when(scale.above(0.0), scale.splat(f64::NAN))
        });
        if count_if(&probes, f64::is_finite) < probes.len() {
            let valid = positions_if(&probes, f64::is_finite);
            let [locs, scales, shapes] =
                [laws.locs, laws.scales, laws.shapes].map(|all| picked(&all, &valid));
            laws = Laws { locs, scales, shapes };
            log_weights = picked(&log_weights, &valid);
        }
        let heaviest = highest(&log_weights);
        let mut weights = map!(weight = log_weights => (weight - heaviest).expo());
        let share = sum(&weights).recip();
        weights.iter_mut().for_each(|weight| *weight *= share);
        heaviest.is_finite().then_some(Self { laws, weights, ..Self::default() })
    }

    /// Multiplies each node's rate by a gamma variable with this coefficient of variation.
    pub(crate) fn blur_rates(&mut self, spread: f64) {
        if self.rate_spreads.is_empty() {
            self.rate_spreads = vec![spread; self.weights.len()];
            return self.draw_rates();
        }
        self.rate_spreads.iter_mut().for_each(|own| *own = own.hypot(spread));
    }

    /// Gives each node one rate from its gamma law.
    pub(crate) fn draw_rates(&mut self) {
        if self.rate_spreads.is_empty() {
            return;
        }
        // No posterior uses the nodes' last coordinate.
        let factor = |(spread, node): (f64, &Node)| {
            spread * spread * gamma_quantile(spread.powi(-2), node.normal[MOST_DIMENSIONS - 1])
        };
        let factors =
            std::mem::take(&mut self.rate_spreads).into_iter().zip(NODES.iter().cycle()).map(factor);
        self.laws = std::mem::take(&mut self.laws).max_of(factors);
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
        for (own, added) in
            [(&mut self.dispersions, &other.dispersions), (&mut self.rate_spreads, &other.rate_spreads)]
        {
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
        let mut weights = picked(&self.weights);
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self {
            laws: Laws { locs: picked(locs), scales: picked(scales), shapes: picked(shapes) },
            weights,
            dispersions: picked(&self.dispersions),
            rate_spreads: picked(&self.rate_spreads),
            trend: self.trend.as_ref().map(|trend| trend.with_slopes(picked(&trend.slopes))),
            rungs: Vec::new(),
            ..*self
        }
    }

    /// Its nodes so many times over, with their weights as they are.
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
            rate_spreads: self.rate_spreads.repeat(times),
            trend: self.trend.as_ref().map(|trend| trend.with_slopes(trend.slopes.repeat(times))),
            rungs: Vec::new(),
            ..*self
        }
    }

    /// Rough quantiles of its own laws' level at a `reduced` variate, under any `weights` that add up to 1.
    pub(crate) fn quantiles_at<const N: usize>(
        &self,
        reduced: f64,
        weights: &[f64],
        probabilities: [f64; N],
    ) -> [f64; N] {
        match Integrated::of_laws(&self.laws, &self.rate_spreads, &[reduced]) {
            Some(integrated) => integrated.quantiles(weights, probabilities, ROUGH),
            None => weighted_quantiles(&self.laws.levels(&[reduced]), weights, probabilities),
        }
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
