//! The posterior of a GEV or a GPD under any prior for the shape, on the nodes of a lattice.
//!
//! The nodes are evenly spaced in the coordinate of θ, which gives the tails of a level many more of them than
//! draws would. Each is weighted by the `integrand`, interpolated between a few of its slices.
//! The rate of storms is left as a gamma law about each node's own.

use std::sync::LazyLock;

use super::grid::Grid;
use super::integrand::{CHANNELS, Integrand, Slice};
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::model::scheme::Scheme;
use crate::numeric::arrays::map;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::{GOLDEN_RATIO, MOST_NODES};
use crate::numeric::normal;
use crate::sample::drawn::Sample;
use crate::sample::frequencies::effective_count;
use crate::sample::observation::Observation;

/// The coordinate of θ for a slightly heavy tail, where the search for the posterior begins.
const USUAL_COORDINATE: f64 = 0.3;
/// The coordinate z is spread this much more widely than its law, again for the tails.
const STRETCH: f64 = 1.25;
/// The quartics in z hold out to here.
const FARTHEST: f64 = 4.5;
/// The weights are usually worth a third of the nodes. Below this share, the grid has not held the posterior.
const LEAST_EFFICIENT: f64 = 0.1;
/// A lattice follows a jump in the prior slowly, so such a prior gets this many times the nodes.
const MORE_FOR_EDGE: usize = 5;

/// The coordinate z of each node.
static LATTICE: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let at = |index: usize| STRETCH * normal::quantile((0.5 + index as f64 * GOLDEN_RATIO).fract());
    (0..(1 + MORE_FOR_EDGE) * MOST_NODES + MAX_LANES)
        .map(|index| at(index).clamp(-FARTHEST, FARTHEST))
        .collect()
});

/// For each power from the constant up, its coefficient in each channel.
type Cubics = [[f64; CHANNELS]; 4];

/// For each channel, the cubic through the four knots around a cell, in the distance through that cell.
#[inline(always)]
fn cubics(grid: &Grid<Slice>, cell: usize) -> Cubics {
    let first = cell.saturating_sub(1).min(grid.knots.len() - 4);
    let offset = (cell - first) as f64;
    let [a, b, c, d, here, next] =
        [first, first + 1, first + 2, first + 3, cell, cell + 1].map(|k| &grid.knots[k].channels);
    let mut cubics = [*here; 4];
    for k in 0..CHANNELS {
        cubics[3][k] = (d[k] - a[k]) * (1.0 / 6.0) + (b[k] - c[k]) / 2.0;
        cubics[2][k] = (a[k] + c[k]) / 2.0 - b[k] + 3.0 * (offset - 1.0) * cubics[3][k];
        cubics[1][k] = next[k] - here[k] - cubics[2][k] - cubics[3][k];
    }
    cubics
}

#[inline(always)]
fn cubic<T: Real>([constant, first, second, third]: &Cubics, channel: usize, x: T) -> T {
    let upper = x.fma(x.splat(third[channel]), x.splat(second[channel]));
    upper.fma(x, x.splat(first[channel])).fma(x, x.splat(constant[channel]))
}

/// The quartic in `z` whose coefficients are the cubics in `share` of five channels, from the `first` on.
#[inline(always)]
fn quartic<T: Real>(cubics: &Cubics, first: usize, share: T, z: T) -> T {
    let mut sum = cubic(cubics, first + 4, share);
    for channel in (first..first + 4).rev() {
        sum = sum.fma(z, cubic(cubics, channel, share));
    }
    sum
}

/// Each node's shape, its scale at the origin, its ln S, and its log weight without the prior.
#[inline(always)]
fn nodes<T: Real>(zero: T, grid: &Grid<Slice>, count: usize, first: usize) -> [Vec<f64>; 4] {
    let lattice = &LATTICE[first..];
    let mut out = [0; 4].map(|_| vec![0.0; count + MAX_LANES]);
    let cells = grid.knots.len() - 1;
    let stride = cells as f64 / count as f64;
    let lanes = zero.load(&[0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5]);
    for cell in 0..cells {
        let cubics = cubics(grid, cell);
        // A last vector runs over into the next cell, which then writes its own nodes.
        for node in (cell * count / cells..(cell + 1) * count / cells).step_by(T::LANES) {
            let place = (lanes + node as f64) * stride;
            let share = place - cell as f64;
            let z = zero.load(&lattice[node..]);
            let root = z.fma(cubic(&cubics, 1, share), zero.splat(1.0));
            let scale = (-cubic(&cubics, 0, share)).expo() / (root * root * root);
            let theta = (place * grid.spacing + grid.start).expo() - 1.0;
            let log_weight =
                (z * z).fma(zero.splat(0.5 / (STRETCH * STRETCH)), quartic(&cubics, 2, share, z));
            (theta * scale).store(&mut out[0][node..]);
            scale.store(&mut out[1][node..]);
            quartic(&cubics, 7, share, z).store(&mut out[2][node..]);
            log_weight.store(&mut out[3][node..]);
        }
    }
    out.iter_mut().for_each(|column| column.truncate(count));
    out
}

/// The law of the maximum of a year, or of a block if the sample has no rate, on `usual` nodes or more.
/// `None` if the sample is too small for the method, or its posterior too odd.
pub fn posterior(
    sample: &Sample,
    scheme: Scheme,
    observations: &[Observation],
    prior: &Density,
    usual: usize,
) -> Option<Mixture> {
    let count = if prior.ends_abruptly() { MORE_FOR_EDGE * usual } else { usual };
    let mut integrand = Integrand::of(sample, scheme, observations, prior)?;
    let grid = Grid::focused(USUAL_COORDINATE, |at, neighbour, is_scouting| {
        integrand.slice(at, neighbour, is_scouting)
    })?;
    // Samples of different sizes take different stretches of the lattice, so that their errors cancel in a mixture.
    let first = sample.rows.len() % MOST_NODES;
    let [shapes, mut scales, log_sums, log_weights] = dispatch!(zero => nodes(zero, &grid, count, first));
    let log_weights = map!(weight = log_weights, log_prior = prior.logs(&shapes), shape = shapes => {
        (weight + log_prior).when(shape.above(-1.0), shape.splat(f64::NEG_INFINITY))
    });
    let log_count = (integrand.total * sample.per_year.unwrap_or(1.0)).ln();
    let log_rates: Vec<f64> = log_sums.into_iter().map(|log_sum| log_count - log_sum).collect();
    scales.iter_mut().for_each(|scale| *scale *= integrand.range);
    let laws = Laws { locs: vec![integrand.origin; count], scales, shapes }.max_of_logged(&log_rates);
    let mut mixture = Mixture::from_log_weights(laws, log_weights)?;
    mixture.rate_spreads = vec![integrand.total.sqrt().recip(); mixture.weights.len()];
    (effective_count(&mixture.weights) > LEAST_EFFICIENT * usual as f64).then_some(mixture)
}
