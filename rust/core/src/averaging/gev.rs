//! The posterior of a GEV by quadrature.
//!
//! Let σ be the scale at the lowest of n values, θ = ξ/σ, a = 1/σ, and y = ln(1 + θx)/θ for a level x above that value.
//! A block passes x at the rate c·exp(−ay). With S = Σ exp(−ay) over the exposures, such as each block below its own
//! lowest value, cS is Gamma(n). Then (θ, ln a) has a density proportional to a^(n−2) exp(−(a + θ) Σy) S^(−n) π(ξ).

use super::grid::{Grid, Knot};
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::numeric::arrays::Elementary::{Exp, ExpM1};
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::{NODES, gamma_quantile};
use crate::numeric::sorted::sort_by;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;

/// With fewer values, ln a is too far from normal given θ, and the gamma quantiles too rough.
const FEWEST_VALUES: f64 = 10.0;
/// Given θ, ln a is tabled at this many points,
const POINTS: usize = 15;
/// out to this many standard deviations either side of its mode.
const REACH: f64 = 4.5;
/// Nodes are spread this much more widely than a normal law would, since one tail is heavier.
const STRETCH: f64 = 1.15;
/// The search for that mode ends with a step of fewer standard deviations than this.
const SETTLED: f64 = 0.02;
const MOST_STEPS: usize = 30;
/// A Gumbel law's scale over its standard deviation.
const GUMBEL_SCALE: f64 = 0.78;
/// Stands for the infinite y of a level beyond the support, so that products with zero stay zero.
const BEYOND: f64 = 1e9;
/// If the weights are worth less than this share of the nodes, the grid has not held the posterior.
const LEAST_EFFICIENT: f64 = 0.5;

/// The distinct levels, on a scale on which the values run from 0 to 1. The lists are padded with zeros.
struct Levels {
    levels: Vec<f64>,
    /// How many values lie at each.
    counts: Vec<f64>,
    /// How many blocks stayed below each, apart from the values that are counted.
    blocks: Vec<f64>,
    total: f64,
    lowest: f64,
    range: f64,
}

impl Levels {
    /// `None` if any of the observations is no exposure.
    fn of(sample: &Sample, observations: &[Observation]) -> Option<Self> {
        let mut entries = Vec::new();
        for block in sample.rows.chunks(sample.r) {
            let values = block.iter().copied().filter(|x| !x.is_nan());
            entries.extend(values.clone().map(|x| [x, 1.0, 0.0]));
            entries.extend(values.reduce(f64::min).map(|x| [x, 0.0, 1.0]));
        }
        let lowest = entries.iter().map(|entry| entry[0]).reduce(f64::min)?;
        let range = entries.iter().map(|entry| entry[0]).reduce(f64::max)? - lowest;
        for observation in observations {
            entries.push(match *observation {
                Observation::Exposure { above, blocks } => [above, 0.0, blocks],
                Observation::Unobserved { above, blocks } => [above, 0.0, -blocks],
                _ => return None,
            });
        }
        sort_by(&mut entries, |a, b| a[0].total_cmp(&b[0]));
        let merged = |tied: &[[f64; 3]]| {
            let sum = |column: usize| tied.iter().map(|entry| entry[column]).sum::<f64>();
            ((tied[0][0] - lowest) / range, sum(1), sum(2))
        };
        let (mut levels, mut counts, mut blocks): (Vec<f64>, Vec<f64>, Vec<f64>) =
            entries.chunk_by(|a, b| a[0] == b[0]).map(merged).collect();
        let length = levels.len().next_multiple_of(MAX_LANES);
        [&mut levels, &mut counts, &mut blocks].into_iter().for_each(|list| list.resize(length, 0.0));
        let total = counts.iter().sum();
        let is_usable = total >= FEWEST_VALUES && range > 0.0 && range.is_finite();
        is_usable.then_some(Self { levels, counts, blocks, total, lowest, range })
    }
}

/// Sets each level's y, and returns the sums over the values of y and its square.
#[inline(always)]
fn reduce_levels<T: Real>(zero: T, levels: &Levels, theta: f64, reduced: &mut [f64]) -> [f64; 2] {
    let mut sums = [zero; 2];
    for at in (0..reduced.len()).step_by(T::LANES) {
        let y = reduce(zero.load(&levels.levels[at..]), zero.splat(theta), zero.splat(theta.recip()));
        let y = y.when(y.below(BEYOND), zero.splat(BEYOND));
        let y = y.when(y.above(-BEYOND), zero.splat(-BEYOND));
        y.store(&mut reduced[at..]);
        let counted = y * zero.load(&levels.counts[at..]);
        sums = [sums[0] + counted, counted.fma(y, sums[1])];
    }
    [sums[0].total(), sums[1].total()]
}

/// S, and the same sum weighted by y and by its square.
#[inline(always)]
fn exposure_sums<T: Real>(zero: T, blocks: &[f64], reduced: &[f64], a: f64) -> [f64; 3] {
    let mut sums = [zero; 3];
    for (blocks, y) in blocks.chunks_exact(T::LANES).zip(reduced.chunks_exact(T::LANES)) {
        let y = zero.load(y);
        let term = zero.load(blocks) * (y * -a).expo();
        sums = [sums[0] + term, term.fma(y, sums[1]), (term * y).fma(y, sums[2])];
    }
    [sums[0].total(), sums[1].total(), sums[2].total()]
}

/// The law of ln a given θ, near its mode.
struct Conditional {
    mode: f64,
    deviation: f64,
    reduced: Vec<f64>,
    reduced_sum: f64,
}

struct Integrand<'a> {
    levels: &'a Levels,
    prior: &'a Density,
}

