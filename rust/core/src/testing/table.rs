//! Null laws of the statistics for r that are simulated once, and shared by every site.
//!
//! For complete, unrounded, stationary blocks such a law depends only on n, r and the shape, and smoothly.
//! It is kept on a grid of n and the shape, and a p-value is interpolated between the nodes.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::verdict::{Tails, Verdict, observe};
use crate::bootstrap::parametric::{Statistic, parametric};
use crate::distribution::Params;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::engine::streams::Seed;
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};
use crate::numeric::sorted::ascending;

/// Below the first, the likelihood is irregular and many replicates have no maximum.
const SHAPES: [f64; 7] = [-0.6, -0.4, -0.2, 0.0, 0.3, 0.6, 1.0];
/// The laws change with 1/√n. A longer record than the last takes that one's.
const SIZES: [usize; 7] = [15, 20, 30, 50, 100, 250, 1000];
/// A size of 5% then errs by 0.3 points at a node, and by less between nodes.
const REPLICATES: usize = 4999;
/// Maxima alone are the cheapest to simulate, and every scan tests them, so their error is halved.
const REPLICATES_OF_MAXIMA: usize = 19_999;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    tails: Tails,
    r: usize,
    size: usize,
    /// An index of [`SHAPES`].
    shape: usize,
}

/// Ascending statistics, once they have been simulated.
type Law = Arc<Mutex<Option<Arc<[f64]>>>>;

static LAWS: LazyLock<Mutex<HashMap<Node, Law>>> = LazyLock::new(Mutex::default);

impl Node {
    /// The seed is the node's own, so no result depends on which site came first.
    fn simulate(self, statistic: &dyn Statistic, runner: &mut Runner) -> Result<Arc<[f64]>> {
        let law = Params { loc: 0.0, scale: 1.0, shape: SHAPES[self.shape] };
        // Any values of the right size serve, since replicates replace them.
        let level = |cell: usize| {
            law.level(-((cell % self.r) as f64 + (1 + cell / self.r) as f64 / self.size as f64).ln())
        };
        let rows: Vec<f64> = (0..self.size * self.r).map(level).collect();
        let truth =
            Fit::with_coefficients(&rows, self.r, &Spec::new(Scheme::Blocks), &[0.0, 0.0, law.shape])?;
        let seed = Seed { entropy: self.shape as u128, site: self.size as u64, candidate: self.r as u64 };
        let table = runner.uncounted(|runner| {
            parametric(
                &truth,
                &[statistic],
                Replicates::new(seed, if self.r == 1 { REPLICATES_OF_MAXIMA } else { REPLICATES }),
                runner,
            )
        })?;
        Ok(ascending(table.into_iter().skip(3).step_by(4)).into())
    }

    fn law(self, statistic: &dyn Statistic, runner: &mut Runner) -> Result<Arc<[f64]>> {
        // An interrupted thread poisons its lock, but leaves the entry empty and so still valid.
        let entry = Arc::clone(LAWS.lock().unwrap_or_else(PoisonError::into_inner).entry(self).or_default());
        let mut known = entry.lock().unwrap_or_else(PoisonError::into_inner);
        let law = known.clone().map_or_else(|| self.simulate(statistic, runner), Ok)?;
        Ok(Arc::clone(known.insert(law)))
    }
}

/// The indices of the ascending nodes on either side of `x`, with their weights.
fn between<const N: usize>(nodes: [f64; N], x: f64) -> impl Iterator<Item = (usize, f64)> {
    let upper = nodes.partition_point(|&node| node < x).clamp(1, N - 1);
    let share = ((x - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1])).min(1.0);
    [(upper - 1, 1.0 - share), (upper, share)].into_iter().filter(|&(_, weight)| weight > 0.0)
}

fn applies(fit: &Fit) -> bool {
    let model = &fit.model;
    let is_plain = model.design.is_stationary() && fit.beta.len() == 3 && model.penalty.is_flat();
    let is_likelihood = matches!(model.estimator, Estimator::Likelihood | Estimator::ContinuousLikelihood);
    let is_complete = model.gauge.is_exact() && model.blocks.full == fit.n() && model.observations.is_empty();
    let is_on_grid =
        fit.n() >= SIZES[0] && (SHAPES[0]..=SHAPES[SHAPES.len() - 1]).contains(&fit.params(0).shape);
    is_plain && is_likelihood && is_complete && is_on_grid
}

impl Verdict {
    /// By the table where it applies, and else by the parametric bootstrap. `tails` tells the statistics apart.
    pub(crate) fn tabled(
        fit: &Fit,
        statistic: &dyn Statistic,
        tails: Tails,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Self> {
        if !applies(fit) {
            return Self::parametric(fit, statistic, tails, replicates, runner);
        }
        let value = observe(fit, statistic, replicates)?;
        let position = |n: usize| -(n as f64).sqrt().recip();
        let mut upper = 0.0;
        let mut lower = 0.0;
        for (size, of_size) in between(SIZES.map(position), position(fit.n())) {
            for (shape, of_shape) in between(SHAPES, fit.params(0).shape) {
                let law = Node { tails, r: fit.r(), size: SIZES[size], shape }.law(statistic, runner)?;
                let below = law.partition_point(|&other| other < value);
                let share = |beyond: usize| of_size * of_shape * (beyond + 1) as f64 / (law.len() + 1) as f64;
                upper += share(law.len() - below);
                lower += share(below);
            }
        }
        Self::asymptotic(value, tails.pvalue(lower, upper))
    }
}
