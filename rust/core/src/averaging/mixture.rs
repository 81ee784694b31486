//! Weighted laws of the most extreme value of a year, and the quantiles of what follows from them.

use special::Beta;

use crate::distribution::Params;
use crate::model::prior::Density;
use crate::numeric::kernel::{expand, reduce};
use crate::sample::atom::Atom;

/// A posterior of the law of a year's maximum, so that a period means one thing whatever was fitted.
#[derive(Clone, Debug, Default)]
pub struct Mixture {
    /// The GEV of the oriented annual maximum at each node.
    pub laws: Vec<Params>,
    /// Their weights, which add up to 1.
    pub weights: Vec<f64>,
    /// If set, the laws are those of the years away from it.
    pub atom: Option<Atom>,
}

impl Params {
    pub(crate) fn level(&self, reduced: f64) -> f64 {
        self.loc + self.scale * expand(reduced, self.shape, self.shape.recip())
    }

    /// The expected number of exceedances of `x`.
    pub(crate) fn exceedances(&self, x: f64) -> f64 {
        (-reduce((x - self.loc) / self.scale, self.shape, self.shape.recip())).exp()
    }

    /// The GEV of the largest of `count` such maxima, or of the peaks of a GPD that come `count` to a block.
    pub(crate) fn max_of(&self, count: f64) -> Self {
        let log_count = count.ln();
        Self {
            loc: self.level(log_count),
            scale: self.scale * (self.shape * log_count).exp(),
            shape: self.shape,
        }
    }
}

/// The least value whose weight, with that of all below it, reaches `wanted`. It takes linear time, with no full sort.
fn weighted_quantile(mut nodes: &mut [(f64, f64)], mut wanted: f64) -> f64 {
    let mut found = f64::NAN;
    while !nodes.is_empty() {
        let (lower, &mut (value, weight), upper) =
            nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| a.0.total_cmp(&b.0));
        let below: f64 = lower.iter().map(|node| node.1).sum();
        found = value;
        if wanted <= below {
            nodes = lower;
        } else if wanted <= below + weight {
            break;
        } else {
            wanted -= below + weight;
            nodes = upper;
        }
    }
    found
}

/// Evenly spread quantiles of the posterior of an atom's share under Jeffreys' prior, one at each call.
fn posterior_shares(atom: &Atom) -> impl FnMut() -> f64 {
    /// A prime that is no base of the nodes, so that the shares do not fall in step with the laws.
    const QUANTILES: usize = 199;
    let at_atom = atom.count as f64 + 0.5;
    let away = atom.total.saturating_sub(atom.count) as f64 + 0.5;
    let quantile =
        |k: usize| ((k as f64 + 0.5) / QUANTILES as f64).inv_inc_beta(at_atom, away, at_atom.ln_beta(away));
    let mut shares = (0..QUANTILES).map(quantile).collect::<Vec<_>>().into_iter().cycle();
    move || shares.next().unwrap_or(f64::NAN)
}

impl Mixture {
    /// From laws with the logarithms of their weights, up to a constant. `None` if none has any weight.
    pub(crate) fn from_log_weights(mut nodes: Vec<(Params, f64)>) -> Option<Self> {
        /// A node this far below the heaviest, in log weight, changes no quantile.
        const NEGLIGIBLE: f64 = 15.0;
        nodes.retain(|(law, weight)| (law.loc + law.scale + weight).is_finite() && law.scale > 0.0);
        let heaviest = nodes.iter().map(|node| node.1).reduce(f64::max)?;
        let kept = nodes.into_iter().filter(|node| node.1 > heaviest - NEGLIGIBLE);
        let (laws, mut weights): (Vec<Params>, Vec<f64>) =
            kept.map(|(law, weight)| (law, (weight - heaviest).exp())).unzip();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Some(Self { laws, weights, atom: None })
    }

    pub(crate) fn add(&mut self, other: &Self, weight: f64) {
        self.laws.extend_from_slice(&other.laws);
        self.weights.extend(other.weights.iter().map(|own| own * weight));
    }

    /// The quantiles of a function of the law.
    pub fn quantiles<const N: usize>(
        &self,
        function: impl FnMut(&Params) -> f64,
        probabilities: [f64; N],
    ) -> [f64; N] {
        let mut values: Vec<(f64, f64)> =
            self.laws.iter().map(function).zip(self.weights.iter().copied()).collect();
        probabilities.map(|probability| weighted_quantile(&mut values, probability))
    }

    /// The median of a function of the law.
    pub fn median(&self, function: impl Fn(&Params) -> f64) -> f64 {
        self.quantiles(function, [0.5])[0]
    }

    /// The posterior had the shape's prior been flat, as far as these nodes reach.
    pub(crate) fn without(&self, prior: &Density) -> Self {
        let nodes = self
            .laws
            .iter()
            .zip(&self.weights)
            .map(|(law, weight)| (*law, weight.ln() - prior.log(law.shape)[0]));
        Self::from_log_weights(nodes.collect()).unwrap_or_default()
    }

    /// The median of a function of the law, and its equal-tailed limits.
    pub fn interval(&self, function: impl FnMut(&Params) -> f64, confidence: f64) -> [f64; 3] {
        let [low, median, high] =
            self.quantiles(function, [(1.0 - confidence) / 2.0, 0.5, (1.0 + confidence) / 2.0]);
        [median, low, high]
    }

    /// The oriented level that is passed `frequency` times a year on average, with its limits.
    pub fn level(&self, frequency: f64, confidence: f64) -> [f64; 3] {
        let reduced = -frequency.ln();
        let Some(atom) = &self.atom else { return self.interval(|law| law.level(reduced), confidence) };
        let mut shares = posterior_shares(atom);
        let level = |law: &Params| {
            atom.reduced_of_others(reduced, shares())
                .map_or(atom.level, |reduced| atom.bound(law.level(reduced)))
        };
        self.interval(level, confidence)
    }

    /// The chance that the oriented level `x` is passed in so many years, with its limits.
    pub fn probability(&self, x: f64, years: f64, confidence: f64) -> [f64; 3] {
        if let Some(atom) = &self.atom {
            let mut shares = posterior_shares(atom);
            let chance = |law: &Params| atom.chance(x, years, -(-law.exceedances(x)).exp_m1(), shares());
            return self.interval(chance, confidence);
        }
        self.interval(|law| law.exceedances(x), confidence).map(|rate| -(-years * rate).exp_m1())
    }

    /// The mean of a function of the law, over every `stride`-th node.
    pub(crate) fn mean(&self, stride: usize, function: impl Fn(&Params) -> f64) -> f64 {
        let nodes = || self.laws.iter().zip(&self.weights).step_by(stride);
        nodes().map(|(law, weight)| weight * function(law)).sum::<f64>()
            / nodes().map(|(_, weight)| weight).sum::<f64>()
    }
}
