//! Profile limits for a quantity that may be infinite, from those of the smooth one that fixes it.

use roots::{SimpleConvergency, find_root_brent};

use super::profile::Cutoff;
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::quantity::Inverse;

/// Where the search starts when the estimate is infinite, as a share of the range.
const FARTHEST_START: f64 = 0.2;
/// On the working scale. The stride doubles until it has passed the limit.
const FIRST_STRIDE: f64 = 0.5;
/// On the working scale, where it is the relative error of a small probability.
const TOLERANCE: f64 = 1e-7;
/// Several times what bisection would need.
const MOST_STEPS: usize = 200;

impl Fit {
    /// The working value at which the known level is a profile limit of the smooth quantity.
    ///
    /// `side` is −1 for the lower limit, where the smooth quantity's *upper* limit meets the level.
    pub(crate) fn inverted_limit(
        &mut self,
        inverse: &dyn Inverse,
        estimate: f64,
        cutoff: &Cutoff,
        side: f64,
    ) -> Result<f64> {
        let [lowest, highest] = inverse.range();
        let mut failure = None;
        // The arctangent keeps an infinite limit usable by the root finder.
        let mut excess = |working: f64| match self.profile_limit(&*inverse.given(working), cutoff, -side) {
            Ok(limit) => (limit - inverse.level()).atan(),
            Err(error) => {
                failure = Some(error);
                0.0
            }
        };
        let mut near = estimate.clamp(lowest, FARTHEST_START * highest);
        let mut stride = FIRST_STRIDE * if excess(near) > 0.0 { -1.0 } else { 1.0 };
        let limit = loop {
            let far = (near + stride).clamp(lowest, highest);
            if far == near {
                break if stride < 0.0 { lowest } else { f64::INFINITY };
            }
            if stride * excess(far) >= 0.0 {
                let mut convergency = SimpleConvergency { eps: TOLERANCE, max_iter: MOST_STEPS };
                break find_root_brent(near, far, &mut excess, &mut convergency)
                    .map_err(|_| Failure::NotConverged)?;
            }
            near = far;
            stride *= 2.0;
        };
        // An estimate outside the range searched is its own limit on that side.
        let limit = if side < 0.0 { limit.min(estimate) } else { limit.max(estimate) };
        failure.map_or(Ok(limit), Err)
    }
}
