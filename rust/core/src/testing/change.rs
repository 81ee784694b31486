//! Tests for a trend, a step or a memory in a sequence of values, by their ranks.

use crate::numeric::normal;
use crate::numeric::quadratic::dot;
use crate::numeric::sorted::sort_by;

/// Each value's rank less the mean rank, with ties at their mean.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    sort_by(&mut order, |&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0.0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter().for_each(|&index| ranks[index] = below + (tied.len() as f64 - values.len() as f64) / 2.0);
        below += tied.len() as f64;
    }
    ranks
}

/// Values in order of time, by their ranks.
pub(crate) struct Ranked {
    times: Vec<f64>,
    time_ranks: Vec<f64>,
    ranks: Vec<f64>,
}

/// The split into two stretches that explains the most of the ranks.
pub(crate) struct Step {
    /// The index of the first value after it.
    pub index: usize,
    /// 1 if the later values are higher, and else −1.
    pub direction: f64,
    /// The share of the ranks' variance that it explains.
    pub explained: f64,
    /// That of Pettitt's (1979) test for a step anywhere.
    pub pvalue: f64,
}

impl Ranked {
    /// From pairs of a time and a value. The times ascend, and may repeat, as in an ensemble.
    pub fn new(pairs: impl Iterator<Item = (f64, f64)>) -> Self {
        let (times, values): (Vec<f64>, Vec<f64>) = pairs.unzip();
        Self { time_ranks: centred_ranks(&times), ranks: centred_ranks(&values), times }
    }

    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    /// Spearman's correlation with time, and its two-sided p-value. Values that all tie show none.
    pub fn trend(&self) -> (f64, f64) {
        let spread = (dot(&self.ranks, &self.ranks) * dot(&self.time_ranks, &self.time_ranks)).sqrt();
        let correlation = if spread > 0.0 { dot(&self.ranks, &self.time_ranks) / spread } else { 0.0 };
        (correlation, 2.0 * normal::cdf(-correlation.abs() * (self.len() as f64 - 1.0).sqrt()))
    }

    pub fn step(&self) -> Step {
        let n = self.len() as f64;
        let total = dot(&self.ranks, &self.ranks);
        let mut step = Step { index: 0, direction: 0.0, explained: 0.0, pvalue: 1.0 };
        let mut sum = 0.0;
        let mut farthest = 0.0f64;
        for index in 1..self.len() {
            sum += self.ranks[index - 1];
            if self.times[index] == self.times[index - 1] {
                continue;
            }
            farthest = farthest.max(2.0 * sum.abs());
            let explained = sum * sum * n / (index as f64 * (n - index as f64)) / total;
            if explained > step.explained {
                step = Step { index, direction: -sum.signum(), explained, ..step };
            }
        }
        Step { pvalue: (2.0 * (-6.0 * farthest * farthest / (n * n * (n + 1.0))).exp()).min(1.0), ..step }
    }

    /// The correlation between successive times, once any trend is taken out, and the p-value of its being positive.
    /// `None` if too few of them follow each other, as in an ensemble.
    pub fn memory(&self, fewest_pairs: usize) -> Option<(f64, f64)> {
        /// Times this far apart, or more, have another between them.
        const SKIPPED: f64 = 1.75;
        let slope = dot(&self.ranks, &self.time_ranks) / dot(&self.time_ranks, &self.time_ranks);
        let residuals: Vec<f64> =
            self.ranks.iter().zip(&self.time_ranks).map(|(rank, time)| rank - slope * time).collect();
        let is_successive = |&index: &usize| {
            let apart = self.times[index] - self.times[index - 1];
            apart > 0.0 && apart < SKIPPED
        };
        let products: Vec<f64> = (1..self.len())
            .filter(is_successive)
            .map(|index| residuals[index] * residuals[index - 1])
            .collect();
        let pairs = products.len() as f64;
        let n = self.len() as f64;
        let variance = dot(&residuals, &residuals) / n;
        let correlation = if variance > 0.0 { products.iter().sum::<f64>() / pairs / variance } else { 0.0 };
        // Taking out a mean and a slope leaves independent values a correlation of −2/n.
        (products.len() >= fewest_pairs)
            .then(|| (correlation, normal::cdf(-(correlation + 2.0 / n) * pairs.sqrt())))
    }
}
