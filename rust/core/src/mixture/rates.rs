//! Limits that integrate over each node's rate of storms exactly.
//!
//! A quadrature leaves that rate as a gamma law about the node's own. The chance that a level is passed at most
//! so often is then a smooth sum over the nodes, so a few hundred of them give limits that would take tens of
//! thousands of draws. A level and a frequency are roots of that one sum, so each inverts the other.
//!
//! The cube root of a gamma variable with the coefficient of variation s is nearly normal (Wilson and Hilferty).
//! So a level at u of a node's local scales above the node's own has the normal score
//! 3((1 + ξu)^(1/3ξ) − 1)/s + s/3. Its Padé approximant, u/(1 + (ξ − 1/3)u/2)/s + s/3, needs no logarithm,
//! and is off by about (ξ² − 1/9)u³/12s, where u is a few times s.

use super::laws::Laws;
use super::year::{Counting, Year};
use crate::numeric::arrays::{map, padded};
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::normal;
use crate::numeric::weighted::weighted_quantiles;

/// A node that was sampled has its rate drawn already. Beside others it gets this spread, which moves no limit.
const LEAST_SPREAD: f64 = 0.01;
/// The normal tail is half of this polynomial to the power −16, within 1.5e-7 (Abramowitz and Stegun, 26.2.19).
const TAIL: [f64; 7] =
    [1.0, 0.049_867_347, 0.021_141_006_1, 0.003_277_626_3, 0.000_038_003_6, 0.000_048_890_6, 0.000_005_383];
/// A normal score beyond this counts as this.
const FARTHEST: f64 = 9.0;
/// In normal scores. Newton's method takes one more step, which squares the error.
pub const CLOSE: f64 = 1e-3;
/// One step from the nodes' own quantile is then usual, which leaves about a tenth of this.
pub const ROUGH: f64 = 0.1;
/// Two or three are usual. The rest allow for bisection.
const MOST_STEPS: usize = 60;

/// The level of one frequency at each node of a year with no seasons and no atom, on the scale of the model.
/// A level at a distance d above a node's own has the normal score d / (width + bend × d) + spread / 3.
/// The lists are padded to whole vectors.
pub struct Integrated {
    levels: Vec<f64>,
    widths: Vec<f64>,
    bends: Vec<f64>,
    spreads: Vec<f64>,
}

/// The normal tail beyond a score that is not negative, and the density there.
#[inline(always)]
fn tail_and_density<T: Real>(score: T) -> [T; 2] {
    let mut polynomial = score.splat(TAIL[6]);
    let mut slope = score.splat(0.0);
    for power in (0..6).rev() {
        slope = slope.fma(score, polynomial);
        polynomial = polynomial.fma(score, score.splat(TAIL[power]));
    }
    let inverse = score.splat(1.0) / polynomial;
    let fourth = (inverse * inverse) * (inverse * inverse);
    let tail = (fourth * fourth) * (fourth * fourth) * 0.5;
    [tail, tail * inverse * slope * 16.0]
}

impl Integrated {
    /// `None` if every node has its rate drawn already.
    pub fn of(year: &Year, frequency: f64, counting: Counting) -> Option<Self> {
        Self::of_laws(year.parts.first()?, &year.mixture.rate_spreads, &year.reduced(frequency, counting))
    }

    /// The same at one `reduced` variate, or at one for each law.
    pub fn of_laws(laws: &Laws, spreads: &[f64], reduced: &[f64]) -> Option<Self> {
        if spreads.is_empty() {
            return None;
        }
        let levels = laws.levels(reduced);
        let spreads = map!(own = spreads => own.at_least(LEAST_SPREAD));
        let widths = map!(scale = laws.local_scales(&levels), spread = spreads => scale * spread);
        let bends = map!(shape = laws.shapes, spread = spreads => (shape - 1.0 / 3.0) * spread * 0.5);
        let [levels, widths, bends, spreads] = [levels, widths, bends, spreads].map(padded);
        Some(Self { levels, widths, bends, spreads })
    }

