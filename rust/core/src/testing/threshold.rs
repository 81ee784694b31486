//! Tests that the excesses over a threshold follow the generalised Pareto law.

use super::edf::Edf;
use super::edf_law::Precision;
use super::moran::Moran;
use super::piecewise::PiecewiseShape;
use super::verdict::{Tails, Verdict, observe};
use crate::bootstrap::parametric::Statistic;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result, require, require_count};
use crate::estimate::fit::Fit;
use crate::estimate::search::IRREGULAR_SHAPE;
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};
use crate::numeric::gamma::chi_square_tail;

/// With fewer exceedances the limit laws of the statistics do not hold even roughly.
pub(crate) const MIN_TESTED: usize = 10;
/// Hardly one bootstrap in a thousand would reach a statistic whose p-value by the limit law is below this,
/// so none is drawn.
const GROSS_MISFIT: f64 = 1e-6;
/// Of half a cell over the scale. The density is then so nearly flat across a cell that ties may be spread evenly.
const FINE_CELL: f64 = 0.05;

/// A test of the generalised Pareto law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThresholdTest {
    /// Anderson–Darling.
    AndersonDarling,
    /// Cramér–von Mises.
    CramerVonMises,
    /// Moran's, for data without ties.
    Moran,
    /// Northrop and Coleman's score test.
    Score,
}

impl ThresholdTest {
    /// Tests `excesses` that were rounded to `rounding`, as [`crate::Excesses`] gives them.
    ///
    /// The p-value is asymptotic unless `bootstrap` is set, or the limit law does not hold.
    pub fn run(
        self,
        excesses: &[f64],
        rounding: f64,
        bootstrap: bool,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Verdict> {
        require_count("exceedances", excesses.len(), MIN_TESTED)?;
        let mut spec = Spec::new(Scheme::Excesses);
        spec.recording.rounding = rounding;
        if self == Self::Moran {
            refuse_ties(excesses)?;
            (spec.estimator, spec.recording.rounding) = (Estimator::Spacings, 0.0);
        }
        self.run_on(&Fit::new(excesses, 1, &spec)?, bootstrap, replicates, runner)
    }

    /// Tests a fit by the estimator that this test needs.
    pub fn run_on(
        self,
        fit: &Fit,
        bootstrap: bool,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Verdict> {
        self.run_to(Precision::Full, fit, bootstrap, replicates, runner)
    }

    pub(crate) fn run_to(
        self,
        precision: Precision,
        fit: &Fit,
        bootstrap: bool,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Verdict> {
        let (point, grid) = (fit.model.points.get(0), fit.model.gauge.grid);
        let edf = if self == Self::CramerVonMises { Edf::CramerVonMises } else { Edf::AndersonDarling };
        if !fit.model.design.is_stationary() {
            let is_edf = matches!(self, Self::AndersonDarling | Self::CramerVonMises);
            require(is_edf, "with covariates, the test must be 'ad' or 'cvm'")?;
            // Covariates in the scale leave the limit law as it is, so long as it has an intercept (Loynes, 1980).
            let [_, scale, shape] = &fit.model.design.terms;
            let has_limit = scale.intercept
                && shape.is_constant()
                && shape.fixed().is_none()
                && point.shape > IRREGULAR_SHAPE;
            let is_fine = |block: usize| fit.model.gauge.half < FINE_CELL * fit.model.points.get(block).scale;
            if bootstrap || !has_limit || !(0..fit.n()).all(is_fine) {
                return Verdict::parametric(fit, &edf, Tails::Upper, replicates, runner);
            }
            let value = edf.of_spread_excesses(fit);
            return Verdict::asymptotic(value, edf.exact_pvalue(value, point.shape, precision));
        }
        let (statistic, has_limit): (&dyn Statistic, bool) = match self {
            Self::AndersonDarling | Self::CramerVonMises => (&edf, point.shape > IRREGULAR_SHAPE),
            Self::Moran => (&Moran, true),
            Self::Score => (&PiecewiseShape, point.shape > IRREGULAR_SHAPE && grid.is_none()),
        };
        if bootstrap {
            return Verdict::parametric(fit, statistic, Tails::Upper, replicates, runner);
        }
        let value = observe(fit, statistic, replicates)?;
        let edf_pvalue = |precision: Precision| match grid {
            Some(grid) => edf.grouped_pvalue(value, &point, grid.step, precision),
            // The endpoint of a shorter tail is as good as known, so all share one limit law.
            None => edf.exact_pvalue(value, point.shape.max(IRREGULAR_SHAPE), precision),
        };
        let is_gross =
            || self != Self::Score && edf_pvalue(Precision::RoughBelow(GROSS_MISFIT)) < GROSS_MISFIT;
        if !has_limit && !is_gross() {
            let smaller = (self != Self::Score).then(|| fit.with_fewer_excesses()).flatten();
            return Verdict::sequential(
                smaller.as_ref().unwrap_or(fit),
                statistic,
                value,
                replicates,
                runner,
            );
        }
        let pvalue = match self {
            Self::Moran => chi_square_tail(fit.n(), value),
            Self::Score => chi_square_tail(PiecewiseShape::with_freedom(fit, &mut Vec::new()).1, value),
            Self::AndersonDarling | Self::CramerVonMises => edf_pvalue(precision),
        };
        Verdict::asymptotic(value, pvalue)
    }
}

fn refuse_ties(excesses: &[f64]) -> Result<()> {
    let sorted = crate::numeric::sorted::ascending(excesses.iter().copied());
    require(!sorted.is_empty(), "every excess is missing")?;
    match sorted.windows(2).filter(|pair| pair[0] == pair[1]).count() {
        0 => Ok(()),
        ties => Err(Error::invalid(format!(
            "Moran's test is not valid on tied data, and {ties} of the {} exceedances repeat another; \
             use the Anderson-Darling test, which allows for rounding",
            sorted.len()
        ))),
    }
}
