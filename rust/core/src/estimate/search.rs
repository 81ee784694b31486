//! Finds the best interior maximum: starts, repairs, and a scan over the shape when they fail.

use super::fit::Fit;
use super::lmoments::{self, sample_lmoments};
use crate::distribution::Family;
use crate::error::Failure;
use crate::model::spec::{Estimator, ScaleLink};
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::newton::Outcome;
use crate::numeric::sorted::sort;

/// With fewer blocks than this, a second local maximum is likely enough to look for.
const SMALL_SAMPLE: usize = 20;
const RISING_SHAPES: [f64; 19] =
    [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0, 2.5, 3.0, 4.0, 5.0, 6.5];
const FALLING_SHAPES: [f64; 19] = [
    0.0, -0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.68, -0.75, -0.8, -0.85, -0.9, -0.94, -0.97, -0.99, -1.2,
    -1.5, -2.0, -3.0,
];

impl Fit {
    /// Estimates the coefficients from scratch.
    pub(crate) fn search(&mut self) -> Result<(), Failure> {
        match self.model.estimator {
            Estimator::LMoments => self.match_lmoments(),
            Estimator::Spacings if !self.model.design.is_stationary() => self.alternate(),
            Estimator::PosteriorMean => {
                self.find_maximum()?;
                // The scan may have ended elsewhere, and the quadrature needs the curvature here.
                self.solver.maximize(&mut self.model, &mut self.beta);
                self.move_to_posterior_mean()
            }
            _ => self.find_maximum(),
        }
    }

    pub(crate) fn find_maximum(&mut self) -> Result<(), Failure> {
        let found = self.start(None) && self.climb();
        if found && self.model.blocks.n >= SMALL_SAMPLE && !self.lowest_values_crowd() {
            return Ok(());
        }
        self.scan(found)
            .map_err(|failure| if self.stops_at_edge_of_prior() { Failure::PriorEdge } else { failure })
    }

    /// Whether the lowest values lie far closer together than the fit expects. A much heavier
    /// tail, which piles its mass there, may then be a better maximum.
    fn lowest_values_crowd(&mut self) -> bool {
        if !self.model.design.is_stationary() {
            return false;
        }
        let (point, is_gev, half) =
            (self.model.points.get(0), self.model.family == Family::Gev, self.model.gauge.half);
        let cdf =
            |x: f64| if is_gev { (-(-point.reduce(x)).exp()).exp() } else { -(-point.reduce(x)).exp_m1() };
        let values = self.model.ascending();
        let (n, floor) = (values.len(), if is_gev { cdf(values[0] - half) } else { 0.0 });
        [(n / 8, 0.1), (n / 4, 0.35)]
            .iter()
            .any(|&(k, share)| (cdf(values[k] + half) - floor) * (n as f64) < share * k as f64)
    }

    fn stops_at_edge_of_prior(&mut self) -> bool {
        self.model.penalty.has_edges()
            && self.start(None)
            && self.solver.climb(&mut self.model, &mut self.beta) == Outcome::OnBound
            && self.model.locate(&self.beta) > -0.999
    }

    /// Estimates the coefficients of a replicate, starting from those that generated it.
    pub(crate) fn search_from(&mut self, start: &[f64]) -> Result<(), Failure> {
        self.beta.copy_from_slice(start);
        if self.has_information() && self.repair(true) && self.climb() { Ok(()) } else { self.search() }
    }

    fn climb(&mut self) -> bool {
        self.solver.climb(&mut self.model, &mut self.beta) == Outcome::Interior
    }

    /// The parameters that are not estimated.
    fn known(&self) -> [Option<f64>; 3] {
        let design = &self.model.design;
        let unlink = |scale: f64| if design.link == ScaleLink::Log { scale.exp() } else { scale };
        [design.terms[LOC].fixed(), design.terms[SCALE].fixed().map(unlink), design.terms[SHAPE].fixed()]
    }

    fn set_constant(&mut self, which: usize, value: f64) {
        let design = &self.model.design;
        let predictor = if which == SCALE { design.link_scale(value) } else { value };
        design.terms[which].set_constant(self.model.blocks.n, predictor, &mut self.beta);
    }

    fn match_lmoments(&mut self) -> Result<(), Failure> {
        let moments = sample_lmoments(self.model.ascending());
        let params = lmoments::estimate(self.model.family, moments, self.known()).ok_or(Failure::LMoments)?;
        for (which, value) in [params.loc, params.scale, params.shape].into_iter().enumerate() {
            self.set_constant(which, value);
        }
        Ok(())
    }