impl Integrand<'_> {
    /// The log density of the grid's coordinate and ln a, and ln S.
    fn at(&self, at: f64, given: &Conditional, log_a: f64) -> [f64; 2] {
        let n = self.levels.total;
        let theta = at.exp_m1();
        let a = log_a.exp();
        let log_sum = dispatch!(zero => exposure_sums(zero, &self.levels.blocks, &given.reduced, a)[0]).ln();
        let likelihood = (n - 2.0) * log_a - (a + theta) * given.reduced_sum - n * log_sum;
        // The last term is the Jacobian of the coordinate.
        [likelihood + self.prior.log(theta / a)[0] + at, log_sum]
    }

    /// Integrates over ln a by Laplace's method. The nodes' weights make up for its error.
    fn knot(&self, at: f64) -> Knot<Conditional> {
        let n = self.levels.total;
        let theta = at.exp_m1();
        let mut reduced = vec![0.0; self.levels.levels.len()];
        let [reduced_sum, squares] = dispatch!(zero => reduce_levels(zero, self.levels, theta, &mut reduced));
        let mut mode = -(GUMBEL_SCALE * (squares / n - (reduced_sum / n).powi(2)).sqrt()).ln();
        let mut deviation = f64::NAN;
        for _ in 0..MOST_STEPS {
            let a = mode.exp();
            let shape = theta / a;
            let [sum, first, second] =
                dispatch!(zero => exposure_sums(zero, &self.levels.blocks, &reduced, a));
            let mean = first / sum;
            let [_, prior_slope, prior_curvature] = self.prior.log(shape);
            let of_values = a * (reduced_sum - n * mean);
            let slope = n - 2.0 - of_values - shape * prior_slope;
            // Each part is kept from the sign that would send the step the wrong way.
            let information = of_values.max(n / 2.0)
                + n * a * a * (second / sum - mean * mean).max(0.0)
                + (-shape * prior_slope - shape * shape * prior_curvature).max(0.0);
            deviation = information.sqrt().recip();
            mode += (slope / information).clamp(-1.0, 1.0);
            if slope.is_nan() || (slope * deviation).abs() < SETTLED {
                break;
            }
        }
        let conditional = Conditional { mode, deviation, reduced, reduced_sum };
        let log_density = self.at(at, &conditional, mode)[0] + deviation.ln();
        Knot {
            at,
            log_density: if log_density.is_finite() { log_density } else { f64::NEG_INFINITY },
            conditional,
        }
    }

    /// At each point of ln a: the log of the density over that from which nodes are drawn, and ln S.
    fn table(&self, knot: &Knot<Conditional>) -> [[f64; 2]; POINTS] {
        let given = &knot.conditional;
        let log_peak = knot.log_density - given.deviation.ln();
        std::array::from_fn(|point| {
            let z = REACH * (2.0 * point as f64 / (POINTS - 1) as f64 - 1.0);
            let [log_density, log_sum] = self.at(knot.at, given, given.mode + z * given.deviation);
            [log_density - log_peak + (z / STRETCH).powi(2) / 2.0, log_sum]
        })
    }
}

/// The law of the maximum of a year, or of a block if the sample has no rate, on `count` nodes.
/// `None` if the sample is too small for the method, or its posterior too odd.
pub fn posterior(
    sample: &Sample,
    observations: &[Observation],
    prior: &Density,
    count: usize,
) -> Option<Mixture> {
    let levels = Levels::of(sample, observations)?;
    let integrand = Integrand { levels: &levels, prior };
    let grid = Grid::focused(|at| integrand.knot(at));
    let tables: Vec<_> = grid.knots.iter().map(|knot| integrand.table(knot)).collect();

    let nodes = &NODES[..count];
    let drawn = nodes.iter().map(|node| {
        let place = grid.quantile(node.uniform[0]);
        let z = (STRETCH * node.normal[1]).clamp(-REACH, REACH);
        let position = (z / REACH + 1.0) / 2.0 * (POINTS - 1) as f64;
        let point = (position as usize).min(POINTS - 2);
        let tabled = |column: usize| {
            place.between(|knot| {
                let below = tables[knot][point][column];
                below + (position - point as f64) * (tables[knot][point + 1][column] - below)
            })
        };
        let log_a = place.between(|knot| {
            let given = &grid.knots[knot].conditional;
            given.mode + z * given.deviation
        });
        (place.between(|knot| grid.knots[knot].at), -log_a, tabled(0), -tabled(1))
    });
    let (places, log_scales, mut log_weights, log_inverse_sums): (Vec<f64>, Vec<f64>, Vec<f64>, Vec<f64>) =
        drawn.collect();
    let scales = Exp.of(log_scales);
    let shapes: Vec<f64> = ExpM1.of(places).iter().zip(&scales).map(|(theta, scale)| theta * scale).collect();
    for (weight, _) in log_weights.iter_mut().zip(&shapes).filter(|&(_, &shape)| shape <= -1.0) {
        *weight = f64::NEG_INFINITY;
    }
    let per_year = sample.per_year.unwrap_or(1.0);
    let inverse_sums = Exp.of(log_inverse_sums);
    let rates = inverse_sums
        .iter()
        .zip(nodes)
        .map(|(inverse, node)| per_year * inverse * gamma_quantile(levels.total, node.normal[2]));
    let scales = scales.into_iter().map(|scale| scale * levels.range).collect();
    let laws = Laws { locs: vec![levels.lowest; count], scales, shapes }.max_of(rates);
    let mixture = Mixture::from_log_weights(laws, log_weights)?;
    let effective = mixture.weights.iter().map(|weight| weight * weight).sum::<f64>().recip();
    (effective > LEAST_EFFICIENT * count as f64).then_some(mixture)
}
