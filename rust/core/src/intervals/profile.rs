//! Profile-likelihood limits for any [`Target`], with no bracket needed.
//!
//! The constraint `target = ψ` is solved for one coefficient, the *pivot*, and the rest are
//! maximised. The limits are where the root `√(2 × drop)` of the profile reaches a normal quantile.

use super::frontier::LikelihoodRegion;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::model::likelihood::Model;
use crate::model::spec::Estimator;
use crate::numeric::jet::SHAPE;
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::{Quadratic, dot};
use crate::quantity::{Quantity, Target};

const MAX_POINTS: usize = 150;
/// A limit this many standard errors out is reported as infinite.
const HORIZON: f64 = 1e12;

/// The objective on the surface where the target equals `level`.
struct Constrained<'a> {
    model: &'a mut Model,
    target: &'a dyn Quantity,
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
            self.target.expand(&self.beta, 0.0, &mut self.constraint);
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
struct ProfilePoint {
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
    is_interior: bool,
}

/// How a search along the profile ended.
enum Trace {
    /// At the limit, or infinitely far if the profile levels off or rises again first.
    Certain(f64),
    /// On an edge, or stuck: the distance if one was found, and the last point known to be inside.
    Doubtful(Option<f64>, Vec<f64>),
}

struct Tracer<'a> {
    surface: Constrained<'a>,
    solver: Newton,
    estimate: f64,
    max_loglik: f64,
}

fn widths(objective: &Quadratic) -> Vec<f64> {
    (0..objective.size()).map(|i| objective.second(i, i).abs().max(1e-300).sqrt().recip()).collect()
}

