//! Weighted laws of the most extreme value of a year.

use super::laws::Laws;
use super::trend::Trend;
use crate::numeric::arrays::Elementary::Exp;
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
    /// How the laws move with covariates, if they do.
    pub trend: Option<Trend>,
    /// If set, the laws are those of the years away from it.
    pub atom: Option<Atom>,
    /// If set, no level passes it, and the laws are on its scale.
    pub bound: Option<Bound>,
    /// If set, no oriented value short of this one was used.
    pub floor: Option<f64>,
}

impl Mixture {
    /// From laws with the logarithms of their weights, up to a constant. `None` if none has any weight.
    pub(crate) fn from_log_weights(mut laws: Laws, mut log_weights: Vec<f64>) -> Option<Self> {
        /// A node this far below the heaviest, in log weight, changes no quantile.
        const NEGLIGIBLE: f64 = 15.0;
        let mut heaviest = f64::NEG_INFINITY;
        for (law, weight) in laws.iter().zip(&mut log_weights) {
            if !((law.loc + law.scale + *weight).is_finite() && law.scale > 0.0) {
                *weight = f64::NEG_INFINITY;
            }
            heaviest = heaviest.max(*weight);
        }
        let counts = |weight: &f64| *weight > heaviest - NEGLIGIBLE;
        if !log_weights.iter().all(counts) {
            laws = laws
                .iter()
                .zip(&log_weights)
                .filter(|(_, weight)| counts(weight))
                .map(|(law, _)| law)
                .collect();
            log_weights.retain(counts);
        }
        let mut weights = Exp.of(log_weights.into_iter().map(|weight| weight - heaviest));
        let share = weights.iter().sum::<f64>().recip();
        weights.iter_mut().for_each(|weight| *weight *= share);
        heaviest.is_finite().then_some(Self { laws, weights, ..Self::default() })
    }

    /// Adds the nodes of `other`, whose weights are to add up to `weight`.
    pub(crate) fn add(&mut self, other: &Self, weight: f64) {
        if !(self.dispersions.is_empty() && other.dispersions.is_empty()) {
            self.dispersions.resize(self.weights.len(), 0.0);
            self.dispersions.extend_from_slice(&other.dispersions);
            self.dispersions.resize(self.weights.len() + other.weights.len(), 0.0);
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
        let picked = |values: &[f64]| -> Vec<f64> {
            let width = values.len() / self.weights.len().max(1);
            nodes.iter().flat_map(|node| &values[node * width..][..width]).copied().collect()
        };
        let Laws { locs, scales, shapes } = &self.laws;
        let mut weights = picked(&self.weights);
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self {
            laws: Laws { locs: picked(locs), scales: picked(scales), shapes: picked(shapes) },
            weights,
            dispersions: picked(&self.dispersions),
            trend: self.trend.as_ref().map(|trend| trend.with_slopes(picked(&trend.slopes))),
            ..*self
        }
    }

    /// Of `values`, which has one for each node.
    pub fn median(&self, values: &[f64]) -> f64 {
        weighted_quantiles(values, &self.weights, [0.5])[0]
    }

    /// The same for their mean.
    pub(crate) fn mean(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let sum: f64 = values.into_iter().zip(&self.weights).map(|(value, weight)| value * weight).sum();
        sum / self.weights.iter().sum::<f64>()
    }

    /// Their median, and their equal-tailed limits. NaN is left out, unless it has most of the weight.
    pub fn interval(&self, values: &[f64], confidence: f64) -> [f64; 3] {
        let probabilities = [0.5, (1.0 - confidence) / 2.0, (1.0 + confidence) / 2.0];
        if !values.iter().fold(false, |any, x| any | x.is_nan()) {
            return weighted_quantiles(values, &self.weights, probabilities);
        }
        let defined = values.iter().zip(&self.weights).filter(|(x, _)| !x.is_nan());
        let (values, weights): (Vec<f64>, Vec<f64>) = defined.unzip();
        if weights.iter().sum::<f64>() < 0.5 {
            return [f64::NAN; 3];
        }
        weighted_quantiles(&values, &weights, probabilities)
    }
}
