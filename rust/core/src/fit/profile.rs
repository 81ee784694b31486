//! Profile-likelihood limits for any [`Target`], with no bracket needed.
//!
//! The constraint `target = ψ` is solved for one coefficient, the *pivot*, and the rest are
//! maximised. The limits are where the root `√(2 × drop)` of the profile reaches a normal quantile.

use super::fitted::Fit;
use super::model::Model;
use super::target::{Gauged, Target};
use crate::error::{Result, require};
use crate::numeric::jet::SHAPE;
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::{Quadratic, dot};

const MAX_POINTS: usize = 150;
/// A limit this many standard errors out is reported as infinite.
const HORIZON: f64 = 1e12;

/// The objective on the surface where the target equals `level`.
struct Constrained<'a> {
    model: &'a mut Model,
    target: &'a Gauged,
    level: f64,
    pivot: usize,
    /// The coefficients last evaluated, pivot included.
    beta: Vec<f64>,
    objective: Quadratic,
    constraint: Quadratic,
}

impl Constrained<'_> {
    fn solve_for_pivot(&mut self) -> bool {
        for _ in 0..60 {
            self.target.expand(&self.beta, &mut self.constraint);
            let step = (self.level - self.constraint.value) / self.constraint.gradient[self.pivot];
            let size = 1.0 + self.beta[self.pivot].abs();
            self.beta[self.pivot] += step.max(-size).min(size);
            if step.abs() < 1e-11 * size || step.is_nan() {
                return !step.is_nan();
            }
        }
        false
    }

    /// The Lagrange multiplier, which is the slope of the profile.
    fn multiplier(&self) -> f64 {
        self.objective.gradient[self.pivot] / self.constraint.gradient[self.pivot]
    }
}

impl Objective for Constrained<'_> {
    fn expand(&mut self, x: &[f64], out: &mut Quadratic) -> bool {
        let (k, previous) = (self.pivot, self.beta[self.pivot]);
        self.beta.copy_from_slice(x);
        self.beta[k] = previous;
        if !(self.solve_for_pivot() && self.model.expand(&self.beta, &mut self.objective)) {
            self.beta[k] = previous;
            return false;
        }
        let multiplier = self.multiplier();
        let follow = |i: usize| -self.constraint.gradient[i] / self.constraint.gradient[k];
        let second =
            |i: usize, j: usize| self.objective.second(i, j) - multiplier * self.constraint.second(i, j);
        out.value = self.objective.value;
        for i in 0..x.len() {
            out.gradient[i] = self.objective.gradient[i] + follow(i) * self.objective.gradient[k];
            for j in i..x.len() {
                let through_pivot =
                    follow(i) * second(k, j) + follow(j) * (second(i, k) + follow(i) * second(k, k));
                *out.second_mut(i, j) = second(i, j) + through_pivot;
            }
        }
        true
    }
}

/// A solved point of the profile.
#[derive(Clone)]
struct Foothold {
    /// From the estimate, in the direction of the search.
    distance: f64,
    root: f64,
    /// The derivative of `root` in `distance`.
    steepness: f64,
    beta: Vec<f64>,
    /// How the coefficients were changing with `distance`.
    heading: Vec<f64>,
    /// The conditional standard error of each coefficient.
    widths: Vec<f64>,
}

struct Tracer<'a> {
    surface: Constrained<'a>,
    solver: Newton,
    estimate: f64,
    summit: f64,
}

fn widths(objective: &Quadratic) -> Vec<f64> {
    (0..objective.size()).map(|i| objective.second(i, i).abs().max(1e-300).sqrt().recip()).collect()
}

