//! Starting values: L-moments, moved until the support holds every value.

use super::fit::Fit;
use super::lmoments::{self, sample_lmoments};
use crate::distribution::Params;
use crate::error::Failure;
use crate::model::durations::Durations;
use crate::model::scheme::Scheme;
use crate::model::spec::ScaleLink;
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::sorted::{ascending, sort};

/// L-moments give a poor location and scale as the shape nears ±1.
const MODERATE_SHAPE: f64 = 0.7;
/// A law whose shapes reach further than ±1 may start further out, by up to this factor.
const WIDEST_SHAPES: f64 = 2.0;
/// Above this, a kappa's lower end tends to cut off some of the values.
const MODERATE_SECOND_SHAPE: f64 = 0.2;
/// In the log of the location, for a standard deviation of a covariate. A location near zero would give more.
const MODERATE_GROWTH: f64 = 0.5;
/// For each value. Just inside a lower endpoint the likelihood is finite, but too steep for Newton's method.
const LEAST_MEAN_LOGLIK: f64 = -30.0;
/// The first repairs shrink the shape. The last of them sets it to 0, where the support has no end.
const SHAPE_REPAIRS: i32 = 6;
/// Five of these leave under a tenth of the shape.
const SHAPE_FACTOR: f64 = 0.6;
/// Repairs up to this one widen the scale, by up to 1e8 in all.
const SCALE_REPAIRS: i32 = 50;
/// Small, so that the start stays near the L-moment estimate.
const SCALE_FACTOR: f64 = 1.5;
/// The remaining repairs shift the location, by up to 1e5 scales in all.
const MOST_REPAIRS: i32 = 90;
/// In scales. Small, since a value is seldom far outside the support.
const FIRST_SHIFT: f64 = 0.3;
/// Shifts grow, so that a distant value is reached too.
const SHIFT_FACTOR: f64 = 1.4;

impl Fit {
    /// The parameters that are not estimated.
    fn known(&self) -> [Option<f64>; 3] {
        let design = &self.model.design;
        let unlink = |scale: f64| if design.link == ScaleLink::Log { scale.exp() } else { scale };
        [design.terms[LOC].fixed(), design.terms[SCALE].fixed().map(unlink), design.terms[SHAPE].fixed()]
    }

    pub(super) fn set_constant(&mut self, which: usize, value: f64) {
        let design = &self.model.design;
        let predictor = if which == SCALE { design.link_scale(value) } else { value };
        design.terms[which].set_constant(self.model.blocks.n, predictor, &mut self.beta);
    }

    /// Of the maxima, on the scale of the law's location.
    fn lmoments(&mut self) -> [f64; 4] {
        if !self.model.law.is_logarithmic() {
            return sample_lmoments(self.model.ascending());
        }
        sample_lmoments(&ascending(self.linear_maxima()))
    }

    /// The maxima on the scale of the law's location. A censored zero has no logarithm, and takes its limit's.
    fn linear_maxima(&self) -> Vec<f64> {
        let law = self.model.law;
        let linear = |x: f64| Some(law.linearize(x)).filter(|y| y.is_finite());
        self.model
            .blocks
            .maxima()
            .map(|x| linear(x).unwrap_or_else(|| law.linearize(self.model.gauge.limit)))
            .collect()
    }

    /// The member of the law that has these L-moments. Any second shape goes into the coefficients.
    fn matching(&mut self, moments: [f64; 4], known: [Option<f64>; 3]) -> Option<Params> {
        if self.model.scheme == Scheme::Excesses {
            return lmoments::estimate(Scheme::Excesses, moments, known);
        }
        let (law, params) = self.model.design.law(&self.beta).match_lmoments(moments, known)?;
        self.beta[self.model.design.second_shape()].fill(law.h);
        Some(params)
    }

    pub(super) fn match_lmoments(&mut self) -> Result<(), Failure> {
        let moments = self.lmoments();
        let failure = if self.model.law.has_second_shape() { Failure::NoKappa } else { Failure::LMoments };
        let params = self.matching(moments, self.known()).ok_or(failure)?;
        self.set_constants(params);
        Ok(())
    }

