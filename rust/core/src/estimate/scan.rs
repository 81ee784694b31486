//! Finds every local maximum from the profile likelihood of the shape.

use std::ops::Range;

use super::fit::Fit;
use crate::error::Failure;
use crate::model::scheme::Scheme;
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::newton::Outcome;

/// Steps widen as the profile flattens.
const RISING_SHAPES: [f64; 19] =
    [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0, 2.5, 3.0, 4.0, 5.0, 6.5];
/// Steps narrow towards −1, where the profile turns sharply. Only product spacings go below it.
/// Another law's shapes are scaled to its own edges.
const FALLING_SHAPES: [f64; 19] = [
    -0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.68, -0.75, -0.8, -0.85, -0.9, -0.94, -0.97, -0.99, -0.997, -1.2,
    -1.5, -2.0, -3.0,
];
/// Outside these shapes a GEV's climbs creep along a narrow ridge, and cost far more than all the others.
const EASY_SHAPES: Range<f64> = -0.5..3.0;
/// In log-likelihood for each block. A GEV's profile that has fallen so far, and still falls there, is not followed on.
const HOPELESS_FALL: f64 = 0.5;
/// Each halves the steps around a slope that nearly vanishes. A maximum that still hides is a mere inflection.
const REFINEMENTS: usize = 5;
/// Log-likelihoods closer than this are those of one maximum, found twice.
const SAME_MAXIMUM: f64 = 1e-7;
/// A maximum that only has to be within a cut-off, and not the best, comes with less misfit.
const DOUBTFUL_FIT: f64 = 0.8;
/// The shape that stands for the edge at −1. It is the solver's bound.
const EDGE_SHAPE: f64 = -0.9999;
/// In log-likelihood. The closed form at the edge ignores rounding, censoring and priors, so it may fall short.
const EDGE_ALLOWANCE: f64 = 2.0;
/// A climb that is caught on a kink can take thousands of evaluations, and one that is not takes a few.
const EVALUATIONS_AT_KINKS: usize = 40;
/// A smaller sample is cheap to evaluate, and likelier to hide a maximum, so it gets them all.
pub(super) const LARGE_SAMPLE: usize = 200;

/// The best coefficients at one shape.
struct ShapePoint {
    shape: f64,
    /// Of the profile.
    slope: f64,
    beta: Vec<f64>,
}

struct Maximum {
    value: f64,
    beta: Vec<f64>,
}

impl Fit {
    /// Moves to the best interior maximum. `found` says that the coefficients are already at one.
    pub(super) fn scan(&mut self, found: bool) -> Result<(), Failure> {
        if self.model.design.terms[SHAPE].fixed().is_some() {
            return if found { Ok(()) } else { Err(Failure::NotConverged) };
        }
        let first = found.then(|| self.maximum_here());
        let mut profile = Vec::new();
        let others = if found && let Some(starts) = self.starts_from_thinned() {
            starts.iter().filter_map(|start| self.maximum_from(start)).collect()
        } else {
            profile = self.shape_profile();
            self.interior_maxima(&profile)
        };
        let maxima = first.into_iter().chain(others);
        let best =
            maxima.reduce(|best, next| if next.value > best.value + SAME_MAXIMUM { next } else { best });
        self.beta = best.ok_or_else(|| self.why_no_maximum(&profile))?.beta;
        Ok(())
    }

    /// The coefficients at each interior maximum that the profile shows.
    pub(super) fn local_maxima(&mut self) -> Vec<Vec<f64>> {
        let profile = self.shape_profile();
        self.interior_maxima(&profile).into_iter().map(|maximum| maximum.beta).collect()
    }

