//! Numbers derived from a fit. Each gets profile, delta, bootstrap and posterior limits from the one trait.

mod attribution;
mod coefficient;
pub(crate) mod conditions;
mod level;
mod mean;
mod probability;

use self::attribution::{Climates, IntensityChange, ProbabilityRatio};
use self::coefficient::{Coefficient, ScaledLocation};
use self::conditions::{Conditions, Scenario};
use self::level::Level;
use self::mean::Mean;
use self::probability::Probability;
use crate::distribution::Family;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::model::likelihood::Model;
use crate::numeric::quadratic::Quadratic;

/// A scalar function of a model's coefficients.
///
/// Limits are found on a *working scale*, on which it is smooth and of order one, and then reported.
pub(crate) trait Quantity {
    /// The working value and its derivatives in the standardised coefficients, when the log of the
    /// rate of exceedance is `log_rate` above its estimate.
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic);

    /// The value in the user's terms. It must be monotone.
    fn report(&self, working: f64) -> f64;

    /// For a quantity that can be infinite, which a profile cannot start from: another way to fix its value.
    fn as_inverse(&self) -> Option<&dyn Inverse> {
        None
    }

    /// Whether it is the shape, for which the edge at −1 is no limit.
    fn is_shape(&self) -> bool {
        false
    }
}

/// A quantity that takes a working value exactly when some smooth quantity equals a known level.
pub(crate) trait Inverse {
    /// That smooth quantity, which rises with the working value.
    fn given(&self, working: f64) -> Box<dyn Quantity + '_>;

    /// The known level, on the smooth quantity's working scale.
    fn level(&self) -> f64;

    /// The working values worth searching. Beyond the second, the quantity counts as infinite.
    fn range(&self) -> [f64; 2];
}

/// A request for a quantity, in the user's units.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Target<'a> {
    /// The coefficients, weighted and added up.
    Linear(&'a [f64]),
    /// The level `x` with `Σ exp(−yᵢ(x)) = exp(−reduced)` over the rows of a scenario.
    ///
    /// With one row this is the quantile whose reduced variate is `reduced`.
    Level {
        /// The covariate values.
        scenario: &'a Scenario,
        /// Minus the log of the expected number of exceedances.
        reduced: f64,
    },
    /// The mean of an extreme. It is infinite if the shape is 1 or more.
    Mean {
        /// One row of covariate values.
        scenario: &'a Scenario,
        /// As for a level.
        reduced: f64,
        /// `Gpd` for the values beyond that level, and `Gev` for the maximum of the time in which it is passed once.
        law: Family,
    },
    /// The chance that a level is passed at least once.
    Probability {
        /// The covariate values.
        scenario: &'a Scenario,
        /// The level.
        level: f64,
        /// How many blocks or exceedances each row of the scenario stands for.
        count: f64,
    },
    /// How many times likelier a level is to be passed in the first row of a scenario than in the second.
    /// It is NaN if the level is beyond both endpoints.
    ProbabilityRatio {
        /// The factual and the counterfactual covariates.
        scenario: &'a Scenario,
        /// The level.
        level: f64,
        /// How many blocks or exceedances the chances are for.
        count: f64,
    },
    /// A level, less the one that is as likely in the second row of a scenario as it is in the first.
    IntensityChange {
        /// The factual and the counterfactual covariates.
        scenario: &'a Scenario,
        /// The level.
        level: f64,
    },
}

impl Target<'_> {
    pub(crate) fn quantity(self, model: &Model) -> Result<Box<dyn Quantity>> {
        Ok(match self {
            Self::Linear(weights) => match (&model.design.scaling, weights) {
                (Some(scaling), &[weight, ref others @ ..]) if weight != 0.0 => {
                    require(
                        others.iter().all(|&other| other == 0.0),
                        "a scaled location cannot be added to others",
                    )?;
                    let sign = weight * model.units.center.signum();
                    Box::new(ScaledLocation { scaling: scaling.clone(), sign })
                }
                _ => Box::new(Coefficient::new(model, weights)?),
            },
            Self::ProbabilityRatio { scenario, level, count } => {
                Box::new(ProbabilityRatio { climates: Climates::new(model, scenario, level)?, count })
            }
            Self::IntensityChange { scenario, level } => {
                Box::new(IntensityChange(Climates::new(model, scenario, level)?))
            }
            Self::Level { scenario, reduced } => {
                Box::new(Level::new(Conditions::new(model, scenario)?, reduced))
            }
            Self::Mean { scenario, reduced, law } => {
                Box::new(Mean::new(Conditions::new(model, scenario)?, reduced, law)?)
            }
            Self::Probability { scenario, level, count } => {
                Box::new(Probability::new(Conditions::new(model, scenario)?, level, count))
            }
        })
    }
}

impl Fit {
    pub(crate) fn expansion(&self, quantity: &dyn Quantity, log_rate: f64) -> Quadratic {
        let mut expansion = Quadratic::dense(self.beta.len());
        quantity.expand(&self.beta, log_rate, &mut expansion);
        expansion
    }

    /// The estimate of `target`, and its gradient in the coefficients.
    pub fn estimate(&self, target: Target) -> Result<(f64, Vec<f64>)> {
        let quantity = target.quantity(&self.model)?;
        let expansion = self.expansion(&*quantity, 0.0);
        let slope = central_difference(|step| quantity.report(expansion.value + step));
        let gradient = self.model.design.gradient_for_user(&self.beta, &expansion.gradient);
        Ok((quantity.report(expansion.value), gradient.iter().map(|part| part * slope).collect()))
    }

    /// `target` under each row of `draws` of the coefficients, with what each adds to the log of the rate.
    pub fn evaluate(&self, target: Target, draws: &[f64], log_rates: &[f64]) -> Result<Vec<f64>> {
        let size = self.beta.len();
        require(
            draws.len() == size * log_rates.len(),
            "there must be one row of coefficients for each rate",
        )?;
        let quantity = target.quantity(&self.model)?;
        let mut beta = vec![0.0; size];
        let mut expansion = Quadratic::dense(size);
        let value = |(index, &log_rate): (usize, &f64)| {
            self.model.design.standardize(&draws[index * size..][..size], &mut beta);
            quantity.expand(&beta, log_rate, &mut expansion);
            quantity.report(expansion.value)
        };
        Ok(crate::interrupt::paced(log_rates.iter().enumerate()).map(value).collect())
    }

    /// The level of `scenario` under each row of `draws` of the coefficients, at the matching `reduced`.
    pub fn levels(&self, scenario: &Scenario, draws: &[f64], reduced: &[f64]) -> Result<Vec<f64>> {
        self.evaluate(Target::Level { scenario, reduced: 0.0 }, draws, reduced)
    }
}

/// The slope at zero of a smooth function of an argument of order one.
pub(crate) fn central_difference(function: impl Fn(f64) -> f64) -> f64 {
    /// Leaves about seven digits, between rounding and curvature.
    const STEP: f64 = 1e-3;
    (function(STEP) - function(-STEP)) / (2.0 * STEP)
}
