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

use super::year::{Counting, Year};
use crate::numeric::arrays::{gather, map};
use crate::numeric::lanes::{LANE_NUMBERS, Real, dispatch};
use crate::numeric::normal;

/// A node that was sampled has its rate drawn already. Beside others it gets this spread, which moves no limit.
const LEAST_SPREAD: f64 = 0.01;
/// The normal tail is half of this polynomial to the power −16, within 1.5e-7 (Abramowitz and Stegun, 26.2.19).
const TAIL: [f64; 7] =
    [1.0, 0.049_867_347, 0.021_141_006_1, 0.003_277_626_3, 0.000_038_003_6, 0.000_048_890_6, 0.000_005_383];
/// A normal score beyond this counts as this.
const FARTHEST: f64 = 9.0;
/// In normal scores. Newton's method takes one more step, which squares the error.
const TOLERANCE: f64 = 1e-3;
/// Two or three are usual. The rest allow for bisection.
const MOST_STEPS: usize = 60;

/// The level of one frequency at each node of a year with no seasons and no atom, on the scale of the model.
/// A level at a distance d above a node's own has the normal score d / (width + bend × d) + spread / 3.
pub struct Integrated {
    pub levels: Vec<f64>,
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
        let laws = year.parts.first().filter(|_| !year.mixture.rate_spreads.is_empty())?;
        let levels = laws.levels(&year.reduced(frequency, counting));
        let spreads = map!(own = year.mixture.rate_spreads => own.when(own.above(LEAST_SPREAD), own.splat(LEAST_SPREAD)));
        let widths = map!(scale = laws.local_scales(&levels), spread = spreads => scale * spread);
        let bends = map!(shape = laws.shapes, spread = spreads => (shape - 1.0 / 3.0) * spread * 0.5);
        Some(Self { levels, widths, bends, spreads })
    }

    /// The sums over the nodes of the chance that each one's level is at most `y`, and of its density there.
    /// Each sum has its own weights.
    #[inline(always)]
    fn sums<T: Real>(&self, zero: T, y: f64, weights: [&[f64]; 2]) -> [f64; 2] {
        let mut sums = [zero; 2];
        for at in (0..self.levels.len()).step_by(T::LANES) {
            let distance = -gather(zero, &self.levels, at) + y;
            let width = gather(zero, &self.widths, at);
            let divisor = distance.fma(gather(zero, &self.bends, at), width);
            let inverse = zero.splat(1.0) / divisor.when(divisor.above(0.0), zero);
            let score = distance.fma(inverse, gather(zero, &self.spreads, at) * (1.0 / 3.0));
            let is_near = score.magnitude().below(FARTHEST);
            let [tail, density] = tail_and_density(score.magnitude().when(is_near, zero.splat(FARTHEST)));
            let chance = (-tail + 1.0).when(score.when(is_near, distance).above(0.0), tail);
            let density = density * (width * inverse) * inverse * gather(zero, weights[1], at);
            let is_node = zero.load(&LANE_NUMBERS).below((self.levels.len() - at) as f64);
            sums = [
                sums[0] + (chance * gather(zero, weights[0], at)).when(is_node, zero),
                sums[1] + density.when(is_near, zero).when(is_node, zero),
            ];
        }
        [sums[0].total(), sums[1].total()]
    }

    /// The posterior chance that the level is at most `y`.
    pub fn chance_below(&self, y: f64, weights: &[f64]) -> f64 {
        dispatch!(zero => self.sums(zero, y, [weights; 2])[0])
    }

    /// A quantile of the level, from a `start` near it.
    pub fn quantile(&self, probability: f64, weights: &[f64], start: f64) -> f64 {
        solve(|y| dispatch!(zero => self.sums(zero, y, [weights; 2])), probability, start)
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
    let weights = &year.mixture.weights;
    let scales = year.parts[0].local_scales(&[y]);
    let sum = |log_frequency: f64| {
        let frequency = log_frequency.exp();
        // A node's level falls by its local scale for each unit that its reduced variate does.
        let [here, next] = [1.0, STEP.exp()].map(|factor| year.reduced(factor * frequency, counting));
        let falls = map!(weight = weights, scale = scales, here = here, next = next => weight * scale * (here - next) * STEP.recip());
        let sums = |levels: Integrated| dispatch!(zero => levels.sums(zero, y, [weights, &falls]));
        Integrated::of(year, frequency, counting).map_or([f64::NAN; 2], sums)
    };
    solve(sum, probability, start.ln()).exp()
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
