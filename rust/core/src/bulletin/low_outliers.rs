//! The multiple Grubbs–Beck test, which finds small floods that would bend the curve of the great ones.

use super::noncentral_t;
use super::record::FloodYear;
use super::truncated::Truncated;
use crate::error::{Result, require, require_count};
use crate::interrupt::checkpoint;
use crate::numeric::gamma::ln_gamma;
use crate::numeric::normal;

const LEAST_PEAKS: usize = 10;
/// What stands for the logarithm of a zero.
const LOG_OF_ZERO: f64 = -88.0;
/// The test's level in the sweep down from the median,
const OUTWARD_LEVEL: f64 = 0.005;
/// and in the sweep up from the smallest flow.
const INWARD_LEVEL: f64 = 0.1;
/// No order statistic of the lower half of a normal sample strays outside this range.
const SCORES: [f64; 2] = [-8.0, 3.0];
/// Over the root of the sample's size, this step puts five nodes in a standard deviation of the median.
const STEP: f64 = 0.25;
/// Nodes with less weight than e to this power are passed over.
const LEAST_LOG_WEIGHT: f64 = -23.0;

pub(super) struct LowOutlierTest {
    /// The smallest flow that is no outlier, or 0 if none is one.
    pub threshold: f64,
    /// For the lower half of the flows, from the smallest up.
    pub pvalues: Vec<f64>,
}

pub(super) fn test(rows: &[FloodYear]) -> Result<LowOutlierTest> {
    let flows = tested_flows(rows);
    require_count(
        "exact gauged peaks to test for low outliers (low_outlier_threshold= skips the test)",
        flows.len(),
        LEAST_PEAKS,
    )?;
    let zeros = flows.partition_point(|&flow| flow == 0.0);
    require(
        2 * zeros < flows.len(),
        "half or more of the peaks are zero, which is too many for the test of low outliers; \
         pass low_outlier_threshold=, at or above the smallest peak that is not zero",
    )?;
    let logs: Vec<f64> = flows.iter().map(|flow| flow.log10().max(LOG_OF_ZERO)).collect();
    let pvalues = pvalues(&logs);
    let outward = pvalues.iter().rposition(|&p| p < OUTWARD_LEVEL).map_or(0, |index| index + 1);
    let inward = pvalues.iter().take_while(|&&p| p < INWARD_LEVEL).count();
    let count = outward.max(inward).max(zeros);
    Ok(LowOutlierTest { threshold: if count > 0 { flows[count] } else { 0.0 }, pvalues })
}

/// In ascending order. A "less than" has a known rank only if no exact flow lies below its limit.
fn tested_flows(rows: &[FloodYear]) -> Vec<f64> {
    let gauged = || rows.iter().filter(|row| row.is_gauged);
    let smallest = gauged().filter(|row| row.is_exact()).map(|row| row.flow[0]).fold(f64::INFINITY, f64::min);
    let is_ranked = |row: &&FloodYear| row.is_exact() || (row.flow[0] == 0.0 && row.flow[1] <= smallest);
    let mut flows: Vec<f64> = gauged().filter(is_ranked).map(|row| row.flow[1]).collect();
    flows.sort_by(f64::total_cmp);
    flows
}

fn pvalues(ascending: &[f64]) -> Vec<f64> {
    let size = ascending.len();
    let step = STEP / (size as f64).sqrt();
    let count = ((SCORES[1] - SCORES[0]) / step) as usize;
    let nodes: Vec<Node> = (0..count).map(|index| Node::new(SCORES[0] + index as f64 * step)).collect();
    let mut pvalues = vec![1.0; size / 2];
    // Welford's running mean and sum of squares, of the values above the one in hand.
    let mut mean = 0.0;
    let mut squares = 0.0_f64;
    for (below, &value) in ascending.iter().enumerate().rev() {
        let above = (size - below - 1) as f64;
        let gap = value - mean;
        if let Some(pvalue) = pvalues.get_mut(below) {
            checkpoint();
            *pvalue = match squares > 0.0 {
                true => chance_of_less(gap / (squares / (above - 1.0)).sqrt(), below as f64, above, &nodes),
                false => f64::from(gap == 0.0),
            };
        }
        mean += gap / (above + 1.0);
        squares += gap * (value - mean);
    }
    pvalues
}

/// The p-value of a studentised gap, for the value that has so many `below` and `above` it.
/// It is the mean, over that order statistic's own density, of the chance given the statistic.
fn chance_of_less(gap: f64, below: f64, above: f64, nodes: &[Node]) -> f64 {
    let log_ways = ln_gamma(below + above + 2.0) - ln_gamma(below + 1.0) - ln_gamma(above + 1.0);
    let mut sum = 0.0;
    let mut weights = 0.0;
    for node in nodes {
        let log_weight = log_ways + below * node.log_below + above * node.log_above + node.log_density;
        if log_weight > LEAST_LOG_WEIGHT {
            let weight = log_weight.exp();
            sum += weight * node.chance_of_less(gap, above);
            weights += weight;
        }
    }
    sum / weights
}

/// A standard normal value, with the mean and the central moments of the values that exceed it.
struct Node {
    score: f64,
    log_below: f64,
    log_above: f64,
    log_density: f64,
    mean: f64,
    central: [f64; 3],
}

impl Node {
    fn new(score: f64) -> Self {
        let [_, mean, second, third, fourth, ..] = Truncated::new([score, f64::INFINITY], 0.0).powers;
        Self {
            score,
            log_below: normal::log_cdf(score),
            log_above: normal::log_cdf(-score),
            log_density: normal::log_density(score),
            mean,
            central: [
                second - mean.powi(2),
                third - 3.0 * mean * second + 2.0 * mean.powi(3),
                fourth - 4.0 * mean * third + 6.0 * mean.powi(2) * second - 3.0 * mean.powi(4),
            ],
        }
    }

    /// The variance of the `count` larger values is taken as gamma, and their mean as normal once its
    /// regression on their standard deviation is removed. The gap is then a noncentral t (Cohn et al., 2013).
    fn chance_of_less(&self, gap: f64, count: f64) -> f64 {
        let [variance, third, fourth] = self.central;
        let pairs = count * (count - 1.0);
        let order = variance.powi(2) / ((fourth - variance.powi(2)) / count + 2.0 * variance.powi(2) / pairs);
        let deviation = (variance / order).sqrt() * (ln_gamma(order + 0.5) - ln_gamma(order)).exp();
        let covariance = third / (2.0 * deviation * pairs.sqrt());
        let slope = covariance / (variance - deviation.powi(2));
        let residual = variance / count - slope * covariance;
        if residual <= 0.0 {
            return 1.0;
        }
        let t = -(gap + slope) * (variance / residual).sqrt();
        let shift = (self.mean - slope * deviation - self.score) / residual.sqrt();
        noncentral_t::upper_tail(t, 2.0 * order, shift)
    }
}
