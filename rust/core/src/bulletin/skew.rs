//! Weighing the station's skew against the region's.

use super::covariance::Information;
use super::moments::{LogMoments, SKEW};
use super::record::LogRecord;

/// The formula for the skew's error was fitted to records no longer than this.
const LONGEST_FITTED_RECORD: f64 = 150.0;
/// The Halloween weighting leaves a smaller skew than this to the Bulletin's.
const LEAST_HALLOWEEN_SKEW: f64 = 0.04;

/// A skew from a regional study.
#[derive(Clone, Copy, Debug)]
pub struct RegionalSkew {
    /// Its value.
    pub skew: f64,
    /// Its mean square error.
    pub mse: f64,
}

impl RegionalSkew {
    /// The station's share of the weighted skew.
    pub(super) fn station_weight(self, station_mse: f64) -> f64 {
        self.mse / (self.mse + station_mse)
    }
}

/// How the station skew's error enters its weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SkewWeighting {
    /// As it is, which is what the Bulletin prints.
    Bulletin,
    /// Less, by as much as censoring lets the regional skew feed back into the expected moments.
    Halloween,
}

impl SkewWeighting {
    /// What multiplies the station skew's mean square error.
    pub(super) fn factor(self, record: &LogRecord, station: LogMoments) -> Option<f64> {
        if self == Self::Bulletin || station.skew.abs() < LEAST_HALLOWEEN_SKEW {
            return Some(1.0);
        }
        Information::new(&record.perceptions, station).determinant_ratio().filter(|&ratio| ratio > 0.0)
    }
}

/// The mean square error of the station skew. `test_censored` says that the test found low outliers.
pub(super) fn station_mse(record: &LogRecord, at: LogMoments, test_censored: bool) -> Option<f64> {
    if test_censored {
        return Some(uncensored_mse(record.years, at.skew));
    }
    let years = record.years.min(LONGEST_FITTED_RECORD);
    let own = Information::new(&record.perceptions, at).covariance()?;
    let uncensored = Information::uncensored(years, at.skew).covariance()?;
    Some(uncensored_mse(years, at.skew) * own[(SKEW, SKEW)] / uncensored[(SKEW, SKEW)])
}

/// Bulletin 17B's formula, whose coefficients were fitted to simulations.
fn uncensored_mse(years: f64, skew: f64) -> f64 {
    let size = skew.abs();
    let at_ten_years = if size <= 0.9 { 0.08 * size - 0.33 } else { 0.3 * size - 0.52 };
    let decay = if size <= 1.5 { 0.94 - 0.26 * size } else { 0.55 };
    10_f64.powf(at_ten_years - decay * (years / 10.0).log10())
}
