//! A scale on which the limits of a far level are as easy to find as those of a near one.
//!
//! A level grows exponentially with the shape, so its estimate can be 1e20 times its lower limit.
//! Profile limits do not depend on the scale, and on this one such a level is nearly linear in the shape.

use crate::numeric::quadratic::Quadratic;
use crate::quantity::function::{Quantity, expand_whole};

/// The scale is linear well below this and logarithmic well above it. Most working values are below.
const LINEAR_RANGE: f64 = 8.0;
/// The compressed value of about 1e295. Derivatives overflow soon after, so beyond it counts as infinite.
pub const HORIZON: f64 = 678.0 * LINEAR_RANGE;

/// The inverse hyperbolic sine of a quantity.
pub struct Compressed<'a> {
    pub quantity: &'a dyn Quantity,
    /// Of the law.
    pub has_second_shape: bool,
}

impl Compressed<'_> {
    /// The working value of the quantity itself.
    pub fn restore(compressed: f64) -> f64 {
        LINEAR_RANGE * (compressed / LINEAR_RANGE).sinh()
    }
}

impl Quantity for Compressed<'_> {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        expand_whole(self.quantity, self.has_second_shape, beta, log_rate, out);
        let ratio = out.value / LINEAR_RANGE;
        let slope = ratio.hypot(1.0).recip();
        // In two steps, since the square of the gradient itself can overflow.
        out.compose(out.value, slope, 0.0);
        out.compose(LINEAR_RANGE * ratio.asinh(), 1.0, -ratio * slope / LINEAR_RANGE);
    }

    fn report(&self, working: f64) -> f64 {
        self.quantity.report(Self::restore(working))
    }

    fn is_shape(&self) -> bool {
        self.quantity.is_shape()
    }
}
