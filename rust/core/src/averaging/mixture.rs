//! Weighted laws of the most extreme value of a year, and the quantiles of what follows from them.

use special::Beta;

use crate::distribution::functions::{Function, evaluate};
use crate::distribution::{Family, Params};
use crate::numeric::arrays::Elementary::{Exp, ExpM1, Ln};
use crate::numeric::kernel::expand;
use crate::numeric::weighted::weighted_quantiles;
use crate::sample::atom::Atom;

/// Many GEVs, parameter by parameter, so that they can be evaluated in vector code.
#[derive(Clone, Debug, Default)]
pub struct Laws {
    /// Their locations.
    pub locs: Vec<f64>,
    /// Their scales.
    pub scales: Vec<f64>,
    /// Their shapes.
    pub shapes: Vec<f64>,
}

/// A posterior of the law of a year's maximum, so that a period means one thing whatever was fitted.
#[derive(Clone, Debug, Default)]
pub struct Mixture {
    /// The GEV of the oriented annual maximum at each node.
    pub laws: Laws,
    /// Their weights, which add up to 1.
    pub weights: Vec<f64>,
    /// If set, the laws are those of the years away from it.
    pub atom: Option<Atom>,
}

impl Params {
    pub(crate) fn level(&self, reduced: f64) -> f64 {
        self.loc + self.scale * expand(reduced, self.shape, self.shape.recip())
    }
}

impl FromIterator<Params> for Laws {
    fn from_iter<I: IntoIterator<Item = Params>>(laws: I) -> Self {
        let (locs, scales, shapes) = laws.into_iter().map(|law| (law.loc, law.scale, law.shape)).collect();
        Self { locs, scales, shapes }
    }
}

impl Laws {
    /// One after another.
    pub fn iter(&self) -> impl Iterator<Item = Params> {
        let parts = self.locs.iter().zip(&self.scales).zip(&self.shapes);
        parts.map(|((&loc, &scale), &shape)| Params { loc, scale, shape })
    }

    /// At one argument, or at one for each law. NaN if their numbers differ.
    pub(crate) fn at(&self, function: Function, arguments: &[f64]) -> Vec<f64> {
        let mut out = vec![f64::NAN; self.locs.len()];
        evaluate(Family::Gev, function, [arguments, &self.locs, &self.scales, &self.shapes], &mut out).ok();
        out
    }

    pub(crate) fn levels(&self, reduced: f64) -> Vec<f64> {
        self.at(Function::Level, &[reduced])
    }

    /// The GEV of the largest of so many such maxima, or of the peaks of a GPD that come so many to a block.
    pub(crate) fn max_of(self, counts: impl IntoIterator<Item = f64>) -> Self {
        let log_counts = Ln.of(counts);
        let mut scales =
            Exp.of(self.shapes.iter().zip(&log_counts).map(|(shape, log_count)| shape * log_count));
        scales.iter_mut().zip(&self.scales).for_each(|(factor, scale)| *factor *= scale);
        Self { locs: self.at(Function::Level, &log_counts), scales, shapes: self.shapes }
    }
}

/// Evenly spread quantiles of the posterior of an atom's share under Jeffreys' prior, over and over.
fn posterior_shares(atom: &Atom) -> impl Iterator<Item = f64> {
    /// A prime that is no base of the nodes, so that the shares do not fall in step with the laws.
    const QUANTILES: usize = 199;
    let at_atom = atom.count as f64 + 0.5;
    let away = atom.total.saturating_sub(atom.count) as f64 + 0.5;
    let quantile =
        |k: usize| ((k as f64 + 0.5) / QUANTILES as f64).inv_inc_beta(at_atom, away, at_atom.ln_beta(away));
    (0..QUANTILES).map(quantile).collect::<Vec<_>>().into_iter().cycle()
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
        heaviest.is_finite().then_some(Self { laws, weights, atom: None })
    }

    pub(crate) fn add(&mut self, other: &Self, weight: f64) {
        self.laws.locs.extend_from_slice(&other.laws.locs);
        self.laws.scales.extend_from_slice(&other.laws.scales);
        self.laws.shapes.extend_from_slice(&other.laws.shapes);
        self.weights.extend(other.weights.iter().map(|own| own * weight));
    }

    /// Every `stride`-th node.
    pub(crate) fn thinned(&self, stride: usize) -> Self {
        let every = |values: &[f64]| values.iter().step_by(stride).copied().collect::<Vec<f64>>();
        let Laws { locs, scales, shapes } = &self.laws;
        let laws = Laws { locs: every(locs), scales: every(scales), shapes: every(shapes) };
        Self { laws, weights: every(&self.weights), atom: self.atom }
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

    /// Their median, and their equal-tailed limits.
    pub fn interval(&self, values: &[f64], confidence: f64) -> [f64; 3] {
        weighted_quantiles(values, &self.weights, [0.5, (1.0 - confidence) / 2.0, (1.0 + confidence) / 2.0])
    }

    /// The oriented level that is passed `frequency` times a year on average, with its limits.
    pub fn level(&self, frequency: f64, confidence: f64) -> [f64; 3] {
        let reduced = -frequency.ln();
        let Some(atom) = &self.atom else { return self.interval(&self.laws.levels(reduced), confidence) };
        let level = |(law, share): (Params, f64)| {
            atom.reduced_of_others(reduced, share)
                .map_or(atom.level, |reduced| atom.bound(law.level(reduced)))
        };
        self.interval(
            &self.laws.iter().zip(posterior_shares(atom)).map(level).collect::<Vec<_>>(),
            confidence,
        )
    }

    /// The chance that the oriented level `x` is passed in so many years, with its limits.
    pub fn probability(&self, x: f64, years: f64, confidence: f64) -> [f64; 3] {
        let chances: Vec<f64> = match &self.atom {
            Some(atom) => {
                let of_others = self.laws.at(Function::Sf, &[x]).into_iter().zip(posterior_shares(atom));
                of_others.map(|(chance, share)| atom.chance(x, years, chance, share)).collect()
            }
            None => self.chances(x, years),
        };
        self.interval(&chances, confidence)
    }

    /// That chance under each law.
    pub(crate) fn chances(&self, x: f64, years: f64) -> Vec<f64> {
        let logs = self.laws.at(Function::LogCdf, &[x]).into_iter().map(|log| years * log);
        ExpM1.of(logs).into_iter().map(|less| 0.0 - less).collect()
    }
}
