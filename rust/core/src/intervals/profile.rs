//! Profile-likelihood limits for any [`Quantity`], with no bracket needed.
//!
//! The constraint `target = ψ` is solved for one coefficient, the *pivot*, and the rest are
//! maximised. The limits are where the root `√(2 × drop)` of the profile reaches a normal quantile.
//! If the likelihood has several maxima within that drop, the interval spans them all.

use super::compressed::{Compressed, HORIZON};
use super::frontier::LikelihoodRegion;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::estimate::search::CLEAR_OF_LOWEST_SHAPE;
use crate::model::likelihood::Model;
use crate::model::scenario::Scenario;
use crate::model::spec::Estimator;
use crate::numeric::jet::SHAPE;
use crate::numeric::newton::{Newton, Objective, Outcome};
use crate::numeric::quadratic::{Quadratic, dot};
use crate::quantity::conditions::Conditions;
use crate::quantity::function::Quantity;
use crate::quantity::level::Level;

/// An ordinary limit takes about four points; one that takes this many is left to the region search.
const MOST_POINTS: usize = 150;
/// Enough for the pivot to double its way to any value that a likelihood allows.
const MOST_PIVOT_STEPS: usize = 60;
/// Relative, and well below the solver's own tolerance.
const PIVOT_TOLERANCE: f64 = 1e-11;
/// The weight of a coefficient that should be the pivot only if no other moves the target.
const LAST_RESORT: f64 = 1e-9;
/// As a share of the delta method's distance. It is short, so that the first point is usually inside.
const FIRST_STRIDE: f64 = 0.8;
/// How many times farther out the next point may be, which keeps each start near its solution.
const MOST_GROWTH: f64 = 4.0;
/// A stride that has shrunk to this share of the distance has met an edge.
const SHORTEST_STRIDE: f64 = 1e-6;
/// Relative. One more Newton step follows, which squares the error.
const ROOT_TOLERANCE: f64 = 1e-5;
/// A bracket this narrow, relative to the distance, holds a jump and not a root.
const NARROWEST_BRACKET: f64 = 1e-9;
/// In standard errors. The region search has no derivatives, so each digit is costly.
const REGION_TOLERANCE: f64 = 1e-6;

/// Newton's method takes a level along a line to within this, in standardised units, in so many steps.
const LEVEL_REACHED: f64 = 1e-3;
const STEPS_TO_LEVEL: usize = 4;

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
        for _ in 0..MOST_PIVOT_STEPS {
            self.target.expand(&self.beta, 0.0, &mut self.constraint);
            let step = (self.level - self.constraint.value) / self.constraint.gradient[self.pivot];
            let size = 1.0 + self.beta[self.pivot].abs();
            self.beta[self.pivot] += step.max(-size).min(size);
            if step.abs() < PIVOT_TOLERANCE * size || step.is_nan() {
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
        let k = self.pivot;
        let previous = self.beta[k];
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
    /// From the start, in the direction of the search.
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
    /// At the limit, or infinitely far if the target overflows first.
    Certain(f64),
    /// On an edge, or stuck: the distance if one was found, and the last point known to be inside.
    Doubtful(Option<f64>, ProfilePoint),
}

struct Tracer<'a> {
    surface: Constrained<'a>,
    solver: Newton,
    /// The target at the start.
    origin: f64,
    max_loglik: f64,
}

fn widths(objective: &Quadratic) -> Vec<f64> {
    (0..objective.size())
        .map(|i| objective.second(i, i).abs().max(f64::MIN_POSITIVE).sqrt().recip())
        .collect()
}

