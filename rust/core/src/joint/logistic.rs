//! The logistic model, by the censored likelihood (Coles, 2001, section 8.3.1).
//!
//! With w = −log F for each margin, the joint distribution is exp(−(w₁^(1/α) + w₂^(1/α))^α).

use super::margin::{Margin, laplace_of, survival_of};
use super::sample::Resample;
use crate::error::{Failure, Result};
use crate::numeric::jet::{Jet, SCALE, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::Quadratic;

/// The coordinates are each side's log scale, from its start, and its shape; and then α.
const ALPHA: usize = 4;
/// Near 0 the two variables are one.
const ALPHA_BOUNDS: (f64, f64) = (0.01, 1.0);
/// Below −1 the likelihood has no maximum.
const LEAST_SHAPE: f64 = -0.9999;
/// Newton's method falls on the root from above, and this many steps reach it to rounding.
const INVERSION_STEPS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Logistic {
    pub alpha: f64,
}

pub(super) struct LogisticFit<'a> {
    pub model: Logistic,
    pub margins: [Margin<'a>; 2],
    pub deviance: f64,
    /// Of each side's scale and shape, and of α. NaN on a bound.
    pub errors: [f64; 5],
}

struct Likelihood<'a> {
    /// With how often each occurs. One at both thresholds stands for all that pass neither.
    pairs: Vec<([f64; 2], f64)>,
    margins: [Margin<'a>; 2],
}

impl Likelihood<'_> {
    fn tails(&self, x: &[f64]) -> [Point<f64>; 2] {
        [0, 1].map(|side| {
            let start = self.margins[side].tail;
            Point::new(start.loc, start.log_scale + x[2 * side], x[2 * side + 1])
        })
    }
}

fn variable(slot: usize, value: f64) -> Jet<f64> {
    let mut jet = Jet::constant(value);
    jet.gradient[slot] = 1.0;
    jet
}

/// The log of the distribution function, differentiated in each w whose value is above its threshold.
/// The jet's slots are log w₁, log w₂ and α.
fn dependence_term(log_w: [f64; 2], alpha: f64, is_above: [bool; 2]) -> Jet<f64> {
    let one = Jet::constant(1.0);
    let inverse = variable(2, alpha).compose(alpha.recip(), -alpha.powi(-2), 2.0 * alpha.powi(-3));
    let powers = [0, 1].map(|side| variable(side, log_w[side]).times(inverse));
    let larger = usize::from(log_w[1] > log_w[0]);
    let log_sum = powers[larger] + (one + (powers[1 - larger] - powers[larger]).exp()).ln();
    let log_exponent = log_sum.times(variable(2, alpha));
    let exponent = log_exponent.exp();
    let slope = |side: usize| powers[side] - variable(side, log_w[side]);
    match is_above {
        [false, false] => -exponent,
        [true, true] => {
            slope(0) + slope(1) + log_exponent - log_sum * 2.0 + (exponent + inverse - one).ln() - exponent
        }
        [_, second] => slope(usize::from(second)) + log_exponent - log_sum - exponent,
    }
}

/// log w and log |dw/dx| of a value above the threshold, in the slots of log scale and shape.
fn margin_terms(tail: &Point<f64>, share: f64, value: f64) -> Option<[Jet<f64>; 2]> {
    let reduced = tail.reduced_jet(value);
    let log_share = Jet::constant(share.ln());
    let w = -(reduced - log_share).ln_1m_exp();
    let log_density = -variable(SCALE, tail.log_scale) - reduced.times_parameter(SHAPE, 1.0 + tail.shape);
    reduced.value.is_finite().then(|| [w.ln(), log_density + log_share + w])
}

impl Objective for Likelihood<'_> {
    fn expand(&mut self, x: &[f64], out: &mut Quadratic) -> bool {
        out.clear();
        let tails = self.tails(x);
        let censored =
            self.margins.map(|margin| [Jet::constant((-(-margin.share).ln_1p()).ln()), Jet::constant(0.0)]);
        for &(pair, count) in &self.pairs {
            let is_above = [0, 1].map(|side| pair[side] > tails[side].loc);
            let terms = [0, 1].map(|side| match is_above[side] {
                true => margin_terms(&tails[side], self.margins[side].share, pair[side]),
                false => Some(censored[side]),
            });
            let [Some([first_w, first_slope]), Some([second_w, second_slope])] = terms else { return false };
            let joint = dependence_term([first_w.value, second_w.value], x[ALPHA], is_above);
            // The chain rule. Coordinate i moves the inner variable i / 2, through the slot 1 + i % 2.
            let inner = [first_w, second_w, variable(SCALE, x[ALPHA])];
            let direct = [first_slope, second_slope, Jet::constant(0.0)];
            out.value += count * (joint.value + first_slope.value + second_slope.value);
            for i in 0..=ALPHA {
                let [own, slot] = [i / 2, 1 + i % 2];
                let slope = inner[own].gradient[slot];
                out.gradient[i] += count * (joint.gradient[own] * slope + direct[own].gradient[slot]);
                for j in i..=ALPHA {
                    let [other, other_slot] = [j / 2, 1 + j % 2];
                    let mut second = joint.second(own, other) * slope * inner[other].gradient[other_slot];
                    if own == other {
                        second += joint.gradient[own] * inner[own].second(slot, other_slot);
                        second += direct[own].second(slot, other_slot);
                    }
                    *out.second_mut(i, j) += count * second;
                }
            }
        }
        true
    }
}

