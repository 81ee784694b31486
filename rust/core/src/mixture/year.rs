//! What each node of a mixture says of a year under stated covariates. Every level here is oriented.

use std::borrow::Cow;

use roots::{SimpleConvergency, find_root_brent};

use super::laws::Laws;
use super::posterior::{Mixture, median_and_limits};
use super::spreads::{CLOSE, ROUGH, solve};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::model::scenario::Scenario;
use crate::numeric::arrays::map;
use crate::numeric::lanes::Real;

/// The level of a year with seasons is bracketed within a few scales, and these leave a millionth of that.
const BISECTIONS: usize = 20;

/// A mixture at one set of covariates.
pub struct Year<'a> {
    pub mixture: &'a Mixture,
    /// The laws in each of some equal parts of the year: one, unless the covariates follow the seasons.
    pub parts: Cow<'a, [Laws]>,
    /// Under an atom, values of its share that the nodes take in turn.
    shares: Cow<'a, [f64]>,
}

/// What a frequency counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    /// It is minus the log of the chance that a year does not pass the level.
    #[default]
    Years,
    /// It is the mean number of storms a year that pass the level. That is more, if storms bunch in some years.
    Storms,
}

impl Counting {
    /// That of the level with this return period.
    pub(crate) fn frequency(self, period: f64) -> f64 {
        match self {
            Self::Years => -(-period.recip()).ln_1p(),
            Self::Storms => period.recip(),
        }
    }
}

impl Mixture {
    /// A year under the mixture's own conditions.
    pub(crate) fn year(&self) -> Result<Year<'_>> {
        let parts = match &self.trend {
            Some(trend) => Cow::Owned(trend.moved(&self.laws, &trend.conditions)?),
            None => Cow::Borrowed(std::slice::from_ref(&self.laws)),
        };
        let shares = self.atom.map_or(Vec::new(), |atom| atom.posterior_shares());
        Ok(Year { mixture: self, parts, shares: Cow::Owned(shares) })
    }
}

