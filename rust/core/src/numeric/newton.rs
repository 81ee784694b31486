//! The one optimiser: Newton's method with damping, backtracking and simple bounds.

use super::quadratic::{Quadratic, dot};
use crate::error::Failure;

const MAX_STEPS: usize = 200;
const MAX_HALVINGS: usize = 40;
/// On the squared Newton decrement. Convergence is quadratic, so the last step, which is
/// taken after this test, lands within about 1e-8 standard errors of the maximum.
const TOLERANCE: f64 = 1e-8;
/// Below this decrement the gain can drown in rounding, so a full step is not second-guessed.
const TRUSTED: f64 = 1e-5;

/// A smooth function to maximise.
pub trait Objective {
    /// Expands the function at `x`. False where it is not defined.
    fn expand(&mut self, x: &[f64], out: &mut Quadratic) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Zero gradient and negative definite Hessian.
    Interior,
    /// A maximum, with a coordinate pressing on its bound.
    OnBound,
    /// Still climbing when the steps ran out, or unable to climb.
    Stalled,
    /// The start is outside the function's domain.
    BadStart,
}

impl Outcome {
    pub fn into_result(self) -> Result<(), Failure> {
        if self == Self::Interior { Ok(()) } else { Err(Failure::NotConverged) }
    }
}

/// The solver and all its memory: solving allocates nothing.
#[derive(Clone, Debug)]
pub struct Newton {
    /// Coordinates that stay where they start.
    pub held: Vec<bool>,
    pub bounds: Vec<(f64, f64)>,
    /// The expansion at the last point evaluated and accepted.
    pub current: Quadratic,
    /// A climb stalls after this many evaluations.
    pub most_evaluations: usize,
    /// A climb ends once its next step promises less than half of this.
    pub tolerance: f64,
    evaluations: usize,
    trial: Quadratic,
    factors: Quadratic,
    pinned: Vec<bool>,
    step: Vec<f64>,
    candidate: Vec<f64>,
}

impl Newton {
    /// A solver for expansions laid out like `layout`.
    pub fn new(layout: Quadratic) -> Self {
        let size = layout.size();
        Self {
            held: vec![false; size],
            bounds: vec![(f64::NEG_INFINITY, f64::INFINITY); size],
            current: layout.clone(),
            most_evaluations: usize::MAX,
            tolerance: TOLERANCE,
            evaluations: 0,
            trial: layout.clone(),
            factors: layout,
            pinned: vec![false; size],
            step: vec![0.0; size],
            candidate: vec![0.0; size],
        }
    }

    /// Climbs from `x`, whose coordinates should be of order one, and leaves the result in it.
    pub fn maximize(&mut self, objective: &mut impl Objective, x: &mut [f64]) -> Outcome {
        if !self.start_at(objective, x) {
            return Outcome::BadStart;
        }
        self.climb(objective, x)
    }

    /// Expands the objective at `x` into `current`.
    pub fn start_at(&mut self, objective: &mut impl Objective, x: &[f64]) -> bool {
        objective.expand(x, &mut self.current) && self.current.is_finite()
    }

    /// Like [`Newton::maximize`], when `current` already holds the expansion at `x`.
    pub fn climb(&mut self, objective: &mut impl Objective, x: &mut [f64]) -> Outcome {
        self.evaluations = 0;
        for _ in 0..MAX_STEPS {
            let Some(concave) = self.choose_direction(x) else { break };
            let decrement = dot(&self.step, &self.current.gradient);
            // On a plateau the decrement vanishes too, but the steps stay long.
            let settled = || self.step.iter().zip(&*x).all(|(step, x)| step.abs() < 1e-3 * (1.0 + x.abs()));
            if concave && decrement < self.tolerance && settled() {
                self.move_candidate(x, 1.0);
                x.copy_from_slice(&self.candidate);
                return if self.pinned == self.held { Outcome::Interior } else { Outcome::OnBound };
            }
            if !self.search_line(objective, x, decrement, concave && decrement < TRUSTED) {
                break;
            }
        }
        Outcome::Stalled
    }

    /// The factors of minus the Hessian, after a climb to an interior maximum.
    pub fn factors(&self) -> &Quadratic {
        &self.factors
    }