impl<'a> LogisticFit<'a> {
    /// Fits α and both tails together, from the `margins` that were fitted alone.
    pub fn new(storms: &Resample, mut margins: [Margin<'a>; 2]) -> Result<Self> {
        let events = &storms.sample.events;
        let thresholds = events.thresholds;
        let counted =
            storms.sample.distinct.iter().map(|&event| (events.pair(event), f64::from(storms.count(event))));
        let is_high =
            |&([x, y], count): &([f64; 2], f64)| count > 0.0 && (x > thresholds[0] || y > thresholds[1]);
        let mut pairs: Vec<([f64; 2], f64)> = counted.filter(is_high).collect();
        let either: f64 = pairs.iter().map(|&(_, count)| count).sum();
        pairs.push((thresholds, (storms.trials - either).max(0.0)));
        let exceedances = margins.map(|margin| margin.share * storms.trials);
        for (margin, count) in margins.iter_mut().zip(exceedances) {
            margin.share = count / (storms.trials + 1.0);
        }
        // Far out, 2^α times as many pass either threshold as pass one.
        let alpha = (2.0 * either / (exceedances[0] + exceedances[1])).log2().clamp(0.1, 0.95);
        let mut x = [0.0, margins[0].tail.shape, 0.0, margins[1].tail.shape, alpha];
        let mut likelihood = Likelihood { pairs, margins };
        let mut solver = Newton::new(Quadratic::dense(x.len()));
        solver.bounds[1].0 = LEAST_SHAPE;
        solver.bounds[3].0 = LEAST_SHAPE;
        solver.bounds[ALPHA] = ALPHA_BOUNDS;
        let outcome = solver.maximize(&mut likelihood, &mut x);
        if !matches!(outcome, Outcome::Interior | Outcome::OnBound) || x[1].min(x[3]) <= LEAST_SHAPE {
            return Err(Failure::NotConverged.into());
        }
        let tails = likelihood.tails(&x);
        let covariance = solver.current.covariance().filter(|_| outcome == Outcome::Interior);
        let units = [tails[0].scale, 1.0, tails[1].scale, 1.0, 1.0];
        let error = |i: usize| {
            covariance.as_ref().map_or(f64::NAN, |matrix| units[i] * matrix[i * x.len() + i].sqrt())
        };
        margins.iter_mut().zip(tails).for_each(|(margin, tail)| margin.tail = tail);
        Ok(Self {
            model: Logistic { alpha: x[ALPHA] },
            margins,
            deviance: -2.0 * solver.current.value,
            errors: std::array::from_fn(error),
        })
    }
}

fn w_of(laplace: f64) -> f64 {
    -(-survival_of(laplace)).ln_1p()
}

impl Logistic {
    /// The chance that both pass levels which each passes with these chances.
    pub fn both(self, survivals: [f64; 2]) -> f64 {
        let [first, second] = survivals.map(|survival| -(-survival).ln_1p());
        let larger = first.max(second);
        let smaller = first.min(second);
        if smaller == 0.0 || larger.is_infinite() {
            return survivals[0].min(survivals[1]);
        }
        // Independence, and what dependence adds to it: a difference from 1 would lose a small chance.
        let excess = larger * (self.alpha * (smaller / larger).powf(self.alpha.recip()).ln_1p()).exp_m1();
        survivals[0] * survivals[1] + (-first - second).exp() * (smaller - excess).max(0.0).exp_m1()
    }

    /// On Laplace margins, the chance that one passes `y` when the other is `x`.
    pub fn survival(self, x: f64, y: f64) -> f64 {
        let w = w_of(x);
        let growth = self.alpha * (w_of(y) / w).powf(self.alpha.recip()).ln_1p();
        if growth.is_finite() { -(-self.hazard(w, growth)).exp_m1() } else { 1.0 }
    }

    /// The inverse of [`Logistic::survival`] in `y`.
    pub fn level(self, x: f64, survival: f64) -> f64 {
        let w = w_of(x);
        let hazard = -(-survival).ln_1p();
        let excess_power = self.alpha.recip() - 1.0;
        let mut growth = (hazard / w).ln_1p().min(hazard / excess_power);
        for _ in 0..INVERSION_STEPS {
            growth -= (self.hazard(w, growth) - hazard) / (w * growth.exp() + excess_power);
        }
        let other = w * growth.exp() * (-(-growth / self.alpha).exp_m1()).powf(self.alpha);
        laplace_of(-(-other).exp_m1())
    }

    /// Minus the log of the conditional distribution, where the joint exponent is e^growth times `w`.
    fn hazard(self, w: f64, growth: f64) -> f64 {
        w * growth.exp_m1() + (self.alpha.recip() - 1.0) * growth
    }
}
