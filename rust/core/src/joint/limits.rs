//! Confidence limits from the resamples of a joint fit.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use crate::error::{Error, Result, require};
use crate::interrupt::paced;
use crate::numeric::sorted::{ascending, quantile};

/// The correction for bias moves a limit by at most twice this many standard deviations.
/// Beyond that, the limit would rest on the last one or two replicates.
const MOST_BIAS: f64 = 0.4;

/// The bias-corrected percentile limits (Efron, 1981) of each estimate, from a row of `draws` for each replicate.
///
/// Refitted tails are too short on the whole, so plain percentiles miss on the unsafe side. The bias is measured on
/// the replicates that `share_model` with the estimate: the others differ by design. The tails are those of
/// Student's t, as the number of `blocks` that were resampled requires.
pub fn corrected_limits(
    estimates: &[f64],
    draws: &[f64],
    share_model: &[bool],
    blocks: usize,
    confidence: f64,
) -> Result<Vec<[f64; 2]>> {
    require(
        draws.len() == estimates.len() * share_model.len(),
        "each replicate needs a draw of each estimate",
    )?;
    require(confidence > 0.0 && confidence < 1.0, "the confidence level must lie between 0 and 1")?;
    let count = blocks as f64;
    let student =
        StudentsT::new(0.0, 1.0, count - 1.0).map_err(|_| Error::invalid("resampling needs two years"))?;
    let critical = student.inverse_cdf((1.0 + confidence) / 2.0) * (count / (count - 1.0)).sqrt();
    let normal = Normal::standard();
    let limits = |(column, &estimate): (usize, &f64)| {
        let own = || draws.iter().copied().skip(column).step_by(estimates.len());
        let alike =
            ascending(own().zip(share_model).filter(|&(_, &is_alike)| is_alike).map(|(draw, _)| draw));
        let share = |below: usize| (below as f64 + 0.5) / (alike.len() as f64 + 1.0);
        // Draws that equal the estimate lie on whichever side shows less bias.
        let least = share(alike.partition_point(|&draw| draw < estimate));
        let most = share(alike.partition_point(|&draw| draw <= estimate));
        let bias = normal.inverse_cdf(0.5_f64.max(least).min(most)).clamp(-MOST_BIAS, MOST_BIAS);
        let sorted = ascending(own());
        let [low, high] = [-critical, critical].map(|side| quantile(&sorted, normal.cdf(2.0 * bias + side)));
        // At a low confidence level, the other model's draws can carry both limits past the estimate.
        [low.min(estimate), high.max(estimate)]
    };
    Ok(paced(estimates.iter().enumerate()).map(limits).collect())
}
