//! The years of a record in order of time, by their ranks.

use crate::numeric::arrays::count_if;
use crate::numeric::sorted::nth_largest;
use crate::record::site::Record;
use crate::report::maxima::FEWEST_YEARS;
use crate::series::extraction::Extraction;
use crate::testing::change::Ranked;

/// The level that a year passes for this share of its time is far less noisy than its maximum.
pub(super) const HIGH_SHARE: f64 = 0.05;
/// It needs this many values in the year,
const FEWEST_IN_YEAR: usize = 40;
/// and this share of the coverage of the best year, since a gap in one season would move it.
const LEAST_COVERAGE: f64 = 0.8;
/// Pettitt's p-value is on the safe side, so its level is higher than that of the other tests.
pub(super) const SIGNIFICANT_STEP: f64 = 0.01;
/// A step has a time to choose, so it must beat a line by this much in twice the log-likelihood.
const STEP_OVER_LINE: f64 = 6.0;

/// The years of a record, ranked in two ways.
pub(in crate::report) struct RankedYears {
    pub by_maximum: Ranked,
    /// For a series without covariates.
    pub by_high_quantile: Option<Ranked>,
}

impl RankedYears {
    /// `maxima` gives each year's time and its maximum. A `series` gives its high quantiles too.
    pub fn new(maxima: impl Iterator<Item = (f64, f64)>, series: Option<(&Record, &Extraction)>) -> Self {
        let by_high_quantile = series.and_then(|(record, years)| high_quantiles(record, years));
        Self { by_maximum: Ranked::new(maxima), by_high_quantile }
    }

    /// Whether a step describes the maxima better than a steady change does.
    pub fn is_rather_a_step(&self) -> bool {
        let step = self.by_maximum.step();
        let (correlation, _) = self.by_maximum.trend();
        let gain =
            self.by_maximum.len() as f64 * ((1.0 - correlation * correlation) / (1.0 - step.explained)).ln();
        step.pvalue < SIGNIFICANT_STEP && gain > STEP_OVER_LINE
    }
}

fn high_quantiles(record: &Record, years: &Extraction) -> Option<Ranked> {
    let best = years.coverage.iter().copied().fold(0.0, f64::max);
    let high_quantile = |((&[start, end], &coverage), &label): ((&[usize; 2], &f64), &i64)| {
        let values = &record.values[start..end];
        let present = count_if(values, |x| !x.is_nan());
        if present < FEWEST_IN_YEAR || coverage < LEAST_COVERAGE * best {
            return None;
        }
        let rank = (HIGH_SHARE * present as f64) as usize;
        Some((label as f64, nth_largest(values, rank + 1)))
    };
    let all = years.partition.bounds.iter().zip(&years.coverage).zip(&years.partition.labels);
    Some(Ranked::new(all.filter_map(high_quantile))).filter(|ranked| ranked.len() >= FEWEST_YEARS)
}