impl Tracer<'_> {
    /// The coefficient that moves the target most for a given loss of likelihood.
    fn choose_pivot(&mut self, from: &ProfilePoint) -> usize {
        self.surface.target.expand(&from.beta, 0.0, &mut self.surface.constraint);
        let shape = &self.surface.model.design.terms[SHAPE].span;
        let leverage = |i: usize| {
            // The solver can stop a coefficient at its bound only if it is not the pivot.
            let is_capped = self.solver.bounds[i].1.is_finite();
            let preference = if is_capped || (shape.contains(&i) && from.beta[shape.start] < 0.0) {
                LAST_RESORT
            } else {
                1.0
            };
            preference * self.surface.constraint.gradient[i].abs() * from.widths[i]
        };
        (0..from.beta.len()).max_by(|&a, &b| leverage(a).total_cmp(&leverage(b))).unwrap_or(0)
    }

    fn step(&mut self, from: &ProfilePoint, direction: f64, distance: f64) -> Option<ProfilePoint> {
        let pivot = self.choose_pivot(from);
        let stride = distance - from.distance;
        self.surface.pivot = pivot;
        self.surface.level = self.origin + direction * distance;
        self.solver.held.iter_mut().enumerate().for_each(|(i, held)| *held = i == pivot);
        let mut x = from.beta.clone();
        let mut outcome = Outcome::BadStart;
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
    fn trace(&mut self, critical: f64, direction: f64, start: ProfilePoint) -> Trace {
        let error = start.steepness.recip();
        let mut inside = start;
        let mut outside = None::<ProfilePoint>;
        let mut next = FIRST_STRIDE * critical * error;
        let mut longest_stride = f64::INFINITY;
        for _ in 0..MOST_POINTS {
            let Some(point) = self.step(&inside, direction, next) else {
                longest_stride = (next - inside.distance) / 2.0;
                next = inside.distance + longest_stride;
                if longest_stride < SHORTEST_STRIDE * next.max(error) {
                    break;
                }
                continue;
            };
            let newton = point.distance + (critical - point.root) / point.steepness;
            if (point.root - critical).abs() < ROOT_TOLERANCE * critical && newton.is_finite() {
                return if point.is_interior {
                    Trace::Certain(newton)
                } else {
                    Trace::Doubtful(Some(newton), inside)
                };
            }
            if point.root < critical {
                inside = point
            } else {
                outside = Some(point)
            }
            let far = outside.as_ref().map_or(MOST_GROWTH * inside.distance, |point| point.distance);
            if direction * self.origin + inside.distance > HORIZON {
                return Trace::Certain(f64::INFINITY);
            }
            if far - inside.distance < NARROWEST_BRACKET * far {
                break;
            }
            let fallback = if outside.is_some() { (inside.distance + far) / 2.0 } else { far };
            longest_stride *= 2.0;
            next = if newton > inside.distance && newton < far { newton } else { fallback }
                .min(inside.distance + longest_stride);
        }
        Trace::Doubtful(None, inside)
    }
}

/// Gives the normal quantile at which a quantity's profile is cut.
pub(super) type CriticalValue<'a> = &'a dyn Fn(&Fit, &dyn Quantity) -> f64;

/// What all the limits of one interval share.
#[derive(Clone)]
pub(crate) struct Cutoff {
    /// The normal quantile.
    pub(super) critical: f64,
    /// The coefficients at the other local maxima that are within the cut-off.
    other_maxima: Vec<Vec<f64>>,
    /// Whether the quantity is a level, which no likelihood lets fall to −∞.
    is_bounded_below: bool,
}

impl Fit {
    /// The profile-likelihood limits of `quantity`, where `critical` is the normal quantile
    /// (1.96 for 95%). A limit that does not exist is infinite.
    pub fn profile(&mut self, quantity: &dyn Quantity, critical: f64) -> Result<[f64; 2]> {
        self.adjusted_profile(quantity, &|_, _| critical)
    }

    /// The level that one block of a model without covariates passes with this frequency, and its profile limits.
    pub(crate) fn profiled_level(&mut self, frequency: f64, critical: f64) -> Result<[f64; 3]> {
        let level =
            Level::new(Conditions::new(&self.model, &Scenario::stationary(0.0), 0.0)?, -frequency.ln());
        let [low, high] = self.profile(&level, critical)?;
        Ok([self.estimate(&level), low, high])
    }

