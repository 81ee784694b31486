//! Limits that integrate over each node's rate of storms exactly.
//!
//! A quadrature leaves that rate as a gamma law about the node's own. The chance that a level is passed at most
//! so often is then a smooth sum over the nodes, so a few hundred of them give limits that would take tens of
//! thousands of draws. A level and a frequency are roots of that one sum, so each inverts the other.

use super::year::{Counting, Year};
use crate::numeric::arrays::Elementary::{ExpM1, Inverse, Ln};
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::normal;

/// A node that was sampled has its rate drawn already. Beside others it gets this spread, which moves no limit.
const LEAST_SPREAD: f64 = 0.01;
/// Page's (1977) logistic form of the normal distribution function, which is good to 1.4e-4.
const PAGE: [f64; 2] = [1.5976, 0.070_565_992];
/// A normal score beyond this counts as this.
const FARTHEST: f64 = 9.0;
/// So many nodes stay in the nearest cache.
const STRIP: usize = 256;
/// In normal scores. Newton's method takes one more step, which squares the error.
const TOLERANCE: f64 = 1e-3;
/// Two or three are usual. The rest allow for bisection.
const MOST_STEPS: usize = 60;

/// The nodes of a year with no seasons and no atom, padded to whole vectors with nodes of no weight.
pub struct Integrated<'a> {
    year: &'a Year<'a>,
    counting: Counting,
    locs: Vec<f64>,
    inverse_scales: Vec<f64>,
    shapes: Vec<f64>,
    inverse_shapes: Vec<f64>,
    weights: Vec<f64>,
    spreads: Vec<f64>,
    inverse_spreads: Vec<f64>,
}

/// A log number of storms for each node, with its derivative in the log of the frequency.
struct Wanted {
    logs: Vec<f64>,
    slopes: Vec<f64>,
}

fn padded(values: impl ExactSizeIterator<Item = f64>, filler: f64) -> Vec<f64> {
    let length = values.len().next_multiple_of(MAX_LANES);
    let mut padded = Vec::with_capacity(length);
    padded.extend(values);
    padded.resize(length, filler);
    padded
}

impl<'a> Integrated<'a> {
    /// `None` if every node has its rate drawn already.
    pub fn of(year: &'a Year<'a>, counting: Counting) -> Option<Self> {
        let mixture = year.mixture;
        let laws = year.parts.first().filter(|_| !mixture.rate_spreads.is_empty())?;
        let inverses = |values: &[f64]| Inverse.of(values.iter().copied());
        let shapes = padded(laws.shapes.iter().copied(), 1.0);
        let spreads = padded(mixture.rate_spreads.iter().map(|spread| spread.max(LEAST_SPREAD)), 1.0);
        Some(Self {
            year,
            counting,
            locs: padded(laws.locs.iter().copied(), 0.0),
            inverse_scales: inverses(&padded(laws.scales.iter().copied(), 1.0)),
            inverse_shapes: inverses(&shapes),
            inverse_spreads: inverses(&spreads),
            weights: padded(mixture.weights.iter().copied(), 0.0),
            shapes,
            spreads,
        })
    }

    /// How many storms each node must expect above a level for it to have this frequency.
    fn wanted(&self, frequency: f64) -> Wanted {
        let length = self.weights.len();
        let dispersions = self.year.dispersions(self.counting);
        if dispersions.is_empty() {
            return Wanted { logs: vec![frequency.ln(); length], slopes: vec![1.0; length] };
        }
        let products =
            padded(dispersions.iter().map(|dispersion| (dispersion * frequency).max(f64::EPSILON)), 1.0);
        let gains = ExpM1.of(products.iter().copied());
        let pairs = || gains.iter().zip(&products);
        Wanted {
            logs: Ln.of(pairs().map(|(gain, product)| frequency * gain / product)),
            slopes: pairs().map(|(gain, product)| product * (1.0 + gain) / gain).collect(),
        }
    }

