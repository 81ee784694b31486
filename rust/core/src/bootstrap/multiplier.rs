//! Randomly weighted sums of fixed contributions.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};

/// The law of the multipliers. Each has mean 0 and variance 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Weights {
    /// Standard normal.
    #[default]
    Normal,
    /// ±1 with equal chances.
    Rademacher,
    /// Mammen's two-point law, whose third moment is also 1.
    Mammen,
}

struct Multiplier {
    /// Centred, column by column, each padded with zeros to `stride`.
    columns: Vec<f64>,
    n: usize,
    stride: usize,
    weights: Weights,
    replicates: Replicates,
}

impl Task for Multiplier {
    type Workspace = Vec<f64>;

    fn width(&self) -> usize {
        self.columns.len() / self.stride
    }

    fn workspace(&self) -> Vec<f64> {
        vec![0.0; self.stride]
    }

    fn fill(&self, draws: &mut Vec<f64>, index: usize, row: &mut [f64], _: &Stop) {
        let (mut stream, root_5) = (self.replicates.stream(index), 5f64.sqrt());
        match self.weights {
            Weights::Normal => draws[..self.n].fill_with(|| stream.sample(StandardNormal)),
            Weights::Rademacher => draws[..self.n].fill_with(|| if stream.random() { 1.0 } else { -1.0 }),
            Weights::Mammen => draws[..self.n].fill_with(|| {
                (1.0 + if stream.random_bool((root_5 + 1.0) / (2.0 * root_5)) { -root_5 } else { root_5 })
                    / 2.0
            }),
        }
        dispatch!(zero => weighted_sums(zero, &self.columns, draws, row));
    }
}

#[inline(always)]
fn weighted_sums<T: Real>(zero: T, columns: &[f64], weights: &[f64], out: &mut [f64]) {
    for (column, out) in columns.chunks_exact(weights.len()).zip(out) {
        let mut sum = zero;
        for (values, weights) in column.chunks_exact(T::LANES).zip(weights.chunks_exact(T::LANES)) {
            sum = zero.load(values).fma(zero.load(weights), sum);
        }
        *out = sum.total();
    }
}

/// One row for each replicate: `Σ (Zᵢ − Z̄) cᵢ`, where the `cᵢ` are the rows, of `width` values
/// each, of `contributions`.
pub fn multiplier(
    contributions: &[f64],
    width: usize,
    weights: Weights,
    replicates: Replicates,
    runner: &mut Runner,
) -> Result<Vec<f64>> {
    require(
        width > 0 && !contributions.is_empty() && contributions.len().is_multiple_of(width),
        "contributions must be a matrix with at least one row and column",
    )?;
    require(contributions.iter().all(|x| x.is_finite()), "contributions must be finite")?;
    let n = contributions.len() / width;
    let stride = n.next_multiple_of(MAX_LANES);
    let mut columns = vec![0.0; width * stride];
    for (k, column) in columns.chunks_mut(stride).enumerate() {
        // Centring the contributions once is the same as centring the weights every time.
        let values = contributions[k..].iter().step_by(width);
        let mean = values.clone().sum::<f64>() / n as f64;
        column.iter_mut().zip(values).for_each(|(slot, value)| *slot = value - mean);
    }
    runner.run(&Multiplier { columns, n, stride, weights, replicates }, replicates.count)
}