    /// The same level, and whether `other` lies within its limits.
    pub(crate) fn level_and_whether_near(
        &mut self,
        frequency: f64,
        other: f64,
        critical: f64,
    ) -> Result<(f64, bool)> {
        let level =
            Level::new(Conditions::new(&self.model, &Scenario::stationary(0.0), 0.0)?, -frequency.ln());
        let covariance = self.standardized_covariance()?;
        let mut expansion = self.expansion(&level, 0.0);
        let estimate = level.report(expansion.value);
        // Any likely coefficients that give `other` settle it, and the delta method's nearly always do.
        let wanted = self.model.units.standardize(other);
        let heading: Vec<f64> =
            covariance.chunks(self.beta.len()).map(|row| dot(row, &expansion.gradient)).collect();
        let mut beta = self.beta.clone();
        for _ in 0..STEPS_TO_LEVEL {
            let length = (wanted - expansion.value) / dot(&heading, &expansion.gradient);
            beta.iter_mut().zip(&heading).for_each(|(beta, heading)| *beta += length * heading);
            level.expand(&beta, 0.0, &mut expansion);
        }
        let is_reached = (expansion.value - wanted).abs() < LEVEL_REACHED;
        if is_reached
            && self.solver.current.value - self.model.log_posterior(&beta) < critical * critical / 2.0
        {
            return Ok((estimate, true));
        }
        let [low, high] = self.profile(&level, critical)?;
        Ok((estimate, (low..=high).contains(&other)))
    }

    /// [`Fit::profile`], where the critical value depends on the quantity. That of an inverse is the one of
    /// the smooth quantity that fixes it, so that the limits of each invert those of the other.
    pub(super) fn adjusted_profile(
        &mut self,
        quantity: &dyn Quantity,
        critical_of: CriticalValue,
    ) -> Result<[f64; 2]> {
        let critical = critical_of(self, quantity);
        require(critical > 0.0 && critical.is_finite(), "the critical value must be a positive number")?;
        require(self.model.estimator != Estimator::Spacings, "a profile needs a likelihood estimate")?;
        // Without information there is no maximum to compare others with.
        self.standardized_covariance()?;
        let cutoff = Cutoff {
            critical,
            other_maxima: self.other_maxima_within(critical * critical / 2.0),
            is_bounded_below: quantity.is_bounded_below(),
        };
        if quantity.is_mean() {
            return Ok(self.mean_limits(quantity, &cutoff)?.map(|limit| quantity.report(limit)));
        }
        let mut limit = |side: f64| match quantity.as_inverse() {
            Some(inverse) => {
                self.inverted_limit(inverse, self.expansion(quantity, 0.0).value, &cutoff, critical_of, side)
            }
            None => self.profile_limit(quantity, &cutoff, side),
        };
        let [one, other] = [limit(-1.0)?, limit(1.0)?].map(|limit| quantity.report(limit));
        Ok([one.min(other), one.max(other)])
    }

