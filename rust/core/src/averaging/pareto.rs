//! The posterior of a GPD by quadrature.
//!
//! With k excesses y, a prior 1/σ, θ = ξ/σ and S(θ) = Σ ln(1 + θy): θ has a density proportional to
//! |θ/S|^(k−1) exp(−S), and given θ, S/ξ is Gamma(k − 1). The shape's prior then weights the nodes.

use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::numeric::arrays::Elementary::{Exp, ExpM1};
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::{NODES, Node, gamma_quantile};
use crate::numeric::sorted::ascending;

/// Leaves the 97.5% point of one candidate within about 2% of its posterior standard deviation.
const NODE_COUNT: usize = 1024;
/// The grid in θ has this many cells where the density is not negligible,
const CELLS: usize = 40;
/// which is where its logarithm is within this of its highest.
const NEGLIGIBLE: f64 = 9.0;
/// The search for that stretch begins between these values of ln(1 + θ × the largest excess).
/// They reach a shape of −1 with ten thousand excesses, and one of 3.
const WIDEST: [f64; 2] = [-14.0, 30.0];
/// Each pass of the search narrows it, with this many cells.
const SEARCH_CELLS: usize = 12;
const MOST_PASSES: usize = 6;

/// A point of the grid, whose coordinate is ln(1 + θ) for excesses of which the largest is 1.
#[derive(Clone, Copy)]
struct Point {
    at: f64,
    /// The logarithm of S/θ, which is smooth through θ = 0.
    log_sum: f64,
    log_density: f64,
}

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

fn grid(excesses: &Excesses, [low, high]: [f64; 2], cells: usize) -> Vec<Point> {
    let point = |index: usize| {
        let at = low + (high - low) * index as f64 / cells as f64;
        let theta = at.exp_m1();
        let sum = dispatch!(zero => reduced_sum(zero, excesses, theta));
        let log_sum = sum.ln();
        // The last term is the Jacobian of the coordinate.
        Point { at, log_sum, log_density: -(excesses.total - 1.0) * log_sum - theta * sum + at }
    };
    (0..=cells).map(point).collect()
}

/// The grid over the stretch that holds the posterior.
fn focused_grid(excesses: &Excesses) -> Vec<Point> {
    let mut range = WIDEST;
    for _ in 0..MOST_PASSES {
        let points = grid(excesses, range, SEARCH_CELLS);
        let highest = points.iter().map(|point| point.log_density).fold(f64::NEG_INFINITY, f64::max);
        let counts = |point: &Point| point.log_density > highest - NEGLIGIBLE;
        let first = points.iter().position(counts).unwrap_or(0).saturating_sub(1);
        let last = (points.iter().rposition(counts).unwrap_or(SEARCH_CELLS) + 1).min(SEARCH_CELLS);
        range = [points[first].at, points[last].at];
        if 2 * (last - first) > SEARCH_CELLS {
            break;
        }
    }
    grid(excesses, range, CELLS)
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
    let points = focused_grid(&Excesses { values, counts, total: count });

    let highest = points.iter().map(|point| point.log_density).fold(f64::NEG_INFINITY, f64::max);
    let heights: Vec<f64> = points.iter().map(|point| (point.log_density - highest).exp()).collect();
    let mut cumulative = vec![0.0];
    heights
        .windows(2)
        .for_each(|pair| cumulative.push(cumulative[cumulative.len() - 1] + (pair[0] + pair[1]) / 2.0));
    let place = |node: &Node| {
        let mass = node.uniform[0] * cumulative[CELLS];
        let cell = cumulative.partition_point(|&below| below <= mass).clamp(1, CELLS) - 1;
        // The density is linear within a cell, so its integral is a quadratic.
        let rest = mass - cumulative[cell];
        let slope = heights[cell + 1] - heights[cell];
        let share =
            2.0 * rest / (heights[cell] + (heights[cell].powi(2) + 2.0 * slope * rest).max(0.0).sqrt());
        let between = |part: fn(&Point) -> f64| {
            part(&points[cell]) + share * (part(&points[cell + 1]) - part(&points[cell]))
        };
        (between(|point| point.at), between(|point| point.log_sum))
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