    /// The sums over the nodes of the chance that each one's level is at most `y`, and of its density there.
    /// Each sum has its own padded weights.
    #[inline(always)]
    fn sums<T: Real>(&self, zero: T, y: f64, weights: [&[f64]; 2]) -> [f64; 2] {
        let mut sums = [zero; 2];
        let columns = [&self.levels, &self.widths, &self.bends, &self.spreads, weights[0], weights[1]];
        let [levels, widths, bends, spreads, of_chances, of_densities] =
            columns.map(|column| column.chunks_exact(T::LANES));
        for (((level, width), (bend, spread)), weights) in
            levels.zip(widths).zip(bends.zip(spreads)).zip(of_chances.zip(of_densities))
        {
            let distance = zero.splat(y) - zero.load(level);
            let inverse = zero.splat(1.0) / distance.fma(zero.load(bend), zero.load(width)).at_least(0.0);
            let score = distance.fma(inverse, zero.load(spread) * (1.0 / 3.0));
            let is_near = score.magnitude().below(FARTHEST);
            let [tail, density] = tail_and_density(score.magnitude().when(is_near, zero.splat(FARTHEST)));
            let chance = (zero.splat(1.0) - tail).when(score.when(is_near, distance).above(0.0), tail);
            let density = (density * (zero.load(width) * inverse) * inverse).when(is_near, zero);
            sums = [chance.fma(zero.load(weights.0), sums[0]), density.fma(zero.load(weights.1), sums[1])];
        }
        [sums[0].total(), sums[1].total()]
    }

    /// The posterior chance that the level is at most `y`.
    pub fn chance_below(&self, y: f64, weights: &[f64]) -> f64 {
        dispatch!(zero => self.sums(zero, y, [&padded(weights.to_vec()); 2])[0])
    }

    /// These quantiles of the level. The weights add up to 1.
    pub fn quantiles<const N: usize>(
        &self,
        weights: &[f64],
        probabilities: [f64; N],
        tolerance: f64,
    ) -> [f64; N] {
        let starts = weighted_quantiles(&self.levels[..weights.len()], weights, probabilities);
        let weights = padded(weights.to_vec());
        let sums = |y: f64| dispatch!(zero => self.sums(zero, y, [&weights; 2]));
        std::array::from_fn(|k| solve(sums, probabilities[k], starts[k], tolerance))
    }
}

/// The quantile of the frequency of the level `y`, on the scale of the model. It is `start` if every node has its
/// rate drawn already. A `start` of zero or infinity stands too: it lies beyond an endpoint.
pub fn frequency_quantile(year: &Year, y: f64, counting: Counting, probability: f64, start: f64) -> f64 {
    /// In the log of the frequency.
    const STEP: f64 = 1e-6;
    if year.mixture.rate_spreads.is_empty() {
        return start;
    }
    let laws = &year.parts[0];
    let weights = padded(year.mixture.weights.clone());
    let paces = map!(scale = laws.local_scales(&[y]), weight = weights => weight * scale);
    let sum = |log_frequency: f64| {
        let frequency = log_frequency.exp();
        // A node's level falls by its local scale for each unit that its reduced variate does.
        let [here, next] = [1.0, STEP.exp()].map(|factor| year.reduced(factor * frequency, counting));
        let falls =
            padded(map!(pace = paces, here = here, next = next => pace * (here - next) * STEP.recip()));
        let sums = |levels: Integrated| dispatch!(zero => levels.sums(zero, y, [&weights, &falls]));
        Integrated::of_laws(laws, &year.mixture.rate_spreads, &here).map_or([f64::NAN; 2], sums)
    };
    solve(sum, probability, start.ln(), CLOSE).exp()
}

/// Where a distribution function, given with its density, reaches `probability`. Newton's method runs on the
/// normal score, in which it is nearly straight.
fn solve(function: impl Fn(f64) -> [f64; 2], probability: f64, start: f64, tolerance: f64) -> f64 {
    let wanted = normal::quantile(probability);
    let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
    let mut x = start;
    for _ in (0..MOST_STEPS).take_while(|_| start.is_finite()) {
        let [chance, density] = function(x);
        let score = normal::quantile(chance.min(1.0));
        bracket[usize::from(score > wanted)] = x;
        let next = x + (wanted - score) * normal::log_density(score).exp() / density;
        let is_inside = bracket[0] <= next && next <= bracket[1] && next.is_finite();
        if is_inside && (wanted - score).abs() < tolerance {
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