    /// Fills `step`, pinning coordinates that would leave through a bound they are on.
    /// Says whether the Hessian was negative definite without damping.
    fn choose_direction(&mut self, x: &[f64]) -> Option<bool> {
        let leaves =
            |(low, high): (f64, f64), x: f64, by: f64| (x <= low && by < 0.0) || (x >= high && by > 0.0);
        for (i, pinned) in self.pinned.iter_mut().enumerate() {
            *pinned = self.held[i] || leaves(self.bounds[i], x[i], self.current.gradient[i]);
        }
        loop {
            let concave = self.solve_for_step()?;
            match (0..x.len()).find(|&i| leaves(self.bounds[i], x[i], self.step[i])) {
                Some(i) => self.pinned[i] = true,
                None => return Some(concave),
            }
        }
    }

    fn solve_for_step(&mut self) -> Option<bool> {
        let concave = self.factors.factorize(&self.current, 0.0, &self.pinned);
        if !concave {
            let mut dampings = (0..40).map(|k| 1e-8 * 4f64.powi(k));
            let least =
                dampings.find(|&damping| self.factors.factorize(&self.current, damping, &self.pinned))?;
            // The least damping that works can leave the matrix nearly singular.
            self.factors.factorize(&self.current, 2.0 * least, &self.pinned);
        }
        for (i, step) in self.step.iter_mut().enumerate() {
            *step = if self.pinned[i] { 0.0 } else { self.current.gradient[i] };
        }
        self.factors.solve(&mut self.step);
        self.step.iter().all(|step| step.is_finite()).then_some(concave)
    }

    fn move_candidate(&mut self, x: &[f64], length: f64) {
        for (i, candidate) in self.candidate.iter_mut().enumerate() {
            *candidate = (x[i] + length * self.step[i]).clamp(self.bounds[i].0, self.bounds[i].1);
        }
    }

    fn search_line(
        &mut self,
        objective: &mut impl Objective,
        x: &mut [f64],
        slope: f64,
        trusted: bool,
    ) -> bool {
        let mut length = 1.0f64;
        for ((&x, &step), &(low, high)) in x.iter().zip(&self.step).zip(&self.bounds) {
            // Long leaps can land in the basin where the likelihood is unbounded.
            let room = (1.0 + x.abs()).min(if step < 0.0 { x - low } else { high - x } + 1e-14);
            if step != 0.0 {
                length = length.min(room / step.abs());
            }
        }
        for _ in 0..MAX_HALVINGS.min(self.most_evaluations - self.evaluations) {
            self.evaluations += 1;
            self.move_candidate(x, length);
            let defined = objective.expand(&self.candidate, &mut self.trial) && self.trial.is_finite();
            let needed = if trusted { -TRUSTED } else { 1e-4 * length * slope };
            if defined && self.trial.value - self.current.value > needed {
                std::mem::swap(&mut self.current, &mut self.trial);
                x.copy_from_slice(&self.candidate);
                return true;
            }
            length *= 0.5;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minus Rosenbrock's function: a curved valley with its top at (1, 1).
    struct Valley;

    impl Objective for Valley {
        fn expand(&mut self, at: &[f64], out: &mut Quadratic) -> bool {
            let (x, gap) = (at[0], at[1] - at[0] * at[0]);
            out.value = -(1.0 - x).powi(2) - 100.0 * gap * gap;
            out.gradient.copy_from_slice(&[2.0 * (1.0 - x) + 400.0 * x * gap, -200.0 * gap]);
            *out.second_mut(0, 0) = -2.0 + 400.0 * gap - 800.0 * x * x;
            *out.second_mut(0, 1) = 400.0 * x;
            *out.second_mut(1, 1) = -200.0;
            true
        }
    }

    #[test]
    fn follows_a_curved_valley_to_its_top_or_to_a_bound() {
        let mut solver = Newton::new(Quadratic::dense(2));
        let mut x = [-1.2, 3.0];
        assert_eq!(solver.maximize(&mut Valley, &mut x), Outcome::Interior);
        assert!((x[0] - 1.0).abs() + (x[1] - 1.0).abs() < 1e-6);

        solver.bounds[0].1 = 0.5;
        let mut x = [-1.2, 3.0];
        assert_eq!(solver.maximize(&mut Valley, &mut x), Outcome::OnBound);
        assert!(x[0] == 0.5 && (x[1] - 0.25).abs() < 1e-9);
    }
}