impl Tracer<'_> {
    /// The coefficient that moves the target most for a given loss of likelihood.
    fn choose_pivot(&mut self, from: &Foothold) -> usize {
        self.surface.target.expand(&from.beta, &mut self.surface.constraint);
        let shape = &self.surface.model.design.terms[SHAPE].span;
        let leverage = |i: usize| {
            // The solver can stop a negative shape at its bound only if it is not the pivot.
            let reluctance = if shape.contains(&i) && from.beta[shape.start] < 0.0 { 1e-9 } else { 1.0 };
            reluctance * self.surface.constraint.gradient[i].abs() * from.widths[i]
        };
        (0..from.beta.len()).max_by(|&a, &b| leverage(a).total_cmp(&leverage(b))).unwrap_or(0)
    }

    fn step(&mut self, from: &Foothold, direction: f64, distance: f64) -> Option<Foothold> {
        let (pivot, stride) = (self.choose_pivot(from), distance - from.distance);
        (self.surface.pivot, self.surface.level) = (pivot, self.estimate + direction * distance);
        self.solver.held.iter_mut().enumerate().for_each(|(i, held)| *held = i == pivot);
        let mut x = from.beta.clone();
        [stride, 0.0].into_iter().find(|lead| {
            for (i, (low, high)) in self.solver.bounds.iter().enumerate() {
                x[i] = (from.beta[i] + lead * from.heading[i]).clamp(*low, *high);
            }
            self.surface.beta.copy_from_slice(&x);
            matches!(self.solver.maximize(&mut self.surface, &mut x), Outcome::Interior | Outcome::OnBound)
                && self.solver.start_at(&mut self.surface, &x)
        })?;
        let root = (2.0 * (self.summit - self.surface.objective.value)).max(0.0).sqrt();
        let beta = self.surface.beta.clone();
        Some(Foothold {
            distance,
            root,
            steepness: -direction * self.surface.multiplier() / root,
            heading: beta.iter().zip(&from.beta).map(|(now, before)| (now - before) / stride).collect(),
            widths: widths(&self.surface.objective),
            beta,
        })
    }

    /// How far out the root reaches `critical`, or infinity if the profile never falls that low.
    fn distance_to(&mut self, critical: f64, direction: f64, top: Foothold) -> f64 {
        let error = top.steepness.recip();
        let (mut inside, mut outside) = (top, None::<Foothold>);
        let (mut next, mut longest_stride) = (0.8 * critical * error, f64::INFINITY);
        for _ in 0..MAX_POINTS {
            let Some(point) = self.step(&inside, direction, next) else {
                longest_stride = (next - inside.distance) / 2.0;
                next = inside.distance + longest_stride;
                if longest_stride < 1e-7 * next.max(error) {
                    break;
                }
                continue;
            };
            let newton = point.distance + (critical - point.root) / point.steepness;
            if (point.root - critical).abs() < 1e-5 * critical && newton.is_finite() {
                return newton;
            }
            if point.root < critical {
                inside = point
            } else {
                outside = Some(point)
            }
            let far = outside.as_ref().map_or(4.0 * inside.distance, |point| point.distance);
            if inside.distance > HORIZON * error || far - inside.distance < 1e-9 * far {
                break;
            }
            let fallback = if outside.is_some() { (inside.distance + far) / 2.0 } else { far };
            longest_stride *= 2.0;
            next = if newton > inside.distance && newton < far { newton } else { fallback }
                .min(inside.distance + longest_stride);
        }
        // A point known to lie beyond the limit is a safe answer even if the search could not refine it.
        outside.map_or(f64::INFINITY, |point| point.distance)
    }
}

impl Fit {
    /// The profile-likelihood limits of `target`, where `critical` is the normal quantile
    /// (1.96 for 95%). A limit that does not exist is infinite.
    pub fn profile(&mut self, target: Target, critical: f64) -> Result<[f64; 2]> {
        require(critical > 0.0 && critical.is_finite(), "the critical value must be a positive number")?;
        let (gauged, size) = (Gauged::new(target, self)?, self.beta.len());
        let mut constraint = Quadratic::dense(size);
        gauged.expand(&self.beta, &mut constraint);
        let covariance = self.standardized_covariance()?;
        let pull: Vec<f64> =
            covariance.chunks(size.max(1)).map(|row| dot(row, &constraint.gradient)).collect();
        let (estimate, variance) = (constraint.value, dot(&pull, &constraint.gradient));
        if variance == 0.0 || !estimate.is_finite() {
            return Ok([gauged.shift + gauged.factor * estimate; 2]);
        }
        let objective = self.solver.current.clone();
        let surface = Constrained {
            model: &mut self.model,
            target: &gauged,
            level: estimate,
            pivot: 0,
            beta: self.beta.clone(),
            objective,
            constraint,
        };
        let mut tracer =
            Tracer { surface, solver: self.solver.clone(), estimate, summit: self.solver.current.value };
        let limits = [-1.0, 1.0].map(|direction| {
            let heading = pull.iter().map(|pull| direction * pull / variance).collect();
            let (beta, widths) = (self.beta.clone(), widths(&self.solver.current));
            let top = Foothold {
                distance: 0.0,
                root: 0.0,
                steepness: variance.sqrt().recip(),
                beta,
                heading,
                widths,
            };
            gauged.shift
                + gauged.factor * (estimate + direction * tracer.distance_to(critical, direction, top))
        });
        self.model.locate(&self.beta);
        Ok(limits)
    }
}