impl Tracer<'_> {
    /// The coefficient that moves the target most for a given loss of likelihood.
    fn choose_pivot(&mut self, from: &ProfilePoint) -> usize {
        self.surface.target.expand(&from.beta, 0.0, &mut self.surface.constraint);
        let shape = &self.surface.model.design.terms[SHAPE].span;
        let leverage = |i: usize| {
            // The solver can stop a coefficient at its bound only if it is not the pivot.
            let is_capped = self.solver.bounds[i].1.is_finite();
            let preference =
                if is_capped || (shape.contains(&i) && from.beta[shape.start] < 0.0) { 1e-9 } else { 1.0 };
            preference * self.surface.constraint.gradient[i].abs() * from.widths[i]
        };
        (0..from.beta.len()).max_by(|&a, &b| leverage(a).total_cmp(&leverage(b))).unwrap_or(0)
    }

    fn step(&mut self, from: &ProfilePoint, direction: f64, distance: f64) -> Option<ProfilePoint> {
        let (pivot, stride) = (self.choose_pivot(from), distance - from.distance);
        (self.surface.pivot, self.surface.level) = (pivot, self.estimate + direction * distance);
        self.solver.held.iter_mut().enumerate().for_each(|(i, held)| *held = i == pivot);
        let (mut x, mut outcome) = (from.beta.clone(), Outcome::BadStart);
        [stride, 0.0].into_iter().find(|lead| {
            for (i, (low, high)) in self.solver.bounds.iter().enumerate() {
                x[i] = (from.beta[i] + lead * from.heading[i]).clamp(*low, *high);
            }
            self.surface.beta.copy_from_slice(&x);
            outcome = self.solver.maximize(&mut self.surface, &mut x);
            matches!(outcome, Outcome::Interior | Outcome::OnBound)
                && self.solver.start_at(&mut self.surface, &x)
        })?;
        let root = (2.0 * (self.max_loglik - self.surface.objective.value)).max(0.0).sqrt();
        let beta = self.surface.beta.clone();
        Some(ProfilePoint {
            distance,
            root,
            steepness: -direction * self.surface.multiplier() / root,
            heading: beta.iter().zip(&from.beta).map(|(now, before)| (now - before) / stride).collect(),
            widths: widths(&self.surface.objective),
            beta,
            is_interior: outcome == Outcome::Interior,
        })
    }

    /// Looks for how far out the root reaches `critical`.
    fn trace(&mut self, critical: f64, direction: f64, top: ProfilePoint) -> Trace {
        let error = top.steepness.recip();
        let (mut inside, mut outside) = (top, None::<ProfilePoint>);
        let (mut next, mut longest_stride) = (0.8 * critical * error, f64::INFINITY);
        for _ in 0..MAX_POINTS {
            let Some(point) = self.step(&inside, direction, next) else {
                longest_stride = (next - inside.distance) / 2.0;
                next = inside.distance + longest_stride;
                if longest_stride < 1e-4 * next.max(error) {
                    break;
                }
                continue;
            };
            let newton = point.distance + (critical - point.root) / point.steepness;
            if (point.root - critical).abs() < 1e-5 * critical && newton.is_finite() {
                return if point.is_interior {
                    Trace::Certain(newton)
                } else {
                    Trace::Doubtful(Some(newton), inside.beta)
                };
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
        let has_turned =
            inside.is_interior && (inside.steepness <= 0.0 || inside.root == 0.0) && inside.distance > error;
        if outside.is_none() && (has_turned || inside.distance > HORIZON * error) {
            return Trace::Certain(f64::INFINITY);
        }
        Trace::Doubtful(None, inside.beta)
    }
}

impl Fit {
    /// The profile-likelihood limits of `target`, where `critical` is the normal quantile
    /// (1.96 for 95%). A limit that does not exist is infinite.
    pub fn profile(&mut self, target: Target, critical: f64) -> Result<[f64; 2]> {
        let quantity = target.quantity(&self.model)?;
        let [one, other] = self.profile_limits(&*quantity, critical)?.map(|limit| quantity.report(limit));
        Ok([one.min(other), one.max(other)])
    }

    /// Both limits, on the working scale.
    pub(crate) fn profile_limits(&mut self, quantity: &dyn Quantity, critical: f64) -> Result<[f64; 2]> {
        require(critical > 0.0 && critical.is_finite(), "the critical value must be a positive number")?;
        require(self.model.estimator != Estimator::Spacings, "a profile needs a likelihood estimate")?;
        let mut limit = |side: f64| match quantity.as_inverse() {
            Some(inverse) => {
                self.inverted_limit(inverse, self.expansion(quantity, 0.0).value, critical, side)
            }
            None => self.profile_limit(quantity, critical, side),
        };
        Ok([limit(-1.0)?, limit(1.0)?])
    }

    /// The limit of a smooth quantity on its working scale, below the estimate for a `direction` of −1.
    pub(crate) fn profile_limit(
        &mut self,
        quantity: &dyn Quantity,
        critical: f64,
        direction: f64,
    ) -> Result<f64> {
        let constraint = self.expansion(quantity, 0.0);
        let estimate = constraint.value;
        let covariance = self.standardized_covariance()?;
        // How each coefficient varies with the quantity.
        let covariances: Vec<f64> =
            covariance.chunks(self.beta.len().max(1)).map(|row| dot(row, &constraint.gradient)).collect();
        let variance = dot(&covariances, &constraint.gradient);
        if variance == 0.0 || !estimate.is_finite() {
            return Ok(estimate);
        }
        let maximum = ProfilePoint {
            distance: 0.0,
            root: 0.0,
            steepness: variance.sqrt().recip(),
            beta: self.beta.clone(),
            heading: covariances.iter().map(|covariance| direction * covariance / variance).collect(),
            widths: widths(&self.solver.current),
            is_interior: true,
        };
        let surface = Constrained {
            model: &mut self.model,
            target: quantity,
            level: estimate,
            pivot: 0,
            beta: self.beta.clone(),
            objective: self.solver.current.clone(),
            constraint,
        };
        let mut tracer =
            Tracer { surface, solver: self.solver.clone(), estimate, max_loglik: self.solver.current.value };
        let distance = match tracer.trace(critical, direction, maximum) {
            Trace::Certain(distance) => distance,
            Trace::Doubtful(traced, inside) => {
                let searched =
                    self.search_region(quantity, critical, direction, &inside, 1e-6 * variance.sqrt());
                let distances =
                    searched.map(|value| direction * (value - estimate)).into_iter().chain(traced);
                distances.reduce(f64::max).unwrap_or(f64::INFINITY)
            }
        };
        self.model.locate(&self.beta);
        Ok(estimate + direction * distance)
    }

    /// The limit, or the edge of a prior if that comes first. The edge at shape −1 is no limit.
    fn search_region(
        &mut self,
        target: &dyn Quantity,
        critical: f64,
        direction: f64,
        inside: &[f64],
        tolerance: f64,
    ) -> Option<f64> {
        let mut factors = self.solver.current.clone();
        factors.factorize(&self.solver.current, 0.0, &vec![false; self.beta.len()]);
        let mut region = LikelihoodRegion {
            model: &mut self.model,
            top: &self.beta,
            factors: &factors,
            drop: critical * critical / 2.0,
        };
        let frontier = region.frontier(target, direction, inside, tolerance)?;
        let is_prior_edge = self.model.penalty.has_edges() && self.model.locate(&frontier.beta) > -0.999;
        let is_shape = target.is_shape();
        (frontier.is_limit || is_prior_edge || !is_shape).then_some(frontier.value)
    }
}
