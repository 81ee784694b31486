//! A quantity as a smooth function of a model's coefficients, which is what its limits are found from.

use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::numeric::quadratic::Quadratic;

/// A scalar function of a model's coefficients.
///
/// Limits are found on a *working scale*, on which it is smooth and of order one, and then reported.
pub trait Quantity {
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

    /// Whether it is a level, or fixed by one, which no likelihood lets fall to −∞.
    fn is_bounded_below(&self) -> bool {
        false
    }

    /// Whether it is a mean, which is infinite wherever the shape reaches 1.
    fn is_mean(&self) -> bool {
        false
    }
}

/// A quantity that takes a working value exactly when some smooth quantity equals a known level.
pub trait Inverse {
    /// That smooth quantity, which rises with the working value.
    fn given(&self, working: f64) -> Box<dyn Quantity + '_>;

    /// The known level, on the smooth quantity's working scale.
    fn level(&self) -> f64;

    /// The working values worth searching. Beyond the second, the quantity counts as infinite.
    fn range(&self) -> [f64; 2];
}

/// [`Quantity::expand`], completed with the derivatives in a law's second shape.
pub(crate) fn expand_whole(
    quantity: &dyn Quantity,
    has_second_shape: bool,
    beta: &[f64],
    log_rate: f64,
    out: &mut Quadratic,
) {
    if !has_second_shape {
        return quantity.expand(beta, log_rate, out);
    }
    out.expand_with_differences(beta, |beta, out| {
        quantity.expand(beta, log_rate, out);
        true
    });
}

impl Fit {
    pub(crate) fn expansion(&self, quantity: &dyn Quantity, log_rate: f64) -> Quadratic {
        let mut expansion = Quadratic::dense(self.beta.len());
        expand_whole(quantity, self.model.law.has_second_shape(), &self.beta, log_rate, &mut expansion);
        expansion
    }

    /// The estimate of `quantity`.
    pub fn estimate(&self, quantity: &dyn Quantity) -> f64 {
        quantity.report(self.expansion(quantity, 0.0).value)
    }

    /// `quantity` under each row of `draws` of the coefficients, with what each adds to the log of the rate.
    pub fn evaluate(&self, quantity: &dyn Quantity, draws: &[f64], log_rates: &[f64]) -> Result<Vec<f64>> {
        let size = self.beta.len();
        require(
            draws.len() == size * log_rates.len(),
            "there must be one row of coefficients for each rate",
        )?;
        let mut beta = vec![0.0; size];
        let mut expansion = Quadratic::dense(size);
        let value = |(index, &log_rate): (usize, &f64)| {
            self.model.design.standardize(&draws[index * size..][..size], &mut beta);
            quantity.expand(&beta, log_rate, &mut expansion);
            quantity.report(expansion.value)
        };
        Ok(paced(log_rates.iter().enumerate()).map(value).collect())
    }
}