    /// The other local maxima whose log-likelihood is at most `drop` below the estimate's.
    /// The best point of the edge at shape −1 counts as one.
    pub(crate) fn other_maxima_within(&mut self, drop: f64) -> Vec<Vec<f64>> {
        let shape = &self.model.design.terms[SHAPE];
        if shape.span.is_empty() || !shape.is_constant() {
            return Vec::new();
        }
        let estimate = self.maximum_here();
        let least = estimate.value - drop;
        self.model.locate(&estimate.beta);
        let is_doubtful = self.may_have_another_maximum(DOUBTFUL_FIT);
        let is_edge_near = self.model.law.is_limit() && self.move_to_edge() > least - EDGE_ALLOWANCE;
        let mut maxima = Vec::new();
        if is_doubtful || is_edge_near {
            let solver = self.solver.clone();
            if is_edge_near && !self.walk(&[EDGE_SHAPE]).is_empty() {
                maxima.push(self.maximum_here());
            }
            if is_doubtful {
                let profile = self.shape_profile();
                maxima.extend(self.interior_maxima(&profile));
            }
            self.solver = solver;
        }
        self.beta = estimate.beta;
        self.model.locate(&self.beta);
        maxima.retain(|other| other.value > least && (other.value - estimate.value).abs() > SAME_MAXIMUM);
        maxima.into_iter().map(|other| other.beta).collect()
    }

    /// The best coefficients at another shape. The estimate stays as it is.
    pub(crate) fn best_at_shape(&self, shape: f64) -> Option<Vec<f64>> {
        self.clone().walk(&[shape]).pop().map(|point| point.beta)
    }

    fn maximum_here(&self) -> Maximum {
        Maximum { value: self.solver.current.value, beta: self.beta.clone() }
    }

    /// Moves to the maximum for exact values at shape −1, where the endpoint is the largest value,
    /// and gives the objective there.
    pub(super) fn move_to_edge(&mut self) -> f64 {
        let blocks = &self.model.blocks;
        let endpoint = blocks.maxima().fold(f64::NEG_INFINITY, f64::max) + self.model.gauge.half;
        let scale = match self.model.scheme {
            Scheme::Excesses => endpoint,
            Scheme::Blocks if self.model.is_process() => {
                let room = self.model.exposures().map(|(above, blocks)| blocks * (endpoint - above).max(0.0));
                room.sum::<f64>() / blocks.n as f64
            }
            Scheme::Blocks => {
                let lowest = &blocks.row(blocks.r - 1)[..blocks.n];
                lowest.iter().map(|x| endpoint - x).sum::<f64>() / blocks.depths.iter().sum::<f64>()
            }
        };
        self.set_constant(LOC, endpoint - scale);
        self.set_constant(SCALE, scale);
        self.set_constant(SHAPE, EDGE_SHAPE);
        self.model.log_posterior(&self.beta)
    }

    /// The profile in order of rising shape, as far either way from zero as it can be followed.
    fn shape_profile(&mut self) -> Vec<ShapePoint> {
        if !self.start(Some(0.0)) {
            return Vec::new();
        }
        let Range { start, end } = self.model.law.bounded_shapes();
        let towards = |edge: f64| -> Vec<f64> {
            if edge.is_finite() {
                FALLING_SHAPES.iter().map(|shape| -edge * shape).collect()
            } else {
                RISING_SHAPES[1..].iter().map(|shape| shape.copysign(edge)).collect()
            }
        };
        let rising = self.walk(&[vec![0.0], towards(end)].concat());
        let Some(at_zero) = rising.first() else { return rising };
        self.beta.copy_from_slice(&at_zero.beta);
        let mut profile = self.walk(&towards(start));
        profile.reverse();
        profile.extend(rising);
        for _ in 0..REFINEMENTS {
            self.refine(&mut profile);
        }
        profile
    }

    /// Adds points where the slope nears zero and turns back, since it may cross twice within a step.
    fn refine(&mut self, profile: &mut Vec<ShapePoint>) {
        let mut added = Vec::new();
        for three in profile.windows(3) {
            let middle = &three[1];
            let neighbors = [&three[0], &three[2]];
            if neighbors.iter().all(|neighbor| neighbor.slope / middle.slope > 1.0) {
                for neighbor in neighbors {
                    self.beta.copy_from_slice(&middle.beta);
                    added.extend(self.walk(&[middle.shape.midpoint(neighbor.shape)]));
                }
            }
        }
        profile.extend(added);
        profile.sort_by(|a, b| a.shape.total_cmp(&b.shape));
    }

