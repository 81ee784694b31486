//! The estimators of the flood-index model.

use super::model::Region;
use super::stationary::Stationary;
use crate::error::{Failure, Result, require};
use crate::estimate::alternate::{MAX_ROUNDS, SETTLED, largest_change};
use crate::numeric::newton::{Newton, Outcome};
use crate::numeric::quadratic::{Quadratic, dot};

/// How the site means, the dispersion and the shape are estimated. Slopes are always by likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionalMethod {
    /// The independence likelihood.
    Likelihood,
    /// Product spacings.
    Spacings,
    /// L-moments. With covariates this is the hybrid method.
    LMoments,
}

/// A region with its estimated coefficients.
#[derive(Clone, Debug)]
pub struct RegionalFit {
    pub(crate) region: Region,
    pub(crate) beta: Vec<f64>,
    method: RegionalMethod,
    solver: Newton,
    stationary: Stationary,
}

impl RegionalFit {
    /// Fits `region`.
    pub fn new(region: Region, method: RegionalMethod) -> Result<Self> {
        let mut fit = Self::unfitted(region, method);
        fit.estimate()?;
        Ok(fit)
    }

    /// Rebuilds a fit from coefficients found earlier.
    pub fn with_coefficients(region: Region, method: RegionalMethod, coefficients: &[f64]) -> Result<Self> {
        require(coefficients.len() == region.size(), "the coefficients do not match the model")?;
        let beta = coefficients.iter().enumerate().map(|(k, value)| value / region.unit_of(k)).collect();
        Ok(Self { beta, ..Self::unfitted(region, method) })
    }

    fn unfitted(region: Region, method: RegionalMethod) -> Self {
        let solver = Newton::new(Quadratic::arrowhead(region.sites, region.size() - region.sites));
        Self { beta: vec![0.0; region.size()], region, method, solver, stationary: Stationary::default() }
    }

    /// The estimated coefficients.
    pub fn coefficients(&self) -> impl Iterator<Item = f64> {
        self.beta.iter().enumerate().map(|(k, beta)| beta * self.region.unit_of(k))
    }

    /// The independence log-likelihood, or −∞.
    pub fn log_likelihood(&mut self) -> f64 {
        let jacobian = self.region.cells.depths.iter().sum::<f64>() * self.region.unit.ln();
        if self.solver.start_at(&mut self.region, &self.beta) {
            self.solver.current.value - jacobian
        } else {
            f64::NEG_INFINITY
        }
    }

    pub(crate) fn estimate(&mut self) -> std::result::Result<(), Failure> {
        let has_slopes = self.beta.len() > self.region.intercepts();
        self.start()?;
        if self.method == RegionalMethod::LMoments && !has_slopes {
            return Ok(());
        }
        self.solver.held.fill(false);
        self.repair()?;
        if self.method == RegionalMethod::Likelihood || has_slopes {
            let start = self.beta.clone();
            if self.solver.climb(&mut self.region, &mut self.beta) != Outcome::Interior {
                let shape = self.beta[self.region.sites + 1];
                self.beta = start;
                if self.method == RegionalMethod::Likelihood {
                    return self
                        .climb_from_gumbel()
                        .map_err(|failure| if shape < -0.9 { Failure::ShortTail } else { failure });
                }
            }
        }
        if self.method == RegionalMethod::Likelihood { Ok(()) } else { self.alternate(has_slopes) }
    }

    /// Location slopes by least squares, and the rest by the L-moments of what is left.
    fn start(&mut self) -> std::result::Result<(), Failure> {
        let (region, first) = (&self.region, self.region.intercepts());
        self.beta.fill(0.0);
        let slopes = &mut self.beta[first..first + region.location_slopes()];
        let count: f64 = region.cells.depths.iter().sum();
        for site in 0..region.sites {
            let mean =
                region.observed(site).map(|(_, x)| x).sum::<f64>() / region.observed(site).count() as f64;
            for (cell, x) in region.observed(site) {
                slopes
                    .iter_mut()
                    .zip(region.row(cell))
                    .for_each(|(slope, covariate)| *slope += covariate * (x - mean) / count);
            }
        }
        self.stationary.fill(region, |_, cell, x| x - dot(slopes, region.row(cell)));
        self.stationary.match_lmoments(&mut self.beta)
    }

    /// Shrinks the shape and the slopes, then widens the dispersion, until every value is well inside the support.
    fn repair(&mut self) -> std::result::Result<(), Failure> {
        let (sites, comfortable) = (self.region.sites, -30.0 * self.region.cells.n as f64);
        for attempt in 0..60 {
            if self.solver.start_at(&mut self.region, &self.beta) && self.solver.current.value > comfortable {
                return Ok(());
            }
            self.beta[sites + 1] *= 0.6;
            if attempt > 2 {
                self.beta[sites + 2..].iter_mut().for_each(|slope| *slope *= 0.7);
                self.beta[sites] += 0.2;
            }
        }
        Err(Failure::NotConverged)
    }

    /// A second try, which settles the rest before it lets the shape go.
    fn climb_from_gumbel(&mut self) -> std::result::Result<(), Failure> {
        let shape = self.region.sites + 1;
        self.beta[shape] = 0.0;
        self.repair()?;
        self.solver.held[shape] = true;
        self.solver.climb(&mut self.region, &mut self.beta);
        self.solver.held[shape] = false;
        self.solver.maximize(&mut self.region, &mut self.beta).into_result()
    }

    /// Alternates the rest, given the slopes, with the slopes, given the rest.
    /// If that never settles, the first round stands: it keeps the slopes of the full likelihood.
    fn alternate(&mut self, has_slopes: bool) -> std::result::Result<(), Failure> {
        let (first, mut first_round) = (self.region.intercepts(), Vec::new());
        for round in 0..MAX_ROUNDS {
            let before = self.beta.clone();
            self.stationary.remove_slopes(&self.region, &self.beta);
            self.solver.held.iter_mut().enumerate().for_each(|(k, held)| *held = k >= first);
            match self.method {
                RegionalMethod::LMoments => self.stationary.match_lmoments(&mut self.beta)?,
                _ => self.solver.maximize(&mut self.stationary, &mut self.beta).into_result()?,
            }
            let matched = self.beta.clone();
            self.solver.held.iter_mut().for_each(|held| *held = !*held);
            // L-moments can leave a value outside the support. Then the last slopes stand.
            let moved =
                has_slopes && self.solver.maximize(&mut self.region, &mut self.beta) == Outcome::Interior;
            if !moved || largest_change(&self.beta[first..], &before[first..]) < SETTLED {
                self.beta = matched;
                return Ok(());
            }
            if round == 0 {
                first_round = matched;
            }
            // Shorter steps break a cycle.
            let length = 8.0 / (round as f64).max(8.0);
            self.beta
                .iter_mut()
                .zip(before)
                .skip(first)
                .for_each(|(slope, before)| *slope = before + length * (*slope - before));
        }
        self.beta = first_round;
        Ok(())
    }
}