    /// For a replicate with more L-kurtosis than any kappa, the generalised logistic stands in, as in Hosking
    /// and Wallis's simulations. Leaving such replicates out would lose the heaviest tails.
    pub(super) fn match_nearest_kappa(&mut self) -> Result<(), Failure> {
        let moments = self.lmoments();
        let [loc, scale, _] = self.known();
        self.beta[self.model.design.second_shape()].fill(-1.0);
        let params = self.matching(moments, [loc, scale, Some(moments[2] / moments[1])]);
        // The kappas have no gap above an L-kurtosis of τ₃², so a sample beyond that lies above them all.
        let is_above = |params: &Params| moments[3] / moments[1] > params.shape.powi(2);
        self.set_constants(params.filter(is_above).ok_or(Failure::NoKappa)?);
        Ok(())
    }

    fn set_constants(&mut self, params: Params) {
        for (which, value) in [params.loc, params.scale, params.shape].into_iter().enumerate() {
            self.set_constant(which, value);
        }
    }

    /// Starts from the L-moments of the maxima, less any trend, at `shape` if that is given.
    pub(crate) fn start(&mut self, shape: Option<f64>) -> bool {
        if self.model.is_process() {
            return self.start_process(shape);
        }
        if let Some(durations) = self.model.design.scaling.as_ref().and_then(|scaling| scaling.durations) {
            return self.start_durations(durations, shape);
        }
        let scheme = self.model.scheme;
        let n = self.model.blocks.n;
        let mut trend = Vec::new();
        let moments = if self.model.design.terms[LOC].is_constant() {
            self.lmoments()
        } else {
            let term = &self.model.design.terms[LOC];
            let maxima = self.linear_maxima();
            term.project(n, |block| maxima[block], &mut self.beta);
            trend.extend((0..n).map(|block| term.predict(block, &self.beta)));
            let mut residuals: Vec<f64> = maxima.iter().zip(&trend).map(|(x, trend)| x - trend).collect();
            sort(&mut residuals);
            sample_lmoments(&residuals)
        };
        let [loc, scale, fixed_shape] = self.known();
        let second_shape = self.model.design.second_shape();
        self.beta[second_shape.clone()].fill(0.0);
        let matched = || self.matching(moments, [None; 3]).map_or(0.0, |params| params.shape);
        let guess = shape.or(fixed_shape).unwrap_or_else(matched);
        let reach = MODERATE_SHAPE * self.model.law.bounded_shapes().start.abs().clamp(1.0, WIDEST_SHAPES);
        let moderate = guess.clamp(-reach, reach);
        self.beta[second_shape].iter_mut().for_each(|h| *h = h.min(MODERATE_SECOND_SHAPE));
        let params = self.matching(moments, [loc, scale, Some(moderate)]);
        let loc = params.map_or(if scheme == Scheme::Blocks { moments[0] } else { 0.0 }, |params| params.loc);
        let scale = params.map_or(1.0, |params| params.scale);
        if trend.is_empty() {
            self.set_constant(LOC, loc);
        } else {
            self.model.design.terms[LOC].project(n, |block| trend[block] + loc, &mut self.beta);
        }
        self.set_constant(SCALE, scale);
        self.set_constant(SHAPE, shape.unwrap_or(moderate));
        self.turn_trend_into_growth();
        self.repair(shape.is_none())
    }

    /// Starts from exponential excesses at a steady rate, whose support holds every value.
    fn start_process(&mut self, shape: Option<f64>) -> bool {
        let model = &self.model;
        let n = model.blocks.n;
        let excesses = model.blocks.maxima().zip(&model.thresholds).map(|(x, threshold)| x - threshold);
        let scale = self.known()[SCALE].unwrap_or(excesses.sum::<f64>() / n as f64);
        let rate = n as f64 / model.exposures().map(|(_, blocks)| blocks).sum::<f64>();
        model.design.terms[LOC].project(
            n,
            |block| model.thresholds[block] + scale * rate.ln(),
            &mut self.beta,
        );
        self.set_constant(SCALE, scale);
        self.set_constant(SHAPE, shape.unwrap_or(0.0));
        self.turn_trend_into_growth();
        self.repair(shape.is_none())
    }