    /// Maximises at each shape in turn, from the present coefficients, until that fails.
    fn walk(&mut self, shapes: &[f64]) -> Vec<ShapePoint> {
        let span = self.model.design.terms[SHAPE].span.clone();
        let mut points = Vec::new();
        self.solver.held[span.clone()].fill(true);
        let allowed = self.solver.most_evaluations;
        let mut best = f64::NEG_INFINITY;
        for &shape in shapes {
            self.set_constant(SHAPE, shape);
            let allowed_shapes = self.model.shapes();
            if shape <= allowed_shapes.start || shape >= allowed_shapes.end || !self.repair(false) {
                break;
            }
            // A rounded likelihood has a kink where the endpoint meets a cell's edge.
            let has_kinks = shape < 0.0 && self.model.gauge.grid.is_some();
            let is_costly = has_kinks && self.model.blocks.n >= LARGE_SAMPLE;
            self.solver.most_evaluations =
                if is_costly { allowed.min(EVALUATIONS_AT_KINKS) } else { allowed };
            if !self.climb() {
                // The next shape may be clear of the kink.
                if has_kinks {
                    continue;
                }
                break;
            }
            let slope = self.solver.current.gradient[span.start];
            points.push(ShapePoint { shape, slope, beta: self.beta.clone() });
            best = best.max(self.solver.current.value);
            let fall = best - self.solver.current.value;
            let is_hopeless = slope * shape < 0.0 && fall > HOPELESS_FALL * self.n() as f64;
            if self.model.scheme == Scheme::Blocks && !EASY_SHAPES.contains(&shape) && is_hopeless {
                break;
            }
        }
        self.solver.held[span].fill(false);
        self.solver.most_evaluations = allowed;
        points
    }

    /// Climbs from wherever the profile stops rising.
    fn interior_maxima(&mut self, profile: &[ShapePoint]) -> Vec<Maximum> {
        let mut maxima = Vec::new();
        for pair in profile.windows(2).filter(|pair| pair[0].slope > 0.0 && pair[1].slope <= 0.0) {
            // From one side, a Newton step can pass over a shallow maximum.
            for point in pair {
                let Some(maximum) = self.maximum_from(&point.beta) else { continue };
                let is_between = (pair[0].shape..=pair[1].shape).contains(&self.model.locate(&maximum.beta));
                maxima.push(maximum);
                if is_between {
                    break;
                }
            }
        }
        // A prior or covariates of the shape can hide a maximum from the profile, and a GPD's can lie beyond it.
        let at_zero = profile.iter().find(|point| point.shape == 0.0);
        let still_rising =
            profile.last().filter(|last| self.model.scheme == Scheme::Excesses && last.slope > 0.0);
        maxima.extend(
            at_zero.into_iter().chain(still_rising).filter_map(|point| self.maximum_from(&point.beta)),
        );
        maxima.dedup_by(|a, b| (a.value - b.value).abs() < SAME_MAXIMUM);
        maxima
    }

    fn maximum_from(&mut self, start: &[f64]) -> Option<Maximum> {
        self.beta.copy_from_slice(start);
        let outcome = self.solver.maximize(&mut self.model, &mut self.beta);
        (outcome == Outcome::Interior).then(|| self.maximum_here())
    }

    fn why_no_maximum(&self, profile: &[ShapePoint]) -> Failure {
        let keeps_rising = |direction: f64| {
            let side = || profile.iter().filter(|point| direction * point.shape >= 0.0);
            side().count() > 1 && side().all(|point| direction * point.slope > 0.0)
        };
        if !self.model.law.is_limit() {
            Failure::Endpoint
        } else if keeps_rising(-1.0) {
            Failure::ShortTail
        } else if keeps_rising(1.0) {
            let lowest = self.model.blocks.all().fold(f64::INFINITY, f64::min);
            Failure::HeavyTail { tied_minima: self.model.blocks.all().filter(|&x| x == lowest).count() }
        } else {
            Failure::NotConverged
        }
    }
}
