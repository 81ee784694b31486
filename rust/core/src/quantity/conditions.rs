//! A model at the covariate values at which a quantity is wanted.

use crate::distribution::{Family, Params};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::model::design::Design;
use crate::model::likelihood::Model;
use crate::model::scenario::Scenario;
use crate::numeric::jet::{Jet, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::Quadratic;
use crate::sample::units::Units;

/// A [`Scenario`] joined to a model, in standardised units.
#[derive(Clone)]
pub(crate) struct Conditions {
    design: Design,
    bases: Vec<f64>,
    /// Of levels, which are measured from the first row's base.
    pub units: Units,
    pub family: Family,
}

impl Conditions {
    /// `threshold` is added to every base.
    pub fn new(model: &Model, scenario: &Scenario, threshold: f64) -> Result<Self> {
        require(!scenario.bases.is_empty(), "a scenario needs at least one row")?;
        let first = scenario.bases[0];
        Ok(Self {
            design: model.design.at(&scenario.matrices, scenario.bases.len())?,
            bases: scenario.bases.iter().map(|base| (base - first) / model.units.spread).collect(),
            units: Units { center: model.units.center + (first + threshold), ..model.units },
            family: model.family,
        })
    }

    pub fn rows(&self) -> usize {
        self.bases.len()
    }

    pub fn has_one_shape(&self) -> bool {
        self.design.terms[SHAPE].is_constant()
    }

    pub fn point(&self, row: usize, beta: &[f64]) -> Point<f64> {
        let point = self.design.point(row, beta);
        Point { loc: point.loc + self.bases[row], ..point }
    }

    /// Adds to `out` a function of one row's parameters, as a function of the coefficients.
    pub fn accumulate(
        &self,
        row: usize,
        beta: &[f64],
        point: &Point<f64>,
        jet: Jet<f64>,
        out: &mut Quadratic,
    ) {
        self.design.accumulate(row, beta, point.scale, jet, out);
    }
}

impl Fit {
    /// The parameters at each row of `scenario`, for each of `count` rows of `coefficients` in turn.
    /// A scale that is not positive is NaN.
    pub fn params_at(&self, scenario: &Scenario, coefficients: &[f64], count: usize) -> Result<Vec<Params>> {
        let size = self.beta.len();
        require(coefficients.len() == size * count, "the coefficients do not match the model")?;
        let conditions = Conditions::new(&self.model, scenario, 0.0)?;
        let mut beta = vec![0.0; size];
        let mut params = Vec::with_capacity(count * conditions.rows());
        for draw in paced(0..count) {
            self.model.design.standardize(&coefficients[draw * size..][..size], &mut beta);
            params.extend(
                (0..conditions.rows()).map(|row| conditions.units.params(&conditions.point(row, &beta))),
            );
        }
        Ok(params)
    }
}