    /// Starts from a line through the logarithms, and a Gumbel law for the values brought to one hour.
    fn start_durations(&mut self, durations: Durations, shape: Option<f64>) -> bool {
        let model = &self.model;
        let units = model.units;
        let hours = |block: usize| model.design.terms[LOC].row(block)[1];
        let shortest = (0..model.blocks.n).map(hours).fold(f64::INFINITY, f64::min);
        let offset = durations.offset.unwrap_or(shortest.min(1.0) / 2.0);
        let ratios = (0..model.blocks.n).map(|block| Durations::log_ratio(hours(block), offset));
        let points = ratios.zip(model.blocks.maxima().map(|x| units.restore(x)));
        let wet: Vec<(f64, f64)> = points.filter(|point| point.1 > 0.0).collect();
        let mean = wet.iter().map(|point| point.0).sum::<f64>() / wet.len() as f64;
        let products: f64 = wet.iter().map(|(ratio, x)| (ratio - mean) * x.ln()).sum();
        let squares: f64 = wet.iter().map(|(ratio, _)| (ratio - mean).powi(2)).sum();
        let exponent = durations.exponent.unwrap_or(-products / squares);
        let hourly = ascending(wet.iter().map(|(ratio, x)| units.standardize(x * (exponent * ratio).exp())));
        let gumbel = lmoments::estimate(Scheme::Blocks, sample_lmoments(&hourly), [None, None, Some(0.0)]);
        let Some(params) = gumbel else { return false };
        self.set_constant(LOC, params.loc);
        self.set_constant(SCALE, params.scale);
        self.set_constant(SHAPE, shape.unwrap_or(0.0));
        self.beta[durations.free()] = offset;
        if durations.exponent.is_none() {
            self.beta[1] = exponent;
        }
        self.repair(shape.is_none())
    }

    /// Under scaling, the slopes are shares of the location.
    fn turn_trend_into_growth(&mut self) {
        let Some(scaling) = &self.model.design.scaling else { return };
        let height = scaling.height(&self.beta);
        for slope in &mut self.beta[1..self.model.design.terms[LOC].span.end] {
            *slope = (*slope / height).clamp(-MODERATE_GROWTH, MODERATE_GROWTH);
        }
    }

    /// Moves the coefficients until every value lies well inside the support.
    pub(crate) fn repair(&mut self, shape_may_move: bool) -> bool {
        let least = LEAST_MEAN_LOGLIK * (self.model.blocks.n * self.model.blocks.r) as f64;
        let [loc, scale, shape] = self.model.design.terms.each_ref().map(|term| term.span.clone());
        let mut defined = self.begin();
        for attempt in 0..MOST_REPAIRS {
            if defined && self.solver.current.value - self.model.penalty.value(&self.beta) > least {
                break;
            }
            if shape_may_move && !shape.is_empty() && attempt < SHAPE_REPAIRS {
                let factor = if attempt + 1 < SHAPE_REPAIRS { SHAPE_FACTOR } else { 0.0 };
                self.beta[shape.clone()].iter_mut().for_each(|beta| *beta *= factor);
            } else if !scale.is_empty() && attempt < SCALE_REPAIRS {
                self.set_constant(SCALE, SCALE_FACTOR * self.model.points.get(0).scale);
            } else if !loc.is_empty() {
                // The scale is fixed, or a prior caps it.
                let point = self.model.points.get(0);
                let shift = FIRST_SHIFT * SHIFT_FACTOR.powi(attempt % SCALE_REPAIRS);
                self.set_constant(LOC, point.loc - point.scale * shift * point.shape.signum());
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
}