    /// The limit of a smooth quantity on its working scale, below the estimate for a `direction` of −1.
    pub(crate) fn profile_limit(
        &mut self,
        quantity: &dyn Quantity,
        cutoff: &Cutoff,
        direction: f64,
    ) -> Result<f64> {
        let compressed = Compressed { quantity, has_second_shape: self.model.law.has_second_shape() };
        let expansion = self.expansion(&compressed, 0.0);
        let covariance = self.standardized_covariance()?;
        // How each coefficient varies with the quantity.
        let covariances: Vec<f64> =
            covariance.chunks(self.beta.len().max(1)).map(|row| dot(row, &expansion.gradient)).collect();
        let variance = dot(&covariances, &expansion.gradient);
        if variance == 0.0 || self.beta.is_empty() || expansion.value.is_nan() {
            return Ok(self.expansion(quantity, 0.0).value);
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
        let mut farthest = direction * self.limit_from(maximum, &compressed, cutoff, direction);
        for beta in &cutoff.other_maxima {
            if farthest < f64::INFINITY {
                let start = self.profile_point_at(beta, &compressed);
                farthest = farthest.max(direction * self.limit_from(start, &compressed, cutoff, direction));
            }
        }
        self.model.locate(&self.beta);
        Ok(Compressed::restore(direction * farthest))
    }

    /// The same limit, looked for from some other point within the cut-off.
    pub(super) fn limit_beyond(
        &mut self,
        beta: &[f64],
        quantity: &dyn Quantity,
        cutoff: &Cutoff,
        direction: f64,
    ) -> f64 {
        let compressed = Compressed { quantity, has_second_shape: self.model.law.has_second_shape() };
        let start = self.profile_point_at(beta, &compressed);
        let limit = self.limit_from(start, &compressed, cutoff, direction);
        self.model.locate(&self.beta);
        Compressed::restore(limit)
    }

    /// A start at another maximum. It may lie on an edge, so only conditional standard errors exist.
    fn profile_point_at(&mut self, beta: &[f64], quantity: &dyn Quantity) -> ProfilePoint {
        let mut objective = Quadratic::dense(beta.len());
        let mut expansion = Quadratic::dense(beta.len());
        self.model.expand(beta, &mut objective);
        quantity.expand(beta, 0.0, &mut expansion);
        let widths = widths(&objective);
        let variance: f64 =
            widths.iter().zip(&expansion.gradient).map(|(width, slope)| (width * slope).powi(2)).sum();
        ProfilePoint {
            distance: 0.0,
            root: (2.0 * (self.solver.current.value - objective.value)).max(0.0).sqrt(),
            steepness: variance.sqrt().recip(),
            beta: beta.to_vec(),
            heading: vec![0.0; beta.len()],
            widths,
            is_interior: false,
        }
    }

    /// The limit of the part of the likelihood region that holds `start`.
    fn limit_from(
        &mut self,
        start: ProfilePoint,
        quantity: &dyn Quantity,
        cutoff: &Cutoff,
        direction: f64,
    ) -> f64 {
        let mut constraint = Quadratic::dense(self.beta.len());
        quantity.expand(&start.beta, 0.0, &mut constraint);
        let origin = constraint.value;
        if direction * origin > HORIZON {
            return direction * f64::INFINITY;
        }
        let error = start.steepness.recip();
        let center = start.beta.clone();
        let surface = Constrained {
            model: &mut self.model,
            target: quantity,
            level: origin,
            pivot: 0,
            beta: center.clone(),
            objective: self.solver.current.clone(),
            constraint,
        };
        let max_loglik = self.solver.current.value;
        let mut tracer = Tracer { surface, solver: self.solver.clone(), origin, max_loglik };
        let (traced, inside) = match tracer.trace(cutoff.critical, direction, start) {
            Trace::Certain(distance) => return origin + direction * distance,
            Trace::Doubtful(traced, inside) => (traced, inside),
        };

        let may_be_infinite = direction > 0.0 || !cutoff.is_bounded_below;
        let rises_again = traced.is_none()
            && inside.is_interior
            && (inside.steepness <= 0.0 || inside.root == 0.0)
            && inside.distance > error
            && self.model.can_pile_up()
            && self.model.locate(&inside.beta) > 0.0;
        if rises_again && may_be_infinite {
            return direction * f64::INFINITY;
        }
        let mut factors = self.solver.current.clone();
        factors.factorize(&self.solver.current, 0.0, &vec![false; self.beta.len()]);
        let mut region = LikelihoodRegion {
            model: &mut self.model,
            center: &center,
            factors: &factors,
            max_loglik,
            drop: cutoff.critical * cutoff.critical / 2.0,
        };
        // `min` also replaces the undefined standard error of an estimate that overflows.
        let frontier = region.frontier(quantity, direction, &inside.beta, REGION_TOLERANCE * error.min(1.0));
        // The edge of a prior is a limit. For the shape, the edge at −1 is not.
        let is_prior_edge =
            self.model.penalty.has_edges() && self.model.locate(&frontier.beta) > CLEAR_OF_LOWEST_SHAPE;
        let is_shape_edge = quantity.is_shape() && !frontier.is_limit && !is_prior_edge;
        let traced = traced.map(|distance| origin + direction * distance);
        if (frontier.is_open && may_be_infinite) || is_shape_edge {
            return traced.unwrap_or(direction * f64::INFINITY);
        }
        traced.filter(|limit| direction * (limit - frontier.value) > 0.0).unwrap_or(frontier.value)
    }
}