    /// Starts from the L-moments of the maxima, less any trend, at `shape` if that is given.
    pub(crate) fn start(&mut self, shape: Option<f64>) -> bool {
        let (family, n) = (self.model.family, self.model.blocks.n);
        let mut trend = Vec::new();
        let moments = if self.model.design.terms[LOC].is_constant() {
            sample_lmoments(self.model.ascending())
        } else {
            let (term, maxima) =
                (&self.model.design.terms[LOC], self.model.blocks.maxima().collect::<Vec<_>>());
            term.project(n, |block| maxima[block], &mut self.beta);
            trend.extend((0..n).map(|block| term.predict(block, &self.beta)));
            let mut residuals: Vec<f64> = maxima.iter().zip(&trend).map(|(x, trend)| x - trend).collect();
            sort(&mut residuals);
            sample_lmoments(&residuals)
        };
        let [loc, scale, fixed_shape] = self.known();
        let matched = || lmoments::estimate(family, moments, [None; 3]).map_or(0.0, |params| params.shape);
        let moderate = shape.or(fixed_shape).unwrap_or_else(matched).clamp(-0.7, 0.7);
        let params = lmoments::estimate(family, moments, [loc, scale, Some(moderate)]);
        let (loc, scale) =
            params.map_or((if family == Family::Gev { moments[0] } else { 0.0 }, 1.0), |p| (p.loc, p.scale));
        if trend.is_empty() {
            self.set_constant(LOC, loc);
        } else {
            self.model.design.terms[LOC].project(n, |block| trend[block] + loc, &mut self.beta);
        }
        self.set_constant(SCALE, scale);
        self.set_constant(SHAPE, shape.unwrap_or(moderate));
        self.repair(shape.is_none())
    }

    /// Moves the coefficients until every value lies comfortably inside the support.
    pub(crate) fn repair(&mut self, shape_may_move: bool) -> bool {
        // Just inside a lower endpoint the likelihood is finite, but too steep for Newton's method.
        let comfortable = -30.0 * (self.model.blocks.n * self.model.blocks.r) as f64;
        let [loc, scale, shape] = self.model.design.terms.each_ref().map(|term| term.span.clone());
        let mut defined = self.begin();
        for attempt in 0..90 {
            if defined && self.solver.current.value - self.model.penalty.value(&self.beta) > comfortable {
                break;
            }
            if shape_may_move && !shape.is_empty() && attempt < 6 {
                self.beta[shape.clone()]
                    .iter_mut()
                    .for_each(|beta| *beta *= if attempt < 5 { 0.6 } else { 0.0 });
            } else if !scale.is_empty() && attempt < 50 {
                self.set_constant(SCALE, 1.5 * self.model.points.get(0).scale);
            } else if !loc.is_empty() {
                // The scale is fixed, or a prior caps it.
                let point = self.model.points.get(0);
                self.set_constant(
                    LOC,
                    point.loc - point.scale * 0.3 * 1.4f64.powi(attempt % 50) * point.shape.signum(),
                );
            } else {
                break;
            }
            defined = self.begin();
        }
        defined
    }

    fn begin(&mut self) -> bool {
        self.model.penalty.admit(&mut self.beta);
        self.solver.start_at(&mut self.model, &self.beta)
    }

    /// Walks the profile over the shape both ways from zero, and climbs from every crest on it.
    /// `found` says that the coefficients are already at a maximum, which competes with those.
    fn scan(&mut self, found: bool) -> Result<(), Failure> {
        let mut best = found.then(|| (self.solver.current.value, self.beta.clone()));
        if self.model.design.terms[SHAPE].fixed().is_some() {
            return if found { Ok(()) } else { Err(Failure::NotConverged) };
        }
        let mut failure = Failure::NotConverged;
        for (shapes, direction) in [(RISING_SHAPES, 1.0), (FALLING_SHAPES, -1.0)] {
            let path = self.walk(&shapes);
            let rises = |index: usize| direction * path[index].0 > 0.0;
            for index in (0..path.len()).filter(|&index| index == 0 || (rises(index - 1) && !rises(index))) {
                self.beta.copy_from_slice(&path[index].1);
                let interior = self.solver.maximize(&mut self.model, &mut self.beta) == Outcome::Interior;
                if interior && best.as_ref().is_none_or(|(value, _)| self.solver.current.value > value + 1e-7)
                {
                    best = Some((self.solver.current.value, self.beta.clone()));
                }
            }
            if path.len() > 1 && (0..path.len()).all(rises) {
                failure = if direction < 0.0 {
                    Failure::ShortTail
                } else {
                    Failure::HeavyTail { tied_minima: self.tied_minima() }
                };
            }
        }
        self.beta.copy_from_slice(&best.ok_or(failure)?.1);
        Ok(())
    }

    /// The profile's slope and the coefficients at each shape, for as long as they can be found.
    fn walk(&mut self, shapes: &[f64]) -> Vec<(f64, Vec<f64>)> {
        let span = self.model.design.terms[SHAPE].span.clone();
        let mut path = Vec::new();
        self.solver.held[span.clone()].fill(true);
        for &shape in shapes {
            self.set_constant(SHAPE, shape);
            let started = shape > self.model.lowest_shape()
                && if path.is_empty() { self.start(Some(shape)) } else { self.repair(false) };
            if !(started && self.climb()) {
                break;
            }
            path.push((self.solver.current.gradient[span.start], self.beta.clone()));
        }
        self.solver.held[span].fill(false);
        path
    }

    fn tied_minima(&self) -> usize {
        let lowest = self.model.blocks.all().fold(f64::INFINITY, f64::min);
        self.model.blocks.all().filter(|&x| x == lowest).count()
    }
}