    /// The chance that a level `y` of the model is passed by no more storms than are wanted, and the
    /// derivatives of that chance in `y` and in the log of the frequency.
    #[inline(always)]
    fn sums<T: Real>(&self, zero: T, y: f64, wanted: &Wanted) -> [f64; 3] {
        let one = zero.splat(1.0);
        let mut sums = [zero; 3];
        let mut buffers = [[0.0; STRIP]; 2];
        // Two short loops let the processor overlap vectors, which one long one would not.
        for first in (0..self.weights.len()).step_by(STRIP) {
            let strip = first..self.weights.len().min(first + STRIP);
            let [log_rates, by_levels] = &mut buffers;
            for at in strip.clone().step_by(T::LANES) {
                let inverse_scale = zero.load(&self.inverse_scales[at..]);
                let shape = zero.load(&self.shapes[at..]);
                let z = (zero.splat(y) - zero.load(&self.locs[at..])) * inverse_scale;
                let reduced = reduce(z, shape, zero.load(&self.inverse_shapes[at..]));
                (reduced + zero.load(&wanted.logs[at..])).store(&mut log_rates[at - first..]);
                (inverse_scale / shape.fma(z, one)).store(&mut by_levels[at - first..]);
            }
            for at in strip.step_by(T::LANES) {
                // The node's rate must be below exp(t) times its mean. The cube root of that factor is normal
                // (Wilson and Hilferty), and three terms of its series reach as far as any score that counts.
                let t = zero.load(&log_rates[at - first..]);
                let inverse_spread = zero.load(&self.inverse_spreads[at..]);
                let rise = t * t.fma(t * (1.0 / 54.0) + 1.0 / 6.0, one);
                let score = rise.fma(inverse_spread, zero.load(&self.spreads[at..]) * (1.0 / 3.0));
                let is_near = score.magnitude().below(FARTHEST);
                let score =
                    score.when(is_near, zero.splat(FARTHEST).when(t.above(0.0), zero.splat(-FARTHEST)));
                let cubic = score * score * PAGE[1];
                let chance = one / ((-score * (cubic + PAGE[0])).expo() + 1.0);
                let weighted = chance * zero.load(&self.weights[at..]);
                let steepness = t.fma(t * (1.0 / 18.0) + 1.0 / 3.0, one) * inverse_spread;
                let density = weighted * (one - chance) * (cubic * 3.0 + PAGE[0]) * steepness;
                sums = [
                    sums[0] + weighted,
                    sums[1] + (density * zero.load(&by_levels[at - first..])).when(is_near, zero),
                    sums[2] + (density * zero.load(&wanted.slopes[at..])).when(is_near, zero),
                ];
            }
        }
        [sums[0].total(), sums[1].total(), sums[2].total()]
    }

    /// The posterior chance that the level of this frequency is at most `level`.
    pub fn chance_below(&self, level: f64, frequency: f64) -> f64 {
        dispatch!(zero => self.sums(zero, self.year.to_model(level), &self.wanted(frequency))[0])
    }

    /// The quantile of the level of this frequency, from a `start` on the scale of the model.
    pub fn level(&self, frequency: f64, probability: f64, start: f64) -> f64 {
        let wanted = self.wanted(frequency);
        let sum = |y: f64| {
            let [chance, by_level, _] = dispatch!(zero => self.sums(zero, y, &wanted));
            [chance, by_level]
        };
        self.year.to_data(solve(sum, probability, start))
    }

    /// The quantile of the frequency of `level`. A `start` of zero or infinity stands: it lies beyond an endpoint.
    pub fn frequency(&self, level: f64, probability: f64, start: f64) -> f64 {
        let y = self.year.to_model(level);
        let sum = |log_frequency: f64| {
            let wanted = self.wanted(log_frequency.exp());
            let [chance, _, by_frequency] = dispatch!(zero => self.sums(zero, y, &wanted));
            [chance, by_frequency]
        };
        solve(sum, probability, start.ln()).exp()
    }
}

/// Where a distribution function, given with its density, reaches `probability`. Newton's method runs on the
/// normal score, in which it is nearly straight.
fn solve(function: impl Fn(f64) -> [f64; 2], probability: f64, start: f64) -> f64 {
    let wanted = normal::quantile(probability);
    let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
    let mut x = start;
    for _ in (0..MOST_STEPS).take_while(|_| start.is_finite()) {
        let [chance, density] = function(x);
        let score = normal::quantile(chance.min(1.0));
        bracket[usize::from(score > wanted)] = x;
        let next = x + (wanted - score) * normal::log_density(score).exp() / density;
        let is_inside = bracket[0] <= next && next <= bracket[1] && next.is_finite();
        if is_inside && (wanted - score).abs() < TOLERANCE {
            return next;
        }
        let next = if is_inside { next } else { bracket[0].midpoint(bracket[1]) };
        if !next.is_finite() {
            break;
        }
        x = next;
    }
    x
}
