//! The posterior of a GEV or a GPD under any prior for the shape, as a few dozen nodes.
//!
//! The nodes are evenly spaced in the `integrand`'s coordinate of θ. All else that is unknown is left as a
//! spread about each, so a level's distribution function is a smooth sum, which needs few terms.

use super::grid::Grid;
use super::integrand::{Integrand, MOMENTS};
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::mixture::spreads::Spreads;
use crate::model::prior::Density;
use crate::model::scheme::Scheme;
use crate::numeric::arrays::{highest, lowest, map, picked, positions_if};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::GOLDEN_RATIO;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;

/// The search begins with a grid that holds the posterior of most records.
const FIRST_GRID: Grid = Grid { ends: [-4.0, 4.5], count: 8 };
/// A posterior that no grid holds after so many tries, or that reaches beyond this coordinate, is left to another method.
const MOST_GRIDS: usize = 16;
const FARTHEST: f64 = 40.0;
/// The sum over z starts here, and spans this much, which allows for the skew of a gamma law,
const LOWEST_Z: f64 = -4.0;
const SPAN_OF_Z: f64 = 9.2;
/// in so many terms.
const TERMS: usize = 8;
/// The values of θ that usually serve, and the reduced variate of the farthest level that they must serve for.
/// For maxima that is the million-year level. Excesses nearly always join a mixture, which evens out their steps.
const OF_MAXIMA: (usize, f64) = (40, 13.8);
const OF_EXCESSES: (usize, f64) = (24, 9.2);
/// A posterior is nearly normal given θ with this many values, under a normal or a t prior. It is then called usual.
const FEWEST_USUAL: f64 = 20.0;
/// Otherwise three moments could leave a limit off by 3% of the width. Each term then gives way to a node of its
/// own, which is a sum of this many,
const TERMS_IN_PIECE: usize = 4;
/// and the number of values of θ is about this over the size of the sample.
const KNOTS_BY_SIZE: f64 = 2560.0;
/// The terms and the values of θ are so many times more under a prior with a jump, which a sum follows slowly.
const MORE_FOR_EDGE: usize = 4;
/// Steps in a level's distribution function call for more values of θ, but not for many more than this.
const MOST_KNOTS: usize = 512;

fn refitted(grid: Grid, logs: &[f64]) -> Option<Grid> {
    grid.refitted(logs).filter(|grid| -FARTHEST < grid.ends[0] && grid.ends[1] < FARTHEST)
}

/// A few knots over the stretch where a rough density says that the posterior lies.
fn scouted(integrand: &Integrand) -> Option<Grid> {
    let mut grid = FIRST_GRID;
    for _ in 0..MOST_GRIDS {
        let logs = map!(at = grid.knots() => integrand.rough_log_density(at));
        if grid.holds(&logs) {
            return refitted(grid, &logs);
        }
        grid = refitted(grid, &logs)?;
    }
    Some(grid)
}

/// The moments at each knot, with the prior and without it, for each of some equal `pieces` of the range of z in turn.
fn moments(integrand: &Integrand, grid: Grid, pieces: usize, terms: usize) -> [[Vec<f64>; MOMENTS]; 2] {
    let knots = grid.knots();
    let step = SPAN_OF_Z / (pieces * terms) as f64;
    // Each θ shifts its values of z by another share of a piece, so that the errors at their ends cancel.
    let shift = |knot: usize| ((knot as f64 * GOLDEN_RATIO).fract() - 0.5) * SPAN_OF_Z / TERMS as f64;
    let firsts: Vec<f64> = (0..grid.count).map(|knot| step / 2.0 + LOWEST_Z + shift(knot)).collect();
    let mut columns = [(); 2].map(|_| [(); MOMENTS].map(|_| vec![0.0; pieces * grid.count]));
    dispatch!(zero => for node in (0..pieces * grid.count).step_by(zero.lanes()) {
        let knot = node % grid.count;
        let first = zero.load(&firsts[knot..]) + (node / grid.count * terms) as f64 * step;
        let moments = integrand.moments(zero.load(&knots[knot..]), first, step, terms);
        for (column, moment) in columns.as_flattened_mut().iter_mut().zip(moments.as_flattened()) {
            moment.store(&mut column[node..]);
        }
    });
    columns
}

