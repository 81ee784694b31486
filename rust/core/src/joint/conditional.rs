//! The model of Heffernan and Tawn (2004): on Laplace margins, Y = aX + X^b Z for large X.

use std::f64::consts::TAU;

use crate::error::{Failure, Result, require_count};
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::Quadratic;
use crate::numeric::sorted::ascending;

/// At 1, a and the mean of Z cannot be told apart. Far below 0, Y would soon have no spread at all.
const POWER_BOUNDS: (f64, f64) = (-2.0, 0.999);
/// The climb in b starts from the best of these.
const POWER_STARTS: [f64; 5] = [-0.8, -0.3, 0.1, 0.5, 0.85];
/// For central differences in b.
const POWER_STEP: f64 = 1e-4;
/// Twice the number of parameters.
const LEAST_PAIRS: usize = 8;
/// The share of the residuals that an exponential tail replaces.
const TAIL_SHARE: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct Conditional {
    pub a: f64,
    pub b: f64,
    /// As if Z were normal.
    pub log_likelihood: f64,
    /// Ascending.
    residuals: Vec<f64>,
    tail: Option<ResidualTail>,
}

#[derive(Clone, Copy, Debug)]
struct ResidualTail {
    start: f64,
    share: f64,
    scale: f64,
}

/// The likelihood as a function of b alone.
struct Profile<'a> {
    pairs: &'a [[f64; 2]],
    logs: Vec<f64>,
}

impl Profile<'_> {
    /// The best a, and the log-likelihood. That a is the slope of Y/X^b on X^(1−b), clipped.
    fn at(&self, b: f64) -> [f64; 2] {
        let mut sums = [0.0; 5];
        for (&[x, y], log) in self.pairs.iter().zip(&self.logs) {
            let shrink = (-b * log).exp();
            let [p, q] = [x * shrink, y * shrink];
            sums.iter_mut().zip([p, q, p * p, p * q, q * q]).for_each(|(sum, term)| *sum += term);
        }
        let count = self.pairs.len() as f64;
        let [p, q, pp, pq, qq] = sums.map(|sum| sum / count);
        let spread = pp - p * p;
        let covariance = pq - p * q;
        let a = (covariance / spread).clamp(-1.0, 1.0);
        let variance = qq - q * q - 2.0 * a * covariance + a * a * spread;
        [a, -count / 2.0 * ((TAU * variance).ln() + 1.0) - b * self.logs.iter().sum::<f64>()]
    }
}

impl Objective for Profile<'_> {
    fn expand(&mut self, x: &[f64], out: &mut Quadratic) -> bool {
        let [below, value, above] = [-POWER_STEP, 0.0, POWER_STEP].map(|step| self.at(x[0] + step)[1]);
        out.value = value;
        out.gradient[0] = (above - below) / (2.0 * POWER_STEP);
        *out.second_mut(0, 0) = (above - 2.0 * value + below) / POWER_STEP.powi(2);
        true
    }
}

impl Conditional {
    /// From Laplace pairs whose first value is large.
    pub fn fit(pairs: &[[f64; 2]]) -> Result<Self> {
        require_count("joint storms", pairs.len(), LEAST_PAIRS)?;
        let mut profile = Profile { pairs, logs: pairs.iter().map(|pair| pair[0].ln()).collect() };
        let starts = POWER_STARTS.map(|b| (b, profile.at(b)[1]));
        let mut b = [starts.into_iter().max_by(|p, q| p.1.total_cmp(&q.1)).map_or(0.0, |best| best.0)];
        let mut solver = Newton::new(Quadratic::dense(1));
        solver.bounds[0] = POWER_BOUNDS;
        if !matches!(solver.maximize(&mut profile, &mut b), Outcome::Interior | Outcome::OnBound) {
            return Err(Failure::NotConverged.into());
        }
        let [a, log_likelihood] = profile.at(b[0]);
        Ok(Self { log_likelihood, ..Self::with(pairs, a, b[0]) })
    }

    /// The case a = 1 and b = 0, in which dependence never fades.
    pub fn lasting(pairs: &[[f64; 2]]) -> Result<Self> {
        require_count("joint storms", pairs.len(), LEAST_PAIRS)?;
        Ok(Self::with(pairs, 1.0, 0.0))
    }

    fn with(pairs: &[[f64; 2]], a: f64, b: f64) -> Self {
        let residuals = ascending(pairs.iter().map(|&[x, y]| (y - a * x) / x.powf(b)));
        Self { a, b, log_likelihood: f64::NAN, residuals, tail: None }
    }

    /// With an exponential tail in place of the largest residuals.
    ///
    /// Under weak dependence a record may hold no storm in which both were extreme. Its bare residuals, and
    /// those of every resample, would then call that impossible. The tail is exact under independence.
    pub fn with_residual_tail(self) -> Self {
        let count = self.residuals.len();
        let in_tail = (TAIL_SHARE * count as f64).ceil() as usize;
        let Some([start, top @ ..]) = self.residuals.get(count.saturating_sub(in_tail + 1)..) else {
            return self;
        };
        let scale = top.iter().map(|z| z - start).sum::<f64>() / in_tail as f64;
        let tail = ResidualTail { start: *start, share: in_tail as f64 / count as f64, scale };
        Self { tail: (scale > 0.0).then_some(tail), ..self }
    }

    /// The chance that Y passes `y`, given X = `x`.
    pub fn survival(&self, x: f64, y: f64) -> f64 {
        let z = (y - self.a * x) / x.powf(self.b);
        match self.tail {
            Some(tail) if z >= tail.start => tail.share * ((tail.start - z) / tail.scale).exp(),
            _ => {
                1.0 - self.residuals.partition_point(|&other| other <= z) as f64 / self.residuals.len() as f64
            }
        }
    }

    /// The Y that is passed with chance `survival`, given X = `x`.
    pub fn level(&self, x: f64, survival: f64) -> f64 {
        let count = self.residuals.len();
        let z = match self.tail {
            Some(tail) if survival < tail.share => tail.start + tail.scale * (tail.share / survival).ln(),
            _ => self.residuals[(((1.0 - survival) * count as f64) as usize).min(count - 1)],
        };
        self.a * x + x.powf(self.b) * z
    }
}