impl Year<'_> {
    /// The same mixture at the covariates of `scenario`, if that gives any.
    pub fn under(&self, scenario: &Scenario) -> Result<Year<'_>> {
        let parts = match &self.mixture.trend {
            Some(trend) if scenario.has_covariates() => {
                Cow::Owned(trend.moved(&self.mixture.laws, scenario)?)
            }
            _ => Cow::Borrowed(&*self.parts),
        };
        Ok(Year { mixture: self.mixture, parts, shares: Cow::Borrowed(&self.shares) })
    }

    /// A level on the scale of the laws.
    pub fn to_model(&self, x: f64) -> f64 {
        self.mixture.bound.map_or(x, |bound| bound.to_model(x))
    }

    /// The level of a value on that scale.
    pub fn to_data(&self, y: f64) -> f64 {
        self.mixture.bound.map_or(y, |bound| bound.to_data(y))
    }

    /// The mean number of storms above `y`, which is on the scale of the laws: one value, or one for each node.
    pub fn storms_above(&self, y: &[f64]) -> Vec<f64> {
        let share = (self.parts.len() as f64).recip();
        let mut storms = vec![0.0; self.mixture.weights.len()];
        for laws in self.parts.iter() {
            storms = map!(sum = storms, reduced = laws.reduced(y) => sum + (-reduced).expo() * share);
        }
        storms
    }

    /// The inverse of [`Year::storms_above`], given minus the logarithm of their number.
    fn model_levels(&self, reduced: &[f64]) -> Vec<f64> {
        if let [laws] = &*self.parts {
            return laws.levels(reduced);
        }
        let highest_of_parts = |shift: f64| {
            let shifted: Vec<f64> = reduced.iter().map(|reduced| reduced + shift).collect();
            let of_parts = self.parts.iter().map(|laws| laws.levels(&shifted));
            of_parts.reduce(|one, other| one.into_iter().zip(other).map(|(a, b)| a.max(b)).collect())
        };
        // At one end a single part has all the storms. At the other, none has more than its share.
        let mut lows = highest_of_parts(-(self.parts.len() as f64).ln()).unwrap_or_default();
        let mut highs = highest_of_parts(0.0).unwrap_or_default();
        let wanted: Vec<f64> = reduced.iter().map(|reduced| (-reduced).exp()).collect();
        for _ in 0..BISECTIONS {
            checkpoint();
            let middles: Vec<f64> = lows.iter().zip(&highs).map(|(low, high)| low.midpoint(*high)).collect();
            for (node, (storms, wanted)) in
                self.storms_above(&middles).iter().zip(wanted.iter().cycle()).enumerate()
            {
                let end = if storms > wanted { &mut lows } else { &mut highs };
                end[node] = middles[node];
            }
        }
        highs
    }

    fn dispersions(&self, counting: Counting) -> &[f64] {
        if counting == Counting::Years { &self.mixture.dispersions } else { &[] }
    }

    /// How often `x` is passed in a year.
    pub fn frequencies(&self, x: f64, counting: Counting) -> Vec<f64> {
        self.frequencies_of(&[x], counting)
    }

    /// The same for one level, or for one at each node.
    pub fn frequencies_of(&self, levels: &[f64], counting: Counting) -> Vec<f64> {
        let mut frequencies =
            self.storms_above(&levels.iter().map(|&x| self.to_model(x)).collect::<Vec<_>>());
        // A rate that varies by a gamma law leaves a year calm with the negative binomial's chance of 0.
        for (frequency, &dispersion) in frequencies.iter_mut().zip(self.dispersions(counting)) {
            if dispersion > 0.0 {
                *frequency = (dispersion * *frequency).ln_1p() / dispersion;
            }
        }
        if let Some(atom) = &self.mixture.atom {
            let others = self.shares.iter().cycle().zip(levels.iter().cycle());
            for (frequency, (&share, &x)) in frequencies.iter_mut().zip(others) {
                *frequency = -(-atom.chance(x, 1.0, -(-*frequency).exp_m1(), share)).ln_1p();
            }
        }
        frequencies
    }

    /// The chance that `x` is passed at least once in so many years.
    pub fn chances(&self, x: f64, years: f64) -> Vec<f64> {
        map!(frequency = self.frequencies(x, Counting::Years) => -(frequency * -years).expo_m1() + 0.0)
    }

    /// Minus the log of the number of storms that gives a level this frequency: one value, or one for each node.
    fn reduced(&self, frequency: f64, counting: Counting) -> Vec<f64> {
        if let Some(atom) = &self.mixture.atom {
            // The level is the atom itself where that has no reduced variate.
            let at_atom = if atom.is_extreme { f64::INFINITY } else { f64::NEG_INFINITY };
            let of_others = |&share: &f64| atom.reduced_of_others(-frequency.ln(), share).unwrap_or(at_atom);
            let by_share: Vec<f64> = self.shares.iter().map(of_others).collect();
            return by_share.into_iter().cycle().take(self.mixture.weights.len()).collect();
        }
        match self.dispersions(counting) {
            [] => vec![-frequency.ln()],
            dispersions => map!(dispersion = dispersions => {
                let gain = (dispersion * frequency).expo_m1();
                (dispersion / gain).when(gain.above(0.0), gain.splat(frequency.recip())).loge()
            }),
        }
    }

    /// The level that is passed with this frequency.
    pub fn levels(&self, frequency: f64, counting: Counting) -> Vec<f64> {
        let reduced = self.reduced(frequency, counting);
        let level = |(y, reduced): (f64, &f64)| match self.mixture.atom {
            Some(atom) if reduced.is_infinite() => atom.level,
            _ => self.within_atom(self.to_data(y)),
        };
        self.model_levels(&reduced).into_iter().zip(reduced.iter().cycle()).map(level).collect()
    }

    /// A level, kept to its side of any atom.
    pub fn within_atom(&self, x: f64) -> f64 {
        self.mixture.atom.map_or(x, |atom| atom.bound(x))
    }

    /// These posterior quantiles of the level that is passed with this frequency, to a `tolerance` such as [`CLOSE`].
    pub fn level_quantiles<const N: usize>(
        &self,
        frequency: f64,
        counting: Counting,
        probabilities: [f64; N],
        tolerance: f64,
    ) -> [f64; N] {
        if self.mixture.spreads.is_empty() {
            return self.mixture.quantiles(&self.levels(frequency, counting), probabilities);
        }
        let reduced = self.reduced(frequency, counting);
        self.mixture
            .quantiles_at(&reduced, probabilities, tolerance)
            .map(|y| self.within_atom(self.to_data(y)))
    }

    /// These posterior quantiles of the frequency of the level `x`.
    pub fn frequency_quantiles<const N: usize>(
        &self,
        x: f64,
        counting: Counting,
        probabilities: [f64; N],
    ) -> [f64; N] {
        let of_nodes = self.mixture.quantiles(&self.frequencies(x, counting), probabilities);
        if self.mixture.spreads.is_empty() || self.within_atom(x) != x {
            return of_nodes;
        }
        // A frequency of zero or infinity stands: no spread moves an endpoint.
        let Mixture { laws, spreads, weights, .. } = self.mixture;
        let own = laws.reduced(&[self.to_model(x)]);
        let cdf = |log_frequency: f64| {
            spreads.chance_beyond(&own, &self.reduced(log_frequency.exp(), counting), weights)
        };
        std::array::from_fn(|k| solve(cdf, probabilities[k], of_nodes[k].ln(), 1.0, CLOSE).exp())
    }

    /// The posterior chance that the level of this frequency is at most `x`.
    pub fn chance_below(&self, x: f64, frequency: f64, counting: Counting) -> f64 {
        let Mixture { laws, spreads, weights, .. } = self.mixture;
        // No level passes an extreme atom, or falls short of a mild one.
        if spreads.is_empty() || self.within_atom(x.next_up()) != x.next_up() {
            let levels = self.levels(frequency, counting);
            return self.mixture.mean(levels.into_iter().map(|level| f64::from(level <= x)));
        }
        spreads.chance_beyond(&laws.reduced(&[self.to_model(x)]), &self.reduced(frequency, counting), weights)
    }

    /// The level whose chance in a year, or whose number of storms, has the posterior mean that `frequency` implies.
    /// The mixture must be [`Mixture::drawn`].
    pub fn predictive_level(&self, frequency: f64, counting: Counting) -> f64 {
        /// As a share of the level's own chance, and of the first stride.
        const TOLERANCE: f64 = 1e-9;
        /// Enough for a doubling stride to cross the range of a float.
        const MOST_STEPS: usize = 2200;
        // A node whose lower endpoint lies above the level has infinitely many storms, and must not outweigh the rest.
        let most_storms = (4.0 * frequency).max(1.0);
        let excess = |x: f64| match counting {
            Counting::Years => self.mixture.mean(self.chances(x, 1.0)) / -(-frequency).exp_m1() - 1.0,
            Counting::Storms => {
                let storms = self.frequencies(x, counting).into_iter().map(|storms| storms.min(most_storms));
                self.mixture.mean(storms) / frequency - 1.0
            }
        };
        // The chance jumps at an atom and at a bound, where a root finder would only come near.
        let jumps = self
            .mixture
            .atom
            .map(|atom| atom.level)
            .into_iter()
            .chain(self.mixture.bound.map(|bound| bound.level));
        let is_crossed_at = |x: &f64| excess(x.next_down()) >= 0.0 && excess(x.next_up()) <= 0.0;
        if let Some(level) = jumps.into_iter().find(is_crossed_at) {
            return level;
        }
        let [median, low, high] = self.level_quantiles(frequency, counting, median_and_limits(0.95), ROUGH);
        let unit = (high - low).copysign(excess(median));
        let in_strides = |strides: f64| excess(median + strides * unit) * unit.signum();
        let mut ends = std::iter::successors(Some(0.25), |strides| Some(2.0 * strides)).take(MOST_STEPS);
        let Some(far) = ends.find(|&strides| in_strides(strides) <= 0.0) else { return median };
        let mut convergency = SimpleConvergency { eps: TOLERANCE, max_iter: MOST_STEPS };
        find_root_brent(0.0, far, in_strides, &mut convergency)
            .map_or(f64::NAN, |strides| median + strides * unit)
    }
}
