//! A model at the covariate values at which a quantity is wanted.

use crate::distribution::Params;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::law::table::Law;
use crate::model::design::Design;
use crate::model::likelihood::Model;
use crate::model::scenario::Scenario;
use crate::model::scheme::Scheme;
use crate::numeric::jet::{Jet, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::Quadratic;
use crate::sample::units::Units;

/// A [`Scenario`] joined to a model, in standardised units.
#[derive(Clone)]
pub(crate) struct Conditions {
    design: Design,
    bases: Vec<f64>,
    /// Of levels on the scale of the location, which are measured from the first row's base.
    pub units: Units,
    pub scheme: Scheme,
    law: Law,
}

impl Conditions {
    /// `threshold` is added to every base.
    pub fn new(model: &Model, scenario: &Scenario, threshold: f64) -> Result<Self> {
        require(!scenario.bases.is_empty(), "a scenario needs at least one row")?;
        let first = scenario.bases[0];
        let units = model.units.of_parameters(model.law);
        Ok(Self {
            design: model.design.at(&scenario.matrices, scenario.bases.len())?,
            bases: scenario.bases.iter().map(|base| (base - first) / units.spread).collect(),
            units: Units { center: units.center + (first + threshold), ..units },
            scheme: model.scheme,
            law: model.law,
        })
    }

    pub fn rows(&self) -> usize {
        self.bases.len()
    }

    /// The law of the working levels.
    pub fn law(&self, beta: &[f64]) -> Law {
        self.design.law(beta).linear()
    }

    /// An oriented level as a working one: standardised, and on the scale of the law's location.
    pub fn standardize(&self, level: f64) -> Result<f64> {
        let linear = self.law.linearize(level);
        require(
            !linear.is_infinite() || level.is_infinite(),
            "this law takes logarithms, so a level must be positive",
        )?;
        Ok(self.units.standardize(linear))
    }

    /// The inverse of [`Conditions::standardize`].
    pub fn restore(&self, working: f64) -> f64 {
        self.law.restore(self.units.restore(working))
    }

    /// In the data's unit, how far a working level lies above one that is `gap` lower.
    pub fn restore_gap(&self, working: f64, gap: f64) -> f64 {
        if self.law.is_logarithmic() {
            self.restore(working) - self.restore(working - gap)
        } else {
            self.units.spread * gap
        }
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
