//! How the high peaks of a series fall among its years.
//!
//! If they bunch in some years, more years pass without one than a Poisson process would leave, and the level of a
//! short period is lower. The years' rates are then taken to follow a gamma law, which makes the counts negative binomial.

use crate::mixture::posterior::Mixture;
use crate::numeric::arrays::map;
use crate::numeric::gamma::chi_square_tail;
use crate::numeric::kernel::ln_1p;
use crate::numeric::lanes::Real;
use crate::record::years::Years;

/// Counts from fewer years show no pattern.
const FEWEST_YEARS: usize = 10;
/// The χ² law does not hold for a year that expects hardly any peak.
const LEAST_SHARE: f64 = 0.5;
/// Counts that are likelier than this to be so uneven by chance would move a level by under a twentieth of a scale.
const WORTH_ALLOWING_FOR: f64 = 0.1;
/// The dispersions that are tried run from this one up,
const LEAST_DISPERSION: f64 = 0.02;
/// each this many times the last,
const DISPERSION_STEP: f64 = 1.1;
/// to about 30.
const DISPERSIONS: i32 = 78;

#[derive(Clone, Copy, Debug)]
pub struct YearlyCounts {
    /// The chance of counts as uneven as these, were they Poisson.
    pub pvalue: f64,
    /// The squared coefficient of variation of the years' rates, or 0 if it is not worth allowing for.
    dispersion: f64,
    years: f64,
}

impl YearlyCounts {
    /// From the ascending positions of the peaks. `None` if there are too few years.
    pub fn of(peaks: &[usize], years: &Years) -> Option<Self> {
        let count = |&[start, end]: &[usize; 2]| {
            peaks.partition_point(|&peak| peak < end) - peaks.partition_point(|&peak| peak < start)
        };
        let all = years.extraction.partition.bounds.iter().map(count).zip(years.shares.iter().copied());
        let counts: Vec<(usize, f64)> = all.filter(|&(_, share)| share >= LEAST_SHARE).collect();
        let observed: f64 = counts.iter().map(|&(_, share)| share).sum();
        let rate = counts.iter().map(|&(count, _)| count as f64).sum::<f64>() / observed;
        if counts.len() < FEWEST_YEARS || rate == 0.0 {
            return None;
        }
        let statistic: f64 =
            counts.iter().map(|&(count, share)| (count as f64 - rate * share).powi(2) / (rate * share)).sum();
        let pvalue = chi_square_tail(counts.len() - 1, statistic);
        let dispersion = if pvalue < WORTH_ALLOWING_FOR { likeliest_dispersion(&counts, rate) } else { 0.0 };
        Some(Self { pvalue, dispersion, years: observed })
    }

    /// Gives a posterior from peaks these stormy and calm years, and the further doubt that they leave about the mean rate.
    pub fn allow_for(&self, posterior: &mut Mixture) {
        if self.dispersion == 0.0 {
            return;
        }
        posterior.blur_rates((self.dispersion / self.years).sqrt());
        posterior.dispersions = vec![self.dispersion; posterior.weights.len()];
    }
}

/// By the negative binomial likelihood of each year's count, given the share of the year that it is for.
fn likeliest_dispersion(counts: &[(usize, f64)], rate: f64) -> f64 {
    let tried: Vec<f64> = (0..DISPERSIONS).map(|k| LEAST_DISPERSION * DISPERSION_STEP.powi(k)).collect();
    let mut scores = vec![0.0; tried.len()];
    for (count, share) in counts.iter().map(|&(count, share)| (count as f64, share)) {
        scores = map!(score = scores, dispersion = tried => {
            score - (dispersion.splat(1.0) / dispersion + count) * ln_1p(dispersion * (rate * share))
        });
    }
    for k in 1..counts.iter().map(|&(count, _)| count).max().unwrap_or(0) {
        let stormier = counts.iter().filter(|&&(count, _)| count > k).count() as f64;
        scores = map!(score = scores, dispersion = tried => score + ln_1p(dispersion * k as f64) * stormier);
    }
    scores.into_iter().zip(tried).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, dispersion)| dispersion)
}
