//! The posterior of a GPD by quadrature.
//!
//! With k excesses y, a prior 1/σ, θ = ξ/σ and S(θ) = Σ ln(1 + θy): θ has a density proportional to
//! |θ/S|^(k−1) exp(−S), and given θ, S/ξ is Gamma(k − 1). The shape's prior then weights the nodes.

use super::mixture::Mixture;
use crate::distribution::Params;
use crate::model::prior::Density;
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::{NODES, gamma_quantile};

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

#[inline(always)]
fn reduced_sum<T: Real>(zero: T, padded: &[f64], theta: f64) -> f64 {
    let mut sum = zero;
    for values in padded.chunks_exact(T::LANES) {
        sum = sum + reduce(zero.load(values), zero.splat(theta), zero.splat(theta.recip()));
    }
    sum.total()
}

fn grid(padded: &[f64], count: f64, [low, high]: [f64; 2], cells: usize) -> Vec<Point> {
    let point = |index: usize| {
        let at = low + (high - low) * index as f64 / cells as f64;
        let theta = at.exp_m1();
        let sum = dispatch!(zero => reduced_sum(zero, padded, theta));
        // The last term is the Jacobian of the coordinate.
        Point { at, log_sum: sum.ln(), log_density: -(count - 1.0) * sum.ln() - theta * sum + at }
    };
    (0..=cells).map(point).collect()
}

/// The grid over the stretch that holds the posterior.
fn focused_grid(padded: &[f64], count: f64) -> Vec<Point> {
    let mut range = WIDEST;
    for _ in 0..MOST_PASSES {
        let points = grid(padded, count, range, SEARCH_CELLS);
        let highest = points.iter().map(|point| point.log_density).fold(f64::NEG_INFINITY, f64::max);
        let counts = |point: &Point| point.log_density > highest - NEGLIGIBLE;
        let first = points.iter().position(counts).unwrap_or(0).saturating_sub(1);
        let last = (points.iter().rposition(counts).unwrap_or(SEARCH_CELLS) + 1).min(SEARCH_CELLS);
        range = [points[first].at, points[last].at];
        if 2 * (last - first) > SEARCH_CELLS {
            break;
        }
    }
    grid(padded, count, range, CELLS)
}

/// The annual maximum's law, from at least ten `excesses` over `threshold` in so many years.
pub fn posterior(excesses: &[f64], threshold: f64, years: f64, prior: &Density) -> Option<Mixture> {
    let count = excesses.len() as f64;
    let largest = excesses.iter().copied().fold(0.0, f64::max);
    let mut padded: Vec<f64> = excesses.iter().map(|excess| excess / largest).collect();
    padded.resize(excesses.len().next_multiple_of(MAX_LANES), 0.0);
    let points = focused_grid(&padded, count);

    let highest = points.iter().map(|point| point.log_density).fold(f64::NEG_INFINITY, f64::max);
    let heights: Vec<f64> = points.iter().map(|point| (point.log_density - highest).exp()).collect();
    let mut cumulative = vec![0.0];
    heights
        .windows(2)
        .for_each(|pair| cumulative.push(cumulative[cumulative.len() - 1] + (pair[0] + pair[1]) / 2.0));
    let node = |node: &crate::numeric::nodes::Node| {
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
        let scale = between(|point| point.log_sum).exp() / gamma_quantile(count - 1.0, node.normal[1]);
        let shape = between(|point| point.at).exp_m1() * scale;
        let law = Params { loc: threshold, scale: scale * largest, shape }
            .max_of(gamma_quantile(count, node.normal[2]) / years);
        (law, if shape > -1.0 { prior.log(shape)[0] } else { f64::NEG_INFINITY })
    };
    Mixture::from_log_weights(NODES[..NODE_COUNT].iter().map(node).collect())
}