/// The nodes with these moments, as laws of the maximum of so many blocks or excesses.
fn mixture(integrand: &Integrand, per_year: f64, moments: [Vec<f64>; MOMENTS]) -> Option<Mixture> {
    let [logs, shapes, scales, log_sums, stretches, skewnesses, slopes, bends] = moments;
    let log_count = (integrand.total * per_year).ln();
    let log_rates = map!(log_sum = log_sums => -log_sum + log_count);
    let pivots = map!(log_rate = log_rates, slope = slopes => -log_rate - slope);
    let rates = vec![integrand.total.sqrt().recip(); logs.len()];
    let scales = map!(scale = scales => scale * integrand.range);
    let laws = Laws { locs: vec![integrand.origin; logs.len()], scales, shapes }.max_of_logged(&log_rates);
    let spreads = Spreads { rates, stretches, skewnesses, pivots, bends };
    Mixture { laws, spreads, ..Mixture::default() }.with_log_weights(&logs)
}

/// How many times closer the nodes must be for the distribution function of a level with a `far` variate to show no steps.
/// A short tail needs many, since θ alone all but fixes its far levels.
fn shortfall(mixture: &Mixture, far: f64) -> f64 {
    /// In a node's standard deviations. The steps are then a tenth as high as they would be with no spread.
    const WIDEST_STEP: f64 = 3.0;
    /// As a share of the range of the levels. Such a step moves no limit by more than half a percent of the width.
    const HARMLESS_STEP: f64 = 0.005;
    /// A node with less than this share of the greatest weight lies beyond any usual limit.
    const LIGHT: f64 = 0.02;
    let least = LIGHT * highest(&mixture.weights);
    let heavy = positions_if(&mixture.weights, |weight| weight > least);
    let levels = mixture.laws.levels(&[far]);
    let widths = map!(scale = mixture.laws.local_scales(&levels), own = mixture.spreads.deviations(&[far]) => scale * own);
    let [levels, widths] = [levels, widths].map(|all| picked(&all, &heavy));
    let harmless = HARMLESS_STEP * (highest(&levels) - lowest(&levels));
    let steps = levels.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps.zip(widths).map(|(step, width)| step / harmless.max(WIDEST_STEP * width)).fold(0.0, f64::max)
}

/// The law of the maximum of a year, or of a block if the sample has no rate; and the same without the prior,
/// as far as its nodes reach. If it `is_minor` in a mixture, the other parts even out its errors.
/// `None` if the sample is too small for the method, or its posterior too odd.
pub fn posterior(
    sample: &Sample,
    scheme: Scheme,
    observations: &[Observation],
    prior: &Density,
    is_minor: bool,
) -> Option<[Mixture; 2]> {
    let integrand = Integrand::of(sample, scheme, observations, prior)?;
    let mut grid = scouted(&integrand)?;
    let n = integrand.total;
    let is_usual = n >= FEWEST_USUAL && (prior.is_smooth() || is_minor);
    let more = if prior.ends_abruptly() { MORE_FOR_EDGE } else { 1 };
    let by_size = ((KNOTS_BY_SIZE / n) as usize).next_multiple_of(MAX_LANES);
    let (usual, far) = if scheme == Scheme::Blocks { OF_MAXIMA } else { OF_EXCESSES };
    grid.count = more * if is_usual { usual } else { by_size.max(usual) };
    let per_year = sample.per_year.unwrap_or(1.0);
    for _ in 0..MOST_GRIDS {
        let [with_prior, without] = moments(&integrand, grid, 1, more * TERMS);
        let logs = &with_prior[0];
        if !grid.holds(logs) || logs.iter().any(|log| log.is_nan()) {
            grid = refitted(grid, logs)?;
            continue;
        }
        let posterior = mixture(&integrand, per_year, with_prior)?;
        let needed = ((shortfall(&posterior, far) * grid.count as f64) as usize).min(MOST_KNOTS);
        if needed > grid.count {
            // A margin saves a third try.
            grid.count = (needed + needed / 4).next_multiple_of(MAX_LANES);
            continue;
        }
        if is_usual {
            return Some([posterior, mixture(&integrand, per_year, without)?]);
        }
        let [with_prior, without] = moments(&integrand, grid, TERMS, more * TERMS_IN_PIECE);
        return Some([mixture(&integrand, per_year, with_prior)?, mixture(&integrand, per_year, without)?]);
    }
    None
}
