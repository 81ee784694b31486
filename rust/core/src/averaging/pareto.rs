//! The posterior of a GPD by quadrature.
//!
//! With k excesses y, a prior 1/σ, θ = ξ/σ and S(θ) = Σ ln(1 + θy): θ has a density proportional to
//! |θ/S|^(k−1) exp(−S), and given θ, S/ξ is Gamma(k − 1). The shape's prior then weights the nodes.

use super::grid::{Grid, Knot};
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::numeric::arrays::Elementary::{Exp, ExpM1};
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::{NODES, Node, gamma_quantile};
use crate::numeric::sorted::ascending;

/// With fewer, the gamma quantiles are too rough.
pub const FEWEST_EXCESSES: usize = 10;
/// Leaves the 97.5% point of one candidate within about 2% of its posterior standard deviation.
const NODE_COUNT: usize = 1024;

/// The distinct excesses as shares of the largest, and how often each occurs. Both are padded with zeros.
struct Excesses {
    values: Vec<f64>,
    counts: Vec<f64>,
    total: f64,
}

#[inline(always)]
fn reduced_sum<T: Real>(zero: T, excesses: &Excesses, theta: f64) -> f64 {
    let mut sum = zero;
    for (values, counts) in excesses.values.chunks_exact(T::LANES).zip(excesses.counts.chunks_exact(T::LANES))
    {
        sum = reduce(zero.load(values), zero.splat(theta), zero.splat(theta.recip()))
            .fma(zero.load(counts), sum);
    }
    sum.total()
}

/// Its conditional is the logarithm of S/θ, which is smooth through θ = 0.
fn knot(excesses: &Excesses, at: f64) -> Knot<f64> {
    let theta = at.exp_m1();
    let sum = dispatch!(zero => reduced_sum(zero, excesses, theta));
    let log_sum = sum.ln();
    // The last term is the Jacobian of the coordinate.
    Knot { at, log_density: -(excesses.total - 1.0) * log_sum - theta * sum + at, conditional: log_sum }
}

/// The annual maximum's law, from at least ten `excesses` over `threshold` in so many years.
pub fn posterior(excesses: &[f64], threshold: f64, years: f64, prior: &Density) -> Option<Mixture> {
    let count = excesses.len() as f64;
    let largest = excesses.iter().copied().fold(0.0, f64::max);
    let sorted = ascending(excesses.iter().copied());
    let tied = sorted.chunk_by(|a, b| a == b).map(|tied| (tied[0] / largest, tied.len() as f64));
    let (mut values, mut counts): (Vec<f64>, Vec<f64>) = tied.unzip();
    values.resize(values.len().next_multiple_of(MAX_LANES), 0.0);
    counts.resize(values.len(), 0.0);
    let excesses = Excesses { values, counts, total: count };
    let grid = Grid::focused(|at| knot(&excesses, at));
    let place = |node: &Node| {
        let place = grid.quantile(node.uniform[0]);
        (place.between(|knot| grid.knots[knot].at), place.between(|knot| grid.knots[knot].conditional))
    };
    let nodes = &NODES[..NODE_COUNT];
    let (places, log_sums): (Vec<f64>, Vec<f64>) = nodes.iter().map(place).unzip();
    let of_gamma = |(sum, node): (f64, &Node)| sum / gamma_quantile(count - 1.0, node.normal[1]);
    let scales: Vec<f64> = Exp.of(log_sums).into_iter().zip(nodes).map(of_gamma).collect();
    let shapes: Vec<f64> = ExpM1.of(places).iter().zip(&scales).map(|(theta, scale)| theta * scale).collect();
    let allowed = |(log, &shape): (f64, &f64)| if shape > -1.0 { log } else { f64::NEG_INFINITY };
    let log_weights = prior.logs(&shapes).into_iter().zip(&shapes).map(allowed).collect();
    let scales = scales.into_iter().map(|scale| scale * largest).collect();
    let rates = nodes.iter().map(|node| gamma_quantile(count, node.normal[2]) / years);
    Mixture::from_log_weights(
        Laws { locs: vec![threshold; NODE_COUNT], scales, shapes }.max_of(rates),
        log_weights,
    )
}
